//! `derilex export`: a grammar for other engines.

mod encode;
mod extension;
mod folder;
mod json_merge;
mod python_package;
mod sources;

use std::path::{Path, PathBuf};

use derilex_engine::export::{Export, Exporter, Package, TooLarge, Warning};
use serde_json::json;

use self::folder::Folder;
use self::sources::Sources;
use super::destination::{self, Existing};
use super::messages;
use super::outcome::{Failure, Outcome, Status};
use super::output::{Format, write_to_output};
use super::source::Source;
use crate::position::Locator;

const PUBLISHER: &str = "derilex-local";
const VERSION: &str = "0.1.0";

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
    /// Replace what an earlier export wrote; what its author has added stays
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    package: PackageOptions,
    /// Exit with 1 if there is a warning, as when the result can differ from the grammar
    #[arg(long)]
    deny_warnings: bool,
    /// With json, print what was written and the warnings as one object
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(clap::Args)]
struct PackageOptions {
    /// The extension's publisher [default: as in the folder's manifest, or derilex-local]
    #[arg(long, value_name = "NAME")]
    publisher: Option<String>,
    /// The version of the extension or Python package [default: as in the folder, or 0.1.0]
    #[arg(long, value_name = "X.Y.Z")]
    package_version: Option<String>,
}

/// Where an export goes. All but a folder and an archive take one that is a single file.
enum Destination<'a> {
    StandardOutput,
    File(&'a Path),
    Plist(&'a Path),
    /// A zip file.
    Archive(&'a Path),
    Folder(&'a Path),
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Target {
    /// A TextMate grammar, for Shiki, GitHub, JetBrains and others: JSON, or a plist as NAME.tmLanguage
    Textmate,
    /// A VS Code extension: NAME.vsix, or a folder
    Vscode,
    /// A Pygments lexer, for Sphinx and MkDocs: NAME.py, or a folder that pip installs
    Pygments,
}

pub(super) fn run(args: Args) -> Outcome {
    let publisher = args.package.publisher.as_deref().unwrap_or(PUBLISHER);
    let version = args.package.package_version.as_deref().unwrap_or(VERSION);
    let package = Package::new(publisher, version);
    let package = package.map_err(|error| Failure::Message(error.to_string()))?;
    let destination = destination(&args)?;
    let Sources { exporter, own, paths } = Sources::load(&args.grammar, true)?;
    let export = export(&exporter, args.to, &destination, &package)
        .map_err(|error| Failure::Message(error.to_string()))?;

    let mut summary = json!({
        "id": (args.to == Target::Vscode).then(|| exporter.vscode_id(&package)),
        "version": version,
        "language": exporter.grammar().name(),
    });
    let write_file = |path: &Path, bytes: std::io::Result<Vec<u8>>| {
        let bytes = bytes.map_err(|error| Failure::Message(format!("cannot export: {error}")))?;
        destination::write(vec![(path.into(), bytes)], &Existing::by_force(args.force, &paths))
    };
    let text = &export.files[0].text;
    match destination {
        Destination::StandardOutput => write_to_output(text)?,
        Destination::File(path) => write_file(path, Ok(text.clone().into()))?,
        Destination::Plist(path) => write_file(path, encode::plist(text))?,
        Destination::Archive(path) => write_file(path, encode::zip(&export.files))?,
        Destination::Folder(path) => {
            let mut folder = Folder::new(path, &export);
            if args.to == Target::Vscode {
                let manifest =
                    extension::keep_authored(&mut folder, &args.package, &package, &paths)?;
                let [publisher, name] = ["publisher", "name"].map(|it| manifest[it].as_str());
                summary["id"] = publisher.zip(name).map(|(it, name)| format!("{it}.{name}")).into();
                summary["version"] = manifest["version"].clone();
            } else if args.to == Target::Pygments {
                summary["version"] =
                    python_package::keep_authored(&mut folder, &args.package)?.into();
            }
            folder.write(args.force, &paths)?;
        }
    }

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
        summary["warnings"] = warnings.collect();
        write_to_output(&format!("{summary}\n"))?;
    } else {
        for warning in &export.warnings {
            messages::diagnostics(&source_of(warning), [&warning.diagnostic]);
        }
    }
    let is_denied = args.deny_warnings && !export.warnings.is_empty();
    Ok(if is_denied { Status::Findings } else { Status::Clean })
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
        _ if destination::means_folder(path) => Destination::Folder(path),
        Target::Textmate if ends_in("tmLanguage") || ends_in("plist") => Destination::Plist(path),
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
