//! `methods.md`: what a run did, as a paragraph for a paper.

mod networks;
mod signatures;
mod text;

use mbn_inference::{Fit, LayerSummary, SearchSummary, Stop, Structure};
use mbn_report::counted;
use mbn_store::Folder;

pub(crate) use self::text::listed;
use self::text::{BENJAMINI, GENOVESE, Paragraph, VEHTARI};
use crate::run::PROGRAM;
use crate::{ComparisonSummary, Config, Observer, PredictionSummary, Result, Summary, Task};

pub(crate) fn of_run(config: &Config, fit: &Fit) -> String {
    describe(config, fit).into_markdown()
}

fn describe(config: &Config, fit: &Fit) -> Paragraph {
    let mut text = Paragraph::default();
    match &fit.summary.patients {
        Some(table) => networks::of_patients(&mut text, config, fit, table),
        None if config.task == Task::Fit => networks::of_counts(&mut text, config, fit),
        None => signatures::describe(&mut text, config, fit),
    }
    sampling(&mut text, fit);
    verdict(&mut text, &fit.summary);
    robustness(&mut text, &fit.summary);
    if let Some(own) = fit.summary.perplexity {
        text.say(format!(
            "The perplexity of the held-out data, {} observations, was {:.2} (95 % bootstrap interval {:.2} to {:.2}).",
            mbn_formats::grouped(fit.summary.test_counts),
            own.value,
            own.low,
            own.high
        ));
    }
    text
}

/// The program that began the run.
fn program(config: &Config) -> &str {
    config.record.as_ref().map_or(PROGRAM, |record| &record.program)
}

fn sampling(text: &mut Paragraph, fit: &Fit) {
    let Summary { chains, sweeps, draws, thin, .. } = fit.summary;
    let (chains, seed, warmup) = (counted(chains as u64, "chain"), fit.seed, sweeps.saturating_sub(draws * thin));
    let apart = if thin > 1 { format!(", {thin} sweeps apart") } else { String::new() };
    let [sweeps, draws] = [counted(sweeps, "sweep"), counted(draws, "draw")];
    text.say(match fit.model.samples_are_independent() {
        true => format!("Each tumour's posterior was sampled by Markov chain Monte Carlo, in {chains} of up to {sweeps} (seed {seed})."),
        false => format!(
            "The posterior was sampled by Markov chain Monte Carlo, in {chains} of {sweeps} (seed {seed}). After {} of warm-up, \
             each chain kept {draws}{apart}.",
            counted(warmup, "sweep")
        ),
    });
    text.say("Shares are reported as posterior means, with central 95 % credible intervals.");
}

fn verdict(text: &mut Paragraph, summary: &Summary) {
    if let Some(searches) = summary.searches.as_ref().filter(|_| summary.settled && !summary.converged) {
        let (measure, disputed) = (text.cite(&[VEHTARI]), 100.0 * searches.disputed);
        return text.say(format!(
            "The searches had settled, and fitted the counts about equally well, but did not converge to one mode: R-hat {measure} was \
             above 1.05 for {disputed:.0} % of the shares above 5 %."
        ));
    }
    let measure = format!("rank-normalised split R-hat {}", text.cite(&[VEHTARI]));
    let deciding = summary.deciding.as_ref();
    let limit = deciding.map_or(String::new(), |own| format!(", against a limit of {}", own.limit));
    let rhat = deciding.map(|own| own.rhat).or(summary.max_rhat);
    let figure = match rhat {
        // Tumours without mutations have nothing to disagree on.
        None if summary.converged => return,
        None => format!("there were too few draws for the {measure}"),
        Some(rhat) if summary.converged => format!("the largest {measure} was {rhat:.3}{limit}"),
        Some(rhat) => format!("the {measure} reached {rhat:.3}{limit}"),
    };
    let remark = deciding.and_then(|own| own.remark()).map(|remark| format!(" {remark}")).unwrap_or_default();
    let cap = if summary.stop == Stop::Cap { " within the limit on sweeps" } else { "" };
    text.say(match (summary.converged, summary.settled) {
        (true, _) => format!("The run converged: {figure}.{remark}"),
        (false, true) => format!("The predictions had settled, in that further sweeps no longer changed them, but the run did not converge: {figure}."),
        (false, false) => format!("The run did NOT converge{cap}, so its estimates are provisional: {figure}.{remark}"),
    });
}

