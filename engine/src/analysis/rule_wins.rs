//! Which of a grammar's rules make no token in some real texts.

use std::sync::Arc;

use super::solver::{ModeGraph, listings};
use super::wording;
use crate::grammar::{Rule, RuleId, RuleKind, UnitId, warning};
use crate::lexer::GrammarId;
use crate::{Diagnostic, Grammar, TOKEN_TYPES, Token};

/// Notes which rules of one grammar have made tokens.
pub struct RuleWins {
    grammar: Arc<Grammar>,
    has_won: Vec<bool>,
}

impl RuleWins {
    pub fn new(grammar: &Arc<Grammar>) -> Self {
        Self { grammar: grammar.clone(), has_won: vec![false; grammar.rules.len()] }
    }

    /// `token` is from a lexer of this grammar.
    pub fn count(&mut self, token: &Token) {
        let rule = token.rule.filter(|_| token.scope.grammar == GrammarId::HOST);
        if let Some(has_won) = rule.and_then(|rule| self.has_won.get_mut(rule.0 as usize)) {
            *has_won = true;
        }
    }

    /// A warning `unused-rule` for each rule in the grammar's own text that has made no token, in
    /// text order. Moves are left out, and so are the rules that can lex an `(in …)` group, since
    /// neither makes tokens of its own. So are those that only a faulty text reaches: a rule with a
    /// message or the colour `invalid`, and the modes to which only such rules lead.
    pub fn never_won(&self) -> Vec<Diagnostic> {
        let grammar = &*self.grammar;
        let (graph, listings) = (ModeGraph::new(grammar), listings(grammar));
        let is_for_faults = |rule: &Rule| {
            let token_type =
                grammar[rule.label].style.map(|it| TOKEN_TYPES[it.token_type() as usize]);
            !rule.messages.is_empty() || token_type == Some("invalid")
        };
        let [by_any, by_sound] =
            [grammar.reach(|_| true), grammar.reach(|rule| !is_for_faults(rule))]
                .map(|it| it.rules);
        let unused = (0..).map(RuleId).zip(&grammar.rules).filter(|&(id @ RuleId(at), rule)| {
            (rule.kind, rule.unit) == (RuleKind::Token, UnitId::OWN)
                && !self.has_won[at as usize]
                && !is_for_faults(rule)
                && (by_sound.contains(&id) || !by_any.contains(&id))
                && !listings[at as usize].iter().any(|it| graph.is_in_group_region(it.mode))
        });
        let message = |id| format!("{} never won in these files", wording::subject(grammar, id));
        unused.map(|(id, rule)| warning("unused-rule", rule.span.clone(), message(id))).collect()
    }
}
