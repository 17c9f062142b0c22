//! `--sigprofiler`: the calls again, as SigProfilerAssignment lays them out.

use mbn_sigprofiler::{Solution, assignment_solution};

use crate::error::At;
use crate::store::{Pending, TableReader};
use crate::{Result, Run};

impl Run {
    /// The result tables are already written.
    pub(crate) fn write_assignment_solution(&self) -> Result<()> {
        let Some(catalogue) = self.data.catalogue.as_ref().filter(|_| self.config.sigprofiler) else { return Ok(()) };
        let samples = &self.data.samples;
        let activities =
            TableReader::open(self.folder(), "exposures", &["count"], samples.len() * catalogue.names.len())?
                .numbers("count")?;
        let activities = Vec::from_iter(activities.into_iter().map(|count| count as u64));
        let counts = Vec::from_iter((0..samples.len()).flat_map(|sample| self.data.dense_row(sample)));
        let solution = Solution {
            samples,
            channels: &self.data.features,
            signatures: &catalogue.names,
            weights: catalogue.weights.values(),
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
