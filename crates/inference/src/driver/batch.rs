//! The checkpoints of independent samples: whichever of a batch have finished.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use rayon::prelude::*;

use super::{Batch, Driver, SampleResult};
use crate::{Error, Observer, Result};

/// A batch under way.
struct Unfinished {
    first: usize,
    wanted: Option<u64>,
    results: Vec<Option<SampleResult>>,
    /// The wall time that it had taken before `started`.
    seconds: f64,
    started: Instant,
    saved: Instant,
    is_saved: bool,
}

impl Driver<'_> {
    /// The results of `samples`, from the store or else from `fit`.
    pub(super) fn batch(
        &self,
        samples: Range<usize>,
        observer: &dyn Observer,
        fit: impl Fn(usize) -> Result<SampleResult> + Sync,
    ) -> Result<Batch> {
        let batch = Unfinished::load(self, samples.clone(), observer)?;
        let left = Vec::from_iter(samples.clone().filter(|sample| batch.results[sample - samples.start].is_none()));
        let batch = Mutex::new(batch);
        let outcome = left.into_par_iter().with_max_len(1).try_for_each(|sample| {
            if observer.interrupted() {
                return Err(Error::Interrupted);
            }
            let result = fit(sample)?;
            let mut batch = batch.lock().unwrap_or_else(PoisonError::into_inner);
            (batch.results[sample - samples.start], batch.is_saved) = (Some(result), false);
            observer.progress((samples.start + batch.results.iter().flatten().count()) as u64);
            if batch.saved.elapsed() >= self.schedule.checkpoint_every { batch.save(self) } else { Ok(()) }
        });
        let mut batch = batch.into_inner().unwrap_or_else(PoisonError::into_inner);
        batch.save(self).and(outcome)?;
        Ok(Batch {
            wanted: batch.wanted,
            seconds: batch.seconds,
            samples: batch.results.into_iter().flatten().collect(),
        })
    }
}

impl Unfinished {
    fn load(driver: &Driver, samples: Range<usize>, observer: &dyn Observer) -> Result<Self> {
        let (wanted, mut results, mut seconds) = (driver.schedule.draws.or(driver.schedule.extend_to), Vec::new(), 0.0);
        while results.len() < samples.len() {
            let stored = driver.store.batch(samples.start + results.len(), observer)?;
            match stored.filter(|stretch| stretch.wanted == wanted && !stretch.samples.is_empty()) {
                Some(stretch) => {
                    seconds += stretch.seconds;
                    results.extend(stretch.samples.into_iter().map(Some));
                }
                None => results.push(None),
            }
        }
        results.truncate(samples.len());
        let now = Instant::now();
        Ok(Self { first: samples.start, wanted, results, seconds, started: now, saved: now, is_saved: true })
    }

    /// Samples finish in any order, so each unbroken stretch is stored under its own first sample.
    fn save(&mut self, driver: &Driver) -> Result<()> {
        if self.is_saved {
            return Ok(());
        }
        self.seconds += std::mem::replace(&mut self.started, Instant::now()).elapsed().as_secs_f64();
        let (each, mut first) = (self.seconds / self.results.iter().flatten().count() as f64, self.first);
        for stretch in self.results.chunk_by(|a, b| a.is_some() == b.is_some()) {
            let samples = Vec::from_iter(stretch.iter().flatten().cloned());
            if !samples.is_empty() {
                let seconds = each * samples.len() as f64;
                driver.store.save_batch(first, &Batch { wanted: self.wanted, seconds, samples })?;
            }
            first += stretch.len();
        }
        (self.saved, self.is_saved) = (Instant::now(), true);
        Ok(())
    }
}
