//! The words that an expression spells out.

use crate::regex::{CharSet, Expr, ExprKind};

/// Past either of these, an expression is not taken for a list of words.
const WORDS: usize = 64;
const NODES: usize = 400;

/// The matches of `expr`, if it has only characters, sequences and alternatives. Where it ignores
/// case, they are spelt all in lower case and all in upper case.
pub(super) fn spellings(expr: &Expr) -> Option<Vec<String>> {
    if expr.size() > NODES {
        return None;
    }
    let (mut words, upper) = (spell(expr, false)?, spell(expr, true)?);
    if upper != words {
        words.extend(upper);
    }
    Some(words)
}

fn spell(expr: &Expr, upper: bool) -> Option<Vec<String>> {
    let mut words = Vec::new();
    match expr.kind() {
        ExprKind::Empty => words.push(String::new()),
        ExprKind::Set(set) => words.push(letter(set, upper)?.into()),
        ExprKind::Label(_, body) => return spell(body, upper),
        ExprKind::Alt(items) => {
            for item in items {
                words.extend(spell(item, upper)?);
            }
        }
        ExprKind::Seq(items) => {
            words.push(String::new());
            for item in items {
                let endings = spell(item, upper).filter(|it| it.len() * words.len() <= WORDS)?;
                let longer = |start| endings.iter().map(move |end| format!("{start}{end}"));
                words = words.iter().flat_map(longer).collect();
            }
        }
        _ => return None,
    }
    (words.len() <= WORDS).then_some(words)
}

/// The only member of `set`, or one case of the only letter in it.
fn letter(set: &CharSet, upper: bool) -> Option<char> {
    let members = || set.ranges().iter().flat_map(|&(first, last)| first..=last);
    let first = members().next()?;
    if members().nth(1).is_none() {
        return Some(first);
    }
    let is_same_letter = |c: char| {
        c.to_lowercase().eq(first.to_lowercase()) || c.to_uppercase().eq(first.to_uppercase())
    };
    members().all(is_same_letter).then(|| members().find(|c| c.is_uppercase() == upper))?
}
