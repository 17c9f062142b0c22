//! Sizes well above real use, past which a file is refused. `docs/reference/inputs.md` lists them.

use crate::error::Fault;
use crate::wording::grouped;

pub(crate) const CELL_VALUE: u32 = 1_000_000_000;
pub(crate) const SAMPLE_TOTAL: u64 = 4_000_000_000;

pub(crate) const UNPACKED_BYTES: Limit = Limit(1 << 30, "bytes in a file, once unpacked");
pub(crate) const LINE_BYTES: Limit = Limit(64 << 20, "bytes in a line");
pub(crate) const LINES: Limit = Limit(50_000_000, "lines");
pub(crate) const LABELS: Limit = Limit(2_000_000, "samples or features");
pub(crate) const CELLS: Limit = Limit(250_000_000, "cells");
pub(crate) const WEIGHTS: Limit = Limit(50_000_000, "weights in a catalogue");

/// The largest size allowed, and what is counted.
pub(crate) struct Limit(pub u64, &'static str);

impl Limit {
    #[inline]
    pub fn check(&self, size: u64) -> Result<(), Fault> {
        if size <= self.0 {
            return Ok(());
        }
        let (limit, unit) = (grouped(self.0), self.1);
        Err(Fault::new(format!("over the limit of {limit} {unit}")))
    }
}
