//! The result of a count, and its tables.

use std::collections::HashSet;
use std::io::{self, Write};
use std::ops::Range;

use crate::parts::Fraction;
use crate::{Build, Class, Error, Notice, Part, Reason, Tally};

/// A mutation that was counted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mutation {
    /// Its place in [`Counted::samples`].
    pub sample: u32,
    /// Its place in [`Counted::contigs`].
    pub contig: u32,
    /// Of REF's first base, from 1.
    pub position: u64,
    /// The table that it is in.
    pub class: Class,
    /// Its place among the class's labels.
    pub channel: u8,
    /// REF and ALT, with `>` between them.
    change: Box<str>,
    fraction: Fraction,
}

impl Mutation {
    pub(crate) fn new(
        sample: u32,
        contig: usize,
        position: u64,
        class: Class,
        channel: u8,
        alleles: [&[&[u8]]; 2],
        fraction: Fraction,
    ) -> Self {
        let change = String::from_utf8_lossy(&alleles.map(<[&[u8]]>::concat).join(&b'>')).into();
        Self { sample, contig: contig as u32, position, class, channel, change, fraction }
    }

    /// The allele's share of the tumour's reads, if the file gives it. A doublet has that of its first base.
    pub fn vaf(&self) -> Option<f32> {
        self.fraction.get()
    }

    /// REF and ALT on the genome's strand. An indel is left-aligned and has an anchor, as in a VCF.
    pub fn alleles(&self) -> (&str, &str) {
        self.change.split_once('>').unwrap_or_default()
    }
}

/// The counts of a cohort.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counted {
    /// The names of the samples, in the order in which the files first give them.
    pub samples: Vec<String>,
    /// One for each sample.
    pub tallies: Vec<Tally>,
    /// The names of the genome's contigs.
    pub contigs: Vec<String>,
    /// The genome's build, if the lengths of its contigs are those of a known one.
    pub build: Option<Build>,
    /// By sample and place in the genome, if [`Options::keep_mutations`](crate::Options::keep_mutations) asks for them.
    pub mutations: Vec<Mutation>,
    /// Warnings, and how the files were read.
    pub notices: Vec<Notice>,
    /// Why the calls look like those of exomes or panels, if they do.
    pub sign_of_exomes: Option<String>,
    /// What each sample is a part of, if the tumours were [split](crate::Options::split_by).
    pub parts: Vec<Part>,
    /// Each of those tumours, with the alleles that were skipped before they had a part.
    pub(crate) unsplit: Vec<(String, Tally)>,
}

impl Counted {
    /// The name of the sheet that pairs the parts, and of its column of tumours.
    pub const PARTS: &str = "parts.tsv";
    #[allow(missing_docs)]
    pub const TUMOUR: &str = "tumour";

    /// Puts the parts in the place of their tumours, after which the mutations have numbered them.
    pub(crate) fn into_parts(
        mut self,
        parts: Vec<Part>,
        tallies: Vec<Tally>,
        of_no_part: Vec<Tally>,
    ) -> crate::Result<Self> {
        let (tumours, mut seen) = (self.samples.len(), HashSet::new());
        let samples = Vec::from_iter(parts.iter().map(|part| format!("{}:{}", part.tumour, part.value)));
        if let Some(name) = samples.iter().find(|name| !seen.insert(*name)) {
            return Err(Error::setting(
                "split_by",
                "with <split_by>, parts of two tumours would both be named {}",
                &[name],
            ));
        }
        self.mutations.iter_mut().for_each(|mutation| mutation.sample -= tumours as u32);
        let notice = "split the {} tumours into {} parts, which {} pairs";
        self.notices.push(Notice::new(notice, &[&tumours, &parts.len(), &Self::PARTS]));
        Ok(Self { unsplit: self.samples.into_iter().zip(of_no_part).collect(), samples, tallies, parts, ..self })
    }

    /// What is known of each sample if it is a part: its `tumour`, which also stands for its `patient`, and the `part`.
    pub fn columns_of_parts(&self) -> Vec<(String, Vec<String>)> {
        let tumours = Vec::from_iter(self.parts.iter().map(|part| part.tumour.clone()));
        let values = self.parts.iter().map(|part| part.value.clone()).collect();
        let columns = [("patient", tumours.clone()), (Self::TUMOUR, tumours), ("part", values)];
        columns.into_iter().filter(|_| !self.parts.is_empty()).map(|(name, cells)| (name.into(), cells)).collect()
    }

    fn all_tallies(&self) -> impl Iterator<Item = (&String, &Tally)> {
        self.samples.iter().zip(&self.tallies).chain(self.unsplit.iter().map(|own| (&own.0, &own.1)))
    }

    /// The sum over all samples.
    pub fn total(&self) -> Tally {
        let mut total = Tally::default();
        self.all_tallies().for_each(|own| total.add(own.1));
        total
    }

