//! The two representations of each model, and Theorem 1, on which the MBN's second one rests.

use super::statistics::{Z_LIMIT, largest_z};
use super::*;
use crate::simulate_through_counts;

/// The cells of the second sample, and how many are non-zero.
fn describe(counts: &Counts) -> Vec<f64> {
    let (features, cells) = counts.row(1);
    let mut values = vec![0.0; FEATURES];
    features.iter().zip(cells).for_each(|(&at, &count)| values[at as usize] = f64::from(count).ln_1p());
    values.push(features.len() as f64);
    values
}

/// Draws counts both ways from the same globals, after `tamper` has changed the second's.
fn largest_z_between(case: &Case, tamper: fn(&mut State)) -> f64 {
    largest_z(40_000, |replicate| {
        let (state, through_units) = case.simulate(Key::new(replicate));
        let mut tampered = state.clone();
        tamper(&mut tampered);
        let stream = &mut Key::new(replicate).child(0).stream();
        let through_counts =
            simulate_through_counts(&case.model, &tampered, |sample| case.totals[sample], stream).unwrap();
        [through_units.as_ref(), &through_counts].map(|counts| {
            let mut values = describe(counts);
            values.extend([state.top[0], state.layers[0].weights.row(0)[0], state.layers[0].concentration.ln().tanh()]);
            values
        })
    })
}

#[test]
fn both_representations_have_one_law() {
    for family in FAMILIES {
        for case in [
            Case::learned(family, &[3]).large(60),
            Case::learned(family, &[4, 3, 2]),
            Case::fixed(family, &[2]).noisy().large(100),
        ] {
            let z = largest_z_between(&case, |_| ());
            assert!(z < Z_LIMIT, "z = {z} for {case:?}");
            let z =
                largest_z_between(&case, |state| state.layers[0].weights.rows_mut().for_each(|row| row.rotate_left(1)));
            assert!(z > Z_LIMIT, "other weights went unnoticed, z = {z} for {case:?}");
        }
    }
}

fn factorial(n: u32) -> f64 {
    (1..=n).map(f64::from).product()
}

fn rising(base: f64, count: u32) -> f64 {
    (0..count).map(|step| base + f64::from(step)).product()
}

fn table_mass(tables: u32, customers: u32, concentration: f64) -> f64 {
    let Some(before) = customers.checked_sub(1) else { return f64::from(tables == 0) };
    let opens = concentration / (concentration + f64::from(before));
    let by_opening = tables.checked_sub(1).map_or(0.0, |fewer| table_mass(fewer, before, concentration));
    opens * by_opening + (1.0 - opens) * table_mass(tables, before, concentration)
}

fn dirichlet_multinomial(counts: [u32; 3], shapes: [f64; 3]) -> f64 {
    let total = counts.iter().sum();
    let terms: f64 = counts.iter().zip(shapes).map(|(&count, shape)| rising(shape, count) / factorial(count)).product();
    factorial(total) * terms / rising(shapes.iter().sum(), total)
}

/// The theorem holds once its last factor is an urn whose first balls come in one by one, as their
/// tables open. As printed, with all of them in from the start, it fails from four customers on.
#[test]
fn theorem_1_holds_by_enumeration_with_a_staggered_urn() {
    let triples =
        |most: u32| (0..=most).flat_map(move |a| (0..=most).flat_map(move |b| (0..=most).map(move |c| [a, b, c])));
    for (customers, concentration, shares) in
        [(1, 0.3, [0.2, 0.3, 0.5]), (4, 2.5, [0.6, 0.39, 0.01]), (6, 0.05, [0.1, 0.1, 0.8f64])]
    {
        let (mut mass, mut printed_error) = (0.0, 0.0);
        for counts in triples(customers).filter(|counts| counts.iter().sum::<u32>() == customers) {
            for tables in
                triples(customers).filter(|tables| *tables != [0; 3] && (0..3).all(|k| tables[k] <= counts[k]))
            {
                let seated: f64 = (0..3).map(|k| table_mass(tables[k], counts[k], concentration * shares[k])).product();
                let upward = dirichlet_multinomial(counts, shares.map(|share| concentration * share)) * seated;
                let total = tables.iter().sum();
                let served = factorial(total)
                    * (0..3).map(|k| shares[k].powi(tables[k] as i32) / factorial(tables[k])).product::<f64>();
                // Table sizes given their number are logarithmic draws conditioned on their sum.
                let ways = |tables: u32, customers: u32| table_mass(tables, customers, 1.0) * factorial(tables);
                let urn = (0..3).map(|k| ways(tables[k], counts[k])).product::<f64>() / ways(total, customers);
                let seen_from_above = table_mass(total, customers, concentration) * served;
                assert!((upward - seen_from_above * urn).abs() <= 1e-12 * upward, "{counts:?} {tables:?}");
                mass += seen_from_above * urn;
                let printed_urn =
                    dirichlet_multinomial([0, 1, 2].map(|k| counts[k] - tables[k]), tables.map(f64::from));
                printed_error += (upward - seen_from_above * printed_urn).abs();
            }
        }
        assert!((mass - 1.0).abs() < 1e-12);
        assert_eq!(printed_error > 1e-4, customers >= 4, "{printed_error}");
    }
}

#[test]
fn the_printed_urn_gives_another_law() {
    let case = Case::fixed(Family::Mbn, &[]).large(400);
    assert!(largest_z_between(&case, |_| ()) < Z_LIMIT);
    assert!(with_bug(Bug::UrnAsPrinted, || largest_z_between(&case, |_| ())) > Z_LIMIT);
}
