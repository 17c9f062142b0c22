//! The layers as a tree, with the top layer at the left.

use super::picture;
use super::svg::{Area, Font, INK, MUTED, Svg, shorten};
use super::topics::{heading, in_brief};
use crate::card::Branch;
use crate::colour_of;

const LAYER_PITCH: f64 = 190.0;
const NAME_WIDTH: f64 = 150.0;
const BRIEF_WIDTH: f64 = 380.0;
const PICTURE_SIZE: f64 = 32.0;

struct Tree {
    svg: Svg,
    top_layer: usize,
    row: f64,
    bottom: f64,
}

pub(super) fn draw(roots: &[Branch]) -> String {
    let top_layer = roots.iter().map(|root| root.card.layer).max().unwrap_or(1);
    let has_pictures = roots.iter().flat_map(|root| &root.card.features).any(|own| !own.picture.is_empty());
    let mut tree = Tree {
        svg: Svg::default(),
        top_layer,
        row: if has_pictures { PICTURE_SIZE + 4.0 } else { 18.0 },
        bottom: 22.0,
    };
    let headings = Vec::from_iter((1..=top_layer).map(|layer| ((tree.left_of(layer), 13.0), format!("Layer {layer}"))));
    tree.svg.texts(headings, Font::new(12.0, MUTED));
    for root in roots {
        tree.draw_branch(root);
        tree.bottom += 8.0;
    }
    let width = tree.left_of(1) + NAME_WIDTH + BRIEF_WIDTH;
    tree.svg.finish(width, tree.bottom, "The tree of the layers")
}

impl Tree {
    fn left_of(&self, layer: usize) -> f64 {
        LAYER_PITCH * self.top_layer.saturating_sub(layer) as f64
    }

    /// Returns the height of its own node, which is midway between its children's.
    fn draw_branch(&mut self, Branch { card, children }: &Branch) -> f64 {
        let heights = Vec::from_iter(children.iter().map(|child| self.draw_branch(child)));
        self.bottom += if heights.is_empty() { self.row } else { 0.0 };
        let y = heights
            .first()
            .zip(heights.last())
            .map_or(self.bottom - 0.5 * self.row, |(first, last)| 0.5 * (first + last));
        let (left, name, font) = (self.left_of(card.layer), heading(card), Font::new(12.0, INK));
        self.svg.rect(Area::new(left, y - 5.0, 10.0, 10.0), &colour_of(&card.name));
        self.svg.text((left + 15.0, y + 4.0), &name, font);
        let start = left + (19.0 + font.width_of(&name)).min(NAME_WIDTH);
        for (child, &end) in children.iter().zip(&heights) {
            let weight = card.children.iter().find(|own| own.0 == child.card.name).map_or(0.0, |own| own.1);
            let weight = if weight > 0.0 { weight.min(1.0) } else { 0.0 };
            let edge = self.left_of(child.card.layer) - 4.0;
            self.svg.lines([[(start, y), (edge - 14.0, end), (edge, end)]], MUTED, 0.6 + 4.0 * weight, 0.8);
        }
        if children.is_empty() {
            match card.features.iter().find(|own| !own.picture.is_empty()) {
                Some(own) => {
                    self.svg.nest_at(
                        (left + NAME_WIDTH, y - 0.5 * PICTURE_SIZE),
                        &picture(&own.picture, PICTURE_SIZE, &card.name),
                    );
                }
                None => {
                    self.svg.text((left + NAME_WIDTH, y + 4.0), &shorten(&in_brief(card), 62), Font::new(11.0, MUTED))
                }
            }
        }
        y
    }
}
