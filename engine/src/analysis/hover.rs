//! What hovering over a rule, a `let` or a mode shows.

use std::ops::Range;

use super::solver::{Bound, Examples, Follow, Listing, Solver, examples, listings};
use super::wording;
use crate::GrammarFile;
use crate::budget::{NEVER_INTERRUPTED, Stop};
use crate::grammar::syntax::{Statement, StatementKind};
use crate::grammar::{ModeId, RuleId, Symbol};
use crate::regex::{Expr, TermId};

/// Hover cannot be interrupted, so it gets less than `check` does.
const STEPS_PER_QUESTION: u64 = 600_000;
const TIES: usize = 8;
const OUT_OF_BUDGET: &str = "The work budget ran out before";

/// What there is to say, in Markdown, about the rule, `let` or mode at byte `offset`, and the range
/// that it is about. The `language` line stands for `main`. `None` while the file has errors.
pub fn describe(file: &GrammarFile, offset: usize) -> Option<(Range<usize>, String)> {
    let (grammar, index) = (file.grammar()?, file.index());
    let mut solver = Solver::with_allowance(grammar, &NEVER_INTERRUPTED, STEPS_PER_QUESTION);
    let named = index.occurrence_at(offset).map(|name| (name.span.clone(), name.symbol));
    let (range, paragraphs) = match named {
        Some((span, Symbol::Let(id))) => (span, describe_let(&mut solver, file, id)),
        Some((span, Symbol::Mode(mode))) => (span, describe_mode(&mut solver, mode)),
        _ => {
            let holds = |span: &Range<usize>| (span.start..=span.end).contains(&offset);
            let is_language_line = |statement: &&Statement| {
                matches!(statement.kind, StatementKind::Language(_)) && holds(&statement.span)
            };
            if let Some(id) = index.lets.iter().position(|it| holds(&it.span)) {
                (index.lets[id].span.clone(), describe_let(&mut solver, file, id))
            } else if let Some(line) = file.tree().statements.iter().find(is_language_line) {
                (line.span.clone(), describe_mode(&mut solver, ModeId::MAIN))
            } else {
                let id = grammar.rules.iter().position(|rule| holds(&rule.span))?;
                let home = index.rules[id].mode;
                let listings = listings(grammar).swap_remove(id).into_iter();
                let listing =
                    listings.min_by_key(|listing| (listing.mode != home, listing.mode))?;
                (grammar.rules[id].span.clone(), describe_rule(&mut solver, listing, home))
            }
        }
    };
    Some((range, paragraphs.join("\n\n")))
}

fn describe_let(solver: &mut Solver, file: &GrammarFile, id: usize) -> Vec<String> {
    let source = &file.index().lets[id];
    let title = format!("**let** {}", wording::name(&file.source()[source.name.clone()]));
    let examples = solver.ask(|solver| {
        let language = solver.language(&source.expr, Bound::ANYTHING);
        examples(solver, language)
    });
    let mut paragraphs = vec![title, matches(examples)];
    paragraphs.extend(rules_like(solver, &source.expr));
    paragraphs
}

/// Which of the rules in `main` match some of the same strings as a `let`.
fn rules_like(solver: &mut Solver, expr: &Expr) -> Option<String> {
    let grammar = solver.grammar;
    let mut lines = Vec::new();
    let outcome = solver.ask(|solver| {
        let (_, bound) = solver.sample_bound(ModeId::MAIN)?;
        let own = solver.tokens(expr, bound);
        let rules = &grammar[ModeId::MAIN].rules;
        each_tie(solver, (own, Follow::ANYTHING), bound, rules, &mut lines, |rule, _, text| {
            format!("- {} on {}", wording::rule(grammar, rule), code(text))
        })
    });
    let title = "Rules of `main` that match some of the same; on a tie, the first wins:";
    tie_list(title, lines, outcome)
}

fn describe_rule(solver: &mut Solver, listing: Listing, home: ModeId) -> Vec<String> {
    let grammar = solver.grammar;
    let (id, mode) = (grammar[listing], wording::mode(grammar, listing.mode));
    let rule = &grammar[id];
    let how = if listing.mode == home { "in" } else { "as included in" };
    let mut paragraphs =
        vec![format!("**rule** {} {how} mode {mode}", wording::label(grammar, id))];
    if rule.expr.has_param() {
        paragraphs.extend(supposing(solver, listing.mode));
    }
    paragraphs.push(matches(solver.ask(|solver| {
        let (_, bound) = solver.sample_bound(listing.mode)?;
        let tokens = solver.tokens(&rule.expr, bound);
        examples(solver, tokens)
    })));

    let mut lines = Vec::new();
    let outcome = solver.ask(|solver| {
        let (_, bound) = solver.sample_bound(listing.mode)?;
        let own = (solver.tokens(&rule.expr, bound), solver.follow(rule, bound));
        let mut rivals = grammar[listing.mode].rules.clone();
        rivals.remove(listing.place as usize);
        each_tie(solver, own, bound, &rivals, &mut lines, |rival, place, text| {
            let (winner, who) = match place < listing.place as usize {
                true => (&grammar[rival], wording::label(grammar, rival)),
                false => (rule, "this rule".to_owned()),
            };
            let condition = match (winner.guards.at_line_start, !winner.guards.list.is_empty()) {
                (false, false) => "",
                (true, false) => " at the start of a line",
                (false, true) => " where its guard holds",
                (true, true) => " at the start of a line, where its guard holds",
            };
            let (rival, text) = (wording::rule(grammar, rival), code(text));
            format!("- {rival} on {text}: {who} comes first and wins{condition}")
        })
    });
    let ties = tie_list("Ties with:", lines, outcome);
    paragraphs.push(ties.unwrap_or_else(|| "No other rule ties with it.".into()));
    paragraphs
}

