//! Modes and what stands in them.

use super::Checker;
use super::order::dependency_order;
use super::targets::Passable;
use crate::grammar::advice;
use crate::grammar::problems::{Annotate, error, quote};
use crate::grammar::syntax::{Span, Statement, StatementKind};
use crate::grammar::{
    Mode, ModeId, ModeItem, ModeSource, Otherwise, RuleId, RuleKind, Symbol, Unclosed,
};
use crate::limits::{INCLUDED_RULES, PARAMETERS};

/// How many of the last groups stand for those of the rule being checked, in a hint.
const RECENT_GROUPS: usize = 8;

/// Statements and the mode that they are written in.
type Block<'a> = (ModeId, &'a [Statement]);

/// How many rules the blocks will give.
pub(super) fn count_rules(blocks: &[Block]) -> usize {
    use StatementKind::{ElseSkip, Move, Rule};
    let statements = blocks.iter().flat_map(|(_, statements)| *statements);
    statements.filter(|statement| matches!(statement.kind, Rule(_) | Move(_) | ElseSkip)).count()
}

/// The statements of one mode that have been met, of those that it can have once.
#[derive(Clone, Default)]
struct Met {
    /// The `else` that nothing has followed yet.
    ending: Option<Span>,
    first_wins: Option<Span>,
    unclosed: Option<Span>,
}

