//! The lines of a `.dlx` text, which end at LF, CRLF or CR.

/// The line that `offset` is on, counted from 1.
pub(crate) fn line_of(text: &str, offset: usize) -> usize {
    let before = &text.as_bytes()[..offset];
    let breaks = memchr::memchr2_iter(b'\n', b'\r', before);
    1 + breaks.filter(|&at| !before[at..].starts_with(b"\r\n")).count()
}

/// The first line break in `text`, or LF.
pub(crate) fn line_break(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// `text` up to its first line break.
pub(super) fn first_line(text: &str) -> &str {
    &text[..memchr::memchr2(b'\r', b'\n', text.as_bytes()).unwrap_or(text.len())]
}
