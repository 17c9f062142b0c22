//! SVG figures as PDF, by krilla, and as PNG, by resvg.
//!
//! ```
//! use mbn_graphics::Converter;
//!
//! let svg = r#"<svg xmlns="http://www.w3.org/2000/svg" width="80" height="20"><text y="15">SBS3</text></svg>"#;
//! let drawing = Converter::new().read(svg)?;
//! assert!(drawing.pdf()?.starts_with(b"%PDF") && drawing.png()?.starts_with(b"\x89PNG"));
//! assert_eq!(drawing.missing_letter(), None);
//! assert!(Converter::new().read(&svg.replace("3<", "\u{10fffd}<"))?.missing_letter().is_some());
//! # Ok::<(), mbn_graphics::Error>(())
//! ```

mod fonts;

use krilla::Document;
use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{Group, Node, Options, Tree};

/// A figure of 1,200 units is then 2,400 pixels wide, which at 300 to an inch is about a page's width.
const PIXELS_TO_A_UNIT: f32 = 2.0;
const PIXELS_TO_A_METRE: u32 = 11_811;
/// A larger picture is scaled down to so many pixels, which take 400 MB.
const MOST_PIXELS: f32 = 1e8;
/// An SVG's unit is a 96th of an inch, and a PDF's a 72nd.
const POINTS_TO_A_UNIT: f32 = 0.75;

/// Why a figure could not be converted.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Holds the fonts, which take a while to find.
pub struct Converter(Options<'static>);

/// A figure whose text has been set.
pub struct Drawing(Tree);

impl Converter {
    /// Finds the fonts.
    pub fn new() -> Self {
        Self(fonts::options())
    }

    /// Reads an SVG document.
    pub fn read(&self, svg: &str) -> Result<Drawing, Error> {
        Tree::from_str(svg, &self.0).map(Drawing).map_err(|cause| Error(cause.to_string()))
    }
}

impl Default for Converter {
    fn default() -> Self {
        Self::new()
    }
}

impl Drawing {
    /// A letter of its text that no font of the machine has, and that is therefore drawn as a box.
    pub fn missing_letter(&self) -> Option<String> {
        fn within(group: &Group) -> Option<String> {
            group.children().iter().find_map(|node| match node {
                Node::Group(group) => within(group),
                Node::Text(text) => {
                    let mut glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
                    glyphs.find(|glyph| glyph.id.0 == 0).map(|glyph| glyph.text.clone())
                }
                _ => None,
            })
        }
        within(self.0.root())
    }

    /// One page of the figure's size. Its text stays text, with the fonts embedded.
    pub fn pdf(&self) -> Result<Vec<u8>, Error> {
        let (size, mut document) = (self.0.size(), Document::new());
        let size =
            Size::from_wh(POINTS_TO_A_UNIT * size.width(), POINTS_TO_A_UNIT * size.height()).ok_or_else(no_area)?;
        let mut page = document.start_page_with(PageSettings::new(size));
        let mut surface = page.surface();
        surface
            .draw_svg(&self.0, size, SvgSettings::default())
            .ok_or_else(|| Error("it cannot be drawn as a PDF".into()))?;
        surface.finish();
        page.finish();
        document.finish().map_err(|cause| Error(format!("{cause:?}")))
    }

    /// A picture on a white ground, which is sharp enough for print.
    pub fn png(&self) -> Result<Vec<u8>, Error> {
        let size = self.0.size();
        let scale = PIXELS_TO_A_UNIT.min((MOST_PIXELS / (size.width() * size.height())).sqrt());
        let [width, height] = [size.width(), size.height()].map(|side| (scale * side).ceil() as u32);
        let mut pixels = Pixmap::new(width, height).ok_or_else(no_area)?;
        pixels.fill(Color::WHITE);
        resvg::render(&self.0, Transform::from_scale(scale, scale), &mut pixels.as_mut());
        encode(&pixels).map_err(|cause| Error(cause.to_string()))
    }
}

/// tiny-skia's own encoder gives no resolution, which journals check, and files several times as large.
fn encode(pixels: &Pixmap) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixels.width(), pixels.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Default);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: PIXELS_TO_A_METRE,
        yppu: PIXELS_TO_A_METRE,
        unit: png::Unit::Meter,
    }));
    let colours = pixels.pixels().iter().flat_map(|own| [own.red(), own.green(), own.blue()]);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&Vec::from_iter(colours))?;
    writer.finish().map(|()| bytes)
}

fn no_area() -> Error {
    Error("it has no area".into())
}
