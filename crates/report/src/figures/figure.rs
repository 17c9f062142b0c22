//! A figure that can stand alone.

use super::caption::{size_of, wrapped};
use super::svg::{Font, INK, MUTED, Svg};

const MARGIN: f64 = 10.0;
/// A narrow drawing gets this width, so that its caption does not run down the page.
const LEAST_WIDTH: f64 = 640.0;

/// A drawing with its title and its caption.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Figure {
    /// What its file may be called, such as `activities-shares`. It can hold a user's text.
    pub name: String,
    /// Its heading.
    pub title: String,
    /// How to read it.
    pub caption: String,
    /// An SVG document without those two.
    pub(crate) drawing: String,
}

impl Figure {
    /// The whole figure, as an SVG document.
    pub fn svg(&self) -> String {
        let (mut svg, (width, height)) = (Svg::default(), size_of(&self.drawing));
        let (width, mut bottom) = (width.max(LEAST_WIDTH), MARGIN);
        let mut write = |svg: &mut Svg, text: &str, font: Font, pitch: f64, skip: f64| {
            bottom += skip;
            for line in wrapped(text, font, width) {
                bottom += pitch;
                svg.text((MARGIN, bottom - 0.25 * pitch), &line, font);
            }
            bottom
        };
        let top = write(&mut svg, &self.title, Font::new(17.0, INK).bold(), 22.0, 0.0) + 4.0;
        svg.nest_at((MARGIN, top), &self.drawing);
        let bottom = write(&mut svg, &self.caption, Font::new(12.0, MUTED), 16.0, height + 8.0);
        svg.finish(width + 2.0 * MARGIN, bottom + MARGIN, &self.title)
    }
}

/// A figure for each run of at most `most` of the `items`. If there are several, their names and titles are numbered.
pub(crate) fn paged<T>(items: &[T], most: usize, mut draw: impl FnMut(&[T]) -> Figure) -> Vec<Figure> {
    let pages = items.len().div_ceil(most);
    let page = |(number, items): (usize, &[T])| {
        let mut figure = draw(items);
        if pages > 1 {
            figure.name += &format!("-{number}");
            figure.title += &format!(" ({number} of {pages})");
        }
        figure
    };
    (1..).zip(items.chunks(items.len().div_ceil(pages.max(1)).max(1))).map(page).collect()
}
