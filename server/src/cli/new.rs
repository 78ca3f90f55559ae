//! `derilex new`: writes a starter grammar, and never replaces a file.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use super::outcome::{Failure, Outcome, Status};
use crate::discovery::PROJECT_FOLDER;

const STARTER: &str = include_str!("starter.dlx");

#[derive(clap::Args)]
pub struct Args {
    /// The language's name; the grammar serves *.NAME files
    #[arg(value_parser = language_name)]
    name: String,
}

fn language_name(name: &str) -> Result<String, &'static str> {
    let name = name.strip_suffix(".dlx").unwrap_or(name);
    let is_valid = name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-');
    is_valid.then(|| name.to_owned()).ok_or("use a letter, then letters, digits, `_` or `-`")
}

pub(super) fn run(Args { name }: Args) -> Outcome {
    let path = Path::new(PROJECT_FOLDER).join(format!("{name}.dlx"));
    let shown = path.display();
    fs::create_dir_all(PROJECT_FOLDER).map_err(|error| {
        Failure::Message(format!("cannot make the folder {PROJECT_FOLDER}: {error}"))
    })?;
    let text = STARTER.replace("NAME", &name);
    let written = File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes()));
    written.map_err(|error| {
        Failure::Message(match error.kind() {
            ErrorKind::AlreadyExists => format!("{shown} already exists and was left as it is"),
            _ => format!("cannot write {shown}: {error}"),
        })
    })?;
    writeln!(io::stdout(), "{shown}")?;
    Ok(Status::Clean)
}
