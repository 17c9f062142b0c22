//! Learned components, each in a panel with its likeliest features.

use super::picture;
use super::svg::{Area, Font, INK, MUTED, Svg, shorten};
use crate::number::percent;
use crate::{Card, colour_of};

const COLUMNS: usize = 5;
const PANEL_WIDTH: f64 = 236.0;
const ROW: f64 = 15.0;
const PICTURE_SIZE: f64 = 128.0;

/// A lighter part of an upper component is not listed.
pub(crate) const LIGHTEST_CHILD: f64 = 0.03;

/// The features that stand for a component where it is named elsewhere.
const FEATURES_IN_BRIEF: usize = 3;

/// A few features, unless the component is a picture.
pub(crate) fn in_brief(card: &Card) -> String {
    let worded = card.features.iter().filter(|own| own.picture.is_empty());
    let names = worded.flat_map(|own| {
        // A table of patients has no heaviest feature.
        let distinctive = own.distinctive.iter().filter(|_| own.top.is_empty());
        own.top.iter().map(|feature| &feature.0).chain(distinctive).take(FEATURES_IN_BRIEF).map(String::as_str)
    });
    Vec::from_iter(names).join(", ")
}

/// Such as `L1.3* (4.5 %)`, with a star if it is not robust.
pub(super) fn heading(card: &Card) -> String {
    format!(
        "{}{} ({})",
        shorten(&card.name, 20),
        if card.robust == Some(false) { "*" } else { "" },
        percent(card.share)
    )
}

pub(super) fn draw(cards: &[&Card]) -> String {
    let (mut svg, mut top) = (Svg::default(), 0.0);
    for row in cards.chunks(COLUMNS) {
        let panels =
            row.iter().enumerate().map(|(at, card)| draw_panel(&mut svg, (at as f64 * PANEL_WIDTH, top), card));
        top = panels.fold(top, f64::max) + 12.0;
    }
    svg.finish(PANEL_WIDTH * cards.len().min(COLUMNS) as f64, top, "The likeliest features of each component")
}

/// Returns its bottom.
fn draw_panel(svg: &mut Svg, (left, top): (f64, f64), card: &Card) -> f64 {
    let (colour, mut below) = (colour_of(&card.name), top + 24.0);
    svg.rect(Area::new(left, top + 6.0, 11.0, 11.0), &colour);
    svg.text((left + 16.0, top + 16.0), &heading(card), Font::new(13.0, INK).bold());
    let label = |svg: &mut Svg, top: f64, text: &str| {
        svg.text((left, top + 12.0), &shorten(text, 38), Font::new(10.5, MUTED));
        top + ROW
    };
    for own in &card.features {
        below = if own.block.is_empty() { below } else { label(svg, below, &own.block) };
        if !own.picture.is_empty() {
            below += svg.nest_at((left, below), &picture(&own.picture, PICTURE_SIZE, &card.name)) + 4.0;
        } else if own.top.is_empty() {
            below = own.distinctive.iter().fold(below, |below, text| label(svg, below, text));
        } else {
            below = draw_weights(svg, (left, below), Vec::from_iter(&own.top), &colour);
        }
    }
    let children = Vec::from_iter(card.children.iter().filter(|child| child.1 >= LIGHTEST_CHILD));
    if !children.is_empty() {
        below = label(svg, below, "Made of");
    }
    draw_weights(svg, (left, below), children, &colour)
}

/// Each name over a bar as long as its weight. Returns their bottom.
fn draw_weights(svg: &mut Svg, (left, top): (f64, f64), weights: Vec<&(String, f64)>, colour: &str) -> f64 {
    let (width, heaviest) = (PANEL_WIDTH - 20.0, weights.iter().map(|own| own.1).fold(f64::MIN_POSITIVE, f64::max));
    let rows = || weights.iter().enumerate().map(|(row, (name, weight))| (top + ROW * row as f64, name, *weight));
    for (y, _, weight) in rows().filter(|row| row.2.is_finite()) {
        let right = left + width * (weight / heaviest).clamp(0.0, 1.0);
        svg.band([(left, y + 1.0), (right, y + 1.0), (right, y + ROW), (left, y + ROW)], colour);
    }
    svg.texts(rows().map(|(y, name, _)| ((left + 3.0, y + 12.0), shorten(name, 27))), Font::new(11.0, INK));
    svg.texts(
        rows().map(|(y, _, weight)| ((left + width - 3.0, y + 12.0), percent(weight))),
        Font::new(10.0, MUTED).ending(),
    );
    top + ROW * weights.len() as f64
}
