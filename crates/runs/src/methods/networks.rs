//! The methods of a belief network, on counts or on a table of patients.

use mbn_inference::{Fit, PatientSummary};
use mbn_models::{Family, Sampler};

use super::text::{DONKER, HOFF, Paragraph, ZHOU};
use super::{counted, listed, program};
use crate::Config;

pub(super) fn of_counts(text: &mut Paragraph, config: &Config, fit: &Fit) {
    let summary = &fit.summary;
    let tables =
        if fit.data.blocks().len() > 1 { format!(", in {} tables,", fit.data.blocks().len()) } else { String::new() };
    text.say(format!(
        "We analysed {} of {}{tables} in {} with {}.",
        counted(summary.total_counts, "count"),
        counted(summary.features as u64, "feature"),
        counted(summary.samples as u64, "sample"),
        program(config)
    ));
    model(text, config, fit);
    super::signatures::catalogues(text, config, fit);
}

pub(super) fn model(text: &mut Paragraph, config: &Config, fit: &Fit) {
    let (model, widths) = (config.to_model(), &fit.summary.components);
    let (name, concentrations) = match model.family {
        Family::Pgbn => (format!("Poisson gamma belief network {}", text.cite(&[ZHOU])), "rate"),
        _ => (format!("multinomial belief network {}", text.cite(&[DONKER])), "concentration"),
    };
    let noise = if model.noise { ", and a noise layer for overdispersion" } else { "" };
    let from_bottom = if widths.len() > 1 { ", from the bottom up" } else { "" };
    text.say(format!(
        "The model was a {name}, with {} of {} components{from_bottom}{noise}.",
        counted(widths.len() as u64, "layer"),
        listed(widths)
    ));
    let weights = match config.learn_eta {
        _ if config.learned_widths().next().is_none() => "",
        true => " The learned weights had a Dirichlet prior whose parameter η was learned too.",
        false => &format!(" The learned weights had a Dirichlet prior with η = {}.", config.eta),
    };
    let Config { gamma0, e0, f0, .. } = config;
    text.say(format!("The top layer's prior had a total weight γ₀ = {gamma0}, and each {concentrations} a Gamma({e0}, {f0}) prior.{weights}"));
    text.say(match config.sampler {
        Sampler::Gibbs => "We used the augmented Gibbs sampler.",
        Sampler::Collapsed => "We used a collapsed Gibbs sampler.",
        _ => "We used the augmented Gibbs sampler, with further exact moves that speed its mixing.",
    });
}

pub(super) fn of_patients(text: &mut Paragraph, config: &Config, fit: &Fit, table: &PatientSummary) {
    let summary = &fit.summary;
    let counts = if summary.features > 0 {
        format!(", beside their counts of {}", counted(summary.features as u64, "feature"))
    } else {
        String::new()
    };
    text.say(format!(
        "We analysed a table of {} and {}, with {}{counts}, using {}.",
        counted(summary.samples as u64, "patient"),
        counted(table.columns as u64, "column"),
        counted(table.missing_cells, "missing cell"),
        program(config)
    ));
    let [network, thresholds] = [DONKER, HOFF].map(|source| text.cite(&[source]));
    text.say(format!(
        "Each patient was modelled as a mixture of latent types, by a multinomial belief network {network} whose bottom layer gives each \
         column normal latent variables with learned thresholds {thresholds}. Normal factors carried the correlations within a type. \
         The model allowed for {}; a sparse Dirichlet prior emptied the types that the data did not need.",
        fit.model.describe(&summary.components).to_lowercase()
    ));
    text.say("Missing cells were taken to be missing at random, and any censoring to be non-informative, given the rest of a patient's row.");
    if let Some(tables) = config.imputations {
        text.say(format!(
            "For multiple imputation, {} were drawn from the posterior predictive distribution.",
            counted(tables as u64, "completed table")
        ));
    }
}
