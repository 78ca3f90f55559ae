//! Finds where a warning's witness can be added to a text so that the rule's own mode lexes it.
//!
//! A witness is only the rule's match. For a rule in `mode quoted`, the witness `\n` shows nothing
//! on a line of its own: it must follow a *lead-in* that enters the mode, here `"`, or go where the
//! text is in that mode already. Each place is confirmed by lexing the text with the addition.

use std::collections::{BTreeSet, VecDeque};
use std::sync::atomic::AtomicBool;

use derilex_engine::{ItemKind, Lexer, OutlineItem, Token};
use serde_json::{Value, json};

use crate::call::Failure;
use crate::catalog::{Catalog, Draft};
use crate::text::Text;

/// What is tried between two tokens, to keep them from being lexed as one.
const SEPARATORS: [&str; 3] = ["", " ", "\n"];
/// How many places inside the text are tried. Each try lexes all that is before it.
const PLACES: usize = 10;

/// An example text that a rule matches, and the names of the modes that contain that rule.
struct Sample {
    text: String,
    modes: BTreeSet<String>,
}

/// `before`, a sample's text and `after`, to be inserted at the byte `at`.
struct Insertion {
    at: usize,
    before: String,
    after: &'static str,
}

/// The modes of the rule at `offset` in the grammar, and an insertion into `text` if one is found.
pub fn place(
    catalog: &Catalog,
    draft: &Draft,
    offset: usize,
    witness: String,
    text: &str,
) -> Result<Value, Failure> {
    let lexer = lexer_of(catalog, draft)?;
    let offset = Text::new(draft.source.text()).byte_at(offset)?;
    let modes = modes_using(draft, &draft.file.outline(), offset);
    let witness = Sample { text: witness, modes };

    let confirmed = |insertion: Insertion| {
        let Insertion { at, before, after } = &insertion;
        let (before, after) = ([&text[..*at], before].concat(), [after, &text[*at..]].concat());
        witness.is_lexed_between(&lexer, &before, &after).then_some(insertion)
    };
    let line_break = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    let as_last_line = |lead_in: &str| {
        confirmed(Insertion { at: text.len(), before: [line_break, lead_in].concat(), after: "" })
    };
    let inside = || {
        let in_mode = lexer.tokens(text).filter(|token| witness.has_mode_of(&lexer, token));
        in_mode.take(PLACES).find_map(|token| {
            let at = token.range.start;
            let insertion = |after| Insertion { at, before: String::new(), after };
            SEPARATORS.into_iter().map(insertion).find_map(&confirmed)
        })
    };
    let after_last_token = || {
        let brings_line_break = witness.text.starts_with(['\r', '\n']);
        let at = brings_line_break.then(|| text.trim_end().len())?;
        confirmed(Insertion { at, before: String::new(), after: "" })
    };
    let found = after_last_token().or_else(|| as_last_line("")).or_else(|| {
        let lead_in = lead_in(&lexer, rules_with_actions(catalog, draft), &witness);
        let as_first_line =
            || confirmed(Insertion { at: 0, before: lead_in.clone()?, after: "\n" });
        lead_in.as_deref().and_then(as_last_line).or_else(inside).or_else(as_first_line)
    });

    let insertion = found.map(|Insertion { at, before, after }| {
        json!({"offset": text[..at].encode_utf16().count(), "before": before, "after": after})
    });
    Ok(json!({"modes": Value::from_iter(witness.modes), "insertion": insertion}))
}

impl Sample {
    fn has_mode_of(&self, lexer: &Lexer, token: &Token) -> bool {
        self.modes.contains(token.mode)
            && token.grammar.is_none_or(|guest| guest == lexer.grammar().name())
    }

