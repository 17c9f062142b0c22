//! The files under `catalogues/`, compiled in.

use super::Builtin;
use crate::Scheme::{Cn48, Dbs78, Id83, Sbs96};

macro_rules! gzipped {
    ($version:literal, $class:literal, $build:literal, $region:literal) => {
        include_bytes!(concat!("../../catalogues/COSMIC_v", $version, "_", $class, "_", $build, $region, ".txt.gz"))
    };
}

/// Genome and exome in every build for the classes `by_build`; one file for those in `any_build`.
macro_rules! release {
    ($version:literal, by_build: $($class:literal $scheme:ident),*; any_build: $($free:literal $free_scheme:ident),*) => {
        &[
            $(
                release!($version, $class, $scheme, "GRCh37", false, ""),
                release!($version, $class, $scheme, "GRCh37", true, "_exome"),
                release!($version, $class, $scheme, "GRCh38", false, ""),
                release!($version, $class, $scheme, "GRCh38", true, "_exome"),
                release!($version, $class, $scheme, "mm9", false, ""),
                release!($version, $class, $scheme, "mm9", true, "_exome"),
                release!($version, $class, $scheme, "mm10", false, ""),
                release!($version, $class, $scheme, "mm10", true, "_exome"),
                release!($version, $class, $scheme, "mm39", false, ""),
                release!($version, $class, $scheme, "mm39", true, "_exome"),
            )*
            $(Builtin {
                name: concat!("cosmic-v", $version),
                scheme: $free_scheme,
                build: None,
                exome: false,
                gzipped: gzipped!($version, $free, "GRCh37", ""),
            },)*
        ]
    };
    ($version:literal, $class:literal, $scheme:ident, $build:literal, $exome:literal, $region:literal) => {
        Builtin {
            name: concat!("cosmic-v", $version),
            scheme: $scheme,
            build: Some($build),
            exome: $exome,
            gzipped: gzipped!($version, $class, $build, $region),
        }
    };
}

/// Newest first.
pub(super) static RELEASES: [&[Builtin]; 4] = [
    release!("3.6", by_build: "SBS" Sbs96, "DBS" Dbs78; any_build: "ID" Id83, "CN" Cn48),
    release!("3.4", by_build: "SBS" Sbs96, "DBS" Dbs78; any_build: "ID" Id83, "CN" Cn48),
    release!("3.3", by_build: "SBS" Sbs96, "DBS" Dbs78; any_build: "ID" Id83, "CN" Cn48),
    release!("2", by_build: "SBS" Sbs96; any_build:),
];
