//! `derilex check`: a grammar's errors, its warnings and its tests, and how it fares on real files.

mod against;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use derilex_engine::render::visible;
use derilex_engine::{Diagnostic, Severity};
use serde::Serialize;

use self::against::{Cause, Findings};
use super::load::{self, Loader};
use super::outcome::{Failure, Outcome, Status, worst_of};
use super::output::{Format, output};
use super::source::Source;
use super::{messages, wildcards};
use crate::position::Locator;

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
    #[command(flatten)]
    files: against::Options,
}

pub(super) fn run(mut args: Args) -> Outcome {
    wildcards::expand(&mut args.grammars)?;
    wildcards::expand(&mut args.files.against)?;
    let mut loader = Loader::new();
    worst_of(args.grammars.iter().map(|path| check(path, &args, &mut loader)))
}

fn check(path: &Path, args: &Args, loader: &mut Loader) -> Outcome {
    let grammar = loader.find(path, "-".as_ref())?;
    let build = loader.build(&grammar)?;
    let (source, mut found) = (load::source(&build.text), build.diagnostics().to_vec());
    // Its tests find their guests from its own folder.
    let scope = loader.scope_of(build.text.home.path().unwrap_or("-".as_ref()));
    if let Some((file, scoped)) = build.file().zip(loader.lexer(&build, &scope)) {
        found.extend(derilex_engine::check(file, &scoped.lexer, &AtomicBool::new(false)));
    }
    found.sort_by_key(|one| one.range.start);

    let (mut out, mut tally) = (output(), Tally::default());
    found.iter().for_each(|one| tally.add(one.severity, 1));
    show(&mut out, &source, &found, args.format)?;
    if args.format == Format::Text {
        writeln!(out, "{}: {tally}", visible(&source.name))?;
    }
    out.flush()?;
    if build.grammar().is_some() && !args.files.against.is_empty() {
        let findings = against::run(&grammar, &build, &args.files, loader)?;
        show_findings(&mut out, &source, &findings, args.format)?;
        out.flush()?;
        if findings.is_incomplete {
            return Err(Failure::Reported);
        }
        findings.causes.iter().for_each(|cause| tally.add(cause.first.severity, cause.count));
        tally.warnings += findings.idle_rules.len();
    }
    let has_findings = tally.errors > 0 || args.deny_warnings && tally.warnings > 0;
    Ok(if has_findings { Status::Findings } else { Status::Clean })
}

fn show(
    out: &mut impl Write,
    source: &Source,
    all: &[Diagnostic],
    format: Format,
) -> io::Result<()> {
    if format == Format::Text {
        messages::diagnostics(source, all);
        return Ok(());
    }
    let mut locator = Locator::new(&source.text);
    all.iter().try_for_each(|one| write_json(out, &source.name, &mut locator, one, None))
}

fn show_findings(
    out: &mut impl Write,
    grammar: &Source,
    findings: &Findings,
    format: Format,
) -> io::Result<()> {
    let mut tally = Tally::default();
    for cause @ Cause { first, source, .. } in &findings.causes {
        tally.add(first.severity, cause.count);
        if format == Format::Json {
            write_json(out, &source.name, &mut Locator::new(&source.text), first, Some(cause))?;
            continue;
        }
        let mut shown = first.clone();
        if cause.count > 1 {
            shown.message +=
                &format!("\n{} like this, in {}", cause.count, counted(cause.files, "file"));
        }
        shown.message.extend(cause.more_places.iter().map(|place| format!("\nalso at {place}")));
        messages::diagnostics(source, [&shown]);
    }
    show(out, grammar, &findings.idle_rules, format)?;
    if format == Format::Text {
        let (name, files) = (visible(&grammar.name), counted(findings.files, "file"));
        write!(out, "{name} against {files}: {tally}")?;
        if !findings.causes.is_empty() {
            write!(out, " of {}", counted(findings.causes.len(), "kind"))?;
        }
        match findings.idle_rules.len() {
            0 => writeln!(out)?,
            idle => writeln!(out, "; {} never won", counted(idle, "rule"))?,
        }
    }
    Ok(())
}

#[derive(Default)]
struct Tally {
    errors: usize,
    warnings: usize,
}

impl Tally {
    fn add(&mut self, severity: Severity, count: usize) {
        match severity {
            Severity::Error => self.errors += count,
            Severity::Warning => self.warnings += count,
        }
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (errors, warnings) = (counted(self.errors, "error"), counted(self.warnings, "warning"));
        match (self.errors, self.warnings) {
            (0, 0) => f.write_str("ok"),
            (_, 0) => f.write_str(&errors),
            (0, _) => f.write_str(&warnings),
            _ => write!(f, "{errors}, {warnings}"),
        }
    }
}

fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `cause` is what the diagnostic stands for, if it is in a document.
fn write_json(
    out: &mut impl Write,
    file: &str,
    locator: &mut Locator,
    Diagnostic { range, severity, code, message, witness, .. }: &Diagnostic,
    cause: Option<&Cause>,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Finding<'a> {
        file: &'a str,
        line: usize,
        column: usize,
        severity: &'a str,
        code: &'a str,
        message: &'a str,
        witness: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        count: Option<usize>,
        #[serde(skip_serializing_if = "Option::is_none")]
        files: Option<usize>,
    }
    let (line, column) = locator.locate(range.start);
    let (severity, witness) = (messages::severity_name(*severity), witness.as_deref());
    let (count, files) = cause.map(|cause| (cause.count, cause.files)).unzip();
    let finding = Finding { file, line, column, severity, code, message, witness, count, files };
    serde_json::to_writer(&mut *out, &finding)?;
    out.write_all(b"\n")
}
