//! Which delimiters to try, where, and which of those that work to keep.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Pair;
use super::candidates::Candidates;
use super::trial::{CommentKind, Trial};
use crate::Lexer;
use crate::grammar::{Action, Grammar, Guard, ModeId, Otherwise, Rule, RuleKind, Target};
use crate::regex::{Expr, ExprKind, LabelId};
use crate::structure::role::{PLAIN_BRACKETS, Role};

/// Modes in which delimiters are looked for.
const MODES: usize = 24;
/// Closers that are tried for one opener.
const CLOSERS: usize = 8;
/// Rules of one mode that are looked at.
const RULES: usize = 2000;
/// Of a rule's text, in which its openers are looked for.
const RULE_BYTES: usize = 1000;

/// A mode that holds code, and a text that leads into it from the start.
struct Entry {
    mode: ModeId,
    text: String,
}

/// A text that a rule may start a comment or string with.
struct Opener<'a> {
    text: String,
    rule: &'a Rule,
    /// The text that leads to the rule's mode.
    entry: String,
    /// Its place in the order of the grammar's text.
    rank: usize,
}

pub(super) struct Search<'a> {
    grammar: &'a Grammar,
    candidates: Candidates,
    trial: Trial,
    entries: Vec<Entry>,
}

impl<'a> Search<'a> {
    pub fn new(grammar: &'a Arc<Grammar>) -> Self {
        let mut search = Self {
            grammar,
            candidates: Candidates::default(),
            trial: Trial::new(Lexer::new(grammar.clone())),
            entries: vec![Entry { mode: ModeId::MAIN, text: String::new() }],
        };
        search.find_entries();
        search
    }

    pub fn brackets(&mut self) -> Vec<Pair> {
        let accepted = PLAIN_BRACKETS.into_iter().filter(|(open, close)| {
            self.entries.iter().any(|entry| self.trial.are_brackets(&entry.text, open, close))
        });
        accepted.map(|(open, close)| Pair::new(open, close)).collect()
    }

    /// The line comments and the block comments.
    pub fn comments(&mut self, kind: CommentKind) -> (Vec<String>, Vec<Pair>) {
        let (at_start, elsewhere): (Vec<_>, _) =
            self.openers(Role::Comment).into_iter().partition(|opener| opener.entry.is_empty());
        // A comment that only works inside some construct is a last resort.
        match self.comments_among(&at_start, kind) {
            (lines, blocks) if lines.is_empty() && blocks.is_empty() => {
                self.comments_among(&elsewhere, kind)
            }
            found => found,
        }
    }

    fn comments_among(
        &mut self,
        openers: &[Opener],
        kind: CommentKind,
    ) -> (Vec<String>, Vec<Pair>) {
        let (mut lines, mut blocks) = (Vec::<(&Opener, usize)>::new(), Vec::<Pair>::new());
        // `#!` is painted as a comment in many languages, but names the interpreter.
        for opener in openers.iter().filter(|opener| !opener.text.starts_with("#!")) {
            let open = &opener.text;
            if blocks.iter().any(|known| open.starts_with(&known.open)) {
                continue;
            }
            let contexts = contexts(&opener.entry);
            let works = |context: &String| self.trial.is_line_comment(context, open, kind);
            match contexts.iter().position(works) {
                Some(_) if lines.iter().any(|(known, _)| includes(open, &known.text)) => {}
                Some(context) => lines.push((opener, context)),
                None => {
                    let closers = self.closers(opener, " x y ");
                    blocks.extend(self.pair(opener, closers, |trial, context, open, close| {
                        trial.is_block_comment(context, open, close, kind)
                    }));
                }
            }
        }
        // Editors indent their comments, so those that must start a line come last.
        lines.sort_by_key(|&(opener, context)| (context, opener.rank));
        (lines.into_iter().map(|(opener, _)| opener.text.clone()).collect(), blocks)
    }