/// What every chain, or most searches, found.
fn robustness(text: &mut Paragraph, summary: &Summary) {
    if let Some(SearchSummary { robust, unassigned, .. }) = summary.searches {
        let found = counted(robust as u64, "robust signature");
        text.say(format!("This gave {found}, and left {:.0} % of an average tumour unassigned.", 100.0 * unassigned));
    }
    for LayerSummary { layer, block, components, in_use, robust, robust_share, .. } in &summary.learned_layers {
        let place = block.as_ref().map(|block| format!(" of {block}")).unwrap_or_default();
        let agreed =
            format!(", and {robust} found by every chain, with {:.0} % of an average sample", 100.0 * robust_share);
        let agreed = if summary.chains > 1 { &*agreed } else { "" };
        text.say(format!(
            "Layer {layer}{place} had {in_use} of its {} in use{agreed}.",
            counted(*components as u64, "component")
        ));
    }
    match summary.patients.as_ref().map(|table| table.structure) {
        Some(Structure::Groups) => text.say("The patients formed distinct groups."),
        Some(Structure::Continuum) => {
            text.say("The patients formed a continuum, of which the types are extremes and not classes.")
        }
        _ => {}
    }
}

/// The run's own paragraph, and then the comparison's.
pub(crate) fn of_comparison(config: &Config, fit: &Fit, summary: &ComparisonSummary) -> String {
    let (mut text, by) = (describe(config, fit), &summary.by);
    let contrast =
        summary.reference.as_ref().map_or("for one unit".into(), |level| format!("against the level {level}"));
    let held =
        if summary.adjust.is_empty() { String::new() } else { format!(", adjusted for {}", listed(&summary.adjust)) };
    let related = match summary.patients {
        patients if patients == summary.samples => String::new(),
        patients => format!(
            " from {}{}",
            counted(patients as u64, "patient"),
            if summary.paired { ", each compared with itself" } else { "" }
        ),
    };
    let clustering = if related.is_empty() { "" } else { " that allow for clustering by patient" };
    let rule = text.cite(&[BENJAMINI, GENOVESE]);
    text.say(format!(
        "The association of {by} with each component's share, presence and any burden was estimated with {PROGRAM}, {contrast}{held}, in \
         {}{related}. Each sample's scores, which are corrected for the prior's shrinkage, were regressed on {by} by least squares, with \
         95 % confidence intervals{clustering}. Differences in share are net of the dilution by other \
         components. Effects were flagged at a false discovery rate of 5 % within each outcome, by the weighted Benjamini–Hochberg \
         procedure {rule}.",
        counted(summary.samples as u64, "sample")
    ));
    text.into_markdown()
}

pub(crate) fn of_prediction(summary: &PredictionSummary, seed: u64) -> String {
    let mut text = Paragraph::default();
    text.say(format!(
        "The shares of {} were sampled with {PROGRAM} (seed {seed}), under posterior draws of the global parameters of a finished fit. \
         The new samples informed neither that fit nor each other. Shares are reported as posterior means, with central 95 % credible \
         intervals. The fit is described in its own methods.md.",
        counted(summary.samples as u64, "new sample")
    ));
    text.into_markdown()
}

/// A file of that name which is the user's own stays.
pub(crate) fn write(folder: &Folder, text: &str, observer: &dyn Observer) -> Result<()> {
    if !folder.write_methods(text)? {
        observer.notice(&format!("{} is not mbn's, so it stays as it is", folder.methods().display()));
    }
    Ok(())
}
