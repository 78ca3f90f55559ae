//! The hover of `use`, and of the statements that set something for a mode or the language.

use super::conventions;
use super::examples::some_matches;
use crate::analysis::solver::{Bound, Solver};
use crate::analysis::wording;
use crate::grammar::syntax::{Statement, StatementKind};
use crate::{Grammar, GrammarFile};

/// Modes, and `let`s, of a used grammar that are named.
const NAMED: usize = 20;

pub(super) fn origin(grammar: &Grammar) -> String {
    format!("In the grammar {}.", wording::name(grammar.name()))
}

pub(super) fn describe_used(used: &GrammarFile) -> Option<Vec<String>> {
    let (grammar, index) = (used.grammar()?, used.index());
    let modes = grammar.modes[..index.modes.len()].iter().map(|mode| match &mode.params[..] {
        [] => wording::name(&mode.name),
        params => wording::name(&format!("{}({})", mode.name, params.join(", "))),
    });
    let lets = index.lets.iter().map(|it| wording::name(&used.source()[it.name.clone()]));
    let mut paragraphs = vec![
        format!("**grammar** {}", wording::name(grammar.name())),
        format!("Its name alone stands for its `main`. Modes: {}.", wording::list(modes, NAMED)),
    ];
    paragraphs.extend((lets.len() > 0).then(|| format!("`let`s: {}.", wording::list(lets, NAMED))));
    Some(paragraphs)
}

pub(super) fn describe(
    solver: &mut Solver,
    file: &GrammarFile,
    statement: &Statement,
) -> Option<Vec<String>> {
    let (title, meaning) = match &statement.kind {
        StatementKind::FirstWins => (
            "first wins",
            "In this mode the first rule or move that applies wins, even if a later rule has a longer match.",
        ),
        StatementKind::ElsePop => {
            ("else pop", "Where no rule matches, the mode is left, and nothing is consumed.")
        }
        StatementKind::ElseSwitch(_) => (
            "else switch",
            "Where no rule matches, that mode replaces this one, and nothing is consumed.",
        ),
        StatementKind::ElseSkip => (
            "else skip",
            "Where no rule matches, one character is passed over, with no diagnostic.",
        ),
        StatementKind::Unclosed(None) => {
            ("unclosed ok", "The text may end while this mode is open.")
        }
        StatementKind::Unclosed(Some(_)) => (
            "unclosed",
            "If the text ends while this mode is open, what pushed it gets this error.",
        ),
        StatementKind::Comments(_) | StatementKind::Brackets(_) | StatementKind::Quotes(_) => {
            return Some(vec![conventions::describe(file.grammar()?)]);
        }
        StatementKind::FirstLine(_) => {
            let earlier =
                file.tree().statements.iter().filter(|it| it.span.start < statement.span.start);
            let at = earlier.filter(|it| matches!(it.kind, StatementKind::FirstLine(_))).count();
            let expr = &solver.grammar.header.first_lines.get(at)?.expr;
            let verb =
                "Serves a file that no grammar serves by name, if its first line starts with";
            let starts =
                some_matches(solver, verb, |solver| Ok(solver.language(expr, Bound::ANYTHING)));
            return Some(vec!["**firstline**".to_owned(), starts]);
        }
        _ => return None,
    };
    Some(vec![format!("**{title}**"), meaning.to_owned()])
}