    pub fn quotes(&mut self, brackets: &[Pair]) -> Vec<Pair> {
        let mut quotes = Vec::<Pair>::new();
        for opener in self.openers(Role::String) {
            let open = &opener.text;
            // An editor that closes `"` and `[` has dealt with `$"`, `"""` and `[[`.
            let is_covered = quotes.iter().any(|known| open.contains(&known.open))
                || brackets.iter().any(|known| open.contains(&known.open));
            if !is_covered && !open.contains(char::is_alphanumeric) {
                let closers = [vec![open.clone()], self.closers(&opener, "x")].concat();
                quotes.extend(self.pair(&opener, closers, Trial::is_quote));
            }
        }
        quotes.sort_by(|a, b| (a.open.len(), &a.open).cmp(&(b.open.len(), &b.open)));
        quotes
    }

    /// The opener with the first closer that `works`.
    fn pair(
        &mut self,
        opener: &Opener,
        closers: Vec<String>,
        works: impl Fn(&mut Trial, &str, &str, &str) -> bool,
    ) -> Option<Pair> {
        let (open, contexts) = (&opener.text, contexts(&opener.entry));
        let close = closers.iter().find(|close| {
            contexts.iter().any(|context| works(&mut self.trial, context, open, close))
        })?;
        Some(Pair::new(open, close))
    }

    /// What may end the construct that starts with the opener and `body`.
    fn closers(&mut self, opener: &Opener, body: &str) -> Vec<String> {
        let (open, rule) = (&opener.text, opener.rule);
        let mut closers = self.candidates.closers(&rule.expr, &format!("{open}{body}"));
        if let Some(embed) = &rule.embed {
            closers.extend(self.candidates.closers(&embed.until.expr, ""));
        }
        for target in rule.targets() {
            let leaving = self.rules(target.mode).filter(|rule| !rule.actions.is_empty());
            for expr in leaving.flat_map(starts).take(CLOSERS) {
                closers.extend(self.candidates.closers(expr, ""));
            }
        }
        closers.sort_by_key(String::len);
        closers.dedup();
        closers.truncate(CLOSERS);
        // A closer that is a mode's parameter is usually the opener again, or its mirror image.
        if !rule.actions.is_empty() || rule.embed.is_some() {
            closers.extend([open.clone(), mirrored(open)]);
        }
        closers
    }

