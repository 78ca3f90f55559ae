//! From a grammar's expressions and guards to patterns.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::Cause;
use super::guards::{Ahead, Behind};
use crate::export::regex::{
    Alphabet, Anchor, Automata, Id, Kind, Mark, Pattern, fingerprint, sets,
};
use crate::grammar::{Argument, Grammar, Guard, Guards, Guest, Otherwise, RuleId};
use crate::regex::{CharSet, Expr, ExprKind, LabelId};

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
    /// Rules whose export is not known to be exact. Only a witness makes a warning of one.
    pub doubts: BTreeSet<(RuleId, Cause)>,
    patterns: FxHashMap<(usize, Id, Anchor), Pattern>,
    aheads: FxHashMap<Pattern, (Ahead, bool)>,
    behinds: FxHashMap<Pattern, Behind>,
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
            let (one, reads_on) = self.before(&pattern);
            if reads_on {
                self.doubt(rule, Cause::GuardOnLaterLine);
            }
            all = all.and(&if matches!(guard, Guard::NotBefore(_)) { one.negated() } else { one });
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
    ) -> Vec<(Behind, bool)> {
        let mut all = vec![];
        for guard in &guards.list {
            let (Guard::After(expr) | Guard::NotAfter(expr)) = guard else { continue };
            let pattern = self.anchored(rule, expr, values, Anchor::LineStart);
            let known = self.behinds.entry(pattern.clone());
            let one = known.or_insert_with(|| Behind::after(&mut self.automata, &pattern)).clone();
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
        Pattern::seq(self.behinds(rule, guards, values).into_iter().map(|(one, must_hold)| match (
            at_start, must_hold,
        ) {
            (true, _) if one.at_text_start == must_hold => Pattern::empty(),
            (true, _) => Pattern::never(),
            (false, true) => one.regex,
            (false, false) => one.regex.not_ahead(),
        }))
    }
}

fn in_any_case(pattern: &Pattern) -> Pattern {
    let Kind::Set(set) = pattern.kind() else { return pattern.map(in_any_case) };
    let mut class = sets::class(set);
    class.case_fold_simple();
    Pattern::set(&(&class).into())
}

/// Every argument that the grammar passes, to a mode, a guest or a terminator.
fn arguments(grammar: &Grammar) -> impl Iterator<Item = &Argument> {
    fn of_guest(guest: &Guest) -> &[Argument] {
        match guest {
            Guest::Mode(target) => &target.arguments,
            Guest::Language(_) => &[],
        }
    }
    let of_rules = grammar.rules.iter().flat_map(|rule| {
        let terminator = rule.embed.iter().flat_map(|embed| &embed.arguments);
        rule.targets().flat_map(|target| &target.arguments).chain(terminator)
    });
    let of_modes = grammar.modes.iter().flat_map(|mode| match &mode.otherwise {
        Otherwise::Switch(target) => &target.arguments[..],
        _ => &[],
    });
    let of_groups = grammar.labels.iter().flat_map(|label| &label.guest).flat_map(of_guest);
    of_rules.chain(of_modes).chain(of_groups)
}

/// The sets that the alphabet must keep whole: those written, and one for each character of a text
/// that may be put in the place of a parameter.
fn distinct_sets(grammar: &Grammar) -> Vec<CharSet> {
    let (mut passed, mut chars) = (FxHashSet::default(), BTreeSet::from([' ', '\t']));
    for argument in arguments(grammar) {
        match argument {
            Argument::Capture(label) => _ = passed.insert(*label),
            Argument::Literal(text) => chars.extend(text.chars()),
            Argument::Indent(_) | Argument::Param(_) => {}
        }
    }
    let mut pending =
        Vec::from_iter(grammar.header.first_lines.iter().map(|it| (&it.ahead, false)));
    for rule in &grammar.rules {
        let terminator = rule.embed.as_ref().map(|embed| &embed.until);
        let guards = [&rule.guards].into_iter().chain(terminator.map(|until| &until.guards));
        let guards = guards.flat_map(|guards| guards.ahead.iter().chain(&guards.behind));
        let exprs = guards.chain([&rule.expr]).chain(terminator.map(|until| &until.expr));
        pending.extend(exprs.map(|expr| (expr, false)));
    }
    let (mut found, mut seen, mut folds) = (FxHashSet::default(), FxHashSet::default(), false);
    while let Some((expr, is_passed)) = pending.pop() {
        match expr.kind() {
            _ if !seen.insert((expr.address(), is_passed)) => {}
            ExprKind::Set(set) => {
                chars.extend(
                    is_passed.then(|| sets::members(set, FEW_VALUES)).flatten().unwrap_or_default(),
                );
                found.insert(set.clone());
            }
            ExprKind::Param { ignore_case, .. } => folds |= ignore_case,
            ExprKind::Label(label, body) => {
                pending.push((body, is_passed || passed.contains(label)))
            }
            kind => pending.extend(kind.children().iter().map(|part| (part, is_passed))),
        }
    }
    found.extend(chars.iter().filter(|_| folds).map(|&c| CharSet::ignoring_case(c)));
    found.extend(chars.into_iter().map(CharSet::single));
    found.into_iter().collect()
}
