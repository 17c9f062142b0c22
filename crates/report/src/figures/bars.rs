//! Weights as bars with ranges: in the field's colours if they lie on mutation types.

use super::frame::draw_value_axis;
use super::scale::Scale;
use super::svg::{Area, Font, INK, MUTED, Svg, shorten};
use crate::Interval;
use crate::channels::{Bar, Channels};

pub(super) const MEMBER_COLOUR: &str = "#d55e00";
/// Of more plain bars than this, only the largest few are drawn.
const MOST_PLAIN_BARS: usize = 130;
const LARGEST_FEW: usize = 40;
const SMALLEST_TICK: f64 = 4.5;
const LONGEST_TICK: usize = 14;

pub(super) struct Bars<'a> {
    channels: Channels,
    values: &'a [Interval],
    members: &'a [usize],
    /// For each feature, a second value to set against its bar. There may be none.
    rings: &'a [f64],
    /// The axis reaches at least this high.
    least_top: f64,
    /// What a reader must know to read them.
    caption: String,
}

impl<'a> Bars<'a> {
    pub(super) fn new(labels: &[String], values: &'a [Interval], members: &'a [usize]) -> Self {
        let mut channels = Channels::of(labels);
        channels.bars.retain(|bar| bar.feature < values.len());
        let mut caption = channels.key.to_string();
        if channels.groups.is_empty() {
            if channels.bars.len() > MOST_PLAIN_BARS {
                caption =
                    format!("the {LARGEST_FEW} largest of {}", crate::number::fixed(channels.bars.len() as f64, 0));
                let value = |bar: &Bar| values[bar.feature].value;
                channels.bars.sort_by(|a, b| value(b).total_cmp(&value(a)));
                channels.bars.truncate(LARGEST_FEW);
            }
            for bar in channels.bars.iter_mut().filter(|bar| members.contains(&bar.feature)) {
                bar.colour = MEMBER_COLOUR;
            }
        }
        Self { channels, values, members, rings: &[], least_top: 1e-6, caption }
    }

    /// Small counts would otherwise get ticks at halves.
    pub(super) fn of_counts(self) -> Self {
        Self { least_top: 4.0, ..self }
    }

    pub(super) fn with_rings(self, rings: &'a [f64]) -> Self {
        Self { rings, ..self }
    }

    /// Draws them in `area`, and their ticks and caption below it. Returns the bottom of it all.
    pub(super) fn draw_whole(&self, svg: &mut Svg, area: Area) -> f64 {
        self.draw(svg, area);
        let mut below = area.bottom() + self.room_below(area.width);
        if !self.caption.is_empty() {
            below += 11.0;
            svg.text((area.right(), below), &self.caption, Font::new(9.0, MUTED).ending());
        }
        below
    }

    /// The room that the ticks need under an area of this width.
    fn room_below(&self, width: f64) -> f64 {
        let font = Font::new(self.tick_size(width), INK);
        let ticks = self.channels.bars.iter().map(|bar| shorten(&bar.tick, LONGEST_TICK));
        ticks.map(|tick| 1.1 * font.width_of(&tick)).fold(0.0, f64::max) + 4.0
    }

    fn tick_size(&self, width: f64) -> f64 {
        (1.05 * width / self.channels.bars.len() as f64).min(10.0)
    }

    fn draw(&self, svg: &mut Svg, area: Area) {
        let bars = &self.channels.bars;
        let tops = bars.iter().map(|bar| self.values[bar.feature]).flat_map(|v| [v.value, v.high]);
        let tops = tops.chain(bars.iter().filter_map(|bar| self.rings.get(bar.feature).copied()));
        let highest = tops.filter(|top| top.is_finite()).fold(self.least_top, f64::max);
        let scale = Scale::linear([0.0, 1.06 * highest].into_iter(), 0.0, 4.5);
        draw_value_axis(svg, area, &scale);

        let pitch = area.width / bars.len() as f64;
        let up = |value| area.bottom() - scale.share(value).unwrap_or(0.0) * area.height;
        let placed: Vec<(f64, &Bar)> =
            bars.iter().enumerate().map(|(i, bar)| (area.left + (i as f64 + 0.5) * pitch, bar)).collect();
        let width = (0.74 * pitch).min(36.0);
        for run in placed.chunk_by(|a, b| a.1.colour == b.1.colour) {
            let tops = run.iter().map(|(x, bar)| (x, up(self.values[bar.feature].value)));
            let rects = tops.map(|(x, top)| Area::new(x - width / 2.0, top, width, area.bottom() - top));
            svg.rects(rects.filter(|rect| rect.height > 0.05), run[0].1.colour);
        }
        let ranges = placed.iter().map(|&(x, bar)| (x, self.values[bar.feature]));
        let ranges = ranges.map(|(x, value)| [(x, up(value.low)), (x, up(value.high))]);
        svg.lines(ranges.filter(|[low, high]| low.1 - high.1 > 0.5), INK, (0.13 * pitch).min(1.0), 0.85);
        for (x, ring) in placed.iter().filter_map(|&(x, bar)| Some((x, *self.rings.get(bar.feature)?))) {
            svg.ring((x, up(ring)), (0.36 * pitch).min(3.2), INK);
        }

        self.draw_ticks(svg, area, &placed);
        let mut left = area.left;
        for group in &self.channels.groups {
            let width = group.size as f64 * pitch;
            svg.rect(Area::new(left + 0.5, area.top - 6.0, (width - 1.0).max(0.5), 5.0), group.colour);
            let font = Font::new((0.8 * width).min(10.0), INK).centred();
            svg.text((left + width / 2.0, area.top - 9.0), group.label, font);
            left += width;
        }
    }

    fn draw_ticks(&self, svg: &mut Svg, area: Area, placed: &[(f64, &Bar)]) {
        let size = self.tick_size(area.width);
        if size < SMALLEST_TICK {
            return;
        }
        for (marked, font) in [(false, Font::new(size, MUTED)), (true, Font::new(size, MEMBER_COLOUR).bold())] {
            let ticks = placed.iter().filter(|(_, bar)| self.members.contains(&bar.feature) == marked);
            let ticks =
                ticks.map(|(x, bar)| ((x + 0.35 * size, area.bottom() + 4.0), shorten(&bar.tick, LONGEST_TICK)));
            svg.texts(ticks, font.upright().ending());
        }
    }
}
