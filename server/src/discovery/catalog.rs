//! The grammars of all places, as of one moment. A catalog resolves `use` and compiles on demand.
//!
//! A build is reused for as long as its own text and the answer to each of its `use` lines stay
//! the same. That one test is all there is to dependencies: nobody keeps a list of users.

use std::sync::{Arc, Mutex};

use derilex_engine::lookup::named;

use super::build::{Build, Resolve};
use super::bundled::BUNDLED;
use super::candidate::{Candidate, Claim, LastWorking};
use super::place::{ExtraPlaces, Origin, Place};
use super::text::{Home, Text};
use super::{lock, paths};

/// Where a catalog gets its grammars: the disk on the command line, a snapshot in the server.
pub trait Listings: Send + Sync {
    /// Sorted by file name, and the same each time.
    fn list(&self, place: &Place) -> Vec<Candidate>;

    /// Hears that a region goes without colours because its guest has errors.
    fn guest_is_broken(&self, _guest: &Build) {}
}

pub struct Catalog {
    pub(super) listings: Box<dyn Listings>,
    pub extra: ExtraPlaces,
    /// Higher in each later catalog.
    pub(super) serial: u64,
}

impl ExtraPlaces {
    /// Where the `use` lines of a grammar look, first to last, before the bundled grammars.
    pub fn for_uses(&self, grammar: &Home) -> Vec<Place> {
        let Home::File { path, real } = grammar else { return Vec::new() };
        let path = paths::absolute(path);
        let mut beside = Vec::from_iter(path.parent().into_iter().chain(real.parent()));
        beside.dedup();
        let beside = beside.into_iter().map(|at| Place { origin: Origin::Beside, path: at.into() });
        beside.chain(self.for_documents(path.parent())).collect()
    }
}

impl Catalog {
    pub fn new(listings: impl Listings + 'static, extra: ExtraPlaces, serial: u64) -> Arc<Self> {
        Arc::new(Self { listings: Box::new(listings), extra, serial })
    }

    /// Those in `places`, then the bundled ones.
    pub fn candidates(&self, places: &[Place]) -> Vec<Candidate> {
        let listed = places.iter().flat_map(|place| self.listings.list(place));
        listed.chain(BUNDLED.iter().cloned()).collect()
    }

    /// The grammars that `from` can use, first to last.
    pub fn usable(&self, from: &Home) -> impl Iterator<Item = Claim> + use<> {
        let mut others = self.candidates(&self.extra.for_uses(from));
        others.retain(|other| !other.text.home.is_same_file(from));
        // Only the latest texts count: asking which version works could compile, and so recurse.
        others.into_iter().map(Claim::from)
    }

    /// The grammar that `use NAME` means in `from`.
    pub fn used(&self, name: &str, from: &Home) -> Option<Candidate> {
        let round_of = |claim: &Claim| match claim.candidate.origin {
            Origin::Beside => 0,
            Origin::User if self.extra.uses_user_folder_last => 2,
            _ => 1,
        };
        let usable = Vec::from_iter(self.usable(from));
        let in_round = |round| named(usable.iter().filter(move |it| round_of(it) == round), name);
        Some((0..3).find_map(in_round)?.candidate.clone())
    }

    fn latest_used(&self) -> impl Fn(&str, &Text) -> Option<Arc<Text>> + Sync {
        |name, from| Some(self.used(name, &from.home)?.text)
    }

    /// Compiles a text that is in no place, and keeps nothing.
    pub fn compile(&self, text: &Arc<Text>) -> Arc<Build> {
        Build::compile(text, &self.latest_used())
    }

    /// Whether each `use` line that a build followed still means the same text.
    pub fn is_current(&self, build: &Build) -> bool {
        build.is_current(&build.text, &self.latest_used())
    }

    /// The build of the latest texts, working or not.
    pub fn build(&self, candidate: &Candidate) -> Arc<Build> {
        self.build_in(&candidate.builds.latest, candidate, &candidate.text, &self.latest_used())
    }

    /// The build that documents use: the latest, else the last that worked, else the saved files'.
    pub fn working_build(&self, candidate: &Candidate) -> Option<Arc<Build>> {
        let works = |build: &Arc<Build>| build.grammar().is_some();
        let saved = || {
            let resolve = |name: &str, from: &Text| self.used(name, &from.home)?.saved;
            let text = candidate.saved.as_ref()?;
            Some(self.build_in(&candidate.builds.saved, candidate, text, &resolve)).filter(works)
        };
        let earlier = || {
            let mut working = lock(&candidate.builds.working);
            working.serial = working.serial.max(self.serial);
            working.build.clone()
        };
        Some(self.build(candidate)).filter(works).or_else(earlier).or_else(saved)
    }

