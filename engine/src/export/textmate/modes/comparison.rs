//! Whether two stacks treat a text alike. Each answer is safe: "no" only costs a longer grammar.

use std::rc::Rc;

use super::steps::{Frame, Machine, Stack, Step};
use super::tables::Choice;
use super::variants::{LabelColour, Variant};
use crate::Style;
use crate::export::regex::{Dfa, Id, Kind, NEWLINE, Pattern, fingerprint, sets};
use crate::export::textmate::tokens::Extent;
use crate::grammar::RuleId;

/// Whether some text may match both steps, were each tried alone.
pub fn overlap(machine: &mut Machine, one: &Step, other: &Step) -> bool {
    fn extents(step: &Step) -> impl Iterator<Item = &Extent> {
        let condition = (!step.condition.ahead.regex.is_empty()).then_some(&*step.condition.extent);
        step.token.iter().map(|token| &*token.extent).chain(condition)
    }
    machine.automata().work.add(5);
    extents(one).all(|a| extents(other).all(|b| machine.tables.ranker.extents.overlap(a, b)))
}

/// Whether no text on which `step` wins among `steps` matches `other`, a step of another stack.
pub fn excludes(machine: &mut Machine, steps: &[Rc<Step>], step: &Step, other: &Step) -> bool {
    if !overlap(machine, step, other) {
        return true;
    }
    let contest = |step: &Step| step.token.as_ref().map(|token| token.contest);
    let mut winners = vec![];
    for earlier in steps.iter().take_while(|earlier| !std::ptr::eq(&***earlier, step)) {
        let behind = &earlier.condition.behind;
        let is_sure = (behind.is_empty() || *behind == other.condition.behind)
            && earlier
                .token
                .as_ref()
                .is_none_or(|it| it.is_plain && Some(it.contest) != contest(step));
        if is_sure && overlap(machine, earlier, other) {
            winners.extend(Some(texts(machine, earlier)).filter(|texts| texts.exact));
        }
    }
    let both = [texts(machine, step), texts(machine, other)];
    machine.automata().is_covered(&both, &winners)
}

/// The rests of a line that the step matches, whatever lies before them.
fn texts(machine: &mut Machine, step: &Step) -> Rc<Dfa> {
    let automata = machine.automata();
    let token = match &step.token {
        Some(token) => token.extent.texts(),
        None => automata.dfa(&Pattern::any().repeat(1, None)),
    };
    if step.condition.ahead.regex.is_empty() {
        return token;
    }
    let both = [token, step.condition.ahead.language.clone()].map(Pattern::language);
    automata.dfa(&Pattern::and(both.into()))
}

/// Equal for steps that match the same, in the same colours, and leave the same stack.
pub fn identity(step: &Step) -> Id {
    let token = step.token.as_ref().map(|token| {
        let backdrop =
            step.backdrop.filter(|_| token.colour.style().is_none() || token.written.has_groups());
        let region =
            token.region.as_ref().map(|region| (region.guest, region.rule, &region.ahead.regex));
        (token.family, &token.environment.bindings, backdrop, region)
    });
    fingerprint(&(step.condition.regex.id(), token, &step.after.frames))
}

