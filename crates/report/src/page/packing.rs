//! Whole numbers as short text. `assets/data.js` reads it.
//!
//! A number is written five bits at a time, lowest first, each as one Base64 digit. The sixth bit
//! of a digit says that another follows.

use crate::Exposure;

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
pub(super) const FRACTION_STEPS: f64 = 1e4;
pub(super) const PROBABILITY_STEPS: f64 = 1e3;
pub(super) const WEIGHT_STEPS: f64 = 1e6;
/// A call is confident from this probability on, and possible below it.
pub(super) const CONFIDENT: f64 = 0.95;
/// The page shows anything below this as "<0.1 %", so such an interval need not be stored.
const NEGLIGIBLE: f32 = 5e-4;

#[derive(Default)]
pub(super) struct Packer(pub(super) String);

impl Packer {
    pub(super) fn whole(&mut self, mut number: u64) {
        while number >= 32 {
            self.0.push(DIGITS[32 + number as usize % 32].into());
            number /= 32;
        }
        self.0.push(DIGITS[number as usize].into());
    }

    /// The mean, with a bit that says whether the interval, and the call if any, follow.
    pub(super) fn exposure(&mut self, exposure: &Exposure, with_call: bool) {
        let call = exposure.call.unwrap_or_default();
        let in_full = exposure.high >= NEGLIGIBLE || call.present || call.p_present >= NEGLIGIBLE;
        self.whole(2 * steps(exposure.mean.into(), FRACTION_STEPS) + u64::from(in_full));
        if in_full {
            self.whole(steps(exposure.low.into(), FRACTION_STEPS));
            self.whole(steps(exposure.high.into(), FRACTION_STEPS));
        }
        if in_full && with_call {
            // Rounding must not make a possible call confident.
            let most =
                if call.p_present < CONFIDENT as f32 { steps(CONFIDENT, PROBABILITY_STEPS) - 1 } else { u64::MAX };
            self.whole(2 * steps(call.p_present.into(), PROBABILITY_STEPS).min(most) + u64::from(call.present));
            if call.present {
                self.whole(call.count);
            }
        }
    }
}

/// A fraction as a number of steps. NaN gives none.
pub(super) fn steps(fraction: f64, steps: f64) -> u64 {
    (fraction.clamp(0.0, 1.0) * steps).round() as u64
}
