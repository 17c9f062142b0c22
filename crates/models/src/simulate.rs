//! Counts from a model, by either of its two representations.

use mbn_core_distributions::{
    Stream, dirichlet, gamma, ln_beta_variate, multinomial, poisson, polya_urn, sum_logarithmic,
};

use crate::{Counts, Model, ModelError, State};

/// Draws each sample's counts from its hidden units.
///
/// `total(sample)` gives the MBN's number of counts. The PGBN draws its own.
pub fn simulate_through_units(
    model: &Model,
    state: &State,
    mut total: impl FnMut(usize) -> u32,
    stream: &mut Stream,
) -> Result<Counts, ModelError> {
    let first = &state.layers[0];
    let (mut counts, mut row) = (Counts::new(first.weights.width()), vec![0; first.weights.width()]);
    for sample in 0..first.hidden.height() {
        let (mut shares, mut mean) = (state.activation(0, sample), first.totals.get(sample).copied());
        if let Some(noise) = state.noise {
            let concentration = state.noise_concentration(noise, sample);
            let shapes: Vec<f64> = shares.iter().map(|share| share * concentration).collect();
            dirichlet(stream, &shapes, &mut shares);
            mean = mean.map(|_| gamma(stream, concentration) / noise);
        }
        let total = if model.is_poisson() { poisson(stream, mean.unwrap_or(0.0)) } else { total(sample) };
        multinomial(stream, total, &shares, &mut row);
        counts.push((0..).zip(row.iter().copied()))?;
    }
    Ok(counts)
}

/// Draws each sample's counts through the latent counts, with every θ integrated out.
///
/// Of `state` it uses the global variables and the PGBN's rates. Given only those, the counts have
/// the law of [`simulate_through_units`].
pub fn simulate_through_counts(
    model: &Model,
    state: &State,
    mut total: impl FnMut(usize) -> u32,
    stream: &mut Stream,
) -> Result<Counts, ModelError> {
    let first = &state.layers[0];
    let mut counts = Counts::new(first.weights.width());
    for sample in 0..first.hidden.height() {
        // Upward: the size of each restaurant, from the noise layer's if there is one.
        let restaurants = state
            .noise
            .into_iter()
            .chain(state.layers.iter().map(|layer| layer.rates.get(sample).copied().unwrap_or(layer.concentration)));
        let mut sizes = vec![if model.is_poisson() { 1.0 } else { f64::from(total(sample)) }];
        let (mut ln_odds, mut openings) = (Vec::new(), Vec::new());
        for (level, parameter) in restaurants.enumerate() {
            let below = sizes[level];
            if model.is_poisson() {
                ln_odds.push(libm::log1p(below / parameter));
                sizes.push(ln_odds[level] * if level == 0 && model.noise { parameter } else { 1.0 });
            } else {
                openings.push(table_openings(stream, below as u32, parameter));
                sizes.push(openings[level].len() as f64);
            }
        }
        let (size, mut tables) = (sizes[sizes.len() - 1], vec![0; state.top.len()]);
        let top = if model.is_poisson() {
            poisson(stream, size * state.layers[state.layers.len() - 1].concentration)
        } else {
            size as u32
        };
        multinomial(stream, top, &state.top, &mut tables);
        // Downward: tables fill with customers, and each customer picks a unit of the layer below.
        for level in (0..sizes.len() - 1).rev() {
            if model.is_poisson() {
                tables.iter_mut().for_each(|count| *count = sum_logarithmic(stream, *count, ln_odds[level]));
            } else {
                tables = fill_tables(stream, &tables, &openings[level], sizes[level] as u32);
            }
            if let Some(layer) = level.checked_sub(usize::from(model.noise)) {
                tables = spread(stream, &state.layers[layer].weights, &tables);
            }
        }
        counts.push((0..).zip(tables))?;
    }
    Ok(counts)
}

/// Sums over components a multinomial draw of each one's counts from its weights.
fn spread(stream: &mut Stream, weights: &crate::Matrix, counts: &[u32]) -> Vec<u32> {
    let (mut sums, mut part) = (vec![0u32; weights.width()], vec![0; weights.width()]);
    for (weights, &count) in weights.rows().zip(counts) {
        multinomial(stream, count, weights, &mut part);
        sums.iter_mut().zip(&part).for_each(|(sum, &part)| *sum = sum.saturating_add(part));
    }
    sums
}

/// The customers (from 0) who open a table. After i of them, each next one sits at an old table
/// with a Beta(i, concentration) probability, so the wait for a new table is geometric given that.
fn table_openings(stream: &mut Stream, customers: u32, concentration: f64) -> Vec<u32> {
    let (mut openings, mut next) = (Vec::new(), 0);
    while next < customers {
        openings.push(next);
        let ln_joins = ln_beta_variate(stream, f64::from(next) + 1.0, concentration).0;
        next = (next + 1).saturating_add((stream.exponential() / ln_joins.abs()) as u32);
    }
    openings
}

/// The customers of each component, given its `tables`: a Pólya urn that each table joins as it opens.
///
/// The paper's Theorem 1 starts the urn with all tables in it, which makes their sizes too even.
fn fill_tables(stream: &mut Stream, tables: &[u32], openings: &[u32], customers: u32) -> Vec<u32> {
    let mut served: Vec<usize> = tables
        .iter()
        .enumerate()
        .flat_map(|(component, &count)| std::iter::repeat_n(component, count as usize))
        .collect();
    stream.shuffle(&mut served);
    let mut urn = vec![0; tables.len()];
    for (component, &opening) in served.into_iter().zip(openings) {
        polya_urn(stream, if planted!(UrnAsPrinted) { 0 } else { opening }, &mut urn);
        urn[component] += 1;
    }
    polya_urn(stream, customers, &mut urn);
    urn
}
