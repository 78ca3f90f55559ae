//! One module for each kind of measurement. Each prints its own table.

pub mod authoring;
pub mod commands;
pub mod edit;
pub mod labels;
pub mod memory;
pub mod open;
pub mod scan;
pub mod start;
pub mod typing;
pub mod worst;
