//! The hover of a mode and of its parameters.

use super::examples::{OUT_OF_BUDGET, code, some_matches, supposing};
use crate::analysis::solver::{AT_ENTRY, Place, Solver};
use crate::analysis::wording;
use crate::budget::Stop;
use crate::grammar::{ModeId, Otherwise, Rule, RuleKind};
use crate::regex::TermId;

/// A text at whose start no rule or move of a mode applies.
pub(in crate::analysis) struct Unmatched {
    pub text: String,
    /// `None` if that is so whatever comes before. Else a text before it for which it is, and
    /// whether the mode has just been entered.
    pub after: Option<(String, bool)>,
}

pub(super) fn describe_mode(solver: &mut Solver, id: ModeId) -> Vec<String> {
    let (grammar, mode) = (solver.grammar, &solver.grammar[id]);
    let rules = || mode.rules.iter().map(|&rule| &grammar[rule]);
    let count = |kind| rules().filter(|rule| rule.kind == kind).count();
    let mut title = format!(
        "**mode** {}, {}",
        wording::mode(grammar, id),
        wording::count(count(RuleKind::Token), "rule")
    );
    if count(RuleKind::Move) > 0 {
        title += &format!(" and {}", wording::count(count(RuleKind::Move), "move"));
    }
    let mut paragraphs = vec![title];
    if mode.first_wins {
        paragraphs.push("The first rule or move that applies wins, not the longest match.".into());
    }
    paragraphs.extend(mode.backdrop.map(|label| {
        let label = wording::name(&grammar[label].name);
        format!("While it is on the stack, text with no colour of its own is painted as {label}.")
    }));
    paragraphs.extend(supposing(solver, id));
    paragraphs.push(match solver.ask(|solver| unmatched(solver, id)) {
        Ok(Some(Unmatched { text, after })) => {
            let place = after.map(|after| place(rules(), after)).unwrap_or_default();
            let then = match &mode.otherwise {
                Otherwise::Pop => " There `else pop` leaves the mode.".to_owned(),
                Otherwise::Switch(target) => {
                    format!(
                        " There `else switch` goes on in {}.",
                        wording::mode(grammar, target.mode)
                    )
                }
                _ if count(RuleKind::Skip) > 0 => {
                    " There `else skip` passes over a character.".into()
                }
                Otherwise::Unmatched => String::new(),
            };
            format!("A shortest input that it leaves unmatched{place}: {}.{then}", code(&text))
        }
        Ok(None) => "It leaves no input unmatched.".into(),
        Err(_) => format!("{OUT_OF_BUDGET} finding an input that it leaves unmatched."),
    });
    paragraphs
}

/// Says only what the mode's guards can tell apart.
fn place<'a>(
    rules: impl Iterator<Item = &'a Rule> + Clone,
    (before, at_entry): (String, bool),
) -> String {
    let any = |test: fn(&Rule) -> bool| rules.clone().any(test);
    let text = match &*before {
        _ if !any(|it| it.guards.behind.is_some() || it.guards.at_line_start) => String::new(),
        _ if !any(|it| it.guards.behind.is_some()) && !before.is_empty() => {
            ", inside a line".to_owned()
        }
        "" => ", at the start of the text".to_owned(),
        text => format!(", after {}", code(text)),
    };
    let entry = match at_entry {
        _ if !any(|it| it.guards.at_entry.is_some()) => "",
        true => ", at entry",
        false => ", past the entry",
    };
    text + entry
}

pub(in crate::analysis) fn unmatched(
    solver: &mut Solver,
    mode: ModeId,
) -> Result<Option<Unmatched>, Stop> {
    let (grammar, bound) = (solver.grammar, solver.sample(mode)?.bound);
    let mut matched = vec![Place { before: TermId::EVERYTHING, after: TermId::EMPTY }];
    for rule in grammar[mode].rules.iter().map(|&rule| &grammar[rule]) {
        let around = solver.surroundings(&rule.guards, bound);
        let after = match rule.kind {
            RuleKind::Skip => continue,
            RuleKind::Move => solver.sometimes(around.ahead),
            RuleKind::Token => {
                let language = solver.language(&rule.expr, bound);
                solver.followed(language, around.ahead)
            }
        };
        matched.push(Place { before: solver.sometimes(around.behind), after });
        solver.spend(1)?;
    }
    let somewhere = solver.terms.alt(matched.iter().map(|place| place.after));
    let nowhere = solver.terms.not(somewhere);
    if let Some(text) = solver.shortest(nowhere)? {
        return Ok(Some(Unmatched { text, after: None }));
    }
    let anywhere = Place { before: TermId::EVERYTHING, after: TermId::EVERYTHING };
    let Some(left) = solver.outside(anywhere, &matched)? else { return Ok(None) };
    Ok(solver.shortest(left.before)?.zip(solver.shortest(left.after)?).map(|(before, text)| {
        Unmatched { text, after: Some((before[1..].to_owned(), before.starts_with(AT_ENTRY))) }
    }))
}

pub(super) fn describe_parameter(solver: &mut Solver, mode: ModeId, index: usize) -> Vec<String> {
    let grammar = solver.grammar;
    let (name, owner) = (wording::name(&grammar[mode].params[index]), wording::mode(grammar, mode));
    let verb = "Matches the text that was passed, which is";
    vec![
        format!("**parameter** {name} of mode {owner}"),
        some_matches(solver, verb, |solver| Ok(solver.passed(mode, index)?.texts)),
    ]
}
