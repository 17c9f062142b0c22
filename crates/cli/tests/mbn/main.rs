//! The `mbn` command, run as its users run it.

mod attribute;
mod bad_input;
mod blocks;
mod catalogues;
mod causes;
mod classes;
mod compare;
mod consensus;
mod discover;
#[cfg(unix)]
mod faults;
mod fixed_prior;
mod from_variants;
mod gpu;
mod interruptions;
mod methods;
mod patients;
mod plot;
mod predict;
mod real_tumours;
mod results;
mod same_bytes;
mod sandbox;
mod stored_format;
mod sweep;
mod texts;
mod tissues;
mod topics;
mod variants;
