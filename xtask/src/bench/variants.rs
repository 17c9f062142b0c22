//! `mbn count` on generated genomes, and beside SigProfilerMatrixGenerator.

use std::fs::{self, File};
use std::io::{BufWriter, Seek, Write};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use mbn_core_distributions::Stream;

use crate::calls::{Call, LINE, random_bases, write_contig, write_header};
use crate::cohort::Cohort;
use crate::mbn::{Mbn, output};
use crate::python::Peer;

const CONTIGS: usize = 24;

/// A contig is stitched from pieces of a random pool, which is far quicker than drawing each base.
const POOL: usize = 1 << 20;
const PIECE: usize = 1000;

/// An indexed genome, and a plain VCF for each tumour.
struct Generated {
    folder: PathBuf,
    genome: PathBuf,
    files: Vec<PathBuf>,
    calls_in_each: usize,
}

/// Of a hundred calls, one is a doublet and ten are indels.
fn random_call(stream: &mut Stream, contig: &[u8]) -> Call {
    let start = 100 + stream.below(contig.len() - 200);
    match stream.below(100) {
        0 => Call::substitution(stream, contig, start, 2),
        1..=10 => Call::indel(stream, contig, start),
        _ => Call::substitution(stream, contig, start, 1),
    }
}

impl Generated {
    fn new(mbn: &Mbn, bases: f64, variants: f64, tumours: usize) -> Result<Self> {
        let (folder, stream) = (mbn.scratch("variants")?, &mut Stream::new(1));
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(folder.join("calls"))?;
        let genome = folder.join("genome.fa");
        let files = Vec::from_iter((1..=tumours).map(|tumour| folder.join(format!("calls/T{tumour}.vcf"))));
        let create = |path: &PathBuf| File::create(path).map(BufWriter::new);
        let (mut fasta, mut index) = (create(&genome)?, create(&genome.with_extension("fa.fai"))?);
        let mut vcfs = files.iter().map(create).collect::<Result<Vec<_>, _>>()?;
        (1..).zip(&mut vcfs).try_for_each(|(tumour, vcf)| write_header(vcf, &format!("T{tumour}")))?;
        let (pool, on_each) = (random_bases(stream, POOL), (variants / (tumours * CONTIGS) as f64).ceil() as usize);
        for name in (1..=CONTIGS - 2).map(|number| number.to_string()).chain(["X".into(), "Y".into()]) {
            let pieces = (0..bases as usize / CONTIGS / PIECE).map(|_| &pool[stream.below(POOL - PIECE)..][..PIECE]);
            let contig = Vec::from_iter(pieces).concat();
            let offset = fasta.stream_position()? + name.len() as u64 + 2;
            writeln!(index, "{name}\t{}\t{offset}\t{LINE}\t{}", contig.len(), LINE + 1)?;
            write_contig(&mut fasta, &name, &contig)?;
            for vcf in &mut vcfs {
                let mut calls = Vec::from_iter((0..on_each).map(|_| random_call(stream, &contig)));
                calls.sort_unstable_by_key(|call| call.start);
                calls.iter().try_for_each(|call| call.write(vcf, &name, &contig))?;
            }
        }
        vcfs.iter_mut().chain([&mut fasta, &mut index]).try_for_each(Write::flush)?;
        Ok(Self { folder, genome, files, calls_in_each: on_each * CONTIGS })
    }

    fn compress(&mut self) -> Result<()> {
        output(Command::new("gzip").arg("-1").args(&self.files))?;
        self.files.iter_mut().for_each(|file| _ = file.set_extension("vcf.gz"));
        Ok(())
    }

    /// Prints a row for so many of the files, and returns the seconds.
    fn measure(&self, mbn: &Mbn, name: &str, files: usize) -> Result<f64> {
        let mut command = mbn.command("count --threads 2 --doublets sigprofiler --overwrite --genome");
        command.arg(&self.genome).arg("--out").arg(self.folder.join("ours")).args(&self.files[..files]);
        let (seconds, megabytes) = mbn.measure("variants", &mut command)?;
        let memory = megabytes.map_or("unknown".into(), |megabytes| format!("{megabytes:.0} MB"));
        println!("| {name} | {files} | {} | {seconds:.2} s | {memory} |", files * self.calls_in_each);
        Ok(seconds)
    }

    fn substitutions(&self, mbn: &Mbn, table: &str) -> Result<u32> {
        Ok(Cohort::read(mbn, &self.folder.join(table))?.samples.iter().flat_map(|sample| &sample.1).sum())
    }
}

pub fn run(mbn: &Mbn, scale: f64, with_peer: bool) -> Result<()> {
    ensure!((0.001..=10.0).contains(&scale), "--scale must be from 0.001 to 10");
    let mut large = Generated::new(mbn, 3e9 * scale, 5e6 * scale, 200)?;
    large.compress()?;
    println!("| Genome | Files | Variants | Time | Peak memory |\n|---|---|---|---|---|");
    let size = format!("{:.0} Mb", 3e3 * scale);
    for files in [1, 50, 100, 200] {
        large.measure(mbn, &format!("{size}, indexed"), files)?;
    }
    fs::remove_file(large.genome.with_extension("fa.fai"))?;
    for files in [1, 200] {
        large.measure(mbn, &format!("{size}, no index"), files)?;
    }
    if with_peer {
        let peer = Peer::install(mbn, "matrix_generator", &["SigProfilerMatrixGenerator==1.4.0"])?;
        let small = Generated::new(mbn, 1.2e8 * scale, 5e5 * scale, 20)?;
        let size = format!("{:.1} Mb", 120.0 * scale);
        let ours = small.measure(mbn, &format!("{size}, indexed"), small.files.len())?;
        let theirs = peer.seconds(&[small.folder.as_os_str()])?;
        println!(
            "\nSigProfilerMatrixGenerator takes {theirs:.1} s for the last row, {:.0} × as long. It counts {} \
             substitutions, and mbn {}.",
            theirs / ours,
            small.substitutions(mbn, "theirs.tsv")?,
            small.substitutions(mbn, "ours/SBS96.tsv")?
        );
    }
    Ok(fs::remove_dir_all(large.folder)?)
}
