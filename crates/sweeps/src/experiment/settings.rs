//! From one point of the grid to a checked job.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::Result;
use mbn_formats::Builtin;
use mbn_runs::{Config, Task};
use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::grid::Point;
use super::job::{Hashes, Job, Method, Places, SEED_STEP};
use super::{Source, holds_out};

/// What an experiment has beyond a run's configuration, as serde would list it.
const OWN_KEYS: &str = ", `title`, `job`, `plot`, `depth`, `folds`, `every`, `exposures`";
const OWN_MODELS: &str = ", `nmf`, `exposures`";

pub(super) fn job<'a>(source: Source<'a>, point: Point<'a>, hashes: &mut Hashes) -> Result<Job> {
    let Point { mut settings, axes, start, fold } = point;
    let written = settings.clone();
    let places = places(&written, start);
    let place = |key: &str| places.of(key);
    let require =
        |holds: bool, key: &str, message: &str| if holds { Ok(()) } else { Err(source.fault(place(key), message)) };
    let folder = source.path.parent().unwrap_or(Path::new(""));

    let depth = source.take::<usize>(&mut settings, "depth")?.map(|depth| depth.0);
    let every = source.take::<NonZeroUsize>(&mut settings, "every")?.map_or(1, |every| every.0.get());
    let exposures = source.take::<PathBuf>(&mut settings, "exposures")?.map(|path| folder.join(path.0));
    let method = match (written.get("model").and_then(|model| model.get_ref().as_str()), exposures) {
        (Some("nmf"), _) => Method::Nmf,
        (Some("exposures"), Some(path)) => Method::Exposures(path),
        (Some("exposures"), None) => {
            return Err(source.fault(place("model"), "this model needs `exposures`, a table of them"));
        }
        _ => Method::Sampler,
    };
    if method != Method::Sampler {
        settings.remove("model");
    }
    let mut config = configuration(source, &settings)?;
    if method == Method::Sampler {
        config.leave_open(|key| settings.contains_key(key));
    }
    config.resolve_paths(folder);
    require(
        config.variants.is_empty(),
        "variants",
        "a sweep takes tables of counts: run `mbn count` first, and set `counts`",
    )?;
    // A job's hash covers the content of files, so a run is taken by its file.
    for run in config.prior.iter_mut().chain(&mut config.borrow).filter(|name| !is_named_prior(name) && name.is_dir()) {
        run.push("prior.json");
    }
    if let Some((fold, folds, start)) = fold {
        take_fold(&mut config, fold, folds).map_err(|cause| source.fault(start, cause))?;
    }
    let may_hold_prior = config.task == Task::Attribute && config.prior.as_deref() != Some(Path::new("none"));
    config.split_as_cohort |= may_hold_prior && config.holdout.is_some();
    if let Err(cause) = config.check_task().map_err(|cause| cause.to_string()) {
        return Err(source.fault(culprit(source, &settings, &cause).map_or(start, |key| place(&key)), &cause));
    }
    if let Some(depth) = depth {
        let widths = config.layers.len();
        require(depth <= widths, "depth", &format!("depth is {depth}, but `layers` lists {widths} widths"))?;
        config.layers.truncate(depth);
        config.check_task().map_err(|cause| source.fault(place("depth"), &cause.to_string()))?;
    }

    let has_counts = config.counts.is_some() || !config.blocks.is_empty();
    require(
        has_counts,
        "counts",
        "no counts: set `counts` to a table of them, or give a [[block]] for each of several",
    )?;
    let is_builtin = |name: &&PathBuf| name.to_str().is_some_and(Builtin::is_name);
    let files = [
        ("counts", config.counts.as_ref()),
        ("columns", config.columns.as_ref().filter(|name| name.as_os_str() != "auto")),
        ("test", config.test.as_ref()),
        ("signatures", config.signatures.as_ref().filter(|name| !is_builtin(name))),
        ("feature_labels", config.feature_labels.as_ref()),
        ("metadata", config.metadata.as_ref()),
        ("prior", config.prior.as_ref().filter(|name| !is_named_prior(name))),
        ("add_signatures", config.add_signatures.as_ref()),
        ("borrow", config.borrow.as_ref().filter(|name| !is_named_prior(name))),
        ("sample_names", config.read.sample_names.as_ref()),
        ("feature_names", config.read.feature_names.as_ref()),
        ("exposures", method.file()),
    ];
    let files = files.into_iter().filter_map(|(key, path)| Some((key, path?, place(key))));
    let of_blocks = config.blocks.iter().enumerate().flat_map(|(at, block)| {
        let own = written.get("block").and_then(|all| all.get_ref().as_array()?.get(at)?.get_ref().as_table());
        let place = move |key| own.and_then(|own| own.get(key)).map_or(start, |value| value.span().start);
        block.files().map(move |(key, path)| (key, path, place(key)))
    });
    if let Some((key, path, start)) = files.chain(of_blocks).find(|file| !file.1.is_file()) {
        return Err(source.fault(start, &format!("`{key}` names {}, which is not a file", path.display())));
    }
    if config.columns.is_some() {
        require(method == Method::Sampler, "model", "nmf and exposures take counts, and not a table of patients")?;
        require(every == 1, "every", "`every` takes tables of counts, and not a table of patients")?;
    }
    if method != Method::Sampler {
        require(
            config.blocks.is_empty(),
            "model",
            "nmf and exposures take one table, and not a [[block]] for each of several",
        )?;
        require(holds_out(&config), "model", "this model needs `test` or `holdout`")?;
        let (wants_signatures, message) = match method {
            Method::Nmf => (false, "nmf learns its own components, so it cannot go with `signatures`"),
            _ => (true, "exposures need the `signatures` that they are exposures to"),
        };
        require(config.signatures.is_some() == wants_signatures, "model", message)?;
        require(
            method != Method::Nmf || !config.layers.is_empty(),
            "model",
            "nmf needs its number of components in `layers`",
        )?;
    }
    Job::new(axes, method, config, every, places, hashes)
}

