//! Each sampler of the shaders against its exact law, by χ² tests.

use statrs::distribution::{Binomial, ChiSquared, ContinuousCDF, Discrete, Gamma, Normal};

use super::probe::Probe;
use crate::limits::STRETCH;

const DRAWS: u32 = 1 << 18;
/// The chance that a correct sampler fails one test.
const FALSE_ALARM: f64 = 1e-6;

/// The p-value of whole `draws` under the `masses` of 0, 1, 2, …, pooled until each bin expects 20.
fn p_value(draws: &[u32], masses: &[f64]) -> f64 {
    let mut seen = vec![0.0; masses.len()];
    draws.iter().for_each(|&draw| seen[draw as usize] += 1.0);
    let (mut bins, mut to_come) = (vec![(0.0, 0.0)], draws.len() as f64);
    for (seen, expected) in seen.iter().zip(masses.iter().map(|mass| mass * draws.len() as f64)) {
        let bin = bins.last_mut().unwrap();
        (*bin, to_come) = ((bin.0 + seen, bin.1 + expected), to_come - expected);
        if bin.1 >= 20.0 && to_come >= 20.0 {
            bins.push((0.0, 0.0));
        }
    }
    let statistic = bins.iter().map(|(seen, expected)| (seen - expected) * (seen - expected) / expected).sum();
    ChiSquared::new(bins.len() as f64 - 1.0).unwrap().sf(statistic)
}

/// The p-value of `f32` draws under a distribution function.
fn continuous_p_value(draws: &[u32], cdf: impl Fn(f64) -> f64) -> f64 {
    let bins: Vec<u32> =
        draws.iter().map(|&bits| (cdf(f32::from_bits(bits).into()) * 200.0).min(199.0) as u32).collect();
    p_value(&bins, &[1.0 / 200.0; 200])
}

fn binomial_masses(trials: u32, chance: f64) -> Vec<f64> {
    let law = Binomial::new(chance, trials.into()).unwrap();
    (0..=trials).map(|count| law.pmf(count.into())).collect()
}

/// The law of a sum of one coin for each customer, up to `most` tables.
fn table_masses(first: u32, customers: u32, concentration: f64, most: usize) -> Vec<f64> {
    let mut masses = vec![0.0; most + 1];
    masses[0] = 1.0;
    for customer in first..first + customers {
        let (chance, mut below) = (concentration / (concentration + f64::from(customer)), 0.0);
        for mass in &mut masses {
            (*mass, below) = (*mass * (1.0 - chance) + below * chance, *mass);
        }
    }
    masses
}

#[test]
fn threefry_gives_its_published_answers() {
    let probe = Probe::new(gpu_or_skip!(), "threefry(vec2(count), vec2(count))[first]");
    let answer = |word| [0, 1].map(|at| probe.draw(64, at, word, 0.0)[0]);
    assert_eq!([answer(0), answer(u32::MAX)], [[0x6b20_0159, 0x99ba_4efe], [0x1cb9_96fc, 0xbb00_2be7]]);
}

#[test]
fn uniform_and_exponential() {
    let probe = Probe::new(gpu_or_skip!(), "bitcast<u32>(vec2(uniform_variate(), exponential_variate())[first])");
    assert!(continuous_p_value(&probe.draw(DRAWS, 0, 0, 0.0), |x| x) > FALSE_ALARM);
    assert!(continuous_p_value(&probe.draw(DRAWS, 1, 0, 0.0), |x| (-x).exp()) > FALSE_ALARM);
}

#[test]
fn gamma() {
    let probe = Probe::new(gpu_or_skip!(), "bitcast<u32>(ln_gamma_variate(real))");
    for ln_shape in [-30.0, -11.0, -3.0, -0.01, 0.0, 0.7, 3.0, 7.0, 14.0f32] {
        let shape = f64::from(ln_shape).exp();
        let cdf = |ln_x: f64| match ln_x {
            // The first term of the series, where x itself could underflow.
            ..-30.0 => (shape * ln_x - libm::lgamma(shape + 1.0)).exp(),
            // Wilson and Hilferty's cube root, whose error is about 0.01 / shape.
            _ if shape > 1e3 => {
                let root = Normal::new(1.0 - 1.0 / (9.0 * shape), (9.0 * shape).sqrt().recip()).unwrap();
                root.cdf((ln_x.exp() / shape).cbrt())
            }
            _ => Gamma::new(shape, 1.0).unwrap().cdf(ln_x.exp()),
        };
        // At the largest shape a bin holds only a dozen values of an `f32` logarithm.
        let draws = if shape > 1e6 { DRAWS / 16 } else { DRAWS };
        assert!(continuous_p_value(&probe.draw(draws, 0, 0, ln_shape), cdf) > FALSE_ALARM, "shape {shape}");
    }
}

/// With shapes a and 3a near 0, a Dirichlet variate is the first corner a quarter of the time.
#[test]
fn gammas_of_vanishing_shapes_keep_their_order() {
    let probe = Probe::new(gpu_or_skip!(), "u32(ln_gamma_variate(real) > ln_gamma_variate(real + log(3.0)))");
    for ln_shape in [-20.0, -40.5, -100.0, -460.0] {
        assert!(p_value(&probe.draw(DRAWS, 0, 0, ln_shape), &[0.75, 0.25]) > FALSE_ALARM, "{ln_shape}");
    }
}

#[test]
fn binomial() {
    let probe = Probe::new(gpu_or_skip!(), "binomial_variate(count, real, uniform_variate())");
    let by_inversion = [(1, 0.3), (7, 0.5), (19, 0.5), (1000, 0.0099), (STRETCH, 2e-8)];
    let by_rejection = [(20, 0.5), (100, 0.11), (1000, 0.3), (STRETCH, 0.00062), (STRETCH, 0.5)];
    for (trials, chance) in by_inversion.into_iter().chain(by_rejection) {
        let draws = probe.draw(4 * DRAWS, 0, trials, chance);
        assert!(p_value(&draws, &binomial_masses(trials, chance.into())) > FALSE_ALARM, "{trials} at {chance}");
    }
    assert!(p_value(&probe.draw(4 * DRAWS, 0, 1000, 0.3), &binomial_masses(1000, 0.3003)) < FALSE_ALARM);
    assert_eq!(probe.draw(64, 0, STRETCH, 0.0), [0; 64]);
}

#[test]
fn table_count() {
    let probe = Probe::new(gpu_or_skip!(), "table_count(first, count, real)");
    let cases = [
        (0, 2, 1.0),
        (0, 30, 0.5),
        (0, 40, 300.0),
        (0, STRETCH, 1e-4),
        (0, STRETCH, 3.0),
        (4_000_000_000, 999, 1e7f32),
    ];
    for (first, customers, concentration) in cases {
        let masses = table_masses(first, customers, concentration.into(), 70);
        let draws = probe.draw(DRAWS, first, customers, concentration.ln());
        assert!(p_value(&draws, &masses) > FALSE_ALARM, "{customers} from {first} at {concentration}");
    }
    assert_eq!(probe.draw(64, 0, STRETCH, -460.0), [1; 64]);
    assert_eq!(probe.draw(64, STRETCH, STRETCH, -460.0), [0; 64]);
    assert_eq!(probe.draw(64, 0, STRETCH, 230.0), [STRETCH; 64]);
}
