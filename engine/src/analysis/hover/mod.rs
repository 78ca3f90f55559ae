//! What hovering over a part of a grammar shows.

mod conventions;
mod examples;
mod modes;
mod rules;
mod statements;
mod ties;

use std::ops::Range;

#[cfg(test)]
pub(super) use self::modes::unmatched;
use super::solver::Solver;
use crate::GrammarFile;
use crate::budget::NEVER_INTERRUPTED;
use crate::grammar::syntax::{Statement, StatementKind};
use crate::grammar::{ModeId, RuleId, Symbol};

/// Hover cannot be interrupted, so it gets less than `check` does.
const STEPS_PER_QUESTION: u64 = 600_000;

/// What there is to say, in Markdown, about the name or the statement at byte `offset`, and the
/// range that it is about. The `language` line stands for `main`. `None` while the file has errors.
pub fn describe(file: &GrammarFile, offset: usize) -> Option<(Range<usize>, String)> {
    let named = file.index().occurrence_at(offset);
    let (range, paragraphs) = match named.filter(|name| !matches!(name.symbol, Symbol::Label(_))) {
        Some(name) => (&name.span, describe_name(file, name.symbol)?),
        None => {
            let statement = statement_at(&file.tree().statements, offset)?;
            (&statement.span, describe_statement(file, statement)?)
        }
    };
    Some((range.clone(), paragraphs.join("\n\n")))
}

fn solver(file: &GrammarFile) -> Option<Solver<'_>> {
    Some(Solver::with_allowance(file.grammar()?, &NEVER_INTERRUPTED, STEPS_PER_QUESTION))
}

fn describe_name(file: &GrammarFile, symbol: Symbol) -> Option<Vec<String>> {
    let solver = &mut solver(file)?;
    let used = |at: usize| file.index().uses[at].file.as_deref();
    let in_used = |at, symbol| {
        let mut paragraphs = describe_name(used(at)?, symbol)?;
        paragraphs.insert(1, statements::origin(used(at)?.grammar()?));
        Some(paragraphs)
    };
    match symbol {
        Symbol::Let(id) => Some(rules::describe_let(solver, file, id)),
        Symbol::Mode(mode) => Some(modes::describe_mode(solver, mode)),
        Symbol::Param(mode, index) => Some(modes::describe_parameter(solver, mode, index as usize)),
        Symbol::Use(at) => statements::describe_used(used(at)?),
        Symbol::UsedLet(at, id) => in_used(at, Symbol::Let(id)),
        Symbol::UsedMode(at, mode) => in_used(at, Symbol::Mode(mode)),
        Symbol::Label(_) => None,
    }
}

/// The innermost one.
fn statement_at(statements: &[Statement], offset: usize) -> Option<&Statement> {
    let found = statements.iter().find(|it| (it.span.start..=it.span.end).contains(&offset))?;
    match &found.kind {
        StatementKind::Mode { body, .. } => statement_at(body, offset),
        _ => Some(found),
    }
}

fn describe_statement(file: &GrammarFile, statement: &Statement) -> Option<Vec<String>> {
    let (solver, index) = (&mut solver(file)?, file.index());
    match &statement.kind {
        StatementKind::Let { name, .. } | StatementKind::Use(name) => {
            describe_name(file, index.occurrence_at(name.start)?.symbol)
        }
        StatementKind::Rule(_) | StatementKind::Move(_) => {
            let id = index.rules.iter().position(|it| it.label.start == statement.span.start)?;
            rules::describe_rule(solver, RuleId(id as u32), index.rules[id].mode)
        }
        StatementKind::Language(_) => {
            let mut paragraphs = modes::describe_mode(solver, ModeId::MAIN);
            paragraphs.push(conventions::describe(file.grammar()?));
            Some(paragraphs)
        }
        _ => statements::describe(solver, file, statement),
    }
}
