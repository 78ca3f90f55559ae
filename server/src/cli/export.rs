//! `derilex export`: a grammar for other engines.

pub(super) mod destination;

use std::io::Write;
use std::path::{Path, PathBuf};

use derilex_engine::export::{Export, Exporter, Package, TooLarge, Warning};
use serde_json::json;

use self::destination::Destination;
use super::load::{Loader, source};
use super::messages::{self, Locator};
use super::outcome::{Failure, Outcome, Status};
use super::output::{Format, output};
use super::source::Source;

#[derive(clap::Args)]
pub struct Args {
    /// A grammar's path or name, or - for standard input
    grammar: PathBuf,
    /// What to write
    #[arg(long, value_enum)]
    to: Target,
    /// The file or folder to write [default: standard output]
    #[arg(short, long, value_name = "PATH", required_if_eq_any = [("to", "vscode"), ("format", "json")])]
    output: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// The extension's publisher
    #[arg(long, value_name = "NAME", default_value = "derilex-local")]
    publisher: String,
    /// The version of the extension or Python package
    #[arg(long, value_name = "X.Y.Z", default_value = "0.1.0")]
    package_version: String,
    /// Exit with 1 if there is a warning, as when the result can differ from the grammar
    #[arg(long)]
    deny_warnings: bool,
    /// With json, print what was written and the warnings as one object
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Target {
    /// A TextMate grammar in JSON, for Shiki, GitHub, JetBrains and others
    Textmate,
    /// A VS Code extension: NAME.vsix, or a folder
    Vscode,
    /// A Pygments lexer, for Sphinx and MkDocs: NAME.py, or a folder that pip installs
    Pygments,
}

pub(super) fn run(args: Args) -> Outcome {
    let package = Package::new(&args.publisher, &args.package_version);
    let package = package.map_err(|error| Failure::Message(error.to_string()))?;
    let destination = destination(&args)?;
    let (exporter, own) = load(&args.grammar)?;
    let export = export(&exporter, args.to, &destination, &package)
        .map_err(|error| Failure::Message(error.to_string()))?;
    destination.write(&export.files, args.force)?;

    let source_of = |warning: &Warning| {
        let name = if *warning.source == own.text { &own.name } else { &warning.grammar };
        Source { name: name.clone(), text: warning.source.to_string() }
    };
    if args.format == Format::Json {
        let warnings = export.warnings.iter().map(|warning| {
            let (Source { name, text }, found) = (source_of(warning), &warning.diagnostic);
            let (line, column) = Locator::new(&text).locate(found.range.start);
            json!({
                "file": name, "line": line, "column": column, "severity": "warning",
                "code": found.code, "message": found.message, "witness": found.witness,
            })
        });
        let summary = json!({
            "id": (args.to == Target::Vscode).then(|| exporter.vscode_id(&package)),
            "version": args.package_version,
            "language": exporter.grammar().name(),
            "warnings": Vec::from_iter(warnings),
        });
        let mut out = output();
        writeln!(out, "{summary}")?;
        out.flush()?;
    } else {
        for warning in &export.warnings {
            messages::diagnostics(&source_of(warning), [&warning.diagnostic]);
        }
    }
    let is_denied = args.deny_warnings && !export.warnings.is_empty();
    Ok(if is_denied { Status::Findings } else { Status::Clean })
}

/// The guests that it can name are those of a document beside the grammar.
fn load(path: &Path) -> Result<(Exporter, Source), Failure> {
    let mut loader = Loader::new();
    let candidate = loader.find(path, Path::new("-"))?;
    let scope = loader.scope_of(candidate.text.home.path().unwrap_or(Path::new("-")));
    let build = loader.build(&candidate)?;
    let Some(grammar) = build.grammar() else {
        let cause = scope.catalog.cause_of_errors(&build);
        let mut broken = vec![&cause, &build];
        broken.dedup_by_key(|build| &build.text.home);
        broken.iter().for_each(|it| messages::diagnostics(&source(&it.text), it.errors()));
        return Err(Failure::Reported);
    };
    let claims = scope.claims();
    let find = |tag: &str| {
        let guest = scope.catalog.working_build(&scope.tagged(tag)?.candidate)?;
        guest.grammar().cloned()
    };
    let names = claims.iter().map(|claim| claim.header().name());
    Ok((Exporter::new(grammar.clone()).with_guests(names, find), source(&build.text)))
}

fn destination(args: &Args) -> Result<Destination<'_>, Failure> {
    let Some(path) = args.output.as_deref().filter(|&path| path != "-") else {
        let refusal = match (args.to, args.format) {
            (Target::Vscode, _) => "an extension has several files",
            (_, Format::Json) => "`--format json` prints its summary there",
            _ => return Ok(Destination::StandardOutput),
        };
        let message = format!("--output cannot be standard output, since {refusal}");
        return Err(Failure::Message(message));
    };
    let ends_in = |wanted| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(wanted));
    Ok(match args.to {
        _ if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) => {
            Destination::Folder(path)
        }
        Target::Textmate => Destination::File(path),
        Target::Pygments if ends_in("py") => Destination::File(path),
        Target::Vscode if ends_in("vsix") => Destination::Archive(path),
        Target::Pygments | Target::Vscode => Destination::Folder(path),
    })
}

fn export(
    exporter: &Exporter,
    target: Target,
    destination: &Destination,
    package: &Package,
) -> Result<Export, TooLarge> {
    match (target, destination) {
        (Target::Textmate, _) => exporter.textmate(),
        (Target::Vscode, Destination::Archive(_)) => exporter.vscode_archive(package),
        (Target::Vscode, _) => exporter.vscode_folder(package),
        (Target::Pygments, Destination::Folder(_)) => Ok(exporter.pygments_package(package)),
        (Target::Pygments, _) => Ok(exporter.pygments_module()),
    }
}
