//! The samples, as the page's script wants them.

use serde_json::{Value, json};

use super::adapted::{Adapted, FAR_COSINE};
use super::packing::{FRACTION_STEPS, PROBABILITY_STEPS, Packer, WEIGHT_STEPS, steps};
use crate::channels::Channels;
use crate::cohort::Cohort;
use crate::colours::OTHERS;
use crate::figures::{groups_by, in_brief};
use crate::sample::CONFIDENT;
use crate::{Block, Report};

/// JSON that is safe inside a script element: without `<`, nothing can end the element.
pub(super) fn embedded(cohort: &Cohort, adapted: &[Adapted]) -> String {
    let Cohort { report, annotations, .. } = cohort;
    let (samples, components) = (&report.samples, || 0..report.components.len());
    let mut exposures = Packer::default();
    for sample in samples {
        for component in components() {
            let exposure = sample.exposures.get(component).copied().unwrap_or_default();
            exposures.exposure(&exposure, cohort.has_calls);
        }
    }
    let block = |(block, stacked): (&Block, Vec<usize>)| {
        let mut totals = Packer::default();
        samples.iter().for_each(|sample| totals.whole(cohort.total(sample, block)));
        json!({
            "name": block.name,
            "noun": cohort.noun(block),
            "components": Vec::from_iter(block.components.clone()),
            "stacked": stacked,
            "totals": totals.0,
            "spectra": cohort.has_spectra.then(|| spectra(report, block, adapted)),
        })
    };
    let data = json!({
        "words": super::words(report.kind),
        "steps": { "fraction": FRACTION_STEPS, "probability": PROBABILITY_STEPS, "weight": WEIGHT_STEPS },
        "components": Value::from_iter(components().map(|at| cohort.marked(at))),
        "briefs": Value::from_iter(components().map(|at| cohort.card(at).map(in_brief).unwrap_or_default())),
        "colours": cohort.colours,
        "otherColour": OTHERS,
        "cohortShares": Value::from_iter(cohort.shares.iter().map(|&share| if share.is_finite() { share } else { 0.0 })),
        "causes": cohort.causes(),
        "confident": CONFIDENT,
        "caveat": cohort.caveat(),
        "samples": Value::from_iter(samples.iter().map(|s| json!([s.name, s.total, s.flags]))),
        "flagMeanings": annotations.flag_meanings,
        "skipped": Value::from_iter(annotations.skipped.iter().map(|own| json!([own.reason, own.remedy, own.samples]))),
        "hasCalls": cohort.has_calls,
        "followsCalls": cohort.follows_calls(),
        "exposures": exposures.0,
        "blocks": Value::from_iter(cohort.blocks.iter().zip(cohort.stacked()).map(block)),
        "processes": super::processes::embedded(&annotations.verdicts, samples.len(), report.components.len()),
        "metadata": Value::from_iter(annotations.metadata.iter().map(|(name, cells)| column(name, cells, samples.len()))),
    });
    data.to_string().replace('<', "\\u003c")
}

/// A column of the sheet, for so many `samples`: its cells, its groups' names, and the place of each sample's group.
fn column(name: &str, cells: &[String], samples: usize) -> Value {
    let cells = &cells[..samples.min(cells.len())];
    let (groups, mut places) = (groups_by(cells), Packer::default());
    let mut of_samples = vec![groups.len(); samples];
    groups.iter().enumerate().for_each(|(at, group)| group.samples.iter().for_each(|&sample| of_samples[sample] = at));
    of_samples.into_iter().for_each(|place| places.whole(place as u64));
    json!({ "name": name, "cells": cells, "groups": Value::from_iter(groups.into_iter().map(|group| group.name)), "places": places.0 })
}

/// Counts and weights, with their features in the order in which they are drawn.
fn spectra(report: &Report, block: &Block, adapted: &[Adapted]) -> Value {
    let Channels { mut bars, groups, key, .. } = Channels::of(&report.features[block.features.clone()]);
    bars.iter_mut().for_each(|bar| bar.feature += block.features.start);
    let (mut weights, mut counts) = (Packer::default(), Packer::default());
    for row in block.components.clone().map(|component| &report.weights[component]) {
        bars.iter().for_each(|bar| weights.whole(steps(row[bar.feature], WEIGHT_STEPS)));
    }
    for sample in &report.samples {
        bars.iter().for_each(|bar| counts.whole(sample.counts.get(bar.feature).map_or(0, |&n| n.into())));
    }
    let adapted = Value::from_iter(adapted.iter().filter(|one| block.components.contains(&one.component)).map(|one| {
        let mut catalogue = Packer::default();
        bars.iter().for_each(|bar| catalogue.whole(steps(one.catalogue[bar.feature], WEIGHT_STEPS)));
        let is_far = one.cosine < FAR_COSINE;
        json!({ "component": one.component, "cosine": one.cosine, "isFar": is_far, "catalogue": catalogue.0 })
    }));
    let bars =
        bars.iter().map(|bar| json!({ "name": report.features[bar.feature], "tick": bar.tick, "colour": bar.colour }));
    let groups = groups.iter().map(|group| json!({ "label": group.label, "colour": group.colour, "size": group.size }));
    json!({
        "bars": Value::from_iter(bars),
        "groups": Value::from_iter(groups),
        "key": key,
        "weights": weights.0,
        "counts": counts.0,
        "adapted": adapted,
    })
}
