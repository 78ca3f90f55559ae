//! A document's URI. Two spellings of one URI are equal, and the editor gets its own back.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Deserializer, de};
use serde_json::Value;

use super::lsp_types::Url;

const BUNDLED: &str = "derilex://bundled/";

#[derive(Clone, Debug)]
pub struct Uri {
    spelling: String,
    url: Url,
    normal: Vec<u8>,
}

impl Uri {
    pub fn parse(spelling: &str) -> Option<Self> {
        let url = Url::parse(spelling).ok().or_else(|| parse_share(spelling))?;
        Some(Self { spelling: spelling.into(), ..url.into() })
    }

    pub fn of_file(path: &Path) -> Option<Self> {
        Url::from_file_path(path).ok().map(Self::from)
    }

    pub fn of_bundled(name: &str) -> Option<Self> {
        Self::parse(&format!("{BUNDLED}{name}.dlx"))
    }

    pub fn bundled_name(&self) -> Option<&str> {
        self.url.as_str().strip_prefix(BUNDLED)?.strip_suffix(".dlx")
    }

    /// Whether the protocol's types would refuse its spelling, and must be given [`Uri::url`].
    pub fn is_irregular(&self) -> bool {
        self.spelling != self.url.as_str() && Url::parse(&self.spelling).is_err()
    }

    /// Puts an irregular spelling back wherever `json` has its [`Uri::url`], as a key too.
    pub fn restore_spelling(&self, json: &mut Value) {
        if self.is_irregular() {
            let [url, own] =
                [self.url.as_str(), &self.spelling].map(|it| Value::from(it).to_string());
            *json = serde_json::from_str(&json.to_string().replace(&url, &own)).unwrap_or_default();
        }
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
        let path = self.url.path();
        let as_file = || Url::parse(&format!("file://{path}")).ok()?.to_file_path().ok();
        let decoded = || percent_decode_str(path).decode_utf8_lossy().into_owned().into();
        self.file().or_else(|| path.starts_with('/').then(as_file)?).unwrap_or_else(decoded)
    }
}

/// Neovim writes the Windows path `\\host\share\file` with all of it, escaped, as the URI's host.
fn parse_share(spelling: &str) -> Option<Url> {
    let path = spelling.strip_prefix("file://")?.replace("%5c", "/").replace("%5C", "/");
    Url::parse(&format!("file://{}", path.strip_prefix("//")?)).ok()
}

impl<'de> Deserialize<'de> for Uri {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let spelling = String::deserialize(deserializer)?;
        Self::parse(&spelling).ok_or_else(|| de::Error::custom(format!("{spelling:?} is no URI")))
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
