//! Layers of components as small images, joined by their weights.

use super::svg::{Area, Font, INK, MUTED, Position, Svg, shorten};

const IMAGE_SIZE: f64 = 32.0;
const IMAGE_PITCH: f64 = 38.0;
const LAYER_PITCH: f64 = 130.0;
const EDGE_COLOUR: &str = "#0072b2";
/// Lighter edges would only veil the others.
const LIGHTEST_EDGE: f64 = 0.03;

/// One layer of a [`digit_hierarchy`].
#[derive(Clone, Debug, Default)]
pub struct ImageLayer {
    /// Its name in the margin.
    pub label: String,
    /// Each component's projection on the pixels of a square image, row after row.
    pub images: Vec<Vec<f64>>,
    /// Each component's weights on the layer below. The bottom layer has none.
    pub weights: Vec<Vec<f64>>,
}

/// Draws layers, given from the bottom up, with edges as strong as their weights.
///
/// The top layer keeps its order. Each other component is placed under those that use it most.
///
/// ```
/// use mbn_report::figures::{ImageLayer, digit_hierarchy};
///
/// let layer = ImageLayer { label: "Layer 1".into(), images: vec![vec![0.5; 64]], weights: vec![] };
/// assert!(digit_hierarchy("Chain 1", &[layer]).contains("Layer 1"));
/// ```
pub fn digit_hierarchy(title: &str, layers: &[ImageLayer]) -> String {
    let (title_font, label_font) = (Font::new(14.0, INK).bold(), Font::new(12.0, MUTED));
    let labels: Vec<String> = layers.iter().map(|layer| shorten(&layer.label, 24)).collect();
    let left = 16.0 + labels.iter().map(|label| label_font.width_of(label)).fold(0.0, f64::max);
    let widest = layers.iter().map(|layer| layer.images.len()).max().unwrap_or(0);
    let width = widest as f64 * IMAGE_PITCH;

    let mut svg = Svg::default();
    svg.text((8.0, 22.0), title, title_font);
    let mut top = if title.is_empty() { 8.0 } else { 38.0 };
    let mut bottom = top;
    let mut edges: Vec<Edge> = Vec::new();
    for (layer, label) in layers.iter().zip(&labels).rev() {
        let centres = arrange(layer.images.len(), &edges, left, width);
        for edge in &edges {
            if let Some(&x) = centres.get(edge.to) {
                let (thickness, opacity) = (0.4 + 3.6 * edge.weight, 0.15 + 0.8 * edge.weight.sqrt());
                svg.lines([[edge.from, (x, top)]], EDGE_COLOUR, thickness, opacity);
            }
        }
        svg.text((8.0, top + IMAGE_SIZE / 2.0 + 4.0), label, label_font);
        for (image, x) in layer.images.iter().zip(&centres) {
            draw_image(&mut svg, Area::new(x - IMAGE_SIZE / 2.0, top, IMAGE_SIZE, IMAGE_SIZE), image);
        }
        bottom = top + IMAGE_SIZE;
        edges = edges_below(layer, &centres, bottom);
        top += LAYER_PITCH;
    }
    svg.finish((left + width).max(title_font.width_of(title)) + 12.0, bottom + 10.0, title)
}

struct Edge {
    from: Position,
    to: usize,
    weight: f64,
}

fn edges_below(layer: &ImageLayer, centres: &[f64], bottom: f64) -> Vec<Edge> {
    let mut edges = Vec::new();
    for (weights, &x) in layer.weights.iter().zip(centres) {
        let heavy = weights.iter().enumerate().filter(|(_, weight)| **weight >= LIGHTEST_EDGE);
        edges.extend(heavy.map(|(to, weight)| Edge { from: (x, bottom), to, weight: weight.min(1.0) }));
    }
    edges
}

/// The centre of each image. They are spaced evenly, in the order of where their edges come
/// from, which undoes most crossings.
fn arrange(count: usize, edges: &[Edge], left: f64, width: f64) -> Vec<f64> {
    let pull = |image: usize| {
        let incoming = edges.iter().filter(|edge| edge.to == image);
        let total: f64 = incoming.clone().map(|edge| edge.weight * edge.weight).sum();
        let moment: f64 = incoming.map(|edge| edge.weight * edge.weight * edge.from.0).sum();
        if total > 0.0 { moment / total } else { f64::INFINITY }
    };
    let mut order: Vec<(f64, usize)> = (0..count).map(|image| (pull(image), image)).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut centres = vec![0.0; count];
    for (place, (_, image)) in order.into_iter().enumerate() {
        centres[image] = (left + (place as f64 + 0.5) * width / count as f64).round();
    }
    centres
}

fn draw_image(svg: &mut Svg, area: Area, pixels: &[f64]) {
    let side = (pixels.len() as f64).sqrt().ceil() as usize;
    let size = area.width / side as f64;
    let darkest = pixels.iter().copied().fold(0.0, f64::max);
    svg.crisply(|svg| {
        svg.rect(Area::new(area.left - 1.0, area.top - 1.0, area.width + 2.0, area.height + 2.0), "#9aa5b1");
        svg.rect(area, "white");
        for (index, pixel) in pixels.iter().enumerate() {
            let grey = u8::MAX - (255.0 * pixel / darkest) as u8;
            if grey < 253 {
                let (row, column) = ((index / side) as f64, (index % side) as f64);
                let cell = Area::new(area.left + column * size, area.top + row * size, size, size);
                svg.rect(cell, &format!("#{grey:02x}{grey:02x}{grey:02x}"));
            }
        }
    });
}
