//! Searches for a text in which a rule's token ends inside a word.
//!
//! A word is a run of `\w` that starts with a letter or `_`, so `5ms` and `0x1F` are none. Many
//! tokens end between two word characters by design, as `/[a-z]+/` does in `a1`. Only two cases
//! count, in each of which the grammar itself shows that the word goes on:
//!
//! - The rule gives letters back. It would match more of the word but for a `-`, a `& ~` or a
//!   guard: `"let " (name - "assert")` takes `let asser` from `let assert`.
//! - The token has several words, and a rule for names matches more of the last one: `"else if"`
//!   takes the start of `else iffy`. A token of one word would have lost to that longer match.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, HirKind};
use rustc_hash::FxHashMap;

use super::bound::Bound;
use super::guards::Place;
use super::listing::Listing;
use super::mode_states::ModeStateId;
use super::rivals::Rivals;
use super::search::{Space, Visit, search};
use super::surroundings::{AT_ENTRY, Edges, PAST_ENTRY};
use super::tables::Solver;
use crate::budget::Stop;
use crate::grammar::ModeId;
use crate::regex::{CharSet, Expr, ExprKind, Leading, TermId};

/// The text is `before`, `token` and `after`, and the word runs on from the second into the third.
pub(in crate::analysis) struct SplitWord {
    pub before: String,
    pub token: String,
    pub after: String,
    /// What can follow `token` as the rest of its word. Valid during the current question.
    pub rest_of_word: TermId,
    /// Whether the rule has a class with both letters and blanks, as a comment's or a string's has.
    pub is_prose: bool,
    /// The rule's matches that end with no word character, read backwards. Valid as long.
    pub other_endings: TermId,
}

/// `\w`, its complement, the characters that start a word, those that a split can be shown before,
/// and `\s`. Rules for names differ by accident on the rest of `\w`, such as combining marks.
static CLASSES: LazyLock<[CharSet; 5]> = LazyLock::new(|| {
    [r"\w", r"\W", r"[\p{L}_]", r"[\p{L}0-9_]", r"\s"].map(|class| {
        match regex_syntax::parse(class).map(|hir| hir.into_kind()) {
            Ok(HirKind::Class(Class::Unicode(class))) => CharSet::from(&class),
            _ => unreachable!("{class} is a class"),
        }
    })
});

