//! What is made of a discovery's draws: its verdict, its notices, its prior and its report.

use mbn_data::{Dataset, Matrix, Signatures};
use mbn_inference::{
    Calls, EXPOSURES, Fit, Kernel, Key, LOOSE_RHAT, Lengths, Model, Observer, Posterior, Prior, Result, SearchSummary,
    Settling, Snapshot, Store, Summary, Verdict,
};
use mbn_report::{Annotations, Interval, Kind, Layer, LearnedComponent, Report};

use super::agreement::{Findings, Found};
use super::kernel::CARRIERS;
use super::matches::{Decision, Match};
use super::model::LENGTHS;
use super::tables::{DECOMPOSED, SIGNATURES, SPECTRA, SUMMARY};
use crate::adaptive::LN_PRECISION;
use crate::calls::AcrossSearches;
use crate::laws::Normal;
use crate::prior::{KnownSignature, PriorGroup};
use crate::{Adaptive, AdaptivePrior};

/// With fewer tumours, or fewer mutations in a channel, signatures that occur together cannot be told apart.
const FEW_TUMOURS: usize = 30;
const FEW_IN_A_CHANNEL: u64 = 50;
/// The searches' agreement is given for shares above this.
const NOTABLE_SHARE: f64 = 0.05;
const MOST_NAMED: usize = 5;

/// The model of draws over a catalogue that ends with the robust ones of some [`Findings`].
///
/// Those of a [`Discovery`](super::Discovery) are its searches' own. Any others come from an attribution to that catalogue.
pub struct Discovered {
    pub(super) attribution: Adaptive,
    pub(super) findings: Findings,
    /// The catalogue that they are compared with, and how each compares.
    pub(super) reference: Option<Signatures>,
    pub(super) matches: Vec<Match>,
    calls: AcrossSearches,
}

/// What the tumours have of a found signature.
#[derive(Default)]
pub(super) struct Carried {
    pub share: f64,
    /// Those in which it is called, from its largest share down.
    pub tumours: Vec<(String, f64)>,
}

impl Carried {
    /// Whether one tumour has most of all that the signature has.
    pub fn rests_on_one(&self) -> bool {
        let weight = |carrier: &(String, f64)| carrier.1 * carrier.1;
        self.tumours.first().is_none_or(|first| weight(first) > 0.9 * self.tumours.iter().map(weight).sum::<f64>())
    }
}

impl Discovered {
    /// The result tables that it adds to those of [`Adaptive`].
    pub const TABLES: &[&str] = &[SIGNATURES, SUMMARY, SPECTRA, DECOMPOSED];

    /// `attribution` is over the data of [`Findings::added_to`], and the `reference` over the same channels.
    pub fn new(attribution: Adaptive, findings: Findings, reference: Option<Signatures>) -> Result<Self> {
        let matches =
            super::agreement::matches(&findings.signatures, reference.as_ref(), &attribution.class().block.features)?;
        Ok(Self { calls: AcrossSearches(attribution.rule), attribution, findings, reference, matches })
    }

    /// The data of a discovery, with the catalogue that its prior passes on. What is unassigned is no signature, and would not be
    /// the same in other tumours, so it stays only if nothing else is there.
    pub fn without_unassigned(data: &Dataset) -> Result<Dataset> {
        let mut block = data.only_block()?.clone();
        block.catalogue = block.catalogue.map(|all| {
            let (mut names, channels) = (all.names.clone(), all.weights.width());
            names.truncate((names.len() - 1).max(1));
            let mut weights = Matrix::filled(names.len(), channels, 0.0);
            weights.values_mut().copy_from_slice(&all.weights.values()[..names.len() * channels]);
            Signatures { title: all.title.clone(), names, weights }.into()
        });
        Ok(data.with_blocks(vec![block])?)
    }

    fn is_across_searches(&self) -> bool {
        !self.findings.unassigned.is_empty()
    }

    /// The signatures that were given.
    pub(super) fn known(&self) -> usize {
        self.attribution.class().names().len() - self.findings.robust().len() - usize::from(self.is_across_searches())
    }

    /// Each signature's mean share of the tumours that have mutations.
    fn shares(&self, means: &[f64]) -> Vec<f64> {
        let (class, width) = (self.attribution.class(), self.attribution.class().names().len());
        let tumours = class.block.train.totals().iter().filter(|&&total| total > 0).count().max(1) as f64;
        (0..width).map(|at| means.iter().skip(at).step_by(width).sum::<f64>() / tumours).collect()
    }

