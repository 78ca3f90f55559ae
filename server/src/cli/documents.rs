//! The files of a command that streams them: opening each, finding its grammar, and adding up how
//! they went.

use std::io;
use std::path::{Path, PathBuf};

use derilex_engine::Lexer;

use super::load::{self, GrammarOption};
use super::messages;
use super::outcome::{Failure, Outcome, Status, worst_of};
use super::read::EncodingOption;
use super::source::{is_stdin, name_of};
use super::walk::{Entry, WalkOptions, is_folder};
use crate::input::{Decoded, Event, ReadError, Reader};

#[derive(clap::Args)]
pub struct DocumentOptions {
    #[command(flatten)]
    grammar: GrammarOption,
    #[command(flatten)]
    encoding: EncodingOption,
    #[command(flatten)]
    walk: WalkOptions,
}

/// An open file.
pub struct Document {
    /// What messages call it.
    pub name: String,
    reader: Reader,
}

pub enum Input {
    Text(String),
    /// A pipe has no more for now, so whatever can be shown should be.
    Pause,
}

/// Whether output must say which file each part of it is from.
pub fn are_several(paths: &[PathBuf]) -> bool {
    paths.len() > 1 || paths.iter().any(|path| is_folder(path))
}

impl DocumentOptions {
    /// Visits each text file. The result is the [worst](worst_of) of theirs.
    pub fn each_text(
        &self,
        paths: &[PathBuf],
        mut visit: impl FnMut(Document) -> Outcome,
    ) -> Outcome {
        self.each_entry(paths, |entry| self.open(entry)?.map_or(Ok(Status::Clean), &mut visit))
    }

    /// Like [`Self::each_text`], with each file's grammar. In a folder, a file without one is passed
    /// over.
    pub fn each_with_grammar(
        &self,
        paths: &[PathBuf],
        mut visit: impl FnMut(Document, &Lexer) -> Outcome,
    ) -> Outcome {
        let (mut loader, mut has_visited) = (self.grammar.loader(), false);
        let status = self.each_entry(paths, |entry| {
            let path = &entry.path;
            // Standard input may never come, so a wrong grammar is reported before waiting for it.
            if is_stdin(path) && self.grammar.is_given() {
                loader.for_file(path, || Ok(String::new()))?;
            }
            let Some(mut document) = self.open(entry)? else { return Ok(Status::Clean) };
            let first_line = || match document.reader.first_line() {
                Ok(line) => Ok(line.to_owned()),
                Err(error) => Err(unreadable(&document.name, error)),
            };
            match loader.for_file(path, first_line)? {
                Some(grammar) => {
                    has_visited = true;
                    visit(document, &grammar.lexer)
                }
                None if entry.is_named => Err(load::unserved(path)),
                None => Ok(Status::Clean),
            }
        })?;
        if has_visited {
            return Ok(status);
        }
        let folders: Vec<_> = paths.iter().map(|path| name_of(path)).collect();
        Err(Failure::Message(format!(
            "found no text file that a grammar serves in {}; see -g, --hidden and --no-ignore",
            folders.join(", ")
        )))
    }

    fn each_entry(&self, paths: &[PathBuf], mut visit: impl FnMut(&Entry) -> Outcome) -> Outcome {
        worst_of(self.walk.files(paths).map(|entry| visit(&entry?)))
    }

    /// `None` for a binary file in a folder.
    fn open(&self, Entry { path, is_named }: &Entry) -> Result<Option<Document>, Failure> {
        let name = name_of(path);
        let path = Some(Path::new(path)).filter(|path| !is_stdin(path));
        let reader = Reader::open(path, self.encoding.options());
        let reader = reader.map_err(|error| unreadable(&name, error))?;
        Ok((*is_named || !reader.is_binary()).then_some(Document { name, reader }))
    }
}

impl Document {
    /// Gives `visit` all of the text. Warns of bytes that are not in its encoding.
    pub fn read(self, mut visit: impl FnMut(Input) -> Result<(), Failure>) -> Result<(), Failure> {
        for event in self.reader {
            match event.map_err(|error| unreadable(&self.name, error))? {
                Event::Pause => visit(Input::Pause)?,
                Event::Text(Decoded { text, warning }) => {
                    if let Some(warning) = warning {
                        messages::note("warning", &format!("{} {warning}", self.name));
                    }
                    if !text.is_empty() {
                        visit(Input::Text(text))?;
                    }
                }
            }
        }
        Ok(())
    }
}

fn unreadable(name: &str, error: io::Error) -> Failure {
    Failure::Message(format!("{name} {}", ReadError::from(error)))
}
