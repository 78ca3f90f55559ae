//! Messages for people. No control character of the user's reaches the terminal.

use std::fmt::Write as _;
use std::io::Write;
use std::ops::Range;

use derilex_engine::render::visible;
use derilex_engine::{Diagnostic, Severity};
use unicode_width::UnicodeWidthStr;

use super::excerpt::Excerpt;
use super::source::Source;
use crate::position::Locator;

const BOLD: &str = "\x1b[1m";
const RED: &str = "\x1b[1;31m";
const YELLOW: &str = "\x1b[1;33m";
const BLUE: &str = "\x1b[1;34m";
const PLAIN: &str = "\x1b[0m";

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
    let excerpt_at = |offset| Some(Excerpt::new(&source.text, offset, locator.locate(offset)));
    located_diagnostics(&source.name, diagnostics, excerpt_at);
}

/// The same, for a text that is no longer whole in memory.
pub fn located_diagnostics<'a>(
    name: &str,
    diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
    mut excerpt_at: impl FnMut(usize) -> Option<Excerpt>,
) {
    let name = visible(name);
    let mut describe = |range: &Range<usize>, colour: &str, title: &str, message: &str| {
        let message = message.lines().map(visible).collect::<Vec<_>>().join("\n  ");
        let excerpt = excerpt_at(range.start);
        let place = excerpt.as_ref().map(|at| format!("{}:{}:", at.line, at.column));
        let line = excerpt.map(|excerpt| marked_line(&excerpt, range.len(), colour));
        let [place, line] = [place, line].map(Option::unwrap_or_default);
        format!("{BOLD}{name}:{place}{PLAIN} {colour}{title}{PLAIN}: {message}\n{line}")
    };
    for diagnostic in diagnostics {
        let Diagnostic { range, code, message, .. } = diagnostic;
        let colour = if diagnostic.severity == Severity::Error { RED } else { YELLOW };
        let title = format!("{}[{code}]", severity_name(diagnostic.severity));
        let mut out = describe(range, colour, &title, message);
        if let Some(witness) = &diagnostic.witness {
            let _ = writeln!(out, "  = witness: {witness:?}");
        }
        for fix in &diagnostic.fixes {
            let _ = writeln!(out, "  = fix: {}", visible(&fix.title));
        }
        for related in &diagnostic.related {
            out += &describe(&related.range, BLUE, "note", &related.message);
        }
        print(&out);
    }
}

fn print(styled: &str) {
    // With standard error closed there is nobody to tell.
    let _ = anstream::stderr().write_all(styled.as_bytes());
}

/// The source line, and under it carets for `bytes` from the excerpt's place on.
fn marked_line(excerpt: &Excerpt, bytes: usize, colour: &str) -> String {
    let Excerpt { line, before, rest, is_cut, .. } = excerpt;
    let (marked, after) = rest.split_at(rest.floor_char_boundary(bytes));
    let ellipsis = |is_cut| if is_cut { "…" } else { "" };
    let show = |part: &str| visible(part).replace('\t', "    ");
    let before = ellipsis(is_cut.0).to_owned() + &show(before);
    let (marked, after) = (show(marked), show(after) + ellipsis(is_cut.1));
    let gutter = " ".repeat(line.to_string().len());
    let indent = " ".repeat(before.width());
    let carets = "^".repeat(marked.width().max(1));
    format!(
        " {BLUE}{line} |{PLAIN} {before}{marked}{after}\n \
         {BLUE}{gutter} |{PLAIN} {indent}{colour}{carets}{PLAIN}\n"
    )
}
