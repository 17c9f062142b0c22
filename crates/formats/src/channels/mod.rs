//! Mutation channels and the many ways tools spell them.

mod bases;
mod indel;
mod recognise;
mod scheme;

pub(crate) use recognise::{Recognised, recognise};
pub use scheme::Scheme;

use std::collections::HashMap;
use std::sync::LazyLock;

const LONGEST_LABEL: usize = 48;

/// What one label means.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Channel {
    /// The smallest scheme that has the channel.
    pub scheme: Scheme,
    pub label: String,
    /// Whether the file named the reverse complement.
    pub flipped: bool,
}

impl Channel {
    fn new(scheme: Scheme, label: String) -> Self {
        Self { scheme, label, flipped: false }
    }

    /// The label on the strand that the file named, for a scheme that does not tell strands apart.
    pub fn label_as_given(&self) -> String {
        let other = bases::reverse_complement;
        match self.label.split(['[', '>', ']']).collect::<Vec<_>>()[..] {
            [left, from, to, right] if self.flipped => {
                format!("{}[{}>{}]{}", other(right), other(from), other(to), other(left))
            }
            [from, to] if self.flipped => format!("{}>{}", other(from), other(to)),
            _ => self.label.clone(),
        }
    }
}

/// A way to read the labels that mean different things to different tools. Only the whole set of
/// a file's labels can show which one holds.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Dialect {
    /// `ACGT` is A[C>T]G.
    ContextFirst,
    /// `ACTG` is A[C>T]G.
    InPlace,
    /// `CTAG` is A[C>T]G.
    ChangeFirst,
    /// `ACCA` is AC>CA.
    Doublet,
    /// `DEL.C.1.1` is 1:Del:C:0. In every other dialect it is 1:Del:C:1.
    RepeatsFromOne,
}

impl Dialect {
    const ALL: [Self; 5] = [Self::ContextFirst, Self::InPlace, Self::ChangeFirst, Self::Doublet, Self::RepeatsFromOne];
}

/// Whether some tool would write `label` for a channel.
pub(crate) fn is_channel(label: &str) -> bool {
    Dialect::ALL.into_iter().any(|dialect| parse(label, dialect).is_some())
}

/// Whether most `labels` are spelt like channels, though perhaps of a scheme that is not known here.
pub(crate) fn resemble_channels(labels: &[String]) -> bool {
    let is_base = |byte: &u8| b"ACGT".contains(byte);
    let resembles = |label: &&String| {
        label.as_bytes().windows(3).any(|change| is_base(&change[0]) && change[1] == b'>' && is_base(&change[2]))
            || [":Del:", ":Ins:", "clustered_", "clustered:"].iter().any(|part| label.contains(part))
    };
    2 * labels.iter().filter(resembles).count() > labels.len()
}

/// Punctuation varies freely between tools, and R turns it all into dots, so a label is read from
/// its runs of letters and digits.
fn parse(label: &str, dialect: Dialect) -> Option<Channel> {
    if label.len() > LONGEST_LABEL || is_base_pair_change(label) {
        return None;
    }
    let label = label.to_ascii_uppercase();
    // R puts an X before a name that starts with a digit.
    let unmangled = label.strip_prefix('X').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let label = unmangled.unwrap_or(&label);
    let words = words(label);
    if label.contains(|c: char| c.is_ascii_digit()) {
        indel::parse(&words, dialect).or_else(|| copy_number(&words))
    } else {
        let before_arrow = label.split_once('>').map(|(before, _)| self::words(before).len());
        bases::parse(&words, before_arrow, dialect)
    }
}

/// `C:G>A:T` and `C>A:G>T` name a substitution on both strands, without any context.
fn is_base_pair_change(label: &str) -> bool {
    matches!(label.as_bytes(), [_, b':' | b'/', _, b'>', _, b':' | b'/', _] | [_, b'>', _, _, _, b'>', _])
}

fn words(label: &str) -> Vec<&str> {
    let words = label.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).collect()
}

fn copy_number(words: &[&str]) -> Option<Channel> {
    static LABELS: LazyLock<HashMap<String, &String>> = LazyLock::new(|| {
        let keyed = |label: &'static String| (self::words(label).concat().to_uppercase(), label);
        Scheme::Cn48.labels().iter().map(keyed).collect()
    });
    let label = LABELS.get(&words.concat())?;
    Some(Channel::new(Scheme::Cn48, label.to_string()))
}