/// Whether `other` does just the same on every text on which `step` wins in `stack`.
pub fn does_the_same(machine: &mut Machine, stack: &Stack, step: &Step, other: &Stack) -> bool {
    let (ours, theirs, wanted) = (machine.steps(stack), machine.steps(other), identity(step));
    machine.automata().work.add(50 + theirs.len());
    let key = |step: &Step| step.token.as_ref().map(|token| token.key);
    let Some(twin) = theirs.iter().find(|twin| key(twin) == key(step) && identity(twin) == wanted)
    else {
        return false;
    };
    let known = obstacles(machine, &ours, step);
    obstacles(machine, &theirs, twin)
        .iter()
        .all(|(id, strength)| known.iter().any(|(own, at_least)| own == id && at_least >= strength))
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Wins {
    IfLonger,
    IfAsLong,
    Always,
}

/// The other steps that can win instead of `step`, each by a fingerprint and with when it does.
fn obstacles(machine: &mut Machine, steps: &[Rc<Step>], step: &Step) -> Vec<(Id, Wins)> {
    let id =
        |condition: &Step, key: Option<Id>| fingerprint(&(condition.condition.regex.id(), key));
    let contest = |step: &Step| Some((step.token.as_ref()?.contest, step.condition.regex.id()));
    let rivals = step.token.iter().flat_map(|token| &token.beaten_by);
    let mut all: Vec<(Id, Wins)> = rivals
        .map(|&(key, wins_ties)| {
            (id(step, Some(key)), if wins_ties { Wins::IfAsLong } else { Wins::IfLonger })
        })
        .collect();
    let own = contest(step);
    for earlier in steps.iter().take_while(|earlier| !std::ptr::eq(&***earlier, step)) {
        if (own.is_none() || contest(earlier) != own) && overlap(machine, earlier, step) {
            all.push((id(earlier, earlier.token.as_ref().map(|token| token.key)), Wins::Always));
        }
    }
    all
}

/// Whether the rest of a token need not be pushed, as `stack` would colour it the same.
pub fn is_redundant(machine: &mut Machine, stack: &Stack, rest: Frame) -> bool {
    let inner = stack.with(&[&stack.frames[..], &[rest]].concat());
    is_run_of_one_colour(machine, stack, rest)
        || machine.steps(&inner).iter().all(|step| {
            step.moves.first().is_some_and(|(after, _)| after.as_ref() == Some(stack))
                || does_the_same(machine, &inner, step, stack)
        })
}

/// The colour of a rest that does nothing but consume, and the classes that it can consume.
fn plain_rest(machine: &mut Machine, rest: Frame) -> Option<(Option<Style>, Vec<usize>)> {
    let Variant::Rest(tails, _) = machine.tables.variants.get(rest.variant) else { return None };
    let translator = &mut machine.tables.translator;
    let grammar = translator.grammar.clone();
    let colour =
        |rule: RuleId| LabelColour::of(&grammar[grammar[rule].label]).style().or(rest.backdrop);
    let mut classes = vec![];
    for tail in tails.iter() {
        if tail.acts || tail.pattern.has_groups() || colour(tail.rule) != colour(tails[0].rule) {
            return None;
        }
        classes.extend(translator.automata.dfa(&tail.pattern).classes());
    }
    Some((colour(tails[0].rule), classes))
}

/// Whether the rest consumes only characters, such as blanks, of which `stack` takes any run whole
/// and in the same colour. It then does not matter where in the run a token ends.
fn is_run_of_one_colour(machine: &mut Machine, stack: &Stack, rest: Frame) -> bool {
    let Some((colour, mut pending)) = plain_rest(machine, rest) else { return false };
    let (steps, mut seen) = (machine.steps(stack), vec![false; machine.automata().width()]);
    while let Some(class) = pending.pop() {
        if std::mem::replace(&mut seen[class], true) {
            continue;
        }
        let mut sure_contest = None;
        for step in steps.iter().filter(|step| step.condition.extent.may_start_with(class)) {
            if sure_contest.is_some()
                && sure_contest != step.token.as_ref().map(|token| token.contest)
            {
                break;
            }
            let Some(token) = &step.token else { return false };
            if !token.extent.may_start_with(class) {
                continue;
            }
            let frames = step.after.frames.strip_prefix(&stack.frames[..]);
            let goes_on = match frames {
                Some([]) => Some((colour, vec![])),
                Some(&[rest]) => plain_rest(machine, rest),
                _ => None,
            };
            let is_same = step.moves.is_empty()
                && token.is_plain
                && token.region.is_none()
                && token.colour.style().or(step.backdrop) == colour;
            let Some((_, more)) = goes_on.filter(|(theirs, _)| is_same && *theirs == colour) else {
                return false;
            };
            let dfa = &token.extent.token;
            let after_one = dfa.next(dfa.start, class);
            if !dfa.is_last(after_one) {
                pending.extend(dfa.starting_at(after_one).classes());
            }
            pending.extend(more);
            if dfa.accepts(after_one) && (class != NEWLINE || token.regex.before.is_empty()) {
                sure_contest = Some(token.contest);
            }
        }
    }
    true
}

/// The step for `[X\n]+`, if `cut` is one for `X*\n` and `inline` one for `X+` of the same rule.
pub fn rejoined(machine: &mut Machine, cut: &Step, inline: &Step) -> Option<Step> {
    let (head, token) =
        (cut.token.as_ref()?, inline.token.as_ref().filter(|_| cut.rule == inline.rule)?);
    let Kind::Repeat { body, min: 1, max: None } = token.regex.token.kind() else { return None };
    let Kind::Set(set) = body.kind() else { return None };
    if head.regex.whole() != body.star().then(&Pattern::char('\n'))
        || token.regex.whole() != token.regex.token
    {
        return None;
    }
    let run = Pattern::set(&sets::union([set, &sets::of(['\n'])])).repeat(1, None);
    let dfa = machine.automata().dfa(&run);
    let mut choice = Choice::clone(token);
    choice.extent = machine.tables.ranker.extents.of(dfa, token.extent.guard.clone());
    choice.regex.token = run;
    Some(Step { token: Some(Rc::new(choice)), ..inline.clone() })
}
