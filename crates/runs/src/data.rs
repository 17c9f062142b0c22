//! A run's inputs, read and matched. The run keeps this copy, so it outlives the files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mbn_formats::{Builtin, Catalogue, CountTable, ReadOptions, Scheme, match_features, read_catalogue, read_counts};
use mbn_models::{Counts, Key, Layer, Matrix};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::attribution::HeldPrior;
use crate::error::{At, Result, bad_input};
use crate::{Config, Observer};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Data {
    pub samples: Vec<String>,
    pub features: Vec<String>,
    pub train: Arc<Counts>,
    pub test: Option<Counts>,
    pub catalogue: Option<FixedLayer>,
    /// Held fixed, for the catalogue's signatures.
    pub prior: Option<HeldPrior>,
    /// How the files were read, for the report.
    pub notices: Vec<String>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FixedLayer {
    pub title: String,
    pub names: Vec<String>,
    pub weights: Matrix,
}

impl FixedLayer {
    pub fn new(title: String, catalogue: &Catalogue) -> Self {
        let mut weights = Matrix::filled(catalogue.names().len(), catalogue.features().len(), 0.0);
        weights.rows_mut().enumerate().for_each(|(index, row)| row.copy_from_slice(catalogue.signature(index)));
        Self { title, names: catalogue.names().to_vec(), weights }
    }
}

/// A configuration's counts as a run would see them, for fitting something else to the same split.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Split {
    /// The names of the samples.
    pub samples: Vec<String>,
    /// The counts to fit.
    pub train: Arc<Counts>,
    /// The held-out counts.
    pub test: Option<Counts>,
    /// The catalogue's names and weights, over the same features.
    pub signatures: Option<(Vec<String>, Matrix)>,
}

impl Split {
    /// Reads and matches the inputs, and holds out what the configuration asks for.
    pub fn load(config: &Config, observer: &dyn Observer) -> Result<Self> {
        let Data { samples, train, test, catalogue, .. } = Data::load(&mut config.clone(), observer)?;
        Ok(Self { samples, train, test, signatures: catalogue.map(|fixed| (fixed.names, fixed.weights)) })
    }
}

/// The layers that a run starts with.
pub(crate) fn initial_layers(config: &Config, catalogue: Option<&FixedLayer>) -> Vec<Layer> {
    let fixed = catalogue.map(|catalogue| Layer::Fixed(catalogue.weights.view().to_owned()));
    fixed.into_iter().chain(config.layers.iter().map(|&width| Layer::Learned(width))).collect()
}

impl Data {
    pub fn holds_the_same(&self, other: &Self) -> bool {
        (&self.samples, &self.features, &self.train, &self.test, &self.catalogue)
            == (&other.samples, &other.features, &other.train, &other.test, &other.catalogue)
    }

    pub fn dense_row(&self, sample: usize) -> Vec<u32> {
        let (mut row, (features, counts)) = (vec![0; self.features.len()], self.train.row(sample));
        features.iter().zip(counts).for_each(|(&feature, &count)| row[feature as usize] = count);
        row
    }

    /// Reads the inputs. In `config`, `cosmic` becomes the version that it stands for today.
    pub fn load(config: &mut Config, observer: &dyn Observer) -> Result<Self> {
        let (mut notices, given) = (Vec::new(), &config.clone());
        let path = given
            .counts
            .as_deref()
            .ok_or_else(|| bad_input("no counts: name a file, or set `counts` in the configuration"))?;

        let mut note = |text: String| {
            observer.notice(&text);
            notices.push(text);
        };
        let mut read = |path: &Path| {
            let (table, findings) = read_counts(path, &given.read).map_err(bad_input)?;
            observer.notice(&findings.one_line());
            findings.notices().iter().cloned().for_each(&mut note);
            Ok(table)
        };
        let mut train = read(path)?;
        let mut test = given.test.as_deref().map(|path| read(path).map(|table| (path, table))).transpose()?;
        let mut fixed = None;
        if let Some((title, catalogue)) = load_catalogue(config, train.scheme(), &mut note)? {
            let matched = |table, path: &Path| {
                match_features(table, &catalogue)
                    .map_err(|cause| bad_input(format!("{} against {title}: {cause}", path.display())))
            };
            test = test.map(|(path, table)| Ok((path, matched(table, path)?.counts))).transpose()?;
            let matched = matched(train, path)?;
            matched.notices.into_iter().for_each(&mut note);
            observer.notice(&format!("catalogue: {title}, {} signatures", matched.catalogue.names().len()));
            (train, fixed) = (matched.counts, Some(FixedLayer::new(title, &matched.catalogue)));
        }
        let aligned = |(test_path, table): (&Path, CountTable)| {
            table
                .aligned_like(&train)
                .map_err(|cause| bad_input(format!("{} against {}: {cause}", test_path.display(), path.display())))
        };
        let (mut counts, mut test) = (to_counts(&train)?, test.map(|test| to_counts(&aligned(test)?)).transpose()?);
        if let Some(share) = config.holdout {
            let (kept, held) = counts.hold_out(share, Key::new(config.seed).child(u64::MAX));
            (counts, test) = (kept, Some(held));
        }
        if test.as_ref().is_some_and(|test| test.total() == 0) {
            return Err(bad_input(format!(
                "{}: no counts are held out, so there is no perplexity to find",
                config.test.as_deref().unwrap_or(path).display()
            )));
        }
        Ok(Self {
            samples: train.samples().to_vec(),
            features: train.features().to_vec(),
            train: counts.into(),
            test,
            catalogue: fixed,
            prior: None,
            notices,
        })
    }
}

