//! The text of the grammar.

mod class;
mod expression;
mod layout;
mod lets;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use self::expression::{Definition, Level, Printer, quoted};
use self::layout::{BREAK, Lines};
use super::output::{Action, Call, Item, MAIN, ModeId, Output, PARAMS, Role};
use super::regex::sets::Set;
use super::regex::{Branch, Cond, Re, Side, holds};

const PREAMBLE: &str = "\
It puts no squiggle on a document. To turn them on, remove a mode's `else skip`, which passes over
text that no rule matches, or its `unclosed ok`; or end a rule in `-> error \"MESSAGE\"`.";

/// A rule's mode, and its place among that one's items.
pub(super) type RulePlace = (ModeId, usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Statement {
    Rule(RulePlace),
    Let(Re),
}

/// A labelled group or an alternative, by the index of a child for each level of its statement's
/// expression.
pub(super) type Part = (Statement, Vec<usize>);

/// The text, and what is where in it.
pub(super) struct Printed {
    pub text: String,
    /// By their starts.
    pub rules: FxHashMap<usize, RulePlace>,
    pub parts: FxHashMap<Range<usize>, Part>,
    pub lets: FxHashSet<Re>,
}

/// The modes, with places that count from the first.
#[derive(Default)]
struct Body {
    lines: Lines,
    rules: Vec<(usize, RulePlace)>,
    parts: Vec<(Range<usize>, Part)>,
}

pub(super) fn print(output: &mut Output) -> Printed {
    let order = Vec::from_iter(output.used_modes().into_iter().map(|(mode, _)| mode));
    let Output { arena, labels, header, modes, .. } = output;
    let lets = lets::choose(arena, modes, &order);
    let mut printer = Printer::new(arena, labels, modes, &lets);

    let mut body = Body::default();
    for &mode in order.iter().filter(|&&mode| modes[mode].role != Role::Language) {
        printer.mode(mode, &mut body);
    }
    let mut definitions =
        Vec::from_iter(lets.iter().map(|(re, name)| printer.definition(*re, name)));
    // A `let` inside a list of words is spelled out with them.
    printer.keep_used(&mut definitions);
    let first_line = header.first_line.map(|re| match printer.arena.holds(re, holds::BREAK) {
        true => format!("firstline before {}", printer.guard(re, Side::Ahead)),
        false => format!("firstline {}", printer.expression(re, Level::Either)),
    });

    let mut text = Lines::default();
    text.comment(&format!(
        "Imported from the TextMate grammar {}, whose licence it keeps.",
        header.file
    ));
    text.comment(PREAMBLE);
    text.gap();
    header.comments.iter().for_each(|comment| text.comment(comment));
    text.gap();
    text.line(&format!("language {}", header.languages.join(" ")));
    for globs in header.globs.chunks(8) {
        text.line(&format!(
            "files {}",
            Vec::from_iter(globs.iter().map(|it| quoted(it))).join(" ")
        ));
    }
    first_line.iter().for_each(|line| text.line(line));
    let used = order.iter().map(|&mode| &modes[mode]).filter(|mode| mode.role == Role::Language);
    BTreeSet::from_iter(used.map(|mode| &mode.name))
        .iter()
        .for_each(|name| text.line(&format!("use {name}")));
    text.gap();
    let paints =
        printer.used_labels.iter().filter_map(|&label| labels.list[label as usize].paint.clone());
    BTreeMap::from_iter(paints)
        .iter()
        .for_each(|(label, style)| text.line(&format!("paint {label} as {style}")));
    text.gap();
    printer.shorthands().for_each(|line| text.line(line));
    let mut parts = FxHashMap::default();
    for Definition { re, name, text: expression, parts: paths, .. } in definitions {
        let ranges =
            text.line_with_parts(&format!("let {name} = {}", layout::breakable(expression)));
        parts.extend(ranges.into_iter().zip(paths.into_iter().map(|it| (Statement::Let(re), it))));
    }
    text.gap();
    let start = text.offset();
    parts.extend(body.parts.into_iter().map(|(it, part)| (start + it.start..start + it.end, part)));
    Printed {
        text: text.finish() + &body.lines.finish(),
        rules: body.rules.into_iter().map(|(offset, place)| (start + offset, place)).collect(),
        parts,
        lets: lets.iter().map(|&(re, _)| re).collect(),
    }
}

impl Printer<'_> {
    fn mode(&mut self, id: ModeId, body: &mut Body) {
        let (mode, out) = (&self.modes[id], &mut body.lines);
        out.gap();
        if id != MAIN {
            mode.comments.iter().for_each(|comment| out.comment(comment));
            let backdrop =
                mode.backdrop.map(|label| format!(" as {}", self.label(label))).unwrap_or_default();
            out.open(&format!(
                "mode {}{backdrop}",
                self.call(&Call { mode: id, passes: vec![true; mode.params] })
            ));
        }
        if mode.role == Role::Entered {
            out.line("first wins");
        }
        for (at, item) in mode.items.iter().enumerate() {
            match item {
                Item::Comment(comment) => out.comment(comment),
                Item::Include(other) => out.line(&format!("include {}", self.modes[*other].name)),
                Item::Rule { label, branch, actions, .. } => {
                    body.rules.push((out.offset(), (id, at)));
                    let ranges = out.line_with_parts(&self.rule(*label, *branch, actions));
                    let parts = self.parts.drain(..).map(|path| (Statement::Rule((id, at)), path));
                    body.parts.extend(ranges.into_iter().zip(parts));
                }
            }
        }
        match mode.role {
            Role::Entered => {
                if id != MAIN {
                    out.line("unclosed ok");
                }
                out.line("else skip");
            }
            Role::Gated => out.line("else pop"),
            _ => {}
        }
        if id != MAIN {
            out.close();
        }
    }

    fn rule(&mut self, label: Option<u32>, branch: Branch, actions: &[Action]) -> String {
        let mut text = match label {
            _ if branch.body == Re::EMPTY => "on".to_owned(),
            Some(label) => format!("{} =", self.label(label)),
            None => "_ =".to_owned(),
        };
        text += &self.branch(branch);
        for (at, action) in actions.iter().enumerate() {
            text += &if at == 0 { format!("{BREAK}-> ") } else { ", ".to_owned() };
            text += &match action {
                Action::Pop => "pop".to_owned(),
                Action::Push(call) => format!("push {}", self.call(call)),
                Action::Switch(call) => format!("switch {}", self.call(call)),
                Action::Embed(call, until) => {
                    let until = self.branch(*until);
                    format!(
                        "embed {} until{}",
                        self.call(call),
                        if until.is_empty() { " \"\"" } else { &until }
                    )
                }
            };
        }
        text
    }

    fn call(&self, Call { mode, passes }: &Call) -> String {
        let arguments =
            passes.iter().zip(PARAMS).map(|(&passes, name)| if passes { name } else { "\"\"" });
        match &self.modes[*mode].name {
            name if passes.is_empty() => name.clone(),
            name => format!("{name}({})", Vec::from_iter(arguments).join(", ")),
        }
    }

    /// With a space before each part.
    fn branch(&mut self, Branch { behind, body, ahead, .. }: Branch) -> String {
        let is_at_edge = |cond| self.arena.condition(cond).next == Set::BREAK;
        let starts_text = self.arena.condition(behind).at_start == Some(true);
        let (starts_line, ends_line) = (is_at_edge(behind) && !starts_text, is_at_edge(ahead));
        let mut parts = Vec::from_iter(starts_line.then(|| "^".to_owned()));
        // Guards apply to all alternatives, which parentheses show. A line breaks only inside those.
        let least =
            if (behind, ahead) == (Cond::TRUE, Cond::TRUE) { Level::Either } else { Level::Both };
        let text = (body != Re::EMPTY).then(|| self.with_parts(|it| it.expression(body, least)));
        parts.extend(text.map(layout::breakable));
        parts.extend(ends_line.then(|| "$".to_owned()));
        self.guards(behind, Side::Behind, &mut parts);
        self.guards(ahead, Side::Ahead, &mut parts);
        parts.iter().flat_map(|part| [" ", part]).collect()
    }

    fn guards(&mut self, cond: Cond, side: Side, parts: &mut Vec<String>) {
        let condition = self.arena.condition(cond).clone();
        let not = |negated| if negated { "not " } else { "" };
        let word = if side == Side::Ahead { "before" } else { "after" };
        parts.extend(condition.at_entry.map(|wanted| format!("{}at entry", not(!wanted))));
        parts.extend(condition.at_start.map(|wanted| format!("{}after any", not(wanted))));
        let (mut wanted, mut unwanted) = (Vec::new(), Vec::new());
        match condition.next {
            Set::ALL | Set::BREAK => {}
            next if self.arena.sets.has_break(next) => {
                let others = self.arena.sets.not(next);
                unwanted.push(self.arena.set(others));
            }
            next => wanted.push(self.arena.set(next)),
        }
        for guard in condition.guards {
            if guard.negated { unwanted.push(guard.re) } else { wanted.push(guard.re) }
        }
        parts.extend(
            wanted
                .into_iter()
                .map(|re| format!("{word} {}", layout::breakable(self.guard(re, side)))),
        );
        let unwanted = Vec::from_iter(unwanted.into_iter().map(|re| self.guard(re, side)));
        parts.extend((!unwanted.is_empty()).then(|| {
            format!("not {word} {}", layout::breakable(unwanted.join(&format!("{BREAK}| "))))
        }));
    }
}
