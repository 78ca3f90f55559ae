//! Rules as modes. An entry of the repository is a mode that is included, and what lies between a
//! `begin` and its end is a mode that is pushed.

mod captures;
mod guests;
mod line_breaks;
mod lines;
mod names;
mod regions;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use self::names::Names;
use self::regions::Entrance;
use super::contexts::{Context, Parsed, Regexes, contexts};
use super::header::{Header, comments};
use super::injections::INJECTIONS;
use super::output::{Action, Call, Item, MAIN, Mode, ModeId, Output, Role};
use super::regex::{
    Anchor, Answer, Arena, Branch, Cond, EdgeTests, Mark, Node, Re, Regex, Spot, Unreadable,
};
use super::rules::{Graph, Kind, Pattern, ROOT, RuleId, Target};
use super::scopes::Labels;
use super::{Fault, invalid, over_limit};
use crate::grammar::{quote, warning};

/// What a mode is made from. Each is made once.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Purpose {
    Main,
    /// A rule that is included by name, in a mode where `\G` holds at the anchor.
    Entry(RuleId, Anchor),
    /// The inside of a region.
    Inside(RuleId, Entrance),
    /// The `patterns` of a capture, with the label of the text around them.
    Capture(RuleId, Option<u32>),
    Language(String),
}

struct Translator<'a> {
    graph: &'a Graph,
    regexes: &'a Regexes,
    contexts: &'a [Context],
    /// Why a rule's regex could not be read.
    unreadable: FxHashMap<(RuleId, usize), String>,
    out: Output,
    names: Names,
    modes: FxHashMap<Purpose, ModeId>,
    /// Modes that have no items yet.
    due: Vec<(ModeId, Purpose)>,
    /// Where `\G` holds in the mode that is being filled.
    anchor: Anchor,
    /// The regions that a move or a `push` enters, where an `embed` might have.
    pushed: FxHashSet<RuleId>,
    warned: FxHashSet<(usize, usize, String)>,
    /// For each mode that lexes a capture, where its rules can go wrong at the capture's edges.
    edge_tests: FxHashMap<ModeId, EdgeTests>,
    /// The rule, the move and the mode of the current regex's last gate.
    last_gate: Option<(RuleId, Branch, ModeId)>,
}

pub(super) fn translate(graph: &Graph, work_limit: usize) -> Result<Output, Fault> {
    let (mut arena, mut unreadable) = (Arena::new(work_limit), FxHashMap::default());
    let regexes = parse_all(graph, &mut arena, &mut unreadable)?;
    let contexts = contexts(graph, &regexes, &mut arena);
    let out = Output {
        arena,
        labels: Labels::default(),
        header: Header::new(&graph.sources[0]),
        modes: vec![],
        reshaped: FxHashSet::default(),
        warnings: vec![],
    };
    let mut translator = Translator {
        graph,
        regexes: &regexes,
        contexts: &contexts,
        unreadable,
        out,
        names: Names::new(graph),
        modes: FxHashMap::default(),
        due: vec![],
        anchor: Anchor::Nowhere,
        pushed: FxHashSet::default(),
        warned: FxHashSet::default(),
        edge_tests: FxHashMap::default(),
        last_gate: None,
    };
    translator.injection_selector();
    translator.first_line();
    translator.mode(Purpose::Main);
    while let Some((mode, purpose)) = translator.due.pop() {
        translator.fill(mode, purpose);
        if translator.out.arena.is_exhausted() {
            let (source, at) = translator.out.modes[mode].origin;
            return Err(too_much_work(source, at..at));
        }
    }
    let mut out = translator.out;
    out.warnings.sort_by_key(|(source, warning)| (*source, warning.range.start));
    Ok(out)
}

fn too_much_work(source: usize, place: Range<usize>) -> Fault {
    let place = if source == 0 { place } else { 0..0 };
    over_limit(place, "the grammar's regexes pass the limit on work here")
}

