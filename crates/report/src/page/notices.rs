//! A run's notices, as sentences.

use crate::text::capitalised;

const WARNING: &str = "warning: ";

/// The warnings, and then the others.
pub(super) fn sorted(notices: &[String]) -> [Vec<String>; 2] {
    let (mut warnings, mut remarks) = (Vec::new(), Vec::new());
    for notice in notices {
        match notice.split_once(WARNING) {
            Some(("", warning)) => warnings.push(sentence(warning)),
            // An earlier release put the name of one table among several before its warning.
            Some((table, warning)) if table.ends_with(": ") => {
                warnings.push(sentence(&format!("in {}, {warning}", table.trim_end_matches(": "))));
            }
            _ => remarks.push(sentence(notice)),
        }
    }
    [warnings, remarks]
}

/// Only a plain word gets a capital, as the name of a file or a flag must stay as it is.
fn sentence(text: &str) -> String {
    let first = text.split([' ', ',']).next().unwrap_or_default();
    let is_word = first.chars().all(|one| one.is_ascii_lowercase() || one == '\'');
    let stop = if text.ends_with(['.', '?', '!']) { "" } else { "." };
    format!("{}{stop}", if is_word { capitalised(text) } else { text.into() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn warnings_are_set_apart_and_names_keep_their_case() {
        let notices =
            ["warning: no call passed", "ID83: warning: few counts", "a.tsv has a title.", "the prior is held"];
        let [warnings, remarks] = sorted(&notices.map(String::from));
        assert_eq!(warnings, ["No call passed.", "In ID83, few counts."]);
        assert_eq!(remarks, ["a.tsv has a title.", "The prior is held."]);
    }
}
