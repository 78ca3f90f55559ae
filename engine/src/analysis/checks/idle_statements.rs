//! Statements that are legal but cannot do what they say: a terminator or a `firstline` that
//! matches everywhere, and a setting of a mode that is only ever included.

use super::checker::Checker;
use crate::Diagnostic;
use crate::analysis::solver::Bound;
use crate::analysis::wording;
use crate::grammar::syntax::{Span, StatementKind};
use crate::grammar::{Condition, ModeId, RuleId, RuleKind, Symbol, quote, warning};

impl Checker<'_> {
    pub(super) fn check_conditions(&mut self, live: &[RuleId]) {
        let (grammar, file) = (self.grammar, self.file);
        for &rule in live {
            if let (Some(embed), Some(span)) =
                (&grammar[rule].embed, &file.index().rules[rule.0 as usize].embed)
            {
                self.check_condition(
                    &embed.until,
                    span,
                    "this terminator",
                    "the region is always empty",
                );
            }
        }
        let lines = file
            .tree()
            .statements
            .iter()
            .filter(|it| matches!(it.kind, StatementKind::FirstLine(_)));
        for (line, condition) in lines.zip(&grammar.header.first_lines) {
            self.check_condition(condition, &line.span, "this `firstline`", "every file fits it");
        }
    }

    fn check_condition(&mut self, condition: &Condition, span: &Span, subject: &str, effect: &str) {
        let Condition { expr, guards, .. } = condition;
        if guards.at_line_start
            || guards.at_entry.is_some()
            || !guards.list.is_empty()
            || expr.has_param()
        {
            return;
        }
        let matches_empty = self.solver.ask(|solver| {
            let language = solver.language(expr, Bound::ANYTHING);
            Ok(solver.terms.nullable(language))
        });
        if matches_empty == Ok(true) {
            let message = format!(
                "{subject} matches the empty string, so {effect}; `+` in the place of `*` or `?` may \
                 be what is meant"
            );
            let witness = Some(String::new());
            self.problems
                .add(Diagnostic { witness, ..warning("matches-empty", span.clone(), message) });
        }
    }

    pub(super) fn check_settings(&mut self) {
        let (grammar, file) = (self.grammar, self.file);
        for statement in &file.tree().statements {
            let StatementKind::Mode { name, backdrop, body, .. } = &statement.kind else {
                continue;
            };
            let Some(Symbol::Mode(mode)) =
                file.index().occurrence_at(name.start).map(|it| it.symbol)
            else {
                continue;
            };
            let is_setting = |kind: &StatementKind| {
                kind.is_else()
                    || matches!(kind, StatementKind::FirstWins | StatementKind::Unclosed(_))
            };
            let lines = body.iter().filter(|it| is_setting(&it.kind)).map(|it| (&it.span, ""));
            for (span, word) in backdrop.iter().map(|label| (label, "as ")).chain(lines) {
                if self.is_only_included(mode) {
                    let message = format!(
                        "{} does nothing: the mode {} is only included, and `include` brings only \
                         rules and moves; put it on the mode that includes this one",
                        quote(&format!("{word}{}", &file.source()[span.clone()])),
                        wording::mode(grammar, mode),
                    );
                    self.problems.add(warning("unused-setting", span.clone(), message));
                }
            }
        }
    }

    fn is_only_included(&self, mode: ModeId) -> bool {
        let has_rules =
            self.grammar[mode].rules.iter().any(|&it| self.grammar[it].kind != RuleKind::Skip);
        has_rules && self.solver.mode_graph().heights(mode).is_none()
    }
}
