//! Figures that are saved from the page.

use mbn_report::{render, render_with};
use serde_json::json;

use crate::chromium::Browser;
use crate::common::{AWKWARD, awkward_fit};
use crate::tumours::of_three_classes;

fn words_of(svg: &[u8]) -> String {
    let document = roxmltree::Document::parse(std::str::from_utf8(svg).unwrap()).unwrap();
    Vec::from_iter(document.descendants().filter(|node| node.has_tag_name("text")).filter_map(|node| node.text()))
        .join(" ")
}

#[test]
fn a_saved_figure_has_its_title_legend_and_caption() {
    let (report, annotations) = of_three_classes(3);
    let Some(mut browser) = Browser::showing(&render_with(&report, &annotations)) else { return };
    let (name, svg) = browser.download("#stack .save button");
    assert_eq!(name, "activities-SBS96.svg");
    for words in
        ["Each signature's share of each tumour: SBS96", "SBS12 8.3 %", "shared among the signatures that are called"]
    {
        assert!(words_of(&svg).contains(words), "{words}");
    }
    let (name, png) = browser.download("#spectrum figure:last-child .save button:last-child");
    let width = u32::from_be_bytes(png[16..20].try_into().unwrap());
    assert!(
        name == "T0-ID83.png" && png.starts_with(b"\x89PNG") && width > 3000 && png.len() > 20_000,
        "{name}, {width}"
    );
}

#[test]
fn every_figure_can_be_saved_and_its_text_stays_text() {
    let Some(mut browser) = Browser::showing(&render(&awkward_fit())) else { return };
    let steps = r##"const drawings = all("main svg"); return [drawings.length, drawings.every((own) => own.closest("figure").querySelector(".save"))];"##;
    assert_eq!(browser.run(steps), json!([4, true]));
    let (name, svg) = browser.download(".layer .save button");
    assert!(
        !name.contains(['<', '/', '"']) && words_of(&svg).contains(AWKWARD) && words_of(&svg).contains("provisional"),
        "{name}"
    );
}
