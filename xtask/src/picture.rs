//! `cargo xtask picture`: the manual's pictures, from real runs.

use std::process::Command;

use anyhow::Result;

use crate::mbn::{Mbn, output, root};

/// Leaves the verdict, the cohort, and the first tumour as far as its spectrum.
const STYLE: &str = "<style>nav, #notices, #run, #processes, #signatures, #samples, #adapted, #pairs, #sampling, .save, #print, \
    #spectrum ~ * { display: none }</style></head>";

pub fn run(mbn: &Mbn) -> Result<()> {
    report(mbn).and_then(|()| topics(mbn))
}

fn report(mbn: &Mbn) -> Result<()> {
    let run = mbn.run("picture", "attribute", &root().join("examples/breast_genomes.tsv"), &[])?;
    let (page, picture) = (mbn.scratch("picture.html")?, root().join("docs/report.png"));
    std::fs::write(&page, std::fs::read_to_string(run.folder.join("report.html"))?.replacen("</head>", STYLE, 1))?;
    let is_root = output(Command::new("id").arg("-u")).is_ok_and(|user| user.trim() == "0");
    let mut browser = Command::new("chromium");
    browser.args(["--headless", "--disable-gpu", "--disable-background-networking", "--hide-scrollbars"]);
    // Chromium does not start as root with its sandbox.
    browser.args(is_root.then_some("--no-sandbox")).arg("--window-size=1240,1560");
    output(browser.arg(format!("--screenshot={}", picture.display())).arg(page))?;
    println!("wrote {}", picture.display());
    Ok(())
}

fn topics(mbn: &Mbn) -> Result<()> {
    let (examples, figures, picture) =
        (root().join("examples"), mbn.scratch("figures")?, root().join("docs/topics.png"));
    let labels = [("--feature-labels", &*examples.join("diagnosis_labels.csv"))];
    let run = mbn.run("picture", "fit --layers 8,2", &examples.join("diagnoses.csv"), &labels)?;
    output(mbn.command("plot --format png --overwrite --out").arg(&figures).arg(run.folder))?;
    std::fs::copy(figures.join("topics.png"), &picture)?;
    println!("wrote {}", picture.display());
    Ok(())
}
