//! The `begin`/`end` rules for steps that enter modes or regions.

use super::build::Builder;
use super::captures::{passing, with_patterns};
use super::regexes::Consumer;
use super::rules::{Body, Span};
use super::site::{Context, Site, token_of};
use super::terminators::terminator_regex;
use crate::export::regex::{Anchor, Kind, Pattern, fingerprint};
use crate::export::textmate::causes::Cause;
use crate::export::textmate::modes::{Choice, Ending, Form, GuestId, Region, Step, Tables};
use crate::export::textmate::tokens::{Ahead, Regex, Value};
use crate::regex::LabelId;

/// A step that begins nodes, with those that are still to be begun.
pub(super) type Entering<'a> = (&'a Step, &'a [usize]);

impl Builder<'_> {
    /// Rules for copies of one token that begin nodes. All but the last node begin with a look-ahead
    /// for the token, and have the next one as their first pattern. With `is_whole`, the last copy
    /// matches all that the others do. With `is_inner`, a node has been begun for the token already.
    pub(super) fn entering(
        &mut self,
        site: &Site,
        copies: &[Entering],
        is_whole: bool,
        prefix: &Pattern,
        is_inner: bool,
    ) -> Option<Vec<usize>> {
        let levels =
            |(step, nodes): &Entering| nodes.len() + usize::from(token_of(step).region.is_some());
        let (step, nodes) = copies[copies.len() - 1];
        let share_a_node =
            copies.iter().all(|copy| levels(copy) > 1 && copy.1.first() == nodes.first());
        // See `can_end_by_lines`: the copy for an unknown guest may match a terminator.
        let may_end_by_lines = token_of(step).region.as_ref().is_some_and(|it| it.at_line_start);
        if copies.len() > 1 && (!share_a_node || !is_whole || may_end_by_lines) {
            let each =
                copies.iter().map(|&copy| self.entering(site, &[copy], true, prefix, is_inner));
            return Some(each.collect::<Option<Vec<_>>>()?.concat());
        }
        let keys =
            Vec::from_iter(copies.iter().map(|(step, nodes)| self.key(site, step, prefix, nodes)));
        let key = fingerprint(&(keys, is_inner, site.node().form == Form::OneToken));
        if let Some(&known) = self.rules.shared.get(&key) {
            return Some(vec![known]);
        }
        let mut span = match nodes.first() {
            None => self.region(site, step, is_inner)?,
            Some(&node) if !share_a_node => self.last_node(site, step, &site.at(node)),
            Some(&node) => {
                let rest: Vec<Entering> =
                    copies.iter().map(|&(step, nodes)| (step, &nodes[1..])).collect();
                let entries =
                    self.entering(site, &rest, true, &Pattern::anchor(Anchor::Begun), true)?;
                self.outer_node(site, step, &site.at(node), entries)
            }
        };
        span.begin = prefix.then(&span.begin);
        let rule = self.rules.add(&self.name(site, step.rule), Body::Span(span));
        Some(vec![self.recorded(site, step, key, rule)])
    }

    /// The rule for the innermost node that a step begins, whose `begin` consumes the token.
    fn last_node(&mut self, site: &Site, step: &Step, node: &Site) -> Span {
        let captured = self.captured_for(step, node);
        let (begin, scope) =
            self.consuming(site, step, Consumer { captured: &captured, known: &[] });
        let (patterns, end) = (vec![self.list(node)], self.end(node, &captured));
        Span { begin, scope, content: None, patterns, end, ending: node.division().ending }
    }

    /// The rule for any other node. Its `begin` only looks at the token, which `patterns` consume.
    fn outer_node(
        &mut self,
        site: &Site,
        step: &Step,
        node: &Site,
        mut patterns: Vec<usize>,
    ) -> Span {
        let (token, captured) = (token_of(step), self.captured_for(step, node));
        let Regex { before, token: body, after } = self.regex(site, token, &[]);
        let condition = self.widened(site, &step.condition.regex, &[]);
        let (direct, probe) = self.probe(site, token, &body, &captured);
        let tests = Pattern::seq(look_aheads(&before).map(Pattern::ahead));
        let begin =
            Pattern::seq([condition, before, probe, passing(&body, &direct).then(&after).ahead()]);
        let (mut end, ending) = (self.end(node, &captured), node.division().ending);
        if ending == Ending::First && !end.is_never() {
            // The node must not end before its token has been consumed. Shiki hides the text before
            // `\G` from a regex that does not start with it, so this cannot look behind.
            let entry = Pattern::seq([tests, body, after]).without_groups();
            let entry = without_look_behinds(&self.confined(site, &entry), true);
            end = Pattern::anchor(Anchor::Begun).then(&entry).not_ahead().then(&end);
        }
        patterns.push(self.list(node));
        Span {
            begin: self.confined(site, &begin),
            scope: None,
            content: None,
            patterns,
            end,
            ending,
        }
    }

    fn region(&mut self, site: &Site, step: &Step, is_inner: bool) -> Option<Span> {
        let token = token_of(step);
        let region = token.region.as_ref().expect("a step that begins no node has a region");
        let captured = token.environment.bindings.captured();
        let guest = self.as_listed(site, region);
        let by_lines = self.can_end_by_lines(site, token, region, is_inner);
        let is_copied = !by_lines
            && (!matches!(region.guest, GuestId::Grammar(_))
                || self.copying.allows(site.context.terminators.len() + 1));
        let automata = self.machine(site).automata();
        let own = terminator_regex(automata, region, &captured, !by_lines);
        let mut context = Context { depth: 0, ..Context::clone(&site.context) };
        let (end, ending) = if by_lines {
            (start_of_while().then(&own.not_ahead()), Ending::While)
        } else {
            if is_copied {
                context.terminators = context.terminators.with(automata, region);
            }
            (
                Pattern::alt([site.context.terminators.regex.clone(), self.confined(site, &own)]),
                Ending::First,
            )
        };
        let (mut patterns, content) = self.guest(context, guest)?;
        if let (false, false, &[list]) = (by_lines, is_copied, &patterns[..]) {
            let terminator = self.widened(site, &end, &[]);
            patterns = self.line_by_line(list, &terminator);
        }
        let (begin, scope) =
            self.consuming(site, step, Consumer { captured: &captured, known: &[] });
        Some(Span { begin, scope, content, patterns, end, ending })
    }

    /// Patterns that keep the guest `list` from reading past a terminator that it does not know. It
    /// lexes whole lines until one has the terminator, and then starts afresh on the text before that.
    /// So only what it has open at the start of that last line is lost.
    fn line_by_line(&mut self, list: usize, terminator: &Pattern) -> Vec<usize> {
        let is_whole_line = Pattern::dot().star().then(terminator).not_ahead();
        let lines = Span {
            begin: Pattern::any().ahead().then(&is_whole_line),
            scope: None,
            content: None,
            patterns: vec![list],
            end: start_of_while().then(&is_whole_line),
            ending: Ending::While,
        };
        let last = Pattern::any().then(&terminator.not_ahead().then(&Pattern::any()).star());
        vec![
            self.rules.add("lines", Body::Span(lines)),
            self.rules.add_match("last-line", with_patterns(&last, list), None),
        ]
    }

    /// The region's guest. A used grammar that `language(LABEL)` can name too is taken as that guest,
    /// so that its rules are built once.
    fn as_listed(&mut self, site: &Site, region: &Region) -> GuestId {
        let guests = self.guests;
        let Tables { translator, variants, .. } = &mut self.machine(site).tables;
        let GuestId::Variant { variant, is_foreign: true } = region.guest else {
            return region.guest;
        };
        let grammar = &translator.grammar;
        let main = variants.mode(variant).map(|mode| &grammar[mode]).filter(|it| it.name == "main");
        let Some(index) = main.and_then(|main| guests.position(&grammar[main.unit])) else {
            return region.guest;
        };
        translator.doubt(region.rule, Cause::Guest);
        GuestId::Grammar(index)
    }

    /// Whether `while` can end the region, so that its guest need not be copied. After a `while` has
    /// failed, `\G` may hold at the start of that line. If the region is begun by a `\G` rule, that
    /// rule must therefore not match a terminator.
    fn can_end_by_lines(
        &mut self,
        site: &Site,
        token: &Choice,
        region: &Region,
        is_inner: bool,
    ) -> bool {
        let is_possible = region.at_line_start
            && region.guest != GuestId::Unknown
            && site.context.terminators.is_empty();
        if !is_possible || !is_inner {
            return is_possible && site.node().form != Form::OneToken;
        }
        let machine = self.machine(site);
        let terminator = machine.condition(Pattern::empty(), region.ahead.clone()).extent;
        let Tables { translator, ranker, .. } = &mut machine.tables;
        let always = Ahead::always(&mut translator.automata).language;
        let tests = look_aheads(&token.regex.before).map(|test| (test, &always));
        tests.chain([(&token.regex.token, &token.extent.guard)]).any(|(opener, guard)| {
            let opener = ranker.extents.of(translator.automata.dfa(opener), guard.clone());
            !ranker.extents.overlap(&opener, &terminator)
        })
    }

    /// The labels whose text the token passes to the node.
    fn captured_for(&mut self, step: &Step, node: &Site) -> Vec<LabelId> {
        let variants = &self.machine(node).tables.variants;
        let values =
            || node.node().stack.frames.iter().flat_map(|frame| variants.values(frame.variant));
        let is_held = |label: &LabelId| {
            values().any(|it| matches!(it, Value::Captured { label: own, .. } if own == label))
        };
        token_of(step).environment.bindings.captured().iter().copied().filter(is_held).collect()
    }
}

