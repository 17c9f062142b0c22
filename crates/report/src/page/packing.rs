//! Whole numbers as short text. `assets/data.js` reads it.
//!
//! A number is written five bits at a time, lowest first, each as one Base64 digit. The sixth bit
//! of a digit says that another follows.

use crate::Exposure;
use crate::sample::CONFIDENT;

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
pub(super) const FRACTION_STEPS: f64 = 1e5;
pub(super) const PROBABILITY_STEPS: f64 = 1e3;
pub(super) const WEIGHT_STEPS: f64 = 1e6;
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

    pub(super) fn fraction(&mut self, fraction: f64) {
        self.whole(truncated(fraction));
    }

    /// The mean, with a bit that says whether the interval, and the call if any, follow.
    pub(super) fn exposure(&mut self, exposure: &Exposure, with_call: bool) {
        let call = exposure.call.unwrap_or_default();
        let in_full = exposure.high >= NEGLIGIBLE || call.present || call.p_present >= NEGLIGIBLE;
        self.whole(2 * truncated(exposure.mean.into()) + u64::from(in_full));
        if in_full {
            self.fraction(exposure.low.into());
            self.fraction(exposure.high.into());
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

/// The page rounds a share. Digits are cut off here, since rounding twice would make 12.4996 % into 13 %.
fn truncated(fraction: f64) -> u64 {
    // Single precision puts 0.7 a little below itself.
    (fraction.clamp(0.0, 1.0) * FRACTION_STEPS * (1.0 + f64::from(f32::EPSILON))) as u64
}

/// A fraction as a number of steps. NaN gives none.
pub(super) fn steps(fraction: f64, steps: f64) -> u64 {
    (fraction.clamp(0.0, 1.0) * steps).round() as u64
}
