//! What can lie around each rule and inside it, wherever it is included.

use super::regex::{Anchor, Answer, Arena, Re, Regex, Spot};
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
    /// Its `end` matches at the end of every line.
    pub ends_with_line: bool,
    /// Its `begin` can match between a line's break and the next line.
    pub begins_after_break: bool,
    /// It can do so without having matched before the break.
    pub waits_for_break: bool,
    /// Whether a region that `begins_after_break` can open directly inside it.
    pub lists_begins_after_break: bool,
    /// Whether a rule directly inside it can leave it on top with a line break just taken.
    pub lists_break_takers: bool,
    /// Its first regex, or for a list that of one of its rules, depends on where `\G` holds.
    pub is_anchored: bool,
    /// The same for a region's `end` and the rules directly inside it.
    pub has_anchored_inside: bool,
    /// Whether a region with an `end` and `has_anchored_inside` can open inside it, at any depth.
    pub holds_anchored_region: bool,
    /// Whether it can be tried inside a region.
    pub is_in_region: bool,
    /// Whether it can be tried in the text of a capture.
    pub is_in_capture: bool,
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
    spread_anchors(graph, regexes, arena, &mut all);
    spread_line_breaks(graph, regexes, arena, &mut all);
    spread_late_begins(graph, regexes, arena, &mut all);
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
    let in_regions = reached_from(graph, regions.flat_map(Rule::children).collect());
    let captures = graph.rules.iter().flat_map(|rule| rule.captures.iter().flatten());
    let in_captures = reached_from(graph, captures.filter_map(|it| it.patterns).collect());
    for (id, context) in all.iter_mut().enumerate() {
        (context.is_in_region, context.is_in_capture) = (in_regions[id], in_captures[id]);
    }
}

/// For each rule, whether it is one of `rules` or lies inside one.
fn reached_from(graph: &Graph, mut rules: Vec<RuleId>) -> Vec<bool> {
    let mut reached = vec![false; graph.rules.len()];
    while let Some(id) = rules.pop() {
        if !std::mem::replace(&mut reached[id], true) {
            rules.extend(graph.rules[id].children());
        }
    }
    reached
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

fn spread_anchors(graph: &Graph, regexes: &Regexes, arena: &mut Arena, all: &mut [Context]) {
    let parents = graph.parents();
    for (id, rule) in graph.rules.iter().enumerate() {
        let [first, second] = regexes[id]
            .each_ref()
            .map(|it| it.as_ref().is_some_and(|it| arena.tells_anchor_from_line_start(it.re)));
        (all[id].is_anchored, all[id].has_anchored_inside) =
            (first, second && rule.kind == Kind::Region);
    }
    let anchored = Vec::from_iter((0..all.len()).filter(|&id| all[id].is_anchored));
    listing(graph, &parents, anchored, |id, _| {
        all[id].is_anchored |= graph.rules[id].kind == Kind::List;
        !std::mem::replace(&mut all[id].has_anchored_inside, true)
    });
    let is_region = |id: RuleId| graph.rules[id].kind == Kind::Region;
    let mut due =
        Vec::from_iter((0..all.len()).filter(|&id| is_region(id) && all[id].has_anchored_inside));
    while let Some(id) = due.pop() {
        for &parent in &parents[id] {
            let is_new = !std::mem::replace(&mut all[parent].holds_anchored_region, true);
            // An inner `while` moves `\G` again, and answers for what is inside it.
            due.extend((is_new && graph.rules[parent].kind != Kind::Lines).then_some(parent));
        }
    }
}

fn spread_late_begins(graph: &Graph, regexes: &Regexes, arena: &mut Arena, all: &mut [Context]) {
    let (parents, mut late, mut takers) = (graph.parents(), Vec::new(), Vec::new());
    for (id, (rule, context)) in graph.rules.iter().zip(&mut *all).enumerate() {
        let Some(first) = regexes[id][0].as_ref().filter(|_| !rule.is_dropped) else { continue };
        if rule.is_region() && arena.matches_at(first.re, Spot::AfterBreak) != Answer::No {
            let begin = arena.with_anchor(first.re, Anchor::Nowhere);
            context.begins_after_break = true;
            context.waits_for_break = arena.matches_at_line_end(begin) != Answer::Yes
                && arena.matches_at(begin, Spot::AfterBreak) != Answer::No;
            late.push(id);
        }
        let takes_break = context.takes_break[usize::from(rule.is_region())];
        takers.extend((takes_break || context.ends_after_break).then_some(id));
    }
    listing(graph, &parents, late, |id, _| {
        !std::mem::replace(&mut all[id].lists_begins_after_break, true)
    });
    listing(graph, &parents, takers, |id, _| {
        !std::mem::replace(&mut all[id].lists_break_takers, true)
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
    // A `begin` that matches at a line's end notices one too, in each mode that lists it.
    let (parents, mut lists_noticing) = (graph.parents(), vec![false; count]);
    let noticing = (0..count).filter(|&id| {
        let begin = regexes[id][0].as_ref().filter(|_| graph.rules[id].is_region());
        begin.is_some_and(|begin| arena.notices_break(begin.re))
    });
    listing(graph, &parents, noticing.collect(), |id, _| {
        due.push(id);
        !std::mem::replace(&mut lists_noticing[id], true)
    });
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
        let first_matters = match rule.is_region() {
            true => notices[id] || all[id].has_anchored_inside,
            false => is_noticed[id],
        };
        let [first, second] =
            [0, 1].map(|which| regexes[id][which].as_ref().map_or(Re::NOTHING, |it| it.re));
        let needs_break = rule.is_region() && arena.needs_break(first);
        // A move cannot pop a mode that another move has just entered, but a token can.
        let moves_at_line_end = arena.matches_at(first, Spot::BeforeBreak) != Answer::No;
        let second_matters = is_noticed[id] || moves_at_line_end;
        let takes_break = [
            (first_matters || needs_break) && arena.can_take_break(first),
            second_matters && rule.kind == Kind::Region && arena.can_take_break(second),
        ];
        let matches_at_line_end = arena.matches_at_line_end(second) == Answer::Yes;
        all[id].ends_with_line = rule.kind == Kind::Region && matches_at_line_end;
        let can_miss_end = takes_break[0] || !matches_at_line_end;
        (all[id].takes_break, all[id].ends_after_break) =
            (takes_break, can_end_after[id] && can_miss_end);
        let leaves_after_break =
            all[id].ends_after_break || takes_break[usize::from(rule.is_region())];
        due.extend(leaves_after_break.then_some(id));
    }
    let mut reached = vec![false; count];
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
