//! The calls in the report.

use mbn_data::Dataset;
use mbn_formats::proposed_cause;
use mbn_inference::{EXPOSURES, Result, Store};
use mbn_report::{Annotations, Call, ConfusablePair, Kind, Report};

use super::{PAIRS, Rule, SAMPLES};

const MOST_PAIRS: usize = 20;

pub(super) fn add_calls(rule: Rule, data: &Dataset, store: &dyn Store, report: &mut Report) -> Result<()> {
    (report.kind, report.presence_rule) = (Kind::Attribute, rule.words());
    let rows = report.samples.len() * report.components.len();
    let table = store.read_table(EXPOSURES, &["p_present", "present", "count"], rows)?;
    let calls = table.numbers("p_present")?.into_iter().zip(table.numbers("present")?).zip(table.numbers("count")?);
    let exposures = report.samples.iter_mut().flat_map(|sample| &mut sample.exposures);
    for (exposure, ((p_present, present), count)) in exposures.zip(calls) {
        exposure.call = Some(Call { p_present: p_present as f32, present: present > 0.0, count: count as u64 });
    }
    let classes = data.blocks();
    let flags = store.read_table(SAMPLES, &["flags"], report.samples.len() * classes.len())?.texts("flags")?;
    for (sample, flags) in report.samples.iter_mut().zip(flags.chunks(classes.len())) {
        sample.flags.clear();
        for (flags, class) in flags.iter().zip(classes) {
            let within = if classes.len() > 1 { format!("{}: ", class.name) } else { String::new() };
            sample.flags.extend(flags.split_terminator(',').map(|flag| format!("{within}{}", flag.replace('_', " "))));
        }
    }
    let pairs = store.read_table(PAIRS, &[], MOST_PAIRS)?;
    let names = pairs.texts("first")?.into_iter().zip(pairs.texts("second")?);
    let figures = pairs.numbers("samples")?.into_iter().zip(pairs.numbers("correlation")?);
    let pair = |((first, second), (samples, correlation))| ConfusablePair {
        first,
        second,
        samples: samples as usize,
        correlation: Some(correlation),
    };
    report.confusable_pairs = names.zip(figures).map(pair).collect();
    Ok(())
}

/// These come from the catalogue and not from `signature_summary`, which older run folders lack.
pub(super) fn annotations(data: &Dataset) -> Annotations {
    let mut annotations = Annotations::default();
    let catalogues = Vec::from_iter(data.blocks().iter().flat_map(|block| &block.catalogue));
    let weights = mbn_data::block_diagonal(&Vec::from_iter(catalogues.iter().map(|catalogue| &catalogue.weights)));
    annotations.causes = catalogues.iter().flat_map(|own| &own.names).map(|name| proposed_cause(name).into()).collect();
    annotations.catalogue = weights.rows().map(<[f64]>::to_vec).collect();
    annotations
}
