//! A rule with `^` that misses a line, because the token that has the line break runs on into it.
//!
//! Only a token that starts with the break counts. One that has an opener, as a comment or a string
//! does, is meant to hide the lines in it. The solver proposes a text, and the rules are then run
//! on it.

use rustc_hash::FxHashSet;

use super::checker::Checker;
use super::losses::place_in_file;
use crate::analysis::solver::{Listing, Solver, TokenStart, examples};
use crate::analysis::wording;
use crate::budget::Stop;
use crate::grammar::{Action, Annotate, ModeId, Rule, RuleId, RuleKind, UnitId, warning};
use crate::regex::{CharSet, ExprKind, Params, TermId};
use crate::{Diagnostic, Grammar};

const CODE: &str = "missed-line-start";

/// A rule that can take a line break and more, and a rule with `^` in the mode that it leads to.
#[derive(Clone, Copy)]
struct Pair {
    spanning: Listing,
    anchored: Listing,
}

impl Checker<'_> {
    pub(super) fn check_line_starts(&mut self, live: &[RuleId]) {
        let grammar = self.grammar;
        let is_anchored = |rule: &Rule| rule.guards.at_line_start && rule.kind == RuleKind::Token;
        if !grammar.rules.iter().any(is_anchored) {
            return;
        }
        let is_own = |rule: RuleId| grammar[rule].unit == UnitId::OWN;
        let mut reported = FxHashSet::default();
        for spanning in self.listings.concat() {
            let Some(mode) = mode_after(grammar, spanning) else { continue };
            let takes_more = self.solver.ask(|solver| {
                let takes_more = past_the_break(solver, spanning)? != TermId::NOTHING;
                solver.spend(if takes_more { grammar[mode].rules.len() } else { 0 })?;
                Ok(takes_more)
            });
            if takes_more != Ok(true) {
                continue;
            }
            for (place, &rule) in (0..).zip(&grammar[mode].rules) {
                let blamed = if is_own(rule) { rule } else { grammar[spanning] };
                let pair = Pair { spanning, anchored: Listing { mode, place } };
                if is_anchored(&grammar[rule])
                    && live.binary_search(&blamed).is_ok()
                    && !reported.contains(&blamed)
                    && let Ok(Some(witness)) = self.solver.ask(|solver| witness(solver, pair))
                {
                    reported.insert(blamed);
                    let span = grammar[blamed].span.clone();
                    self.report(CODE, span, |checker| checker.missed_line(pair, blamed, witness));
                }
            }
        }
    }

    fn missed_line(&self, pair: Pair, blamed: RuleId, witness: String) -> Diagnostic {
        let (grammar, file) = (self.grammar, self.file);
        let (spanning, anchored) = (grammar[pair.spanning], grammar[pair.anchored]);
        let message = format!(
            "{} misses the line in {}: {} takes the line break and the start of the line as one \
             token, so no token starts where `^` holds; end that rule's match at the line break",
            wording::subject(grammar, anchored),
            wording::excerpt(witness.chars()),
            wording::rule(grammar, spanning),
        );
        let mut diagnostic = warning(CODE, grammar[blamed].span.clone(), message);
        if let Some(span) = place_in_file(file, grammar, pair.spanning, spanning)
            && blamed != spanning
        {
            diagnostic = diagnostic.see(span, "this runs on past the line break");
        }
        if let Some(source) = file.index().rules.get(spanning.0 as usize)
            && let Some(text) =
                split_at_breaks(&grammar[spanning], &file.source()[source.expr.clone()])
        {
            let title =
                format!("Make {} stop after line breaks", wording::label(grammar, spanning));
            diagnostic = diagnostic.fix(title, source.expr.clone(), &text);
        }
        Diagnostic { witness: Some(witness), ..diagnostic }
    }
}

/// The mode on top after the rule's token, if that and its arguments are known.
pub(super) fn mode_after(grammar: &Grammar, listing: Listing) -> Option<ModeId> {
    let rule = &grammar[grammar[listing]];
    match rule.actions.last() {
        _ if rule.kind != RuleKind::Token || rule.embed.is_some() => None,
        None => Some(listing.mode),
        Some(Action::Pop) => None,
        Some(Action::Push(to) | Action::Switch(to)) => to.arguments.is_empty().then_some(to.mode),
    }
}

/// The texts without a line break that make a match of the rule after an LF.
fn past_the_break(solver: &mut Solver, listing: Listing) -> Result<TermId, Stop> {
    let bound = solver.sample(listing.mode)?.bound;
    let matches = solver.language(&solver.grammar[solver.grammar[listing]].expr, bound);
    let rest = solver.derive(matches, '\n')?;
    let others = vec![('\0', '\t'), ('\x0B', '\x0C'), ('\x0E', char::MAX)];
    let no_break = solver.terms.set(&CharSet::from_sorted(others));
    let within_line = solver.terms.repeat(no_break, 1, None);
    let taken = solver.terms.and([rest, within_line]);
    Ok(if solver.is_inhabited(taken)? { taken } else { TermId::NOTHING })
}

