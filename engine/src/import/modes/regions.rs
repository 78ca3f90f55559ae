//! Rules with a `begin`.

use super::{Purpose, Translator};
use crate::import::contexts::content_colour;
use crate::import::output::{Action, Call, Item, ModeId, PARAMS};
use crate::import::regex::{Anchor, Branch, Mark, Re, holds};
use crate::import::rules::{Kind, RuleId, Target};
use crate::import::scopes::Colours;

/// Regions that one token can open, each inside the last.
const OPENED_AT_ONCE: usize = 4;

/// Where a `begin` leaves off. A region has a mode for each of these that makes a difference to it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Entrance {
    InLine,
    /// The `begin` match ends by taking the line break.
    WithBreak,
    /// The `begin` matched the empty string after the line break.
    AfterBreak,
}

impl Translator<'_> {
    /// Whether it is TextMate's way to give a comment its indent: `begin: (^[ \t]+)?(?=#)` and
    /// `end: (?!\G)` around rules that all start with `#`. Those rules do as well alone.
    pub(super) fn is_wrapper(&mut self, id: RuleId) -> bool {
        let rule = &self.graph.rules[id];
        let Some(begin) =
            self.regexes[id][0].as_ref().filter(|_| rule.map.text("end") == Some(r"(?!\G)"))
        else {
            return false;
        };
        let arena = &mut self.out.arena;
        let Some(opener) =
            arena.text_after_indent(begin.re).filter(|_| content_colour(rule).is_none())
        else {
            return false;
        };
        rule.patterns.iter().all(|pattern| {
            let Target::Rule(inner) = pattern.target else { return false };
            self.regexes[inner][0]
                .as_ref()
                .is_some_and(|it| arena.items(it.re).starts_with(&opener))
        })
    }

    pub(super) fn begin(&mut self, id: RuleId, items: &mut Vec<Item>) {
        let (rule, context) = (&self.graph.rules[id], &self.contexts[id]);
        let label = self.label(id, rule.map.text("name"), context.colours);
        let fills_line = self.begin_fills_line(id) && self.terminator(id).is_some();
        let branches = match fills_line {
            true => self
                .branches_with(id, 0, label, items, |arena, re| arena.branches_with_break(re).ok()),
            false => self.branches(id, 0, label, items),
        };
        let break_matters = context.lists_begins_after_break
            || self.distinct_entrance(id, Entrance::WithBreak) != Entrance::InLine;
        for branch in branches {
            let (with, without) = match break_matters {
                _ if fills_line => (branch.body, Re::NOTHING),
                true => self.out.arena.split_by_break(branch.body),
                false => (Re::NOTHING, branch.body),
            };
            for (body, entrance) in [(with, Entrance::WithBreak), (without, Entrance::InLine)] {
                if body != Re::NOTHING {
                    let actions = self.opening(&mut vec![id], body, entrance, items);
                    self.add_rule(id, 0, (label, Branch { body, ..branch }, actions), items);
                }
            }
        }
    }

    /// The actions of a token with the expression `body` that opens the last of the `regions`,
    /// after it has opened the others.
    pub(super) fn opening(
        &mut self,
        regions: &mut Vec<RuleId>,
        body: Re,
        entrance: Entrance,
        items: &mut Vec<Item>,
    ) -> Vec<Action> {
        let id = regions[regions.len() - 1];
        let (rule, context) = (&self.graph.rules[id], &self.contexts[id]);
        let params = self.references(id).1.len();
        let passed = PARAMS[..params].iter().map(|name| Mark::Label(self.out.labels.plain(name)));
        let passes = Vec::from_iter(passed.map(|mark| self.out.arena.has_mark(body, mark)));
        // A terminator can only name a label that the rule has.
        let terminator =
            self.terminator(id).filter(|_| body != Re::EMPTY && !passes.contains(&false));
        let language =
            context.language.clone().filter(|_| terminator.is_some() && !context.lists_rules);
        let purpose = Purpose::Inside(id, self.distinct_entrance(id, entrance));
        let inside = || Call { mode: self.mode(purpose), passes };
        match (terminator, language) {
            (Some(until), Some(language)) => {
                let closing = (rule.kind == Kind::Region).then(inside).map(Action::Push);
                if closing.is_none() {
                    self.list(id, &rule.patterns, items);
                }
                let guest = Call { mode: self.mode(Purpose::Language(language)), passes: vec![] };
                closing.into_iter().chain([Action::Embed(guest, until)]).collect()
            }
            (Some(until), None) => vec![Action::Embed(inside(), until)],
            (None, _) => {
                let mut actions = vec![Action::Push(inside())];
                self.pushed.insert(id);
                if entrance != Entrance::InLine
                    && let Some(inner) = self.region_at_entry(id, items)
                    && !regions.contains(&inner)
                    && regions.len() < OPENED_AT_ONCE
                {
                    regions.push(inner);
                    actions.extend(self.opening(regions, Re::NEWLINE, Entrance::AfterBreak, items));
                }
                actions
            }
        }
    }

    /// The first entrance that gives the region the same mode as `entrance` does.
    fn distinct_entrance(&mut self, id: RuleId, entrance: Entrance) -> Entrance {
        let context = &self.contexts[id];
        let prefix = self.continuation(id).map_or(Re::EMPTY, |it| it.prefix);
        let break_matters =
            context.has_anchored_inside || self.out.arena.holds(prefix, holds::TEXT);
        match entrance {
            Entrance::AfterBreak if context.ends_after_break => entrance,
            Entrance::AfterBreak | Entrance::WithBreak if break_matters => Entrance::WithBreak,
            _ => Entrance::InLine,
        }
    }

    fn begin_fills_line(&mut self, id: RuleId) -> bool {
        let begin =
            self.regexes[id][0].as_ref().filter(|_| self.graph.rules[id].kind == Kind::Lines);
        begin.is_some_and(|begin| self.out.arena.fills_line(begin.re))
    }

    /// Where the region ends, if it is to end there whatever is open inside it. That is what a
    /// `while` means, and a used grammar cannot be left in any other way.
    fn terminator(&mut self, id: RuleId) -> Option<Branch> {
        let (context, end) = (&self.contexts[id], self.regexes[id][1].as_ref()?.re);
        let is_all_guest = context.language.is_some() && !context.lists_rules;
        // The colour around an `embed` does not reach into it, so it must be known. That around the
        // imported grammar's own rules is taken to be none if it can be.
        let rule = &self.graph.rules[id];
        let keeps_colour =
            content_colour(rule).is_some() || context.colours.is_certain() || rule.source == 0;
        let branches = match rule.kind {
            Kind::Lines if !keeps_colour && !is_all_guest => return None,
            Kind::Lines if context.lists_regions || context.language.is_some() => {
                let prefix = self.continuation(id)?.prefix;
                self.out.arena.branches_of_failure(prefix)
            }
            Kind::Region if is_all_guest => self.out.arena.branches_before(end),
            _ => return None,
        };
        branches.ok().filter(|all| all.len() == 1).map(|all| all[0])
    }

    /// vscode-textmate takes a region that begins and ends at one place for a loop: it stays in the
    /// region and skips the line. The move `end` is passed over there too, since it would pop a
    /// mode that a move has just entered, so the rules that this adds after it are reached only
    /// then.
    fn empty_region(&mut self, id: RuleId, params: usize, end: Branch, items: &mut Vec<Item>) {
        let (Some(begin), arena) = (&self.regexes[id][0], &mut self.out.arena) else { return };
        let end = arena.at_entry(end);
        if !arena.empty_matches(begin.re).into_iter().any(|it| arena.can_coincide(it, end)) {
            return;
        }
        let comment =
            "Where the region ends as it begins, TextMate stays in it and skips the line.";
        items.push(Item::Comment(comment.into()));
        for branch in arena.branches_of_rest_of_line(&[end]).unwrap_or_default() {
            self.add_rule(id, params, (None, branch, vec![]), items);
        }
    }

    pub(super) fn inside(
        &mut self,
        id: RuleId,
        entrance: Entrance,
        mode: ModeId,
        items: &mut Vec<Item>,
    ) {
        let (rule, context) = (&self.graph.rules[id], &self.contexts[id]);
        let (name, content) = (rule.map.text("name"), rule.map.text("contentName"));
        let is_embedded = rule.kind == Kind::Lines && !self.pushed.contains(&id);
        let (mut label, around) = (
            self.label(id, name, context.colours),
            Colours::inside(name).unwrap_or(context.colours),
        );
        let backdrop = match content_colour(rule) {
            Some(Colours::NONE) => {
                around.or(context.colours).may_be_coloured().then(|| self.out.labels.plain("_"))
            }
            None if is_embedded
                && context.colours.is_certain()
                && context.colours.may_be_coloured() =>
            {
                Some(self.out.labels.restoring(context.colours))
            }
            _ => self.label(id, content, around).or(label),
        };
        if label.is_none() && Colours::inside(content).is_some_and(|inside| inside != around) {
            label = Some(self.out.labels.restoring(around));
        }
        let params = self.references(id).1.len();
        (self.out.modes[mode].backdrop, self.out.modes[mode].params) = (backdrop, params);

        let (injected, own) = rule.patterns.split_at(rule.injected_first);
        let is_end_last = rule.is_end_last();
        let prefix = self.continuation(id).map_or(Re::NOTHING, |it| it.prefix);
        self.anchor = match entrance {
            Entrance::InLine if !self.out.arena.facts(prefix).maybe_empty => Anchor::Entry,
            _ => Anchor::EntryAndLineStarts,
        };
        match rule.kind {
            Kind::Lines => self.continue_lines(id, mode, entrance, items),
            _ => self.end_after_break(id, entrance, items),
        }
        self.list(id, injected, items);
        if is_end_last {
            self.list(id, own, items);
        }
        if rule.kind == Kind::Region {
            for branch in self.branches(id, 1, label, items) {
                self.add_rule(id, params, (label, branch, vec![Action::Pop]), items);
                if entrance == Entrance::InLine && branch.body == Re::EMPTY {
                    self.empty_region(id, params, branch, items);
                }
            }
        }
        if !is_end_last {
            self.list(id, own, items);
        }
        self.begins_after_break(id, items);
        if context.lists_rules || self.pushed.contains(&id) {
            self.rest_in_language(id, items);
        }
    }
}
