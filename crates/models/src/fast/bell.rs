//! A normal curve that stands in for the likelihood along a line.

#[derive(Clone, Copy)]
pub(super) struct Bell {
    /// It may lie beyond the ends of the line, and below zero.
    pub mode: f64,
    pub variance: f64,
}

impl Bell {
    /// Where the curve times w^(`shape` − 1) is highest, the prior's spike aside.
    #[inline(always)]
    pub fn peak(self, shape: f64) -> f64 {
        if shape <= 1.0 {
            return self.mode.max(0.0);
        }
        0.5 * (self.mode + (self.mode * self.mode + 4.0 * self.variance * (shape - 1.0)).sqrt())
    }

    /// The stretch of the line between `ends` that lies within `reach` deviations of the peak.
    #[inline(always)]
    pub fn window(self, shape: f64, ends: (f64, f64), reach: f64) -> (f64, f64) {
        let (power, precision) = ((shape - 1.0).max(0.0), 1.0 / self.variance);
        let peak = self.peak(shape).max(ends.0).min(ends.1);
        let below = reach / (precision + power / (peak * peak + 1e-100)).sqrt();
        // Far above its mode the curve falls like an exponential, which is narrower.
        let fall = (peak - self.mode).max(0.0) * precision / (0.5 * reach + power.sqrt());
        let above = reach / (precision + fall * fall).sqrt();
        ((peak - below).max(ends.0), (peak + above).min(ends.1))
    }
}
