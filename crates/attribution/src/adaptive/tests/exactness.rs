//! From a draw of the joint law, a transition changes no statistic's mean.

use std::sync::Arc;

use libm::{exp, log, tanh};
use mbn_core_distributions::{Key, Stream, categorical, gamma, ln_beta_variate, poisson};
use mbn_testing::{Z_LIMIT, assert_exact, largest_z_of_changes};

use super::{CHANNELS, assumptions};
use crate::adaptive::assumptions::Assumptions;
use crate::adaptive::chain::Chain;
use crate::adaptive::joint::links::{Bond, End};
use crate::adaptive::presence::chance;
use crate::adaptive::state::{Group, Observed, Population, Tumour, prominence};
use crate::adaptive::tuning::Tuning;
use crate::population::Normal;
use crate::tests::Bug;

/// Small enough for the surrogate to be poor, and large enough for it to be sharp.
const SIZES: [f64; 3] = [6.0, 60.0, 2000.0];

/// With priors wide enough for every variable to move far.
fn loose(groups: usize) -> Assumptions {
    let mut loose = assumptions(Some(groups));
    loose.widths.values_mut().iter_mut().for_each(|width| *width = (8.0 * *width).min(0.7));
    loose.prevalence.iter_mut().flatten().for_each(|beta| *beta = beta.map(|part| 0.3 + 0.1 * part));
    loose.sizes.iter_mut().for_each(|size| size[1].variance = 0.1);
    (loose.precision_variance, loose.fragility) = (0.3, vec![0.2, 1.0, 1.0, 0.5]);
    loose
}

fn draw_population(assumptions: &Assumptions, stream: &mut Stream) -> Population {
    let mut population = assumptions.central_population();
    for (weight, width) in population.spectra.values_mut().iter_mut().zip(assumptions.widths.values()) {
        *weight *= exp(width * stream.normal());
    }
    let group = |priors: &Vec<[f64; 2]>| Group {
        share: stream.exponential(),
        prevalence: priors.iter().map(|&[present, absent]| exp(ln_beta_variate(stream, present, absent).0)).collect(),
    };
    population.groups = assumptions.prevalence.iter().map(group).collect();
    let total: f64 = population.groups.iter().map(|group| group.share).sum();
    population.groups.iter_mut().for_each(|group| group.share /= total);
    let size = |[mean, ln_deviation]: &[Normal; 2]| Normal {
        mean: mean.draw(stream),
        variance: exp(2.0 * ln_deviation.draw(stream)),
    };
    population.sizes = assumptions.sizes.iter().map(size).collect();
    population.ln_precision = assumptions.ln_precision.draw(stream);
    population
}

/// None if it has no signature, or does not pay its toll.
fn draw_tumour(assumptions: &Assumptions, population: &Population, stream: &mut Stream) -> Option<Tumour> {
    let group = categorical(stream, &Vec::from_iter(population.groups.iter().map(|group| group.share)));
    let mut shares = Vec::new();
    for (signature, &prevalence) in population.groups[group].prevalence.iter().enumerate() {
        if stream.uniform() < chance(prevalence, assumptions.sporadic[signature]) {
            shares.push((signature, exp(population.sizes[signature].draw(stream))));
        }
    }
    // Every tumour has one signature, whose toll is a constant.
    if shares.is_empty() || stream.exponential() < assumptions.toll * (shares.len() - 1) as f64 {
        return None;
    }
    let scores = Vec::from_iter((0..assumptions.factors.height()).map(|_| stream.normal()));
    let ln_precision = Normal { mean: population.ln_precision, variance: assumptions.precision_variance }.draw(stream);
    // The tuning knows nothing of the truth.
    let mut tuning = Tuning::new(&[(0, 0.2), (2, 0.2), (3, 0.2)], &vec![0.3; scores.len()], [0.2; 4].into_iter());
    for (own, (appeal, usual)) in tuning.signatures.iter_mut().zip([(1.0, 0.3), (0.3, 0.2), (0.7, 0.5), (0.5, 0.25)]) {
        (own.appeal, own.usual) = (appeal, usual);
    }
    (tuning.proposals, tuning.stride) = (12.0, 4.0);
    Some(Tumour { shares, scores, ln_precision, group, tuning })
}

