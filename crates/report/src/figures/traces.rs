//! Traces of chains, in panels.

use super::frame::{Frame, draw_legend, widest_tick};
use super::scale::Scale;
use super::svg::{Area, Font, INK, Svg, series_colour, shorten};

const PANEL_WIDTH: f64 = 370.0;
const PANEL_HEIGHT: f64 = 196.0;
/// A longer chain is drawn by the extremes of this many stretches, which keeps its spikes.
const MOST_STRETCHES: usize = 200;

/// The draws of one quantity.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// The panel's heading.
    pub name: String,
    /// The draws of each chain. Their lengths may differ.
    pub chains: Vec<Vec<f64>>,
    /// The sweep at which each draw was taken. Without one for every draw, draws are counted.
    pub sweeps: Vec<u64>,
    /// The range to cover at least. Give panels the same one to compare them.
    pub range: Option<(f64, f64)>,
}

/// Draws a panel for each trace, in rows of `columns`, with a colour for each chain.
///
/// ```
/// use mbn_report::figures::{Trace, traces};
///
/// let chains = vec![vec![1.0, 3.0, 2.0], vec![2.0, 1.0, 2.5]];
/// let figure = traces(&[Trace { name: "c[2]".into(), chains, ..Trace::default() }], 2);
/// assert!(figure.contains("chain 2"));
/// ```
pub fn traces(traces: &[Trace], columns: usize) -> String {
    let columns = columns.min(traces.len()).max(1);
    let width = PANEL_WIDTH * columns as f64;
    let mut svg = Svg::default();
    let chains = traces.iter().map(|trace| trace.chains.len()).max().unwrap_or(0);
    let names: Vec<String> = (1..=chains).map(|chain| format!("chain {chain}")).collect();
    let top = 4.0 + draw_legend(&mut svg, Area::new(12.0, 4.0, width - 24.0, 0.0), &names);

    for (index, trace) in traces.iter().enumerate() {
        let (row, column) = ((index / columns) as f64, (index % columns) as f64);
        let panel = Area::new(column * PANEL_WIDTH, top + row * PANEL_HEIGHT, PANEL_WIDTH, PANEL_HEIGHT);
        draw_panel(&mut svg, panel, trace);
    }
    let height = top + traces.len().div_ceil(columns) as f64 * PANEL_HEIGHT;
    svg.finish(width, height, "Traces of the chains")
}

fn draw_panel(svg: &mut Svg, panel: Area, trace: &Trace) {
    let length = trace.chains.iter().map(Vec::len).max().unwrap_or(0);
    let has_sweeps = trace.sweeps.len() >= length;
    let time = |draw: usize| {
        if has_sweeps { trace.sweeps[draw] as f64 } else { draw as f64 + 1.0 }
    };
    let least_range = trace.range.into_iter().flat_map(<[f64; 2]>::from);
    let y = Scale::linear(trace.chains.iter().flatten().copied().chain(least_range), 0.05, 5.0);
    let margin = (1.1 * widest_tick(&y) + 12.0).max(48.0);
    let area = Area::new(panel.left + margin, panel.top + 28.0, panel.width - margin - 22.0, panel.height - 74.0);
    let frame = Frame { area, x: Scale::linear((0..length).map(time), 0.01, 5.0), y };

    frame.draw(svg, if has_sweeps { "sweep" } else { "draw" });
    svg.text((area.left, area.top - 8.0), &shorten(&trace.name, 44), Font::new(12.0, INK).bold());
    for (chain, draws) in trace.chains.iter().enumerate() {
        let line = outline(draws).filter_map(|draw| frame.place(time(draw), draws[draw]));
        if let [only] = line.clone().collect::<Vec<_>>()[..] {
            svg.dot(only, 2.5, series_colour(chain));
        }
        svg.lines([line], series_colour(chain), 0.9, 0.75);
    }
}

/// The indices of the lowest and highest draw of each stretch, in order.
fn outline(draws: &[f64]) -> impl Iterator<Item = usize> + Clone {
    let stretch = draws.len().div_ceil(MOST_STRETCHES).max(1);
    (0..draws.len()).step_by(stretch).flat_map(move |start| {
        let indices = start..(start + stretch).min(draws.len());
        let by_value = |a: &usize, b: &usize| draws[*a].total_cmp(&draws[*b]);
        let extremes = [indices.clone().min_by(by_value), indices.clone().max_by(by_value)];
        indices.filter(move |&index| extremes.contains(&Some(index)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_chain_is_thinned_but_keeps_its_spike() {
        let mut draws = vec![0.0; 100_000];
        draws[54_321] = 9.0;
        let kept: Vec<usize> = outline(&draws).collect();
        assert!(kept.len() <= 2 * MOST_STRETCHES && kept.contains(&54_321));
    }
}
