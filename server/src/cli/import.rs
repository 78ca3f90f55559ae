//! `derilex import`: a TextMate grammar as a `.dlx`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use derilex_engine::import::{Importer, TextMateGrammar};
use ignore::WalkBuilder;

use super::destination::{self, Existing};
use super::load::Loader;
use super::outcome::{Failure, Outcome, Status};
use super::output::write_to_output;
use super::read::EncodingOption;
use super::source::{Source, is_stdin, name_of};
use super::walk::is_folder;
use super::{messages, wildcards};
use crate::input::{self, Options};

#[derive(clap::Args)]
pub struct Args {
    /// A TextMate grammar in JSON, plist or YAML, or - for standard input
    file: PathBuf,
    /// A TextMate grammar that it includes, or a folder of them
    #[arg(long, value_name = "PATH")]
    with: Vec<PathBuf>,
    /// The file to write, or a folder for NAME.dlx [default: standard output]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    /// Exit with 1 if the result can differ from the TextMate grammar
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    encoding: EncodingOption,
}

pub(super) fn run(mut args: Args) -> Outcome {
    wildcards::expand(&mut args.with)?;
    let source = args.encoding.read(&args.file)?;
    let grammar = parse(&source)?;
    let mut others = Others::find(&args.with, args.encoding.options())?;
    let output = args.output.as_deref().filter(|path| !is_stdin(path));
    let scope = Loader::new().scope_of(output.unwrap_or(Path::new("-")));
    let import = Importer::new(grammar)
        .with_textmate(|scope| others.with_scope(scope))
        .with_languages(|tag| Some(scope.tagged(tag)?.header().name().to_owned()))
        .import();
    let import = import.map_err(|error| {
        messages::diagnostics(&source, [&*error]);
        Failure::Reported
    })?;

    match output {
        None => write_to_output(&import.text)?,
        Some(path) => {
            let name = format!("{}.dlx", import.name);
            let path = if destination::means_folder(path) { path.join(name) } else { path.into() };
            let sources = [others.read, vec![args.file]].concat();
            let existing = Existing::by_force(args.force, &sources);
            destination::write(vec![(path, import.text.into())], &existing)?;
        }
    }
    for of_one_file in import.warnings.chunk_by(|a, b| a.file == b.file) {
        let source =
            Source { name: of_one_file[0].file.clone(), text: of_one_file[0].source.to_string() };
        messages::diagnostics(&source, of_one_file.iter().map(|warning| &warning.diagnostic));
    }
    let is_denied = args.deny_warnings && !import.warnings.is_empty();
    Ok(if is_denied { Status::Findings } else { Status::Clean })
}

fn parse(source: &Source) -> Result<TextMateGrammar, Failure> {
    TextMateGrammar::parse(&source.name, &source.text).map_err(|error| {
        messages::diagnostics(source, [&*error]);
        Failure::Reported
    })
}

/// The grammars of `--with`. Those that were named must be sound. A folder may hold anything, so
/// its files are read only if a grammar is included, and parsed only if they may be that one.
struct Others {
    by_scope: HashMap<String, TextMateGrammar>,
    folders: Vec<PathBuf>,
    unparsed: Vec<(PathBuf, Source)>,
    options: Options,
    /// The files that have been parsed.
    read: Vec<PathBuf>,
}

impl Others {
    fn find(paths: &[PathBuf], options: Options) -> Result<Self, Failure> {
        let (folders, files): (Vec<_>, Vec<_>) =
            paths.iter().cloned().partition(|path| is_folder(path));
        let mut by_scope = HashMap::new();
        for file in &files {
            let grammar = parse(&Source::read(file, options)?)?;
            by_scope.entry(grammar.scope_name().to_owned()).or_insert(grammar);
        }
        Ok(Self { by_scope, folders, unparsed: vec![], options, read: files })
    }

    fn with_scope(&mut self, scope: &str) -> Option<TextMateGrammar> {
        let folders = self.folders.drain(..);
        self.unparsed.extend(folders.flat_map(|folder| grammar_files(&folder, self.options)));
        while !self.by_scope.contains_key(scope) {
            let at = self.unparsed.iter().position(|(_, it)| may_have_scope(&it.text, scope))?;
            let (path, source) = self.unparsed.remove(at);
            self.read.push(path);
            match TextMateGrammar::parse(&source.name, &source.text) {
                Ok(grammar) => {
                    _ = self.by_scope.entry(grammar.scope_name().to_owned()).or_insert(grammar)
                }
                Err(error) => messages::note(
                    "warning",
                    &format!("{} is passed over: {}", source.name, error.message),
                ),
            }
        }
        self.by_scope.get(scope).cloned()
    }
}

/// In the order of their names.
fn grammar_files(folder: &Path, options: Options) -> Vec<(PathBuf, Source)> {
    let walk = WalkBuilder::new(folder).standard_filters(false).sort_by_file_name(Ord::cmp).build();
    let files = walk.flatten().map(|entry| entry.into_path()).filter(|path| {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_grammar = extension.ends_with("tmlanguage")
            || ["json", "plist", "yaml", "yml"].contains(&&*extension);
        is_grammar && path.is_file()
    });
    let sources = files.filter_map(|path| {
        let (name, text) = (name_of(&path), input::read_file(&path, options).ok()?.text);
        Some((path, Source { name, text }))
    });
    sources.filter(|(_, source)| source.text.contains("scopeName")).collect()
}

fn may_have_scope(text: &str, scope: &str) -> bool {
    memchr::memmem::find_iter(text.as_bytes(), "scopeName").any(|at| {
        let near = &text[at..text.floor_char_boundary(at + scope.len() + 80)];
        near.match_indices(scope).any(|(at, _)| {
            !near[at + scope.len()..].starts_with(|c: char| c == '.' || c.is_alphanumeric())
        })
    })
}
