//! Solutions for which the tool's measures are undefined, and solutions that are malformed.

use std::io::ErrorKind;

use mbn_sigprofiler::{Solution, assignment_solution};

/// An empty sample, and one with a mutation on a channel that its only signature never hits.
fn with_awkward_solution(test: impl FnOnce(Solution)) {
    test(Solution {
        samples: &["empty".into(), "stray".into()],
        channels: &["A".into(), "B".into()],
        signatures: &["only A".into(), "flat".into()],
        weights: &[1.0, 0.0, 0.5, 0.5],
        counts: &[0, 0, 4, 3],
        activities: &[0, 0, 7, 0],
    });
}

fn rows(solution: &Solution, name: &str) -> Vec<String> {
    let file = assignment_solution(solution).into_iter().find(|file| file.path.ends_with(name)).unwrap();
    let mut text = Vec::new();
    file.write(&mut text).unwrap();
    String::from_utf8(text).unwrap().lines().skip(1).map(|line| line.replace('\t', " ")).collect()
}

#[test]
fn an_empty_sample_has_no_rows_and_a_channel_without_a_fit_has_empty_cells() {
    with_awkward_solution(|solution| {
        let wanted = ["stray A 1.0 0.0", "stray B  "];
        assert_eq!(rows(&solution, "Assignment_Solution_Activities.txt"), ["stray 7 0"]);
        assert_eq!(rows(&solution, "Decomposed_MutationType_Probabilities.txt"), wanted);
    });
}

#[test]
fn statistics_are_always_numbers() {
    with_awkward_solution(|solution| {
        let wanted = ["stray 7 0.8 6.0 85.714% 4.243 84.86% 1000.0 1.0"];
        assert_eq!(rows(&solution, "Assignment_Solution_Samples_Stats.txt"), wanted);
    });
}

#[test]
fn a_malformed_solution_is_refused_before_anything_is_written() {
    with_awkward_solution(|good| {
        for bad in [
            Solution { counts: &[1], ..good },
            Solution { activities: &[], ..good },
            Solution { channels: &[], ..good },
            Solution { weights: &[1.0, 0.0, f64::NAN, 0.5], ..good },
        ] {
            for file in assignment_solution(&bad) {
                let mut text = Vec::new();
                assert_eq!(file.write(&mut text).unwrap_err().kind(), ErrorKind::InvalidInput);
                assert!(text.is_empty());
            }
        }
    });
}

#[test]
fn a_full_disk_is_not_hidden_by_the_buffer() {
    with_awkward_solution(|solution| {
        for file in assignment_solution(&solution) {
            assert_eq!(file.write([0; 4].as_mut_slice()).unwrap_err().kind(), ErrorKind::WriteZero);
        }
    });
}