    /// For each found signature. One that is not robust has its part of what is unassigned.
    pub(super) fn carried(&self, samples: &[String], store: &dyn Store) -> Result<Vec<Carried>> {
        let (width, robust) = (self.attribution.class().names().len(), self.findings.robust().len());
        let table = store.read_table(EXPOSURES, &["mean", "present"], samples.len() * width)?;
        let (means, present) = (table.numbers("mean")?, table.numbers("present")?);
        let (shares, others) = (self.shares(&means), &self.findings.signatures[robust..]);
        let of_robust = |signature: usize| {
            let cells = samples.iter().zip((signature..means.len()).step_by(width));
            let mut tumours =
                Vec::from_iter(cells.filter(|cell| present[cell.1] > 0.0).map(|(name, at)| (name.clone(), means[at])));
            tumours.sort_by(|a, b| b.1.total_cmp(&a.1));
            Carried { share: shares[signature], tumours }
        };
        let unassigned = shares.get(self.known() + robust).copied().unwrap_or_default();
        let scale = unassigned / others.iter().map(|found| found.share).sum::<f64>().max(f64::MIN_POSITIVE);
        let of_others = others.iter().map(|found| Carried { share: scale * found.share, tumours: Vec::new() });
        Ok((self.known()..self.known() + robust).map(of_robust).chain(of_others).collect())
    }

    fn note(&self, at: usize, found: &Found, carried: &Carried) -> String {
        let tumours = found.is_robust.then(|| match carried.rests_on_one() {
            true => "RESTS ON ONE TUMOUR".into(),
            false => format!("in {} tumours", carried.tumours.len()),
        });
        let decision = self.matches.get(at).zip(self.reference.as_ref()).map(|(own, reference)| {
            let (nearest, cosine) = (&reference.names[own.nearest], own.deciding_cosine());
            let cause = if own.cause == "unknown" { String::new() } else { format!(": {}", own.cause) };
            match own.decision {
                Decision::Known => format!("is {nearest} ({cosine:.2}){cause}"),
                Decision::Mixture => format!("is {} ({cosine:.2}){cause}", own.mixture),
                Decision::New => format!("NEW · nearest {nearest} ({:.2}), best mixture {cosine:.2}", own.cosine),
            }
        });
        let searches = format!("{} of {} searches", found.chains, self.findings.chains);
        Vec::from_iter([Some(searches), tumours, decision].into_iter().flatten()).join(" · ")
    }

    /// Each signature has the prevalence and the law of shares that the draws show.
    fn prior_of_draws(&self, posterior: &Posterior) -> Result<AdaptivePrior> {
        let (class, ln_precision) = (self.attribution.class(), posterior.mean(LN_PRECISION)?.values()[0]);
        let (priors, tumours) = (class.priors(), class.block.train.totals().iter().filter(|&&total| total > 0).count());
        let mut prior =
            class.prior_at(priors, &[priors.central_population()], &class.adapted(Some(posterior))?, ln_precision);
        prior.groups = vec![PriorGroup { tissue: None, share: 1.0 }];
        for (at, (signature, sums)) in prior.signatures.iter_mut().zip(posterior.mean(CARRIERS)?.rows()).enumerate() {
            // One more carrier, of the usual share, keeps the law of a signature that no tumour has.
            let (usual, count) = (priors.groups[0].ln_shares[at], sums[0] + 1.0);
            let mean = (sums[1] + usual.mean) / count;
            let variance = (sums[2] + usual.mean * usual.mean + usual.sd() * usual.sd()) / count - mean * mean;
            let prevalence = (sums[0] + 0.1) / (tumours as f64 + 0.2);
            signature.laws = vec![KnownSignature::law(prevalence, Normal::new(mean, variance.max(0.01).sqrt()))];
        }
        // It has the signatures of `without_unassigned`.
        prior.signatures.truncate((prior.signatures.len() - 1).max(1));
        Ok(prior)
    }
}

impl Model for Discovered {
    fn describe(&self, components: &[usize]) -> String {
        let (searches, attribution) = (self.findings.chains, self.attribution.describe(components));
        match self.is_across_searches() {
            true => format!("{searches} independent searches, each with signatures of its own"),
            false => format!("{searches} independent searches, and then the {attribution}"),
        }
    }

