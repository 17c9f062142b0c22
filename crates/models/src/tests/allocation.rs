//! The allocation kernel against the multinomial's mean and variance, for components of any size.

use super::statistics::Z_LIMIT;
use super::*;
use crate::Matrix;
use crate::kernels::{Allocator, Record, WeightTables};

/// The largest |z| over components whose probabilities fall from the first to 1e-9 of it.
fn largest_z(components: usize, scale: f64, count: u32, cells: u32) -> f64 {
    let shares: Vec<f64> =
        (0..components).map(|at| 1e-9f64.powf((at * 7 % components) as f64 / components as f64)).collect();
    let total: f64 = shares.iter().sum();
    let tables = WeightTables::new(&Matrix::filled(components, 1, scale));
    let (mut allocator, stream) = (Allocator::new(tables.by_feature.width(), 1), &mut Key::new(3).stream());
    let (mut sums, mut squares) = (vec![0.0; components], 0.0);
    let (trials, chance) = (f64::from(count), 1.0 / total);
    for _ in 0..cells {
        let placed = allocator.allocate(stream, &tables, &shares, (&[0], &[count]), Record::Nothing);
        assert_eq!(placed.iter().sum::<u32>(), count);
        sums.iter_mut().zip(placed).for_each(|(sum, &part)| *sum += f64::from(part));
        squares += (f64::from(placed[0]) - trials * chance).powi(2);
    }
    let (cells, variance) = (f64::from(cells), trials * chance * (1.0 - chance));
    let kurtosis = (1.0 - 6.0 * chance * (1.0 - chance)) / variance;
    let of_variance = (squares / cells / variance - 1.0) / ((2.0 + kurtosis) / cells).sqrt();
    // The square root steadies the variance of the rare components' Poisson counts.
    let of_means =
        sums.iter().zip(&shares).map(|(sum, share)| 2.0 * (sum.sqrt() - (cells * trials * share / total).sqrt()));
    of_means.chain([of_variance]).fold(0.0, |largest, z| z.abs().max(largest))
}

#[test]
fn every_component_gets_its_share() {
    for components in [5, 32, 78, 128, 130] {
        for (count, cells) in [(1, 300_000), (100, 300_000), (3000, 30_000), (1_000_000_000, 3000)] {
            let z = largest_z(components, 0.5, count, cells);
            assert!(z < Z_LIMIT, "z = {z} with {components} components and {count} counts");
        }
    }
    assert!(largest_z(30, 1e-60, 20, 20_000) < Z_LIMIT, "weights below single precision");
    assert!(with_bug(Bug::RoundingIgnored, || largest_z(78, 0.5, 100, 300_000)) > Z_LIMIT);
}
