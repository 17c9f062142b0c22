//! Tables with a row for each call: MAF, and ICGC's simple somatic format.

use std::collections::HashMap;

use super::calls::{FileCalls, is_sequence};
use crate::text::{self, Fields, Lines, coordinate, is_any_of};
use crate::{Build, Notice, Options, Reason, Result};

/// The sample, the contig, the position, REF and ALT.
const MAF: [&str; 5] =
    ["Tumor_Sample_Barcode", "Chromosome", "Start_Position", "Reference_Allele", "Tumor_Seq_Allele2"];
const ICGC: [&str; 5] =
    ["icgc_sample_id", "chromosome", "chromosome_start", "reference_genome_allele", "mutated_to_allele"];

const MISSING: [&str; 6] = ["", ".", "NA", "N/A", "NaN", "null"];

/// A spreadsheet leaves these where a gene's name was. They begin no comment.
const CELL_ERRORS: [&str; 4] = ["#N/A", "#NAME?", "#VALUE!", "#REF!"];

/// Values of `Variant_Classification` and `sequencing_strategy` that an exome mostly has.
const EXONIC: [&str; 9] = [
    "Missense_Mutation",
    "Silent",
    "Nonsense_Mutation",
    "Splice_Site",
    "Frame_Shift_Del",
    "Frame_Shift_Ins",
    "In_Frame_Del",
    "In_Frame_Ins",
    "WXS",
];

pub(super) struct Columns {
    names: [&'static str; 5],
    required: [usize; 5],
    other_allele: Option<usize>,
    filter: Option<usize>,
    status: Option<usize>,
    build: Option<usize>,
    effect: Option<usize>,
    separator: u8,
    width: usize,
}

/// A heading's letters and digits, in lower case.
fn key(heading: &[u8]) -> Vec<u8> {
    heading.iter().filter(|byte| byte.is_ascii_alphanumeric()).map(u8::to_ascii_lowercase).collect()
}

impl Columns {
    /// The columns, if the current line is such a table's header.
    pub fn find(lines: &Lines) -> Result<Option<Self>> {
        let mut fields = Fields::default();
        for (separator, names) in b"\t,;|".iter().flat_map(|&separator| [(separator, MAF), (separator, ICGC)]) {
            fields.split(lines.line(), separator);
            let keys = Vec::from_iter(fields.iter().map(key));
            let find = |name: &str| keys.iter().position(|heading| *heading == key(name.as_bytes()));
            let missing = Vec::from_iter(names.into_iter().filter(|name| find(name).is_none()));
            match missing.len() {
                0 => {}
                1 | 2 => return Err(lines.fault(format!("the header has no column {}", missing.join(" or ")))),
                _ => continue,
            }
            let is_repeated = |name: &&str| keys.iter().filter(|heading| **heading == key(name.as_bytes())).count() > 1;
            // Annotators append columns of these names, so an exact spelling decides.
            let exactly = |name: &str| Vec::from_iter((0..fields.len()).filter(|&at| &fields[at] == name.as_bytes()));
            if let Some(name) = names.into_iter().filter(is_repeated).find(|name| exactly(name).len() != 1) {
                return Err(lines.fault(format!("the header has several columns called {name}")));
            }
            return Ok(Some(Self {
                names,
                required: names.map(|name| exactly(name).pop().or_else(|| find(name)).unwrap_or_default()),
                other_allele: find("Tumor_Seq_Allele1"),
                filter: find("FILTER"),
                status: find("Mutation_Status"),
                build: find("NCBI_Build").or_else(|| find("assembly_version")),
                effect: find("Variant_Classification").or_else(|| find("sequencing_strategy")),
                separator,
                width: fields.len(),
            }));
        }
        Ok(None)
    }

