//! What is thought to cause each built-in signature. The labels are model-labelled.

const TABLE: &str = include_str!("../catalogues/causes.tsv");

fn entries() -> impl Iterator<Item = (&'static str, &'static str)> {
    TABLE.lines().skip(1).filter_map(|line| line.split_once('\t'))
}

/// The proposed cause of the COSMIC signature with this name, in a few words, or `unknown`, or
/// `possible artefact`. Signatures of one cause have the same words. Letter case does not matter.
///
/// ```
/// assert_eq!(mbn_formats::proposed_cause("SBS7a"), "ultraviolet light");
/// assert_eq!(mbn_formats::proposed_cause("my own"), "unknown");
/// ```
pub fn proposed_cause(signature: &str) -> &'static str {
    entries().find(|(name, _)| name.eq_ignore_ascii_case(signature)).map_or("unknown", |(_, cause)| cause)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::Builtin;
    use crate::selection::ARTEFACTS;

    #[test]
    fn every_built_in_signature_has_one_entry() {
        let built_in = BTreeSet::from_iter(Builtin::all().iter().flat_map(|builtin| builtin.load().names().to_vec()));
        let mut listed = Vec::from_iter(entries().filter(|(_, cause)| !cause.is_empty()).map(|(name, _)| name));
        listed.sort_unstable();
        assert_eq!(Vec::from_iter(built_in), listed);
    }

    #[test]
    fn the_possible_artefacts_are_those_that_can_be_excluded_as_such() {
        let artefacts = entries().filter(|(_, cause)| *cause == "possible artefact").map(|(name, _)| name);
        assert_eq!(BTreeSet::from_iter(artefacts), BTreeSet::from(ARTEFACTS));
    }
}
