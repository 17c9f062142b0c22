//! Numbers as different locales write them.

use crate::DecimalMark::{self, Comma, Point};

/// Marks that only ever group thousands: spaces of several kinds, and the Swiss apostrophe.
const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// A finite number, with or without thousands marks.
#[inline]
pub(crate) fn parse(text: &str, mark: DecimalMark) -> Option<f64> {
    digits(text).or_else(|| with_marks(text, mark))
}

/// Whether `text` is a number with either decimal mark.
pub(crate) fn is_number(text: &str) -> bool {
    parse(text, Point).or_else(|| parse(text, Comma)).is_some()
}

/// Whether `text` is one of the usual ways to say that a number is missing or not finite.
pub(crate) fn is_missing(text: &str) -> bool {
    let words = ["", "na", "n/a", "<na>", "nan", "null", "none", "inf", "-inf", "-", ".", "?"];
    let is_spreadsheet_error = text.starts_with('#') && (text.ends_with(['!', '?']) || text == "#N/A");
    is_spreadsheet_error || words.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// The decimal mark with which alone `text` is a number. `1,234` shows none.
#[inline]
pub(crate) fn mark_shown(text: &str) -> Option<DecimalMark> {
    if !text.bytes().any(|byte| byte == b'.' || byte == b',') {
        return None;
    }
    match (with_marks(text, Point), with_marks(text, Comma)) {
        (Some(_), None) => Some(Point),
        (None, Some(_)) => Some(Comma),
        _ => None,
    }
}

/// Nearly every cell of a count table takes this path.
#[inline]
pub(crate) fn digits(text: &str) -> Option<f64> {
    if text.is_empty() || text.len() > 9 {
        return None;
    }
    let append = |number: u32, byte: u8| byte.is_ascii_digit().then(|| 10 * number + u32::from(byte - b'0'));
    text.bytes().try_fold(0, append).map(f64::from)
}

fn with_marks(text: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, thousands) = match mark {
        Point => ('.', ','),
        Comma => (',', '.'),
    };
    let is_grouper = |c: char| c == thousands || GROUPERS.contains(&c);
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    let is_grouped = whole.contains(is_grouper);
    if fraction.contains(is_grouper) || (is_grouped && !is_in_threes(whole.split(is_grouper))) {
        return None;
    }
    let number: Result<f64, _> = if is_grouped || mark == Comma {
        text.replace(is_grouper, "").replace(decimal, ".").parse()
    } else {
        text.parse()
    };
    number.ok().filter(|number| number.is_finite())
}

fn is_in_threes<'a>(mut groups: impl Iterator<Item = &'a str>) -> bool {
    let first = groups.next().unwrap_or("").trim_start_matches(['-', '+']);
    first.len() <= 3
        && !first.starts_with('0')
        && digits(first).is_some()
        && groups.all(|group| group.len() == 3 && digits(group).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_in_either_locale() {
        for (text, point, comma) in [
            ("12", Some(12.0), Some(12.0)),
            ("1e+05", Some(1e5), Some(1e5)),
            ("12.0", Some(12.0), None),
            ("1,5E-01", None, Some(0.15)),
            ("0,123", None, Some(0.123)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("1.234.567", None, Some(1_234_567.0)),
            ("1\u{a0}234,5", None, Some(1234.5)),
            ("1 2", None, None),
            ("inf", None, None),
            ("1e999", None, None),
        ] {
            assert_eq!((parse(text, Point), parse(text, Comma)), (point, comma), "{text}");
        }
    }
}