impl<'a> Checker<'a> {
    /// Returns everything that may hold a rule, in text order.
    pub(super) fn declare_modes(&mut self) -> Vec<Block<'a>> {
        self.add_mode("main");
        let statements = self.tree.statements.iter();
        let blocks = statements.map(|statement| match &statement.kind {
            StatementKind::Mode { name, params, body, .. } => {
                (self.declare_mode(name, params, &statement.span), &body[..])
            }
            _ => (ModeId::MAIN, std::slice::from_ref(statement)),
        });
        blocks.collect()
    }

    fn add_mode(&mut self, name: &'a str) -> ModeId {
        let id = ModeId(self.modes.len() as u32);
        self.mode_ids.entry(name).or_insert(id);
        self.modes.push(Mode::new(name));
        self.index.modes.push(ModeSource::default());
        id
    }

    fn declare_mode(&mut self, name: &Span, params: &[Span], span: &Span) -> ModeId {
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
        if let Some(extra) = params.get(PARAMETERS) {
            let message = format!("a mode can have up to {PARAMETERS} parameters");
            self.problems.add(error("mode-argument", extra.clone(), message));
        }
        let params = &params[..params.len().min(PARAMETERS)];
        for (index, param) in params.iter().enumerate() {
            self.refuse_reserved(param);
            self.declare(param, Symbol::Param(id, index as u32));
            self.param_names.insert(self.text(param));
            if let Some(first) = params[..index].iter().find(|it| self.text(it) == self.text(param))
            {
                self.duplicate(
                    &format!("{} is a parameter", self.quote(param)),
                    param,
                    first.clone(),
                );
            }
        }
        if let Some(param) = params.first().filter(|_| id == ModeId::MAIN) {
            let message = "lexing starts in `main`, so it can have no parameter";
            self.problems.add(error("mode-argument", param.clone(), message));
        }
        self.modes[id.0 as usize].params =
            params.iter().map(|it| self.text(it).to_owned()).collect();
        let (name, params) = (Some(name.clone()), params.to_vec());
        self.index.modes[id.0 as usize] =
            ModeSource { name, params, span: span.clone(), ..ModeSource::default() };
        id
    }

    pub(super) fn check_modes(&mut self, blocks: &[Block]) {
        let mut met = vec![Met::default(); self.index.modes.len()];
        for (head, &(mode, statements)) in self.tree.statements.iter().zip(blocks) {
            self.mode = Some(mode);
            if let StatementKind::Mode { backdrop: Some(label), .. } = &head.kind {
                self.modes[mode.0 as usize].backdrop = Some(self.label(label));
            }
            for statement in statements.iter().filter(|it| it.kind.belongs_to_mode()) {
                self.broken = statement.broken;
                self.check_place(statement, &mut met[mode.0 as usize]);
                let item = self.mode_statement(statement, mode);
                let items = &mut self.index.modes[mode.0 as usize].items;
                items.extend(item.map(|item| (item, statement.span.clone())));
            }
        }
        self.rules.append(&mut self.links.rules);
        self.expand_includes();
    }

    fn mode_statement(
        &mut self,
        Statement { span, kind, .. }: &Statement,
        mode: ModeId,
    ) -> Option<ModeItem> {
        let at = mode.0 as usize;
        match kind {
            StatementKind::Rule(rule) => return Some(ModeItem::Rule(self.rule(rule, span, mode))),
            StatementKind::Move(on) => return Some(ModeItem::Rule(self.movement(on, span, mode))),
            StatementKind::ElseSkip => return Some(ModeItem::Rule(self.else_skip(span, mode))),
            StatementKind::Include(name) => return self.include(name, mode).map(ModeItem::Include),
            StatementKind::ElsePop => {
                self.modes[at].otherwise = Otherwise::Pop;
                self.index.modes[at].else_pop = Some(span.clone());
            }
            StatementKind::ElseSwitch(target) => {
                let target = self.target(target, &mut Passable::new(self.empty.clone()))?;
                self.modes[at].otherwise = Otherwise::Switch(target);
            }
            StatementKind::FirstWins => self.modes[at].first_wins = true,
            StatementKind::Unclosed(None) => self.modes[at].unclosed = Unclosed::Ok,
            StatementKind::Unclosed(Some(message)) => {
                self.modes[at].unclosed = Unclosed::Message(message.value.clone());
            }
            _ => {}
        }
        None
    }

    fn check_place(&mut self, Statement { span, kind, .. }: &Statement, met: &mut Met) {
        let (once, what) = match kind {
            StatementKind::FirstWins => (&mut met.first_wins, "`first wins` is given"),
            StatementKind::Unclosed(_) => (&mut met.unclosed, "`unclosed` is given"),
            _ => {
                let ending = kind.is_else().then(|| span.clone());
                if let Some(earlier) = std::mem::replace(&mut met.ending, ending) {
                    let message = format!("{} comes last in its mode", self.quote(&earlier));
                    let diagnostic = error("misplaced-statement", earlier, message);
                    self.problems.add(diagnostic.see(span.clone(), "this follows it"));
                }
                return;
            }
        };
        if let Some(first) = once.replace(span.clone()) {
            self.duplicate(what, span, first);
        }
    }

    pub(super) fn mode_named(&mut self, span: &Span) -> Option<ModeId> {
        let name = self.text(span);
        let id = self.mode_ids.get(name).copied();
        if let Some(id) = id {
            self.mention(span, Symbol::Mode(id));
        } else if let Some((used, part)) = self.qualified(span) {
            return self.used_mode(used, part);
        } else if !self.broken {
            let known = self.modes[..self.index.modes.len()].iter().map(|mode| mode.name.as_str());
            let message = format!("there is no mode {}", quote(name));
            let diagnostic = error("unknown-mode", span.clone(), message);
            let mut recent_groups = self.index.groups.iter().rev().take(RECENT_GROUPS);
            let means_guest =
                name == "language" || recent_groups.any(|it| self.text(&it.name) == name);
            let grammar = name.split('.').next().unwrap_or(name);
            let diagnostic = match self.problems.nearest(name, known) {
                None if means_guest => diagnostic.hint(advice::NAMED_GUEST),
                None => {
                    let line = quote(&format!("use {grammar}"));
                    diagnostic.hint(&format!("another grammar needs {line}"))
                }
                nearest => diagnostic.suggest(nearest),
            };
            self.problems.add(diagnostic);
        }
        id
    }

    fn include(&mut self, name: &Span, into: ModeId) -> Option<ModeId> {
        let included = self.mode_named(name)?;
        let params = |mode: ModeId| self.modes[mode.0 as usize].params.len();
        if params(included) > params(into) {
            let (name_text, count) = (self.quote(name), params(included));
            let message = match count {
                1 => format!(
                    "{name_text} has a parameter, so only a mode that has one too can include it"
                ),
                _ => format!(
                    "{name_text} has {count} parameters, so only a mode with as many can include it"
                ),
            };
            self.problems.add(error("mode-argument", name.clone(), message));
        }
        Some(included)
    }

    fn expand_includes(&mut self) {
        // A used grammar's modes are expanded already.
        let own = self.index.modes.len() as u32;
        let needs = Vec::from_iter(self.index.modes.iter().map(|mode| {
            let includes = mode.items.iter().filter_map(|(item, span)| match item {
                ModeItem::Include(other) if other.0 < own => Some((other.0 as usize, span.clone())),
                _ => None,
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
                        let is_skip =
                            |id: &RuleId| self.rules[id.0 as usize].kind == RuleKind::Skip;
                        &more[..more.len() - usize::from(more.last().is_some_and(is_skip))]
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

    pub(super) fn require_rules(&mut self) {
        let switches = matches!(self.modes[0].otherwise, Otherwise::Switch(_));
        if self.modes[0].rules.is_empty() && (!switches || self.rules.is_empty()) {
            let message = "a grammar needs a top-level rule, such as `number = /[0-9]+/`";
            let span = self.tree.statements.first().map_or(0..0, |it| it.span.start..it.span.start);
            self.problems.add(error("no-rules", span, message));
        }
    }
}
