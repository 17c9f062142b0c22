//! The figures of a comparison: its effects, and its groups' shares.

use super::frame::{draw_coloured_legend, draw_value_axis};
use super::scale::Scale;
use super::svg::{Area, Font, GRID, INK, MUTED, Svg, series_colour, shorten};
use crate::colours::OTHERS;
use crate::comparison::{BURDEN, OUTCOMES};
use crate::{ComparedEffect, ComparedGroup, ComparisonPage, colour_of};

const WIDTH: f64 = 1190.0;
const NAMES_WIDTH: f64 = 350.0;
const ROW: f64 = 20.0;

/// So many components get a colour, and the rest are grey.
const COLOURED: usize = 7;
const GROUPS_IN_A_ROW: usize = 4;
const MOST_BARS: usize = 90;

/// A row for each of the `shown` components, and a panel for each outcome.
pub(crate) fn effects_plot(
    page: &ComparisonPage,
    effects: &[&ComparedEffect],
    shown: &[usize],
    outcomes: &[usize],
    title: &str,
) -> String {
    let (mut svg, top, height) = (Svg::default(), 26.0, ROW * shown.len() as f64);
    let middle = |row: usize| top + ROW * (row as f64 + 0.5);
    let font = Font::new(12.0, INK);
    for (row, component) in shown.iter().map(|&at| &page.components[at]).enumerate() {
        let name = shorten(&component.name, 28);
        if row % 2 == 0 {
            svg.rect(Area::new(0.0, middle(row) - 0.5 * ROW, WIDTH, ROW), "#f5f7fa");
        }
        svg.text((4.0, middle(row) + 4.0), &name, font);
        let left = (14.0 + font.width_of(&name)).max(76.0);
        let description = shorten(&component.description, ((NAMES_WIDTH - left) / 5.9) as usize);
        svg.text((left, middle(row) + 4.0), &description, Font::new(11.0, MUTED));
    }
    let pitch = (WIDTH - NAMES_WIDTH) / outcomes.len().max(1) as f64;
    for (panel, &outcome) in outcomes.iter().enumerate() {
        let area = Area::new(NAMES_WIDTH + panel as f64 * pitch + 22.0, top, pitch - 44.0, height);
        let own = effects.iter().filter(|own| own.outcome == outcome);
        let rows = Vec::from_iter(own.filter_map(|own| Some((shown.iter().position(|&at| at == own.component)?, own))));
        let scale = Scale::linear(rows.iter().flat_map(|row| row.1.in_units()).chain([0.0]), 0.03, 6.0);
        let across = |value: f64| area.left + scale.share(value).unwrap_or(0.0) * area.width;
        let rule = |value: f64| [(across(value), area.top), (across(value), area.bottom())];
        svg.lines(scale.ticks.iter().map(|tick| rule(tick.0)), GRID, 1.0, 1.0);
        svg.lines([rule(0.0)], MUTED, 1.0, 1.0);
        let ticks = scale.ticks.iter().map(|tick| ((across(tick.0), area.bottom() + 15.0), &tick.1));
        svg.texts(ticks, Font::new(11.0, MUTED).centred());
        let unit = if outcome == BURDEN { format!("{}s", page.kind.words()[3]) } else { "percentage points".into() };
        let heading = format!("Difference in {}, {unit}", OUTCOMES[outcome]);
        svg.text((area.left + 0.5 * area.width, 15.0), &heading, Font::new(12.0, INK).centred());
        for (row, effect) in rows {
            let ([value, low, high], y) = (effect.in_units().map(across), middle(row));
            let colour = if effect.flagged { series_colour(1) } else { MUTED };
            svg.lines([[(low, y), (high, y)]], colour, if effect.flagged { 2.0 } else { 1.3 }, 1.0);
            if effect.flagged { svg.dot((value, y), 4.0, colour) } else { svg.ring((value, y), 3.6, colour) }
        }
    }
    svg.finish(WIDTH, top + height + 24.0, title)
}

/// A panel of stacked bars for each group. The flagged among the `shown` components are the first to get a colour.
pub(crate) fn groups_plot(page: &ComparisonPage, shown: &[usize]) -> String {
    let (mut svg, mut coloured) = (Svg::default(), shown.to_vec());
    let clearest = |&at: &usize| {
        let own = page.effects.iter().filter(|own| own.component == at && own.flagged && own.outcome != BURDEN);
        own.map(|own| own.q_value).fold(1.0, f64::min)
    };
    coloured.sort_by(|a, b| clearest(a).total_cmp(&clearest(b)));
    coloured.truncate(COLOURED);
    let names = Vec::from_iter(coloured.iter().map(|&at| page.components[at].name.clone()));
    let colours = Vec::from_iter(names.iter().map(|name| colour_of(name)));
    let legend = names.into_iter().zip(colours.iter().map(String::as_str)).chain([("others".into(), OTHERS)]);
    let top = draw_coloured_legend(&mut svg, Area::new(44.0, 4.0, WIDTH - 44.0, 0.0), legend.collect()) + 8.0;
    let columns = page.groups.len().clamp(1, GROUPS_IN_A_ROW);
    let (pitch, height) = (WIDTH / columns as f64, 200.0);
    for (at, group) in page.groups.iter().enumerate() {
        let (left, top) = ((at % columns) as f64 * pitch, top + (at / columns) as f64 * height);
        let area = Area::new(left + 44.0, top + 22.0, pitch - 56.0, height - 36.0);
        let mut scale = Scale::linear([0.0, 100.0].into_iter(), 0.0, 4.0);
        scale.ticks.iter_mut().for_each(|tick| tick.1 += " %");
        draw_value_axis(&mut svg, area, &scale);
        let title = format!("{} ({})", shorten(&group.name, 28), group.samples.len());
        svg.text((area.left, area.top - 7.0), &title, Font::new(12.0, INK).bold());
        svg.crisply(|svg| draw_stack(svg, area, page, group, &coloured));
    }
    svg.finish(
        WIDTH,
        top + height * page.groups.len().div_ceil(columns) as f64,
        "Each group's shares, sample by sample",
    )
}

fn draw_stack(svg: &mut Svg, area: Area, page: &ComparisonPage, group: &ComparedGroup, coloured: &[usize]) {
    let (mut samples, Some(&first)) = (group.samples.clone(), coloured.first()) else { return };
    let share = |component: usize, sample: usize| page.components[component].mean_in(sample..sample + 1);
    // A bar may be the mean of a few samples, which must then be alike.
    let main =
        |sample| (0..coloured.len()).max_by(|&a, &b| share(coloured[a], sample).total_cmp(&share(coloured[b], sample)));
    samples.sort_by(|&a, &b| main(a).cmp(&main(b)).then(share(first, b).total_cmp(&share(first, a))));
    let bars = samples.len().min(MOST_BARS);
    let (width, mut below) = (area.width / bars as f64, vec![0.0; bars]);
    svg.rect(area, OTHERS);
    for &component in coloured {
        let bar = |(bar, below): (usize, &mut f64)| {
            let own = &samples[bar * samples.len() / bars..(bar + 1) * samples.len() / bars];
            let height = area.height * page.components[component].mean_in(own.iter().copied());
            *below += height;
            Area::new(area.left + bar as f64 * width, area.bottom() - *below, width + 0.1, height + 0.1)
        };
        svg.rects(below.iter_mut().enumerate().map(bar), &colour_of(&page.components[component].name));
    }
}
