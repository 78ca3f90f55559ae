//! Texts in which a difference is likely to show: runs of the grammar's own tokens with small random
//! changes, jumbles of a few characters, and variations on earlier texts.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::export::guests;
use crate::export::guests::Guests;
use crate::export::regex::{Alphabet, sets};
use crate::export::textmate::modes::LONGEST_RUN;
use crate::grammar::{
    Action, Argument, Grammar, Guard, Guards, Guest, ModeId, Otherwise, RuleId, Target,
};
use crate::regex::{CharSet, Expr, ExprKind, LabelId, mix};

/// The most characters in a text.
const LENGTH: usize = 240;
/// The most nodes of expressions that are visited for one text.
const VISITS: usize = 4_000;
/// The most regions inside one another.
const NESTING: usize = 2;

pub struct Sampler<'a> {
    grammar: &'a Grammar,
    guests: &'a Guests,
    /// A character of each class that the grammar tells apart.
    pool: Vec<char>,
    /// For each mode that can be reached, a mode and one of its rules that lead there. No rule stands
    /// for `else switch`.
    entrances: FxHashMap<ModeId, (ModeId, Option<RuleId>)>,
    /// For each rule, the modes that have it and can be reached.
    homes: FxHashMap<RuleId, Vec<ModeId>>,
    seed: u64,
    text: Vec<char>,
    visits: usize,
}

/// A text that is being written, or a region of it.
struct Walk<'a> {
    grammar: &'a Grammar,
    /// Where the tokens so far would lead, if each were lexed as it was meant.
    stack: Vec<(ModeId, Vec<String>)>,
    nesting: usize,
}

type Groups = Vec<(LabelId, Range<usize>)>;

impl<'a> Sampler<'a> {
    pub fn new(grammar: &'a Grammar, guests: &'a Guests, alphabet: &Alphabet) -> Self {
        let pool = (0..alphabet.len()).map(|class| alphabet.members(class).example()).collect();
        let (mut entrances, mut homes) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        let (mut pending, mut seen) =
            (VecDeque::from([ModeId::MAIN]), FxHashSet::from_iter([ModeId::MAIN]));
        while let Some(mode) = pending.pop_front() {
            let mut exits = vec![];
            for &rule in &grammar[mode].rules {
                homes.entry(rule).or_default().push(mode);
                exits.extend(grammar[rule].targets().map(|target| (target.mode, Some(rule))));
            }
            exits.extend(grammar[mode].otherwise.target().map(|target| (target.mode, None)));
            for (target, rule) in exits.into_iter().filter(|(target, _)| seen.insert(*target)) {
                entrances.insert(target, (mode, rule));
                pending.push_back(target);
            }
        }
        Self { grammar, guests, pool, entrances, homes, seed: 0, text: vec![], visits: 0 }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.seed += 1;
        (mix(0, self.seed) % bound.max(1) as u64) as usize
    }

    fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    pub fn pick<'t, T>(&mut self, items: &'t [T]) -> Option<&'t T> {
        items.get(self.below(items.len()))
    }

    /// A text that ends with a line break, and most likely has a token of `rule`.
    pub fn text(&mut self, rule: Option<RuleId>) -> Vec<char> {
        self.visits = 0;
        let mut walk = Walk::of(self.grammar);
        if self.one_in(3) {
            self.tokens(&mut walk, 3);
        }
        let homes = rule.and_then(|rule| self.homes.get(&rule)).cloned().unwrap_or_default();
        let mut route = Vec::from_iter(self.pick(&homes).map(|&home| (home, rule)));
        while let Some(&entrance) = route.last().and_then(|(mode, _)| self.entrances.get(mode)) {
            route.push(entrance);
        }
        while let Some((mode, rule)) = route.pop() {
            if walk.top().0 != mode {
                walk.stack.push((mode, vec![]));
            }
            let goes_in = route.last().map(|(next, _)| *next);
            rule.into_iter().for_each(|rule| self.token(&mut walk, rule, goes_in));
            if self.one_in(4) {
                self.tokens(&mut walk, 2);
            }
        }
        self.tokens(&mut walk, 7);
        self.finish()
    }

    /// A short text of a few different characters, whatever the rules make of them.
    pub fn jumble(&mut self) -> Vec<char> {
        let mut chars = vec!['\n'];
        chars.extend((0..2 + self.below(4)).map(|_| self.any_char()));
        for _ in 0..=self.below(16) {
            let c = self.pick(&chars).copied();
            self.text.extend(c);
        }
        self.finish()
    }

    /// The start of `one`, and then a token of any rule, some characters, or the end of `other`.
    pub fn mutation(&mut self, one: &[char], other: &[char]) -> Vec<char> {
        let cut = if self.one_in(2) { one.len() - 1 } else { self.below(one.len() + 1) };
        (self.text, self.visits) = (one[..cut].to_vec(), 0);
        for _ in 0..=self.below(3) {
            if self.one_in(2) {
                let c = if self.one_in(4) { '\n' } else { self.any_char() };
                self.text.push(c);
            } else if !self.grammar.rules.is_empty() {
                let rule = RuleId(self.below(self.grammar.rules.len()) as u32);
                self.token(&mut Walk::of(self.grammar), rule, None);
            }
        }
        let rest = if self.one_in(2) { &one[cut..] } else { &other[self.below(other.len())..] };
        self.text.extend(rest);
        self.finish()
    }

    fn finish(&mut self) -> Vec<char> {
        while self.one_in(2) {
            self.spoil();
        }
        self.text.truncate(LENGTH);
        self.text.retain(|&c| c != '\r');
        self.text.extend((self.text.last() != Some(&'\n')).then_some('\n'));
        std::mem::take(&mut self.text)
    }

    fn spoil(&mut self) {
        let (at, run) = (self.below(self.text.len() + 1), LONGEST_RUN as usize + 10);
        match self.below(12) {
            0..3 => self.text.insert(at, '\n'),
            3..7 => {
                let c = self.any_char();
                self.text.insert(at, c);
            }
            7..10 if at < self.text.len() => _ = self.text.remove(at),
            10 if at < self.text.len() => _ = self.text.splice(at..at, vec![self.text[at]; run]),
            11 => {
                let lines = self.text.split_inclusive(|&c| c == '\n');
                self.text = lines.flat_map(|line| [&vec![' '; run], line].concat()).collect();
            }
            _ => {}
        }
    }

    fn any_char(&mut self) -> char {
        let at = self.below(self.pool.len());
        self.pool[at]
    }

    fn tokens(&mut self, walk: &mut Walk<'a>, most: usize) {
        for _ in 0..self.below(most + 1) {
            let mode = &walk.grammar[walk.top().0];
            match &mode.otherwise {
                Otherwise::Pop if self.one_in(3) => walk.act(&Action::Pop, vec![]),
                Otherwise::Switch(to) if self.one_in(3) => {
                    walk.act(&Action::Switch(to.clone()), vec![])
                }
                _ => {
                    // Rules with actions are few, and matter most.
                    let [one, other] = [(); 2].map(|()| self.pick(&mode.rules).copied());
                    let acts = one.is_some_and(|one| !walk.grammar[one].actions.is_empty());
                    (if acts { one } else { other })
                        .into_iter()
                        .for_each(|it| self.token(walk, it, None));
                }
            }
        }
    }

    /// If `goes_in` is the rule's guest, the walk goes on in there.
    fn token(&mut self, walk: &mut Walk<'a>, rule: RuleId, goes_in: Option<ModeId>) {
        let (rule, params, mut groups) = (&walk.grammar[rule], walk.top().1.clone(), vec![]);
        self.guarded(walk, &rule.expr, &rule.guards, &params, &mut groups);
        let texts = |arguments: &[Argument], text: &[char]| {
            Vec::from_iter(arguments.iter().map(|argument| value(argument, &params, &groups, text)))
        };
        for action in &rule.actions {
            walk.act(action, action.target().map_or(vec![], |to| texts(&to.arguments, &self.text)));
        }
        if let Some(embed) = &rule.embed {
            let until = texts(&embed.arguments, &self.text);
            match &embed.guest {
                Guest::Mode(Target { mode, arguments }) if goes_in == Some(*mode) => {
                    return walk.stack.push((*mode, texts(arguments, &self.text)));
                }
                guest => self.region(walk, guest, &params, &groups),
            }
            self.guarded(walk, &embed.until.expr, &embed.until.guards, &until, &mut vec![]);
        }
        match self.below(8) {
            0 => self.text.push('\n'),
            1 => self.text.push(' '),
            _ => {}
        }
    }

    fn region(&mut self, host: &Walk<'a>, guest: &Guest, params: &[String], groups: &Groups) {
        let (grammar, frame) = match guest {
            _ if host.nesting == NESTING => return,
            Guest::Mode(Target { mode, arguments }) => {
                let values = arguments.iter().map(|it| value(it, params, groups, &self.text));
                (host.grammar, (*mode, values.collect()))
            }
            Guest::Language(tag) => {
                let Some(guest) = self.guests.named(&value(tag, params, groups, &self.text)) else {
                    return;
                };
                (&**guest, (ModeId::MAIN, vec![]))
            }
        };
        self.tokens(&mut Walk { grammar, stack: vec![frame], nesting: host.nesting + 1 }, 6);
    }

    fn guarded(
        &mut self,
        walk: &Walk<'a>,
        expr: &Expr,
        guards: &Guards,
        params: &[String],
        groups: &mut Groups,
    ) {
        for guard in &guards.list {
            if let Guard::After(expr) | Guard::NotAfter(expr) = guard
                && !self.one_in(3)
            {
                self.write(walk, expr, params, &mut vec![]);
            }
        }
        if guards.at_line_start
            && self.text.last().is_some_and(|&last| last != '\n')
            && !self.one_in(8)
        {
            self.text.push('\n');
        }
        self.write(walk, expr, params, groups);
        for guard in &guards.list {
            match guard {
                _ if self.one_in(4) => {}
                Guard::LineEnd => self.text.push('\n'),
                Guard::Before(expr) | Guard::NotBefore(expr) => {
                    self.write(walk, expr, params, &mut vec![])
                }
                Guard::After(_) | Guard::NotAfter(_) => {}
            }
        }
    }

    /// Adds a match of `expr`, or for `~`, `&` and `until` something like one.
    fn write(&mut self, walk: &Walk<'a>, expr: &Expr, params: &[String], groups: &mut Groups) {
        self.visits += 1;
        if self.text.len() > LENGTH || self.visits > VISITS {
            return;
        }
        match expr.kind() {
            ExprKind::Empty => {}
            ExprKind::Set(set) => self.write_member(set),
            ExprKind::Seq(items) => {
                items.iter().take(VISITS).for_each(|item| self.write(walk, item, params, groups))
            }
            ExprKind::Alt(items) => {
                let at = self.below(items.len());
                self.write(walk, &items[at], params, groups);
            }
            ExprKind::And(items) => {
                let at = if self.one_in(4) { self.below(items.len()) } else { 0 };
                self.write(walk, &items[at], params, groups);
            }
            &ExprKind::Repeat { ref body, min, max } => {
                let is_long = matches!(body.kind(), ExprKind::Set(_)) && self.one_in(60);
                let more = if is_long { LONGEST_RUN + 10 } else { self.below(3) as u32 };
                for _ in 0..(min + more).min(max.unwrap_or(u32::MAX)).min(LENGTH as u32) {
                    self.write(walk, body, params, groups);
                }
            }
            &ExprKind::Label(label, ref body) => {
                let start = self.text.len();
                match &walk.grammar[label].guest {
                    Some(guest) if self.one_in(2) => self.region(walk, guest, params, groups),
                    _ if names_a_guest(walk.grammar, label) && !self.one_in(4) => {
                        let tag =
                            self.pick(&self.guests.list).and_then(|guest| self.pick(&guest.tags));
                        self.text.extend(tag.iter().flat_map(|tag| tag.chars()));
                    }
                    _ => self.write(walk, body, params, groups),
                }
                groups.push((label, start..self.text.len()));
            }
            ExprKind::Not(body) | ExprKind::Until(body) => {
                (0..self.below(4)).for_each(|_| self.write_member(&CharSet::any()));
                if matches!(expr.kind(), ExprKind::Until(_)) || self.one_in(4) {
                    self.write(walk, body, params, groups);
                }
            }
            &ExprKind::Param { index, .. } => {
                self.text.extend(params.get(index as usize).iter().flat_map(|text| text.chars()));
            }
            ExprKind::Anchor => self.text.push('\n'),
        }
    }

    fn write_member(&mut self, set: &CharSet) {
        let c = match sets::members(set, 4) {
            Some(few) => self.pick(&few).copied(),
            None if set.contains('\n') && self.one_in(5) => Some('\n'),
            None if self.one_in(3) => Some(set.example()),
            None => (0..6)
                .map(|_| self.any_char())
                .find(|&c| set.contains(c))
                .or_else(|| Some(set.example())),
        };
        self.text.extend(c);
    }
}

