//! Where grammars are looked for and which one serves a file. The command line and the server share
//! these rules, and nothing here looks below a grammar folder.

mod header;

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, LazyLock};

use etcetera::BaseStrategy;
pub use header::Header;
use serde_json::{Value, json};

pub const PROJECT_FOLDER: &str = ".derilex";
/// The name of the bundled grammar for grammars.
const OWN_LANGUAGE: &str = "derilex";

/// In order of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Option,
    Project,
    User,
    Bundled,
}

impl Origin {
    pub fn name(self) -> &'static str {
        match self {
            Self::Option => "option",
            Self::Project => "project",
            Self::User => "user",
            Self::Bundled => "bundled",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Home {
    File(PathBuf),
    /// An index into [`derilex_grammars::BUNDLED`].
    Bundled(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    pub origin: Origin,
    pub home: Home,
    pub header: Arc<Header>,
}

impl Candidate {
    pub fn path(&self) -> Option<&Path> {
        match &self.home {
            Home::File(path) => Some(path),
            Home::Bundled(_) => None,
        }
    }

    pub fn to_json(&self) -> Value {
        json!({
            "name": self.header.name(),
            "source": self.origin.name(),
            "path": self.path().map(Path::to_string_lossy),
            "languages": self.header.languages,
            "files": self.header.files,
        })
    }

    fn serves_file(&self, path: &Path) -> bool {
        let in_project = self.path().filter(|_| self.origin == Origin::Project);
        self.header.serves_file(path, in_project.and_then(|grammar| grammar.ancestors().nth(2)))
    }
}

pub static BUNDLED: LazyLock<Vec<Candidate>> = LazyLock::new(|| {
    let candidate = |(index, (name, source)): (usize, &(&str, &str))| Candidate {
        origin: Origin::Bundled,
        home: Home::Bundled(index),
        header: Arc::new(Header::scan(source, name)),
    };
    derilex_grammars::BUNDLED.iter().enumerate().map(candidate).collect()
});

/// `$XDG_CONFIG_HOME` or `~/.config` everywhere but on Windows, which has `%APPDATA%`.
static USER_FOLDER: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    Some(etcetera::choose_base_strategy().ok()?.config_dir().join("derilex").join("grammars"))
});

/// The files and folders, existing or not, that can hold a grammar for documents in `folders`.
pub fn places(options: &[PathBuf], folders: &[PathBuf]) -> Vec<(Origin, PathBuf)> {
    let mut places: Vec<_> = options.iter().map(|path| (Origin::Option, path.clone())).collect();
    for folder in folders.iter().flat_map(|folder| folder.ancestors()) {
        let place = (Origin::Project, folder.join(PROJECT_FOLDER));
        if !places.contains(&place) {
            places.push(place);
        }
    }
    places.extend(USER_FOLDER.clone().map(|folder| (Origin::User, folder)));
    places
}

/// The names in a folder that could be grammars, sorted. Editors' hidden lock and backup files,
/// such as `.#toy.dlx`, are not.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> = paths.filter(|path| is_listed(path)).collect();
    paths.sort();
    paths
}

pub fn is_listed(path: &Path) -> bool {
    has_grammar_extension(path) && !stem(path).starts_with('.')
}

pub fn has_grammar_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dlx"))
}

pub fn is_grammar(path: Option<&Path>, language: &str) -> bool {
    path.is_some_and(has_grammar_extension) || matches!(language, OWN_LANGUAGE | "dlx")
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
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

/// Origin by origin, the first candidate whose globs match, or else the first with the language.
pub fn choose<'a>(
    candidates: &'a [Candidate],
    path: Option<&Path>,
    language: &str,
) -> Option<&'a Candidate> {
    if is_grammar(path, language) {
        // No `files "*"` may take the colours from the grammar in which it is written.
        return BUNDLED.iter().find(|candidate| candidate.header.name() == OWN_LANGUAGE);
    }
    candidates.chunk_by(|a, b| a.origin == b.origin).find_map(|group| {
        let by_glob = path.and_then(|path| group.iter().find(|one| one.serves_file(path)));
        by_glob.or_else(|| group.iter().find(|one| one.header.serves_language(language)))
    })
}

/// The first candidate with this name, or else the first that serves it as a language id.
pub fn named<'a>(candidates: &'a [Candidate], name: &str) -> Option<&'a Candidate> {
    let by_name = candidates.iter().find(|one| one.header.name() == name);
    by_name.or_else(|| candidates.iter().find(|one| one.header.serves_language(name)))
}
