//! What the names and spellings of files mean to discovery.

use std::fs::{self, Metadata};
use std::path::{Component, Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

/// Links followed in one path before it counts as a loop, as on Linux.
const LINKS: u32 = 40;

/// Whether a file in a grammar folder counts. Editors' hidden lock and backup files, such as
/// `.#toy.dlx`, do not.
pub fn is_listed(path: &Path) -> bool {
    has_grammar_extension(path) && !stem(path).starts_with('.')
}

pub fn has_grammar_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dlx"))
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// One spelling for all names that differ only in case or in how their accents are composed.
pub fn fold(name: &str) -> String {
    if name.is_ascii() { name.to_ascii_lowercase() } else { name.to_lowercase().nfc().collect() }
}

/// Resolves `..` by name, as editors do, so that a path's ancestors are the folders above it.
pub fn absolute(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
        match part {
            Component::ParentDir => drop(result.pop()),
            part => result.push(part),
        }
    }
    result
}

/// The canonical path. For a file that does not exist yet, the one that saving it would give it.
pub fn real(path: &Path) -> PathBuf {
    let (mut existing, mut missing, mut links) = (absolute(path), Vec::new(), 0);
    loop {
        if let Ok(real) = dunce::canonicalize(&existing) {
            return missing.iter().rev().fold(real, |path, name| path.join(name));
        }
        let (Some(folder), Some(name)) = (existing.parent(), existing.file_name()) else {
            return absolute(path);
        };
        existing = match fs::read_link(&existing) {
            Ok(target) if links < LINKS => {
                links += 1;
                folder.join(target)
            }
            _ => {
                missing.push(name.to_owned());
                folder.into()
            }
        };
    }
}

/// Tells files apart whatever they are called: on Unix, the device and the inode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

impl FileId {
    #[cfg(unix)]
    pub fn of(metadata: &Metadata) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        Some(Self(metadata.dev(), metadata.ino()))
    }

    /// Windows needs none, since its canonical paths have the case that is on the disk.
    #[cfg(not(unix))]
    pub fn of(_: &Metadata) -> Option<Self> {
        None
    }
}
