//! Finds the grammars anywhere in the workspace, so that a rename reaches every one that it affects.

use std::collections::BTreeSet;
use std::path::PathBuf;

use ignore::WalkBuilder;

use crate::discovery::{Origin, PROJECT_FOLDER, Place, paths};

/// The search ends after this many files, since requests wait for it and a workspace can be a whole disk.
const MOST_FILES: usize = 200_000;

/// The folders under `roots` that hold a `.dlx` file. What is ignored or hidden is passed over, apart
/// from `.derilex`.
pub fn places_with_grammars(roots: &[PathBuf]) -> Vec<Place> {
    let walks = roots.iter().flat_map(|root| {
        let mut walk = WalkBuilder::new(root);
        walk.hidden(false).filter_entry(|entry| {
            let name = entry.file_name();
            name == PROJECT_FOLDER || !name.as_encoded_bytes().starts_with(b".")
        });
        walk.build().flatten()
    });
    let grammars = walks.take(MOST_FILES).filter(|entry| paths::is_listed(entry.path()));
    let folders =
        BTreeSet::from_iter(grammars.filter_map(|it| Some(it.path().parent()?.to_owned())));
    folders.into_iter().map(|path| Place { origin: Origin::Beside, path }).collect()
}
