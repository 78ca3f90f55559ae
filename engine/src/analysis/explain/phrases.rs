//! How an explanation names the parts of a grammar.

use std::ops::Range;

use super::layout::{Phrase, phrase};
use crate::Grammar;
use crate::analysis::wording;
use crate::grammar::{ModeId, RuleId, RuleKind, UnitId};
use crate::regex::Params;

/// Characters of a grammar's text that are shown.
const SOURCE: usize = 100;

pub(super) fn rule(grammar: &Grammar, id: RuleId) -> Phrase {
    let line = Phrase::number(wording::line(grammar, id));
    let place = match grammar[id].unit {
        UnitId::OWN => phrase!("line {}", line),
        unit => phrase!("line {} of {}", line, Phrase::name(&grammar[unit].name)),
    };
    match grammar[id].kind {
        RuleKind::Move => phrase!("the move on {}", place),
        _ => phrase!("{} ({})", Phrase::name(wording::bare_label(grammar, id)), place),
    }
}

pub(super) fn mode(grammar: &Grammar, mode: ModeId) -> Phrase {
    Phrase::name(&wording::bare_mode(grammar, mode))
}

/// A mode with its arguments.
pub(super) fn frame(grammar: &Grammar, mode: ModeId, params: Option<&Params>) -> Phrase {
    let name = wording::shortened(&wording::bare_mode(grammar, mode));
    let Some(params) = params else { return Phrase::code(name) };
    let texts: Vec<_> = params.list().iter().map(|param| wording::excerpt(param.chars())).collect();
    Phrase::code(format!("{name}({})", texts.join(", ")))
}

/// The start of the text at `span` in the file of `rule`, on one line.
pub(super) fn source(grammar: &Grammar, rule: RuleId, span: &Range<usize>) -> String {
    let source = &grammar[grammar[rule].unit].source[span.clone()];
    let (mut shown, mut quote, mut escaped) = (String::new(), None, false);
    for (count, c) in source.chars().enumerate() {
        match c {
            _ if count >= SOURCE && shown.chars().count() >= SOURCE => return shown + "…",
            // Only outside strings and regexes is space mere layout.
            ' ' | '\t' | '\r' | '\n' if quote.is_none() => {
                shown.extend((!shown.ends_with(' ')).then_some(' '))
            }
            '"' | '\'' | '\\' => shown.push(c),
            _ => shown.extend(c.escape_debug()),
        }
        quote = match (quote, c) {
            (_, '\r' | '\n') => None,
            (None, '"' | '\'' | '/') => Some(c),
            (Some(open), _) if c == open && !escaped => None,
            _ => quote,
        };
        escaped = !escaped && c == '\\' && quote != Some('\'');
    }
    shown
}
