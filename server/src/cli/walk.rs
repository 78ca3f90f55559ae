//! From the files and folders on a command line to files.

use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use super::outcome::Failure;
use super::source::is_stdin;

#[derive(clap::Args)]
pub struct WalkOptions {
    /// In folders, take hidden files too
    #[arg(long)]
    hidden: bool,
    /// In folders, take files that .gitignore or .ignore leaves out too
    #[arg(long)]
    no_ignore: bool,
}

pub struct Entry {
    pub path: PathBuf,
    /// Named on the command line, not found in a folder. Only such a file must be usable.
    pub is_named: bool,
}

impl WalkOptions {
    /// Each path that is not a folder, and each folder's regular files by name. Links inside a
    /// folder are not followed.
    pub fn files(&self, paths: &[PathBuf]) -> impl Iterator<Item = Result<Entry, Failure>> {
        paths.iter().flat_map(|path| {
            let walked = is_folder(path).then(|| self.walk(path));
            let named = walked.is_none().then(|| Ok(Entry { path: path.clone(), is_named: true }));
            named.into_iter().chain(walked.into_iter().flatten())
        })
    }

    fn walk(&self, folder: &Path) -> impl Iterator<Item = Result<Entry, Failure>> {
        let walk = WalkBuilder::new(folder)
            .standard_filters(!self.no_ignore)
            .hidden(!self.hidden)
            .filter_entry(|entry| entry.file_name() != ".git")
            .sort_by_file_name(Ord::cmp)
            .build();
        walk.filter_map(|entry| match entry {
            Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                Some(Ok(Entry { path: entry.into_path(), is_named: false }))
            }
            Ok(_) => None,
            // A bad line in an ignore file; its other lines count.
            Err(error) if !error.is_io() => None,
            Err(error) => Some(Err(Failure::Message(format!("cannot read {error}")))),
        })
    }
}

pub fn is_folder(path: &Path) -> bool {
    !is_stdin(path) && path.is_dir()
}
