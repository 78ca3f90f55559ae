//! Lexes a document as it is read, hands its tokens to a command, and shows its diagnostics.

use derilex_engine::structure::BracketCheck;
use derilex_engine::{Batch, Diagnostic, Lexer, Stream, Token};

use super::documents::{Document, Input};
use super::excerpt::{Excerpts, Held};
use super::messages;
use super::outcome::{Failure, Outcome, Status};

/// What a command does with one document's tokens.
pub trait TokenSink {
    /// If not, diagnostics are shown only when lexing stops at a limit.
    const SHOWS_DIAGNOSTICS: bool = true;
    /// Whether the text after a place where lexing stops is read, for [`Self::unlexed`].
    const TAKES_UNLEXED: bool = false;

    fn take(&mut self, decided: Decided) -> Result<(), Failure>;

    /// The input has paused after `undecided`, which no token holds yet. `preview` is the start of
    /// the next token, if its label is certain.
    fn pause(&mut self, _preview: Option<&Token>, _undecided: &str) -> Result<(), Failure> {
        Ok(())
    }

    fn unlexed(&mut self, _text: &str) {}

    /// A piece of the input has been taken, and another or a pause will follow.
    fn after_piece(&mut self) -> Result<(), Failure> {
        self.flush()
    }

    /// Prints what it has.
    fn flush(&mut self) -> Result<(), Failure>;

    /// Prints all that is left.
    fn end(&mut self) -> Result<(), Failure> {
        self.flush()
    }
}

/// The tokens that the text so far decides.
pub struct Decided<'s, 'a> {
    stream: &'s mut Stream<'a>,
    brackets: Option<&'s mut BracketCheck>,
}

impl Decided<'_, '_> {
    /// Visits each with its text, its mode and its captures.
    pub fn tokens(
        mut self,
        mut visit: impl FnMut(&Token, &str) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.stream.tokens(|token, text| {
            if let Some(brackets) = &mut self.brackets {
                brackets.token(token, text);
            }
            visit(token, text)
        })
    }

    /// Visits them in batches, which is several times faster.
    pub fn batches(
        mut self,
        mut visit: impl FnMut(&mut Batch) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.stream.batches(|batch| {
            if let Some(brackets) = &mut self.brackets {
                brackets.batch(batch);
            }
            visit(batch)
        })
    }
}

pub fn lex<S: TokenSink>(document: Document, lexer: &Lexer, sink: &mut S) -> Outcome {
    let mut lexing = Lexing {
        name: document.name.clone(),
        stream: lexer.stream(),
        brackets: BracketCheck::new(lexer.grammar()).filter(|_| S::SHOWS_DIAGNOSTICS),
        excerpts: Excerpts::new(),
        shown: 0,
        sink,
    };
    let read = document.read(|input| match input {
        Input::Text(text) => lexing.push(&text),
        Input::Pause => lexing.pause(),
    });
    match read {
        Err(Failure::Reported) if lexing.stream.is_halted() => {}
        read => read?,
    }
    lexing.finish()
}

struct Lexing<'a, S> {
    name: String,
    stream: Stream<'a>,
    brackets: Option<BracketCheck>,
    excerpts: Excerpts,
    /// How many diagnostics have been shown before the end.
    shown: usize,
    sink: &'a mut S,
}

impl<S: TokenSink> Lexing<'_, S> {
    fn push(&mut self, text: &str) -> Result<(), Failure> {
        if self.stream.is_halted() {
            self.sink.unlexed(text);
        } else {
            self.stream.push(text);
            self.take_tokens()?;
        }
        self.sink.after_piece()?;
        // `lex` shows why.
        if self.stream.is_halted() && !S::TAKES_UNLEXED { Err(Failure::Reported) } else { Ok(()) }
    }

    fn pause(&mut self) -> Result<(), Failure> {
        self.stream.pause();
        self.take_tokens()?;
        if !self.stream.is_halted() {
            self.sink.pause(self.stream.preview().as_ref(), self.stream.undecided())?;
        }
        self.sink.flush()?;
        if S::SHOWS_DIAGNOSTICS {
            let settled = self.stream.report().diagnostics;
            // A bracket that has no partner yet may turn out to be an earlier error.
            let end = self.bracket_starts().min().unwrap_or(usize::MAX);
            let is_ready =
                |one: &&Diagnostic| one.range.start < end && self.held().completes(one.range.start);
            let ready = settled.iter().skip(self.shown).take_while(is_ready).count();
            self.show(&settled[..self.shown + ready]);
        }
        Ok(())
    }

    fn finish(mut self) -> Outcome {
        self.stream.close();
        self.take_tokens()?;
        self.sink.end()?;
        let mut report = self.stream.report();
        if let Some(brackets) = self.brackets.take() {
            brackets.finish(&mut report);
        }
        if S::SHOWS_DIAGNOSTICS || report.halted {
            self.show(&report.diagnostics);
        }
        if report.halted {
            return Err(Failure::Reported);
        }
        Ok(if report.has_errors { Status::Findings } else { Status::Clean })
    }

    fn take_tokens(&mut self) -> Result<(), Failure> {
        if self.stream.is_halted() {
            return Ok(());
        }
        self.sink.take(Decided { stream: &mut self.stream, brackets: self.brackets.as_mut() })?;
        if self.stream.is_halted() {
            self.sink.unlexed(self.stream.undecided());
        }
        let (start, text) = self.stream.held();
        let decided = start + text.len() - self.stream.undecided().len();
        // Listing the starts costs the depth of the mode stack, so it is not done for every piece.
        if self.excerpts.lag(decided) > Stream::LOOK_BEHIND_BYTES / 2 {
            let wanted = self.stream.diagnostic_starts().chain(self.bracket_starts()).collect();
            self.excerpts.advance(Held { start, text }, decided, wanted);
        }
        Ok(())
    }

    fn bracket_starts(&self) -> impl Iterator<Item = usize> {
        self.brackets.iter().flat_map(BracketCheck::starts)
    }

    fn held(&self) -> Held<'_> {
        let (start, text) = self.stream.held();
        Held { start, text }
    }

    /// Shows those of the report's first `diagnostics` that have not been shown.
    fn show(&mut self, diagnostics: &[Diagnostic]) {
        let excerpts = self.excerpts.finder(self.held());
        messages::located_diagnostics(&self.name, &diagnostics[self.shown..], excerpts);
        self.shown = diagnostics.len();
    }
}
