//! Which of two rules matches more, where both match.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::export::regex::{DEAD, Dfa, Id, NEWLINE, State, fingerprint};

/// Pairs of states that one comparison visits, before it takes every outcome to be possible.
const PAIRS: usize = 20_000;

/// The texts on which a rule matches, and how far: its token, and the guard that follows.
pub struct Extent {
    pub id: Id,
    pub token: Rc<Dfa>,
    pub guard: Rc<Dfa>,
    /// Bit `class % 128` is set for each class that such a text can start with.
    first: u128,
    marked: OnceCell<Dfa>,
    texts: OnceCell<Rc<Dfa>>,
}

/// Which outcomes there are, over all the texts that two rules both match.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Outcomes {
    pub longer: bool,
    pub equal: bool,
    pub shorter: bool,
}

#[derive(Default)]
pub struct Extents {
    known: FxHashMap<Id, Rc<Extent>>,
    outcomes: FxHashMap<(Id, Id), Outcomes>,
    /// The steps of comparisons, which a caller takes away as it pays for them.
    pub steps: usize,
}

impl Extents {
    pub fn of(&mut self, token: Rc<Dfa>, guard: Rc<Dfa>) -> Rc<Extent> {
        let id = fingerprint(&(&token, &guard));
        let new = || {
            let may_start = |&class: &usize| {
                token.next(token.start, class) != DEAD
                    || token.accepts(token.start) && guard.next(guard.start, class) != DEAD
            };
            let first =
                (0..token.width()).filter(may_start).fold(0, |all, at| all | 1 << (at % 128));
            Rc::new(Extent {
                id,
                token,
                guard,
                first,
                marked: OnceCell::new(),
                texts: OnceCell::new(),
            })
        };
        self.known.entry(id).or_insert_with(new).clone()
    }

    /// How the longest match of `one` compares with that of `other`.
    pub fn compare(&mut self, one: &Extent, other: &Extent) -> Outcomes {
        self.steps += 1;
        if one.first & other.first == 0 {
            return Outcomes::default();
        }
        if one.id > other.id {
            let Outcomes { longer, equal, shorter } = self.compare(other, one);
            return Outcomes { longer: shorter, equal, shorter: longer };
        }
        let known = self.outcomes.entry((one.id, other.id));
        *known.or_insert_with(|| outcomes(one.marked(), other.marked(), &mut self.steps))
    }

    pub fn overlap(&mut self, one: &Extent, other: &Extent) -> bool {
        self.compare(one, other) != Outcomes::default()
    }
}

impl Extent {
    pub fn is_exact(&self) -> bool {
        self.token.exact && self.guard.exact
    }

    /// Whether the rule has no guard after its token.
    pub fn is_unguarded(&self) -> bool {
        self.guard.exact && self.guard.accepts_everything(self.guard.start)
    }

    /// The rests of a line at whose start the rule matches.
    pub fn texts(&self) -> Rc<Dfa> {
        self.texts.get_or_init(|| Rc::new(self.goes_on(self.token.start, true))).clone()
    }

    pub fn may_start_with(&self, class: usize) -> bool {
        self.first >> (class % 128) & 1 == 1
    }

    /// An automaton with one more class, the mark. It accepts the rest of a line in which the mark
    /// stands at the end of the longest match.
    /// If the automata are not exact, any match may be the longest.
    fn marked(&self) -> &Dfa {
        /// The token's state; after the mark also the guard's, and those of the guard after each
        /// longer match, which must all fail.
        type Reading = (State, Option<(State, Vec<State>)>);
        let (token, guard, mark) = (&self.token, &self.guard, self.token.width());
        let step = |(state, marked): &Reading, class| -> Option<Reading> {
            let Some((own, longer)) = marked else {
                if class != mark {
                    return Some((token.step(*state, class)?, None));
                }
                let rest = if self.is_exact() { *state } else { DEAD };
                return token.accepts(*state).then(|| (rest, Some((guard.start, vec![]))));
            };
            let own = guard.step(*own, Some(class).filter(|&class| class != mark)?)?;
            let state = token.next(*state, class);
            let longer = longer.iter().filter_map(|&at| guard.step(at, class));
            let mut longer: Vec<State> =
                longer.chain(token.accepts(state).then_some(guard.start)).collect();
            longer.sort_unstable();
            longer.dedup();
            let is_beaten = longer.iter().any(|&at| guard.accepts_everything(at));
            (!is_beaten).then_some((state, Some((own, longer))))
        };
        let value = |(_, marked): &Reading| {
            let holds = |&state: &State| guard.accepts(state);
            marked
                .as_ref()
                .is_some_and(|(own, longer)| holds(own) && !longer.iter().any(holds))
                .into()
        };
        self.marked.get_or_init(|| Dfa::explore(mark + 1, (token.start, None), step, value))
    }

