//! Numbers as a reader wants them.

pub(crate) const MISSING: &str = "–";

/// Four significant digits, or all of the whole part.
pub(crate) fn significant(value: f64) -> String {
    let size = value.abs();
    if size == 0.0 {
        "0".into()
    } else if size.is_finite() && !(1e-4..1e12).contains(&size) {
        format!("{value:.2e}").replace('-', "−")
    } else {
        fixed(value, (3.0 - libm::log10(size).floor()).max(0.0) as usize)
    }
}

/// Down to the second digit of its `spread`, but to no more than three significant digits or all of the whole part.
/// A year gets no comma.
pub(crate) fn rounded(value: f64, spread: f64) -> String {
    if value != 0.0 && !(1e-4..1e12).contains(&value.abs()) {
        return significant(value);
    }
    let decimals = |digits: f64, of: f64| (digits - 1.0 - libm::log10(of).floor()).max(0.0);
    let text = fixed(value, decimals(2.0, spread).min(decimals(3.0, value.abs())).min(6.0) as usize);
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text };
    if value.abs() < 1e4 { text.replace(',', "") } else { text }
}

/// A fixed number of decimals, with commas between thousands and a true minus sign.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return MISSING.into();
    }
    let mut text = format!("{:.decimals$}", value.abs());
    let mut whole = text.find('.').unwrap_or(text.len());
    while whole > 3 {
        whole -= 3;
        text.insert(whole, ',');
    }
    let is_zero = !text.contains(|c| ('1'..='9').contains(&c));
    if value < 0.0 && !is_zero { format!("−{text}") } else { text }
}

pub(crate) fn optional(value: Option<f64>, decimals: usize) -> String {
    fixed(value.unwrap_or(f64::NAN), decimals)
}

pub(crate) fn percent(fraction: f64) -> String {
    format!("{} %", fixed(100.0 * fraction, if fraction < 0.01 { 2 } else { 1 }))
}

/// Such as `1 doublet` or `1,200 doublets`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", fixed(number as f64, 0), if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_size_are_readable() {
        let texts = [33.984, -1234567.8, 0.00123456, 2e-7, -0.0, f64::NAN].map(significant);
        assert_eq!(texts, ["33.98", "−1,234,568", "0.001235", "2.00e−7", "0", MISSING]);
        assert_eq!(fixed(-0.001, 1), "0.0");
    }
}
