//! The page in headless Chromium.

mod chromium;
#[path = "../common/mod.rs"]
mod common;
mod content;
mod navigation;
mod printing;
mod saving;
mod tumours;

use mbn_report::{Annotations, Report, render_with};
use serde_json::Value;

use crate::chromium::Browser;

#[track_caller]
fn check(report: &Report, steps: &str, expected: Value) {
    check_with(report, &Annotations::default(), steps, expected);
}

/// Opens the report, runs `steps` as the body of a function, and checks what they return.
#[track_caller]
fn check_with(report: &Report, annotations: &Annotations, steps: &str, expected: Value) {
    if let Some(mut browser) = Browser::showing(&render_with(report, annotations)) {
        assert_eq!(browser.run(steps), expected);
    }
}