fn parse_all(
    graph: &Graph,
    arena: &mut Arena,
    unreadable: &mut FxHashMap<(RuleId, usize), String>,
) -> Result<Regexes, Fault> {
    let mut all = Regexes::new();
    for (id, rule) in graph.rules.iter().enumerate() {
        let mut both = [None, None];
        for (which, key) in rule.regex_keys().iter().enumerate() {
            let Some((source, entry)) = rule.map.text(key).zip(rule.map.entry(key)) else {
                continue;
            };
            let parsed = Regex::parse(source, which == 1).and_then(|regex| {
                let begin = both[0].as_ref().filter(|_| which == 1).map(|it: &Parsed| &it.regex);
                let references =
                    begin.map(|begin| captures::references(arena, rule, begin, &regex).0);
                let re = arena.expression(&regex, 0, &[], &references.unwrap_or_default())?;
                Ok(Parsed { regex, re })
            });
            let cause = match parsed {
                _ if arena.is_exhausted() => {
                    return Err(too_much_work(rule.source, entry.place.clone()));
                }
                // vscode-textmate takes an empty `end` for none.
                Ok(parsed) => {
                    both[which] = Some(parsed).filter(|_| which == 0 || !source.is_empty());
                    continue;
                }
                Err(Unreadable::Broken(cause)) if rule.source == 0 => {
                    return Err(invalid(
                        entry.place.clone(),
                        format!("this `{key}` is no regex: {cause}"),
                    ));
                }
                Err(Unreadable::Broken(cause)) => format!("a regex in which {cause}"),
                Err(Unreadable::Unsupported(what)) => what,
            };
            unreadable.insert((id, which), cause);
        }
        all.push(both);
    }
    arena.take_notes();
    Ok(all)
}

