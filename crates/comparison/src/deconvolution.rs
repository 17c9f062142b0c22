//! Scores from the counts. A sample's frequencies have the mean Σ share × spectrum at any depth, so a fixed linear function
//! of them has a mean that depends neither on the depth nor on the run's prior.

use libm::erfc;
use mbn_data::Matrix;

use crate::cohort::{Cohort, quartiles};
use crate::linear::{add_scaled, combine, dot, matrix_of, mean, times};
use crate::regression::{Contrast, Scores};
use crate::selection::{Information, effect_variances};

/// The standard deviation of an effect that is not zero: this much of a sample, plus parts of the component's mean share and
/// of its standard deviation between samples.
const SLAB: [f64; 3] = [0.03, 0.3, 0.5];
/// The same for a common factor on all shares, and on all burdens.
const COMMON_SHARE: f64 = 0.3;
const COMMON_BURDEN: f64 = 1.0;
/// The spectra explain a real difference to within this relative error in each feature. And with a difference comes a misfit
/// of this much of its size, which can pass for a component that the run does not find.
const MISFIT: f64 = 0.05;
/// Groups differ in misfit by this much of its standard deviation between samples, which is their variance beyond so many times
/// that of counting. The run hardly finds a component with less than this share.
const MISFIT_BETWEEN_GROUPS: f64 = 0.3;
const BEYOND_COUNTING: f64 = 1.5;
const HARDLY_FOUND: f64 = 0.01;
/// A test's weight rises from this to 1, and is halfway when the pooled samples show the component by so many standard errors.
const LEAST_WEIGHT: f64 = 0.05;
const HALFWAY: f64 = 2.0;
/// Beyond so many counts, misfit limits a sample's precision.
const DEEP: f64 = 2000.0;

/// The samples of a cohort, projected on the spectra for one contrast. A last row is the cohort's own mean spectrum, which
/// takes up a common factor on all components.
pub(crate) struct Deconvolution<'a> {
    contrast: &'a Contrast<'a>,
    means: &'a Matrix,
    /// For burdens: each sample's total, and the part of it for which its residuals count.
    totals: Option<[Vec<f64>; 2]>,
    /// The mean of the scales: 1 for shares, and a sample's total for burdens.
    level: f64,
    /// Each component's part of the cohort.
    pub shares: Vec<f64>,
    /// By spectrum and sample: the products with the scaled frequencies, each feature over its variance.
    products: Matrix,
    /// The same with what the run's fit leaves of the frequencies.
    residuals: Matrix,
    /// Each sample's weight when they are pooled, and each component's share under those.
    pooling: Vec<f64>,
    pooled_shares: Vec<f64>,
    /// By spectrum and feature, over the feature's variance; and the parts of that from counting and from misfit.
    weighted: Matrix,
    counting: Vec<f64>,
    misfit: Vec<f64>,
    /// By spectrum: the variance of its realised difference, and the part of that which is its effect's.
    variances: Vec<f64>,
    effect_variances: Vec<f64>,
    /// By component: how large a misfit could pass for it.
    imitations: Vec<f64>,
    /// With all those variances, and the identity as its columns.
    information: Information,
}

