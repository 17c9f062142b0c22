//! Every form of a genome gives the same counts, and a wrong genome stops the count.

use mbn_core_distributions::Stream;
use mbn_variants::{Build, Class, coverage};

use crate::encode::{bgzip, fasta, gzip, two_bit};
use crate::generate::{Tumour, reverse_complement};
use crate::support::{BASES, COLUMNS, Lab, MAF_COLUMNS, outcome, says, tabbed, vcf};

#[test]
fn every_form_gives_the_same_counts() {
    let tumour = Tumour::new(&mut Stream::new(1));
    let (plain, fai) = fasta(&tumour.contigs, 60, "\n");
    let (windows, windows_fai) = fasta(&tumour.contigs, 71, "\r\n");
    let (blocks, gzi) = bgzip(plain.as_bytes());
    let (fai, windows_fai) = (("genome.fai", fai.as_bytes()), ("genome.fai", windows_fai.as_bytes()));
    let forms = [
        ("indexed", plain.clone().into_bytes(), vec![fai]),
        ("soft-masked", plain.to_lowercase().into(), vec![fai]),
        ("CRLF", windows.clone().into(), vec![]),
        ("CRLF, indexed", windows.into(), vec![windows_fai]),
        ("unwrapped", fasta(&tumour.contigs, 1 << 20, "\n").0.into(), vec![]),
        ("gzip", gzip(plain.as_bytes()), vec![fai]),
        ("bgzip", blocks.clone(), vec![]),
        ("bgzip, indexed", blocks, vec![fai, ("genome.gzi", &gzi)]),
        ("2bit", two_bit(&tumour.contigs, u32::to_le_bytes), vec![]),
        ("2bit, big-endian", two_bit(&tumour.contigs, u32::to_be_bytes), vec![]),
    ];
    // A gap must read as N, and not as the T that 2bit stores for it.
    let calls = tumour.vcf() + &format!("0\t{}\t.\tT\tA\t.\tPASS\t.\n", tumour.contigs[0].find('N').unwrap() + 1);
    let wanted = Lab::with_genome(&plain).outcome(&calls);
    for (form, genome, indexes) in forms {
        let lab = Lab::with_genome(genome);
        indexes.iter().for_each(|(name, index)| drop(lab.write(name, index)));
        let counted = lab.count(&calls).unwrap();
        assert_eq!(outcome(&counted), wanted, "{form}");
        assert!(!says(&counted, "without its index"), "{form}");
        assert_eq!(lab.path("").read_dir().unwrap().count(), 2 + indexes.len(), "{form} wrote beside the genome");
    }
}

#[test]
fn a_stale_index_is_passed_over() {
    let tumour = Tumour::new(&mut Stream::new(2));
    let lab = Lab::with_genome(fasta(&tumour.contigs, 60, "\n").0);
    let wanted = lab.outcome(tumour.vcf());
    lab.write("genome.fai", fasta(&tumour.contigs, 70, "\n").1);
    let counted = lab.count(tumour.vcf()).unwrap();
    assert!(says(&counted, "without its index"));
    assert_eq!(outcome(&counted), wanted);
}

#[test]
fn the_closest_name_wins_wherever_it_stands() {
    let lab = Lab::with_genome(format!(">chrM\n{}\n>chrMT\n{BASES}\n", "A".repeat(40)));
    assert_eq!(lab.outcome(tabbed(&[COLUMNS, "MT 6 . C T . PASS ."])), "calls: A[C>T]A");
}

/// A 2bit genome whose one contig is as long as chromosome 21 of GRCh38, and all T. The file is sparse.
fn like_grch38() -> Lab {
    const LENGTH: u32 = 46_709_983;
    let words = |words: [u32; 4]| words.map(u32::to_le_bytes).concat();
    let name = [&b"\x011"[..], &22_u32.to_le_bytes()].concat();
    let lab = Lab::with_genome([words([0x1a41_2743, 0, 1, 0]), name, words([LENGTH, 0, 0, 0])].concat());
    let file = std::fs::File::options().write(true).open(lab.path("genome")).unwrap();
    file.set_len(u64::from(LENGTH / 4 + 64)).unwrap();
    lab
}

