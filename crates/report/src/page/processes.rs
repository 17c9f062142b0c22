//! The verdicts on the processes, as the page's script wants them.

use serde_json::{Value, json};

use super::packing::Packer;
use crate::{Process, Verdict};

/// Those that have a finding for each of so many samples.
pub(super) fn embedded(processes: &[Process], samples: usize, components: usize) -> Value {
    let process = |process: &Process| {
        let mut findings = Packer::default();
        for finding in &process.findings[..samples] {
            findings.whole(finding.verdict as u64);
            // The page gives no figures for the others.
            if matches!(finding.verdict, Verdict::Likely | Verdict::Mixed | Verdict::Trace) {
                [finding.p_present, finding.share.value, finding.share.low, finding.share.high]
                    .into_iter()
                    .for_each(|own| findings.fraction(own));
            }
        }
        let members = Vec::from_iter(process.components.iter().filter(|&&at| at < components));
        json!({ "name": process.name, "components": members, "findings": findings.0 })
    };
    processes.iter().filter(|process| process.findings.len() >= samples).map(process).collect()
}
