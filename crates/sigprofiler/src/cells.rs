//! Names and numbers as pandas writes them in a tab-separated file.

use std::fmt::{Display, Formatter, Result};

/// Quoted only if it would otherwise break the table.
pub(crate) struct Name<'a>(pub &'a str);

impl Display for Name<'_> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        if self.0.contains(['\t', '\n', '\r', '"']) {
            write!(out, "\"{}\"", self.0.replace('"', "\"\""))
        } else {
            out.write_str(self.0)
        }
    }
}

/// Nothing, where the tool has NaN.
pub(crate) struct OrEmpty<T>(pub Option<T>);

impl<T: Display> Display for OrEmpty<T> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        self.0.iter().try_for_each(|cell| cell.fmt(out))
    }
}

/// The shortest form that reads back exactly, as Python's `repr` spells it.
pub(crate) struct Float(pub f64);

impl Display for Float {
    fn fmt(&self, out: &mut Formatter) -> Result {
        // Most probabilities are zero, and a large cohort has tens of millions.
        if self.0 == 0.0 {
            return out.write_str("0.0");
        }
        // Rust turns to an exponent where Python does, but gives it no plus sign or leading zero.
        let text = format!("{:?}", self.0);
        match text.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?))) {
            Some((digits, exponent)) => write!(out, "{digits}e{exponent:+03}"),
            None => out.write_str(&text),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_spelled_as_in_python() {
        let spelled = [-0.0, 1.0, 112.31, 1e-4, 9.5e-5, 2e-15, 1e-300, 1e16].map(|value| Float(value).to_string());
        assert_eq!(spelled, ["0.0", "1.0", "112.31", "0.0001", "9.5e-05", "2e-15", "1e-300", "1e+16"]);
    }

    #[test]
    fn only_awkward_names_are_quoted() {
        let spelled = ["a b,c", "a\tb", "5\" tube"].map(|name| Name(name).to_string());
        assert_eq!(spelled, ["a b,c", "\"a\tb\"", "\"5\"\" tube\""]);
    }
}
