//! Small print under a finished figure.

use super::svg::{Font, MUTED, Svg};

const LINE_PITCH: f64 = 14.0;

/// Puts `caption` under a `figure` from this module, and `metadata` into it unseen.
///
/// ```
/// use mbn_report::figures::{traces, with_caption};
///
/// let figure = with_caption(&traces(&[], 1), "Not converged.", "seed < 2");
/// assert!(figure.contains("Not converged.") && figure.contains("<metadata>seed &lt; 2</metadata>"));
/// ```
pub fn with_caption(figure: &str, caption: &str, metadata: &str) -> String {
    let ((width, height), font) = (size_of(figure), Font::new(10.0, MUTED));
    let lines = wrapped(caption, font, width - 24.0);
    let mut svg = Svg::default();
    svg.metadata(metadata);
    svg.nest(figure);
    svg.texts((1..).zip(&lines).map(|(row, line)| ((8.0, height + f64::from(row) * LINE_PITCH), line)), font);
    svg.finish(width, height + lines.len() as f64 * LINE_PITCH + 8.0, caption)
}

/// The width and the height of a document from this module.
pub(super) fn size_of(figure: &str) -> (f64, f64) {
    let size = |name: &str| figure.split_once(&format!(" {name}=\""))?.1.split('"').next()?.parse::<f64>().ok();
    (size("width").unwrap_or(0.0), size("height").unwrap_or(0.0))
}

/// The text in lines of about this width.
pub(super) fn wrapped(text: &str, font: Font, width: f64) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    // A word that is longer than a line is broken.
    let longest = (width / font.width_of("M")).max(1.0) as usize;
    let pieces = |word: &str| Vec::from_iter(Vec::from_iter(word.chars()).chunks(longest).map(String::from_iter));
    for word in text.split_whitespace().flat_map(pieces) {
        match lines.last_mut() {
            Some(line) if font.width_of(line) + font.width_of(&word) < width => *line += &format!(" {word}"),
            _ => lines.push(word),
        }
    }
    lines
}
