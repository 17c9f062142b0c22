//! Which figures a run has, and what each is called.

use super::activities::{Activities, Measure};
use super::figure::{Figure, paged};
use super::grouping::Group;
use super::{component_rows, profiles, sample, signatures, survival_curves, topics, traces, tree};
use crate::card::{branches, in_use_by_layer};
use crate::cohort::Cohort;
use crate::colours::UNASSIGNED;
use crate::{Annotations, Block, Kind, Layer, LearnedComponent, Report};

/// One figure holds at most so many, which fill a page.
const SIGNATURES_IN_A_FIGURE: usize = 16;
const ROWS_IN_A_FIGURE: usize = 8;
const CARDS_IN_A_FIGURE: usize = 30;
const LINES_IN_A_FIGURE: usize = 40;

/// Without calls, a catalogue's signature is drawn from this share of the cohort.
const LEAST_DRAWN: f64 = 0.01;

const NOT_ROBUST: &str = "One marked * is not robust: not every chain found it.";

/// The figures of a report, each with its title, legend and caption.
///
/// ```
/// use mbn_report::figures::Figures;
/// use mbn_report::{Annotations, Exposure, Report, Sample};
///
/// let exposures = vec![Exposure { mean: 1.0, low: 1.0, high: 1.0, call: None }];
/// let samples = vec![Sample { name: "first".into(), total: 9, exposures, ..Sample::default() }];
/// let (report, annotations) = (Report { components: vec!["C1".into()], samples, ..Report::default() }, Annotations::default());
/// let figures = Figures::new(&report, &annotations).of_cohort(None);
/// assert!(figures[0].name == "activities-shares" && figures[0].svg().contains("C1 (100.0 %)"));
/// ```
pub struct Figures<'a>(pub(crate) Cohort<'a>);

impl<'a> Figures<'a> {
    #[allow(missing_docs)]
    pub fn new(report: &'a Report, annotations: &'a Annotations) -> Self {
        Self(Cohort::new(report, annotations))
    }

    /// All but those of single samples. The activities are drawn `by` the groups of a named column, if one is given.
    pub fn of_cohort(&self, by: Option<(&str, &[Group])>) -> Vec<Figure> {
        let layers = self.0.report.layers.iter().flat_map(|layer| {
            let robust = Vec::from_iter(layer.components.iter().filter(|own| own.robust != Some(false)));
            let shown = if robust.is_empty() { Vec::from_iter(&layer.components) } else { robust };
            paged(&shown, ROWS_IN_A_FIGURE, |shown| self.layer(layer, shown))
        });
        let topics = in_use_by_layer(&self.0.annotations.cards).into_iter().flat_map(|(layer, _)| self.topics(layer));
        let mut figures = self.activities(by);
        figures.extend(self.signatures().into_iter().chain(layers).chain(topics).chain(self.tree()));
        figures.extend(self.profiles().into_iter().chain(self.survival()).chain(self.traces()));
        figures
    }

    /// The spectrum, the fit and the shares of the sample at this place.
    ///
    /// # Panics
    /// If the report has no such sample.
    pub fn of_sample(&self, place: usize) -> Figure {
        let own = &self.0.report.samples[place];
        self.figure(own.name.clone(), own.name.clone(), sample::caption(&self.0, own), sample::draw(&self.0, own))
    }

    fn figure(&self, name: String, title: String, caption: String, drawing: String) -> Figure {
        Figure { name, title, caption: caption.trim_end().to_owned() + self.0.caveat(), drawing }
    }

    /// What a figure's name and its title add, where there are several blocks.
    fn of_block(&self, block: &Block) -> [String; 2] {
        if self.0.blocks.len() > 1 {
            [format!("-{}", block.name), format!(": {}", block.name)]
        } else {
            Default::default()
        }
    }

