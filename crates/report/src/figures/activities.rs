//! A stacked bar for each sample: its components' shares, or their counts.

use super::frame::{draw_coloured_legend, draw_value_axis};
use super::grouping::Group;
use super::scale::Scale;
use super::svg::{Area, Font, INK, MUTED, Svg, shorten};
use super::topics::in_brief;
use crate::cohort::Cohort;
use crate::colours::OTHERS;
use crate::number::{fixed, percent};
use crate::{Block, Kind};

const LEFT: f64 = 78.0;
/// The bars take from the first width to the second.
const WIDTHS: (f64, f64) = (560.0, 1100.0);
const HEIGHT: f64 = 280.0;
const WIDEST_PITCH: f64 = 44.0;
/// Between two groups, unless all gaps together would then take more than the second figure.
const GAPS: (f64, f64) = (8.0, 150.0);
/// Samples are named where their bars are at least this far apart.
const PITCH_FOR_NAMES: f64 = 10.0;
/// The totals of shrunk bars are given from this distance, at which any of them fits.
const PITCH_FOR_TOTALS: f64 = 26.0;
/// A total above so many times the upper quartile would flatten the others.
const TALL: f64 = 5.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Shares,
    Counts,
}

struct Sample<'a> {
    name: &'a str,
    total: f64,
    /// Of each stacked component, and last of all the others.
    shares: Vec<f64>,
}

/// One block of a cohort, in groups.
pub(super) struct Activities<'a> {
    cohort: &'a Cohort<'a>,
    block: &'a Block,
    stacked: &'a [usize],
    groups: Vec<(&'a str, Vec<Sample<'a>>)>,
}

impl<'a> Activities<'a> {
    /// Samples without counts in the block are left out.
    pub fn new(cohort: &'a Cohort<'a>, block: &'a Block, stacked: &'a [usize], groups: &'a [Group]) -> Self {
        let sample = |&at: &usize| {
            let sample = &cohort.report.samples[at];
            let (all, total) = (cohort.activities(sample, block), cohort.total(sample, block) as f64);
            let mut shares = Vec::from_iter(stacked.iter().map(|component| all[component - block.components.start]));
            shares.push((all.iter().sum::<f64>() - shares.iter().sum::<f64>()).max(0.0));
            (total > 0.0).then_some(Sample { name: &sample.name, total, shares })
        };
        let groups = groups.iter().map(|group| (&*group.name, Vec::from_iter(group.samples.iter().filter_map(sample))));
        Self { cohort, block, stacked, groups: groups.filter(|group| !group.1.is_empty()).collect() }
    }

    fn samples(&self) -> impl Iterator<Item = &Sample<'a>> {
        self.groups.iter().flat_map(|group| &group.1)
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// The top of the axis of counts.
    fn ceiling(&self) -> f64 {
        let mut totals = Vec::from_iter(self.samples().map(|sample| sample.total));
        totals.sort_by(f64::total_cmp);
        let limit = TALL * totals[3 * totals.len() / 4];
        totals.into_iter().rfind(|&total| total <= limit).unwrap_or(limit)
    }

    fn gap(&self) -> f64 {
        GAPS.0.min(GAPS.1 / self.groups.len() as f64)
    }

    /// The distance between neighbouring samples.
    fn pitch(&self) -> f64 {
        let room = WIDTHS.1 - self.gap() * (self.groups.len() - 1) as f64;
        (room / self.samples().count() as f64).min(WIDEST_PITCH)
    }

    pub fn caption(&self, measure: Measure) -> String {
        let ([_, sample, component, _], noun) = (self.cohort.report.kind.words(), self.cohort.noun(self.block));
        let left_out = self.cohort.report.samples.len() - self.samples().count();
        let ceiling = (measure == Measure::Counts).then(|| self.ceiling());
        let is_cut = ceiling.is_some_and(|ceiling| self.samples().any(|own| own.total > ceiling));
        let has_unsure =
            self.stacked.iter().any(|&at| self.cohort.card(at).is_some_and(|card| card.robust == Some(false)));
        let sentences = [
            Some(match self.cohort.follows_calls() {
                true => format!("Each {sample}'s {noun}s are shared among the {component}s that are called in it."),
                false => format!("A bar shows a {sample}'s posterior mean shares."),
            }),
            (self.pitch() < 1.0).then(|| format!("A bar is the mean of a few neighbouring {sample}s.")),
            is_cut.then(|| "A bar under a triangle is taller than the axis, and is shrunk to fit.".into()),
            Some(format!("The legend gives each {component}'s mean share of a {sample}.")),
            has_unsure.then(|| "One marked * is not robust.".into()),
            (left_out > 0).then(|| format!("Left out for having no {noun}s: {}.", fixed(left_out as f64, 0))),
        ];
        Vec::from_iter(sentences.into_iter().flatten()).join(" ")
    }

