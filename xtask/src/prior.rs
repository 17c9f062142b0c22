//! `cargo xtask prior`: the built-in pan-cancer prior.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use mbn_attribution::{AdaptivePrior, JointPrior};
use mbn_data::{Block, Dataset, Signatures};
use mbn_formats::{Builtin, ReadOptions, Scheme, match_features, read_counts};
use mbn_inference::{Key, Silent};
use serde_json::{Value, json};

use crate::cohort::Cohort;
use crate::mbn::{Mbn, root};

/// The signatures that are in most human tumours (Alexandrov et al. 2020). Without ID8 and ID9 among them, ID5 would
/// bend into a blend of all three.
const BACKGROUND: [&str; 12] =
    ["SBS1", "SBS5", "SBS40a", "DBS2", "DBS4", "DBS6", "DBS9", "ID1", "ID2", "ID5", "ID8", "ID9"];

/// COSMIC's signatures up to SBS94, DBS11 and ID18 were extracted from these very genomes, or known before. Later
/// ones come from other cohorts, so none of them can be common here. SBS39, which has no known cause, is so like
/// SBS3 that it would take its tumours. SBS10c, a rare polymerase defect, would stand in for a common misfit.
fn is_latecomer(name: &str) -> bool {
    let last = [("SBS", 94), ("DBS", 11), ("ID", 18)].into_iter().find(|class| name.starts_with(class.0));
    let number = name.trim_matches(char::is_alphabetic).parse::<u32>().ok();
    ["SBS39", "SBS10c"].contains(&name) || last.zip(number).is_some_and(|(last, number)| number > last.1)
}

/// Chances of a sporadic case that these genomes, mostly untreated primaries, cannot teach. A mutagen or a treatment
/// can leave a little in any patient. A defect of repair makes most of a tumour, and these forms of it, when small
/// and alone, mostly stand in for misfit.
const SPORADIC: [(&[&str], f64); 2] = [
    (&["SBS4", "SBS7a", "SBS7b", "SBS11", "SBS22a", "SBS24", "SBS31", "SBS35"], 0.7),
    (&["SBS6", "SBS10c", "SBS14", "SBS15", "SBS20"], 0.08),
];

fn with_known_chances(prior: &AdaptivePrior) -> Result<AdaptivePrior> {
    let mut prior = serde_json::to_value(prior)?;
    for signature in prior["signatures"].as_array_mut().context("the prior has no signatures")? {
        if let Some((_, chance)) = SPORADIC.iter().find(|known| known.0.iter().any(|name| signature["name"] == *name)) {
            signature["sporadic"] = json!(chance);
        }
    }
    Ok(serde_json::from_value(prior)?)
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
    /// With --folder, keep this class too
    #[arg(long, requires = "folder", value_parser = ["DBS78", "ID83"])]
    keep: Option<String>,
    /// Groups of tumours, each with its own signatures [default: 16; 1 with --folder]
    #[arg(long)]
    groups: Option<usize>,
    /// Leave out the tumours named in this file, one to a line, instead of every tenth
    #[arg(long, requires = "out")]
    without: Option<PathBuf>,
    /// Keep the other classes of this prior [default: the built-in one]
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Write the prior here, rather than into the source
    #[arg(long)]
    out: Option<PathBuf>,
    /// Refine each class by one short chain, which does not converge
    #[arg(long, requires = "out")]
    quick: bool,
}

const RUN: &str = "--warmup 80 --draws 300";
const RUN_OF_A_SMALL_CATALOGUE: &str = "--warmup 40 --draws 120";
const SHORT_RUN: &str = "--chains 1 --warmup 40 --draws 20";

