//! From the records of a VCF or a BCF to calls.

use std::collections::HashSet;
use std::path::Path;

use super::tumours::{Design, Tumours};
use super::{ALT, CHROM, COLUMNS, FILTER, FIRST_SAMPLE, FORMAT, Header, ID, INFO, POS, REF};
use crate::error::quoted;
use crate::input::calls::{FileCalls, is_sequence};
use crate::text::{self, Fields, coordinate, is_any_of};
use crate::{Error, Options, Reason, Result};

pub(crate) struct Records<'a> {
    pub file: FileCalls,
    options: &'a Options,
    tumours: Tumours,
    is_varscan: bool,
    awaits_filtering: bool,
    records: u64,
    /// Those with anything in FILTER.
    judged: u64,
}

fn split(field: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> + Clone {
    field.split(move |&byte| byte == separator)
}

fn info<'a>(fields: &'a Fields, key: &str) -> Option<&'a [u8]> {
    split(&fields[INFO], b';').find_map(|entry| entry.strip_prefix(key.as_bytes())?.strip_prefix(b"="))
}

/// The value of a FORMAT key in a sample's column.
fn sample_value<'a>(fields: &'a Fields, column: usize, key: &str) -> Option<&'a [u8]> {
    let at = split(&fields[FORMAT], b':').position(|known| known == key.as_bytes())?;
    split(&fields[FIRST_SAMPLE + column], b':').nth(at)
}

/// The alleles that GT calls, where 0 is REF.
fn genotype(field: &[u8], called: &mut Vec<usize>) -> Result<(), String> {
    called.clear();
    for allele in field.split(|byte| b"/|".contains(byte)).filter(|allele| !matches!(*allele, b"" | b".")) {
        let number = std::str::from_utf8(allele).ok().and_then(|allele| allele.parse::<usize>().ok());
        called.push(number.ok_or_else(|| format!("GT is {}, which is not a genotype", quoted(field)))?);
    }
    Ok(())
}

impl<'a> Records<'a> {
    /// `columns` are the fields of the #CHROM line, which is at `place`.
    pub fn new(path: &Path, place: &str, header: Header, columns: &Fields, options: &'a Options) -> Result<Self> {
        let fault = |cause: String| Error::at(path, place.into(), cause);
        let is_named = |at: usize| is_any_of(columns[at].strip_prefix(b"#").unwrap_or(&columns[at]), &[COLUMNS[at]]);
        if let Some(at) = (0..columns.filled().clamp(FORMAT, FIRST_SAMPLE)).find(|&at| !is_named(at)) {
            let (number, wanted, found) = (at + 1, COLUMNS[at], quoted(&columns[at]));
            return Err(fault(format!(
                "column {number} must be {wanted}, not {found}; a VCF has tabs between its columns"
            )));
        }
        let names = Vec::from_iter((FIRST_SAMPLE..columns.filled()).map(|at| text::name(&columns[at])));
        let mut seen = HashSet::new();
        if let Some(name) = names.iter().find(|name| name.is_empty() || !seen.insert(*name)) {
            return Err(fault(format!("each sample column needs a name of its own, and `{name}` is none")));
        }
        let (tumours, mut file) = (Tumours::find(path, &header, &names, options)?, FileCalls::new(path));
        for &column in &tumours.columns {
            file.add_sample(tumours.real_name(&header, &names[column]));
            file.chosen.extend(tumours.are_chosen.then(|| names[column].clone()));
        }
        if names.is_empty() {
            file.add_sample(tumours.real_name(&header, "TUMOR"));
        }
        let Header { lengths, is_varscan, awaits_filtering, .. } = header;
        file.lengths = lengths;
        Ok(Self { file, options, tumours, is_varscan, awaits_filtering, records: 0, judged: 0 })
    }

