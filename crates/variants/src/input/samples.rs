//! The names of the samples. Calls under one name are one sample, whichever files hold them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Component, Path};

use super::FileCalls;
use super::paths::stem_and_ending;
use crate::error::listed;
use crate::text::is_any_of;
use crate::{Error, Notice, Options, Result};

/// Words by which callers tell apart the files of one tumour.
const SUBSTITUTIONS: [&str; 6] = ["snv", "snvs", "snp", "snps", "mnv", "mnvs"];
const INDELS: [&str; 2] = ["indel", "indels"];

/// The folders between a Strelka run and its files.
const CALLERS_FOLDERS: [&str; 2] = ["results", "variants"];

/// `name` without the words for a kind of variant, and whether they were for indels, if it had any.
fn without_kind(name: &str) -> (String, Option<bool>) {
    let (mut kept, mut kind) = (String::new(), None);
    for part in name.split_inclusive(['.', '_', '-']) {
        let word = part.trim_end_matches(['.', '_', '-']).as_bytes();
        match (is_any_of(word, &SUBSTITUTIONS), is_any_of(word, &INDELS)) {
            (false, false) => kept += part,
            (_, is_indel) => kind = Some(is_indel),
        }
    }
    (kept.trim_end_matches(['.', '_', '-']).into(), kind)
}

/// The parts of a path that could name a sample, with the file's stem last.
fn parts(path: &Path) -> Vec<String> {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let folders = path.parent().into_iter().flat_map(Path::components).filter_map(|part| match part {
        Component::Normal(name) if !is_any_of(name.as_encoded_bytes(), &CALLERS_FOLDERS) => {
            Some(name.to_string_lossy().into())
        }
        _ => None,
    });
    folders.chain([stem_and_ending(&path).0]).collect()
}

/// Names for files that give none. Two files share one only if they are a tumour's SNVs and its indels.
fn from_paths(paths: &[&Path], taken: &BTreeSet<&str>) -> Vec<String> {
    let mut parts = Vec::from_iter(paths.iter().map(|path| parts(path)));
    let mut pairs = BTreeMap::<Vec<String>, Vec<(usize, Option<bool>)>>::new();
    for (file, parts) in parts.iter().enumerate() {
        let (mut shared, kinds): (Vec<_>, Vec<_>) = parts.iter().map(|part| without_kind(part)).unzip();
        shared.retain(|part| !part.is_empty());
        pairs.entry(shared).or_default().push((file, kinds.into_iter().flatten().next_back()));
    }
    for (mut shared, files) in pairs {
        if let [(first, Some(one)), (second, Some(other))] = files[..]
            && one != other
        {
            // Strelka calls every tumour `somatic`.
            shared.pop_if(|stem| stem == "somatic");
            (parts[first], parts[second]) = (shared.clone(), shared);
        }
    }
    // Each takes as many of its folders as tell it from the others.
    let mut sharing = HashMap::<&[String], BTreeSet<&[String]>>::new();
    for parts in &parts {
        (0..parts.len()).for_each(|from| _ = sharing.entry(&parts[from..]).or_default().insert(parts));
    }
    let name = |parts: &Vec<String>| {
        let is_own = |&from: &usize| sharing[&parts[from..]].len() == 1 && !taken.contains(&*parts[from..].join("/"));
        Some(parts[(0..parts.len()).rfind(is_own).unwrap_or(0)..].join("/")).filter(|name| !name.trim().is_empty())
    };
    parts.iter().map(|parts| name(parts).unwrap_or_else(|| "tumour".into())).collect()
}

/// The samples, and for each file the places of its own among them.
pub(super) fn name(
    files: &[FileCalls],
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<(Vec<String>, Vec<Vec<u32>>)> {
    if let Some(name) = &options.sample {
        if name.trim().is_empty() {
            return Err(Error::setting("sample", "<sample> is empty; give a name", &[]));
        }
        if let Some(file) = files.iter().find(|file| file.samples.len() > 1) {
            let refusal = "<sample> names one tumour, but {} holds {}";
            return Err(Error::setting("sample", refusal, &[&file.path.display(), &file.samples.len()]));
        }
        return Ok((vec![name.trim().into()], files.iter().map(|file| vec![0; file.samples.len()]).collect()));
    }
    let taken = files.iter().flat_map(|file| &file.samples).filter_map(|sample| sample.name.as_deref()).collect();
    let unnamed =
        files.iter().flat_map(|file| file.samples.iter().filter(|sample| sample.name.is_none()).map(|_| &*file.path));
    let mut from_paths = from_paths(&Vec::from_iter(unnamed), &taken).into_iter();
    let (mut samples, mut numbers) = (Vec::<(String, Vec<&Path>)>::new(), HashMap::new());
    let mut places = vec![Vec::new(); files.len()];
    for (file, places) in files.iter().zip(&mut places) {
        for name in file.samples.iter().filter_map(|sample| sample.name.clone().or_else(|| from_paths.next())) {
            let place = *numbers.entry(name.clone()).or_insert(samples.len());
            if place == samples.len() {
                samples.push((name, Vec::new()));
            }
            samples[place].1.push(&file.path);
            places.push(place as u32);
        }
    }
    let merged = Vec::from_iter(samples.iter().filter(|(_, paths)| paths.len() > 1));
    if !merged.is_empty() {
        let each =
            merged.iter().map(|(name, paths)| format!("{name} ({})", listed(paths.iter().map(|path| path.display()))));
        notices.push(Notice::new("merged from several files: {}", &[&listed(each)]));
    }
    if samples.is_empty() {
        return Err(Error::file(&files[0].path, "the table has no rows, and so no samples"));
    }
    Ok((samples.into_iter().map(|sample| sample.0).collect(), places))
}
