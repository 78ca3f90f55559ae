//! Writes tokens one by one, so that a text of any length takes no memory here. The output does not
//! depend on how the calls divide the text.

use super::batch::Wrapping;
use super::escape::{Escaper, is_colour_codes};
use super::html::{self, CLASS_PREFIX};
use super::palette::{Look, UNMATCHED};
use crate::lexer::Stretches;
use crate::{TOKEN_TYPES, Token};

/// What a [`Renderer`] writes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For a terminal, without colours.
    Plain,
    /// With terminal colours. They end with each line, so a pager can start anywhere.
    Ansi,
    /// A page that stands alone. A span's class is its token type, or `unmatched`.
    HtmlPage { title: String },
    /// A `<pre class="dlx">` for each text, whose classes start with `dlx-`. See
    /// [`stylesheet`](super::stylesheet).
    HtmlFragment,
}

/// Appends highlighted texts to a string, which the caller may empty between calls.
pub struct Renderer {
    format: Format,
    pub(super) is_html: bool,
    /// For each token type, then for no colour, and last for unmatched input.
    pub(super) wrappings: Vec<Wrapping>,
    /// Whether any text has begun.
    has_begun: bool,
    /// The end of the last token.
    pub(super) lexed: usize,
    /// The offset up to which the current text has been taken.
    taken: usize,
    /// A CR has been taken and not written: the next character says which line break it is.
    holds_cr: bool,
    /// Where the part of the text starts whose `<span>` is not closed yet.
    open_span: Option<usize>,
    /// Whether the terminal's cursor is in the middle of a line.
    is_in_line: bool,
    /// Room for a token's parts, which is used again.
    stretches: Stretches,
}

impl Renderer {
    pub fn new(format: Format) -> Self {
        let opener = |name: &&str| match (&format, Look::of(name)) {
            (Format::HtmlPage { .. }, _) => format!("<span class=\"{name}\">"),
            (Format::HtmlFragment, _) => format!("<span class=\"{CLASS_PREFIX}{name}\">"),
            (Format::Ansi, Some(look)) => format!("\x1b[{}m", look.ansi),
            (Format::Ansi | Format::Plain, _) => String::new(),
        };
        let is_html = matches!(format, Format::HtmlPage { .. } | Format::HtmlFragment);
        let openers = TOKEN_TYPES.iter().map(opener).chain([String::new(), opener(&UNMATCHED)]);
        Self {
            wrappings: openers.map(|opener| Wrapping::new(&opener, is_html)).collect(),
            is_html,
            format,
            has_begun: false,
            lexed: 0,
            taken: 0,
            holds_cr: false,
            open_span: None,
            is_in_line: false,
            stretches: Stretches::default(),
        }
    }

    /// Starts a text, and ends the one before it. A `name` tells one of several texts from the rest.
    pub fn begin(&mut self, name: Option<&str>, out: &mut String) {
        let is_first = !self.has_begun;
        self.end_text(out);
        (self.has_begun, self.lexed, self.taken) = (true, 0, 0);
        let write_name = |before: &str, escaper: &Escaper, after: &str, out: &mut String| {
            if let Some(name) = name {
                out.push_str(before);
                escaper.name(name, out);
                out.push_str(after);
            }
        };
        // Without `<code>`, a browser would drop a line break at the start of the text.
        match &self.format {
            Format::HtmlPage { title } => {
                if is_first {
                    html::write_page_start(title, out);
                }
                write_name("<h2>", &Escaper::HTML_TEXT, "</h2>\n", out);
                out.push_str("<pre><code>");
            }
            Format::HtmlFragment => {
                out.push_str("<pre class=\"dlx\"");
                write_name(" data-file=\"", &Escaper::HTML_ATTRIBUTE, "\"", out);
                out.push_str("><code>");
            }
            Format::Ansi | Format::Plain => {
                if !is_first {
                    out.push_str(if std::mem::take(&mut self.is_in_line) { "\n\n" } else { "\n" });
                }
                let (before, after) = match self.format {
                    Format::Ansi => ("\x1b[1m==> ", " <==\x1b[0m\n"),
                    _ => ("==> ", " <==\n"),
                };
                write_name(before, &Escaper::TERMINAL, after, out);
            }
        }
    }

    /// Writes the next token, whose own text is `text`.
    ///
    /// A part that is painted `escape` and holds only terminal colour codes is left out.
    pub fn token(&mut self, token: &Token, text: &str, out: &mut String) {
        self.lexed = token.range.end;
        self.write_token(token, text, out);
    }

    /// Writes those lines of a [`Stream`](crate::Stream)'s undecided `text` whose look is certain
    /// already, given its `preview`. The tokens that hold them will not write them again.
    #[doc(hidden)]
    pub fn undecided(&mut self, preview: Option<&Token>, text: &str, out: &mut String) {
        let (known, rest) = text.split_at(preview.map_or(0, |token| token.range.len()));
        // A terminal's line breaks have no colour, so it does not matter which token takes them.
        let after_breaks = if self.is_html { rest } else { rest.trim_start_matches(['\n', '\r']) };
        let breaks = &rest[..rest.len() - after_breaks.len()];
        if let Some(token) = preview {
            let whole_lines = known.rfind(['\n', '\r']).map_or("", |last| &known[..=last]);
            self.write_token(token, if breaks.is_empty() { whole_lines } else { known }, out);
        }
        if !breaks.is_empty() {
            self.part(self.lexed + known.len(), breaks, None, out);
        }
    }

