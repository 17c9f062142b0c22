//! How a run talks to whoever started it.

/// Hears of a run's progress, and may stop it. Nothing that it does changes the results.
pub trait Observer: Sync {
    /// Something that the user should read.
    fn notice(&self, _text: &str) {}

    /// A phase of `steps` steps begins.
    fn begin(&self, _name: &str, _steps: u64) {}

    /// So many of the current phase's steps are done.
    fn progress(&self, _done: u64) {}

    /// Whether to write checkpoints and stop.
    fn interrupted(&self) -> bool {
        false
    }
}

/// An observer that hears nothing and never interrupts.
pub struct Silent;

impl Observer for Silent {}
