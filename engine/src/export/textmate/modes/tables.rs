//! For each variant, the list of what can happen at a place in a line. The first entry that applies
//! is the right one.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::contest::{Competitor, Setting};
use super::variants::{
    Environment, LabelColour, Operation, Region, Tail, Variant, VariantId, Variants,
};
use crate::export::regex::{Anchor, DEAD, Id, Pattern, State, TOKEN_SIZE, fingerprint};
use crate::export::textmate::tokens::{
    Ahead, Candidate, Extent, Ranked, Ranker, Regex, Translator, Value,
};
use crate::grammar::{Grammar, ModeId, Otherwise, RuleId, RuleKind};

pub enum Entry {
    Token(Rc<Choice>),
    Move(Move),
}

/// A token, or the part of one that lies on this line.
#[derive(Clone)]
pub struct Choice {
    /// `None` for an unmatched character.
    pub rule: Option<RuleId>,
    pub regex: Regex,
    /// The token before it was ordered.
    pub written: Pattern,
    pub colour: LabelColour,
    pub environment: Environment,
    pub operations: Vec<Operation>,
    pub region: Option<Region>,
    pub extent: Rc<Extent>,
    /// Equal for choices that match the same, whatever their rivals.
    pub key: Id,
    /// Equal if they also have the same colours. Copies of a rule for different arguments are one
    /// family, of which the last matches all that the others do.
    pub family: Id,
    /// Choices with the same number compete by length; otherwise the first wins.
    pub contest: usize,
    /// See [`Ranked::beaten_by`].
    pub beaten_by: Vec<(Id, bool)>,
    /// Whether it has neither guards nor labelled groups.
    pub is_plain: bool,
    /// Whether it ends a line in the middle of a token that may yet fail.
    pub is_unfinished: bool,
}

/// A change of the stack that consumes nothing.
pub struct Move {
    pub rule: Option<RuleId>,
    pub behind: Pattern,
    pub ahead: Ahead,
    pub operations: Vec<Operation>,
    /// Whether the rule against loops applies: to `on` and `else switch`.
    pub can_loop: bool,
}

/// What guards can ask of a place, and a regex cannot.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    pub at_entry: bool,
    /// The start of the text or region.
    pub at_start: bool,
}

pub struct Tables {
    pub translator: Translator,
    pub ranker: Ranker,
    pub variants: Variants,
    /// The names of each grammar that `language(LABEL)` can stand for, in lower case.
    pub tags: Rc<[Vec<String>]>,
    known: FxHashMap<(VariantId, Place), Rc<[Entry]>>,
    /// The number of the last contest; see [`Choice::contest`].
    pub(super) contests: usize,
}

impl Tables {
    pub fn new(grammar: Arc<Grammar>, tags: Rc<[Vec<String>]>) -> Self {
        let (ranker, variants, known) = Default::default();
        Self { translator: Translator::new(grammar), ranker, variants, tags, known, contests: 0 }
    }

    pub fn table(&mut self, variant: VariantId, place: Place) -> Rc<[Entry]> {
        if let Some(known) = self.known.get(&(variant, place)) {
            return known.clone();
        }
        let entries: Rc<[Entry]> = match self.variants.get(variant).clone() {
            Variant::Mode(mode, values) => self.of_mode(mode, &values, place).into(),
            Variant::Rest(tails, values) => self.of_rest(&tails, &values).into(),
        };
        self.known.insert((variant, place), entries.clone());
        entries
    }

    fn of_mode(&mut self, mode: ModeId, values: &Rc<[Value]>, place: Place) -> Vec<Entry> {
        let grammar = self.translator.grammar.clone();
        let (mode, setting) = (&grammar[mode], Setting { values, is_rest: false });
        let environment = Environment { values: values.clone(), ..Environment::default() };
        let (mut entries, mut competitors) = (vec![], vec![]);
        for &id in &mode.rules {
            let rule = &grammar[id];
            let line_start = (rule.guards.at_line_start && !place.at_start)
                .then(|| Pattern::anchor(Anchor::LineStart));
            let behind = self.translator.behind(id, &rule.guards, values, place.at_start);
            let before = Pattern::seq(line_start.into_iter().chain([behind]));
            if before.is_never()
                || rule.guards.at_entry.is_some_and(|wanted| wanted != place.at_entry)
            {
                continue;
            }
            let ahead = self.translator.ahead(id, &rule.guards, values);
            if rule.kind == RuleKind::Move {
                let operations = self.variants.operations(&rule.actions, &environment);
                entries.push(Entry::Move(Move {
                    rule: Some(id),
                    behind: before,
                    ahead,
                    operations,
                    can_loop: true,
                }));
                continue;
            }
            let token = self.translator.pattern(id, &rule.expr, values);
            for token in parts(&token) {
                let candidate = Candidate { before: before.clone(), token, ahead: ahead.clone() };
                competitors.push(Competitor { rule: id, candidate, acts: true });
            }
            if mode.first_wins {
                self.compete(&std::mem::take(&mut competitors), &setting, &mut entries);
            }
        }
        self.compete(&competitors, &setting, &mut entries);
        if !is_total(&entries, false) {
            let (operations, can_loop) = match &mode.otherwise {
                Otherwise::Unmatched => (vec![], false),
                Otherwise::Pop => (vec![Operation::Pop], false),
                Otherwise::Switch(to) => {
                    (vec![Operation::Switch(self.variants.of_target(to, &environment))], true)
                }
            };
            if !operations.is_empty() {
                let ahead = Ahead::always(&mut self.translator.automata);
                let rule = mode.rules.last().copied();
                entries.push(Entry::Move(Move {
                    rule,
                    behind: Pattern::empty(),
                    ahead,
                    operations,
                    can_loop,
                }));
            }
            entries.push(self.unmatched());
        }
        entries
    }

