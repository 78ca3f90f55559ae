//! From a grammar's expressions and guards to patterns.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ahead::Ahead;
use super::behind::{BEHIND_SIZE, Behind, TERMINATOR_BEHIND_SIZE};
use super::distinct::distinct_sets;
use crate::export::regex::{
    Alphabet, Anchor, Automata, DEAD, Id, Kind, Mark, Pattern, fingerprint, sets,
};
use crate::export::textmate::causes::Cause;
use crate::grammar::{Grammar, Guard, Guards, RuleId};
use crate::regex::{Expr, ExprKind, LabelId};

/// A mode is copied for each text that can be passed to it, if there are no more than this.
pub const FEW_VALUES: usize = 40;

/// Nodes in an expression, with `let`s expanded, past which no regex could hold it.
const EXPRESSION_NODES: usize = 200_000;

/// What a parameter stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Text(Rc<str>),
    /// The text of a group, which is known only as a match of `values`.
    Captured {
        label: LabelId,
        values: Pattern,
    },
}

pub struct Translator {
    pub grammar: Arc<Grammar>,
    pub automata: Automata,
    /// Rules whose export may be inexact, and why. One becomes a warning only if a witness is found.
    pub doubts: BTreeSet<(RuleId, Cause)>,
    patterns: FxHashMap<(usize, Id, Anchor), Pattern>,
    aheads: FxHashMap<Pattern, (Ahead, bool)>,
    behinds: FxHashMap<(Pattern, usize), Behind>,
}

impl Translator {
    pub fn new(grammar: Arc<Grammar>) -> Self {
        let automata = Automata::new(Alphabet::new(&distinct_sets(&grammar)));
        let (doubts, patterns, aheads, behinds) = Default::default();
        Self { grammar, automata, doubts, patterns, aheads, behinds }
    }

    pub fn doubt(&mut self, rule: RuleId, cause: Cause) {
        self.doubts.insert((rule, cause));
    }

    /// The pattern of one of a rule's expressions.
    pub fn pattern(&mut self, rule: RuleId, expr: &Expr, values: &[Value]) -> Pattern {
        self.anchored(rule, expr, values, Anchor::LineEnd)
    }

    fn anchored(&mut self, rule: RuleId, expr: &Expr, values: &[Value], anchor: Anchor) -> Pattern {
        if expr.size() > EXPRESSION_NODES {
            self.doubt(rule, Cause::Size);
            return Pattern::never();
        }
        let pattern = self.convert(expr, (values, fingerprint(&values)), anchor);
        if pattern.has_params() {
            self.doubt(rule, Cause::Parameter);
        }
        pattern
    }

    fn convert(&mut self, expr: &Expr, values: (&[Value], Id), anchor: Anchor) -> Pattern {
        let key = (expr.address(), if expr.has_param() { values.1 } else { 0 }, anchor);
        if let Some(known) = self.patterns.get(&key) {
            return known.clone();
        }
        let children = expr.kind().children().iter();
        let parts: Vec<Pattern> = children.map(|part| self.convert(part, values, anchor)).collect();
        let pattern = match *expr.kind() {
            ExprKind::Empty => Pattern::empty(),
            ExprKind::Set(ref set) => Pattern::set(set),
            ExprKind::Seq(_) => Pattern::seq(parts),
            ExprKind::Alt(_) => Pattern::alt(parts),
            ExprKind::And(_) => Pattern::and(parts),
            ExprKind::Repeat { min, max, .. } => parts[0].repeat(min, max),
            ExprKind::Label(label, _) => parts[0].marked(Mark::Label(label)),
            ExprKind::Not(_) => parts[0].not(),
            ExprKind::Until(_) => parts[0].until(),
            ExprKind::Anchor => Pattern::anchor(anchor),
            ExprKind::Param { index, ignore_case } => match &values.0[index as usize] {
                Value::Text(text) => Pattern::text(text, ignore_case),
                Value::Captured { label, values } if ignore_case => {
                    Pattern::param(*label, true, self.automata.ordered(&in_any_case(values)))
                }
                Value::Captured { label, values } => Pattern::param(*label, false, values.clone()),
            },
        };
        self.patterns.insert(key, pattern.clone());
        pattern
    }

