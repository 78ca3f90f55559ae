//! A grammar's brackets, and where a token has them.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::pairing::{Kind, Mark};
use crate::Grammar;
use crate::lexer::Stretch;
use crate::structure::role::{PLAIN_BRACKETS, Role};

/// In a token with more bytes, only one-character brackets count. So whether some text is a bracket
/// depends on no text further away than this.
pub(in crate::structure) const LONG_TOKEN: usize = 512;

struct Bracket {
    text: String,
    /// It is one of `()[]{}` in a region that another grammar lexes.
    is_foreign: bool,
    closers: Vec<Kind>,
    openers: Vec<Kind>,
}

pub(in crate::structure) struct Table {
    brackets: Vec<Bracket>,
    pairs: FxHashSet<(Kind, Kind)>,
    /// The brackets that start with each byte in lower case, the longest first.
    by_first_byte: Vec<Vec<Kind>>,
    is_declared: bool,
}

/// About a whole token.
#[derive(Clone, Copy)]
pub(in crate::structure) struct Facts {
    /// Of its first character.
    pub role: Role,
    /// It is in a region that another grammar lexes.
    pub is_foreign: bool,
    pub is_long: bool,
}

/// A part of a text, which is indexed by the offsets of the whole.
#[derive(Clone, Copy)]
pub(in crate::structure) struct Text<'a> {
    pub text: &'a str,
    pub start: usize,
}

impl<'a> Text<'a> {
    /// As much of `range` as it has, with the offset of that.
    pub fn clip(self, range: &Range<usize>) -> (usize, &'a [u8]) {
        let inside = |offset: usize| offset.saturating_sub(self.start).min(self.text.len());
        let range = inside(range.start)..inside(range.end);
        (self.start + range.start, &self.text.as_bytes()[range])
    }
}

impl Table {
    pub fn new(grammar: &Grammar) -> Self {
        let declared = &grammar.header.brackets;
        let mut table = Self {
            brackets: Vec::new(),
            pairs: FxHashSet::default(),
            by_first_byte: vec![Vec::new(); 256],
            is_declared: !declared.is_empty(),
        };
        // One text for both sides cannot be paired without knowing all that comes before it.
        let own = declared.iter().map(|(open, close)| (open.as_str(), close.as_str()));
        let own =
            own.filter(|(open, close)| open != close && !open.is_empty() && !close.is_empty());
        let plain = PLAIN_BRACKETS.into_iter();
        let own = own.chain(plain.clone().filter(|_| declared.is_empty()));
        let mut kinds = FxHashMap::default();
        for ((open, close), is_foreign) in
            own.map(|it| (it, false)).chain(plain.map(|it| (it, true)))
        {
            let [open, close] = [open, close].map(|text| {
                *kinds.entry((text, is_foreign)).or_insert_with(|| table.add(text, is_foreign))
            });
            if table.pairs.insert((open, close)) {
                table.brackets[open.0 as usize].closers.push(close);
                table.brackets[close.0 as usize].openers.push(open);
            }
        }
        for list in &mut table.by_first_byte {
            list.sort_by_key(|kind| std::cmp::Reverse(table.brackets[kind.0 as usize].text.len()));
        }
        table
    }

    fn add(&mut self, text: &str, is_foreign: bool) -> Kind {
        let kind = Kind(self.brackets.len() as u32);
        self.by_first_byte[usize::from(text.as_bytes()[0].to_ascii_lowercase())].push(kind);
        self.brackets.push(Bracket {
            text: text.into(),
            is_foreign,
            closers: vec![],
            openers: vec![],
        });
        kind
    }

    fn bracket(&self, kind: Kind) -> &Bracket {
        &self.brackets[kind.0 as usize]
    }

    pub fn text(&self, kind: Kind) -> &str {
        &self.bracket(kind).text
    }

    pub fn is_declared(&self, kind: Kind) -> bool {
        self.is_declared && !self.bracket(kind).is_foreign
    }

    pub fn pairs(&self, open: Kind, close: Kind) -> bool {
        match (open.is_bracket(), close.is_bracket()) {
            (true, true) => self.pairs.contains(&(open, close)),
            (false, false) => true,
            _ => false,
        }
    }

