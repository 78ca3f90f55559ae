//! Lexers, each for one build and one scope, in which it finds the guests that a text names.
//!
//! A lexer's guests must not change under it. So it remembers each one that it was given, and is
//! replaced when a later scope would give another.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use derilex_engine::{Grammar, GrammarSource, Lexer, Library};

use super::build::Build;
use super::lock;
use super::place::Place;
use super::scope::Scope;
use super::text::Text;

/// Lexers that no document uses, kept for their warm automata.
const IDLE_LEXERS: usize = 8;
/// A lexer that has met more tags than this is replaced, not checked: a text can have millions, and
/// unlike lexing, the check cannot be interrupted.
const CHECKED_TAGS: usize = 1000;

pub struct ScopedLexer {
    pub lexer: Lexer,
    pub build: Arc<Build>,
    guests: Arc<Guests>,
}

struct Guests(Mutex<Answers>);

struct Answers {
    /// The latest scope that agrees with `by_tag`.
    scope: Scope,
    by_tag: HashMap<String, Option<Arc<Build>>>,
}

impl Library for Guests {
    fn used(&self, _: &str, _: &str) -> Option<GrammarSource> {
        None
    }

    fn guest(&self, tag: &str) -> Option<Arc<Grammar>> {
        let Answers { scope, by_tag } = &mut *lock(&self.0);
        if !by_tag.contains_key(tag) {
            by_tag.insert(tag.into(), scope.guest(tag));
        }
        by_tag[tag].as_ref()?.grammar().cloned()
    }
}

impl ScopedLexer {
    /// `None` if the build is broken.
    pub fn new(build: &Arc<Build>, scope: &Scope) -> Option<Arc<Self>> {
        let answers = Answers { scope: scope.clone(), by_tag: HashMap::new() };
        let guests = Arc::new(Guests(Mutex::new(answers)));
        let lexer = Lexer::with_library(build.grammar()?.clone(), guests.clone());
        Some(Arc::new(Self { lexer, build: build.clone(), guests }))
    }

    /// Has the lexer find further guests in `scope`. False if it cannot serve there: it is for
    /// another build or other places, or one of its guests has changed.
    pub fn move_to(&self, build: &Arc<Build>, scope: &Scope) -> bool {
        if !Arc::ptr_eq(&self.build, build) {
            return false;
        }
        let mut answers = lock(&self.guests.0);
        if answers.scope.places != scope.places {
            return false;
        } else if answers.scope.catalog.serial >= scope.catalog.serial {
            return true;
        }
        let address = |guest: &Option<Arc<Build>>| guest.as_ref().map(Arc::as_ptr);
        let is_same = answers.by_tag.len() <= CHECKED_TAGS
            && answers.by_tag.iter().all(|(tag, old)| address(old) == address(&scope.guest(tag)));
        if is_same {
            answers.scope = scope.clone();
        }
        is_same
    }

    /// The text of a grammar that has had a part in its tokens, by the engine's id for it. `None`
    /// stands for its own grammar.
    pub fn text_with_id(&self, id: Option<&str>) -> Option<Arc<Text>> {
        let Some(id) = id else { return Some(self.build.text.clone()) };
        let answers = lock(&self.guests.0);
        let mut builds = std::iter::once(&self.build).chain(answers.by_tag.values().flatten());
        builds.find_map(|build| build.text_with_id(id).cloned())
    }
}

/// Lets documents share a lexer, and with it the automata that any of them has built.
#[derive(Default)]
pub struct Lexers(Mutex<Vec<Shared>>);

/// The newest lexer for one grammar file and one list of places.
struct Shared {
    places: Vec<Place>,
    lexer: Arc<ScopedLexer>,
}

impl Lexers {
    /// `None` if the build is broken.
    pub fn get(&self, build: &Arc<Build>, scope: &Scope) -> Option<Arc<ScopedLexer>> {
        let is_for_this = |shared: &Shared| {
            shared.places == scope.places && shared.lexer.build.text.home == build.text.home
        };
        let mut refused: Option<Arc<ScopedLexer>> = None;
        loop {
            let mut all = lock(&self.0);
            let found = all.iter().find(|one| is_for_this(one)).map(|one| one.lexer.clone());
            let is_untried =
                |one: &Arc<_>| refused.as_ref().is_none_or(|old| !Arc::ptr_eq(old, one));
            let Some(lexer) = found.filter(is_untried) else {
                let lexer = ScopedLexer::new(build, scope)?;
                all.retain(|one| !is_for_this(one));
                all.insert(0, Shared { places: scope.places.clone(), lexer: lexer.clone() });
                let mut idle = 0;
                all.retain(|one| {
                    let is_idle = Arc::strong_count(&one.lexer) == 1;
                    idle += usize::from(is_idle);
                    !is_idle || idle <= IDLE_LEXERS
                });
                return Some(lexer);
            };
            // Trying it may compile a guest, for which other grammars' documents must not wait.
            drop(all);
            if lexer.move_to(build, scope) {
                return Some(lexer);
            }
            refused = Some(lexer);
        }
    }
}
