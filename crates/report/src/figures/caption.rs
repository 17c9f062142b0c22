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
    let size = |name: &str| figure.split_once(&format!(" {name}=\""))?.1.split('"').next()?.parse::<f64>().ok();
    let (width, height) = (size("width").unwrap_or(0.0), size("height").unwrap_or(0.0));
    let (font, mut lines) = (Font::new(10.0, MUTED), Vec::<String>::new());
    for word in caption.split_whitespace() {
        match lines.last_mut() {
            Some(line) if font.width_of(line) + font.width_of(word) < width - 24.0 => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    let mut svg = Svg::default();
    svg.metadata(metadata);
    svg.nest(figure);
    svg.texts((1..).zip(&lines).map(|(row, line)| ((8.0, height + f64::from(row) * LINE_PITCH), line)), font);
    svg.finish(width, height + lines.len() as f64 * LINE_PITCH + 8.0, caption)
}