/// Where a `while` is tried: at the start of a line, or after what an outer `while` has consumed.
fn start_of_while() -> Pattern {
    Pattern::alt([Anchor::LineStart, Anchor::Begun].map(Pattern::anchor))
}

/// A regex that does not depend on the text before it. With `is_wider` it matches wherever `regex`
/// does, and otherwise only there.
fn without_look_behinds(regex: &Pattern, is_wider: bool) -> Pattern {
    match regex.kind() {
        _ if !regex.has_assertions() => regex.clone(),
        Kind::Look { behind: true, .. } if is_wider => Pattern::empty(),
        Kind::Look { behind: true, .. } => Pattern::never(),
        // Where the text before it is hidden, `^` holds too often, so it is wide enough as it is.
        Kind::Anchor(Anchor::LineStart) if !is_wider => Pattern::never(),
        &Kind::Look { negated, .. } => {
            regex.map(|body| without_look_behinds(body, is_wider != negated))
        }
        _ => regex.map(|part| without_look_behinds(part, is_wider)),
    }
}

/// What the positive look-aheads in a sequence ask for. A copy of a rule for one argument may test
/// the argument in such a one.
fn look_aheads(before: &Pattern) -> impl Iterator<Item = &Pattern> {
    before.items().iter().filter_map(|item| match item.kind() {
        Kind::Look { behind: false, negated: false, body } => Some(body),
        _ => None,
    })
}
