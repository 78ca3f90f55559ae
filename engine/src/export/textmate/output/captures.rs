//! Colours inside a token.
//!
//! An ordered regex matches in one way, so its groups are where POSIX puts the labels. But a group
//! in a repetition keeps only its last round, and a rewritten part has no groups. Such a part is
//! captured whole and lexed again, by patterns that see nothing after it.
//!
//! No capture with a scope lies in another, since a theme would mix their styles. The token
//! `keyword = "let " (variable: name)` becomes `(let )(name)`, and its rule has no scope of its own.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::rules::{Body, Colour, Rules};
use crate::Style;
use crate::export::regex::{
    Capture, DEAD, Dfa, Kind, Mark, Pattern, State, fingerprint, first_bit, sets,
};
use crate::export::textmate::modes::{Environment, GuestId, LabelColour, Tables};
use crate::export::textmate::tokens::{Ahead, Candidate, not_empty};
use crate::grammar::{Grammar, Label};
use crate::limits::REGIONS;
use crate::regex::{CharSet, LabelId};

/// A counted repetition is written out up to this many rounds, if its count can move a label.
const UNROLLED_ROUNDS: u32 = 8;

/// An `(in …)` group, whose list of patterns is still to be filled.
pub struct InnerRegion {
    pub list: usize,
    pub guest: GuestId,
    /// The colour of the label around it, and that of `_` there.
    pub around: Option<Style>,
    pub blank: Option<Style>,
    /// See [`Context::depth`].
    pub depth: usize,
}

pub struct Painter<'a> {
    pub tables: &'a mut Tables,
    pub rules: &'a mut Rules,
    pub regions: &'a mut Vec<InnerRegion>,
    /// The last part of each scope name.
    pub language: &'a str,
    pub environment: &'a Environment,
    /// The colour of `_`.
    pub blank: Option<Style>,
    /// The [`Context::depth`] of the guests of this token.
    pub depth: usize,
}

