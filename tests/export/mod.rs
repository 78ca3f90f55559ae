//! `derilex export`.
