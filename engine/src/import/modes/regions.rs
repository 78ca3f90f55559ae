//! Rules with a `begin`.

use super::{Purpose, Translator};
use crate::import::contexts::content_colour;
use crate::import::output::{Action, Call, Item, ModeId, PARAMS};
use crate::import::regex::{Branch, Mark, Re, holds};
use crate::import::rules::{Kind, RuleId, Target};
use crate::import::scopes::Colours;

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
        let terminator = self.terminator(id);
        let branches = match terminator.is_some() && self.begin_fills_line(id) {
            true => self
                .branches_with(id, 0, label, items, |arena, re| arena.branches_with_break(re).ok()),
            false => self.branches(id, 0, label, items),
        };
        let params = self.references(id).1.len();
        for branch in branches {
            let passed =
                PARAMS[..params].iter().map(|name| Mark::Label(self.out.labels.plain(name)));
            let passes =
                Vec::from_iter(passed.map(|mark| self.out.arena.has_mark(branch.body, mark)));
            // A terminator can only name a label that the rule has.
            let terminator =
                terminator.filter(|_| branch.body != Re::EMPTY && !passes.contains(&false));
            let language =
                context.language.clone().filter(|_| terminator.is_some() && !context.lists_rules);
            let mut inside =
                || Call { mode: self.mode(Purpose::Inside(id)), passes: passes.clone() };
            let actions = match (terminator, language) {
                (Some(until), Some(language)) => {
                    let closing = (rule.kind == Kind::Region).then(inside).map(Action::Push);
                    if closing.is_none() {
                        self.list(id, &rule.patterns, items);
                    }
                    let guest =
                        Call { mode: self.mode(Purpose::Language(language)), passes: vec![] };
                    closing.into_iter().chain([Action::Embed(guest, until)]).collect()
                }
                (Some(until), None) => vec![Action::Embed(inside(), until)],
                (None, _) => {
                    let push = Action::Push(inside());
                    self.pushed.insert(id);
                    vec![push]
                }
            };
            self.add_rule(id, 0, (label, branch, actions), items);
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
                self.out.arena.branches_of_failure(end)
            }
            Kind::Region if is_all_guest => self.out.arena.branches_before(end),
            _ => return None,
        };
        branches.ok().filter(|all| all.len() == 1).map(|all| all[0])
    }

    pub(super) fn inside(&mut self, id: RuleId, mode: ModeId, items: &mut Vec<Item>) {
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
        let is_end_last = rule
            .map
            .text("applyEndPatternLast")
            .is_some_and(|it| !["0", "false", ""].contains(&it));
        match rule.kind {
            Kind::Lines => self.continuation(id, mode, label, items),
            _ => self.end_after_break(id, items),
        }
        self.list(id, injected, items);
        if is_end_last {
            self.list(id, own, items);
        }
        if rule.kind == Kind::Region {
            for branch in self.branches(id, 1, label, items) {
                self.add_rule(id, params, (label, branch, vec![Action::Pop]), items);
            }
        }
        if !is_end_last {
            self.list(id, own, items);
        }
        if context.lists_rules || self.pushed.contains(&id) {
            self.rest_in_language(id, items);
        }
    }

    fn end_after_break(&mut self, id: RuleId, items: &mut Vec<Item>) {
        let Some(end) = self.regexes[id][1].as_ref().filter(|_| self.contexts[id].ends_after_break)
        else {
            return;
        };
        let moves = self.out.arena.branches_after_break(end.re).unwrap_or_default();
        items.extend(moves.into_iter().map(|branch| Item::Rule {
            origin: id,
            label: None,
            branch,
            actions: vec![Action::Pop],
        }));
    }

    /// The rules for a `while`.
    fn continuation(
        &mut self,
        id: RuleId,
        mode: ModeId,
        label: Option<u32>,
        items: &mut Vec<Item>,
    ) {
        let Some(end) = &self.regexes[id][1] else { return };
        let (is_pushed, params) = (self.pushed.contains(&id), self.out.modes[mode].params);
        let takes_text = self.out.arena.holds(end.re, holds::TEXT);
        if self.contexts[id].lists_regions && (is_pushed || takes_text) {
            let message = match is_pushed {
                true => "`while` is not checked as long as a region inside this one is open",
                false => {
                    "a region that is open inside this one also lexes the text that `while` matches"
                }
            };
            self.warn_at(id, "while", message, items);
        }
        if is_pushed {
            for branch in self
                .branches_with(id, 1, label, items, |arena, re| arena.branches_of_failure(re).ok())
            {
                self.add_rule(id, params, (None, branch, vec![Action::Pop]), items);
            }
        }
        // An `embed` that starts in the middle of a line looks like the start of one from inside.
        let skips_first = !is_pushed && !self.begin_fills_line(id);
        let prefixes = takes_text.then(|| {
            self.branches_with(id, 1, label, items, |arena, re| {
                arena.branches_at_line_start(re, skips_first).ok()
            })
        });
        for branch in prefixes.into_iter().flatten().filter(|branch| branch.body != Re::EMPTY) {
            // `\G` holds again after the text that `while` has matched.
            let again = Action::Switch(Call { mode, passes: vec![true; params] });
            let actions = Vec::from_iter(self.contexts[id].lists_rules.then_some(again));
            self.add_rule(id, params, (label, branch, actions), items);
        }
    }
}
