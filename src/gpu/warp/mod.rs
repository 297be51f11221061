//! Reading at any positions.

pub(super) mod gather;
pub(crate) mod host;
