//! Finished jobs are reused as long as their sampler keeps its version, so its draws must not drift.

use super::*;

#[test]
fn a_sampler_that_draws_otherwise_has_another_version() {
    let fingerprint = |sampler: Sampler| {
        let cases = FAMILIES.into_iter().flat_map(|family| {
            [
                Case::fixed(family, &[]).large(500),
                Case::fixed(family, &[3]).noisy().large(500),
                Case::learned(family, &[3, 2]),
            ]
        });
        let ends = cases.map(|case| {
            let mut chain = case.chain_at_truth(sampler, Key::new(1));
            for sweep in 0..40 {
                chain.sweep(Key::new(2).child(sweep));
                chain.tune();
            }
            chain.log_likelihood().to_bits()
        });
        (sampler.version(), ends.fold(0, |all, bits| all ^ bits))
    };
    let found = [Sampler::Gibbs, Sampler::Fast].map(fingerprint);
    assert_eq!(
        found,
        [(1, 115784722589056879), (3, 115218796838911570)],
        "raise `Sampler::version`, and then record the new draws here"
    );
}
