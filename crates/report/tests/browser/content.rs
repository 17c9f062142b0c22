//! What the page says and draws.

use mbn_report::{Annotations, Call, Exposure, Report, Sample, colour_of};
use serde_json::json;

use crate::common::{AWKWARD, attribution, awkward_fit};
use crate::tumours::of_three_classes;
use crate::{check, check_with};

#[test]
fn a_large_cohort_can_be_paged_sorted_searched_and_read() {
    let steps = r##"
        const firstName = () => texts("#sample-table td")[0];
        const seen = {};
        click("#next");
        seen.page = texts("#page")[0];
        click("#sort-total");
        seen.largest = firstName();
        click("#sort-total");
        seen.smallest = firstName();
        click("#flagged");
        seen.flagged = texts("#page")[0];
        click("#flagged");
        enter("#component", "5", "change");
        seen.carriers = [texts("#page")[0], firstName()];
        enter("#component", "", "change");
        enter("#search", "no such tumour", "input");
        seen.none = texts("#page")[0];
        enter("#search", "t4304", "input");
        seen.chosen = texts("#sample-name, #sample-facts");
        seen.exposure = texts("#exposures tbody tr:first-child td");
        seen.channel = texts(".channel title")[16];
        click("#show-all");
        seen.listed = all("#exposures tbody tr").length;
        return seen;
    "##;
    let expected = json!({
        "page": "11–20 of 5,000",
        "largest": "T4999",
        "smallest": "T0",
        "flagged": "1–10 of 500",
        "carriers": ["1–10 of 118", "T5"],
        "none": "No tumour matches.",
        "chosen": ["T4304", "4,132,800 substitutions, cosine similarity of observed and fitted 1.000."],
        "exposure": ["SBS4", "", "75.0 %", "70.0 to 85.1 %", "0.987", "confident", "3,099,600"],
        "channel": "A[C>G]A: 3,099,600 observed, 3099600.0 fitted",
        "listed": 86,
    });
    check(&attribution(5000, 86), steps, expected);
}

#[test]
fn the_stack_is_painted_and_opens_the_tumour_that_is_clicked() {
    let steps = r##"
        all("#stack")[0].scrollIntoView();
        const { left, top, width } = all("#stack svg")[0].getBoundingClientRect();
        const at = (x, y) => ({ clientX: left + (x * width) / 1200, clientY: top + (y * width) / 1200, bubbles: true });
        const under = ({ clientX, clientY }) => document.elementFromPoint(clientX, clientY);
        const colours = [at(90, 300), at(90, 110)].map((point) => under(point).getAttribute("fill"));
        under(at(150, 300)).dispatchEvent(new MouseEvent("click", at(150, 300)));
        return [colours, texts(".chosen button, #sample-name")];
    "##;
    check(&attribution(3, 3), steps, json!([[colour_of("SBS0"), colour_of("SBS1")], ["T1", "T1"]]));
}

#[test]
fn awkward_names_are_shown_as_written_and_a_fit_has_no_calls() {
    let steps = r##"
        const places = ["title", "h1", "dd", "#remarks li", "#sample-name", "#sample-table td",
            ".flag", "#exposures td", "#parameters td", ".layer h2"];
        const foreign = /tumour|signature|mutation|present/i.exec(all("main")[0].innerText);
        return [places.map((place) => texts(place)[0].replace(/\.$/, "")), all("b").length, foreign];
    "##;
    check(&awkward_fit(), steps, json!([vec![AWKWARD; 10], 0, null]));
}

#[test]
fn a_sample_with_nothing_in_it_breaks_nothing() {
    let mut report = attribution(2, 2);
    report.samples.push(Sample { name: "empty".into(), ..Sample::default() });
    let steps = r##"
        enter("#search", "empty", "input");
        return [texts("#sample-table td").slice(0, 3), /NaN|undefined/.test(all("main")[0].innerHTML)];
    "##;
    check(&report, steps, json!([["empty", "0", "–"], false]));
}

