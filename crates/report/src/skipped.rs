//! Variants that were not counted.

/// Those that were left out for one reason.
#[derive(Clone, Debug)]
pub struct Skipped {
    /// Words that can follow "left out because", such as `they failed the caller's filters`.
    pub reason: String,
    /// The flag that changes that, or what to check, as a sentence. It may be empty.
    pub remedy: String,
    /// Each sample that has any, and how many.
    pub samples: Vec<(String, u64)>,
}
