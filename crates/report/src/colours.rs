//! A component's colour, which depends on its name alone and so is the same in every run.

use std::sync::LazyLock;

/// For what is not named in a figure.
pub(crate) const OTHERS: &str = "#c3c9d0";

/// The common substitution signatures. Those of one cause are shades of one hue, and those that meet in a tumour differ.
#[rustfmt::skip]
const SUBSTITUTIONS: &[(&str, &str)] = &[
    ("1", "#59a14f"), ("5", "#4e79a7"), ("40", "#a0cbe8"), ("40a", "#a0cbe8"), ("40b", "#1f3f66"), ("40c", "#76b7b2"),
    ("2", "#e15759"), ("13", "#8b1e2d"),
    ("3", "#f28e2b"), ("8", "#ffbe7d"), ("39", "#b6992d"),
    ("18", "#b07aa1"), ("36", "#d4a6c8"),
    ("4", "#5c4033"), ("29", "#7a6a53"), ("92", "#9c755f"), ("100", "#c9a27e"),
    ("7", "#edc948"), ("7a", "#edc948"), ("7b", "#f9e79f"), ("7c", "#c49a00"), ("7d", "#8a7000"), ("38", "#d9e650"),
    ("6", "#6a3d9a"), ("14", "#3d1f6b"), ("15", "#9d7fd1"), ("20", "#c7b8ea"), ("21", "#7b6ee6"), ("26", "#4b3fb5"), ("44", "#a23fbf"),
    ("10", "#e0218a"), ("10a", "#e0218a"), ("10b", "#ff9da7"), ("10c", "#a3155f"), ("10d", "#f7c6dc"), ("28", "#d37295"),
    ("17", "#00c2b8"), ("17a", "#2b7a78"), ("17b", "#00c2b8"),
    ("22", "#003f3a"), ("22a", "#003f3a"), ("22b", "#7fe0c0"),
    ("31", "#ff5a00"), ("35", "#b33f00"),
    ("9", "#555b20"), ("11", "#111111"), ("12", "#8cd17d"), ("16", "#1b5e20"), ("24", "#bcbd22"), ("30", "#00a0ff"),
    ("41", "#c5e8b7"), ("88", "#e7ba9b"),
];

/// A discovery's remainder, which is no signature.
pub(crate) const UNASSIGNED: (&str, &str) = ("unassigned", "#8a939d");

/// For the first twenty of a numbered set that has figures of its own: topics, types, or the signatures of another class.
const NUMBERED: [&str; 20] = [
    "#4e79a7", "#f28e2b", "#59a14f", "#e15759", "#b07aa1", "#edc948", "#76b7b2", "#9c755f", "#ff9da7", "#1f3f66",
    "#8cd17d", "#a0cbe8", "#d37295", "#b6992d", "#ffbe7d", "#2b7a78", "#6a3d9a", "#8b1e2d", "#d4a6c8", "#555b20",
];

/// The places in [`FURTHER`] for COSMIC's other substitution signatures, and after them for any other name.
const FOR_SUBSTITUTIONS: usize = 80;
const FOR_ANY: usize = 128;

/// Each is the colour of a grid that lies furthest from all those above and before it, leaving out greys and glaring ones.
static FURTHER: LazyLock<Vec<String>> = LazyLock::new(|| {
    let levels = || (0..9).map(|step| 20 + 27 * step);
    let grid = levels().flat_map(|red| levels().flat_map(move |green| levels().map(move |blue| [red, green, blue])));
    let chroma = |own: &[i32; 3]| own[0].max(own[1]).max(own[2]) - own[0].min(own[1]).min(own[2]);
    // The eye tells greens apart best.
    let distance = |a: [i32; 3], b: [i32; 3]| (0..3).map(|at| [2, 4, 3][at] * (a[at] - b[at]).pow(2)).sum::<i32>();
    let levels_of = |hex: &str| [1, 3, 5].map(|at| i32::from_str_radix(&hex[at..at + 2], 16).unwrap_or(0));
    let taken =
        Vec::from_iter(SUBSTITUTIONS.iter().map(|own| own.1).chain(NUMBERED).chain([OTHERS, "#ffffff"]).map(levels_of));
    let nearest = |own| taken.iter().map(|&other| distance(own, other)).min().unwrap_or(0);
    let mut open = Vec::from_iter(grid.filter(|own| (50..140).contains(&chroma(own))).map(|own| (nearest(own), own)));
    let next = |_| {
        let (_, chosen @ [red, green, blue]) = open.iter().copied().max().unwrap_or_default();
        open.iter_mut().for_each(|(nearest, own)| *nearest = distance(*own, chosen).min(*nearest));
        format!("#{red:02x}{green:02x}{blue:02x}")
    };
    (0..FOR_SUBSTITUTIONS + FOR_ANY).map(next).collect()
});

