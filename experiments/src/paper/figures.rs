//! The paper's figures, and the traces of both samplers.

use std::path::PathBuf;

use anyhow::{Context, Result};
use mbn_consensus::{members, project};
use mbn_report::figures::{Axis, ImageLayer, Plot, Point, Series, digit_hierarchy, meta_signatures, plot, traces};
use mbn_report::{Interval, Layer, LearnedComponent, Trace};
use mbn_sweeps::Outputs;
use ndarray::Array2;

use super::meta_signatures::MetaSignatures;
use super::published::{Published, ROBUST, weights_over};
use super::{DIGITS, MBN};
use crate::outcomes::{Entry, Results};

/// So many meta-signatures fill a page.
const PAGE: usize = 8;

/// Draws one figure after another, and remembers which.
struct Easel<'a> {
    outputs: &'a Outputs<'a>,
    drawn: Vec<PathBuf>,
}

impl Easel<'_> {
    /// The caption says whether each source converged.
    fn draw(&mut self, name: &str, svg: &str, caption: &str, sources: &[&Entry]) -> Result<()> {
        let state = |entry: &&Entry| Some(format!(" {}: {}.", entry.job.name, entry.outcome.strict_convergence()?));
        let caption = caption.to_owned() + &sources.iter().filter_map(state).collect::<String>();
        let jobs = Vec::from_iter(sources.iter().map(|entry| entry.job));
        self.drawn.push(self.outputs.figure(&format!("figures/{name}.svg"), svg, &caption, &jobs)?);
        Ok(())
    }

    /// Removes the numbered pages that an earlier run had and this one has not.
    fn clear_old_pages(&self) -> Result<()> {
        for file in std::fs::read_dir(self.outputs.folder.join("figures")).into_iter().flatten() {
            let file = file?;
            let name = file.file_name().to_string_lossy().replace(|c: char| c.is_ascii_digit(), "");
            if ["robust_meta_signatures_.svg", "other_meta_signatures_.svg"].contains(&name.as_str())
                && !self.drawn.contains(&file.path())
            {
                std::fs::remove_file(file.path())
                    .with_context(|| format!("cannot remove {}", file.path().display()))?;
            }
        }
        Ok(())
    }
}

/// Draws all that the finished jobs allow, and returns the folder.
pub fn draw_figures(results: &[Results], outputs: &Outputs) -> Result<PathBuf> {
    let (published, easel) = (&Published::read()?, &mut Easel { outputs, drawn: Vec::new() });
    if let Some(entry) = results[0].finished(DIGITS[2]) {
        draw_digits(easel, entry)?;
    }
    let [mbn, pgbn] = &MetaSignatures::of_both(&results[1], published)?;
    if let Some(mbn) = mbn {
        draw_pages(easel, mbn, published)?;
        easel.clear_old_pages()?;
        draw_published(easel, mbn, published)?;
        pgbn.iter().try_for_each(|pgbn| draw_both_models(easel, mbn, pgbn))?;
    }
    draw_traces(easel, "traces_two_layers", &Vec::from_iter(results[1].finished(MBN[1])))?;
    draw_traces(easel, "traces", &Vec::from_iter(&results[2].entries))?;
    Ok(outputs.folder.join("figures"))
}

fn draw_digits(easel: &mut Easel, entry: &Entry) -> Result<()> {
    let rows = |table: &Array2<f64>| Vec::from_iter(table.rows().into_iter().map(|row| row.to_vec()));
    for (chain, weights) in (1..).zip(&entry.details.weights_by_chain) {
        let (mut layers, mut images) = (Vec::new(), None::<Array2<f64>>);
        for (number, weights) in (1..).zip(weights) {
            let weights =
                &Array2::from_shape_vec((weights.len(), weights.first().map_or(0, Vec::len)), weights.concat())?;
            let projected =
                images.as_ref().map_or_else(|| weights.clone(), |below| project(weights.view(), below.view()));
            let edges = if images.is_some() { rows(weights) } else { Vec::new() };
            layers.push(ImageLayer { label: format!("Layer {number}"), images: rows(&projected), weights: edges });
            images = Some(projected);
        }
        let figure = digit_hierarchy(&format!("Components of the digits, chain {chain}"), &layers);
        let caption = "Posterior means, projected on the pixels. Lines are the weights between layers.";
        easel.draw(&format!("digits_chain_{chain}"), &figure, caption, &[entry])?;
    }
    Ok(())
}

const BARS: &str = "Left: weights on the signatures, with members in orange. Right: the spectrum. Bars are posterior means with 95 % ranges.";

fn with_rows(like: &Layer, title: String, components: Vec<LearnedComponent>) -> String {
    meta_signatures(&Layer { title, units: like.units.clone(), features: like.features.clone(), components })
}

