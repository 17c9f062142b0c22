//! Whatever goes wrong is an error.

use mbn_models::{Family, Key, ModelError};

use super::Bug;
use super::cases::{Case, after_sweeps};
use crate::limits::MOST_COMPONENTS;
use crate::{Gpu, GpuChain, GpuError, Limits, devices};
use mbn_testing::with_bug;

fn chain(gpu: &Gpu, case: &Case) -> Result<GpuChain, GpuError> {
    let (state, counts) = case.simulate(Key::new(1));
    GpuChain::new(gpu, case.model, &counts, &state)
}

#[test]
fn devices_are_opened_by_their_index() {
    let (gpu, devices) = (gpu_or_skip!(), devices());
    assert_eq!(gpu.info(), &devices[0]);
    assert!(devices[0].to_string().starts_with(gpu.name()));
    let found = devices.len();
    assert_eq!(Gpu::open(Some(found)).err(), Some(GpuError::NoSuchDevice { index: found, found }));
}

#[test]
fn a_lost_device_is_an_error_that_spares_the_last_download() {
    gpu_or_skip!();
    let (gpu, case) = (Gpu::open(None).unwrap(), Case::learned(Family::Mbn, &[3]));
    let mut lost = chain(&gpu, &case).unwrap();
    let saved = after_sweeps(&mut lost, 0..1);
    lost.sweep(Key::new(1)).unwrap();
    gpu.destroy();
    let mut state = saved.clone();
    for result in
        [lost.sweep(Key::new(2)), lost.download(&mut state), lost.upload(&saved), chain(&gpu, &case).map(drop)]
    {
        assert!(matches!(result, Err(GpuError::Lost(_))), "{result:?}");
    }
    assert_eq!(state, saved);
}

#[test]
fn lost_counts_void_the_state_until_the_next_upload() {
    let mut chain = chain(gpu_or_skip!(), &Case::learned(Family::Mbn, &[3])).unwrap();
    let mut state = after_sweeps(&mut chain, 0..1);
    let wrong = Err(GpuError::WrongResult("counts were not conserved"));
    assert_eq!(with_bug(Bug::AllocationSkipped, || chain.sweep(Key::new(1))), wrong);
    assert_eq!(chain.download(&mut state), wrong);
    assert_eq!(chain.upload(&state).and_then(|()| chain.sweep(Key::new(1))), Ok(()));
}

#[test]
fn what_is_too_large_is_refused() {
    let gpu = gpu_or_skip!();
    let small = Gpu::open_with_limits(None, Limits { binding_bytes: 1024, ..Limits::default() }).unwrap();
    let refusals = [
        (gpu, Case::learned(Family::Mbn, &[MOST_COMPONENTS + 1]), "513 components"),
        (&small, Case::learned(Family::Mbn, &[100]), "the weights need"),
        (&small, Case::learned(Family::Mbn, &[2]).large(10_000_000), "sample 0 alone"),
    ];
    for (gpu, case, reason) in refusals {
        assert!(matches!(chain(gpu, &case), Err(GpuError::Unsupported(text)) if text.contains(reason)), "{reason}");
    }
}

#[test]
fn a_state_of_another_shape_is_refused() {
    let (gpu, case) = (gpu_or_skip!(), Case::learned(Family::Mbn, &[3]));
    let (mut chain, counts) = (chain(gpu, &case).unwrap(), case.simulate(Key::new(1)).1);
    let misfit = Some(GpuError::Model(ModelError::StateShape));
    for other in [case.clone().large(10), case.clone().noisy(), Case::learned(Family::Pgbn, &[3])] {
        let state = other.simulate(Key::new(1)).0;
        assert_eq!(chain.upload(&state).err(), misfit);
        assert_eq!(GpuChain::new(gpu, case.model, &counts, &state).err(), misfit);
    }
    assert_eq!(chain.upload(&Case::learned(Family::Mbn, &[4]).simulate(Key::new(1)).0).err(), misfit);
}
