//! From values to positions along an axis, with ticks at round numbers.

use crate::number::fixed;

/// Beyond this, the width of a range could overflow.
const LARGEST_VALUE: f64 = 1e300;

/// One axis of a [`Plot`](super::Plot).
#[derive(Clone, Debug, Default)]
pub struct Axis {
    /// What it measures.
    pub label: String,
    /// Whether it is logarithmic. Values that are not positive are then left out.
    pub log: bool,
    /// Names for the values 0, 1, 2, …, in place of numbers.
    pub categories: Vec<String>,
}

#[derive(Clone)]
pub(super) struct Scale {
    low: f64,
    high: f64,
    log: bool,
    pub(super) ticks: Vec<(f64, String)>,
}

impl Scale {
    pub(super) fn for_axis(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        if !axis.categories.is_empty() {
            let ticks = axis.categories.iter().enumerate().map(|(i, name)| (i as f64, name.clone()));
            let high = axis.categories.len() as f64 - 0.5;
            Self { low: -0.5, high, log: false, ticks: ticks.collect() }
        } else if axis.log {
            Self::logarithmic(values)
        } else {
            Self::linear(values, 0.06, 6.0)
        }
    }

    /// Covers the values, with a `margin` that is a share of their range, and at most about
    /// `steps` steps between ticks.
    pub(super) fn linear(values: impl Iterator<Item = f64>, margin: f64, steps: f64) -> Self {
        let (low, high) = extent(values, margin);
        Self { low, high, log: false, ticks: round_ticks(low, high, steps) }
    }

    fn logarithmic(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values.map(libm::log10), 0.06);
        let decades = high - low;
        let multiples: &[f64] = if decades < 3.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let mut ticks = Vec::new();
        for power in (low.floor() as i32..=high as i32).step_by(1 + decades as usize / 8) {
            for multiple in multiples {
                let value = multiple * libm::exp10(power.into());
                if (low..=high).contains(&libm::log10(value)) {
                    ticks.push((value, tick_label(value, power)));
                }
            }
        }
        if ticks.len() < 3 {
            ticks = round_ticks(libm::exp10(low), libm::exp10(high), 6.0);
        }
        Self { low, high, log: true, ticks }
    }

    /// How far along the axis a value lies, from 0 to 1; `None` if it cannot be shown.
    pub(super) fn share(&self, value: f64) -> Option<f64> {
        let value = if self.log { libm::log10(value) } else { value };
        (value.abs() < LARGEST_VALUE).then(|| ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0))
    }
}

fn extent(values: impl Iterator<Item = f64>, margin: f64) -> (f64, f64) {
    let usable = values.filter(|value| value.abs() < LARGEST_VALUE).map(|value| (value, value));
    let (low, high) = usable.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
    let is_flat = high - low <= (1e-12 * high.abs()).max(1.0 / LARGEST_VALUE);
    let padding = match high.abs() {
        _ if !is_flat => margin * (high - low),
        size if size > 1e-100 => 0.1 * size,
        _ => 1.0,
    };
    (low - padding, high + padding)
}

fn round_ticks(low: f64, high: f64, steps: f64) -> Vec<(f64, String)> {
    let rough = (high - low) / steps;
    if !rough.is_normal() {
        return Vec::new();
    }
    let power = libm::log10(rough).floor() as i32;
    let size = |(multiple, power): (f64, i32)| multiple * libm::exp10(power.into());
    let mut finer = [(1.0, power), (2.0, power), (5.0, power)].into_iter();
    let choice = finer.find(|&choice| size(choice) >= rough).unwrap_or((1.0, power + 1));
    let step = size(choice);
    let indices = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    indices.map(|index| index as f64 * step).map(|value| (value, tick_label(value, choice.1))).collect()
}

/// The value, down to its digit for ten to the `power`.
fn tick_label(value: f64, power: i32) -> String {
    if value == 0.0 {
        "0".into()
    } else if (-5..7).contains(&power) {
        fixed(value, (-power).max(0) as usize)
    } else {
        let decimals = (libm::log10(value.abs()).floor() as i32 - power).max(0) as usize;
        format!("{value:.decimals$e}").replace('-', "−")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(log: bool, values: [f64; 2]) -> Vec<String> {
        let scale = Scale::for_axis(&Axis { log, ..Axis::default() }, values.into_iter());
        scale.ticks.into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        assert_eq!(labels(false, [61.83, 62.01]), ["61.85", "61.90", "61.95", "62.00"]);
        assert_eq!(labels(false, [0.0, 3e-8]), ["0", "1e−8", "2e−8", "3e−8"]);
        assert_eq!(labels(true, [0.01, 100.0]), ["0.01", "0.1", "1", "10", "100"]);
    }
}
