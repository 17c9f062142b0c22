//! The figures of a finished run, a comparison or a prediction, as files.

mod derived;
mod files;

use std::path::{Path, PathBuf};

use mbn_data::Dataset;
use mbn_formats::{ReadOptions, grouped};
use mbn_report::figures::{Figures, Group, groups_by};
use mbn_report::{Annotations, Report};

pub(crate) use self::derived::keep_figures;
pub use self::files::FigureFormat;
use self::files::Wanted;
use crate::error::{InFolder, bad_setting};
use crate::{Observer, Result, Run, metadata};

/// Up to so many samples, each gets a figure without being asked for.
const MOST_UNASKED: usize = 100;
/// More groups than these could not be named in a figure.
const MOST_GROUPS: usize = 100;

/// Which figures to write, and where.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plotting {
    /// The folder to write into.
    pub out: PathBuf,
    /// Draw these samples, and nothing else.
    pub samples: Vec<String>,
    /// Draw each sample, however many there are.
    pub all_samples: bool,
    /// The column by which the activities are grouped.
    pub by: Option<String>,
    /// A sheet with a row for each sample. A column that it lacks is taken from the run's own.
    pub metadata: Option<PathBuf>,
    /// The sheet's encoding and decimal mark.
    pub read: ReadOptions,
    /// Each figure is written in all of these.
    pub formats: Vec<FigureFormat>,
    /// Whether to replace figures that are already there.
    pub overwrite: bool,
}

impl Plotting {
    /// Every figure, in every format.
    pub fn new(out: &Path) -> Self {
        Self {
            out: out.into(),
            samples: Vec::new(),
            all_samples: false,
            by: None,
            metadata: None,
            read: ReadOptions::default(),
            formats: FigureFormat::ALL.into(),
            overwrite: false,
        }
    }

    /// Writes the figures of the run, the comparison or the prediction in `folder`, and returns their files.
    pub fn of_folder(&self, folder: &Path, observer: &dyn Observer) -> Result<Vec<PathBuf>> {
        match derived::plot(self, folder, observer)? {
            Some(files) => Ok(files),
            None => Run::open(folder)?.plot(self, observer),
        }
    }

    /// `data` has the report's samples, and what the run knows of them.
    pub(crate) fn of_report(
        &self,
        (report, annotations): &(Report, Annotations),
        data: &Dataset,
        observer: &dyn Observer,
    ) -> Result<Vec<PathBuf>> {
        let (figures, groups) = (Figures::new(report, annotations), self.groups(data, observer)?);
        let samples = self.chosen(data.samples(), observer)?;
        let by = groups.as_ref().map(|(column, groups)| (&**column, &groups[..]));
        let of_cohort = if self.samples.is_empty() || by.is_some() { figures.of_cohort(by) } else { Vec::new() };
        let mut wanted =
            Vec::from_iter(of_cohort.into_iter().map(|figure| Wanted::of_cohort(figure.name.clone(), figure.svg())));
        let figures = &figures;
        wanted.extend(
            samples.into_iter().map(|at| Wanted::of_sample(&data.samples()[at], move || figures.of_sample(at).svg())),
        );
        files::write(self, wanted, observer)
    }

    /// The places of the samples that get a figure.
    fn chosen(&self, names: &[String], observer: &dyn Observer) -> Result<Vec<usize>> {
        if self.samples.is_empty() && !self.all_samples && names.len() > MOST_UNASKED {
            let count = grouped(names.len() as u64);
            observer.notice(&format!(
                "the {count} samples get no figures of their own; name some with --sample, or give --all-samples"
            ));
            return Ok(Vec::new());
        }
        let place = |wanted: &String| {
            names.iter().position(|name| name == wanted).ok_or_else(|| {
                let nearest =
                    names.iter().min_by_key(|name| (!name.contains(wanted), strsim::levenshtein(name, wanted)));
                bad_setting(
                    "sample",
                    "no sample is called `{}`; the nearest is `{}`",
                    &[wanted, &nearest.map_or("", |own| own)],
                )
            })
        };
        let mut places = self.samples.iter().map(place).collect::<Result<Vec<_>>>()?;
        places.sort_unstable();
        places.dedup();
        Ok(if places.is_empty() || self.all_samples { (0..names.len()).collect() } else { places })
    }

    /// The heading of the column to group by, and its groups.
    fn groups(&self, data: &Dataset, observer: &dyn Observer) -> Result<Option<(String, Vec<Group>)>> {
        let Some(by) = &self.by else {
            let unused = || bad_setting("by", "<metadata> has no effect without a column in <by>", &[]);
            return if self.metadata.is_some() { Err(unused()) } else { Ok(None) };
        };
        let mut notices = Vec::new();
        let sheet =
            self.metadata.as_ref().map(|path| metadata::read(path, data, &self.read, &mut notices)).transpose()?;
        notices.iter().for_each(|notice| observer.notice(notice));
        let all = metadata::merged(data.metadata(), &sheet.map(|sheet| sheet.metadata).unwrap_or_default());
        let (heading, cells) = metadata::find_column(&all, self.metadata.as_deref(), ("by", by))?;
        let groups = groups_by(cells);
        if groups.len() > MOST_GROUPS {
            let refusal = "`{}` has {} different values, and a figure has room for {} groups";
            return Err(bad_setting("by", refusal, &[heading, &groups.len(), &MOST_GROUPS]));
        }
        Ok(Some((heading.clone(), groups)))
    }
}

impl Run {
    /// Writes the figures of a finished run, and returns their files.
    pub fn plot(&self, plotting: &Plotting, observer: &dyn Observer) -> Result<Vec<PathBuf>> {
        self.in_pool(|| {
            let fit = self.finished(observer)?;
            plotting.of_report(&fit.for_figures().in_folder(&self.folder)?, fit.data, observer)
        })
    }
}
