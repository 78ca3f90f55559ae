//! What can lie around each rule and inside it, wherever it is included.

use super::regex::{Answer, Arena, Re, Regex, Spot};
use super::rules::{Graph, Kind, ROOT, Rule, RuleId, Target};
use super::scopes::Colours;

/// A rule's regex that could be read.
pub(super) struct Parsed {
    pub regex: Regex,
    /// Without its groups.
    pub re: Re,
}

/// For each rule, its `match` or `begin`, and its `end` or `while`.
pub(super) type Regexes = Vec<[Option<Parsed>; 2]>;

#[derive(Clone, Default)]
pub(super) struct Context {
    pub colours: Colours,
    /// Whether each of its regexes must take a line break that it can match. Mostly nothing depends
    /// on that, and the rule is simpler without.
    pub takes_break: [bool; 2],
    /// Its `end` must be tried between a line's break and the next line too.
    pub ends_after_break: bool,
    /// Whether it can be tried inside a region.
    pub is_in_region: bool,
    /// Whether a region can open directly inside it.
    pub lists_regions: bool,
    /// Whether a rule of its own can match directly inside it.
    pub lists_rules: bool,
    /// A `.dlx` grammar that lexes text directly inside it.
    pub language: Option<String>,
}

pub(super) fn contexts(graph: &Graph, regexes: &Regexes, arena: &mut Arena) -> Vec<Context> {
    let mut all = vec![Context::default(); graph.rules.len()];
    spread_colours(graph, &mut all);
    spread_regions(graph, &mut all);
    spread_contents(graph, &mut all);
    spread_line_breaks(graph, regexes, arena, &mut all);
    all
}

pub(super) fn content_colour(rule: &Rule) -> Option<Colours> {
    let colour = |key| Colours::inside(rule.map.text(key).filter(|_| rule.is_region()));
    colour("contentName").or(colour("name"))
}

fn spread_colours(graph: &Graph, all: &mut [Context]) {
    let mut due = vec![(ROOT, Colours::NONE)];
    while let Some((id, more)) = due.pop() {
        let (rule, colours) = (&graph.rules[id], all[id].colours.or(more));
        if std::mem::replace(&mut all[id].colours, colours) == colours {
            continue;
        }
        let inside = content_colour(rule).unwrap_or(colours);
        due.extend(rule.children().map(|child| (child, inside)));
        for capture in rule.captures.iter().flatten() {
            let names =
                [capture.map.text("contentName"), capture.map.text("name"), rule.map.text("name")];
            let inside = names.into_iter().find_map(Colours::inside).unwrap_or(colours);
            due.extend(capture.patterns.map(|patterns| (patterns, inside)));
        }
    }
}

fn spread_regions(graph: &Graph, all: &mut [Context]) {
    let regions = graph.rules.iter().filter(|rule| rule.is_region());
    let mut due = Vec::from_iter(regions.flat_map(Rule::children));
    while let Some(id) = due.pop() {
        if !std::mem::replace(&mut all[id].is_in_region, true) {
            due.extend(graph.rules[id].children());
        }
    }
}

/// Calls `reach` with each rule that lists one of `rules`, and that one. If it is a list and the
/// answer is true, goes on to the rules that list it.
fn listing(
    graph: &Graph,
    parents: &[Vec<RuleId>],
    mut rules: Vec<RuleId>,
    mut reach: impl FnMut(RuleId, RuleId) -> bool,
) {
    while let Some(id) = rules.pop() {
        for &parent in &parents[id] {
            if reach(parent, id) && graph.rules[parent].kind == Kind::List {
                rules.push(parent);
            }
        }
    }
}

fn spread_contents(graph: &Graph, all: &mut [Context]) {
    let parents = graph.parents();
    let those = |wanted: fn(&Rule) -> bool| {
        Vec::from_iter(
            (0..graph.rules.len())
                .filter(|&id| wanted(&graph.rules[id]) && !graph.rules[id].is_dropped),
        )
    };
    listing(graph, &parents, those(Rule::is_region), |id, _| {
        !std::mem::replace(&mut all[id].lists_regions, true)
    });
    let rules = those(|rule| rule.kind != Kind::List);
    listing(graph, &parents, rules, |id, _| !std::mem::replace(&mut all[id].lists_rules, true));
    for (rule, context) in graph.rules.iter().zip(&mut *all) {
        context.language = rule.patterns.iter().find_map(|pattern| match &pattern.target {
            Target::Language(name) => Some(name.clone()),
            _ => None,
        });
    }
    let with_language = (0..all.len())
        .filter(|&id| all[id].language.is_some() && graph.rules[id].kind == Kind::List);
    listing(graph, &parents, with_language.collect(), |id, child| {
        let is_new = all[id].language.is_none();
        all[id].language = all[id].language.take().or(all[child].language.clone());
        is_new
    });
}

fn spread_line_breaks(graph: &Graph, regexes: &Regexes, arena: &mut Arena, all: &mut [Context]) {
    let count = graph.rules.len();
    let end = |id: RuleId| {
        regexes[id][1].as_ref().filter(|_| graph.rules[id].kind == Kind::Region).map(|it| it.re)
    };
    let can_end_after = Vec::from_iter((0..count).map(|id| {
        end(id).is_some_and(|end| arena.matches_at(end, Spot::AfterBreak) != Answer::No)
    }));

    // Downwards: a region that notices a taken break, and those that can end after one inside it.
    let (mut notices, mut is_noticed) = (vec![false; count], vec![false; count]);
    let mut due = Vec::from_iter(
        (0..count).filter(|&id| end(id).is_some_and(|end| arena.notices_break(end))),
    );
    while let Some(id) = due.pop() {
        if !std::mem::replace(&mut notices[id], true) {
            for child in graph.rules[id].children() {
                is_noticed[child] = true;
                due.extend(
                    (graph.rules[child].kind == Kind::List || can_end_after[child])
                        .then_some(child),
                );
            }
        }
    }

    // Upwards: the rules after which the next one is tried behind a line break.
    for (id, rule) in graph.rules.iter().enumerate() {
        let first_matters = if rule.is_region() { notices[id] } else { is_noticed[id] };
        let [first, second] =
            [0, 1].map(|which| regexes[id][which].as_ref().map_or(Re::NOTHING, |it| it.re));
        let needs_break = rule.is_region() && arena.needs_break(first);
        let takes_break = [
            (first_matters || needs_break) && arena.can_take_break(first),
            is_noticed[id] && rule.kind == Kind::Region && arena.can_take_break(second),
        ];
        let can_miss_end = takes_break[0] || arena.matches_at_line_end(second) != Answer::Yes;
        (all[id].takes_break, all[id].ends_after_break) =
            (takes_break, can_end_after[id] && can_miss_end);
        let leaves_after_break =
            all[id].ends_after_break || takes_break[usize::from(rule.is_region())];
        due.extend(leaves_after_break.then_some(id));
    }
    let (parents, mut reached) = (graph.parents(), vec![false; count]);
    while let Some(id) = due.pop() {
        for &parent in &parents[id] {
            let passes_on = graph.rules[parent].kind == Kind::List || can_end_after[parent];
            if passes_on && !std::mem::replace(&mut reached[parent], true) {
                all[parent].ends_after_break = can_end_after[parent];
                due.push(parent);
            }
        }
    }
}
