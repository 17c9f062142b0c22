//! The part of a report that every model has.

use mbn_report::{
    Annotations, Block, Convergence, Exposure, Interval, MOST_SPECTRUM_FEATURES, Parameter, Report, Sample, Settled,
    Trace,
};

use crate::{EXPOSURES, Fit, Observer, Posterior, Result, Silent, Summary, Table};

/// The most samples, exposures and counts that a report holds.
struct Room {
    samples: usize,
    exposures: usize,
    counts: usize,
}

/// A page must open quickly, while figures need every sample.
const OF_A_PAGE: Room = Room { samples: 20_000, exposures: 1_000_000, counts: 8_000_000 };
const OF_FIGURES: Room = Room { samples: usize::MAX, exposures: usize::MAX, counts: 250_000_000 };

impl Fit<'_> {
    /// All that the report shows but its title. The observer hears the model's notices.
    pub fn report(&self, observer: &dyn Observer) -> Result<Report> {
        self.report_within(OF_A_PAGE, observer)
    }

    /// A report of every sample, however many there are, with its annotations.
    pub fn for_figures(&self) -> Result<(Report, Annotations)> {
        let report = self.report_within(OF_FIGURES, &Silent)?;
        self.annotations_of(&report).map(|annotations| (report, annotations))
    }

    /// The [`annotations`](Self::annotations), with all that the result tables add to them.
    pub fn annotations_of(&self, report: &Report) -> Result<Annotations> {
        let mut annotations = self.annotations();
        self.model.describe_components(self, &mut annotations)?;
        self.model.calls().map(|calls| calls.add_to_annotations(self, report, &mut annotations)).transpose()?;
        Ok(annotations)
    }

    fn report_within(&self, room: Room, observer: &dyn Observer) -> Result<Report> {
        let summary = &self.summary;
        let mut report = Report {
            convergence: convergence(summary),
            facts: self.facts(),
            notices: self.notices()?,
            perplexity: summary.perplexity.map(|one| Interval { value: one.value, low: one.low, high: one.high }),
            features: self.data.blocks().iter().flat_map(|block| block.features.clone()).collect(),
            weights: self.spectra()?.iter().flat_map(|spectra| spectra.rows()).map(<[f64]>::to_vec).collect(),
            ..Report::default()
        };
        report.notices.iter().for_each(|notice| observer.notice(notice));
        self.add_samples(room, &mut report)?;
        self.model.calls().map(|calls| calls.add_to_report(self, &mut report, observer)).transpose()?;
        self.posterior.as_ref().inspect(|posterior| add_parameters(posterior, &mut report));
        self.model.add_to_report(self, &mut report)?;
        Ok(report)
    }

    /// What [`mbn_report::render_with`] shows beside the report.
    pub fn annotations(&self) -> Annotations {
        let mut annotations = self.model.calls().map(|calls| calls.annotations(self.data)).unwrap_or_default();
        let components = self.data.component_ranges(self.summary.components.first().copied().unwrap_or_default());
        let blocks = self.data.blocks().iter().zip(components).zip(self.data.feature_ranges());
        let blocks = blocks.filter(|_| self.data.patients().is_none());
        annotations.blocks.extend(blocks.map(|((block, components), features)| Block {
            name: block.name.clone(),
            components,
            features,
        }));
        annotations.metadata.clone_from(&self.data.metadata().columns);
        self.model.annotate(&mut annotations);
        let summary = &self.summary;
        annotations.settled = summary.settling.as_ref().map(|_| Settled {
            is_settled: summary.settled,
            reason: summary.why_settled(),
            components: summary.what_is_robust(),
            caveat: if summary.settled && !summary.converged { summary.why_not_converged() } else { String::new() },
        });
        annotations
    }

    fn facts(&self) -> Vec<(String, String)> {
        let summary = &self.summary;
        let counted = |number: usize, noun: &str| mbn_report::counted(number as u64, noun);
        let (samples, chains) = (counted(summary.samples, "sample"), counted(summary.chains, "chain"));
        let (sweeps, draws, seed) = (summary.sweeps, summary.draws, self.seed);
        let counts =
            format!("{}, {}", counted(summary.features, "feature"), mbn_report::counted(summary.total_counts, "count"));
        let data = match &summary.patients {
            Some(table) => {
                let (patients, columns) = (counted(summary.samples, "patient"), counted(table.columns, "column"));
                let beside = if summary.features > 0 { format!("; {counts}") } else { String::new() };
                format!("{patients}, {columns}, {} missing{beside}", counted(table.missing_cells as usize, "cell"))
            }
            None if self.model.calls().is_some() => {
                format!(
                    "{}, {}",
                    counted(summary.samples, "tumour"),
                    mbn_report::counted(summary.total_counts, "mutation")
                )
            }
            None => format!("{samples}, {counts}"),
        };
        let mut facts = vec![
            ("Data", data),
            ("Model", self.model.describe(&summary.components)),
            ("Sampling", format!("{chains} of {sweeps} sweeps, {draws} draws kept from each, seed {seed}")),
        ];
        let catalogues = self.data.blocks().iter().flat_map(|block| &block.catalogue);
        facts.splice(1..1, catalogues.map(|catalogue| ("Catalogue", catalogue.title.clone())));
        facts.into_iter().map(|(label, value)| (label.into(), value)).collect()
    }

    fn add_samples(&self, room: Room, report: &mut Report) -> Result<()> {
        let (names, blocks) = (self.data.samples(), self.data.blocks());
        let width = self.summary.components.first().map_or(1, |&width| width.max(1));
        report.components = self.store.read_table(EXPOSURES, &["component"], width)?.texts("component")?;
        let shown = names.len().min(room.samples).min(room.exposures / width);
        let exposures = exposures_in(&self.store.read_table(EXPOSURES, &["mean", "q025", "q975"], shown * width)?)?;
        let features = report.features.len();
        let has_spectra = features <= MOST_SPECTRUM_FEATURES && shown * features <= room.counts;
        for (sample, exposures) in exposures.chunks(width).enumerate() {
            let cells = self.data.patients().map(|patients| patients.known(sample) as u64);
            let total = blocks.iter().map(|block| u64::from(block.train.totals()[sample])).chain(cells).sum();
            report.samples.push(Sample {
                name: names[sample].clone(),
                total,
                flags: Vec::from_iter(
                    (total == 0).then(|| if cells.is_some() { "no values" } else { "no counts" }.into()),
                ),
                counts: blocks.iter().filter(|_| has_spectra).flat_map(|block| block.dense_row(sample)).collect(),
                exposures: exposures.to_vec(),
            });
        }
        report.samples_left_out = names.len() - shown;
        Ok(())
    }
}

