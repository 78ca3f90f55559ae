//! A regex as regex-syntax gets to see it, and the way back from its spans to the file's.
//!
//! regex-syntax refuses repeated group names and look-around, so each such opener is replaced by
//! `(?:` and remembered. Nothing else is changed.

use std::borrow::Cow;

use regex_syntax::ast::{self, Ast, GroupKind};

use crate::Diagnostic;
use crate::grammar::problems::nesting_limit;
use crate::grammar::syntax::Span;
use crate::grammar::tokens::name_length;
use crate::limits::NESTING;

const PLAIN: &str = "(?:";
/// Open brackets at which a regex is refused unparsed, since regex-syntax spends 300 bytes on each.
/// They are counted roughly, so this is far past the limit; nearer cases are left to the checker.
const HOPELESS: usize = 16 * NESTING;

#[derive(Clone, Debug)]
pub(in crate::grammar) enum Opener {
    /// The name's span in the file.
    Label(Span),
    Ahead,
    Behind,
}

struct Replacement {
    /// Of the `(`, in the new text.
    offset: usize,
    /// Bytes taken out up to and including this one.
    removed: usize,
    opener: Opener,
}

pub(in crate::grammar) struct Pattern<'a> {
    /// In the file, without the slashes.
    pub span: Span,
    text: Cow<'a, str>,
    replacements: Vec<Replacement>,
}

impl<'a> Pattern<'a> {
    pub fn new(source: &'a str, span: Span) -> Result<Self, Box<Diagnostic>> {
        let original = &source[span.clone()];
        let (mut text, mut replacements) = (String::new(), vec![]);
        let (mut at, mut copied, mut open_classes, mut open_groups) = (0, 0, 0usize, 0usize);
        while let Some(byte) = original.as_bytes().get(at) {
            match byte {
                b'\\' => at += 1,
                b'[' => {
                    open_classes += 1;
                    // A `]` that comes first is a member.
                    let rest = &original[at + 1..];
                    at += ["]", "^]"].iter().find(|s| rest.starts_with(**s)).map_or(0, |s| s.len());
                }
                b']' => open_classes = open_classes.saturating_sub(1),
                b')' if open_classes == 0 => open_groups = open_groups.saturating_sub(1),
                b'(' if open_classes == 0 => {
                    open_groups += 1;
                    if let Some((opener, length)) = read_opener(&original[at..], span.start + at) {
                        text.push_str(&original[copied..at]);
                        let offset = text.len();
                        text.push_str(PLAIN);
                        copied = at + length;
                        replacements.push(Replacement {
                            offset,
                            removed: copied - text.len(),
                            opener,
                        });
                    }
                }
                _ => {}
            }
            if open_groups + open_classes == HOPELESS {
                return Err(nesting_limit(span).into());
            }
            at += 1;
        }
        let text = if copied == 0 { original.into() } else { (text + &original[copied..]).into() };
        Ok(Self { span, text, replacements })
    }

    pub fn parse(&self) -> Result<Ast, Box<ast::Error>> {
        // Its parser does not recurse, and our own limit counts what is around the regex too.
        let mut parser = ast::parse::ParserBuilder::new().nest_limit(u32::MAX).build();
        parser.parse(&self.text).map_err(Box::new)
    }

    /// What regex-syntax saw at `span`.
    pub fn text(&self, span: &ast::Span) -> &str {
        &self.text[span.start.offset..span.end.offset]
    }

    /// Where `span` is in the file.
    pub fn locate(&self, span: &ast::Span) -> Span {
        let locate = |offset: usize| {
            let passed = self.replacements.partition_point(|it| it.offset + PLAIN.len() <= offset);
            self.span.start + offset + self.replacements[..passed].last().map_or(0, |it| it.removed)
        };
        locate(span.start.offset)..locate(span.end.offset)
    }

    /// `None` for a plain group.
    pub fn opener(&self, group: &ast::Group) -> Option<Opener> {
        if let GroupKind::CaptureName { name, .. } = &group.kind {
            return Some(Opener::Label(self.locate(&name.span)));
        }
        let index =
            self.replacements.binary_search_by_key(&group.span.start.offset, |it| it.offset);
        Some(self.replacements[index.ok()?].opener.clone())
    }

    /// Whether byte `at` of the file's `source` is inside a `[…]` of this regex.
    pub fn is_in_class(&self, source: &str, at: usize) -> bool {
        let (mut open, mut escaped) = (0usize, false);
        for c in source[self.span.start..at].chars() {
            match c {
                '[' if !escaped => open += 1,
                ']' if !escaped => open = open.saturating_sub(1),
                _ => {}
            }
            escaped = !escaped && c == '\\';
        }
        open > 0
    }

    /// Whether any label or look-around opens at or after `offset` of the new text.
    pub fn has_opener_from(&self, offset: usize) -> bool {
        self.replacements.last().is_some_and(|last| last.offset >= offset)
    }
}

/// The opener that `text`, which lies at `at` in the file, starts with, and its length.
fn read_opener(text: &str, at: usize) -> Option<(Opener, usize)> {
    let rest = text.strip_prefix("(?")?;
    if rest.starts_with(['=', '!']) {
        return Some((Opener::Ahead, 3));
    }
    if rest.starts_with("<=") || rest.starts_with("<!") {
        return Some((Opener::Behind, 4));
    }
    let name = rest.strip_prefix("P<").or(rest.strip_prefix('<'))?;
    let start = text.len() - name.len();
    let end = start + name_length(name);
    (end > start && text[end..].starts_with('>'))
        .then_some((Opener::Label(at + start..at + end), end + 1))
}
