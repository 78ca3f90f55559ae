//! The lexer's stack of modes, laid out on TextMate's stack of `begin`/`end` rules.
//!
//! | Stage | Takes away |
//! | --- | --- |
//! | `needs`, `arguments`, `variants` | Parameters: a mode is copied for each text that it is passed |
//! | `tables`, `contest` | The longest match: a mode becomes a list in which the first match wins |
//! | `steps` | Moves: each is joined to the tokens that can follow it |
//! | `layout`, `levels`, `popping`, `comparison` | `switch`: the next mode is nested in the last |
//! | `endings` | The one list: each step goes to a rule's `end` or to its patterns |

mod arguments;
mod comparison;
mod contest;
mod endings;
mod layout;
mod levels;
mod needs;
mod popping;
mod steps;
mod tables;
mod variants;

pub use self::arguments::{LONGEST_RUN, with_group};
pub use self::endings::{Division, Ending, are_copies, divide, step_regex};
pub use self::layout::{Effect, Form, Node, lay_out};
pub use self::steps::{Machine, Stack, Step};
pub use self::tables::{Choice, Tables};
pub use self::variants::{Environment, GuestId, LabelColour, Region, VariantId};
