//! Whether a rule makes a token in some text, or a move is taken: alone, and against the other
//! rules of a mode.

use super::guards::Place;
use super::listing::Listing;
use super::rivals::{Loss, Reordering, Rivals, Winners};
use super::tables::Solver;
use super::value_path::ValuePath;
use crate::budget::Stop;
use crate::grammar::RuleKind;
use crate::regex::TermId;

impl Solver<'_> {
    /// The rules that take all matches of the rule; `None` if it can win.
    pub fn losses(
        &mut self,
        listing: Listing,
        reordering: Option<Reordering>,
    ) -> Result<Option<Winners>, Stop> {
        let rule = &self.grammar[self.grammar[listing]];
        let mut rivals = Rivals::new(self, listing)?;
        rivals.reordering = reordering;
        if rule.kind == RuleKind::Move {
            return Ok((!rivals.wins(self, rivals.start, None)?).then_some(rivals.winners));
        }
        if let Some(place) = rivals.repeated_rule(self)? {
            return Ok(Some(Winners::from([(place, Loss::Tie)])));
        }
        let upper = self.upper_bound(listing.mode)?;
        let tokens = self.tokens(&rule.expr, upper);
        self.losses_of(tokens, listing, reordering)
    }

    /// The rules that take all of `tokens`, which are matches of the rule; `None` if it can win
    /// with one of them.
    pub fn losses_of(
        &mut self,
        tokens: TermId,
        listing: Listing,
        reordering: Option<Reordering>,
    ) -> Result<Option<Winners>, Stop> {
        let mut rivals = Rivals::new(self, listing)?;
        rivals.reordering = reordering;
        let wins = ValuePath::of_tokens(tokens).is_taken(self, Some(&mut rivals))?;
        Ok((!wins).then_some(rivals.winners))
    }

    /// Why the rule would never apply even without rivals, if that is so.
    pub fn why_never_alone(&mut self, listings: &[Listing]) -> Result<Option<&'static str>, Stop> {
        let mut reason = None;
        for &listing in listings {
            let rule = &self.grammar[self.grammar[listing]];
            let upper = self.upper_bound(listing.mode)?;
            let language = self.language(&rule.expr, upper);
            let tokens = (rule.kind != RuleKind::Move).then(|| self.non_empty(language));
            let has_tokens = tokens.map_or(Ok(true), |tokens| self.is_inhabited(tokens))?;
            let guards = rule.guards.list.len()
                + usize::from(rule.guards.at_line_start)
                + usize::from(rule.guards.at_entry.is_some());
            reason = Some(match (has_tokens, self.terms.nullable(language)) {
                (false, false) => "no text fits its expression",
                (false, true) => "only the empty string fits its expression, and no token is empty",
                _ if guards == 0 || self.guards_can_hold(listing, tokens)? => return Ok(None),
                _ if guards == 1 => "its guard never holds",
                _ => "its guards never hold together",
            });
        }
        Ok(reason)
    }

    /// Whether the rule's guards hold around one of `tokens` in some text. A move has no tokens.
    fn guards_can_hold(&mut self, listing: Listing, tokens: Option<TermId>) -> Result<bool, Stop> {
        let upper = self.upper_bound(listing.mode)?;
        let around = self.surroundings(&self.grammar[self.grammar[listing]].guards, upper);
        let always = Place { before: self.always(around.behind), after: self.always(around.ahead) };
        if self.outside(always, &[])?.is_some() {
            return Ok(true);
        }
        for (lf, cr) in [(false, false), (false, true), (true, false), (true, true)] {
            let place = Place { before: around.behind.at(lf), after: around.ahead.at(cr) };
            let tokens = tokens.map_or(TermId::EMPTY, |tokens| self.with_edges(tokens, lf, cr));
            if self.outside(place, &[])?.is_some() && self.is_inhabited(tokens)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A shortest token of the rule that can go through the part at `path`.
    pub fn witness(&mut self, listing: Listing, path: &[usize]) -> Result<Option<String>, Stop> {
        let bound = self.sample(listing.mode)?.bound;
        let matches = self.through(&self.grammar[self.grammar[listing]].expr, path, bound);
        let tokens = self.non_empty(matches);
        self.shortest(tokens)
    }
}
