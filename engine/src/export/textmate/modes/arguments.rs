//! What a token passes to a mode.
//!
//! TextMate can repeat a captured text only in the `end` of the same rule. So where there are few
//! texts to pass, the rule is copied for each, and the mode too.

use std::rc::Rc;

use super::needs::Need;
use crate::export::regex::{Anchor, Automata, Kind, Mark, Pattern, sets};
use crate::export::textmate::tokens::{FEW_VALUES, Regex, Value, within_line};
use crate::regex::{CharSet, LabelId};

/// The last column, and the longest run of one character, that gets a copy.
pub const LONGEST_RUN: u32 = 32;
/// The bytes of the longest other text that gets a copy.
const LONGEST_TEXT: usize = 64;
/// The most copies of one rule.
const COPIES: usize = 256;

/// One copy's answer to each need.
#[derive(Clone, Default, Hash)]
pub struct Bindings {
    pub texts: Vec<(LabelId, Value)>,
    pub columns: Vec<(LabelId, Value)>,
    /// Indices of guests.
    pub grammars: Vec<(LabelId, usize)>,
}

/// What picks the matches that a copy is for.
#[derive(Clone)]
enum Test {
    /// The group is one of these texts, and this look-ahead then keeps it from being a longer one.
    Text(Pattern, Pattern),
    Column(u32),
}

enum Answer {
    Value(Value),
    Grammar(usize),
    NoGrammar,
}

/// Copies of `regex`, to be tried in order. `written` is its token before it was ordered, and `tags`
/// lists the texts that name each guest.
pub fn copies(
    automata: &mut Automata,
    regex: &Regex,
    written: &Pattern,
    needs: &[Need],
    tags: &[Vec<String>],
) -> Vec<(Regex, Bindings)> {
    let mut copies = vec![(regex.clone(), Bindings::default())];
    for &need in needs {
        let label = need.label();
        let room = if automata.work.is_scarce() { 1 } else { COPIES / copies.len() };
        let options = options(automata, written, need, room, tags);
        let mut refined = vec![];
        for (regex, bindings) in &copies {
            for (test, answer) in &options {
                let mut bindings = bindings.clone();
                match (need, answer) {
                    (Need::Column(_), Answer::Value(it)) => {
                        bindings.columns.push((label, it.clone()))
                    }
                    (_, Answer::Value(value)) => bindings.texts.push((label, value.clone())),
                    (_, Answer::Grammar(guest)) => bindings.grammars.push((label, *guest)),
                    (_, Answer::NoGrammar) => {}
                }
                let mut regex = regex.clone();
                match test {
                    None => {}
                    Some(test) if regex.token.shows(label) => {
                        regex.token = restricted(&regex.token, label, test);
                    }
                    Some(test) => {
                        let probe = restricted(&with_group(automata, written, label), label, test);
                        regex.before =
                            regex.before.then(&probe.without_groups().then(&regex.after).ahead());
                    }
                }
                refined.push((regex, bindings));
            }
        }
        automata.work.add(1_000 * refined.len());
        copies = refined;
    }
    copies
}

