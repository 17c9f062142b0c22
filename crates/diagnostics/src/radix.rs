//! A radix sort of single-precision draws that remembers where each came from.

const SIGN: u32 = 1 << 31;

/// Entries hold an order-preserving key in their upper half and a slot in their lower half.
#[derive(Clone, Debug)]
pub(crate) struct RadixSorter {
    entries: Vec<u64>,
    spare: Vec<u64>,
    zero_slots: Vec<u32>,
}

impl RadixSorter {
    pub(crate) fn new(count: usize) -> Self {
        Self {
            entries: vec![0; count],
            spare: vec![0; count],
            zero_slots: vec![0; count],
        }
    }

    /// Writes the draws in ascending order to `values`, and their slots to `sorted_slots`.
    pub(crate) fn sort(
        &mut self,
        draws: &[f32],
        slots: &[u32],
        values: &mut [f64],
        sorted_slots: &mut [u32],
    ) {
        // Exact zeros are common and need no sorting. Writing to both lists avoids a branch.
        let mut others = 0;
        for (index, (&draw, &slot)) in draws.iter().zip(slots).enumerate() {
            self.entries[others] = u64::from(key(draw)) << 32 | u64::from(slot);
            self.zero_slots[index - others] = slot;
            others += usize::from(draw != 0.0);
        }
        let sorted = sort_by_key(&mut self.entries[..others], &mut self.spare[..others]);

        let negatives = sorted.partition_point(|&entry| ((entry >> 32) as u32) < SIGN);
        let zeros = negatives..negatives + draws.len() - others;
        unpack(&sorted[..negatives], values, sorted_slots);
        values[zeros.clone()].fill(0.0);
        sorted_slots[zeros.clone()].copy_from_slice(&self.zero_slots[..zeros.len()]);
        unpack(
            &sorted[negatives..],
            &mut values[zeros.end..],
            &mut sorted_slots[zeros.end..],
        );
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

fn sort_by_key<'a>(mut entries: &'a mut [u64], mut spare: &'a mut [u64]) -> &'a [u64] {
    let digit = |entry: u64, pass: usize| usize::from((entry >> (32 + 8 * pass)) as u8);
    let mut counts = [[0u32; 256]; 4];
    for &entry in entries.iter() {
        for (pass, counts) in counts.iter_mut().enumerate() {
            counts[digit(entry, pass)] += 1;
        }
    }
    for (pass, next) in counts.iter_mut().enumerate() {
        let Some(&first) = entries.first() else { break };
        if next[digit(first, pass)] as usize == entries.len() {
            continue;
        }
        let mut start = 0;
        for count in next.iter_mut() {
            start += std::mem::replace(count, start);
        }
        for &entry in entries.iter() {
            let place = &mut next[digit(entry, pass)];
            spare[*place as usize] = entry;
            *place += 1;
        }
        std::mem::swap(&mut entries, &mut spare);
    }
    entries
}
