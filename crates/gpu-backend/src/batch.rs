//! Cutting the samples into batches that fit a binding, and their counts into bounded pieces.

use bytemuck::{Pod, Zeroable};
use mbn_models::Counts;

use crate::layout::Sizes;
use crate::limits::STRETCH;
use crate::{GpuError, Limits};

/// `Batch` in `bindings.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct BatchLayout {
    pub first_sample: u32,
    pub samples: u32,
    // In `data`, which starts with the total of each sample.
    pieces: u32,
    stretches: u32,
}

/// How much there is to do in a run of samples.
#[derive(Clone, Copy, Default)]
pub(crate) struct Load {
    pub samples: u64,
    /// Cells, cut to at most [`STRETCH`] counts.
    pub pieces: u64,
    /// Sample totals, cut likewise. They cover every latent count, as none exceeds the total.
    pub stretches: u64,
    pub counts: u64,
}

impl Load {
    fn with_sample(self, counts: &Counts, sample: usize) -> Self {
        let (total, parts) = (counts.totals()[sample], |count: &u32| u64::from(count.div_ceil(STRETCH)));
        Self {
            samples: self.samples + 1,
            pieces: self.pieces + counts.row(sample).1.iter().map(parts).sum::<u64>(),
            stretches: self.stretches + parts(&total),
            counts: self.counts + u64::from(total),
        }
    }

    fn fits(self, sizes: Sizes, limits: Limits) -> bool {
        let data = self.samples + 4 * self.pieces + 2 * self.stretches;
        data.max(self.samples * sizes.units.max(sizes.latent)) <= limits.binding_words()
    }
}

/// A run of samples that shares its buffers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Batch {
    pub first_sample: usize,
    pub load: Load,
}

impl Batch {
    /// At least one batch, even without samples.
    pub fn plan(counts: &Counts, sizes: Sizes, limits: Limits) -> Result<Vec<Self>, GpuError> {
        let (mut batches, mut open) = (Vec::new(), Self::default());
        for sample in 0..counts.samples() {
            let load = open.load.with_sample(counts, sample);
            // A table count can take a turn for each count, so a batch's counts bound its time.
            if load.fits(sizes, limits) && (load.counts <= limits.submission_turns || load.samples == 1) {
                open.load = load;
                continue;
            }
            batches.push(open);
            open = Self { first_sample: sample, load: Load::default().with_sample(counts, sample) };
            if !open.load.fits(sizes, limits) {
                return Err(GpuError::Unsupported(format!("sample {sample} alone does not fit in a buffer")));
            }
        }
        batches.push(open);
        Ok(batches)
    }

    pub fn samples(&self) -> std::ops::Range<usize> {
        self.first_sample..self.first_sample + self.load.samples as usize
    }

    pub fn layout(&self) -> BatchLayout {
        let samples = self.load.samples as u32;
        let stretches = samples + 4 * self.load.pieces as u32;
        BatchLayout { first_sample: self.first_sample as u32, samples, pieces: samples, stretches }
    }

    /// The `data` buffer: totals, then (sample, feature, first, count), then (sample, first).
    pub fn data(&self, counts: &Counts) -> Vec<u32> {
        let firsts = |count: u32| (0..count).step_by(STRETCH as usize);
        let totals = &counts.totals()[self.samples()];
        let mut words = totals.to_vec();
        for (row, sample) in (0..).zip(self.samples()) {
            let (features, cells) = counts.row(sample);
            for (&feature, &count) in features.iter().zip(cells) {
                words.extend(firsts(count).flat_map(|first| [row, feature, first, STRETCH.min(count - first)]));
            }
        }
        for (row, &total) in (0..).zip(totals) {
            words.extend(firsts(total).flat_map(|first| [row, first]));
        }
        words
    }
}
