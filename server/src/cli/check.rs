//! `derilex check`: a grammar's errors, its warnings and its tests.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use derilex_engine::{Diagnostic, Lexer, Severity};
use serde::Serialize;

use super::load::{self, Loader};
use super::messages::{self, Locator};
use super::outcome::{Failure, Outcome, Status};
use super::source::Source;
use super::{Format, output};
use crate::discovery::Build;

#[derive(clap::Args)]
pub struct Args {
    /// Each a grammar's path or name, or - for standard input
    #[arg(required = true, value_name = "GRAMMAR")]
    grammars: Vec<PathBuf>,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Exit with 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,
}

pub(super) fn run(args: Args) -> Outcome {
    let (mut out, mut outcome) = (output(), Ok(Status::Clean));
    let mut loader = Loader::new();
    for path in &args.grammars {
        let build = match loader.find(path, "-".as_ref()).and_then(|found| loader.build(&found)) {
            Ok(build) => build,
            Err(failure) => {
                failure.report();
                outcome = Err(Failure::Reported);
                continue;
            }
        };
        // Its tests find their guests from its own folder.
        let scope = loader.scope_of(build.text.home.path().unwrap_or(Path::new("-")));
        let scoped = loader.lexer(&build, &scope);
        let found = diagnose(&build, scoped.as_ref().map(|scoped| &scoped.lexer));
        let source = load::source(&build.text);
        let errors = found.iter().filter(|one| one.severity == Severity::Error).count();
        match args.format {
            Format::Text => {
                messages::diagnostics(&source, &found);
                let summary = summary(errors, found.len() - errors);
                writeln!(out, "{}: {summary}", messages::visible(&source.name))?;
            }
            Format::Json => write_json(&mut out, &source, &found)?,
        }
        out.flush()?;
        if errors > 0 || args.deny_warnings && !found.is_empty() {
            outcome = outcome.map(|_| Status::Findings);
        }
    }
    outcome
}

/// In text order.
fn diagnose(build: &Build, lexer: Option<&Lexer>) -> Vec<Diagnostic> {
    let mut found = build.diagnostics().to_vec();
    if let Some((file, lexer)) = build.file().zip(lexer) {
        found.extend(derilex_engine::check(file, lexer, &AtomicBool::new(false)));
    }
    found.sort_by_key(|one| one.range.start);
    found
}

fn summary(errors: usize, warnings: usize) -> String {
    let count =
        |number: usize, noun| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
    match (errors, warnings) {
        (0, 0) => "ok".into(),
        (_, 0) => count(errors, "error"),
        (0, _) => count(warnings, "warning"),
        _ => format!("{}, {}", count(errors, "error"), count(warnings, "warning")),
    }
}

fn write_json(out: &mut impl Write, source: &Source, found: &[Diagnostic]) -> io::Result<()> {
    #[derive(Serialize)]
    struct Finding<'a> {
        file: &'a str,
        line: usize,
        column: usize,
        severity: &'a str,
        code: &'a str,
        message: &'a str,
        witness: Option<&'a str>,
    }
    let mut locator = Locator::new(&source.text);
    for Diagnostic { range, severity, code, message, witness, .. } in found {
        let (line, column) = locator.locate(range.start);
        let (severity, witness) = (messages::severity_name(*severity), witness.as_deref());
        let finding =
            Finding { file: &source.name, line, column, severity, code, message, witness };
        serde_json::to_writer(&mut *out, &finding)?;
        out.write_all(b"\n")?;
    }
    Ok(())
}
