//! Filling `report.html` from a run.

use mbn_report::{
    Call, ConfusablePair, Convergence, Exposure, Interval, Kind, Layer, LearnedComponent, MOST_SPECTRUM_FEATURES,
    Parameter, Report, Sample, Trace,
};

use crate::attribution::{Rule, filler_notice};
use crate::store::{TableReader, write_whole};
use crate::summary::{LOOSE_RHAT, Posterior};
use crate::{ConsensusLayer, ModelKind, Observer, Result, Run, Spread, Summary, Task, names};

/// The page shows at most this many samples, and this many exposures.
const MOST_SAMPLES: usize = 20_000;
const MOST_EXPOSURES: usize = 1_000_000;
const MOST_PAIRS: usize = 20;

/// Learned layers with more weights than this are left to the tables.
const MOST_WEIGHTS: usize = 50_000;

impl Run {
    /// Writes `report.html` again.
    pub fn write_report(&self, observer: &dyn Observer) -> Result<()> {
        let summary = self.summary()?.ok_or_else(|| self.unfinished())?;
        self.in_pool(|| {
            let posterior = self.data.prior.is_none().then(|| self.posterior(observer)).transpose()?;
            self.render_report(&summary, posterior.as_ref(), observer)
        })
    }
}

impl ConsensusLayer {
    /// The layer as the report and the figures take it.
    pub fn to_report(&self, title: &str) -> Layer {
        let intervals = |spreads: &[Spread]| {
            spreads.iter().map(|one| Interval { value: one.mean, low: one.q025, high: one.q975 }).collect()
        };
        let components = self.components.iter().map(|component| LearnedComponent {
            name: component.name.clone(),
            loading: component.loading,
            robust: Some(component.robust),
            silhouette: Some(component.silhouette),
            note: component
                .matched
                .as_ref()
                .map_or(String::new(), |(name, distance)| format!("{distance:.2} from {name}")),
            weights: intervals(&component.weights),
            members: component.members.clone(),
            spectrum: if self.layer > 1 { intervals(&component.projected) } else { Vec::new() },
        });
        Layer {
            title: title.into(),
            units: self.units.clone(),
            features: self.features.clone(),
            components: components.collect(),
        }
    }
}

impl Run {
    /// The result tables are already written. A run under a fixed prior has no `posterior`.
    pub(crate) fn render_report(
        &self,
        summary: &Summary,
        posterior: Option<&Posterior<'_>>,
        observer: &dyn Observer,
    ) -> Result<()> {
        let (config, data) = (&self.config, &self.data);
        let mut report = Report {
            title: config
                .counts
                .as_ref()
                .and_then(|path| path.file_name())
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            convergence: Convergence {
                converged: summary.converged,
                chains: summary.chains,
                max_rhat: summary.max_rhat,
                worst_quantity: summary.worst_quantity.clone(),
                rhat_limit: Some(LOOSE_RHAT),
                min_ess: summary.min_ess_bulk,
                advice: if summary.converged {
                    String::new()
                } else {
                    format!("Missed targets: {}. {}", summary.faults.join("; "), summary.advice())
                },
            },
            facts: self.facts(summary),
            notices: data.notices.clone(),
            perplexity: summary.perplexity.map(|one| Interval { value: one.value, low: one.low, high: one.high }),
            features: data.features.clone(),
            components: names::components(data, 0, summary.components[0]),
            ..Report::default()
        };
        // The training and the held-out counts can earn the same one.
        report.notices.dedup();
        self.add_samples(&mut report)?;
        if config.task == Task::Attribute {
            self.add_calls(&mut report)?;
            let fillers = filler_notice(&report).filter(|_| data.prior.is_none());
            report.notices.extend(fillers.inspect(|notice| observer.notice(notice)));
            report.layers.extend(self.groups_as_layer());
        }
        if let Some(posterior) = posterior {
            posterior.add_parameters(&mut report);
            posterior.add_layers(&mut report)?;
        }
        write_whole(&self.folder().join("report.html"), mbn_report::render(&report).as_bytes())
    }

    fn facts(&self, summary: &Summary) -> Vec<(String, String)> {
        let config = &self.config;
        let widths = Vec::from_iter(summary.components.iter().map(usize::to_string)).join(", ");
        let noise = if config.to_model().noise { " and the noise layer" } else { "" };
        let model = match config.model {
            Some(ModelKind::Hurdle) => format!("hurdle model with {widths} signatures"),
            Some(ModelKind::Pgbn) => format!("PGBN with {widths} components{noise}"),
            _ => format!("MBN with {widths} components{noise}"),
        };
        let counted = |number: usize, noun: &str| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
        let (samples, chains) = (counted(summary.samples, "sample"), counted(summary.chains, "chain"));
        let mut facts = vec![
            ("Data", format!("{samples}, {} features, {} counts", summary.features, summary.total_counts)),
            ("Model", model),
            (
                "Sampling",
                format!(
                    "{chains} of {} sweeps, {} draws kept from each, seed {}",
                    summary.sweeps, summary.draws, config.seed
                ),
            ),
            ("Program", config.record.clone().unwrap_or_default().program),
        ];
        facts.splice(1..1, self.data.catalogue.as_ref().map(|catalogue| ("Catalogue", catalogue.title.clone())));
        facts.into_iter().map(|(label, value)| (label.into(), value)).collect()
    }

