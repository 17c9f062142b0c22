//! `mbn simulate`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use mbn_formats::Scheme;
use mbn_runs::{Config, SimulatedBlock, Simulation, simulate};

use crate::flags::{CatalogueFlags, ModelFlags};
use mbn_terminal::Terminal;

pub const EXAMPLES: &str = "\
Examples:
  mbn simulate --signatures cosmic --gamma0 10 --samples 200 --counts 2000 --out cohort
  mbn simulate --features 50 --layers 10,5 --eta 0.1 --out cohort
  mbn simulate --blocks sbs,dbs,20 --block-counts 20000,50,100 --layers 5,3 --out cohort
  mbn simulate --from run --samples 1000 --counts 100,2000,50000 --out cohort";

#[derive(Clone, Copy, ValueEnum)]
pub enum Class {
    Sbs,
    Dbs,
    Id,
    Cn,
}

impl Class {
    pub fn scheme(self) -> Scheme {
        match self {
            Self::Sbs => Scheme::Sbs96,
            Self::Dbs => Scheme::Dbs78,
            Self::Id => Scheme::Id83,
            Self::Cn => Scheme::Cn48,
        }
    }
}

fn block(word: &str) -> Result<SimulatedBlock, &'static str> {
    let class = |_| Class::from_str(word, true).map(|class| SimulatedBlock::Class(class.scheme()));
    let features = word.parse().ok().filter(|count| (1..=1_000_000).contains(count));
    features
        .map(SimulatedBlock::Features)
        .ok_or(())
        .or_else(class)
        .or(Err("give sbs, dbs, id, cn, or a number of features from 1 to 1000000"))
}

#[derive(Args)]
pub struct Simulate {
    /// The folder for counts.tsv and the tables of the truth
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Use a posterior draw of this finished run's global variables, in place of the prior
    #[arg(long, value_name = "RUN", conflicts_with_all = ["config", "features", "class", "CatalogueFlags", "ModelFlags"])]
    from: Option<PathBuf>,
    /// A TOML file that describes the model; flags win over it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The number of samples
    #[arg(long, value_name = "N", default_value = "100")]
    samples: usize,
    /// The counts of each sample, taken in turn from this list; a PGBN draws its own
    #[arg(long, value_name = "N,M", value_delimiter = ',', default_value = "1000")]
    counts: Vec<u32>,
    /// The number of features, where there is no catalogue
    #[arg(long, value_name = "N")]
    features: Option<usize>,
    /// The mutation class of a built-in catalogue
    #[arg(long, default_value = "sbs")]
    class: Class,
    /// Several tables under shared layers: each a mutation class with its built-in catalogue, or a number of features
    #[arg(long, value_name = "sbs,id,20", value_delimiter = ',', value_parser = block, conflicts_with_all = ["from", "features", "class"])]
    blocks: Vec<SimulatedBlock>,
    /// The counts of every sample in each of several tables
    #[arg(long, value_name = "N,M", value_delimiter = ',', conflicts_with = "counts")]
    block_counts: Vec<u32>,
    /// Draw through the latent counts in place of the hidden units; there are no true exposures then
    #[arg(long)]
    through_counts: bool,
    /// The seed of all randomness [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Replace a cohort that is already in the folder
    #[arg(long)]
    overwrite: bool,
    #[command(flatten)]
    catalogue: CatalogueFlags,
    #[command(flatten)]
    model: ModelFlags,
}

impl Simulate {
    pub fn run(self, terminal: &Terminal) -> anyhow::Result<()> {
        let mut config = self.config.as_deref().map(Config::from_file).transpose()?.unwrap_or_default();
        self.catalogue.apply(&mut config);
        self.model.apply(&mut config);
        config.seed = self.seed.unwrap_or(config.seed);
        let mut simulation = Simulation::new(config);
        (simulation.from, simulation.samples, simulation.totals) = (self.from, self.samples, self.counts);
        (simulation.features, simulation.through_counts, simulation.overwrite) =
            (self.features, self.through_counts, self.overwrite);
        (simulation.scheme, simulation.blocks, simulation.block_totals) =
            (self.class.scheme(), self.blocks, self.block_counts);
        Ok(simulate(&simulation, &self.out, terminal)?)
    }
}
