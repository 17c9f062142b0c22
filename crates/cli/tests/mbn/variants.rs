//! Variant calls, from the command line.

use crate::sandbox::{Sandbox, files_in};

/// With one substitution, one doublet, one deletion and one failed call in `P1.vcf`.
fn with_calls() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("genome.fa", ">chr1\nGATTACAGTAGACCTGATTTCG\n");
    let calls = "#CHROM POS ID REF ALT QUAL FILTER INFO\n1 6 . C T . PASS .\n1 13 . CC TT . PASS .\n\
                 1 17 . AT A . PASS .\n1 21 . C T . weak .\n";
    sandbox.write("P1.vcf", calls.replace(' ', "\t"));
    sandbox
}

/// The rows of a table of one sample whose count is not zero.
fn counted(sandbox: &Sandbox, table: &str) -> String {
    let rows = sandbox.read(table);
    Vec::from_iter(rows.lines().filter(|row| !row.ends_with("\t0"))).join("\n").replace('\t', " ")
}

#[test]
fn count_writes_tables_that_read_back() {
    let sandbox = with_calls();
    let said = sandbox.ok("count P1.vcf --genome genome.fa --out counts").1;
    assert!(said.contains("counted 1 SBS96, 1 DBS78 and 1 ID83 in 1 sample; skipped 1 (1 filtered)"), "{said}");
    for (class, label) in [("SBS96", "A[C>T]A"), ("DBS78", "CC>TT"), ("ID83", "1:Del:T:2")] {
        assert_eq!(counted(&sandbox, &format!("counts/{class}.tsv")), format!("MutationType P1\n{label} 1"));
        assert!(sandbox.ok(&format!("inspect counts/{class}.tsv")).0.contains(class));
    }
    assert_eq!(sandbox.read("counts/skipped.tsv"), "sample\treason\tcount\nP1\tfiltered\t1\n");
    sandbox.ok("count P1.vcf --genome genome.fa --threads 1 --out alone");
    assert_eq!(files_in(&sandbox.path("alone")), files_in(&sandbox.path("counts")));
}

#[test]
fn the_flags_of_count_take_effect() {
    let sandbox = with_calls();
    sandbox.write("panel.bed", "chr1\t10\t22\n");
    let flags = "--regions panel.bed --doublets sigprofiler --accept-filters weak --sample Q";
    sandbox.ok(&format!("count P1.vcf --genome genome.fa {flags} --out counts"));
    assert_eq!(counted(&sandbox, "counts/SBS96.tsv"), "MutationType Q\nA[C>T]C 1\nC[C>T]T 1\nT[C>T]G 1");
    assert_eq!(counted(&sandbox, "counts/skipped.tsv"), "sample reason count\nQ outside_regions 1");
}

#[test]
fn count_refuses_bad_input_and_writes_nothing() {
    let sandbox = with_calls();
    sandbox.write("bad.vcf", sandbox.read("P1.vcf").replace("\t13\t", "\tx\t"));
    sandbox.fails("count bad.vcf --genome genome.fa --out counts", 2, "bad.vcf, line 3: POS is `x`");
    sandbox.fails("count P1.vcf --genome genome.fa --tumour T --out counts", 2, "--tumour names T");
    assert!(!sandbox.path("counts").exists());
    sandbox.ok("count P1.vcf --genome genome.fa --out counts");
    sandbox.fails("count P1.vcf --genome genome.fa --out counts", 2, "--overwrite");
    sandbox.ok("count P1.vcf --genome genome.fa --out counts --overwrite");
}
