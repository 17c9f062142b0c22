//! The HTML page. Prose and figures are made here; the parts about samples are drawn in the
//! browser from packed data, which keeps the file small.

mod adapted;
mod cards;
mod cohort;
pub(crate) mod comparison;
mod notices;
mod packing;
mod processes;
mod profiles;
mod skipped;
mod verdict;

use minijinja::Environment;
use minijinja::value::Serde;
use serde_json::{Value, json};

use crate::figures::{Figure, Figures};
use crate::number::{MISSING, fixed, optional, significant};
use crate::sample::CONFIDENT;
use crate::{Annotations, ConfusablePair, Kind, Layer, LearnedComponent, Parameter, Report};

const TEMPLATES: [(&str, &str); 8] = [
    ("report.html", include_str!("../../assets/report.html")),
    ("comparison.html", include_str!("../../assets/comparison.html")),
    ("parts.html", include_str!("../../assets/parts.html")),
    ("cohort.html", include_str!("../../assets/cohort.html")),
    ("sample.html", include_str!("../../assets/sample.html")),
    ("cards.html", include_str!("../../assets/cards.html")),
    ("profiles.html", include_str!("../../assets/profiles.html")),
    ("layers.html", include_str!("../../assets/layers.html")),
];
const STYLE: &str = concat!(include_str!("../../assets/report.css"), include_str!("../../assets/print.css"));
/// For any page with a figure.
const SAVING_SCRIPT: &str = concat!(include_str!("../../assets/dom.js"), include_str!("../../assets/save.js"));
const SAMPLES_SCRIPT: &str = concat!(
    include_str!("../../assets/data.js"),
    include_str!("../../assets/groups.js"),
    include_str!("../../assets/stack.js"),
    include_str!("../../assets/search.js"),
    include_str!("../../assets/table.js"),
    include_str!("../../assets/spectrum.js"),
    include_str!("../../assets/signatures.js"),
    include_str!("../../assets/processes.js"),
    include_str!("../../assets/finding.js"),
    include_str!("../../assets/sample.js"),
    include_str!("../../assets/print.js"),
    include_str!("../../assets/address.js"),
    include_str!("../../assets/main.js"),
);
/// Where none is known to be robust, this many components are shown unfolded.
const SHOWN_WITHOUT_ROBUST: usize = 5;

/// The report as one HTML file, which makes no request and so works offline.
///
/// The crate's front page has an example.
pub fn render(report: &Report) -> String {
    render_with(report, &Annotations::default())
}

/// As [`render`], with the signatures' proposed causes and their spectra in the catalogue.
pub fn render_with(report: &Report, annotations: &Annotations) -> String {
    let figures = Figures::new(report, annotations);
    let (cohort, [warnings, remarks]) = (&figures.0, notices::sorted(&report.notices));
    let (adapted, has_calls) = (adapted::adapted(cohort), cohort.has_calls);
    let is_alone = report.kind == Kind::Attribute && has_calls && report.samples.len() + report.samples_left_out == 1;
    let linked =
        |set: &Vec<usize>| Vec::from_iter(set.iter().filter_map(|&at| report.components.get(at).cloned())).join(", ");
    let limit = report.convergence.rhat_limit;
    let context = json!({
        "title": if is_alone { &report.samples[0].name } else { &report.title },
        "is_alone": is_alone,
        "converged": report.convergence.converged,
        "verdict": verdict::headline(&report.convergence),
        "explanation": verdict::explanation(&report.convergence),
        "settled": annotations.settled.as_ref().map(|settled| json!({
            "is_settled": settled.is_settled,
            "reason": settled.reason,
            "components": settled.components,
            "caveat": settled.caveat.replace("`parameters`", "the table of parameters"),
        })),
        "card_layers": cards::layers(&annotations.cards, &figures),
        "profiles": annotations.profiles.as_ref().map(profiles::section),
        "profile_figures": saved(figures.profiles()),
        "survival": saved(figures.survival()),
        "tree": cards::tree(&annotations.cards),
        "tree_figures": saved(figures.tree()),
        "has_unsure": annotations.cards.iter().any(|card| card.layer == 1 && card.robust == Some(false)),
        "warnings": warnings,
        "remarks": remarks,
        "skipped": skipped::rows(&annotations.skipped),
        "facts": report.facts,
        "perplexity": report.perplexity.map(|p| [p.value, p.low, p.high].map(|value| fixed(value, 2))),
        "parameters": Value::from_iter(report.parameters.iter().map(|p| parameter(p, limit))),
        "traces": saved(figures.traces()),
        "cohort": (!report.samples.is_empty()).then(|| cohort::embedded(cohort, &adapted)),
        "follows_calls": cohort.follows_calls(),
        "has_calls": has_calls,
        "has_metadata": !annotations.metadata.is_empty(),
        "has_blocks": cohort.blocks.len() > 1,
        "has_processes": has_calls && !annotations.verdicts.is_empty(),
        "linked": Value::from_iter(annotations.processes.iter().map(linked)),
        "is_discovery": report.kind == Kind::Discover,
        "has_causes": cohort.causes().is_some(),
        "confident": CONFIDENT,
        "has_adapted": !adapted.is_empty(),
        "far_cosine": adapted::FAR_COSINE,
        "left_out": (report.samples_left_out > 0).then(|| fixed(report.samples_left_out as f64, 0)),
        "presence_rule": report.presence_rule,
        "pairs": Value::from_iter(report.confusable_pairs.iter().map(pair)),
        "layers": Value::from_iter(report.layers.iter().filter(|l| !l.components.is_empty()).map(|own| layer(own, &figures))),
        "words": words(report.kind),
        "samples_script": SAMPLES_SCRIPT,
    });
    from_template("report.html", context)
}

