//! Refusing a job that cannot fit, before it starts.

use std::path::Path;

use mbn_models::Sampler;

use crate::Config;
use crate::data::Data;
use crate::error::{Result, bad_input};

/// Bytes that a run will need, from the sizes of what it stores.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    memory: f64,
    disk: f64,
}

impl Needs {
    /// With `chains` of the run's chains in this process, and `draws` still to keep from each.
    pub fn estimate(config: &Config, data: &Data, chains: usize, draws: u64) -> Self {
        let fixed = data.catalogue.as_ref().map(|catalogue| catalogue.names.len());
        let widths: Vec<f64> = fixed.into_iter().chain(config.learned_widths()).map(|width| width as f64).collect();
        let below = std::iter::once(data.features.len() as f64).chain(widths.iter().copied());
        let weights: f64 = widths.iter().zip(below).map(|(width, below)| width * below).sum();
        let (samples, cells) = (data.samples.len() as f64, data.train.cells() as f64);
        let test_cells = data.test.as_ref().map_or(0.0, |test| test.cells() as f64);
        let (units, exposures) = (samples * widths.iter().sum::<f64>(), samples * widths[0]);
        let effort = if config.sampler == Sampler::Fast && (fixed.is_some() || data.train.total() as f64 > cells * 4.0)
        {
            28.0 * exposures
        } else {
            0.0
        };
        let checkpoint =
            8.0 * (units + test_cells) + 16.0 * weights + effort + (4.0 * exposures * draws as f64).min(20e6);
        let threads = rayon::current_num_threads() as f64;
        let noise = if config.to_model().noise { 12.0 * cells } else { 0.0 };
        let chain =
            checkpoint + 16.0 * units - 8.0 * exposures + noise + weights * (36.0 + 8.0 * threads) + 4.0 * exposures;
        let (all_chains, shared) = (config.chains as f64, 8.0 * (cells + test_cells));
        let learned = if fixed.is_some() { weights - widths[0] * data.features.len() as f64 } else { weights };
        Self {
            memory: 2.0 * shared + chains as f64 * chain + threads.min(chains as f64) * checkpoint + 100e6,
            disk: shared
                + all_chains * (3.0 * checkpoint + 4.0 * (exposures + learned) * draws as f64)
                + 130.0 * (exposures + learned),
        }
    }

    /// Compares with what this machine has free. What cannot be found out is taken to be enough.
    pub fn check(self, folder: &Path) -> Result<()> {
        let mut system = sysinfo::System::new();
        system.refresh_memory();
        let memory = system
            .cgroup_limits()
            .map_or(u64::MAX, |limits| limits.total_memory)
            .min(system.available_memory() + system.free_swap());
        let folder = std::path::absolute(folder).unwrap_or_default();
        let disk = folder.ancestors().find_map(|folder| fs4::available_space(folder).ok());
        self.check_against((memory > 0).then_some(memory), disk)
    }

    fn check_against(self, memory: Option<u64>, disk: Option<u64>) -> Result<()> {
        let limits = [
            (
                self.memory,
                memory,
                "memory",
                "Lower --chains or the layers' widths, use --sampler gibbs, or run one chain at a time with --only-chain",
            ),
            (self.disk, disk, "disk", "Lower --draws (and raise --thin) or --chains, or choose --out on a larger disk"),
        ];
        for (needed, free, what, advice) in limits {
            if let Some(free) = free.filter(|&free| needed > free as f64) {
                return Err(bad_input(format!(
                    "this run needs about {:.1} GB of {what}, but {:.1} GB is free. {advice}",
                    needed / 1e9,
                    free as f64 / 1e9
                )));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_refusal_names_what_is_short_and_what_to_lower() {
        let needs = Needs { memory: 3e9, disk: 50e9 };
        let message = |memory, disk| needs.check_against(Some(memory), Some(disk)).unwrap_err().to_string();
        assert!(message(1 << 30, 1 << 40).contains("3.0 GB of memory, but 1.1 GB is free. Lower --chains"));
        assert!(message(1 << 40, 1 << 30).contains("50.0 GB of disk, but 1.1 GB is free. Lower --draws"));
        assert!(needs.check_against(Some(1 << 32), None).is_ok());
    }
}