impl Painter<'_> {
    /// `token` with captures for its labels and for the text of those in `passed`, and the scope of
    /// all of it if it has one colour.
    pub fn paint_token(
        &mut self,
        token: &Pattern,
        colour: Colour,
        passed: &[LabelId],
    ) -> (Pattern, Option<usize>) {
        if self.has_colours(token, colour.style) {
            (self.paint(token, colour, passed), None)
        } else {
            (passing(token, passed), self.rules.scope(colour, self.language))
        }
    }

    /// `part`, with each character that has a colour in one capture that gives it. `around` is the
    /// colour of text outside its labels.
    fn paint(&mut self, part: &Pattern, around: Colour, passed: &[LabelId]) -> Pattern {
        if !self.has_colours(part, around.style) {
            return with_scope(&passing(part, passed), self.rules.scope(around, self.language));
        }
        match part.kind() {
            &Kind::Group(Mark::Label(id), ref body) => self.label(id, body, around, passed),
            Kind::Group(Mark::Rewritten(written), body) => self.lexed_again(body, written, around),
            Kind::Repeat { .. } => self.lexed_again(part, part, around),
            Kind::Look { .. } => part.without_groups(),
            Kind::Seq(items) => Pattern::seq(self.paint_runs(items, Pattern::seq, around, passed)),
            Kind::Alt(items) => Pattern::alt(self.paint_runs(items, Pattern::alt, around, passed)),
            _ => part.map(|inner| self.paint(inner, around, passed)),
        }
    }

    /// Paints each of `items`. Neighbours that have no other colour than `around` share one capture.
    fn paint_runs(
        &mut self,
        items: &[Pattern],
        join: fn(Vec<Pattern>) -> Pattern,
        around: Colour,
        passed: &[LabelId],
    ) -> Vec<Pattern> {
        let is_plain = |item: &Pattern| !self.has_colours(item, around.style);
        let runs = Vec::from_iter(items.chunk_by(|a, b| is_plain(a) && is_plain(b)));
        runs.into_iter().map(|run| self.paint(&join(run.to_vec()), around, passed)).collect()
    }

    fn label(
        &mut self,
        id: LabelId,
        body: &Pattern,
        around: Colour,
        passed: &[LabelId],
    ) -> Pattern {
        let (grammar, tags) = (self.tables.translator.grammar.clone(), self.tables.tags.clone());
        let label = &grammar[id];
        let is_scarce = self.tables.translator.automata.work.is_scarce();
        let is_too_deep = self.depth > if is_scarce { 2 } else { REGIONS as usize };
        let guest = label.guest.as_ref().filter(|_| !is_too_deep).map(|guest| {
            self.tables.variants.guest(&grammar, guest, label.unit, self.environment, &tags)
        });
        let style = match guest {
            Some(guest) if guest != GuestId::Unknown => {
                return self.with_guest(body, guest, around.style);
            }
            _ => self.style_of(label, around.style),
        };
        let body = self.paint(body, around.inner(style), passed);
        if !passed.contains(&id) {
            return body;
        }
        body.marked(Mark::Capture(Capture { passes: Some(id), ..Capture::default() }))
    }

    /// The style of a label's own text. That of an `(in …)` group without a guest stays `around`.
    fn style_of(&self, label: &Label, around: Option<Style>) -> Option<Style> {
        match LabelColour::of(label) {
            _ if label.guest.is_some() => around,
            LabelColour::Blank => self.blank,
            colour => colour.style().or(around),
        }
    }

    fn with_guest(&mut self, body: &Pattern, guest: GuestId, around: Option<Style>) -> Pattern {
        let key =
            fingerprint(&(self.language, self.tables_id(), guest, around, self.blank, self.depth));
        let list = self.rules.shared.get(&key).copied().unwrap_or_else(|| {
            let list = self.rules.add("region", Body::List(vec![]));
            self.regions.push(InnerRegion {
                list,
                guest,
                around,
                blank: self.blank,
                depth: self.depth,
            });
            self.rules.shared.insert(key, list);
            list
        });
        with_patterns(body, list)
    }

    /// Tells this grammar's labels and variants from those of a guest.
    fn tables_id(&self) -> usize {
        Arc::as_ptr(&self.tables.translator.grammar) as usize
    }

    /// `regex`, captured for patterns that find the labels of `written` in its text.
    fn lexed_again(&mut self, regex: &Pattern, written: &Pattern, around: Colour) -> Pattern {
        let key = fingerprint(&(
            self.tables_id(),
            written,
            around,
            self.blank,
            self.depth,
            &self.environment.bindings,
        ));
        let list = self.rules.shared.get(&key).copied().unwrap_or_else(|| {
            let written = self.tables.translator.automata.widened(written, &[]);
            let mut regexes = self.parts(&written);
            if around.style.is_some() {
                regexes.push(text_between(&regexes));
            }
            let rule = |regex: Pattern| {
                let (regex, scope) = self.paint_token(&regex, around, &[]);
                self.rules.add_match("part", regex, scope)
            };
            let patterns = regexes.into_iter().map(rule).collect();
            let list = self.rules.add("parts", Body::List(patterns));
            self.rules.shared.insert(key, list);
            list
        });
        with_patterns(&regex.without_groups(), list)
    }

    /// Whether any label in `pattern` changes the colour.
    fn has_colours(&self, pattern: &Pattern, around: Option<Style>) -> bool {
        let own = match pattern.kind() {
            _ if !pattern.has_groups() => return false,
            Kind::Group(Mark::Rewritten(written), _) => return self.has_colours(written, around),
            &Kind::Group(Mark::Label(id), _) => {
                let label = &self.tables.translator.grammar[id];
                label.guest.is_some() || self.style_of(label, around) != around
            }
            _ => false,
        };
        own || pattern.children().iter().any(|part| self.has_colours(part, around))
    }

    /// Regexes, with labels, that take a match of `written` apart.
    fn parts(&mut self, written: &Pattern) -> Vec<Pattern> {
        let automata = &mut self.tables.translator.automata;
        let whole = |regex: Pattern| {
            let start = if regex.nullable() { Pattern::any().ahead() } else { Pattern::empty() };
            Pattern::seq([start, regex, Pattern::text_end()])
        };
        match written.kind() {
            // POSIX takes the first alternative that matches, and the longest first item.
            Kind::Alt(branches) => {
                let branches = branches.iter().filter(|branch| !branch.is_empty());
                branches.map(|branch| whole(automata.ordered(branch))).collect()
            }
            &Kind::Repeat { ref body, min, max } => {
                let is_counted =
                    (min > 1 || max.is_some()) && max.unwrap_or(min) <= UNROLLED_ROUNDS;
                if !is_counted || automata.is_ordered(&body.star()) {
                    return self.rounds(body);
                }
                let rest = body.repeat(min.saturating_sub(1), max.map(|max| max - 1));
                vec![whole(automata.ordered(body).then(&automata.ordered(&rest)))]
            }
            _ => vec![whole(written.map(|part| automata.ordered(part)))],
        }
    }

    /// One regex for each kind of round. POSIX takes the longest that lets the rest match.
    fn rounds(&mut self, body: &Pattern) -> Vec<Pattern> {
        let Tables { translator, ranker, .. } = &mut *self.tables;
        let automata = &mut translator.automata;
        let body = match body.kind() {
            Kind::Atomic(body) => body,
            _ => body,
        };
        let body = match body.kind() {
            Kind::Group(Mark::Rewritten(written), _) => written,
            _ => body,
        };
        let rounds = body.without_groups().star();
        let ahead = match automata.is_faithful(&rounds)
            && can_strand(&automata.dfa(body), &automata.dfa(&rounds))
        {
            true => Ahead::whole(automata, &rounds),
            false => Ahead::always(automata),
        };
        let kinds = body.branches().chunk_by(|a, b| !a.has_groups() && !b.has_groups());
        let tokens = kinds.map(|kind| not_empty(automata, &Pattern::alt(kind.to_vec())));
        let candidate = |token| Candidate { before: Pattern::empty(), token, ahead: ahead.clone() };
        let candidates: Vec<_> = tokens.filter(|token| !token.is_never()).map(candidate).collect();
        let ranked = ranker.rank(automata, &candidates);
        // A round of one character is left to `text_between`.
        let mut regexes = vec![];
        for (place, one) in ranked.iter().enumerate() {
            let is_one_character = matches!(one.regex.token.kind(), Kind::Set(_));
            if !is_one_character
                || ranked[place + 1..]
                    .iter()
                    .any(|later| ranker.extents.overlap(&one.extent, &later.extent))
            {
                regexes.push(one.regex.whole());
            }
        }
        regexes
    }
}

