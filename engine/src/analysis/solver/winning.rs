//! Whether a rule makes a token in some text: alone, and against the other rules of a mode.

use super::listing::Listing;
use super::rivals::{Loss, Rivals, Winners};
use super::tables::Solver;
use super::value_path::{Priority, ValuePath};
use crate::budget::Stop;

impl Solver<'_> {
    /// The rules that take all matches of the rule; `None` if it can win.
    /// `moved` is as in [`Rivals::moved`].
    pub fn losses(
        &mut self,
        listing: Listing,
        moved: Option<(u32, u32)>,
    ) -> Result<Option<Winners>, Stop> {
        let (expr, upper) =
            (&self.grammar[self.grammar[listing]].expr, self.upper_bound(listing.mode)?);
        let path = ValuePath::new(self, expr, &[], upper, Priority::Posix)?;
        let mut rivals = Rivals::new(self, listing)?;
        rivals.moved = moved;
        if let Some(place) = rivals.repeated_rule(self)? {
            return Ok(Some(Winners::from([(place, Loss::Tie)])));
        }
        Ok((!path.is_taken(self, Some(&mut rivals))?).then_some(rivals.winners))
    }

    /// Why the rule would make no token even without rivals, if that is so.
    pub fn why_no_token(&mut self, listings: &[Listing]) -> Result<Option<&'static str>, Stop> {
        let mut reason = None;
        for &listing in listings {
            let (rule, upper) =
                (&self.grammar[self.grammar[listing]], self.upper_bound(listing.mode)?);
            let (language, follow) = (self.language(&rule.expr, upper), self.follow(rule, upper));
            let (tokens, allowed) = (self.non_empty(language), self.after(follow, false));
            reason = Some(match (self.is_inhabited(tokens)?, self.terms.nullable(language)) {
                (false, false) => "no text fits its expression",
                (false, true) => "only the empty string fits its expression, and no token is empty",
                _ if !self.is_inhabited(allowed)? => "its guard never holds",
                _ => return Ok(None),
            });
        }
        Ok(reason)
    }

    /// A shortest match of the rule that could be a token.
    pub fn witness(&mut self, listing: Listing) -> Result<Option<String>, Stop> {
        let (_, sample) = self.sample_bound(listing.mode)?;
        let tokens = self.tokens(&self.grammar[self.grammar[listing]].expr, sample);
        self.shortest(tokens)
    }
}
