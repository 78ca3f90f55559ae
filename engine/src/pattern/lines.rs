//! Searching line by line, as `grep` does.

use std::ops::Range;

use super::{Pattern, Refusal};

impl Pattern {
    /// Whether `text` has a match, which may be empty.
    pub fn occurs_in(&self, text: &str) -> Result<bool, Refusal> {
        match &self.prefilter {
            Some(literals) if literals.find(text.as_bytes()).is_none() => Ok(false),
            Some(literals) if literals.is_exact => Ok(true),
            _ if self.matches_empty() => Ok(true),
            _ => Ok(self.find(text).next().transpose()?.is_some()),
        }
    }

    /// The lines of `text`, without their breaks, except for some that are quickly seen to have no
    /// match. Lines end at LF, CRLF or CR.
    pub fn candidate_lines(&self, text: &str) -> impl Iterator<Item = Range<usize>> {
        let (bytes, mut next) = (text.as_bytes(), 0);
        std::iter::from_fn(move || {
            let rest = bytes.get(next..).filter(|rest| !rest.is_empty())?;
            let mut hit =
                self.prefilter.as_ref().map_or(Some(0), |literals| literals.find(rest))?;
            // A literal that starts with LF can be found in the middle of a CRLF.
            hit -= usize::from(rest[..=hit].ends_with(b"\r\n"));
            let start = memchr::memrchr2(b'\n', b'\r', &rest[..hit]).map_or(0, |at| at + 1);
            let end = memchr::memchr2(b'\n', b'\r', &rest[hit..]).map_or(rest.len(), |at| hit + at);
            let line = next + start..next + end;
            next = line.end + if rest[end..].starts_with(b"\r\n") { 2 } else { 1 };
            Some(line)
        })
    }
}