    /// The brackets that can stand on the other side.
    pub fn partners(&self, mark: Mark) -> impl Iterator<Item = Kind> {
        let bracket = self.bracket(mark.kind);
        if mark.opens { &bracket.closers } else { &bracket.openers }.iter().copied()
    }

    /// Finds the brackets in a token, of which `stretches` are the colours; of a long one, some.
    pub fn scan(
        &self,
        stretches: impl DoubleEndedIterator<Item = Stretch> + Clone,
        Facts { role, is_foreign, is_long }: Facts,
        text: Text,
        mut found: impl FnMut(Mark),
    ) {
        let (first, last) = (stretches.clone().next(), stretches.clone().next_back());
        let Some((first, last)) = first.zip(last) else { return };
        let is_literal = role.hides_brackets();
        let (token_start, token) = text.clip(&(first.0.start..last.0.end));
        for (range, style) in stretches {
            let role = Role::of(style);
            // What is set apart as punctuation in a string, such as an interpolation, is code.
            let is_symbol = matches!(role, Role::Punctuation | Role::Operator);
            if role.hides_brackets() || is_literal && !is_symbol {
                continue;
            }
            let ((start, bytes), mut index) = (text.clip(&range), 0);
            while let Some(byte) = bytes.get(index) {
                let mut kinds = self.by_first_byte[usize::from(byte.to_ascii_lowercase())].iter();
                let kind = kinds.find(|&&kind| {
                    let Bracket { text, is_foreign: its_side, .. } = self.bracket(kind);
                    *its_side == is_foreign
                        && (!is_long || is_one_symbol(text))
                        && stands_at(text, bytes, index, role, is_long)
                });
                let Some(&kind) = kind else {
                    index += 1;
                    continue;
                };
                let (bracket, at) = (self.bracket(kind), start + index);
                index += bracket.text.len();
                if !is_symbol && !is_long && is_quoted(token, at - token_start) {
                    continue;
                }
                let mark = |opens| Mark { at, len: bracket.text.len() as u16, opens, kind };
                if !bracket.openers.is_empty() {
                    found(mark(false));
                }
                if !bracket.closers.is_empty() {
                    found(mark(true));
                }
            }
        }
    }
}

fn is_one_symbol(text: &str) -> bool {
    text.chars().nth(1).is_none() && !text.contains(char::is_alphanumeric)
}

/// Whether `bracket` is at `index` of a stretch of one colour, and is not part of something else.
fn stands_at(bracket: &str, stretch: &[u8], index: usize, role: Role, is_long: bool) -> bool {
    let Some(text) = stretch.get(index..index + bracket.len()) else { return false };
    let is_whole = || !is_long && stretch.trim_ascii().len() == text.len();
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | 0x80..);
    if !bracket.contains(char::is_alphanumeric) {
        // The `>` of `->` closes nothing.
        let is_plain = bracket.contains(['(', ')', '[', ']', '{', '}']);
        text == bracket.as_bytes() && (is_plain || role != Role::Operator || is_whole())
    } else if role == Role::Keyword {
        let (before, after) = (stretch[..index].last(), stretch.get(index + text.len()));
        let joins = |inner: Option<&u8>, outer: Option<&u8>| {
            inner.is_some_and(is_word) && outer.is_some_and(is_word)
        };
        // The rule has made it a keyword in this case too.
        text.eq_ignore_ascii_case(bracket.as_bytes())
            && !joins(text.first(), before)
            && !joins(text.last(), after)
    } else {
        text == bracket.as_bytes() && role != Role::Member && is_whole()
    }
}

/// Whether the byte at `index` is escaped or between quotes, as in a quoted key or a character
/// constant, which are not painted as strings.
fn is_quoted(token: &[u8], index: usize) -> bool {
    let (mut quote, mut at) = (None, 0);
    while at < index {
        match token[at] {
            b'\\' => at += 1,
            byte if quote == Some(byte) => quote = None,
            byte @ (b'"' | b'\'' | b'`') if quote.is_none() => quote = Some(byte),
            _ => {}
        }
        at += 1;
    }
    at > index || quote.is_some_and(|quote| token[index..].contains(&quote))
}
