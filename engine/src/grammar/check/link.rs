//! `use`: copies the labels, rules and modes of the used grammars into this one, with new ids, and
//! resolves the names that point into them. A grammar that is reached twice is copied once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Checker;
use crate::grammar::problems::{Annotate, error, quote};
use crate::grammar::syntax::Span;
use crate::grammar::{
    Action, Argument, Grammar, GrammarFile, Guest, Label, Mode, ModeId, Otherwise, Rule, RuleId,
    Symbol, Target, UnitId,
};
use crate::regex::{Expr, LabelId};

#[derive(Default)]
pub(super) struct Links<'a> {
    /// For each name, the index of its `use`.
    names: FxHashMap<&'a str, usize>,
    /// One for each `use` that led to a grammar.
    used: FxHashMap<usize, Used>,
    /// The ids that each unit's parts have here, in that unit's order.
    placed: FxHashMap<UnitId, NewIds>,
    /// They go after the file's own.
    pub rules: Vec<Rule>,
}

struct Used {
    file: Arc<GrammarFile>,
    ids: NewIds,
    lets: FxHashMap<String, usize>,
    modes: FxHashMap<String, ModeId>,
}

/// By the ids in a used grammar, those here.
#[derive(Default)]
struct NewIds {
    units: Vec<UnitId>,
    labels: Vec<u32>,
    rules: Vec<u32>,
    modes: Vec<u32>,
    exprs: FxHashMap<usize, Expr>,
}

impl<'a> Checker<'a> {
    /// The file's modes have been declared, and it will have `own_rules` rules.
    pub(super) fn link(&mut self, own_rules: usize) {
        for at in 0..self.index.uses.len() {
            let (name, file) = (self.index.uses[at].name.clone(), self.index.uses[at].file.clone());
            self.declare(&name, Symbol::Use(at));
            let first = *self.links.names.entry(self.text(&name)).or_insert(at);
            if first != at {
                let what = format!("{} is used", self.quote(&name));
                self.duplicate(&what, &name, self.index.uses[first].name.clone());
            } else if let Some(file) = file {
                let grammar = file.grammar().expect("a used grammar has no errors");
                let ids = self.copy(grammar, own_rules);
                let name = |span: &Span| file.source()[span.clone()].to_owned();
                let lets = file.index().lets.iter().map(|it| name(&it.name)).zip(0..).collect();
                let own_modes = grammar.modes.iter().take_while(|mode| mode.unit == UnitId::OWN);
                let modes =
                    own_modes.map(|mode| mode.name.clone()).zip((0..).map(ModeId)).collect();
                self.links.used.insert(at, Used { file, ids, lets, modes });
            }
        }
    }

    fn copy(&mut self, used: &Grammar, own_rules: usize) -> NewIds {
        let mut ids = NewIds::default();
        let known_units = self.units.len();
        for unit in &used.units {
            let known = self.units.iter().skip(1).position(|known| known.id == unit.id);
            ids.units.push(UnitId(known.map_or(self.units.len(), |at| at + 1) as u32));
            self.units.extend(known.is_none().then(|| unit.clone()));
        }
        let (units, placed) = (&ids.units, &mut self.links.placed);
        let mut place =
            |list: fn(&mut NewIds) -> &mut Vec<u32>, parts: Vec<UnitId>, free: usize| {
                let (mut counts, mut free) = (vec![0; units.len()], free as u32..);
                Vec::from_iter(parts.into_iter().map(|UnitId(unit)| {
                    let count = &mut counts[unit as usize];
                    let known = list(placed.entry(units[unit as usize]).or_default());
                    if known.len() == *count {
                        known.extend(free.next());
                    }
                    *count += 1;
                    known[*count - 1]
                }))
            };
        let (labels, rules) = (self.labels.list.len(), own_rules + self.links.rules.len());
        ids.labels =
            place(|it| &mut it.labels, used.labels.iter().map(|it| it.unit).collect(), labels);
        ids.rules = place(|it| &mut it.rules, used.rules.iter().map(|it| it.unit).collect(), rules);
        ids.modes = place(
            |it| &mut it.modes,
            used.modes.iter().map(|it| it.unit).collect(),
            self.modes.len(),
        );

        let is_new = Vec::from_iter(ids.units.iter().map(|unit| unit.0 as usize >= known_units));
        let is_new = |unit: UnitId| is_new[unit.0 as usize];
        let labels = used.labels.iter().filter(|it| is_new(it.unit));
        self.labels.list.extend(labels.map(|label| ids.copy_label(label)));
        let rules = used.rules.iter().filter(|it| is_new(it.unit));
        self.links.rules.extend(rules.map(|rule| ids.copy_rule(rule)));
        let modes = used.modes.iter().filter(|it| is_new(it.unit));
        self.modes.extend(modes.map(|mode| ids.copy_mode(mode)));
        ids
    }