/// The extension of a template's name turns escaping on.
fn from_template(name: &str, context: Value) -> String {
    let mut templates = Environment::new();
    templates.add_global("style", STYLE);
    templates.add_global("saving_script", SAVING_SCRIPT);
    (TEMPLATES.into_iter().try_for_each(|(name, source)| templates.add_template(name, source)))
        .and_then(|()| templates.get_template(name)?.render(Serde(context)))
        .expect("the built-in templates are valid for every page")
}

/// Figures as a template takes them. The page's script adds the title and the caption to one that is saved.
fn saved(figures: impl IntoIterator<Item = Figure>) -> Value {
    let figure =
        |own: Figure| json!({ "name": own.name, "title": own.title, "caption": own.caption, "drawing": own.drawing });
    figures.into_iter().map(figure).collect()
}

fn words(kind: Kind) -> Value {
    let [report, sample, component, count] = kind.words();
    let whole = if kind == Kind::Patients { "a patient".into() } else { format!("{count}s") };
    json!({ "report": report, "sample": sample, "component": component, "count": count, "whole": whole })
}

fn parameter(parameter: &Parameter, rhat_limit: Option<f64>) -> Value {
    let &Parameter { mean, sd, hdi_3, hdi_97, ess_bulk, ess_tail, rhat, .. } = parameter;
    json!({
        "name": parameter.name,
        "cells": [
            significant(mean),
            significant(sd),
            format!("{} to {}", significant(hdi_3), significant(hdi_97)),
            optional(ess_bulk, 0),
            optional(ess_tail, 0),
        ],
        "rhat": optional(rhat, 3),
        "too_high": rhat.zip(rhat_limit).is_some_and(|(rhat, limit)| rhat > limit),
    })
}

fn pair(pair: &ConfusablePair) -> Value {
    let samples = if pair.samples > 0 { fixed(pair.samples as f64, 0) } else { MISSING.into() };
    json!([pair.first, pair.second, samples, optional(pair.correlation, 2)])
}

fn layer(layer: &Layer, figures: &Figures) -> Value {
    let mut components = Vec::from_iter(&layer.components);
    components.sort_by_key(|component| component.robust != Some(true));
    let judged = components.iter().any(|component| component.robust.is_some());
    let robust = components.iter().filter(|component| component.robust == Some(true)).count();
    let shown = if robust > 0 { robust } else { SHOWN_WITHOUT_ROBUST.min(components.len()) };
    let row = |own: &&LearnedComponent| {
        let figure = figures.layer(layer, &[own]);
        Figure { name: format!("{}-{}", figure.name, own.name), ..figure }
    };
    let whole = figures.layer(layer, &components[..1]);
    json!({
        "title": whole.title,
        "caption": whole.caption,
        "judged": judged,
        "robust": robust,
        "total": components.len(),
        "shown": saved(components[..shown].iter().map(row)),
        "folded": saved(components[shown..].iter().map(row)),
    })
}
