//! Files, mostly through the command.

mod bands;
mod command;
mod json;
pub mod svg;
mod table_times;
mod tables;
