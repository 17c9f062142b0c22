//! Gene names, such as SEPT2 and MARCH1, that a spreadsheet has turned into dates.

use crate::Findings;
use crate::matrix::Axis;
use crate::wording::first_few;

/// The months that gene symbols begin with, by name and by number.
const MONTHS: [(&str, &str); 7] =
    [("feb", "02"), ("mar", "03"), ("apr", "04"), ("sep", "09"), ("oct", "10"), ("nov", "11"), ("dec", "12")];

pub(super) const ADVICE: &str = "a spreadsheet may have turned gene names into dates; import that column as text";

/// `2-Sep`, `Sep-02`, `02-Sep-23`, `2023-09-02` or `9/2/2023`.
pub(super) fn is_date(label: &str) -> bool {
    if label.len() > "2023-09-02 00:00:00".len() || !label.contains(['-', '/']) {
        return false;
    }
    let digits = |text: &str, most| (1..=most).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_name = |text: &str| MONTHS.iter().any(|(name, _)| text.eq_ignore_ascii_case(name));
    let is_number =
        |text: &str| MONTHS.iter().any(|(_, number)| [*number, number.trim_start_matches('0')].contains(&text));
    match label.trim_end_matches(" 00:00:00").split(['-', '/']).collect::<Vec<_>>()[..] {
        [a, b] => (digits(a, 2) && is_name(b)) || (is_name(a) && digits(b, 2)),
        [a, b, c] if digits(a, 4) && digits(c, 4) => {
            is_name(b) || (digits(b, 2) && (a.len() == 4 || c.len() == 4) && (is_number(a) || is_number(b)))
        }
        _ => false,
    }
}

/// Where most labels hold digits and dashes, dates are meant.
pub(super) fn warn(axis: &Axis, findings: &mut Findings) {
    let dates: Vec<_> = (0..axis.len).filter(|&index| is_date(&axis.labels[index])).collect();
    let names =
        axis.labels.iter().filter(|label| label.starts_with(char::is_alphabetic) && !label.contains(['-', '/']));
    if let Some(&first) = dates.first().filter(|_| 3 * names.count() >= axis.len) {
        let dates: Vec<_> = dates.iter().map(|&index| &axis.labels[index]).collect();
        findings.note(format!("warning: {} ({}): {ADVICE}", first_few(&dates), axis.place(first)));
    }
}