fn to_counts(table: &CountTable) -> Result<Counts> {
    let mut counts = Counts::new(table.features().len());
    for sample in 0..table.samples().len() {
        let (features, cells) = table.row(sample);
        counts.push(features.iter().copied().zip(cells.iter().copied())).map_err(bad_input)?;
    }
    Ok(counts)
}

/// The configured catalogue with its title. A built-in one is chosen for the counts' `scheme`.
pub(crate) fn load_catalogue(
    config: &mut Config,
    scheme: Option<Scheme>,
    note: &mut dyn FnMut(String),
) -> Result<Option<(String, Catalogue)>> {
    let Some(path) = &config.signatures.clone() else { return Ok(None) };
    let (title, catalogue) = if let Some(name) = config.builtin_name() {
        // Counts without a scheme fail when they are matched, with a message that says why.
        let scheme = scheme.unwrap_or(Scheme::Sbs96);
        let builtin = Builtin::find(Some(name), scheme, config.build.as_deref(), config.exome).map_err(bad_input)?;
        config.signatures = Some(builtin.name().into());
        (builtin.to_string(), builtin.load())
    } else if config.build.is_some() || config.exome {
        return Err(bad_input(format!(
            "build and exome choose among the built-in catalogues, but the catalogue is the file {}",
            path.display()
        )));
    } else {
        let (catalogue, findings) = read_catalogue(path, &catalogue_options(&config.read)).map_err(bad_input)?;
        findings.notices().iter().cloned().for_each(note);
        (path.file_name().unwrap_or_default().to_string_lossy().into_owned(), catalogue)
    };
    let selected =
        catalogue.select(&config.include, &config.exclude).map_err(|cause| bad_input(format!("{title}: {cause}")))?;
    Ok(Some((title, selected)))
}

/// Of the options for the counts, those that a catalogue beside them is likely to share.
fn catalogue_options(counts: &ReadOptions) -> ReadOptions {
    let mut options = ReadOptions::default();
    (options.encoding, options.plain_labels) = (counts.encoding.clone(), counts.plain_labels);
    options.channel_order = counts.channel_order;
    options
}

/// Each input that is an ordinary file, by its key. A pipe cannot be read twice.
pub(crate) fn input_files(config: &Config) -> impl Iterator<Item = (&'static str, &PathBuf)> {
    let catalogue = config.signatures.as_ref().filter(|_| config.builtin_name().is_none());
    let named = [
        ("counts", config.counts.as_ref()),
        ("test", config.test.as_ref()),
        ("signatures", catalogue),
        ("prior", config.prior.as_ref()),
        ("sample_names", config.read.sample_names.as_ref()),
        ("feature_names", config.read.feature_names.as_ref()),
    ];
    named
        .into_iter()
        .filter_map(|(key, path)| Some((key, path.filter(|path| path.is_file() && !path.starts_with("/dev"))?)))
}

pub(crate) fn input_hashes(config: &Config) -> Result<BTreeMap<String, String>> {
    let hash = |(key, path): (&str, &PathBuf)| {
        let mut hasher = Sha256::new();
        std::fs::File::open(path).and_then(|mut file| std::io::copy(&mut file, &mut hasher)).at("read", path)?;
        Ok((key.to_owned(), format!("{:x}", hasher.finalize())))
    };
    input_files(config).map(hash).collect()
}
