//! Learning links from a cohort, by telling its tumours from chimeras whose classes come from different ones.
//!
//! The log odds of that logistic regression estimate ln p(both classes) − ln p(one) − ln p(the other), which is what
//! links stand for (noise-contrastive estimation: Gutmann and Hyvärinen 2012).

use mbn_core_distributions::Stream;

use super::links::Link;
use crate::adaptive::prior::rounded;
use crate::adaptive::state::prominence;

/// Chimeras for each real tumour.
const CHIMERAS: usize = 4;
/// A pair is tried if its prominences have this correlation, by so many standard errors, in so many tumours.
const LEAST_CORRELATION: f64 = 0.15;
const STANDARD_ERRORS: f64 = 4.0;
const FEWEST_TOGETHER: f64 = 4.0;
/// The precision of each coefficient's half-normal prior, and the slope that keeps idle ones at zero.
const RIDGE: f64 = 0.01;
const LASSO: f64 = 0.15;
const PASSES: usize = 300;

/// A tumour's signatures in one class, with their shares.
pub(super) type Shares = Vec<(usize, f64)>;

/// The links between two classes. `tumours` holds each one's shares in both, so many `repeats` times over.
pub(super) fn learn(tumours: &[[&Shares; 2]], repeats: usize, names: [&[String]; 2], stream: &mut Stream) -> Vec<Link> {
    let pairs = candidates(tumours, repeats, names.map(<[String]>::len));
    let chimeras =
        (0..CHIMERAS * tumours.len()).map(|at| [tumours[at / CHIMERAS][0], tumours[stream.below(tumours.len())][1]]);
    let rows = Vec::from_iter(tumours.iter().copied().chain(chimeras));
    let mut columns = vec![Vec::from_iter((0..rows.len()).map(|row| (row, 1.0)))];
    for pair in &pairs {
        let of = |shares: &Shares, signature| {
            shares.iter().find(|own| own.0 == signature).map_or(0.0, |own| prominence(own.1))
        };
        let values = Vec::from_iter(rows.iter().map(|row| [of(row[0], pair[0]), of(row[1], pair[1])]));
        let terms: [fn([f64; 2]) -> f64; 3] = [|[first, second]| first * second, |both| -both[0], |both| -both[1]];
        columns.extend(
            terms.map(|term| values.iter().copied().map(term).enumerate().filter(|cell| cell.1 != 0.0).collect()),
        );
    }
    let coefficients = regress(&columns, tumours.len(), 1.0 / repeats as f64);
    let link = |(pair, own): (&[usize; 2], &[f64])| Link {
        signatures: [0, 1].map(|side| names[side][pair[side]].clone()),
        strength: rounded(own[0]),
        costs: [rounded(own[1]), rounded(own[2])],
    };
    pairs.iter().zip(coefficients[1..].chunks(3)).map(link).filter(|link| link.strength > 0.0).collect()
}

/// The pairs of signatures that clearly rise together.
fn candidates(tumours: &[[&Shares; 2]], repeats: usize, widths: [usize; 2]) -> Vec<[usize; 2]> {
    let mut moments = widths.map(|width| vec![[0.0; 2]; width]);
    let (mut products, mut together) = (vec![0.0; widths[0] * widths[1]], vec![0.0; widths[0] * widths[1]]);
    let weight = 1.0 / tumours.len() as f64;
    for tumour in tumours {
        for (moments, shares) in moments.iter_mut().zip(tumour) {
            for &(signature, share) in shares.iter() {
                moments[signature][0] += weight * prominence(share);
                moments[signature][1] += weight * prominence(share) * prominence(share);
            }
        }
        for (first, second) in tumour[0].iter().flat_map(|first| tumour[1].iter().map(move |second| (first, second))) {
            products[first.0 * widths[1] + second.0] += weight * prominence(first.1) * prominence(second.1);
            together[first.0 * widths[1] + second.0] += 1.0 / repeats as f64;
        }
    }
    let least = LEAST_CORRELATION.max(STANDARD_ERRORS * (weight * repeats as f64).sqrt());
    let is_clear = |&at: &usize| {
        let [first, second] = [moments[0][at / widths[1]], moments[1][at % widths[1]]];
        let spread = ((first[1] - first[0] * first[0]) * (second[1] - second[0] * second[0])).max(1e-12).sqrt();
        together[at] >= FEWEST_TOGETHER && products[at] - first[0] * second[0] > least * spread
    };
    (0..products.len()).filter(is_clear).map(|at| [at / widths[1], at % widths[1]]).collect()
}

/// Logistic regression by coordinate descent, on sparse `columns` whose first rows are the `real` ones. The first
/// column is the intercept. The other coefficients are penalised, and not negative.
fn regress(columns: &[Vec<(usize, f64)>], real: usize, weight: f64) -> Vec<f64> {
    let (mut coefficients, mut ln_odds) =
        (vec![0.0; columns.len()], vec![-libm::log(CHIMERAS as f64); columns[0].len()]);
    for _ in 0..PASSES {
        for (index, (column, coefficient)) in columns.iter().zip(&mut coefficients).enumerate() {
            let (mut slope, mut curvature) = (if index > 0 { -RIDGE * *coefficient - LASSO } else { 0.0 }, RIDGE);
            for &(row, value) in column {
                let chance = 1.0 / (1.0 + libm::exp(-ln_odds[row]));
                slope += weight * value * (f64::from(row < real) - chance);
                curvature += weight * value * value * chance * (1.0 - chance);
            }
            let step = (slope / curvature).clamp(-1.0, 1.0).max(if index > 0 { -*coefficient } else { -1.0 });
            *coefficient += step;
            column.iter().for_each(|&(row, value)| ln_odds[row] += step * value);
        }
    }
    coefficients
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_has_the_odds_ratio_of_its_pair_and_independent_pairs_get_none() {
        // Signature 1 of each class is in three tumours of ten, and both are in two. Signature 2 is a coin's toss.
        let stream = &mut Stream::new(1);
        let tumour = |at: usize| {
            [at % 10 < 3, (1..4).contains(&(at % 10))].map(|has| {
                let present = [true, has, stream.uniform() < 0.5];
                Vec::from_iter((0..3).filter(|&signature| present[signature]).map(|signature| (signature, 0.49)))
            })
        };
        let tumours = Vec::from_iter((0..3000).map(tumour));
        let names = ["A", "B"].map(|letter| Vec::from_iter((0..3).map(|number| format!("{letter}{number}"))));
        let links =
            learn(&Vec::from_iter(tumours.iter().map(|both| both.each_ref())), 1, [&names[0], &names[1]], stream);
        assert_eq!(Vec::from_iter(links.iter().map(|link| link.signatures.join(" "))), ["A1 B1"]);
        // The chimeras' log odds ratio has a standard error of 0.045.
        assert!((0.49 * links[0].strength - libm::log(12.0)).abs() < 4.0 * 0.045, "{links:?}");
    }
}
