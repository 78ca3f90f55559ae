//! Writes a batch of tokens. Most have one colour and nothing to escape. Such a token is written by
//! copies of a fixed size, each cut back to what was wanted, since a call of `memcpy` for a few bytes
//! costs several times as much.

use super::escape::{BLOCK, stop_bits};
use super::renderer::Renderer;
use crate::lexer::CachedGrammar;
use crate::{Batch, LabelId, Lexeme, Style, TOKEN_TYPES};

/// Room for what starts any colour, and for what ends it.
const OPENER_BYTES: usize = 32;
const CLOSER_BYTES: usize = 8;

/// What stands around text in one colour, padded with spaces.
pub(super) struct Wrapping {
    opener: String,
    closer: String,
    opener_len: usize,
    closer_len: usize,
}

impl Wrapping {
    /// An empty `opener` is for text without a colour.
    pub fn new(opener: &str, is_html: bool) -> Self {
        assert!(opener.len() <= OPENER_BYTES);
        let closer = match opener {
            "" => "",
            _ if is_html => "</span>",
            _ => "\x1b[0m",
        };
        Self {
            opener: format!("{opener:OPENER_BYTES$}"),
            closer: format!("{closer:CLOSER_BYTES$}"),
            opener_len: opener.len(),
            closer_len: closer.len(),
        }
    }

    pub fn opener(&self) -> &str {
        &self.opener[..self.opener_len]
    }

    /// Writes `text[at..end]`, if that needs no escape and no break in a terminal's colour. Otherwise
    /// it leaves some of it written.
    #[inline(always)]
    fn wrap<const IS_HTML: bool>(
        &self,
        text: &str,
        mut at: usize,
        end: usize,
        out: &mut String,
    ) -> Option<()> {
        push_start(out, &self.opener[..OPENER_BYTES], self.opener_len);
        loop {
            let block = text.get(at..at + BLOCK)?;
            let passes_lf = IS_HTML || self.opener_len == 0;
            let plain = stop_bits(block.as_bytes().first_chunk()?, IS_HTML, passes_lf) | 1 << BLOCK;
            if end - at <= plain.trailing_zeros() as usize {
                push_start(out, block, end - at);
                push_start(out, &self.closer[..CLOSER_BYTES], self.closer_len);
                return Some(());
            }
            (plain == 1 << BLOCK).then(|| out.push_str(block))?;
            at += BLOCK;
        }
    }
}

#[inline(always)]
fn push_start(out: &mut String, padded: &str, len: usize) {
    let end = out.len() + len;
    out.push_str(padded);
    out.truncate(end);
}

impl Renderer {
    /// Writes the next tokens as [`Self::token`] would, but several times faster. It stops at a token
    /// whose colours pass the work limit.
    pub fn batch(&mut self, batch: &mut Batch, out: &mut String) {
        let mut lexemes = batch.lexemes();
        loop {
            let other = match self.is_html {
                true => self.simple_tokens::<true>(batch, &mut lexemes, out),
                false => self.simple_tokens::<false>(batch, &mut lexemes, out),
            };
            let Some(lexeme) = other else { return };
            let text = batch.text(lexeme);
            if lexeme.label == LabelId::UNMATCHED {
                self.unmatched(lexeme.start, text, out);
            } else if let Some(stretches) = batch.stretches(lexeme) {
                self.stretches(lexeme.start, text, stretches, out);
            } else {
                return;
            }
            self.lexed = lexeme.end;
        }
    }

    /// Writes tokens up to one that takes more than a [`Wrapping`], and returns that.
    #[inline(never)]
    fn simple_tokens<const IS_HTML: bool>(
        &mut self,
        batch: &Batch,
        lexemes: &mut impl Iterator<Item = Lexeme>,
        out: &mut String,
    ) -> Option<Lexeme> {
        let mut lexeme = lexemes.next()?;
        if !self.settle_at(lexeme.start, out) {
            return Some(lexeme);
        }
        let ((base, text), styles) = (batch.held_text(), &batch.grammar().styles[..]);
        let backdrop = batch.scope.backdrop.map_or(CachedGrammar::NO_STYLE, Style::bits);
        let (mut buffer, first) = (std::mem::take(out), lexeme.start);
        let (end, other) = loop {
            let (style, written) = (styles[lexeme.kind.index()], buffer.len());
            let style = if style == CachedGrammar::NO_STYLE { backdrop } else { style };
            let look = (Style::from_bits(style).token_type() as usize).min(TOKEN_TYPES.len());
            let (from, to) = (lexeme.start - base, lexeme.end - base);
            if style == CachedGrammar::INNER_STYLES
                || lexeme.label == LabelId::UNMATCHED
                || self.wrappings[look].wrap::<IS_HTML>(text, from, to, &mut buffer).is_none()
            {
                buffer.truncate(written);
                break (lexeme.start, Some(lexeme));
            }
            match lexemes.next() {
                Some(next) => lexeme = next,
                None => break (lexeme.end, None),
            }
        };
        *out = buffer;
        if end > first {
            self.note_written(end, text.as_bytes()[end - base - 1]);
        }
        other
    }
}
