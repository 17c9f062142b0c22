//! The conjugate prior of the table count.

use crate::{SMALLEST_SHARE, Stream, gamma};

/// A gamma law, by shape and rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GammaPrior {
    /// The shape.
    pub shape: f64,
    /// The rate: the mean is shape / rate.
    pub rate: f64,
}

impl GammaPrior {
    /// A draw after adding `shape` and `rate` to the prior's, kept between 1e-100 and 1e100.
    pub fn draw(self, stream: &mut Stream, shape: f64, rate: f64) -> f64 {
        let draw = gamma(stream, self.shape + shape) / (self.rate + rate);
        if draw > SMALLEST_SHARE { draw.min(1.0 / SMALLEST_SHARE) } else { SMALLEST_SHARE }
    }

    /// The log density of ln x, up to a constant.
    pub fn ln_density_of_ln(self, ln_x: f64) -> f64 {
        self.shape * ln_x - self.rate * libm::exp(ln_x)
    }
}

/// One Markov step from `current` that keeps the paper's GCRTP law, which is proportional to
/// prior(c) · c^`tables` · ∏ Γ(c) / Γ(c + n) over the `customers` n of each restaurant.
///
/// These are the auxiliary variables of Teh, Jordan, Beal and Blei (2006). Empty restaurants drop
/// out. `tables` is at least the number of the others.
pub fn concentration_given_tables(
    stream: &mut Stream,
    current: f64,
    prior: GammaPrior,
    tables: u64,
    customers: impl IntoIterator<Item = u64>,
) -> f64 {
    let (mut shape, mut rate) = (tables as f64, 0.0);
    for customers in customers {
        let (less_shape, more_rate) = restaurant_auxiliaries(stream, current, customers);
        shape -= less_shape;
        rate += more_rate;
    }
    prior.draw(stream, shape, rate)
}

/// One restaurant's part in [`concentration_given_tables`], for callers that work in parallel:
/// what it takes from the gamma law's shape, and what it adds to its rate.
pub fn restaurant_auxiliaries(stream: &mut Stream, current: f64, customers: u64) -> (f64, f64) {
    if customers == 0 {
        return (0.0, 0.0);
    }
    let customers = customers as f64;
    // ln(1 + odds) is −ln of a Beta(current + 1, customers) variate.
    let odds = gamma(stream, customers) / gamma(stream, current + 1.0);
    (f64::from(stream.uniform() * (customers + current) < customers), libm::log1p(odds))
}
