//! Which sample columns hold tumours. It is never guessed from their order.

use std::path::Path;

use super::Header;
use crate::error::listed;
use crate::text::is_any_of;
use crate::{Error, Options, Result};

/// What callers write where they have no name.
const PLACEHOLDERS: [&str; 8] = ["TUMOR", "TUMOUR", "SAMPLE", "Sample1", "unknown", "default", "none", "."];

/// How a tumour's column shows that it has an allele.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Design {
    /// One tumour beside its normal. Callers fill GT arbitrarily here.
    Pair,
    /// One column or none. An uncalled genotype is no evidence against an allele.
    Single,
    /// Several samples, each with its own genotype.
    Cohort,
}

pub(super) struct Tumours {
    /// Among the sample columns. Empty in a file that has none.
    pub columns: Vec<usize>,
    pub design: Design,
    pub are_chosen: bool,
}

impl Tumours {
    pub fn find(path: &Path, header: &Header, names: &[String], options: &Options) -> Result<Self> {
        let those = |test: &dyn Fn(&String) -> bool| Vec::from_iter((0..names.len()).filter(|&at| test(&names[at])));
        let candidates = [
            those(&|name| options.tumour.contains(name)),
            those(&|name| header.tumours.contains(name)),
            those(&|name| is_any_of(name.as_bytes(), &["TUMOR", "TUMOUR"])),
            those(&|_| names.len() == 1 || options.all_samples),
        ];
        let are_chosen = !candidates[0].is_empty();
        let columns = candidates.into_iter().find(|columns| !columns.is_empty()).unwrap_or_default();
        if columns.is_empty() && !names.is_empty() {
            let refusal = "{} does not say which of its samples is the tumour: {}. Name it with <tumour>, \
                           or give <all_samples> if each is a tumour";
            return Err(Error::setting("tumour", refusal, &[&path.display(), &listed(names)]));
        }
        let has_normal = header.is_paired
            || names.iter().any(|name| header.normals.contains(name) || name.eq_ignore_ascii_case("NORMAL"));
        let design = match (columns.len(), names.len()) {
            (_, 0 | 1) => Design::Single,
            (1, all) if all == 2 || has_normal => Design::Pair,
            _ => Design::Cohort,
        };
        Ok(Self { columns, design, are_chosen })
    }

    /// The name of the sample in the column `name`. None if the file's own name must serve.
    pub fn real_name(&self, header: &Header, name: &str) -> Option<String> {
        let is_name = |name: &&str| !name.is_empty() && !is_any_of(name.as_bytes(), &PLACEHOLDERS);
        if self.columns.len() > 1 || is_name(&name) {
            return Some(name.into());
        }
        let declared = header.tumours.first().filter(|_| header.tumours.len() == 1);
        let names = header.real_names.get(&name.to_uppercase()).into_iter().chain(declared);
        names.map(String::as_str).find(is_name).map(String::from)
    }
}
