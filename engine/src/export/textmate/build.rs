//! From the nodes of a layout to TextMate's rules.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::arguments::with_group;
use super::captures::{InnerRegion, Painter, can_capture, passing};
use super::causes::Cause;
use super::endings::{Division, are_copies, divide, regex_of};
use super::layout::{Effect, Form, Node, lay_out};
use super::lines::not_empty;
use super::ranking::Regex;
use super::rules::{Body, Ending, Rules, Span};
use super::steps::{Machine, Stack, Step};
use super::tables::{Choice, Tables};
use super::terminators::{self, Terminators};
use super::translate::{Translator, Value};
use super::variants::{GuestId, Ink, Region};
use crate::Style;
use crate::export::guests::Guests;
use crate::export::names;
use crate::export::regex::{Alphabet, Anchor, Capture, Id, Kind, Mark, Pattern, fingerprint};
use crate::grammar::{Grammar, ModeId, RuleId};
use crate::regex::LabelId;

/// TextMate rules in one grammar, before equal ones are merged.
const RULES: usize = 300_000;

pub struct Built {
    pub rules: Rules,
    pub doubts: BTreeSet<(RuleId, Cause)>,
    pub alphabet: Alphabet,
    /// The names of the other languages that have regions in it.
    pub embedded: BTreeSet<String>,
}

/// `None` if the grammar would be too large.
pub fn build(grammar: &Arc<Grammar>, guests: &Guests) -> Option<Built> {
    let mut builder = Builder {
        guests,
        tags: guests.list.iter().map(|guest| guest.tags.clone()).collect(),
        languages: vec![],
        rules: Rules::default(),
        layouts: FxHashMap::default(),
        pending: vec![],
        inner_regions: vec![],
        ends: FxHashMap::default(),
        confined: FxHashMap::default(),
        embedded: BTreeSet::new(),
    };
    let language = builder.language(grammar);
    let main =
        builder.languages[language].machine.tables.variants.of_mode(ModeId::MAIN, Rc::default());
    let context = Context {
        language,
        terminators: Terminators::none(),
        around: None,
        blank: None,
        unmatched: None,
    };
    builder.start(context, main, false)?;
    while builder.rules.list.len() < RULES {
        if let Some((list, site)) = builder.pending.pop() {
            builder.rules.list[list].body = Body::List(builder.patterns(&site)?);
        } else if let Some((language, InnerRegion { list, guest, around, blank })) =
            builder.inner_regions.pop()
        {
            let context = Context {
                language,
                terminators: Terminators::none(),
                around,
                blank,
                unmatched: around,
            };
            builder.rules.list[list].body = Body::List(builder.guest(context, guest)?.0);
        } else {
            let Translator { doubts, automata, .. } =
                builder.languages.swap_remove(0).machine.tables.translator;
            return Some(Built {
                rules: builder.rules,
                doubts,
                alphabet: automata.alphabet,
                embedded: builder.embedded,
            });
        }
    }
    None
}

struct Builder<'a> {
    guests: &'a Guests,
    tags: Rc<[Vec<String>]>,
    /// The exported grammar, and then the guests that have been met.
    languages: Vec<Language>,
    rules: Rules,
    layouts: FxHashMap<(usize, Stack), Rc<Layout>>,
    /// Lists of patterns that are still empty.
    pending: Vec<(usize, Site)>,
    inner_regions: Vec<(usize, InnerRegion)>,
    ends: FxHashMap<Id, Pattern>,
    /// For each set of terminators, what [`Terminators::confined`] knows.
    confined: FxHashMap<Id, FxHashMap<Id, Pattern>>,
    embedded: BTreeSet<String>,
}

struct Language {
    machine: Machine,
    /// What its scopes end in.
    name: String,
}

struct Layout {
    nodes: Vec<Node>,
    divisions: Vec<Division>,
}

/// What a guest's rules depend on, beside its grammar.
#[derive(Clone, Hash)]
struct Context {
    language: usize,
    terminators: Terminators,
    /// In an `(in …)` group, the colours that the host gives to a label without one, to `_` and to
    /// unmatched text.
    around: Option<Style>,
    blank: Option<Style>,
    unmatched: Option<Style>,
}

/// A node of a layout in a context.
#[derive(Clone)]
struct Site {
    context: Rc<Context>,
    layout: Rc<Layout>,
    /// Stands for the context and the layout.
    id: Id,
    node: usize,
}

