//! A `pop` that is only ever run at the bottom of the stack, where it does nothing.

use std::ops::Range;

use super::checker::Checker;
use crate::Diagnostic;
use crate::analysis::wording;
use crate::grammar::{Action, Annotate, ModeId, RuleId, warning};

const CODE: &str = "ineffective-pop";
const RELATED: usize = 10;

impl Checker<'_> {
    pub(super) fn check_pops(&mut self, live: &[RuleId]) {
        let index = self.file.index();
        for &rule in live {
            let Some(at) = self.ineffective_pop(rule) else { continue };
            let (span, mode) =
                (&index.rules[rule.0 as usize].actions[at], self.listings[rule.0 as usize][0].mode);
            self.report(CODE, span.clone(), |checker| match at {
                0 => checker.never_pushed("this `pop`", span, mode),
                _ => {
                    let message = "this `pop` never does anything: the actions before it always \
                                   leave the stack at its bottom";
                    warning(CODE, span.clone(), message)
                }
            });
        }
        for (mode, source) in (0..).map(ModeId).zip(&index.modes) {
            let heights = self.solver.mode_graph().heights(mode);
            if let Some(span) = &source.else_pop
                && heights.is_some_and(|heights| heights.highest == 1)
            {
                self.report(CODE, span.clone(), |it| {
                    it.never_pushed("this `else pop`", span, mode)
                });
            }
        }
    }

    /// The index of the first of the rule's actions that is such a `pop`.
    fn ineffective_pop(&self, rule: RuleId) -> Option<usize> {
        let actions = Some(&self.grammar[rule].actions).filter(|it| it.contains(&Action::Pop))?;
        let (graph, listings) = (self.solver.mode_graph(), &self.listings[rule.0 as usize]);
        let heights = listings.iter().map(|listing| graph.heights(listing.mode));
        let mut top =
            heights.collect::<Option<Vec<_>>>()?.into_iter().max_by_key(|it| it.highest)?;
        actions.iter().position(|action| {
            let height = top.highest;
            top = top.after(action);
            *action == Action::Pop && height == 1
        })
    }

    fn never_pushed(&self, subject: &str, span: &Range<usize>, mode: ModeId) -> Diagnostic {
        let (grammar, index) = (self.grammar, self.file.index());
        let mut switches = Vec::new();
        for (rule, source) in grammar.rules.iter().zip(&index.rules).filter(|it| it.1.mode != mode)
        {
            let actions = rule.actions.iter().zip(&source.actions);
            let entering =
                actions.filter(|it| matches!(it.0, Action::Switch(to) if to.mode == mode));
            switches.extend(entering.map(|(_, span)| span));
        }
        let name = wording::mode(grammar, mode);
        let remedy = match (mode, switches.is_empty()) {
            (ModeId::MAIN, _) => "nothing pushes it",
            (_, false) => "`switch` replaces the mode before it, so use `push` to come back",
            (_, true) => "to come back from a mode, enter it with `push`",
        };
        let message = format!(
            "{subject} never does anything: the mode {name} is always at the bottom of the stack"
        );
        let mut diagnostic = warning(CODE, span.clone(), message).hint(remedy);
        if mode != ModeId::MAIN && !switches.is_empty() {
            for &switch in switches.iter().take(RELATED) {
                diagnostic = diagnostic.see(switch.clone(), "entered here");
            }
            if let [switch] = switches[..] {
                let word = switch.start..switch.start + "switch".len();
                diagnostic = diagnostic.fix(format!("Enter {name} with `push`"), word, "push");
            }
        }
        diagnostic
    }
}
