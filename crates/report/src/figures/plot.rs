//! Points with intervals, and lines.

use super::frame::{Frame, draw_legend, room_below, widest_tick};
use super::scale::{Axis, Scale};
use super::svg::{Area, Font, INK, MUTED, Svg, series_colour};
use crate::Interval;

/// The distance between series that share a category.
const DODGE: f64 = 10.0;

/// A chart of series on two axes.
#[derive(Clone, Debug, Default)]
pub struct Plot {
    /// The heading.
    pub title: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// The series, each in a colour of its own.
    pub series: Vec<Series>,
    /// Whether to make it square, with the horizontal scale on both axes and the line y = x.
    pub diagonal: bool,
}

/// Points of one colour.
#[derive(Clone, Debug, Default)]
pub struct Series {
    /// Its name in the legend, if any.
    pub name: String,
    /// How it is drawn.
    pub style: Style,
    /// The points, in the order in which a line joins them.
    pub points: Vec<Point>,
}

/// How a series is drawn. Intervals are drawn in every style.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Dots.
    #[default]
    Points,
    /// A line.
    Line,
    /// Dots on a line.
    PointsAndLine,
}

/// One point. Numbers convert to intervals with `into`.
#[derive(Clone, Debug, Default)]
pub struct Point {
    /// Its place across.
    pub x: Interval,
    /// Its height.
    pub y: Interval,
    /// Text to put beside it, if any.
    pub label: String,
}

/// Draws a sweep, or a comparison of two models.
///
/// ```
/// use mbn_report::figures::{Plot, Point, Series, plot};
///
/// let point = Point { x: 30.0.into(), y: 31.0.into(), label: "one layer".into() };
/// let series = vec![Series { points: vec![point], ..Series::default() }];
/// assert!(plot(&Plot { series, ..Plot::default() }).contains("one layer"));
/// ```
pub fn plot(plot: &Plot) -> String {
    let points = || plot.series.iter().flat_map(|series| &series.points);
    let ends = |interval: Interval| [interval.low, interval.value, interval.high];
    let (xs, ys) = (points().flat_map(|p| ends(p.x)), points().flat_map(|p| ends(p.y)));
    let (x, y, width, height) = if plot.diagonal {
        let both = Scale::for_axis(&plot.x, xs.chain(ys));
        (both.clone(), both, 400.0, 400.0)
    } else {
        (Scale::for_axis(&plot.x, xs), Scale::for_axis(&plot.y, ys), 540.0, 320.0)
    };

    let mut svg = Svg::default();
    let left = 38.0 + widest_tick(&y);
    let title_font = Font::new(14.0, INK).bold();
    svg.text((left, 22.0), &plot.title, title_font);
    let mut top = if plot.title.is_empty() { 8.0 } else { 30.0 };
    let names: Vec<String> = plot.series.iter().map(|series| series.name.clone()).collect();
    top += draw_legend(&mut svg, Area::new(left, top, width, 0.0), &names) + 8.0;

    let frame = Frame { area: Area::new(left, top, width, height), x, y };
    let area = frame.area;
    frame.draw(&mut svg, &plot.x.label);
    svg.text((18.0, top + height / 2.0), &plot.y.label, Font::new(12.0, INK).centred().upright());
    if plot.diagonal {
        svg.lines([[(left, area.bottom()), (area.right(), top)]], MUTED, 1.0, 0.5);
    }
    let dodge = match plot.x.categories.len() {
        0 => 0.0,
        categories => DODGE.min(0.7 * width / (categories * names.len()) as f64),
    };
    for (index, series) in plot.series.iter().enumerate() {
        let shift = dodge * (index as f64 - (names.len() - 1) as f64 / 2.0);
        draw_series(&mut svg, &frame, series, series_colour(index), shift);
    }
    let full_width = left + width.max(title_font.width_of(&plot.title)) + 24.0;
    svg.finish(full_width, area.bottom() + room_below(&frame.x, width), &plot.title)
}

fn draw_series(svg: &mut Svg, frame: &Frame, series: &Series, colour: &str, shift: f64) {
    let area = frame.area;
    let place = |x, y| frame.place(x, y).map(|(x, y)| (x + shift, y));
    let shown = series.points.iter().filter_map(|p| Some((place(p.x.value, p.y.value)?, p)));

    let mut ranges = Vec::new();
    for ((x, y), point) in shown.clone() {
        // A logarithmic axis cannot show a lower end of zero, so the range runs to its edge.
        if point.y.low < point.y.high {
            let low = frame.up(point.y.low).unwrap_or(area.bottom());
            ranges.push([(x, low), (x, frame.up(point.y.high).unwrap_or(area.top))]);
        }
        if point.x.low < point.x.high {
            let end = |value, edge| place(value, point.y.value).unwrap_or((edge, y));
            ranges.push([end(point.x.low, area.left), end(point.x.high, area.right())]);
        }
    }
    svg.lines(ranges, colour, 1.3, 0.7);
    if series.style != Style::Points {
        svg.lines([shown.clone().map(|(position, _)| position)], colour, 1.6, 1.0);
    }
    let radius = if series.points.len() > 100 { 1.8 } else { 3.5 };
    let font = Font::new(10.0, INK);
    for ((x, y), point) in shown {
        if series.style != Style::Line {
            svg.dot((x, y), radius, colour);
        }
        match font.width_of(&point.label) {
            0.0 => {}
            width if x + width < area.right() => svg.text((x + 6.0, y - 5.0), &point.label, font),
            _ => svg.text((x - 6.0, y - 5.0), &point.label, font.ending()),
        }
    }
}
