//! Removes parameters from a pattern, for the places where TextMate does not know their text. The
//! result matches whatever the pattern could, for any text of those parameters.

use super::automata::Automata;
use super::pattern::{Kind, Pattern};
use crate::regex::LabelId;

impl Pattern {
    pub fn widened(&self) -> Self {
        self.bound(true, &[])
    }

    /// An upper bound of the matches, or a lower one. Parameters for the `kept` labels stay.
    fn bound(&self, upper: bool, kept: &[LabelId]) -> Self {
        match self.kind() {
            _ if !self.has_params() => self.clone(),
            Kind::Param { label, .. } if kept.contains(label) => self.clone(),
            Kind::Until(body) if body.bound(upper, kept) == *body => self.clone(),
            Kind::Param { values, .. } if upper => values.clone(),
            Kind::Until(body) if upper => Self::dot().star().then(&body.bound(true, kept)),
            Kind::Param { .. } | Kind::Until(_) => Self::never(),
            Kind::Not(_) | Kind::Look { negated: true, .. } => {
                self.map(|it| it.bound(!upper, kept))
            }
            _ => self.map(|child| child.bound(upper, kept)),
        }
    }
}

impl Automata {
    /// Widens an ordered regex, except for the parameters that hold the text of `kept` labels. What
    /// replaces a parameter can make a repetition ambiguous, so repetitions are ordered again.
    pub fn widened(&mut self, regex: &Pattern, kept: &[LabelId]) -> Pattern {
        let wide = regex.bound(true, kept);
        if wide == *regex { wide } else { self.with_ordered_repetitions(&wide) }
    }

    fn with_ordered_repetitions(&mut self, regex: &Pattern) -> Pattern {
        let regex = regex.map(|part| self.with_ordered_repetitions(part));
        if matches!(regex.kind(), Kind::Repeat { .. }) { self.ordered(&regex) } else { regex }
    }
}
