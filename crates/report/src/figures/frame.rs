//! Axes, grid and legend around a chart.

use super::scale::Scale;
use super::svg::{Area, Font, GRID, INK, MUTED, Position, Svg, series_colour, shorten};

const TICK_SIZE: f64 = 11.0;
const LONGEST_LABEL: usize = 40;
const LEGEND_ROW: f64 = 18.0;

/// The area in which data is drawn, with its two scales.
pub(super) struct Frame {
    pub(super) area: Area,
    pub(super) x: Scale,
    pub(super) y: Scale,
}

impl Frame {
    pub(super) fn place(&self, x: f64, y: f64) -> Option<Position> {
        Some((self.across(x)?, self.up(y)?))
    }

    fn across(&self, x: f64) -> Option<f64> {
        Some(self.area.left + self.x.share(x)? * self.area.width)
    }

    pub(super) fn up(&self, y: f64) -> Option<f64> {
        Some(self.area.bottom() - self.y.share(y)? * self.area.height)
    }

    pub(super) fn draw(&self, svg: &mut Svg, x_label: &str) {
        let area = self.area;
        draw_value_axis(svg, area, &self.y);
        svg.lines([[(area.left, area.top), (area.left, area.bottom())]], MUTED, 1.0, 1.0);

        let ticks = self.x.ticks.iter();
        let ticks = ticks.filter_map(|(value, label)| Some((self.across(*value)?, shorten(label, LONGEST_LABEL))));
        let marks = ticks.clone().map(|(x, _)| [(x, area.bottom()), (x, area.bottom() + 4.0)]);
        svg.lines(marks, MUTED, 1.0, 1.0);
        let font = Font::new(TICK_SIZE, MUTED);
        if is_crowded(&self.x, area.width) {
            svg.texts(ticks.map(|(x, label)| ((x + 4.0, area.bottom() + 8.0), label)), font.upright().ending());
        } else {
            svg.texts(ticks.map(|(x, label)| ((x, area.bottom() + 17.0), label)), font.centred());
        }
        let below = area.bottom() + room_below(&self.x, area.width) - 10.0;
        svg.text((area.left + area.width / 2.0, below), x_label, Font::new(12.0, INK).centred());
    }
}

/// Horizontal grid lines with their values, and the base line.
pub(super) fn draw_value_axis(svg: &mut Svg, area: Area, scale: &Scale) {
    let height_of = |value| Some(area.bottom() - scale.share(value)? * area.height);
    let ticks = scale.ticks.iter().filter_map(|(value, label)| Some((height_of(*value)?, label)));
    let rule = |y| [(area.left, y), (area.right(), y)];
    svg.lines(ticks.clone().map(|(y, _)| rule(y)), GRID, 1.0, 1.0);
    svg.lines([rule(area.bottom())], MUTED, 1.0, 1.0);
    let labels = ticks.map(|(y, label)| ((area.left - 6.0, y + 4.0), shorten(label, LONGEST_LABEL)));
    svg.texts(labels, Font::new(TICK_SIZE, MUTED).ending());
}

pub(super) fn widest_tick(scale: &Scale) -> f64 {
    let width = |label| Font::new(TICK_SIZE, MUTED).width_of(&shorten(label, LONGEST_LABEL));
    scale.ticks.iter().map(|(_, label)| width(label)).fold(0.0, f64::max)
}

fn is_crowded(scale: &Scale, width: f64) -> bool {
    widest_tick(scale) * scale.ticks.len() as f64 > width
}

/// The height that a horizontal axis takes up, with its label.
pub(super) fn room_below(scale: &Scale, width: f64) -> f64 {
    if is_crowded(scale, width) { widest_tick(scale) + 36.0 } else { 46.0 }
}

/// Lists the series that have names in rows across `area`, and gives the height that it used.
pub(super) fn draw_legend(svg: &mut Svg, area: Area, names: &[String]) -> f64 {
    let entries = names.iter().enumerate().map(|(index, name)| (name.clone(), series_colour(index)));
    draw_coloured_legend(svg, area, entries.filter(|entry| !entry.0.is_empty()).collect())
}

/// The same for names with colours of their own.
pub(super) fn draw_coloured_legend(svg: &mut Svg, area: Area, entries: Vec<(String, &str)>) -> f64 {
    let font = Font::new(12.0, INK);
    let (mut x, mut used) = (f64::INFINITY, 0.0);
    for (name, colour) in entries {
        let name = shorten(&name, 2 * LONGEST_LABEL);
        let width = 15.0 + font.width_of(&name);
        if x + width > area.right() {
            (x, used) = (area.left, used + LEGEND_ROW);
        }
        svg.rect(Area::new(x, area.top + used - 14.0, 10.0, 10.0), colour);
        svg.text((x + 15.0, area.top + used - 5.0), &name, font);
        x += width + 14.0;
    }
    used
}
