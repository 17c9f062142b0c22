//! One seed on one device gives one result, whatever the batches, threads and interruptions.

use mbn_models::{Counts, Family, Key, Model, State};

use super::cases::{Case, FAMILIES, after_sweeps};
use crate::batch::Batch;
use crate::layout::Layout;
use crate::{Gpu, GpuChain, Limits};

/// A model with every optional step, and samples that are empty, small and large.
fn cohort(family: Family) -> (Model, Counts, State) {
    let mut case = Case::fixed(family, &[6, 2]).large(300).noisy().learning_eta();
    case.totals = [0, 1, 40_000, 25, 300].repeat(30);
    let (state, counts) = case.simulate(Key::new(5));
    (case.model, counts, state)
}

#[test]
fn a_seed_repeats_while_chains_share_the_device() {
    let gpu = gpu_or_skip!();
    let (model, counts, state) = cohort(Family::Mbn);
    let [first, again, other] = std::thread::scope(|scope| {
        let runs = [0..5, 0..5, 5..10].map(|sweeps| {
            let mut chain = GpuChain::new(gpu, model, &counts, &state).unwrap();
            scope.spawn(move || after_sweeps(&mut chain, sweeps))
        });
        runs.map(|run| run.join().unwrap())
    });
    assert!(first == again && first != other);
}

#[test]
fn a_chain_resumes_exactly_from_any_download() {
    let gpu = gpu_or_skip!();
    for (model, counts, mut state) in FAMILIES.map(cohort) {
        let mut reused = GpuChain::new(gpu, model, &counts, &state).unwrap();
        let unbroken = after_sweeps(&mut reused, 0..8);
        for sweep in 0..8 {
            let mut fresh = GpuChain::new(gpu, model, &counts, &state).unwrap();
            let chain = if sweep % 2 == 0 { &mut fresh } else { reused.upload(&state).map(|()| &mut reused).unwrap() };
            chain.sweep(Key::new(sweep)).unwrap();
            chain.download(&mut state).unwrap();
        }
        assert!(state == unbroken);
    }
}

#[test]
fn lowered_limits_change_no_bit() {
    let gpu = gpu_or_skip!();
    let few_workgroups = Limits { binding_bytes: 8192, workgroups: 1, ..Limits::default() };
    for limits in [few_workgroups, Limits { submission_turns: 50_000, ..Limits::default() }] {
        let small = Gpu::open_with_limits(None, limits).unwrap();
        for (model, counts, state) in FAMILIES.map(cohort) {
            let sizes = Layout::new(&model, &state, 1, limits).unwrap().sizes;
            assert!(Batch::plan(&counts, sizes, limits).unwrap().len() > 1);
            let [whole, batched] =
                [gpu, &small].map(|gpu| after_sweeps(&mut GpuChain::new(gpu, model, &counts, &state).unwrap(), 0..3));
            assert!(whole == batched, "{limits:?}");
        }
    }
}
