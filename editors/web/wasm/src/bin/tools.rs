//! `tools.wasm`.

#![no_main]

derilex_wasm::export_call!(derilex_wasm::tools::call);
