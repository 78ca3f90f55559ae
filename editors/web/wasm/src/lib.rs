//! The engine as two WebAssembly modules, which are in `bin`. Their only caller is `../src/instance.ts`.
//!
//! The engine counts bytes of UTF-8 and JavaScript counts UTF-16 code units. Every offset that
//! crosses the boundary is in code units.

pub mod boundary;
mod call;
mod catalog;
mod document;
mod entry;
mod highlight;
mod session;
mod text;
pub mod tools;