/// A chain at the variables that made its counts.
fn chain_at_truth(assumptions: &Arc<Assumptions>, stream: &mut Stream) -> Chain {
    let (population, tumours) = loop {
        let population = assumptions.held.clone().unwrap_or_else(|| draw_population(assumptions, stream));
        let tumours = SIZES.iter().map(|_| draw_tumour(assumptions, &population, stream)).collect();
        if let Some(tumours) = tumours {
            break (population, tumours);
        }
    };
    let observed = SIZES.iter().enumerate().map(|(sample, &size)| Observed {
        sample,
        counts: vec![0.0; 8],
        size,
        support: Vec::new(),
    });
    let mut chain = Chain::new(assumptions.clone(), observed.collect(), tumours, population);
    for index in 0..SIZES.len() {
        let (mut space, scatter) = (chain.space(), chain.given(index).scatter(chain.tumours[index].ln_precision));
        chain.fill_means(index, &mut space);
        for (count, mean) in chain.observed[index].counts.iter_mut().zip(&space[0]).take(CHANNELS) {
            let excess = (mean + scatter.lift) / scatter.precision;
            let rate = gamma(stream, mean / excess) * excess;
            *count = f64::from(poisson(stream, rate));
        }
    }
    chain
}

/// Leaves each tumour few jumps, and the most plain steps.
fn favour_plain_steps(chain: &mut Chain) {
    chain.tumours.iter_mut().for_each(|tumour| (tumour.tuning.proposals, tumour.tuning.stride) = (2.0, 2.0));
}

fn statistics(chain: &Chain) -> Vec<f64> {
    let (population, assumptions) = (&chain.population, &chain.assumptions);
    let bend = |signature: usize, channel: usize| {
        log(population.spectra.row(signature)[channel] / assumptions.spectra.row(signature)[channel])
    };
    let mut values = vec![population.ln_precision, population.groups[0].share, bend(0, 0), bend(3, 1), bend(2, 4)];
    values.extend([population.sizes[3].mean, log(population.sizes[3].variance), population.groups[0].prevalence[3]]);
    let mass = |signature| {
        chain
            .tumours
            .iter()
            .flat_map(|own| &own.shares)
            .filter(|pair| pair.0 == signature)
            .map(|pair| pair.1)
            .sum::<f64>()
    };
    let lead = (0..4).max_by(|&a, &b| mass(a).total_cmp(&mass(b))).unwrap();
    values.push((0..CHANNELS).map(|channel| bend(lead, channel)).sum());
    let mut space = chain.space();
    for (index, tumour) in chain.tumours.iter().enumerate() {
        let share = |signature| tumour.shares.iter().find(|pair| pair.0 == signature).map_or(0.0, |pair| pair.1);
        chain.fill_means(index, &mut space);
        let misses = space[0].iter().zip(&chain.observed[index].counts).map(|(mean, count)| (mean - count).abs());
        values.extend((0..4).map(|signature| tanh(2.0 * share(signature))));
        values.extend([tumour.shares.len() as f64, tumour.scores[0], tumour.ln_precision - population.ln_precision]);
        values.extend([tumour.group as f64, log(misses.sum())]);
    }
    values
}

/// Asserts that three transitions pass, and that they fail with each of the bugs.
#[track_caller]
fn check(assumptions: Assumptions, replicates: u64, bugs: &[Bug], transition: impl Fn(&mut Chain, Key)) {
    let assumptions = Arc::new(assumptions);
    assert_exact(&"the adaptive model", Z_LIMIT, bugs, || {
        let pairs = (0..replicates).map(|replicate| {
            let key = Key::new(3).child(replicate);
            let mut chain = chain_at_truth(&assumptions, &mut key.stream());
            let before = statistics(&chain);
            (0..3).for_each(|step| transition(&mut chain, key.child(step)));
            [before, statistics(&chain)]
        });
        largest_z_of_changes(pairs, 1e-9)
    });
}

#[test]
fn whole_sweeps_are_exact() {
    check(loose(1), 20_000, &[], Chain::sweep);
    check(loose(2), 6000, &[Bug::TollIgnored], Chain::sweep);
}

#[test]
fn sweeps_under_a_held_prior_are_exact() {
    check(assumptions(None), 12_000, &[Bug::AbsencesIgnored], Chain::sweep);
}

#[test]
fn moves_of_a_tumour_are_exact() {
    let bugs =
        [Bug::NoJacobian, Bug::NothingGivenBack, Bug::SurrogateTrusted, Bug::ScoresWander, Bug::NoisePriorIgnored];
    check(loose(1), 4000, &bugs, Chain::move_tumours);
}

#[test]
fn jumps_are_exact() {
    let bugs = [
        Bug::PlacesUnnormalised,
        Bug::CandidatesTakenForEqual,
        Bug::SwitchesOnlyOn,
        Bug::ShortlistForgotten,
        Bug::LeewayForgotten,
    ];
    // At the longest stride there are no plain steps to make up for a fault.
    check(loose(1), 12_000, &bugs, |chain, key| {
        chain.tumours.iter_mut().for_each(|tumour| (tumour.tuning.proposals, tumour.tuning.stride) = (20.0, 10.0));
        chain.move_tumours(key);
    });
}

