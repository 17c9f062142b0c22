//! `cargo xtask picture`: the README's picture of a report, from a real run.

use std::process::Command;

use anyhow::Result;

use crate::mbn::{Mbn, output, root};

/// Leaves the verdict, the cohort and the first tumour.
const STYLE: &str = "<style>nav, #notices, #run, #processes, #signatures, #samples, #adapted, .save, #print { display: none }</style></head>";

pub fn run(mbn: &Mbn) -> Result<()> {
    let run = mbn.run("picture", "attribute", &root().join("examples/breast_genomes.tsv"), &[])?;
    let (page, picture) = (mbn.scratch("picture.html")?, root().join("docs/report.png"));
    std::fs::write(&page, std::fs::read_to_string(run.folder.join("report.html"))?.replacen("</head>", STYLE, 1))?;
    let is_root = output(Command::new("id").arg("-u")).is_ok_and(|user| user.trim() == "0");
    let mut browser = Command::new("chromium");
    browser.args(["--headless", "--disable-gpu", "--disable-background-networking", "--hide-scrollbars"]);
    // Chromium does not start as root with its sandbox.
    browser.args(is_root.then_some("--no-sandbox")).arg("--window-size=1240,1480");
    output(browser.arg(format!("--screenshot={}", picture.display())).arg(page))?;
    println!("wrote {}", picture.display());
    Ok(())
}