/// `regex` in a capture with this scope, if there is one and `regex` can consume text.
pub fn with_scope(regex: &Pattern, scope: Option<usize>) -> Pattern {
    if scope.is_none() || regex.first() == 0 {
        return regex.clone();
    }
    regex.marked(Mark::Capture(Capture { scope, ..Capture::default() }))
}

/// `regex` in a capture whose text is lexed again by the rule `list`.
pub fn with_patterns(regex: &Pattern, list: usize) -> Pattern {
    regex.marked(Mark::Capture(Capture { patterns: Some(list), ..Capture::default() }))
}

/// A last pattern for a list: it takes a character that none of `regexes` has matched, and then all
/// at which none of them can start.
fn text_between(regexes: &[Pattern]) -> Pattern {
    let first = regexes.iter().fold(0, |first, regex| first | regex.first());
    let can_start = |c: char| first & first_bit(c) != 0;
    let mut others = sets::of(('\0'..='\x7e').filter(|&c| !can_start(c)));
    if !can_start(char::MAX) {
        others = sets::union([&others, &CharSet::from_sorted(vec![('\x7f', char::MAX)])]);
    }
    Pattern::any().then(&Pattern::set(&others).star())
}

/// Whether the longest first round of a match of `rounds` can leave a rest that is no match.
fn can_strand(round: &Dfa, rounds: &Dfa) -> bool {
    // The states of the first round and of the whole; once the round has ended, of the rest too.
    let mut pending: Vec<(State, State, Option<State>)> = vec![(round.start, rounds.start, None)];
    let mut seen = FxHashSet::default();
    while let Some((first, whole, rest)) = pending.pop() {
        if rounds.accepts(whole) && rest.is_some_and(|rest| !rounds.accepts(rest)) {
            return true;
        }
        for class in (0..round.width()).filter(|&class| rounds.next(whole, class) != DEAD) {
            let (first, whole) = (round.next(first, class), rounds.next(whole, class));
            let next = match rest {
                Some(_) if round.accepts(first) => [None, None],
                Some(rest) => [Some(Some(rounds.next(rest, class))), None],
                None if first == DEAD => [None, None],
                None => [Some(None), round.accepts(first).then_some(Some(rounds.start))],
            };
            let next = next.into_iter().flatten().map(|rest| (first, whole, rest));
            pending.extend(next.filter(|&state| seen.insert(state)));
        }
    }
    false
}

/// `regex` with nothing captured but the text of these labels.
pub fn passing(regex: &Pattern, labels: &[LabelId]) -> Pattern {
    match regex.kind() {
        _ if !regex.has_groups() => regex.clone(),
        &Kind::Group(Mark::Label(label), ref body) if labels.contains(&label) => {
            passing(body, labels)
                .marked(Mark::Capture(Capture { passes: Some(label), ..Capture::default() }))
        }
        Kind::Group(_, body) => passing(body, labels),
        _ => regex.map(|part| passing(part, labels)),
    }
}

/// Whether [`Painter::paint`] can capture the label's text: it has groups, and none is repeated.
pub fn can_capture(token: &Pattern, label: LabelId) -> bool {
    fn is_hidden(pattern: &Pattern, label: LabelId) -> bool {
        match pattern.kind() {
            _ if !pattern.has_groups() => false,
            Kind::Group(Mark::Rewritten(written), _) => {
                written.shows(label) || is_hidden(written, label)
            }
            Kind::Repeat { body, .. } if body.shows(label) => true,
            _ => pattern.children().iter().any(|part| is_hidden(part, label)),
        }
    }
    !is_hidden(token, label)
}

/// Whether an `(in …)` group can take a whole match of `token`.
pub fn can_be_one_region(grammar: &Grammar, token: &Pattern) -> bool {
    let can_be = |part: &Pattern| can_be_one_region(grammar, part);
    match token.kind() {
        _ if !token.has_groups() => false,
        Kind::Group(Mark::Label(label), _) if grammar[*label].guest.is_some() => true,
        Kind::Seq(items) => match Vec::from_iter(items.iter().filter(|it| !it.nullable()))[..] {
            [] => items.iter().any(can_be),
            [only] => can_be(only),
            _ => false,
        },
        _ => token.children().iter().any(can_be),
    }
}
