//! The saved grammars, as they were when the disk was last read.

use std::collections::{HashMap, HashSet};
use std::fs::{File, Metadata};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use crate::discovery::paths::FileId;
use crate::discovery::{Content, Home, Place, Text};
use crate::input::{self, Decoded, Kind};

/// A file that was written this lately could be written again with no change in its time: FAT
/// counts in steps of two seconds.
const CLOCK_STEP: Duration = Duration::from_secs(3);

#[derive(Default)]
pub struct Disk {
    pub listings: HashMap<Place, Listing>,
    /// By the path under which each was found.
    pub files: HashMap<PathBuf, SavedFile>,
    /// Each is given once.
    warned: HashSet<String>,
    pub new_warnings: Vec<String>,
}

pub struct Listing {
    /// The place's canonical path, if it exists.
    pub real: Option<PathBuf>,
    pub files: Vec<PathBuf>,
}

pub struct SavedFile {
    pub text: Arc<Text>,
    pub id: Option<FileId>,
    /// While the file has this stamp, it need not be read again.
    stamp: Option<Stamp>,
}

#[derive(PartialEq)]
struct Stamp {
    id: Option<FileId>,
    bytes: u64,
    changed: SystemTime,
}

impl Stamp {
    /// `None` if a further change might not show in it.
    fn of(metadata: &Metadata) -> Option<Self> {
        let changed = changed(metadata)?;
        let is_settled = changed.elapsed().is_ok_and(|age| age > CLOCK_STEP);
        is_settled.then(|| Self { id: FileId::of(metadata), bytes: metadata.len(), changed })
    }
}

/// The time of the inode's last change, which `cp -p` and `rsync` cannot set back.
#[cfg(unix)]
fn changed(metadata: &Metadata) -> Option<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    let (seconds, nanoseconds) = (metadata.ctime().try_into(), metadata.ctime_nsec().try_into());
    SystemTime::UNIX_EPOCH.checked_add(Duration::new(seconds.ok()?, nanoseconds.ok()?))
}

#[cfg(not(unix))]
fn changed(metadata: &Metadata) -> Option<SystemTime> {
    metadata.modified().ok()
}

impl Disk {
    /// Reads a place, unless it has been read since `listings` was last emptied.
    pub fn read(&mut self, place: &Place) {
        if self.listings.contains_key(place) {
            return;
        }
        let real = place.path.exists().then(|| dunce::canonicalize(&place.path).ok()).flatten();
        let files = real.as_ref().map_or(Ok(Vec::new()), |_| place.files());
        let files = files.unwrap_or_else(|warning| {
            self.warn(warning);
            Vec::new()
        });
        files.iter().for_each(|path| self.read_file(path));
        self.listings.insert(place.clone(), Listing { real, files });
    }

    fn warn(&mut self, warning: String) {
        self.new_warnings.extend(self.warned.insert(warning.clone()).then_some(warning));
    }

    fn read_file(&mut self, path: &Path) {
        // Through an open file, since NFS may answer a plain `stat` from its cache for a minute.
        let metadata = File::open(path).and_then(|file| file.metadata()).ok();
        let (home, stamp) = (Home::of_file(path.into()), metadata.as_ref().and_then(Stamp::of));
        let old = self.files.get(path).filter(|old| old.text.home == home);
        if old.is_some_and(|old| stamp.is_some() && old.stamp == stamp) {
            return;
        }
        let old_text = old.map(|old| old.text.clone());
        let content = match input::read_file(path, Kind::Grammar) {
            Ok(Decoded { text, warning }) => {
                warning
                    .into_iter()
                    .for_each(|text| self.warn(format!("{} {text}", path.display())));
                Content::Read(text.into())
            }
            Err(error) => Content::unreadable(path, &error),
        };
        let stamp = stamp.filter(|_| content.failure().is_none());
        let same = old_text.filter(|old| old.content == content);
        let text = same.unwrap_or_else(|| {
            tracing::info!("loading {}", path.display());
            Text::new(home, content)
        });
        let id = metadata.as_ref().and_then(FileId::of);
        self.files.insert(path.into(), SavedFile { text, id, stamp });
    }

    /// Forgets all other places, and their files.
    pub fn keep(&mut self, is_wanted: impl Fn(&Place) -> bool) {
        self.listings.retain(|place, _| is_wanted(place));
        let listed: HashSet<_> = self.listings.values().flat_map(|one| &one.files).collect();
        self.files.retain(|path, _| listed.contains(path));
    }
}
