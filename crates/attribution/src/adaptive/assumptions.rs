//! The fixed priors of a run, all of which follow from its misfit and from any borrowed prior.

use libm::{exp, log1p, pow};
use mbn_models::Matrix;

use super::prior::KnownSignature;
use super::sizes::{self, Standing};
use super::state::{Group, Population};
use super::{AdaptivePrior, Misfit};
use crate::Catalogue;
use crate::lanes::LANES;
use crate::population::{LN_NOISE, Normal};

/// What is assumed of a signature that no prior knows.
const UNKNOWN_PREVALENCE: f64 = 0.1;
pub(super) const UNKNOWN_SPORADIC: f64 = 0.2;
/// A borrowed prevalence weighs as so many tumours.
const BORROWED_WEIGHT: f64 = 20.0;
/// At a level of 1: the toll, the lift over a channel's mean share, and the variance of ln ρ between tumours.
const TOLL: f64 = 2.7;
const LIFT: f64 = 0.3;
const PRECISION_VARIANCE: f64 = 1.8;
/// Groups form only if they, more than chance, say what to expect. So with several, sporadic occurrence is
/// this much rarer, and the toll is lower to make up for it.
const SPORADIC_IN_GROUPS: f64 = 0.4;
const TOLL_IN_GROUPS: f64 = 2.0;
/// The relative error of a large weight, in a spectrum that a prior has bent already and in one that none has.
const BENT_ERROR: f64 = 0.05;
const UNBENT_ERROR: f64 = 0.08;
/// Any other than a background errs by this part of that for each unit of its contrast, and by at least the second part.
const REACH: [f64; 2] = [0.4, 0.35];
/// A weight of so many times the mean one has twice the relative variance of a large one.
const SMALL_WEIGHT: f64 = 1.5;
/// How much a common signature narrows another's weight, by the square of its own over that.
const RIVALRY: f64 = 0.1;
const BACKGROUND_FRAGILITY: f64 = 0.25;
/// More tumours than this say little more about a spectrum, as their errors are not independent.
const TUMOURS_THAT_COUNT: f64 = 100.0;

#[derive(Clone)]
pub(super) struct Assumptions {
    pub misfit: Misfit,
    /// The channels, without the padding that every row here has.
    pub channels: usize,
    /// What each signature that is present costs a tumour, in log probability.
    pub toll: f64,
    /// The scatter's lift, as a share of a tumour.
    pub lift: f64,
    /// The prior of the population's ln ρ, and the variance of each tumour's around it.
    pub ln_precision: Normal,
    pub precision_variance: f64,
    /// Each spectrum's prior median, and the standard deviation of its logarithm.
    pub spectra: Matrix,
    pub widths: Matrix,
    /// Scaled so that a tumour's scores on them are standard normal.
    pub factors: Matrix,
    /// For each signature, the priors of the mean of its ln share, and of the logarithm of its deviation.
    pub sizes: Vec<[Normal; 2]>,
    /// For each group and signature, the beta prior of its prevalence.
    pub prevalence: Vec<Vec<[f64; 2]>>,
    /// The chance that each signature is in a tumour whatever the prevalence, before the toll.
    pub sporadic: Vec<f64>,
    /// How often each signature is proposed to go. A background seldom can. It does not change the target.
    pub fragility: Vec<f64>,
    /// The population, if it is held rather than learned.
    pub held: Option<Population>,
}

/// What a run takes from a prior.
#[derive(Clone, Copy)]
pub(super) struct Borrowed<'a> {
    pub prior: &'a AdaptivePrior,
    /// The prior's place for each channel.
    pub places: &'a [usize],
    pub names: &'a [String],
}

impl Borrowed<'_> {
    fn signature(&self, index: usize) -> Option<&KnownSignature> {
        self.prior.signature(&self.names[index])
    }
}

