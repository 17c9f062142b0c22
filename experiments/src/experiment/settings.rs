//! From one point of the grid to a checked job.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::Result;
use mbn_formats::Builtin;
use mbn_runs::Config;
use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, Deserializer};

use super::Source;
use super::grid::Point;
use super::job::{Hashes, Job, Method};

/// What an experiment has beyond a run's configuration, as serde would list it.
const OWN_KEYS: &str = ", `title`, `job`, `name`, `plot`, `depth`, `every`, `exposures`";
const OWN_MODELS: &str = ", `nmf`, `exposures`";

pub(super) fn job<'a>(source: Source<'a>, point: Point<'a>, hashes: &mut Hashes) -> Result<Job> {
    let Point { mut settings, axes, start } = point;
    let written = settings.clone();
    let place = |key: &str| written.get(key).map_or(start, |value| value.span().start);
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
    config.resolve_paths(folder);
    if let Err(cause) = config.check_task().map_err(|cause| cause.to_string()) {
        return Err(source.fault(culprit(source, &settings, &cause).map_or(start, |key| place(&key)), &cause));
    }
    if let Some(depth) = depth {
        let widths = config.layers.len();
        require(depth <= widths, "depth", &format!("depth is {depth}, but `layers` lists {widths} widths"))?;
        config.layers.truncate(depth);
        config.check_task().map_err(|cause| source.fault(place("depth"), &cause.to_string()))?;
    }

    require(config.counts.is_some(), "counts", "no counts: set `counts` to a table of them")?;
    let is_builtin = |name: &&PathBuf| name.to_str().is_some_and(Builtin::is_name);
    let is_named_prior = |name: &&PathBuf| ["pan-cancer", "none"].map(Path::new).contains(&name.as_path());
    let files = [
        ("counts", config.counts.as_ref()),
        ("test", config.test.as_ref()),
        ("signatures", config.signatures.as_ref().filter(|name| !is_builtin(name))),
        ("prior", config.prior.as_ref().filter(|name| !is_named_prior(name))),
        ("exposures", method.file()),
    ];
    for (key, path) in files.into_iter().filter_map(|(key, path)| Some((key, path?))) {
        require(path.is_file(), key, &format!("`{key}` names {}, which is not a file", path.display()))?;
    }
    if method != Method::Sampler {
        require(config.test.is_some() || config.holdout.is_some(), "model", "this model needs `test` or `holdout`")?;
        let (wants_signatures, message) = match method {
            Method::Nmf => (false, "nmf learns its own components, so it cannot go with `signatures`"),
            _ => (true, "exposures need the `signatures` that they are exposures to"),
        };
        require(config.signatures.is_some() == wants_signatures, "model", message)?;
    }
    Job::new(axes, method, config, every, hashes)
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
