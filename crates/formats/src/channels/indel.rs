//! Labels of small insertions and deletions.

use super::{Channel, Dialect, Scheme};

pub(super) fn parse(words: &[&str], dialect: Dialect) -> Option<Channel> {
    match *words {
        // SigProfiler: 1:Del:C:0
        [length, kind @ ("DEL" | "INS"), unit, repeats] => indel(length, kind, unit, repeats, false),
        // PCAWG, ICAMS and MuSiCal: DEL_C_1_0
        [kind @ ("DEL" | "INS"), unit, length, repeats] => {
            indel(length, kind, unit, repeats, dialect == Dialect::RepeatsFromOne)
        }
        // MutationalPatterns: C_deletion_1, 2bp_insertion_0, 5+bp_deletion_with_microhomology_1
        [unit @ ("C" | "T"), kind, repeats] => indel("1", kind, unit, repeats, true),
        [length, "BP", kind, repeats] | [length, kind, repeats] => {
            indel(length.trim_end_matches("BP"), kind, "R", repeats, true)
        }
        [length, .., "DELETION", "WITH", "MICROHOMOLOGY", overlap] => {
            indel(length.trim_end_matches("BP"), "DEL", "M", overlap, true)
        }
        _ => None,
    }
}

/// `from_one` says that the deleted unit is itself counted among the repeats.
fn indel(length: &str, kind: &str, unit: &str, repeats: &str, from_one: bool) -> Option<Channel> {
    let kind = match kind {
        "DEL" | "DELETION" => "Del",
        "INS" | "INSERTION" => "Ins",
        _ => return None,
    };
    let unit = match unit {
        "REPEATS" | "REPEAT" => "R",
        "MH" => "M",
        other => other,
    };
    let shift = u8::from(from_one && kind == "Del" && unit != "M");
    let repeats = repeats.parse::<u8>().ok()?.checked_sub(shift)?;
    let label = format!("{length}:{kind}:{unit}:{repeats}");
    Scheme::Id83.labels().contains(&label).then(|| Channel::new(Scheme::Id83, label))
}