/// One tumour of a cohort, with a share and a probability for each signature.
fn tumour_with(signatures: &[(f32, f32)]) -> Report {
    let mut report = Report { samples_left_out: 1, ..attribution(1, signatures.len()) };
    let exposure = |&(mean, p_present): &(f32, f32)| {
        let call = Call { p_present, present: p_present > 0.5, count: (960.0 * mean) as u64 };
        Exposure { mean, low: 0.0, high: mean, call: Some(call) }
    };
    report.samples[0].exposures = signatures.iter().map(exposure).collect();
    report
}

fn with_causes(causes: &[&str]) -> Annotations {
    let mut annotations = Annotations::default();
    annotations.causes = causes.iter().map(|&cause| cause.into()).collect();
    annotations
}

#[test]
fn a_tumour_leads_with_its_causes_and_keeps_possible_calls_apart() {
    let report = tumour_with(&[(0.25, 1.0), (0.3, 1.0), (0.15, 0.95), (0.27, 0.9499), (0.03, 0.2)]);
    let annotations = with_causes(&["sunlight", "unknown", "sunlight", AWKWARD, "smoke"]);
    let steps = r##"
        return [texts("#finding p"), texts("#exposures .call"), texts("#exposures .cause"),
            texts("#signature-table tbody tr:nth-child(2) td"), all("#signature-table tbody tr").length, all("b").length];
    "##;
    let expected = json!([
        [format!(
            "Of its 960 substitutions, confident calls attribute 40 % to sunlight (SBS0, SBS2) and 30 % to unknown causes (SBS1). \
             Possible calls, which are less sure, attribute 27 % to {AWKWARD} (SBS3)."
        )],
        ["confident", "confident", "confident", "possible", "not called"],
        ["unknown", "sunlight", "sunlight", AWKWARD, "smoke"],
        ["SBS3", AWKWARD, "0", "1", "27.8 %"],
        4,
        0,
    ]);
    check_with(&report, &annotations, steps, expected);
}

