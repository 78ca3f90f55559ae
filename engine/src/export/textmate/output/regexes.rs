//! The `match`, `begin` and `end` regexes of a site's steps.

use std::rc::Rc;

use super::build::{Builder, Language};
use super::captures::{Painter, can_be_one_region, can_capture, passing, with_scope};
use super::rules::Colour;
use super::site::{Context, Site, token_of};
use crate::export::regex::{Anchor, Pattern, REGEX_SIZE, fingerprint};
use crate::export::textmate::modes::{Choice, Effect, Form, Step, step_regex, with_group};
use crate::export::textmate::tokens::{Regex, not_empty};
use crate::regex::LabelId;

/// What the TextMate rule asks of the regex that consumes its token.
pub(super) struct Consumer<'a> {
    /// The labels whose text it must capture.
    pub captured: &'a [LabelId],
    /// The labels whose text it can refer to.
    pub known: &'a [LabelId],
}

impl Builder<'_> {
    /// The node's `end`, in a rule whose `begin` has captured the text of these labels.
    pub(super) fn end(&mut self, site: &Site, known: &[LabelId]) -> Pattern {
        let key = fingerprint(&(site.id, site.node, known));
        if let Some(end) = self.ends.get(&key) {
            return end.clone();
        }
        let mut end = self.alternatives_of_end(site, known);
        if end.least_printed_size() > REGEX_SIZE {
            let terminators = site.context.terminators.between_tokens();
            let context = Rc::new(Context { terminators, ..Context::clone(&site.context) });
            end = self.alternatives_of_end(&Site { context, ..site.clone() }, known);
        }
        self.ends.entry(key).or_insert(end).clone()
    }

    fn alternatives_of_end(&mut self, site: &Site, known: &[LabelId]) -> Pattern {
        let mut ends = vec![site.context.terminators.regex.clone()];
        if site.node().form == Form::OneToken {
            ends = vec![Pattern::anchor(Anchor::Begun).not_ahead()];
        }
        ends.extend(site.division().ends_otherwise.then(|| Pattern::any().ahead()));
        for (index, refusal) in &site.division().ends {
            let (step, effect) = &site.node().steps[*index];
            let regex = match (effect, &step.token) {
                (Effect::Leave, Some(_)) => {
                    let (regex, scope) =
                        self.consuming(site, step, Consumer { captured: &[], known });
                    with_scope(&regex, scope)
                }
                (_, Some(_)) => self.widened(site, &step_regex(step).ahead(), known),
                // After a line's break, nothing is known of what follows.
                (_, None) => {
                    self.widened(site, &step_regex(step).then(&Pattern::any().ahead()), known)
                }
            };
            let regex =
                if matches!(effect, Effect::Leave) { regex } else { self.confined(site, &regex) };
            let refusal = self.widened(site, refusal, known);
            ends.push(self.confined(site, &refusal).then(&regex));
        }
        Pattern::alt(ends)
    }

    /// A regex that consumes the step's token, and the scope of its whole match. A token of several
    /// colours has no such scope, but a capture for each.
    pub(super) fn consuming(
        &mut self,
        site: &Site,
        step: &Step,
        consumer: Consumer,
    ) -> (Pattern, Option<usize>) {
        let (token, language) = (token_of(step), site.context.language);
        let Regex { before, token: body, after } = self.regex(site, token, consumer.known);
        let condition = self.widened(site, &step.condition.regex, consumer.known);
        let (direct, probe) = self.probe(site, token, &body, consumer.captured);
        let (Language { machine, name }, mut regions) = (&mut self.languages[language], vec![]);
        let is_one_region = can_be_one_region(&machine.tables.translator.grammar, &token.written);
        let mut painter = Painter {
            depth: if is_one_region { site.context.depth + 1 } else { 0 },
            tables: &mut machine.tables,
            rules: &mut self.rules,
            regions: &mut regions,
            language: name,
            environment: &token.environment,
            blank: step.backdrop.or(site.context.blank),
        };
        let colour = Colour::of_token(site.colour(step, token), step.backdrop);
        let (body, scope) = painter.paint_token(&body, colour, &direct);
        self.inner_regions.extend(regions.into_iter().map(|region| (language, region)));
        (self.confined(site, &Pattern::seq([condition, before, probe, body, after])), scope)
    }

    /// The token's regex, with no parameters but those of `known` labels.
    pub(super) fn regex(&mut self, site: &Site, token: &Choice, known: &[LabelId]) -> Regex {
        let Regex { before, token, after } = &token.regex;
        let [before, token, after] =
            [before, token, after].map(|part| self.widened(site, part, known));
        let token = not_empty(self.machine(site).automata(), &token);
        Regex { before, token, after }
    }

    /// Those of the labels that groups of `body` can capture, and a look-ahead for the others.
    pub(super) fn probe(
        &mut self,
        site: &Site,
        token: &Choice,
        body: &Pattern,
        labels: &[LabelId],
    ) -> (Vec<LabelId>, Pattern) {
        let (direct, hidden): (Vec<_>, Vec<_>) =
            labels.iter().partition(|&&label| can_capture(body, label));
        let automata = self.machine(site).automata();
        let probe = |label| {
            let regex = with_group(automata, &token.written, label).then(&token.regex.after);
            passing(&automata.widened(&regex, &[]), &[label]).ahead()
        };
        (direct, Pattern::seq(hidden.into_iter().map(probe)))
    }

    pub(super) fn widened(&mut self, site: &Site, regex: &Pattern, known: &[LabelId]) -> Pattern {
        self.machine(site).automata().widened(regex, known)
    }

    pub(super) fn confined(&mut self, site: &Site, regex: &Pattern) -> Pattern {
        let terminators = &site.context.terminators;
        terminators.confined(regex, self.confined.entry(terminators.regex.id()).or_default())
    }
}
