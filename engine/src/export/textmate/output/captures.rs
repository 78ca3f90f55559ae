//! Colours inside a token.
//!
//! An ordered regex matches in one way, so its groups are where POSIX puts the labels. But a group
//! in a repetition keeps only its last round, and a rewritten part has no groups. Such a part is
//! captured whole and lexed again, by patterns that see nothing after it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::rules::{Body, Rules};
use crate::Style;
use crate::export::regex::{Capture, DEAD, Dfa, Kind, Mark, Pattern, State, fingerprint};
use crate::export::textmate::modes::{Environment, GuestId, LabelColour, Tables};
use crate::export::textmate::tokens::{Ahead, Candidate, not_empty};
use crate::grammar::Grammar;
use crate::limits::REGIONS;
use crate::regex::LabelId;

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
    /// `token` with captures for its labels, and for the text of those in `passed`. `around` is the
    /// token's colour. `base` is the colour in the `name` of its TextMate rule: a capture with
    /// patterns inherits only that, and not the colours of the captures around it.
    pub fn paint(
        &mut self,
        token: &Pattern,
        around: Option<Style>,
        base: Option<Style>,
        passed: &[LabelId],
    ) -> Pattern {
        let grammar = self.tables.translator.grammar.clone();
        match token.kind() {
            _ if !token.has_groups() => token.clone(),
            &Kind::Group(Mark::Label(id), ref body) => {
                let label = &grammar[id];
                let tags = self.tables.tags.clone();
                let guest = label.guest.as_ref().map(|guest| {
                    let is_scarce = self.tables.translator.automata.work.is_scarce();
                    if self.depth > if is_scarce { 2 } else { REGIONS as usize } {
                        return GuestId::Unknown;
                    }
                    self.tables.variants.guest(&grammar, guest, label.unit, self.environment, &tags)
                });
                let colour = match (guest, LabelColour::of(label)) {
                    (Some(GuestId::Unknown), _) | (None, LabelColour::Blank) => self.blank,
                    (Some(guest), _) => return self.with_guest(body, guest, around),
                    (None, colour) => colour.style().or(around),
                };
                let scope = self.rules.scope(colour, around, self.language);
                let passes = passed.contains(&id).then_some(id);
                let body = self.paint(body, colour, base, passed);
                if scope.is_none() && passes.is_none() {
                    return body;
                }
                body.marked(Mark::Capture(Capture { scope, patterns: None, passes }))
            }
            Kind::Group(Mark::Rewritten(written), body) => {
                self.lexed_again(body, written, around, base)
            }
            Kind::Repeat { .. } => self.lexed_again(token, token, around, base),
            Kind::Look { .. } => token.without_groups(),
            _ => token.map(|part| self.paint(part, around, base, passed)),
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
        let scope = Some(self.rules.embedded(self.language));
        body.marked(Mark::Capture(Capture { scope, patterns: Some(list), passes: None }))
    }

    /// Tells this grammar's labels and variants from those of a guest.
    fn tables_id(&self) -> usize {
        Arc::as_ptr(&self.tables.translator.grammar) as usize
    }

    /// `regex`, captured for patterns that find the labels of `written` in its text.
    fn lexed_again(
        &mut self,
        regex: &Pattern,
        written: &Pattern,
        around: Option<Style>,
        base: Option<Style>,
    ) -> Pattern {
        if !self.has_colours(written, around) {
            return regex.without_groups();
        }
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
            let regexes = self.parts(&written);
            let rule = |regex: Pattern| {
                let regex = self.paint(&regex, around, around, &[]);
                self.rules.add_match("part", regex, None)
            };
            let patterns = regexes.into_iter().map(rule).collect();
            let list = self.rules.add("parts", Body::List(patterns));
            self.rules.shared.insert(key, list);
            list
        });
        let scope = self.rules.scope(around, base, self.language);
        regex.without_groups().marked(Mark::Capture(Capture {
            scope,
            patterns: Some(list),
            passes: None,
        }))
    }

    /// Whether any label in `pattern` changes the colour.
    fn has_colours(&self, pattern: &Pattern, around: Option<Style>) -> bool {
        let own = match pattern.kind() {
            _ if !pattern.has_groups() => return false,
            Kind::Group(Mark::Rewritten(written), _) => return self.has_colours(written, around),
            &Kind::Group(Mark::Label(id), _) => match &self.tables.translator.grammar[id] {
                label if label.is_blank() => self.blank != around,
                label => label.guest.is_some() || label.style.or(around) != around,
            },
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
        // TextMate passes over a character that no pattern matches.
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
