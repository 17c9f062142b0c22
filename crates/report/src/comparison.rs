//! A comparison of groups: what its page shows, and its findings in words.

use crate::figures::Figure;
use crate::number::fixed;
use crate::{Interval, Kind};

/// The outcomes, in the order by which an effect numbers them.
pub(crate) const OUTCOMES: [&str; 3] = ["share", "presence", "burden"];
pub(crate) const BURDEN: usize = 2;

/// All that the report of a comparison shows.
#[derive(Clone, Debug, Default)]
pub struct ComparisonPage {
    /// The kind of run whose samples are compared.
    pub kind: Kind,
    /// The column by which they are.
    pub label: String,
    /// Its levels, the reference first. A number has none.
    pub levels: Vec<String>,
    /// Labels and values.
    pub facts: Vec<(String, String)>,
    /// What the reader should know.
    pub notices: Vec<String>,
    /// The share above which a component is present, if the run makes no calls.
    pub present_share: Option<f32>,
    /// The title of each set of components whose shares sum to 1.
    pub parts: Vec<String>,
    /// The components, and then the processes.
    pub components: Vec<ComparedComponent>,
    /// Their effects.
    pub effects: Vec<ComparedEffect>,
    /// The groups to draw side by side.
    pub groups: Vec<ComparedGroup>,
}

/// A component, or a process of several.
#[derive(Clone, Debug, Default)]
pub struct ComparedComponent {
    /// Its name.
    pub name: String,
    /// A few words on it, or none.
    pub description: String,
    /// Its place in [`ComparisonPage::parts`]. A process has none.
    pub part: Option<usize>,
    /// Whether the run finds it in any one sample.
    pub is_found: bool,
    /// The run's estimate of its share of each sample.
    pub shares: Vec<f32>,
}

/// One difference.
#[derive(Clone, Copy, Debug)]
pub struct ComparedEffect {
    /// The place of its level after the reference, or 0 for a number.
    pub term: usize,
    /// Its place in [`ComparisonPage::components`].
    pub component: usize,
    /// 0 for the share, 1 for the presence and 2 for the burden.
    pub outcome: usize,
    /// With its 95 % interval.
    pub estimate: Interval,
    /// The lowest false discovery rate at which it would be flagged.
    pub q_value: f64,
    /// Whether it is.
    pub flagged: bool,
}

/// Some of the samples.
#[derive(Clone, Debug)]
pub struct ComparedGroup {
    /// Its level, or its range.
    pub name: String,
    /// Their places in [`ComparedComponent::shares`].
    pub samples: Vec<usize>,
}

impl ComparedComponent {
    pub(crate) fn mean_in(&self, samples: impl ExactSizeIterator<Item = usize>) -> f64 {
        let count = samples.len().max(1) as f64;
        samples.filter_map(|sample| self.shares.get(sample)).map(|&share| f64::from(share)).sum::<f64>() / count
    }

    pub(crate) fn mean(&self) -> f64 {
        self.mean_in(0..self.shares.len())
    }
}

impl ComparedEffect {
    /// The estimate and the ends of its interval, in percentage points or in counts.
    pub(crate) fn in_units(&self) -> [f64; 3] {
        let Interval { value, low, high } = self.estimate;
        [value, low, high].map(|own| if self.outcome == BURDEN { own } else { 100.0 * own })
    }

    /// The same times `sign`, to the second digit of the interval's width.
    pub(crate) fn texts(&self, sign: f64) -> [String; 3] {
        let [value, low, high] = self.in_units().map(|own| sign * own);
        let decimals = (1.0 - libm::log10((high - low).abs()).floor()).clamp(0.0, 12.0) as usize;
        [value, low.min(high), low.max(high)].map(|own| fixed(own, decimals))
    }
}

impl ComparisonPage {
    /// The page, as one HTML file that makes no request.
    pub fn render(&self) -> String {
        crate::page::comparison::render(self)
    }

    /// The effects of each term, and then the groups' shares.
    pub fn figures(&self) -> Vec<Figure> {
        crate::page::comparison::figures(self)
    }

    /// A sentence for each flagged effect, term by term. Components with the clearest effects come first.
    pub fn sentences(&self) -> Vec<String> {
        let mut flagged = Vec::from_iter(self.effects.iter().filter(|effect| effect.flagged));
        let mut clearest = std::collections::HashMap::new();
        for effect in &flagged {
            let least = clearest.entry((effect.term, effect.component)).or_insert(effect.q_value);
            *least = effect.q_value.min(*least);
        }
        let key = |own: &ComparedEffect| clearest[&(own.term, own.component)];
        flagged.sort_by(|a, b| a.term.cmp(&b.term).then(key(a).total_cmp(&key(b))));
        flagged.into_iter().filter_map(|effect| self.sentence(effect)).collect()
    }

    fn sentence(&self, effect: &ComparedEffect) -> Option<String> {
        let (component, label, [_, sample, _, count]) =
            (self.components.get(effect.component)?, &self.label, self.kind.words());
        let subject = match (component.part, &*component.description) {
            (None, members) => format!("process {} ({members})", component.name),
            (_, "") => component.name.clone(),
            (_, description) => format!("{} ({description})", component.name),
        };
        let rises = effect.estimate.value > 0.0;
        let [value, low, high] = effect.texts(if rises { 1.0 } else { -1.0 });
        let (larger, more) = if rises { ("larger", "more") } else { ("smaller", "fewer") };
        let (change, amount) = match effect.outcome {
            0 => (format!("has a {larger} share"), format!("{value} percentage points")),
            1 => (format!("is present in {more} of the {sample}s"), format!("{value} percentage points")),
            _ => (format!("makes {more} {count}s"), format!("{value} in a {sample}")),
        };
        let contrast = match self.levels.get(effect.term + 1) {
            Some(level) => format!("where {label} is {level} than where it is {}: by {amount}", self.levels[0]),
            None => format!("as {label} rises: by {amount} for each unit"),
        };
        let finding = format!("{change} {contrast} (95 % interval {low} to {high})");
        Some(match component.is_found {
            true => format!("{}{subject} {finding}.", if component.part.is_none() { "The " } else { "" }),
            false => format!(
                "Something that resembles {}{subject} {finding}. No one {sample} shows it clearly, so doubt the name.",
                if component.part.is_none() { "the " } else { "" }
            ),
        })
    }
}
