//! Giving channels their canonical labels and order.

use crate::channels::{Recognised, recognise};
use crate::error::Fault;
use crate::matrix::{Axis, Matrix, first_repeat};
use crate::wording::{first_few, missing_and_extra, quoted};
use crate::{Findings, ReadOptions};
use std::collections::{HashMap, HashSet};

/// Fewer labels than this, of nothing but letters, may be words such as "TACT" by chance.
const FEWEST_BARE_LABELS: usize = 8;

/// What the labels of `axis` mean, if they are channels.
pub(super) fn channels_of(axis: &Axis, is_long: bool, options: &ReadOptions) -> Option<Recognised> {
    if options.plain_labels {
        return None;
    }
    let found = recognise(&axis.labels)?;
    let is_bare = axis.labels.iter().all(|label| label.bytes().all(|byte| byte.is_ascii_alphabetic()));
    let is_convincing = !is_bare || found.covers_most() || (is_long && axis.len >= FEWEST_BARE_LABELS);
    is_convincing.then_some(found)
}

pub(super) fn make_canonical(matrix: &mut Matrix, options: &ReadOptions, findings: &mut Findings) -> Result<(), Fault> {
    let Some(found) = channels_of(&matrix.columns, matrix.is_long, options) else {
        return Ok(());
    };
    let (axis, scheme) = (&matrix.columns, found.scheme);
    if found.is_ambiguous {
        let cause = "tools give different meanings to labels such as {}, and these are too few to tell which holds; \
                     list every channel, use SigProfiler's labels, or give <plain_labels>";
        return Err(Fault::of_setting("plain_labels", cause, &[&first_few(&axis.labels)]));
    }
    check_repeats(axis, &found, matrix.is_long, findings)?;

    let present: HashSet<_> = found.channels.iter().flatten().map(|channel| &channel.label).collect();
    let (listed, mut missing): (Vec<_>, Vec<_>) = scheme.labels().iter().partition(|label| present.contains(label));
    let mut labels = scheme.labels().to_vec();
    if !missing.is_empty() && matrix.is_long {
        findings.note(format!("channels that are not listed were taken as zero: {}", first_few(&missing)));
        missing.clear();
    } else if !missing.is_empty() && !found.covers_most() {
        findings.note(format!("the table has only {} of the {scheme} channels", listed.len()));
        labels = listed.into_iter().cloned().collect();
        missing.clear();
    }
    let unknown: Vec<_> = (0..axis.len).filter(|&index| found.channels[index].is_none()).collect();
    if !(missing.is_empty() && unknown.is_empty()) {
        let extra: Vec<_> = unknown.iter().map(|&index| &axis.labels[index]).collect();
        let cause = "the channels are not those of {} ({}); if that is meant, give <plain_labels>";
        let fault = Fault::of_setting("plain_labels", cause, &[&scheme, &missing_and_extra(&missing, &extra)]);
        return Err(match unknown.first() {
            Some(&index) => fault.after(axis.place(index)),
            None => fault,
        });
    }

    let positions: HashMap<_, _> = labels.iter().zip(0..).collect();
    let targets: Vec<u32> = found.channels.iter().flatten().map(|channel| positions[&channel.label]).collect();
    for entry in &mut matrix.entries {
        entry.column = targets[entry.column as usize];
    }
    matrix.columns = Axis::named(labels);
    Ok(())
}

/// A channel may come twice only as its two strands, and in a matrix only if all channels do.
fn check_repeats(axis: &Axis, found: &Recognised, is_long: bool, findings: &mut Findings) -> Result<(), Fault> {
    let channels = found.channels.iter().enumerate();
    let known: Vec<_> = channels.filter_map(|(index, channel)| Some((index, channel.as_ref()?))).collect();
    let Some(in_any_spelling) = first_repeat(known.iter().map(|(_, channel)| &channel.label)) else {
        return Ok(());
    };
    let on_one_strand = first_repeat(known.iter().map(|(_, channel)| channel));
    if on_one_strand.is_none() && (is_long || known.len() == found.scheme.labels_on_both_strands()) {
        findings.note(format!("the file lists both strands, which were summed to {}", found.scheme));
        return Ok(());
    }
    let (first, again) = on_one_strand.unwrap_or(in_any_spelling);
    let ((first, channel), (again, _)) = (known[first], known[again]);
    let cause = format!(
        "{} is the channel {}, which is listed twice: first as {} at {}",
        quoted(&axis.labels[again]),
        channel.label,
        quoted(&axis.labels[first]),
        axis.place(first)
    );
    Err(Fault::at(axis.place(again), cause))
}
