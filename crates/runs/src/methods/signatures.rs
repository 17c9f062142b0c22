//! The methods of an attribution or a discovery.

use std::path::Path;

use mbn_attribution::{pan_cancer, tissues};
use mbn_formats::Scheme;
use mbn_inference::Fit;
use mbn_variants::Doublets;

use super::text::{ALEXANDROV, DEGASPERI, Paragraph, TATE};
use super::{counted, listed, networks, program};
use crate::config::NO_PRIOR;
use crate::{Config, Task};

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
}

pub(super) fn describe(text: &mut Paragraph, config: &Config, fit: &Fit) {
    let (summary, blocks) = (&fit.summary, fit.data.blocks());
    let each = blocks.iter().map(|block| {
        let nouns = [
            (Scheme::Sbs96, "single-base substitution"),
            (Scheme::Dbs78, "doublet"),
            (Scheme::Id83, "indel"),
            (Scheme::Cn48, "copy-number segment"),
        ];
        let noun = nouns.into_iter().find(|own| own.0.labels() == block.features).map_or("mutation", |own| own.1);
        format!("{} in {} channels", counted(block.train.total(), noun), block.features.len())
    });
    text.say(format!(
        "Mutational signatures were {} {} with {}, from {}.",
        if config.task == Task::Discover { "extracted de novo from" } else { "attributed in" },
        counted(summary.samples as u64, "tumour"),
        program(config),
        listed(each)
    ));
    counting(text, config);
    if config.task == Task::Discover {
        discovery(text, config, fit);
    } else {
        catalogues(text, config, fit);
        if config.is_hurdle() { hurdle(text, config, fit) } else { networks::model(text, config, fit) }
    }
    prior(text, config, fit);
    fit.model.calls().map(|calls| calls.rule_in_words()).inspect(|rule| text.say(rule));
}

fn counting(text: &mut Paragraph, config: &Config) {
    let (Some(genome), options) = (&config.genome, &config.counting) else { return };
    let filters = match &options.accept_filters[..] {
        [] => String::new(),
        names => format!(" or failed only {}", listed(names)),
    };
    let conditions = [
        Some(format!("passed the caller's filters{filters}")),
        options.min_vaf.map(|least| format!("had an allele fraction of at least {least}")),
        options.regions.as_ref().map(|path| format!("lay in the regions of {}", file_name(path))),
    ];
    let doublets = match options.doublets {
        Doublets::SigProfiler => "both bases of a doublet also counted as single substitutions",
        _ => "a doublet counted as a doublet alone",
    };
    let conditions = listed(conditions.into_iter().flatten());
    text.say(format!(
        "Somatic variants that {conditions} were classified against the genome {}; {doublets}.",
        file_name(genome)
    ));
    options
        .split_by
        .as_ref()
        .inspect(|field| text.say(format!("Each tumour was split into samples by the field {field}.")));
}

pub(super) fn catalogues(text: &mut Paragraph, config: &Config, fit: &Fit) {
    let all = Vec::from_iter(fit.data.blocks().iter().flat_map(|block| &block.catalogue));
    if all.is_empty() {
        return;
    }
    let cited = if all.iter().any(|own| own.title.starts_with("COSMIC")) {
        format!(" {}", text.cite(&[TATE, ALEXANDROV]))
    } else {
        String::new()
    };
    // A user's catalogue has its path for a title.
    let each = all.iter().map(|own| {
        format!("{}, with {}", file_name(Path::new(&own.title)), counted(own.names.len() as u64, "signature"))
    });
    text.say(format!(
        "The {} {}{cited}.",
        if all.len() > 1 { "catalogues were" } else { "catalogue was" },
        Vec::from_iter(each).join("; ")
    ));
    for (names, verb) in [(&config.include, "Only these were offered"), (&config.exclude, "These were left out")] {
        names.first().inspect(|_| text.say(format!("{verb}: {}.", listed(names))));
    }
}

fn hurdle(text: &mut Paragraph, config: &Config, fit: &Fit) {
    if !config.is_adaptive() {
        return text.say("In a Bayesian hurdle model, each signature was present or absent in each tumour, and the catalogue's spectra were taken as exact.");
    }
    text.say(
        "In a Bayesian hurdle model, each signature was present or absent in each tumour, and had a log-normal share if present. Counts were \
         negative binomial around the mixture, and the signatures' spectra were allowed to depart slightly from the catalogue's.",
    );
    if fit.data.blocks().len() > 1 {
        text.say("The classes were fitted jointly, so that a call in one could inform a linked signature in another.");
    }
    if fit.data.repeats().contains(&true) {
        text.say("Of several samples of one patient, only the largest informed the cohort's parameters.");
    }
}

fn discovery(text: &mut Paragraph, config: &Config, fit: &Fit) {
    if let Some(known) = &config.signatures {
        let cited = if config.builtin_name().is_some() {
            format!(" {}", text.cite(&[TATE, ALEXANDROV]))
        } else {
            String::new()
        };
        text.say(format!(
            "The signatures of {}{cited} were held as known, and only others were sought.",
            file_name(known)
        ));
    }
    text.say(format!(
        "In a Bayesian hurdle model with negative binomial counts, {} independent searches each learned the number of signatures and their \
         spectra. A signature was kept as robust if at least three quarters of the searches found it, at a cosine similarity of 0.9, with a \
         stable spectrum.",
        fit.summary.chains
    ));
    if fit.summary.searches.is_some() {
        text.say("The draws of all searches were pooled, and the intervals widened by an approximation for signatures that always occur together.");
    }
}

fn prior(text: &mut Paragraph, config: &Config, fit: &Fit) {
    let named = |prior: &Option<std::path::PathBuf>| prior.clone().filter(|path| path.as_os_str() != NO_PRIOR);
    let Some(path) = named(&config.prior).or(named(&config.borrow)) else {
        return text.say("No prior from other tumours was used.");
    };
    let origin = match path.as_os_str() == pan_cancer::NAME {
        true if config.is_adaptive() => {
            format!(
                "the built-in pan-cancer prior, which was fitted to whole genomes {}",
                text.cite(&[ALEXANDROV, DEGASPERI])
            )
        }
        true => {
            format!("the built-in pan-cancer prior, which was fitted to whole genomes {}", text.cite(&[ALEXANDROV]))
        }
        false => format!("the prior of an earlier run ({})", file_name(&path)),
    };
    text.say(match config.holds_prior() {
        true => format!("The signatures' prevalences and shares came from {origin}; it was held fixed, so that no tumour's result depended on another."),
        false => format!("The signatures' prevalences were learned from the cohort, starting from {origin}."),
    });
    if config.task == Task::Attribute && config.is_adaptive() {
        let mut told = Vec::from_iter(tissues::of_samples(fit.data).unwrap_or_default().into_iter().flatten());
        told.sort_unstable();
        told.dedup();
        text.say(if told.is_empty() {
            "No tissue was given.".into()
        } else {
            format!("The tissue was given as {}.", listed(told))
        });
    }
}