#[test]
fn many_unsure_calls_without_causes_make_a_short_finding() {
    let report = tumour_with(&[0.4, 0.2, 0.15, 0.1, 0.09, 0.06].map(|share| (share, 0.6)));
    let expected = json!([
        "Of its 960 substitutions, none is attributed with confidence. Possible calls, which are less sure, attribute 40 % to SBS0, \
         20 % to SBS1, 15 % to SBS2, 10 % to SBS3 and 15 % to 2 other signatures.",
    ]);
    check(&report, r##"return texts("#finding p");"##, expected);
}

#[test]
fn called_signatures_that_were_adapted_are_drawn_and_flagged_if_far() {
    let mut report = tumour_with(&[(0.3, 1.0), (0.3, 1.0), (0.4, 1.0), (0.0, 0.1)]);
    let mut annotations = with_causes(&["smoke", AWKWARD, "sunlight", "unknown"]);
    annotations.catalogue = report.weights.clone();
    for (signature, kept) in [(0, 0.9), (1, 0.6), (3, 0.5)] {
        (report.weights[signature][signature], report.weights[signature][95]) = (kept, 1.0 - kept);
    }
    let steps = r##"
        return [texts("#adapted summary"), texts("#adapted .channel title")[1],
            all("#signature-table .flag, #exposures .flag").length, all("b").length];
    "##;
    let expected = json!([
        [format!("SBS1 ({AWKWARD}): cosine 0.832 far from the catalogue"), "SBS0 (smoke): cosine 0.993"],
        "A[C>A]C: 60.0 % adapted, 100.0 % in the catalogue",
        2,
        0,
    ]);
    check_with(&report, &annotations, steps, expected);
}

#[test]
fn a_tumour_shows_its_classes_together_and_the_cohort_one_at_a_time() {
    let steps = r##"
        const main = () => texts("#sample-table tr:first-child .share")[0];
        const first = main();
        enter("#block", "1", "change");
        return [first, main(), all("#spectrum svg").map((figure) => figure.querySelectorAll(".channel").length),
            texts("#exposures .block")[1], texts("#finding p")[1].slice(0, 57), texts("#process-table tr:last-child td")];
    "##;
    let (report, annotations) = of_three_classes(3);
    let (heading, sentence) =
        ("DBS78: shares of 60 doublets", "DBS78. Of its 60 doublets, confident calls attribute 20 %");
    let process = ["homologous recombination", "2", "0", "1", "SBS3, DBS3, ID3"];
    check_with(
        &report,
        &annotations,
        steps,
        json!(["SBS1 8 %", "DBS1 20 %", [96, 30, 50], heading, sentence, process]),
    );
}

#[test]
fn one_tumour_opens_with_the_verdict_on_each_process_and_then_its_spectrum() {
    let (mut report, mut annotations) = of_three_classes(1);
    report.samples[0].exposures[22].call = Some(Call { p_present: 0.6, present: true, count: 12 });
    annotations.verdicts.truncate(4);
    let steps = r##"
        const tops = ["h1", "#answer", "#spectrum", "#exposures", "#verdict"].map((selector) => all(selector)[0].getBoundingClientRect().top);
        return [texts("h1"), all("#answer tbody tr").map((row) => [...row.cells].map((cell) => cell.innerText)),
            tops.every((top, at) => at === 0 || top > tops[at - 1]), tops[2] < innerHeight, all("#cohort, #samples").length];
    "##;
    let rows = json!([
        ["Likely", "homologous recombination", "90 %", "12.5 % (10.0 to 15.0 %)", "SBS3, DBS3 (possible), ID3"],
        ["Cannot tell\nthe evidence is mixed", "APOBEC", "90 %", "12.5 % (10.0 to 15.0 %)", "SBS2"],
        ["Too few mutations to tell", "tobacco"],
        ["Unlikely", "sunlight"],
    ]);
    check_with(&report, &annotations, steps, json!([["T0"], rows, true, true, 0]));
}

#[test]
fn shares_are_rounded_once_and_the_cohorts_are_those_of_its_table() {
    let (report, mut annotations) = (tumour_with(&[(0.124_996, 1.0), (0.875_004, 1.0)]), Annotations::default());
    annotations.cohort_shares = vec![0.009_649, 0.5];
    let steps =
        r##"return [texts("#sample-table .share"), texts("#legend small"), texts("#signature-table td:last-child")];"##;
    check_with(
        &report,
        &annotations,
        steps,
        json!([["SBS1 88 %", "SBS0 12 %"], ["50.0 %", "1.0 %"], ["50.0 %", "1.0 %"]]),
    );
}

#[test]
fn a_flag_is_explained_where_it_is_pointed_at_and_on_its_tumours_page() {
    let mut annotations = Annotations::default();
    annotations.flag_meanings = vec![("poor fit".into(), AWKWARD.into())];
    let steps = r##"
        click("#flagged");
        return [all("#sample-table .flag")[0].title, texts("#table-flags p, #sample-flags p"), all("b").length];
    "##;
    check_with(&attribution(5, 3), &annotations, steps, json!([AWKWARD, vec![format!("poor fit{AWKWARD}"); 2], 0]));
}

#[test]
fn the_cohort_can_be_grouped_and_sorted_by_any_column_of_its_sheet() {
    let mut annotations = Annotations::default();
    let columns = [(AWKWARD, ["b", "", AWKWARD, "b"]), ("age", ["9,5", "70", "", "-1"])];
    annotations.metadata = columns.map(|(name, cells)| (name.into(), cells.map(String::from).into())).into();
    let steps = r##"
        const cells = (column) => texts(`#sample-table td:nth-child(${column})`);
        enter("#group", "0", "change");
        click("#sort-total");
        const seen = { heading: texts("#sort-group")[0], groups: cells(2), totals: cells(3) };
        enter("#group", "1", "change");
        seen.ages = cells(2);
        click("#sort-group");
        enter("#group", "", "change");
        return { ...seen, gone: all("#sort-group").length };
    "##;
    let (groups, totals) = ([AWKWARD, "b", "b", ""], ["2,880", "3,840", "960", "1,920"]);
    let expected =
        json!({ "heading": AWKWARD, "groups": groups, "totals": totals, "ages": ["-1", "9,5", "70", ""], "gone": 0 });
    check_with(&attribution(4, 3), &annotations, steps, expected);
}
