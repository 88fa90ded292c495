//! Lets the caller of a solver see what it is doing, and end it early with its best attempt.

use std::fmt::Arguments;

#[derive(Clone, Copy, Default)]
pub(crate) struct Watch<'a>(pub Option<&'a dyn Fn(Arguments<'_>) -> bool>);

impl Watch<'_> {
    /// Once this is false, it stays so.
    pub fn goes_on(self, activity: Arguments<'_>) -> bool {
        self.0.is_none_or(|watch| watch(activity))
    }
}
