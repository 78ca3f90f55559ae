//! `L(r)`, the language of an expression, by its definition and with no derivatives. It is asked
//! only about the substrings of one short string, so a language is a set of places where one can end.

use std::cell::RefCell;
use std::marker::PhantomData;

use rustc_hash::FxHashMap;

use super::rexp::{Count, Rexp};

/// Bit `j` stands for the place before character `j`.
type Places = u128;

/// An expression, or so many rounds of it, from a place on.
type Question = (*const Rexp, Option<Count>, usize);

pub(crate) const MAX_CHARS: usize = Places::BITS as usize - 1;

/// A string, and what is known of how its substrings match the expressions that live for `'r`.
pub(crate) struct Subject<'r> {
    pub chars: &'r [char],
    /// Where `Rexp::Anchor` holds.
    anchors: Places,
    known: RefCell<FxHashMap<Question, Places>>,
    /// Keeps `'r` from shrinking, so that an address in `known` is never used twice.
    expressions: PhantomData<fn(&'r Rexp) -> &'r Rexp>,
}

#[cfg(test)]
pub(crate) fn in_language(s: &[char], r: &Rexp) -> bool {
    Subject::new(s).has(r, 0, s.len())
}

fn each(places: Places) -> impl Iterator<Item = usize> {
    let remaining = std::iter::successors(Some(places), |rest| Some(rest & rest.wrapping_sub(1)));
    remaining.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

impl<'r> Subject<'r> {
    pub fn new(chars: &'r [char]) -> Self {
        assert!(chars.len() <= MAX_CHARS, "the oracle is for short strings");
        Self { chars, anchors: 0, known: RefCell::default(), expressions: PhantomData }
    }

    #[cfg(any(test, fuzzing))]
    pub fn with_anchors(chars: &'r [char], holds_at: impl Fn(usize) -> bool) -> Self {
        let anchors = (0..=chars.len()).filter(|&i| holds_at(i)).fold(0, |all, i| all | 1 << i);
        Self { anchors, ..Self::new(chars) }
    }

    /// Whether `chars[i..j]` is in `L(r)`.
    pub fn has(&self, r: &'r Rexp, i: usize, j: usize) -> bool {
        self.ends(r, i) >> j & 1 == 1
    }

    /// Whether `chars[i..j]` is in the language of `count` rounds of `r`.
    pub fn has_rounds(&self, r: &'r Rexp, count: Count, i: usize, j: usize) -> bool {
        self.rounds(r, count, i) >> j & 1 == 1
    }

    /// Each `j` for which `chars[i..j]` is in `L(r)`, in order.
    pub fn matches_from(&self, r: &'r Rexp, i: usize) -> impl Iterator<Item = usize> {
        each(self.ends(r, i))
    }

    fn ends(&self, r: &'r Rexp, i: usize) -> Places {
        match r {
            Rexp::Zero => 0,
            Rexp::One => 1 << i,
            Rexp::Anchor => self.anchors & 1 << i,
            Rexp::Char(set) => match self.chars.get(i) {
                Some(&c) if set.contains(c) => 1 << (i + 1),
                _ => 0,
            },
            Rexp::Seq(r1, r2) => self.remember((r, None, i), || {
                each(self.ends(r1, i)).fold(0, |all, j| all | self.ends(r2, j))
            }),
            Rexp::Alt(r1, r2) => self.ends(r1, i) | self.ends(r2, i),
            Rexp::Star(r, count) => self.rounds(r, *count, i),
            Rexp::Rec(_, r) => self.ends(r, i),
            Rexp::And(r1, r2) => self.ends(r1, i) & self.ends(r2, i),
            Rexp::Not(r) => {
                !self.ends(r, i) & Places::MAX << i & Places::MAX >> (MAX_CHARS - self.chars.len())
            }
        }
    }

    fn rounds(&self, r: &'r Rexp, count: Count, i: usize) -> Places {
        self.remember((r, Some(count), i), || {
            let mut places = if count.min == 0 { 1 << i } else { 0 };
            if let Some(rest) = count.after_round() {
                // Past the minimum, an empty round adds no string.
                for j in each(self.ends(r, i)).filter(|&j| j > i || count.min > 0) {
                    places |= self.rounds(r, rest, j);
                }
            }
            places
        })
    }

    /// Without this, each level of nesting would multiply the time by the string's length.
    fn remember(&self, question: Question, answer: impl FnOnce() -> Places) -> Places {
        if let Some(&places) = self.known.borrow().get(&question) {
            return places;
        }
        let places = answer();
        self.known.borrow_mut().insert(question, places);
        places
    }
}

#[test]
fn a_long_sequence_of_stars_is_decided_in_polynomial_time() {
    use super::rexp::{seq, star};

    let anything = || star(Rexp::Char(crate::regex::CharSet::any()), Count::STAR);
    let r = (0..20).fold(Rexp::Zero, |rest, _| seq(anything(), rest));
    assert!(!in_language(&['a'; MAX_CHARS], &r));
}