impl Translator<'_> {
    fn injection_selector(&mut self) {
        let Some(entry) = self.graph.sources[0].root.entry("injectionSelector") else { return };
        let message = "this grammar injects itself into others, but the result only stands alone";
        let comment = self.warn(0, entry.place.clone(), message);
        self.out.header.comments.push(comment);
    }

    fn first_line(&mut self) {
        let root = &self.graph.sources[0].root;
        let Some((source, entry)) = root.text("firstLineMatch").zip(root.entry("firstLineMatch"))
        else {
            return;
        };
        let arena = &mut self.out.arena;
        let re = Regex::parse(source, false)
            .and_then(|it| arena.expression(&it, 0, &[], &<_>::default()));
        let language = re.ok().and_then(|re| arena.line_that_holds(re).ok());
        let mut messages = Vec::from_iter(arena.take_notes().into_iter().map(|it| it.message()));
        messages.extend(
            language.is_none().then_some("`firstLineMatch` cannot be translated, and is left out"),
        );
        for message in messages {
            let comment = self.warn(0, entry.place.clone(), message);
            self.out.header.comments.push(comment);
        }
        self.out.header.first_line = language.filter(|&it| it != Re::EMPTY && it != Re::NOTHING);
    }

    /// Returns the comment that says the same in the grammar.
    fn warn(&mut self, source: usize, place: Range<usize>, message: &str) -> String {
        if self.warned.insert((source, place.start, message.to_owned())) {
            self.out.warnings.push((source, warning("inexact-import", place, message)));
        }
        format!("inexact: {message}")
    }

    /// About the entry `key` of a rule.
    fn warn_at(&mut self, id: RuleId, key: &str, message: &str, items: &mut Vec<Item>) {
        let rule = &self.graph.rules[id];
        let place = rule.map.entry(key).map_or(rule.place(), |entry| entry.place.clone());
        items.push(Item::Comment(self.warn(rule.source, place, message)));
    }

    fn mode(&mut self, purpose: Purpose) -> ModeId {
        if let Some(&known) = self.modes.get(&purpose) {
            return known;
        }
        let (role, rule) = match purpose {
            Purpose::Main => (Role::Entered, ROOT),
            Purpose::Entry(rule, _) => (Role::List, rule),
            Purpose::Inside(rule, _) | Purpose::Capture(rule, _) => (Role::Entered, rule),
            Purpose::Language(_) => (Role::Language, ROOT),
        };
        let name = self.names.of(self.graph, &purpose);
        let id = self.add_mode(name, role, rule);
        self.out.modes[id].is_named =
            matches!(purpose, Purpose::Entry(..)) && self.graph.rules[rule].source == 0;
        self.modes.insert(purpose.clone(), id);
        self.due.push((id, purpose));
        id
    }

    /// The mode that is included for a named rule where `\G` holds at `anchor`.
    fn entry(&mut self, id: RuleId, anchor: Anchor) -> ModeId {
        let context = &self.contexts[id];
        let anchor = if context.is_anchored { anchor } else { Anchor::Entry };
        let is_main = id == ROOT && !context.is_anchored && !context.lists_begins_after_break;
        self.mode(if is_main { Purpose::Main } else { Purpose::Entry(id, anchor) })
    }

    fn add_mode(&mut self, name: String, role: Role, rule: RuleId) -> ModeId {
        let rule = &self.graph.rules[rule];
        let origin = (rule.source, rule.place().start);
        self.out.modes.push(Mode { name, role, origin, ..Mode::default() });
        self.out.modes.len() - 1
    }

    fn fill(&mut self, mode: ModeId, purpose: Purpose) {
        let mut items = Vec::new();
        self.anchor = Anchor::Nowhere;
        match purpose {
            Purpose::Main => {
                for (at, (selector, place, _)) in self.graph.injections.iter().enumerate() {
                    let effect = match at < INJECTIONS {
                        true => "applies by the shortest way to each mode".to_owned(),
                        false => format!("is left out, since only {INJECTIONS} are used"),
                    };
                    let message = format!("the injection {} {effect}", quote(selector));
                    items.push(Item::Comment(self.warn(0, place.clone(), &message)));
                }
                self.list(ROOT, &self.graph.rules[ROOT].patterns, &mut items);
                self.begins_after_break(ROOT, &mut items);
                self.rest_in_language(ROOT, &mut items);
                debug_assert_eq!(mode, MAIN);
            }
            Purpose::Entry(id, anchor) => {
                self.anchor = anchor;
                if id != ROOT {
                    self.out.modes[mode].comments = comments(&self.graph.rules[id].map);
                }
                self.rule(id, &mut items);
            }
            Purpose::Inside(id, entrance) => self.inside(id, entrance, mode, &mut items),
            Purpose::Capture(id, backdrop) => {
                self.out.modes[mode].backdrop = backdrop;
                self.rule(id, &mut items);
                self.rest_in_language(id, &mut items);
            }
            Purpose::Language(_) => {}
        }
        self.out.modes[mode].items = items;
    }

    /// `patterns` are those of the rule `owner`.
    fn list(&mut self, owner: RuleId, patterns: &[Pattern], items: &mut Vec<Item>) {
        let rule = &self.graph.rules[owner];
        for Pattern { target, include, inexact } in patterns {
            if let Some(map) = include {
                let own = (!std::sync::Arc::ptr_eq(map, &rule.map)).then(|| comments(map));
                items.extend(own.into_iter().flatten().map(Item::Comment));
                let place = map.entry("include").map_or(0..0, |entry| entry.place.clone());
                items.extend(
                    inexact
                        .iter()
                        .map(|it| Item::Comment(self.warn(rule.source, place.clone(), it))),
                );
            }
            match *target {
                Target::Rule(id) if self.graph.rules[id].is_named => {
                    items.push(Item::Include(self.entry(id, self.anchor)));
                }
                Target::Rule(id) => {
                    items
                        .extend(comments(&self.graph.rules[id].map).into_iter().map(Item::Comment));
                    self.rule(id, items);
                }
                _ => {}
            }
        }
    }

    fn rule(&mut self, id: RuleId, items: &mut Vec<Item>) {
        let rule = &self.graph.rules[id];
        for (which, key) in rule.regex_keys().iter().enumerate() {
            if let Some(what) = self.unreadable.get(&(id, which)) {
                let message = format!("a rule is left out, since derilex cannot translate {what}");
                return self.warn_at(id, key, &message, items);
            }
        }
        self.warn_of_computed_scopes(id, items);
        match rule.kind {
            _ if rule.kind == Kind::List || rule.is_dropped || self.is_wrapper(id) => {
                self.list(id, &rule.patterns, items)
            }
            Kind::Match => self.single_match(id, items),
            _ => self.begin(id, items),
        }
    }

    fn single_match(&mut self, id: RuleId, items: &mut Vec<Item>) {
        let Some(parsed) = &self.regexes[id][0] else { return };
        let name = self.graph.rules[id].map.text("name");
        let label = self.label(id, name, self.contexts[id].colours);
        let branches = self.branches(id, 0, label, items);
        let re = self.anchored(id, 0, parsed.re);
        let mut empty = self.out.arena.empty_matches(re);
        let is_empty_in_line = !empty.is_empty();
        let last_token = branches.iter().rposition(|branch| branch.body != Re::EMPTY);
        for &branch in &branches[..last_token.map_or(0, |at| at + 1)] {
            if branch.body != Re::EMPTY {
                self.add_rule(id, 0, (label, branch, vec![]), items);
            } else if let Some(at) = empty.iter().position(|&it| it == branch) {
                self.empty_match(id, &[empty.remove(at)], items);
            }
        }
        self.empty_match(id, &empty, items);
        let is_empty_after_break = self.out.arena.matches_at(re, Spot::AfterBreak) != Answer::No;
        if is_empty_after_break && !is_empty_in_line && self.contexts[id].is_in_region {
            let message =
                "where this matches the empty string after a line break, the region stays open";
            self.warn_at(id, "match", message, items);
        }
    }

    /// A rule's first regex, or its `end`, for the mode that is being filled.
    fn anchored(&mut self, id: RuleId, which: usize, re: Re) -> Re {
        let Some(parsed) = &self.regexes[id][which] else { return re };
        let is_while = which == 1 && self.graph.rules[id].kind == Kind::Lines;
        match !is_while && self.out.arena.tells_anchor_from_line_start(parsed.re) {
            true => self.out.arena.with_anchor(re, self.anchor),
            false => re,
        }
    }

    /// vscode-textmate takes a `match` of the empty string for a loop, and breaks out of it.
    fn empty_match(&mut self, id: RuleId, moves: &[Branch], items: &mut Vec<Item>) {
        let branches = self.out.arena.branches_of_rest_of_line(moves).unwrap_or_default();
        if branches.is_empty() {
            return;
        }
        let Context { is_in_region, is_in_capture, .. } = self.contexts[id];
        if is_in_region || is_in_capture {
            let message = "where this matches the empty string, TextMate leaves the region and \
                           skips the line, which here keeps the region's colour";
            self.warn_at(id, "match", message, items);
        } else {
            let comment = "Where that matches the empty string, TextMate skips the line.";
            items.push(Item::Comment(comment.into()));
        }
        for branch in branches {
            let actions = Vec::from_iter(is_in_region.then_some(Action::Pop));
            self.add_rule(id, 0, (None, branch, actions), items);
        }
    }

    /// Adds a rule or a move for the rule `id` to a mode with so many `params`.
    fn add_rule(
        &mut self,
        id: RuleId,
        params: usize,
        rule: (Option<u32>, Branch, Vec<Action>),
        items: &mut Vec<Item>,
    ) {
        let (mut label, mut branch, mut actions) = rule;
        while let Node::Mark(Mark::Label(whole), body) = self.out.arena.node(branch.body)
            && !self.is_passed(whole)
        {
            (label, branch.body) = (Some(whole), body);
        }
        if branch.gate == Cond::TRUE {
            return items.push(Item::Rule { origin: id, label, branch, actions });
        }
        let gate = Branch { behind: branch.behind, ahead: branch.gate, ..Branch::plain(Re::EMPTY) };
        let mode = match self.last_gate {
            Some((rule, known, mode)) if (rule, known) == (id, gate) => mode,
            _ => {
                let name = self.names.of_gate(self.graph, id);
                let mode = self.add_mode(name, Role::Gated, id);
                let enter = vec![Action::Push(Call { mode, passes: vec![true; params] })];
                items.push(Item::Rule { origin: id, label: None, branch: gate, actions: enter });
                self.last_gate = Some((id, gate, mode));
                mode
            }
        };
        match actions.first().cloned() {
            Some(Action::Push(call)) => actions[0] = Action::Switch(call),
            _ => actions.insert(0, Action::Pop),
        }
        let branch = Branch { ahead: branch.ahead, ..Branch::plain(branch.body) };
        self.out.modes[mode].params = params;
        self.out.modes[mode].items.push(Item::Rule { origin: id, label, branch, actions });
    }
}
