//! What an SVG has that its drawing does not.

use std::cell::RefCell;
use std::collections::BTreeMap;

/// One message for each topic: the first that came up.
#[derive(Default)]
pub(super) struct Warnings(RefCell<BTreeMap<String, String>>);

impl Warnings {
    pub fn add(&self, topic: &str, message: impl FnOnce() -> String) {
        let mut messages = self.0.borrow_mut();
        if !messages.contains_key(topic) {
            messages.insert(topic.into(), message());
        }
    }

    pub fn left_out(&self, what: &str) {
        self.add(what, || format!("left out: {what}"));
    }

    /// `what` is a property, an attribute or a part of CSS.
    pub fn not_understood(&self, what: &str, value: &str) {
        let start = &value[..value.floor_char_boundary(60)];
        let dots = if start.len() < value.len() { "…" } else { "" };
        self.add(what, || format!("not understood, and ignored: {what} {start:?}{dots}"));
    }

    pub fn take(&self) -> Vec<String> {
        self.0.take().into_values().collect()
    }
}
