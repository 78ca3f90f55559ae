//! A rule's regexes with their captures: labels, guests, and the texts that are passed to a mode.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Purpose, Translator};
use crate::import::contexts::Parsed;
use crate::import::output::{Item, ModeId, PARAMS, Role};
use crate::import::regex::{Anchor, Arena, Branch, EdgeTests, Inexact, Mark, Re, Regex};
use crate::import::rules::{Rule, RuleId, Target};
use crate::import::scopes::{Colours, depends_on_groups};

/// Rules of a guest that are searched for what they test at its edges.
const SEARCHED_RULES: usize = 256;

/// What stands for each back-reference of an `end` or `while`, and the groups of the `begin` that
/// are passed for that. For a group that cannot be passed, its pattern stands.
pub(super) fn references(
    arena: &mut Arena,
    rule: &Rule,
    begin: &Regex,
    end: &Regex,
) -> (FxHashMap<usize, Re>, Vec<usize>) {
    let (mut references, mut passed) = (FxHashMap::default(), Vec::new());
    let parents = if end.references.is_empty() { vec![] } else { begin.parents() };
    let is_guest =
        |group| rule.captures[0].iter().any(|it| it.group == group && it.patterns.is_some());
    for &group in &end.references {
        let Some(&parent) = parents.get(group) else {
            references.insert(group, Re::EMPTY);
            continue;
        };
        let pattern = arena.expression(begin, group, &[], &<_>::default()).unwrap_or(Re::NOTHING);
        let mut pattern = arena.texts(pattern);
        if end.repeated_references.contains(&group)
            && (arena.as_set(pattern).is_none() || begin.is_optional(group))
        {
            arena.note(Inexact::OddReference);
        }
        let mut around = std::iter::successors(parent, |&group| parents[group]);
        if (group == 0 || parent.is_some()) && !around.any(is_guest) && passed.len() < PARAMS.len()
        {
            pattern = arena.param(passed.len(), pattern, begin.is_optional(group));
            passed.push(group);
        } else {
            arena.note(Inexact::BackReference);
        }
        references.insert(group, pattern);
    }
    (references, passed)
}

/// For each group of a rule's regex, the colour that the rule itself gives to the text inside it.
fn group_colours(rule: &Rule, which: usize, regex: &Regex) -> Vec<Option<Colours>> {
    let mut colours = vec![None; regex.group_count() + 1];
    for capture in &rule.captures[which] {
        if let Some(own) = colours.get_mut(capture.group) {
            *own = Colours::inside(capture.map.text("name"));
        }
    }
    for (group, parent) in regex.parents().into_iter().enumerate() {
        let around =
            parent.map_or(Colours::inside(rule.map.text("name")), |parent| colours[parent]);
        colours[group] = colours[group].or(around);
    }
    colours
}

