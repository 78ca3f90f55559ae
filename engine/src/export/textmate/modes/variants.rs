//! The modes of the exported grammar, and what tokens do to the stack of them.
//!
//! A *variant* is a mode with values for its parameters, or the rest of a token that a line's end has
//! cut. Nothing here refers to a label or a parameter any more.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arguments::Bindings;
use crate::Style;
use crate::export::regex::{Id, Pattern, fingerprint};
use crate::export::textmate::causes::Cause;
use crate::export::textmate::tokens::{Ahead, Translator, Value};
use crate::grammar::{
    Action, Argument, Embed, Grammar, Guest, Label, ModeId, RuleId, Target, UnitId,
};
use crate::regex::{CharSet, LabelId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariantId(usize);

#[derive(Clone)]
pub enum Variant {
    Mode(ModeId, Rc<[Value]>),
    /// The rules that may still match, and the values of the mode in which their token began.
    Rest(Rc<[Tail]>, Rc<[Value]>),
}

/// What is left of a rule at the start of a line.
#[derive(Clone)]
pub struct Tail {
    pub rule: RuleId,
    pub pattern: Pattern,
    /// Whether the rule's actions are still to be run.
    pub acts: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    Push(VariantId),
    Switch(VariantId),
    Pop,
    /// Pushes the rest of the token.
    Continue(VariantId),
}

/// The colour that a label gives.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum LabelColour {
    Style(Style),
    /// The colour of the label around it.
    Outer,
    /// As for `_`: only the mode's backdrop.
    Blank,
    Unmatched,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum GuestId {
    /// `is_foreign` if it is from another file than the rule that names it.
    Variant {
        variant: VariantId,
        is_foreign: bool,
    },
    /// An index into the grammars that `language(LABEL)` can name.
    Grammar(usize),
    Unknown,
}

#[derive(Clone)]
pub struct Region {
    pub guest: GuestId,
    pub rule: RuleId,
    /// Whether the terminator has a `^`, which is not part of `before`.
    pub at_line_start: bool,
    /// Its look-behinds.
    pub before: Pattern,
    /// The terminator itself, and its look-aheads.
    pub ahead: Ahead,
    /// The characters at which it can start.
    pub first: CharSet,
}

/// What the arguments of a rule stand for, in one copy of it.
#[derive(Clone, Default, Hash)]
pub struct Environment {
    pub values: Rc<[Value]>,
    pub bindings: Bindings,
}

#[derive(Default)]
pub struct Variants {
    list: Vec<Variant>,
    ids: FxHashMap<Id, VariantId>,
    rests: usize,
}

impl LabelColour {
    pub fn of(label: &Label) -> Self {
        match label.style {
            Some(style) => Self::Style(style),
            None if label.is_blank() => Self::Blank,
            None => Self::Outer,
        }
    }

    pub fn style(self) -> Option<Style> {
        if let Self::Style(style) = self { Some(style) } else { None }
    }
}

impl Environment {
    fn value(&self, argument: &Argument) -> Value {
        let find = |list: &[(LabelId, Value)], label| {
            let bound = list.iter().find(|(own, _)| *own == label);
            bound.map_or(Value::Text("".into()), |(_, value)| value.clone())
        };
        match argument {
            Argument::Capture(label) => find(&self.bindings.texts, *label),
            Argument::Indent(label) => find(&self.bindings.columns, *label),
            Argument::Param(index) => self.values[*index as usize].clone(),
            Argument::Literal(text) => Value::Text(String::from_iter(text.chars()).into()),
        }
    }

    fn values_of(&self, arguments: &[Argument]) -> Rc<[Value]> {
        arguments.iter().map(|argument| self.value(argument)).collect()
    }
}

impl Variants {
    pub fn get(&self, id: VariantId) -> &Variant {
        &self.list[id.0]
    }

    pub fn values(&self, id: VariantId) -> &[Value] {
        let (Variant::Mode(_, values) | Variant::Rest(_, values)) = self.get(id);
        values
    }

    /// `None` for the rest of a token.
    pub fn mode(&self, id: VariantId) -> Option<ModeId> {
        if let Variant::Mode(mode, _) = self.get(id) { Some(*mode) } else { None }
    }

    /// The number of variants that are the rest of a token.
    pub fn rests(&self) -> usize {
        self.rests
    }

    fn intern(&mut self, key: Id, variant: Variant) -> VariantId {
        *self.ids.entry(key).or_insert_with(|| {
            self.rests += usize::from(matches!(variant, Variant::Rest(..)));
            self.list.push(variant);
            VariantId(self.list.len() - 1)
        })
    }

    pub fn of_mode(&mut self, mode: ModeId, values: Rc<[Value]>) -> VariantId {
        self.intern(fingerprint(&(mode, &values)), Variant::Mode(mode, values))
    }

    /// Tails that do the same are one variant, whatever rules they are from.
    pub fn of_tails(
        &mut self,
        grammar: &Grammar,
        mut tails: Vec<Tail>,
        values: &Rc<[Value]>,
    ) -> VariantId {
        let is_particular = |tail: &Tail| {
            tail.acts || grammar[tail.rule].guards.ahead.is_some() || tail.pattern.has_groups()
        };
        let key = |tail: &Tail| {
            let colour = LabelColour::of(&grammar[grammar[tail.rule].label]);
            fingerprint(&(
                &tail.pattern,
                colour,
                tail.acts,
                is_particular(tail).then_some(tail.rule),
            ))
        };
        let mut seen = FxHashSet::default();
        tails.retain(|tail| seen.insert(key(tail)));
        let values = if tails.iter().any(is_particular) { values.clone() } else { Rc::default() };
        let keys: Vec<Id> = tails.iter().map(key).collect();
        self.intern(fingerprint(&(keys, &values)), Variant::Rest(tails.into(), values))
    }

    pub fn of_target(&mut self, target: &Target, environment: &Environment) -> VariantId {
        self.of_mode(target.mode, environment.values_of(&target.arguments))
    }

    pub fn operations(&mut self, actions: &[Action], environment: &Environment) -> Vec<Operation> {
        let operation = |action: &Action| match action {
            Action::Push(target) => Operation::Push(self.of_target(target, environment)),
            Action::Switch(target) => Operation::Switch(self.of_target(target, environment)),
            Action::Pop => Operation::Pop,
        };
        actions.iter().map(operation).collect()
    }

    /// `unit` is the file that names the guest, and `tags` lists the names of each guest grammar.
    pub fn guest(
        &mut self,
        grammar: &Grammar,
        guest: &Guest,
        unit: UnitId,
        environment: &Environment,
        tags: &[Vec<String>],
    ) -> GuestId {
        let found = match guest {
            Guest::Mode(target) => {
                let is_foreign = grammar[target.mode].unit != unit;
                return GuestId::Variant {
                    variant: self.of_target(target, environment),
                    is_foreign,
                };
            }
            Guest::Language(Argument::Capture(label)) => environment
                .bindings
                .grammars
                .iter()
                .find(|(own, _)| own == label)
                .map(|(_, guest)| *guest),
            Guest::Language(argument) => match environment.value(argument) {
                Value::Text(text) => {
                    tags.iter().position(|tags| tags.contains(&text.to_lowercase()))
                }
                Value::Captured { .. } => None,
            },
        };
        found.map_or(GuestId::Unknown, GuestId::Grammar)
    }

    pub fn region(
        &mut self,
        translator: &mut Translator,
        rule: RuleId,
        environment: &Environment,
        tags: &[Vec<String>],
    ) -> Option<Region> {
        let grammar = translator.grammar.clone();
        let Embed { guest, until, arguments } = grammar[rule].embed.as_deref()?;
        let values = environment.values_of(arguments);
        let mut before = translator.behind_terminator(rule, &until.guards, &values);
        if until.guards.at_entry == Some(true) {
            before = Pattern::never();
        }
        let expr = translator.pattern(rule, &until.expr, &values);
        let (mut ahead, reads_on) = translator.before(&expr);
        if until.guards.ahead.is_some() {
            let guards = translator.ahead(rule, &until.guards, &values);
            let whole = expr.then(&Pattern::language(guards.language.clone()));
            let regex = translator.automata.ordered(&expr).then(&guards.regex).ahead();
            ahead = Ahead { regex, language: translator.automata.dfa(&whole) };
        }
        if reads_on || until.guards.at_entry.is_some() || expr.may_hold_newline() {
            translator.doubt(rule, Cause::Terminator);
        }
        if matches!(guest, Guest::Language(_)) {
            translator.doubt(rule, Cause::Guest);
        }
        let starts = ahead.language.edges(ahead.language.start).into_iter().flat_map(|(_, it)| it);
        let first = translator.automata.alphabet.set_of(&Vec::from_iter(starts));
        let guest = self.guest(&grammar, guest, grammar[rule].unit, environment, tags);
        Some(Region {
            guest,
            rule,
            at_line_start: until.guards.at_line_start,
            before,
            ahead,
            first,
        })
    }
}
