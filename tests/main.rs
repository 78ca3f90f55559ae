//! Whole-product tests: each drives the real `derilex` binary.
