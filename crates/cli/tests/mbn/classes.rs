//! `mbn attribute` on several classes of mutations.

use crate::sandbox::{Row, Sandbox, number};

const TABLES: &str = "cohort/SBS96.tsv cohort/ID83.tsv";
const QUICKLY: &str = "--chains 2 --warmup 40 --draws 60";

/// Writes a tumour for each mixture, such as `SBS5=300 SBS3=100`, with exactly the expected counts.
fn write_class(sandbox: &Sandbox, class: &str, mixtures: &[(&str, &str)]) {
    let scheme = class[..class.len() - 2].to_lowercase();
    sandbox.ok(&format!("simulate --signatures cosmic --class {scheme} --samples 1 --counts 1 --out {scheme}"));
    sandbox
        .ok(&format!("attribute {scheme}/counts.tsv --prior none --chains 1 --warmup 1 --draws 1 --out {scheme}-run"));
    let mut table = format!("MutationType{}\n", String::from_iter(mixtures.iter().map(|own| format!("\t{}", own.0))));
    for row in sandbox.table(&format!("{scheme}-run/catalogue.tsv")) {
        let term =
            |term: &str| term.split_once('=').map(|(name, size)| number(&row, name) * size.parse::<f64>().unwrap());
        let counts = mixtures.iter().map(|own| format!("\t{:.0}", own.1.split(' ').filter_map(term).sum::<f64>()));
        table += &format!("{}{}\n", row["feature"], String::from_iter(counts));
    }
    std::fs::create_dir_all(sandbox.path("cohort")).unwrap();
    sandbox.write(&format!("cohort/{class}.tsv"), table);
}

/// Three tumours with the same substitutions, which hint at SBS3. Their indels speak for it, against it, and not at all.
fn cohort() -> Sandbox {
    let (sandbox, doubtful) = (Sandbox::new(), "SBS1=40 SBS5=250 SBS40a=130 SBS3=120");
    write_class(&sandbox, "SBS96", &[("for", doubtful), ("against", doubtful), ("silent", doubtful)]);
    write_class(&sandbox, "ID83", &[("against", "ID1=300 ID2=100 ID5=200"), ("for", "ID1=100 ID2=30 ID5=70 ID6=400")]);
    sandbox
}

fn row(sandbox: &Sandbox, run: &str, sample: &str, signature: &str) -> Row {
    let mut rows = sandbox.table(&format!("{run}/exposures.tsv")).into_iter();
    rows.find(|row| row["sample"] == sample && row["component"] == signature).unwrap()
}

#[test]
fn indels_inform_substitutions_and_a_missing_sample_is_not_zero() {
    let sandbox = cohort();
    let said = sandbox.ok(&format!("attribute {TABLES} --sigprofiler --out run")).1;
    assert!(said.contains("ID83 lacks 1 of the 3 samples (silent)") && said.contains("prior: pan-cancer"), "{said}");
    let [with, without, silent] =
        ["for", "against", "silent"].map(|name| number(&row(&sandbox, "run", name, "SBS3"), "p_present"));
    // Each has an ESS of at least 100, so a standard error of at most 0.05.
    assert!(with > without + 0.3 && with > silent, "{with} {without} {silent}");

    let missing = row(&sandbox, "run", "silent", "ID1");
    assert_eq!(["class", "mean", "p_present", "present"].map(|column| &*missing[column]), ["ID83", "", "", "false"]);
    let samples = sandbox.table("run/samples.tsv");
    assert_eq!(
        ["sample", "class", "total", "flags"].map(|column| &*samples[5][column]),
        ["silent", "ID83", "", "missing"]
    );
    for sample in &samples[..5] {
        let is_own = |row: &Row| row["sample"] == sample["sample"] && row["class"] == sample["class"];
        let counts = sandbox.table("run/exposures.tsv").into_iter().filter(is_own).map(|row| number(&row, "count"));
        assert_eq!(counts.sum::<f64>(), number(sample, "total"));
    }
    let activities = sandbox.table("run/ID83/Assignment_Solution/Activities/Assignment_Solution_Activities.txt");
    assert_eq!((activities.len(), &activities[0]["ID6"]), (2, &row(&sandbox, "run", "for", "ID6")["count"]));
    assert!(sandbox.table("run/links.tsv").iter().any(|link| link["first"] == "SBS3" && link["second"] == "ID6"));
    let page = sandbox.read("run/report.html");
    assert!(
        page.contains("taken together across classes")
            && page.contains(r#""name":"defective homologous recombination""#)
    );
}

#[test]
fn a_cohort_resumes_to_the_same_bytes_and_its_prior_serves_all_its_classes_or_one() {
    let sandbox = cohort();
    let flags = "--borrow pan-cancer --exclude SBS4,ID3 --holdout 0.2 --chains 2 --warmup 20";
    sandbox.ok(&format!("attribute {TABLES} {flags} --draws 30 --out whole"));
    sandbox.ok(&format!("attribute {TABLES} {flags} --draws 10 --threads 1 --out parts"));
    sandbox.ok("resume parts --draws 30");
    sandbox.assert_same_results("whole", "parts");
    assert!(sandbox.summary("whole")["blocks"][1]["perplexity"]["value"].as_f64().unwrap() < 40.0);
    for (tables, signatures) in [(TABLES, 124), ("cohort/ID83.tsv", 24)] {
        sandbox.ok(&format!("attribute {tables} --prior whole {QUICKLY} --overwrite --out held"));
        assert_eq!(sandbox.table("held/signature_summary.tsv").len(), signatures);
    }
}

#[test]
fn what_cannot_be_joined_is_refused() {
    let sandbox = cohort();
    sandbox.ok(&format!("attribute cohort/SBS96.tsv --prior none {QUICKLY} --out one"));
    sandbox.fails(&format!("attribute {TABLES} --prior one --out run"), 2, "other channels");
    sandbox.fails(&format!("attribute {TABLES} --misfit off --out run"), 2, "only the default model");
    sandbox.fails("attribute cohort/ID83.tsv cohort/ID83.tsv --out run", 2, "the same class of mutations");
    let said = sandbox.ok(&format!("attribute {TABLES} --borrow one {QUICKLY} --out run")).1;
    assert!(said.contains("no link between these signatures is known"), "{said}");
}
