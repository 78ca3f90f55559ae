//! From text to tokens, in time linear in the text.
//!
//! Two machines give one meaning. A lazily built automaton without bits finds where tokens end and
//! which rule wins. The bitcoded POSIX lexer finds inner labels, and only runs on tokens that the
//! automaton says may have some.

mod automaton;
#[cfg(feature = "bench")]
mod bench;
mod cursor;
mod kind;
mod lookahead;
mod memo;
mod paint;
mod report;
mod run;
mod scanner;
mod stack;
mod table;
mod tokens;
mod tuning;
mod unmatched;

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use self::automaton::Automaton;
pub(crate) use self::automaton::Checkpoint;
pub(crate) use self::cursor::Cursor;
pub(crate) use self::kind::Kind;
#[cfg(feature = "bench")]
pub use self::kind::RawToken;
use self::lookahead::Lookahead;
pub(crate) use self::paint::paint_token;
pub(crate) use self::report::Findings;
pub use self::report::Report;
pub(crate) use self::run::{Boundary, Cause, Halt, HaltReason, Problem, Run};
pub(crate) use self::scanner::{Memory, Scanner};
pub(crate) use self::stack::Stack;
pub use self::tokens::{Capture, Token, Tokens};
pub(crate) use self::tuning::Tuning;
use crate::grammar::{Grammar, Guard};
use crate::regex::{AsciiClasses, Detail, PosixLexer};

/// A grammar with its automaton cache. Cheap to make and to clone; clones share the cache, and
/// never wait for each other.
#[derive(Clone)]
pub struct Lexer(Arc<Shared>);

struct Shared {
    grammar: Arc<Grammar>,
    tuning: Tuning,
    /// Whoever finds the cache in use works with a new one.
    idle: Mutex<Option<Box<Cache>>>,
}

impl Lexer {
    pub fn new(grammar: Arc<Grammar>) -> Self {
        Self::with_tuning(grammar, Tuning::default())
    }

    pub(crate) fn with_tuning(grammar: Arc<Grammar>, tuning: Tuning) -> Self {
        Self(Arc::new(Shared { grammar, tuning, idle: Mutex::new(None) }))
    }

    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.0.grammar
    }

    pub fn tokens<'a>(&'a self, text: &'a str) -> Tokens<'a> {
        Tokens::new(self, text)
    }

    pub(crate) fn tuning(&self) -> Tuning {
        self.0.tuning
    }

    /// An estimate of the memory that the cache holds.
    #[cfg(any(test, fuzzing))]
    pub(crate) fn cache_bytes(&self) -> usize {
        self.cache().bytes()
    }

    fn idle(&self) -> MutexGuard<'_, Option<Box<Cache>>> {
        self.0.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn cache(&self) -> CacheGuard<'_> {
        let idle = self.idle().take();
        let cache = idle.unwrap_or_else(|| Box::new(Cache::new(self.grammar(), self.tuning())));
        CacheGuard { lexer: self, cache: Some(cache) }
    }
}

struct Cache {
    automaton: Automaton,
    lookahead: Lookahead,
    posix: PosixLexer,
}

impl Cache {
    fn new(grammar: &Arc<Grammar>, tuning: Tuning) -> Self {
        let exprs = || grammar.rules.iter().map(|rule| &rule.expr);
        let guards = grammar.rules.iter().filter_map(|rule| match &rule.guard {
            Some(Guard::Before(expr) | Guard::NotBefore(expr)) => Some(expr),
            Some(Guard::LineEnd) | None => None,
        });
        let (all, labelled) = (exprs().chain(guards), exprs().filter(|expr| expr.has_labels()));
        // The shares leave room for the step that finds a part full.
        let sixteenths = |count| tuning.cache_bytes / 16 * count;
        Self {
            automaton: Automaton::new(grammar.clone(), AsciiClasses::new(all), sixteenths(9)),
            lookahead: Lookahead::new(sixteenths(1), tuning.memo_shift),
            posix: PosixLexer::new(Detail::Captures, AsciiClasses::new(labelled), sixteenths(3)),
        }
    }

    fn bytes(&self) -> usize {
        self.automaton.bytes() + self.lookahead.bytes() + self.posix.bytes()
    }
}

/// Hands the cache back when it is dropped, unless a panic may have left it half changed.
struct CacheGuard<'a> {
    lexer: &'a Lexer,
    cache: Option<Box<Cache>>,
}

impl Deref for CacheGuard<'_> {
    type Target = Cache;

    #[inline]
    fn deref(&self) -> &Cache {
        self.cache.as_ref().expect("the cache is only taken on drop")
    }
}

impl DerefMut for CacheGuard<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Cache {
        self.cache.as_mut().expect("the cache is only taken on drop")
    }
}

impl Drop for CacheGuard<'_> {
    fn drop(&mut self) {
        let mut idle = self.lexer.idle();
        let is_warmer = idle.as_ref().is_none_or(|other| other.bytes() < self.bytes());
        if is_warmer && !std::thread::panicking() {
            std::mem::swap(&mut *idle, &mut self.cache);
        }
    }
}