    fn build_in(
        &self,
        cache: &Mutex<Option<Arc<Build>>>,
        candidate: &Candidate,
        text: &Arc<Text>,
        resolve: Resolve,
    ) -> Arc<Build> {
        let mut cache = lock(cache);
        // Undoing a mistake finds the working build again, so documents keep their tokens.
        let mut known = cache.iter().cloned().chain(last_working(candidate));
        let current = known.find(|build| build.is_current(text, resolve));
        let build = current.unwrap_or_else(|| Build::compile(text, resolve));
        let mut working = lock(&candidate.builds.working);
        if build.grammar().is_some() && working.serial <= self.serial {
            *working = LastWorking { build: Some(build.clone()), serial: self.serial };
        }
        cache.insert(build).clone()
    }

    /// The broken grammar at the root of this build's errors: one that it uses, or else itself.
    pub fn cause_of_errors(&self, build: &Arc<Build>) -> Arc<Build> {
        // A grammar is asked for before those that it uses, so the last broken one is the deepest.
        let used = build.uses.iter().rev().filter_map(|one| self.used(&one.name, &one.from.home));
        let mut builds = used.map(|candidate| self.build(&candidate));
        builds.find(|used| used.grammar().is_none()).unwrap_or_else(|| build.clone())
    }

    /// A broken grammar claims what its working version did, and then what it says itself.
    pub fn claims(&self, candidate: Candidate) -> impl Iterator<Item = Claim> + use<> {
        let latest = &candidate.text;
        let differs =
            |text: &Arc<Text>| !Arc::ptr_eq(text, latest) && text.header() != latest.header();
        // Whether it is broken takes a compilation to find out, and seldom matters.
        let earlier = last_working(&candidate).map(|build| build.text.clone());
        let may_differ =
            earlier.or_else(|| candidate.saved.clone()).is_some_and(|one| differs(&one));
        let working = may_differ.then(|| self.working_build(&candidate)).flatten();
        let texts = working.map(|build| build.text.clone()).filter(differs).into_iter();
        texts.chain([latest.clone()]).map(move |text| Claim { candidate: candidate.clone(), text })
    }
}

fn last_working(candidate: &Candidate) -> Option<Arc<Build>> {
    lock(&candidate.builds.working).build.clone()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::discovery::Content;
    use crate::discovery::header::Header;

    impl Listings for () {
        fn list(&self, _: &Place) -> Vec<Candidate> {
            Vec::new()
        }
    }

    #[test]
    fn a_slow_thread_does_not_change_what_a_broken_grammar_has_fallen_back_on() {
        let builds = Arc::default();
        let label_at = |serial: u64, source: &str| {
            let text = Text::new(Home::Bundled("toy"), Content::Read(source.into()));
            let candidate =
                Candidate { builds: Arc::clone(&builds), ..Candidate::new(Origin::Project, text) };
            let build = Catalog::new((), ExtraPlaces::default(), serial).working_build(&candidate);
            build.unwrap().text.content.as_str().split(' ').next().unwrap().to_owned()
        };
        assert_eq!(label_at(1, "class = 'x'"), "class");
        assert_eq!(label_at(3, "type = ("), "class");
        assert_eq!(label_at(2, "type = 'x'"), "type");
        assert_eq!(label_at(3, "type = ("), "class");
        assert_eq!(label_at(4, "enum = 'x'"), "enum");
        assert_eq!(label_at(5, "enum = ("), "enum");
    }

    #[test]
    fn the_first_lines_of_a_bundled_grammar_hold_its_whole_header() {
        let catalog = Catalog::new((), ExtraPlaces::default(), 0);
        let lines = ["#!/bin/sh", "#!/usr/bin/env python3", "<?xml", "-- MySQL dump 10.13", "x"];
        for candidate in BUNDLED.iter() {
            let (text, build) = (&candidate.text, catalog.build(candidate));
            let (header, name) = (text.header(), text.home.stem());
            let grammar = build.grammar().unwrap_or_else(|| panic!("{:?}", build.diagnostics()));
            assert_eq!(
                (&*header.languages, &*header.files),
                (grammar.languages(), grammar.files())
            );
            assert_eq!(*header, Header::scan(text.content.as_str(), &name));
            assert_eq!(header.name(), name);
            for line in lines {
                let expected = grammar.serves_first_line(line);
                assert_eq!(header.serves_first_line_alone(line), expected, "{name} on {line}");
            }
        }
    }
}
