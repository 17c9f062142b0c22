//! Guessing what each column holds, from its heading and its cells.

use std::collections::{BTreeMap, HashSet};

use super::columns_file::{ColumnsFile, EventColumn, Missing, Spelling};
use super::headings::{
    events_of, has_word, names_censoring, names_follow_up, names_patients, names_people, names_time,
};
use super::levels;
use super::parse::unnamed_first;
use super::sheet::Sheet;
use super::spelling::{any_number, event, in_order, is_date, is_missing, is_missing_number, limit};
use crate::wording::{first_few, quoted};
use crate::{Findings, ReadOptions, layout};

/// Numbers with more different values than this are real, and words with more are free text.
const MOST_ORDINAL_LEVELS: usize = 10;
const MOST_CATEGORIES: usize = 50;

/// Codes for a missing number. One is taken as such only if it lies far from the column's other values.
const CODES: [i32; 24] =
    [-1, -3, -7, -8, -9, -99, -999, -9999, 7, 8, 9, 77, 88, 97, 98, 99, 777, 888, 997, 998, 999, 7777, 9999, 99999];

pub(super) enum Guess<'a> {
    Categorical(Vec<&'a str>),
    Ordinal(Vec<&'a str>),
    Real,
    /// With the reason, which follows "as".
    LeftOut(&'static str),
}

const IDENTIFIERS: &str = "identifiers";

/// A column's kind, and the cells in it that seem to stand for a missing one.
pub(super) fn guess<'a>(sheet: &Sheet<'a>, column: usize, missing: &[String]) -> (Guess<'a>, Vec<&'a str>) {
    let (heading, mut cells) = (sheet.headings[column].unwrap_or_default(), levels::found(sheet, column, missing));
    let filled = sheet.cells(column).filter(|cell| !is_missing(cell)).count();
    let mut numbers = Vec::from_iter(cells.iter().filter_map(|cell| any_number(cell)));
    numbers.sort_by(f64::total_cmp);
    let most = |count: usize| 10 * count >= 8 * cells.len();
    let has_many = cells.len() > MOST_ORDINAL_LEVELS;
    if cells.len() < 2 {
        return (Guess::LeftOut(if cells.is_empty() { "empty" } else { "the same for all" }), Vec::new());
    } else if most(cells.iter().filter(|cell| is_date(cell)).count())
        || has_many && has_word(heading, &["date", "dob"]) && !names_time(heading)
    {
        return (Guess::LeftOut("dates"), Vec::new());
    } else if are_identifiers(heading, &cells, &numbers, filled) {
        return (Guess::LeftOut(IDENTIFIERS), Vec::new());
    }
    let is_numeric =
        |cell: &&str| any_number(cell).is_some() || is_missing_number(cell) || has_many && limit(cell).is_some();
    if cells.iter().all(is_numeric) && numbers.len() > 2
        || numbers.len() == cells.len()
        || has_many && most(numbers.len())
    {
        let far = far_codes(&numbers);
        // Among a few amounts, "none" is the lowest.
        let is_kept = |cell: &str| limit(cell).is_some() || cell.eq_ignore_ascii_case("none");
        let is_code = |cell: &&str| any_number(cell).map_or(!is_kept(cell), |number| far.contains(&number));
        let codes = Vec::from_iter(cells.iter().copied().filter(is_code));
        cells.retain(|cell| !codes.contains(cell));
        // A few patients give few values of any measure.
        let is_scale = cells.len() <= MOST_ORDINAL_LEVELS && 2 * cells.len() <= filled;
        let kind = match is_scale.then(|| in_order(&cells)).flatten() {
            Some(levels) if levels.len() <= 2 => Guess::Categorical(levels),
            Some(levels) => Guess::Ordinal(levels),
            None => Guess::Real,
        };
        return (kind, codes);
    }
    let (is_long, are_distinct) = (
        cells.iter().map(|cell| cell.split_whitespace().count()).sum::<usize>() > 3 * cells.len(),
        cells.len() == filled,
    );
    if cells.len() > MOST_CATEGORIES
        || 2 * cells.len() > filled && (filled >= 10 || is_long || are_distinct && filled > 2)
    {
        return (Guess::LeftOut(if are_distinct && !is_long { IDENTIFIERS } else { "free text" }), Vec::new());
    }
    (in_order(&cells).filter(|levels| levels.len() > 2).map_or(Guess::Categorical(cells), Guess::Ordinal), Vec::new())
}

/// By their heading, or as they count the rows, or are long numbers of one length that never repeat.
fn are_identifiers(heading: &str, cells: &[&str], numbers: &[f64], filled: usize) -> bool {
    let (is_whole, are_distinct) = (numbers.iter().all(|number| number.fract() == 0.0), cells.len() == filled);
    let is_named = names_patients(heading)
        && (are_distinct || cells.len() > MOST_CATEGORIES && !layout::names_subjects(heading))
        || names_people(heading) && cells.len() > MOST_ORDINAL_LEVELS;
    let are_serial = numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
        || cells.iter().all(|cell| cell.len() == cells[0].len() && cell.len() >= 7);
    is_whole && (is_named || numbers.len() == filled && filled >= 20 && are_serial)
}

/// Those of some rising `numbers` that are usual codes, and lie further from the others than those are from each other.
fn far_codes(numbers: &[f64]) -> Vec<f64> {
    let is_code = |number: &f64| CODES.iter().any(|&code| f64::from(code) == *number);
    let (mut codes, others): (Vec<f64>, Vec<f64>) = numbers.iter().copied().partition(is_code);
    let [mut low, .., mut high] = others[..] else { return Vec::new() };
    let is_negative_code = low >= 0.0 && (low >= 1.0 || codes.first().is_some_and(|&lowest| lowest < -1.0));
    // From the nearest outwards, as a code that is kept brings the next one nearer.
    codes.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    codes.retain(|&code| {
        let is_far = (code - high).max(low - code) >= (high - low).max(3.0) || code < 0.0 && is_negative_code;
        if !is_far {
            (low, high) = (low.min(code), high.max(code));
        }
        is_far
    });
    codes
}

/// Each time that has one clear event, with that event. The others that look like times get a warning.
fn times_and_events<'a>(guesses: &[(&'a str, Guess)], findings: &mut Findings) -> Vec<(&'a str, &'a str)> {
    let holds_numbers = |guess: &Guess| match guess {
        Guess::Ordinal(levels) => levels.iter().all(|level| any_number(level).is_some()),
        other => matches!(other, Guess::Real),
    };
    let holds_events = |heading: &str| {
        let is_binary = |guess: &Guess| matches!(guess, Guess::Categorical(levels) if levels.len() == 2 && levels.iter().all(|level| event(level).is_some()));
        !names_censoring(heading) && guesses.iter().any(|one| one.0 == heading && is_binary(&one.1))
    };
    let coded = Vec::from_iter(
        guesses.iter().filter(|one| matches!(one.1, Guess::Categorical(_) | Guess::Ordinal(_))).map(|one| one.0),
    );
    let times = Vec::from_iter(
        guesses
            .iter()
            .filter(|one| holds_numbers(&one.1) && names_time(one.0))
            .map(|one| (one.0, events_of(one.0, &coded))),
    );
    let mut pairs = Vec::new();
    for (time, events) in &times {
        match events[..] {
            [event] if holds_events(event) && times.iter().filter(|other| other.1.contains(&event)).count() == 1 => pairs.push((*time, event)),
            [] if !names_follow_up(time) => {}
            _ => findings.note(format!("warning: if {} is a time to an event, name its event under [censored]; until then its censoring is ignored", quoted(time))),
        }
    }
    pairs
}

