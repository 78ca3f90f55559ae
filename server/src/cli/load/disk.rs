//! The command line's view of the grammars on disk. Each place is read once, when first needed.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::cli::messages;
use crate::discovery::{Build, Candidate, Content, Home, Listings, Origin, Place, Text, lock};
use crate::input::{self, Kind};

#[derive(Clone, Default)]
pub struct Disk(Arc<Mutex<Known>>);

#[derive(Default)]
struct Known {
    places: HashMap<Place, Vec<Candidate>>,
    files: HashMap<PathBuf, Candidate>,
    /// For files with bytes that are not UTF-8. Each is only given if that grammar is used.
    encoding_warnings: HashMap<PathBuf, String>,
    broken_guests: HashSet<Home>,
}

impl Disk {
    pub fn warn_of_encoding(&self, path: &Path) {
        if let Some(warning) = lock(&self.0).encoding_warnings.remove(path) {
            messages::note("warning", &format!("{} {warning}", path.display()));
        }
    }
}

impl Known {
    fn read(&mut self, path: PathBuf, origin: Origin) -> Candidate {
        let known = self.files.entry(path).or_insert_with_key(|path| {
            let content = match input::read_file(path, Kind::Grammar) {
                Ok(decoded) => {
                    self.encoding_warnings.extend(decoded.warning.map(|text| (path.clone(), text)));
                    Content::Read(decoded.text.into())
                }
                Err(error) => {
                    messages::note("warning", &format!("{} {error}", path.display()));
                    Content::unreadable(path, &error)
                }
            };
            Candidate::new(origin, Text::new(Home::of_file(path.clone()), content))
        });
        Candidate { origin, ..known.clone() }
    }
}

impl Listings for Disk {
    fn list(&self, place: &Place) -> Vec<Candidate> {
        let mut known = lock(&self.0);
        if !known.places.contains_key(place) {
            let files = place.files().inspect_err(|warning| messages::note("warning", warning));
            let listed = files.into_iter().flatten().map(|path| known.read(path, place.origin));
            let listed = listed.collect();
            known.places.insert(place.clone(), listed);
        }
        known.places[place].clone()
    }

    fn guest_is_broken(&self, guest: &Build) {
        let home = &guest.text.home;
        if lock(&self.0).broken_guests.insert(home.clone()) {
            let message = format!("{} has errors, so its regions have no colours", home.id());
            messages::note("warning", &message);
        }
    }
}