    /// Whether a token starts with this text, in one of its modes, and a token ends with it.
    /// Unmatched text needs no such boundary, since its characters are lexed one at a time.
    fn is_lexed_between(&self, lexer: &Lexer, before: &str, after: &str) -> bool {
        let whole = [before, &self.text, after].concat();
        let (start, end) = (before.len(), before.len() + self.text.len());
        let starts_here = |token: &Token| token.range.start == start || token.label.is_none();
        let mut tokens = lexer.tokens(&whole).skip_while(|it| it.range.end <= start).peekable();
        tokens.peek().is_some_and(|first| starts_here(first) && self.has_mode_of(lexer, first))
            && tokens
                .find(|it| it.range.end >= end)
                .is_some_and(|last| last.range.end == end || last.label.is_none())
    }
}

fn lexer_of(catalog: &Catalog, draft: &Draft) -> Result<Lexer, Failure> {
    let catalog = catalog.with(draft)?;
    catalog.lexer(catalog.require(draft.source.stem())?)
}

/// The modes in which the statement at `offset` takes part: its own mode and those that include
/// that, or for a `let`, the modes of the rules that use it.
fn modes_using(draft: &Draft, outline: &[OutlineItem], offset: usize) -> BTreeSet<String> {
    let (source, file) = (draft.source.text(), &draft.file);
    let is_included = |at: &usize| source[..*at].trim_end().ends_with("include");
    let (mut modes, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![offset]);
    while let Some(offset) = pending.pop() {
        let item = outline.iter().find(|item| item.range.contains(&offset));
        let Some(item) = item.filter(|it| matches!(it.kind, ItemKind::Let | ItemKind::Mode)) else {
            modes.insert("main".to_owned());
            continue;
        };
        if !seen.insert(item.range.start) {
            continue;
        }
        let uses = file.references(item.name_range.start, false).into_iter().map(|it| it.start);
        if item.kind == ItemKind::Mode {
            modes.insert(source[item.name_range.clone()].to_owned());
            pending.extend(uses.filter(is_included));
        } else {
            pending.extend(uses);
        }
    }
    modes
}

/// A shortest match of each rule that can change the mode. The analysis gives one for a rule that
/// can never win, so this checks a copy of the grammar with a catch-all rule above those rules.
fn rules_with_actions(catalog: &Catalog, draft: &Draft) -> Vec<Sample> {
    let (outline, mut source) = (draft.file.outline(), draft.source.text().to_owned());
    let first_with_action = |items: &[OutlineItem]| {
        let mut rules = items.iter().filter(|item| item.kind == ItemKind::Rule);
        rules.find(|rule| source[rule.range.clone()].contains("->")).map(|rule| rule.range.start)
    };
    let modes = outline.iter().map(|item| &item.children[..]).chain([&outline[..]]);
    for at in BTreeSet::from_iter(modes.filter_map(first_with_action)).into_iter().rev() {
        source.insert_str(at, "_ = any+\n");
    }

    let copy = catalog.parse(draft.source.stem(), &source);
    let Ok(lexer) = lexer_of(catalog, &copy) else { return Vec::new() };
    let outline = copy.file.outline();
    derilex_engine::check(&copy.file, &lexer, &AtomicBool::new(false))
        .into_iter()
        .filter(|it| it.code == "unreachable-rule" && source[it.range.clone()].contains("->"))
        .filter_map(|it| {
            let modes = modes_using(&copy, &outline, it.range.start);
            Some(Sample { text: it.witness?, modes })
        })
        .collect()
}

/// A text of as few `steps` as possible after which `goal` is lexed in its mode, by a
/// breadth-first search in which each step is taken once.
fn lead_in(lexer: &Lexer, mut steps: Vec<Sample>, goal: &Sample) -> Option<String> {
    let mut queue = VecDeque::from([String::new()]);
    while let Some(start) = queue.pop_front() {
        let text_before = |next: &Sample| {
            let mut texts = SEPARATORS.iter().map(|separator| [&start, *separator].concat());
            texts.find(|text| next.is_lexed_between(lexer, text, ""))
        };
        if let Some(found) = text_before(goal) {
            return Some(found);
        }
        steps.retain(|step| {
            let Some(before) = text_before(step) else { return true };
            queue.push_back(before + &step.text);
            false
        });
    }
    None
}
