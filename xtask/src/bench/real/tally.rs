//! A tool's calls, scored against what is foreign and what was added.

use std::collections::BTreeMap;

use super::processes::Process;
use super::spikes::Spike;
use crate::bench::quantile;

/// The mutations given to each signature that is called in a tumour.
pub type Calls = BTreeMap<String, f64>;

#[derive(Default)]
pub struct Tally {
    calls: Vec<f64>,
    false_calls: Vec<f64>,
    /// For each spike, 1 if it was found.
    found: Vec<f64>,
    spike_errors: Vec<f64>,
    converged: Vec<f64>,
    seconds: f64,
}

impl Tally {
    pub const HEADER: &str =
        "Calls | False calls | Recall | Spike error | Converged | CPU seconds |\n|---|---|---|---|---|---|---|";

    /// `converged` is `None` for a tool that gives point estimates.
    pub fn add_run(&mut self, seconds: f64, converged: Option<bool>) {
        self.seconds += seconds;
        self.converged.extend(converged.map(f64::from));
    }

    pub fn add_tumour(&mut self, cancer_type: &str, mutations: u32, calls: &Calls, spike: Option<&Spike>) {
        let (mut false_calls, mut recovered) = (0.0, 0.0);
        for (process, count) in calls.iter().filter_map(|(signature, count)| Some((Process::of(signature)?, count))) {
            if spike.is_some_and(|spike| spike.process.name == process.name) {
                recovered += count / f64::from(mutations);
            } else if process.is_foreign_to(cancer_type) {
                false_calls += 1.0;
            }
        }
        self.calls.push(calls.len() as f64);
        self.false_calls.push(false_calls);
        if let Some(spike) = spike {
            self.found.push(f64::from(recovered > 0.0));
            self.spike_errors.push((recovered - spike.share).abs() / spike.share);
        }
    }

    /// The median number of calls, four means, and the time. A mean of nothing is an empty cell.
    pub fn row(&self) -> String {
        let mean = |values: &Vec<f64>| match values.len() {
            0 => String::new(),
            size => format!("{:.3}", values.iter().sum::<f64>() / size as f64),
        };
        let means = [&self.false_calls, &self.found, &self.spike_errors, &self.converged].map(mean).join(" | ");
        format!("{} | {means} | {:.1}", quantile(self.calls.clone(), 0.5), self.seconds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_foreign_processes_that_were_not_added_are_false() {
        let calls = Calls::from(
            [("SBS5", 700.0), ("SBS4", 150.0), ("SBS7a", 100.0), ("SBS7b", 50.0)]
                .map(|(name, count)| (name.into(), count)),
        );
        let spike = |signature| Spike { process: Process::of(signature).unwrap(), share: 0.2 };
        let mut tally = Tally::default();
        tally.add_tumour("Liver-HCC", 1000, &calls, Some(&spike("SBS38")));
        tally.add_run(2.0, None);
        assert_eq!(tally.row(), "4 | 0.000 | 1.000 | 0.250 |  | 2.0");
        tally.add_tumour("Prost-AdenoCA", 1000, &calls, Some(&spike("SBS11")));
        tally.add_run(1.0, Some(true));
        assert_eq!(tally.row(), "4 | 1.500 | 0.500 | 0.625 | 1.000 | 3.0");
    }
}
