//! Where grammars are looked for. Nothing here looks below a grammar folder.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use etcetera::BaseStrategy;

use super::paths;

pub const PROJECT_FOLDER: &str = ".derilex";

/// `$XDG_CONFIG_HOME` or `~/.config` everywhere but on Windows, which has `%APPDATA%`.
static USER_FOLDER: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    Some(etcetera::choose_base_strategy().ok()?.config_dir().join("derilex").join("grammars"))
});

/// In order of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// The folder of a grammar, as its `use` lines see it. It serves no document.
    Beside,
    Option,
    Project,
    User,
    Plugin,
    Bundled,
}

impl Origin {
    pub fn name(self) -> &'static str {
        match self {
            Self::Beside => "beside",
            Self::Option => "option",
            Self::Project => "project",
            Self::User => "user",
            Self::Plugin => "plugin",
            Self::Bundled => "bundled",
        }
    }
}

/// A folder of grammars or a single one, which need not exist.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub origin: Origin,
    pub path: PathBuf,
}

impl Place {
    /// Whether its path may name a grammar file, and not only a folder.
    pub fn may_be_file(&self) -> bool {
        matches!(self.origin, Origin::Option | Origin::Plugin)
    }

    /// The grammar files that are here now, sorted, or a warning that says why they are not used.
    pub fn files(&self) -> Result<Vec<PathBuf>, String> {
        if self.origin == Origin::Project && is_planted(&self.path) {
            return Err(format!(
                "{} is passed over: it belongs to another user, in a folder that everyone can \
                 write",
                self.path.display()
            ));
        }
        let mut files: Vec<_> = match fs::read_dir(&self.path) {
            Ok(entries) => {
                let all = entries.flatten().map(|entry| entry.path());
                all.filter(|path| paths::is_listed(path)).collect()
            }
            Err(_) if self.may_be_file() => vec![self.path.clone()],
            Err(_) => Vec::new(),
        };
        // Only regular files: opening a FIFO would wait for ever.
        files.retain(|path| path.is_file() && !(self.origin == Origin::Beside && is_planted(path)));
        files.sort();
        Ok(files)
    }
}

/// Whether anyone could have put this here, and someone else did.
#[cfg(unix)]
fn is_planted(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    const WRITABLE_BY_ALL: u32 = 0o002;
    // A link counts as its own owner's, who chose where it points.
    fs::symlink_metadata(path).is_ok_and(|entry| entry.uid() != rustix::process::geteuid().as_raw())
        && path.parent().is_some_and(|folder| {
            fs::metadata(folder).is_ok_and(|folder| folder.mode() & WRITABLE_BY_ALL != 0)
        })
}

#[cfg(not(unix))]
fn is_planted(_: &Path) -> bool {
    false
}

/// Where grammars are looked for, as far as that differs from the usual places.
#[derive(Clone, Default, PartialEq)]
pub struct ExtraPlaces {
    /// Only the server is told of these two. Their paths are absolute.
    pub options: Vec<PathBuf>,
    pub plugins: Vec<PathBuf>,
    /// Whether a `use` line prefers a bundled grammar to one in the user's folder.
    pub uses_user_folder_last: bool,
}

impl ExtraPlaces {
    /// All places that can hold a grammar for documents in `folders`, first to last.
    pub fn for_documents<'a>(&self, folders: impl IntoIterator<Item = &'a Path>) -> Vec<Place> {
        let mut seen = HashSet::new();
        let above = folders.into_iter().flat_map(Path::ancestors).filter(|one| seen.insert(*one));
        let options = self.options.iter().map(|path| (Origin::Option, path.clone()));
        options
            .chain(above.map(|folder| (Origin::Project, folder.join(PROJECT_FOLDER))))
            .chain(USER_FOLDER.clone().map(|folder| (Origin::User, folder)))
            .chain(self.plugins.iter().map(|path| (Origin::Plugin, path.clone())))
            .map(|(origin, path)| Place { origin, path })
            .collect()
    }
}