/// The rows of a table `exposures`, without their calls.
pub fn exposures_in(table: &Table) -> Result<Vec<Exposure>> {
    let [means, lows, highs] = [table.numbers("mean")?, table.numbers("q025")?, table.numbers("q975")?];
    let rows = means.into_iter().zip(lows).zip(highs);
    Ok(rows
        .map(|((mean, low), high)| Exposure { mean: mean as f32, low: low as f32, high: high as f32, call: None })
        .collect())
}

fn convergence(summary: &Summary) -> Convergence {
    let deciding = summary.deciding.as_ref();
    let advice = [deciding.and_then(|own| own.remark()), (!summary.converged).then(|| summary.advice())];
    Convergence {
        converged: summary.converged,
        chains: summary.chains,
        max_rhat: deciding.map(|own| own.rhat).or(summary.max_rhat),
        worst_quantity: deciding.map_or(&summary.worst_quantity, |own| &own.quantity).clone(),
        rhat_limit: deciding.map(|own| own.limit),
        min_ess: summary.min_ess_bulk,
        advice: Vec::from_iter(advice.into_iter().flatten()).join(" "),
    }
}

fn add_parameters(posterior: &Posterior, report: &mut Report) {
    let names = posterior.parameter_names();
    let parameters = (0..).zip(posterior.parameter_summaries(0..names.len())).map(|(column, one)| Parameter {
        name: format!("{}{}", names[column], posterior.only_chain(column).map_or("", |_| " (not robust)")),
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
        chains: posterior.parameter(column).chunks(posterior.draws()).map(<[f64]>::to_vec).collect(),
        ..Trace::default()
    };
    (report.parameters, report.traces) = (parameters.collect(), (0..posterior.label_free()).map(trace).collect());
}
