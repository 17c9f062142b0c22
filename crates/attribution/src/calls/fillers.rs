//! Signatures that a cohort may be using to take up what the catalogue cannot fit.

use mbn_report::Report;

/// A filler is called in most tumours, yet is surely above this share in none.
const LARGEST_SHARE: f32 = 0.05;
/// One or two such signatures are usual, and real: SBS1 is often one.
const FEWEST_FILLERS: usize = 3;
const FEWEST_TUMOURS: usize = 5;

/// A warning that names them, if there are several.
pub(super) fn filler_notice(report: &Report) -> Option<String> {
    let is_filler = |signature: usize| {
        let exposures = || report.samples.iter().map(|sample| &sample.exposures[signature]);
        let calls = exposures().filter(|one| one.call.is_some_and(|call| call.present)).count();
        2 * calls > report.samples.len() && exposures().all(|one| one.low <= LARGEST_SHARE)
    };
    let fillers = report.components.iter().enumerate().filter(|(signature, _)| is_filler(*signature));
    let names = Vec::from_iter(fillers.map(|(_, name)| name.as_str()));
    (names.len() >= FEWEST_FILLERS && report.samples.len() >= FEWEST_TUMOURS).then(|| {
        format!(
            "{} are called in most tumours, but in none surely make {:.0} %. They may only take up a misfit that the \
             tumours share. --floor 0.03 gives fewer calls, and for human SBS so does --prior pan-cancer.",
            names.join(", "),
            100.0 * LARGEST_SHARE
        )
    })
}

#[cfg(test)]
mod tests {
    use mbn_report::{Call, Exposure, Sample};

    use super::*;

    /// Ten tumours. Each signature has its number of calls, and the lower end of its intervals.
    fn notice(signatures: &[(usize, f32)]) -> Option<String> {
        let tumour = |index: usize| {
            let exposure = |&(calls, low): &(usize, f32)| {
                let call = Some(Call { p_present: 0.0, present: index < calls, count: 0 });
                Exposure { mean: low, low, high: 1.0, call }
            };
            Sample { exposures: signatures.iter().map(exposure).collect(), ..Sample::default() }
        };
        let components = (1..=signatures.len()).map(|number| format!("S{number}")).collect();
        filler_notice(&Report { components, samples: (0..10).map(tumour).collect(), ..Report::default() })
    }

    #[test]
    fn only_signatures_that_are_common_and_never_large_are_named() {
        let signatures = [(10, 0.3), (9, 0.0), (4, 0.0), (6, 0.02), (10, 0.0)];
        assert!(notice(&signatures).unwrap().starts_with("S2, S4, S5 are called"));
        assert_eq!(notice(&signatures[..4]), None);
    }
}