impl Solver<'_> {
    /// A text in which the rule at `listing` wins with a token that ends inside a word. The rivals'
    /// parameters are only bounded, so the caller must try the text.
    pub fn split_word(&mut self, listing: Listing) -> Result<Option<SplitWord>, Stop> {
        let rule = &self.grammar[self.grammar[listing]];
        let sample = self.sample(listing.mode)?;
        let bound = sample.bound;
        let mut relaxation = Relaxation::new(bound);
        let relaxed = relaxation.without_exclusions(self, &rule.expr)?;
        let gives_back = relaxed.is_some() || rule.guards.ahead.is_some();
        let has_several_words =
            relaxation.has_blank && relaxation.has_letter && !relaxation.is_prose;
        if !gives_back && !has_several_words {
            return Ok(None);
        }

        let any = TermId::EVERYTHING;
        let [word_char, other_char, letter, plain_char, blank] =
            CLASSES.each_ref().map(|class| self.terms.set(class));
        // A guard that allows only word characters next asks for the split.
        let ahead = self.surroundings(&rule.guards, bound).ahead.usual;
        let inside_word = self.terms.seq(plain_char, any);
        let not_at_word_end = self.terms.seq(word_char, any);
        let (splits, ends) =
            (self.terms.and([ahead, inside_word]), self.minus(ahead, not_at_word_end));
        if !self.is_inhabited(splits)? || !self.is_inhabited(ends)? {
            return Ok(None);
        }

        let backwards = self.terms.lower_reversed(&rule.expr, sample.params().as_ref());
        let word_endings = self.terms.and([backwards, inside_word]);
        if !self.is_inhabited(word_endings)? {
            return Ok(None);
        }

        let tokens = self.tokens(&rule.expr, bound);
        let word_chars = self.terms.repeat(plain_char, 1, None);
        let word = self.terms.repeat(word_char, 0, None);
        let word = self.terms.seq(letter, word);
        let mut whole = vec![];
        if gives_back {
            whole.push(relaxed.unwrap_or(tokens));
        }
        if has_several_words {
            let blanks = self.terms.repeat(blank, 1, None);
            let names = self.names(listing.mode, bound)?;
            let last_word = self.terms.and([names, word]);
            whole.push(self.concatenate(&[any, letter, blanks, last_word]));
        }
        let later_word = self.concatenate(&[any, other_char, word]);
        let ends_with_word = self.terms.alt([word, later_word]);

        let mut rivals = Rivals::new(self, listing)?;
        rivals.exact_match = true;
        let start = State {
            token: self.terms.and([tokens, ends_with_word]),
            whole: self.terms.alt(whole),
            mode_state: rivals.start,
            edges: None,
        };
        let mut walk = Walk { rivals, word_chars, found: None };
        let token = search(self, &mut walk, [start])?;
        let Some((token, (place, rest_of_word))) = token.zip(walk.found) else { return Ok(None) };
        let outside_word = self.terms.seq(other_char, any);
        Ok(Some(SplitWord {
            // Less the mark that says whether the mode was just entered.
            before: self.shortest(place.before)?.unwrap_or_default().chars().skip(1).collect(),
            token,
            after: self.shortest(place.after)?.unwrap_or_default(),
            rest_of_word,
            is_prose: relaxation.is_prose,
            other_endings: self.terms.and([backwards, outside_word]),
        }))
    }

    /// What the mode's rules for names match: those without guards that take an arbitrary word.
    fn names(&mut self, mode: ModeId, bound: Bound) -> Result<TermId, Stop> {
        let (grammar, mut names) = (self.grammar, vec![]);
        for rule in grammar[mode].rules.iter().map(|&rule| &grammar[rule]) {
            if rule.guards.at_line_start || !rule.guards.list.is_empty() {
                continue;
            }
            let matches = self.language(&rule.expr, bound);
            for word in ["abc", "ABC", "Abc"] {
                let rest = word.chars().try_fold(matches, |rest, c| self.derive(rest, c))?;
                names.extend(self.terms.nullable(rest).then_some(matches));
            }
        }
        Ok(self.terms.alt(names))
    }
}

/// A walk over an expression that leaves out what `-` and `& ~` exclude, and notes its classes.
struct Relaxation {
    bound: Bound,
    /// By the expression's address.
    known: FxHashMap<usize, Option<TermId>>,
    has_blank: bool,
    has_letter: bool,
    is_prose: bool,
}

impl Relaxation {
    fn new(bound: Bound) -> Self {
        Self {
            bound,
            known: FxHashMap::default(),
            has_blank: false,
            has_letter: false,
            is_prose: false,
        }
    }

    /// `None` if `expr` excludes nothing.
    fn without_exclusions(
        &mut self,
        solver: &mut Solver,
        expr: &Expr,
    ) -> Result<Option<TermId>, Stop> {
        match expr.kind() {
            ExprKind::Set(set) if !set.ranges().is_empty() => {
                let (blank, letter) = (set.contains(' '), set.example().is_alphabetic());
                self.has_blank |= blank;
                self.has_letter |= letter;
                self.is_prose |= blank && letter;
            }
            ExprKind::Not(_) | ExprKind::Until(_) => self.is_prose = true,
            kind if kind.children().is_empty() => {}
            kind => {
                if let Some(&known) = self.known.get(&expr.address()) {
                    return Ok(known);
                }
                let mut parts = vec![];
                for child in kind.children() {
                    if !matches!((kind, child.kind()), (ExprKind::And(_), ExprKind::Not(_))) {
                        parts.push((child, self.without_exclusions(solver, child)?));
                    }
                }
                let relaxed = self.rebuilt(solver, expr, &parts)?;
                self.known.insert(expr.address(), relaxed);
                return Ok(relaxed);
            }
        }
        Ok(None)
    }