fn is_named_prior(name: &Path) -> bool {
    ["pan-cancer", "none"].map(Path::new).contains(&name)
}

/// A key at the top wins over one of the same name in an inner table, such as a block.
fn places(settings: &DeTable, start: usize) -> Places {
    let values = || settings.values().map(Spanned::get_ref);
    let listed = values().filter_map(DeValue::as_array).flatten().map(Spanned::get_ref);
    let keys = values().chain(listed).filter_map(DeValue::as_table).chain([settings]).flatten();
    Places { keys: keys.map(|(key, value)| (key.get_ref().to_string(), value.span().start)).collect(), start }
}

/// The first fold keeps the seed, so that a sweep which gains folds keeps its finished jobs.
fn take_fold(config: &mut Config, fold: usize, folds: usize) -> Result<(), &'static str> {
    if config.holdout.is_none() {
        match (holds_out(config), folds) {
            (true, 1) => return Ok(()),
            (false, 1) => return Err("one fold leaves no counts to fit; give more `folds`, or a `holdout`"),
            (true, _) => return Err("`folds` repeats the split that `holdout` draws, so it cannot go with `test`"),
            (false, _) => config.holdout = Some(1.0 / folds as f64),
        }
    }
    config.seed = config.seed.saturating_add(SEED_STEP * (fold as u64 - 1));
    Ok(())
}

fn configuration<'a>(source: Source<'a>, settings: &DeTable<'a>) -> Result<Config> {
    Config::deserialize(Deserializer::from(Spanned::new(0..0, settings.clone()))).map_err(|error| {
        let message = error.message();
        let own = match message {
            _ if message.starts_with("unknown field") && message.contains("`holdout`") => OWN_KEYS,
            _ if message.starts_with("unknown variant") && message.contains("`pgbn`") => OWN_MODELS,
            _ => "",
        };
        source.fault(error.span().map_or(0, |span| span.start), &format!("{message}{own}"))
    })
}

/// The key without which the check would no longer fail with `message`; of several, one that it names.
fn culprit<'a>(source: Source<'a>, settings: &DeTable<'a>, message: &str) -> Option<String> {
    let check_without = |key: &str| {
        let mut rest = settings.clone();
        rest.remove(key);
        configuration(source, &rest).ok()?.check_task().err().map(|cause| cause.to_string())
    };
    let keys = settings.keys().map(|key| key.get_ref().to_string());
    let suspects = keys.map(|key| (check_without(&key), key)).filter(|(left, _)| left.as_deref() != Some(message));
    suspects
        .max_by_key(|(left, key)| (message.starts_with(key), left.is_none(), message.contains(key)))
        .map(|found| found.1)
}
