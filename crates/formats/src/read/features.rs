//! Giving channels their canonical labels and order.

use crate::channels::{Channel, Recognised, recognise};
use crate::error::Fault;
use crate::matrix::{Axis, Entry, Matrix, first_repeat};
use crate::wording::{first_few, quoted};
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
    let may_lack = is_long || options.missing_channels.is_some();
    let is_convincing = !is_bare || found.covers_most() || (may_lack && axis.len >= FEWEST_BARE_LABELS);
    is_convincing.then_some(found)
}

/// If that sums two strands, returns the matrix with the strands still apart.
pub(super) fn make_canonical(
    matrix: &mut Matrix,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<Option<Matrix>, Fault> {
    let Some(found) = channels_of(&matrix.columns, matrix.is_long, options) else {
        return Ok(None);
    };
    findings.heeded.extend(["missing_channels", "extra_channels"]);
    let (axis, scheme) = (&matrix.columns, found.scheme);
    if found.is_ambiguous {
        let cause = "tools give different meanings to labels such as {}, and these are too few to tell which holds; \
                     list every channel, use SigProfiler's labels, or give <plain_labels>";
        return Err(Fault::of_setting("plain_labels", cause, &[&first_few(&axis.labels)]));
    }
    let may_lack = matrix.is_long || options.missing_channels.is_some();
    let has_both_strands = check_repeats(axis, &found, may_lack, findings)?;
    check_extra(matrix, &found, options, findings)?;

    let present: HashSet<_> = found.channels.iter().flatten().map(|channel| &channel.label).collect();
    let (listed, missing): (Vec<_>, Vec<_>) = scheme.labels().iter().partition(|label| present.contains(label));
    let mut labels = scheme.labels().to_vec();
    if !missing.is_empty() && may_lack {
        findings.note(format!("channels that are not listed were taken as zero: {}", first_few(&missing)));
    } else if !missing.is_empty() && !found.covers_most() {
        findings.note(format!(
            "the table has only {} of the {scheme} channels; if the others have no counts, give --missing-channels zero",
            listed.len()
        ));
        labels = listed.into_iter().cloned().collect();
    } else if !missing.is_empty() {
        let cause = "the channels are not those of {} (missing: {}); if those have no counts, give \
                     <missing_channels=zero>, or take the labels as they are with <plain_labels>";
        return Err(Fault::of_setting("missing_channels", cause, &[&scheme, &first_few(&missing)]));
    }

    let both_strands = (has_both_strands && !scheme.is_stranded()).then(|| {
        let mut labels: Vec<_> = found.channels.iter().flatten().map(Channel::label_as_given).collect();
        labels.sort();
        let (entries, columns) = relabelled(matrix.entries.clone(), &found, labels, Channel::label_as_given);
        Matrix { rows: Axis::named(matrix.rows.labels.clone()), columns, entries, ..*matrix }
    });
    let entries = std::mem::take(&mut matrix.entries);
    (matrix.entries, matrix.columns) = relabelled(entries, &found, labels, |channel| channel.label.clone());
    Ok(both_strands)
}

/// Moves each channel's entries to its place among `labels`, and drops those of other columns.
fn relabelled(
    mut entries: Vec<Entry>,
    found: &Recognised,
    labels: Vec<String>,
    label: fn(&Channel) -> String,
) -> (Vec<Entry>, Axis) {
    let positions: HashMap<_, _> = labels.iter().zip(0..).collect();
    let targets: Vec<Option<u32>> =
        found.channels.iter().map(|channel| Some(positions[&label(channel.as_ref()?)])).collect();
    entries.retain_mut(|entry| targets[entry.column as usize].map(|target| entry.column = target).is_some());
    (entries, Axis::named(labels))
}

/// Labels beyond the scheme may go if they have no counts, or if the user says so.
fn check_extra(
    matrix: &Matrix,
    found: &Recognised,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<(), Fault> {
    let (axis, scheme) = (&matrix.columns, found.scheme);
    let extra: Vec<_> = (0..axis.len).filter(|&index| found.channels[index].is_none()).collect();
    if extra.is_empty() {
        return Ok(());
    }
    let names = |indices: &[usize]| first_few(&Vec::from_iter(indices.iter().map(|&index| &axis.labels[index])));
    let sums = matrix.column_sums();
    let counted: Vec<_> = extra.iter().copied().filter(|&index| sums[index] > 0.0).collect();
    if let Some(&first) = counted.first().filter(|_| options.extra_channels.is_none()) {
        let cause = "the channels are not those of {} (extra: {}); leave those out with <extra_channels=drop> or, if \
                     they are columns, <drop_columns>, or take the labels as they are with <plain_labels>";
        return Err(Fault::of_setting("extra_channels", cause, &[&scheme, &names(&counted)]).after(axis.place(first)));
    }
    let total: f64 = counted.iter().map(|&index| sums[index]).sum();
    let held = if counted.is_empty() { "nothing".into() } else { format!("{total} in all") };
    findings.note(format!("labels that are not {scheme} channels, and hold {held}, were left out: {}", names(&extra)));
    Ok(())
}

/// A channel may come twice only as its two strands, and unless some `may_lack` only if all channels do.
/// Returns whether any does.
fn check_repeats(axis: &Axis, found: &Recognised, may_lack: bool, findings: &mut Findings) -> Result<bool, Fault> {
    let channels = found.channels.iter().enumerate();
    let known: Vec<_> = channels.filter_map(|(index, channel)| Some((index, channel.as_ref()?))).collect();
    let Some(in_any_spelling) = first_repeat(known.iter().map(|(_, channel)| &channel.label)) else {
        return Ok(false);
    };
    let on_one_strand = first_repeat(known.iter().map(|(_, channel)| channel));
    if on_one_strand.is_none() && (may_lack || known.len() == found.scheme.labels_on_both_strands()) {
        findings.note(format!("the file lists both strands, which were summed to {}", found.scheme));
        return Ok(true);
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
