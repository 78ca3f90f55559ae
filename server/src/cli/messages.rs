//! Messages for people. Lines end at LF, CRLF or CR, columns count characters from 1, and no
//! control character of the user's reaches the terminal.

use std::fmt::Write as _;
use std::io::Write;
use std::ops::Range;

pub use derilex_engine::render::visible;
use derilex_engine::{Diagnostic, Severity};
use unicode_width::UnicodeWidthStr;

use super::source::Source;

/// Characters of a long line that are shown before a place, and from it on.
const BEFORE: usize = 60;
const AFTER: usize = 80;

const BOLD: &str = "\x1b[1m";
const RED: &str = "\x1b[1;31m";
const YELLOW: &str = "\x1b[1;33m";
const BLUE: &str = "\x1b[1;34m";
const PLAIN: &str = "\x1b[0m";

/// Finds lines and columns in time that is linear in the text, if it is asked in text order.
pub struct Locator<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
    column: usize,
}

impl<'a> Locator<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, line: 1, column: 1 }
    }

    /// The line and column of a byte offset.
    pub fn locate(&mut self, offset: usize) -> (usize, usize) {
        let offset = self.text.floor_char_boundary(offset);
        if offset < self.offset {
            *self = Self::new(self.text);
        }
        let bytes = self.text.as_bytes();
        let start = self.offset;
        for at in memchr::memchr2_iter(b'\n', b'\r', &bytes[start..offset]).map(|at| start + at) {
            if !bytes[at..].starts_with(b"\r\n") {
                (self.offset, self.line, self.column) = (at + 1, self.line + 1, 1);
            }
        }
        self.column += self.text[self.offset..offset].chars().count();
        self.offset = offset;
        (self.line, self.column)
    }
}

pub fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}

/// An `error` or a `warning` that has no place in a text.
pub fn note(severity: &str, message: &str) {
    let colour = if severity == "error" { RED } else { YELLOW };
    print(&format!("derilex: {colour}{severity}{PLAIN}: {}\n", visible(message)));
}

/// Writes each diagnostic to standard error with its place, source line and caret.
pub fn diagnostics<'a>(source: &Source, diagnostics: impl IntoIterator<Item = &'a Diagnostic>) {
    let mut locator = Locator::new(&source.text);
    for diagnostic in diagnostics {
        let Diagnostic { range, code, message, .. } = diagnostic;
        let colour = if diagnostic.severity == Severity::Error { RED } else { YELLOW };
        let title = format!("{}[{code}]", severity_name(diagnostic.severity));
        let mut out = excerpt(source, &mut locator, range, colour, &title, message);
        if let Some(witness) = &diagnostic.witness {
            let _ = writeln!(out, "  = witness: {witness:?}");
        }
        for fix in &diagnostic.fixes {
            let _ = writeln!(out, "  = fix: {}", visible(&fix.title));
        }
        for related in &diagnostic.related {
            out += &excerpt(source, &mut locator, &related.range, BLUE, "note", &related.message);
        }
        print(&out);
    }
}

fn print(styled: &str) {
    // With standard error closed there is nobody to tell.
    let _ = anstream::stderr().write_all(styled.as_bytes());
}

fn excerpt(
    source: &Source,
    locator: &mut Locator,
    range: &Range<usize>,
    colour: &str,
    title: &str,
    message: &str,
) -> String {
    let (line, column) = locator.locate(range.start);
    let name = visible(&source.name);
    let message = message.lines().map(visible).collect::<Vec<_>>().join("\n  ");
    let [before, marked, after] = window(&source.text, range);
    let gutter = " ".repeat(line.to_string().len());
    let indent = " ".repeat(before.width());
    let carets = "^".repeat(marked.width().max(1));
    format!(
        "{BOLD}{name}:{line}:{column}:{PLAIN} {colour}{title}{PLAIN}: {message}\n \
         {BLUE}{line} |{PLAIN} {before}{marked}{after}\n \
         {BLUE}{gutter} |{PLAIN} {indent}{colour}{carets}{PLAIN}\n"
    )
}

/// What is shown of the line on which `range` starts: the parts before, in and after it.
fn window(text: &str, range: &Range<usize>) -> [String; 3] {
    let is_break = |c: char| c == '\n' || c == '\r';
    let (head, tail) = text.split_at(text.floor_char_boundary(range.start));
    let bytes_in_line = |chars: &mut dyn Iterator<Item = char>| -> usize {
        chars.take_while(|&c| !is_break(c)).map(char::len_utf8).sum()
    };
    let (cut_left, before) =
        head.split_at(head.len() - bytes_in_line(&mut head.chars().rev().take(BEFORE)));
    let (rest, cut_right) = tail.split_at(bytes_in_line(&mut tail.chars().take(AFTER)));
    let (marked, after) = rest.split_at(rest.floor_char_boundary(range.len()));
    let ellipsis = |next: Option<char>| if next.is_none_or(is_break) { "" } else { "…" };
    let show = |part: &str| visible(part).replace('\t', "    ");
    [
        ellipsis(cut_left.chars().next_back()).to_owned() + &show(before),
        show(marked),
        show(after) + ellipsis(cut_right.chars().next()),
    ]
}
