//! `mbn attribute` on the example's variant calls.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;

use parquet::file::reader::SerializedFileReader;
use parquet::record::RowAccessor;

use crate::sandbox::{Sandbox, number};

const CALLS: &str = "tumour1.vcf tumour2.vcf --genome little_genome.fa";
const QUICKLY: &str = "--include SBS1,SBS2,SBS3,SBS5,SBS13 --chains 2 --warmup 40 --draws 40";

fn with_example() -> Sandbox {
    let (sandbox, examples) = (Sandbox::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples"));
    for name in ["tumour1.vcf", "tumour2.vcf", "little_genome.fa"] {
        fs::copy(examples.join(name), sandbox.path(name)).unwrap();
    }
    sandbox
}

/// By sample and position, each signature's probability.
fn mutations(sandbox: &Sandbox, run: &str) -> BTreeMap<(String, i64), BTreeMap<String, f64>> {
    let file = File::open(sandbox.path(&format!("{run}/mutations.parquet"))).unwrap();
    let (mut mutations, genome) = (BTreeMap::<_, BTreeMap<_, _>>::new(), sandbox.read("little_genome.fa"));
    let genome = String::from_iter(genome.lines().skip(1));
    for row in SerializedFileReader::new(file).unwrap().into_iter().map(Result::unwrap) {
        let (text, position) = (|at| row.get_string(at).unwrap().clone(), row.get_long(2).unwrap());
        assert!(genome[position as usize - 1..].starts_with(&text(3)));
        mutations.entry((text(0), position)).or_default().insert(text(6), row.get_double(7).unwrap());
    }
    mutations
}

#[test]
fn variants_give_the_results_of_their_counts_and_each_mutations_signature() {
    let sandbox = with_example();
    sandbox.ok(&format!("count {CALLS} --out counts"));
    let tables = "counts/SBS96.tsv counts/DBS78.tsv counts/ID83.tsv";
    for prior in ["none", "pan-cancer"] {
        let said = sandbox.ok(&format!("attribute {CALLS} {QUICKLY} --prior {prior} --out {prior}-run")).1;
        sandbox.ok(&format!("attribute {tables} {QUICKLY} --prior {prior} --overwrite --out table"));
        let in_run = |name: &str| format!("{prior}-run/{name}");
        assert_eq!(sandbox.read(&in_run("exposures.tsv")), sandbox.read("table/exposures.tsv"));
        for table in ["SBS96.tsv", "DBS78.tsv", "ID83.tsv", "skipped.tsv"] {
            assert_eq!(sandbox.read(&in_run(table)), sandbox.read(&format!("counts/{table}")));
        }
        assert!(said.contains("skipped 20 (20 filtered)") && said.contains("no known build"), "{said}");
        let page = sandbox.read(&in_run("report.html"));
        let title = "<h1>2 tumours from tumour1.vcf and tumour2.vcf</h1>";
        for words in [title, "no known build", "tumour1 (10), tumour2 (10)", "weak_evidence. --accept-filters"] {
            assert!(page.contains(words), "{words}");
        }

        let mutations = mutations(&sandbox, &in_run(""));
        assert_eq!(sandbox.summary(&in_run(""))["total_counts"], mutations.len());
        assert!(mutations.values().all(|signatures| (signatures.values().sum::<f64>() - 1.0).abs() < 1e-9));
        for row in sandbox.table(&in_run("exposures.tsv")) {
            let is_of_class =
                |signatures: &BTreeMap<String, f64>| signatures.keys().all(|name| name[..2] == row["class"][..2]);
            let own =
                Vec::from_iter(mutations.iter().filter(|(place, all)| place.0 == row["sample"] && is_of_class(all)));
            let chances = Vec::from_iter(own.iter().filter_map(|(_, signatures)| signatures.get(&row["component"])));
            assert_eq!(chances.len(), if row["present"] == "true" { own.len() } else { 0 });
            // They add up to about the signature's share.
            let gap = chances.into_iter().sum::<f64>() - number(&row, "count");
            assert!(gap.abs() < 3.0 + 0.1 * own.len() as f64, "{row:?} is off by {gap}");
        }
    }
}

#[test]
fn a_run_repeats_from_its_settings_and_resumes_without_its_variants() {
    let sandbox = with_example();
    sandbox.ok(&format!("attribute {CALLS} {QUICKLY} --prior none --doublets sigprofiler --out run"));
    sandbox.ok("attribute --config run/run.toml --draws 60 --out longer");
    for name in ["tumour1.vcf", "tumour2.vcf", "little_genome.fa"] {
        fs::remove_file(sandbox.path(name)).unwrap();
    }
    sandbox.ok("resume run --draws 60");
    for name in ["SBS96.tsv", "mutations.parquet"] {
        let [resumed, longer] = ["run", "longer"].map(|run| fs::read(sandbox.path(run).join(name)).unwrap());
        assert!(resumed == longer, "{name} differs");
    }
    sandbox.ok(&format!("attribute run/SBS96.tsv {QUICKLY} --overwrite --out run"));
    assert!(!sandbox.path("run/mutations.parquet").exists());
}

#[test]
fn regions_rescale_the_catalogue_once_and_win_over_exome() {
    let sandbox = with_example();
    // The regions take all of the example's genome, and none of a contig that has only TCA and its like.
    sandbox.write("little_genome.fa", sandbox.read("little_genome.fa") + ">extra\n" + &"TCA".repeat(5000) + "\n");
    sandbox.write("panel.bed", "chr1\t0\t30000\n");
    sandbox.ok(&format!("attribute {CALLS} {QUICKLY} --prior none --out whole"));
    let said =
        sandbox.ok(&format!("attribute {CALLS} {QUICKLY} --prior none --regions panel.bed --exome --out panel")).1;
    assert!(said.contains("--exome is ignored") && said.contains("genome, rescaled to panel.bed"), "{said}");
    assert!(said.contains("DBS78, GRCh37, exome"), "{said}");
    let odds = |run: &str| {
        let catalogue = sandbox.table(&format!("{run}/catalogue-SBS96.tsv"));
        let weight = |label: &str| number(catalogue.iter().find(|row| row["feature"] == label).unwrap(), "SBS5");
        weight("T[C>T]A") / weight("A[C>T]G")
    };
    let genome = sandbox.read("little_genome.fa");
    let bases = String::from_iter(genome.lines().skip(1).take_while(|line| *line != ">extra"));
    let inside = (bases.matches("TCA").count() + bases.matches("TGA").count()) as f64;
    assert!((odds("panel") / odds("whole") - inside / (inside + 5000.0)).abs() < 1e-9);

    let said = sandbox.ok(&format!("attribute {CALLS} --prior panel --regions panel.bed --draws 20 --out held")).1;
    assert!(said.contains("is not rescaled") && !said.contains("rescaled to panel.bed"), "{said}");
}

#[test]
fn the_build_comes_from_the_genome() {
    let sandbox = with_example();
    // As long as chromosome 21 of GRCh38.
    sandbox.write("little_genome.fa", sandbox.read("little_genome.fa") + ">21\n" + &"N".repeat(46_709_983) + "\n");
    let said = sandbox.ok(&format!("attribute {CALLS} {QUICKLY} --out run")).1;
    assert!(said.contains("the genome is GRCh38") && said.contains("GRCh38, genome"), "{said}");
    assert!(said.contains("If so, give --exome or --regions"), "{said}");
    sandbox.fails(
        &format!("attribute {CALLS} --build hg19 --out other"),
        2,
        "--build is hg19, but the genome is GRCh38",
    );
}

#[test]
fn what_cannot_be_attributed_is_refused() {
    let sandbox = with_example();
    sandbox.write("nothing.bed", "chr1\t0\t2\n");
    sandbox.fails("attribute tumour1.vcf --out run", 2, "Given the genome");
    sandbox.fails("attribute tumour1.vcf tumour2.vcf --out run", 2, "Given the genome");
    sandbox.fails("attribute counts.tsv --regions nothing.bed --out run", 2, "need a --genome");
    sandbox.fails("attribute --genome little_genome.fa --out run", 2, "--genome needs files of variants");
    sandbox.fails(&format!("attribute {CALLS} --regions nothing.bed --out run"), 2, "nothing to attribute");
    assert!(!sandbox.path("run").exists());
    sandbox.ok(&format!("count {CALLS} --out counts"));
    sandbox.fails(&format!("attribute {CALLS} --out counts"), 2, "SBS96.tsv exists");
}

#[test]
fn a_model_or_a_catalogue_for_one_class_takes_that_class_and_says_so() {
    let sandbox = with_example();
    for (command, reason) in [
        ("attribute --misfit off", "this model takes one class"),
        ("attribute --signatures cosmic-v2", "the catalogue has no signatures for it"),
        ("discover", "this model takes one class"),
    ] {
        let said = sandbox.ok(&format!("{command} {CALLS} --chains 2 --warmup 10 --draws 10 --overwrite --out run")).1;
        assert!(said.contains(&format!("ID83.tsv but left out of the fit, as {reason}")), "{said}");
        assert_eq!(sandbox.summary("run")["total_counts"], mutations(&sandbox, "run").len());
    }
}

#[test]
fn a_set_up_that_is_cut_short_can_be_repeated() {
    let (sandbox, attribute) = (with_example(), format!("attribute {CALLS} {QUICKLY} --out"));
    sandbox.ok(&format!("{attribute} whole"));
    // A folder in the place of a temporary file fails that write, as a full disk would.
    for file in ["checkpoints/.data.bin.tmp", ".DBS78.tsv.tmp", ".counted.parquet.tmp", ".run.toml.tmp"] {
        fs::create_dir_all(sandbox.path("run").join(file)).unwrap();
        sandbox.fails(&format!("{attribute} run"), 1, "cannot write");
        fs::remove_dir(sandbox.path("run").join(file)).unwrap();
    }
    sandbox.fails("resume run", 2, "give the command that began it again");
    sandbox.ok(&format!("{attribute} run"));
    sandbox.assert_same_results("whole", "run");
}

#[test]
fn tumours_are_split_into_parts_that_are_paired_and_keep_their_allele_fractions() {
    let sandbox = with_example();
    let mut table = "sample,chr,pos,ref,alt,VAF,clonality\n".to_owned();
    for name in ["tumour1", "tumour2"] {
        let calls = sandbox.read(&format!("{name}.vcf"));
        for (at, row) in calls.lines().filter(|row| row.contains("\tPASS\t")).enumerate() {
            let (cells, (vaf, part)) =
                (Vec::from_iter(row.split('\t')), [(0.5, "clonal"), (0.25, "subclonal"), (0.01, "clonal")][at % 3]);
            table += &format!("{name}{},{},{},{},{},{vaf},{part}\n", at % 2, cells[0], cells[1], cells[3], cells[4]);
        }
    }
    sandbox.write("calls.csv", table);
    sandbox.write("sheet.csv", "tumour,sex\ntumour10,F\ntumour11,F\ntumour20,M\ntumour21,M\n");
    let split = "calls.csv --genome little_genome.fa --split-by clonality --min-vaf 0.1";
    let said = sandbox.ok(&format!("attribute {split} {QUICKLY} --out run")).1;
    assert!(said.contains("low_vaf") && said.contains("the 8 samples are from 4"), "{said}");
    sandbox.ok(&format!("count {split} --out counts"));
    assert_eq!(sandbox.read("run/parts.tsv"), sandbox.read("counts/parts.tsv"));

    let file = File::open(sandbox.path("run/mutations.parquet")).unwrap();
    for row in SerializedFileReader::new(file).unwrap().into_iter().map(Result::unwrap) {
        assert_eq!(row.get_float(8).unwrap(), if row.get_string(0).unwrap().ends_with(":clonal") { 0.5 } else { 0.25 });
    }
    for flags in ["--by part", "--metadata counts/parts.tsv --by part", "--metadata sheet.csv --by sex"] {
        sandbox.ok(&format!("compare run {flags} --overwrite --out effects"));
        let summary = sandbox.summary("effects");
        assert!(summary["patients"] == 4 && summary["paired"] == flags.ends_with("part"), "{summary}");
    }
}