    /// The shortest first, then in the order of the grammar's text.
    fn openers(&mut self, role: Role) -> Vec<Opener<'a>> {
        let (mut openers, mut seen) = (Vec::new(), FxHashSet::default());
        let nested = role == Role::Comment;
        self.candidates.new_round();
        self.trial.new_round();
        for entry in &self.entries {
            for rule in self.rules(entry.mode) {
                let enters = |target: &Target| self.paints_mode(target.mode, role);
                let paints = self.paints_rule(rule, role);
                if !seen.insert(std::ptr::from_ref(rule)) || !(paints || rule.targets().any(enters))
                {
                    continue;
                }
                let mut texts: Vec<_> = starts(rule)
                    .flat_map(|expr| self.candidates.openers(expr, nested && paints))
                    .collect();
                // Most modes that have such a rule hold code.
                let context = &contexts(&entry.text)[0];
                texts.retain(|open| paints || self.trial.enters(context, open, role));
                let written = &self.grammar[rule.unit].source[rule.span.clone()];
                let written = &written[..written.floor_char_boundary(RULE_BYTES)];
                for text in &mut texts {
                    // A word that ignores case is spelt as the rule spells it.
                    if let Some(at) = written.to_ascii_lowercase().find(&format!("\"{text}")) {
                        *text = written[at + 1..][..text.len()].to_owned();
                    }
                }
                texts.sort_by_key(|text| written.find(text.as_str()).unwrap_or(usize::MAX));
                let opener = |(text, rank)| Opener { text, rule, entry: entry.text.clone(), rank };
                openers.extend(texts.into_iter().zip(openers.len()..).map(opener));
            }
        }
        openers.sort_by_key(|opener| opener.text.chars().count());
        self.candidates.new_round();
        self.trial.new_round();
        openers
    }

    /// Follows the actions that lead from code to more code, breadth first.
    fn find_entries(&mut self) {
        for index in 0..MODES {
            let Some(Entry { mode, text }) = self.entries.get(index) else { return };
            let (mode, text) = (*mode, text.clone());
            if let Otherwise::Switch(target) = &self.grammar[mode].otherwise {
                self.add_entry(target.mode, |_| Some(text.clone()));
            }
            for rule in self.rules(mode) {
                for target in rule.actions.iter().rev().filter_map(Action::target) {
                    if rule.kind == RuleKind::Move {
                        self.add_entry(target.mode, |_| Some(text.clone()));
                    } else if !self.role(rule.label).hides_brackets() {
                        self.add_entry(target.mode, |candidates| {
                            Some(text.clone() + &candidates.example(&rule.expr)?)
                        });
                    }
                }
            }
        }
    }

    fn add_entry(&mut self, mode: ModeId, text: impl FnOnce(&mut Candidates) -> Option<String>) {
        let backdrop = self.grammar[mode].backdrop;
        if self.entries.len() < MODES
            && self.entries.iter().all(|entry| entry.mode != mode)
            && !backdrop.is_some_and(|label| self.role(label).hides_brackets())
            && let Some(text) = text(&mut self.candidates)
        {
            self.entries.push(Entry { mode, text });
        }
    }

    fn rules(&self, mode: ModeId) -> impl Iterator<Item = &'a Rule> + use<'a> {
        let grammar = self.grammar;
        grammar[mode].rules.iter().take(RULES).map(move |&rule| &grammar[rule])
    }

    fn role(&self, label: LabelId) -> Role {
        Role::of(self.grammar[label].style)
    }

    /// Whether the mode's own colour, or that of one of its first rules, has the role.
    fn paints_mode(&self, mode: ModeId, role: Role) -> bool {
        let labels = self.rules(mode).take(CLOSERS).map(|rule| rule.label);
        labels.chain(self.grammar[mode].backdrop).any(|label| self.role(label) == role)
    }

    /// Whether the rule's label, or that of one of its first groups, has the role.
    fn paints_rule(&self, rule: &Rule, role: Role) -> bool {
        let mut pending = vec![&rule.expr];
        let exprs = std::iter::from_fn(|| {
            let expr = pending.pop()?;
            pending.extend(expr.kind().children().iter().filter(|child| child.has_labels()));
            Some(expr)
        });
        let inner = exprs.take(64).filter_map(|expr| match expr.kind() {
            ExprKind::Label(label, _) => Some(*label),
            _ => None,
        });
        [rule.label].into_iter().chain(inner).any(|label| self.role(label) == role)
    }
}

/// The expressions that the text at a rule or move starts with.
fn starts(rule: &Rule) -> impl Iterator<Item = &Expr> {
    let is_move = rule.kind == RuleKind::Move;
    let ahead = rule.guards.list.iter().filter_map(move |guard| match guard {
        Guard::Before(expr) if is_move => Some(expr),
        _ => None,
    });
    (!is_move).then_some(&rule.expr).into_iter().chain(ahead)
}

/// The texts that a delimiter is tried after. The first is where an editor would write it.
fn contexts(entry: &str) -> Vec<String> {
    match entry {
        "" => ["\n  ", "\n", "x ", "x="].map(String::from).into(),
        _ => vec![format!("{entry} "), entry.to_owned(), format!("{entry} x=")],
    }
}

fn includes(text: &str, part: &str) -> bool {
    text.to_lowercase().contains(&part.to_lowercase())
}

fn mirrored(open: &str) -> String {
    let mirror = |c| "([{<".find(c).map_or(c, |index| char::from(b")]}>"[index]));
    open.chars().rev().map(mirror).collect()
}
