//! Bugs that the tests plant, to show that they would catch them.

use std::cell::Cell;

thread_local! {
    /// The tests' models are too small for rayon to split, so they stay on the test's thread.
    static PLANTED: Cell<Option<u8>> = const { Cell::new(None) };
}

/// Declares `Bug`, the bugs that can be planted in a crate. It belongs in the module `crate::tests`.
#[macro_export]
macro_rules! bugs {
    ($($(#[$note:meta])* $bug:ident),+ $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum Bug { $($(#[$note])* $bug),+ }

        impl From<Bug> for u8 {
            fn from(bug: Bug) -> Self {
                bug as Self
            }
        }
    };
}

/// Whether the test on this thread has planted the named one of the calling crate's [`bugs!`].
#[macro_export]
#[allow(clippy::crate_in_macro_def)]
macro_rules! planted {
    ($bug:ident) => {
        $crate::is_planted(crate::tests::Bug::$bug)
    };
}

/// What [`planted!`] asks.
#[inline]
pub fn is_planted(bug: impl Into<u8>) -> bool {
    PLANTED.get() == Some(bug.into())
}

/// Runs `test` with the bug planted.
pub fn with_bug<T>(bug: impl Into<u8>, test: impl FnOnce() -> T) -> T {
    PLANTED.set(Some(bug.into()));
    let result = test();
    PLANTED.set(None);
    result
}
