//! From the nodes of a layout to TextMate's rules, and from those to JSON.

mod build;
mod captures;
mod json;
mod regexes;
mod rules;
mod scopes;
mod site;
mod spans;
mod terminators;

#[cfg(test)]
pub use self::build::build_without_copies;
pub use self::build::{Built, build};
pub use self::json::{Json, print};
pub use self::rules::{Body, Rules, Span};
pub use self::scopes::{EMBEDDED, of_style};
