//! A few matches that show what an expression is about: a shortest one, then others that take a
//! different turn as early as they can, each finished in the shortest way.

use std::collections::VecDeque;

use super::tables::Solver;
use crate::budget::Stop;
use crate::regex::TermId;

const EXAMPLES: usize = 5;
/// Prefixes that are tried on the way to them.
const PREFIXES: usize = 60;

pub(in crate::analysis) struct Examples {
    pub texts: Vec<String>,
    /// Whether there are no other matches.
    pub complete: bool,
}

pub(in crate::analysis) fn examples(solver: &mut Solver, term: TermId) -> Result<Examples, Stop> {
    let mut texts = Vec::from_iter(solver.shortest(term)?);
    // Those found before the budget runs out are still worth showing.
    let complete = texts.is_empty() || extend(solver, term, &mut texts) == Ok(true);
    Ok(Examples { texts, complete })
}

/// Returns whether `texts` are then all the matches.
fn extend(solver: &mut Solver, term: TermId, texts: &mut Vec<String>) -> Result<bool, Stop> {
    take_turns(solver, term, texts)?;
    // With few turns to take, as in `/[-+*]/`, other first characters fill the list.
    for c in '!'..='~' {
        let next = solver.derive(term, c)?;
        if texts.len() < EXAMPLES
            && let Some(ending) = solver.shortest(next)?
        {
            add(texts, format!("{c}{ending}"));
        }
    }
    let listed: Vec<_> = texts.iter().map(|text| solver.literal(text)).collect();
    let listed = solver.terms.alt(listed);
    let others = solver.minus(term, listed);
    Ok(!solver.is_inhabited(others)?)
}

fn add(texts: &mut Vec<String>, text: String) {
    texts.extend((!texts.contains(&text)).then_some(text));
}

fn take_turns(solver: &mut Solver, term: TermId, texts: &mut Vec<String>) -> Result<(), Stop> {
    let mut prefixes = VecDeque::from([(String::new(), term)]);
    for _ in 0..PREFIXES {
        let Some((prefix, rest)) = prefixes.pop_front() else { break };
        let mut turns = Vec::new();
        for c in solver.letters(rest, &[]) {
            let next = solver.derive(rest, c)?;
            if turns.contains(&next) && next != TermId::EMPTY {
                continue;
            }
            turns.push(next);
            let Some(ending) = solver.shortest(next)? else { continue };
            // A class reads better when it is not always shown by its first member.
            let further = char::from_u32(c as u32 + prefix.chars().count() as u32);
            let further =
                further.filter(|further| c.is_alphanumeric() && further.is_alphanumeric());
            let c = further.filter(|&other| solver.derive(rest, other) == Ok(next)).unwrap_or(c);
            add(texts, format!("{prefix}{c}{ending}"));
            if texts.len() == EXAMPLES {
                return Ok(());
            }
            prefixes.push_back((format!("{prefix}{c}"), next));
        }
    }
    Ok(())
}