#[test]
fn a_known_build_is_named_and_so_is_the_likely_one() {
    let lab = like_grch38();
    let counted = lab.count(vcf("1000 T C")).unwrap();
    assert_eq!(counted.build, Some(Build::Grch38));
    assert_eq!(counted.sign_of_exomes.unwrap(), "the median sample's SBS96 total is only 1");
    let wrong = vcf("10 A C; 20 C A; 30 T C; 40 G C; 50 A C; 60 C T");
    lab.refuses(wrong, "in 5 of the 6 alleles compared. The genome is GRCh38, so the calls are likely on GRCh37");
    lab.refuses(
        format!("##contig=<ID=1,length=249250621>\n{}", vcf("1000 T C")),
        "is on GRCh37, but the genome is GRCh38",
    );
    let maf = tabbed(&[&format!("{MAF_COLUMNS} NCBI_Build"), "P 1 1000 T C hg19"]);
    lab.refuses(maf, "is on GRCh37, but the genome is GRCh38");
}

#[test]
fn a_wrong_genome_stops_a_scan_before_its_end() {
    let [tumour, other] = [1, 2].map(|seed| Tumour::new(&mut Stream::new(seed)));
    let lab = Lab::with_genome(fasta(&other.contigs, 60, "\n").0 + "not bases!\n");
    lab.refuses(tumour.vcf(), "REF does not match the genome");
}

#[test]
fn a_genome_that_is_none_is_refused() {
    let refusals: [(&[u8], &str); 5] = [
        (b"", "genome: the genome is empty"),
        (b"ACGT\n", "genome, line 1: a genome must be FASTA"),
        (b">1\nACGT\n12 34\n", "genome, line 3: `12 34` is not a line of bases"),
        (b">1\nA\n>1\nC\n", "two contigs are called `1`"),
        (&two_bit(&[BASES.into()], u32::to_le_bytes)[..20], "genome: the file is cut off"),
    ];
    refusals.iter().for_each(|(genome, message)| Lab::with_genome(genome).refuses(vcf("6 C T"), message));
    let calls = vcf("2 A C; 4 T C; 6 C T; 8 G C; 10 C T");
    Lab::with_genome(">NC_000001.11\nACGT\n")
        .refuses(calls, "has calls on 1, but the contigs of the `genome` are NC_000001.11");
}

#[test]
fn coverage_is_each_trinucleotides_share_within_the_regions() {
    let contigs = Tumour::new(&mut Stream::new(3)).contigs;
    let is_inside = |contig, middle| contig == 0 && (100..5000).contains(&middle) || contig == 2 && middle < 4097;
    let share = |label: &String| {
        let forward = String::from_iter([0, 2, 6].map(|at| &label[at..=at]));
        let (strands, mut inside, mut all) = ([reverse_complement(&forward), forward], 0, 0);
        for (contig, bases) in contigs.iter().enumerate() {
            for middle in (1..bases.len() - 1).filter(|at| strands.iter().any(|one| bases[at - 1..].starts_with(one))) {
                (inside, all) = (inside + u32::from(is_inside(contig, middle)), all + 1);
            }
        }
        f64::from(inside) / f64::from(all)
    };
    let wanted = Vec::from_iter(Class::Sbs96.labels().iter().map(share));
    for genome in [fasta(&contigs, 60, "\n").0.to_lowercase().into(), two_bit(&contigs, u32::to_le_bytes)] {
        let lab = Lab::with_genome(genome);
        let regions = lab.write("regions", "chr0\t100\t3000\n0\t2000\t5000\n2\t0\t4097\n1\t9000\t9100\n");
        assert_eq!(coverage(&lab.path("genome"), &regions).unwrap(), wanted);
    }
}
