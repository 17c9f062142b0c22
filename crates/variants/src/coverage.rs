//! How much of each channel's opportunity lies within some regions.

use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use crate::channels::{self, BASES};
use crate::genome::{self, Contigs, Indexed, Sequence};
use crate::regions::Regions;
use crate::{Class, Result};

/// By SBS96 channel, the places where it could occur.
type Sites = [u64; 96];

/// For each SBS96 channel, the share of the genome's sites with its trinucleotide that lie in the BED `regions`.
///
/// A trinucleotide that is absent counts as one site, so no share is zero. All of the genome is read.
///
/// # Errors
/// If a file is malformed or cut off.
pub fn coverage(genome: &Path, regions: &Path) -> Result<Vec<f64>> {
    let regions = Regions::read(regions)?;
    let on_contig = |contigs: &Contigs, at: usize, bases: &mut Sequence| {
        let inside = regions.on(&contigs.list()[at].name, |name| contigs.find(name) == Some(at));
        [sites(bases, inside.0), sites(bases, std::iter::once(0..bases.length()))]
    };
    let mut parts = Vec::new();
    if let Some(indexed) = Indexed::open(genome, &mut Vec::new())? {
        let contigs = (0..indexed.contigs.list().len()).into_par_iter().with_max_len(1);
        let read = |at| indexed.read(at, |bases| on_contig(&indexed.contigs, at, bases));
        parts = contigs.map(read).collect::<Result<_>>()?;
    } else {
        genome::scan(genome, |contigs, at, bases| {
            parts.push(on_contig(contigs, at, bases));
            Ok(())
        })?;
    }
    let total = |side: usize, channel: usize| parts.iter().map(|part| part[side][channel]).sum::<u64>().max(1) as f64;
    Ok((0..Class::Sbs96.labels().len()).map(|channel| total(0, channel) / total(1, channel)).collect())
}

/// The sites whose middle base lies in one of the `ranges`.
fn sites(bases: &mut Sequence, ranges: impl IntoIterator<Item = Range<u64>>) -> Sites {
    // Three bits to a base, where 0 is any but A, C, G and T.
    let code = |byte: usize| channels::rank((byte as u8).to_ascii_uppercase()).map_or(0, |rank| rank + 1);
    let (codes, mut triples): ([usize; 256], _) = (std::array::from_fn(code), [0_u64; 512]);
    for range in ranges {
        let (mut next, mut triple) = (range.start.saturating_sub(1), 0);
        while let stretch @ [_, ..] = bases.stretch(next)
            && next <= range.end
        {
            let stretch = &stretch[..stretch.len().min((range.end + 1 - next) as usize)];
            for &base in stretch {
                triple = (triple << 3 | codes[usize::from(base)]) & 511;
                triples[triple] += 1;
            }
            next += stretch.len() as u64;
        }
    }
    let mut sites = [0; 96];
    for (triple, count) in triples.into_iter().enumerate() {
        let context = [6, 3, 0].map(|shift| b"NACGTNNN"[triple >> shift & 7]);
        let channels = BASES.into_iter().filter_map(|alt| channels::substitution(context, alt));
        channels.for_each(|channel| sites[usize::from(channel)] += count);
    }
    sites
}