    fn start<'a>(&'a self, data: &'a Dataset, key: Key) -> Result<Box<dyn Kernel + 'a>> {
        self.attribution.start(data, key)
    }

    fn resume<'a>(&'a self, data: &'a Dataset, state: &Snapshot) -> Result<Box<dyn Kernel + 'a>> {
        self.attribution.resume(data, state)
    }

    fn default_lengths(&self) -> Lengths {
        if self.is_across_searches() { LENGTHS } else { self.attribution.default_lengths() }
    }

    fn most_extension(&self) -> u64 {
        self.attribution.most_extension()
    }

    fn tunes_by_sample(&self) -> bool {
        !self.is_across_searches()
    }

    fn judge(&self, posterior: &Posterior) -> Verdict {
        self.attribution.judge(posterior)
    }

    fn judge_predictions(&self, posterior: &Posterior, sweeps: u64, thin: u64) -> Option<Settling> {
        let total = posterior.data().train_total().max(1) as f64;
        let trace =
            |chain| Vec::from_iter(posterior.own_parameter(chain, 0).iter().map(|ln_likelihood| ln_likelihood / total));
        // Each of a tumour's own signatures fits its counts a little better, and predicts them no better.
        let slack = 10.0 * posterior.data().samples().len() as f64 / total;
        let judge = || {
            Settling::of_traces(
                &Vec::from_iter((0..posterior.chains()).map(trace)),
                sweeps as f64 / thin as f64,
                slack,
                0.0,
            )
        };
        self.is_across_searches()
            .then(|| Settling::if_too_short(sweeps, posterior.draws(), LENGTHS).unwrap_or_else(judge))
    }

    fn stops_once_settled(&self) -> bool {
        self.is_across_searches()
    }

    fn add_to_summary(&self, store: &dyn Store, summary: &mut Summary) -> Result<()> {
        let table = store.read_table(EXPOSURES, &["mean", "rhat"], usize::MAX)?;
        let (means, rhats) = (table.numbers("mean")?, table.numbers("rhat")?);
        let notable = Vec::from_iter(means.iter().zip(rhats).filter(|own| *own.0 > NOTABLE_SHARE).map(|own| own.1));
        summary.searches = self.is_across_searches().then(|| {
            let disputed =
                notable.iter().filter(|&&rhat| rhat > LOOSE_RHAT).count() as f64 / notable.len().max(1) as f64;
            SearchSummary::new(self.findings.robust().len(), self.shares(&means).pop().unwrap_or_default(), disputed)
        });
        Ok(())
    }

    fn calls(&self) -> Option<&dyn Calls> {
        if self.is_across_searches() { Some(&self.calls) } else { self.attribution.calls() }
    }

    fn spectra(&self, data: &Dataset, posterior: Option<&Posterior>) -> Result<Option<Matrix>> {
        self.attribution.spectra(data, posterior)
    }

    fn prior(&self, posterior: &Posterior) -> Result<Option<Prior>> {
        match self.is_across_searches() {
            true => Prior::of(AdaptivePrior::KIND, &self.prior_of_draws(posterior)?).map(Some),
            false => self.attribution.prior(posterior),
        }
    }

    fn write_tables(
        &self,
        data: &Dataset,
        posterior: Option<&Posterior>,
        store: &dyn Store,
        observer: &dyn Observer,
    ) -> Result<()> {
        self.attribution.write_tables(data, posterior, store, observer)?;
        self.write_signatures(store)?;
        self.write_summary(data.samples(), store)?;
        let posterior = posterior.filter(|_| self.reference.is_some());
        posterior.map_or(Ok(()), |posterior| self.write_decomposed(posterior, store, observer))
    }

