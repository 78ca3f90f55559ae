//! One grammar's automata, which are built as texts need them and lent to one scanner at a time.

use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::automaton::Automaton;
use super::kind::{GrammarId, Kind};
use super::labels::LabelId;
use super::lookaround::Lookaround;
use super::tuning::Tuning;
use crate::Style;
use crate::grammar::{Grammar, RuleId};
use crate::regex::{AsciiClasses, Detail, Params, PosixLexer};

pub(crate) struct CachedGrammar {
    pub id: GrammarId,
    pub grammar: Arc<Grammar>,
    /// Whether a token's colour can depend on more than its rule: on a region or on `mode … as`.
    pub has_scopes: bool,
    /// By [`Kind::index`]: the bits of a style, [`Self::NO_STYLE`] or [`Self::INNER_STYLES`].
    pub styles: Box<[u16]>,
    /// By [`Kind::index`], where unmatched input is reported and where it is not.
    pub(super) label_ids: OnceLock<[Box<[LabelId]>; 2]>,
    tuning: Tuning,
    /// Whoever finds the cache in use works with a new one.
    idle: Mutex<Option<Box<Cache>>>,
}

impl CachedGrammar {
    pub const NO_STYLE: u16 = u16::MAX;
    /// The token's inner labels decide.
    pub const INNER_STYLES: u16 = u16::MAX - 2;

    pub(super) fn new(id: GrammarId, grammar: Arc<Grammar>, tuning: Tuning) -> Self {
        let style = |kind: Kind| match kind.may_capture() {
            true => Self::INNER_STYLES,
            false => kind.style(&grammar).map_or(Self::NO_STYLE, Style::bits),
        };
        Self {
            id,
            has_scopes: grammar.modes.iter().any(|mode| mode.backdrop.is_some())
                || grammar.rules.iter().any(|rule| rule.embed.is_some()),
            styles: Kind::all(grammar.rules.len()).map(style).collect(),
            label_ids: OnceLock::new(),
            grammar,
            tuning,
            idle: Mutex::new(None),
        }
    }

    /// Whether a token has no colour but that of its mode.
    pub fn is_bare(&self, kind: Kind) -> bool {
        self.styles[kind.index()] == Self::NO_STYLE
    }

    fn idle(&self) -> MutexGuard<'_, Option<Box<Cache>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn take_cache(&self) -> CacheGuard<'_> {
        let idle = self.idle().take();
        CacheGuard { owner: self, cache: Some(idle.unwrap_or_else(|| Box::new(Cache::new(self)))) }
    }
}

pub(super) struct Cache {
    pub automaton: Automaton,
    pub lookaround: Lookaround,
    pub posix: PosixLexer,
    pub passed: Passed,
}

/// The last few short tokens that passed parts of their text to a mode, with the parameters.
#[derive(Default)]
pub(super) struct Passed(VecDeque<(RuleId, Box<str>, Option<Params>)>);

impl Passed {
    pub const LONGEST: usize = 16;
    const MOST: usize = 8;

    pub fn get(&self, rule: RuleId, text: &str) -> Option<Option<Params>> {
        let known = self.0.iter().find(|known| (known.0, &*known.1) == (rule, text));
        known.map(|(.., params)| params.clone())
    }

    pub fn add(&mut self, rule: RuleId, text: Box<str>, params: Option<Params>) {
        self.0.truncate(Self::MOST - 1);
        self.0.push_front((rule, text, params));
    }
}

impl Cache {
    fn new(CachedGrammar { id, grammar, tuning, .. }: &CachedGrammar) -> Self {
        let exprs = || grammar.rules.iter().map(|rule| &rule.expr);
        let guards = grammar.rules.iter().filter_map(|rule| rule.guards.ahead.as_ref());
        let (all, labelled) = (exprs().chain(guards), exprs().filter(|expr| expr.has_labels()));
        // The shares leave room for the step that finds a part full.
        let sixteenths = |count| tuning.cache_bytes / 16 * count;
        Self {
            automaton: Automaton::new(*id, grammar.clone(), AsciiClasses::new(all), sixteenths(9)),
            lookaround: Lookaround::new(sixteenths(1), tuning.memo_shift),
            posix: PosixLexer::new(Detail::Captures, AsciiClasses::new(labelled), sixteenths(3)),
            passed: Passed::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.automaton.bytes() + self.lookaround.bytes() + self.posix.bytes()
    }
}

/// Hands the cache back when it is dropped, unless a panic may have left it half changed.
pub(super) struct CacheGuard<'a> {
    pub owner: &'a CachedGrammar,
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
        let mut idle = self.owner.idle();
        let is_warmer = idle.as_ref().is_none_or(|other| other.bytes() < self.bytes());
        if is_warmer && !std::thread::panicking() {
            std::mem::swap(&mut *idle, &mut self.cache);
        }
    }
}
