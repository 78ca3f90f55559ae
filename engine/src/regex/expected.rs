//! Says in words what could have come next.

use super::{CharSet, TermId, Terms};

/// Characters of quoted text, and choices, that a message shows before it trails off.
const QUOTED: usize = 24;
const CHOICES: usize = 12;

/// `text` in backticks, shortened, with invisible characters spelt out.
pub(crate) fn quote(text: impl IntoIterator<Item = char>) -> String {
    let mut quoted = String::from("`");
    for (count, c) in text.into_iter().take(QUOTED + 1).enumerate() {
        match c {
            _ if count == QUOTED => quoted.push('…'),
            '"' | '\'' | '\\' => quoted.push(c),
            _ => quoted.extend(c.escape_debug()),
        }
    }
    quoted + "`"
}

/// What can follow on the way to a match of `term`, or `None` if no character can.
pub(crate) fn describe_next(terms: &mut Terms, term: TermId) -> Option<String> {
    let options = viable(terms, term);
    if let Some(text) = forced_text(terms, &options) {
        return Some(quote(text));
    }
    let mut ranges: Vec<_> = options.iter().flat_map(|(set, _)| set.ranges()).copied().collect();
    ranges.sort_unstable();
    ranges.dedup_by(|next, last| {
        let touches = (last.1..next.0).nth(1).is_none();
        if touches {
            last.1 = next.1;
        }
        touches
    });
    let count: usize = ranges.iter().map(|&(first, last)| (first..=last).count()).sum();
    if count < 1_000_000 {
        return list(&ranges);
    }
    // Nearly anything goes on with the match, so what finishes it says more.
    let ending =
        shortest_match(terms, term).map(|text| format!("more text and then {}", quote(text)));
    Some(ending.unwrap_or_else(|| "more text".into()))
}

fn viable(terms: &mut Terms, term: TermId) -> Vec<(CharSet, TermId)> {
    let classes = terms.next_classes(&[term]).into_iter();
    let derived = classes.filter_map(|set| Some((terms.derive(term, set.example()).ok()?, set)));
    derived.filter(|(next, _)| *next != TermId::NOTHING).map(|(next, set)| (set, next)).collect()
}

/// The text that must come next, while there is only one way on.
fn forced_text(terms: &mut Terms, options: &[(CharSet, TermId)]) -> Option<Vec<char>> {
    let (mut text, mut options) = (Vec::new(), options.to_vec());
    while let [(set, next)] = &options[..]
        && let &[(c, last)] = set.ranges()
        && c == last
    {
        text.push(c);
        if terms.nullable(*next) || text.len() > QUOTED {
            break;
        }
        options = viable(terms, *next);
    }
    (!text.is_empty()).then_some(text)
}

/// A shortest match that is not empty, if a brief search finds one.
pub(crate) fn shortest_match(terms: &mut Terms, term: TermId) -> Option<Vec<char>> {
    const SEARCHED: usize = 64;
    let mut reached = vec![(term, Vec::new())];
    for index in 0..SEARCHED {
        let (term, text) = reached.get(index)?.clone();
        for (set, next) in viable(terms, term).into_iter().take(SEARCHED) {
            let longer = [&text[..], &[set.example()]].concat();
            if terms.nullable(next) {
                return Some(longer);
            }
            if reached.iter().take(SEARCHED).all(|(known, _)| *known != next) {
                reached.push((next, longer));
            }
        }
    }
    None
}

fn list(ranges: &[(char, char)]) -> Option<String> {
    let mut choices = Vec::new();
    for &(first, last) in ranges.iter().take(CHOICES + 1) {
        match (first..=last).count() {
            1 | 2 => choices.extend((first..=last).map(|c| quote([c]))),
            _ => choices.push(format!("{} to {}", quote([first]), quote([last]))),
        }
    }
    if choices.len() > CHOICES {
        choices.truncate(CHOICES);
        choices.push("others".into());
    }
    let last = choices.pop()?;
    Some(if choices.is_empty() { last } else { format!("{} or {last}", choices.join(", ")) })
}
