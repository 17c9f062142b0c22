//! A model that no other file knows is fitted, interrupted, resumed and summarised, in either store.

mod model;

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use mbn_inference::{Dataset, Driver, Error, MemoryStore, Observer, Schedule, Silent, Stop, Store, Table};
use mbn_store::Folder;
use ndarray::Array2;

use model::{DirichletMultinomial, ln_posterior};

const LEARNED: DirichletMultinomial = DirichletMultinomial { held: None };
const HELD: DirichletMultinomial = DirichletMultinomial { held: Some(0.5) };

/// More samples than one batch of independent ones holds.
fn counts() -> Array2<u32> {
    Array2::from_shape_fn((40, 3), |(sample, feature)| {
        ((sample * 7 + feature * feature * 5 + sample * feature) % 13) as u32
    })
}

/// Interrupts once it has been asked so many times.
struct Impatient(AtomicU32);

impl Observer for Impatient {
    fn interrupted(&self) -> bool {
        self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1)).is_err()
    }
}

fn cells(table: Table) -> Vec<Vec<f64>> {
    ["mean", "sd", "rhat", "ess_bulk"].map(|column| table.numbers(column).unwrap()).into()
}

/// The exposures and parameters, and how often the fit was interrupted on its way to them.
fn fit(model: &DirichletMultinomial, store: &dyn Store, mut patience: u32) -> ([Vec<Vec<f64>>; 2], u32) {
    let data = Dataset::from_dense(counts().view()).unwrap();
    for interruptions in 0.. {
        let driver = Driver::new(model, &data, store, Schedule::default()).unwrap();
        match driver.complete(&Impatient(patience.into())) {
            Err(Error::Interrupted) => patience += 1 + patience / 4,
            fit => {
                let fit = fit.unwrap();
                assert_eq!((fit.summary.stop, fit.summary.converged), (Stop::Converged, true));
                assert_eq!(fit.report(&Silent).unwrap().samples.len(), 40);
                return (["exposures", "parameters"].map(|name| cells(fit.table(name).unwrap())), interruptions);
            }
        }
    }
    unreachable!()
}

#[test]
fn the_summaries_are_those_of_the_exact_posterior() {
    let ([_, parameters], _) = fit(&LEARNED, &MemoryStore::default(), u32::MAX);
    let train = &mbn_data::Counts::from_dense(counts().view()).unwrap();
    let grid = (-400..400).map(|step| f64::from(step) / 100.0);
    let mass = |ln_alpha: f64| (ln_posterior(train, ln_alpha) - ln_posterior(train, 1.0)).exp();
    let exact = grid.clone().map(|at| at.exp() * mass(at)).sum::<f64>() / grid.map(mass).sum::<f64>();
    let [mean, sd, _, ess] = [0, 1, 2, 3].map(|column| parameters[column][0]);
    assert!((mean - exact).abs() < 4.0 * sd / ess.sqrt(), "{mean} against {exact}");

    let ([exposures, _], _) = fit(&HELD, &MemoryStore::default(), u32::MAX);
    for (at, ((sample, _), &count)) in counts().indexed_iter().enumerate() {
        let exact = (0.5 + f64::from(count)) / (1.5 + f64::from(counts().row(sample).sum()));
        assert!((exposures[0][at] - exact).abs() < 5.0 * exposures[1][at] / 1000f64.sqrt());
    }
}

#[test]
fn neither_the_store_nor_interruptions_change_the_tables() {
    for model in [LEARNED, HELD] {
        let (whole, _) = fit(&model, &MemoryStore::default(), u32::MAX);
        let folder = tempfile::tempdir().unwrap();
        for store in [&MemoryStore::default() as &dyn Store, &Folder::new(folder.path(), [])] {
            let (resumed, interruptions) = fit(&model, store, 1);
            assert!(interruptions >= 3, "only {interruptions} interruptions");
            assert_eq!(resumed, whole);
        }
        assert!(folder.path().join("exposures.tsv").exists());
    }
}

/// Stops the fit once three samples are done, and notes how many the store held just before.
struct StopsEarly<'a> {
    store: &'a MemoryStore,
    done: AtomicU32,
    held: AtomicU32,
}

fn samples_in(store: &MemoryStore) -> u32 {
    let stretches =
        (0..40).filter_map(|first| Some(first..first + store.batch(first, &Silent).unwrap()?.samples.len()));
    std::collections::BTreeSet::from_iter(stretches.flatten()).len() as u32
}

impl Observer for StopsEarly<'_> {
    fn progress(&self, done: u64) {
        self.held.store(samples_in(self.store), Ordering::Relaxed);
        self.done.store(done as u32, Ordering::Relaxed);
    }

    fn interrupted(&self) -> bool {
        self.done.load(Ordering::Relaxed) >= 3
    }
}

#[test]
fn finished_samples_are_saved_on_time_and_at_a_stop() {
    let data = Dataset::from_dense(counts().view()).unwrap();
    for checkpoint_every in [Duration::from_nanos(1), Duration::from_secs(3600)] {
        let store = &MemoryStore::default();
        let observer = StopsEarly { store, done: 0.into(), held: 0.into() };
        let driver = Driver::new(&HELD, &data, store, Schedule { checkpoint_every, ..Schedule::default() }).unwrap();
        assert!(matches!(driver.complete(&observer), Err(Error::Interrupted)));
        let (done, held) = (observer.done.into_inner(), observer.held.into_inner());
        assert_eq!((samples_in(store), held), (done, if checkpoint_every.as_secs() == 0 { done - 1 } else { 0 }));
    }
}
