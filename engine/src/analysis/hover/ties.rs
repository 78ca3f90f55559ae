//! The rules between which only their order decides.

use super::examples::OUT_OF_BUDGET;
use crate::analysis::solver::{Bound, Place, Solver, Surroundings};
use crate::budget::Stop;
use crate::grammar::{ModeId, RuleKind};
use crate::regex::TermId;

const LISTED: usize = 8;

/// An expression and its guards, to be compared with the rules of a mode.
pub(super) struct Subject {
    pub tokens: TermId,
    pub around: Surroundings,
    pub bound: Bound,
    /// Its own place in the mode, if it is a rule.
    pub place: Option<usize>,
}

/// A list under `title`, with what `line` says of the place of each rule that ties with the subject
/// and a shortest text on which it does. `None` if there is no such rule.
pub(super) fn list(
    solver: &mut Solver,
    mode: ModeId,
    title: &str,
    subject: impl FnOnce(&mut Solver) -> Result<Subject, Stop>,
    line: impl Fn(usize, &str) -> String,
) -> Option<String> {
    let mut lines = Vec::new();
    let outcome = solver.ask(|solver| {
        let subject = subject(solver)?;
        for place in (0..solver.grammar[mode].rules.len()).filter(|&it| Some(it) != subject.place) {
            match tie(solver, mode, &subject, place)? {
                Some(_) if lines.len() == LISTED => {
                    lines.push("- and more".to_owned());
                    break;
                }
                text => lines.extend(text.map(|text| format!("- {}", line(place, &text)))),
            }
        }
        Ok(())
    });
    match outcome {
        Ok(()) => {}
        Err(_) if lines.is_empty() => return Some(format!("{OUT_OF_BUDGET} finding its ties.")),
        Err(_) => lines.push(format!("- {OUT_OF_BUDGET} finding the rest.")),
    }
    (!lines.is_empty()).then(|| format!("{title}\n\n{}", lines.join("\n")))
}

/// A common match that the guards of both allow. Under `first wins`, a text where both apply.
fn tie(
    solver: &mut Solver,
    mode: ModeId,
    own: &Subject,
    place: usize,
) -> Result<Option<String>, Stop> {
    let rival = &solver.grammar[solver.grammar[mode].rules[place]];
    if rival.kind != RuleKind::Token {
        return Ok(None);
    }
    let (theirs, around) =
        (solver.tokens(&rival.expr, own.bound), solver.surroundings(&rival.guards, own.bound));
    let by_order = solver.grammar[mode].first_wins && own.place.is_some();
    let both = match by_order {
        true => {
            [solver.followed(own.tokens, own.around.ahead), solver.followed(theirs, around.ahead)]
        }
        false => [own.tokens, theirs],
    };
    let common = solver.terms.and(both);
    let edges = [(false, false), (false, true), (true, false), (true, true)];
    let mut allowed = Vec::new();
    for (lf, cr) in edges {
        let before = solver.terms.and([own.around.behind.at(lf), around.behind.at(lf)]);
        let after = match by_order {
            true => TermId::EVERYTHING,
            false => solver.terms.and([own.around.ahead.at(cr), around.ahead.at(cr)]),
        };
        if solver.outside(Place { before, after }, &[])?.is_some() {
            allowed.push(solver.with_edges(common, lf, cr));
        }
    }
    let allowed = if allowed.len() == edges.len() { common } else { solver.terms.alt(allowed) };
    solver.shortest(allowed)
}
