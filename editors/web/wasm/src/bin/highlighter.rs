//! `highlighter.wasm`. The linker leaves out the tools, since nothing here calls them.

#![no_main]

derilex_wasm::export_call!(derilex_wasm::tools::refuse);
