//! Reading several tables, each with its own catalogue, into one data set.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use mbn_data::{Block, Dataset};
use mbn_formats::{Catalogue, CountTable, Scheme};
use mbn_store::Inputs;

use crate::config::{LEARNED, is_builtin};
use crate::error::{Result, bad_input, bad_setting, bad_table};
use crate::inputs::{Chosen, FilesRead, load_catalogue, load_table, scheme_for};
use crate::{BlockConfig, Config, Observer, Task};

/// The names of missing samples that a notice lists.
const NAMES_SHOWN: usize = 3;

/// Reads `config.blocks`, and settles the name and the catalogue of each.
pub(crate) fn load(config: &mut Config, observer: &dyn Observer) -> Result<Inputs> {
    let given = &config.clone();
    let (mut chooser, mut files) = (Chooser::new(given), FilesRead::default());
    let (mut parts, mut notices, mut classes) = (Vec::<Dataset>::new(), Vec::new(), Vec::new());
    for block in &mut config.blocks {
        let (path, test) = (block.counts.clone(), block.test.clone());
        let mut own = Config { counts: Some(path.clone()), test, holdout: None, blocks: Vec::new(), ..given.clone() };
        let mut scheme = None;
        let read = load_table(&mut own, observer, &mut files, |own, table, note| {
            scheme = table.scheme();
            refuse_repeated_class(&mut classes, scheme, &path)?;
            chooser.choose(block, own, table, note)
        })?;
        let mut table = read.data.blocks()[0].clone();
        let is_taken = |name: &str| parts.iter().any(|part| part.blocks()[0].name == name);
        table.name = name_of(block, &table, scheme, is_taken)?;
        if table.catalogue.is_none() && given.signatures.is_some() {
            notices.push(format!("{} has no catalogue, so its components are learned", table.name));
            notices.last().inspect(|notice| observer.notice(notice));
        }
        block.name = Some(table.name.clone());
        block.signatures = own.signatures.filter(|_| table.catalogue.is_some()).or(Some(LEARNED.into()));
        notices.extend(read.notices.iter().map(|notice| within(&table.name, notice)));
        parts.push(Dataset::new(read.data.samples().into(), vec![table]).map_err(bad_input)?);
    }
    chooser.refuse_unused_settings()?;
    files.check_effect(&given.read)?;
    let files = Vec::from_iter(given.tables().map(|path| path.display().to_string())).join(", ");
    let data = Dataset::join(&parts).map_err(|cause| bad_input(format!("{files}: {cause}")))?;
    let data = Dataset::new(data.samples().into(), with_distinct_signatures(data.blocks())).map_err(bad_input)?;
    notices.extend(missing_notices(&data).inspect(|notice| observer.notice(notice)));
    Ok(Inputs { data, prior: None, notices })
}

/// The same mutations would count twice.
fn refuse_repeated_class(seen: &mut Vec<(Scheme, String)>, scheme: Option<Scheme>, path: &Path) -> Result<()> {
    let Some(scheme) = scheme else { return Ok(()) };
    let table = format!("{} ({scheme})", path.display());
    if let Some((_, earlier)) = seen.iter().find(|earlier| earlier.0 == scheme.class()) {
        return Err(bad_input(format!(
            "{earlier} and {table} count the same class of mutations. Give one table for each class; \
             if they hold different samples, merge them first"
        )));
    }
    seen.push((scheme.class(), table));
    Ok(())
}

/// The name that a block was given, or else one from its class or its file.
pub(crate) fn name_of(
    block: &BlockConfig,
    table: &Block,
    scheme: Option<Scheme>,
    is_taken: impl Fn(&str) -> bool,
) -> Result<String> {
    let name = block.name.clone().unwrap_or_else(|| default_name(table, scheme, &block.counts, is_taken));
    if name.is_empty() || !name.chars().all(is_safe_in_name) || name.starts_with('.') {
        return Err(bad_setting(
            "counts",
            "a block cannot be named `{}`: use letters, digits, `-`, `_` and `.`",
            &[&name],
        ));
    }
    Ok(name)
}

/// Names become parts of file names.
fn is_safe_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || "-_.".contains(letter)
}

fn default_name(block: &Block, scheme: Option<Scheme>, path: &Path, is_taken: impl Fn(&str) -> bool) -> String {
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    let file = file.trim_start_matches('.').trim_end_matches(".gz");
    let stem = file.rsplit_once('.').map_or(file, |parts| parts.0).replace(|letter| !is_safe_in_name(letter), "_");
    let name = match scheme {
        Some(scheme) if block.features == scheme.labels() => scheme.to_string(),
        Some(scheme) => scheme.class().to_string(),
        None if stem.is_empty() || stem == "-" => "input".into(),
        None => stem,
    };
    let numbered = (2..).map(|number| format!("{name}-{number}"));
    std::iter::once(name.clone()).chain(numbered).find(|name| !is_taken(name)).unwrap_or(name)
}

/// Where two catalogues have a name in common, their signatures take their block's name too.
fn with_distinct_signatures(blocks: &[Block]) -> Vec<Block> {
    let all = Vec::from_iter(blocks.iter().flat_map(|block| &block.catalogue).flat_map(|catalogue| &catalogue.names));
    let is_repeated = |name: &String| all.iter().filter(|other| **other == name).count() > 1;
    let mut blocks = blocks.to_vec();
    for Block { name: block, catalogue, .. } in &mut blocks {
        if let Some(catalogue) = catalogue.as_mut().filter(|catalogue| catalogue.names.iter().any(is_repeated)) {
            Arc::make_mut(catalogue).names.iter_mut().for_each(|name| *name = format!("{block}:{name}"));
        }
    }
    blocks
}