    /// `parts` are the children that stay, each with its new language if that has changed.
    fn rebuilt(
        &self,
        solver: &mut Solver,
        expr: &Expr,
        parts: &[(&Expr, Option<TermId>)],
    ) -> Result<Option<TermId>, Stop> {
        solver.spend(1)?;
        let drops_a_part = parts.len() < expr.kind().children().len();
        if !drops_a_part && parts.iter().all(|(_, relaxed)| relaxed.is_none()) {
            return Ok(None);
        }
        let parts = Vec::from_iter(parts.iter().map(|&(child, relaxed)| {
            relaxed.unwrap_or_else(|| solver.language(child, self.bound))
        }));
        Ok(match *expr.kind() {
            ExprKind::Alt(_) => Some(solver.terms.alt(parts)),
            ExprKind::Repeat { min, max, .. } => Some(solver.terms.repeat(parts[0], min, max)),
            ExprKind::And(_) => {
                // `any - "x"` is only another way to write a class, and gives nothing back.
                let kept = solver.terms.and(parts);
                let longer = solver.minus(kept, TermId::ANY_CHAR);
                solver.is_inhabited(longer)?.then_some(kept)
            }
            _ => Some(solver.concatenate(&parts)),
        })
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    /// What completes a match of the rule that ends with a word.
    token: TermId,
    /// What completes a text that the grammar shows to be one piece.
    whole: TermId,
    mode_state: ModeStateId,
    edges: Option<Edges>,
}

struct Walk {
    rivals: Rivals,
    /// One or more letters, digits and `_`.
    word_chars: TermId,
    /// At the goal: where the token wins, and the state's `whole`.
    found: Option<(Place, TermId)>,
}

impl Walk {
    /// Where the token wins before one of `after`: if it can, at the text's start or after a blank,
    /// since other text before it might be lexed together with it.
    fn plainest_place(
        &mut self,
        solver: &mut Solver,
        state: &State,
        after: TermId,
    ) -> Result<Option<Place>, Stop> {
        let mut wins = |solver: &mut Solver, before| {
            self.rivals.where_it_wins(
                solver,
                state.mode_state,
                state.edges,
                Place { before, after },
            )
        };
        let Some(anywhere) = wins(solver, TermId::EVERYTHING)? else { return Ok(None) };
        for before in [format!("{AT_ENTRY}"), format!("{PAST_ENTRY} ")] {
            let before = solver.literal(&before);
            if let Some(place) = wins(solver, before)? {
                return Ok(Some(place));
            }
        }
        Ok(Some(anywhere))
    }
}

impl Space for Walk {
    type State = State;
    const GREED: u64 = 1;

    fn reading(&self, state: &State) -> (TermId, u64) {
        (state.token, 0)
    }

    fn visit(&mut self, solver: &mut Solver, state: &State) -> Result<Visit<State>, Stop> {
        if solver.terms.nullable(state.token) {
            let rest_of_word = solver.terms.and([state.whole, self.word_chars]);
            if solver.is_inhabited(rest_of_word)? {
                let after = solver.terms.seq(rest_of_word, TermId::EVERYTHING);
                let place = self.plainest_place(solver, state, after)?;
                self.found = place.map(|place| (place, state.whole));
            }
        }
        Ok(if self.found.is_some() { Visit::Goal } else { Visit::Open(vec![]) })
    }

    fn step(solver: &mut Solver, state: &State, c: char) -> Result<Option<State>, Stop> {
        let (token, whole) = (solver.derive(state.token, c)?, solver.derive(state.whole, c)?);
        if token == TermId::NOTHING || whole == TermId::NOTHING {
            return Ok(None);
        }
        let mode_state = solver.advance(state.mode_state, c)?;
        Ok(Some(State { token, whole, mode_state, edges: Some(Edges::after(state.edges, c)) }))
    }

    fn other_sets(solver: &mut Solver, state: &State) -> Vec<TermId> {
        let mut sets = Leading::of(&mut solver.terms, [state.whole]).sets;
        sets.extend_from_slice(solver.leading_sets(state.mode_state));
        sets
    }
}