    pub fn draw(&mut self, measure: Measure) -> String {
        self.sort(measure);
        let (mut svg, pitch) = (Svg::default(), self.pitch());
        let mut areas = Vec::<Area>::new();
        for (_, samples) in &self.groups {
            let left = areas.last().map_or(LEFT + 4.0, |last| last.right() + self.gap());
            areas.push(Area::new(left, 0.0, (pitch * samples.len() as f64).max(1.0), HEIGHT));
        }
        let top = self.draw_group_names(&mut svg, &areas) + 22.0;
        areas.iter_mut().for_each(|area| area.top = top);
        let whole = Area::new(LEFT, top, areas[areas.len() - 1].right() + 4.0 - LEFT, HEIGHT);
        let ceiling = (measure == Measure::Counts).then(|| self.ceiling());
        self.draw_axis(&mut svg, whole, ceiling);
        for ((_, samples), &area) in self.groups.iter().zip(&areas) {
            self.draw_bars(&mut svg, area, samples, ceiling);
        }
        let below =
            whole.bottom() + 8.0 + if pitch >= PITCH_FOR_NAMES { self.draw_names(&mut svg, &areas) } else { 0.0 };
        let width = whole.width.max(WIDTHS.0);
        let used = draw_coloured_legend(&mut svg, Area::new(LEFT, below, width, 0.0), self.legend());
        svg.finish(LEFT + width + 8.0, below + used + 4.0, "Stacked bars of the samples")
    }

    /// Shares are ordered by their largest component, and counts by their total.
    fn sort(&mut self, measure: Measure) {
        let key = |sample: &Sample| {
            let largest = sample.shares.iter().copied().fold(0.0, f64::max);
            match measure {
                Measure::Shares => (sample.shares.iter().position(|&share| share == largest), -largest),
                Measure::Counts => (None, -sample.total),
            }
        };
        for (_, samples) in &mut self.groups {
            samples.sort_by(|a, b| key(a).0.cmp(&key(b).0).then(key(a).1.total_cmp(&key(b).1)));
        }
    }

    /// Returns their height. They stand upright unless every one fits over its bars.
    fn draw_group_names(&self, svg: &mut Svg, areas: &[Area]) -> f64 {
        if self.groups[0].0.is_empty() {
            return 0.0;
        }
        let font = Font::new(12.0, INK).bold();
        let name = |(name, samples): &(&str, Vec<Sample>)| {
            format!("{} ({})", shorten(name, 30), fixed(samples.len() as f64, 0))
        };
        let names = Vec::from_iter(
            self.groups.iter().map(name).zip(areas.iter().map(|area| (area.left + 0.5 * area.width, area.width))),
        );
        if names.iter().all(|(name, (_, width))| font.width_of(name) <= *width) {
            svg.texts(names.iter().map(|(name, (middle, _))| ((*middle, 14.0), name)), font.centred());
            return 8.0;
        }
        let font = Font::new(10.0, INK);
        let height = names.iter().map(|own| font.width_of(&own.0)).fold(0.0, f64::max);
        let mut places = Vec::from_iter(names.iter().map(|own| own.1.0));
        // Names of narrow groups are moved apart, first to the right and then back from the edge, and a line leads to each.
        (1..places.len()).for_each(|at| places[at] = places[at].max(places[at - 1] + 11.0));
        let mut edge = areas[areas.len() - 1].right().max(LEFT + 11.0 * places.len() as f64) + 11.0;
        for place in places.iter_mut().rev() {
            edge = place.min(edge - 11.0);
            *place = edge;
        }
        svg.texts(names.iter().zip(&places).map(|(own, x)| ((x + 3.5, height), &own.0)), font.upright());
        svg.lines(
            names.iter().zip(&places).map(|(own, &x)| [(x, height + 3.0), (own.1.0, height + 13.0)]),
            MUTED,
            0.7,
            1.0,
        );
        height + 4.0
    }

