//! A folder that an export goes into. It may hold an earlier export, and its author's own work.

use std::fs;
use std::path::{Path, PathBuf};

use derilex_engine::export::{Export, NOTICE};

use crate::cli::destination::{self, Existing};
use crate::cli::outcome::Failure;
use crate::cli::source::{Source, name_of};
use crate::input::{self, Decoded, Kind};

/// The changes to make in a folder. Paths are relative to it.
pub struct Folder<'a> {
    pub path: &'a Path,
    /// The files to write, each with its text.
    files: Vec<(String, String)>,
    /// Files of an earlier export that this one does not have.
    stale: Vec<String>,
}

impl<'a> Folder<'a> {
    /// With all files of `export` to be written.
    pub fn new(path: &'a Path, export: &Export) -> Self {
        let files = export.files.iter().map(|file| (file.path.clone(), file.text.clone()));
        Self { path, files: files.collect(), stale: Vec::new() }
    }

    /// A file as it is now, or `None` if there is none. One that is not valid text is refused, since
    /// writing it back would lose its bad bytes.
    pub fn read(&self, name: &str) -> Result<Option<Source>, Failure> {
        let path = self.path.join(name);
        if !path.is_file() {
            return Ok(None);
        }
        let name = name_of(&path);
        match input::read_file(&path, Kind::Document) {
            Ok(Decoded { text, warning: None }) => Ok(Some(Source { name, text })),
            Ok(_) => Err(Failure::Message(format!("{name} was left as it is: save it as UTF-8"))),
            Err(error) => Err(Failure::Message(format!("{name} {error}"))),
        }
    }

    /// The text that is to be written to a file, or nothing if the export does not have it.
    pub fn generated(&self, name: &str) -> &str {
        self.files.iter().find(|(path, _)| path == name).map_or("", |(_, text)| text)
    }

    /// Has `text` written in place of what was generated; with `None`, the file is left as it is.
    pub fn set(&mut self, name: &str, text: Option<String>) {
        self.files.retain(|(path, _)| path != name);
        self.files.extend(text.map(|text| (name.to_owned(), text)));
    }

    /// Whether a file in the folder has the notice that exported code carries.
    pub fn was_generated(&self, name: &str) -> bool {
        fs::read_to_string(self.path.join(name)).is_ok_and(|text| text.contains(NOTICE))
    }

    /// Has a file of the last export removed, if this one lacks it. It stays unless it has the notice,
    /// or the text that was `generated` for it.
    pub fn remove_if_stale(&mut self, name: &str, generated: Option<&str>) {
        let is_unchanged =
            |generated| fs::read(self.path.join(name)).is_ok_and(|it| it == generated);
        if self.generated(name).is_empty()
            && (self.was_generated(name) || generated.map(str::as_bytes).is_some_and(is_unchanged))
        {
            self.stale.push(name.to_owned());
        }
    }

    pub fn write(self, force: bool, sources: &[PathBuf]) -> Result<(), Failure> {
        let files = self.files.into_iter().map(|(name, text)| (self.path.join(name), text.into()));
        let files = Vec::from_iter(files);
        // On a disk that ignores case, a stale name can be that of a new file.
        let kept = Vec::from_iter(files.iter().map(|(path, _)| path).chain(sources).cloned());
        destination::write(files, &Existing::by_force(force, sources))?;
        for path in self.stale.iter().map(|name| self.path.join(name)) {
            if !destination::is_source(&path, &kept) {
                let failure = |error| format!("cannot remove {}: {error}", path.display());
                fs::remove_file(&path).map_err(|error| Failure::Message(failure(error)))?;
            }
        }
        Ok(())
    }
}
