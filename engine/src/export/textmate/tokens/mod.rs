//! Single rules as regexes that lie within one line, and the order in which to try them.

mod ahead;
mod behind;
mod cuts;
mod distinct;
mod extents;
mod lines;
mod ranking;
mod translate;

pub use self::ahead::Ahead;
pub use self::behind::BEHIND_SIZE;
pub use self::cuts::{Cut, Piece, cuts};
pub use self::extents::Extent;
pub use self::lines::{is_blank, not_empty, within_line};
pub use self::ranking::{Candidate, Ranked, Ranker, Regex};
pub use self::translate::{FEW_VALUES, Translator, Value};
