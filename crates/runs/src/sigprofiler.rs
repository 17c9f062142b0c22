//! A run's calls again, as SigProfilerAssignment lays them out.

use std::path::Path;

use mbn_attribution::apportion;
use mbn_data::Block;
use mbn_inference::{EXPOSURES, Fit};
use mbn_sigprofiler::{Solution, assignment_solution};
use mbn_store::{At, Pending};

use crate::error::InFolder;
use crate::{Result, Run};

impl Run {
    /// With several classes, each has its tree in a folder of its name.
    pub(crate) fn write_assignment_solutions(&self, fit: &Fit) -> Result<()> {
        let (samples, blocks, width) = (fit.data.samples(), fit.data.blocks(), fit.summary.components[0]);
        let table = fit.store.read_table(EXPOSURES, &["count"], samples.len() * width);
        let calls = table.and_then(|table| table.numbers("count")).in_folder(&self.folder)?;
        for (block, columns) in blocks.iter().zip(fit.data.component_ranges(width)) {
            let folder = self.folder().join(if blocks.len() > 1 { &block.name } else { "" });
            self.write_assignment_solution(
                &folder,
                samples,
                block,
                calls.chunks(width).map(|row| &row[columns.clone()]),
            )?;
        }
        Ok(())
    }

    /// The files describe the inputs as the tool would see them: whole tumours, and the catalogue as given.
    fn write_assignment_solution<'a>(
        &self,
        folder: &Path,
        samples: &[String],
        block: &Block,
        calls: impl Iterator<Item = &'a [f64]>,
    ) -> Result<()> {
        let Some(catalogue) = &block.catalogue else { return Ok(()) };
        let held_out = block.test.as_ref().filter(|_| self.config().holdout.is_some());
        let (mut counts, mut activities) = (Vec::new(), Vec::new());
        for (sample, calls) in calls.enumerate() {
            let mut row = block.dense_row(sample);
            if let Some((features, held)) = held_out.map(|test| test.row(sample)) {
                features.iter().zip(held).for_each(|(&feature, count)| row[feature as usize] += count);
                activities.extend(apportion(row.iter().copied().map(u64::from).sum(), calls));
            } else {
                activities.extend(calls.iter().map(|&count| count as u64));
            }
            counts.extend(row);
        }
        let solution = Solution {
            samples,
            channels: &block.features,
            signatures: &catalogue.names,
            weights: block.catalogue_as_given.as_deref().unwrap_or(&catalogue.weights).values(),
            counts: &counts,
            activities: &activities,
        };
        for file in assignment_solution(&solution) {
            let pending = Pending::create(&folder.join(&file.path))?;
            file.write(pending.file()?).at("write", pending.path())?;
            pending.commit()?;
        }
        Ok(())
    }
}
