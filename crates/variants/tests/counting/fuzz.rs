//! Damaged files of every format must be counted or refused, and never cause a panic.
//!
//! `MBN_FUZZ_ROUNDS` asks for a longer search.

use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};

use mbn_core_distributions::Stream;

use crate::encode::{bgzip, fasta, saved_forms, two_bit};
use crate::support::{BASES, COHORT_BCF, COHORT_VCF, Lab, MAF_COLUMNS, tabbed};

#[rustfmt::skip]
const TOKENS: [&[u8]; 22] = [
    b"\t", b"\n", b"\r", b"\"", b",", b";", b":", b".", b"-", b"#", b">", b"=", b"0", b"1e12", b"1099511627776",
    b"18446744073709551615", b"\0", b"\xf7", b"\x80", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\xc2\xa0",
];

fn damage(stream: &mut Stream, bytes: &mut Vec<u8>) {
    let start = stream.below(bytes.len() + 1);
    let (end, token) = (bytes.len().min(start + 1 + stream.below(12)), TOKENS[stream.below(TOKENS.len())]);
    let (range, with) = match stream.below(12) {
        0 => (start..bytes.len(), Vec::new()),
        1 | 2 => (start..end, Vec::new()),
        3 => (start..start, bytes[start..end].into()),
        4 | 5 => (start..start, token.into()),
        6..=8 => (start..bytes.len().min(start + token.len()), token.into()),
        _ => (start..bytes.len().min(start + 1), vec![stream.bits() as u8]),
    };
    bytes.splice(range, with);
}

/// Damages the file `name`, in a folder that has the `others` whole.
fn fuzz(name: &str, whole: &[u8], others: &[(&str, &[u8])]) {
    let mut lab = Lab::new();
    lab.write("calls", COHORT_VCF);
    (lab.options.all_samples, lab.options.keep_mutations) = (true, true);
    lab.options.regions = Some(lab.write("regions", "1\t0\t30\n"));
    others.iter().chain([&(name, whole)]).for_each(|(name, bytes)| drop(lab.write(name, bytes)));
    let clean = lab.count_paths(&["calls"]).unwrap();
    let rounds = std::env::var("MBN_FUZZ_ROUNDS").map_or(500, |rounds| rounds.parse().unwrap());
    let is_noticed = |&seed: &u64| {
        let (stream, mut bytes) = (&mut Stream::new(seed), whole.to_vec());
        (0..=stream.below(3)).for_each(|_| damage(stream, &mut bytes));
        lab.write(name, bytes);
        let result = catch_unwind(AssertUnwindSafe(|| lab.count_paths(&["calls"])));
        match result.unwrap_or_else(|_| panic!("{name} with seed {seed}")) {
            Ok(counted) => counted.notices != clean.notices,
            Err(error) => {
                let (said, folder) = (error.to_string(), lab.path(""));
                assert!(said.contains(folder.to_str().unwrap()), "{name} with seed {seed} names no file: {said}");
                true
            }
        }
    };
    assert!((0..rounds).filter(is_noticed).count() as u64 > rounds / 20, "the damage does not reach the parser");
}

#[test]
fn vcf_and_bcf() {
    let mut unpacked = Vec::new();
    flate2::read::MultiGzDecoder::new(COHORT_BCF).read_to_end(&mut unpacked).unwrap();
    [COHORT_VCF, COHORT_BCF, &unpacked].iter().for_each(|calls| fuzz("calls", calls, &[]));
}

#[test]
fn maf_and_bed() {
    let header = format!("{MAF_COLUMNS} NCBI_Build");
    let maf = tabbed(&[&header, "P 1 6 C T 37", "P 1 28 - AC 37", "Q 1 14 TT - 37", "Q MT 9 CC TT 37"]);
    for (name, table) in [("calls", &*maf), ("regions", "chr1\t0\t10\nchr1\t5\t30\nMT\t3\t9\n")] {
        let chosen = saved_forms(table).into_iter().filter(|form| ["CRLF", "UTF-16LE", "quotes"].contains(&form.0));
        chosen.for_each(|(_, saved)| fuzz(name, &saved, &[]));
    }
}

#[test]
fn genomes_and_their_indexes() {
    let contigs = [BASES.repeat(30), BASES.into()];
    let (plain, fai) = fasta(&contigs, 10, "\n");
    let (blocks, gzi) = bgzip(plain.as_bytes());
    let (plain, fai) = (("genome", plain.as_bytes()), ("genome.fai", fai.as_bytes()));
    let (blocks, gzi) = (("genome", &blocks[..]), ("genome.gzi", &gzi[..]));
    for files in [&[plain][..], &[plain, fai], &[blocks, fai, gzi]] {
        files.iter().for_each(|(name, bytes)| fuzz(name, bytes, files));
    }
    fuzz("genome", &two_bit(&[BASES.into(), BASES.into()], u32::to_le_bytes), &[]);
}
