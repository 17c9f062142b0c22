//! Reports to test with.

use mbn_report::{
    Call, ConfusablePair, Convergence, Exposure, Interval, Kind, Layer, LearnedComponent, Parameter, Report, Sample,
    Trace,
};

/// Text that does harm if it is taken for anything but text.
pub const AWKWARD: &str = "<b>\"é'</script><!--&=1+1 腫瘍 {{x}}";

fn substitution_labels() -> Vec<String> {
    let label = |index: usize| {
        let base = |digit: usize| &"ACGT"[digit % 4..][..1];
        let change = ["C>A", "C>G", "C>T", "T>A", "T>C", "T>G"][index / 4 % 6];
        format!("{}[{change}]{}", base(index / 24), base(index))
    };
    (0..96).map(label).collect()
}

/// Tumour `i` has 960 × (i + 1) mutations: three quarters from signature `i`, the rest from the
/// next. Signature `k` is all in feature `k`. Every other signature has a small, uncertain share.
pub fn attribution(tumours: usize, signatures: usize) -> Report {
    let tumour = |index: usize| {
        let total = 960 * (index as u64 + 1);
        let absent = Call { p_present: 0.012, present: false, count: 0 };
        let mut exposures = vec![Exposure { mean: 0.0, low: 0.0, high: 0.008, call: Some(absent) }; signatures];
        let mut counts = vec![0; 96];
        for (signature, quarters) in [(index % signatures, 3), ((index + 1) % signatures, 1)] {
            let (mean, count) = (quarters as f32 / 4.0, total * quarters / 4);
            let call = Some(Call { p_present: 0.987, present: true, count });
            exposures[signature] = Exposure { mean, low: mean - 0.05, high: mean + 0.101, call };
            counts[signature] = count as u32;
        }
        let flags = if index % 10 == 3 { vec!["poor fit".into()] } else { Vec::new() };
        Sample { name: format!("T{index}"), total, flags, counts, exposures }
    };
    Report {
        kind: Kind::Attribute,
        convergence: Convergence { converged: true, chains: 4, max_rhat: Some(1.004), ..Convergence::default() },
        features: substitution_labels(),
        components: (0..signatures).map(|k| format!("SBS{k}")).collect(),
        weights: (0..signatures).map(|k| (0..96).map(|v| f64::from(v == k)).collect()).collect(),
        samples: (0..tumours).map(tumour).collect(),
        ..Report::default()
    }
}

/// A fit in which every part is present and every piece of text is [`AWKWARD`].
pub fn awkward_fit() -> Report {
    let text = || AWKWARD.to_string();
    let component = LearnedComponent {
        name: text(),
        note: text(),
        weights: vec![Interval::from(1.0)],
        members: vec![0],
        spectrum: vec![Interval::from(1.0)],
        ..LearnedComponent::default()
    };
    let exposures = vec![Exposure { mean: 1.0, low: 1.0, high: 1.0, call: None }];
    Report {
        title: text(),
        convergence: Convergence {
            max_rhat: Some(1.5),
            worst_quantity: text(),
            advice: text(),
            ..Convergence::default()
        },
        facts: vec![(text(), text())],
        notices: vec![text()],
        perplexity: Some(Interval { value: 31.0, low: 30.9, high: 31.1 }),
        parameters: vec![Parameter { name: text(), ..Parameter::default() }],
        traces: vec![Trace { name: text(), chains: vec![vec![1.0, 2.0]], ..Trace::default() }],
        features: vec![text()],
        components: vec![text()],
        weights: vec![vec![1.0]],
        samples: vec![Sample { name: text(), total: 5, flags: vec![text()], counts: vec![5], exposures }],
        samples_left_out: 1234,
        presence_rule: text(),
        confusable_pairs: vec![ConfusablePair { first: text(), second: text(), ..ConfusablePair::default() }],
        layers: vec![Layer { title: text(), units: vec![text()], features: vec![text()], components: vec![component] }],
        ..Report::default()
    }
}
