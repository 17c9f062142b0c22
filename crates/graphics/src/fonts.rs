//! The typefaces of a figure's text.

use std::sync::Arc;

use resvg::usvg::fontdb::{Database, Family, ID, Query, Source, Weight};
use resvg::usvg::{FontResolver, Options};

/// Journals ask for the first two, and the third has the same widths.
const PREFERRED: [Family; 3] = [Family::Name("Helvetica"), Family::Name("Arial"), Family::Name("Liberation Sans")];

/// A cluster's node may have no fonts at all, so one is built in. The system's others serve for letters that it lacks.
pub(crate) fn options() -> Options<'static> {
    let mut fonts = Database::new();
    let built_in = [dejavu::sans_condensed::regular(), dejavu::sans_condensed::bold()]
        .map(|bytes| fonts.load_font_source(Source::Binary(Arc::new(bytes))).first().copied());
    fonts.load_system_fonts();
    let preferred = |weight| fonts.query(&Query { families: &PREFERRED, weight, ..Query::default() });
    let [regular, bold]: [Option<ID>; 2] =
        [preferred(Weight::NORMAL).or(built_in[0]), preferred(Weight::BOLD).or(built_in[1])];
    let font_resolver = FontResolver {
        select_font: Box::new(move |font, _| if font.weight() >= Weight::SEMIBOLD.0 { bold } else { regular }),
        select_fallback: FontResolver::default_fallback_selector(),
    };
    Options { fontdb: Arc::new(fonts), font_resolver, ..Options::default() }
}