    fn activities(&self, by: Option<(&str, &[Group])>) -> Vec<Figure> {
        let (cohort, [_, sample, component, _]) = (&self.0, self.0.report.kind.words());
        let everyone = [Group { name: String::new(), samples: (0..cohort.report.samples.len()).collect() }];
        let [by_name, by_title] =
            by.map(|(column, _)| [format!("-by-{column}"), format!(", by {column}")]).unwrap_or_default();
        let mut figures = Vec::new();
        for (block, stacked) in cohort.blocks.iter().zip(cohort.stacked()) {
            let mut activities = Activities::new(cohort, block, &stacked, by.map_or(&everyone, |by| by.1));
            let ([in_name, in_title], noun) = (self.of_block(block), cohort.noun(block));
            let measures = [
                (Measure::Shares, "shares", format!("Each {component}'s share of each {sample}")),
                (Measure::Counts, "counts", format!("Each {component}'s {noun}s in each {sample}")),
            ];
            // A patient's total is only the number of known cells.
            let drawn = if activities.is_empty() { 0 } else { 2 - usize::from(cohort.report.kind == Kind::Patients) };
            for (measure, name, title) in measures.into_iter().take(drawn) {
                let (name, title) =
                    (format!("activities-{name}{in_name}{by_name}"), format!("{title}{by_title}{in_title}"));
                figures.push(self.figure(name, title, activities.caption(measure), activities.draw(measure)));
            }
        }
        figures
    }

    /// A discovery's own signatures are a layer, and a learned component has a card.
    fn signatures(&self) -> Vec<Figure> {
        let cohort = &self.0;
        let is_found = |&at: &usize| {
            cohort
                .report
                .layers
                .iter()
                .flat_map(|layer| &layer.components)
                .any(|own| own.name == cohort.report.components[at])
        };
        let is_drawn = |at: &usize| match cohort.has_calls {
            _ if !cohort.has_spectra || cohort.card(*at).is_some() || is_found(at) => false,
            _ if cohort.report.kind == Kind::Discover && cohort.report.components[*at] == UNASSIGNED.0 => false,
            true => cohort.is_called_anywhere(*at),
            false => cohort.shares[*at] >= LEAST_DRAWN,
        };
        let of_block = |block: &Block| {
            let (mut drawn, [in_name, in_title]) =
                (Vec::from_iter(block.components.clone().filter(is_drawn)), self.of_block(block));
            drawn.sort_by(|&a, &b| cohort.shares[b].total_cmp(&cohort.shares[a]));
            paged(&drawn, SIGNATURES_IN_A_FIGURE, |drawn| {
                let mut caption = "Bars are each signature's weights, which sum to one.".to_owned();
                if drawn.iter().any(|&at| cohort.adapted(at).is_some()) {
                    caption += " The model adapts them to real tumours, and rings are the catalogue's.";
                }
                caption += if cohort.causes().is_some() { " Causes are proposed, not proven." } else { "" };
                let title = if cohort.has_calls { "The signatures that are called" } else { "The largest signatures" };
                self.figure(
                    format!("signatures{in_name}"),
                    format!("{title}{in_title}"),
                    caption,
                    signatures::draw(cohort, block, drawn),
                )
            })
        };
        cohort.blocks.iter().flat_map(of_block).collect()
    }

    pub(crate) fn layer(&self, layer: &Layer, components: &[&LearnedComponent]) -> Figure {
        let title = if layer.title.is_empty() { "Learned components" } else { &layer.title };
        let has_ranges = components.iter().flat_map(|own| &own.weights).any(|own| own.low < own.high);
        let is_discovery = self.0.report.kind == Kind::Discover;
        let caption = [
            if has_ranges { "Bars are mean weights, and lines are 95 % ranges." } else { "Bars are mean weights." },
            if is_discovery { "" } else { " Members are named in orange." },
            match components.iter().any(|own| !own.spectrum.is_empty()) {
                true if is_discovery => {
                    " On the right is the signature or mixture of the catalogue that it is, or for a new one the nearest; cosines are in brackets."
                }
                true => " On the right is the spectrum that each one gives.",
                false => "",
            },
            match is_discovery {
                true => " The loading is its mean share of a tumour.",
                false => " The loading is its mean share of a sample, in the consensus of the chains.",
            },
        ];
        self.figure(
            title.to_lowercase().replace(' ', "-"),
            title.into(),
            caption.concat(),
            component_rows(layer, "", components),
        )
    }

