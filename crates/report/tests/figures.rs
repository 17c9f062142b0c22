//! Figures are well-formed, keep text as text, and survive any numbers.

use mbn_report::figures::{
    Axis, Figures, ImageLayer, Plot, Point, Series, Style, Trace, digit_hierarchy, groups_by, meta_signatures, plot,
    traces,
};
use mbn_report::{
    Annotations, Card, CardFeatures, Exposure, Interval, Layer, LearnedComponent, ProfileCell, ProfileLine, Profiles,
    Report, Sample, TypeHeading, Unit,
};
use roxmltree::Document;

fn every_figure(text: &str, values: &[f64]) -> Vec<String> {
    let intervals: Vec<Interval> =
        values.iter().map(|&value| Interval { value, low: value / 2.0, high: value * 2.0 }).collect();
    let component = LearnedComponent {
        name: text.into(),
        loading: values.first().copied().unwrap_or_default(),
        weights: intervals.clone(),
        members: vec![0, 99],
        spectrum: intervals.clone(),
        ..LearnedComponent::default()
    };
    let layer = Layer {
        title: text.into(),
        units: vec![text.into(); 2],
        features: vec!["A[C>T]G".into(); 3],
        components: vec![component],
    };
    let images = ImageLayer { label: text.into(), images: vec![values.to_vec(); 2], weights: vec![values.to_vec(); 3] };
    let trace = Trace { name: text.into(), chains: vec![values.to_vec(), Vec::new()], ..Trace::default() };
    let points = intervals.iter().map(|&at| Point { x: at, y: at, label: text.into() }).collect();
    let series = Series { name: text.into(), style: Style::PointsAndLine, points };
    let chart = |log, categories| {
        let x = Axis { label: text.into(), log, categories };
        plot(&Plot { title: text.into(), y: x.clone(), x, series: vec![series.clone()], diagonal: log })
    };
    vec![
        meta_signatures(&layer),
        digit_hierarchy(text, &[images.clone(), images]),
        traces(&[trace], 0),
        chart(false, Vec::new()),
        chart(true, Vec::new()),
        chart(false, vec![text.into()]),
    ]
}

#[test]
fn text_stays_text() {
    for figure in every_figure("<b>\"é'&\u{1}腫", &[0.2, 0.8]) {
        let document = Document::parse(&figure).unwrap();
        assert!(document.descendants().any(|node| node.text() == Some("<b>\"é'& 腫")));
        assert!(!document.descendants().any(|node| node.has_tag_name("b")));
    }
}

#[test]
fn no_numbers_spoil_a_figure() {
    let extremes = [0.0, -1.0, 1.0, 1.0 + 1e-15, 5e-324, 1e-300, 1e299, f64::MAX, f64::MIN, f64::INFINITY, f64::NAN];
    let pairs = extremes.iter().flat_map(|&a| extremes.map(|b| vec![a, b]));
    for values in pairs.chain([Vec::new()]) {
        for figure in every_figure("x", &values) {
            Document::parse(&figure).unwrap();
            assert!(!figure.contains("NaN") && !figure.contains("inf"), "{values:?}");
        }
    }
}

#[test]
fn equal_values_lie_on_the_diagonal_and_a_log_axis_spaces_ratios_evenly() {
    let figure = &every_figure("", &[1.0, 10.0, 100.0])[4];
    let document = Document::parse(figure).unwrap();
    let dots = document.descendants().filter(|node| node.has_tag_name("circle"));
    let centre = |dot: roxmltree::Node| ["cx", "cy"].map(|name| dot.attribute(name).unwrap().parse::<f64>().unwrap());
    let [a, b, c] = dots.map(centre).collect::<Vec<_>>()[..] else { panic!("not three dots") };
    let step = b[0] - a[0];
    assert!(step > 50.0);
    for other_step in [c[0] - b[0], a[1] - b[1], b[1] - c[1]] {
        assert!((other_step - step).abs() < 0.2);
    }
}

/// A run with every kind of figure, in which every name is `text` and every number one of the `values`.
fn figures_of_a_run(text: &str, values: &[f64]) -> Vec<String> {
    let value = |at: usize| values[at % values.len()];
    let interval = Interval { value: value(0), low: value(1), high: value(0) };
    let exposures =
        vec![Exposure { mean: value(0) as f32, low: value(1) as f32, high: value(0) as f32, call: None }; 2];
    let sample = Sample { name: text.into(), total: 3, flags: vec![text.into()], counts: vec![3, 0], exposures };
    let report = Report {
        features: vec![text.into(); 2],
        components: vec![text.into(), "L1.1".into()],
        weights: vec![vec![value(0), value(1)]; 2],
        samples: vec![sample.clone(), Sample::default(), sample],
        ..Report::default()
    };
    let (mut annotations, mut features, mut profiles) =
        (Annotations::default(), CardFeatures::default(), Profiles::default());
    features.top = vec![(text.into(), value(0)), (text.into(), value(1))];
    for (layer, name, parent) in [(1, "L1.1", Some(text)), (2, text, None)] {
        let mut card = Card::default();
        (card.layer, card.name, card.parent, card.in_use) = (layer, name.into(), parent.map(String::from), true);
        (card.share, card.features, card.children) =
            (value(0), vec![features.clone()], vec![("L1.1".into(), value(1))]);
        annotations.cards.push(card);
    }
    profiles.types = vec![TypeHeading { name: text.into(), share: value(0), is_unsure: false }];
    let types = vec![ProfileCell { estimate: interval, departure: value(1) }];
    profiles.lines =
        vec![ProfileLine { column: text.into(), label: text.into(), unit: Unit::Share, cohort: value(0), types }];
    annotations.profiles = Some(profiles);
    let (figures, groups) = (Figures::new(&report, &annotations), groups_by(&[text.into(), String::new(), "b".into()]));
    let all =
        figures.of_cohort(Some((text, &groups))).into_iter().chain([0, 1].map(|sample| figures.of_sample(sample)));
    all.map(|figure| figure.svg()).collect()
}

#[test]
fn a_runs_figures_keep_text_as_text_and_survive_any_numbers() {
    let figures = figures_of_a_run("<b>&\u{1}", &[0.4, 0.1]);
    assert_eq!(figures.len(), 8);
    for figure in &figures[..7] {
        let document = Document::parse(figure).unwrap();
        assert!(document.descendants().any(|node| node.text().is_some_and(|text| text.contains("<b>&"))));
        assert!(!document.descendants().any(|node| node.has_tag_name("b")));
    }
    let extremes = [0.0, -1.0, 1.0, 1e-300, 1e299, f64::INFINITY, f64::NAN];
    for values in extremes.iter().flat_map(|&a| extremes.map(|b| [a, b])) {
        for figure in figures_of_a_run("x", &values) {
            assert!(
                Document::parse(&figure).is_ok() && !figure.contains("NaN") && !figure.contains("inf"),
                "{values:?}: {figure}"
            );
        }
    }
}
