//! A grammar's `files`, sorted into what other tools can say.

use crate::lookup::relative;
use crate::{Grammar, braces};

#[derive(Default)]
pub struct Files {
    /// Each without its dot, from `*.EXT`.
    pub extensions: Vec<String>,
    pub names: Vec<String>,
    /// The other globs. They have no braces, unless those stand for too many.
    pub patterns: Vec<String>,
}

impl Files {
    pub fn of(grammar: &Grammar) -> Self {
        let (mut files, is_plain) = (Self::default(), |text: &str| {
            !text.is_empty() && !text.contains(['*', '?', '[', '{', '/', '\\'])
        });
        let expanded = |glob: &String| braces::expand(glob).unwrap_or_else(|| vec![glob.clone()]);
        for glob in grammar.files().iter().take(crate::limits::GLOBS).flat_map(expanded) {
            let (list, item) = match glob.strip_prefix("*.") {
                Some(extension) if is_plain(extension) => (&mut files.extensions, extension),
                _ if is_plain(&glob) => (&mut files.names, &*glob),
                _ => (&mut files.patterns, relative(&glob)),
            };
            if !list.iter().any(|known| known == item) {
                list.push(item.into());
            }
        }
        files
    }

    /// For TextMate, where an entry is an extension or a whole name.
    pub fn file_types(&self) -> Vec<String> {
        [&self.extensions[..], &self.names].concat()
    }
}
