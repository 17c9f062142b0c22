//! `mbn plot`.

use std::path::Path;

use crate::sandbox::{CATALOGUE, Sandbox, files_in, number};
use crate::texts;

fn names_in(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    files_in(&sandbox.path(folder)).keys().map(|path| path.display().to_string()).collect()
}

/// The colour of the square before a name in a legend.
fn colour_beside(figure: &str, name: &str) -> String {
    let before = &figure[..figure.find(&format!(">{name} (")).unwrap()];
    let square = &before[before.rfind("<path").unwrap()..];
    square[square.find('#').unwrap()..][..7].into()
}

#[test]
fn an_attribution_gives_its_activities_signatures_and_tumours_in_three_formats() {
    let sandbox = Sandbox::with_cohort();
    sandbox.ok(&format!("attribute cohort/counts.tsv {CATALOGUE} --out run"));
    assert_eq!(
        sandbox.ok("plot run --out figures").0,
        "activities-shares\nactivities-counts\nsignatures\ntraces\nsamples/ (40)\n"
    );
    let files = files_in(&sandbox.path("figures"));
    assert_eq!(files.len(), 3 * 44);
    for (name, content) in &files {
        let start = [("svg", "<svg".as_bytes()), ("pdf", b"%PDF"), ("png", b"\x89PNG")];
        assert!(
            start.iter().any(|own| name.extension().unwrap() == own.0 && content.starts_with(own.1)),
            "{}",
            name.display()
        );
    }
    // Text that no font had drawn would leave none in the PDF.
    assert!(String::from_utf8_lossy(&files[Path::new("signatures.pdf")]).contains("/FontFile"));
    let shares = sandbox.read("figures/activities-shares.svg");
    for row in sandbox.table("run/signature_summary.tsv").iter().filter(|row| number(row, "share") > 0.01) {
        assert!(shares.contains(&format!(">{} ({:.1} %)<", row["component"], 100.0 * number(row, "share"))), "{row:?}");
    }
    let words = String::from_iter(
        shares
            .split('<')
            .filter_map(|part| Some(format!("{} ", part.split_once('>').filter(|own| !own.1.is_empty())?.1))),
    );
    assert!(words.contains("Left out for having no substitutions: 8.") && !shares.contains("provisional"));

    sandbox.ok("attribute cohort/counts.tsv --include SBS22a,SBS13,SBS4,SBS5 --warmup 2 --draws 4 --out other");
    sandbox.ok("plot other --format svg --out others");
    let other = sandbox.read("others/activities-shares.svg");
    assert_eq!(
        ["SBS4", "SBS13"].map(|name| colour_beside(&other, name)),
        ["SBS4", "SBS13"].map(|name| colour_beside(&shares, name))
    );
    assert!(colour_beside(&other, "SBS4") != colour_beside(&other, "SBS13") && other.contains("provisional"));
}

#[test]
fn groups_samples_and_comparisons_are_drawn_and_nothing_is_replaced_unasked() {
    let sandbox = Sandbox::with_cohort();
    sandbox.ok(&format!("attribute cohort/counts.tsv {CATALOGUE} --draws 20 --out run"));
    let names = Vec::from_iter(sandbox.table("run/samples.tsv").iter().map(|row| row["sample"].clone()));
    let rows = names.iter().enumerate().map(|(at, name)| format!("{name},{}\n", ["<a/b>", "no"][at % 2]));
    sandbox.write("sheet.csv", format!("sample,../Arm\n{}", String::from_iter(rows)));
    sandbox.ok("plot run --metadata sheet.csv --by ../arm --format svg --out by");
    assert!(sandbox.read("by/activities-counts-by-.._Arm.svg").contains(">&lt;a/b&gt; (16)<"));

    let one = format!("plot run --sample {} --format pdf,pdf --out one", names[1]);
    sandbox.ok(&one);
    assert_eq!(names_in(&sandbox, "one"), [format!("samples/{}.pdf", names[1])]);
    sandbox.fails(&one, 2, "exists. Choose another --out, or replace it with --overwrite");
    sandbox.ok(&format!("{one} --overwrite"));

    sandbox.ok("compare run --metadata sheet.csv --by ../Arm --out effects");
    assert_eq!(sandbox.ok("plot effects --format png --out compared").0, "effects-.._Arm-_a_b\ngroups\n");
    for (words, cause) in [
        (format!("run --sample {}x", names[12]), format!("the nearest is `{}`", names[12])),
        ("run --by arm".into(), "give a sheet as --metadata".into()),
        ("run --by arm --metadata sheet.csv".into(), "sheet.csv has no column `arm`".into()),
        ("run --metadata sheet.csv".into(), "no effect without a column in --by".into()),
        ("run --format jpeg".into(), "svg, pdf, png".into()),
        ("effects --by arm".into(), "is a comparison".into()),
        ("cohort".into(), "not a run folder".into()),
    ] {
        sandbox.fails(&format!("plot {words} --out none"), 2, &cause);
    }
    assert!(!sandbox.path("none").exists());
}

#[test]
fn topics_their_tree_patients_and_predictions_have_their_figures() {
    let sandbox = Sandbox::new();
    texts::write(&sandbox, "counts.tsv", [4, 150, 40], 0.2, 1);
    sandbox.ok("fit counts.tsv --layers 4,2 --chains 2 --out run");
    let (printed, said) = sandbox.ok("plot run --format svg --out topics");
    assert!(
        printed.contains("topics\ntopics-layer2\ntree\n") && said.contains("the 150 samples get no figures"),
        "{printed}"
    );
    let [topics, tree] = ["topics", "tree"].map(|name| sandbox.read(&format!("topics/{name}.svg")));
    assert!((0..4).all(|topic| topics.contains(&format!(">t{topic}w0<")) && tree.contains(&format!("t{topic}w0"))));
    sandbox.ok("predict run counts.tsv --out new");
    assert_eq!(
        sandbox.ok("plot new --all-samples --format svg --out predicted").0,
        "activities-shares\nactivities-counts\nsamples/ (150)\n"
    );

    sandbox.write("patients.csv", include_str!("../../../../examples/patients.csv"));
    sandbox.ok("fit patients.csv --columns auto --out types");
    assert_eq!(
        sandbox.ok("plot types --format svg --out patients").0,
        "activities-shares\nprofiles\nsurvival-months\ntraces\n"
    );
    assert!(sandbox.read("patients/profiles.svg").contains(">egfr median<"));
}
