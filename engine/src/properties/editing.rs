//! A document that is edited and questioned in any order, against a fresh lex of its text.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::choices::catching_panics;
use super::plain::{ENCODINGS, Plain, apply, encode};
use super::{Choices, Grammars, Verdict, additions, expect_equal, generate};
use crate::budget::INTERRUPT_AFTER;
use crate::lexer::Tuning;
use crate::{Document, Encoding, Lexer, Position};

/// A document with a plain copy of it and what a client has been told.
pub(super) struct Session {
    pub document: Document,
    pub plain: Plain,
    /// Shares no cache with the document's lexer, and takes no fast path.
    fresh: Lexer,
    /// Result ids and their tokens, oldest first.
    answers: Vec<(u64, Vec<u32>)>,
    /// What was done, to show when it fails.
    log: Vec<String>,
}

impl Session {
    #[cfg(test)]
    pub fn new(source: &str, tuning: Tuning, text: &str, encoding: Encoding) -> Self {
        Self::with(&Grammars::one(source), tuning, text, encoding)
    }

    pub fn with(grammars: &Arc<Grammars>, tuning: Tuning, text: &str, encoding: Encoding) -> Self {
        let mut document = Document::new(text, encoding).unwrap();
        document.set_lexer(Some(grammars.lexer(tuning)));
        Self {
            document,
            plain: Plain { text: text.into(), encoding },
            fresh: grammars.lexer(Tuning { fast_path: false, ..Tuning::default() }),
            answers: vec![],
            log: vec![format!("{grammars}{tuning:?} {encoding:?}\nopen {text:?}")],
        }
    }

    pub fn edit(&mut self, range: Range<Position>, text: &str) {
        let [from, to] = [range.start, range.end].map(|position| self.plain.offset(position));
        self.plain.text.replace_range(from.min(to)..from.max(to), text);
        self.log.push(format!("edit {from}..{to} {text:?}"));
        self.document.edit(range, text).unwrap();
    }

    pub fn full(&mut self) -> Result<Vec<u32>, String> {
        self.log.push("full".into());
        let mut data = vec![];
        let id = self.document.full(|batch| data.extend_from_slice(batch));
        self.receive(id, data.clone()).map(|()| data)
    }

    /// From the answer that is `age` before the latest. Only the latest must still be known.
    pub fn delta(&mut self, age: usize) -> Verdict {
        let Some((previous, old)) = self.answers.iter().rev().nth(age) else {
            return self.full().map(drop);
        };
        self.log.push(format!("delta of age {age}"));
        let Some((id, edits)) = self.document.delta(*previous) else {
            return if age > 0 { Ok(()) } else { Err("the latest result id is unknown".into()) };
        };
        let data = apply(old, &edits).ok_or_else(|| format!("{edits:?} do not fit {old:?}"))?;
        self.receive(id, data)
    }

    fn receive(&mut self, id: u64, data: Vec<u32>) -> Verdict {
        expect_equal("semantic tokens", &data, &encode(self.plain.painted(&self.fresh)))?;
        expect_equal("a used id", self.answers.iter().any(|(old, _)| *old == id), false)?;
        self.answers.push((id, data));
        Ok(())
    }

    fn range(&mut self, range: Range<Position>) -> Verdict {
        let [from, to] = [range.start, range.end].map(|position| self.plain.offset(position));
        self.log.push(format!("range {from}..{to}"));
        let [start, end] = [from.min(to), from.max(to)].map(|offset| self.plain.position(offset));
        let mut right = self.plain.painted(&self.fresh);
        right.retain(|(token, _)| token.start < end && start < token.end);
        expect_equal("tokens in the range", self.document.range(range), encode(right))
    }

    pub fn report(&mut self) -> Verdict {
        self.log.push("report".into());
        let (got, right) = (self.document.report(), self.fresh.tokens(&self.plain.text).finish());
        for (got, right) in got.diagnostics.iter().zip(&right.diagnostics) {
            expect_equal("a diagnostic", got, right)?;
        }
        expect_equal("report", got, right)
    }

    /// Mostly a place in the text; else one past a line's end, inside a character or past the end.
    fn position(&self, choices: &mut Choices) -> Position {
        let text = &self.plain.text;
        let wanted = (choices.below(256) + 256 * choices.below(256)) % (text.len() + 1);
        let at = self.plain.position((0..=wanted).rfind(|&at| text.is_char_boundary(at)).unwrap());
        match choices.below(16) {
            13 => Position { column: at.column + 1, ..at },
            14 => Position { column: u32::MAX, ..at },
            15 => Position { line: at.line + 1, ..at },
            _ => at,
        }
    }

