//! Bugs that the tests plant, to show that they would catch them. Other builds hold none.

/// Whether the test on this thread has planted the named bug.
macro_rules! planted {
    ($bug:ident) => {{
        #[cfg(test)]
        let planted = crate::tests::PLANTED.get() == Some(crate::tests::Bug::$bug);
        #[cfg(not(test))]
        let planted = false;
        planted
    }};
}
