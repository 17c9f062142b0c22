//! Which file holds what.

use std::ops::Range;
use std::path::PathBuf;

use mbn_inference::{
    Batch, Checkpoint, Chunk, Dataset, Observer, Plan, Prior, Result, Snapshot, Store, Table, TableWriter, Values,
};

use crate::table::TableFiles;
use crate::{Folder, StoreError, draws, folder, format2, sealed, table};

/// A run's inputs, read and matched. The run keeps this copy, so it outlives the files.
#[derive(Clone, Debug)]
pub struct Inputs {
    /// The counts and catalogues.
    pub data: Dataset,
    /// The prior that was borrowed, for the catalogue's signatures.
    pub prior: Option<Prior>,
    /// How the files were read, for the report.
    pub notices: Vec<String>,
}

impl Folder {
    /// Keeps the inputs.
    pub fn save_inputs(&self, inputs: &Inputs) -> Result<(), StoreError> {
        sealed::save(&self.sealed("data"), &format2::Inputs::of(inputs))
    }

    /// The inputs that were kept.
    pub fn inputs(&self) -> Result<Inputs, StoreError> {
        let path = self.sealed("data");
        sealed::read::<format2::Inputs>(&path)?.ok_or(StoreError::Damaged { path, cause: "it is missing".into() })
    }

    fn batch_file(&self, first: usize) -> PathBuf {
        self.sealed(&format!("tumours-{}", first + 1))
    }

    fn chunk_file(&self, Chunk { table, chain, number }: Chunk) -> PathBuf {
        self.draws(chain).join(format!("{}-{number:06}.parquet", table.name))
    }
}

impl Store for Folder {
    fn plan(&self, observer: &dyn Observer) -> Result<Option<Plan>> {
        Ok(sealed::load::<format2::Plan>(&self.sealed("plan"), observer)?)
    }

    fn save_plan(&self, plan: &Plan) -> Result<()> {
        Ok(sealed::save(&self.sealed("plan"), &format2::Plan::of(plan))?)
    }

    fn checkpoint(&self, chain: usize, observer: &dyn Observer) -> Result<Option<Checkpoint>> {
        Ok(sealed::load::<format2::Checkpoint>(&self.chain(chain), observer)?)
    }

    fn save_checkpoint(&self, chain: usize, checkpoint: &Checkpoint) -> Result<()> {
        Ok(sealed::save(&self.chain(chain), &format2::Checkpoint::of(checkpoint))?)
    }

    fn batch(&self, first: usize, observer: &dyn Observer) -> Result<Option<Batch>> {
        Ok(sealed::load::<format2::Batch>(&self.batch_file(first), observer)?)
    }

    fn save_batch(&self, first: usize, batch: &Batch) -> Result<()> {
        Ok(sealed::save(&self.batch_file(first), &format2::Batch::of(batch))?)
    }

    fn write_draws(&self, chunk: Chunk, values: Values) -> Result<()> {
        Ok(draws::write(&self.chunk_file(chunk), chunk, values)?)
    }

    fn read_draws(
        &self,
        chunk: Chunk,
        count: usize,
        rows: &Range<usize>,
        columns: &[usize],
        take: &mut dyn FnMut(usize, usize, Values) -> Result<()>,
    ) -> Result<()> {
        draws::read(&self.chunk_file(chunk), chunk, count, (rows, columns), take)
    }

    fn clear_draws(&self, chain: usize) -> Result<()> {
        Ok(folder::remove(&self.draws(chain))?)
    }

    fn create_table(&self, name: &str) -> Result<Box<dyn TableWriter + '_>> {
        Ok(Box::new(TableFiles::create(self.path(), name)?))
    }

    fn read_table(&self, name: &str, columns: &[&str], rows: usize) -> Result<Table> {
        Ok(table::read(self.path(), name, columns, rows)?)
    }

    fn kept(&self, name: &str, observer: &dyn Observer) -> Result<Option<Snapshot>> {
        Ok(sealed::load::<format2::Snapshot>(&self.sealed(name), observer)?)
    }

    fn keep(&self, name: &str, value: &Snapshot) -> Result<()> {
        Ok(sealed::save(&self.sealed(name), &format2::Snapshot::of(value))?)
    }

    fn cached(&self, kind: &str) -> Result<Option<Snapshot>> {
        match sealed::read::<format2::Snapshot>(&self.cache_file(kind)) {
            Err(StoreError::Damaged { .. }) => Ok(None),
            found => Ok(found?),
        }
    }

    fn cache(&self, value: &Snapshot) -> Result<()> {
        Ok(sealed::save(&self.cache_file(&value.kind), &format2::Snapshot::of(value))?)
    }

    fn clear_results(&self) -> Result<()> {
        Ok(self.remove_results()?)
    }
}
