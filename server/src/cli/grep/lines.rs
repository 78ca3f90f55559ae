//! From pieces of text, cut anywhere, to whole lines.

use std::ops::Range;

/// The length of the whole lines at the start of `text`. A CR at its end may be half of a CRLF.
pub fn whole_lines(text: &str) -> usize {
    let decided = text.strip_suffix('\r').unwrap_or(text);
    memchr::memrchr2(b'\n', b'\r', decided.as_bytes()).map_or(0, |at| at + 1)
}

/// The first line of `text` from `start` on without its break, and where the next one starts.
pub fn line_at(text: &str, start: usize) -> (Range<usize>, usize) {
    let rest = &text.as_bytes()[start..];
    let Some(length) = memchr::memchr2(b'\n', b'\r', rest) else {
        return (start..text.len(), text.len());
    };
    let end = start + length;
    (start..end, end + if rest[length..].starts_with(b"\r\n") { 2 } else { 1 })
}

/// The lines of a piece of text that are whole, whatever stands before and after it.
pub fn inner_lines(piece: &str) -> &str {
    match whole_lines(piece) {
        0 => "",
        whole => &piece[line_at(piece, 0).1..whole],
    }
}

/// Puts together the lines that are no piece's [`inner_lines`].
#[derive(Default)]
pub struct OuterLines {
    rest: String,
}

impl OuterLines {
    /// Gives `visit` what `piece` completes before its inner lines.
    pub fn push<E>(
        &mut self,
        piece: &str,
        visit: impl FnOnce(&str) -> Result<(), E>,
    ) -> Result<(), E> {
        let whole = whole_lines(piece);
        if whole > 0 {
            self.rest.push_str(&piece[..line_at(piece, 0).1]);
        }
        if whole > 0 || self.rest.ends_with('\r') && !piece.is_empty() {
            visit(&self.rest)?;
            self.rest.clear();
        }
        self.rest.push_str(&piece[whole..]);
        Ok(())
    }

    /// The line that has not ended.
    pub fn rest(&self) -> &str {
        &self.rest
    }
}

#[test]
fn blocks_end_after_whole_line_breaks() {
    let random = &mut fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let text: String = (0..16).map(|_| ['\r', '\n', 'a'][random.usize(..3)]).collect();
        let (mut lines, mut given, mut at) = (OuterLines::default(), String::new(), 0);
        while at < text.len() {
            let end = text.len().min(at + random.usize(..5));
            let mut visit = |block: &str| {
                given.push_str(block);
                let is_whole = given.len() == whole_lines(&text[..text.len().min(given.len() + 1)])
                    || given.is_empty()
                    || given.ends_with('\n');
                if is_whole { Ok(()) } else { Err(given.clone()) }
            };
            assert_eq!(lines.push(&text[at..end], &mut visit), Ok(()), "{text:?}");
            assert_eq!(visit(inner_lines(&text[at..end])), Ok(()), "{text:?}");
            assert_eq!(given.len(), whole_lines(&text[..end]), "{text:?} at {end}");
            at = end;
        }
        assert_eq!(given + lines.rest(), text);
    }
}
