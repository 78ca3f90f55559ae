//! What an editor asks about a `.dlx` text. Everything here works on text with errors, and takes
//! any offset, even one past the end or inside a character. Ranges are in bytes.

mod across;
mod completion;
mod context;
mod names;
mod outline;
#[cfg(test)]
mod tests;

pub use across::{Location, SharedName};
pub use completion::Completion;
pub use names::RenameError;
#[cfg(test)]
pub(crate) use names::apply;
pub use outline::{Fold, OutlineItem};

/// What an entry of an outline or of a list of completions is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ItemKind {
    Let,
    Mode,
    Parameter,
    Rule,
    Test,
    /// A label that the grammar already has.
    Label,
    TokenType,
    Modifier,
    Keyword,
    /// A grammar that this one uses.
    Grammar,
}