/// A step that begins nodes, with those that are still to be begun.
type Entering<'a> = (&'a Step, &'a [usize]);

impl Site {
    fn at(&self, node: usize) -> Self {
        Self { node, ..self.clone() }
    }

    fn node(&self) -> &Node {
        &self.layout.nodes[self.node]
    }

    fn division(&self) -> &Division {
        &self.layout.divisions[self.node]
    }

    fn colour(&self, step: &Step, token: &Choice) -> Option<Style> {
        let Context { around, blank, unmatched, .. } = *self.context;
        match token.ink {
            Ink::Style(style) => Some(style),
            Ink::Outer => step.backdrop.or(around),
            Ink::Blank => step.backdrop.or(blank),
            Ink::Unmatched => step.backdrop.or(unmatched),
        }
    }
}

fn token_of(step: &Step) -> &Choice {
    step.token.as_ref().expect("only a step that leaves has no token")
}

impl Builder<'_> {
    fn language(&mut self, grammar: &Arc<Grammar>) -> usize {
        let is_it = |language: &Language| {
            let known = &language.machine.tables.translator.grammar;
            Arc::ptr_eq(known, grammar)
                || known.units[0].id == grammar.units[0].id
                    && known.units[0].source == grammar.units[0].source
        };
        self.languages.iter().position(is_it).unwrap_or_else(|| {
            let machine = Machine::new(Tables::new(grammar.clone(), self.tags.clone()));
            self.languages.push(Language { machine, name: names::slug(grammar.name()) });
            self.languages.len() - 1
        })
    }

    fn machine(&mut self, site: &Site) -> &mut Machine {
        &mut self.languages[site.context.language].machine
    }

    /// The list of patterns with which a text or region starts.
    fn start(
        &mut self,
        context: Context,
        variant: super::variants::VariantId,
        mid_line: bool,
    ) -> Option<usize> {
        let machine = &mut self.languages[context.language].machine;
        let key = (context.language, machine.start(variant, mid_line));
        if !self.layouts.contains_key(&key) {
            let nodes = lay_out(machine, &key.1)?;
            let divisions = nodes.iter().map(|node| divide(machine, node)).collect();
            self.layouts.insert(key.clone(), Rc::new(Layout { nodes, divisions }));
        }
        let (id, layout) = (fingerprint(&(&context, &key)), self.layouts[&key].clone());
        Some(self.list(&Site { context: Rc::new(context), layout, id, node: 0 }))
    }

    /// A guest's patterns, and the scope of its text if it is another language.
    fn guest(
        &mut self,
        mut context: Context,
        guest: GuestId,
    ) -> Option<(Vec<usize>, Option<usize>)> {
        let (variant, name) = match guest {
            GuestId::Unknown => return Some((vec![], None)),
            GuestId::Variant { variant, is_foreign } => {
                let tables = &self.languages[context.language].machine.tables;
                let grammar = &tables.translator.grammar;
                let mode = tables.variants.mode(variant).filter(|_| is_foreign);
                (variant, mode.map(|mode| grammar[grammar[mode].unit].name.clone()))
            }
            GuestId::Grammar(index) => {
                context.language = self.language(&self.guests.list[index].grammar);
                let variants = &mut self.languages[context.language].machine.tables.variants;
                (
                    variants.of_mode(ModeId::MAIN, Rc::default()),
                    Some(self.guests.list[index].grammar.name().into()),
                )
            }
        };
        if name.is_some() {
            context.unmatched = context.blank;
        }
        let content =
            name.as_ref().map(|name| self.rules.embedded(&format!("block.{}", names::slug(name))));
        self.embedded.extend(name);
        Some((vec![self.start(context, variant, true)?], content))
    }

    /// The index of the node's list of patterns, which is filled later.
    fn list(&mut self, site: &Site) -> usize {
        let key = fingerprint(&(site.id, site.node));
        self.rules.shared.get(&key).copied().unwrap_or_else(|| {
            let name = self.name(site, None);
            let list = self.rules.add(&name, Body::List(vec![]));
            self.rules.shared.insert(key, list);
            self.pending.push((list, site.clone()));
            list
        })
    }

    /// A rule's label, or the name of the node's mode. A guest's names start with its own.
    fn name(&self, site: &Site, rule: Option<RuleId>) -> String {
        let Language { machine, name: language } = &self.languages[site.context.language];
        let grammar = &machine.tables.translator.grammar;
        let mode = machine.tables.variants.mode(site.node().stack.top().variant);
        let name = match (rule, mode) {
            (Some(rule), _) if grammar[grammar[rule].label].is_blank() => "plain",
            (Some(rule), _) => &grammar[grammar[rule].label].name,
            (None, Some(mode)) => &grammar[mode].name,
            (None, None) => "rest-of-token",
        };
        if site.context.language == 0 { name.to_owned() } else { format!("{language}-{name}") }
    }

    fn patterns(&mut self, site: &Site) -> Option<Vec<usize>> {
        let (node, division) = (site.node(), site.division());
        let terminators = &site.context.terminators;
        let begun = (node.form == Form::OneToken).then(|| Pattern::anchor(Anchor::Begun));
        let goes_on = (division.ending == Ending::Last && terminators.has_line_start)
            .then(|| terminators.regex.not_ahead());
        let start = Pattern::seq(begun.into_iter().chain(goes_on));

        // TextMate passes over a character that nothing matches.
        let is_needless = |&(index, _): &(usize, Pattern)| {
            let (step, effect) = &node.steps[index];
            matches!(effect, Effect::Stay)
                && !division.ends_otherwise
                && matches!(token_of(step).regex.token.kind(), Kind::Set(_))
                && site.colour(step, token_of(step)).is_none()
                && (division.ending == Ending::First
                    || division.ends.iter().all(|(end, _)| *end < index))
        };
        let needed =
            division.patterns.iter().rposition(|it| !is_needless(it)).map_or(0, |last| last + 1);
        let is_entry = |index: usize| matches!(node.steps[index].1, Effect::Enter(_));
        let are_entering_copies = |a: &(usize, Pattern), b: &(usize, Pattern)| {
            is_entry(a.0)
                && is_entry(b.0)
                && a.1 == b.1
                && are_copies(&node.steps[a.0].0, &node.steps[b.0].0)
        };
        let mut patterns = vec![];
        for family in division.patterns[..needed].chunk_by(are_entering_copies) {
            let (index, refusal) = &family[0];
            let prefix = start.then(&self.widened(site, refusal, &[]));
            if !is_entry(*index) {
                patterns.push(self.matching(site, &node.steps[*index].0, &prefix));
                continue;
            }
            let entering = family.iter().filter_map(|&(index, _)| match &node.steps[index] {
                (step, Effect::Enter(nodes)) => Some((&**step, &nodes[..])),
                _ => None,
            });
            let is_whole = node
                .steps
                .get(family[family.len() - 1].0 + 1)
                .is_none_or(|(next, _)| !are_copies(next, &node.steps[*index].0));
            patterns.extend(self.entering(
                site,
                &Vec::from_iter(entering),
                is_whole,
                &prefix,
                false,
            )?);
        }
        Some(patterns)
    }

    fn matching(&mut self, site: &Site, step: &Step, prefix: &Pattern) -> usize {
        let key = self.key(site, step, prefix, &[]);
        if let Some(&known) = self.rules.shared.get(&key) {
            return known;
        }
        let colour = site.colour(step, token_of(step));
        let regex =
            self.consuming(site, step, Consumer { base: colour, captured: &[], known: &[] });
        let scope = self.scope(site, colour);
        let rule = self.rules.add_match(&self.name(site, step.rule), prefix.then(&regex), scope);
        self.noted(site, step, key, rule)
    }

    /// Rules for copies of one token that begin nodes. All but the last node begin with a look-ahead
    /// for the token, and have the next one as their first pattern. With `is_whole`, the last copy
    /// matches all that the others do. With `is_inner`, a node has been begun for the token already.
    fn entering(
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
        let share_a_node = copies.iter().all(|copy| levels(copy) > 1 && copy.1[0] == nodes[0]);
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
        Some(vec![self.noted(site, step, key, rule)])
    }

    fn last_node(&mut self, site: &Site, step: &Step, node: &Site) -> Span {
        let captured = self.captured_for(step, node);
        let begin =
            self.consuming(site, step, Consumer { base: None, captured: &captured, known: &[] });
        let scope = self.scope(site, site.colour(step, token_of(step)));
        let (patterns, end) = (vec![self.list(node)], self.end(node, &captured));
        Span { begin, scope, content: None, patterns, end, ending: node.division().ending }
    }

    fn outer_node(
        &mut self,
        site: &Site,
        step: &Step,
        node: &Site,
        mut patterns: Vec<usize>,
    ) -> Span {
        let (token, captured) = (token_of(step), self.captured_for(step, node));
        let Regex { before, token: body, after } = self.regex(site, token, &[]);
        let condition = self.widened(site, &step.condition.regex(), &[]);
        let (direct, probe) = self.probe(site, token, &body, &captured);
        let begin =
            Pattern::seq([condition, before, probe, passing(&body, &direct).then(&after).ahead()]);
        let (mut end, ending) = (self.end(node, &captured), node.division().ending);
        if ending == Ending::First && !end.is_never() {
            // Shiki hides the text before `\G` from a regex that does not start with it.
            let entry =
                self.confined(site, &without_look_behinds(&body.then(&after).without_groups()));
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
        let captured = token.scope.bindings.captured();
        let by_lines = self.can_end_by_lines(site, token, region, is_inner);
        let automata = &mut self.machine(site).tables.translator.automata;
        let own = terminators::regex_of(automata, region, &captured, !by_lines);
        let mut context = Context::clone(&site.context);
        let (end, ending) = if by_lines {
            let line_start = Pattern::alt([Anchor::LineStart, Anchor::Begun].map(Pattern::anchor));
            (line_start.then(&own.not_ahead()), Ending::While)
        } else {
            context.terminators = context.terminators.with(automata, region);
            (
                Pattern::alt([site.context.terminators.regex.clone(), self.confined(site, &own)]),
                Ending::First,
            )
        };
        let (patterns, content) = self.guest(context, region.guest)?;
        let begin =
            self.consuming(site, step, Consumer { base: None, captured: &captured, known: &[] });
        let scope = self.scope(site, site.colour(step, token));
        Some(Span { begin, scope, content, patterns, end, ending })
    }

    /// Whether `while` can end the region, so that its guest need not be copied. Once it has, `\G`
    /// may hold in the node around it, which must not take the terminator for the token again.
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
        let opener = ranker
            .extents
            .of(translator.automata.dfa(&token.regex.token), token.extent.guard.clone());
        !ranker.extents.overlap(&opener, &terminator)
    }

    /// The node's `end`, in a rule whose `begin` has captured the text of these labels.
    fn end(&mut self, site: &Site, known: &[LabelId]) -> Pattern {
        let key = fingerprint(&(site.id, site.node, known));
        if let Some(end) = self.ends.get(&key) {
            return end.clone();
        }
        let mut ends = vec![site.context.terminators.regex.clone()];
        if site.node().form == Form::OneToken {
            ends = vec![Pattern::anchor(Anchor::Begun).not_ahead()];
        }
        ends.extend(site.division().ends_otherwise.then(|| Pattern::any().ahead()));
        for (index, refusal) in &site.division().ends {
            let (step, effect) = &site.node().steps[*index];
            let regex = match (effect, &step.token) {
                (Effect::Leave, Some(token)) => {
                    let scope = self.scope(site, site.colour(step, token));
                    let regex =
                        self.consuming(site, step, Consumer { base: None, captured: &[], known });
                    if scope.is_some() {
                        regex.marked(Mark::Capture(Capture { scope, ..Capture::default() }))
                    } else {
                        regex
                    }
                }
                (_, Some(_)) => self.widened(site, &regex_of(step).ahead(), known),
                // After a line's break, nothing is known of what follows.
                (_, None) => {
                    self.widened(site, &regex_of(step).then(&Pattern::any().ahead()), known)
                }
            };
            let regex =
                if matches!(effect, Effect::Leave) { regex } else { self.confined(site, &regex) };
            let refusal = self.widened(site, refusal, known);
            ends.push(self.confined(site, &refusal).then(&regex));
        }
        self.ends.entry(key).or_insert(Pattern::alt(ends)).clone()
    }

    /// A regex that consumes the step's token, with captures for its labels.
    fn consuming(&mut self, site: &Site, step: &Step, consumer: Consumer) -> Pattern {
        let (token, language) = (token_of(step), site.context.language);
        let Regex { before, token: body, after } = self.regex(site, token, consumer.known);
        let condition = self.widened(site, &step.condition.regex(), consumer.known);
        let (direct, probe) = self.probe(site, token, &body, consumer.captured);
        let (Language { machine, name }, mut regions) = (&mut self.languages[language], vec![]);
        let mut painter = Painter {
            tables: &mut machine.tables,
            rules: &mut self.rules,
            regions: &mut regions,
            language: name,
            scope: &token.scope,
            blank: step.backdrop.or(site.context.blank),
        };
        let body = painter.paint(&body, site.colour(step, token), consumer.base, &direct);
        self.inner_regions.extend(regions.into_iter().map(|region| (language, region)));
        self.confined(site, &Pattern::seq([condition, before, probe, body, after]))
    }

    /// The token's regex, with no parameters but those of `known` labels.
    fn regex(&mut self, site: &Site, token: &Choice, known: &[LabelId]) -> Regex {
        let Regex { before, token, after } = &token.regex;
        let [before, token, after] =
            [before, token, after].map(|part| self.widened(site, part, known));
        let token = not_empty(&mut self.machine(site).tables.translator.automata, &token);
        Regex { before, token, after }
    }

    /// Those of the labels that groups of `body` can capture, and a look-ahead for the others.
    fn probe(
        &mut self,
        site: &Site,
        token: &Choice,
        body: &Pattern,
        labels: &[LabelId],
    ) -> (Vec<LabelId>, Pattern) {
        let (direct, hidden): (Vec<_>, Vec<_>) =
            labels.iter().partition(|&&label| can_capture(body, label));
        let automata = &mut self.machine(site).tables.translator.automata;
        let probe = |label| {
            let regex = with_group(automata, &token.written, label).then(&token.regex.after);
            passing(&automata.widened(&regex, &[]), &[label]).ahead()
        };
        (direct, Pattern::seq(hidden.into_iter().map(probe)))
    }

    /// The labels whose text the token passes to the node.
    fn captured_for(&mut self, step: &Step, node: &Site) -> Vec<LabelId> {
        let variants = &self.machine(node).tables.variants;
        let values =
            || node.node().stack.frames.iter().flat_map(|frame| variants.values(frame.variant));
        let is_held = |label: &LabelId| {
            values().any(|it| matches!(it, Value::Captured { label: own, .. } if own == label))
        };
        token_of(step).scope.bindings.captured().iter().copied().filter(is_held).collect()
    }

    fn widened(&mut self, site: &Site, regex: &Pattern, known: &[LabelId]) -> Pattern {
        self.machine(site).tables.translator.automata.widened(regex, known)
    }

    fn confined(&mut self, site: &Site, regex: &Pattern) -> Pattern {
        let terminators = &site.context.terminators;
        terminators.confined(regex, self.confined.entry(terminators.regex.id()).or_default())
    }

    fn scope(&mut self, site: &Site, colour: Option<Style>) -> Option<usize> {
        self.rules.scope(colour, None, &self.languages[site.context.language].name)
    }

    /// Stands for all that the step's rule is made from.
    fn key(&self, site: &Site, step: &Step, prefix: &Pattern, nodes: &[usize]) -> Id {
        let token = token_of(step);
        let region = token
            .region
            .as_ref()
            .map(|region| (region.guest, &region.ahead.regex, &region.before, region.rule));
        let colours =
            (token.ink, step.backdrop, token.written.has_groups().then_some(&token.scope));
        fingerprint(&(
            site.id,
            prefix,
            step.condition.regex(),
            &token.regex,
            colours,
            region,
            nodes,
            step.rule,
        ))
    }

    fn noted(&mut self, site: &Site, step: &Step, key: Id, index: usize) -> usize {
        let rule = &mut self.rules.list[index];
        rule.origin = step.rule.filter(|_| site.context.language == 0);
        rule.is_unfinished = token_of(step).is_unfinished;
        self.rules.shared.insert(key, index);
        index
    }
}

/// Where a regex that consumes a token stands.
struct Consumer<'a> {
    /// The colour that its TextMate rule has, apart from its captures.
    base: Option<Style>,
    /// The labels whose text it must capture.
    captured: &'a [LabelId],
    /// The labels whose text it can refer to.
    known: &'a [LabelId],
}

fn without_look_behinds(regex: &Pattern) -> Pattern {
    match regex.kind() {
        Kind::Look { behind: true, .. } => Pattern::empty(),
        _ if regex.has_assertions() => regex.map(without_look_behinds),
        _ => regex.clone(),
    }
}
