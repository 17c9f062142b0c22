//! A run's calls again, as SigProfilerAssignment lays them out.

use mbn_attribution::apportion;
use mbn_inference::{EXPOSURES, Fit};
use mbn_sigprofiler::{Solution, assignment_solution};
use mbn_store::{At, Pending};

use crate::error::InFolder;
use crate::{Result, Run};

impl Run {
    /// The files describe the inputs as the tool would see them: whole tumours, and the catalogue as given.
    pub(crate) fn write_assignment_solution(&self, fit: &Fit) -> Result<()> {
        let (samples, block) = (fit.data.samples(), &fit.data.blocks()[0]);
        let Some(catalogue) = &block.catalogue else { return Ok(()) };
        let table = fit.store.read_table(EXPOSURES, &["count"], samples.len() * catalogue.names.len());
        let calls = table.and_then(|table| table.numbers("count")).in_folder(&self.folder)?;
        let held_out = block.test.as_ref().filter(|_| self.config().holdout.is_some());
        let (mut counts, mut activities) = (Vec::new(), Vec::new());
        for (sample, calls) in calls.chunks(catalogue.names.len()).enumerate() {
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
            let pending = Pending::create(&self.folder().join(&file.path))?;
            file.write(pending.file()?).at("write", pending.path())?;
            pending.commit()?;
        }
        Ok(())
    }
}
