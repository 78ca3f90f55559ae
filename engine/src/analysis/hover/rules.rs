//! The hover of a `let`, a rule and a move.

use super::examples::{OUT_OF_BUDGET, code, some_matches, supposing};
use super::ties::{self, Subject};
use crate::analysis::solver::{AT_ENTRY, Bound, Listing, Solver, listings};
use crate::analysis::wording;
use crate::budget::Stop;
use crate::grammar::{Embed, Guards, Guest, ModeId, Rule, RuleId, RuleKind};
use crate::regex::TermId;
use crate::{Grammar, GrammarFile};

pub(super) fn describe_let(solver: &mut Solver, file: &GrammarFile, id: usize) -> Vec<String> {
    let (grammar, source) = (solver.grammar, &file.index().lets[id]);
    let mut paragraphs =
        vec![
            format!("**let** {}", wording::name(&file.source()[source.name.clone()])),
            some_matches(solver, "Matches", |solver| {
                Ok(solver.language(&source.expr, Bound::ANYTHING))
            }),
        ];
    let subject = |solver: &mut Solver| {
        let bound = Bound::ANYTHING;
        let around = solver.surroundings(&Guards::default(), bound);
        Ok(Subject { tokens: solver.tokens(&source.expr, bound), around, bound, place: None })
    };
    let title = "Rules of `main` that match some of the same; on a tie, the first wins:";
    paragraphs.extend(ties::list(solver, ModeId::MAIN, title, subject, |place, text| {
        format!("{} on {}", wording::rule(grammar, grammar[ModeId::MAIN].rules[place]), code(text))
    }));
    paragraphs
}

/// `home` is the mode that the rule is written in.
pub(super) fn describe_rule(solver: &mut Solver, id: RuleId, home: ModeId) -> Option<Vec<String>> {
    let (grammar, rule) = (solver.grammar, &solver.grammar[id]);
    let listings = listings(grammar).swap_remove(id.0 as usize).into_iter();
    let listing = listings.min_by_key(|listing| (listing.mode != home, listing.mode))?;
    let how = if listing.mode == home { "in" } else { "as included in" };
    let what = match rule.kind {
        RuleKind::Move => "**move**".to_owned(),
        _ => format!("**rule** {}", wording::label(grammar, id)),
    };
    let mut paragraphs =
        vec![format!("{what} {how} mode {}", wording::mode(grammar, listing.mode))];
    let looks = rule.guards.ahead.iter().chain(&rule.guards.behind);
    if looks.chain([&rule.expr]).any(|expr| expr.has_param()) {
        paragraphs.extend(supposing(solver, listing.mode));
    }
    if rule.kind == RuleKind::Move {
        paragraphs.push(match grammar[listing.mode].first_wins {
            true => "It consumes nothing, and is tried in its turn among the mode's rules.".into(),
            false => "It consumes nothing, and is tried before the mode's rules.".into(),
        });
        let place = solver.ask(|solver| place_of_move(solver, rule, listing.mode));
        paragraphs
            .push(place.unwrap_or_else(|_| format!("{OUT_OF_BUDGET} finding where it holds.")));
        return Some(paragraphs);
    }
    paragraphs.push(some_matches(solver, "Matches", |solver| {
        let bound = solver.sample(listing.mode)?.bound;
        Ok(solver.tokens(&rule.expr, bound))
    }));
    paragraphs.extend(rule.embed.iter().map(|embed| region(solver, embed)));
    paragraphs
        .push(ties_of(solver, listing).unwrap_or_else(|| "No other rule ties with it.".into()));
    Some(paragraphs)
}

fn place_of_move(solver: &mut Solver, rule: &Rule, mode: ModeId) -> Result<String, Stop> {
    let bound = solver.sample(mode)?.bound;
    let around = solver.surroundings(&rule.guards, bound);
    let (before, after) = (solver.always(around.behind), solver.always(around.ahead));
    let before = solver.possible(before);
    let (Some(before), Some(after)) = (solver.shortest(before)?, solver.shortest(after)?) else {
        return Ok("Its guards hold in no ordinary place.".into());
    };
    let mut parts = Vec::new();
    if rule.guards.at_entry.is_some() {
        parts.push(
            if before.starts_with(AT_ENTRY) { "at entry" } else { "past the entry" }.to_owned(),
        );
    }
    if rule.guards.behind.is_some() || rule.guards.at_line_start {
        parts.push(match &before[1..] {
            "" => "at the start of the text".to_owned(),
            text => format!("after {}", code(text)),
        });
    }
    if around.ahead.usual != TermId::EVERYTHING {
        parts.push(match &*after {
            "" => "at the end of the text".to_owned(),
            text => format!("before {}", code(text)),
        });
    }
    Ok(match parts.len() {
        0 => "It holds everywhere.".to_owned(),
        count => format!("It holds for example {}.", wording::list(parts.into_iter(), count)),
    })
}

fn region(solver: &mut Solver, embed: &Embed) -> String {
    let guest = match &embed.guest {
        Guest::Mode(target) => format!("the mode {}", wording::mode(solver.grammar, target.mode)),
        Guest::Language(_) => "the grammar that the token names, if there is one,".to_owned(),
    };
    let start = format!(
        "After the token, {guest} lexes the text up to the terminator, on a stack of its own."
    );
    let terminator = &embed.until.expr;
    if terminator.has_param()
        || terminator.kind().children().is_empty() && embed.until.guards.ahead.is_some()
    {
        return start;
    }
    let verb = format!("{start} The terminator matches");
    some_matches(solver, &verb, |solver| Ok(solver.language(terminator, Bound::ANYTHING)))
}

fn ties_of(solver: &mut Solver, listing: Listing) -> Option<String> {
    let (grammar, own_place) = (solver.grammar, listing.place as usize);
    let (rule, mode) = (&grammar[grammar[listing]], &grammar[listing.mode]);
    let subject = |solver: &mut Solver| {
        let bound = solver.sample(listing.mode)?.bound;
        let (tokens, around) =
            (solver.tokens(&rule.expr, bound), solver.surroundings(&rule.guards, bound));
        Ok(Subject { tokens, around, bound, place: Some(own_place) })
    };
    let title =
        if mode.first_wins { "Under `first wins`, it competes with:" } else { "Ties with:" };
    ties::list(solver, listing.mode, title, subject, |place, text| {
        let rival = mode.rules[place];
        let (winner, who) = match place < own_place {
            true => (rival, wording::label(grammar, rival)),
            false => (grammar[listing], "this rule".to_owned()),
        };
        let (rival, text, condition) =
            (wording::rule(grammar, rival), code(text), condition(grammar, winner));
        format!("{rival} on {text}: {who} comes first and wins{condition}")
    })
}

fn condition(grammar: &Grammar, rule: RuleId) -> String {
    let guards = &grammar[rule].guards;
    let others = match guards.list.len() + usize::from(guards.at_entry.is_some()) {
        0 => None,
        1 => Some(" where its guard holds"),
        _ => Some(" where its guards hold"),
    };
    let parts = guards.at_line_start.then_some(" at the start of a line").into_iter().chain(others);
    Vec::from_iter(parts).join(",")
}
