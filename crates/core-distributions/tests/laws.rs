//! Each sampler against its exact law, and against a nearby wrong law, which must be refused.

use mbn_core_distributions::*;
use statrs::distribution::{Beta, Binomial, ChiSquared, ContinuousCDF, Discrete, Gamma, Normal, Poisson};
use statrs::function::factorial::ln_binomial;

const DRAWS: usize = 200_000;

/// The chance that a correct sampler fails one comparison.
const FALSE_ALARM: f64 = 1e-5;

/// Pearson's test, pooling neighbours until each bin expects a hundredth of the draws.
fn fits(seen: &[f64], masses: &[f64]) -> bool {
    let draws: f64 = seen.iter().sum();
    let (mut bins, mut left) = (vec![(0.0, 0.0)], 1.0);
    for (seen, mass) in seen.iter().zip(masses) {
        if bins[bins.len() - 1].1 >= 0.01 * draws && left > 0.001 {
            bins.push((0.0, 0.0));
        }
        left -= mass;
        let last = bins.len() - 1;
        bins[last] = (bins[last].0 + seen, bins[last].1 + mass * draws);
    }
    assert!(bins.len() > 1, "the law is too narrow to test");
    let statistic: f64 = bins.iter().map(|(seen, expected)| (seen - expected).powi(2) / expected).sum();
    ChiSquared::new(bins.len() as f64 - 1.0).unwrap().sf(statistic) > FALSE_ALARM
}

/// Whether `draw`, already sent through its own distribution function, is uniform.
fn is_uniform(mut draw: impl FnMut(&mut Stream) -> f64) -> bool {
    let (mut stream, mut seen) = (Stream::new(1), [0.0; 64]);
    for _ in 0..DRAWS {
        seen[((draw(&mut stream) * 64.0) as usize).min(63)] += 1.0;
    }
    fits(&seen, &[1.0 / 64.0; 64])
}

/// Whether `draw` follows `mass`, all of which lies in `low..=high`.
fn follows(low: u32, high: u32, mass: impl Fn(u32) -> f64, mut draw: impl FnMut(&mut Stream) -> u32) -> bool {
    let masses: Vec<f64> = (low..=high).map(mass).collect();
    let (mut stream, mut seen) = (Stream::new(2), vec![0.0; masses.len()]);
    for _ in 0..DRAWS {
        seen[(draw(&mut stream).clamp(low, high) - low) as usize] += 1.0;
    }
    fits(&seen, &masses)
}

fn around(mean: f64, most: u32) -> (u32, u32) {
    let reach = 7.0 * mean.sqrt() + 12.0;
    ((mean - reach) as u32, most.min((mean + reach) as u32))
}

fn follows_binomial(trials: u32, chance: f64, draw: impl FnMut(&mut Stream) -> u32) -> bool {
    let law = Binomial::new(chance, trials.into()).unwrap();
    let (low, high) = around(f64::from(trials) * chance, trials);
    follows(low, high, |count| law.ln_pmf(count.into()).exp(), draw)
}

/// Near zero the distribution function is a power, which still works when x underflows.
fn gamma_cdf(shape: f64, ln_x: f64) -> f64 {
    if shape > 1e6 {
        // Wilson and Hilferty's cube root, whose error of order 1 / shape is far below the test's.
        let variance = 1.0 / (9.0 * shape);
        Normal::new(1.0 - variance, variance.sqrt()).unwrap().cdf((ln_x.exp() / shape).cbrt())
    } else if ln_x < -30.0 {
        (shape * ln_x - libm::lgamma(shape + 1.0)).exp()
    } else {
        Gamma::new(shape, 1.0).unwrap().cdf(ln_x.exp())
    }
}

fn beta_cdf(a: f64, b: f64, ln_x: f64, ln_complement: f64) -> f64 {
    if ln_x > ln_complement {
        1.0 - beta_cdf(b, a, ln_complement, ln_x)
    } else if ln_x < -30.0 {
        (a * ln_x + libm::lgamma(a + b) - libm::lgamma(a + 1.0) - libm::lgamma(b)).exp()
    } else {
        Beta::new(a, b).unwrap().cdf(ln_x.exp())
    }
}

