//! `methods.md`.

use crate::sandbox::{CATALOGUE, Sandbox};

#[test]
fn the_methods_give_the_model_catalogue_prior_settings_verdict_and_sources() {
    let sandbox = Sandbox::with_cohort();
    sandbox.write("patients.csv", include_str!("../../../../examples/patients.csv"));
    let cases: [(String, &[&str]); 5] = [
        (
            format!("attribute cohort/counts.tsv {CATALOGUE} --tissue lung --prior pan-cancer --seed 7"),
            &[
                "in 40 tumours",
                "hurdle model",
                "COSMIC v3.4",
                "with 8 signatures",
                "held fixed",
                "given as lung",
                "(seed 7)",
                "The run converged",
                "- Tate",
            ],
        ),
        (
            format!("attribute cohort/counts.tsv {CATALOGUE} --warmup 2 --draws 8"),
            &[
                "learned from the cohort",
                "After 2 sweeps of warm-up, each chain kept 8 draws",
                "did NOT converge",
                "- Degasperi",
            ],
        ),
        ("discover cohort/counts.tsv --chains 2 --draws 20".into(), &["de novo", "2 independent searches", "robust"]),
        (
            "fit cohort/counts.tsv --model pgbn --layers 3,2 --eta 0.5 --holdout 0.5 --draws 20".into(),
            &["2 layers of 3 and 2", "η = 0.5", "perplexity", "- Zhou"],
        ),
        (
            "fit patients.csv --columns auto --imputations 2".into(),
            &["400 patients", "missing at random", "2 completed tables", "- Donker"],
        ),
    ];
    for (command, phrases) in cases {
        sandbox.ok(&format!("{command} --overwrite --out run"));
        let text = sandbox.read("run/methods.md");
        phrases.iter().chain(&["- Vehtari"]).for_each(|phrase| assert!(text.contains(phrase), "{phrase}: {text}"));
    }
}

#[test]
fn a_users_own_methods_are_never_replaced() {
    let (sandbox, fit) = (Sandbox::with_cohort(), "fit cohort/counts.tsv --layers 2 --draws 5 --overwrite --out run");
    sandbox.ok(fit);
    let written = sandbox.read("run/methods.md");
    std::fs::remove_file(sandbox.path("run/methods.md")).unwrap();
    sandbox.ok("report run");
    assert_eq!(sandbox.read("run/methods.md"), written);
    sandbox.write("run/methods.md", "My own words");
    for command in [fit, "report run", "resume run --draws 9"] {
        assert!(sandbox.ok(command).1.contains("methods.md is not mbn's"));
        assert_eq!(sandbox.read("run/methods.md"), "My own words");
    }
}
