//! From `-g`, or from a file's name or first line, to a compiled grammar. Only that one is
//! compiled, with those that it uses, and each guest when the lexer meets it.

mod disk;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use derilex_engine::Lexer;

use self::disk::Disk;
use super::messages;
use super::outcome::Failure;
use super::source::{Source, is_stdin, name_of};
use crate::discovery::{
    Build, Candidate, Catalog, Claim, Content, ExtraPlaces, Home, Lexers, Origin, Scope,
    ScopedLexer, Subject, Text, paths,
};
use crate::input::Kind;

#[derive(clap::Args)]
pub struct GrammarOption {
    /// A grammar's path, name or extension [default: the grammar that serves the file]
    #[arg(short, long, value_name = "GRAMMAR")]
    grammar: Option<PathBuf>,
}

impl GrammarOption {
    pub fn is_given(&self) -> bool {
        self.grammar.is_some()
    }

    pub fn loader(&self) -> Loader {
        Loader { given: self.grammar.clone(), ..Loader::new() }
    }
}

pub struct Loaded {
    pub lexer: Lexer,
    /// The `.dlx` text, into which a rule's span points.
    pub source: Source,
}

/// Finds grammars for any number of files. It reads each folder and compiles each grammar once.
pub struct Loader {
    /// The argument of `-g`.
    given: Option<PathBuf>,
    disk: Disk,
    catalog: Arc<Catalog>,
    lexers: Lexers,
    scopes: HashMap<Vec<PathBuf>, Scope>,
    /// The grammars that were given by their paths.
    by_path: HashMap<PathBuf, Candidate>,
    /// The broken grammars whose errors have been shown.
    reported: HashSet<Home>,
}

impl Loader {
    pub fn new() -> Self {
        Self::with_places(ExtraPlaces::default())
    }

    /// One whose `use` lines mean the same for everyone who has the project.
    pub fn for_export() -> Self {
        Self::with_places(ExtraPlaces { uses_user_folder_last: true, ..ExtraPlaces::default() })
    }

    fn with_places(extra: ExtraPlaces) -> Self {
        let (disk, lexers, scopes, by_path, reported): (Disk, _, _, _, _) = Default::default();
        let catalog = Catalog::new(disk.clone(), extra, 0);
        Self { given: None, disk, catalog, lexers, scopes, by_path, reported }
    }

    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// The grammar for `file`, which may be `-`; `None` if none serves it. `first_line` is called
    /// only if the name does not decide, and may give more than that line. A grammar's errors are
    /// shown, once; its warnings are left to `check`.
    pub fn for_file(
        &mut self,
        file: &Path,
        first_line: impl FnOnce() -> Result<String, Failure>,
    ) -> Result<Option<Loaded>, Failure> {
        let (candidate, scope) = match self.given.clone() {
            Some(given) if is_stdin(&given) && is_stdin(file) => {
                return Err(Failure::Message("only one of the two can be standard input".into()));
            }
            Some(given) => (self.find(&given, file)?, self.scope_for_names(file)),
            None => {
                let (scope, mut failure) = (self.scope_of(file), None);
                let path = (!is_stdin(file)).then(|| paths::absolute(file));
                let subject = Subject { path: path.as_deref(), language: "", excluded: &[] };
                let line =
                    || first_line().map_err(|cause| failure = Some(cause)).unwrap_or_default();
                let chosen = scope.choose(&subject, line);
                failure.map_or(Ok(()), Err)?;
                let Some(claim) = chosen else { return Ok(None) };
                (claim.candidate, scope)
            }
        };
        self.load(&candidate, &scope).map(Some)
    }

    fn load(&mut self, candidate: &Candidate, scope: &Scope) -> Result<Loaded, Failure> {
        let build = self.build(candidate)?;
        let Some(scoped) = self.lexer(&build, scope) else {
            for broken in [self.catalog.cause_of_errors(&build), build] {
                if self.reported.insert(broken.text.home.clone()) {
                    messages::diagnostics(&source(&broken.text), broken.errors());
                }
            }
            return Err(Failure::Reported);
        };
        Ok(Loaded { lexer: scoped.lexer.clone(), source: source(&build.text) })
    }

