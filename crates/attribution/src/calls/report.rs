//! The calls in the report.

use std::collections::BTreeSet;

use mbn_data::Dataset;
use mbn_inference::{EXPOSURES, Result, Store};
use mbn_report::{Annotations, Call, ConfusablePair, Interval, Kind, Process, ProcessFinding, Report};

use super::flags::{self, Confusion};
use super::{PAIRS, PROCESSES, Rule, SAMPLES, SIGNATURE_SUMMARY, UNEXPLAINED, processes};

const MOST_PAIRS: usize = 20;
const MOST_NAMED: usize = 5;

pub(super) fn add_calls(rule: Rule, data: &Dataset, store: &dyn Store, report: &mut Report) -> Result<()> {
    (report.kind, report.presence_rule) = (Kind::Attribute, rule.words());
    let rows = report.samples.len() * report.components.len();
    let table = store.read_table(EXPOSURES, &["p_present", "present", "count"], rows)?;
    let calls = table.numbers("p_present")?.into_iter().zip(table.numbers("present")?).zip(table.numbers("count")?);
    let exposures = report.samples.iter_mut().flat_map(|sample| &mut sample.exposures);
    for (exposure, ((p_present, present), count)) in exposures.zip(calls) {
        exposure.call = Some(Call { p_present: p_present as f32, present: present > 0.0, count: count as u64 });
    }
    add_flags(data, store, report)?;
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

fn add_flags(data: &Dataset, store: &dyn Store, report: &mut Report) -> Result<()> {
    let (classes, names) = (data.blocks(), &report.components);
    let table = store.read_table(SAMPLES, &["total", "flags", "confusable"], report.samples.len() * classes.len())?;
    let (totals, flags, pairs) = (table.numbers("total")?, table.texts("flags")?, table.texts("confusable")?);
    let confusion = Confusion::new(&Vec::from_iter(classes.iter().flat_map(mbn_formats::causes_in)));
    // A name may itself hold the slash that joins two.
    let place = |name: &str| names.iter().position(|own| own == name);
    let places =
        |pair: &str| pair.match_indices('/').find_map(|(at, _)| place(&pair[..at]).zip(place(&pair[at + 1..])));
    for (at, sample) in report.samples.iter_mut().enumerate() {
        let rows = (at * classes.len()..totals.len()).zip(classes);
        let largest = rows.clone().map(|(row, _)| totals[row]).fold(0.0, f64::max);
        let p_present = |at: usize| sample.exposures[at].call.map_or(0.0, |call| call.p_present.into());
        sample.flags.clear();
        for (row, class) in rows {
            let own = pairs[row].split(',').filter_map(places).filter(|&pair| confusion.matters(pair, p_present));
            let own = Vec::from_iter(own.map(|(first, second)| format!("{} or {}", names[first], names[second])));
            let within = if classes.len() > 1 { format!("{}: ", class.name) } else { String::new() };
            sample.flags.extend(flags::worded(&flags[row], &own, largest).iter().map(|flag| format!("{within}{flag}")));
        }
    }
    Ok(())
}

/// The run folder of an earlier release may lack the tables of signatures and of processes.
pub(super) fn add_to_annotations(
    data: &Dataset,
    store: &dyn Store,
    report: &Report,
    annotations: &mut Annotations,
) -> Result<()> {
    let flags = BTreeSet::from_iter(report.samples.iter().flat_map(|sample| &sample.flags));
    annotations.flag_meanings =
        flags.into_iter().filter_map(|flag| Some((flag.clone(), flags::meaning(flag)?.into()))).collect();
    let has = |table: &str| store.read_table(table, &[], 0).is_ok();
    if has(SIGNATURE_SUMMARY) {
        annotations.cohort_shares = store.read_table(SIGNATURE_SUMMARY, &["share"], usize::MAX)?.numbers("share")?;
    }
    if has(PROCESSES) {
        annotations.verdicts = verdicts(data, store, report.samples.len())?;
    }
    Ok(())
}

/// For the first so many tumours. There are none if no signature has a cause.
fn verdicts(data: &Dataset, store: &dyn Store, tumours: usize) -> Result<Vec<Process>> {
    let offered = processes::of(data);
    let table = store.read_table(PROCESSES, &[], tumours * offered.len())?;
    let (names, verdicts, reasons) =
        (table.texts("process")?, table.texts("verdict")?, table.texts("reason").unwrap_or_default());
    let [p_present, means, lows, highs] =
        [table.numbers("p_present")?, table.numbers("mean")?, table.numbers("q025")?, table.numbers("q975")?];
    let finding = |row: usize| ProcessFinding {
        verdict: processes::read_verdict(&verdicts[row], reasons.get(row).map_or("", |reason| reason)),
        p_present: p_present[row],
        share: Interval { value: means[row], low: lows[row], high: highs[row] },
    };
    let process = |own: &processes::Process| Process {
        name: processes::in_words(own.name).into(),
        components: own.members.clone(),
        findings: (0..names.len()).filter(|&row| names[row] == own.name).map(finding).collect(),
    };
    Ok(offered.iter().filter(|_| offered.iter().any(|own| own.name != "unknown")).map(process).collect())
}

/// Names the tumours that the fit does not explain.
pub(super) fn notices(data: &Dataset, store: &dyn Store) -> Result<Vec<String>> {
    let table = store.read_table(SAMPLES, &["flags", "cosine"], data.samples().len() * data.blocks().len())?;
    let tumours = data.samples().iter().flat_map(|tumour| data.blocks().iter().map(move |class| (tumour, &class.name)));
    let rows = tumours.zip(table.texts("flags")?).zip(table.numbers("cosine")?);
    let mut found = Vec::from_iter(rows.filter(|((_, flags), _)| flags.split(',').any(|flag| flag == UNEXPLAINED)));
    found.sort_by(|a, b| a.1.total_cmp(&b.1));
    let named = found.iter().take(MOST_NAMED).map(|(((tumour, class), _), cosine)| {
        let class = if data.blocks().len() > 1 { format!("{class}, ") } else { String::new() };
        format!("{tumour} ({class}cosine {cosine:.2})")
    });
    let more =
        Some(found.len().saturating_sub(MOST_NAMED)).filter(|&more| more > 0).map(|more| format!("and {more} more"));
    let warning = format!(
        "warning: the fit does not explain the mutations of {}, so no call there is confident. Look for an artefact, \
         or for a signature that the catalogue lacks",
        Vec::from_iter(named.chain(more)).join(", ")
    );
    Ok(Vec::from_iter((!found.is_empty()).then_some(warning)))
}

/// These come from the catalogue and not from `signature_summary`, which older run folders lack.
pub(super) fn annotations(data: &Dataset) -> Annotations {
    let mut annotations = Annotations::default();
    let catalogues = Vec::from_iter(data.blocks().iter().flat_map(|block| &block.catalogue));
    let weights = mbn_data::block_diagonal(&Vec::from_iter(catalogues.iter().map(|catalogue| &catalogue.weights)));
    annotations.causes = data.blocks().iter().flat_map(mbn_formats::causes_in).map(String::from).collect();
    annotations.catalogue = weights.rows().map(<[f64]>::to_vec).collect();
    annotations
}