/// The answers to a need, each with the test that picks it, in order. The last has no test.
fn options(
    automata: &mut Automata,
    written: &Pattern,
    need: Need,
    room: usize,
    tags: &[Vec<String>],
) -> Vec<(Option<Test>, Answer)> {
    let label = need.label();
    let is_optional = !always_has(written, label);
    let bodies = bodies(written, label).into_iter().chain(is_optional.then(Pattern::empty));
    let bodies = Pattern::alt(bodies).without_groups();
    let values = within_line(automata, &bodies.widened());
    let text = |text: &str| Answer::Value(Value::Text(text.into()));
    let mut options = vec![];
    match need {
        Need::Column(_) => {
            let columns = (0..=LONGEST_RUN).take(room.saturating_sub(1));
            let beyond = if is_optional { 0 } else { columns.clone().count() };
            let spaces = |count| text(&" ".repeat(count));
            options.extend(columns.map(|at| (Some(Test::Column(at)), spaces(at as usize))));
            options.reverse();
            options.push((None, spaces(beyond)));
        }
        Need::Grammar(_) => {
            for (guest, tags) in tags.iter().enumerate().take(room.saturating_sub(1)) {
                let test = text_test(automata, &values, tags, true);
                options.extend(test.map(|test| (Some(test), Answer::Grammar(guest))));
            }
            options.push((None, Answer::NoGrammar));
        }
        Need::Text { everywhere, .. } => {
            // A mode may pass itself a longer text each time, and the copies must come to an end.
            let longest = if automata.work.is_scarce() { 2 } else { LONGEST_TEXT };
            let few = texts_of(&values).filter(|texts| {
                (1..=room).contains(&texts.len()) && texts.iter().all(|text| text.len() <= longest)
            });
            let mut texts = few
                .clone()
                .or_else(|| everywhere.then(|| runs_of(automata, &values)))
                .unwrap_or_default();
            texts.sort_by(|a, b| b.len().cmp(&a.len()).then(a.cmp(b)));
            texts.dedup();
            let last = match few.and_then(|_| texts.pop()) {
                Some(last) => text(&last),
                None => {
                    let is_unbounded = bodies.has_params() || automata.work.is_scarce();
                    let values = if is_unbounded {
                        Pattern::dot().star()
                    } else {
                        automata.ordered(&values)
                    };
                    Answer::Value(Value::Captured { label, values })
                }
            };
            for one in texts.iter().rev().take(room.saturating_sub(1)).rev() {
                let test = text_test(automata, &values, std::slice::from_ref(one), false);
                options.extend(test.map(|test| (Some(test), text(one))));
            }
            options.push((None, last));
        }
    }
    options
}

/// The test that a group, which matches `values`, holds one of `texts`. `None` if it never does.
fn text_test(
    automata: &mut Automata,
    values: &Pattern,
    texts: &[String],
    ignore_case: bool,
) -> Option<Test> {
    let dfa = automata.dfa(values);
    let (mut held, mut classes): (Vec<Pattern>, Vec<usize>) = (vec![], vec![]);
    for text in texts {
        let (mut states, mut spelling) = (vec![dfa.start], vec![]);
        for c in text.chars() {
            // The group may take a letter in only some of its cases.
            let cases = if ignore_case { CharSet::ignoring_case(c) } else { sets::of([c]) };
            let (mut taken, mut next) = (vec![], vec![]);
            for case in cases.ranges().iter().flat_map(|&(first, last)| first..=last) {
                let (class, before) = (automata.alphabet.class_of(case), next.len());
                next.extend(states.iter().filter_map(|&state| dfa.step(state, class?)));
                taken.extend((next.len() > before).then_some(case));
            }
            next.sort_unstable();
            next.dedup();
            states = next;
            spelling.push(Pattern::set(&sets::of(taken)));
        }
        if states.iter().any(|&state| dfa.accepts(state)) {
            held.push(Pattern::seq(spelling));
            classes
                .extend(states.iter().flat_map(|&state| dfa.edges(state)).flat_map(|(_, it)| it));
        }
    }
    held.sort_by_key(|text| std::cmp::Reverse(text.items().len()));
    classes.sort_unstable();
    classes.dedup();
    let stop = automata.set_of(&classes).not_ahead();
    (!held.is_empty()).then(|| Test::Text(Pattern::alt(held), stop))
}

/// The matches of `pattern`, if they are few.
fn texts_of(pattern: &Pattern) -> Option<Vec<String>> {
    let product = |heads: Vec<String>, tails: &[String]| {
        let all =
            heads.iter().flat_map(|head| tails.iter().map(move |tail| format!("{head}{tail}")));
        (heads.len() * tails.len() <= FEW_VALUES).then(|| all.collect::<Vec<_>>())
    };
    let texts: Vec<String> = match pattern.kind() {
        Kind::Set(set) => sets::members(set, FEW_VALUES)?.into_iter().map(String::from).collect(),
        Kind::Seq(items) => items
            .iter()
            .try_fold(vec![String::new()], |heads, item| product(heads, &texts_of(item)?))?,
        Kind::Alt(items) => items.iter().map(texts_of).collect::<Option<Vec<_>>>()?.concat(),
        &Kind::Repeat { ref body, min, max: Some(max @ ..=LONGEST_RUN) } => {
            let (round, mut texts, mut all) = (texts_of(body)?, vec![String::new()], vec![]);
            for count in 0..=max {
                all.extend(texts.iter().filter(|_| count >= min).cloned());
                texts = if count < max { product(texts, &round)? } else { texts };
            }
            all
        }
        _ => return None,
    };
    (texts.len() <= FEW_VALUES).then_some(texts)
}

