//! Modes, `include` and `else pop`.

use super::Checker;
use super::order::dependency_order;
use crate::grammar::problems::{Annotate, SIMILAR, error, quote};
use crate::grammar::syntax::{Span, Statement, StatementKind};
use crate::grammar::{Mode, ModeId, ModeItem, ModeSource, Move, RuleId, Symbol};
use crate::limits::INCLUDED_RULES;

/// Statements and the mode that they are written in.
type Block<'a> = (ModeId, &'a [Statement]);

impl<'a> Checker<'a> {
    /// Returns everything that may hold a rule, in text order.
    pub(super) fn declare_modes(&mut self) -> Vec<Block<'a>> {
        self.add_mode("main");
        let statements = self.tree.statements.iter();
        let blocks = statements.map(|statement| match &statement.kind {
            StatementKind::Mode { name, param, body } => {
                (self.declare_mode(name, param.as_ref(), &statement.span), &body[..])
            }
            _ => (ModeId::MAIN, std::slice::from_ref(statement)),
        });
        blocks.collect()
    }

    fn add_mode(&mut self, name: &'a str) -> ModeId {
        let id = ModeId(self.modes.len() as u32);
        self.mode_ids.entry(name).or_insert(id);
        self.modes.push(Mode {
            name: name.to_owned(),
            param: None,
            rules: vec![],
            else_pop: false,
        });
        self.index.modes.push(ModeSource::default());
        id
    }

    fn declare_mode(&mut self, name: &Span, param: Option<&Span>, span: &Span) -> ModeId {
        let earlier = self.mode_ids.get(self.text(name)).filter(|_| !name.is_empty());
        let id = match earlier.map(|id| self.index.modes[id.0 as usize].name.clone()) {
            None => self.add_mode(self.text(name)),
            Some(None) => ModeId::MAIN,
            Some(Some(first)) => {
                self.duplicate(&format!("the mode {} is defined", self.quote(name)), name, first);
                self.add_mode(self.text(name))
            }
        };
        if !name.is_empty() {
            self.declare(name, Symbol::Mode(id));
        }
        if let Some(param) = param {
            self.refuse_reserved(param);
            self.declare(param, Symbol::Param(id));
            self.param_names.insert(self.text(param));
            self.modes[id.0 as usize].param = Some(self.text(param).to_owned());
            if id == ModeId::MAIN {
                let message = "lexing starts in `main`, so it can have no parameter";
                self.problems.add(error("mode-argument", param.clone(), message));
            }
        }
        let (name, param) = (Some(name.clone()), param.cloned());
        self.index.modes[id.0 as usize] =
            ModeSource { name, param, span: span.clone(), items: vec![] };
        id
    }

    pub(super) fn check_modes(&mut self, blocks: &[Block]) {
        // For each mode, the `else pop` that nothing has followed yet.
        let mut endings = vec![None; self.modes.len()];
        for &(mode, statements) in blocks {
            self.mode = Some(mode);
            let at = mode.0 as usize;
            for Statement { span, kind, broken } in statements {
                self.broken = *broken;
                let item = match kind {
                    StatementKind::Rule(rule) => Some(ModeItem::Rule(self.rule(rule, span, mode))),
                    StatementKind::Include(name) => self.include(name, mode).map(ModeItem::Include),
                    StatementKind::ElsePop => None,
                    _ => continue,
                };
                self.index.modes[at].items.extend(item.map(|item| (item, span.clone())));
                if let Some(ending) = endings[at].take() {
                    let diagnostic =
                        error("misplaced-statement", ending, "`else pop` comes last in its mode");
                    self.problems.add(diagnostic.see(span.clone(), "this follows it"));
                }
                if matches!(kind, StatementKind::ElsePop) {
                    self.modes[at].else_pop = true;
                    endings[at] = Some(span.clone());
                }
            }
        }
        self.expand_includes();
    }

    pub(super) fn mode_named(&mut self, span: &Span) -> Option<ModeId> {
        let name = self.text(span);
        let id = self.mode_ids.get(name).copied();
        if let Some(id) = id {
            self.mention(span, Symbol::Mode(id));
        } else if !self.broken {
            let known = self.modes.iter().map(|mode| mode.name.as_str());
            let nearest = self.problems.nearest(name, known, SIMILAR);
            let message = format!("there is no mode {}", quote(name));
            self.problems.add(error("unknown-mode", span.clone(), message).suggest(nearest));
        }
        id
    }

    fn include(&mut self, name: &Span, into: ModeId) -> Option<ModeId> {
        let included = self.mode_named(name)?;
        let has_param = |mode: ModeId| self.modes[mode.0 as usize].param.is_some();
        if has_param(included) && !has_param(into) {
            let message = format!(
                "{} has a parameter, so only a mode that has one too can include it",
                self.quote(name)
            );
            self.problems.add(error("mode-argument", name.clone(), message));
        }
        Some(included)
    }

    fn expand_includes(&mut self) {
        let needs = Vec::from_iter(self.index.modes.iter().map(|mode| {
            let includes = mode.items.iter().filter_map(|(item, span)| match item {
                ModeItem::Include(included) => Some((included.0 as usize, span.clone())),
                ModeItem::Rule(_) => None,
            });
            includes.collect()
        }));
        let order = dependency_order(&needs, |from, _, span| {
            let message = format!(
                "this makes {} include itself; to nest a mode, `push` it",
                quote(&self.modes[from].name)
            );
            self.problems.add(error("recursive-include", span.clone(), message));
        });
        let mut last_listed_in = vec![usize::MAX; self.rules.len()];
        let mut included = 0;
        for mode in order {
            let mut rules: Vec<RuleId> = vec![];
            for (item, span) in &self.index.modes[mode].items {
                let more = match item {
                    ModeItem::Rule(rule) => std::slice::from_ref(rule),
                    ModeItem::Include(other) => {
                        let more = &self.modes[other.0 as usize].rules;
                        included += more.len();
                        more
                    }
                };
                if included > INCLUDED_RULES {
                    let message = format!(
                        "the grammar's `include` lines pass the limit of {INCLUDED_RULES} rules here"
                    );
                    return self.problems.add(error("include-limit", span.clone(), message));
                }
                rules.extend(more.iter().filter(|rule| {
                    std::mem::replace(&mut last_listed_in[rule.0 as usize], mode) != mode
                }));
            }
            self.modes[mode].rules = rules;
        }
    }

    /// The modes that `mode`'s own statements name.
    fn modes_named_in(&self, mode: usize) -> Vec<usize> {
        let mut named = vec![];
        for (item, _) in &self.index.modes[mode].items {
            match item {
                ModeItem::Include(other) => named.push(other.0 as usize),
                ModeItem::Rule(rule) => {
                    for step in &self.rules[rule.0 as usize].moves {
                        if let Move::Push(other, _) | Move::Switch(other, _) = step {
                            named.push(other.0 as usize);
                        }
                    }
                }
            }
        }
        named
    }

    pub(super) fn warn_of_unused_modes(&mut self) {
        let count = self.modes.len();
        let (mut reached, mut named_by_another) = (vec![false; count], vec![false; count]);
        let mut due = vec![0];
        while let Some(mode) = due.pop() {
            if !std::mem::replace(&mut reached[mode], true) {
                due.extend(self.modes_named_in(mode));
            }
        }
        let unused = || (0..count).filter(|mode| !reached[*mode]);
        for mode in unused() {
            for other in self.modes_named_in(mode) {
                named_by_another[other] |= other != mode;
            }
        }
        for mode in unused() {
            let ModeSource { name: Some(name), span, .. } = &self.index.modes[mode] else {
                continue;
            };
            let mut diagnostic = self
                .unused("unused-mode", name)
                .hint("no `push`, `switch` or `include` leads to it from `main`");
            if !named_by_another[mode] {
                diagnostic = diagnostic.fix("Remove it", self.extent(span), "");
            }
            self.problems.add(diagnostic);
        }
    }

    pub(super) fn require_rules(&mut self) {
        if self.modes[0].rules.is_empty() {
            let message = "a grammar needs a top-level rule, such as `number = /[0-9]+/`";
            let span = self.tree.statements.first().map_or(0..0, |it| it.span.start..it.span.start);
            self.problems.add(error("no-rules", span, message));
        }
    }
}