    /// The part that belongs to consecutive samples.
    ///
    /// # Panics
    /// If there are no such samples.
    pub fn slice(&self, samples: Range<usize>) -> Self {
        let own = self.mutations.iter().filter(|one| samples.contains(&(one.sample as usize)));
        let parts = self.parts.get(samples.clone()).unwrap_or_default();
        let is_first = |own: &&(String, Tally)| {
            self.parts.iter().position(|part| part.tumour == own.0).is_some_and(|at| samples.contains(&at))
        };
        Self {
            unsplit: self.unsplit.iter().filter(is_first).cloned().collect(),
            parts: parts.into(),
            mutations: own.map(|one| Mutation { sample: one.sample - samples.start as u32, ..one.clone() }).collect(),
            samples: self.samples[samples.clone()].into(),
            tallies: self.tallies[samples].into(),
            contigs: self.contigs.clone(),
            build: self.build,
            notices: self.notices.clone(),
            sign_of_exomes: self.sign_of_exomes.clone(),
        }
    }

    /// The totals that were counted and skipped, in one line.
    pub fn one_line(&self) -> String {
        let (total, samples) = (self.total(), self.samples.len());
        let [sbs, dbs, id] = Class::ALL.map(|class| format!("{} {class}", total.total(class)));
        let reasons = Reason::ALL.iter().map(|&reason| (total.skipped(reason), reason)).filter(|skipped| skipped.0 > 0);
        let skipped = match reasons.clone().map(|skipped| skipped.0).sum() {
            0_u64 => "none".into(),
            all => format!(
                "{all} ({})",
                Vec::from_iter(reasons.map(|(count, reason)| format!("{count} {reason}"))).join(", ")
            ),
        };
        format!(
            "counted {sbs}, {dbs} and {id} in {samples} sample{}; skipped {skipped}",
            if samples == 1 { "" } else { "s" }
        )
    }

    /// The totals that were counted, as a sentence.
    pub fn in_words(&self) -> String {
        let [sbs, dbs, id] = Class::ALL.map(|class| self.total().total(class));
        format!("the variant calls gave {sbs} single substitutions, {dbs} doublets and {id} indels")
    }

    /// The names of the files that [`tables`](Self::tables) gives.
    pub const TABLES: [&str; 4] = ["SBS96.tsv", "DBS78.tsv", "ID83.tsv", "skipped.tsv"];

    /// The name and the content of each table.
    pub fn tables(&self) -> io::Result<[(&'static str, Vec<u8>); 4]> {
        let mut tables = Self::TABLES.map(|name| (name, Vec::new()));
        let [counts @ .., (_, skipped)] = &mut tables;
        Class::ALL.into_iter().zip(counts).try_for_each(|(class, (_, out))| self.write_counts(class, out))?;
        self.write_skipped(skipped).map(|()| tables)
    }

    /// The [`tables`](Self::tables), and then any sheet of parts.
    pub fn files(&self) -> io::Result<Vec<(&'static str, Vec<u8>)>> {
        let (columns, mut sheet) = (self.columns_of_parts(), tsv(Vec::new()));
        sheet.write_record(["sample"].into_iter().chain(columns.iter().map(|column| &*column.0)))?;
        for (at, sample) in self.samples.iter().enumerate() {
            sheet.write_record([sample].into_iter().chain(columns.iter().map(|column| &column.1[at])))?;
        }
        let sheet = (Self::PARTS, sheet.into_inner().map_err(|error| error.into_error())?);
        Ok(self.tables()?.into_iter().chain((!columns.is_empty()).then_some(sheet)).collect())
    }

    /// SigProfiler's layout: `MutationType`, then a column for each sample.
    fn write_counts(&self, class: Class, out: impl Write) -> io::Result<()> {
        let mut table = tsv(out);
        table.write_record(["MutationType"].into_iter().chain(self.samples.iter().map(String::as_str)))?;
        for (channel, label) in class.labels().iter().enumerate() {
            let counts = self.tallies.iter().map(|tally| tally.counts(class)[channel].to_string());
            table.write_record([label.clone()].into_iter().chain(counts))?;
        }
        table.flush()
    }

    /// `sample`, `reason` and `count`, for each count above zero.
    fn write_skipped(&self, out: impl Write) -> io::Result<()> {
        let mut table = tsv(out);
        table.write_record(["sample", "reason", "count"])?;
        for (sample, tally) in self.all_tallies() {
            for &reason in Reason::ALL.iter().filter(|&&reason| tally.skipped(reason) > 0) {
                table.write_record([sample, &reason.to_string(), &tally.skipped(reason).to_string()])?;
            }
        }
        table.flush()
    }
}

fn tsv<W: Write>(out: W) -> csv::Writer<W> {
    csv::WriterBuilder::new().delimiter(b'\t').from_writer(out)
}
