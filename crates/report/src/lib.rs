//! The HTML report of a run, and SVG figures.
//!
//! Fill a [`Report`] and [`render`] it, or call a function of [`figures`]. Both take plain data,
//! do no I/O, and give the same bytes on every machine. Text from the user is always escaped, and
//! numbers that are not finite are left out.
//!
//! ```
//! use mbn_report::{Report, render};
//!
//! let page = render(&Report { title: "Cohort <A>".into(), ..Report::default() });
//! assert!(page.contains("Cohort &lt;A&gt;"));
//! ```

mod annotations;
mod card;
mod channels;
mod cohort;
mod colours;
mod comparison;
pub mod figures;
mod grid;
mod interval;
mod layer;
mod number;
mod page;
mod process;
mod profiles;
mod report;
mod sample;
mod skipped;
mod text;

pub use annotations::{Annotations, Block, Settled};
pub use card::{Card, CardFeatures};
pub use colours::colour_of;
pub use comparison::{ComparedComponent, ComparedEffect, ComparedGroup, ComparisonPage};
pub use figures::Trace;
pub use grid::Grid;
pub use interval::Interval;
pub use layer::{Layer, LearnedComponent};
#[doc(hidden)]
pub use number::counted;
pub use page::{render, render_with};
pub use process::{Process, ProcessFinding, Verdict};
pub use profiles::{ProfileCell, ProfileLine, Profiles, SurvivalCurves, TypeHeading, Unit};
pub use report::{ConfusablePair, Convergence, Kind, MOST_SPECTRUM_FEATURES, Parameter, Report};
pub use sample::{Call, Exposure, Sample};
pub use skipped::Skipped;
