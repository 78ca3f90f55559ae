//! Gives each node of a layout its list of patterns, once for each context in which it is reached.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::captures::InnerRegion;
use super::regexes::Consumer;
use super::rules::{Body, Rules};
use super::site::{Context, DividedLayout, Site, token_of};
use super::terminators::NESTING;
use crate::export::guests::Guests;
use crate::export::regex::{Alphabet, Anchor, Id, Kind, Pattern, Work, fingerprint};
use crate::export::textmate::causes::Cause;
use crate::export::textmate::modes::{
    Effect, Ending, Form, GuestId, Machine, Stack, Step, Tables, VariantId, are_copies, divide,
    lay_out,
};
use crate::export::textmate::tokens::Translator;
use crate::export::{guests, names};
use crate::grammar::{Grammar, ModeId, RuleId, UnitId};

/// TextMate rules in one grammar, before equal ones are merged.
const RULES: usize = 150_000;
/// The actions of one rule. Each `push` is a level of recursion, and of nested TextMate rules.
const ACTIONS: usize = 64;

pub struct Built {
    pub rules: Rules,
    pub doubts: BTreeSet<(RuleId, Cause)>,
    pub alphabet: Alphabet,
    /// The names of the other languages that have regions in it.
    pub embedded: BTreeSet<String>,
}

/// `None` if the grammar would be too large even with few copies of its modes.
pub fn build(grammar: &Arc<Grammar>, guests: &Guests) -> Option<Built> {
    let all = guests.list.iter().map(|guest| &guest.grammar).chain([grammar]);
    if all.flat_map(|grammar| &grammar.rules).any(|rule| rule.actions.len() > ACTIONS) {
        return None;
    }
    // The guests of `language(LABEL)` are many, so their copies for terminators are given up first.
    let mut copying = Copying { allowed: NESTING, used: 0 };
    loop {
        match (attempt(grammar, guests, Work::default(), &mut copying), copying.used) {
            (Some(built), _) => return Some(built),
            (None, 0) => return attempt(grammar, guests, Work::SCARCE, &mut Copying::default()),
            (None, used) => copying = Copying { allowed: usize::from(used > 1), used: 0 },
        }
    }
}

/// For how many nested terminators a guest of `language(LABEL)` may be copied, and has been.
#[derive(Default)]
pub(super) struct Copying {
    allowed: usize,
    used: usize,
}

impl Copying {
    /// Whether to copy such a guest for this many.
    pub fn allows(&mut self, terminators: usize) -> bool {
        self.used = self.used.max(terminators.min(self.allowed));
        terminators <= self.allowed
    }
}

/// The attempt that copies no guest of `language(LABEL)`, which only large grammars come to.
#[cfg(test)]
pub fn build_without_copies(grammar: &Arc<Grammar>, guests: &Guests) -> Option<Built> {
    attempt(grammar, guests, Work::default(), &mut Copying::default())
}

/// Each language starts with `work` as its count.
fn attempt(
    grammar: &Arc<Grammar>,
    guests: &Guests,
    work: Work,
    copying: &mut Copying,
) -> Option<Built> {
    let mut builder = Builder {
        guests,
        tags: guests.list.iter().map(|guest| guest.tags.clone()).collect(),
        work,
        copying,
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
    let variants = &mut builder.languages[language].machine.tables.variants;
    let main = variants.of_mode(ModeId::MAIN, Rc::default());
    builder.start(Context::of(language), main, false)?;
    builder.fill_lists()?;
    if builder.languages.iter_mut().any(|it| it.machine.automata().work.is_abandoned()) {
        return None;
    }
    let Translator { doubts, automata, .. } =
        builder.languages.swap_remove(0).machine.tables.translator;
    Some(Built {
        rules: builder.rules,
        doubts,
        alphabet: automata.alphabet,
        embedded: builder.embedded,
    })
}

pub(super) struct Builder<'a> {
    pub guests: &'a Guests,
    pub tags: Rc<[Vec<String>]>,
    /// The exported grammar, and then the guests that have been met.
    pub languages: Vec<Language>,
    work: Work,
    pub copying: &'a mut Copying,
    pub rules: Rules,
    pub layouts: FxHashMap<(usize, Stack), Rc<DividedLayout>>,
    /// Lists of patterns that are still empty.
    pub pending: Vec<(usize, Site)>,
    pub inner_regions: Vec<(usize, InnerRegion)>,
    pub ends: FxHashMap<Id, Pattern>,
    /// For each set of terminators, the earlier answers of [`Terminators::confined`].
    pub confined: FxHashMap<Id, FxHashMap<Id, Pattern>>,
    pub embedded: BTreeSet<String>,
}