    /// If `span` is `NAME` or `NAME.PART` for a used grammar: the index of the `use`, and the part.
    pub(super) fn qualified(&mut self, span: &Span) -> Option<(usize, Option<Span>)> {
        let name = self.text(span).split('.').next()?;
        let (&at, end) = (self.links.names.get(name)?, span.start + name.len());
        self.mention(&(span.start..end), Symbol::Use(at));
        Some((at, (end < span.end).then(|| end + 1..span.end)))
    }

    /// Without a `part`, the grammar's `main`.
    pub(super) fn used_mode(&mut self, at: usize, part: Option<Span>) -> Option<ModeId> {
        let used = self.links.used.get(&at)?;
        let Some(part) = part else { return Some(used.ids.mode(ModeId::MAIN)) };
        let Some(&there) = used.modes.get(self.text(&part)) else {
            let known = Vec::from_iter(used.modes.keys().cloned());
            self.not_in_used(("unknown-mode", "mode"), at, &part, known);
            return None;
        };
        let here = used.ids.mode(there);
        self.mention(&part, Symbol::UsedMode(at, there));
        Some(here)
    }

    pub(super) fn used_let(&mut self, at: usize, part: &Span, ignore_case: bool) -> Option<Expr> {
        let name = self.text(part);
        let used = self.links.used.get_mut(&at)?;
        let Some(&id) = used.lets.get(name) else {
            let known = Vec::from_iter(used.lets.keys().cloned());
            self.not_in_used(("unknown-name", "`let`"), at, part, known);
            return None;
        };
        let expr = match ignore_case {
            true => used.file.caseless_let(id),
            false => Some(&used.file.index().lets[id].expr),
        };
        let expr = expr.map(|expr| used.ids.expr(expr));
        self.mention(part, Symbol::UsedLet(at, id));
        if expr.is_none() {
            let message =
                "ignoring case, that grammar's classes pass the limit on character ranges";
            self.problems.add(error("class-limit", part.clone(), message));
        }
        expr
    }

    fn not_in_used(
        &mut self,
        (code, noun): (&'static str, &str),
        at: usize,
        part: &Span,
        mut known: Vec<String>,
    ) {
        if !self.broken {
            known.sort_unstable();
            let name = self.text(part);
            let nearest = self.problems.nearest(name, known.iter().map(String::as_str));
            let grammar = self.quote(&self.index.uses[at].name);
            let message = format!("{grammar} has no {noun} {}", quote(name));
            self.problems.add(error(code, part.clone(), message).suggest(nearest));
        }
    }
}

impl NewIds {
    fn label(&self, id: LabelId) -> LabelId {
        LabelId(self.labels[id.0 as usize])
    }

    fn mode(&self, id: ModeId) -> ModeId {
        ModeId(self.modes[id.0 as usize])
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        expr.relabelled(&|id| LabelId(self.labels[id.0 as usize]), &mut self.exprs)
    }

    fn argument(&self, argument: &Argument) -> Argument {
        match *argument {
            Argument::Capture(label) => Argument::Capture(self.label(label)),
            Argument::Indent(label) => Argument::Indent(self.label(label)),
            Argument::Param(_) | Argument::Literal(_) => argument.clone(),
        }
    }

    fn target(&self, target: &Target) -> Target {
        let arguments = target.arguments.iter().map(|it| self.argument(it)).collect();
        Target { mode: self.mode(target.mode), arguments }
    }

    fn guest(&self, guest: &Guest) -> Guest {
        match guest {
            Guest::Mode(target) => Guest::Mode(self.target(target)),
            Guest::Language(argument) => Guest::Language(self.argument(argument)),
        }
    }

    fn copy_label(&self, label: &Label) -> Label {
        let guest = label.guest.as_ref().map(|guest| self.guest(guest));
        Label { guest, unit: self.units[label.unit.0 as usize], ..label.clone() }
    }

    /// Guards and terminators hold no labels, so they are shared.
    fn copy_rule(&mut self, rule: &Rule) -> Rule {
        let mut copy = rule.clone();
        (copy.label, copy.unit) = (self.label(rule.label), self.units[rule.unit.0 as usize]);
        copy.expr = self.expr(&rule.expr);
        for action in &mut copy.actions {
            if let Action::Push(target) | Action::Switch(target) = action {
                *target = self.target(target);
            }
        }
        if let Some(embed) = &mut copy.embed {
            embed.guest = self.guest(&embed.guest);
            embed.arguments = embed.arguments.iter().map(|it| self.argument(it)).collect();
        }
        copy
    }

    fn copy_mode(&self, mode: &Mode) -> Mode {
        Mode {
            rules: mode.rules.iter().map(|rule| RuleId(self.rules[rule.0 as usize])).collect(),
            otherwise: match &mode.otherwise {
                Otherwise::Switch(target) => Otherwise::Switch(self.target(target)),
                other => other.clone(),
            },
            backdrop: mode.backdrop.map(|label| self.label(label)),
            unit: self.units[mode.unit.0 as usize],
            ..mode.clone()
        }
    }
}
