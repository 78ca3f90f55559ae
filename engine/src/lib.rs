//! The engine of derilex: grammars, a POSIX lexer built on regex derivatives, and documents that
//! are re-lexed where they were edited. It does no I/O and knows no LSP types.
//!
//! ```
//! use derilex_engine::{GrammarFile, LabelId, Lexer};
//!
//! let source = r#"
//!     keyword  = "let"
//!     variable = /[a-z]+/
//!     string   = '"' ((escape: /\\./) | /[^"\\]/)* '"'
//!     _        = /[ =]+/
//! "#;
//! let file = GrammarFile::parse(source, "toy");
//! let grammar = file.grammar().expect("else `file.diagnostics()` has the errors");
//! let lexer = Lexer::new(grammar.clone());
//! let text = r#"let greeting = "hi\n" ?"#;
//!
//! // The fast way: each token is a range and the id of a label.
//! let blank = lexer.label_id("_");
//! let mut scan = lexer.scan(text);
//! let mut found = Vec::new();
//! for lexeme in scan.by_ref().filter(|lexeme| lexeme.label != blank) {
//!     found.push((lexer.label_name(lexeme.label), &text[lexeme.range()]));
//! }
//! assert_eq!(found[..2], [(Some("keyword"), "let"), (Some("variable"), "greeting")]);
//! assert_eq!(found[3], (lexer.label_name(LabelId::UNMATCHED), "?"));
//! assert_eq!(scan.finish().diagnostics[0].code, "unmatched");
//!
//! // The full way: each token comes with its label's name, its mode and its captures.
//! let string = lexer.tokens(text).find(|token| token.label == Some("string")).unwrap();
//! assert_eq!(&text[string.captures[0].range.clone()], r"\n");
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Load a grammar, or check one | [`GrammarFile`], [`check`]; a [`Library`] finds those that it uses |
//! | Lex a text | [`Lexer::scan`], [`Lexer::tokens`] |
//! | Lex a text that arrives in pieces | [`Stream`] |
//! | Keep an editor's semantic tokens up to date | [`Document`] |
//! | Write HTML or terminal colours | [`render`] |
//! | Match or search with one expression | [`Pattern`] |
//! | Write a grammar for other engines, or read a TextMate one | The modules `export` and `import`, each behind the Cargo feature of its name |
//!
//! A [`Lexer`] builds its automaton as texts need it, so keep one for all texts in a language.
//!
//! What these pages show is stable. Items that are hidden from them serve derilex's own server and
//! web package, and can change in any release.

mod analysis;
mod braces;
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
#[doc(hidden)]
pub mod lookup;
mod navigation;
mod pattern;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod properties;
mod reference;
mod regex;
pub mod render;
#[doc(hidden)]
pub mod structure;
mod style;

pub use analysis::{Explanation, check, describe};
#[doc(hidden)]
pub use analysis::{RuleWins, check_with_outcomes};
pub use diagnostic::{Diagnostic, Edit, Fix, Related, Severity};
pub use document::{Document, Encoding, Position, TokenEdit, TooLarge};
pub use grammar::{Grammar, GrammarFile, GrammarSource, Library};
pub use lexer::{Batch, Capture, LabelId, Lexeme, Lexer, Report, Scan, Stream, Token, Tokens};
pub use navigation::{Completion, Fold, ItemKind, OutlineItem, RenameError};
#[doc(hidden)]
pub use navigation::{Location, SharedName};
pub use pattern::{Algorithm, Match, Pattern, Refusal, Step};
pub use style::{Style, TOKEN_MODIFIERS, TOKEN_TYPES};
