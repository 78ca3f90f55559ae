//! Builds an [`Expr`] from the AST of a `/regex/`, with the same structure.

use regex_syntax::ast::{self, Ast, Flag, RepetitionKind, RepetitionRange};

use super::Checker;
use super::expression::Place;
use crate::Diagnostic;
use crate::grammar::problems::error;
use crate::grammar::regex::{Flags, Habits, Opener, Pattern};
use crate::grammar::syntax::Span;
use crate::grammar::tokens::name_length;
use crate::regex::{Expr, ExprKind};

struct Lowering<'r, 'c, 'a> {
    checker: &'c mut Checker<'a>,
    habits: &'r Habits<'r>,
    /// They hold from where they are set to the end of the group around.
    flags: Flags,
    lazy: Vec<&'r ast::Repetition>,
}

impl Checker<'_> {
    pub(super) fn regex(
        &mut self,
        token: &Span,
        inside: &Span,
        ignore_case: bool,
        place: Place,
    ) -> Expr {
        let pattern = match Pattern::new(self.source, inside.clone()) {
            Ok(pattern) => pattern,
            Err(diagnostic) => return self.refuse_regex(*diagnostic, inside),
        };
        let parsed = pattern.parse();
        let items = match &parsed {
            Ok(Ast::Concat(sequence)) => &sequence.asts[..],
            _ => &[],
        };
        let (source, token) = (self.source, token.clone());
        let habits = Habits { source, pattern: &pattern, token, setting: place.setting, items };
        match &parsed {
            Ok(ast) => {
                let flags = Flags { ignore_case, ..Flags::default() };
                let mut lowering = Lowering { checker: self, habits: &habits, flags, lazy: vec![] };
                let expr = lowering.lower(ast, place);
                let lazy = lowering.lazy;
                lazy.iter().for_each(|it| self.problems.add(habits.lazy(it, lazy.len() == 1)));
                expr
            }
            Err(fault) => self.refuse_regex(habits.refusal(fault), inside),
        }
    }

    fn refuse_regex(&mut self, diagnostic: Diagnostic, inside: &Span) -> Expr {
        self.problems.add(diagnostic);
        self.index.unread.push(inside.clone());
        self.empty.clone()
    }
}

impl<'r> Lowering<'r, '_, '_> {
    fn lower(&mut self, ast: &'r Ast, place: Place) -> Expr {
        let pattern = self.habits.pattern;
        if !self.checker.may_nest(place.depth, || pattern.locate(ast.span())) {
            return self.checker.empty.clone();
        }
        let inside = Place { depth: place.depth + 1, ..place };
        match ast {
            Ast::Empty(_) => {}
            Ast::Flags(set) => self.set_flags(&set.flags),
            Ast::Assertion(it) => self.checker.problems.add(self.habits.assertion(it)),
            Ast::Literal(literal) => return self.checker.classes.character(literal.c, self.flags),
            Ast::Dot(_) | Ast::ClassUnicode(_) | Ast::ClassPerl(_) | Ast::ClassBracketed(_) => {
                match self.checker.classes.class(pattern, ast, self.flags) {
                    Ok(class) => return class,
                    Err(Some(diagnostic)) => self.checker.problems.add(*diagnostic),
                    Err(None) => {}
                }
            }
            Ast::Repetition(repetition) => return self.repetition(repetition, inside),
            Ast::Group(group) => return self.group(group, inside),
            Ast::Alternation(list) => {
                let spans = list.asts.iter().map(|item| pattern.locate(item.span())).collect();
                let items = list.asts.iter().map(|item| self.lower(item, place)).collect();
                return self.checker.index.alternation(items, spans);
            }
            Ast::Concat(list) => {
                let items = list.asts.iter().filter_map(|item| {
                    Some(self.lower(item, place)).filter(|_| !matches!(item, Ast::Flags(_)))
                });
                return Expr::seq(items.collect());
            }
        }
        self.checker.empty.clone()
    }

    fn repetition(&mut self, repetition: &'r ast::Repetition, inside: Place) -> Expr {
        if !repetition.greedy {
            self.lazy.push(repetition);
        }
        self.habits.possessive(repetition).into_iter().for_each(|it| self.checker.problems.add(it));
        let body = self.lower(&repetition.ast, inside);
        let (min, max) = match repetition.op.kind {
            RepetitionKind::ZeroOrOne => {
                return Expr::new(ExprKind::Alt(vec![body, self.checker.empty.clone()]));
            }
            RepetitionKind::ZeroOrMore => (0, None),
            RepetitionKind::OneOrMore => (1, None),
            RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
            RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
            RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
        };
        self.checker.check_counts(min, max, self.habits.pattern.locate(&repetition.op.span));
        Expr::new(ExprKind::Repeat { body, min, max })
    }

    fn group(&mut self, group: &'r ast::Group, inside: Place) -> Expr {
        let outer_flags = self.flags;
        if let Some(flags) = group.flags() {
            self.set_flags(flags);
        }
        let expr = match self.habits.pattern.opener(group) {
            None => self.lower(&group.ast, inside),
            Some(Opener::Label(name)) => {
                let span = self.habits.pattern.locate(&group.span);
                if name_length(self.checker.text(&name)) != name.len() {
                    let message = "a label is `name` or `name.more.more`";
                    self.checker.problems.add(error("invalid-regex", name.clone(), message));
                }
                let label =
                    self.checker.open_label(&name, (span.start..name.end + 1, "(?:"), inside);
                let body = self.lower(&group.ast, inside);
                self.checker.labelled(label, &name, &span, body)
            }
            Some(opener) => {
                self.checker.problems.add(self.habits.look_around(group, &opener));
                self.lower(&group.ast, inside)
            }
        };
        self.flags = outer_flags;
        expr
    }

    /// `m` and `R` only bear on anchors and on a `.` that already leaves out CR, so change nothing.
    fn set_flags(&mut self, set: &ast::Flags) {
        let Flags { ignore_case, dot_is_any, ignore_space, ascii } = self.flags;
        self.flags = Flags {
            ignore_case: set.flag_state(Flag::CaseInsensitive).unwrap_or(ignore_case),
            dot_is_any: set.flag_state(Flag::DotMatchesNewLine).unwrap_or(dot_is_any),
            ignore_space: set.flag_state(Flag::IgnoreWhitespace).unwrap_or(ignore_space),
            ascii: !set.flag_state(Flag::Unicode).unwrap_or(!ascii),
        };
        if set.flag_state(Flag::SwapGreed) == Some(true) {
            self.checker.problems.add(self.habits.swapped_greed(&set.span));
        }
    }
}
