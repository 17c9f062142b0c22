//! The page of a comparison.

use serde_json::{Value, json};

use super::{notices, saved};
use crate::comparison::OUTCOMES;
use crate::figures::{Figure, effects_plot, groups_plot};
use crate::number::{MISSING, fixed, percent};
use crate::{ComparedEffect, ComparisonPage};

/// A figure has the flagged components, and then those with at least this share, up to so many in all.
const LEAST_SHOWN: f64 = 0.01;
const MOST_SHOWN: usize = 30;

/// The components to show beside these effects: by part, the largest first, and the processes last.
fn shown(page: &ComparisonPage, effects: &[&ComparedEffect]) -> Vec<usize> {
    let (means, mut is_flagged) =
        (Vec::from_iter(page.components.iter().map(|own| own.mean())), vec![false; page.components.len()]);
    effects
        .iter()
        .filter(|own| own.flagged && own.component < means.len())
        .for_each(|own| is_flagged[own.component] = true);
    let mut shown = Vec::from_iter((0..means.len()).filter(|&at| is_flagged[at] || means[at] >= LEAST_SHOWN));
    shown.sort_by(|&a, &b| is_flagged[b].cmp(&is_flagged[a]).then(means[b].total_cmp(&means[a])));
    shown.truncate(MOST_SHOWN.max(is_flagged.iter().filter(|&&own| own).count()));
    let part = |at: usize| page.components[at].part.unwrap_or(usize::MAX);
    shown.sort_by(|&a, &b| part(a).cmp(&part(b)).then(means[b].total_cmp(&means[a])));
    shown
}

/// Those that have an effect.
fn outcomes(page: &ComparisonPage) -> Vec<usize> {
    (0..OUTCOMES.len()).filter(|&outcome| page.effects.iter().any(|own| own.outcome == outcome)).collect()
}

fn terms(page: &ComparisonPage) -> std::ops::Range<usize> {
    0..page.levels.len().max(2) - 1
}

/// A figure carries any warning that the effects are provisional, as it may be shown without the page.
fn figure(page: &ComparisonPage, name: String, title: String, caption: String, drawing: String) -> Figure {
    let [mut warnings, _] = notices::sorted(&page.notices);
    warnings.retain(|warning| warning.contains("provisional"));
    Figure { name, title, caption: [vec![caption], warnings].concat().join(" "), drawing }
}

fn effects_figure(page: &ComparisonPage, term: usize) -> Figure {
    let (effects, label) = (Vec::from_iter(page.effects.iter().filter(|own| own.term == term)), &page.label);
    let (name, title) = match page.levels.get(term + 1) {
        Some(level) => (format!("effects-{label}-{level}"), format!("{label}: {level} against {}", page.levels[0])),
        None => (format!("effects-{label}"), format!("For each unit of {label}")),
    };
    let caption = format!(
        "Lines are 95 % intervals. Effects that are flagged at a false discovery rate of 5 % are filled and orange. Shown are the \
         flagged {}s and the largest others. These are associations, and do not show a cause.",
        page.kind.words()[2]
    );
    let drawing = effects_plot(page, &effects, &shown(page, &effects), &outcomes(page), &title);
    figure(page, name, title, caption, drawing)
}

/// The components of a part that the page shows.
fn shown_in(page: &ComparisonPage, part: usize) -> Vec<usize> {
    shown(page, &Vec::from_iter(&page.effects))
        .into_iter()
        .filter(|&at| page.components[at].part == Some(part))
        .collect()
}

fn groups_figure(page: &ComparisonPage, part: usize) -> Option<Figure> {
    let (own, [_, sample, _, count]) = (Some(shown_in(page, part)).filter(|own| !own.is_empty())?, page.kind.words());
    let [in_name, in_title] = match &*page.parts[part] {
        "" => Default::default(),
        title => [format!("-{title}"), format!(": {title}")],
    };
    let caption = format!(
        "The run's own estimate of each {sample}'s shares, with nothing held equal. Where there is no room for all, a bar is the mean \
         of a few. These estimates lean toward the cohort where a {sample} has few {count}s, so their differences are not the effects."
    );
    let title = format!("The groups of {} side by side{in_title}", page.label);
    Some(figure(page, format!("groups{in_name}"), title, caption, groups_plot(page, &own)))
}

pub(crate) fn figures(page: &ComparisonPage) -> Vec<Figure> {
    let groups = (0..page.parts.len()).filter_map(|part| groups_figure(page, part));
    terms(page).map(|term| effects_figure(page, term)).chain(groups).collect()
}

fn term(page: &ComparisonPage, term: usize, outcomes: &[usize]) -> Value {
    let effects = Vec::from_iter(page.effects.iter().filter(|own| own.term == term));
    let (shown, figure) = (shown(page, &effects), effects_figure(page, term));
    let cell = |component: usize, outcome: usize| match effects
        .iter()
        .find(|own| (own.component, own.outcome) == (component, outcome))
    {
        Some(effect) => {
            let [value, low, high] = effect.texts(1.0);
            json!({ "text": format!("{value} ({low} to {high})"), "flagged": effect.flagged })
        }
        None => json!({ "text": MISSING }),
    };
    let row = |&at: &usize| {
        let cells = Value::from_iter(outcomes.iter().map(|&outcome| cell(at, outcome)));
        json!({ "name": page.components[at].name, "description": page.components[at].description, "cells": cells })
    };
    json!({ "title": figure.title.clone(), "figures": saved([figure]), "rows": Value::from_iter(shown.iter().map(row)) })
}

fn part(page: &ComparisonPage, part: usize) -> Value {
    let row = |&at: &usize| {
        let component = &page.components[at];
        let cells = page.groups.iter().map(|group| percent(component.mean_in(group.samples.iter().copied())));
        json!({ "name": component.name, "description": component.description, "cells": Value::from_iter(cells) })
    };
    json!({ "title": page.parts[part], "figures": saved(groups_figure(page, part)), "rows": Value::from_iter(shown_in(page, part).iter().map(row)) })
}

pub(crate) fn render(page: &ComparisonPage) -> String {
    let (outcomes, [warnings, remarks]) = (outcomes(page), notices::sorted(&page.notices));
    let group = |own: &crate::ComparedGroup| format!("{} ({})", own.name, fixed(own.samples.len() as f64, 0));
    let context = json!({
        "label": page.label,
        "is_number": page.levels.is_empty(),
        "words": super::words(page.kind),
        "facts": page.facts,
        "warnings": warnings,
        "remarks": remarks,
        "sentences": page.sentences(),
        "present_share": page.present_share.map(|share| fixed(100.0 * f64::from(share), 0)),
        "outcomes": Value::from_iter(outcomes.iter().map(|&outcome| OUTCOMES[outcome])),
        "terms": Value::from_iter(terms(page).map(|at| term(page, at, &outcomes))),
        "groups": Value::from_iter(page.groups.iter().map(group)),
        "parts_of_samples": Value::from_iter((0..page.parts.len()).map(|at| part(page, at))),
    });
    super::from_template("comparison.html", context)
}