    fn add_samples(&self, report: &mut Report) -> Result<()> {
        let (data, width) = (&self.data, report.components.len());
        let shown = data.samples.len().min(MOST_SAMPLES).min(MOST_EXPOSURES / width);
        let table = TableReader::open(self.folder(), "exposures", &["mean", "q025", "q975"], shown * width)?;
        let [means, lows, highs] = [table.numbers("mean")?, table.numbers("q025")?, table.numbers("q975")?];
        let exposures: Vec<Exposure> = means
            .iter()
            .zip(lows)
            .zip(highs)
            .map(|((&mean, low), high)| Exposure { mean: mean as f32, low: low as f32, high: high as f32, call: None })
            .collect();
        let has_spectra =
            data.features.len() <= MOST_SPECTRUM_FEATURES && shown * data.features.len() <= 8 * MOST_EXPOSURES;
        for (sample, exposures) in exposures.chunks(width).enumerate() {
            let (counts, total) =
                (if has_spectra { data.dense_row(sample) } else { Vec::new() }, data.train.totals()[sample].into());
            let flags = Vec::from_iter((total == 0).then(|| "no counts".into()));
            report.samples.push(Sample {
                name: data.samples[sample].clone(),
                total,
                flags,
                counts,
                exposures: exposures.to_vec(),
            });
        }
        report.samples_left_out = data.samples.len() - shown;
        if let Some(catalogue) = &data.catalogue {
            report.weights = catalogue.weights.rows().map(<[f64]>::to_vec).collect();
        } else if has_spectra {
            let means =
                TableReader::open(self.folder(), "weights", &["mean"], width * data.features.len())?.numbers("mean")?;
            report.weights = means.chunks(data.features.len()).map(<[f64]>::to_vec).collect();
        }
        Ok(())
    }

    fn add_calls(&self, report: &mut Report) -> Result<()> {
        (report.kind, report.presence_rule) = (Kind::Attribute, Rule::of(&self.config).words());
        let table = TableReader::open(
            self.folder(),
            "exposures",
            &["p_present", "present", "count"],
            report.samples.len() * report.components.len(),
        )?;
        let calls = table.numbers("p_present")?.into_iter().zip(table.numbers("present")?).zip(table.numbers("count")?);
        for (exposure, ((p_present, present), count)) in
            report.samples.iter_mut().flat_map(|sample| &mut sample.exposures).zip(calls)
        {
            exposure.call = Some(Call { p_present: p_present as f32, present: present > 0.0, count: count as u64 });
        }
        let flags = TableReader::open(self.folder(), "samples", &["flags"], report.samples.len())?.texts("flags")?;
        for (sample, flags) in report.samples.iter_mut().zip(flags) {
            sample.flags = flags.split_terminator(',').map(|flag| flag.replace('_', " ")).collect();
        }
        let pairs = TableReader::open(
            self.folder(),
            "confusable_pairs",
            &["first", "second", "samples", "correlation"],
            MOST_PAIRS,
        )?;
        let rows = pairs
            .texts("first")?
            .into_iter()
            .zip(pairs.texts("second")?)
            .zip(pairs.numbers("samples")?)
            .zip(pairs.numbers("correlation")?);
        let pair = |(((first, second), samples), correlation)| ConfusablePair {
            first,
            second,
            samples: samples as usize,
            correlation: Some(correlation),
        };
        report.confusable_pairs = rows.map(pair).collect();
        Ok(())
    }
}

impl Posterior<'_> {
    fn add_parameters(&self, report: &mut Report) {
        let (names, shown) = (self.parameter_names(), self.r_start() + self.widths[self.widths.len() - 1]);
        let parameters = names.iter().zip(self.parameter_summaries(0..shown)).map(|(name, one)| Parameter {
            name: name.clone(),
            mean: one.mean,
            sd: one.sd,
            hdi_3: one.hdi_3,
            hdi_97: one.hdi_97,
            ess_bulk: one.ess_bulk,
            ess_tail: one.ess_tail,
            rhat: one.rhat,
        });
        let trace = |column: usize| Trace {
            name: names[column].clone(),
            chains: self.parameter(column).chunks(self.draws).map(<[f64]>::to_vec).collect(),
            ..Trace::default()
        };
        (report.parameters, report.traces) = (parameters.collect(), (0..self.r_start()).map(trace).collect());
    }

    fn add_layers(&self, report: &mut Report) -> Result<()> {
        let weights: usize = self.learned_layers().map(|layer| self.widths[layer] * self.run.data.features.len()).sum();
        if weights > MOST_WEIGHTS || weights > 0 && self.chains.len() < 2 {
            report.notices.push("The learned components are not shown here: they are in weights.tsv.".into());
            return Ok(());
        }
        for layer in self.consensus(&self.run.consensus_options())? {
            let over_catalogue = layer.layer == 2 && self.run.data.catalogue.is_some();
            report.layers.push(layer.to_report(&if over_catalogue {
                "Meta-signatures".into()
            } else {
                format!("Consensus components of layer {}", layer.layer)
            }));
        }
        Ok(())
    }
}
