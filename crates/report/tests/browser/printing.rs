//! What is on the printed sheets.

use std::process::Command;

use base64::prelude::{BASE64_STANDARD, Engine};
use mbn_report::render_with;
use serde_json::json;

use crate::chromium::{Browser, find_program};
use crate::tumours::of_three_classes;

/// A4 and Letter, in inches.
const PAPERS: [(f64, f64); 2] = [(8.27, 11.69), (8.5, 11.0)];

/// The words on each sheet, as poppler reads them from the PDF.
fn sheets(browser: &mut Browser, (width, height): (f64, f64)) -> Option<Vec<String>> {
    let (reader, path) = (find_program(&["pdftotext"])?, browser.folder().join("printed.pdf"));
    let printed = browser.ask("Page.printToPDF", json!({ "paperWidth": width, "paperHeight": height }));
    std::fs::write(&path, BASE64_STANDARD.decode(printed["data"].as_str().unwrap()).unwrap()).unwrap();
    let text = Command::new(reader).arg("-layout").arg(path).arg("-").output().unwrap().stdout;
    let words = |sheet: &str| Vec::from_iter(sheet.split_whitespace()).join(" ");
    Some(String::from_utf8(text).unwrap().split_terminator('\u{c}').map(words).collect())
}

#[track_caller]
fn assert_whole(sheets: &[String], name: &str) {
    let text = sheets.join(" ");
    assert!(sheets.len() <= 2, "{} sheets: {text}", sheets.len());
    // The answer, the right end of each spectrum, and the last cells of the last call.
    let in_order = [
        name,
        "Likely",
        "Too few mutations to tell",
        "T>G",
        "TT>",
        "m5",
        "Of its 60 doublets",
        "7.1 to 18.0 % 0.990 confident 714",
    ];
    let places = in_order.map(|words| text.find(words).unwrap_or_else(|| panic!("no {words}: {text}")));
    assert!(places.is_sorted() && sheets.iter().all(|sheet| sheet.contains(name)), "{places:?}");
    assert!(
        text.contains("for research, not diagnosis") && text.contains("The run converged") && !text.contains("Save")
    );
}

#[test]
fn one_tumour_prints_whole_on_two_sheets() {
    let (report, annotations) = of_three_classes(1);
    let Some(mut browser) = Browser::showing(&render_with(&report, &annotations)) else { return };
    for paper in PAPERS {
        let Some(sheets) = sheets(&mut browser, paper) else { return };
        assert_whole(&sheets, "T0");
        assert!(sheets[0].contains("m5") && !sheets[0].contains("R-hat") && sheets[1].contains("20 variants"));
    }
}

#[test]
fn a_cohorts_tumour_prints_by_itself() {
    let (report, annotations) = of_three_classes(30);
    let Some(mut browser) = Browser::showing(&render_with(&report, &annotations)) else { return };
    let Some(whole) = sheets(&mut browser, PAPERS[1]) else { return };
    assert!(whole[0].contains("Cohort"));
    // The test prints in the place of the dialogue.
    browser.run(
        r##"window.print = () => {}; click("#sample-table tbody tr:nth-child(3)"); 
        const { left, top } = all("#print")[0].getBoundingClientRect();
        document.elementFromPoint(left + 5, top + 5).click();"##,
    );
    let own = sheets(&mut browser, PAPERS[1]).unwrap();
    assert_whole(&own, "T2");
    assert!(whole[0].contains("T21 is odd") && ["Cohort", "T21"].iter().all(|words| !own.concat().contains(words)));
    assert_eq!(sheets(&mut browser, PAPERS[1]).unwrap().len(), whole.len());
}
