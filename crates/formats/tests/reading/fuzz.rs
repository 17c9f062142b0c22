//! Mutation fuzzing of every parser. `crates/formats/fuzz.sh` runs it for longer, under a cap on memory.

use crate::properties::{OTHER_LAYOUTS, assert_orderly, other_layout, valid_files};
use crate::support::ramp_text;
use mbn_formats::Scheme;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

/// What the grammars are made of, and numbers at the edges of their types.
const TOKENS: &str = "\t|,|;| |\n|\r|\"|#|:|%|[|]|{|}|-|.|0|1|007|-1|1e308|1e-320|NaN|NA|1.000|1,5|65536|4294967295|\
                      4294967296|18446744073709551615|é|\u{feff}|\0|sample|count|value|gene|total|patient_id|age|i|j|x|\
                      qid:|A[C>A]A|T[G>T]T|N[C>A]A|C>T|ACG|1:Del:C:0|2-Sep|symmetric|pattern|array|dense";

const OPTIONS: [&str; 12] = [
    "round = true",
    "plain_labels = true",
    "header = false",
    "header = true",
    "samples_in = 'columns'",
    "decimal_mark = 'comma'",
    "label_column = '1'",
    "feature_column = '2'",
    "count_column = 'count'",
    "drop_columns = ['sample', '2']",
    "missing_channels = 'zero'\nextra_channels = 'drop'",
    "channel_order = 'cosmic'",
];

#[derive(Clone, Debug)]
enum Edit {
    Byte(u8),
    Insert(&'static str),
    /// The run of letters and digits there.
    Replace(&'static str),
    Remove(usize),
    Repeat(usize),
    Cut,
}

impl Edit {
    fn apply(self, bytes: &mut Vec<u8>, at: usize) {
        let stretch = |length: usize| at..bytes.len().min(at + length);
        let word = bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let (range, new) = match self {
            Self::Byte(byte) => (stretch(1), vec![byte]),
            Self::Insert(token) => (at..at, token.into()),
            Self::Replace(token) => (stretch(word), token.into()),
            Self::Remove(length) => (stretch(length), Vec::new()),
            Self::Repeat(length) => (at..at, bytes[stretch(length)].into()),
            Self::Cut => (at..bytes.len(), Vec::new()),
        };
        bytes.splice(range, new);
    }
}

fn edits() -> impl Strategy<Value = Edit> {
    let token = || select(Vec::from_iter(TOKENS.split('|')));
    prop_oneof![
        3 => any::<u8>().prop_map(Edit::Byte),
        4 => token().prop_map(Edit::Insert),
        6 => token().prop_map(Edit::Replace),
        3 => (1..20usize).prop_map(Edit::Remove),
        3 => (1..40usize).prop_map(Edit::Repeat),
        1 => Just(Edit::Cut),
    ]
}

fn corpus() -> Vec<Vec<u8>> {
    let rows = [vec![4, 0, 9], vec![0, 6, 1], vec![2, 50, 0]];
    let texts = (0..OTHER_LAYOUTS).map(|layout| other_layout(layout, &rows)).chain([
        ramp_text(Scheme::Sbs96),
        ramp_text(Scheme::Id83),
        crate::sparse::biom("dense", "[[1, 30], [0, 4]]"),
        "%%MatrixMarket matrix array real general\n2 2\n1\n2.0\n0\n3e1\n".into(),
        "Title\n\nsample;site;x;y;total\na;north;1,0;2,0;3,0\nb;south;4,0;0,0;4,0\n".into(),
    ]);
    texts.map(Vec::from).chain(valid_files()).collect()
}

fn config() -> ProptestConfig {
    let seed = std::env::var("MBN_FUZZ_SEED").map_or(1, |seed| seed.parse().unwrap());
    ProptestConfig { rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_mutated_file_is_read_or_refused(
        mut bytes in select(corpus()),
        edits in vec((edits(), any::<Index>()), 1..6),
        toml in prop_oneof![Just(""), select(&OPTIONS[..])],
    ) {
        for (edit, at) in edits {
            let at = at.index(bytes.len() + 1);
            edit.apply(&mut bytes, at);
        }
        assert_orderly(&bytes, toml);
    }
}
