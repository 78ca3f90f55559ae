//! Where the files of an export or an import go. Nothing is replaced without `--force`.

use std::fs::{self, OpenOptions};
use std::io::{self, Cursor, Write};
use std::path::Path;

use derilex_engine::export::File;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

use crate::cli::outcome::Failure;
use crate::cli::output::output;

pub enum Destination<'a> {
    /// This and `File` take an export that is one file.
    StandardOutput,
    File(&'a Path),
    /// A zip file.
    Archive(&'a Path),
    Folder(&'a Path),
}

impl Destination<'_> {
    pub fn write(&self, files: &[File], replace: bool) -> Result<(), Failure> {
        self.write_texts(&Vec::from_iter(files.iter().map(|it| (&*it.path, &*it.text))), replace)
    }

    /// Each of `files` is a relative path and a text.
    pub fn write_texts(&self, files: &[(&str, &str)], replace: bool) -> Result<(), Failure> {
        let archive;
        let contents = match *self {
            Self::StandardOutput => {
                let mut out = output();
                out.write_all(files[0].1.as_bytes())?;
                return Ok(out.flush()?);
            }
            Self::File(path) => vec![(path.to_owned(), files[0].1.as_bytes())],
            Self::Archive(path) => {
                archive = zipped(files).map_err(|error| cannot_write(path, &error))?;
                vec![(path.to_owned(), &archive[..])]
            }
            Self::Folder(folder) => {
                files.iter().map(|(path, text)| (folder.join(path), text.as_bytes())).collect()
            }
        };
        // All are looked for first, so that a refusal leaves a folder as it was.
        if let Some((path, _)) =
            contents.iter().find(|(path, _)| !replace && path.symlink_metadata().is_ok())
        {
            return Err(Failure::Message(format!(
                "{} already exists and was left as it is; --force replaces it",
                path.display()
            )));
        }
        for (path, bytes) in contents {
            write_file(&path, bytes, replace).map_err(|error| cannot_write(&path, &error))?;
        }
        Ok(())
    }
}

fn write_file(path: &Path, bytes: &[u8], replace: bool) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut options = OpenOptions::new();
    options.write(true).create(true).truncate(true).create_new(!replace);
    options.open(path)?.write_all(bytes)
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::Message(format!("cannot write {}: {error}", path.display()))
}

/// The same files give the same bytes, at any time and on any system.
fn zipped(files: &[(&str, &str)]) -> io::Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(vec![]));
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .last_modified_time(DateTime::DEFAULT)
        .system(System::Unix)
        .unix_permissions(0o644);
    for (path, text) in files {
        zip.start_file(path, options)?;
        zip.write_all(text.as_bytes())?;
    }
    Ok(zip.finish()?.into_inner())
}
