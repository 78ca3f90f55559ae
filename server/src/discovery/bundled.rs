//! The grammars in the binary. Each is compiled at most once in a process.

use std::path::Path;
use std::sync::LazyLock;

use super::candidate::Candidate;
use super::paths;
use super::place::Origin;
use super::text::{Content, Home, Text};

/// The name of the bundled grammar for grammars.
pub(super) const OWN_LANGUAGE: &str = "derilex";

pub(super) static BUNDLED: LazyLock<Vec<Candidate>> = LazyLock::new(|| {
    let candidate = |&(name, text): &(&'static str, &'static str)| {
        Candidate::new(Origin::Bundled, Text::new(Home::Bundled(name), Content::Bundled(text)))
    };
    derilex_grammars::BUNDLED.iter().map(candidate).collect()
});

pub fn bundled(name: &str) -> Option<&'static Candidate> {
    BUNDLED.iter().find(|one| matches!(one.text.home, Home::Bundled(own) if own == name))
}

/// Whether a document is itself a grammar, unless a glob claims it; see
/// [`Scope::is_grammar`](super::Scope::is_grammar).
pub fn may_be_grammar(path: Option<&Path>, language: &str) -> bool {
    path.is_some_and(paths::has_grammar_extension) || matches!(language, OWN_LANGUAGE | "dlx")
}
