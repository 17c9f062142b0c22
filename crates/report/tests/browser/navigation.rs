//! The address, Back, scrolling and searching.

use mbn_report::render;
use serde_json::json;

use crate::chromium::Browser;
use crate::common::{AWKWARD, attribution};
use crate::tumours::of_three_classes;
use crate::{check, check_with};

/// The controls, the table and the tumour.
const VIEW: &str = r##"return [all("#search")[0].value, all("#flagged")[0].checked, all("#component")[0].value, texts("#page")[0],
    texts("#sample-table td:first-child"), texts("#sample-name")[0], all("#exposures tbody tr").length];"##;

#[test]
fn a_reload_a_sent_address_and_back_all_give_the_same_view() {
    let mut report = attribution(400, 7);
    report.samples[253].name = format!("T#{AWKWARD}");
    let Some(mut browser) = Browser::showing(&render(&report)) else { return };
    let first = browser.run(VIEW);
    browser.run(
        r##"enter("#search", "t", "input"); click("#flagged"); enter("#component", "1", "change"); click("#sort-total"); click("#sort-total");
        all("#sample-table tbody tr").find((row) => row.textContent.startsWith("T#")).click(); click("#show-all"); click('nav a[href="#cohort"]');"##,
    );
    let (view, address) = (browser.run(VIEW), browser.run("return location.hash;"));
    assert!(view != first && view[3] == "1–10 of 11" && view[5] == report.samples[253].name && view[6] == 7, "{view}");

    browser.reload();
    assert_eq!(browser.run(VIEW), view);
    browser.open("other.html");
    browser.go_back();
    assert_eq!(browser.run(VIEW), view);
    browser.open("other.html");
    browser.open(&format!("report.html{}", address.as_str().unwrap()));
    assert_eq!(browser.run(VIEW), view);
}

#[test]
fn back_returns_to_the_tumour_before() {
    let steps = r##"
        const seen = [];
        for (const row of [2, 3]) click(`#sample-table tbody tr:nth-child(${row})`);
        for (const _ of [1, 2]) seen.push(texts("#sample-name")[0]) && (await back());
        return [...seen, texts("#sample-name")[0]];
    "##;
    check(&attribution(3, 3), steps, json!(["T2", "T1", "T0"]));
}

#[test]
fn an_address_of_a_tumour_that_is_not_there_says_so() {
    let Some(mut browser) = Browser::showing(&render(&attribution(3, 3))) else { return };
    browser.open("other.html");
    browser.open("report.html#sample=T9&sort=nonsense&page=99");
    let seen = browser.run(r##"const box = all("#lost")[0].getBoundingClientRect(); return [texts("#lost, #page"), box.height > 0 && box.top < innerHeight];"##);
    let said = "The address names “T9”, which this report does not have. Below is another view.";
    assert_eq!(seen, json!([["1–3 of 3", said], true]));
}

#[test]
fn the_name_of_a_clicked_tumour_is_in_view() {
    let steps = r##"
        const isSeen = () => {
            const { left, top, bottom } = all("#sample-name")[0].getBoundingClientRect();
            return document.elementFromPoint(left + 5, (top + bottom) / 2)?.id === "sample-name";
        };
        click("#sample-table tbody tr:nth-child(2)");
        const atFirst = isSeen();
        all("#spectrum figure")[2].scrollIntoView();
        return [texts("#sample-name")[0], atFirst, isSeen()];
    "##;
    let (report, annotations) = of_three_classes(12);
    check_with(&report, &annotations, steps, json!(["T1", true, true]));
}

#[test]
fn a_search_finds_the_carriers_of_a_signature_a_cause_or_a_process() {
    let (mut report, mut annotations) = of_three_classes(4);
    report.components[3] = "SBS39".into();
    report.samples[3].flags = vec!["confusable: SBS3 or SBS39".into()];
    annotations.verdicts[0].components.truncate(1);
    (annotations.causes[22], annotations.causes[35]) = ("unknown".into(), "unknown".into());
    // T0 has SBS3 and the process, T1 only SBS3, T2 only the process, and T3 neither.
    for exposure in report.samples[2..].iter_mut().map(|tumour| &mut tumour.exposures[2]) {
        exposure.call = Some(Default::default());
    }
    let steps = r##"
        const found = (text) => enter("#search", text, "input") && texts("#sample-table td:first-child").sort();
        const seen = ["sbs3", "homologous", "defective", "likely:hrd", "SBS13"].map(found);
        return [seen, texts("#page, #filters"), all("#sample")[0].offsetHeight];
    "##;
    let found = json!([["T0", "T1"], ["T0", "T1", "T2"], ["T0", "T1"], ["T0", "T2"], []]);
    let said = ["No tumour matches.", "The search looks for tumours in which SBS13 is called."];
    check_with(&report, &annotations, steps, json!([found, said, 0]));
}
