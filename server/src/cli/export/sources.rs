//! The grammars that go into an export: the one that was asked for, those that it names by `use`, and
//! bundled guests. The exporter's other grammars may be private, so none of them is looked at.

use std::path::{Path, PathBuf};

use derilex_engine::export::Exporter;
use derilex_engine::lookup::tagged;

use crate::cli::load::{Loader, source};
use crate::cli::messages;
use crate::cli::outcome::Failure;
use crate::cli::source::Source;
use crate::discovery::Claim;

pub struct Sources {
    pub exporter: Exporter,
    pub own: Source,
    /// The files of the grammar and of those that it uses.
    pub paths: Vec<PathBuf>,
}

impl Sources {
    /// If the grammar is broken, its errors are shown if `shows_errors`.
    pub fn load(grammar: &Path, shows_errors: bool) -> Result<Self, Failure> {
        let mut loader = Loader::for_export();
        let candidate = loader.find(grammar, Path::new("-"))?;
        let (build, catalog) = (loader.build(&candidate)?, loader.catalog());
        let Some(compiled) = build.grammar() else {
            let cause = catalog.cause_of_errors(&build);
            let mut broken = vec![&cause, &build];
            broken.dedup_by_key(|build| &build.text.home);
            for one in broken.iter().filter(|_| shows_errors) {
                messages::diagnostics(&source(&one.text), one.errors());
            }
            return Err(Failure::Reported);
        };
        let used = build.uses.iter().filter_map(|one| catalog.used(&one.name, &one.from.home));
        let named =
            std::iter::once(candidate).chain(used).filter(|it| it.text.home.path().is_some());
        let named = Vec::from_iter(named.map(Claim::from));
        let bundled = Vec::from_iter(catalog.candidates(&[]).into_iter().map(Claim::from));

        let find = |tag: &str| {
            let guest = tagged(&named, tag).or_else(|| tagged(&bundled, tag))?;
            catalog.build(&guest.candidate).grammar().cloned()
        };
        let names = named.iter().chain(&bundled).map(|claim| claim.header().name());
        Ok(Self {
            exporter: Exporter::new(compiled.clone()).with_guests(names, find),
            own: source(&build.text),
            paths: named.iter().filter_map(|claim| Some(claim.path()?.to_owned())).collect(),
        })
    }
}
