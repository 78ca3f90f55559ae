//! The names of modes. An entry of the imported grammar's repository keeps its own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Purpose;
use crate::import::rules::{Graph, RuleId, Target};
use crate::import::scopes::identifier;

const NAME_BYTES: usize = 80;

pub(super) struct Names {
    /// With the number that a second use of each gets.
    taken: FxHashMap<String, usize>,
    entries: FxHashMap<RuleId, String>,
}

impl Names {
    pub fn new(graph: &Graph) -> Self {
        let patterns = graph.rules.iter().flat_map(|rule| &rule.patterns);
        let used = patterns.filter_map(|it| {
            if let Target::Language(name) = &it.target { Some(&**name) } else { None }
        });
        let reserved = FxHashSet::from_iter(used.chain(["main", "language"]));
        let taken = reserved.into_iter().map(|name| (name.to_owned(), 2)).collect();
        let mut names = Self { taken, entries: FxHashMap::default() };
        let mut entries =
            Vec::from_iter((1..graph.rules.len()).filter(|&id| graph.rules[id].is_named));
        entries.sort_by_key(|&id| graph.rules[id].source);
        for id in entries {
            let name = names.unique(&stem(graph, id, &graph.rules[id].name));
            names.entries.insert(id, name);
        }
        names
    }

    pub fn of(&mut self, graph: &Graph, purpose: &Purpose) -> String {
        match *purpose {
            Purpose::Main => "main".into(),
            // A second mode for an entry, where `\G` holds elsewhere, gets a number.
            Purpose::Entry(id, _) => (self.entries.remove(&id))
                .unwrap_or_else(|| self.unique(&stem(graph, id, &graph.rules[id].name))),
            Purpose::Inside(id, _) => self.unique(&format!("in_{}", subject(graph, id))),
            Purpose::Capture(id, _) => {
                self.unique(&format!("{}_part", stem(graph, id, &graph.rules[id].name)))
            }
            Purpose::Language(ref name) => name.clone(),
        }
    }

    pub fn of_gate(&mut self, graph: &Graph, id: RuleId) -> String {
        self.unique(&format!("at_{}", subject(graph, id)))
    }

    fn unique(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.taken.contains_key(&name) {
            let number = self.taken.get_mut(wanted).expect("it was tried first");
            name = format!("{wanted}_{number}");
            *number += 1;
        }
        self.taken.insert(name.clone(), 2);
        name
    }
}

/// A rule's name in the repository, or else the start of its scope.
fn subject(graph: &Graph, id: RuleId) -> String {
    let rule = &graph.rules[id];
    let scope = rule.map.text("name").or(rule.map.text("contentName")).filter(|_| !rule.is_named);
    let Some(scope) = scope.and_then(|name| name.split_whitespace().next()) else {
        return stem(graph, id, if rule.name.is_empty() { "block" } else { &rule.name });
    };
    let language = graph.sources[rule.source].scope_name();
    let is_telling = |part: &&str| {
        *part != "meta" && !part.contains('$') && !language.split('.').any(|it| it == *part)
    };
    stem(graph, id, &Vec::from_iter(scope.split('.').filter(is_telling).take(3)).join("_"))
}

/// An included grammar's names start with its own.
fn stem(graph: &Graph, id: RuleId, name: &str) -> String {
    let source = graph.rules[id].source;
    let scope = graph.sources[source].scope_name();
    let prefix =
        if source == 0 { "" } else { scope.split_once('.').map_or(scope, |(_, rest)| rest) };
    let mut stem = identifier(&format!("{prefix} {name}"));
    stem.truncate(stem.floor_char_boundary(NAME_BYTES));
    match stem.chars().next() {
        None => "main".into(),
        Some(first) if first.is_alphabetic() => stem,
        Some(_) => format!("_{stem}"),
    }
}