#[test]
fn gamma_is_exact_from_tiny_to_huge_shapes() {
    for shape in [1e-300, 1e-5, 0.001, 0.3, 1.0, 2.5, 400.0, 1e9] {
        assert!(is_uniform(|stream| gamma_cdf(shape, ln_gamma_variate(stream, shape))), "{shape}");
        assert!(!is_uniform(|stream| gamma_cdf(shape, ln_gamma_variate(stream, 1.05 * shape))));
    }
    assert!(is_uniform(|stream| gamma_cdf(0.3, gamma(stream, 0.3).ln())));
    assert!(is_uniform(|stream| gamma_cdf(3.0, gamma(stream, 3.0).ln())));
}

#[test]
fn beta_and_log_dirichlet_are_exact_at_both_ends() {
    for (a, b) in [(1.0, 0.01), (1e-300, 3e-300), (1e-5, 2.0), (0.5, 0.5), (30.0, 70.0)] {
        let beta = |stream: &mut Stream, drawn| {
            let (ln_x, ln_complement) = ln_beta_variate(stream, drawn, b);
            beta_cdf(a, b, ln_x, ln_complement)
        };
        assert!(is_uniform(|stream| beta(stream, a)), "{a} {b}");
        assert!(!is_uniform(|stream| beta(stream, 1.5 * a)) || b == 0.01);
        assert!(is_uniform(|stream| {
            let mut shares = [0.0; 2];
            ln_dirichlet(stream, &[a, b], &mut shares);
            beta_cdf(a, b, shares[0], shares[1])
        }));
    }
}

#[test]
fn every_dirichlet_lane_has_its_beta_marginal() {
    let mixed: Vec<f64> = [0.05, 1.0, 0.7, 12.0, 1.3].into_iter().cycle().take(37).collect();
    for shapes in [mixed, vec![0.2, 0.4, 0.1]] {
        let total: f64 = shapes.iter().sum();
        let mut shares = vec![0.0; shapes.len()];
        for lane in [0, 1, 2, 8, 19, 31, 36].into_iter().filter(|&lane| lane < shapes.len()) {
            let mut marginal = |stream: &mut Stream, shape: f64| {
                dirichlet(stream, &shapes, &mut shares);
                let others = shares.iter().enumerate().filter(|other| other.0 != lane);
                beta_cdf(shape, total - shape, shares[lane].ln(), others.map(|other| other.1).sum::<f64>().ln())
            };
            assert!(is_uniform(|stream| marginal(stream, shapes[lane])), "lane {lane}");
            assert!(!is_uniform(|stream| marginal(stream, 1.05 * shapes[lane])));
        }
    }
}

#[test]
fn dirichlet_handles_extreme_shapes() {
    let mut shares = [0.0; 3];
    assert!(follows(
        0,
        1,
        |corner| [0.25, 0.75][corner as usize],
        |stream| {
            dirichlet(stream, &[1e-300, 3e-300, 0.0], &mut shares);
            u32::from(shares[1] == 1.0)
        }
    ));
    let normal = Normal::new(0.25, (0.25 * 0.75 / 4e9f64).sqrt()).unwrap();
    assert!(is_uniform(|stream| {
        dirichlet(stream, &[1e9, 3e9, 0.0], &mut shares);
        assert_eq!(shares[2], SMALLEST_SHARE);
        normal.cdf(shares[0])
    }));
}

#[test]
fn binomial_is_exact_in_every_regime() {
    let billion = 1_000_000_000;
    let cases = [
        (1, 0.3),
        (19, 0.5),
        (20, 0.5),
        (45, 0.25),
        (100, 0.93),
        (300, 0.2),
        (5000, 0.7),
        (billion, 3e-9),
        (billion, 2e-8),
        (billion, 0.4),
    ];
    for (trials, chance) in cases {
        assert!(follows_binomial(trials, chance, |stream| binomial(stream, trials, chance)), "{trials} {chance}");
        assert!(!follows_binomial(trials, chance, |stream| binomial(stream, trials, 1.05 * chance)));
    }
    let mut stream = Stream::new(1);
    assert_eq!([0.0, 1.0, f64::NAN].map(|chance| binomial(&mut stream, 9, chance)), [0, 9, 0]);
}