    /// The guards that read on from the end of the token.
    pub fn ahead(&mut self, rule: RuleId, guards: &Guards, values: &[Value]) -> Ahead {
        let mut all = Ahead::always(&mut self.automata);
        for guard in &guards.list {
            let pattern = match guard {
                Guard::LineEnd => Pattern::anchor(Anchor::LineEnd),
                Guard::Before(expr) | Guard::NotBefore(expr) => self.pattern(rule, expr, values),
                Guard::After(_) | Guard::NotAfter(_) => continue,
            };
            let (mut one, reads_on) = self.before(&pattern);
            let is_dead = matches!(guard, Guard::Before(_)) && one.language.start == DEAD;
            if is_dead && reads_on && has_literal_start(&self.grammar[rule].expr) {
                one = Ahead::hoped_for(&mut self.automata, &pattern);
            }
            if reads_on {
                self.doubt(rule, Cause::GuardOnLaterLine);
            }
            all = all.and(&if matches!(guard, Guard::NotBefore(_)) { one.negated() } else { one });
            self.automata.work.add_unavoidable(5 * all.language.cost);
            if self.automata.work.is_abandoned() {
                break;
            }
        }
        all
    }

    /// See [`Ahead::before`].
    pub fn before(&mut self, pattern: &Pattern) -> (Ahead, bool) {
        let known = self.aheads.entry(pattern.clone());
        known.or_insert_with(|| Ahead::before(&mut self.automata, pattern)).clone()
    }

    /// The guards that read the text before the token, `^` apart, each with whether it must hold.
    pub fn behinds(
        &mut self,
        rule: RuleId,
        guards: &Guards,
        values: &[Value],
        size: usize,
    ) -> Vec<(Behind, bool)> {
        let mut all = vec![];
        for guard in &guards.list {
            let (Guard::After(expr) | Guard::NotAfter(expr)) = guard else { continue };
            let pattern = self.anchored(rule, expr, values, Anchor::LineStart);
            let known = self.behinds.entry((pattern.clone(), size));
            let one =
                known.or_insert_with(|| Behind::after(&mut self.automata, &pattern, size)).clone();
            if !one.is_exact {
                self.doubt(rule, Cause::LookBehind);
            }
            all.push((one, matches!(guard, Guard::After(_))));
        }
        all
    }

    /// A regex that consumes nothing, for those guards. At the start of a text they are known.
    pub fn behind(
        &mut self,
        rule: RuleId,
        guards: &Guards,
        values: &[Value],
        at_start: bool,
    ) -> Pattern {
        let behinds = self.behinds(rule, guards, values, BEHIND_SIZE);
        if !at_start {
            return Pattern::seq(behinds.iter().map(|(one, must_hold)| one.regex(*must_hold)));
        }
        let holds = behinds.iter().all(|(one, must_hold)| one.at_text_start == *must_hold);
        if holds { Pattern::empty() } else { Pattern::never() }
    }

    /// The same for the guards of a region's terminator.
    pub fn behind_terminator(
        &mut self,
        rule: RuleId,
        guards: &Guards,
        values: &[Value],
    ) -> Pattern {
        let behinds = self.behinds(rule, guards, values, TERMINATOR_BEHIND_SIZE);
        Pattern::seq(behinds.iter().map(|(one, must_hold)| one.regex(*must_hold)))
    }
}

/// Whether every match starts with the same few characters. Such a token is telling enough to bet
/// that its guard holds, where only the next line could say so.
fn has_literal_start(expr: &Expr) -> bool {
    /// How many fixed characters it starts with, and whether those are all of it.
    fn literal_start(expr: &Expr) -> (usize, bool) {
        match expr.kind() {
            ExprKind::Set(set) if sets::members(set, 1).is_some() => (1, true),
            ExprKind::Label(_, body) => literal_start(body),
            ExprKind::Seq(items) => items.iter().fold((0, true), |(count, is_all), item| {
                let (more, is_all) = if is_all { literal_start(item) } else { (0, false) };
                (count + more, is_all)
            }),
            _ => (0, false),
        }
    }
    expr.size() <= EXPRESSION_NODES && literal_start(expr).0 >= 3
}

fn in_any_case(pattern: &Pattern) -> Pattern {
    let Kind::Set(set) = pattern.kind() else { return pattern.map(in_any_case) };
    let mut class = sets::class(set);
    class.case_fold_simple();
    Pattern::set(&(&class).into())
}
