//! The bases of one contig, held whole or fetched a page at a time.

use std::io;
use std::ops::Range;

/// Small enough that one tumour reads little of a genome, and large enough for a cohort's scan.
const PAGE: u64 = 4096;
const CACHED_PAGES: usize = 4;

/// Appends a range of a contig's bases, in any case.
pub(super) type Fetch<'a> = Box<dyn FnMut(Range<u64>, &mut Vec<u8>) -> io::Result<()> + 'a>;

enum Bases<'a> {
    Whole(&'a [u8]),
    Paged { fetch: Fetch<'a>, pages: [(Option<u64>, Vec<u8>); CACHED_PAGES] },
}

pub(crate) struct Sequence<'a> {
    length: u64,
    bases: Bases<'a>,
    /// Kept for `finish`, so that a look at a base needs no error path.
    failure: Option<io::Error>,
}

impl<'a> Sequence<'a> {
    pub(super) fn whole(bases: &'a [u8]) -> Self {
        Self { length: bases.len() as u64, bases: Bases::Whole(bases), failure: None }
    }

    pub(super) fn paged(length: u64, fetch: Fetch<'a>) -> Self {
        Self { length, bases: Bases::Paged { fetch, pages: Default::default() }, failure: None }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// The bases from a zero-based position on, as far as they are at hand, in any case.
    pub fn stretch(&mut self, position: u64) -> &[u8] {
        if position >= self.length || self.failure.is_some() {
            return &[];
        }
        match &mut self.bases {
            Bases::Whole(bases) => &bases[position as usize..],
            Bases::Paged { fetch, pages } => {
                let number = position / PAGE;
                let (cached, page) = &mut pages[number as usize % CACHED_PAGES];
                if cached.replace(number) != Some(number) {
                    page.clear();
                    self.failure = fetch(number * PAGE..self.length.min((number + 1) * PAGE), page).err();
                }
                page.get((position % PAGE) as usize..).unwrap_or_default()
            }
        }
    }

    /// The base in upper case, or `N` beyond the end.
    pub fn base(&mut self, position: u64) -> u8 {
        self.stretch(position).first().map_or(b'N', u8::to_ascii_uppercase)
    }

    pub fn base_before(&mut self, position: u64) -> u8 {
        position.checked_sub(1).map_or(b'N', |before| self.base(before))
    }

    /// Fails if any base could not be read.
    pub(super) fn finish(self) -> io::Result<()> {
        self.failure.map_or(Ok(()), Err)
    }
}
