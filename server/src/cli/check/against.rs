//! `derilex check --against`: lexes real files with a grammar, and sums up what it met there.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use derilex_engine::limits::DIAGNOSTICS;
use derilex_engine::structure::BracketCheck;
use derilex_engine::{Diagnostic, Lexer, RuleWins, Severity};

use crate::cli::load::Loader;
use crate::cli::outcome::Failure;
use crate::cli::read::EncodingOption;
use crate::cli::source::Source;
use crate::cli::walk::{Entry, WalkOptions};
use crate::discovery::{Build, Candidate, Claim, Origin, Subject, paths};
use crate::input::Reader;
use crate::position::Locator;

/// Places that are named for each cause, beside the one that is shown.
const MORE_PLACES: usize = 3;

#[derive(clap::Args)]
pub struct Options {
    /// Lex these files, and those that the grammar serves in these folders; report their
    /// diagnostics by cause, and the rules that never won
    #[arg(long, num_args = 1.., value_name = "PATH")]
    pub against: Vec<PathBuf>,
    #[command(flatten)]
    walk: WalkOptions,
    #[command(flatten)]
    encoding: EncodingOption,
}

/// Diagnostics that one change to the grammar would probably mend together.
pub struct Cause {
    /// The first of them, and the text that it is in.
    pub first: Diagnostic,
    pub source: Arc<Source>,
    pub count: usize,
    pub files: usize,
    /// `file:line:column` of the first one in each of the next few files.
    pub more_places: Vec<String>,
}

#[derive(Default)]
pub struct Findings {
    pub files: usize,
    /// The most frequent first.
    pub causes: Vec<Cause>,
    /// Warnings in the grammar's text.
    pub idle_rules: Vec<Diagnostic>,
    /// Whether some file could not be read, or not be lexed to its end. That has been said.
    pub is_incomplete: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// In this mode, starting with this character. All that are not ASCII count as one.
    Unmatched(String, Option<char>),
    Message(Severity, String),
}

/// `build` is that of `grammar`, and has no errors.
pub fn run(
    grammar: &Candidate,
    build: &Arc<Build>,
    options: &Options,
    loader: &mut Loader,
) -> Result<Findings, Failure> {
    let compiled = build.grammar().ok_or(Failure::Reported)?;
    let (mut findings, mut wins) = (Findings::default(), RuleWins::new(compiled));
    let mut causes = HashMap::new();
    for entry in options.walk.files(&options.against) {
        let read = entry.and_then(|Entry { path, is_named }| {
            if !is_named && (!serves(grammar, &path, options, loader) || is_binary(&path, options))
            {
                return Ok(None);
            }
            Ok(Some((options.encoding.read(&path)?, loader.scope_of(&path))))
        });
        let Some((source, scope)) = read.unwrap_or_else(|failure| {
            failure.report();
            findings.is_incomplete = true;
            None
        }) else {
            continue;
        };
        let scoped = loader.lexer(build, &scope).ok_or(Failure::Reported)?;
        let (found, has_halted) = lex(&scoped.lexer, &source.text, &mut wins);
        add(&mut causes, found, &Arc::new(source));
        findings.files += 1;
        findings.is_incomplete |= has_halted;
    }
    if findings.files == 0 {
        let name = build.text.header().name();
        let message =
            format!("`{name}` serves no file there; see its `files` line, or name a file");
        return Err(if findings.is_incomplete {
            Failure::Reported
        } else {
            Failure::Message(message)
        });
    }
    let mut causes = Vec::from_iter(causes.into_values());
    causes.sort_by_key(|(order, cause)| (usize::MAX - cause.count, *order));
    findings.causes = causes.into_iter().map(|(_, cause)| cause).collect();
    findings.idle_rules = wins.never_won();
    Ok(findings)
}

/// Whether `grammar` is the one that `file` would get. Where it is not among that folder's
/// grammars, it is taken to come first.
fn serves(grammar: &Candidate, file: &Path, options: &Options, loader: &mut Loader) -> bool {
    let scope = loader.scope_of(file);
    let is_it = |claim: &Claim| claim.text.home.is_same_file(&grammar.text.home);
    let mut claims = scope.claims();
    if !claims.iter().any(is_it) {
        let candidate = Candidate { origin: Origin::Option, ..grammar.clone() };
        claims.insert(0, candidate.into());
    }
    let first_line = || {
        let read = Reader::open(Some(file), options.encoding.options());
        // A file that cannot be read has no first line, and so is not this grammar's.
        read.and_then(|mut reader| Ok(reader.first_line()?.to_owned())).unwrap_or_default()
    };
    let subject = Subject { path: Some(&paths::absolute(file)), language: "", excluded: &[] };
    scope.choose_among(claims, &subject, first_line).as_ref().is_some_and(is_it)
}

fn is_binary(file: &Path, options: &Options) -> bool {
    Reader::open(Some(file), options.encoding.options()).is_ok_and(|reader| reader.is_binary())
}

/// A text's diagnostics, each with its cause, and whether lexing stopped at a limit.
fn lex(lexer: &Lexer, text: &str, wins: &mut RuleWins) -> (Vec<(Key, Diagnostic)>, bool) {
    let (mut tokens, mut modes) = (lexer.tokens(text), HashMap::new());
    let mut brackets = BracketCheck::new(lexer.grammar());
    for token in &mut tokens {
        if let Some(brackets) = &mut brackets {
            brackets.token(&token, &text[token.range.clone()]);
        }
        wins.count(&token);
        if token.label.is_none() && modes.len() < DIAGNOSTICS {
            modes.insert(token.range.start, token.mode);
        }
    }
    let mut report = tokens.finish();
    if let Some(brackets) = brackets {
        brackets.finish(&mut report);
    }
    let with_key = |mut diagnostic: Diagnostic| {
        // The last diagnostic of a long list says how many more there are.
        if diagnostic.message.ends_with(" more after this one)") {
            diagnostic.message.truncate(diagnostic.message.rfind(" (and ").unwrap_or(0));
        }
        let start = diagnostic.range.start;
        let key = match modes.get(&start).filter(|_| diagnostic.code == "unmatched") {
            Some(&mode) => {
                Key::Unmatched(mode.into(), text[start..].chars().next().filter(char::is_ascii))
            }
            None => Key::Message(diagnostic.severity, diagnostic.message.clone()),
        };
        (key, diagnostic)
    };
    (report.diagnostics.into_iter().map(with_key).collect(), report.halted)
}

/// Each cause has the number of those that were met before it.
fn add(
    causes: &mut HashMap<Key, (usize, Cause)>,
    found: Vec<(Key, Diagnostic)>,
    source: &Arc<Source>,
) {
    let (mut locator, mut seen_here) = (Locator::new(&source.text), Vec::new());
    for (key, diagnostic) in found {
        let ((line, column), next) = (locator.locate(diagnostic.range.start), causes.len());
        let (order, cause) = causes.entry(key).or_insert_with(|| {
            let source = source.clone();
            (next, Cause { first: diagnostic, source, count: 0, files: 0, more_places: Vec::new() })
        });
        cause.count += 1;
        if !seen_here.contains(order) {
            seen_here.push(*order);
            if (1..=MORE_PLACES).contains(&cause.files) {
                cause.more_places.push(format!("{}:{line}:{column}", source.name));
            }
            cause.files += 1;
        }
    }
}
