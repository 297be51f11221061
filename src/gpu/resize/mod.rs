//! Resizing by weight tables. Signals come here too, as rows.

pub(super) mod enlarge;
pub(crate) mod host;
pub(super) mod separable;
