//! The languages of expressions and guards whose parameter is not known.
//!
//! With a parameter an expression is not regular, so it is bounded from both sides: what it matches
//! whatever is passed, and what it matches for something that can be passed. A verdict takes the
//! upper bound for the accused and the lower for its rivals, and so holds for every parameter.

use rustc_hash::{FxHashMap, FxHashSet};

use super::solver::Solver;
use crate::budget::Stop;
use crate::grammar::{Argument, Guard, ModeId, Move, Rule, RuleId};
use crate::regex::{CharSet, Expr, ExprKind, LabelId, TermId};

/// What a use of the parameter stands for, and what it stands for under a complement.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Bound {
    plain: TermId,
    negated: TermId,
}

impl Bound {
    /// The upper bound when anything can be passed.
    pub const ANYTHING: Self = Self::upper(TermId::EVERYTHING);

    const fn upper(passed: TermId) -> Self {
        Self { plain: passed, negated: TermId::NOTHING }
    }

    /// The lower bound for an upper one, and the other way round.
    pub fn opposite(self) -> Self {
        Self { plain: self.negated, negated: self.plain }
    }
}

/// What a guard allows the whole rest of the text to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Follow {
    Text(TermId),
    /// Depends on the token too: there is no line end between CR and LF.
    LineEnd,
}

impl Follow {
    pub const ANYTHING: Self = Self::Text(TermId::EVERYTHING);
}

/// A rule that passes an argument, and a mode that holds it.
type Caller = (ModeId, RuleId, Argument);

#[derive(Default)]
pub(super) struct Bounds {
    bounded: FxHashMap<(usize, Bound), TermId>,
    passed: FxHashMap<ModeId, TermId>,
    /// By the mode that is called.
    callers: Option<FxHashMap<ModeId, Vec<Caller>>>,
}

impl Bounds {
    pub fn bytes(&self) -> usize {
        self.bounded.len() * 48
    }
}

