//! Synthetic genomes, and calls on them as Mutect2 writes them.

use std::io::{self, Write};

use mbn_core_distributions::Stream;

const BASES: &[u8; 4] = b"ACGT";
pub const LINE: usize = 60;

pub fn random_bases(stream: &mut Stream, length: usize) -> Vec<u8> {
    (0..length).map(|_| BASES[stream.below(4)]).collect()
}

pub fn write_contig(out: &mut impl Write, name: &str, bases: &[u8]) -> io::Result<()> {
    writeln!(out, ">{name}")?;
    bases.chunks(LINE).try_for_each(|line| out.write_all(line).and_then(|()| out.write_all(b"\n")))
}

pub fn write_header(out: &mut impl Write, tumour: &str) -> io::Result<()> {
    writeln!(out, "##fileformat=VCFv4.2\n##tumor_sample={tumour}\n##normal_sample={tumour}_blood")?;
    writeln!(out, "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t{tumour}\t{tumour}_blood")
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Call {
    /// From 0.
    pub start: usize,
    pub ref_length: usize,
    pub alt: Vec<u8>,
    pub filter: &'static str,
}

impl Call {
    /// One that changes so many bases from `start`.
    pub fn substitution(stream: &mut Stream, contig: &[u8], start: usize, ref_length: usize) -> Self {
        let other = |base| std::iter::repeat_with(|| BASES[stream.below(4)]).find(|other| other != base);
        Self {
            start,
            ref_length,
            alt: contig[start..][..ref_length].iter().filter_map(other).collect(),
            filter: "PASS",
        }
    }

    /// An insertion or a deletion of up to six bases after `start`.
    pub fn indel(stream: &mut Stream, contig: &[u8], start: usize) -> Self {
        let length = 1 + stream.below(2) * stream.below(6);
        let inserted = length * stream.below(2);
        let alt = [vec![contig[start]], random_bases(stream, inserted)].concat();
        Self { start, ref_length: 1 + length - inserted, alt, filter: "PASS" }
    }

    pub fn write(&self, out: &mut impl Write, name: &str, contig: &[u8]) -> io::Result<()> {
        let [reference, alt] = [&contig[self.start..][..self.ref_length], &self.alt].map(String::from_utf8_lossy);
        let (position, filter, reads) = (self.start + 1, self.filter, 5 + self.start % 20);
        writeln!(out, "{name}\t{position}\t.\t{reference}\t{alt}\t.\t{filter}\t.\tGT:AD\t0/1:30,{reads}\t0/0:35,0")
    }
}
