//! Runs the papers' lexers on a user's input. They recurse on trees and on the text and can take
//! exponential space, so the derivatives are first taken one at a time and measured. Only if all are
//! within the limits does the lexer itself run, on a stack that holds the deepest tree allowed.

use std::fmt::{self, Display, Write};
use std::rc::Rc;

use super::{Algorithm, Match, Pattern, Refusal, Step};
use crate::Capture;
use crate::reference::annotated::{
    Annotated, bder, blexer, blexer_simp, bsimp, erase, internalise,
};
use crate::reference::injection::lexer;
use crate::reference::rectify::{lexer_simp, simp};
use crate::reference::rexp::{Rexp, der, nullable};
use crate::reference::value::records;

/// WebAssembly has no threads, and the stack that its host gives it is under a megabyte.
const HAS_LARGE_STACK: bool = !cfg!(target_family = "wasm");
const EXPRESSION_NODES: usize = if HAS_LARGE_STACK { 10_000 } else { 500 };
const TEXT_CHARS: usize = if HAS_LARGE_STACK { 10_000 } else { 500 };
const DERIVATIVE_NODES: usize = 100_000;
/// Of all derivatives together. A node's bits are copied with it, so they count too.
const TOTAL_NODES: usize = 5_000_000;
const BITS_TO_A_NODE: usize = 256;
/// Nodes of the empty rounds that a value may need to reach its minimum counts.
const PADDING_NODES: usize = 1_000_000;
const STACK_BYTES: usize = 128 << 20;
const CHARS_SHOWN: usize = 1_000;

pub(super) fn lex<'a>(
    pattern: &'a Pattern,
    text: &str,
    algorithm: Algorithm,
) -> Result<Option<Match<'a>>, Refusal> {
    on_large_stack(|| {
        let (r, s) = measure(pattern, text, algorithm, |_, _, _| {})?;
        let value = match algorithm {
            Algorithm::Lexer => lexer(&r, &s),
            Algorithm::LexerSimp => lexer_simp(&r, &s),
            Algorithm::Blexer => blexer(&r, &s),
            Algorithm::BlexerSimp | Algorithm::Engine => blexer_simp(&r, &s),
        };
        let capture = |(name, range): (Rc<str>, _)| {
            let label = pattern.labels.iter().find(|label| **label == *name);
            Capture { label: label.expect("the pattern has each label of its value"), range }
        };
        Ok(value.map(|value| {
            let captures = records(&value).into_iter().map(capture).collect();
            Match { value: value.to_string(), captures }
        }))
    })
}

pub(super) fn steps(
    pattern: &Pattern,
    text: &str,
    algorithm: Algorithm,
) -> Vec<Result<Step, Refusal>> {
    let mut steps = vec![];
    let outcome = on_large_stack(|| {
        let note = |read, size, derivative: &Derivative| {
            steps.push(Ok(Step { read, size, derivative: abridged(derivative) }));
        };
        measure(pattern, text, algorithm, note).map(drop)
    });
    steps.extend(outcome.err().map(Err));
    steps
}

fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Refusal> + Send) -> Result<T, Refusal> {
    if !HAS_LARGE_STACK {
        return work();
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Refusal(format!("cannot start a thread: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn within(limit: usize, amount: usize, what: &str) -> Result<(), Refusal> {
    if amount <= limit {
        return Ok(());
    }
    Err(Refusal(format!("the papers' lexers are limited to {limit} {what}")))
}

/// Takes the derivatives that `algorithm` would, and shows each to `visit` with its size.
fn measure(
    pattern: &Pattern,
    text: &str,
    algorithm: Algorithm,
    mut visit: impl FnMut(Option<char>, usize, &Derivative),
) -> Result<(Rexp, Vec<char>), Refusal> {
    within(EXPRESSION_NODES, pattern.expr.size(), "nodes in the expression")?;
    let s: Vec<char> = text.chars().take(TEXT_CHARS + 1).collect();
    within(TEXT_CHARS, s.len(), "characters of text")?;
    let r = Rexp::new(&pattern.expr, &[], &|id| pattern.label(id));
    // `until` doubles its operand, so nesting it makes a large tree of a small expression.
    within(DERIVATIVE_NODES, r.nodes().take(DERIVATIVE_NODES + 1).count(), "nodes in a tree")?;
    within(PADDING_NODES, padding(&r).saturating_mul(s.len() + 1), "nodes of empty rounds")?;

    let mut total = 0;
    let mut size_of = |derivative: &Derivative, place: usize| {
        let (nodes, bits) = derivative.nodes_and_bits();
        total += nodes + bits / BITS_TO_A_NODE;
        let passed = |what| format!("nodes in {what}, passed at character {place}");
        within(DERIVATIVE_NODES, nodes, &passed("a derivative"))?;
        within(TOTAL_NODES, total, &passed("all derivatives together")).map(|()| nodes)
    };
    let mut derivative = match algorithm {
        Algorithm::Lexer | Algorithm::LexerSimp => Derivative::Plain(r.clone()),
        _ => Derivative::Bitcoded(internalise(&r)),
    };
    visit(None, size_of(&derivative, 0)?, &derivative);
    for (place, &c) in (1..).zip(&s) {
        derivative = derivative.after(c);
        let mut size = size_of(&derivative, place)?;
        if !matches!(algorithm, Algorithm::Lexer | Algorithm::Blexer) {
            derivative = derivative.simplified();
            size = derivative.nodes_and_bits().0;
        }
        visit(Some(c), size, &derivative);
    }
    Ok((r, s))
}

/// At most how many nodes the empty rounds add to a value, for each character.
fn padding(r: &Rexp) -> usize {
    match r {
        Rexp::Zero | Rexp::One | Rexp::Anchor | Rexp::Char(_) | Rexp::And(..) | Rexp::Not(_) => 0,
        Rexp::Alt(r1, r2) | Rexp::Seq(r1, r2) => padding(r1).saturating_add(padding(r2)),
        Rexp::Star(r, count) if count.min > 1 && nullable(r) => {
            padding(r).saturating_add(r.nodes().count()).saturating_mul(count.min as usize)
        }
        Rexp::Star(r, _) | Rexp::Rec(_, r) => padding(r),
    }
}

enum Derivative {
    Plain(Rexp),
    Bitcoded(Annotated),
}

impl Derivative {
    fn after(&self, c: char) -> Self {
        match self {
            Self::Plain(r) => Self::Plain(der(c, r)),
            Self::Bitcoded(a) => Self::Bitcoded(bder(c, a)),
        }
    }

    fn simplified(&self) -> Self {
        match self {
            Self::Plain(r) => Self::Plain(simp(r).0),
            Self::Bitcoded(a) => Self::Bitcoded(bsimp(a)),
        }
    }

    /// Stops counting once the nodes are past their limit.
    fn nodes_and_bits(&self) -> (usize, usize) {
        match self {
            Self::Plain(r) => (r.nodes().take(DERIVATIVE_NODES + 1).count(), 0),
            Self::Bitcoded(a) => {
                let nodes = a.bits_by_node().take(DERIVATIVE_NODES + 1);
                nodes.fold((0, 0), |(nodes, bits), more| (nodes + 1, bits + more))
            }
        }
    }
}

impl Display for Derivative {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Plain(r) => r.fmt(f),
            Self::Bitcoded(a) => erase(a).fmt(f),
        }
    }
}

fn abridged(derivative: &Derivative) -> String {
    /// Fails once it holds enough, which ends the formatting.
    struct Start(String, usize);

    impl Write for Start {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            self.0 += piece;
            self.1 += piece.chars().count();
            if self.1 > CHARS_SHOWN { Err(fmt::Error) } else { Ok(()) }
        }
    }

    let mut start = Start(String::new(), 0);
    if write!(start, "{derivative}").is_err() { start.0 + "…" } else { start.0 }
}
