//! `derilex grep`: the lines in which an expression matches. Lines end at LF, CRLF or CR, and no
//! match holds a line break.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, IsTerminal, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use derilex_engine::{Lexer, Pattern};

use super::load::GrammarOption;
use super::source::Source;
use super::walk::WalkOptions;
use super::{Failure, Outcome, Status, matching, messages, output};
use crate::input::Kind;

#[derive(clap::Args)]
pub struct Args {
    /// An expression as in a rule, such as '/TODO|FIXME/' or '"main"'
    #[arg(value_name = "EXPR")]
    expression: String,
    /// The files, or - for standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
    /// Print each match that is not empty on a line of its own
    #[arg(short, long)]
    only_matching: bool,
    /// Print only the number of lines with a match
    #[arg(short, long)]
    count: bool,
    /// Put the line's number before it
    #[arg(short = 'n', long)]
    line_number: bool,
    /// Match only whole lines; with --in, a line's whole stretch of that label
    #[arg(short = 'x', long)]
    line_regexp: bool,
    /// Search only inside tokens and groups with this label, or with LABEL.more
    #[arg(long = "in", value_name = "LABEL")]
    inside: Option<String>,
    #[command(flatten)]
    grammar: GrammarOption,
    #[command(flatten)]
    walk: WalkOptions,
}

struct Search<'a> {
    args: &'a Args,
    pattern: Pattern,
    matches_empty: bool,
    to_terminal: bool,
    /// Of all the grammars used so far.
    labels: BTreeSet<String>,
}

pub(super) fn run(args: Args) -> Outcome {
    let pattern = matching::parse(args.expression.clone())?;
    let mut search = Search {
        args: &args,
        matches_empty: pattern.matches_empty(),
        pattern,
        to_terminal: io::stdout().is_terminal(),
        labels: BTreeSet::new(),
    };
    let (mut out, mut found, mut failed) = (output(), false, false);
    for entry in args.walk.files(&args.files) {
        let outcome = entry.and_then(|entry| search.file(&mut out, &entry.path, entry.is_named));
        out.flush()?;
        match outcome {
            Ok(lines) => found |= lines > 0,
            Err(failure @ Failure::Output(_)) => return Err(failure),
            Err(failure) => {
                failure.report();
                failed = true;
            }
        }
    }
    match &args.inside {
        _ if failed => Err(Failure::Reported),
        Some(wanted) if !search.labels.iter().any(|label| is_kind_of(label, wanted)) => {
            let labels = Vec::from_iter(search.labels).join(", ");
            Err(Failure::Message(format!("no label is named `{wanted}`; there are: {labels}")))
        }
        _ => Ok(if found { Status::Clean } else { Status::Findings }),
    }
}

impl Search<'_> {
    /// Returns the number of lines with a match.
    fn file(&mut self, out: &mut impl Write, file: &Path, is_named: bool) -> Result<u64, Failure> {
        let args = self.args;
        let (source, regions) = match &args.inside {
            Some(label) => {
                let (source, grammar) = args.grammar.open(file)?;
                self.labels.extend(grammar.lexer.grammar().labels().map(str::to_owned));
                let regions = labelled(&grammar.lexer, &source, label)?;
                (source, regions)
            }
            None => {
                let source = Source::read(file, Kind::Document)?;
                let whole = 0..source.text.len();
                (source, vec![whole])
            }
        };
        let text = &source.text;
        let name = if args.files.len() > 1 || !is_named {
            format!("{}:", source.name)
        } else {
            String::new()
        };
        let (mut regions, mut count, mut matches) = (&regions[..], 0, vec![]);
        for (number, line) in (1u64..).zip(lines(text)) {
            while regions.first().is_some_and(|region| region.end <= line.start) {
                regions = &regions[1..];
            }
            // An empty line is inside the region that holds its line break.
            let end = line.end.max(line.start + 1);
            matches.clear();
            for region in regions.iter().take_while(|region| region.start < end) {
                let stretch = &text[region.start.max(line.start)..region.end.min(line.end)];
                self.find(stretch, &mut matches).map_err(|refusal| {
                    Failure::Message(format!("{}:{number}: {refusal}", source.name))
                })?;
            }
            count += u64::from(!matches.is_empty());
            if matches.is_empty() || args.count {
                continue;
            }
            let mut print = |text: &str, line_break: &str| {
                out.write_all(self.shown(&name).as_bytes())?;
                if args.line_number {
                    write!(out, "{number}:")?;
                }
                write!(out, "{}{line_break}", self.shown(text))
            };
            if args.only_matching {
                matches.iter().filter(|m| !m.is_empty()).try_for_each(|m| print(m, "\n"))?;
            } else {
                let is_crlf = text[line.end..].starts_with("\r\n");
                print(&text[line], if is_crlf { "\r\n" } else { "\n" })?;
            }
        }
        if args.count {
            writeln!(out, "{}{count}", self.shown(&name))?;
        }
        Ok(count)
    }

    /// Adds the matches in `stretch`, or only one if they are not going to be printed.
    fn find<'t>(
        &self,
        stretch: &'t str,
        matches: &mut Vec<&'t str>,
    ) -> Result<(), derilex_engine::Refusal> {
        let Args { only_matching, count, line_regexp, .. } = *self.args;
        let wants_all = only_matching && !count;
        if self.matches_empty && (!line_regexp || stretch.is_empty()) {
            matches.push("");
        }
        if !wants_all && !matches.is_empty() {
            return Ok(());
        }
        // A match of the whole stretch is the leftmost and longest, so it would be the first.
        let wanted = if wants_all && !line_regexp { usize::MAX } else { 1 };
        for found in self.pattern.find(stretch).take(wanted) {
            let found = &stretch[found?];
            if !line_regexp || found.len() == stretch.len() {
                matches.push(found);
            }
        }
        Ok(())
    }

    fn shown<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if self.to_terminal { messages::visible(text) } else { text.into() }
    }
}

/// Each line without its break.
fn lines(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = text.as_bytes().get(start..).filter(|rest| !rest.is_empty())?;
        let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let line = start..start + length;
        start = line.end + if rest[length..].starts_with(b"\r\n") { 2 } else { 1 };
        Some(line)
    })
}

fn is_kind_of(label: &str, wanted: &str) -> bool {
    label.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// The stretches of text under a label, in order. Neighbours are joined, since a comment or a
/// string that is lexed in a mode is many tokens.
fn labelled(lexer: &Lexer, source: &Source, wanted: &str) -> Result<Vec<Range<usize>>, Failure> {
    let mut regions: Vec<Range<usize>> = vec![];
    let (mut tokens, mut read) = (lexer.tokens(&source.text), 0);
    for token in &mut tokens {
        read = token.range.end;
        let outer = token.label.map(|label| (label, token.range));
        let inner = token.captures.into_iter().map(|capture| (capture.label, capture.range));
        for (label, range) in outer.into_iter().chain(inner) {
            match regions.last_mut() {
                _ if range.is_empty() || !is_kind_of(label, wanted) => {}
                Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
                _ => regions.push(range),
            }
        }
    }
    if read < source.text.len() {
        source.conclude(&tokens.finish())?;
    }
    Ok(regions)
}