impl<'a> Deconvolution<'a> {
    /// For the shares, or for the burdens if each sample has its total as its scale.
    pub fn new(cohort: &'a Cohort, contrast: &'a Contrast, totals: Option<&[f64]>) -> Self {
        let (samples, components) = (cohort.counts.samples(), cohort.spectra.height());
        let scales = totals.map_or_else(|| vec![1.0; samples], Vec::from);
        let (level, weights) = (mean(&scales), times(&contrast.weights, &scales));
        let (squares, unit) = (times(&weights, &weights), level / contrast.span);
        let parts = Vec::from_iter(scales.iter().map(|scale| scale / (level * samples as f64)));
        let shares = Vec::from_iter(cohort.means.rows().map(|own| dot(own, &parts)));

        // Weighted by their precisions, the pooled samples are uncorrelated with any contrast, even between depths.
        let depths =
            Vec::from_iter(cohort.counts.totals().iter().map(|&total| 1.0 / (1.0 / f64::from(total) + 1.0 / DEEP)));
        let mean_depth = mean(&depths);
        let pooled = Vec::from_iter(depths.iter().map(|own| own / (mean_depth * samples as f64)));
        let (seen, mut common) = (cohort.spectrum(&pooled), cohort.fitted(&parts));
        add_scaled(&mut common, 1.0, &seen);
        add_scaled(&mut common, -1.0, &cohort.fitted(&pooled));

        // What the fit leaves of a large total is mostly misfit, so no sample's residuals count for more than the upper quartile's.
        let most = quartiles(&scales)[1];
        let kept = Vec::from_iter(scales.iter().map(|scale| (most / scale).min(1.0)));
        let of_residuals = times(&squares, &times(&kept, &kept));
        let (difference, counting) = (cohort.spectrum(&weights), cohort.counting_variances(&of_residuals, &seen));
        let dispersion = cohort.dispersion(&of_residuals, &counting);
        let misfit =
            difference.iter().zip(&counting).map(|own| MISFIT * MISFIT * (own.0 * own.0 - dispersion * own.1).max(0.0));
        let misfit = Vec::from_iter(misfit);
        let precisions = Vec::from_iter(counting.iter().zip(&misfit).map(|own| 1.0 / (dispersion * own.0 + own.1)));
        let spectra = matrix_of(cohort.spectra.rows().map(Vec::from).chain([common]));
        let weighted = matrix_of(spectra.rows().map(|spectrum| times(spectrum, &precisions)));
        let gram = matrix_of(weighted.rows().map(|own| spectra.rows().map(|other| dot(own, other)).collect()));
        let (mut products, mut residuals) =
            (cohort.project(&weighted, &scales), Matrix::filled(components + 1, samples, 0.0));
        for ((products, residuals), overlaps) in products.rows_mut().zip(residuals.rows_mut()).zip(gram.rows()) {
            for (at, fitted) in times(&combine(overlaps, cohort.means.rows(), samples), &scales).into_iter().enumerate()
            {
                residuals[at] = kept[at] * (products[at] - fitted);
                products[at] = fitted + residuals[at];
            }
        }

        // The groups' samples differ in their true shares even if their populations do not.
        let by_chance =
            Vec::from_iter(cohort.means.rows().zip(cohort.sds.rows()).zip(&shares).map(|((means, sds), share)| {
                let spreads = means.iter().zip(sds).map(|(mean, sd)| (mean - share).powi(2) + sd * sd);
                dot(&Vec::from_iter(spreads), &squares)
            }));
        let imitations = imitations(cohort, contrast, &scales, &shares);
        let mut variances = Vec::from_iter(by_chance.iter().zip(&imitations).map(|own| own.0 + own.1));
        variances.push((unit * if totals.is_some() { COMMON_BURDEN } else { COMMON_SHARE }).powi(2));
        let mut identity = Matrix::filled(components + 1, components + 1, 0.0);
        identity.rows_mut().enumerate().for_each(|(at, row)| row[at] = 1.0);
        let mut information = Information { gram, products: identity };
        variances.iter().enumerate().for_each(|(at, &variance)| information.add_variance(at, variance));

        let pooled_shares = cohort.means.rows().map(|own| dot(own, &pooled)).collect();
        let pooling = pooled.iter().zip(&scales).map(|(weight, scale)| weight * level / scale.min(most)).collect();
        let effect_variances = vec![0.0; components];
        let mut this = Self {
            contrast,
            means: &cohort.means,
            totals: totals.map(|totals| [totals.into(), times(totals, &kept)]),
            level,
            shares,
            products,
            residuals,
            pooling,
            pooled_shares,
            weighted,
            counting,
            misfit,
            variances,
            effect_variances,
            imitations,
            information,
        };
        let spreads = by_chance.iter().map(|variance| (variance / squares.iter().sum::<f64>()).sqrt());
        let slabs =
            this.shares.iter().zip(spreads).map(|(share, spread)| (unit * dot(&SLAB, &[1.0, *share, spread])).powi(2));
        this.allow_effects(&Vec::from_iter(slabs));
        this
    }

    /// Finds which components differ, so that their effects leak into no other's score.
    fn allow_effects(&mut self, slabs: &[f64]) {
        let weights = Vec::from_iter((0..slabs.len()).map(|at| self.weight(&[at]).sqrt()));
        let weights = Vec::from_iter(weights.iter().map(|weight| weight / mean(&weights)));
        let differences = Vec::from_iter(self.products.rows().map(|own| dot(own, &self.contrast.weights)));
        let products = matrix_of(self.information.products.rows().map(|row| vec![dot(row, &differences)]));
        self.effect_variances =
            effect_variances(Information { gram: self.information.gram.clone(), products }, slabs, &weights);
        for (at, &variance) in self.effect_variances.iter().enumerate() {
            self.information.add_variance(at, variance);
            self.variances[at] += variance;
        }
    }

    /// The best linear estimator of the sum of some `members`, which is unbiased for a change of them all in proportion: its
    /// weight on each product, and by how much it overstates a change of each spectrum.
    fn estimator(&self, members: &[usize]) -> (Vec<f64>, Vec<f64>) {
        let (width, Information { gram, products }) = (self.variances.len(), &self.information);
        let (mut wanted, mut direction) = (vec![0.0; width], vec![0.0; width]);
        let total: f64 = members.iter().map(|&at| self.shares[at] + 1e-9).sum();
        members.iter().for_each(|&at| (wanted[at], direction[at]) = (1.0, (self.shares[at] + 1e-9) / total));
        wanted[width - 1] = total;
        // This is the posterior mean under the variances, and then a step along the direction as if its prior were flat.
        let (mut weights, response) = (times(&wanted, &self.variances), combine(&direction, gram.rows(), width));
        let step = (1.0 - dot(&weights, &response)) / dot(&direction, &response);
        add_scaled(&mut weights, step, &direction);
        let mut leaks = combine(&weights, gram.rows(), width);
        add_scaled(&mut leaks, -1.0, &wanted);
        (combine(&weights, products.rows(), width), leaks)
    }

