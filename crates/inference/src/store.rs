//! Where a fit keeps its checkpoints, draws and results.

use std::ops::Range;

use crate::{Batch, Checkpoint, Columns, DrawTable, Observer, Plan, Result, Snapshot, Table, TableWriter, Values};

/// A few consecutive draws of one table in one chain. Chains and chunks count from 0.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Chunk<'a> {
    pub table: &'a DrawTable,
    pub chain: usize,
    pub number: usize,
}

/// Keeps what one fit needs to go on, and what it found. Each thing appears whole or not at all.
///
/// A store that falls back on an older copy of something tells the observer.
pub trait Store: Sync {
    /// The rounds decided so far, once a round has been closed.
    fn plan(&self, observer: &dyn Observer) -> Result<Option<Plan>>;

    /// Replaces the plan.
    fn save_plan(&self, plan: &Plan) -> Result<()>;

    /// A chain's latest checkpoint.
    fn checkpoint(&self, chain: usize, observer: &dyn Observer) -> Result<Option<Checkpoint>>;

    /// Replaces a chain's checkpoint.
    fn save_checkpoint(&self, chain: usize, checkpoint: &Checkpoint) -> Result<()>;

    /// The finished batch of independent samples that begins with sample `first`.
    fn batch(&self, first: usize, observer: &dyn Observer) -> Result<Option<Batch>>;

    /// Keeps a finished batch.
    fn save_batch(&self, first: usize, batch: &Batch) -> Result<()>;

    /// Keeps or replaces a chunk, given draw after draw, and row after row within a draw.
    fn write_draws(&self, chunk: Chunk, values: Values) -> Result<()>;

    /// Calls `take(place in columns, row in rows, draws)` with the first `draws` of each cell in one
    /// of the table's [`row_groups`](DrawTable::row_groups).
    fn read_draws(
        &self,
        chunk: Chunk,
        draws: usize,
        rows: &Range<usize>,
        columns: &[usize],
        take: &mut dyn FnMut(usize, usize, Values) -> Result<()>,
    ) -> Result<()>;

    /// Drops a chain's draws, which a new round has made warm-up.
    fn clear_draws(&self, chain: usize) -> Result<()>;

    /// Begins a result table.
    fn create_table(&self, name: &str) -> Result<Box<dyn TableWriter + '_>>;

    /// The first `rows` of a result table, with at least these `columns`; with all if none is named.
    fn read_table(&self, name: &str, columns: &[&str], rows: usize) -> Result<Table>;

    /// What was last kept under this name.
    fn kept(&self, name: &str, observer: &dyn Observer) -> Result<Option<Snapshot>>;

    /// Keeps or replaces a piece of the work that comes before the chains, such as a search.
    fn keep(&self, name: &str, value: &Snapshot) -> Result<()>;

    /// Something of this kind that was computed from the current results.
    fn cached(&self, kind: &str) -> Result<Option<Snapshot>>;

    /// Keeps something that is costly to compute, for as long as the results stand.
    fn cache(&self, value: &Snapshot) -> Result<()>;

    /// Drops the result tables and the cache, as new results are about to come.
    fn clear_results(&self) -> Result<()>;

    /// Writes a result table at once.
    fn write_table(&self, name: &str, columns: Columns) -> Result<()> {
        let mut writer = self.create_table(name)?;
        writer.write(columns)?;
        writer.commit()
    }
}
