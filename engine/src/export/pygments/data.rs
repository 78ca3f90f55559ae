//! Grammars as the tables that `runtime.py` reads. The guests' follow the host's in each table.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::literal::{boolean, list, optional, string};
use super::token_types;
use crate::export::guests::Guests;
use crate::grammar::{
    Action, Argument, Condition, Grammar, Guards, Guest, Label, Mode, ModeId, Otherwise, Rule,
    RuleId, RuleKind, Target, UnitId,
};
use crate::regex::{Expr, ExprKind, LabelId};

/// A statement that sets `_LANGUAGE`.
pub fn language(host: &Arc<Grammar>, guests: &Guests) -> String {
    let mut tables = Tables::default();
    tables.add(host);
    let first_lines = Vec::from_iter(host.header.first_lines.iter().map(|it| tables.condition(it)));
    let mut tags = vec![];
    for guest in &guests.list {
        let main = if Arc::ptr_eq(&guest.grammar, host) { 0 } else { tables.add(&guest.grammar) };
        tags.extend(guest.tags.iter().map(|tag| format!("({}, {main})", string(tag))));
    }
    let Tables { expressions, labels, rules, modes, .. } = tables;
    let table = |(name, rows): (&str, Vec<String>)| {
        format!(
            "    {name}=[\n{}    ],\n",
            String::from_iter(rows.iter().flat_map(|row| ["        ", row, ",\n"]))
        )
    };
    let all = [
        ("expressions", expressions),
        ("labels", labels),
        ("rules", rules),
        ("modes", modes),
        ("guests", tags),
        ("first_lines", first_lines),
    ];
    format!("_LANGUAGE = _Language(\n{})\n", String::from_iter(all.map(table)))
}

#[derive(Default)]
struct Tables {
    expressions: Vec<String>,
    labels: Vec<String>,
    rules: Vec<String>,
    modes: Vec<String>,
    by_text: FxHashMap<String, usize>,
    by_address: FxHashMap<usize, usize>,
    /// Where the grammar that is being added starts in each table.
    first_label: usize,
    first_rule: usize,
    first_mode: usize,
}

impl Tables {
    /// Returns the index of its `main`.
    fn add(&mut self, grammar: &Grammar) -> usize {
        (self.first_label, self.first_rule, self.first_mode) =
            (self.labels.len(), self.rules.len(), self.modes.len());
        self.by_address.clear();
        // What lexing cannot reach may be private. It is left blank, so that the indices stay.
        let reach = grammar.reach(|_| true);
        let no_rule = Rule::new(RuleKind::Move, LabelId(0), Expr::seq(vec![]), 0..0);
        let labels = Vec::from_iter((0..).map(LabelId).zip(&grammar.labels).map(|(id, label)| {
            let guest = label.guest.clone().filter(|_| reach.regions.contains(&id));
            self.label(grammar, &Label { guest, ..label.clone() })
        }));
        let rules = Vec::from_iter((0..).map(RuleId).zip(&grammar.rules).map(|(id, rule)| {
            self.rule(grammar, if reach.rules.contains(&id) { rule } else { &no_rule })
        }));
        let modes = Vec::from_iter((0..).map(ModeId).zip(&grammar.modes).map(|(id, mode)| {
            self.mode(
                grammar,
                Some(mode).filter(|_| reach.modes.contains(&id)).unwrap_or(&Mode::new("")),
            )
        }));
        self.labels.extend(labels);
        self.rules.extend(rules);
        self.modes.extend(modes);
        self.first_mode
    }

    fn label(&self, grammar: &Grammar, label: &Label) -> String {
        format!(
            "({}, {})",
            colour(label),
            optional(label.guest.as_ref().map(|it| self.guest(grammar, it, label.unit)))
        )
    }

    fn rule(&mut self, grammar: &Grammar, rule: &Rule) -> String {
        let expr = (rule.kind != RuleKind::Move).then(|| self.expression(&rule.expr));
        let guards = self.guards(&rule.guards, rule.guards.ahead.as_ref());
        let actions = list(rule.actions.iter().map(|action| self.action(action)));
        let embed = rule.embed.as_ref().map(|embed| {
            let (guest, until) =
                (self.guest(grammar, &embed.guest, rule.unit), self.condition(&embed.until));
            format!("({guest}, {until}, {})", self.arguments(&embed.arguments))
        });
        format!(
            "({}, {}, {guards}, {actions}, {})",
            colour(&grammar[rule.label]),
            optional(expr),
            optional(embed)
        )
    }

