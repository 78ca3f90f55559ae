//! Expressions as their author would write them: words in quotes, and classes between slashes.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::class::class;
use super::layout::{BREAK, CLOSE, OPEN, PART_END, PART_START, is_visible};
use crate::import::output::{Mode, PARAMS};
use crate::import::regex::sets::Set;
use crate::import::regex::{Arena, Mark, Node, Re, Side, holds};
use crate::import::scopes::Labels;

/// Words that a tree of prefixes is spelled out into.
const WORDS: usize = 3000;
/// Nodes in one `/regex/`, which cannot be broken over lines.
const REGEX_SIZE: u32 = 40;

/// From loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Either,
    Both,
    Sequence,
    Repetition,
    Atom,
}

pub struct Printer<'a> {
    pub arena: &'a mut Arena,
    pub modes: &'a [Mode],
    labels: &'a Labels,
    lets: FxHashMap<Re, &'a str>,
    classes: FxHashMap<Set, String>,
    space: Set,
    /// What a line break in a set stands for.
    anchor: &'static str,
    pub used_labels: BTreeSet<u32>,
    used_names: BTreeSet<&'a str>,
    /// The way from the statement's expression to the one that is being printed, while parts are
    /// listed.
    path: Option<Vec<usize>>,
    /// The ways to the labelled groups and alternatives that have been printed.
    pub parts: Vec<Vec<usize>>,
}

/// A `let`.
pub struct Definition<'a> {
    pub re: Re,
    pub name: &'a str,
    pub text: String,
    pub parts: Vec<Vec<usize>>,
    uses: BTreeSet<&'a str>,
}

/// A set that a literal can hold.
#[derive(Clone, Copy)]
struct Letter {
    c: char,
    /// `None` if it has no case.
    ignores_case: Option<bool>,
}

impl<'a> Printer<'a> {
    pub fn new(
        arena: &'a mut Arena,
        labels: &'a Labels,
        modes: &'a [Mode],
        lets: &'a [(Re, String)],
    ) -> Self {
        let (space, lets) =
            (arena.sets.space(), lets.iter().map(|(re, name)| (*re, &**name)).collect());
        Self {
            arena,
            modes,
            labels,
            lets,
            classes: FxHashMap::default(),
            space,
            anchor: "$",
            used_labels: BTreeSet::new(),
            used_names: BTreeSet::new(),
            path: None,
            parts: vec![],
        }
    }

    /// Lists the parts of what `print` prints, and marks them in the text.
    pub fn with_parts(&mut self, print: impl FnOnce(&mut Self) -> String) -> String {
        self.path = Some(vec![]);
        let text = print(self);
        self.path = None;
        text
    }

    fn child(&mut self, index: usize, print: impl FnOnce(&mut Self) -> String) -> String {
        self.path.iter_mut().for_each(|path| path.push(index));
        let text = print(self);
        self.path.iter_mut().for_each(|path| _ = path.pop());
        text
    }

    fn part(&mut self, print: impl FnOnce(&mut Self) -> String) -> String {
        let Some(path) = &self.path else { return print(self) };
        self.parts.push(path.clone());
        format!("{PART_START}{}{PART_END}", print(self))
    }

    fn alternatives(
        &mut self,
        items: &[Re],
        print: fn(&mut Self, Re, Level) -> String,
    ) -> Vec<String> {
        let one = |(at, &item)| self.child(at, |it| it.part(|it| print(it, item, Level::Either)));
        items.iter().enumerate().map(one).collect()
    }

