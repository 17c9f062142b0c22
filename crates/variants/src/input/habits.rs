//! What callers do in their own ways: one table of small rules. `docs/reference/callers.md` describes them.

use Habit::*;

/// A FORMAT key, and a place among its values.
pub(super) type Cell = (&'static str, usize);

/// Where a sample's column has its reads of an allele.
#[derive(Clone, Copy)]
pub(super) enum Reads {
    /// A value for REF, and then one for each ALT.
    OfEachAllele(&'static str),
    /// A value for each ALT under the first key, and the reads of REF under the second.
    BesideReference(&'static str, &'static str),
    /// A value for each ALT under the first key, and all reads under the second.
    WithinDepth(&'static str, &'static str),
    /// For a record with one ALT: the sum of the first cells, among the sum of the second.
    Summed(&'static [Cell], &'static [Cell]),
    /// For a substitution: the cells of A, C, G and T.
    OfEachBase([&'static [Cell]; 4]),
}

#[derive(Clone, Copy)]
pub(super) enum Habit {
    /// The first of these rules that fits a column is taken.
    CountsReads(Reads),
    /// A FORMAT key with each ALT's share of the reads. It serves where there are no reads and no genotype.
    GivesFraction(&'static str),
    /// An INFO key with the same, which serves where the tumour's column gives none. It counts only beside the second key.
    GivesFractionInInfo(&'static str, &'static str),
    /// An INFO key, and its values for what is not somatic.
    MarksInInfo(&'static str, &'static [&'static str]),
    /// The same in the tumour's column.
    MarksInFormat(&'static str, &'static [&'static str]),
    /// The start of a header line, in lower case, and what it says of the file.
    Writes(&'static str, Sign),
    /// Words in the names of its files, in lower case, and what they say of a file.
    NamesFiles(&'static [&'static str], Naming),
    /// Words of a sample's name, in lower case, and what they say of the sample.
    NamesSamples(&'static [&'static str], Role),
    /// Pieces of a name, in lower case, that make it a normal's although it speaks of a tumour.
    NamesNormals(&'static [&'static str]),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sign {
    /// A call is somatic only if SS says so.
    MarksEverySomaticCall,
    /// It lists germline calls too, and flags the others if it has declared the flag.
    FlagsEverySomaticCall,
    DeclaresSomaticFlag,
    /// Of two columns, the one that is not the tumour is its normal.
    ComparesWithNormal,
    /// 1/1 says nothing of the number of copies.
    WritesSomaticAsHomozygous,
    CallsStructuralVariants,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Substitutions,
    Indels,
    Filtered,
    Raw,
    Germline,
    /// It says how the file was made, and nothing of whose it is.
    Step,
    /// A folder between a run and its files.
    InnerFolder,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Tumour,
    Normal,
    /// It stands where a name should be.
    Placeholder,
    /// It tells one patient's samples apart, and other patients may have it too.
    Label,
}

const GERMLINE_STATUS: &[&str] = &["0", "1", "3", "Germline", "LOH", "Wildtype", "Reference"];

/// Each rule stands beside the callers that it is for.
#[rustfmt::skip]
const HABITS: &[(&str, Habit)] = &[
    ("most callers",       CountsReads(Reads::OfEachAllele("AD"))),
    ("VarScan",            CountsReads(Reads::BesideReference("AD", "RD"))),
    ("Ion Torrent",        CountsReads(Reads::BesideReference("FAO", "FRO"))),
    ("FreeBayes",          CountsReads(Reads::BesideReference("AO", "RO"))),
    ("cgpVAF",             CountsReads(Reads::BesideReference("MTR", "WTR"))),
    ("Platypus",           CountsReads(Reads::WithinDepth("NV", "NR"))),
    ("VarDict",            CountsReads(Reads::WithinDepth("VD", "DP"))),
    ("Strelka",            CountsReads(Reads::OfEachBase([&[("AU", 0)], &[("CU", 0)], &[("GU", 0)], &[("TU", 0)]]))),
    ("Strelka",            CountsReads(Reads::Summed(&[("TIR", 0)], &[("TIR", 0), ("TAR", 0)]))),
    ("CaVEMan",            CountsReads(Reads::OfEachBase([
        &[("FAZ", 0), ("RAZ", 0)], &[("FCZ", 0), ("RCZ", 0)], &[("FGZ", 0), ("RGZ", 0)], &[("FTZ", 0), ("RTZ", 0)],
    ]))),
    ("cgpPindel",          CountsReads(Reads::Summed(&[("PU", 0), ("NU", 0)], &[("PR", 0), ("NR", 0)]))),
    ("SomaticSniper",      CountsReads(Reads::OfEachBase([&[("BCOUNT", 0)], &[("BCOUNT", 1)], &[("BCOUNT", 2)], &[("BCOUNT", 3)]]))),
    ("SomaticSeq",         CountsReads(Reads::Summed(&[("DP4", 2), ("DP4", 3)], &[("DP4", 0), ("DP4", 1), ("DP4", 2), ("DP4", 3)]))),
    ("several",            GivesFraction("AF")),
    ("several",            GivesFraction("VAF")),
    ("PCAWG",              GivesFractionInInfo("VAF", "VAF")),
    // Elsewhere, AF in INFO is the frequency in a population.
    ("LoFreq",             GivesFractionInInfo("AF", "DP4")),

    // Annotators drop `##source`, so SS is read in any file, but only for the values that VarScan gives it.
    ("VarScan",            MarksInInfo("SS", &["0", "1", "3", "5", "Germline", "LOH"])),
    ("VarDict",            MarksInInfo("STATUS", &["Germline", "LOH", "StrongLOH", "LikelyLOH", "AFDiff", "Deletion"])),
    ("DRAGEN",             MarksInInfo("GermlineStatus", &["Germline", "Germline_DB", "Germline_Proxi"])),
    ("SomaticSniper, TCGA", MarksInFormat("SS", GERMLINE_STATUS)),

    ("VarScan",            Writes("source=varscan", Sign::MarksEverySomaticCall)),
    ("Octopus",            Writes("octopus=", Sign::FlagsEverySomaticCall)),
    ("Octopus",            Writes("info=<id=somatic,", Sign::DeclaresSomaticFlag)),
    ("SAGE",               Writes("sageversion=", Sign::ComparesWithNormal)),
    ("PURPLE",             Writes("purpleversion=", Sign::ComparesWithNormal)),
    ("DeepSomatic",        Writes("filter=<id=germline,description=\"non somatic", Sign::WritesSomaticAsHomozygous)),
    ("DeepSomatic",        Writes("deepsomatic", Sign::WritesSomaticAsHomozygous)),
    ("Manta",              Writes("source=generatesvcandidates", Sign::CallsStructuralVariants)),
    ("DRAGEN",             Writes("source=dragen_sv", Sign::CallsStructuralVariants)),
    ("DRAGEN",             Writes("source=dragen_cnv", Sign::CallsStructuralVariants)),
    ("GRIDSS",             Writes("gridssversion=", Sign::CallsStructuralVariants)),
    ("LUMPY",              Writes("source=lumpy", Sign::CallsStructuralVariants)),
    ("TIDDIT",             Writes("source=tiddit", Sign::CallsStructuralVariants)),
    ("Sniffles",           Writes("source=sniffles", Sign::CallsStructuralVariants)),
    ("Severus",            Writes("source=severus", Sign::CallsStructuralVariants)),
    ("CNVkit",             Writes("source=cnvkit", Sign::CallsStructuralVariants)),

    ("most callers",       NamesFiles(&["snvs", "snv", "snps", "snp", "mnvs", "mnv"], Naming::Substitutions)),
    ("Sanger",             NamesFiles(&["substitutions", "subs", "muts", "sbs", "caveman"], Naming::Substitutions)),
    ("DKFZ, others",       NamesFiles(&["snvcalling", "point"], Naming::Substitutions)),
    ("most callers",       NamesFiles(&["indels", "indel", "pindel", "indelcalling"], Naming::Indels)),
    ("most pipelines",     NamesFiles(&["filtered", "filter", "filt", "pass", "passed", "final"], Naming::Filtered)),
    ("DRAGEN, VarScan, Sanger", NamesFiles(&["hard", "hc", "flagged"], Naming::Filtered)),
    ("most pipelines",     NamesFiles(&["raw", "unfiltered", "prefilter", "unflagged", "all"], Naming::Raw)),
    ("PURPLE, VarScan",    NamesFiles(&["germline", "loh"], Naming::Germline)),
    ("most pipelines",     NamesFiles(&["somatic", "output", "out", "calls", "variants", "consensus", "merged", "sorted"], Naming::Step)),
    ("annotators",         NamesFiles(&["annotated", "annot", "ann", "vep", "snpeff", "norm"], Naming::Step)),
    ("by their own name",  NamesFiles(&["mutect", "mutect2", "strelka", "strelka2", "muse", "varscan", "varscan2", "lofreq"], Naming::Step)),
    ("by their own name",  NamesFiles(&["vardict", "platypus", "scalpel", "svaba", "clairs", "somaticsniper"], Naming::Step)),
    ("others",             NamesFiles(&["mutect1", "mutations"], Naming::Step)),
    ("Strelka",            NamesFiles(&["results", "variants"], Naming::InnerFolder)),

    ("most callers",       NamesSamples(&["tumor", "tumour"], Role::Tumour)),
    ("most callers",       NamesSamples(&["normal", "norm", "germline"], Role::Normal)),
    ("most callers",       NamesSamples(&["sample", "sample1", "unknown", "default", "none", "null", "na", "nan"], Role::Placeholder)),
    ("most pipelines",     NamesSamples(&["dna", "bam", "id", "name", "barcode", "unnamed", "undefined"], Role::Placeholder)),
    ("most pipelines",     NamesSamples(&["t", "tum", "case", "cancer", "somatic", "primary", "met", "metastasis", "relapse"], Role::Label)),
    ("Ion Torrent",        NamesSamples(&["ionxpress", "ioncode"], Role::Label)),
    ("VarDict, others",    NamesNormals(&["-match", "non-tumo", "non_tumo", "nontumo"])),
];

/// Every rule, in the table's order.
pub(super) fn habits() -> impl Iterator<Item = Habit> + Clone {
    HABITS.iter().map(|row| row.1)
}

pub(super) fn file_words(wanted: Naming) -> impl Iterator<Item = &'static str> {
    habits().flat_map(move |habit| match habit {
        NamesFiles(words, naming) if naming == wanted => words.iter().copied(),
        _ => [].iter().copied(),
    })
}

pub(super) fn is_file_word(word: &str, wanted: &[Naming]) -> bool {
    wanted.iter().flat_map(|&naming| file_words(naming)).any(|known| known.eq_ignore_ascii_case(word))
}

pub(super) fn role_of(word: &str) -> Option<Role> {
    habits().find_map(|habit| match habit {
        NamesSamples(words, role) if words.iter().any(|known| known.eq_ignore_ascii_case(word)) => Some(role),
        _ => None,
    })
}

pub(super) fn is_named_normal(name: &str) -> bool {
    let name = name.to_lowercase();
    habits().any(|habit| matches!(habit, NamesNormals(pieces) if pieces.iter().any(|piece| name.contains(piece))))
}

/// A name's runs of letters and digits.
pub(super) fn words(name: &str) -> impl Iterator<Item = &str> + Clone {
    name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// Whether it names nobody, like `TUMOR`, `DNA_TUMOR` or `__UNKNOWN__`.
pub(super) fn is_placeholder(name: &str) -> bool {
    name.eq_ignore_ascii_case("N/A") || words(name).all(|word| role_of(word).is_some_and(|role| role != Role::Label))
}

/// Whether other patients' samples may well have this name, like `T1`, `primary` or `2:TUMOR`.
pub(super) fn is_label(name: &str) -> bool {
    let letters = words(name).map(|word| word.trim_matches(|letter: char| letter.is_ascii_digit()));
    let mut letters = letters.filter(|word| !word.is_empty()).peekable();
    letters.peek().is_some() && letters.all(|word| role_of(word).is_some())
}
