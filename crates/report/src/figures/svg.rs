//! A small SVG writer. All text passes through it, and is escaped here.

pub(super) const INK: &str = "#1f2933";
pub(super) const MUTED: &str = "#616e7c";
pub(super) const GRID: &str = "#e4e7eb";

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const PALETTE: [&str; 8] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];

pub(super) fn series_colour(index: usize) -> &'static str {
    PALETTE[index % PALETTE.len()]
}

pub(super) type Position = (f64, f64);

#[derive(Clone, Copy)]
pub(super) struct Area {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl Area {
    pub(super) fn new(left: f64, top: f64, width: f64, height: f64) -> Self {
        Self { left, top, width, height }
    }

    pub(super) fn right(self) -> f64 {
        self.left + self.width
    }

    pub(super) fn bottom(self) -> f64 {
        self.top + self.height
    }
}

/// How text is set.
#[derive(Clone, Copy)]
pub(super) struct Font {
    size: f64,
    colour: &'static str,
    anchor: &'static str,
    bold: bool,
    upright: bool,
}

impl Font {
    pub(super) fn new(size: f64, colour: &'static str) -> Self {
        Self { size, colour, anchor: "start", bold: false, upright: false }
    }

    pub(super) fn centred(self) -> Self {
        Self { anchor: "middle", ..self }
    }

    pub(super) fn ending(self) -> Self {
        Self { anchor: "end", ..self }
    }

    pub(super) fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    /// Reading from bottom to top.
    pub(super) fn upright(self) -> Self {
        Self { upright: true, ..self }
    }

    /// A generous guess, as the viewer chooses the typeface.
    pub(super) fn width_of(self, text: &str) -> f64 {
        let ems: f64 = text.chars().map(|c| if c.is_uppercase() { 0.72 } else { 0.56 }).sum();
        ems * self.size
    }
}

#[derive(Default)]
pub(super) struct Svg(String);

impl Svg {
    pub(super) fn rect(&mut self, area: Area, colour: &str) {
        self.rects([area], colour);
    }

    /// Many rectangles of one colour make one short path.
    pub(super) fn rects(&mut self, areas: impl IntoIterator<Item = Area>, colour: &str) {
        let outline = |a: Area| format!("M{:.1} {:.1}h{:.2}v{:.1}H{:.1}z", a.left, a.top, a.width, a.height, a.left);
        let path: String = areas.into_iter().map(outline).collect();
        self.0 += &format!(r#"<path d="{path}" fill="{colour}"/>"#);
    }

    /// Strokes each list of positions as a line of its own.
    pub(super) fn lines<L>(&mut self, lines: impl IntoIterator<Item = L>, colour: &str, width: f64, opacity: f64)
    where
        L: IntoIterator<Item = Position>,
    {
        let steps = lines.into_iter().flat_map(|line| line.into_iter().enumerate());
        let step = |(index, (x, y)): (usize, Position)| format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' });
        let path: String = steps.map(step).collect();
        self.0 += &format!(
            r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width:.2}" stroke-opacity="{opacity:.2}" stroke-linejoin="round"/>"#
        );
    }

    /// Fills an area from its bottom up to the `tops` of columns of equal width.
    pub(super) fn steps(&mut self, area: Area, tops: impl ExactSizeIterator<Item = f64>, colour: &str) {
        let pitch = area.width / tops.len() as f64;
        let step = |(at, top): (usize, f64)| format!("V{top:.1}H{:.1}", area.left + pitch * (at + 1) as f64);
        let (path, bottom): (String, f64) = (tops.enumerate().map(step).collect(), area.bottom());
        self.0 += &format!(r#"<path d="M{:.1} {bottom:.1}{path}V{bottom:.1}z" fill="{colour}"/>"#, area.left);
    }

    /// Fills an outline faintly.
    pub(super) fn band(&mut self, outline: impl IntoIterator<Item = Position>, colour: &str) {
        let points: String = outline.into_iter().map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
        self.0 += &format!(r#"<polygon points="{points}" fill="{colour}" fill-opacity="0.18"/>"#);
    }

    pub(super) fn dot(&mut self, (x, y): Position, radius: f64, colour: &str) {
        self.0 += &format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{colour}"/>"#);
    }

    pub(super) fn ring(&mut self, (x, y): Position, radius: f64, colour: &str) {
        let radius = (radius - 0.6).max(0.5);
        self.0 += &format!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="white" stroke="{colour}" stroke-width="1.3"/>"#
        );
    }

    /// It points down if `size` is negative.
    pub(super) fn triangle(&mut self, (x, y): Position, size: f64, colour: &str) {
        let (tip, side) = (y - size, 2.0 * size);
        self.0 += &format!(r#"<path d="M{x:.1} {tip:.1}l{size:.1} {side:.1}h{:.1}z" fill="{colour}"/>"#, -side);
    }

    pub(super) fn text(&mut self, position: Position, text: &str, font: Font) {
        self.texts([(position, text)], font);
    }

    pub(super) fn texts<T: AsRef<str>>(&mut self, texts: impl IntoIterator<Item = (Position, T)>, font: Font) {
        let Font { size, colour, anchor, .. } = font;
        let weight = if font.bold { r#" font-weight="bold""# } else { "" };
        let turn = if font.upright { r#" transform="rotate(-90)""# } else { "" };
        self.0 += &format!(r#"<g font-size="{size:.1}" fill="{colour}" text-anchor="{anchor}"{weight}{turn}>"#);
        for ((x, y), text) in texts {
            let (x, y) = if font.upright { (-y, x) } else { (x, y) };
            self.0 += &format!(r#"<text x="{x:.1}" y="{y:.1}">{}</text>"#, escape(text.as_ref()));
        }
        self.0 += "</g>";
    }

    /// Adds a whole document, in the top left corner.
    pub(super) fn nest(&mut self, document: &str) {
        self.0 += document.trim_end();
    }

    /// Adds a whole document with its top left corner here, and returns its height.
    pub(super) fn nest_at(&mut self, (x, y): Position, document: &str) -> f64 {
        self.0 += &format!(r#"<g transform="translate({x:.1} {y:.1})">{}</g>"#, document.trim_end());
        super::caption::size_of(document).1
    }

    /// Adds text that is not drawn.
    pub(super) fn metadata(&mut self, text: &str) {
        self.0 += &format!("<metadata>{}</metadata>", escape(text).replace("&quot;", "\""));
    }

    /// Draws without smoothing, which would leave seams between the pixels of an image.
    pub(super) fn crisply(&mut self, draw: impl FnOnce(&mut Self)) {
        self.0 += r#"<g shape-rendering="crispEdges">"#;
        draw(self);
        self.0 += "</g>";
    }

    pub(super) fn finish(self, width: f64, height: f64, description: &str) -> String {
        format!(
            concat!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0}" height="{1:.0}" viewBox="0 0 {0:.0} {1:.0}" "#,
                r#"font-family="Helvetica, Arial, sans-serif" role="img" aria-label="{2}">"#,
                r#"<rect width="100%" height="100%" fill="white"/>{3}</svg>"#,
                "\n"
            ),
            width,
            height,
            escape(description),
            self.0
        )
    }
}

/// The text, cut to `most` characters with an ellipsis.
pub(super) fn shorten(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        return text.into();
    }
    text.chars().take(most.saturating_sub(1)).chain(['…']).collect()
}

fn escape(text: &str) -> String {
    // XML has no way to write most control characters.
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let text = text.replace(is_forbidden, " ").replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
