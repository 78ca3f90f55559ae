//! The bit of a line that a diagnostic shows, and how it outlives the text of a stream.

use std::collections::BTreeMap;

use crate::position::Position;

/// Characters of a long line that are shown before a place, and from it on.
const BEFORE: usize = 60;
const AFTER: usize = 80;
/// Bytes that hold either number of characters and one more, which says whether the line goes on.
const MARGIN: usize = 4 * (AFTER + 1);

/// A place with the text around it on its line.
#[derive(Clone)]
pub struct Excerpt {
    pub line: usize,
    pub column: usize,
    pub before: String,
    pub rest: String,
    /// Whether the line has more before `before`, and after `rest`.
    pub is_cut: (bool, bool),
}

impl Excerpt {
    pub fn new(text: &str, offset: usize, (line, column): (usize, usize)) -> Self {
        let (head, tail) = text.split_at(text.floor_char_boundary(offset));
        let bytes_in_line = |chars: &mut dyn Iterator<Item = char>| -> usize {
            chars.take_while(|&c| !is_break(c)).map(char::len_utf8).sum()
        };
        let (cut_left, before) =
            head.split_at(head.len() - bytes_in_line(&mut head.chars().rev().take(BEFORE)));
        let (rest, cut_right) = tail.split_at(bytes_in_line(&mut tail.chars().take(AFTER)));
        let goes_on = |next: Option<char>| next.is_some_and(|c| !is_break(c));
        let is_cut = (goes_on(cut_left.chars().next_back()), goes_on(cut_right.chars().next()));
        Self { line, column, before: before.into(), rest: rest.into(), is_cut }
    }
}

fn is_break(c: char) -> bool {
    c == '\n' || c == '\r'
}

/// The part of a stream's text that is still in memory.
#[derive(Clone, Copy)]
pub struct Held<'a> {
    pub start: usize,
    pub text: &'a str,
}

impl Held<'_> {
    /// Whether more text would leave the excerpt at `offset` as it is.
    pub fn completes(self, offset: usize) -> bool {
        let rest = &self.text[offset.saturating_sub(self.start)..];
        rest.len() >= MARGIN || rest.contains(is_break)
    }
}

/// Follows a stream a little behind its last token, counting lines and saving the excerpts that
/// diagnostics may need later.
pub struct Excerpts {
    offset: usize,
    position: Position,
    saved: BTreeMap<usize, Excerpt>,
}

impl Excerpts {
    pub fn new() -> Self {
        Self { offset: 0, position: Position::START, saved: BTreeMap::new() }
    }

    /// How far it is behind `decided`. The stream must still hold that text.
    pub fn lag(&self, decided: usize) -> usize {
        decided - self.offset
    }

    /// Moves on to near `decided`. Before it, diagnostics can start only at the offsets in `wanted`.
    pub fn advance(&mut self, held: Held, decided: usize, mut wanted: Vec<usize>) {
        let end = (decided - held.start).saturating_sub(MARGIN);
        let end = held.start + held.text.floor_char_boundary(end);
        wanted.sort_unstable();
        self.saved.retain(|offset, _| wanted.binary_search(offset).is_ok());
        for offset in wanted {
            if (self.offset..end).contains(&offset) {
                let excerpt = self.move_to(held, offset);
                self.saved.insert(offset, excerpt);
            }
        }
        if self.offset < end {
            self.move_to(held, end);
        }
    }

    /// Looks excerpts up, in time that is linear in the held text if it is asked in text order.
    pub fn finder(&self, held: Held) -> impl FnMut(usize) -> Option<Excerpt> {
        let here = || Self { offset: self.offset, position: self.position, ..Self::new() };
        let mut ahead = here();
        move |offset| {
            if offset < self.offset {
                return self.saved.get(&offset).cloned();
            } else if offset < ahead.offset {
                ahead = here();
            }
            Some(ahead.move_to(held, offset))
        }
    }

    fn move_to(&mut self, held: Held, offset: usize) -> Excerpt {
        let index = offset - held.start;
        self.position.pass(&held.text[self.offset - held.start..index]);
        self.offset = offset;
        Excerpt::new(held.text, index, self.position.of(&held.text[index..]))
    }
}
