//! The page in headless Chromium. Without one on the PATH these tests say that they are skipped,
//! or fail if `MBN_REQUIRE_BROWSER` is set.

mod common;

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use common::{AWKWARD, attribution, awkward_fit};
use mbn_report::{Report, Sample, render};
use serde_json::{Value, json};

/// Runs before the page's own script, to catch its errors and anything that it tries to load.
const WATCH: &str = r#"<script>
const problems = [];
addEventListener("error", (event) => problems.push(event.message));
addEventListener("securitypolicyviolation", (event) => problems.push(event.blockedURI));
const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).map((node) => node.textContent);
const click = (selector) => all(selector)[0].click();
const enter = (selector, value, event) => Object.assign(all(selector)[0], { value }).dispatchEvent(new Event(event));
</script>"#;

fn find_browser() -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let names = ["chromium", "chromium-browser", "google-chrome"];
    let mut candidates = env::split_paths(&path).flat_map(|folder| names.map(|name| folder.join(name)));
    let browser = candidates.find(|candidate| candidate.is_file());
    if browser.is_none() {
        assert!(env::var_os("MBN_REQUIRE_BROWSER").is_none(), "chromium is not on the PATH");
        // Written directly, as the test harness would swallow `eprintln!`.
        std::io::stderr().write_all(b"skipped: chromium is not on the PATH\n").unwrap();
    }
    browser
}

fn is_root() -> bool {
    Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout == b"0\n")
}

/// Opens the report, runs `steps` as the body of a function, and checks what they return.
#[track_caller]
fn check(report: &Report, steps: &str, expected: Value) {
    let Some(browser) = find_browser() else {
        return;
    };
    let probe = format!(
        r#"<script>addEventListener("load", () => {{
            let result;
            try {{ result = (() => {{ {steps} }})(); }} catch (error) {{ problems.push(error.stack); }}
            const bytes = new TextEncoder().encode(JSON.stringify({{ result, problems }}));
            document.documentElement.textContent = `@@[${{bytes}}]@@`;
        }});</script></body>"#
    );
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("report.html");
    let html = render(report).replacen("<body>", &format!("<body>{WATCH}"), 1);
    fs::write(&page, html.replacen("</body>", &probe, 1)).unwrap();

    let output = Command::new(browser)
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(["--window-size=1300,900", "--dump-dom"])
        .args(is_root().then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(&page)
        .output()
        .unwrap();
    let dom = String::from_utf8_lossy(&output.stdout);
    let bytes = dom.split("@@").nth(1).and_then(|list| serde_json::from_str::<Vec<u8>>(list).ok());
    let bytes = bytes.unwrap_or_else(|| panic!("no result: {}", String::from_utf8_lossy(&output.stderr)));
    let found: Value = serde_json::from_slice(&bytes).unwrap();
    assert_eq!(found, json!({ "result": expected, "problems": [] }));
}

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
        "none": "No tumour matches",
        "chosen": ["T4304", "4,132,800 mutations, cosine similarity of observed and fitted 1.000. "],
        "exposure": ["SBS4", "", "75.0 %", "70.0 to 85.1 %", "0.987", "present", "3,099,600"],
        "channel": "A[C>G]A: 3,099,600 observed, 3099600.0 fitted",
        "listed": 86,
    });
    check(&attribution(5000, 86), steps, expected);
}

#[test]
fn the_stack_is_painted_and_opens_the_tumour_that_is_clicked() {
    let steps = r##"
        const canvas = all("#stack")[0];
        const [red, green, blue] = canvas.getContext("2d").getImageData(90, 300, 1, 1).data;
        canvas.dispatchEvent(new MouseEvent("click", { clientX: canvas.getBoundingClientRect().left + 150 }));
        const swatch = all("#legend .swatch")[0].style.backgroundColor;
        return [swatch === `rgb(${red}, ${green}, ${blue})`, texts("#sample-name, .chosen button")];
    "##;
    check(&attribution(3, 3), steps, json!([true, ["T1", "T1"]]));
}

#[test]
fn awkward_names_are_shown_as_written_and_a_fit_has_no_calls() {
    let steps = r##"
        const places = ["title", "h1", "dd", "#notices li", "#sample-name", "#sample-table td",
            ".flag", "#exposures td", "#parameters td", ".layer h2"];
        const foreign = /tumour|signature|mutation|present/i.exec(all("main")[0].innerText);
        return [places.map((place) => texts(place)[0]), all("b").length, foreign];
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