    /// Compiles a grammar, with or without errors. It fails only if the file could not be read.
    pub fn build(&self, candidate: &Candidate) -> Result<Arc<Build>, Failure> {
        if let Some(reason) = candidate.text.content.failure() {
            return Err(Failure::Message(reason.message.clone()));
        }
        candidate.text.home.path().inspect(|path| self.disk.warn_of_encoding(path));
        Ok(self.catalog.build(candidate))
    }

    /// `None` if the build is broken.
    pub fn lexer(&self, build: &Arc<Build>, scope: &Scope) -> Option<Arc<ScopedLexer>> {
        self.lexers.get(build, scope)
    }

    /// A grammar by its path, or by a name that is known where `near` is or in the current folder.
    pub fn find(&mut self, grammar: &Path, near: &Path) -> Result<Candidate, Failure> {
        let is_path = grammar.components().count() > 1
            || paths::has_grammar_extension(grammar)
            || is_stdin(grammar);
        if is_path {
            return self.read(grammar);
        }
        let (scope, name) = (self.scope_for_names(near), grammar.to_string_lossy());
        // An extension is the last resort: a file with that name is what the user pointed at.
        let is_by_name = |claim: &_| is_named(claim, &name) || !grammar.is_file();
        match scope.named(&name).filter(is_by_name) {
            Some(claim) => Ok(claim.candidate),
            None if grammar.is_file() => self.read(grammar),
            None => {
                let claims = scope.claims();
                let mut names: Vec<_> = claims.iter().map(|one| one.header().name()).collect();
                names.sort_unstable();
                names.dedup();
                let names = names.join(", ");
                Err(Failure::Message(format!("no grammar is named `{name}`; there are: {names}")))
            }
        }
    }

    fn read(&mut self, path: &Path) -> Result<Candidate, Failure> {
        if !self.by_path.contains_key(path) {
            let content = Content::Read(Source::read(path, Kind::Grammar)?.text.into());
            let text = Text::new(Home::of_file(path.into()), content);
            self.by_path.insert(path.into(), Candidate::new(Origin::Option, text));
        }
        Ok(self.by_path[path].clone())
    }

    /// The grammars that can serve `file`. Those for `-` are the current folder's.
    pub fn scope_of(&mut self, file: &Path) -> Scope {
        self.scope(vec![folder_of(file)])
    }

    fn scope_for_names(&mut self, near: &Path) -> Scope {
        self.scope(vec![folder_of(near), folder_of("-".as_ref())])
    }

    fn scope(&mut self, folders: Vec<PathBuf>) -> Scope {
        let scope = self.scopes.entry(folders).or_insert_with_key(|folders| {
            let mut places = self.catalog.extra.for_documents(folders.iter().map(|one| &**one));
            places.retain(|place| place.path.exists());
            Scope { catalog: self.catalog.clone(), places }
        });
        scope.clone()
    }
}

fn is_named(claim: &Claim, name: &str) -> bool {
    claim.header().serves_language(name) || claim.text.home.stem() == name
}

fn folder_of(file: &Path) -> PathBuf {
    let mut folder = paths::absolute(file);
    folder.pop();
    folder
}

/// A grammar's text, under the name that messages give it.
pub fn source(text: &Text) -> Source {
    let name = text.home.path().map_or_else(|| text.home.id(), name_of);
    Source { name, text: text.content.as_str().into() }
}

/// The failure for a file that no grammar serves.
pub fn unserved(file: &Path) -> Failure {
    Failure::Message(if is_stdin(file) {
        "name a grammar for standard input with -g".into()
    } else {
        format!(
            "no grammar serves {}; name one with -g (see `derilex grammars`), or start one with \
             `derilex new`",
            file.display()
        )
    })
}
