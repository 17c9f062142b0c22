//! An estimate with its range.

/// An estimate with the ends of its 95 % range.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    /// The estimate.
    pub value: f64,
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl From<f64> for Interval {
    /// An estimate with no range.
    fn from(value: f64) -> Self {
        Self { value, low: value, high: value }
    }
}
