//! `derilex grep`: the lines in which an expression matches. Lines end at LF, CRLF or CR, and no
//! match holds a line break.

mod inside;
mod lines;
mod search;

use std::collections::BTreeSet;
use std::path::PathBuf;

use self::inside::{Inside, is_kind_of};
use self::lines::{OuterLines, inner_lines};
use self::search::{Search, SearchOptions};
use super::documents::{DocumentOptions, Input, are_several};
use super::outcome::{Failure, Outcome, Status};
use super::{lexing, matching, wildcards};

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
    args.documents.each_text(&args.files, |document| {
        search.begin(&document.name);
        let mut outer = OuterLines::default();
        document.read(|input| {
            if let Input::Text(text) = input {
                outer.push(text, |lines| search.block(lines))?;
                search.block(inner_lines(text))?;
                search.check_line_length(outer.rest().len())?;
            }
            search.flush()
        })?;
        search.block(outer.rest())?;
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
