//! Decides when the disk is read again.
//!
//! Polling notices every change, on every file system, and holds nothing open. Watches only make
//! that quicker. They are on single folders, never a tree: those that hold grammars and, on Linux,
//! where a watch is cheap, those above open documents. Windows gets none, because it refuses to
//! rename a folder above a watched one.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::{Duration, Instant};
use std::{env, fs, mem};

use notify::event::ModifyKind;
use notify::{Config, Event, EventKind, EventKindMask, PathOp, RecommendedWatcher, Watcher as _};

use super::disk::Disk;
use crate::discovery::paths::{self, FileId};
use crate::discovery::{Home, PROJECT_FOLDER, lock};

/// A save is several steps, and only its end is worth reading.
const QUIET: Duration = Duration::from_millis(25);
const POLL: Duration = Duration::from_secs(1);
/// Where reading is slow, the pause between two polls is this many times as long as one takes.
const POLL_PAUSE_FACTOR: u32 = 20;

/// `poll` or `events`, to use that means alone.
static ONLY: LazyLock<String> = LazyLock::new(|| env::var("DERILEX_WATCH").unwrap_or_default());

pub fn has_own_watches() -> bool {
    cfg!(unix) && *ONLY != "poll"
}

pub struct Watcher {
    on_change: Arc<dyn Fn() + Send + Sync>,
    /// Made on first use, after the first answer is under way. `Some(None)` if that failed.
    notifier: Option<Option<RecommendedWatcher>>,
    filter: Arc<Mutex<Filter>>,
    /// The folders to watch, also those that do not exist.
    wanted: HashSet<PathBuf>,
    watched: HashMap<PathBuf, Option<FileId>>,
    next_reading: Option<Instant>,
}

/// Shared with the notifier's thread.
#[derive(Default)]
struct Filter {
    /// Beside `*.dlx`, the names of files and folders whose events matter.
    names: HashSet<OsString>,
    /// Removed or renamed since they were watched. A watch stays with its folder, not its path.
    moved: HashSet<PathBuf>,
}

impl Filter {
    /// Whether the disk should be read again.
    fn note(&mut self, event: Event) -> bool {
        let is_move =
            matches!(event.kind, EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)));
        let mut matters = event.need_rescan();
        for path in event.paths {
            let is_named = path.file_name().is_some_and(|name| self.names.contains(name));
            matters |= is_named || paths::is_listed(&path);
            self.moved.extend((is_move && is_named).then_some(path));
        }
        matters
    }
}

impl Watcher {
    pub fn new(on_change: impl Fn() + Send + Sync + 'static) -> Self {
        let (notifier, filter, wanted, watched, next_reading) = Default::default();
        Self { on_change: Arc::new(on_change), notifier, filter, wanted, watched, next_reading }
    }

    pub fn next_reading(&self) -> Option<Instant> {
        self.next_reading
    }

    pub fn read_now(&mut self) {
        self.read_in(Duration::ZERO);
    }

    pub fn read_soon(&mut self) {
        self.read_in(QUIET);
    }

    fn read_in(&mut self, wait: Duration) {
        let at = Instant::now() + wait;
        self.next_reading = Some(self.next_reading.map_or(at, |planned| planned.min(at)));
    }

    pub fn take_due_reading(&mut self) -> bool {
        self.next_reading.take_if(|at| *at <= Instant::now()).is_some()
    }

    /// Follows what has been read from `disk`, and the folders of open documents. `reading` is how
    /// long it took to read everything again, if that has just been done.
    pub fn follow(&mut self, disk: &Disk, documents: Vec<PathBuf>, reading: Option<Duration>) {
        if !disk.listings.is_empty() && *ONLY != "events" && self.next_reading.is_none() {
            self.read_in(POLL.max(reading.unwrap_or_default() * POLL_PAUSE_FACTOR));
        }
        if !has_own_watches() {
            return;
        }
        let (mut wanted, mut names) = (HashSet::new(), HashSet::from([PROJECT_FOLDER.into()]));
        for file in disk.files.values() {
            if let Home::File { path, real } = &file.text.home {
                wanted.extend([path, real].into_iter().filter_map(|at| at.parent()));
                names
                    .extend([path, real].into_iter().filter_map(|at| Some(at.file_name()?.into())));
            }
        }
        let existing = disk.listings.iter().filter(|(_, listing)| listing.real.is_some());
        wanted.extend(existing.map(|(place, _)| place.path.as_path()));
        if cfg!(target_os = "linux") {
            wanted.extend(documents.iter().flat_map(|folder| folder.ancestors()));
        }
        names.extend(wanted.iter().filter_map(|folder| Some(folder.file_name()?.into())));
        lock(&self.filter).names = names;
        let wanted = wanted.into_iter().map(Path::to_owned).collect();
        if reading.is_some() || wanted != self.wanted {
            self.wanted = wanted;
            self.update_watches();
        }
    }

    fn update_watches(&mut self) {
        let moved = mem::take(&mut lock(&self.filter).moved);
        // One watch for each folder, whatever links lead to it. A watched path keeps its watch.
        let mut paths = Vec::from_iter(&self.wanted);
        paths.sort_by_key(|path| (!self.watched.contains_key(*path), *path));
        let mut seen = HashSet::new();
        let existing = paths.into_iter().filter_map(|path| {
            let id = FileId::of(&fs::metadata(path).ok().filter(fs::Metadata::is_dir)?);
            seen.insert(id).then(|| (path.clone(), id))
        });
        let (new, old): (HashMap<_, _>, _) = (existing.collect(), &self.watched);
        // A folder that is made again can have its old id, and only one above it may have told.
        let has_moved = |path: &Path| path.ancestors().any(|folder| moved.contains(folder));
        let differs = |path: &&PathBuf| old.get(*path) != new.get(*path) || has_moved(path);
        let removals = old.keys().filter(differs).map(PathOp::unwatch);
        let additions = Vec::from_iter(new.keys().filter(differs).map(PathOp::watch_non_recursive));
        let has_grown = !additions.is_empty();
        let mut steps: Vec<_> = removals.chain(additions).collect();
        self.watched = new;
        while !steps.is_empty()
            && let Some(notifier) = self.notifier()
            && let Err(error) = notifier.update_paths(mem::take(&mut steps))
        {
            // The folder has gone, or the system has no watch left. Polling covers both.
            tracing::debug!("cannot change a watch: {}", error.source);
            steps = error.remaining;
        }
        // What changed between the reading and a new watch has sent no event.
        if has_grown {
            self.read_soon();
        }
    }

    fn notifier(&mut self) -> Option<&mut RecommendedWatcher> {
        let (filter, on_change) = (self.filter.clone(), self.on_change.clone());
        let start = || {
            let handler = move |event: notify::Result<Event>| {
                if event.is_ok_and(|event| lock(&filter).note(event)) {
                    on_change();
                }
            };
            // Without access events: they are most of a busy folder's, and our reads cause them.
            let config = Config::default().with_event_kinds(EventKindMask::CORE);
            let warn = |error: &_| tracing::warn!("cannot watch grammars, so will poll: {error}");
            RecommendedWatcher::new(handler, config).inspect_err(warn).ok()
        };
        self.notifier.get_or_insert_with(start).as_mut()
    }
}
