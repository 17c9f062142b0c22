//! The verdict on a fit with learned layers, whose chains need not share one mode.

use serde::{Deserialize, Serialize};

use crate::{Lengths, PatientSummary, Stop, Summary};

/// Above this R̂, chains differ by more than a longer run would mend.
const RHAT_OF_MODES: f64 = 1.2;

/// Fewer draws cannot show a trend.
const FEWEST_DRAWS: usize = 20;

/// Whether the chains agree on their predictions, and more sweeps would not change them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settling {
    /// Each reason why they have not settled, in words.
    pub faults: Vec<String>,
    /// Whether more sweeps may mend those: the predictions still change, or the run is too short to tell.
    pub needs_sweeps: bool,
    /// The sweeps that a run which is too short to tell still lacks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing_sweeps: Option<u64>,
}

impl Settling {
    /// The verdict on a run of so many `sweeps` and `draws`, if it is hardly longer than the `usual` warm-up.
    pub fn if_too_short(sweeps: u64, draws: usize, usual: Lengths) -> Option<Self> {
        let fewest = usual.warmup + FEWEST_DRAWS as u64;
        (sweeps < fewest || draws < FEWEST_DRAWS).then(|| Self {
            faults: vec![format!("It is too short to tell, which takes {fewest} sweeps and {FEWEST_DRAWS} draws")],
            needs_sweeps: true,
            missing_sweeps: Some(fewest.saturating_sub(sweeps)),
        })
    }

    /// Words those that are too large of three figures in nats: the change of the fit, the gap between the best chain and
    /// the worst, and the scatter among the chains for a typical `unit`, such as a sample.
    pub fn add_faults(&mut self, figures: [(bool, f64); 3], unit: &str) {
        let faults = [
            "The fit is still changing: its perplexity moved by".into(),
            "Some chains fit worse than others: their perplexities differ by".into(),
            format!("The chains predict differently: a typical {unit}'s perplexity varies among them by"),
        ];
        let failed = figures.into_iter().zip(faults).filter(|figure| figure.0.0);
        self.faults.extend(failed.map(|((_, nats), fault)| format!("{fault} {:.1} %", 100.0 * libm::expm1(nats))));
    }
}

/// How many of a learned layer's components the data use, and how many every chain finds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LayerSummary {
    /// Its number, from 1.
    pub layer: usize,
    /// The block whose own it is, if there are several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub block: Option<String>,
    /// Its width.
    pub components: usize,
    /// Those that hold more than a trace of the data.
    pub in_use: usize,
    /// Those that every chain finds.
    pub robust: usize,
    /// The mean share of a sample that those hold.
    pub robust_share: f64,
}

impl Summary {
    /// The first part of the verdict on a fit with learned layers, after the words `settled` or `not settled`.
    pub fn why_settled(&self) -> String {
        match (self.settled, self.chains) {
            (true, 1) => {
                "More sweeps would not change its predictions. One chain cannot show that others would agree.".into()
            }
            (true, chains) => {
                format!("Its {chains} chains agree on their predictions, and more sweeps would not change them.")
            }
            (false, _) => {
                let faults = self.settling.iter().flat_map(|settling| &settling.faults);
                format!("{}{}", String::from_iter(faults.map(|fault| format!("{fault}. "))), self.advice())
            }
        }
    }

    /// The second part: a sentence for each learned layer, and one on what to make of them.
    pub fn what_is_robust(&self) -> Vec<String> {
        if let Some(searches) = &self.searches {
            return vec![searches.finding()];
        }
        let of_layer = |&LayerSummary { layer, ref block, components, in_use, robust, robust_share }| {
            let name = format!("Layer {layer}{}", block.as_ref().map_or(String::new(), |block| format!(" in {block}")));
            let noun = if self.patients.is_some() && layer == 1 { "type" } else { "component" };
            let sample = if self.patients.is_some() { "patient" } else { "sample" };
            let plural = if components == 1 { "" } else { "s" };
            let used = format!(
                "{name}: {in_use} of {components} {noun}{plural} {} in use",
                if in_use == 1 { "is" } else { "are" }
            );
            match (self.chains, robust) {
                (1, _) => format!("{used}."),
                (_, 0) => format!("{used}, and none is robust."),
                (_, 1) => {
                    format!("{used}, and 1 is robust, with {:.0} % of an average {sample}.", 100.0 * robust_share)
                }
                _ => {
                    format!(
                        "{used}, and {robust} are robust, with {:.0} % of an average {sample}.",
                        100.0 * robust_share
                    )
                }
            }
        };
        let meaning = match self.chains {
            1 => "It takes several chains to tell which components are robust.",
            _ if self.learned_layers.iter().all(|layer| layer.robust >= layer.in_use) => {
                "Every chain finds the robust ones."
            }
            _ => "Every chain finds the robust ones. The others differ from chain to chain, so read them with care.",
        };
        let finding = self.patients.iter().map(PatientSummary::finding);
        finding.chain(self.learned_layers.iter().map(of_layer)).chain([meaning.into()]).collect()
    }

    /// What the strict rule says of a fit that has settled without converging.
    pub fn why_not_converged(&self) -> String {
        if let Some(searches) = &self.searches {
            return searches.why_not_converged();
        }
        let missed = self.deciding.as_ref().filter(|own| own.rhat > own.limit);
        let worst =
            missed.map_or(String::new(), |own| format!(" (R-hat {:.2}, where up to {} passes)", own.rhat, own.limit));
        format!(
            "The chains still differ in detail, as is usual{worst}, so it has not converged by the strict rule. Take the intervals in `parameters` as rough."
        )
    }

    /// The advice where it is not to sweep more.
    pub(super) fn advice_without_sweeps(&self) -> Option<&'static str> {
        let settling = self.settling.as_ref()?;
        if self.searches.is_some() && !settling.needs_sweeps {
            Some("More sweeps would not bring the searches together. More --chains make the intervals surer.")
        } else if self.settled && self.max_rhat.is_some_and(|rhat| rhat > RHAT_OF_MODES) {
            Some("More sweeps would not change its predictions, and seldom bring such chains into one mode.")
        } else if self.stop == Stop::Settled {
            Some(
                "Its predictions need no more sweeps. With --until converged, a run goes on until it meets the strict rule.",
            )
        } else if !self.settled && !settling.needs_sweeps {
            Some(
                "The chains have come to rest in different modes, so more sweeps are unlikely to help. \
                 Too few components can cause this: widen --layers.",
            )
        } else {
            None
        }
    }
}
