//! Genomic coordinates, as programs and spreadsheets write them.

use crate::error::quoted;

/// Longer than any chromosome, and small enough that no sum of coordinates overflows.
const LARGEST: u64 = 1 << 40;

/// The error says what is wrong with the field that is called `column`.
pub(crate) fn coordinate(column: &str, field: &[u8]) -> Result<u64, String> {
    let text = std::str::from_utf8(field).unwrap_or_default();
    let value = digits(text).or_else(|| grouped(text)).or_else(|| decimal(text));
    value.filter(|&value| value <= LARGEST).ok_or_else(|| {
        let hint = if text.contains("E+") { "; a spreadsheet may have rounded it" } else { "" };
        format!("{column} is {}, which is not a position in whole digits{hint}", quoted(field))
    })
}

fn digits(text: &str) -> Option<u64> {
    text.parse().ok()
}

/// `1,234,567`, with any one mark between the thousands. `12.000` could also be twelve.
fn grouped(text: &str) -> Option<u64> {
    let mark = text.chars().find(|character| ",.' \u{a0}\u{202f}\u{2019}".contains(*character))?;
    let groups = Vec::from_iter(text.split(mark));
    let is_grouped = (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
    let is_ambiguous = mark == '.' && groups[1..] == ["000"];
    digits(&groups.concat()).filter(|_| is_grouped && !is_ambiguous && !text.starts_with('0'))
}

/// `1234.0` from pandas, `1e+05` from R, or a spreadsheet's `1.234E+03` if it shows every digit.
fn decimal(text: &str) -> Option<u64> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let exponent = digits(exponent).filter(|&exponent| exponent < 13)? as usize;
    let is_rounded = text.contains('E') && fraction.len() < exponent;
    let is_ambiguous = exponent == 0 && whole.len() <= 3 && fraction.len() == 3 && whole != "0";
    let fraction = fraction.trim_end_matches('0');
    if whole.is_empty() || is_rounded || is_ambiguous || fraction.len() > exponent {
        return None;
    }
    digits(&format!("{whole}{fraction:0<exponent$}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_spellings_are_read_and_lossy_ones_refused() {
        for text in
            ["1200000", "1,200,000", "1.200.000", "1 200 000", "1200000.0", "1200000,00", "1.2e+06", "1.200000E+06"]
        {
            assert_eq!(coordinate("POS", text.as_bytes()), Ok(1_200_000), "{text}");
        }
        for text in ["", "-5", "1.5", "1.20E+06", "12.000", "1,20,000", "1e99", "NaN", "e5", "99999999999999999999"] {
            assert!(coordinate("POS", text.as_bytes()).is_err(), "{text}");
        }
    }
}
