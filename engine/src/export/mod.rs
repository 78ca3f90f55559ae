//! A grammar, written for other engines.