#[test]
fn multinomial_keeps_tiny_weights_and_its_total() {
    let (weights, trials) = ([4e-9, 1.0, 0.0, 0.6, 0.4], 1_000_000_000);
    for category in [0, 1, 4] {
        assert!(follows_binomial(trials, weights[category] / (2.0 + 4e-9), |stream| {
            let mut counts = [0; 5];
            multinomial(stream, trials, &weights, &mut counts);
            assert_eq!((counts.iter().sum::<u32>(), counts[2]), (trials, 0));
            counts[category]
        }));
    }
    assert!(follows(0, 4, |at| weights[at as usize] / 2.0, |stream| categorical(stream, &weights) as u32));
}

#[test]
fn poisson_is_exact() {
    for mean in [0.2, 15.0, 17.0, 900.0, 1e9] {
        let (law, (low, high)) = (Poisson::new(mean).unwrap(), around(mean, u32::MAX));
        let mass = |count: u32| law.ln_pmf(count.into()).exp();
        assert!(follows(low, high, mass, |stream| poisson(stream, mean)), "{mean}");
        assert!(!follows(low, high, mass, |stream| poisson(stream, 1.1 * mean)));
    }
}

#[test]
fn sampling_without_replacement_is_hypergeometric() {
    for (marked, others, draws) in
        [(3, 4, 3), (50, 7, 40), (5, 1_000_000_000, 500_000_002), (1_000_000_000, 2_000_000_000, 1_500_000_000u32)]
    {
        let choose = |n: u32, k: u32| ln_binomial(n.into(), k.into());
        let mass = |k: u32| (choose(marked, k) + choose(others, draws - k) - choose(marked + others, draws)).exp();
        let mean = f64::from(draws) * f64::from(marked) / f64::from(marked + others);
        let (low, high) = around(mean, marked.min(draws));
        assert!(follows(low, high, mass, |stream| {
            let mut taken = [0; 3];
            without_replacement(stream, &[others / 2, marked, others - others / 2], draws, &mut taken);
            assert_eq!(taken.iter().sum::<u32>(), draws);
            taken[1]
        }));
        let with_replacement = |stream: &mut Stream| binomial(stream, draws, mean / f64::from(draws));
        assert!(!follows(low, high, mass, with_replacement));
    }
}

/// The law of the table count, a customer at a time. Past 100,000 the chances are so small that
/// the further tables are Poisson, to within concentration² / 100,000 in total variation.
fn table_law(customers: u32, concentration: f64) -> Vec<f64> {
    let mut law = vec![0.0; 700];
    law[0] = 1.0;
    let direct = customers.min(100_000);
    for customer in 0..direct {
        let chance = concentration / (concentration + f64::from(customer));
        for tables in (0..law.len()).rev() {
            let mass = law[tables] * (1.0 - chance) + if tables > 0 { law[tables - 1] * chance } else { 0.0 };
            law[tables] = if mass < 1e-30 { 0.0 } else { mass };
        }
    }
    if direct == customers {
        return law;
    }
    let growth = (concentration + f64::from(customers)) / (concentration + f64::from(direct));
    let rest = Poisson::new(concentration * growth.ln()).unwrap();
    (0..law.len()).map(|sum| (0..=sum).map(|part| law[part] * rest.pmf((sum - part) as u64)).sum()).collect()
}