    pub fn label(&mut self, label: u32) -> &'a str {
        self.used_labels.insert(label);
        &self.labels.list[label as usize].name
    }

    fn name(&mut self, name: &'a str) -> (String, Level) {
        self.used_names.insert(name);
        (name.to_owned(), Level::Atom)
    }

    /// The `let` lines for the names that are not the original's.
    pub fn shorthands(&self) -> impl Iterator<Item = &str> {
        let all = [("space", r"let space = /[^\S\r\n]/"), ("newline", r"let newline = /\r\n?|\n/")];
        all.into_iter().filter(|(name, _)| self.used_names.contains(name)).map(|(_, line)| line)
    }

    pub fn definition(&mut self, re: Re, name: &'a str) -> Definition<'a> {
        let outer = std::mem::take(&mut self.used_names);
        let text = self.with_parts(|it| it.unnamed(re).0);
        let uses = std::mem::replace(&mut self.used_names, outer);
        Definition { re, name, text, parts: std::mem::take(&mut self.parts), uses }
    }

    /// Keeps those that the rules lead to.
    pub fn keep_used(&mut self, definitions: &mut Vec<Definition<'a>>) {
        let uses = FxHashMap::from_iter(definitions.iter().map(|it| (it.name, &it.uses)));
        let mut due = Vec::from_iter(self.used_names.iter().copied());
        while let Some(name) = due.pop() {
            due.extend(
                uses.get(name)
                    .into_iter()
                    .copied()
                    .flatten()
                    .filter(|it| self.used_names.insert(it)),
            );
        }
        definitions.retain(|it| self.used_names.contains(it.name));
    }

    pub fn guard(&mut self, re: Re, side: Side) -> String {
        self.anchor = if side == Side::Ahead { "$" } else { "^" };
        self.expression(re, Level::Either)
    }

    pub fn expression(&mut self, re: Re, least: Level) -> String {
        let (text, level) = match self.lets.get(&re) {
            Some(name) => self.name(name),
            None => self.unnamed(re),
        };
        if level < least { format!("{OPEN}{text}{CLOSE}") } else { text }
    }

    fn unnamed(&mut self, re: Re) -> (String, Level) {
        if let Some(words) = self.words(re) {
            let level = if words.len() == 1 { Level::Atom } else { Level::Either };
            return (words.join(&format!("{BREAK}| ")), level);
        }
        match self.arena.node(re) {
            Node::Seq(items) => self.sequence(&items),
            Node::Repeat { body, min, max } if self.arena.as_set(body) == Some(Set::ALL) => {
                (format!("any{}", count(min, max)), Level::Repetition)
            }
            Node::Repeat { body, min, max } if !self.is_regex(re) || self.words(body).is_some() => {
                let body = self.child(0, |it| it.expression(body, Level::Atom));
                (body + &count(min, max), Level::Repetition)
            }
            _ if self.is_regex(re) => (format!("/{}/", self.regex(re, Level::Either)), Level::Atom),
            Node::Set(set) => self.set(set),
            Node::Alt(items) => {
                let parts = self.alternatives(&items, Self::expression);
                (parts.join(&format!("{BREAK}| ")), Level::Either)
            }
            Node::Mark(mark, body) => {
                let head = match mark {
                    Mark::Label(label) => self.label(label).to_owned(),
                    Mark::Guest(mode) => format!("in {}", self.modes[mode as usize].name),
                };
                let group = self.part(|it| {
                    let body = it.child(0, |it| it.expression(body, Level::Either));
                    format!("{OPEN}{head}: {body}{CLOSE}")
                });
                (group, Level::Atom)
            }
            node @ (Node::Minus(a, b) | Node::And(a, b)) => {
                let operator = if matches!(node, Node::Minus(..)) { '-' } else { '&' };
                let a = self.child(0, |it| it.expression(a, Level::Both));
                let b = self.child(1, |it| it.expression(b, Level::Sequence));
                (format!("{a}{BREAK}{operator} {b}"), Level::Both)
            }
            Node::Param(parameter, _) => {
                let name = PARAMS[usize::from(parameter.index)];
                (
                    if parameter.ignores_case { format!("({name})i") } else { name.into() },
                    Level::Atom,
                )
            }
            Node::Newline => self.name("newline"),
            Node::Empty => ("\"\"".to_owned(), Level::Atom),
            node => {
                debug_assert_eq!(node, Node::Nothing, "assertions have become guards");
                ("~any*".to_owned(), Level::Sequence)
            }
        }
    }

    /// One that is no regex: white space, or one with the edge of the line.
    fn set(&mut self, set: Set) -> (String, Level) {
        let in_line = self.arena.sets.minus(set, Set::BREAK);
        match in_line {
            Set::NONE => (self.anchor.to_owned(), Level::Atom),
            _ if in_line == set => self.name("space"),
            _ => {
                let in_line = self.arena.set(in_line);
                (
                    format!("{} | {}", self.expression(in_line, Level::Atom), self.anchor),
                    Level::Either,
                )
            }
        }
    }

    fn sequence(&mut self, all: &[Re]) -> (String, Level) {
        let (mut parts, mut items) = (Vec::new(), all);
        while let Some(&first) = items.first() {
            let start = all.len() - items.len();
            let letters = self.literal_at(items);
            // A short literal between two classes reads better inside their regex.
            let mut in_regex = 0;
            while letters.is_empty()
                && in_regex < items.len().min(16)
                && self.is_regex(items[in_regex])
            {
                let ahead = self.literal_at(&items[in_regex..]).len();
                let is_last = items.get(in_regex + ahead).is_none_or(|&next| !self.is_regex(next));
                if ahead > 1 || ahead == 1 && is_last {
                    break;
                }
                in_regex += 1;
            }
            parts.push(match in_regex {
                _ if !letters.is_empty() => literal(&letters),
                0 | 1 => self.child(start, |it| it.expression(first, Level::Sequence)),
                _ => format!("/{}/", self.regex_items(&items[..in_regex], start)),
            });
            items = &items[letters.len().max(in_regex).max(1)..];
        }
        (
            parts.join(&BREAK.to_string()),
            if parts.len() == 1 && parts[0].ends_with('/') { Level::Atom } else { Level::Sequence },
        )
    }

    fn letter(&mut self, set: Set) -> Option<Letter> {
        let members =
            self.arena.sets.members(set, 3).filter(|_| !self.arena.sets.has_break(set))?;
        let c = *members.iter().find(|c| c.is_lowercase()).or(members.first())?;
        let single = self.arena.sets.single(c);
        match self.arena.sets.ignoring_case(single) {
            cases if set == single => {
                Some(Letter { c, ignores_case: (cases != single).then_some(false) })
            }
            cases => (set == cases).then_some(Letter { c, ignores_case: Some(true) }),
        }
    }

    /// As many of `sets` as one literal can hold.
    fn letters(&mut self, sets: impl Iterator<Item = Option<Set>>) -> Vec<Letter> {
        let mut case = None;
        let letters = sets.map_while(|set| {
            let letter = self.letter(set?)?;
            case = case.or(letter.ignores_case);
            letter.ignores_case.is_none_or(|own| Some(own) == case).then_some(letter)
        });
        letters.collect()
    }

    fn literal_at(&mut self, items: &[Re]) -> Vec<Letter> {
        let count =
            items.iter().take_while(|&&it| self.arena.as_set(it).is_some()).take(4096).count();
        let sets = Vec::from_iter(items[..count].iter().map(|&item| self.arena.as_set(item)));
        self.letters(sets.into_iter())
    }

    /// Its literals, if it is one or a list of words. Generated grammars have such lists as trees
    /// of prefixes, such as `a(?:nd|s)`.
    fn words(&mut self, re: Re) -> Option<Vec<String>> {
        let facts = self.arena.facts(re);
        if facts.holds != holds::TEXT || facts.always_empty {
            return None;
        }
        let most = (facts.size as usize).min(WORDS.max(self.arena.alternatives(re).len()));
        let words = self.arena.words(re, most, &|arena, set| {
            let (members, mut parts) = (arena.sets.members(set, 12)?, Vec::new());
            let is_caseless = arena.sets.ignoring_case(set) == set;
            for c in members {
                let one = arena.sets.single(c);
                let part = if is_caseless { arena.sets.ignoring_case(one) } else { one };
                parts.extend((!parts.contains(&part)).then_some(part));
            }
            (parts.len() <= 6).then_some(parts)
        })?;
        let items = self.arena.items(re);
        let has_classes_only =
            items.len() > 1 && items.iter().all(|&it| self.arena.as_set(it).is_some());
        if has_classes_only && words.len() > 2 {
            return None;
        }
        let literals = words.into_iter().map(|word| {
            let letters = self.letters(word.iter().copied().map(Some));
            (letters.len() == word.len()).then(|| literal(&letters))
        });
        literals.collect()
    }

    /// Whether it is best written between slashes.
    fn is_regex(&mut self, re: Re) -> bool {
        let (facts, node) = (self.arena.facts(re), self.arena.node(re));
        let is_plain = match &node {
            _ if facts.holds != holds::TEXT || facts.size > REGEX_SIZE => false,
            Node::Set(set) => *set != self.space,
            Node::Seq(items) => (0..items.len()).all(|at| self.literal_at(&items[at..]).len() < 3),
            Node::Alt(_) | Node::Repeat { .. } => true,
            _ => false,
        };
        is_plain
            && node
                .children()
                .into_iter()
                .all(|it| !self.lets.contains_key(&it) && self.is_regex(it))
    }

    /// `items` are those of a sequence from the index `start` on.
    fn regex_items(&mut self, items: &[Re], start: usize) -> String {
        let one = |(at, &item)| self.child(at, |it| it.regex(item, Level::Sequence));
        (start..).zip(items).map(one).collect()
    }

    fn regex(&mut self, re: Re, least: Level) -> String {
        let (text, level) = match self.arena.node(re) {
            Node::Set(set) => {
                let text =
                    self.classes.entry(set).or_insert_with(|| class(&mut self.arena.sets, set));
                (text.clone(), Level::Atom)
            }
            Node::Repeat { body, min, max } => {
                let body = self.child(0, |it| it.regex(body, Level::Atom));
                (body + &count(min, max), Level::Repetition)
            }
            Node::Alt(items) => (self.alternatives(&items, Self::regex).join("|"), Level::Either),
            node => (self.regex_items(&node.children(), 0), Level::Sequence),
        };
        if level < least { format!("({text})") } else { text }
    }
}

fn count(min: u32, max: Option<u32>) -> String {
    match (min, max) {
        (0, None) => "*".into(),
        (1, None) => "+".into(),
        (0, Some(1)) => "?".into(),
        (_, None) => format!("{{{min},}}"),
        (_, Some(max)) if max == min => format!("{{{min}}}"),
        (_, Some(max)) => format!("{{{min},{max}}}"),
    }
}

fn literal(letters: &[Letter]) -> String {
    let flag =
        if letters.iter().any(|letter| letter.ignores_case == Some(true)) { "i" } else { "" };
    quoted(&String::from_iter(letters.iter().map(|letter| letter.c))) + flag
}

pub fn quoted(text: &str) -> String {
    if text.contains(['"', '\\']) && !text.contains('\'') && text.chars().all(is_visible) {
        return format!("'{text}'");
    }
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\t' => quoted.push_str(r"\t"),
            _ if is_visible(c) => quoted.push(c),
            _ => quoted.push_str(&format!("\\u{{{:X}}}", u32::from(c))),
        }
    }
    quoted + "\""
}