    fn act(
        &mut self,
        choices: &mut Choices,
        text: &impl Fn(&mut Choices, usize) -> String,
    ) -> Verdict {
        let at = self.position(choices);
        match choices.below(20) {
            0..=3 => self.edit(at..at, &text(choices, 2)),
            4..=6 => {
                let end =
                    Position { column: at.column.saturating_add(choices.pick(&[1, 2, 4])), ..at };
                self.edit(at..end, &text(choices, 1));
            }
            7 => self.edit(at..Position { line: at.line + 1, column: 0 }, ""),
            8 => self.edit(at..self.position(choices), &text(choices, 20)),
            9 => {
                let offset = self.plain.offset(at);
                let dropped = self.plain.text[offset..].chars().next().map_or(0, char::len_utf8);
                self.plain.text.replace_range(offset..offset + dropped, &text(choices, 1));
                self.log.push(format!("replace_text {:?}", self.plain.text));
                self.document.replace_text(&self.plain.text).unwrap();
            }
            10..=12 => self.delta(0)?,
            13 => self.delta(choices.below(4))?,
            14 => self.full().map(drop)?,
            15 | 16 => self.range(at..self.position(choices))?,
            17 => self.report()?,
            _ => {
                let looks = choices.below(256) >> choices.below(8);
                let end = if choices.one_in(2) { at } else { Position { line: u32::MAX, ..at } };
                self.log.push(format!("lex_to {end:?}, interrupted after {looks} looks"));
                INTERRUPT_AFTER.set(Some(looks));
                self.document.lex_to(end, &AtomicBool::new(false));
                INTERRUPT_AFTER.set(None);
            }
        }
        let offset = self.plain.offset(at);
        expect_equal("offset", self.document.offset(at), offset)?;
        expect_equal("position", self.document.position(offset), self.plain.position(offset))
    }

    /// `text` makes what is typed, of about so many pieces.
    pub fn run(
        mut self,
        choices: &mut Choices,
        text: impl Fn(&mut Choices, usize) -> String,
    ) -> Verdict {
        let steps = || {
            while self.log.len() < 100 && choices.more(30) {
                self.act(choices, &text)?;
            }
            expect_equal("text", &self.document.text(), &self.plain.text)?;
            self.delta(0)?;
            self.report()
        };
        catching_panics(steps)
            .map_err(|fault| format!("{}\nnow {:?}: {fault}", self.log.join("\n"), self.plain.text))
    }
}

pub fn edits_equal_a_fresh_lex(choices: &mut Choices) -> Verdict {
    let (tuning, encoding) = (generate::tuning(choices), choices.pick(&ENCODINGS));
    let grammars = additions::grammars(choices);
    // Long enough, now and then, to lie in several leaves of the rope.
    let copies = if choices.one_in(24) { 30 } else { 1 };
    let text = generate::text(choices, 40, 120).repeat(copies);
    Session::with(&grammars, tuning, &text, encoding)
        .run(choices, |choices, mean| generate::text(choices, mean, 120))
}

#[test]
fn edits_under_random_grammars_equal_a_fresh_lex() {
    super::for_all(600, edits_equal_a_fresh_lex);
}

/// Random grammars seldom make long tokens whose kind depends on their far end, or deep stacks.
#[test]
fn edits_to_long_tokens_and_nested_modes_equal_a_fresh_lex() {
    const GRAMMAR: &str = r#"
        _        = /\s+/
        comment  = "/*" until "*/"
        comment  = "(*" -> push nested
        string   = '"' ((escape: '\' any) | /[^"\\]/)* '"'
        string   = "'" /[^'\r\n]*/ $ -> error "never closed"
        string   = "'" /[^'\r\n]*/ "'"
        string   = "<<" (tag: /[a-z]+/) -> push here(tag)
        function = /[a-zé😀]+/ before /\s*\(/
        variable = /[a-zé😀]+/
        heading  = ^ '#' /.*/ -> push rest
        operator = /[*\/(]/
        mode nested {
          comment = "(*" -> push nested
          comment = "*)" -> pop
          comment = /[^(*]+/ | any
        }
        mode here(tag) {
          keyword = ^ tag $ -> pop
          string  = /.+/ | /[\r\n]/
        }
        mode rest {
          link = /\s+a+/ not before "("
          else pop
        }
    "#;
    #[rustfmt::skip]
    const PIECES: &[&str] = &[
        "a", " ", "\n", "a", " ", "\r\n", "\r", "é", "😀", "/*", "*/", "(*", "*)", "\"", "'", "\\",
        "<<a", "\na\n", "(", "#", "*", "@",
    ];
    fn text(choices: &mut Choices, mean: usize) -> String {
        let mut text = String::new();
        while choices.more(mean) {
            let filler = choices.pick(&PIECES[..9]).repeat(choices.pick(&[0, 0, 0, 3, 40]));
            text = text + choices.pick(PIECES) + &filler;
        }
        text
    }
    super::for_all(200, |choices| {
        let (tuning, encoding) = (generate::tuning(choices), choices.pick(&ENCODINGS));
        Session::new(GRAMMAR, tuning, &text(choices, 30), encoding).run(choices, text)
    });
}

#[test]
fn text_is_added_after_unmatched_input_at_the_end() {
    for text in ["a)", "aé"] {
        let mut session = Session::new("keyword = 'a'", Tuning::default(), text, Encoding::Utf32);
        session.full().unwrap();
        let end = Position { line: 0, column: 2 };
        session.edit(end..end, "a");
        session.delta(0).unwrap();
    }
}

#[test]
fn a_cache_that_holds_nothing_changes_only_the_work() {
    let source = "comment = /.+/ (tag: 'bb')+";
    // Each character asks for a new transition, which empties the cache.
    let text = "ab".repeat(500);
    let tuning = Tuning { cache_bytes: 0, memo_shift: 11, fast_path: false, ..Tuning::default() };
    let session = |tuning| Session::new(source, tuning, &text, Encoding::Utf8);
    assert!(session(tuning).document.report().halted);
    session(Tuning { limits_work: false, ..tuning }).report().unwrap();
}
