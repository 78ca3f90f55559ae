//! One text of a grammar, compiled. Compiling runs on whichever thread needs the result, never on
//! the library's.

use std::panic::catch_unwind;
use std::sync::{Arc, LazyLock, OnceLock};

use derilex_engine::{Diagnostic, GrammarFile, Lexer};
use derilex_grammars::BUNDLED;

use super::convert::at_start;
use super::uri::Uri;
use crate::discovery::Header;

pub struct Revision {
    /// `None` for a bundled grammar.
    pub uri: Option<Uri>,
    pub text: Arc<str>,
    pub header: Arc<Header>,
    /// `None` if it is broken.
    pub lexer: Option<Lexer>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Revision {
    pub fn compile(uri: Option<Uri>, text: Arc<str>, stem: &str) -> (Self, Option<GrammarFile>) {
        let Ok(file) = catch_unwind(|| GrammarFile::parse(&text, stem)) else {
            return (Self::broken(uri, stem, internal_error()), None);
        };
        let header = file.grammar().map_or_else(|| Header::scan(&text, stem), |g| Header::of(g));
        let lexer = file.grammar().cloned().map(Lexer::new);
        let diagnostics = file.diagnostics().to_vec();
        (Self { uri, text, header: Arc::new(header), lexer, diagnostics }, Some(file))
    }

    /// Stands for a text that could not be had or compiled.
    pub fn broken(uri: Option<Uri>, stem: &str, reason: Diagnostic) -> Self {
        let header = Arc::new(Header::scan("", stem));
        Self { uri, text: "".into(), header, lexer: None, diagnostics: vec![reason] }
    }
}

pub fn internal_error() -> Diagnostic {
    at_start("internal-error", "derilex failed on this text; its log says where")
}

/// The grammar that a document is to use.
#[derive(Clone)]
pub enum Choice {
    None,
    Bundled(usize),
    File(Arc<Revision>),
}

impl PartialEq for Choice {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::None, Self::None) => true,
            (Self::Bundled(a), Self::Bundled(b)) => a == b,
            (Self::File(a), Self::File(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

impl Choice {
    /// Compiles a bundled grammar the first time that it is used.
    pub fn revision(self) -> Option<Arc<Revision>> {
        static COMPILED: LazyLock<Vec<OnceLock<Arc<Revision>>>> =
            LazyLock::new(|| vec![OnceLock::new(); BUNDLED.len()]);
        match self {
            Self::None => None,
            Self::File(revision) => Some(revision),
            Self::Bundled(index) => {
                let (stem, text) = BUNDLED[index];
                let compile = || Arc::new(Revision::compile(None, text.into(), stem).0);
                Some(COMPILED[index].get_or_init(compile).clone())
            }
        }
    }
}