fn describe_mode(solver: &mut Solver, id: ModeId) -> Vec<String> {
    let (name, mode) = (wording::mode(solver.grammar, id), &solver.grammar[id]);
    let mut paragraphs =
        vec![format!("**mode** {name}, {}", wording::count(mode.rules.len(), "rule"))];
    paragraphs.extend(supposing(solver, id));
    let gap = solver.ask(|solver| match unmatched(solver, id, true)? {
        Some(text) => Ok(Some((text, ""))),
        None => Ok(unmatched(solver, id, false)?.map(|text| (text, ", inside a line"))),
    });
    paragraphs.push(match gap {
        Ok(Some((text, place))) => {
            let then = if mode.otherwise == crate::grammar::Otherwise::Pop {
                " There `else pop` leaves the mode."
            } else {
                ""
            };
            format!("A shortest input that it leaves unmatched{place}: {}.{then}", code(&text))
        }
        Ok(None) => "It leaves no input unmatched.".into(),
        Err(_) => format!("{OUT_OF_BUDGET} finding an input that it leaves unmatched."),
    });
    paragraphs
}

/// A shortest text at whose start no rule of `mode` matches.
pub(super) fn unmatched(
    solver: &mut Solver,
    mode: ModeId,
    at_line_start: bool,
) -> Result<Option<String>, Stop> {
    let (grammar, (_, bound)) = (solver.grammar, solver.sample_bound(mode)?);
    let mut matched = vec![TermId::EMPTY];
    for rule in grammar[mode].rules.iter().map(|&rule| &grammar[rule]) {
        if at_line_start || !rule.guards.at_line_start {
            let (language, follow) =
                (solver.language(&rule.expr, bound), solver.follow(rule, bound));
            matched.push(solver.followed(language, follow));
            solver.spend(1)?;
        }
    }
    let matched = solver.terms.alt(matched);
    let left = solver.terms.not(matched);
    solver.shortest(left)
}

fn supposing(solver: &mut Solver, mode: ModeId) -> Option<String> {
    let name = wording::name(solver.grammar[mode].params.first()?);
    let text = solver.ask(|solver| solver.sample_bound(mode)).ok()?.0?;
    Some(format!("Supposing that {name} is {}:", code(&text)))
}

/// Adds a line for each of the first few `rivals` that have a match in common with `own`, which
/// both guards allow. `line` gets the rival, its index and that match. Returns whether there are more.
fn each_tie(
    solver: &mut Solver,
    (own, follow): (TermId, Follow),
    bound: Bound,
    rivals: &[RuleId],
    lines: &mut Vec<String>,
    line: impl Fn(RuleId, usize, &str) -> String,
) -> Result<bool, Stop> {
    let cr = solver.literal("\r");
    let ends_in_cr = solver.terms.seq(TermId::EVERYTHING, cr);
    for (index, &id) in rivals.iter().enumerate() {
        let rival = &solver.grammar[id];
        let (theirs, their_follow) =
            (solver.tokens(&rival.expr, bound), solver.follow(rival, bound));
        let mut both_hold = |after_cr| {
            let guards = [solver.after(follow, after_cr), solver.after(their_follow, after_cr)];
            let both = solver.terms.and(guards);
            solver.is_inhabited(both)
        };
        let excluded = match (both_hold(false)?, both_hold(true)?) {
            (false, _) => continue,
            (true, false) => ends_in_cr,
            (true, true) => TermId::NOTHING,
        };
        let common = solver.terms.and([own, theirs]);
        let common = solver.minus(common, excluded);
        if let Some(text) = solver.shortest(common)? {
            if lines.len() == TIES {
                return Ok(true);
            }
            lines.push(line(id, index, &text));
        }
    }
    Ok(false)
}

fn tie_list(title: &str, mut lines: Vec<String>, more: Result<bool, Stop>) -> Option<String> {
    match more {
        Ok(more) => lines.extend(more.then(|| "- and more".to_owned())),
        Err(_) if lines.is_empty() => return Some(format!("{OUT_OF_BUDGET} finding its ties.")),
        Err(_) => lines.push(format!("- {OUT_OF_BUDGET} finding the rest.")),
    }
    (!lines.is_empty()).then(|| format!("{title}\n\n{}", lines.join("\n")))
}

fn matches(examples: Result<Examples, Stop>) -> String {
    match examples {
        Ok(Examples { texts, .. }) if texts.is_empty() => "Matches nothing.".into(),
        Ok(Examples { texts, complete }) => {
            let texts: Vec<_> = texts.iter().map(|text| code(text)).collect();
            let how = if complete { "only" } else { "for example" };
            format!("Matches {how} {}.", texts.join(", "))
        }
        Err(_) => format!("{OUT_OF_BUDGET} finding a match."),
    }
}

/// `text` as a literal in a code span, whose fence is longer than any run of backticks in it.
fn code(text: &str) -> String {
    let literal = wording::excerpt(text.chars());
    let longest = literal.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest + 1);
    format!("{fence}{literal}{fence}")
}
