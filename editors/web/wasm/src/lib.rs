//! The engine as a WebAssembly module. Its only caller is `../src/instance.ts`.
//!
//! The engine counts bytes of UTF-8 and JavaScript counts UTF-16 code units. Every offset that
//! crosses the boundary is in code units.

mod boundary;
mod call;
mod catalog;
mod document;
mod header;
mod highlight;
mod session;
mod text;
#[cfg(feature = "tools")]
mod tools;
