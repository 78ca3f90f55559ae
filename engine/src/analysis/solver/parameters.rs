//! The texts that can be passed to a mode.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bound::Bound;
use super::tables::{Caller, Solver};
use crate::budget::Stop;
use crate::grammar::{Argument, ModeId};
use crate::regex::{Expr, ExprKind, LabelId, TermId};

impl Solver<'_> {
    /// The upper bound for the expressions of `mode`.
    pub fn upper_bound(&mut self, mode: ModeId) -> Result<Bound, Stop> {
        if self.grammar[mode].params.is_empty() {
            return Ok(Bound { plain: TermId::EMPTY, negated: TermId::EMPTY });
        }
        self.passed(mode).map(Bound::upper)
    }

    /// A short text that can be passed to `mode`, and the bound that is exact for it.
    pub fn sample_bound(&mut self, mode: ModeId) -> Result<(Option<String>, Bound), Stop> {
        if self.grammar[mode].params.is_empty() {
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
        if let Some(&known) = self.parameters.passed.get(&mode) {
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
                    Argument::Literal(_) | Argument::Indent(_) => sources.push(TermId::EVERYTHING),
                    Argument::Param(_) => pending.extend(seen.insert(caller).then_some(caller)),
                    Argument::Capture(label) => {
                        let always = self.groups(expr, label, &mut sources)?;
                        sources.extend((!always).then_some(TermId::EMPTY));
                    }
                }
            }
        }
        let passed = if sources.is_empty() { TermId::EVERYTHING } else { self.terms.alt(sources) };
        self.parameters.passed.insert(mode, passed);
        Ok(passed)
    }

    fn callers(&mut self, callee: ModeId) -> Vec<Caller> {
        let grammar = self.grammar;
        let callers = self.parameters.callers.get_or_insert_with(|| {
            let mut callers = FxHashMap::<_, Vec<_>>::default();
            for (caller, mode) in (0..).map(ModeId).zip(&grammar.modes) {
                for &rule in &mode.rules {
                    for to in grammar[rule].targets() {
                        for passed in &to.arguments {
                            callers.entry(to.mode).or_default().push((
                                caller,
                                rule,
                                passed.clone(),
                            ));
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