impl Solver<'_> {
    /// `expr` belongs to the grammar, and so outlives the memo that holds its address.
    pub fn language(&mut self, expr: &Expr, bound: Bound) -> TermId {
        if !expr.has_param() {
            return self.terms.lower(expr, None);
        }
        if let Some(&known) = self.bounds.bounded.get(&(expr.address(), bound)) {
            return known;
        }
        let children = expr.kind().children().iter();
        let inner = if matches!(expr.kind(), ExprKind::Not(_)) { bound.opposite() } else { bound };
        let parts: Vec<_> = children.map(|child| self.language(child, inner)).collect();
        let term = match *expr.kind() {
            ExprKind::Empty | ExprKind::Set(_) | ExprKind::Param => bound.plain,
            ExprKind::Seq(_) => self.concatenate(&parts),
            ExprKind::Alt(_) => self.terms.alt(parts),
            ExprKind::And(_) => self.terms.and(parts),
            ExprKind::Repeat { min, max, .. } => self.terms.repeat(parts[0], min, max),
            ExprKind::Label(..) => parts[0],
            ExprKind::Not(_) => self.terms.not(parts[0]),
            ExprKind::Until(ref end) => {
                let early = self.language(end, bound.opposite());
                let any = TermId::EVERYTHING;
                let ended = self.concatenate(&[any, parts[0]]);
                let overrun = self.concatenate(&[any, early, TermId::ANY_CHAR, any]);
                self.minus(ended, overrun)
            }
        };
        self.bounds.bounded.insert((expr.address(), bound), term);
        term
    }

    fn concatenate(&mut self, parts: &[TermId]) -> TermId {
        parts.iter().rfold(TermId::EMPTY, |tail, &head| self.terms.seq(head, tail))
    }

    pub fn literal(&mut self, text: &str) -> TermId {
        let parts: Vec<_> = text.chars().map(|c| self.terms.set(&CharSet::single(c))).collect();
        self.concatenate(&parts)
    }

    /// The matches of `expr` that could be tokens.
    pub fn tokens(&mut self, expr: &Expr, bound: Bound) -> TermId {
        let language = self.language(expr, bound);
        self.non_empty(language)
    }

    pub fn follow(&mut self, rule: &Rule, bound: Bound) -> Follow {
        let mut starting_with = |expr, bound| {
            let start = self.language(expr, bound);
            self.terms.seq(start, TermId::EVERYTHING)
        };
        match &rule.guard {
            None => Follow::ANYTHING,
            Some(Guard::LineEnd) => Follow::LineEnd,
            Some(Guard::Before(expr)) => Follow::Text(starting_with(expr, bound)),
            Some(Guard::NotBefore(expr)) => {
                let excluded = starting_with(expr, bound.opposite());
                Follow::Text(self.terms.not(excluded))
            }
        }
    }

    /// The texts that may come after a token, which may have ended in a CR.
    pub fn after(&mut self, follow: Follow, after_cr: bool) -> TermId {
        if let Follow::Text(term) = follow {
            return term;
        }
        let breaks = [('\n', '\n'), ('\r', '\r')][usize::from(after_cr)..].to_vec();
        let line_break = self.terms.set(&CharSet::from_sorted(breaks));
        let more = self.terms.seq(line_break, TermId::EVERYTHING);
        self.terms.alt([TermId::EMPTY, more])
    }

    /// The texts that start with a non-empty match of `term` after which `follow` holds.
    pub fn followed(&mut self, term: TermId, follow: Follow) -> TermId {
        let token = self.non_empty(term);
        let always = self.after(follow, true);
        let whatever_its_end = self.terms.seq(token, always);
        if follow != Follow::LineEnd {
            return whatever_its_end;
        }
        let cr = self.literal("\r");
        let ends_in_cr = self.terms.seq(TermId::EVERYTHING, cr);
        let (others, line_end) = (self.minus(token, ends_in_cr), self.after(follow, false));
        let unless_cr = self.terms.seq(others, line_end);
        self.terms.alt([whatever_its_end, unless_cr])
    }

    /// The upper bound for the expressions of `mode`.
    pub fn upper_bound(&mut self, mode: ModeId) -> Result<Bound, Stop> {
        if self.grammar[mode].param.is_none() {
            return Ok(Bound { plain: TermId::EMPTY, negated: TermId::EMPTY });
        }
        self.passed(mode).map(Bound::upper)
    }

    /// A short text that can be passed to `mode`, and the bound that is exact for it.
    pub fn sample_bound(&mut self, mode: ModeId) -> Result<(Option<String>, Bound), Stop> {
        if self.grammar[mode].param.is_none() {
            return Ok((None, self.upper_bound(mode)?));
        }
        let passed = self.passed(mode)?;
        let passed = self.non_empty(passed);
        let text = self.shortest(passed)?.unwrap_or_default();
        let term = self.literal(&text);
        Ok((Some(text), Bound { plain: term, negated: term }))
    }

    /// A language that holds every text that can be passed to `mode`.
    fn passed(&mut self, mode: ModeId) -> Result<TermId, Stop> {
        if let Some(&known) = self.bounds.passed.get(&mode) {
            return Ok(known);
        }
        let (mut pending, mut seen) = (vec![mode], FxHashSet::from_iter([mode]));
        let mut sources = Vec::new();
        while let Some(callee) = pending.pop() {
            let callers = self.callers(callee);
            self.spend(1 + callers.len())?;
            // Nobody enters it yet, so nothing is known.
            sources.extend(callers.is_empty().then_some(TermId::EVERYTHING));
            for (caller, rule, argument) in callers {
                let expr = &self.grammar[rule].expr;
                match argument {
                    Argument::Param => pending.extend(seen.insert(caller).then_some(caller)),
                    Argument::Capture(label) => {
                        let always = self.groups(expr, label, &mut sources)?;
                        sources.extend((!always).then_some(TermId::EMPTY));
                    }
                }
            }
        }
        let passed = if sources.is_empty() { TermId::EVERYTHING } else { self.terms.alt(sources) };
        self.bounds.passed.insert(mode, passed);
        Ok(passed)
    }

    fn callers(&mut self, callee: ModeId) -> Vec<Caller> {
        let grammar = self.grammar;
        let callers = self.bounds.callers.get_or_insert_with(|| {
            let mut callers = FxHashMap::<_, Vec<_>>::default();
            for (caller, mode) in (0..).map(ModeId).zip(&grammar.modes) {
                for &rule in &mode.rules {
                    for &step in &grammar[rule].moves {
                        if let Move::Push(to, Some(passed)) | Move::Switch(to, Some(passed)) = step
                        {
                            callers.entry(to).or_default().push((caller, rule, passed));
                        }
                    }
                }
            }
            callers
        });
        callers.get(&callee).cloned().unwrap_or_default()
    }

    /// Adds the languages of the groups with `label`. Returns whether every match has such a group.
    fn groups(
        &mut self,
        expr: &Expr,
        label: LabelId,
        languages: &mut Vec<TermId>,
    ) -> Result<bool, Stop> {
        self.spend(1)?;
        if !expr.has_labels() {
            return Ok(false);
        }
        let (mut all, mut any) = (true, false);
        for child in expr.kind().children() {
            let always = self.groups(child, label, languages)?;
            (all, any) = (all && always, any || always);
        }
        Ok(match *expr.kind() {
            ExprKind::Label(own, _) if own == label => {
                languages.push(self.language(expr, Bound::ANYTHING));
                true
            }
            ExprKind::Alt(_) => all,
            ExprKind::Repeat { min: 0, .. } => false,
            _ => any,
        })
    }
}