impl Assumptions {
    /// For a cohort of so many tumours, in so many groups.
    pub fn new(
        catalogue: &Catalogue,
        misfit: Misfit,
        borrowed: Option<Borrowed>,
        tumours: usize,
        groups: usize,
    ) -> Self {
        let (level, signatures, channels) = (misfit.level, catalogue.signatures(), catalogue.channels());
        let between = |plain: f64, real: f64| plain + level * (real - plain);
        let known = |index: usize| borrowed.as_ref().and_then(|from| Some((from.prior, from.signature(index)?)));
        let overall = |index| known(index).map_or(UNKNOWN_PREVALENCE, |(prior, own)| prior.overall(own));
        let is_background = |index| known(index).is_some_and(|known| known.1.is_background());
        let spectrum = |index: usize| &catalogue.spectrum(index)[..channels];
        let beta = |group: usize, index: usize| {
            let (weight, centre) = match known(index) {
                Some((_, own)) if own.prevalence.len() == groups => (BORROWED_WEIGHT, own.prevalence[group]),
                Some(_) => (BORROWED_WEIGHT, overall(index)),
                None => (2.0, UNKNOWN_PREVALENCE),
            };
            [between(0.2 + centre, 0.1 + weight * centre), between(0.5, 1.0 + weight * (1.0 - centre))]
        };
        let size = |index: usize| {
            sizes::prior(
                spectrum(index),
                if is_background(index) { Standing::Background } else { Standing::Ordinary },
                level,
            )
        };
        let (mut spectra, mut widths) =
            [(); 2].map(|()| Matrix::filled(signatures, catalogue.padded_channels(), 0.0)).into();
        for index in 0..signatures {
            let own = known(index).map(|known| known.1);
            let is_bent = own.is_some_and(|own| own.bend.iter().any(|&bend| bend != 0.0));
            // A flat signature that could bend far would become a second background, in every tumour.
            let reach = if is_background(index) {
                1.0
            } else {
                (REACH[0] * sizes::contrast(spectrum(index))).clamp(REACH[1], 1.0)
            };
            let carriers = tumours as f64 * (3.0 * overall(index)).clamp(0.1, 1.0);
            let discount = pow((carriers / TUMOURS_THAT_COUNT).max(1.0), 0.7);
            let error = level * reach * if is_bent { BENT_ERROR } else { UNBENT_ERROR };
            for (channel, &weight) in spectrum(index).iter().enumerate() {
                let bend = own.zip(borrowed).map_or(0.0, |(own, from)| own.bend[from.places[channel]]);
                let weight = floored(weight, level, channels);
                spectra.row_mut(index)[channel] = weight * exp(level * bend);
                let relative = 1.0 + SMALL_WEIGHT / (weight * channels as f64).max(1e-3);
                widths.row_mut(index)[channel] = log1p(error * error * relative).sqrt() / discount;
            }
        }
        let prevalences = Vec::from_iter((0..signatures).map(overall));
        for index in (0..signatures).filter(|&index| known(index).is_some()) {
            narrow_where_rivals_peak(&mut widths.row_mut(index)[..channels], index, &spectra, &prevalences);
        }
        let rarity = |index| if groups > 1 && !is_background(index) { SPORADIC_IN_GROUPS } else { 1.0 };
        let sporadic = |index| level * rarity(index) * known(index).map_or(UNKNOWN_SPORADIC, |known| known.1.sporadic);
        let fragility = |index| if is_background(index) { between(1.0, BACKGROUND_FRAGILITY) } else { 1.0 };
        let ln_precision = borrowed.map_or(LN_NOISE.mean, |from| from.prior.ln_precision);
        Self {
            misfit,
            channels,
            toll: level * if groups > 1 { TOLL_IN_GROUPS } else { TOLL },
            lift: LIFT * level / channels as f64,
            ln_precision: Normal { mean: ln_precision, variance: between(LN_NOISE.variance, 1.0) },
            precision_variance: between(0.1, PRECISION_VARIANCE),
            spectra,
            widths,
            factors: factors(borrowed.filter(|_| level > 0.0), level, catalogue.padded_channels()),
            sizes: (0..signatures).map(size).collect(),
            prevalence: (0..groups).map(|group| (0..signatures).map(|index| beta(group, index)).collect()).collect(),
            sporadic: (0..signatures).map(sporadic).collect(),
            fragility: (0..signatures).map(fragility).collect(),
            held: None,
        }
    }

    /// For tumours that each stand alone under the borrowed prior, which knows all their signatures.
    pub fn held(catalogue: &Catalogue, borrowed: Borrowed) -> Self {
        let prior = borrowed.prior;
        let mut assumptions = Self::new(catalogue, prior.misfit, Some(borrowed), 1, prior.group_shares.len());
        let known = || (0..catalogue.signatures()).filter_map(|index| borrowed.signature(index));
        let group = |(group, &share): (usize, &f64)| Group {
            share,
            prevalence: known().map(|own| own.prevalence[group]).collect(),
        };
        assumptions.held = Some(Population {
            groups: prior.group_shares.iter().enumerate().map(group).collect(),
            sizes: known().map(|own| Normal { mean: own.size[0], variance: own.size[1] * own.size[1] }).collect(),
            ..assumptions.central_population()
        });
        assumptions
    }

    pub fn signatures(&self) -> usize {
        self.sizes.len()
    }

    pub fn bends(&self) -> bool {
        self.misfit.level > 0.0
    }

    /// The population at the centre of its prior.
    pub fn central_population(&self) -> Population {
        let group = |priors: &Vec<[f64; 2]>| Group {
            share: 1.0 / self.prevalence.len() as f64,
            prevalence: priors.iter().map(|[present, absent]| present / (present + absent)).collect(),
        };
        let size =
            |[mean, ln_deviation]: &[Normal; 2]| Normal { mean: mean.mean, variance: exp(2.0 * ln_deviation.mean) };
        Population {
            spectra: self.spectra.clone(),
            groups: self.prevalence.iter().map(group).collect(),
            sizes: self.sizes.iter().map(size).collect(),
            ln_precision: self.ln_precision.mean,
        }
    }
}

/// A spectrum that could rise at the peaks of a common signature would take that signature's mutations.
fn narrow_where_rivals_peak(widths: &mut [f64], signature: usize, spectra: &Matrix, prevalences: &[f64]) {
    let least = 0.3 / widths.len() as f64;
    for (channel, (width, own)) in widths.iter_mut().zip(spectra.row(signature)).enumerate() {
        let rivals = spectra.rows().zip(prevalences).enumerate().filter(|rival| rival.0 != signature);
        let rivalry: f64 =
            rivals.map(|(_, (rival, prevalence))| prevalence * (rival[channel] / own.max(least)).powi(2)).sum();
        *width /= (1.0 + RIVALRY * rivalry).sqrt();
    }
}

/// Under misfit, a catalogue's zero is only a small number.
pub(super) fn floored(weight: f64, level: f64, channels: usize) -> f64 {
    weight.max(level * 1e-3 / channels as f64)
}

/// The borrowed factors, padded to whole vectors with rows of zeros.
fn factors(borrowed: Option<Borrowed>, level: f64, padded_channels: usize) -> Matrix {
    let count = borrowed.map_or(0, |from| from.prior.factors.len()).next_multiple_of(LANES);
    let mut factors = Matrix::filled(count, padded_channels, 0.0);
    if let Some(Borrowed { prior, places, .. }) = borrowed {
        for (row, factor) in factors.rows_mut().zip(&prior.factors) {
            row.iter_mut().zip(places).for_each(|(loading, &place)| *loading = level * factor[place]);
        }
    }
    factors
}
