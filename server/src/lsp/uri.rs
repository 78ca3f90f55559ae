//! A document's URI. Two spellings of one URI are equal, and the editor gets its own back.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::lsp_types::Url;

#[derive(Clone, Debug)]
pub struct Uri {
    spelling: String,
    url: Url,
    normal: Vec<u8>,
}

impl Uri {
    pub fn parse(spelling: &str) -> Option<Self> {
        Some(Self { spelling: spelling.into(), ..Url::parse(spelling).ok()?.into() })
    }

    pub fn of_file(path: &Path) -> Option<Self> {
        Url::from_file_path(path).ok().map(Self::from)
    }

    pub fn as_str(&self) -> &str {
        &self.spelling
    }

    pub fn url(&self) -> &Url {
        &self.url
    }

    /// Where it is on this machine's disk.
    pub fn file(&self) -> Option<PathBuf> {
        self.url.to_file_path().ok().filter(|_| self.url.scheme() == "file")
    }

    /// What globs are matched against: also `git:` and `untitled:` URIs can end in a file's name.
    pub fn path(&self) -> PathBuf {
        let decoded =
            || percent_decode_str(self.url.path()).decode_utf8_lossy().into_owned().into();
        self.file().unwrap_or_else(decoded)
    }
}

impl From<Url> for Uri {
    fn from(url: Url) -> Self {
        let mut normal: Vec<u8> = percent_decode_str(url.as_str()).collect();
        if let [b'f', b'i', b'l', b'e', b':', b'/', b'/', b'/', drive, b':', ..] = &mut normal[..] {
            drive.make_ascii_lowercase();
        }
        Self { spelling: url.to_string(), url, normal }
    }
}

impl PartialEq for Uri {
    fn eq(&self, other: &Self) -> bool {
        self.normal == other.normal
    }
}

impl Eq for Uri {}

impl Hash for Uri {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.normal.hash(state);
    }
}
