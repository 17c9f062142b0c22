//! The tables of the paper's supplement: the posterior of c and r, and the meta-signatures.

use anyhow::Result;
use mbn_consensus::members;

use super::meta_signatures::MetaSignatures;
use super::published::{Published, ROBUST};
use super::{ATTRIBUTION, MBN};
use crate::frames;
use crate::outcome::Results;
use crate::outputs::Outputs;

/// The paper takes meta-signatures this far apart as different.
pub const SAME_WITHIN: f64 = 0.25;

pub fn write(
    genomes: &Results,
    both: &[Option<MetaSignatures>; 2],
    published: &Published,
    outputs: &Outputs,
) -> Result<()> {
    let found = Vec::from_iter(both.iter().flatten());
    let sources = &Vec::from_iter(found.iter().map(|one| one.entry));
    write_concentrations(genomes, published, outputs)?;

    let is_whole = |one: &MetaSignatures| one.entry.job.every == 1;
    let width =
        |one: &MetaSignatures| one.entry.outcome.summary().and_then(|summary| summary.components.last().copied());
    let counts = frame!(found, |one| {
        "model" => one.entry.job.name.as_str(),
        "after_pruning" => width(one).map(|width| width as u64),
        "published_after_pruning" => published.value(&one.entry.job.name, "components"),
        "agrees" => published.value(&one.entry.job.name, "components").zip(width(one)).filter(|_| is_whole(one)).map(|(theirs, ours)| theirs == ours as f64),
        "robust" => one.robust().len() as u64,
        "published_robust" => published.value(&one.entry.job.name, "robust"),
        "robust_share_of_r" => one.robust().iter().filter_map(|&index| one.component(index).r).fold(0.0, |sum, r| sum + r),
        "max_rhat" => one.entry.outcome.summary().and_then(|summary| summary.max_rhat),
    })?;
    outputs.table("tables/components.parquet", counts, sources)?;

    let rows = Vec::from_iter(
        found
            .iter()
            .flat_map(|&one| one.layer.components.iter().zip(&one.nearest_published).map(move |pair| (one, pair))),
    );
    let table = frame!(rows, |(one, (ours, (nearest, distance)))| {
        "model" => one.entry.job.name.as_str(),
        "name" => ours.name.as_str(),
        "robust" => ours.robust,
        "silhouette" => ours.silhouette,
        "loading" => ours.loading,
        "members" => one.names(&ours.members),
        "entropy" => ours.entropy,
        "entropy_ess" => ours.entropy_ess,
        "nearest_published" => published.meta_signatures.names()[*nearest].as_str(),
        "distance" => *distance,
        "r_mean" => ours.r_summary.map(|r| r.mean),
        "r_sd" => ours.r_summary.map(|r| r.sd),
        "r_hdi_3" => ours.r_summary.map(|r| r.hdi_3),
        "r_hdi_97" => ours.r_summary.map(|r| r.hdi_97),
        "r_mcse_mean" => ours.r_summary.and_then(|r| r.mcse_mean),
        "r_mcse_sd" => ours.r_summary.and_then(|r| r.mcse_sd),
        "r_ess_bulk" => ours.r_summary.and_then(|r| r.ess_bulk),
        "r_ess_tail" => ours.r_summary.and_then(|r| r.ess_tail),
        "r_rhat" => ours.r_summary.and_then(|r| r.rhat),
    })?;
    outputs.table("tables/meta_signatures.parquet", table, sources)?;

    let rows = Vec::from_iter(both[0].iter().flat_map(|one| {
        one.nearest_ours
            .iter()
            .enumerate()
            .map(move |(index, &(ours, distance))| (one, index, one.component(ours), distance))
    }));
    let name = |index: usize| published.meta_signatures.names()[index].as_str();
    let table = frame!(rows, |(one, index, ours, distance)| {
        "published" => name(*index),
        "published_robust" => *index < ROBUST,
        "published_members" => one.names(&members(&one.published.row(*index).to_vec())),
        "published_r" => published.r[*index],
        "published_entropy_ess" => published.value(MBN[1], &format!("{} entropy_ess", name(*index))),
        "nearest" => ours.name.as_str(),
        "distance" => *distance,
        "robust" => ours.robust,
        "silhouette" => ours.silhouette,
        "members" => one.names(&ours.members),
        "r" => ours.r,
        "entropy_ess" => ours.entropy_ess,
        "agrees" => is_whole(one).then_some(*distance < SAME_WITHIN),
    })?;
    outputs.table("tables/published_meta_signatures.parquet", table, sources)?;

    let pairs = both[0].iter().zip(&both[1]).flat_map(|(mbn, pgbn)| {
        mbn.matches_in(pgbn)
            .into_iter()
            .map(|(ours, theirs, distance)| (mbn.component(ours), pgbn.component(theirs), distance))
    });
    let table = frame!(Vec::from_iter(pairs), |(mbn, pgbn, distance)| {
        "mbn" => mbn.name.as_str(),
        "pgbn" => pgbn.name.as_str(),
        "distance" => *distance,
        "pgbn_robust" => pgbn.robust,
    })?;
    outputs.table("tables/mbn_against_pgbn.parquet", table, sources)?;
    Ok(())
}

/// Each network's quantities that carry no component's label.
fn write_concentrations(genomes: &Results, published: &Published, outputs: &Outputs) -> Result<()> {
    let networks = genomes.entries.iter().filter(|entry| entry.job.name != ATTRIBUTION);
    let sampled = Vec::from_iter(networks.filter(|entry| entry.outcome.summary().is_some()));
    let tables = sampled.iter().map(|entry| Ok((entry.job, frames::read(&entry.folder.join("parameters.parquet"))?)));
    let tables = tables.collect::<Result<Vec<_>>>()?;
    let rows = tables.iter().flat_map(|(job, table)| {
        let label_free = frames::rows(table).take_while(|row| !row.text("name").starts_with("r["));
        label_free.map(move |row| (job, row, published.figure("genomes", &job.name, &row.text("name"))))
    });
    let table = frame!(Vec::from_iter(rows), |(job, row, theirs)| {
        "model" => job.name.as_str(),
        "name" => row.text("name"),
        "mean" => row.number("mean"),
        "sd" => row.number("sd"),
        "hdi_3" => row.number("hdi_3"),
        "hdi_97" => row.number("hdi_97"),
        "mcse_mean" => row.number("mcse_mean"),
        "mcse_sd" => row.number("mcse_sd"),
        "ess_bulk" => row.number("ess_bulk"),
        "ess_tail" => row.number("ess_tail"),
        "rhat" => row.number("rhat"),
        "published" => theirs.map(|theirs| theirs.value),
        "published_low" => theirs.and_then(|theirs| theirs.low),
        "published_high" => theirs.and_then(|theirs| theirs.high),
        "published_rhat" => published.value(&job.name, &format!("{} rhat", row.text("name"))),
        "agrees" => theirs.zip(row.number("mean")).filter(|_| job.every == 1).map(|(theirs, ours)| theirs.admits(ours, 0.0)),
    })?;
    outputs.table("tables/parameters.parquet", table, &sampled).map(drop)
}
