//! Files, mostly through the command.

mod bands;
mod clips;
mod command;
mod json;
pub mod svg;
mod table_times;
mod tables;
mod text;
