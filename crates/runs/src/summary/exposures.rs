//! `exposures.tsv`, and what the stopping rule makes of it.

use mbn_diagnostics::Brief;

use super::verdict::{LOOSE_RHAT, WATCHED_EXPOSURE, Watched};
use super::{Posterior, Verdict};
use crate::store::{Column, TableWriter};
use crate::{Observer, Result};

impl Posterior<'_> {
    /// Summarises the exposures, a block of samples at a time, into tables yet to be committed.
    pub fn exposure_tables(&self, verdict: &mut Verdict, observer: &dyn Observer) -> Result<Vec<TableWriter>> {
        let (files, samples) = (&self.chains[0].exposures, &self.run.data.samples);
        let mut table = TableWriter::create(self.run.folder(), "exposures")?;
        let (mut highest, mut watched): (Vec<Watched>, usize) = (Vec::new(), 0);
        observer.begin("summarising", files.rows as u64);
        for block in files.blocks() {
            let mut by_component = Vec::new();
            for columns in self.column_groups(files.columns.len(), block.len()) {
                self.run.stop_if_interrupted(observer)?;
                by_component.extend(
                    self.briefs(&self.read(files, &block, columns, |chain, column| self.orders[0][chain][column])?),
                );
            }
            let cells =
                || block.clone().flat_map(|sample| (0..files.columns.len()).map(move |component| (sample, component)));
            let brief =
                |(sample, component): (usize, usize)| &by_component[component * block.len() + sample - block.start];
            let column = |value: fn(&Brief) -> Option<f64>| Column::single(cells().map(|cell| value(brief(cell))));
            table.write(vec![
                ("sample", Column::text(cells().map(|cell| &samples[cell.0]))),
                ("component", Column::text(cells().map(|cell| &files.columns[cell.1]))),
                ("mean", column(|one| Some(one.mean))),
                ("sd", column(|one| Some(one.sd))),
                ("q025", column(|one| Some(one.q025))),
                ("q50", column(|one| Some(one.q50))),
                ("q975", column(|one| Some(one.q975))),
                ("rhat", column(|one| one.rhat)),
                ("ess_bulk", column(|one| one.ess_bulk)),
            ])?;
            for cell in cells().filter(|&cell| !self.is_learned(0) && brief(cell).mean > WATCHED_EXPOSURE) {
                watched += 1;
                highest.extend(
                    brief(cell).rhat.map(|rhat| (rhat, format!("{} in {}", files.columns[cell.1], samples[cell.0]))),
                );
            }
            highest.sort_by(|a, b| b.0.total_cmp(&a.0));
            highest.truncate(highest.partition_point(|one| one.0 > LOOSE_RHAT).max(1 + files.rows / 10));
            observer.progress(block.end as u64);
        }
        verdict.watch_exposures(highest, watched);
        Ok(vec![table])
    }
}
