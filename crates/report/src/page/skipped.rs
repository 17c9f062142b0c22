//! The variants that were left out, by reason.

use serde_json::{Value, json};

use crate::Skipped;
use crate::number::fixed;
use crate::text::capitalised;

/// The samples with the most are named.
const MOST_NAMED: usize = 8;

pub(super) fn rows(all: &[Skipped]) -> Value {
    let row = |skipped: &Skipped| {
        let mut samples = Vec::from_iter(&skipped.samples);
        samples.sort_by_key(|own| std::cmp::Reverse(own.1));
        let named =
            samples.iter().take(MOST_NAMED).map(|(name, count)| format!("{name} ({})", fixed(*count as f64, 0)));
        let more =
            (samples.len() > MOST_NAMED).then(|| format!("and {} more", fixed((samples.len() - MOST_NAMED) as f64, 0)));
        json!({
            "reason": capitalised(&skipped.reason),
            "total": fixed(samples.iter().map(|own| own.1 as f64).sum(), 0),
            "samples": Vec::from_iter(named.chain(more)).join(", "),
            "remedy": skipped.remedy,
        })
    };
    all.iter().map(row).collect()
}