    /// Programs drop a row's empty fields at its end, so only the required ones must be there.
    fn check_width(&self, lines: &Lines, fields: &Fields) -> Result<()> {
        let is_short =
            self.required.iter().any(|&at| at >= fields.len()) || lines.is_unfinished() && fields.len() < self.width;
        if is_short || fields.filled() > self.width { Err(lines.wrong_width(fields.len(), self.width)) } else { Ok(()) }
    }
}

/// The bases of an allele, of which `-` has none.
fn bases(allele: &[u8]) -> Option<&[u8]> {
    if allele == b"-" { Some(&[]) } else { is_sequence(allele).then_some(allele) }
}

pub(super) fn read(mut lines: Lines, columns: &Columns, options: &Options) -> Result<FileCalls> {
    let (mut file, mut fields) = (FileCalls::new(lines.path()), Fields::default());
    let (header, mut samples, mut last_build) = (lines.line().to_vec(), HashMap::new(), Vec::new());
    let mut insertions = 0;
    while lines.advance()? {
        let is_cell_error = CELL_ERRORS.iter().any(|error| lines.unquoted().starts_with(error.as_bytes()));
        // Files that were joined with `cat` repeat the header.
        if lines.unquoted().starts_with(b"#") && !is_cell_error || lines.line() == header {
            continue;
        }
        fields.split(lines.line(), columns.separator);
        columns.check_width(&lines, &fields)?;
        let [name, contig, position, reference, alt] = columns.required.map(|at| &fields[at]);
        let optional = |column: Option<usize>| column.map(|at| &fields[at]).filter(|field| !is_any_of(field, &MISSING));
        if let Some(at) = [name, contig].iter().position(|field| field.is_empty()) {
            return Err(lines.fault(format!("{} is empty", columns.names[at])));
        }
        let position = coordinate(columns.names[2], position).map_err(|cause| lines.fault(cause))?;
        if let Some(build) = optional(columns.build).filter(|build| *build != last_build) {
            last_build = build.into();
            note_build(&mut file, &text::name(build)).map_err(|cause| lines.fault(cause))?;
        }
        let sample = samples.get(name).copied().unwrap_or_else(|| {
            let sample = file.add_sample(Some(text::name(name)));
            *samples.entry(name.to_vec()).or_insert(sample)
        });
        let is_uninformative = is_any_of(alt, &MISSING) || alt.eq_ignore_ascii_case(reference);
        let alt = optional(columns.other_allele).filter(|_| is_uninformative).unwrap_or(alt);
        if let Some(filter) = optional(columns.filter).filter(|filter| !options.passes(filter)) {
            file.note_failed(filter);
            file.skip(sample, Reason::Filtered);
        } else if optional(columns.status).is_some_and(|status| is_any_of(status, &["Germline", "LOH"])) {
            file.skip(sample, Reason::NotSomatic);
        } else if let Some((reference, alt)) = bases(reference).zip(bases(alt)) {
            insertions += u64::from(reference.is_empty());
            file.add(sample, contig, position + u64::from(reference.is_empty()), reference, alt);
            file.signs.exonic += u64::from(optional(columns.effect).is_some_and(|effect| is_any_of(effect, &EXONIC)));
        } else {
            file.skip(sample, Reason::NotSequence);
        }
        if lines.is_unfinished() {
            file.notices.push(super::unfinished_notice(&lines));
        }
    }
    if columns.names == ICGC && insertions > 0 {
        let caveat =
            "{}: insertions are placed after chromosome_start, as in a MAF. They have no REF by which to check that";
        file.notices.push(Notice::new(caveat, &[&file.path.display()]));
    }
    if file.samples.is_empty() {
        file.notices.push(Notice::new("warning: {} has no rows, and so names no sample", &[&file.path.display()]));
    }
    Ok(file)
}

fn note_build(file: &mut FileCalls, name: &str) -> Result<(), String> {
    let build = Build::named(name).map_or_else(|| name.into(), |build| build.to_string());
    match file.build.get_or_insert_with(|| build.clone()) {
        first if first.eq_ignore_ascii_case(&build) => Ok(()),
        first => Err(format!(
            "this row is on {build}, but earlier ones are on {first}; count each build with its own genome"
        )),
    }
}
