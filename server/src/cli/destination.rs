//! Writes files so that nothing is lost: a file is whole or is as it was, none is replaced without
//! `--force`, and none that the command has read is replaced at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::NamedTempFile;

use super::outcome::Failure;
use super::source::is_stdin;

/// A path, and the bytes that it is to hold.
pub type NewFile = (PathBuf, Vec<u8>);

/// What may be done to a file that exists.
pub enum Existing<'a> {
    /// It stays. The text follows the refusal, and says how to replace it, if there is a way.
    Keep(&'static str),
    /// It is replaced, unless it is one of these sources of the command. `-` is standard input.
    ReplaceExcept(&'a [PathBuf]),
}

impl<'a> Existing<'a> {
    pub fn by_force(force: bool, sources: &'a [PathBuf]) -> Self {
        if force { Self::ReplaceExcept(sources) } else { Self::Keep("; --force replaces it") }
    }
}

/// Whether a path that was given for output means a folder, which need not exist.
pub fn means_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}

/// Whether `path` leads to one of `sources`, by whatever links.
pub fn is_source(path: &Path, sources: &[PathBuf]) -> bool {
    // Opening a FIFO would wait for its other end.
    let handle = |path: &Path| match is_stdin(path) {
        true => Handle::stdin().ok(),
        false => path.is_file().then(|| Handle::from_path(path).ok())?,
    };
    handle(path).is_some_and(|own| sources.iter().filter_map(|it| handle(it)).any(|it| it == own))
}

/// Every refusal comes, and every file is written beside its place, before the first is replaced.
pub fn write(mut files: Vec<NewFile>, existing: &Existing) -> Result<(), Failure> {
    if let Existing::ReplaceExcept(_) = existing {
        files
            .retain(|(path, new)| !(path.is_file() && fs::read(path).is_ok_and(|old| old == *new)));
    }
    for (path, _) in &files {
        let refusal = match existing {
            Existing::Keep(hint) if path.symlink_metadata().is_ok() => {
                format!("already exists and was left as it is{hint}")
            }
            Existing::ReplaceExcept(sources) if is_source(path, sources) => {
                "is read by this command and was left as it is; write to another path".into()
            }
            _ => continue,
        };
        return Err(Failure::Message(format!("{} {refusal}", path.display())));
    }
    // A write past `ulimit -f` then fails, and its temporary file is removed. By default it would
    // end the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());

    let cannot_write =
        |path: &Path, error| Failure::Message(format!("cannot write {}: {error}", path.display()));
    let mut staged = Vec::new();
    for (path, bytes) in &files {
        // The file at the end of a link is replaced, and the link stays.
        let real = dunce::canonicalize(path).unwrap_or_else(|_| path.clone());
        let written = stage(&real, bytes).map_err(|error| cannot_write(path, error))?;
        staged.extend(written.map(|temporary| (temporary, real)));
    }
    for (temporary, path) in staged {
        let moved = match existing {
            Existing::Keep(_) => temporary.persist_noclobber(&path),
            Existing::ReplaceExcept(_) => temporary.persist(&path),
        };
        moved.map_err(|failure| cannot_write(&path, failure.error))?;
    }
    Ok(())
}

/// A temporary file with `bytes`, ready to be moved to `path`. A device or a pipe cannot be replaced
/// in that way, so is written at once and gives `None`.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<Option<NamedTempFile>> {
    let old = path.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, bytes).map(|()| None);
    }
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    // `File::create_new` gives the permissions of any new file, where `tempfile` would give 0600.
    let mut temporary = tempfile::Builder::new().make_in(folder, |at| fs::File::create_new(at))?;
    temporary.as_file_mut().write_all(bytes)?;
    old.map_or(Ok(()), |old| temporary.as_file().set_permissions(old.permissions()))?;
    temporary.as_file().sync_all()?;
    Ok(Some(temporary))
}