    fn mode(&self, grammar: &Grammar, mode: &Mode) -> String {
        let otherwise = match &mode.otherwise {
            Otherwise::Unmatched => None,
            Otherwise::Pop => Some(self.action(&Action::Pop)),
            Otherwise::Switch(target) => Some(self.action(&Action::Switch(target.clone()))),
        };
        let rules = list(mode.rules.iter().map(|rule| self.first_rule + rule.0 as usize));
        let backdrop = optional(mode.backdrop.map(|label| colour(&grammar[label])));
        format!("({rules}, {}, {}, {backdrop})", boolean(mode.first_wins), optional(otherwise))
    }

    fn condition(&mut self, condition: &Condition) -> String {
        self.guards(&condition.guards, Some(&condition.ahead))
    }

    fn guards(&mut self, guards: &Guards, ahead: Option<&Expr>) -> String {
        let [behind, ahead] = [guards.behind.as_ref(), ahead]
            .map(|it| optional(it.map(|expr| self.expression(expr))));
        format!(
            "({}, {}, {behind}, {ahead})",
            boolean(guards.at_line_start),
            optional(guards.at_entry.map(boolean))
        )
    }

    fn action(&self, action: &Action) -> String {
        match action {
            Action::Pop => r#"("pop", None, [])"#.into(),
            Action::Push(target) => format!(r#"("push", {})"#, self.target(target)),
            Action::Switch(target) => format!(r#"("switch", {})"#, self.target(target)),
        }
    }

    fn target(&self, target: &Target) -> String {
        format!(
            "{}, {}",
            self.first_mode + target.mode.0 as usize,
            self.arguments(&target.arguments)
        )
    }

    fn guest(&self, grammar: &Grammar, guest: &Guest, unit: UnitId) -> String {
        match guest {
            Guest::Mode(target) => {
                format!("({}, {})", self.target(target), boolean(grammar[target.mode].unit != unit))
            }
            Guest::Language(tag) => {
                format!("(None, {}, True)", self.arguments(std::slice::from_ref(tag)))
            }
        }
    }

    fn arguments(&self, arguments: &[Argument]) -> String {
        list(arguments.iter().map(|argument| match argument {
            Argument::Capture(label) => {
                format!(r#"("text", {})"#, self.first_label + label.0 as usize)
            }
            Argument::Indent(label) => {
                format!(r#"("indent", {})"#, self.first_label + label.0 as usize)
            }
            Argument::Param(index) => format!(r#"("param", {index})"#),
            Argument::Literal(text) => {
                format!(r#"("literal", {})"#, string(&String::from_iter(text.chars())))
            }
        }))
    }

    /// Its index. Its parts have smaller ones.
    fn expression(&mut self, expr: &Expr) -> usize {
        if let Some(&known) = self.by_address.get(&expr.address()) {
            return known;
        }
        let parts =
            list(Vec::from_iter(expr.kind().children().iter().map(|part| self.expression(part))));
        let (kind, details) = match expr.kind() {
            ExprKind::Empty | ExprKind::Seq(_) => ("seq", String::new()),
            ExprKind::Set(set) => {
                let bounds =
                    set.ranges().iter().flat_map(|&(first, last)| [first as u32, last as u32 + 1]);
                ("set", format!(", {}", list(bounds)))
            }
            ExprKind::Alt(_) => ("alt", String::new()),
            ExprKind::Repeat { min, max, .. } => ("repeat", format!(", {min}, {}", optional(*max))),
            ExprKind::Label(label, _) => {
                ("label", format!(", {}", self.first_label + label.0 as usize))
            }
            ExprKind::And(_) => ("and", String::new()),
            ExprKind::Not(_) => ("not", String::new()),
            ExprKind::Until(_) => ("until", String::new()),
            ExprKind::Param { index, ignore_case } => {
                ("param", format!(", {index}, {}", boolean(*ignore_case)))
            }
            ExprKind::Anchor => ("anchor", String::new()),
        };
        let index = *self
            .by_text
            .entry(format!(r#"("{kind}", {parts}{details})"#))
            .or_insert_with_key(|row| {
                self.expressions.push(row.clone());
                self.expressions.len() - 1
            });
        self.by_address.insert(expr.address(), index);
        index
    }
}

/// A token type; `_BLANK` for `_`; `None` for a label that keeps the colour around it.
fn colour(label: &Label) -> String {
    match label.style {
        Some(style) => format!("Token.{}", token_types::of_style(style)),
        None if label.is_blank() => "_BLANK".into(),
        None => "None".into(),
    }
}
