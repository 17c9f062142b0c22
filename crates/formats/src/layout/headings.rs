//! What the usual names of columns say about them.

/// Lower case, without spaces and punctuation.
pub(super) fn key(heading: &str) -> String {
    heading.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether `heading` is one of `stems`, bare, in the plural, or with a suffix such as `_id`.
fn is_one_of(heading: &str, stems: &[&str]) -> bool {
    let key = key(heading);
    let suffixes = ["", "s", "id", "ids", "name", "names", "barcode", "label"];
    let mut rests = stems.iter().filter_map(|stem| key.strip_prefix(stem));
    rests.any(|rest| suffixes.contains(&rest))
}

pub(super) fn names_samples(heading: &str) -> bool {
    let stems = ["sample", "tumorsample", "tumoursample", "specimen", "doc", "document", "signature", "sig"];
    is_one_of(heading, &stems)
}

pub(super) fn names_features(heading: &str) -> bool {
    let stems =
        ["feature", "channel", "context", "mutationtype", "muttype", "word", "term", "token", "gene", "variable"];
    is_one_of(heading, &stems)
}

pub(super) fn names_counts(heading: &str) -> bool {
    let words = ["count", "counts", "n", "value", "freq", "mutations", "mutationcount", "weight", "probability"];
    words.contains(&&*key(heading))
}

/// What R and pandas write above row names or row numbers.
pub(super) fn is_blank(heading: &str) -> bool {
    matches!(heading, "" | "...1" | "Unnamed: 0" | "__index_level_0__")
}

/// Whether a first column with this heading holds labels, even if they look like numbers.
pub(super) fn is_corner(heading: &str) -> bool {
    let stems = ["", "index", "type", "patient", "donor", "subject", "tumor", "tumour", "row", "component"];
    let is_identifier = ["_id", ".id", " id", "ID", "Id"].iter().any(|end| heading.ends_with(end));
    is_blank(heading)
        || is_identifier
        || names_samples(heading)
        || names_features(heading)
        || (key(heading).len() > 1 && is_one_of(heading, &stems))
}
