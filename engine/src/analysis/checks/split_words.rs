//! A rule whose token can end inside a word. The solver proposes a text, and the mode's rules are
//! then run on it, so the warning is always true.

use super::checker::Checker;
use super::line_starts::mode_after;
use crate::Diagnostic;
use crate::analysis::solver::{Listing, Solver, SplitWord, TokenStart};
use crate::analysis::wording;
use crate::budget::Stop;
use crate::grammar::{Annotate, RuleId, RuleKind, warning};
use crate::regex::{CharSet, TermId};

const CODE: &str = "split-word";
/// Stands for all letters outside ASCII.
const OTHER_LETTER: char = 'é';

/// The guard `not before /CLASS/` that keeps a rule from splitting a word.
struct EndGuard {
    class: String,
    /// False if the rule also matches, say, `(`: the guard would keep a name from following that.
    suits_every_token: bool,
}

impl Checker<'_> {
    pub(super) fn check_word_ends(&mut self, live: &[RuleId]) {
        let grammar = self.grammar;
        for &rule in live.iter().filter(|&&rule| grammar[rule].kind == RuleKind::Token) {
            let found = self.listings[rule.0 as usize].iter().find_map(|&listing| {
                self.solver.ask(|solver| split_and_guard(solver, listing)).ok().flatten()
            });
            if let Some((split, guard)) = found {
                let span = grammar[rule].span.clone();
                self.report(CODE, span, |checker| checker.split_word(rule, &split, &guard));
            }
        }
    }

    fn split_word(&self, rule: RuleId, split: &SplitWord, guard: &EndGuard) -> Diagnostic {
        let SplitWord { before, token, after, .. } = split;
        let EndGuard { class, suits_every_token } = guard;
        let (witness, guard) = (format!("{before}{token}{after}"), format!("not before /{class}/"));
        let message = format!(
            "{} can end inside a word: in {} it takes {} and leaves {}",
            wording::subject(self.grammar, rule),
            wording::excerpt(witness.chars()),
            wording::excerpt(token.chars()),
            wording::excerpt(after.chars()),
        );
        let diagnostic = warning(CODE, self.grammar[rule].span.clone(), message);
        let diagnostic = if *suits_every_token {
            let end = self.file.index().rules[rule.0 as usize].expr.end;
            let hint = format!("to take whole words only, add the guard `{guard}`");
            diagnostic.hint(&hint).fix(format!("Add `{guard}`"), end..end, &format!(" {guard}"))
        } else {
            diagnostic.hint(&format!(
                "give the matches that end in a word a rule of their own, with the guard `{guard}`"
            ))
        };
        Diagnostic { witness: Some(witness), ..diagnostic }
    }
}

/// A split that the rules really make, and the guard against it.
fn split_and_guard(
    solver: &mut Solver,
    listing: Listing,
) -> Result<Option<(SplitWord, EndGuard)>, Stop> {
    let Some(split) = solver.split_word(listing)? else { return Ok(None) };
    if !shows_in_tokens(solver, listing, &split)? {
        return Ok(None);
    }
    let guard = end_guard(solver, &split)?;
    Ok(Some((split, guard)))
}

/// Whether lexing the text from its start gives the token, and the split changes something.
fn shows_in_tokens(solver: &mut Solver, listing: Listing, split: &SplitWord) -> Result<bool, Stop> {
    let (grammar, SplitWord { before, token, after, .. }) = (solver.grammar, split);
    let (text, params) = (format!("{before}{token}{after}"), solver.sample(listing.mode)?.params());
    let winner = |solver: &mut Solver, at| {
        let (within, at_entry, params) = (0..text.len(), at == 0, params.as_ref());
        TokenStart { text: text.as_str().into(), within, at, at_entry, params }
            .winner(solver, listing.mode)
    };
    let mut at = 0;
    while at < before.len() {
        at = match winner(solver, at)? {
            Some((rule, end)) if grammar[rule].actions.is_empty() && end > at => end,
            Some(_) => return Ok(false),
            None => text.ceil_char_boundary(at + 1),
        };
    }
    let (rule, end) = (grammar[listing], before.len() + token.len());
    if at != before.len() || winner(solver, at)? != Some((rule, end)) {
        return Ok(false);
    }
    // Prose is lexed in pieces, and it does not matter where one ends and the next begins.
    let label = |rule: RuleId| &grammar[grammar[rule].label].name;
    let goes_on_alike = split.is_prose
        && mode_after(grammar, listing) == Some(listing.mode)
        && winner(solver, end)?.is_some_and(|(next, _)| label(next) == label(rule));
    Ok(!goes_on_alike)
}

/// The guard is against the characters of which the split word can have any number more. A wider
/// class would keep `/[a-z]+/` from matching in `a1`, and a narrower let `/[a-z-]+/` end at a `-`.
fn end_guard(solver: &mut Solver, split: &SplitWord) -> Result<EndGuard, Stop> {
    let mut members = vec![];
    for c in ('!'..='~').chain([OTHER_LETTER]) {
        let rest = [c, c].into_iter().try_fold(split.rest_of_word, |it, c| solver.derive(it, c))?;
        members.extend(solver.terms.nullable(rest).then_some(c));
    }
    let next = split.after.chars().map(|c| if c.is_ascii() { c } else { OTHER_LETTER }).next();
    if split.is_prose || !next.is_some_and(|next| members.contains(&next)) {
        members.clear();
    }
    let mut in_class = Vec::from_iter(members.iter().map(|&c| solver.character(c)));
    // Of the characters that were not tried above, any with which the word can go on ends one too.
    let untried = CharSet::from_sorted(vec![('\0', '\x1F'), ('\x7F', char::MAX)]);
    let untried = solver.terms.set(&untried);
    in_class.push(solver.terms.and([split.rest_of_word, untried]));
    let in_class = solver.terms.alt(in_class);
    let in_class = solver.terms.seq(in_class, TermId::EVERYTHING);
    let unsuited = solver.minus(split.other_endings, in_class);
    Ok(EndGuard { class: class(members), suits_every_token: !solver.is_inhabited(unsuited)? })
}

/// `members`, which are in order, as a regex class. With none, it is `\w`.
fn class(mut members: Vec<char>) -> String {
    let is_word = |c: &char| c.is_alphanumeric() || *c == '_';
    let has_all_ascii = ('!'..='~').filter(is_word).all(|c| members.contains(&c));
    let left_out = Vec::from_iter(('!'..='~').filter(|c| !members.contains(c)));
    let named = if has_all_ascii || members.is_empty() {
        members.retain(|c| !is_word(c));
        if left_out.len() < members.len() {
            return format!(r"[^\s{}]", class_items(&left_out));
        }
        r"\w"
    } else if members.contains(&OTHER_LETTER) {
        members.retain(|c| !c.is_alphabetic());
        r"\p{L}"
    } else {
        ""
    };
    if members.is_empty() {
        named.to_owned()
    } else {
        format!("[{named}{}]", class_items(&members))
    }
}

/// Characters that are in order, as they are written between brackets.
fn class_items(members: &[char]) -> String {
    let written = |c: char| match c {
        '\\' | '/' | '[' | ']' | '^' | '-' => format!("\\{c}"),
        _ => c.to_string(),
    };
    let runs = members.chunk_by(|&one, &next| one as u32 + 1 == next as u32);
    let runs = runs.map(|run| match *run {
        [first, _, .., last] => format!("{}-{}", written(first), written(last)),
        _ => run.iter().copied().map(written).collect(),
    });
    runs.collect()
}
