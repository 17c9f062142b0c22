//! The types of patient side by side, tinted where they depart from the cohort.

use super::svg::{Area, Font, INK, MUTED, Svg, shorten};
use crate::colours::tint;
use crate::number::percent;
use crate::{ProfileLine, TypeHeading, colour_of};

const HEADING: f64 = 42.0;
const ROW: f64 = 29.0;

pub(super) fn draw(types: &[TypeHeading], lines: &[ProfileLine]) -> String {
    let (mut svg, font, small) = (Svg::default(), Font::new(12.0, INK), Font::new(9.5, INK));
    let labels =
        Vec::from_iter(lines.iter().map(|line| format!("{} {}", shorten(&line.column, 28), shorten(&line.label, 24))));
    let cells = |line: &ProfileLine| {
        let texts = line.types.iter().map(|cell| [line.shown(cell.estimate.value), line.range(cell.estimate)]);
        Vec::from_iter(
            [[line.shown(line.cohort), String::new()]]
                .into_iter()
                .chain(texts)
                .map(|own| own.map(|text| shorten(&text, 22))),
        )
    };
    let cells = Vec::from_iter(lines.iter().map(cells));
    let widths = cells.iter().flatten().map(|[value, range]| font.width_of(value).max(small.width_of(range)));
    let (left, pitch) = (
        labels.iter().map(|label| font.width_of(label)).fold(0.0, f64::max) + 12.0,
        widths.fold(56.0, f64::max) + 10.0,
    );
    let middle = |column: usize| left + pitch * (column as f64 + 0.5);

    svg.text((middle(0), 22.0), "Cohort", font.bold().centred());
    for (column, own) in (1..).zip(types) {
        svg.rect(Area::new(middle(column) - 0.5 * pitch + 1.0, 2.0, pitch - 2.0, 5.0), &colour_of(&own.name));
        svg.text(
            (middle(column), 22.0),
            &format!("{}{}", own.name, if own.is_unsure { "*" } else { "" }),
            font.bold().centred(),
        );
        svg.text((middle(column), 35.0), &percent(own.share), Font::new(10.0, MUTED).centred());
    }
    for (row, ((line, label), cells)) in lines.iter().zip(&labels).zip(&cells).enumerate() {
        let top = HEADING + ROW * row as f64;
        svg.text((0.0, top + 18.0), label, font);
        for (column, cell) in (1..).zip(&line.types) {
            svg.rect(
                Area::new(middle(column) - 0.5 * pitch + 1.0, top + 1.0, pitch - 2.0, ROW - 2.0),
                &tint(cell.departure),
            );
        }
        let texts = |part: usize, down: f64| {
            cells.iter().enumerate().map(move |(column, cell)| ((middle(column), top + down), &cell[part]))
        };
        svg.texts(texts(0, 13.5), font.centred());
        svg.texts(texts(1, 24.5), small.centred());
    }
    svg.finish(left + pitch * (types.len() + 1) as f64, HEADING + ROW * lines.len() as f64, "The profile of each type")
}
