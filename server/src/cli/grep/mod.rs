//! `derilex grep`: the lines in which an expression matches. Lines end at LF, CRLF or CR, and no
//! match holds a line break.

mod found;
mod inside;
mod lines;
mod search;
mod workers;

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Instant;

use self::inside::{Inside, is_kind_of};
use self::lines::{OuterLines, inner_lines};
use self::search::{Search, SearchOptions};
use self::workers::{Pace, Workers};
use super::documents::{DocumentOptions, Input, are_several};
use super::outcome::{Failure, Outcome, Status};
use super::{lexing, matching, wildcards};

/// How many pieces of a text are shared among threads at once. Fewer are searched on one.
const SHARED_PIECES: usize = 8;

#[derive(clap::Args)]
pub struct Args {
    /// An expression as in a rule, such as '/TODO|FIXME/' or '"main"'
    #[arg(value_name = "EXPR")]
    expression: String,
    /// Files and folders, or - for standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    options: SearchOptions,
    /// Search only inside tokens and groups with this label, or with LABEL.more
    #[arg(long = "in", value_name = "LABEL")]
    inside: Option<String>,
    #[command(flatten)]
    documents: DocumentOptions,
}

pub(super) fn run(mut args: Args) -> Outcome {
    wildcards::expand(&mut args.files)?;
    let pattern = matching::parse(args.expression.clone())?;
    let mut search = Search::new(&pattern, args.options, are_several(&args.files));
    match &args.inside {
        Some(label) => search_inside(&args, label, &mut search)?,
        None => search_all(&args, &mut search)?,
    };
    Ok(if search.has_found() { Status::Clean } else { Status::Findings })
}

fn search_all(args: &Args, search: &mut Search) -> Outcome {
    let workers = LazyCell::new(|| Workers::start(&args.expression, args.options.line_number));
    let search_pieces = |search: &mut Search, outer: &mut OuterLines, pieces: &mut Vec<String>| {
        let workers = (pieces.len() == SHARED_PIECES).then(|| workers.as_ref()).flatten();
        let mut found = workers.map_or(vec![], |workers| workers.search(pieces)).into_iter();
        for piece in pieces.drain(..) {
            outer.push(&piece, |lines| search.block(lines, None))?;
            search.block(inner_lines(&piece), found.next())?;
            search.check_line_length(outer.rest().len())?;
        }
        search.flush()
    };
    args.documents.each_text(&args.files, |document| {
        search.begin(&document.name);
        let (mut outer, mut pieces, mut pace) =
            (OuterLines::default(), Vec::new(), Pace::default());
        let read = document.read(|input| {
            let Input::Text(text) = input else {
                return search_pieces(search, &mut outer, &mut pieces);
            };
            let (bytes, started) = (text.len(), Instant::now());
            pieces.push(text);
            if !pace.needs_workers() {
                search_pieces(search, &mut outer, &mut pieces)?;
                pace.note(bytes, started.elapsed());
            } else if pieces.len() == SHARED_PIECES {
                search_pieces(search, &mut outer, &mut pieces)?;
            }
            Ok(())
        });
        // What was read before a failure is searched too.
        search_pieces(search, &mut outer, &mut pieces)?;
        read?;
        search.block(outer.rest(), None)?;
        search.end()?;
        Ok(Status::Clean)
    })
}

fn search_inside(args: &Args, wanted: &str, search: &mut Search) -> Outcome {
    // A grammar that is embedded by name has labels that its host does not list.
    let (mut labels, mut has_met_label) = (BTreeSet::new(), false);
    args.documents.each_with_grammar(&args.files, |document, lexer| {
        labels.extend(lexer.grammar().labels().map(str::to_owned));
        search.begin(&document.name);
        let mut inside = Inside::new(wanted, search);
        lexing::lex(document, lexer, &mut inside)?;
        has_met_label |= inside.has_met_label();
        search.end()?;
        Ok(Status::Clean)
    })?;
    if has_met_label || labels.iter().any(|label| is_kind_of(label, wanted)) {
        return Ok(Status::Clean);
    }
    let labels = Vec::from_iter(labels).join(", ");
    Err(Failure::Message(format!("no label is named `{wanted}`; there are: {labels}")))
}
