//! A radix sort of single-precision draws that remembers where each came from.

const SIGN: u32 = 1 << 31;
const DIGIT_BITS: u32 = 9;
const DIGITS: usize = 1 << DIGIT_BITS;

/// Entries hold an order-preserving key in their upper half and a slot in their lower half.
#[derive(Clone, Debug)]
pub(crate) struct RadixSorter {
    entries: Vec<u64>,
    spare: Vec<u64>,
    zero_slots: Vec<u32>,
}

impl RadixSorter {
    pub(crate) fn new(count: usize) -> Self {
        Self { entries: vec![0; count], spare: vec![0; count], zero_slots: vec![0; count] }
    }

    /// Writes the draws in ascending order to `values`, and their slots to `sorted_slots`.
    pub(crate) fn sort(&mut self, draws: &[f32], slots: &[u32], values: &mut [f64], sorted_slots: &mut [u32]) {
        // Exact zeros are common and need no sorting. Writing to both lists avoids a branch.
        let mut others = 0;
        for (index, (&draw, &slot)) in draws.iter().zip(slots).enumerate() {
            self.entries[others] = u64::from(key(draw)) << 32 | u64::from(slot);
            self.zero_slots[index - others] = slot;
            others += usize::from(draw != 0.0);
        }
        let sorted = &mut self.entries[..others];
        sort_by_key(sorted, &mut self.spare[..others]);

        let negatives = sorted.partition_point(|&entry| ((entry >> 32) as u32) < SIGN);
        let zeros = negatives..negatives + draws.len() - others;
        unpack(&sorted[..negatives], values, sorted_slots);
        values[zeros.clone()].fill(0.0);
        sorted_slots[zeros.clone()].copy_from_slice(&self.zero_slots[..zeros.len()]);
        unpack(&sorted[negatives..], &mut values[zeros.end..], &mut sorted_slots[zeros.end..]);
    }
}

fn key(value: f32) -> u32 {
    let bits = value.to_bits();
    if bits & SIGN == 0 { bits | SIGN } else { !bits }
}

fn unpack(entries: &[u64], values: &mut [f64], slots: &mut [u32]) {
    for ((&entry, value), slot) in entries.iter().zip(values).zip(slots) {
        let key = (entry >> 32) as u32;
        *value = f32::from_bits(if key & SIGN == 0 { !key } else { key ^ SIGN }).into();
        *slot = entry as u32;
    }
}

/// Two radix passes order the entries by the leading bits of their keys' range. Few entries share
/// those, and they are put right by comparison, which is cheaper than two more passes.
fn sort_by_key(entries: &mut [u64], spare: &mut [u64]) {
    let keys = entries.iter().map(|entry| (entry >> 32) as u32);
    let (lowest, highest) = keys.fold((u32::MAX, 0), |(low, high), key| (low.min(key), high.max(key)));
    if lowest >= highest {
        return;
    }
    let dropped_bits = ((highest - lowest).ilog2() + 1).saturating_sub(2 * DIGIT_BITS);
    let prefix = |entry: u64| (((entry >> 32) as u32 - lowest) >> dropped_bits) as usize;
    let low_digit = |entry| prefix(entry) % DIGITS;
    let high_digit = |entry| prefix(entry) / DIGITS % DIGITS;

    let (mut low_counts, mut high_counts) = ([0; DIGITS], [0; DIGITS]);
    for &entry in entries.iter() {
        low_counts[low_digit(entry)] += 1;
        high_counts[high_digit(entry)] += 1;
    }
    distribute(entries, spare, &mut low_counts, low_digit);
    distribute(spare, entries, &mut high_counts, high_digit);

    let mut done = 0;
    while let Some(offset) = entries[done..].windows(2).position(|pair| pair[0] >> 32 > pair[1] >> 32) {
        let misplaced = done + offset;
        let shared = prefix(entries[misplaced]);
        let shares = |entry: &&u64| prefix(**entry) == shared;
        let start = misplaced - entries[..misplaced].iter().rev().take_while(shares).count();
        done = misplaced + entries[misplaced..].iter().take_while(shares).count();
        entries[start..done].sort_unstable();
    }
}

/// One stable pass of a counting sort. The counts are used up.
fn distribute(from: &[u64], to: &mut [u64], counts: &mut [u32; DIGITS], digit: impl Fn(u64) -> usize) {
    let mut start = 0;
    for count in counts.iter_mut() {
        start += std::mem::replace(count, start);
    }
    for &entry in from {
        let place = &mut counts[digit(entry)];
        to[*place as usize] = entry;
        *place += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tight_cluster_beside_an_outlier_is_sorted() {
        let mut draws: Vec<f32> = (0..500).map(|i| 1.0 + (i * 37 % 101) as f32 * 1e-5).collect();
        draws.extend([-1e30, 0.0, 1e-40]);
        let slots: Vec<u32> = (0..503).collect();
        let (mut values, mut sorted_slots) = (vec![0.0; 503], vec![0; 503]);
        RadixSorter::new(503).sort(&draws, &slots, &mut values, &mut sorted_slots);
        assert!(values.is_sorted());
        assert!(values.into_iter().eq(sorted_slots.iter().map(|&slot| f64::from(draws[slot as usize]))));
    }
}
