//! Figures as files: their names, and their formats.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Once;
use std::sync::atomic::{AtomicU64, Ordering};

use mbn_graphics::{Converter, Drawing};
use mbn_store::{At, write_whole};
use rayon::prelude::*;
use serde::Deserialize;

use super::Plotting;
use crate::error::{bad_input, bad_setting};
use crate::{Observer, Result, RunError};

/// In bytes, well within what any file system allows.
const LONGEST_STEM: usize = 120;

/// Windows keeps these for devices, whatever follows a dot.
const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];

/// A kind of file for a figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FigureFormat {
    /// For editing, and for the web.
    Svg,
    /// For a paper.
    Pdf,
    /// For slides.
    Png,
}

impl FigureFormat {
    pub(super) const ALL: [Self; 3] = [Self::Svg, Self::Pdf, Self::Png];

    fn ending(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
        }
    }
}

/// A figure, which is drawn only once it is sure that no file is in its way.
pub(super) struct Wanted<'a> {
    subfolder: &'static str,
    name: String,
    draw: Box<dyn Fn() -> String + Send + Sync + 'a>,
}

impl<'a> Wanted<'a> {
    pub fn of_cohort(name: String, svg: String) -> Self {
        Self { subfolder: "", name, draw: Box::new(move || svg.clone()) }
    }

    pub fn of_sample(name: &str, draw: impl Fn() -> String + Send + Sync + 'a) -> Self {
        Self { subfolder: "samples", name: name.into(), draw: Box::new(draw) }
    }
}

/// A user's text as a name that is safe on any file system and in any shell, and that is not `taken` in any case.
fn stem(name: &str, taken: &mut HashSet<String>) -> String {
    let is_kept = |one: char| one.is_alphanumeric() || "._-".contains(one);
    let words = Vec::from_iter(name.split(|one| !is_kept(one)).filter(|word| !word.is_empty())).join("_");
    let mut safe = String::from_iter(words.char_indices().take_while(|own| own.0 < LONGEST_STEM).map(|own| own.1));
    let first =
        safe.split('.').next().unwrap_or_default().trim_end_matches(|one: char| one.is_ascii_digit()).to_lowercase();
    if !safe.starts_with(char::is_alphanumeric) || DEVICES.contains(&&*first) {
        safe.insert(0, '_');
    }
    let mut candidates = [safe.clone()].into_iter().chain((2_usize..).map(|number| format!("{safe}-{number}")));
    candidates.find(|candidate| taken.insert(candidate.to_lowercase())).unwrap_or_default()
}

/// Returns the files, figure after figure.
pub(super) fn write(plotting: &Plotting, wanted: Vec<Wanted>, observer: &dyn Observer) -> Result<Vec<PathBuf>> {
    let (out, formats) =
        (&plotting.out, Vec::from_iter(FigureFormat::ALL.into_iter().filter(|own| plotting.formats.contains(own))));
    if out.is_file() || out.as_os_str().is_empty() {
        return Err(bad_setting("out", "<out> must name a folder, and `{}` is none", &[&out.display()]));
    }
    if formats.is_empty() {
        return Err(bad_setting("format", "<format> is empty; name svg, pdf or png", &[]));
    }
    let mut taken = [HashSet::new(), HashSet::new()];
    let mut files_of = |figure: &Wanted| {
        let stem = stem(&figure.name, &mut taken[usize::from(figure.subfolder.is_empty())]);
        Vec::from_iter(
            formats.iter().map(|format| out.join(figure.subfolder).join(format!("{stem}.{}", format.ending()))),
        )
    };
    let files = Vec::from_iter(wanted.iter().map(&mut files_of));
    if let Some(obstacle) = files.iter().flatten().find(|path| !plotting.overwrite && path.exists()) {
        return Err(bad_setting(
            "out",
            "{} exists. Choose another <out>, or replace it with <overwrite>",
            &[&obstacle.display()],
        ));
    }

    let (converter, done) = ((formats != [FigureFormat::Svg]).then(Converter::new), AtomicU64::new(0));
    let warning = Once::new();
    observer.begin("drawing", wanted.len() as u64);
    wanted.par_iter().zip(&files).with_max_len(1).try_for_each(|(figure, files)| {
        if observer.interrupted() {
            return Err(RunError::Io { action: "finish", path: out.clone(), cause: "interrupted".into() });
        }
        let svg = (figure.draw)();
        let drawing = converter.as_ref().map(|converter| converter.read(&svg)).transpose();
        let drawing = drawing.map_err(|cause| bad_input(format!("cannot draw {}: {cause}", figure.name)))?;
        if let Some(letter) = drawing.as_ref().and_then(Drawing::missing_letter) {
            let advice = "so it is a box in PDF and PNG. Install a font for that script, or use the SVG";
            warning
                .call_once(|| observer.notice(&format!("warning: no font here has the letter `{letter}`, {advice}")));
        }
        for (format, path) in formats.iter().zip(files) {
            let content = match (format, &drawing) {
                (FigureFormat::Pdf, Some(drawing)) => drawing.pdf().at("write", path)?,
                (FigureFormat::Png, Some(drawing)) => drawing.png().at("write", path)?,
                _ => svg.clone().into_bytes(),
            };
            write_whole(path, &content)?;
        }
        observer.progress(done.fetch_add(1, Ordering::Relaxed) + 1);
        Ok(())
    })?;
    Ok(files.concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_gives_a_file_of_its_own_inside_the_folder() {
        let (long, taken) = ("é".repeat(400), &mut HashSet::new());
        let names = ["Breast::SP1", "breast/SP1", "../../etc", "-rf", "$(x)", "::", "NUL.1", "Control", &long];
        let stems = names.map(|name| stem(name, taken));
        assert_eq!(stems[..8], ["Breast_SP1", "breast_SP1-2", "_.._.._etc", "_-rf", "x", "_", "_NUL.1", "Control"]);
        assert_eq!(stems[8].len(), LONGEST_STEM);
    }
}
