//! `cargo xtask prior`: the built-in pan-cancer prior.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use mbn_attribution::{JointPrior, Training, tissues};
use mbn_data::{Block, Dataset, Metadata, Signatures};
use mbn_formats::{Builtin, ReadOptions, Scheme, match_features, read_counts};
use mbn_inference::{Key, Silent};
use serde_json::{Value, json};

use crate::cohort::Cohort;
use crate::mbn::{Mbn, root};

/// Each signature that training treats apart, with its role and the source of that.
const ROLES: &str = include_str!("../data/training.tsv");

/// The built-in prior's substitutions are fitted to at most so many tumours of each tissue, and with `--quick` to fewer.
pub const PER_TISSUE: usize = 200;
const QUICK: usize = 100;

/// Doublets and indels depart further from their catalogues than substitutions do. With the smaller loadings of those,
/// rare signatures would mend the fit.
const LOADING_OF_OTHER_CLASSES: f64 = 0.08;

fn with_role(role: &str) -> Vec<String> {
    let rows = ROLES.lines().map(|line| Vec::from_iter(line.split('\t')));
    rows.filter(|row| row[1] == role).flat_map(|row| row[0].split(' ')).map(String::from).collect()
}

/// Every tenth genome stays out of the fit, so that the prior can be scored on it.
pub fn is_left_out(place: usize) -> bool {
    place.is_multiple_of(10)
}

#[derive(clap::Args)]
pub struct Prior {
    /// Fit the doublets, the indels and the links, from DBS78.tsv.gz and ID83.tsv.gz here, and keep the substitutions
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,
    /// Further genomes: SBS96.tsv.gz, any other classes likewise, and labels.tsv with each `sample` and its `cohort`, a tissue
    #[arg(long, value_name = "DIR")]
    cohorts: Vec<PathBuf>,
    /// With --folder, keep this class too
    #[arg(long, requires = "folder", value_parser = ["DBS78", "ID83"])]
    keep: Option<String>,
    /// Let the tumours fall into so many groups, rather than into their tissues
    #[arg(long)]
    groups: Option<usize>,
    /// Leave out the tumours named in this file, one to a line, instead of every tenth of the paper's
    #[arg(long, requires = "out")]
    without: Option<PathBuf>,
    /// Keep the other classes of this prior [default: the built-in one]
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Other hyperparameters or settings of the training, as JSON
    #[arg(long, value_name = "FILE", requires = "out")]
    settings: Option<PathBuf>,
    /// Write the prior here, rather than into the source
    #[arg(long)]
    out: Option<PathBuf>,
    /// Use at most so many tumours of each tissue, so that the largest do not decide the spectra alone
    #[arg(long, default_value_t = PER_TISSUE, value_name = "N")]
    per_tissue: usize,
    /// Use at most 100
    #[arg(long, requires = "out")]
    quick: bool,
}

impl Prior {
    pub fn run(self, mbn: &Mbn) -> Result<()> {
        let built_in = root().join("crates/attribution/priors/pan-cancer.json");
        let (mut prior, genomes) = (read(self.from.as_ref().unwrap_or(&built_in))?, Cohort::whole_genomes(mbn)?);
        let without = self.without.as_ref().map(|path| read_text(path)).transpose()?;
        let per_tissue = if self.quick { QUICK } else { self.per_tissue };
        let tissues = training_tumours(mbn, &genomes, &self.cohorts, without.as_deref(), per_tissue)?;
        let mut training = Training::default();
        if self.folder.is_some() {
            training.largest_loading = LOADING_OF_OTHER_CLASSES;
        }
        if let Some(path) = &self.settings {
            training = serde_json::from_str(&read_text(path)?).with_context(|| format!("in {}", path.display()))?;
        }
        training.backgrounds.extend(with_role("background"));
        training.common.extend(with_role("common"));
        training.latecomers.extend(with_role("latecomer"));
        training.groups = self.groups.unwrap_or(1);
        let mut parts = vec![self.class(mbn, "SBS96", genomes, &tissues)?];
        for (folder, class) in self.folder.iter().flat_map(|folder| [(folder, "DBS78"), (folder, "ID83")]) {
            parts.push(self.class(
                mbn,
                class,
                Cohort::read(mbn, &folder.join(format!("{class}.tsv.gz")))?,
                &tissues,
            )?);
        }
        let is_refitted = |data: &&Dataset| Some(&data.blocks()[0].name) != self.keep.as_ref();
        for data in parts[usize::from(self.folder.is_some())..].iter().filter(is_refitted) {
            let (block, start) = (&data.blocks()[0], std::time::Instant::now());
            let class = training.class(&self.with_tissues(data.clone(), &tissues)?, Key::new(1), &Silent)?;
            match prior.classes.iter_mut().find(|own| own.has_channels(&block.features)) {
                Some(earlier) => *earlier = class,
                None => prior.classes.push(class),
            }
            println!("{}: {} tumours, {:.0} s", block.name, data.samples().len(), start.elapsed().as_secs_f64());
        }
        if self.folder.is_some() {
            Training::links(&self.with_tissues(Dataset::join(&parts)?, &tissues)?, &mut prior, Key::new(2))?;
        }
        println!("wrote {}", write(self.out.as_ref().unwrap_or(&built_in), &prior)?.display());
        Ok(())
    }

