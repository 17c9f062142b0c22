//! Agreement with ArviZ, on the fixture that `fixtures/generate.py` writes.

use std::collections::HashMap;

use mbn_diagnostics::Summariser;
use serde::Deserialize;

#[derive(Deserialize)]
struct Fixture {
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    name: String,
    chains: Vec<Vec<f64>>,
    expected: HashMap<String, f64>,
}

impl Case {
    fn all() -> Vec<Case> {
        let fixture: Fixture = serde_json::from_str(include_str!("fixtures/arviz.json")).unwrap();
        assert!(!fixture.cases.is_empty());
        fixture.cases
    }

    fn summariser(&self) -> Summariser {
        Summariser::new(self.chains.len(), self.chains[0].len())
    }

    fn check(&self, figure: &str, ours: impl Into<Option<f64>>) {
        let (ours, theirs) = (ours.into().unwrap(), self.expected[figure]);
        assert!((ours - theirs).abs() < 1e-6, "{}: {figure} is {ours}, not {theirs}", self.name);
    }
}

#[test]
fn the_full_summary_agrees() {
    for case in Case::all() {
        let summary = case.summariser().full(&case.chains.concat());
        case.check("mean", summary.mean);
        case.check("sd", summary.sd);
        case.check("hdi_3", summary.hdi_3);
        case.check("hdi_97", summary.hdi_97);
        case.check("mcse_mean", summary.mcse_mean);
        case.check("mcse_sd", summary.mcse_sd);
        case.check("ess_bulk", summary.ess_bulk);
        case.check("ess_tail", summary.ess_tail);
        case.check("rhat", summary.rhat);
    }
}

#[test]
fn the_brief_summary_agrees() {
    for case in Case::all() {
        let draws: Vec<f32> = case.chains.iter().flatten().map(|&draw| draw as f32).collect();
        let marginal = case.summariser().marginal(&draws);
        case.check("mean", marginal.mean);
        case.check("sd", marginal.sd);
        case.check("q025", marginal.q025);
        case.check("q50", marginal.q50);
        case.check("q975", marginal.q975);
        case.check("ess_bulk", marginal.ess_bulk);
        case.check("rhat", marginal.rhat);
    }
}
