//! The probability that each called signature made a sample's mutation in each channel.

use std::ops::Range;

use mbn_data::Matrix;
use mbn_inference::{Driver, EXPOSURES, Error, Fit, Observer, Posterior, Result};
use rayon::prelude::*;

/// The average is over at most so many evenly spaced draws, which bounds the memory.
const MOST_DRAWS: usize = 400;

/// One sample's, over the channels of all classes.
pub(super) struct Origins {
    /// For each channel, the called signatures of its class with their probabilities.
    pub by_channel: Vec<Vec<(usize, f64)>>,
}

/// The signatures and the channels of a class, among those of all.
type Class = (Range<usize>, Range<usize>);

impl Origins {
    /// `draws` holds each signature's exposure in every draw. The result is given that a called signature was the cause.
    fn new(spectra: &Matrix, classes: &[Class], present: &[f64], draws: &[Vec<f32>]) -> Self {
        let in_channel = |signatures: &Range<usize>, channel: usize| {
            let rate =
                |signature: usize, draw: usize| f64::from(draws[signature][draw]) * spectra.row(signature)[channel];
            let mut called = Vec::from_iter(signatures.clone().filter(|&at| present[at] > 0.0).map(|at| (at, 0.0)));
            for draw in 0..draws[0].len() {
                let all: f64 = signatures.clone().map(|signature| rate(signature, draw)).sum();
                if all > 0.0 {
                    called.iter_mut().for_each(|(signature, sum)| *sum += rate(*signature, draw) / all);
                }
            }
            // Where no called signature has this channel, nothing tells them apart.
            let (total, even) = (called.iter().map(|own| own.1).sum::<f64>(), 1.0 / called.len() as f64);
            called.iter_mut().for_each(|own| own.1 = if total > 0.0 { own.1 / total } else { even });
            called
        };
        let channels = classes.iter().flat_map(|class| class.1.clone().map(|channel| in_channel(&class.0, channel)));
        Self { by_channel: channels.collect() }
    }
}

/// Those of each sample of a fit, whose calls are `present`, by sample and signature.
pub(super) fn of_fit(fit: &Fit, driver: &Driver, spectra: &Matrix, observer: &dyn Observer) -> Result<Vec<Origins>> {
    let (samples, width) = (fit.data.samples().len(), spectra.height());
    let present = fit.store.read_table(EXPOSURES, &["present"], samples * width)?.numbers("present")?;
    let classes = Vec::from_iter(fit.data.component_ranges(width).into_iter().zip(fit.data.feature_ranges()));
    let called = |sample: usize| &present[sample * width..][..width];
    let of_posterior = |posterior: &Posterior, first: usize| {
        let (table, all) = (posterior.table(EXPOSURES)?, posterior.chains() * posterior.draws());
        let (kept, mut origins) = (all.min(MOST_DRAWS), Vec::new());
        for rows in table.row_groups() {
            let mut thinned = vec![Vec::new(); rows.len()];
            for columns in posterior.column_groups(width, rows.len()) {
                if observer.interrupted() {
                    return Err(Error::Interrupted);
                }
                for (at, draws) in posterior.read(table, &rows, columns)?.chunks(all).enumerate() {
                    thinned[at % rows.len()].push(Vec::from_iter((0..kept).map(|draw| draws[draw * all / kept])));
                }
            }
            let samples = rows.into_par_iter().zip(thinned);
            origins
                .par_extend(samples.map(|(row, draws)| Origins::new(spectra, &classes, called(first + row), &draws)));
        }
        Ok(origins)
    };
    if let Some(posterior) = &fit.posterior {
        return of_posterior(posterior, 0);
    }
    let alone = |sample| driver.ask_sample(sample, observer, |posterior| of_posterior(posterior, sample));
    let each: Vec<_> = (0..samples).into_par_iter().with_max_len(1).map(alone).collect::<Result<_>>()?;
    Ok(each.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn probabilities_are_averaged_over_draws_and_shared_among_the_called() {
        let spectra = Matrix::from_values(3, &[0.75, 0.25, 0.0, 0.25, 0.75, 0.0, 0.5, 0.0, 0.5]).unwrap();
        let draws = [vec![1.0, 0.25], vec![0.0, 0.25], vec![0.0, 0.5]];
        // In the first channel the draws give (1, 0, 0) and (3/8, 1/8, 1/2). Mean exposures would give 15/16.
        let wanted = [[11.0 / 12.0, 1.0 / 12.0], [5.0 / 8.0, 3.0 / 8.0], [0.5, 0.5]];
        let origins = Origins::new(&spectra, &[(0..3, 0..3)], &[1.0, 1.0, 0.0], &draws);
        assert_eq!(origins.by_channel, wanted.map(|[first, second]| [(0, first), (1, second)]));
    }
}
