//! Draws in ascending order, and the normal scores of their ranks.

use std::hint::select_unpredictable;

/// Sorted values, each with the slot that it has among the half-chains.
#[derive(Clone, Debug)]
pub(crate) struct Ranked {
    pub(crate) values: Vec<f64>,
    pub(crate) slots: Vec<u32>,
}

impl Ranked {
    pub(crate) fn new(count: usize) -> Self {
        Self { values: vec![0.0; count], slots: vec![0; count] }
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
        // Score as if there were no ties, in a loop with no branch, and then mend the ties.
        for (&slot, &score) in slots.iter().zip(scores.iter().step_by(2)) {
            out[slot as usize] = score;
        }
        let mut done = 0;
        while let Some(offset) = values[done..].windows(2).position(|pair| pair[0] == pair[1]) {
            let first = done + offset;
            done = first + values[first..].iter().take_while(|&&value| value == values[first]).count();
            let score = scores[first + done - 1];
            for &slot in &slots[first..done] {
                out[slot as usize] = score;
            }
        }
    }

    /// Fills `folded`, whose length is even, with the distances of the first draws from their
    /// `median`, in ascending order.
    ///
    /// The two sides of the median are each in order already, so a merge takes the place of a
    /// second sort. It runs from the middle and from the ends at once, as each step must wait for
    /// the last, and the processor can overlap two.
    pub(crate) fn fold(&self, median: f64, folded: &mut Ranked) {
        let count = folded.values.len();
        let (values, slots) = (&self.values[..count], &self.slots[..count]);
        let (distances, folded_slots) = (&mut folded.values[..count], &mut folded.slots[..count]);
        let mut place = |rank: usize, index: usize| {
            (distances[rank], folded_slots[rank]) = ((values[index] - median).abs(), slots[index]);
        };
        let is_further = |low: usize, high: usize| median - values[low] > values[high] - median;

        let (mut inner_low, mut inner_high) = (count / 2 - 1, count / 2);
        let (mut outer_low, mut outer_high) = (0, count - 1);
        for step in 0..count / 2 {
            let take_high = is_further(inner_low, inner_high);
            place(step, select_unpredictable(take_high, inner_high, inner_low));
            inner_high += usize::from(take_high);
            inner_low = inner_low.wrapping_sub(usize::from(!take_high));

            let take_low = is_further(outer_low, outer_high);
            place(count - 1 - step, select_unpredictable(take_low, outer_low, outer_high));
            outer_low += usize::from(take_low);
            outer_high -= usize::from(!take_low);
        }
    }
}