    /// One class of the paper's tumours and the further ones, beside its catalogue.
    fn class(&self, mbn: &Mbn, class: &str, mut all: Cohort, kept: &HashMap<String, &str>) -> Result<Dataset> {
        for path in
            self.cohorts.iter().map(|folder| folder.join(format!("{class}.tsv.gz"))).filter(|path| path.exists())
        {
            let more = Cohort::read(mbn, &path)?;
            let place = |feature| more.features.iter().position(|own| own == feature);
            let places: Vec<usize> =
                all.features.iter().map(place).collect::<Option<_>>().context("the channels differ")?;
            all.samples.extend(
                more.samples.iter().map(|(name, counts)| (name.clone(), places.iter().map(|&at| counts[at]).collect())),
            );
        }
        let table = all.filter(|_, name| kept.contains_key(name)).write(mbn, &format!("{class}.tsv"))?;
        let counts = read_counts(&table, &ReadOptions::default())?.0;
        let builtin = Builtin::find(None, counts.scheme().context("the channels are of no class")?, None, false)?;
        let matched = match_features(counts, &builtin.load())?;
        let block = Block::new(class, matched.counts.features().into(), mbn_data::counts_of(&matched.counts)?);
        let data = Dataset::new(matched.counts.samples().into(), vec![block])?;
        Ok(data.with_catalogue(Signatures::new(builtin.to_string(), &matched.catalogue))?)
    }

    fn with_tissues(&self, mut data: Dataset, tissues: &HashMap<String, &str>) -> Result<Dataset> {
        if self.groups.is_none() {
            let cells = data.samples().iter().map(|name| tissues[name].into()).collect();
            data.set_metadata(Metadata { columns: vec![(tissues::COLUMN.into(), cells)] })?;
        }
        Ok(data)
    }
}

/// The tumours that a prior is fitted to, each with its tissue: up to so many of each among the paper's `genomes` and the
/// `cohorts`. `without` names others to leave out than every tenth of the paper's, one to a line.
pub fn training_tumours(
    mbn: &Mbn,
    genomes: &Cohort,
    cohorts: &[PathBuf],
    without: Option<&str>,
    per_tissue: usize,
) -> Result<HashMap<String, &'static str>> {
    let left_out: HashSet<String> = match without {
        Some(names) => names.lines().map(String::from).collect(),
        None => genomes.filter(|place, _| is_left_out(place)).samples.into_iter().map(|own| own.0).collect(),
    };
    // The paper's names start with their cancer types.
    let of_paper = |name: &String| (name.clone(), name.split("::").next().unwrap_or_default().to_string());
    let mut all = Vec::from_iter(genomes.samples.iter().map(|own| of_paper(&own.0)));
    for folder in cohorts {
        let (cohort, labels) = Cohort::with_labels(mbn, folder)?;
        all.extend(cohort.samples.into_iter().map(|own| own.0).zip(labels));
    }
    all.retain(|own| !left_out.contains(&own.0));
    Key::new(0).stream().shuffle(&mut all);
    let (mut kept, mut sizes) = (HashMap::new(), HashMap::new());
    for (name, cohort) in all {
        let tissue = tissues::find(&cohort).with_context(|| format!("in the tissue of {name}"))?;
        let size = sizes.entry(tissue).and_modify(|size| *size += 1).or_insert(1);
        kept.extend((*size <= per_tissue).then_some((name, tissue)));
    }
    Ok(kept)
}

fn read_text(path: &Path) -> Result<String> {
    std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

fn read(path: &Path) -> Result<JointPrior> {
    let file: Value = serde_json::from_str(&read_text(path)?)?;
    let (kind, content) = file["prior"].as_object().and_then(|prior| prior.iter().next()).context("no prior")?;
    Ok(JointPrior::read(&mbn_inference::Prior::of(kind, content)?)?)
}

fn write(path: &Path, prior: &JointPrior) -> Result<PathBuf> {
    let catalogue = Builtin::find(None, Scheme::Sbs96, None, false)?.name();
    let prior = json!({ JointPrior::KIND: prior });
    let file = json!({ "format": 1, "model": "hurdle", "signatures": catalogue, "names": [], "prior": prior });
    std::fs::write(path, file.to_string() + "\n")?;
    Ok(path.into())
}
