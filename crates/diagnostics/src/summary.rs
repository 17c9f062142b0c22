//! What is reported about one quantity.

/// The cheap summary, for quantities that come by the million.
///
/// The options are `None` only with fewer than four draws in a chain.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Marginal {
    /// The mean of all draws.
    pub mean: f64,
    /// Their standard deviation; 0 for one draw.
    pub sd: f64,
    /// The 2.5 % quantile.
    pub q025: f64,
    /// The median.
    pub q50: f64,
    /// The 97.5 % quantile.
    pub q975: f64,
    /// Rank-normalised split R̂: the larger of the bulk and the folded value.
    pub rhat: Option<f64>,
    /// The effective sample size of the rank-normalised draws.
    pub ess_bulk: Option<f64>,
}

/// The full summary, with the columns of ArviZ's.
///
/// The options are `None` only with fewer than four draws in a chain.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The mean of all draws.
    pub mean: f64,
    /// Their standard deviation; 0 for one draw.
    pub sd: f64,
    /// The lower end of the 94 % highest-density interval.
    pub hdi_3: f64,
    /// Its upper end.
    pub hdi_97: f64,
    /// The Monte Carlo standard error of the mean.
    pub mcse_mean: Option<f64>,
    /// The Monte Carlo standard error of the standard deviation.
    pub mcse_sd: Option<f64>,
    /// The effective sample size of the rank-normalised draws.
    pub ess_bulk: Option<f64>,
    /// The smaller of the effective sample sizes of the 5 % and 95 % quantiles.
    pub ess_tail: Option<f64>,
    /// Rank-normalised split R̂: the larger of the bulk and the folded value.
    pub rhat: Option<f64>,
}