#[test]
fn plain_steps_are_exact() {
    check(loose(1), 3000, &[Bug::DeathsTakenForCertain], |chain, key| {
        favour_plain_steps(chain);
        chain.move_tumours(key);
    });
}

#[test]
fn steps_of_the_spectra_are_exact() {
    check(loose(1), 5000, &[Bug::BendsTakenForSymmetric], Chain::move_spectra);
    // The lead gives way most where all tumours have all signatures, and the counts pin their sum down.
    let mut shared = Assumptions { sporadic: vec![0.97; 4], toll: 0.0, ..loose(1) };
    shared.widths.rows_mut().for_each(|widths| widths[..CHANNELS].fill(1.0));
    shared.ln_precision = Normal { mean: 7.0, variance: 0.1 };
    check(shared, 10_000, &[Bug::LeadTakenForNormal], Chain::move_spectra);
}

#[test]
fn trades_are_exact() {
    check(loose(1), 20_000, &[Bug::UnpairedIgnored], |chain, key| {
        let stream = &mut key.stream();
        [(3, 0), (0, 3), (2, 3)].into_iter().for_each(|(taker, giver)| chain.trade_pair(taker, giver, stream));
    });
}

#[test]
fn population_updates_are_exact() {
    let with = |step: fn(&mut Chain, &mut Stream)| move |chain: &mut Chain, key: Key| step(chain, &mut key.stream());
    let sporadic = Assumptions { sporadic: vec![0.6; 4], toll: 0.2, ..loose(2) };
    check(sporadic, 8000, &[Bug::SporadicIgnored], with(Chain::move_prevalence));
    check(loose(1), 10_000, &[Bug::UnnormalisedMagnitudes], with(Chain::move_sizes));
    check(loose(1), 5000, &[Bug::PrecisionsTakenForStandard], with(Chain::move_mean_precision));
}

#[test]
fn the_shift_of_all_precisions_is_exact() {
    check(loose(1), 4000, &[Bug::ShiftIgnoresPrior], |chain, key| chain.shift_precisions(&mut key.stream()));
}

/// Two classes at the variables that made their counts, under links whose factor is at most 1.
fn classes_at_truth(classes: &[Arc<Assumptions>; 2], bonds: &[Bond], stream: &mut Stream) -> [Chain; 2] {
    loop {
        let chains = classes.each_ref().map(|assumptions| chain_at_truth(assumptions, stream));
        let ln_factor = |(tumour, bond): (usize, &Bond)| {
            let [first, second] = bond.ends.map(|end| {
                let shares = &chains[end.class].tumours[tumour].shares;
                shares.iter().find(|pair| pair.0 == end.signature).map_or(0.0, |pair| prominence(pair.1))
            });
            bond.strength * first * second - bond.costs[0] * first - bond.costs[1] * second
        };
        let terms = (0..SIZES.len()).flat_map(|tumour| bonds.iter().map(move |bond| (tumour, bond)));
        if terms.map(ln_factor).sum::<f64>() > -stream.exponential() {
            return chains;
        }
    }
}

#[test]
fn sweeps_over_linked_classes_are_exact() {
    let classes = [Arc::new(loose(1)), Arc::new(assumptions(None))];
    let ends = [End { class: 0, signature: 3 }, End { class: 1, signature: 0 }];
    let bonds = [Bond { ends, strength: 5.0, costs: [2.5, 2.5] }];
    assert_exact(&"linked classes", Z_LIMIT, &[Bug::LinksOneWay, Bug::PlainStepsUnlinked], || {
        let pairs = (0..10_000).map(|replicate| {
            let key = Key::new(4).child(replicate);
            let mut chains = classes_at_truth(&classes, &bonds, &mut key.stream());
            chains.iter_mut().filter(|_| replicate % 2 == 0).for_each(favour_plain_steps);
            let before = chains.each_ref().map(statistics).concat();
            (0..3).for_each(|step| crate::adaptive::joint::chain::sweep(&mut chains, &bonds, key.child(step)));
            [before, chains.each_ref().map(statistics).concat()]
        });
        largest_z_of_changes(pairs, 1e-9)
    });
}

#[test]
fn sweeps_with_free_spectra_are_exact() {
    let mut free = loose(1);
    for signature in 2..4 {
        free.spectra.row_mut(signature)[..CHANNELS].fill(0.4 / CHANNELS as f64);
        free.widths.row_mut(signature)[..CHANNELS].fill(1.7);
    }
    check(free, 6000, &[Bug::SearchGoesOn], |chain, key| {
        chain.is_searching = planted!(SearchGoesOn);
        chain.sweep(key);
    });
}
