//! Whole-product tests: each drives the real `derilex` binary.

mod cli;
mod limits;
mod protocol;
mod soak;
mod support;