impl<'a> Walk<'a> {
    fn of(grammar: &'a Grammar) -> Self {
        Self { grammar, stack: vec![(ModeId::MAIN, vec![])], nesting: 0 }
    }

    fn top(&self) -> &(ModeId, Vec<String>) {
        self.stack.last().expect("the bottom is never popped")
    }

    fn act(&mut self, action: &Action, values: Vec<String>) {
        match action {
            Action::Pop => self.stack.truncate((self.stack.len() - 1).max(1)),
            Action::Switch(_) => _ = self.stack.pop(),
            Action::Push(_) => {}
        }
        self.stack.extend(action.target().map(|target| (target.mode, values)));
    }
}

fn value(argument: &Argument, params: &[String], groups: &Groups, text: &[char]) -> String {
    let group =
        |label| groups.iter().rfind(|(own, _)| *own == label).map_or(0..0, |(_, it)| it.clone());
    match *argument {
        Argument::Literal(ref text) => text.chars().collect(),
        Argument::Param(index) => params.get(index as usize).cloned().unwrap_or_default(),
        Argument::Capture(label) => text[group(label)].iter().collect(),
        Argument::Indent(label) => text[..group(label).start]
            .iter()
            .rev()
            .take_while(|&&c| c != '\n')
            .map(|_| ' ')
            .collect(),
    }
}

fn names_a_guest(grammar: &Grammar, label: LabelId) -> bool {
    guests::written(grammar).any(|guest| *guest == Guest::Language(Argument::Capture(label)))
}
