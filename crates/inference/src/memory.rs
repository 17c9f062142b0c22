//! A store that needs no folder.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use arrow_array::RecordBatch;

use crate::{
    Batch, Checkpoint, Chunk, DrawTable, Error, Observer, Plan, Result, Snapshot, Store, Table, TableWriter, Value,
    Values,
};

/// Holds a whole fit in memory, draws included. A fit that was interrupted goes on from it.
#[derive(Default)]
pub struct MemoryStore(Mutex<Content>);

#[derive(Default)]
struct Content {
    plan: Option<Plan>,
    checkpoints: BTreeMap<usize, Checkpoint>,
    batches: BTreeMap<usize, Batch>,
    /// By chain, table and chunk.
    draws: BTreeMap<(usize, String, usize), Draws>,
    /// The shape of each table of draws.
    shapes: BTreeMap<String, DrawTable>,
    tables: BTreeMap<String, Table>,
    kept: BTreeMap<String, Snapshot>,
    cache: BTreeMap<String, Snapshot>,
}

enum Draws {
    Single(Vec<f32>),
    Double(Vec<f64>),
}

impl MemoryStore {
    /// Every result table, by its name.
    pub fn tables(&self) -> BTreeMap<String, Table> {
        self.content().tables.clone()
    }

    /// Writes all that it holds, but for its cache, to another store.
    pub fn copy_to(&self, other: &dyn Store) -> Result<()> {
        let content = self.content();
        for ((chain, name, number), draws) in &content.draws {
            let values = match draws {
                Draws::Single(values) => Values::Single(values),
                Draws::Double(values) => Values::Double(values),
            };
            other.write_draws(Chunk { table: &content.shapes[name], chain: *chain, number: *number }, values)?;
        }
        content.kept.iter().try_for_each(|(name, value)| other.keep(name, value))?;
        content.checkpoints.iter().try_for_each(|(&chain, checkpoint)| other.save_checkpoint(chain, checkpoint))?;
        content.batches.iter().try_for_each(|(&first, batch)| other.save_batch(first, batch))?;
        content.plan.iter().try_for_each(|plan| other.save_plan(plan))?;
        content.tables.values().try_for_each(|table| {
            let mut writer = other.create_table(&table.name)?;
            table.batches.iter().try_for_each(|batch| writer.write_batch(batch.clone()))?;
            writer.commit()
        })
    }

    /// Each change is one insertion or removal, so a panic elsewhere leaves the content sound.
    fn content(&self) -> MutexGuard<'_, Content> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn key(chunk: Chunk) -> (usize, String, usize) {
    (chunk.chain, chunk.table.name.clone(), chunk.number)
}

impl Store for MemoryStore {
    fn plan(&self, _: &dyn Observer) -> Result<Option<Plan>> {
        Ok(self.content().plan.clone())
    }

    fn save_plan(&self, plan: &Plan) -> Result<()> {
        self.content().plan = Some(plan.clone());
        Ok(())
    }

    fn checkpoint(&self, chain: usize, _: &dyn Observer) -> Result<Option<Checkpoint>> {
        Ok(self.content().checkpoints.get(&chain).cloned())
    }

    fn save_checkpoint(&self, chain: usize, checkpoint: &Checkpoint) -> Result<()> {
        self.content().checkpoints.insert(chain, checkpoint.clone());
        Ok(())
    }

    fn batch(&self, first: usize, _: &dyn Observer) -> Result<Option<Batch>> {
        Ok(self.content().batches.get(&first).cloned())
    }

    fn save_batch(&self, first: usize, batch: &Batch) -> Result<()> {
        self.content().batches.insert(first, batch.clone());
        Ok(())
    }

    fn write_draws(&self, chunk: Chunk, values: Values) -> Result<()> {
        let draws = match values {
            Values::Single(values) => Draws::Single(values.into()),
            Values::Double(values) => Draws::Double(values.into()),
        };
        let mut content = self.content();
        content.shapes.insert(chunk.table.name.clone(), chunk.table.clone());
        content.draws.insert(key(chunk), draws);
        Ok(())
    }

    fn read_draws(
        &self,
        chunk: Chunk,
        draws: usize,
        rows: &Range<usize>,
        columns: &[usize],
        take: &mut dyn FnMut(usize, usize, Values) -> Result<()>,
    ) -> Result<()> {
        let size = draws * chunk.table.values();
        match self.content().draws.get(&key(chunk)) {
            Some(Draws::Single(values)) if values.len() >= size => gather(chunk, &values[..size], rows, columns, take),
            Some(Draws::Double(values)) if values.len() >= size => gather(chunk, &values[..size], rows, columns, take),
            _ => Err(Error::table(&chunk.table.name, "does not hold the draws that the checkpoint records")),
        }
    }

    fn clear_draws(&self, chain: usize) -> Result<()> {
        self.content().draws.retain(|key, _| key.0 != chain);
        Ok(())
    }

    fn create_table(&self, name: &str) -> Result<Box<dyn TableWriter + '_>> {
        Ok(Box::new(Writer { store: self, table: Table::new(name, Vec::new()) }))
    }

    fn read_table(&self, name: &str, _: &[&str], rows: usize) -> Result<Table> {
        let table = self.content().tables.get(name).map(|table| table.head(rows));
        table.ok_or_else(|| Error::table(name, "is not among the results"))
    }

    fn kept(&self, name: &str, _: &dyn Observer) -> Result<Option<Snapshot>> {
        Ok(self.content().kept.get(name).cloned())
    }

    fn keep(&self, name: &str, value: &Snapshot) -> Result<()> {
        self.content().kept.insert(name.into(), value.clone());
        Ok(())
    }

    fn cached(&self, kind: &str) -> Result<Option<Snapshot>> {
        Ok(self.content().cache.get(kind).cloned())
    }

    fn cache(&self, value: &Snapshot) -> Result<()> {
        self.content().cache.insert(value.kind.clone(), value.clone());
        Ok(())
    }

    fn clear_results(&self) -> Result<()> {
        let mut content = self.content();
        content.tables.clear();
        content.cache.clear();
        Ok(())
    }
}

/// Turns values that lie draw after draw into the draws of each cell.
fn gather<T: Value>(
    chunk: Chunk,
    values: &[T],
    rows: &Range<usize>,
    columns: &[usize],
    take: &mut dyn FnMut(usize, usize, Values) -> Result<()>,
) -> Result<()> {
    let (table, mut cell) = (chunk.table, Vec::new());
    for (place, column) in columns.iter().enumerate() {
        for row in rows.clone() {
            cell.clear();
            cell.extend(values.iter().skip(row * table.columns.len() + column).step_by(table.values()));
            take(place, row - rows.start, T::wrap(&cell))?;
        }
    }
    Ok(())
}

struct Writer<'a> {
    store: &'a MemoryStore,
    table: Table,
}

impl TableWriter for Writer<'_> {
    fn name(&self) -> &str {
        &self.table.name
    }

    fn write_batch(&mut self, batch: RecordBatch) -> Result<()> {
        self.table.batches.push(batch);
        Ok(())
    }

    fn commit(self: Box<Self>) -> Result<()> {
        self.store.content().tables.insert(self.table.name.clone(), self.table);
        Ok(())
    }
}
