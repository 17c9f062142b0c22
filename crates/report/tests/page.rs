//! The page as a file. `browser/` tests what its script does.

mod common;

use common::{attribution, awkward_fit};
use mbn_report::{
    Annotations, Convergence, Layer, LearnedComponent, MOST_SPECTRUM_FEATURES, Report, render, render_with,
};

#[test]
fn convergence_comes_first() {
    let page = render(&awkward_fit());
    assert!(page.find("did not converge").unwrap() < page.find("<section").unwrap());
    assert!(render(&attribution(1, 2)).contains("Its 4 independent chains give the same answer"));
}

#[test]
fn the_verdict_has_one_rhat_and_one_limit() {
    let convergence = Convergence {
        max_rhat: Some(1.5),
        worst_quantity: "c".into(),
        rhat_limit: Some(1.01),
        ..Convergence::default()
    };
    let page = render(&Report { convergence, ..attribution(1, 2) });
    assert!(page.contains("<p>The chains disagree on c: its R-hat is 1.500, and up to 1.01 passes.</p>"));
    assert!(page.find("did not converge").unwrap() < page.find("<section").unwrap(), "even before one tumour's answer");
}

#[test]
fn an_empty_report_has_no_sections_and_claims_nothing() {
    let page = render(&Report::default());
    assert!(page.contains("too short to tell"));
    assert!(!page.contains("<section") && !page.contains("<script"));
}

#[test]
fn nothing_refers_to_another_file() {
    let page = render(&awkward_fit()).replace("http://www.w3.org/2000/svg", "");
    for reference in ["http:", "https:", "src=", "url(", "@import"] {
        assert!(!page.contains(reference), "{reference}");
    }
}

#[test]
fn text_never_becomes_markup() {
    let page = render(&awkward_fit());
    assert!(!page.contains("<b>") && !page.contains("<!--"));
    assert_eq!(page.matches("</script>").count(), 2);
}

#[test]
fn a_large_cohort_makes_a_modest_file() {
    assert!(render(&attribution(5000, 86)).len() < 3_500_000);
}

#[test]
fn thousands_of_features_are_not_embedded() {
    let mut report = attribution(1, 2);
    let features = MOST_SPECTRUM_FEATURES + 1;
    report.features = vec!["word".into(); features];
    report.weights = vec![vec![0.0; features]; 2];
    report.samples[0].counts = vec![1; features];
    assert!(render(&report).contains(r#""spectra":null"#));
}

#[test]
fn robust_components_come_first_and_the_others_are_folded() {
    let component = |name: &str, robust| LearnedComponent {
        name: name.into(),
        robust: Some(robust),
        ..LearnedComponent::default()
    };
    let components = vec![component("Shaky", false), component("Sound", true)];
    let page = render(&Report { layers: vec![Layer { components, ..Layer::default() }], ..Report::default() });
    assert!(["Sound", "<details", "Shaky"].map(|text| page.find(text).unwrap()).is_sorted());
}

#[test]
fn only_an_attribution_warns_about_diagnosis_and_causes() {
    let mut annotations = Annotations::default();
    annotations.causes = vec!["unknown".into(); 2];
    let (attributed, fitted) = (render_with(&attribution(2, 2), &annotations), render(&awkward_fit()));
    for warning in ["for research, not diagnosis", "Causes are proposed"] {
        assert!(attributed.contains(warning) && !fitted.contains(warning), "{warning}");
    }
}

#[test]
fn spectra_that_are_unchanged_or_unusable_are_not_called_adapted() {
    let (report, mut annotations) = (attribution(1, 2), Annotations::default());
    let cases =
        [(report.weights[0].clone(), false), (vec![0.0; 96], false), (vec![0.5; 2], false), (vec![0.01; 96], true)];
    for (spectrum, is_adapted) in cases {
        annotations.catalogue = vec![spectrum];
        assert_eq!(render_with(&report, &annotations).contains("Adapted spectra"), is_adapted);
    }
}