impl Translator<'_> {
    pub(super) fn label(&mut self, id: RuleId, name: Option<&str>, around: Colours) -> Option<u32> {
        self.out.labels.of(
            name,
            around,
            self.graph.sources[self.graph.rules[id].source].scope_name(),
        )
    }

    pub(super) fn is_passed(&self, label: u32) -> bool {
        PARAMS.contains(&&*self.out.labels.list[label as usize].name)
    }

    pub(super) fn references(&mut self, id: RuleId) -> (FxHashMap<usize, Re>, Vec<usize>) {
        let [Some(begin), Some(end)] = &self.regexes[id] else { return <_>::default() };
        references(&mut self.out.arena, &self.graph.rules[id], &begin.regex, &end.regex)
    }

    /// The rule's first or second regex as branches. `label` is that of the whole token. Comments
    /// go to `items`.
    pub(super) fn branches(
        &mut self,
        id: RuleId,
        which: usize,
        label: Option<u32>,
        items: &mut Vec<Item>,
    ) -> Vec<Branch> {
        let takes_break = self.contexts[id].takes_break[which];
        self.branches_with(id, which, label, items, |arena, re| {
            arena.branches(re, takes_break).ok()
        })
    }

    /// The same, with another way from the expression to the branches.
    pub(super) fn branches_with(
        &mut self,
        id: RuleId,
        which: usize,
        label: Option<u32>,
        items: &mut Vec<Item>,
        translate: impl FnOnce(&mut Arena, Re) -> Option<Vec<Branch>>,
    ) -> Vec<Branch> {
        let Some(parsed) = &self.regexes[id][which] else { return vec![] };
        self.last_gate = None;
        items.extend(parsed.regex.comments.iter().cloned().map(Item::Comment));
        self.out.arena.take_notes();
        let (mut references, passed) = self.references(id);
        if which == 0 {
            self.out.arena.take_notes();
            references.clear();
        }
        let mut marks = self.marks(id, which, &parsed.regex, label);
        for (&group, name) in passed.iter().zip(PARAMS).filter(|_| which == 0) {
            let at = marks[group].iter().take_while(|it| matches!(it, Mark::Label(_))).count();
            marks[group].insert(at, Mark::Label(self.out.labels.plain(name)));
        }
        let re = self.out.arena.expression(&parsed.regex, 0, &marks, &references).ok();
        let re = re.map(|re| self.anchored(id, which, re));
        re.inspect(|&re| self.note_inexact_groups(re));
        let branches = re.and_then(|re| translate(&mut self.out.arena, re));
        let key = self.graph.rules[id].regex_keys()[which];
        let notes = self.out.arena.take_notes();
        let Some((re, branches)) = re.zip(branches) else {
            self.warn_at(id, key, "a regex is left out, since it is too intricate", items);
            return vec![];
        };
        let arena = &self.out.arena;
        let is_same = matches!(branches[..], [one] if arena.choices(one.body) == arena.choices(re));
        self.out.reshaped.extend((!is_same || !notes.is_empty()).then_some(id));
        notes.into_iter().for_each(|note| self.warn_at(id, key, note.message(), items));
        branches
    }

    /// A label is fixed, so it cannot follow a scope such as `$1.quoted` from one colour to
    /// another.
    pub(super) fn warn_of_computed_scopes(&mut self, id: RuleId, items: &mut Vec<Item>) {
        let rule = &self.graph.rules[id];
        for (which, parsed) in self.regexes[id].iter().enumerate() {
            let Some(Parsed { regex, .. }) = parsed else { continue };
            let captures = rule.captures[which].iter().map(|capture| &capture.map);
            for map in captures.chain((which == 0).then_some(&rule.map)) {
                for key in ["name", "contentName"] {
                    let Some((name, entry)) = map.text(key).zip(map.entry(key)) else { continue };
                    let arena = &mut self.out.arena;
                    let varies = depends_on_groups(name, |group, word, in_any_case| {
                        arena.expression(regex, group, &[], &<_>::default()).map_or(true, |re| {
                            let re = if in_any_case { arena.ignoring_case(re) } else { re };
                            arena.may_start_with_word(re, word)
                        })
                    });
                    if varies {
                        let message =
                            "the text of a group in this scope does not choose its colour";
                        items.push(Item::Comment(self.warn(
                            rule.source,
                            entry.place.clone(),
                            message,
                        )));
                    }
                }
            }
        }
    }

    fn note_inexact_groups(&mut self, re: Re) {
        let is_painted = |mark| !matches!(mark, Mark::Label(label) if self.is_passed(label));
        if self.out.arena.repeats_mark(re, &is_painted) {
            self.out.arena.note(Inexact::RepeatedCapture);
        }
        let arena = &mut self.out.arena;
        for (guest, text) in arena.guest_groups(re) {
            let misled = arena.misled_edges(&text, &self.edge_tests[&(guest as ModeId)]);
            let notes = misled.into_iter().zip([Inexact::BehindCapture, Inexact::CaptureEnd]);
            notes.filter(|(is_misled, _)| *is_misled).for_each(|(_, note)| arena.note(note));
        }
    }

    /// Those of the rules `listed` and of all that they lead to. `anchor` is for the guest's start.
    pub(super) fn edge_tests(&mut self, listed: Vec<RuleId>, anchor: Anchor) -> EdgeTests {
        let (mut tests, mut seen) = (EdgeTests::default(), FxHashSet::default());
        let mut due = Vec::from_iter(listed.into_iter().map(|id| (id, true)));
        while let Some((id, mut is_at_start)) = due.pop() {
            if !seen.insert((id, is_at_start)) {
                continue;
            }
            let mut regexes = self.regexes[id].iter().flatten();
            if seen.len() + due.len() > SEARCHED_RULES {
                tests.add_everything();
                break;
            }
            if regexes.clone().any(|parsed| parsed.regex.has_text_end) {
                tests.add_text_end();
            }
            if let Some(first) = regexes.next() {
                let re = self.out.arena.with_anchor(first.re, anchor);
                self.out.arena.add_edge_tests(re, is_at_start, &mut tests);
                is_at_start &= self.out.arena.facts(re).maybe_empty;
            }
            let children = self.graph.rules[id].children().take(SEARCHED_RULES + 1);
            due.extend(children.map(|child| (child, is_at_start)));
        }
        tests
    }

    /// The marks of each group. `token` is the label of the whole token.
    fn marks(
        &mut self,
        id: RuleId,
        which: usize,
        regex: &Regex,
        token: Option<u32>,
    ) -> Vec<Vec<Mark>> {
        let (rule, outside) = (&self.graph.rules[id], self.contexts[id].colours);
        let mut marks = vec![vec![]; regex.group_count() + 1];
        let captures = FxHashMap::from_iter(rule.captures[which].iter().map(|it| (it.group, it)));
        if captures.is_empty() {
            return marks;
        }
        let colours = group_colours(rule, which, regex);
        // For each group, the innermost label around its text, and whether a guest lexes it.
        let mut states: Vec<(Option<u32>, bool)> = Vec::new();
        for (group, parent) in regex.parents().into_iter().enumerate() {
            let (outer, mut is_in_guest) = parent.map_or((token, false), |parent| states[parent]);
            let mut own = None;
            if let Some(capture) = captures.get(&group).filter(|_| !is_in_guest) {
                let around =
                    parent.map_or(Colours::inside(rule.map.text("name")), |parent| colours[parent]);
                own = self.label(id, capture.map.text("name"), around.unwrap_or(outside));
                if group > 0 && parent.is_none() {
                    if own.is_some() || capture.patterns.is_some() {
                        self.out.arena.note(Inexact::CaptureInLookAround);
                    }
                } else if let Some(patterns) = capture.patterns {
                    let content =
                        self.label(id, capture.map.text("contentName"), around.unwrap_or(outside));
                    // vscode-textmate starts from the rule's scopes here, not from the groups
                    // around.
                    let guest = self.guest(patterns, content.or(own).or(token));
                    if !self.edge_tests.contains_key(&guest) {
                        let tests = self.edge_tests(vec![patterns], Anchor::Nowhere);
                        self.edge_tests.insert(guest, tests);
                    }
                    marks[group].push(Mark::Guest(guest as u32));
                    is_in_guest = true;
                } else {
                    marks[group].extend(own.filter(|_| own != outer).map(Mark::Label));
                }
            }
            states.push((own.or(outer), is_in_guest));
        }
        marks
    }

    /// The mode that lexes a capture.
    fn guest(&mut self, patterns: RuleId, backdrop: Option<u32>) -> ModeId {
        let (list, context) = (&self.graph.rules[patterns], &self.contexts[patterns]);
        if let [only] = &list.patterns[..]
            && let Target::Rule(entry) = only.target
            && self.graph.rules[entry].is_named
            && backdrop.is_none()
            && context.language.is_none()
        {
            let mode = self.entry(entry, Anchor::Nowhere);
            self.out.modes[mode].role = Role::Entered;
            return mode;
        }
        self.mode(Purpose::Capture(patterns, backdrop))
    }
}