/// A line break and a line on which the anchored rule would win, but which it never gets to see.
fn witness(solver: &mut Solver, pair: Pair) -> Result<Option<String>, Stop> {
    let grammar = solver.grammar;
    let (spanning, anchored) = (&grammar[grammar[pair.spanning]], &grammar[grammar[pair.anchored]]);
    let (before, after) = (solver.sample(pair.spanning.mode)?, solver.sample(pair.anchored.mode)?);
    let taken = past_the_break(solver, pair.spanning)?;
    let wanted = solver.language(&anchored.expr, after.bound);
    let lines = [(taken, spanning, before.bound), (wanted, anchored, after.bound)].map(
        |(matches, rule, bound)| {
            let ahead = solver.surroundings(&rule.guards, bound).ahead;
            solver.followed(matches, ahead)
        },
    );
    let lines = solver.terms.and(lines);
    let (before, after) = (before.params(), after.params());
    for line in examples(solver, lines)?.texts {
        // At the start of a text, where a user would try the witness, and after something.
        let mut misses = |start| {
            let params = [before.as_ref(), after.as_ref()];
            is_missed(solver, pair, params, &format!("{start}\n{line}"), str::len(start))
        };
        if misses("")? && misses("a")? {
            return Ok(Some(format!("\n{line}")));
        }
    }
    Ok(None)
}

/// Whether the pair's rules do that to the line after the LF at `at`, and it changes the outcome.
fn is_missed(
    solver: &mut Solver,
    Pair { spanning, anchored }: Pair,
    params: [Option<&Params>; 2],
    text: &str,
    at: usize,
) -> Result<bool, Stop> {
    let grammar = solver.grammar;
    let (spanning_rule, anchored_rule) = (&grammar[grammar[spanning]], &grammar[grammar[anchored]]);
    let within = 0..text.len();
    let start = TokenStart { text: text.into(), within, at, at_entry: at == 0, params: params[0] };
    let at_entry = !spanning_rule.actions.is_empty();
    let next = |at| TokenStart { at, at_entry, params: params[1], ..start.clone() };
    let (Some((first, taken_to)), Some((wanted, wanted_to))) =
        (start.winner(solver, spanning.mode)?, next(at + 1).winner(solver, anchored.mode)?)
    else {
        return Ok(false);
    };
    if (first, wanted) != (grammar[spanning], grammar[anchored])
        || taken_to == at + 1
        || start.starts_line(taken_to)
    {
        return Ok(false);
    }
    let does_nothing = anchored_rule.actions.is_empty() && !anchored_rule.expr.has_labels();
    if does_nothing && wanted_to <= taken_to && is_alike(grammar, anchored_rule, spanning_rule) {
        return Ok(false);
    }
    // Another rule may do the same for the rest of the line.
    Ok(next(taken_to).winner(solver, anchored.mode)?.is_none_or(|(instead, end)| {
        let instead = &grammar[instead];
        let same = end == wanted_to && instead.actions == anchored_rule.actions;
        instead.kind != RuleKind::Move && !(same && is_alike(grammar, anchored_rule, instead))
    }))
}

fn is_alike(grammar: &Grammar, one: &Rule, other: &Rule) -> bool {
    grammar[one.label].name == grammar[other.label].name
        && one.messages == other.messages
        && one.embed.is_some() == other.embed.is_some()
}

/// For a rule that is only `/CLASS+/`, a regex that matches line breaks apart from the rest.
fn split_at_breaks(rule: &Rule, source: &str) -> Option<String> {
    let ExprKind::Repeat { body, min: 1, max: None } = rule.expr.kind() else { return None };
    let ExprKind::Set(set) = body.kind() else { return None };
    let class = source.strip_prefix('/')?.strip_suffix("+/")?;
    let is_one_class = class.starts_with(['[', '\\']) && !class.contains("(?");
    if !is_one_class || !rule.actions.is_empty() || !rule.guards.list.is_empty() {
        return None;
    }
    let inside = class.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let is_plain =
        |inside: &str| !inside.contains(['[', ']', '-', '&', '~']) && !inside.contains(r"\\");
    let rest = match inside.filter(|inside| is_plain(inside)) {
        _ if class == r"\s" => r"[^\S\r\n]".to_owned(),
        Some(inside) if inside.starts_with('^') => format!(r"[{inside}\r\n]"),
        Some(inside)
            if inside
                .replace(r"\r", "")
                .replace(r"\n", "")
                .replace(r"\t", "")
                .trim()
                .is_empty() =>
        {
            format!("[{}]", inside.replace(r"\r", "").replace(r"\n", ""))
        }
        _ => format!(r"[{class}--[\r\n]]"),
    };
    let breaks = if set.contains('\r') { r"[\r\n]" } else { r"\n" };
    Some(format!("/{rest}+|{breaks}+/"))
}
