//! The text of the grammar.

mod class;
mod expression;
mod layout;
mod lets;

use std::collections::{BTreeMap, BTreeSet};

use self::expression::{Level, Printer, quoted};
use self::layout::{BREAK, Lines};
use super::output::{Action, Call, Item, MAIN, Mode, ModeId, Output, PARAMS, Role};
use super::regex::sets::Set;
use super::regex::{Arena, Branch, Cond, Mark, Node, Re, Side, holds};

const PREAMBLE: &str = "\
It puts no squiggle on a document. To turn them on, remove a mode's `else skip`, which passes over
text that no rule matches, or its `unclosed ok`; or end a rule in `-> error \"MESSAGE\"`.";

pub(super) struct Printed {
    pub text: String,
    /// By the offset of each rule, its mode and its place among that one's items.
    pub rules: BTreeMap<usize, (ModeId, usize)>,
}

pub(super) fn print(output: &mut Output) -> Printed {
    remove_empty_includes(&mut output.modes);
    let Output { arena, labels, header, modes, .. } = output;
    let order = used_modes(arena, modes);
    let lets = lets::choose(arena, modes, &order);
    let mut printer = Printer::new(arena, labels, modes, &lets);

    let (mut body, mut rules) = (Lines::default(), Vec::new());
    for &mode in order.iter().filter(|&&mode| modes[mode].role != Role::Language) {
        printer.mode(mode, &mut body, &mut rules);
    }
    let mut definitions =
        Vec::from_iter(lets.iter().map(|(re, name)| (name, printer.definition(*re))));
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
    first_line.inspect(|line| text.line(line));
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
    definitions.iter().for_each(|(name, (expression, _))| {
        text.line(&format!("let {name} = {}", layout::breakable(expression.clone())))
    });
    text.gap();
    let rules = rules.into_iter().map(|(offset, place)| (text.offset() + offset, place)).collect();
    Printed { text: text.finish() + &body.finish(), rules }
}

/// A mode with only comments is not worth a block, so they go where it is first included.
fn remove_empty_includes(modes: &mut [Mode]) {
    let is_empty = Vec::from_iter(modes.iter().map(|mode| {
        mode.role == Role::List && mode.items.iter().all(|item| matches!(item, Item::Comment(_)))
    }));
    for mode in (0..modes.len()).filter(|&mode| !is_empty[mode]) {
        for item in std::mem::take(&mut modes[mode].items) {
            let items = match item {
                Item::Include(other) if is_empty[other] => std::mem::take(&mut modes[other].items),
                item => vec![item],
            };
            modes[mode].items.extend(items);
        }
    }
}

/// The expressions of a rule, with those of its guards.
fn expressions(arena: &Arena, item: &Item) -> Vec<Re> {
    let Item::Rule { branch, actions, .. } = item else { return vec![] };
    let terminators = actions
        .iter()
        .filter_map(|it| if let Action::Embed(_, until) = it { Some(until) } else { None });
    let conditions = terminators.chain([branch]).flat_map(|branch| [branch.behind, branch.ahead]);
    conditions
        .flat_map(|cond| &arena.condition(cond).guards)
        .map(|guard| guard.re)
        .chain([branch.body])
        .collect()
}

/// Those that `main` leads to, in the order of the original.
fn used_modes(arena: &Arena, modes: &[Mode]) -> Vec<ModeId> {
    let (mut is_used, mut due, mut seen) = (vec![false; modes.len()], vec![MAIN], BTreeSet::new());
    while let Some(mode) = due.pop() {
        if std::mem::replace(&mut is_used[mode], true) {
            continue;
        }
        for item in &modes[mode].items {
            match item {
                Item::Include(other) => due.push(*other),
                Item::Rule { actions, .. } => {
                    due.extend(actions.iter().filter_map(Action::call).map(|it| it.mode))
                }
                Item::Comment(_) => {}
            }
            let mut parts = expressions(arena, item);
            while let Some(re) = parts.pop() {
                if arena.holds(re, holds::MARK) && seen.insert(re) {
                    let node = arena.node(re);
                    due.extend(if let Node::Mark(Mark::Guest(guest), _) = node {
                        Some(guest as usize)
                    } else {
                        None
                    });
                    parts.extend(node.children());
                }
            }
        }
    }
    let mut order = Vec::from_iter((0..modes.len()).filter(|&mode| is_used[mode]));
    order.sort_by_key(|&mode| (mode != MAIN, modes[mode].origin));
    order
}

impl Printer<'_> {
    fn mode(&mut self, id: ModeId, out: &mut Lines, rules: &mut Vec<(usize, (ModeId, usize))>) {
        let mode = &self.modes[id];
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
                    rules.push((out.offset(), (id, at)));
                    out.line(&self.rule(*label, *branch, actions));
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
            // The rule has no token if its parameter is empty.
            Role::Gated if mode.params > 0 => out.line("else pop"),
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
        parts.extend((body != Re::EMPTY).then(|| layout::breakable(self.expression(body, least))));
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
