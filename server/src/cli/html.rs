//! The page that `highlight` writes. It has no script and loads nothing, a span's class is its
//! token type, and the file's text and name stay text.

use std::io::{self, Write};

use super::highlight::{INKS, Ink, lines};
use super::render::visible;

const STYLE: &str = "\
:root { color-scheme: light dark }
body { margin: 0; background: #fff; color: #22262b }
pre { margin: 0; padding: 1.25rem; white-space: pre-wrap; overflow-wrap: anywhere; tab-size: 4;
  font: 14px/1.55 ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace }
.comment { font-style: italic }
.heading { font-weight: bold }
.link { text-decoration: underline }
.unmatched { text-decoration: underline wavy; background: #f003 }
";

pub fn write_start(out: &mut impl Write, title: &str) -> io::Result<()> {
    out.write_all(b"<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"utf-8\">\n")?;
    out.write_all(b"<meta name=\"viewport\" content=\"width=device-width\">\n<title>")?;
    write_text(out, title)?;
    write!(out, "</title>\n<style>\n{STYLE}")?;
    write_colours(out, |ink| ink.light)?;
    out.write_all(b"@media (prefers-color-scheme: dark) {\n")?;
    out.write_all(b"body { background: #191c20; color: #dde1e6 }\n")?;
    write_colours(out, |ink| ink.dark)?;
    // Without `<code>`, a browser would drop a line break at the start of the text.
    out.write_all(b"}\n</style>\n</head>\n<body>\n<pre><code>")
}

pub fn write_run(out: &mut impl Write, run: &str, look: Option<&str>) -> io::Result<()> {
    let Some(class) = look else { return write_text(out, run) };
    write!(out, "<span class=\"{class}\">")?;
    write_text(out, run)?;
    out.write_all(b"</span>")
}

pub fn write_end(out: &mut impl Write) -> io::Result<()> {
    out.write_all(b"</code></pre>\n</body>\n</html>\n")
}

fn write_colours(out: &mut impl Write, colour: fn(&Ink) -> &str) -> io::Result<()> {
    INKS.iter().try_for_each(|ink| {
        writeln!(out, ".{} {{ color: {} }}", ink.types.join(", ."), colour(ink))
    })
}

fn write_text(out: &mut impl Write, text: &str) -> io::Result<()> {
    for (line, line_break) in lines(text) {
        for piece in visible(line).split_inclusive(['&', '<', '>']) {
            let (plain, entity) = match piece.as_bytes() {
                [plain @ .., b'&'] => (plain, "&amp;"),
                [plain @ .., b'<'] => (plain, "&lt;"),
                [plain @ .., b'>'] => (plain, "&gt;"),
                plain => (plain, ""),
            };
            out.write_all(plain)?;
            out.write_all(entity.as_bytes())?;
        }
        out.write_all(line_break.as_bytes())?;
    }
    Ok(())
}
