//! Whole-product tests: each drives the real `derilex` binary.

mod cli;
mod compatibility;
mod docs;
mod examples;
mod export;
mod import;
mod languages;
mod limits;
mod patterns;
mod protocol;
mod soak;
mod support;
mod windows;
