//! Resizing by a kernel.

mod bounds;
mod cases;
mod mips;
mod oracles;
mod recorded;
