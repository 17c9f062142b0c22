//! Which mutational processes have no place in which cancers.
//!
//! These lists are model-labelled. A rare tumour is a true exception, so a perfect tool would make a
//! few "false" calls.

pub struct Process {
    pub name: &'static str,
    signatures: &'static str,
    /// The cancer types in which its cause is to be expected.
    native_to: &'static str,
    pub source: Source,
}

/// Where the mutations of a spike come from. Names are separated by spaces.
pub enum Source {
    /// Real tumours that the process dominates, and which therefore misfit the catalogue as real ones do.
    Donors(&'static str),
    /// The catalogue's own spectra, where the data has no such tumour.
    Catalogue,
    NotSpiked,
}

const fn process(name: &'static str, signatures: &'static str, native_to: &'static str, source: Source) -> Process {
    Process { name, signatures, native_to, source }
}

pub const PROCESSES: &[Process] = &[
    process(
        "sunlight",
        "SBS7a SBS7b SBS7c SBS7d SBS38",
        "Lymph-BNHL Bone",
        Source::Donors("SP124389 SP124423 MELA_0023 SP124428"),
    ),
    process(
        "tobacco",
        "SBS4 SBS29 SBS92 SBS100",
        "Liver-HCC Kidney-RCC Eso-AdenoCA Kidney",
        Source::Donors("SP53810 SP53618 SP50611 SP57941"),
    ),
    process("proofreading", "SBS10a SBS10b SBS10c SBS10d", "", Source::Donors("SP92659 SP22031 SP16886 SP80615")),
    process(
        "mismatch repair",
        "SBS6 SBS14 SBS15 SBS20 SBS21 SBS26 SBS44",
        "",
        Source::Donors("SP90209 SP84384 SP92364 SP93540 SP135287"),
    ),
    process(
        "aristolochic acid",
        "SBS22 SBS22a SBS22b SBS22c",
        "Liver-HCC Kidney-RCC Kidney",
        Source::Donors("SP102957 SP103507 mod_sample41"),
    ),
    process("temozolomide", "SBS11", "", Source::Donors("SP25494")),
    process("MUTYH", "SBS36", "Colorectal", Source::Donors("SP135288")),
    process("platinum", "SBS31 SBS35", "Liver-HCC Eso-AdenoCA Ovary-AdenoCA Panc-AdenoCA Bone", Source::Catalogue),
    process("aflatoxin", "SBS24", "Liver-HCC", Source::NotSpiked),
    process("lymphoid", "SBS9 SBS84 SBS85", "Lymph-BNHL Lymph-CLL", Source::NotSpiked),
    process("other drugs", "SBS25 SBS32 SBS42 SBS86 SBS87 SBS90 SBS99", "", Source::NotSpiked),
];

/// The cancer types for which the lists were drawn up. In a melanoma, they would call sunlight false.
/// The last four are cohorts of Genomics England, and the others the paper's.
pub const CANCER_TYPES: [&str; 13] = [
    "Breast-AdenoCA",
    "Prost-AdenoCA",
    "Liver-HCC",
    "Eso-AdenoCA",
    "Kidney-RCC",
    "Ovary-AdenoCA",
    "Panc-AdenoCA",
    "Lymph-BNHL",
    "Lymph-CLL",
    "Breast",
    "Colorectal",
    "Kidney",
    "Bone",
];

impl Process {
    pub fn of(signature: &str) -> Option<&'static Self> {
        PROCESSES.iter().find(|process| process.signatures().any(|own| own == signature))
    }

    pub fn signatures(&self) -> impl Iterator<Item = &'static str> {
        self.signatures.split(' ')
    }

    pub fn is_foreign_to(&self, cancer_type: &str) -> bool {
        !self.native_to.split(' ').any(|native| native == cancer_type)
    }
}
