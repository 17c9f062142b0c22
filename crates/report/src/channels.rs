//! The order, groups and colours in which the field draws mutation types.

type Classes = &'static [(&'static str, &'static str)];
/// Reads a label as its class and its tick.
type Parser = fn(&str) -> Option<(String, String)>;

pub(crate) const PLAIN_COLOUR: &str = "#6b8cae";

const SUBSTITUTIONS: Classes = &[
    ("C>A", "#03bcee"),
    ("C>G", "#010101"),
    ("C>T", "#e32926"),
    ("T>A", "#cac9c9"),
    ("T>C", "#a1ce63"),
    ("T>G", "#ebc6c4"),
];
const DOUBLETS: Classes = &[
    ("AC>", "#03bdef"),
    ("AT>", "#0366cc"),
    ("CC>", "#a2cf63"),
    ("CG>", "#016601"),
    ("CT>", "#ff9999"),
    ("GC>", "#e42926"),
    ("TA>", "#ffb266"),
    ("TC>", "#ff8001"),
    ("TG>", "#cc99ff"),
    ("TT>", "#4c0199"),
];
/// Deletions (−) and insertions (+) of one base, of longer repeat units, and at microhomology.
const INDELS: Classes = &[
    ("−C", "#fdbe6f"),
    ("−T", "#ff8002"),
    ("+C", "#b0dd8b"),
    ("+T", "#36a12e"),
    ("−2", "#fdcab5"),
    ("−3", "#fc8a6a"),
    ("−4", "#f14432"),
    ("−5", "#bc191a"),
    ("+2", "#d0e1f2"),
    ("+3", "#94c4df"),
    ("+4", "#4a98c9"),
    ("+5", "#1764ab"),
    ("m2", "#e2e2ef"),
    ("m3", "#b6b6d8"),
    ("m4", "#8683bd"),
    ("m5", "#62409b"),
];
const INDEL_KEY: &str = "− deletion and + insertion of C, T, or 2 to 5 or more bases, by repeats; \
    m deletion at microhomology, by its length";

/// Features from left to right.
pub(crate) struct Channels {
    pub(crate) bars: Vec<Bar>,
    /// Runs of bars. There are none unless the features are mutation types.
    pub(crate) groups: Vec<Group>,
    /// What the groups' labels mean, where that is not plain.
    pub(crate) key: &'static str,
    /// What one mutation of their class is called, if they are mutation types.
    pub(crate) noun: Option<&'static str>,
}

pub(crate) struct Bar {
    pub(crate) feature: usize,
    pub(crate) tick: String,
    pub(crate) colour: &'static str,
}

pub(crate) struct Group {
    pub(crate) label: &'static str,
    pub(crate) colour: &'static str,
    pub(crate) size: usize,
}

impl Channels {
    pub(crate) fn of(labels: &[String]) -> Self {
        Self::classify(labels, SUBSTITUTIONS, substitution, ("substitution", ""))
            .or_else(|| Self::classify(labels, DOUBLETS, doublet, ("doublet", "")))
            .or_else(|| Self::classify(labels, INDELS, indel, ("indel", INDEL_KEY)))
            .unwrap_or_else(|| {
                let ticks = labels.iter().cloned().enumerate();
                let bars = ticks.map(|(feature, tick)| Bar { feature, tick, colour: PLAIN_COLOUR });
                Self { bars: bars.collect(), groups: Vec::new(), key: "", noun: None }
            })
    }

    fn classify(
        labels: &[String],
        classes: Classes,
        parse: Parser,
        (noun, key): (&'static str, &'static str),
    ) -> Option<Self> {
        let mut keyed = Vec::new();
        for (feature, label) in labels.iter().enumerate() {
            let (name, tick) = parse(label)?;
            keyed.push((classes.iter().position(|class| class.0 == name)?, tick, feature));
        }
        keyed.sort();
        let groups = keyed.chunk_by(|a, b| a.0 == b.0).map(|run| {
            let (label, colour) = classes[run[0].0];
            Group { label, colour, size: run.len() }
        });
        let groups = groups.collect();
        let bar = |(class, tick, feature): (usize, String, usize)| Bar { feature, tick, colour: classes[class].1 };
        Some(Self {
            bars: keyed.into_iter().map(bar).collect(),
            groups,
            key,
            noun: (!labels.is_empty()).then_some(noun),
        })
    }
}

/// `A[C>T]G`, with flanks of any length.
fn substitution(label: &str) -> Option<(String, String)> {
    let (before, rest) = label.split_once('[')?;
    let (change, after) = rest.split_once(']')?;
    Some((change.into(), format!("{before}{}{after}", change.get(..1)?)))
}

/// `CC>TT`.
fn doublet(label: &str) -> Option<(String, String)> {
    let (from, to) = label.split_once('>')?;
    Some((format!("{from}>"), to.into()))
}

/// `2:Del:R:0`: the length, the kind, the context, and the number of repeats.
fn indel(label: &str) -> Option<(String, String)> {
    let [length, kind, context, repeats] = label.split(':').collect::<Vec<_>>()[..] else {
        return None;
    };
    let repeats: u32 = repeats.parse::<u8>().ok()?.into();
    let (sign, shown) = match (kind, context) {
        ("Del", "M") => ("m", repeats),
        // The field counts the deleted unit among the repeats.
        ("Del", _) => ("−", repeats + 1),
        ("Ins", _) => ("+", repeats),
        _ => return None,
    };
    let what = if length == "1" { context } else { length };
    Some((format!("{sign}{what}"), format!("{shown}{}", if repeats == 5 { "+" } else { "" })))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layout(labels: &[&str]) -> (Vec<String>, Vec<&'static str>) {
        let channels = Channels::of(&labels.iter().map(|&label| label.into()).collect::<Vec<_>>());
        let ticks = channels.bars.into_iter().map(|bar| bar.tick).collect();
        (ticks, channels.groups.iter().map(|group| group.label).collect())
    }

    #[test]
    fn mutation_types_are_grouped_whatever_their_order() {
        let (ticks, groups) = layout(&["A[T>G]A", "T[C>A]A", "A[C>A]G"]);
        assert_eq!(ticks, ["ACG", "TCA", "ATA"]);
        assert_eq!(groups, ["C>A", "T>G"]);
        assert_eq!(layout(&["TT>AA", "CC>TT"]).1, ["CC>", "TT>"]);
        let (ticks, groups) = layout(&["5:Del:M:5", "2:Ins:R:0", "1:Del:T:5"]);
        assert_eq!(ticks, ["6+", "0", "5+"]);
        assert_eq!(groups, ["−T", "+2", "m5"]);
    }

    #[test]
    fn one_foreign_label_makes_all_bars_plain() {
        let (ticks, groups) = layout(&["A[T>G]A", "[é]"]);
        assert_eq!(ticks, ["A[T>G]A", "[é]"]);
        assert!(groups.is_empty());
    }
}