/// A notice on one table among several, which stays a warning if it was one.
pub(crate) fn within(table: &str, notice: &str) -> String {
    match notice.strip_prefix("warning: ") {
        Some(warning) => format!("warning: in {table}, {warning}"),
        None => format!("in {table}, {notice}"),
    }
}

pub(crate) fn missing_notices(data: &Dataset) -> impl Iterator<Item = String> {
    data.blocks().iter().filter(|block| !block.missing.is_empty()).map(|block| {
        let names = Vec::from_iter(block.missing.iter().take(NAMES_SHOWN).map(|&sample| &*data.samples()[sample]));
        let (count, all) = (block.missing.len(), data.samples().len());
        let (names, more) = (names.join(", "), if count > NAMES_SHOWN { ", ..." } else { "" });
        format!(
            "{} lacks {count} of the {all} samples ({names}{more}), so they count as missing there, and not as zero",
            block.name
        )
    })
}

/// Shares out the settings about catalogues among the tables.
pub(crate) struct Chooser<'a> {
    given: &'a Config,
    /// The entries of `include` and `exclude` that some catalogue understands.
    known: HashSet<&'a String>,
    /// Whether some table took the run's own `signatures`.
    gave_default: bool,
}

impl<'a> Chooser<'a> {
    pub fn new(given: &'a Config) -> Self {
        Self { given, known: HashSet::new(), gave_default: false }
    }

    fn choose(
        &mut self,
        block: &BlockConfig,
        own: &mut Config,
        table: &CountTable,
        note: &mut dyn FnMut(String),
    ) -> Result<Option<Chosen>> {
        let given = self.given;
        own.signatures = block.signatures.clone().or(own.signatures.take()).filter(|path| path.as_os_str() != LEARNED);
        // A fit learns the components of a table that the run's catalogue is not for.
        let may_lack = block.signatures.is_none() && given.task == Task::Fit;
        let scheme = if may_lack { table.scheme() } else { scheme_for(own, table)? };
        let Some((title, catalogue, file)) = self.catalogue(own, scheme, note)? else { return Ok(None) };
        if block.signatures.is_none() && !is_meant_for(&catalogue, table) {
            if given.task == Task::Fit {
                return Ok(None);
            } else if own.builtin_name().is_none() && table.scheme().is_some() {
                note(format!("{title} is over other channels, so this class takes COSMIC's signatures"));
                own.signatures = Some("cosmic".into());
                return self.catalogue(own, table.scheme(), note)?.map(|chosen| self.select(chosen)).transpose();
            }
        }
        self.gave_default |= block.signatures.is_none();
        self.select((title, catalogue, file)).map(Some)
    }

    /// The whole catalogue that one table's `own` settings name.
    pub fn catalogue(
        &self,
        own: &mut Config,
        scheme: Option<Scheme>,
        note: &mut dyn FnMut(String),
    ) -> Result<Option<Chosen>> {
        (own.include, own.exclude) = Default::default();
        let mut named =
            self.given.signatures.iter().chain(self.given.blocks.iter().flat_map(|block| &block.signatures));
        if own.builtin_name().is_none() && named.any(|path| is_builtin(path)) {
            (own.build, own.exome) = (None, false);
        }
        load_catalogue(own, scheme, note)
    }

    /// Applies those entries of `include` and `exclude` that are this catalogue's.
    pub fn select(&mut self, (title, catalogue, file): Chosen) -> Result<Chosen> {
        let given = self.given;
        let mut own_part = |names: &'a [String]| {
            let selects = |name: &String| catalogue.select(std::slice::from_ref(name), &[]).is_ok();
            // `artefacts` is understood even where it stands for no signature.
            let is_known = |name: &&String| selects(name) || catalogue.select(&[], std::slice::from_ref(name)).is_ok();
            self.known.extend(names.iter().filter(is_known));
            Vec::from_iter(names.iter().filter(|name| selects(name)).cloned())
        };
        let selected = catalogue.select(&own_part(&given.include), &own_part(&given.exclude));
        let selected = selected.map_err(|cause| bad_table(Some(title.clone()), &cause, cause.setting()))?;
        Ok((title, selected, file))
    }

    pub fn refuse_unused_settings(&self) -> Result<()> {
        let given = self.given;
        let is_wanted = given.blocks.iter().any(|block| block.signatures.is_none());
        if let Some(path) = given.signatures.as_ref().filter(|_| is_wanted && !self.gave_default) {
            let refusal = "none of the tables has the features of the catalogue {}";
            return Err(bad_setting("signatures", refusal, &[&path.display()]));
        }
        for (setting, names) in [("include", &given.include), ("exclude", &given.exclude)] {
            if let Some(name) = names.iter().find(|name| !self.known.contains(name)) {
                return Err(bad_setting(setting, "none of the catalogues has a signature `{}`", &[name]));
            }
        }
        Ok(())
    }
}

/// Any label in common is enough, so that a near miss is reported rather than learned.
fn is_meant_for(catalogue: &Catalogue, table: &CountTable) -> bool {
    if let Some((theirs, ours)) = catalogue.scheme().zip(table.scheme()) {
        return theirs.class() == ours.class();
    }
    let labels: HashSet<&String> = catalogue.features().iter().chain(catalogue.names()).collect();
    table.features().iter().any(|feature| labels.contains(feature))
}
