//! `sweep.svg`: one measure against one listed key, with a series for each setting of the others.

use std::path::PathBuf;

use anyhow::Result;
use mbn_report::Interval;
use mbn_report::figures::{Axis, Plot, Point, Series, Style, plot};

use super::log_likelihood;
use crate::experiment::{Measure, label};
use crate::outcome::{Entry, Results};
use crate::outputs::Outputs;

pub(super) fn number(value: &toml::Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

impl Measure {
    fn label(self) -> &'static str {
        match self {
            Self::Perplexity => "held-out perplexity, with its 95 % interval",
            Self::LogLikelihood => "mean log-likelihood",
            Self::MaxRhat => "largest R-hat",
            Self::SecondsPerSweep => "seconds a sweep",
        }
    }

    fn of(self, entry: &Entry) -> Result<Option<Interval>> {
        let (summary, perplexity) = (entry.outcome.summary(), entry.outcome.perplexity());
        Ok(match self {
            Self::Perplexity => {
                perplexity.map(|found| Interval { value: found.value, low: found.low, high: found.high })
            }
            Self::LogLikelihood => log_likelihood(entry)?.map(Interval::from),
            Self::MaxRhat => summary.and_then(|summary| summary.max_rhat).map(Interval::from),
            Self::SecondsPerSweep => summary.map(|summary| summary.seconds_per_sweep.into()),
        })
    }
}

pub fn draw_plot(results: &Results, outputs: &Outputs) -> Result<PathBuf> {
    let (experiment, axes) = (results.experiment, results.experiment.axes());
    // Seeds are repeats, which belong side by side rather than across.
    let across =
        experiment.plot.x.as_deref().or(axes.iter().copied().min_by_key(|&key| key == "seed")).unwrap_or("job");
    let measure =
        experiment.plot.y.unwrap_or(if experiment.holds_out() { Measure::Perplexity } else { Measure::LogLikelihood });
    let category = |entry: &Entry| entry.job.axis(across).map_or_else(|| entry.job.name.clone(), label);

    // A short list is spaced evenly, whatever its values, so that series can stand side by side.
    let mut categories: Vec<(Option<f64>, String)> = Vec::new();
    for entry in &results.entries {
        let found = (entry.job.axis(across).and_then(number), category(entry));
        if !categories.contains(&found) {
            categories.push(found);
        }
    }
    let is_ordered = categories.iter().all(|category| category.0.is_some());
    if is_ordered {
        categories.sort_by(|a, b| a.0.unwrap_or(0.0).total_cmp(&b.0.unwrap_or(0.0)));
    }

    let (mut series, mut unconverged): (Vec<Series>, usize) = (Vec::new(), 0);
    for entry in &results.entries {
        let Some(y) = measure.of(entry)? else { continue };
        let others = entry.job.axes.iter().filter(|axis| axis.0 != across);
        let name = Vec::from_iter(others.map(|(key, value)| format!("{key} {}", label(value)))).join(", ");
        let place = series.iter().position(|series| series.name == name).unwrap_or_else(|| {
            series.push(Series {
                name,
                style: if is_ordered { Style::PointsAndLine } else { Style::Points },
                points: Vec::new(),
            });
            series.len() - 1
        });
        let x = categories.iter().position(|known| known.1 == category(entry)).unwrap_or(0) as f64;
        let is_unconverged = entry.outcome.summary().is_some_and(|summary| !summary.converged);
        unconverged += usize::from(is_unconverged);
        series[place].points.push(Point { x: x.into(), y, label: if is_unconverged { "*" } else { "" }.into() });
    }
    series.iter_mut().for_each(|series| series.points.sort_by(|a, b| a.x.value.total_cmp(&b.x.value)));

    let missing = results.entries.len() - series.iter().map(|series| series.points.len()).sum::<usize>();
    let notes = [(unconverged, "* Not converged"), (missing, "Not shown, for want of this measure")];
    let notes = notes
        .iter()
        .filter(|note| note.0 > 0)
        .map(|(count, what)| format!("{what}: {count} of {} jobs.", results.entries.len()));
    let figure = plot(&Plot {
        title: experiment.title.clone(),
        x: Axis {
            label: across.into(),
            log: false,
            categories: categories.into_iter().map(|category| category.1).collect(),
        },
        y: Axis { label: measure.label().into(), ..Axis::default() },
        series,
        diagonal: false,
    });
    outputs.figure("sweep.svg", &figure, &Vec::from_iter(notes).join(" "), &Vec::from_iter(&results.entries))
}
