//! Questions about a grammar, answered with strings that prove the answer.
//!
//! `solver` decides them. `checks`, `hover` and `explain` ask them and put the answers into words.

mod checks;
mod explain;
mod hover;
mod rule_wins;
mod solver;
#[cfg(test)]
mod tests;
mod wording;

#[cfg(feature = "import")]
pub(crate) use self::checks::never_used;
pub use self::checks::{check, check_with_outcomes};
pub use self::explain::Explanation;
pub use self::hover::describe;
pub use self::rule_wins::RuleWins;