    /// How much of the `members` the pooled samples show, and its standard error.
    fn pooled(&self, members: &[usize], weights: &[f64]) -> [f64; 2] {
        let residuals = combine(weights, self.residuals.rows(), self.residuals.width());
        let (fitted, left) =
            (members.iter().map(|&at| self.pooled_shares[at]).sum::<f64>(), dot(&self.pooling, &residuals));
        let variance: f64 =
            self.pooling.iter().zip(&residuals).map(|(weight, own)| (weight * (own - left)).powi(2)).sum();
        [self.level * fitted + left, variance.sqrt()]
    }

    /// The weight of their test. What no sample has cannot differ, and the pooled samples say so with hardly any regard to the label.
    pub fn weight(&self, members: &[usize]) -> f64 {
        let [amount, error] = self.pooled(members, &self.estimator(members).0);
        let evidence = amount / error.max(1e-12 * self.level);
        LEAST_WEIGHT + (1.0 - LEAST_WEIGHT) * 0.5 * erfc((HALFWAY - evidence) / std::f64::consts::SQRT_2)
    }

    /// A burden is the run's own estimate, corrected by what the residuals show beyond the cohort's. A plain product would
    /// multiply a large tumour's misfit by its total.
    fn values(&self, members: &[usize], weights: &[f64]) -> Vec<f64> {
        let Some([totals, kept]) = &self.totals else {
            return combine(weights, self.products.rows(), self.products.width());
        };
        let mut values = combine(weights, self.residuals.rows(), totals.len());
        let usual = dot(&self.pooling, &values) / self.level;
        add_scaled(&mut values, -usual, kept);
        members.iter().for_each(|&at| add_scaled(&mut values, 1.0, &times(self.means.row(at), totals)));
        values
    }

    /// Real samples' misfit imitates some of any component, and groups can differ in that too. It is the residuals' scatter
    /// beyond their `counting` variance, and matters only for `members` that the run hardly finds.
    fn own_misfit(&self, members: &[usize], weights: &[f64], counting: f64) -> f64 {
        let (contrast, share) = (self.contrast, members.iter().map(|&at| self.shares[at]).sum::<f64>());
        let residuals = combine(weights, self.residuals.rows(), self.residuals.width());
        let scatter = contrast.estimate(&Scores { values: residuals, ..Scores::default() }).error.powi(2);
        let between_samples =
            (scatter - BEYOND_COUNTING * counting).max(0.0) / dot(&contrast.weights, &contrast.weights);
        (MISFIT_BETWEEN_GROUPS / contrast.span).powi(2) * between_samples / (1.0 + (share / HARDLY_FOUND).powi(2))
    }

    pub fn scores(&self, members: &[usize]) -> Scores {
        let (weights, leaks) = self.estimator(members);
        let on_features = combine(&weights, self.weighted.rows(), self.weighted.width());
        let squares = times(&on_features, &on_features);
        // Less than none of it in the pooled samples can only be misfit, which may then differ between them by as much.
        let deficit = 2.0 * self.pooled(members, &weights)[0].min(0.0) / self.contrast.span;
        let imitation = members.iter().map(|&at| self.imitations[at]).fold(f64::INFINITY, f64::min);
        Scores {
            values: self.values(members, &weights),
            bias_variance: dot(&times(&leaks, &leaks), &self.effect_variances)
                + dot(&squares, &self.misfit)
                + imitation
                + self.own_misfit(members, &weights, dot(&squares, &self.counting))
                + deficit * deficit,
            least_variance: 0.5 * dot(&squares, &self.counting),
        }
    }
}

/// By component, the variance of the misfit that could pass for an effect of it. It grows with the differences that the run's own
/// shares show, and fades for a component that the run finds.
fn imitations(cohort: &Cohort, contrast: &Contrast, scales: &[f64], shares: &[f64]) -> Vec<f64> {
    let shown = cohort.means.rows().zip(shares).map(|(means, share)| {
        let values = means.iter().zip(scales).map(|(own, scale)| (own - share) * scale).collect();
        let estimate = contrast.estimate(&Scores { values, ..Scores::default() });
        (estimate.value.powi(2) - 4.0 * estimate.error.powi(2)).max(0.0).sqrt()
    });
    let (size, unit) = (MISFIT * 0.5 * shown.sum::<f64>(), mean(scales) / contrast.span);
    shares
        .iter()
        .map(|share| size.powi(4) / (size * size + (2.0 * share * unit).powi(2)).max(f64::MIN_POSITIVE))
        .collect()
}
