//! The texts passed to a mode. One can be as long as a token, so they are shared and hashed once.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::{CharSet, mix};

/// One for each parameter of a mode.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Params(Arc<(u64, Box<[Param]>)>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Param {
    Text(Text),
    /// From `indent`. Written out, the indents of one huge line would take quadratic room.
    Spaces(u32),
}

/// A parameter's text, and how it is to be matched.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Text(Arc<TextData>);

#[derive(Debug, PartialEq, Eq)]
struct TextData {
    fingerprint: u64,
    ignore_case: bool,
    text: Arc<str>,
}

impl Params {
    /// `None` if there are none.
    pub fn new(params: Vec<Param>) -> Option<Self> {
        let fingerprint = params.iter().fold(0, |hash, param| match param {
            Param::Text(text) => mix(hash, text.fingerprint()),
            Param::Spaces(count) => mix(hash, u64::from(*count)),
        });
        (!params.is_empty()).then(|| Self(Arc::new((fingerprint, params.into()))))
    }

    pub fn list(&self) -> &[Param] {
        &self.0.1
    }

    pub fn fingerprint(&self) -> u64 {
        self.0.0
    }

    /// An estimate of the memory held.
    pub fn bytes(&self) -> usize {
        let bytes = |param: &Param| match param {
            Param::Text(text) => text.as_str().len(),
            Param::Spaces(_) => 0,
        };
        self.list().iter().map(bytes).sum()
    }
}

impl Param {
    pub fn new(text: &str) -> Self {
        Self::Text(Text::new(text.into()))
    }

    pub fn chars(&self) -> impl Iterator<Item = char> {
        let (text, spaces) = match self {
            Self::Text(text) => (text.as_str(), 0),
            Self::Spaces(count) => ("", *count as usize),
        };
        text.chars().chain(std::iter::repeat_n(' ', spaces))
    }
}

impl Text {
    fn new(text: Arc<str>) -> Self {
        let fingerprint = BuildHasherDefault::<DefaultHasher>::default().hash_one(&text);
        Self(Arc::new(TextData { fingerprint, ignore_case: false, text }))
    }

    pub(super) fn as_str(&self) -> &str {
        &self.0.text
    }

    pub(super) fn fingerprint(&self) -> u64 {
        self.0.fingerprint
    }

    pub(super) fn reversed(&self) -> Self {
        Self::new(String::from_iter(self.as_str().chars().rev()).into())
    }

    pub(super) fn ignoring_case(&self) -> Self {
        let (fingerprint, text) = (mix(self.fingerprint(), 1), self.0.text.clone());
        Self(Arc::new(TextData { fingerprint, ignore_case: true, text }))
    }

    /// `offset` is not the end.
    pub(super) fn char_at(&self, offset: u32) -> char {
        self.as_str()[offset as usize..].chars().next().expect("a suffix is not empty")
    }

    /// The characters that match the one at `offset`.
    pub(super) fn set_at(&self, offset: u32) -> CharSet {
        let c = self.char_at(offset);
        if self.0.ignore_case { CharSet::ignoring_case(c) } else { CharSet::single(c) }
    }
}

impl Hash for Params {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint());
    }
}

impl Hash for Text {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint());
    }
}
