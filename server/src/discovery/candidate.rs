//! A grammar that was found in a place.

use std::path::Path;
use std::sync::{Arc, Mutex};

use derilex_engine::lookup::Names;
use serde_json::{Value, json};

use super::build::Build;
use super::header::Header;
use super::paths;
use super::place::Origin;
use super::text::Text;

#[derive(Clone)]
pub struct Candidate {
    pub origin: Origin,
    /// The editor's text if the grammar is open, and else the file's.
    pub text: Arc<Text>,
    /// The file's text. `None` if the grammar was never saved.
    pub saved: Option<Arc<Text>>,
    pub builds: Arc<Builds>,
}

/// What was compiled from one file. Its successive candidates share it, and only the catalog
/// reads and fills it.
#[derive(Default)]
pub struct Builds {
    /// Locked while it is compiled, so that threads which need the same build wait for one.
    pub(super) latest: Mutex<Option<Arc<Build>>>,
    /// From saved texts alone, for a grammar that has been broken ever since it was opened.
    pub(super) saved: Mutex<Option<Arc<Build>>>,
    pub(super) working: Mutex<LastWorking>,
}

/// The last build without errors.
#[derive(Default)]
pub(super) struct LastWorking {
    pub build: Option<Arc<Build>>,
    /// The newest catalog that has made it or fallen back on it. A slow thread with an older one
    /// must not replace it, or two documents would have different versions of a broken grammar.
    pub serial: u64,
}

impl Candidate {
    /// For a grammar that will not change.
    pub fn new(origin: Origin, text: Arc<Text>) -> Self {
        Self { origin, saved: Some(text.clone()), text, builds: Arc::default() }
    }
}

/// What a grammar offers to serve. A broken one may have two claims: that of its last working
/// version, and its own.
#[derive(Clone)]
pub struct Claim {
    pub candidate: Candidate,
    /// The version whose header counts.
    pub text: Arc<Text>,
}

/// The claim of its latest text.
impl From<Candidate> for Claim {
    fn from(candidate: Candidate) -> Self {
        Self { text: candidate.text.clone(), candidate }
    }
}

impl Claim {
    pub fn header(&self) -> &Header {
        self.text.header()
    }

    pub fn path(&self) -> Option<&Path> {
        self.text.home.path()
    }

    pub fn serves_file(&self, path: &Path) -> bool {
        let in_project = self.path().filter(|_| self.candidate.origin == Origin::Project);
        self.header().serves_file(path, in_project.and_then(|grammar| grammar.ancestors().nth(2)))
    }

    pub fn to_json(&self) -> Value {
        json!({
            "name": self.header().name(),
            "source": self.candidate.origin.name(),
            "path": self.path().map(Path::to_string_lossy),
            "languages": self.header().languages,
            "files": self.header().files,
        })
    }
}

impl Names for Claim {
    fn fold(name: &str) -> String {
        paths::fold(name)
    }

    fn languages(&self) -> &[String] {
        &self.header().languages
    }

    fn has_stem(&self, stem: &str) -> bool {
        self.text.home.stem() == stem
    }

    fn has_extension(&self, extension: &str) -> bool {
        self.header().serves_extension(extension)
    }
}