    /// Types of patient have their profiles instead.
    pub(crate) fn topics(&self, layer: usize) -> Vec<Figure> {
        let (layers, [_, sample, ..]) = (in_use_by_layer(&self.0.annotations.cards), self.0.report.kind.words());
        let is_drawn = layer > 1 || self.0.annotations.profiles.is_none();
        let Some((_, cards)) = layers.iter().find(|own| own.0 == layer && is_drawn) else { return Vec::new() };
        let [in_name, in_title] =
            if layer > 1 { [format!("-layer{layer}"), format!(" of layer {layer}")] } else { Default::default() };
        paged(cards, CARDS_IN_A_FIGURE, |cards| {
            let has_pictures = cards.iter().flat_map(|card| &card.features).any(|own| !own.picture.is_empty());
            let caption = format!(
                "Each panel has a component's {}. After its name stands its share of an average {sample}. {}",
                if has_pictures { "weights, the largest in black" } else { "likeliest features, with their weights" },
                if cards.iter().any(|card| card.robust == Some(false)) { NOT_ROBUST } else { "" }
            );
            self.figure(format!("topics{in_name}"), format!("The components{in_title}"), caption, topics::draw(cards))
        })
    }

    pub(crate) fn tree(&self) -> Option<Figure> {
        let (cards, [_, sample, ..]) = (&self.0.annotations.cards, self.0.report.kind.words());
        let roots = Some(branches(cards)).filter(|roots| !roots.is_empty())?;
        let caption = format!(
            "Each component hangs from the one in the next layer that gives it most, by a line as thick as that weight. It may be \
             part of others too. After its name stands its share of an average {sample}. {}",
            if cards.iter().any(|card| card.in_use && card.robust == Some(false)) { NOT_ROBUST } else { "" }
        );
        Some(self.figure("tree".into(), "The tree of the layers".into(), caption, tree::draw(&roots)))
    }

    pub(crate) fn profiles(&self) -> Vec<Figure> {
        let Some(own) = &self.0.annotations.profiles else { return Vec::new() };
        let caption = format!(
            "What a patient who is wholly of one type looks like. Orange is above the cohort, and blue below it. Small figures are \
             95 % intervals; under a median level, they are the levels that the middle half of such patients have. Under a type's \
             name stands its share of an average patient. {}",
            if own.types.iter().any(|own| own.is_unsure) { NOT_ROBUST } else { "" }
        );
        paged(&own.lines, LINES_IN_A_FIGURE, |lines| {
            self.figure(
                "profiles".into(),
                "The types of patient".into(),
                caption.clone(),
                profiles::draw(&own.types, lines),
            )
        })
    }

    pub(crate) fn survival(&self) -> Vec<Figure> {
        let Some(own) = &self.0.annotations.profiles else { return Vec::new() };
        let caption = "The probability of having had no event by each time, for a patient who is wholly of one type, with its 95 % \
            interval. Grey is the Kaplan–Meier curve of the cohort. The times helped to form the types, so a difference between \
            these curves is no test of one.";
        let figures = own.survival.iter().map(|curves| {
            let (name, title) = (format!("survival-{}", curves.column), format!("Survival: {}", curves.column));
            self.figure(name, title, caption.into(), survival_curves(curves, &own.types))
        });
        figures.collect()
    }

    pub(crate) fn traces(&self) -> Option<Figure> {
        let drawn = Some(&self.0.report.traces).filter(|all| !all.is_empty())?;
        let caption = "Each line is one chain's kept draws. Chains that have converged overlap in one level band.";
        Some(self.figure("traces".into(), "Traces of the global quantities".into(), caption.into(), traces(drawn, 3)))
    }
}
