//! The text passed to a mode. It can be as long as a token, so it is shared and hashed once.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Param(Arc<(u64, Box<str>)>);

impl Param {
    pub fn new(text: &str) -> Self {
        let fingerprint = BuildHasherDefault::<DefaultHasher>::default().hash_one(text);
        Self(Arc::new((fingerprint, text.into())))
    }

    pub fn text(&self) -> &str {
        &self.0.1
    }

    pub fn fingerprint(&self) -> u64 {
        self.0.0
    }
}

impl Hash for Param {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint());
    }
}
