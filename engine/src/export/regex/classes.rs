//! Sets of characters in the syntax that Oniguruma, PCRE 1 and Shiki's JavaScript engine share.
//!
//! They disagree about `\w`, PCRE knows no property but the general categories, and only Oniguruma
//! can subtract. So a large set is written as categories with exceptions.

use std::fmt::Write;
use std::sync::LazyLock;

use regex_syntax::hir::{Class, HirKind};

use super::sets;
use crate::regex::CharSet;

const CATEGORIES: &[&str] = &[
    "Lu", "Ll", "Lt", "Lm", "Lo", "Mn", "Mc", "Me", "Nd", "Nl", "No", "Pc", "Pd", "Ps", "Pe", "Pi",
    "Pf", "Po", "Sm", "Sc", "Sk", "So", "Zs", "Zl", "Zp", "Cc", "Cf", "Co", "Cn",
];

static SPACE: LazyLock<CharSet> = LazyLock::new(|| sets::without(&parse(r"\s"), '\r'));
static CATEGORY_SETS: LazyLock<Vec<CharSet>> =
    LazyLock::new(|| CATEGORIES.iter().map(|name| parse(&format!(r"\p{{{name}}}"))).collect());

fn parse(class: &str) -> CharSet {
    match regex_syntax::parse(class).expect("the class is valid").kind() {
        HirKind::Class(Class::Unicode(class)) => class.into(),
        HirKind::Literal(literal) => sets::of(String::from_utf8_lossy(&literal.0).chars()),
        _ => unreachable!("a class has characters"),
    }
}

/// A regex for one character of `set`, which a quantifier can follow.
pub(super) fn write_set(set: &CharSet) -> String {
    let rest = sets::without(&sets::difference(&CharSet::any(), set), '\r');
    match (set.ranges(), rest.ranges()) {
        (&[(first, last)], _) if first == last => return escaped(first, r"\.[]{}()|?*+^$"),
        (_, []) => return r"[\s\S]".into(),
        (_, [('\n', '\n')]) => return ".".into(),
        _ => {}
    }
    let mut forms = vec![bracketed(false, listed(set)), bracketed(true, listed(&rest))];
    let with_newline = sets::union([set, &CharSet::single('\n')]);
    if sets::difference(&with_newline, &SPACE).ranges().is_empty() {
        forms.push(format!(r"[^\S{}]", listed(&sets::difference(&SPACE, set))));
    }
    if set.ranges().len().min(rest.ranges().len()) > 12 {
        forms.extend(by_categories(set, &rest));
    }
    forms.into_iter().min_by_key(String::len).expect("there are forms")
}

fn bracketed(negated: bool, members: String) -> String {
    match (negated, members.as_str()) {
        (false, r"\s") => members,
        (true, r"\s") => r"\S".into(),
        (false, r"\p{Nd}") => r"\d".into(),
        (false, _) => format!("[{members}]"),
        (true, _) => format!("[^{members}]"),
    }
}

/// Forms that name the categories which lie mostly in `set`, or mostly in `rest`.
fn by_categories(set: &CharSet, rest: &CharSet) -> Vec<String> {
    let pieces = |category, side| sets::difference(category, side).ranges().len();
    // A category is counted in if that leaves fewer ranges to be listed.
    let is_in: Vec<bool> =
        CATEGORY_SETS.iter().map(|it| pieces(it, set) < pieces(it, rest)).collect();
    let side = |wanted: bool| {
        let chosen = || (0..CATEGORIES.len()).filter(|&at| is_in[at] == wanted);
        let mut names: Vec<&str> = vec![];
        for name in chosen().map(|at| CATEGORIES[at]) {
            let mut kin = (0..CATEGORIES.len()).filter(|&at| CATEGORIES[at][..1] == name[..1]);
            names.push(if kin.all(|at| is_in[at] == wanted) { &name[..1] } else { name });
        }
        names.dedup();
        let names: String = names.iter().flat_map(|name| [r"\p{", name, "}"]).collect();
        (names, sets::union(chosen().map(|at| &CATEGORY_SETS[at])))
    };
    let ((inside, inside_set), (outside, outside_set)) = (side(true), side(false));
    let added = listed(&sets::difference(set, &inside_set));
    let removed = listed(&sets::difference(rest, &outside_set));
    let negative = bracketed(true, outside + &removed);
    match (added.is_empty(), removed.is_empty()) {
        (true, true) => vec![bracketed(false, inside), negative],
        (true, false) => vec![negative],
        (false, true) => vec![bracketed(false, inside + &added)],
        (false, false) => vec![format!("(?:{negative}|[{added}])")],
    }
}

/// The inside of a class.
fn listed(set: &CharSet) -> String {
    if sets::difference(&SPACE, set).ranges().is_empty() {
        return format!(r"\s{}", listed(&sets::difference(set, &SPACE)));
    }
    let (mut text, one) = (String::new(), |c| escaped(c, r"\[]^-&"));
    for &(mut first, last) in set.ranges() {
        loop {
            // Shiki misreads a range that starts or ends with punctuation or a named control.
            let end = match first {
                '\0'..='\x08' => '\x08',
                '\x0e'..='\x1f' => '\x1f',
                '0'..='9' => '9',
                'A'..='Z' => 'Z',
                'a'..='z' => 'z',
                '\x7f'.. => char::MAX,
                _ => first,
            };
            let end = end.min(last);
            text += &one(first);
            if end != first {
                text += if end as u32 > first as u32 + 1 { "-" } else { "" };
                text += &one(end);
            }
            match (end..=last).nth(1) {
                Some(next) => first = next,
                None => break,
            }
        }
    }
    text
}

fn escaped(c: char, special: &str) -> String {
    let mut text = String::new();
    match c {
        '\n' => text += r"\n",
        '\t' => text += r"\t",
        '\x0c' => text += r"\f",
        _ if special.contains(c) => text.extend(['\\', c]),
        ' '..='~' => text.push(c),
        '\u{c0}'..'\u{2000}' | '\u{3041}'..'\u{d7a4}' if c.is_alphabetic() => text.push(c),
        _ => _ = write!(text, r"\x{{{:X}}}", c as u32),
    }
    text
}
