//! The spectra of a catalogue's signatures, as they were fitted.

use super::bars::Bars;
use super::svg::{Area, Font, INK, MUTED, Svg, shorten};
use crate::cohort::Cohort;
use crate::number::percent;
use crate::{Block, Interval};

const PANEL_WIDTH: f64 = 610.0;
const BARS_HEIGHT: f64 = 100.0;

/// A panel for each of the `components`, in two columns.
pub(super) fn draw(cohort: &Cohort, block: &Block, components: &[usize]) -> String {
    let (mut svg, mut top, features) = (Svg::default(), 0.0, || block.features.clone());
    for row in components.chunks(2) {
        let mut bottom = top;
        for (column, &component) in row.iter().enumerate() {
            let (left, name, font) =
                (column as f64 * PANEL_WIDTH, shorten(&cohort.marked(component), 24), Font::new(14.0, INK).bold());
            let cause = cohort.causes().map_or(String::new(), |causes| format!(" · {}", causes[component]));
            let facts = format!("{} of the cohort{cause}", percent(cohort.shares[component]));
            svg.rect(Area::new(left + 2.0, top + 7.0, 11.0, 11.0), &cohort.colours[component]);
            svg.text((left + 18.0, top + 18.0), &name, font);
            svg.text((left + 30.0 + font.width_of(&name), top + 18.0), &shorten(&facts, 76), Font::new(11.0, MUTED));
            let weights =
                Vec::from_iter(cohort.report.weights[component][features()].iter().copied().map(Interval::from));
            let listed = cohort.adapted(component).map_or(&[][..], |(listed, _)| &listed[features()]);
            let bars = Bars::new(&cohort.report.features[features()], &weights, &[]).with_rings(listed);
            bottom = bars
                .draw_whole(&mut svg, Area::new(left + 44.0, top + 44.0, PANEL_WIDTH - 60.0, BARS_HEIGHT))
                .max(bottom);
        }
        top = bottom + 6.0;
    }
    svg.finish(PANEL_WIDTH * components.len().min(2) as f64, top, "The spectrum of each signature")
}
