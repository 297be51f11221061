//! Signals and sound.

mod bounds;
mod sound;