    fn notices(&self, fit: &Fit) -> Result<Vec<String>> {
        let (class, robust) = (self.attribution.class(), self.findings.robust());
        let (others, has_known) = (
            self.findings.signatures.len() - robust.len(),
            class.names()[..self.known()] != ["pooled"] && self.known() > 0,
        );
        let mut notices = vec![match (robust.len(), has_known) {
            (0, true) => "found no new signature: the catalogue explains this cohort, within the usual misfit".into(),
            (0, false) => "warning: the searches agree on no signature".into(),
            (1, _) => "found 1 signature on which the searches agree; see signatures.tsv".into(),
            (count, _) => format!("found {count} signatures on which the searches agree; see signatures.tsv"),
        }];
        let count = |decision| self.matches.iter().take(robust.len()).filter(|own| own.decision == decision).count();
        notices.extend(self.reference.as_ref().filter(|_| !robust.is_empty()).map(|reference| {
            let [known, mixtures, new] = [Decision::Known, Decision::Mixture, Decision::New].map(count);
            format!(
                "beside {}: {known} known, {mixtures} mixed from known ones, {new} new; see discovered.tsv",
                reference.title
            )
        }));
        notices
            .extend((others > 0).then(|| {
                format!("{others} more did not recur, or are too uncertain; discovered.tsv lists them apart")
            }));
        let (totals, mutations) = (class.block.train.totals(), class.block.train.total());
        let tumours = totals.iter().filter(|&&total| total > 0).count();
        // Searches that each find more signatures than half the tumours are describing single tumours.
        let found =
            self.findings.signatures.iter().map(|found| found.chains).sum::<usize>() / self.findings.chains.max(1);
        if tumours < FEW_TUMOURS.max(2 * found) || mutations < FEW_IN_A_CHANNEL * class.block.features.len() as u64 {
            notices.push(format!(
                "warning: {tumours} tumours with {mutations} mutations are too few to tell signatures apart. What was found may \
                 be blends of several, and rare ones are missed"
            ));
        }
        let alone = robust.iter().zip(self.carried(fit.data.samples(), fit.store)?).filter(|own| own.1.rests_on_one());
        let mut alone = Vec::from_iter(alone.map(|(found, carried)| {
            format!("{} ({})", found.name, carried.tumours.first().map_or("no tumour for certain", |own| &own.0))
        }));
        let more = alone.split_off(MOST_NAMED.min(alone.len())).len();
        alone.extend((more > 0).then(|| format!("and {more} more")));
        notices.extend((!alone.is_empty()).then(|| {
            format!(
                "warning: a signature that rests on a single tumour may be a blend or an artefact: {}",
                alone.join(", ")
            )
        }));
        let width = class.names().len();
        notices.extend(if self.is_across_searches() {
            class.warnings(fit, 0..width, width)
        } else {
            self.attribution.notices(fit)
        }?);
        Ok(notices)
    }

    fn add_to_report(&self, fit: &Fit, report: &mut Report) -> Result<()> {
        let carried = self.carried(fit.data.samples(), fit.store)?;
        let component = |(at, (found, carried)): (usize, (&Found, &Carried))| {
            let weights = found.spectrum.iter().zip(&found.low).zip(&found.high);
            let mut explained = Vec::new();
            if let Some((reference, own)) = self.reference.as_ref().zip(self.matches.get(at)) {
                let parts =
                    if own.decision == Decision::Mixture { own.parts.clone() } else { vec![(own.nearest, 1.0)] };
                let weight = |channel| {
                    parts.iter().map(|&(place, part)| part * reference.weights.row(place)[channel]).sum::<f64>()
                };
                explained = (0..found.spectrum.len()).map(weight).map(Interval::from).collect();
            }
            LearnedComponent {
                name: found.name.clone(),
                loading: carried.share,
                robust: Some(found.is_robust),
                note: self.note(at, found, carried),
                weights: weights.map(|((&value, &low), &high)| Interval { value, low, high }).collect(),
                spectrum: explained,
                ..LearnedComponent::default()
            }
        };
        let components = self.findings.signatures.iter().zip(&carried).enumerate().map(component).collect();
        let features = report.features.clone();
        report.layers.push(Layer { title: "Signatures found".into(), units: features.clone(), features, components });
        report.kind = Kind::Discover;
        Ok(())
    }

    fn annotate(&self, annotations: &mut Annotations) {
        let found = self.matches.iter().take(self.findings.robust().len());
        annotations.causes.iter_mut().skip(self.known()).zip(found).for_each(|(cause, own)| *cause = own.cause.into());
        let Some(reference) = &self.reference else { return };
        let known = self.findings.robust().iter().zip(&self.matches).filter(|own| own.1.decision == Decision::Known);
        for (found, name) in known.map(|(found, own)| (found, &reference.names[own.nearest])) {
            // Two with one colour could not be told apart.
            if !self.attribution.class().names().contains(name) && annotations.known_as.iter().all(|own| own.1 != *name)
            {
                annotations.known_as.push((found.name.clone(), name.clone()));
            }
        }
    }
}