    /// Where the token's automaton is in `state`: the rests of the line on which the rule goes on to
    /// a longer match, or with `or_equal` to any.
    pub fn goes_on(&self, state: State, or_equal: bool) -> Dfa {
        let (token, guard) = (&self.token, &self.guard);
        let reading = |state: State, mut guards: Vec<State>, may_end: bool| {
            guards.extend((may_end && token.accepts(state)).then_some(guard.start));
            if let Some(&decided) = guards.iter().find(|&&at| guard.accepts_everything(at)) {
                return (DEAD, vec![decided]);
            }
            guards.sort_unstable();
            guards.dedup();
            (state, guards)
        };
        let step = |(state, guards): &(State, Vec<State>), class| {
            let guards: Vec<State> =
                guards.iter().filter_map(|&at| guard.step(at, class)).collect();
            let state = token.next(*state, class);
            (state != DEAD || !guards.is_empty()).then(|| reading(state, guards, true))
        };
        let value =
            |(_, guards): &(State, Vec<State>)| guards.iter().any(|&at| guard.accepts(at)).into();
        Dfa::explore(token.width(), reading(state, vec![], or_equal), step, value)
            .exact_if(self.is_exact())
    }
}

/// Reads one text with both marked automata, each of which takes its mark where it likes.
fn outcomes(one: &Dfa, other: &Dfa, steps: &mut usize) -> Outcomes {
    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
    enum Marks {
        None,
        One,
        Other,
        Both(std::cmp::Ordering),
    }
    let (mark, mut found) = (one.width() - 1, Outcomes::default());
    // Each pair of states, the marks so far, and whether the line has ended.
    let mut pending = vec![(one.start, other.start, Marks::None, false)];
    let mut seen = FxHashSet::default();
    while let Some((a, b, marks, has_ended)) = pending.pop() {
        *steps += 20;
        if seen.len() > PAIRS {
            return Outcomes { longer: true, equal: true, shorter: true };
        }
        let (marked_a, marked_b) = (one.next(a, mark), other.next(b, mark));
        let choices = match marks {
            Marks::None => vec![
                (marked_a, b, Marks::One),
                (a, marked_b, Marks::Other),
                (marked_a, marked_b, Marks::Both(std::cmp::Ordering::Equal)),
            ],
            Marks::One => vec![(a, marked_b, Marks::Both(std::cmp::Ordering::Less))],
            Marks::Other => vec![(marked_a, b, Marks::Both(std::cmp::Ordering::Greater))],
            Marks::Both(_) => vec![],
        };
        for (a, b, marks) in choices.into_iter().chain([(a, b, marks)]) {
            if let Marks::Both(order) = marks {
                let outcome = match order {
                    std::cmp::Ordering::Less => &mut found.shorter,
                    std::cmp::Ordering::Equal => &mut found.equal,
                    std::cmp::Ordering::Greater => &mut found.longer,
                };
                *outcome |= one.accepts(a) && other.accepts(b);
                if *outcome {
                    continue;
                }
            }
            if has_ended || a == DEAD || b == DEAD {
                continue;
            }
            let mut last = None;
            for (class, (&a, &b)) in one.row(a).iter().zip(other.row(b)).take(mark).enumerate() {
                let next = (a, b, marks, class == NEWLINE);
                if a != DEAD && b != DEAD && last.replace(next) != Some(next) && seen.insert(next) {
                    pending.push(next);
                }
            }
        }
    }
    found
}
