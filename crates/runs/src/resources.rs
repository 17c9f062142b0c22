//! Refusing a job that cannot fit, before it starts.

use std::path::Path;

use mbn_data::{Counts, Dataset};
use mbn_inference::{Footprint, Model};

use crate::error::{Result, bad_setting};

/// MessagePack takes five bytes for a single, and nine for a double.
const ENCODED: f64 = 1.25;

/// Bytes that a run will need, from the sizes of what it stores.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    memory: f64,
    disk: f64,
    /// Those of the draws, which are part of `disk`.
    draws: f64,
}

impl Needs {
    /// With `chains` of the run's `all_chains` in this process, and `draws` still to keep from each.
    pub fn estimate(model: &dyn Model, data: &Dataset, (chains, all_chains): (usize, usize), draws: u64) -> Self {
        let Footprint { state, working, values } = model.footprint(data);
        let cells = data.blocks().iter().map(|block| block.train.cells()).sum::<usize>() as f64;
        let test_cells = data.blocks().iter().flat_map(|block| &block.test).map(Counts::cells).sum::<usize>() as f64;
        let (shared, drawn) = (8.0 * (cells + test_cells), 4.0 * values * draws as f64);
        let checkpoint = state + 8.0 * test_cells + drawn.min(20e6);
        // A chain that is being saved holds its state encoded, and then its whole checkpoint.
        let saving = rayon::current_num_threads().min(chains) as f64 * ENCODED * (state + checkpoint);
        Self {
            memory: 2.0 * shared + chains as f64 * (checkpoint + working) + saving + 100e6,
            disk: shared + all_chains as f64 * (3.0 * ENCODED * checkpoint + drawn) + 130.0 * values,
            draws: all_chains as f64 * drawn,
        }
    }

    /// Compares with what this machine has free. What cannot be found out is taken to be enough.
    pub fn check(self, folder: &Path) -> Result<()> {
        let folder = std::path::absolute(folder).unwrap_or_default();
        let disk = folder.ancestors().find_map(|folder| fs4::available_space(folder).ok());
        self.check_against(free_memory(), disk)
    }

    /// For a run that has no folder. If its draws are large, returns what to say of them.
    pub fn check_in_memory(self) -> Result<Option<String>> {
        // A run that stops by itself may keep twice its first draws.
        let (draws, needed) = (self.draws / 1e9, (self.memory + self.disk + self.draws) / 1e9);
        if let Some(free) = free_memory().map(|free| free as f64 / 1e9).filter(|&free| needed > free) {
            let refusal = format!(
                "this run needs up to {needed:.1} GB of memory, mostly for its draws, but {free:.1} GB is free. \
                 Give <out>, so that the draws go to a folder"
            );
            return Err(bad_setting("out", &refusal, &[]));
        }
        Ok((draws > 0.5).then(|| {
            format!(
                "the draws will take {draws:.1} to {:.1} GB of memory; a run folder would keep them on disk",
                2.0 * draws
            )
        }))
    }

    fn check_against(self, memory: Option<u64>, disk: Option<u64>) -> Result<()> {
        let less_memory =
            "Lower <chains> or the layers' widths, use <sampler=gibbs>, or run one chain at a time with <only_chain>";
        let less_disk = "Lower <draws> (and raise <thin>) or <chains>, or choose <out> on a larger disk";
        let limits =
            [(self.memory, memory, "memory", "chains", less_memory), (self.disk, disk, "disk", "draws", less_disk)];
        for (needed, free, what, setting, advice) in limits {
            if let Some(free) = free.filter(|&free| needed > free as f64) {
                let (needed, free) = (needed / 1e9, free as f64 / 1e9);
                let refusal =
                    format!("this run needs about {needed:.1} GB of {what}, but {free:.1} GB is free. {advice}");
                return Err(bad_setting(setting, &refusal, &[]));
            }
        }
        Ok(())
    }
}

fn free_memory() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let limit = crate::cgroup::memory_limit().unwrap_or(u64::MAX);
    Some(limit.min(system.available_memory() + system.free_swap())).filter(|&free| free > 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_refusal_names_what_is_short_and_what_to_lower() {
        let needs = Needs { memory: 3e9, disk: 50e9, draws: 0.0 };
        let message = |memory, disk| needs.check_against(Some(memory), Some(disk)).unwrap_err().to_string();
        assert!(message(1 << 30, 1 << 40).contains("3.0 GB of memory, but 1.1 GB is free. Lower `chains`"));
        assert!(message(1 << 40, 1 << 30).contains("50.0 GB of disk, but 1.1 GB is free. Lower `draws`"));
        assert!(needs.check_against(Some(1 << 32), None).is_ok());
    }
}