    pub fn add(&mut self, fields: &Fields) -> Result<(), String> {
        let position = coordinate("POS", &fields[POS])?;
        if let Some(at) = [CHROM, REF, ALT].into_iter().find(|&at| fields[at].is_empty()) {
            return Err(format!("{} is empty", COLUMNS[at]));
        }
        self.records += 1;
        self.judged += u64::from(!is_any_of(&fields[FILTER], &["", "."]));
        let (faults, mut called) = (self.faults_of_alleles(fields), Vec::new());
        for sample in 0..self.file.samples.len() {
            let column = self.tumours.columns.get(sample).copied().filter(|_| self.tumours.design != Design::Pair);
            genotype(column.and_then(|column| sample_value(fields, column, "GT")).unwrap_or_default(), &mut called)?;
            for ((number, alt), fault) in (1..).zip(split(&fields[ALT], b',')).zip(&faults) {
                if let Some(reason) = fault.or_else(|| self.fault_in_sample(fields, column?, &called, number)) {
                    self.file.skip(sample, reason);
                    continue;
                }
                self.file.add(sample, &fields[CHROM], position, &fields[REF], alt);
                self.file.signs.in_dbsnp += u64::from(fields[ID].starts_with(b"rs"));
                self.file.signs.homozygous += u64::from(called == [number, number]);
            }
        }
        Ok(())
    }

    /// For each ALT, what keeps it out of every sample.
    fn faults_of_alleles(&mut self, fields: &Fields) -> Vec<Option<Reason>> {
        let alts = split(&fields[ALT], b',');
        let count = alts.clone().count();
        if !self.options.passes(&fields[FILTER]) {
            self.file.note_failed(&fields[FILTER]);
            return vec![Some(Reason::Filtered); count];
        }
        // Splitting a record leaves the list of all its alleles behind, which then says nothing.
        let statuses = info(fields, "AS_FilterStatus").map(|statuses| split(statuses, b'|'));
        let mut statuses = statuses.filter(|statuses| statuses.clone().count() == count).into_iter().flatten();
        let is_somatic = info(fields, "SS").is_none_or(|status| match self.is_varscan {
            true => is_any_of(status, &["2", "Somatic"]),
            // Annotators drop `##source`, and other programs may mean something else by SS.
            false => !is_any_of(status, &["0", "1", "3", "5", "Germline", "LOH"]),
        });
        let fault = |alt| match statuses.next() {
            Some(status) if status != b"SITE" && !self.options.passes(status) => Some(Reason::Filtered),
            _ if !is_somatic => Some(Reason::NotSomatic),
            _ => (!is_sequence(&fields[REF]) || !is_sequence(alt)).then_some(Reason::NotSequence),
        };
        alts.map(fault).collect()
    }

    /// What keeps an allele out of the sample in `column`, whose GT has `called` these.
    fn fault_in_sample(&self, fields: &Fields, column: usize, called: &[usize], allele: usize) -> Option<Reason> {
        if !called.is_empty() && !called.contains(&allele) {
            return Some(Reason::NotCarried);
        }
        if self.tumours.design != Design::Cohort {
            return None;
        }
        let is_blank = || fields[FIRST_SAMPLE + column].iter().all(|byte| b".:,".contains(byte));
        let is_uncalled = called.is_empty() && (split(&fields[FORMAT], b':').any(|key| key == b"GT") || is_blank());
        // Mutect2 gives 0/1 to all of a patient's tumours, even to those without a read of the allele.
        let reads = sample_value(fields, column, "AD").and_then(|depths| split(depths, b',').nth(allele));
        if is_uncalled || reads == Some(b"0") {
            return Some(Reason::NotCarried);
        }
        sample_value(fields, column, "FT").filter(|filter| !self.options.passes(filter)).map(|_| Reason::Filtered)
    }

    pub fn finish(mut self) -> FileCalls {
        self.file.is_unfiltered = self.records > 0 && (self.judged == 0 || self.awaits_filtering);
        self.file
    }
}
