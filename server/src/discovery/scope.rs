//! Which grammar serves a document, among those that its folder can see.

use std::cell::LazyCell;
use std::path::Path;
use std::sync::Arc;

use derilex_engine::lookup::{named, tagged};

use super::build::Build;
use super::bundled::{OWN_LANGUAGE, bundled, may_be_grammar};
use super::candidate::Claim;
use super::catalog::Catalog;
use super::paths::{fold, has_grammar_extension};
use super::place::{Origin, Place};

/// Enough of a first line for `firstline`, which sees 4 KiB of it.
pub const FIRST_LINE_CHARS: usize = 4096;

#[derive(Clone)]
pub struct Scope {
    pub catalog: Arc<Catalog>,
    /// First to last. Callers leave out those with no grammar, so that folders which see the same
    /// grammars have equal places, and share their lexers.
    pub places: Vec<Place>,
}

/// What is known of a document without reading it.
pub struct Subject<'a> {
    pub path: Option<&'a Path>,
    /// The editor's language id, or empty.
    pub language: &'a str,
    /// The names of grammars that are to serve nothing.
    pub excluded: &'a [String],
}

impl Subject<'_> {
    fn excludes(&self, claim: &Claim) -> bool {
        self.excluded.iter().any(|name| fold(name) == fold(claim.header().name()))
    }
}

impl Scope {
    /// Whether a document is itself a grammar. A `.dlx` file always is, so that no `files "*"` takes
    /// the colours from the grammar in which it is written. A language id counts only where no glob
    /// does: an editor may send the name of the one mode in which it has all of derilex's files.
    pub fn is_grammar(&self, subject: &Subject) -> bool {
        let is_claimed = |path: &Path| {
            let serves = |claim: &Claim| claim.serves_file(path) && !subject.excludes(claim);
            !has_grammar_extension(path) && self.claims().iter().any(serves)
        };
        may_be_grammar(subject.path, subject.language) && !subject.path.is_some_and(is_claimed)
    }

    /// First to last.
    pub fn claims(&self) -> Vec<Claim> {
        let candidates = self.catalog.candidates(&self.places).into_iter();
        candidates.flat_map(|candidate| self.catalog.claims(candidate)).collect()
    }

    /// Origin by origin, the first grammar whose globs match, or else the first with the language.
    /// Only then, or between several whose globs match, does `firstline` decide: so `first_line`
    /// is seldom called.
    pub fn choose(&self, subject: &Subject, first_line: impl FnOnce() -> String) -> Option<Claim> {
        self.choose_among(self.claims(), subject, first_line)
    }

    /// Like [`Scope::choose`], with other claims than its own.
    pub fn choose_among(
        &self,
        mut claims: Vec<Claim>,
        subject: &Subject,
        first_line: impl FnOnce() -> String,
    ) -> Option<Claim> {
        if self.is_grammar(subject) {
            return self.catalog.claims(bundled(OWN_LANGUAGE)?.clone()).next();
        }
        claims.retain(|claim| !subject.excludes(claim));
        let line = LazyCell::new(|| {
            let whole = first_line();
            let chars = whole.trim_start_matches('\u{feff}').chars().take(FIRST_LINE_CHARS);
            chars.take_while(|c| !matches!(c, '\n' | '\r')).collect::<String>()
        });
        let serves_line = |claim: &&Claim| {
            !claim.header().firstline.is_empty() && self.serves_first_line(claim, &line)
        };
        let by_name = by_origin(&claims).find_map(|group| {
            let serves_file = |claim: &&Claim| subject.path.is_some_and(|at| claim.serves_file(at));
            match Vec::from_iter(group.iter().filter(serves_file))[..] {
                [] => group.iter().find(|one| one.header().serves_language(subject.language)),
                [only] => Some(only),
                ref several => {
                    Some(several.iter().copied().find(serves_line).unwrap_or(several[0]))
                }
            }
        });
        by_name.or_else(|| claims.iter().find(serves_line)).cloned()
    }

    fn serves_first_line(&self, claim: &Claim, line: &str) -> bool {
        // A bundled grammar's statement is known to stand alone, so it need not be compiled.
        let is_bundled = claim.candidate.origin == Origin::Bundled;
        let build = (!is_bundled).then(|| self.catalog.working_build(&claim.candidate)).flatten();
        match build.filter(|build| build.text.header() == claim.header()) {
            Some(build) => build.grammar().is_some_and(|grammar| grammar.serves_first_line(line)),
            None => claim.header().serves_first_line_alone(line),
        }
    }

    /// The grammar that a user means by `name`.
    pub fn named(&self, name: &str) -> Option<Claim> {
        named(self.claims().iter(), name).cloned()
    }

    /// The grammar that `language(…)` or a fence means by `tag`, from the first origin that has one.
    pub fn tagged(&self, tag: &str) -> Option<Claim> {
        by_origin(&self.claims()).find_map(|group| tagged(group, tag)).cloned()
    }

    pub(super) fn guest(&self, tag: &str) -> Option<Arc<Build>> {
        let candidate = self.tagged(tag)?.candidate;
        let working = self.catalog.working_build(&candidate);
        if working.is_none() {
            self.catalog.listings.guest_is_broken(&self.catalog.build(&candidate));
        }
        working
    }
}

fn by_origin(claims: &[Claim]) -> impl Iterator<Item = &[Claim]> {
    claims.chunk_by(|a, b| a.candidate.origin == b.candidate.origin)
}
