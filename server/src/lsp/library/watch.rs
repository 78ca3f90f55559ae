//! Notices when the grammars on disk may have changed. It watches single folders, never a tree:
//! each grammar folder, and each folder on the way to one, where only the next name matters.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};

use notify::{Config, ErrorKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};

use crate::discovery;
use crate::lsp::lock;

/// Where the operating system gives up on a loop of links, so do we.
const LINKS: u32 = 40;

/// What on disk the grammars of some places depend on. No folder in these paths is a link.
#[derive(Clone, Default, PartialEq)]
pub struct Interest {
    /// Entries, existing or not, whose coming, going or changing matters.
    names: HashSet<PathBuf>,
    /// Folders in which every grammar matters.
    pub folders: HashSet<PathBuf>,
}

impl Interest {
    /// Resolves the links in `path`, which need not exist, and notes every entry on the way.
    pub fn follow(&mut self, path: &Path) -> PathBuf {
        self.follow_links(path, &mut { LINKS })
    }

    fn follow_links(&mut self, path: &Path, links_left: &mut u32) -> PathBuf {
        let mut real = PathBuf::new();
        for part in path.components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir => drop(real.pop()),
                Component::Prefix(_) | Component::RootDir => real.push(part),
                Component::Normal(name) => {
                    let entry = real.join(name);
                    self.names.insert(entry.clone());
                    real = match fs::read_link(&entry) {
                        Ok(target) if *links_left > 0 => {
                            *links_left -= 1;
                            self.follow_links(&real.join(target), links_left)
                        }
                        _ => entry,
                    };
                }
            }
        }
        real
    }

    pub fn add(&mut self, other: &Self) {
        self.names.extend(other.names.iter().cloned());
        self.folders.extend(other.folders.iter().cloned());
    }

    fn covers(&self, path: &Path) -> bool {
        self.names.contains(path)
            || discovery::is_listed(path) && path.parent().is_some_and(|p| self.folders.contains(p))
    }
}

pub struct Watcher {
    /// `None` if the system has no watcher left to give.
    inner: Option<RecommendedWatcher>,
    interest: Arc<Mutex<Interest>>,
    /// The folders asked for, also those that do not exist.
    watched: HashSet<PathBuf>,
    is_out_of_watches: bool,
}

impl Watcher {
    pub fn new(on_change: impl Fn() + Send + 'static) -> Self {
        let interest = Arc::new(Mutex::new(Interest::default()));
        let shared = interest.clone();
        let handler = move |event: notify::Result<notify::Event>| {
            let matters = |event: notify::Event| {
                event.need_rescan() || event.paths.iter().any(|path| lock(&shared).covers(path))
            };
            if event.is_ok_and(matters) {
                on_change();
            }
        };
        // Without access events: they are most of a busy folder's, and our own reads cause them.
        let config = Config::default().with_event_kinds(EventKindMask::CORE);
        let inner = RecommendedWatcher::new(handler, config)
            .inspect_err(|error| tracing::warn!("cannot watch grammars, so will poll: {error}"));
        Self { inner: inner.ok(), interest, watched: HashSet::new(), is_out_of_watches: false }
    }

    /// Whether some changes would go unnoticed.
    pub fn is_blind(&self) -> bool {
        self.inner.is_none() || self.is_out_of_watches
    }

    /// A watch stays with its folder, so after a change another folder may have the name.
    pub fn forget(&mut self) {
        self.keep(&HashSet::new());
        self.is_out_of_watches = false;
    }

    /// Returns whether it now watches more: what was read before that must be read again.
    pub fn watch(&mut self, interest: Interest) -> bool {
        let parents = interest.names.iter().filter_map(|name| name.parent().map(PathBuf::from));
        let wanted: HashSet<_> = parents.chain(interest.folders.iter().cloned()).collect();
        let mut has_grown = {
            let mut old = lock(&self.interest);
            let has_grown = !interest.names.is_subset(&old.names);
            *old = interest;
            has_grown
        };
        self.keep(&wanted);
        let Some(inner) = &mut self.inner else { return false };
        // Parents first: a folder that is missing now is only noticed later if its parent is
        // already watched.
        for folder in BTreeSet::from_iter(wanted.difference(&self.watched)) {
            has_grown = true;
            if folder.is_dir()
                && let Err(error) = inner.watch(folder, RecursiveMode::NonRecursive)
            {
                tracing::debug!("cannot watch {}: {error}", folder.display());
                self.is_out_of_watches |= matches!(error.kind, ErrorKind::MaxFilesWatch);
            }
        }
        self.watched = wanted;
        has_grown
    }

    fn keep(&mut self, wanted: &HashSet<PathBuf>) {
        for folder in self.watched.extract_if(|folder| !wanted.contains(folder)) {
            // It fails for a folder that never was, or is no more.
            let _ = self.inner.as_mut().map(|inner| inner.unwatch(&folder));
        }
    }
}
