//! Draws in ascending order, and the normal scores of their ranks.

/// Sorted values, each with the slot that it has among the half-chains.
#[derive(Clone, Debug)]
pub(crate) struct Ranked {
    pub(crate) values: Vec<f64>,
    pub(crate) slots: Vec<u32>,
}

impl Ranked {
    pub(crate) fn new(count: usize) -> Self {
        Self {
            values: vec![0.0; count],
            slots: vec![0; count],
        }
    }

    /// Moves the `count` draws that belong to a half-chain to the front.
    pub(crate) fn keep_halves(&mut self, count: usize) {
        if count == self.values.len() {
            return;
        }
        let mut kept = 0;
        for index in 0..self.values.len() {
            let slot = self.slots[index];
            (self.values[kept], self.slots[kept]) = (self.values[index], slot);
            kept += usize::from((slot as usize) < count);
        }
    }

    /// Writes the normal scores of the first `out.len()` draws to their slots.
    pub(crate) fn write_scores(&self, scores: &[f64], out: &mut [f64]) {
        let (values, slots) = (&self.values[..out.len()], &self.slots[..out.len()]);
        let mut first = 0;
        while first < values.len() {
            let mut last = first;
            while last + 1 < values.len() && values[last + 1] == values[first] {
                last += 1;
            }
            let score = scores[first + last];
            out[slots[first] as usize] = score;
            for &slot in &slots[first + 1..last + 1] {
                out[slot as usize] = score;
            }
            first = last + 1;
        }
    }

    /// Fills `folded` with the distances of the first draws from `median`, in ascending order.
    /// Distances fall and then rise, so merging from both ends takes the place of a second sort.
    pub(crate) fn fold(&self, median: f64, folded: &mut Ranked) {
        let count = folded.values.len();
        let (values, slots) = (&self.values[..count], &self.slots[..count]);
        let (mut low, mut high) = (0, count - 1);
        for (distance, slot) in folded.values.iter_mut().zip(&mut folded.slots).rev() {
            let low_is_further = median - values[low] > values[high] - median;
            let taken = std::hint::select_unpredictable(low_is_further, low, high);
            (*distance, *slot) = ((values[taken] - median).abs(), slots[taken]);
            low += usize::from(low_is_further);
            high = high.wrapping_sub(usize::from(!low_is_further));
        }
    }
}
