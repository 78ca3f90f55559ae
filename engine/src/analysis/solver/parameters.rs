//! The texts that can be passed to a mode.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bound::Bound;
use super::tables::{Call, Passed, Solver};
use crate::budget::Stop;
use crate::grammar::{Argument, Grammar, ModeId, Otherwise, Target};
use crate::regex::{Expr, ExprKind, LabelId, Param, Params, TermId};

/// Short texts that can be passed to a mode, one for each parameter.
pub(in crate::analysis) struct Sample {
    pub texts: Vec<String>,
    /// Exact for those texts.
    pub bound: Bound,
}

impl Sample {
    pub fn params(&self) -> Option<Params> {
        Params::new(self.texts.iter().map(|text| Param::new(text)).collect())
    }
}

impl<'a> Solver<'a> {
    /// The upper bound for the expressions of `mode`.
    pub fn upper_bound(&mut self, mode: ModeId) -> Result<Bound, Stop> {
        let mut bound = Bound::ANYTHING;
        for index in 0..self.grammar[mode].params.len() {
            let Passed { texts, caseless, is_fixed } = self.passed(mode, index)?;
            (bound.plain.params[index], bound.plain.caseless[index]) = (texts, caseless);
            if is_fixed {
                (bound.negated.params[index], bound.negated.caseless[index]) = (texts, caseless);
            }
        }
        Ok(bound)
    }

    pub fn sample(&mut self, mode: ModeId) -> Result<Sample, Stop> {
        let (mut texts, mut bound) = (Vec::new(), Bound::ANYTHING);
        for index in 0..self.grammar[mode].params.len() {
            let passed = self.passed(mode, index)?.texts;
            let passed = self.non_empty(passed);
            let text = self.shortest(passed)?.unwrap_or_default();
            let (exact, caseless) = (self.literal(&text), self.caseless(&text));
            for substitution in [&mut bound.plain, &mut bound.negated] {
                (substitution.params[index], substitution.caseless[index]) = (exact, caseless);
            }
            texts.push(text);
        }
        Ok(Sample { texts, bound })
    }

    /// What can be passed to `mode` as its parameter at `index`.
    pub fn passed(&mut self, mode: ModeId, index: usize) -> Result<Passed, Stop> {
        if let Some(&known) = self.parameters.passed.get(&(mode, index)) {
            return Ok(known);
        }
        let (mut pending, mut seen) = (vec![(mode, index)], FxHashSet::from_iter([(mode, index)]));
        let (mut literals, mut others) = (Vec::new(), Vec::new());
        while let Some((callee, index)) = pending.pop() {
            let calls = self.calls(callee);
            self.spend(1 + calls.len())?;
            // Nobody enters it yet, so nothing is known.
            others.extend(calls.is_empty().then_some(TermId::EVERYTHING));
            for Call { from, expr, target } in calls {
                match (&target.arguments[index], from, expr) {
                    (Argument::Literal(text), ..) => literals.push(String::from_iter(text.chars())),
                    (Argument::Indent(_), ..) => {
                        let space = self.character(' ');
                        others.push(self.terms.repeat(space, 0, None));
                    }
                    (&Argument::Param(own), Some(from), _) => {
                        let source = (from, own as usize);
                        pending.extend(seen.insert(source).then_some(source));
                    }
                    (&Argument::Capture(label), _, Some(expr)) => {
                        let always = self.groups(expr, label, &mut others)?;
                        others.extend((!always).then_some(TermId::EMPTY));
                    }
                    _ => others.push(TermId::EVERYTHING),
                }
            }
        }
        literals.sort_unstable();
        literals.dedup();
        if literals.is_empty() && others.is_empty() {
            others.push(TermId::EVERYTHING);
        }
        let is_fixed = literals.len() == 1 && others.is_empty();
        let mut caseless = Vec::from_iter((!others.is_empty()).then_some(TermId::EVERYTHING));
        for text in &literals {
            others.push(self.literal(text));
            caseless.push(self.caseless(text));
            self.spend(text.len())?;
        }
        let (texts, caseless) = (self.terms.alt(others), self.terms.alt(caseless));
        let passed = Passed { texts, caseless, is_fixed };
        self.parameters.passed.insert((mode, index), passed);
        Ok(passed)
    }

    fn caseless(&mut self, text: &str) -> TermId {
        let param = Expr::new(ExprKind::Param { index: 0, ignore_case: true });
        self.terms.lower(&param, Params::new(vec![Param::new(text)]).as_ref())
    }

    fn calls(&mut self, callee: ModeId) -> Vec<Call<'a>> {
        let calls = self.parameters.calls.get_or_insert_with(|| calls_by_callee(self.grammar));
        calls.get(&callee).cloned().unwrap_or_default()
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

fn calls_by_callee<'a>(grammar: &'a Grammar) -> FxHashMap<ModeId, Vec<Call<'a>>> {
    let mut calls = FxHashMap::<_, Vec<_>>::default();
    let mut add = |from, expr, target: &'a Target| {
        if !target.arguments.is_empty() {
            calls.entry(target.mode).or_default().push(Call { from, expr, target });
        }
    };
    for (id, mode) in (0..).map(ModeId).zip(&grammar.modes) {
        for rule in mode.rules.iter().map(|&rule| &grammar[rule]) {
            rule.targets().for_each(|target| add(Some(id), Some(&rule.expr), target));
        }
        if let Otherwise::Switch(target) = &mode.otherwise {
            add(Some(id), None, target);
        }
    }
    grammar.group_guests().for_each(|target| add(None, None, target));
    calls
}