/// The colour of a signature or another component, as `#rrggbb`.
///
/// ```
/// use mbn_report::colour_of;
///
/// assert_eq!(colour_of("SBS3"), colour_of("Signature_3"));
/// assert_ne!(colour_of("SBS7a"), colour_of("SBS7b"));
/// ```
pub fn colour_of(name: &str) -> String {
    // A learned component is such as `L1.3`, or `words:L1.3` in one table among several.
    let own = name.rsplit(':').next().unwrap_or_default();
    let learned = own.strip_prefix('L').and_then(|own| own.split_once('.')).map(|own| format!("L{}", own.1));
    let own = learned.as_deref().unwrap_or(own);
    let (prefix, rest) = own.split_at(own.find(|one: char| one.is_ascii_digit()).unwrap_or(own.len()));
    let (digits, suffix) = rest.split_at(rest.find(|one: char| !one.is_ascii_digit()).unwrap_or(rest.len()));
    let number = usize::from(digits.parse::<u16>().unwrap_or(0));
    let is_substitution = ["SBS", "Signature_"].contains(&prefix);
    let listed = match prefix {
        _ if is_substitution => SUBSTITUTIONS.iter().find(|row| row.0 == rest).map(|row| row.1),
        _ if suffix.is_empty() && (["DBS", "ID", "CN"].contains(&prefix) || prefix.len() == 1) => {
            NUMBERED.get(number.wrapping_sub(1)).copied()
        }
        _ => (own == UNASSIGNED.0).then_some(UNASSIGNED.1),
    };
    let place = if is_substitution && suffix.is_empty() {
        // The first colours differ most, so none is spent on a signature that is listed.
        let listed_below =
            SUBSTITUTIONS.iter().filter(|row| row.0.parse().is_ok_and(|own: usize| own < number)).count();
        (number - listed_below) % FOR_SUBSTITUTIONS
    } else {
        let start =
            prefix.bytes().chain(suffix.bytes()).fold(0, |hash, byte| (31 * hash + usize::from(byte)) % FOR_ANY);
        FOR_SUBSTITUTIONS + (start + number) % FOR_ANY
    };
    listed.unwrap_or_else(|| &FURTHER[place]).into()
}

/// The tint of a figure that departs from the cohort's: orange above and blue below, which colour-blind readers can tell apart.
pub(crate) fn tint(departure: f64) -> String {
    let strength = if departure.is_finite() { 0.6 * departure.abs().min(1.0) } else { 0.0 };
    let full = if departure > 0.0 { [230.0, 120.0, 20.0] } else { [40.0, 130.0, 210.0] };
    let [red, green, blue] = full.map(|channel: f64| (255.0 + strength * (channel - 255.0)).round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn no_two_components_of_a_set_share_a_colour() {
        let numbered = |prefix: &str, last: usize| Vec::from_iter((1..=last).map(|number| format!("{prefix}{number}")));
        let mut substitutions = numbered("SBS", 113);
        substitutions.retain(|name| !["SBS7", "SBS10", "SBS17", "SBS22", "SBS40"].contains(&&**name));
        substitutions
            .extend(["SBS7a", "SBS7b", "SBS22b", "SBS22c", "SBS40a", "Sig1", "Sig2", "mine", "é"].map(String::from));
        for names in [substitutions, numbered("ID", 25), numbered("words:L1.", 128)] {
            let colours: HashSet<String> = names.iter().map(|name| colour_of(name)).collect();
            assert_eq!(colours.len(), names.len());
            assert!(colours.iter().all(|colour| colour.len() == 7 && colour != OTHERS));
        }
    }
}