/// The description that was `given`, with every other column of the sheet. The findings say what was guessed.
pub(super) fn columns(
    sheet: &Sheet,
    given: ColumnsFile,
    options: &ReadOptions,
    findings: &mut Findings,
) -> ColumnsFile {
    let (mut file, mut guesses, mut missing) = (ColumnsFile::default(), Vec::new(), BTreeMap::<String, Vec<_>>::new());
    let spelled = |cells: &[&str]| Vec::from_iter(cells.iter().map(|&cell| Spelling(cell.into())));
    file.id = options.label_column.clone().or(given.id.clone());
    let is_given = |heading: &str| {
        given.names().into_iter().chain(given.ignore.iter().map(String::as_str)).any(|name| name == heading)
    };
    for (column, heading) in sheet.headings.iter().enumerate() {
        let Some(heading) = heading.filter(|heading| {
            !heading.is_empty()
                && !is_given(heading)
                && file.id.as_ref().is_none_or(|id| !id.eq_ignore_ascii_case(heading))
        }) else {
            continue;
        };
        let (kind, codes) = guess(sheet, column, &given.missing_in(heading));
        let is_unique =
            || sheet.cells(column).filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len() == sheet.rows.len();
        let may_name = names_patients(heading) || column == 0 || unnamed_first(sheet).is_none() && column == 1;
        if file.id.is_none()
            && may_name
            && (matches!(kind, Guess::LeftOut(IDENTIFIERS)) && is_unique()
                || column == 0 && names_patients(heading) && has_word(heading, &["id"]))
        {
            file.id = Some(heading.into());
            continue;
        }
        if matches!(kind, Guess::LeftOut(IDENTIFIERS)) && names_people(heading) && !is_unique() {
            findings.note(format!(
                "warning: {} repeats, but each row is fitted as another patient, so intervals will be too narrow",
                quoted(heading)
            ));
        }
        if !codes.is_empty() {
            let is_plain = codes.iter().all(|code| is_missing_number(code));
            findings.note(format!(
                "{}in {}, these were taken as missing: {}",
                if is_plain { "" } else { "warning: " },
                quoted(heading),
                first_few(&codes)
            ));
            missing.insert(heading.into(), spelled(&codes));
        }
        guesses.push((heading, kind));
    }
    let (pairs, mut left_out) = (times_and_events(&guesses, findings), BTreeMap::<_, Vec<_>>::new());
    for (heading, guess) in
        guesses.into_iter().filter(|one| pairs.iter().all(|pair| pair.0 != one.0 && pair.1 != one.0))
    {
        match guess {
            Guess::Real => file.real.push(heading.into()),
            Guess::Ordinal(levels) => drop(file.ordinal.insert(heading.into(), spelled(&levels))),
            Guess::Categorical(_) => file.categorical.push(heading.into()),
            Guess::LeftOut(why) => {
                file.ignore.push(heading.into());
                left_out.entry(why).or_default().push(heading);
            }
        }
    }
    file.censored = pairs.iter().map(|&(time, event)| (time.into(), EventColumn::Named(event.into()))).collect();
    note_guesses(&file, findings);
    left_out
        .into_iter()
        .for_each(|(why, names)| findings.note(format!("these columns were left out as {why}: {}", all_of(names))));
    for heading in sheet.headings.iter().flatten().filter(|heading| !heading.is_empty()) {
        let known = given.missing_in(heading).into_iter().map(Spelling);
        known.for_each(|spelling| missing.entry((*heading).to_owned()).or_default().push(spelling));
    }
    file.categorical.extend(given.categorical);
    file.real.extend(given.real);
    file.ignore.extend(given.ignore);
    file.ordinal.extend(given.ordinal);
    file.censored.extend(given.censored);
    ColumnsFile { levels: given.levels, missing: Missing::ByColumn(missing), ..file }
}

fn all_of(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    Vec::from_iter(names.into_iter().map(|name| quoted(name.as_ref()))).join(", ")
}

fn note_guesses(file: &ColumnsFile, findings: &mut Findings) {
    let times = file.censored.iter().filter_map(|(time, event)| match event {
        EventColumn::Named(event) => Some(format!("{} with the event {}", quoted(time), quoted(event))),
        EventColumn::WithValue { .. } => None,
    });
    let lines = [
        ("name the patients", all_of(&file.id)),
        ("be categorical", all_of(&file.categorical)),
        ("be ordinal", all_of(file.ordinal.keys())),
        ("be real numbers", all_of(&file.real)),
        ("be censored times", Vec::from_iter(times).join(", ")),
    ];
    lines
        .into_iter()
        .filter(|line| !line.1.is_empty())
        .for_each(|(kind, names)| findings.note(format!("these columns were guessed to {kind}: {names}")));
}
