//! A row for each learned component: its weights, beside its spectrum.

use super::bars::{Bars, MEMBER_COLOUR};
use super::svg::{Area, Font, INK, MUTED, Svg, shorten};
use crate::number::{fixed, percent};
use crate::{Layer, LearnedComponent};

const WIDTH: f64 = 1200.0;
const AXIS_ROOM: f64 = 46.0;
const HEADING_HEIGHT: f64 = 60.0;
const BARS_HEIGHT: f64 = 105.0;
const MOST_MEMBERS_NAMED: usize = 10;

/// Draws the layer's components in the order given, under its title.
///
/// Each has bars with 95 % ranges and its members marked, and beside them its spectrum, if it
/// has one. Mutation types get the field's colours. Of many plain bars, the largest are drawn.
///
/// ```
/// use mbn_report::{Layer, LearnedComponent, figures::meta_signatures};
///
/// let component = LearnedComponent {
///     name: "M1".into(),
///     loading: 0.125,
///     weights: vec![0.9.into(), 0.1.into()],
///     ..LearnedComponent::default()
/// };
/// let units = vec!["SBS10a".into(), "SBS28".into()];
/// let figure = meta_signatures(&Layer { units, components: vec![component], ..Layer::default() });
/// assert!(figure.contains("loading 12.5 %"));
/// ```
pub fn meta_signatures(layer: &Layer) -> String {
    component_rows(layer, &layer.title, &Vec::from_iter(&layer.components))
}

pub(crate) fn component_rows(layer: &Layer, title: &str, components: &[&LearnedComponent]) -> String {
    let mut svg = Svg::default();
    svg.text((8.0, 22.0), title, Font::new(16.0, INK).bold());
    let mut top = if title.is_empty() { 0.0 } else { 30.0 };
    for component in components {
        top = draw_row(&mut svg, top, layer, component);
    }
    svg.finish(WIDTH, top + 6.0, &layer.title)
}

/// Gives the bottom of the row.
fn draw_row(svg: &mut Svg, top: f64, layer: &Layer, component: &LearnedComponent) -> f64 {
    let name_font = Font::new(14.0, INK).bold();
    let name = shorten(&component.name, 40);
    svg.text((8.0, top + 21.0), &name, name_font);
    let facts_left = 22.0 + 1.05 * name_font.width_of(&name);
    svg.text((facts_left, top + 21.0), &shorten(&facts(component), 150), Font::new(12.0, MUTED));
    svg.text((AXIS_ROOM, top + 39.0), &member_names(layer, component), Font::new(11.0, MEMBER_COLOUR));

    let mut panels = vec![Bars::new(&layer.units, &component.weights, &component.members)];
    if !component.spectrum.is_empty() {
        panels.push(Bars::new(&layer.features, &component.spectrum, &[]));
    }
    let pitch = (WIDTH - 8.0) / panels.len() as f64;
    let mut bottom = top;
    for (index, bars) in panels.iter().enumerate() {
        let left = index as f64 * pitch + AXIS_ROOM;
        let area = Area::new(left, top + HEADING_HEIGHT, pitch - AXIS_ROOM, BARS_HEIGHT);
        bottom = bars.draw_whole(svg, area).max(bottom);
    }
    bottom + 4.0
}

fn facts(component: &LearnedComponent) -> String {
    let verdict = |robust| if robust { "robust" } else { "not robust" }.to_string();
    let facts = [
        Some(format!("loading {}", percent(component.loading))),
        component.robust.map(verdict),
        component.silhouette.map(|value| format!("silhouette {}", fixed(value, 2))),
        Some(component.note.clone()).filter(|note| !note.is_empty()),
    ];
    facts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

/// The heaviest members, in words that can be read however small the ticks are.
fn member_names(layer: &Layer, component: &LearnedComponent) -> String {
    let known = |&unit: &usize| Some((component.weights.get(unit)?.value, layer.units.get(unit)?));
    let mut members: Vec<_> = component.members.iter().filter_map(known).collect();
    members.sort_by(|a, b| b.0.total_cmp(&a.0));
    let names = members.iter().take(MOST_MEMBERS_NAMED).map(|(_, name)| shorten(name, 16));
    let names = names.collect::<Vec<_>>().join(", ");
    match members.len().saturating_sub(MOST_MEMBERS_NAMED) {
        0 => names,
        more => format!("{names} and {more} more"),
    }
}
