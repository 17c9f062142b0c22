//! What each type of patient looks like.

use crate::Interval;
use crate::number::{fixed, rounded};

/// The types side by side. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Profiles {
    /// The types, in the order of each line's cells.
    pub types: Vec<TypeHeading>,
    /// Those of one column follow each other.
    pub lines: Vec<ProfileLine>,
    /// One for each column of censored times.
    pub survival: Vec<SurvivalCurves>,
}

/// One type.
#[derive(Clone, Debug)]
pub struct TypeHeading {
    /// Its name.
    pub name: String,
    /// Its mean share of a patient.
    pub share: f64,
    /// Whether some chain lacks it.
    pub is_unsure: bool,
}

/// One figure of a column, in the cohort and in each type.
#[derive(Clone, Debug)]
pub struct ProfileLine {
    /// The column's name.
    pub column: String,
    /// What the figure is, such as `median` or `= female`.
    pub label: String,
    /// How to show it.
    pub unit: Unit,
    /// Its value in the whole cohort.
    pub cohort: f64,
    /// Its value in each type.
    pub types: Vec<ProfileCell>,
}

/// What a line's numbers are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Unit {
    /// Shares of patients.
    Share,
    /// Values of the column.
    Number,
    /// Places among these levels. The range is then from quartile to quartile.
    Levels(Vec<String>),
}

/// One type's figure.
#[derive(Clone, Copy, Debug)]
pub struct ProfileCell {
    /// With its range.
    pub estimate: Interval,
    /// How far it lies above the cohort's, from about −1 to 1.
    pub departure: f64,
}

/// The probability of outliving each of some times.
#[derive(Clone, Debug)]
pub struct SurvivalCurves {
    /// The column of the times.
    pub column: String,
    /// In rising order.
    pub times: Vec<f64>,
    /// The Kaplan–Meier curve of all patients.
    pub cohort: Vec<f64>,
    /// By type and time.
    pub types: Vec<Vec<Interval>>,
}

impl ProfileLine {
    /// A value without its unit.
    fn bare(&self, value: f64) -> String {
        match &self.unit {
            Unit::Share => fixed(100.0 * value, 0),
            Unit::Number => {
                let spread = self.types.iter().map(|own| own.estimate.high - own.estimate.low).fold(f64::MAX, f64::min);
                rounded(value, spread)
            }
            Unit::Levels(levels) => levels.get(value as usize).cloned().unwrap_or_default(),
        }
    }

    pub(crate) fn shown(&self, value: f64) -> String {
        format!("{}{}", self.bare(value), if matches!(self.unit, Unit::Share) { " %" } else { "" })
    }

    /// The ends of an estimate's range, without their unit.
    pub(crate) fn range(&self, estimate: Interval) -> String {
        let [low, high] = [estimate.low, estimate.high].map(|end| self.bare(end));
        let dash = if [&low, &high].iter().any(|end| end.contains(['-', '−'])) { " to " } else { "–" };
        if low == high { low } else { format!("{low}{dash}{high}") }
    }

    /// The figure of the type at this place, such as `high age (71)` or `sex = F (92 %)`.
    pub fn in_words(&self, place: usize) -> String {
        let ProfileCell { estimate, departure } = self.types[place];
        let (column, value) = (&self.column, self.shown(estimate.value));
        match self.unit {
            Unit::Share => format!("{column} {} ({value})", self.label),
            _ => format!("{} {column} ({value})", if departure > 0.0 { "high" } else { "low" }),
        }
    }
}
