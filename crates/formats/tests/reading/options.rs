//! Options from flags and from a configuration file.

use crate::support::{FRUIT, assert_mentions, options, try_counts};
use mbn_formats::ReadOptions;
use std::path::Path;

#[test]
fn flags_that_are_set_win() {
    let mut merged = options("samples_in = 'rows'\nround = true\nsheet = 'A'");
    merged.overlay(&options("samples_in = 'columns'"));
    assert_eq!(merged, options("samples_in = 'columns'\nround = true\nsheet = 'A'"));
}

#[test]
fn options_survive_toml_and_unknown_keys_are_refused() {
    let mut given = options("channel_order = 'alphabetical'\nsample_names = 'n.txt'");
    given.paths_mut().for_each(|path| *path = Path::new("data").join(&path));
    assert_eq!(given.sample_names, Some(Path::new("data").join("n.txt")));
    assert_eq!(options(&toml::to_string(&given).unwrap()), given);
    assert!(toml::from_str::<ReadOptions>("rounding = true").is_err());
}

#[cfg(feature = "clap")]
#[test]
fn flags_and_keys_have_the_same_names() {
    use clap::{Args, Command, FromArgMatches};
    let command = ReadOptions::augment_args(Command::new("mbn"));
    let flags = "mbn --round --header no --channel-order substitution".split(' ');
    let parsed = ReadOptions::from_arg_matches(&command.get_matches_from(flags)).unwrap();
    assert_eq!(parsed, options("round = true\nheader = false\nchannel_order = 'substitution'"));
}

#[test]
fn an_option_must_bear_on_some_file() {
    let check = |toml, texts: &[&str]| {
        let files: Vec<_> = texts.iter().map(|text| try_counts(text, toml).unwrap().1).collect();
        options(toml).check_effect(&files)
    };
    for (toml, flag) in [
        ("count_column = 'apple'", "--count-column"),
        ("feature_column = 'fruit'", "--feature-column"),
        ("label_column = 'name'", "--label-column"),
        ("drop_columns = ['pear', 'plum']", "\"plum\""),
        ("sheet = 'A'", "--sheet"),
        ("header = false", "--header"),
        ("channel_order = 'cosmic'", "--channel-order"),
        ("missing_channels = 'zero'", "--missing-channels"),
    ] {
        assert_mentions(check(toml, &[FRUIT]).unwrap_err(), &[flag, "no effect"]);
    }
    check("count_column = 'n'", &[FRUIT, "sample,fruit,n\na,x,1\na,y,2\n"]).unwrap();
    check("samples_in = 'rows'\nround = true\nheader = true\ndecimal_mark = 'comma'\nencoding = 'gbk'", &[FRUIT])
        .unwrap();
}
