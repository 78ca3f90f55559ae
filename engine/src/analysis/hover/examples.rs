//! Texts in a hover: what an expression matches, and what a parameter is supposed to be.

use crate::analysis::solver::{Examples, Solver, examples};
use crate::analysis::wording;
use crate::budget::Stop;
use crate::grammar::ModeId;
use crate::regex::TermId;

pub(super) const OUT_OF_BUDGET: &str = "The work budget ran out before";

/// A sentence that starts with `verb` and lists some matches of the term that `language` builds.
pub(super) fn some_matches(
    solver: &mut Solver,
    verb: &str,
    language: impl FnOnce(&mut Solver) -> Result<TermId, Stop>,
) -> String {
    match solver.ask(|solver| language(solver).and_then(|term| examples(solver, term))) {
        Ok(Examples { texts, .. }) if texts.is_empty() => format!("{verb} nothing."),
        Ok(Examples { texts, complete }) => {
            let texts: Vec<_> = texts.iter().map(|text| code(text)).collect();
            let how = if complete { "only" } else { "for example" };
            format!("{verb} {how} {}.", texts.join(", "))
        }
        Err(_) => format!("{OUT_OF_BUDGET} finding a match."),
    }
}

/// The arguments that the rest of the hover takes `mode` to have, if it has parameters.
pub(super) fn supposing(solver: &mut Solver, mode: ModeId) -> Option<String> {
    let names = Some(&solver.grammar[mode].params).filter(|names| !names.is_empty())?;
    let texts = solver.ask(|solver| solver.sample(mode)).ok()?.texts;
    let each = names.iter().zip(&texts);
    let each = each.map(|(name, text)| format!("{} is {}", wording::name(name), code(text)));
    Some(format!("Supposing that {}:", wording::list(each, names.len())))
}

/// `text` as a literal in a code span.
pub(super) fn code(text: &str) -> String {
    wording::code_span(&wording::excerpt(text.chars()))
}
