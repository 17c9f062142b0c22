//! One sample: in each block its spectrum and fit, beside its shares with their intervals.

use super::bars::Bars;
use super::scale::Scale;
use super::svg::{Area, Font, GRID, INK, MUTED, Svg, shorten};
use crate::cohort::{Cohort, cosine};
use crate::number::{counted, fixed};
use crate::sample::CONFIDENT;
use crate::{Block, Exposure, Interval, Sample};

const SPECTRUM_WIDTH: f64 = 820.0;
const SPECTRUM_HEIGHT: f64 = 170.0;
const NAMES_WIDTH: f64 = 100.0;
const TRACK_WIDTH: f64 = 150.0;
const FIGURES_WIDTH: f64 = 130.0;
const ROW: f64 = 17.0;

/// Without calls, the largest components are listed whose interval reaches this share.
const LISTED_FROM: f32 = 0.02;
const MOST_LISTED: usize = 12;

pub(super) fn caption(cohort: &Cohort, sample: &Sample) -> String {
    let [_, _, component, count] = cohort.report.kind.words();
    let sentences = [
        cohort.has_spectra.then(|| format!("Bars are the observed {count}s, and rings the fitted ones.")),
        Some(match cohort.has_calls {
            true => format!(
                "Dots are the posterior mean shares of the called {component}s, and lines their 95 % intervals. A dot is filled \
                 if the call is confident (a probability of at least {CONFIDENT}), and open if it is only possible."
            ),
            false => format!(
                "Dots are the posterior mean shares of the largest {component}s, and lines their 95 % intervals."
            ),
        }),
        (!sample.flags.is_empty()).then(|| format!("Flags: {}.", sample.flags.join("; "))),
    ];
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}

pub(super) fn draw(cohort: &Cohort, sample: &Sample) -> String {
    let (mut svg, mut top) = (Svg::default(), 0.0);
    let left = if cohort.has_spectra { SPECTRUM_WIDTH + 16.0 } else { 0.0 };
    for block in &cohort.blocks {
        let (total, mut below) = (cohort.total(sample, block), top + 22.0);
        let mut heading = counted(total, cohort.noun(block));
        if let Some(counts) = sample.counts.get(block.features.clone()).filter(|_| cohort.has_spectra && total > 0) {
            let (observed, fitted) =
                (Vec::from_iter(counts.iter().copied().map(f64::from)), fitted(cohort, sample, block));
            heading += &format!(", cosine of observed and fitted {}", fixed(cosine(&observed, &fitted), 3));
            let heights = Vec::from_iter(observed.into_iter().map(Interval::from));
            let bars = Bars::new(&cohort.report.features[block.features.clone()], &heights, &[])
                .of_counts()
                .with_rings(&fitted);
            below = bars.draw_whole(&mut svg, Area::new(56.0, top + 44.0, SPECTRUM_WIDTH - 56.0, SPECTRUM_HEIGHT));
        }
        let name = if block.name.is_empty() { String::new() } else { format!("{}: ", shorten(&block.name, 30)) };
        svg.text((0.0, top + 15.0), &format!("{name}{heading}"), Font::new(13.0, INK).bold());
        top = below.max(draw_shares(&mut svg, (left, top + 26.0), cohort, sample, block)) + 12.0;
    }
    svg.finish(left + NAMES_WIDTH + TRACK_WIDTH + FIGURES_WIDTH, top, &sample.name)
}

/// The expected counts at the mean shares.
fn fitted(cohort: &Cohort, sample: &Sample, block: &Block) -> Vec<f64> {
    let (total, mut fitted) = (cohort.total(sample, block) as f64, vec![0.0; block.features.len()]);
    for (component, exposure) in block.components.clone().filter_map(|at| Some((at, sample.exposures.get(at)?))) {
        let weights = &cohort.report.weights[component][block.features.clone()];
        fitted.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += total * f64::from(exposure.mean) * weight);
    }
    fitted
}

/// Returns their bottom.
fn draw_shares(svg: &mut Svg, (left, top): (f64, f64), cohort: &Cohort, sample: &Sample, block: &Block) -> f64 {
    let is_listed = |own: &Exposure| own.call.map_or(!cohort.has_calls && own.high >= LISTED_FROM, |call| call.present);
    let all = block.components.clone().filter_map(|at| Some((at, sample.exposures.get(at)?)));
    let mut listed = Vec::from_iter(all.filter(|own| is_listed(own.1)));
    listed.sort_by(|a, b| b.1.mean.total_cmp(&a.1.mean));
    listed.truncate(if cohort.has_calls { usize::MAX } else { MOST_LISTED });
    if listed.is_empty() {
        return top;
    }
    let in_percent = |own: &Exposure| [own.mean, own.low, own.high].map(|share| 100.0 * f64::from(share));
    let scale = Scale::linear(listed.iter().flat_map(|own| in_percent(own.1)).chain([0.0]), 0.0, 4.0);
    let area = Area::new(left + NAMES_WIDTH, top + 18.0, TRACK_WIDTH, ROW * listed.len() as f64);
    let across = |value: f64| area.left + scale.share(value).unwrap_or(0.0) * area.width;
    svg.lines(
        scale.ticks.iter().map(|tick| [(across(tick.0), area.top), (across(tick.0), area.bottom())]),
        GRID,
        1.0,
        1.0,
    );
    svg.texts(scale.ticks.iter().map(|tick| ((across(tick.0), top + 12.0), &tick.1)), Font::new(10.0, MUTED).centred());
    svg.text((area.right() + 16.0, top + 12.0), "Share, %", Font::new(10.0, MUTED));
    for (row, (component, exposure)) in listed.into_iter().enumerate() {
        let (y, colour, [mean, low, high]) =
            (area.top + ROW * (row as f64 + 0.5), &cohort.colours[component], in_percent(exposure));
        svg.text((area.left - 10.0, y + 4.0), &shorten(&cohort.marked(component), 12), Font::new(11.0, INK).ending());
        svg.lines([[(across(low), y), (across(high), y)]], colour, 3.0, 1.0);
        if exposure.call.is_none_or(|call| call.p_present >= CONFIDENT as f32) {
            svg.dot((across(mean), y), 4.5, colour);
        } else {
            svg.ring((across(mean), y), 4.5, colour);
        }
        let [mean, low, high] = [mean, low, high].map(|share| fixed(share, 1));
        svg.text((area.right() + 16.0, y + 4.0), &format!("{mean} ({low} to {high})"), Font::new(11.0, INK));
    }
    area.bottom()
}
