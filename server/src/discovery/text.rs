//! One version of one grammar file. It never changes: an edit or a save makes a new one.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use derilex_engine::{Diagnostic, GrammarSource, Severity};

use super::header::Header;
use super::paths;
use crate::input::ReadError;

/// Where a grammar is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Home {
    /// `path` is as the grammar was found, and names it; `real` is the canonical path.
    File { path: PathBuf, real: PathBuf },
    /// In the binary, under this name.
    Bundled(&'static str),
}

impl Home {
    pub fn of_file(path: PathBuf) -> Self {
        Self::File { real: paths::real(&path), path }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File { path, .. } => Some(path),
            Self::Bundled(_) => None,
        }
    }

    /// What the engine knows it by: the same for all paths to one file.
    pub fn id(&self) -> String {
        match self {
            Self::File { real, .. } => real.display().to_string(),
            Self::Bundled(name) => format!("<bundled>/{name}.dlx"),
        }
    }

    /// The name of a grammar that has no `language` line.
    pub fn stem(&self) -> String {
        match self {
            Self::File { path, .. } => paths::stem(path),
            Self::Bundled(name) => (*name).to_owned(),
        }
    }

    /// Whether both are one file, perhaps through links.
    pub fn is_same_file(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::File { real, .. }, Self::File { real: other, .. }) => real == other,
            _ => self == other,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Content {
    Bundled(&'static str),
    Read(Arc<str>),
    /// With the reason.
    Unreadable(Arc<Diagnostic>),
}

impl Content {
    pub fn unreadable(path: &Path, error: &ReadError) -> Self {
        let is_too_large = matches!(error, ReadError::TooLarge(_));
        let code = if is_too_large { "grammar-size-limit" } else { "unreadable-grammar" };
        let message = format!("{} {error}", path.display());
        Self::Unreadable(Arc::new(Diagnostic::new(Severity::Error, code, 0..0, message)))
    }

    /// Empty if it is unreadable.
    pub fn as_str(&self) -> &str {
        match self {
            Self::Bundled(text) => text,
            Self::Read(text) => text,
            Self::Unreadable(_) => "",
        }
    }

    pub fn failure(&self) -> Option<&Diagnostic> {
        match self {
            Self::Unreadable(reason) => Some(reason),
            _ => None,
        }
    }
}

impl PartialEq for Content {
    fn eq(&self, other: &Self) -> bool {
        let (text, other_text) = (self.as_str(), other.as_str());
        self.failure() == other.failure() && (std::ptr::eq(text, other_text) || text == other_text)
    }
}

#[derive(Debug)]
pub struct Text {
    pub home: Home,
    pub content: Content,
    header: OnceLock<Header>,
    may_use_others: OnceLock<bool>,
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        self.home == other.home && self.content == other.content
    }
}

impl Text {
    pub fn new(home: Home, content: Content) -> Arc<Self> {
        Arc::new(Self { home, content, header: OnceLock::new(), may_use_others: OnceLock::new() })
    }

    pub fn header(&self) -> &Header {
        self.header.get_or_init(|| match self.content {
            Content::Bundled(text) => Header::scan(preamble(text), &self.home.stem()),
            _ => Header::scan(self.content.as_str(), &self.home.stem()),
        })
    }

    /// False only if it has no `use` statement.
    pub fn may_use_others(&self) -> bool {
        *self.may_use_others.get_or_init(|| {
            let text = self.content.as_str();
            memchr::memmem::find_iter(text.as_bytes(), "use").any(|at| {
                // A statement starts a line, or follows the `}` that ends a mode.
                let is_blank = |c: char| c.is_whitespace() && !matches!(c, '\n' | '\r');
                let before = text[..at].trim_end_matches(is_blank).chars().next_back();
                matches!(before, None | Some('\n' | '\r' | '}'))
            })
        })
    }

    pub fn source(&self) -> GrammarSource {
        GrammarSource::new(self.home.id(), self.home.stem(), self.content.as_str())
    }
}

/// The lines before the first rule, `let` or mode. Bundled grammars have their whole header there,
/// so start-up reads a few lines of each.
fn preamble(text: &str) -> &str {
    let is_header = |line: &&str| {
        let mut words = line.split_whitespace();
        match (words.next(), words.next()) {
            (Some("let" | "mode"), _) => false,
            (Some(first), Some("=")) => first.starts_with('#'),
            _ => true,
        }
    };
    &text[..text.split_inclusive('\n').take_while(is_header).map(str::len).sum()]
}