    /// `text` is the token's, or its first lines.
    #[inline]
    fn write_token(&mut self, token: &Token, text: &str, out: &mut String) {
        let start = token.range.start;
        if token.label.is_none() {
            return self.unmatched(start, text, out);
        }
        let mut stretches = std::mem::take(&mut self.stretches);
        token.paint_into(&mut stretches);
        self.stretches(start, text, &stretches, out);
        self.stretches = stretches;
    }

    pub(super) fn unmatched(&mut self, start: usize, text: &str, out: &mut String) {
        self.part(start, text, Some(TOKEN_TYPES.len() + 1), out);
    }

    /// Writes as much of a token's `stretches` as `text` has, which starts at the offset `start`.
    pub(super) fn stretches(
        &mut self,
        start: usize,
        text: &str,
        stretches: &Stretches,
        out: &mut String,
    ) {
        let end = start + text.len();
        for (range, style) in stretches.iter().take_while(|(range, _)| range.start < end) {
            let part = &text[range.start - start..range.end.min(end) - start];
            let token_type = style.map(|style| style.token_type() as usize);
            let is_escape = || token_type.is_some_and(|index| TOKEN_TYPES[index] == "escape");
            if !(part.starts_with('\x1b') && is_escape() && is_colour_codes(part)) {
                self.part(range.start, part, token_type, out);
            }
        }
    }

    /// Closes what is open before a token at the offset `start`. Says whether that token can be
    /// written without regard to the text before it.
    #[inline]
    pub(super) fn settle_at(&mut self, start: usize, out: &mut String) -> bool {
        let is_settled = !self.holds_cr && self.taken <= start;
        if is_settled {
            self.close_span(out);
        }
        is_settled
    }

    /// Notes that whole tokens up to the offset `end` have been written.
    #[inline]
    pub(super) fn note_written(&mut self, end: usize, last_byte: u8) {
        (self.lexed, self.taken, self.is_in_line) = (end, end, last_byte != b'\n');
    }

    /// The offset in the current text up to which tokens and [`Self::unlexed`] have been given.
    pub fn lexed(&self) -> usize {
        self.lexed
    }

    /// Writes text that follows the last token and has none itself, since lexing stopped at a limit.
    pub fn unlexed(&mut self, text: &str, out: &mut String) {
        self.part(self.lexed, text, None, out);
        self.lexed += text.len();
    }

    /// Ends the last text and the page.
    pub fn finish(&mut self, out: &mut String) {
        self.end_text(out);
        if std::mem::take(&mut self.has_begun) && matches!(self.format, Format::HtmlPage { .. }) {
            out.push_str(html::PAGE_END);
        }
    }

    fn end_text(&mut self, out: &mut String) {
        self.release_cr("", out);
        self.close_span(out);
        if self.has_begun && self.is_html {
            out.push_str("</code></pre>\n");
        }
    }

    /// Writes a stretch of one look that starts at the offset `start`. `look` indexes `wrappings`.
    #[inline]
    fn part(&mut self, start: usize, text: &str, look: Option<usize>, out: &mut String) {
        let end = start + text.len();
        if end <= self.taken {
            return;
        }
        let text = &text[self.taken.saturating_sub(start)..];
        self.taken = end;
        let mut text = self.release_cr(text, out);
        if text.is_empty() {
            return;
        }
        if self.open_span != Some(start) {
            self.close_span(out);
            if let Some(look) = look.filter(|_| self.is_html) {
                out.push_str(self.wrappings[look].opener());
                self.open_span = Some(start);
            }
        }
        let (escaper, colour) = match look {
            _ if self.is_html => (&Escaper::HTML_TEXT, ""),
            Some(look) => (&Escaper::TERMINAL, self.wrappings[look].opener()),
            None => (&Escaper::TERMINAL, ""),
        };
        while let Some(&first) = text.as_bytes().first() {
            self.is_in_line = first != b'\n' && first != b'\r';
            if self.is_in_line && colour.is_empty() {
                text = escaper.line(text, out);
            } else if self.is_in_line {
                out.push_str(colour);
                text = escaper.line(text, out);
                out.push_str("\x1b[0m");
            } else if text == "\r" {
                (self.holds_cr, text) = (true, "");
            } else {
                let line_break = if text.starts_with("\r\n") { "\r\n" } else { "\n" };
                out.push_str(line_break);
                text = &text[line_break.len()..];
            }
        }
    }

    /// Writes a CR that was held, and returns what is left of the text after it. A CRLF stays whole
    /// where a token ends inside it. A lone CR, which would overwrite the line, becomes LF.
    #[inline]
    fn release_cr<'t>(&mut self, next: &'t str, out: &mut String) -> &'t str {
        if !std::mem::take(&mut self.holds_cr) {
            return next;
        }
        let rest = next.strip_prefix('\n');
        out.push_str(if rest.is_some() { "\r\n" } else { "\n" });
        rest.unwrap_or(next)
    }

    #[inline]
    fn close_span(&mut self, out: &mut String) {
        if self.open_span.take().is_some() {
            out.push_str("</span>");
        }
    }
}