/// For a pattern such as `/ */` or `/[ \t]*/`, the runs of one character that it matches.
fn runs_of(automata: &mut Automata, values: &Pattern) -> Vec<String> {
    let dfa = automata.dfa(values);
    let chars = sets::members(&automata.alphabet.set_of(&dfa.classes()), 2).unwrap_or_default();
    let longest = |c| if c == '\t' { LONGEST_RUN / 4 } else { LONGEST_RUN };
    chars
        .into_iter()
        .flat_map(|c| (0..=longest(c)).map(move |count| c.to_string().repeat(count as usize)))
        .collect()
}

fn bodies(pattern: &Pattern, label: LabelId) -> Vec<Pattern> {
    let parts = pattern.children().iter().filter(|part| part.shows(label));
    let own = matches!(pattern.kind(), Kind::Group(Mark::Label(own), _) if *own == label);
    let inner = parts.flat_map(|part| bodies(part, label));
    pattern.children().iter().filter(|_| own).cloned().chain(inner).collect()
}

/// Whether a group with this label takes part in every match.
fn always_has(pattern: &Pattern, label: LabelId) -> bool {
    match pattern.kind() {
        _ if !pattern.shows(label) => false,
        Kind::Group(Mark::Label(own), _) if *own == label => true,
        Kind::Alt(items) => items.iter().all(|item| always_has(item, label)),
        Kind::Repeat { min: 0, .. } => false,
        _ => pattern.children().iter().any(|part| always_has(part, label)),
    }
}

/// The matches in which the last group with this label passes the test.
fn restricted(pattern: &Pattern, label: LabelId, test: &Test) -> Pattern {
    match pattern.kind() {
        _ if !pattern.shows(label) => Pattern::never(),
        Kind::Group(Mark::Label(own), body) if *own == label => match test {
            Test::Text(texts, stop) if body.has_groups() || body.has_assertions() => {
                texts.then(stop).ahead().then(pattern)
            }
            Test::Text(texts, stop) => texts.marked(Mark::Label(label)).then(stop),
            Test::Column(column) => {
                let start = Pattern::anchor(Anchor::LineStart);
                start
                    .then(&Pattern::dot().repeat(*column, Some(*column)))
                    .look(true, false)
                    .then(pattern)
            }
        },
        Kind::Seq(items) => {
            let last = items.iter().rposition(|item| item.shows(label)).expect("an item shows it");
            let mut items = items.clone();
            items[last] = restricted(&items[last], label, test);
            Pattern::seq(items)
        }
        &Kind::Repeat { ref body, min, max } => {
            let earlier = body.repeat(min.saturating_sub(1), max.map(|max| max - 1));
            earlier.then(&restricted(body, label, test))
        }
        _ => pattern.map(|part| restricted(part, label, test)),
    }
}

/// `written` with each part ordered on its own, so that the groups with this label are kept. Its
/// first match is then the POSIX one in all but odd cases.
pub fn with_group(automata: &mut Automata, written: &Pattern, label: LabelId) -> Pattern {
    let ordered = automata.ordered(written);
    if ordered.shows(label) || !written.shows(label) {
        return ordered;
    }
    let is_repetition = matches!(written.kind(), Kind::Repeat { .. });
    written.map(|part| {
        let part = with_group(automata, part, label);
        if is_repetition { part.atomic() } else { part }
    })
}

impl Bindings {
    /// The labels whose text has to be captured, as no copy knows it.
    pub fn captured(&self) -> Rc<[LabelId]> {
        let is_captured = |(_, value): &&(LabelId, Value)| matches!(value, Value::Captured { .. });
        self.texts.iter().filter(is_captured).map(|(label, _)| *label).collect()
    }
}