fn draw_pages(easel: &mut Easel, mbn: &MetaSignatures, published: &Published) -> Result<()> {
    let mut layer = mbn.layer.to_report();
    for (component, &(nearest, distance)) in layer.components.iter_mut().zip(&mbn.nearest_published) {
        component.note = format!("{distance:.2} from the published {}", published.meta_signatures.names()[nearest]);
    }
    let (robust, others): (Vec<_>, Vec<_>) = layer.components.iter().cloned().partition(|one| one.robust == Some(true));
    for (name, title, components) in [("robust", "Robust", robust), ("other", "Other", others)] {
        for (number, page) in (1..).zip(components.chunks(PAGE)) {
            let title =
                format!("{title} meta-signatures of the MBN, page {number} of {}", components.len().div_ceil(PAGE));
            easel.draw(
                &format!("{name}_meta_signatures_{number}"),
                &with_rows(&layer, title, page.to_vec()),
                BARS,
                &[mbn.entry],
            )?;
        }
    }
    Ok(())
}

fn draw_published(easel: &mut Easel, mbn: &MetaSignatures, published: &Published) -> Result<()> {
    let (layer, mut rows) = (mbn.layer.to_report(), Vec::new());
    let spectra = project(mbn.published.view(), weights_over(&published.signatures, &layer.features)?.view());
    for (index, &(ours, distance)) in mbn.nearest_ours.iter().enumerate().take(ROBUST) {
        let (name, weights) = (&published.meta_signatures.names()[index], mbn.published.row(index).to_vec());
        rows.push(LearnedComponent {
            name: format!("Published {name}"),
            loading: published.r[index],
            members: members(&weights),
            weights: weights.into_iter().map(Interval::from).collect(),
            spectrum: spectra.row(index).iter().map(|&share| share.into()).collect(),
            ..LearnedComponent::default()
        });
        rows.push(LearnedComponent { note: format!("{distance:.2} from {name}"), ..layer.components[ours].clone() });
    }
    let figure = with_rows(&layer, "The published robust meta-signatures, each above the nearest of ours".into(), rows);
    let caption = format!("{BARS} A published loading is the mean of its r.");
    easel.draw("published_meta_signatures", &figure, &caption, &[mbn.entry])
}

fn draw_both_models(easel: &mut Easel, mbn: &MetaSignatures, pgbn: &MetaSignatures) -> Result<()> {
    let (matches, sources) = (mbn.matches_in(pgbn), [mbn.entry, pgbn.entry]);
    let (ours, theirs) = (mbn.layer.to_report(), pgbn.layer.to_report());
    let rows = matches.iter().take(PAGE / 2).flat_map(|&(first, second, distance)| {
        let note = format!("{distance:.2} from {}", ours.components[first].name);
        [ours.components[first].clone(), LearnedComponent { note, ..theirs.components[second].clone() }]
    });
    let title = "The MBN's largest robust meta-signatures, each above its match in the PGBN";
    let caption = if matches.is_empty() { "The MBN has no robust meta-signature." } else { BARS };
    easel.draw("mbn_against_pgbn", &with_rows(&ours, title.into(), rows.collect()), caption, &sources)?;

    let point = |(x, y): (&[f64; 3], &[f64; 3])| Point { x: x[0].into(), y: y[0].into(), label: String::new() };
    let points = matches
        .iter()
        .flat_map(|found| mbn.component(found.0).weights.iter().zip(&pgbn.component(found.1).weights).map(point));
    let axis = |label: &str| Axis { label: label.into(), log: true, ..Axis::default() };
    let figure = plot(&Plot {
        title: "Weights of matched meta-signatures".into(),
        x: axis("in the MBN"),
        y: axis("in the PGBN"),
        series: vec![Series { points: points.collect(), ..Series::default() }],
        diagonal: true,
    });
    let caption = format!("A point for each signature in each of the MBN's {} robust meta-signatures.", matches.len());
    easel.draw("mbn_against_pgbn_weights", &figure, &caption, &sources)
}

/// A row for each job. A quantity has one range in all of them.
fn draw_traces(easel: &mut Easel, name: &str, entries: &[&Entry]) -> Result<()> {
    let (mut panels, mut rows) = (Vec::new(), 0);
    for entry in entries {
        let Some(chains) = entry.outcome.chains() else { continue };
        let sweeps = Vec::from_iter((0..chains.draws).rev().map(|left| chains.sweeps - left * chains.thin));
        panels.extend(entry.details.quantities.iter().map(|quantity| {
            let (name, chains) = (format!("{}: {}", entry.job.name, quantity.name), quantity.draws.clone());
            (Trace { name, chains, sweeps: sweeps.clone(), range: None }, quantity.name.clone())
        }));
        rows += 1;
    }
    if rows == 0 {
        return Ok(());
    }
    let with_range = |(trace, quantity): &(Trace, String)| {
        let draws =
            panels.iter().filter(|other| other.1 == *quantity).flat_map(|other| other.0.chains.iter().flatten());
        let range = draws.fold((f64::MAX, f64::MIN), |(low, high), &draw| (low.min(draw), high.max(draw)));
        Trace { range: Some(range), ..trace.clone() }
    };
    let figure = traces(&Vec::from_iter(panels.iter().map(with_range)), panels.len() / rows);
    easel.draw(name, &figure, "The kept draws of each chain on the genomes.", entries)
}
