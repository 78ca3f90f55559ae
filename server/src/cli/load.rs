//! From `-g`, or from a file's name, to a compiled grammar. Only that one is compiled.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use derilex_engine::{GrammarFile, Lexer, Severity};

use super::source::{Source, is_stdin};
use super::{Failure, render};
use crate::discovery::{self, Candidate, Header, Home};
use crate::input::{self, Kind};

#[derive(clap::Args)]
pub struct GrammarOption {
    /// A grammar's path or name [default: the grammar that serves the file]
    #[arg(short, long, value_name = "GRAMMAR")]
    grammar: Option<PathBuf>,
}

pub struct Loaded {
    pub lexer: Lexer,
    /// The `.dlx` text, into which a rule's span points.
    pub source: Source,
}

impl GrammarOption {
    /// The text of `file` and its grammar.
    pub(super) fn open(&self, file: &Path) -> Result<(Source, Loaded), Failure> {
        if self.grammar.as_deref().is_some_and(is_stdin) && is_stdin(file) {
            return Err(Failure::Message("only one of the two can be standard input".into()));
        }
        // Standard input may never end, so a wrong grammar is reported before waiting for it.
        if is_stdin(file) {
            let loaded = self.load(file)?;
            return Ok((Source::read(file, Kind::Document)?, loaded));
        }
        Ok((Source::read(file, Kind::Document)?, self.load(file)?))
    }

    /// The grammar for `file`. Its errors are shown; its warnings are left to `check`.
    pub(super) fn load(&self, file: &Path) -> Result<Loaded, Failure> {
        let (source, stem) = match &self.grammar {
            Some(grammar) => read_grammar(grammar, file)?,
            None => read_home(&serving(file)?)?,
        };
        let parsed = GrammarFile::parse(&source.text, &stem);
        let Some(grammar) = parsed.grammar() else {
            let errors = parsed.diagnostics().iter().filter(|d| d.severity == Severity::Error);
            render::diagnostics(&source, errors);
            return Err(Failure::Reported);
        };
        Ok(Loaded { lexer: Lexer::new(grammar.clone()), source })
    }
}

/// The text and stem of a grammar given by path or by name. Names are those known where `near` is,
/// then those known in the current folder.
pub(super) fn read_grammar(grammar: &Path, near: &Path) -> Result<(Source, String), Failure> {
    let is_path = grammar.components().count() > 1
        || discovery::has_grammar_extension(grammar)
        || is_stdin(grammar);
    if is_path {
        return read_home(&Home::File(grammar.into()));
    }
    let candidates = candidates(&[folder_of(near), discovery::absolute(".".as_ref())]);
    let name = grammar.to_string_lossy();
    let by_stem = |one: &&Candidate| one.path().is_some_and(|path| discovery::stem(path) == name);
    match discovery::named(&candidates, &name).or_else(|| candidates.iter().find(by_stem)) {
        Some(candidate) => read_home(&candidate.home),
        None if grammar.is_file() => read_home(&Home::File(grammar.into())),
        None => {
            let mut names: Vec<_> = candidates.iter().map(|one| one.header.name()).collect();
            names.sort_unstable();
            names.dedup();
            let names = names.join(", ");
            Err(Failure::Message(format!("no grammar is named `{name}`; there are: {names}")))
        }
    }
}

fn serving(file: &Path) -> Result<Home, Failure> {
    if is_stdin(file) {
        return Err(Failure::Message("name a grammar for standard input with -g".into()));
    }
    let candidates = candidates(&[folder_of(file)]);
    let chosen = discovery::choose(&candidates, Some(&discovery::absolute(file)), "");
    chosen.map(|candidate| candidate.home.clone()).ok_or_else(|| {
        Failure::Message(format!(
            "no grammar serves {}; name one with -g (see `derilex grammars`), or start one with \
             `derilex new`",
            file.display()
        ))
    })
}

fn folder_of(file: &Path) -> PathBuf {
    let mut folder = discovery::absolute(file);
    folder.pop();
    folder
}

fn read_home(home: &Home) -> Result<(Source, String), Failure> {
    match home {
        Home::File(path) => Ok((Source::read(path, Kind::Grammar)?, discovery::stem(path))),
        Home::Bundled(index) => {
            let (stem, text) = derilex_grammars::BUNDLED[*index];
            Ok((Source { name: format!("<bundled>/{stem}.dlx"), text: text.into() }, stem.into()))
        }
    }
}

/// Every grammar that can serve files in `folders`, first to last.
pub fn candidates(folders: &[PathBuf]) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for (origin, place) in discovery::places(&[], folders) {
        // Opening a FIFO would wait for ever.
        for path in discovery::entries(&place).into_iter().filter(|path| path.is_file()) {
            let text = input::read_file(&path, Kind::Grammar).map(|decoded| decoded.text);
            let text = text.unwrap_or_else(|error| {
                render::note("warning", &format!("{} {error}", path.display()));
                String::new()
            });
            let header = Arc::new(Header::scan(&text, &discovery::stem(&path)));
            candidates.push(Candidate { origin, home: Home::File(path), header });
        }
    }
    candidates.extend_from_slice(&discovery::BUNDLED);
    candidates
}