#[test]
fn table_count_is_exact() {
    for (customers, concentration) in
        [(2, 0.5), (7, 3.0), (40, 0.02), (600, 500.0), (5000, 8.0), (1_000_000_000, 0.01), (1_000_000_000, 2.0)]
    {
        let law = table_law(customers, concentration);
        let agrees = |drawn| {
            follows(1, 699, |tables| law[tables as usize], |stream| table_count(stream, customers.into(), drawn) as u32)
        };
        assert!(agrees(concentration), "{customers} {concentration}");
        assert!(!agrees(1.15 * concentration), "{customers} {concentration}");
    }
    assert_eq!(table_count(&mut Stream::new(1), 1_000_000_000, 1e-300), 1);
    assert_eq!(table_count(&mut Stream::new(1), 0, 1.0), 0);
}

#[test]
fn concentration_steps_keep_the_joint_law() {
    let (prior, customers) = (GammaPrior { shape: 2.0, rate: 0.7 }, [5, 0, 1, 1_000_000_000]);
    let keeps_prior = |step: &dyn Fn(&mut Stream, f64, u64) -> f64| {
        is_uniform(|stream| {
            let truth = prior.draw(stream, 0.0, 0.0);
            let tables = customers.iter().map(|&n| table_count(stream, n, truth)).sum();
            gamma_cdf(prior.shape, (step(stream, truth, tables) * prior.rate).ln())
        })
    };
    let teh =
        |stream: &mut Stream, current, tables| concentration_given_tables(stream, current, prior, tables, customers);
    assert!(keeps_prior(&teh));
    assert!(!keeps_prior(&|stream, current, tables| teh(stream, current, tables + 2)));
}

#[test]
fn slice_steps_forget_their_start() {
    let prior = GammaPrior { shape: 2.0, rate: 1.0 };
    let after = |steps| {
        is_uniform(|stream| {
            gamma_cdf(2.0, (0..steps).fold(1.5, |at, _| slice_step(stream, at, 0.7, |x| prior.ln_density_of_ln(x))))
        })
    };
    assert!(after(10));
    assert!(!after(1));
}

#[test]
fn an_overrelaxed_step_keeps_its_law_and_crosses_the_median() {
    let keeps = |shape: f64, width: f64| {
        let (prior, mut crossings) = (GammaPrior { shape, rate: 1.0 }, 0);
        let is_kept = is_uniform(|stream| {
            let from = ln_gamma_variate(stream, 2.0);
            let to = gamma_cdf(2.0, overrelaxed_step(stream, from, width, |x| prior.ln_density_of_ln(x)));
            crossings += usize::from((to < 0.5) != (gamma_cdf(2.0, from) < 0.5));
            to
        });
        is_kept && crossings > DRAWS * 2 / 3
    };
    assert!([0.5, 3.0, 1000.0].into_iter().all(|width| keeps(2.0, width)));
    assert!(!keeps(2.1, 3.0));
}

#[test]
fn logarithmic_sums_over_a_poisson_are_negative_binomial() {
    for q in [0.1, 2.5f64] {
        let p = -(-q).exp_m1();
        let mass = |count: u32| p.powi(count as i32) / (f64::from(count) * q);
        assert!(follows(1, 400, mass, |stream| logarithmic(stream, q)));
        assert!(!follows(1, 400, mass, |stream| logarithmic(stream, 1.2 * q)));
        let mass = |count: u32| {
            let count = f64::from(count);
            (ln_rising(1.5, count) - libm::lgamma(count + 1.0) + count * p.ln() - 1.5 * q).exp()
        };
        assert!(follows(0, 400, mass, |stream| {
            let terms = poisson(stream, 1.5 * q);
            sum_logarithmic(stream, terms, q)
        }));
    }
}

#[test]
fn polya_urn_is_beta_binomial() {
    let mass = |balls: u32| {
        let added = f64::from(balls - 2);
        (ln_binomial(15, added as u64) + ln_rising(2.0, added) + ln_rising(3.0, 15.0 - added) - ln_rising(5.0, 15.0))
            .exp()
    };
    assert!(follows(2, 17, mass, |stream| {
        let mut urn = [2, 0, 3];
        polya_urn(stream, 20, &mut urn);
        assert_eq!((urn[1], urn[0] + urn[2]), (0, 20));
        urn[0]
    }));
    assert!(!follows(2, 17, mass, |stream| 2 + binomial(stream, 15, 0.4)));
}