    fn of_rest(&mut self, tails: &[Tail], values: &Rc<[Value]>) -> Vec<Entry> {
        let grammar = self.translator.grammar.clone();
        let mut competitors = vec![];
        for &Tail { rule, ref pattern, acts } in tails {
            let ahead = self.translator.ahead(rule, &grammar[rule].guards, values);
            let candidate = Candidate { before: Pattern::empty(), token: pattern.clone(), ahead };
            competitors.push(Competitor { rule, candidate, acts });
        }
        let mut entries = vec![];
        self.compete(&competitors, &Setting { values, is_rest: true }, &mut entries);
        if is_total(&entries, true) {
            return entries;
        }
        // Where nothing matches, the token ended with the last line. If it cannot have, it was coloured
        // in error, and lexing goes on as if it had had no actions.
        let environment = Environment { values: values.clone(), ..Environment::default() };
        let ended = competitors.iter().filter(|one| one.candidate.token.nullable());
        let ended = ended.map(|one| (one.rule, one.candidate.ahead.clone(), one.acts));
        let lost = (tails[0].rule, Ahead::always(&mut self.translator.automata), false);
        for (rule, ahead, acts) in ended.chain([lost]) {
            let mut operations = vec![Operation::Pop];
            operations.extend(
                self.variants
                    .operations(if acts { &grammar[rule].actions } else { &[] }, &environment),
            );
            entries.push(Entry::Move(Move {
                rule: Some(rule),
                behind: Pattern::empty(),
                ahead,
                operations,
                can_loop: false,
            }));
        }
        entries
    }

    fn unmatched(&mut self) -> Entry {
        let automata = &mut self.translator.automata;
        let candidate = Candidate {
            before: Pattern::empty(),
            token: Pattern::any(),
            ahead: Ahead::always(automata),
        };
        let Ranked { regex, extent, key, .. } = self.ranker.alone(automata, &candidate);
        self.contests += 1;
        Entry::Token(Rc::new(Choice {
            rule: None,
            regex,
            written: candidate.token,
            colour: LabelColour::Unmatched,
            environment: Environment::default(),
            operations: vec![],
            region: None,
            extent,
            key,
            family: fingerprint(&(key, None::<()>)),
            contest: self.contests,
            beaten_by: vec![],
            is_plain: true,
            is_unfinished: false,
        }))
    }
}

/// Alternatives compete as rules of their own if there are too many for one regex, or if one can be
/// cut: its rest is then more often just what the mode would match anyway.
fn parts(token: &Pattern) -> Vec<Pattern> {
    let mut parts: Vec<Vec<Pattern>> = vec![];
    let mut size = usize::MAX;
    for branch in token.branches() {
        let weight =
            if branch.may_hold_newline() { TOKEN_SIZE } else { branch.least_printed_size() + 3 };
        size = size.saturating_add(weight);
        match parts.last_mut() {
            Some(last) if size <= TOKEN_SIZE / 2 => last.push(branch.clone()),
            _ => {
                parts.push(vec![branch.clone()]);
                size = weight;
            }
        }
    }
    parts.into_iter().map(Pattern::alt).collect()
}

/// Whether some token matches at every place. With `to_line_end`, the line is taken to have a break.
fn is_total(entries: &[Entry], to_line_end: bool) -> bool {
    let tokens = entries.iter().filter_map(|entry| match entry {
        Entry::Token(choice) if choice.extent.is_exact() && choice.regex.before.is_empty() => {
            let guard = &choice.extent.guard;
            guard.accepts_everything(guard.start).then_some(&choice.extent.token)
        }
        _ => None,
    });
    let tokens: Vec<_> = tokens.collect();
    let Some(width) = tokens.first().map(|dfa| dfa.width()) else { return false };
    let mut pending: Vec<Vec<State>> = vec![tokens.iter().map(|dfa| dfa.start).collect()];
    let mut seen = FxHashSet::default();
    while let Some(states) = pending.pop() {
        for class in 0..width {
            let next: Vec<State> =
                tokens.iter().zip(&states).map(|(dfa, &at)| dfa.next(at, class)).collect();
            if tokens.iter().zip(&next).any(|(dfa, &state)| dfa.accepts(state)) {
                continue;
            }
            if !to_line_end || next.iter().all(|&state| state == DEAD) || seen.len() > 1_000 {
                return false;
            }
            pending.extend(seen.insert(next.clone()).then_some(next));
        }
    }
    true
}
