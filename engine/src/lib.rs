//! The engine of derilex: grammars, a POSIX lexer built on regex derivatives, and documents that
//! are re-lexed where they were edited. It does no I/O and knows no LSP types.

mod analysis;
mod budget;
mod diagnostic;
mod document;
#[cfg(feature = "export")]
pub mod export;
mod grammar;
#[cfg(feature = "import")]
pub mod import;
mod lexer;
pub mod limits;
mod navigation;
mod pattern;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod properties;
mod reference;
mod regex;
pub mod render;
pub mod structure;
mod style;

pub use analysis::{Explanation, RuleWins, check, describe};
pub use diagnostic::{Diagnostic, Edit, Fix, Related, Severity};
pub use document::{Document, Encoding, Position, TokenEdit, TooLarge};
pub use grammar::{Grammar, GrammarFile, GrammarSource, Library};
#[cfg(feature = "bench")]
pub use lexer::RawToken;
pub use lexer::{Capture, Lexer, Report, Stream, Token, Tokens};
pub use navigation::{Completion, Fold, ItemKind, Location, OutlineItem, RenameError, SharedName};
pub use pattern::{Algorithm, Match, Pattern, Refusal, Step};
pub use style::{Style, TOKEN_MODIFIERS, TOKEN_TYPES};