impl Prior {
    pub fn run(self, mbn: &Mbn) -> Result<()> {
        let built_in = root().join("crates/attribution/priors/pan-cancer.json");
        let (mut prior, genomes) = (read(self.from.as_ref().unwrap_or(&built_in))?, Cohort::whole_genomes(mbn)?);
        let left_out = match &self.without {
            Some(path) => Vec::from_iter(read_text(path)?.lines().map(String::from)),
            None => genomes.filter(|place, _| is_left_out(place)).samples.into_iter().map(|own| own.0).collect(),
        };
        let kept =
            |cohort: &Cohort, name| cohort.filter(|_, name| !left_out.iter().any(|own| own == name)).write(mbn, name);
        let mut tables = vec![kept(&genomes, "SBS96.tsv")?];
        for (folder, name) in self.folder.iter().flat_map(|folder| [(folder, "DBS78.tsv"), (folder, "ID83.tsv")]) {
            tables.push(kept(&Cohort::read(mbn, &folder.join(format!("{name}.gz")))?, name)?);
        }
        let is_refitted = |table: &&PathBuf| table.file_stem() != self.keep.as_deref().map(AsRef::as_ref);
        for table in tables[usize::from(self.folder.is_some())..].iter().filter(is_refitted) {
            let (class, channels) = self.fit(mbn, table)?;
            prior.classes.retain(|own| !own.has_channels(&channels));
            prior.classes.push(class);
        }
        if self.folder.is_some() {
            prior.set_links(&JointPrior::default());
            let unlinked = write(&mbn.scratch("unlinked.json")?, &prior)?;
            let others = [("--borrow", unlinked.as_path()), ("", &tables[1]), ("", &tables[2])];
            let run =
                mbn.run("links", "attribute --groups 16 --chains 2 --warmup 50 --draws 4", &tables[0], &others)?;
            prior.set_links(&read(&run.folder.join("prior.json"))?);
        }
        println!("wrote {}", write(self.out.as_ref().unwrap_or(&built_in), &prior)?.display());
        Ok(())
    }

    /// One class's prior, and its channels. A search finds its factors and groups, and a run refines it.
    fn fit(&self, mbn: &Mbn, table: &Path) -> Result<(AdaptivePrior, Vec<String>)> {
        let counts = read_counts(table, &ReadOptions::default())?.0;
        let builtin = Builtin::find(None, counts.scheme().context("the channels are of no class")?, None, false)?;
        let matched = match_features(counts, &builtin.load())?;
        let (channels, groups) =
            (matched.counts.features(), self.groups.unwrap_or(if self.folder.is_some() { 1 } else { 16 }));
        let block = Block::new(Block::UNNAMED, channels.into(), mbn_data::counts_of(&matched.counts)?);
        let data = Dataset::new(matched.counts.samples().into(), vec![block])?
            .with_catalogue(Signatures::new(builtin.to_string(), &matched.catalogue))?;
        let latecomers =
            Vec::from_iter(matched.catalogue.names().iter().map(String::as_str).filter(|name| is_latecomer(name)));
        let mut first = JointPrior::default();
        first.classes.push(AdaptivePrior::search(&data, &BACKGROUND, &latecomers, groups, Key::new(1), &Silent)?);
        let first = write(&mbn.scratch("first-prior.json")?, &first)?;
        let length = if self.folder.is_some() { RUN_OF_A_SMALL_CATALOGUE } else { RUN };
        let words = format!("attribute --groups {groups} {}", if self.quick { SHORT_RUN } else { length });
        let run = mbn.run("pan-cancer", &words, table, &[("--borrow", &first)])?;
        // A prior holds no exposure, and among thousands of tumours a few have several modes.
        let faults = run.summary["faults"].as_array().into_iter().flatten().filter_map(Value::as_str);
        faults.filter(|fault| !fault.contains("exposures above")).for_each(|fault| println!("not converged: {fault}"));
        println!("{builtin}: {} sweeps, {:.0} s, {}", run.summary["sweeps"], run.seconds, run.memory());
        Ok((with_known_chances(&read(&run.folder.join("prior.json"))?.classes[0])?, channels.into()))
    }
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