pub(super) struct Language {
    pub machine: Machine,
    /// The last part of each of its scope names.
    pub name: String,
}

impl Builder<'_> {
    /// Fills the lists of patterns, which brings up more of them, until none is left.
    fn fill_lists(&mut self) -> Option<()> {
        while self.rules.list.len() < RULES {
            let (list, patterns) = if let Some((list, site)) = self.pending.pop() {
                (list, self.patterns(&site)?)
            } else if let Some((language, region)) = self.inner_regions.pop() {
                let InnerRegion { list, guest, around, blank, depth } = region;
                let context =
                    Context { around, blank, unmatched: around, depth, ..Context::of(language) };
                (list, self.guest(context, guest)?.0)
            } else {
                return Some(());
            };
            self.rules.list[list].body = Body::List(patterns);
        }
        None
    }

    fn language(&mut self, grammar: &Arc<Grammar>) -> usize {
        let is_it = |language: &Language| {
            guests::is_file(&language.machine.tables.translator.grammar, &grammar[UnitId::OWN])
        };
        self.languages.iter().position(is_it).unwrap_or_else(|| {
            let mut machine = Machine::new(Tables::new(grammar.clone(), self.tags.clone()));
            machine.automata().work = self.work;
            self.languages.push(Language { machine, name: names::slug(grammar.name()) });
            self.languages.len() - 1
        })
    }

    pub(super) fn machine(&mut self, site: &Site) -> &mut Machine {
        &mut self.languages[site.context.language].machine
    }

    /// The list of patterns with which a text or region starts.
    fn start(&mut self, context: Context, variant: VariantId, mid_line: bool) -> Option<usize> {
        let machine = &mut self.languages[context.language].machine;
        let key = (context.language, machine.start(variant, mid_line));
        if !self.layouts.contains_key(&key) {
            let nodes = lay_out(machine, &key.1)?;
            let divisions = nodes.iter().map(|node| divide(machine, node)).collect();
            self.layouts.insert(key.clone(), Rc::new(DividedLayout { nodes, divisions }));
        }
        let (id, layout) = (fingerprint(&(&context, &key)), self.layouts[&key].clone());
        Some(self.list(&Site { context: Rc::new(context), layout, id, node: 0 }))
    }

    /// A guest's patterns, and the scope of its text if it is another language.
    pub(super) fn guest(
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
        let content = name.as_ref().map(|name| self.rules.embedded(&names::slug(name)));
        self.embedded.extend(name);
        Some((vec![self.start(context, variant, true)?], content))
    }

    /// The index of the node's list of patterns, which is filled later.
    pub(super) fn list(&mut self, site: &Site) -> usize {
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
    pub(super) fn name(&self, site: &Site, rule: Option<RuleId>) -> String {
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

    /// The rules for those of the node's steps that do not end it.
    fn patterns(&mut self, site: &Site) -> Option<Vec<usize>> {
        let (node, division) = (site.node(), site.division());
        let work = &mut self.machine(site).automata().work;
        work.add(200 * node.steps.len());
        if work.is_exhausted() {
            return None;
        }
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

    /// The `match` rule for a step that stays in its node.
    fn matching(&mut self, site: &Site, step: &Step, prefix: &Pattern) -> usize {
        let key = self.key(site, step, prefix, &[]);
        if let Some(&known) = self.rules.shared.get(&key) {
            return known;
        }
        let (regex, scope) = self.consuming(site, step, Consumer { captured: &[], known: &[] });
        let rule = self.rules.add_match(&self.name(site, step.rule), prefix.then(&regex), scope);
        self.recorded(site, step, key, rule)
    }

    /// Equal for steps that get the same TextMate rule.
    pub(super) fn key(&self, site: &Site, step: &Step, prefix: &Pattern, nodes: &[usize]) -> Id {
        let token = token_of(step);
        let region = token
            .region
            .as_ref()
            .map(|region| (region.guest, &region.ahead.regex, &region.before, region.rule));
        let colours =
            (token.colour, step.backdrop, token.written.has_groups().then_some(&token.environment));
        fingerprint(&(
            site.id,
            prefix,
            step.condition.regex.id(),
            &token.regex,
            colours,
            region,
            nodes,
            step.rule,
        ))
    }

    /// Records that the rule at `index` was made from `step`, and returns that index.
    pub(super) fn recorded(&mut self, site: &Site, step: &Step, key: Id, index: usize) -> usize {
        let rule = &mut self.rules.list[index];
        rule.origin = step.rule.filter(|_| site.context.language == 0);
        rule.is_unfinished = token_of(step).is_unfinished;
        self.rules.shared.insert(key, index);
        index
    }
}