    fn draw_axis(&self, svg: &mut Svg, area: Area, ceiling: Option<f64>) {
        let (mut scale, noun) =
            (Scale::linear([0.0, ceiling.unwrap_or(100.0)].into_iter(), 0.0, 5.0), self.cohort.noun(self.block));
        let label = match ceiling {
            Some(_) => format!("Number of {noun}s"),
            None if self.cohort.report.kind == Kind::Patients => "Share of a patient".into(),
            None => format!("Share of {noun}s"),
        };
        scale.ticks.iter_mut().filter(|_| ceiling.is_none()).for_each(|tick| tick.1 += " %");
        draw_value_axis(svg, area, &scale);
        svg.text((12.0, area.top + 0.5 * area.height), &label, Font::new(12.0, INK).centred().upright());
    }

    fn draw_bars(&self, svg: &mut Svg, area: Area, samples: &[Sample], ceiling: Option<f64>) {
        let count = samples.len().min(area.width as usize).max(1);
        let (pitch, bars) = (area.width / count as f64, 0..count);
        let bars =
            Vec::from_iter(bars.map(|bar| &samples[bar * samples.len() / count..(bar + 1) * samples.len() / count]));
        let height = |sample: &Sample| area.height * ceiling.map_or(1.0, |ceiling| (sample.total / ceiling).min(1.0));
        let colours = self.stacked.iter().map(|&component| &*self.cohort.colours[component]).chain([OTHERS]);
        let mut layers = Vec::from_iter(colours.enumerate());
        // Each layer is filled down to the base, the tallest first, so that no seam shows between two.
        layers.reverse();
        for (layer, colour) in layers {
            let top = |bar: &&[Sample]| {
                let heights =
                    bar.iter().map(|sample| height(sample) * sample.shares[..=layer].iter().sum::<f64>().min(1.0));
                area.bottom() - heights.sum::<f64>() / bar.len() as f64
            };
            svg.steps(area, bars.iter().map(top), colour);
        }
        let edges = (1..count).filter(|_| pitch >= 6.0).map(|bar| area.left + bar as f64 * pitch);
        svg.lines(edges.map(|x| [(x, area.top), (x, area.bottom())]), "white", 1.0, 1.0);
        let is_cut = |bar: &[Sample]| ceiling.is_some_and(|ceiling| bar[0].total > ceiling);
        for (at, bar) in bars.iter().enumerate().filter(|(_, bar)| is_cut(bar)) {
            let x = area.left + (at as f64 + 0.5) * pitch;
            svg.triangle((x, area.top - 4.0), 3.0, INK);
            if pitch >= PITCH_FOR_TOTALS {
                svg.text((x, area.top - 9.0), &compact(bar[0].total), Font::new(9.0, INK).centred());
            }
        }
    }

    /// Returns their height.
    fn draw_names(&self, svg: &mut Svg, areas: &[Area]) -> f64 {
        let (font, pitch, mut names) = (Font::new(10.0, INK), self.pitch(), Vec::new());
        for ((_, samples), area) in self.groups.iter().zip(areas) {
            let place = |at: usize| (area.left + (at as f64 + 0.5) * pitch + 3.5, area.bottom() + 5.0);
            names.extend(samples.iter().enumerate().map(|(at, sample)| (place(at), ending_of(sample.name))));
        }
        let height = names.iter().map(|name| font.width_of(&name.1)).fold(0.0, f64::max);
        svg.texts(names, font.upright().ending());
        height
    }

    fn legend(&self) -> Vec<(String, &str)> {
        let Cohort { shares, colours, .. } = self.cohort;
        let entry = |&at: &usize| {
            let brief = self.cohort.card(at).map(in_brief).filter(|brief| !brief.is_empty());
            let brief = brief.map_or(String::new(), |brief| format!(": {}", shorten(&brief, 48)));
            (format!("{}{brief} ({})", shorten(&self.cohort.marked(at), 24), percent(shares[at])), &*colours[at])
        };
        let rest: f64 =
            self.block.components.clone().filter(|at| !self.stacked.contains(at)).map(|at| shares[at]).sum();
        self.stacked
            .iter()
            .map(entry)
            .chain((rest > 0.0).then(|| (format!("others ({})", percent(rest)), OTHERS)))
            .collect()
    }
}

/// Such as `950`, `114k` or `2.4M`.
fn compact(total: f64) -> String {
    let (size, unit) = [(1e9, "G"), (1e6, "M"), (1e3, "k")].into_iter().find(|own| total >= own.0).unwrap_or((1.0, ""));
    format!("{}{unit}", fixed(total / size, usize::from(size > 1.0 && total < 10.0 * size)))
}

/// Samples' names mostly differ at their ends.
fn ending_of(name: &str) -> String {
    shorten(&String::from_iter(name.chars().rev()), 28).chars().rev().collect()
}
