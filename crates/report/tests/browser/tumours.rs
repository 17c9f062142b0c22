//! Tumours of three classes, with verdicts.

use mbn_report::{
    Annotations, Block, Call, Convergence, Exposure, Interval, Kind, Process, ProcessFinding, Report, Sample, Skipped,
    Verdict,
};

use crate::common::attribution;

/// Each class, the prefix of its signatures, and how many of them are called: more than in all but the rarest real tumour.
const CLASSES: [(&str, &str, usize); 3] = [("SBS96", "SBS", 12), ("DBS78", "DBS", 5), ("ID83", "ID", 7)];
/// So many more in each are not called, but could be present.
const UNCALLED: usize = 8;

fn labels(class: &str) -> Vec<String> {
    let doublets = ["AC", "AT", "CC", "CG", "CT", "GC", "TA", "TC", "TG", "TT"].iter();
    let kinds =
        ["1:Del:C", "1:Del:T", "1:Ins:C", "1:Ins:T", "2:Del:R", "5:Del:R", "2:Ins:R", "5:Ins:R", "2:Del:M", "5:Del:M"]
            .iter();
    match class {
        "SBS96" => attribution(0, 0).features,
        "DBS78" => doublets.flat_map(|from| ["AA", "GG", "GA"].map(|to| format!("{from}>{to}"))).collect(),
        _ => kinds.flat_map(|kind| (1..6).map(move |repeats| format!("{kind}:{repeats}"))).collect(),
    }
}

/// Every tumour is the same, but that homologous recombination is likely only in those of even number.
pub fn of_three_classes(tumours: usize) -> (Report, Annotations) {
    let convergence = Convergence { converged: true, chains: 4, max_rhat: Some(1.004), ..Convergence::default() };
    let (mut report, mut annotations) =
        (Report { kind: Kind::Attribute, convergence, ..Report::default() }, Annotations::default());
    let mut tumour = Sample::default();
    for (class, prefix, called) in CLASSES {
        let (first, labels) = ((report.components.len(), report.features.len()), labels(class));
        let each = if class == "DBS78" { 2 } else { 100 };
        let total = each * labels.len() as u64;
        for number in 1..=called + UNCALLED {
            let (present, mean) = (number <= called, if number <= called { 1.0 / called as f32 } else { 0.0 });
            let call = Call {
                p_present: if present { 0.99 } else { 0.1 },
                present,
                count: if present { total / called as u64 } else { 0 },
            };
            tumour.exposures.push(Exposure { mean, low: 0.5 * mean, high: mean + 0.037, call: Some(call) });
            report.components.push(format!("{prefix}{number}"));
            annotations.causes.push(if number == 3 {
                "defective homologous recombination".into()
            } else {
                format!("the cause of {prefix}{number}")
            });
        }
        tumour.total += total;
        tumour.counts.extend(labels.iter().map(|_| each as u32));
        report.features.extend(labels);
        let (components, features) = (first.0..report.components.len(), first.1..report.features.len());
        annotations.blocks.push(Block { name: class.into(), components, features });
    }
    for Block { components, features, .. } in &annotations.blocks {
        let weights = Vec::from_iter(
            (0..report.features.len()).map(|at| f64::from(features.contains(&at)) / features.len() as f64),
        );
        report.weights.extend(components.clone().map(|_| weights.clone()));
    }
    report.samples = (0..tumours).map(|at| Sample { name: format!("T{at}"), ..tumour.clone() }).collect();
    report.facts = ["Input", "Data", "Catalogue", "Catalogue", "Catalogue", "Model", "Sampling"]
        .map(|label| (label.into(), "a few words on it".into()))
        .into();
    report.notices = vec!["the prior is held fixed".into(), "warning: T21 is odd".into()];

    let process = |name: &str, components: &[usize], verdict: &dyn Fn(usize) -> Verdict| {
        let share = Interval { value: 0.124_996, low: 0.1, high: 0.15 };
        let findings = (0..tumours).map(|at| ProcessFinding { verdict: verdict(at), p_present: 0.9, share }).collect();
        Process { name: name.into(), components: components.into(), findings }
    };
    annotations.verdicts = vec![
        process("homologous recombination", &[2, 22, 35], &|at| {
            if at % 2 == 0 { Verdict::Likely } else { Verdict::Unlikely }
        }),
        process("APOBEC", &[1], &|_| Verdict::Mixed),
        process("tobacco", &[13], &|_| Verdict::TooFewMutations),
        process("sunlight", &[14], &|_| Verdict::Unlikely),
    ];
    annotations.verdicts.extend((4..10).map(|at| process(&format!("process {at}"), &[at], &|_| Verdict::Likely)));
    let samples = vec![("T0".into(), 20)];
    annotations.skipped =
        vec![Skipped { reason: "they failed".into(), remedy: "Give --accept-filters.".into(), samples }];
    (report, annotations)
}
