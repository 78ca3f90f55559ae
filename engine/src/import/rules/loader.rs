//! Walks a grammar from its `patterns`, and makes a rule of each dictionary that it reaches.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Capture, Graph, Included, Kind, Pattern, Rule, RuleId, Target};
use crate::grammar::quote;
use crate::import::source::{Entry, Map, Value};
use crate::import::{Fault, TextMateGrammar, invalid, over_limit};

/// Rules and includes in all.
const PATTERNS: usize = 200_000;

/// A `repository`, and the index of the one around it.
type Repository = (Option<Arc<Map>>, Option<usize>);

pub(super) struct Loader<'a, 'f> {
    graph: Graph,
    included: &'a mut Included<'f>,
    too_large: &'a FxHashSet<String>,
    repositories: Vec<Repository>,
    /// For each rule, the repository in which its includes are looked up.
    rule_repositories: Vec<usize>,
    /// For each source, its own repository.
    roots: Vec<usize>,
    ids: FxHashMap<(*const Map, usize), RuleId>,
    /// The `patterns` of captures, by repository and contents, since generated grammars repeat them.
    capture_lists: FxHashMap<(usize, u64), RuleId>,
    pattern_count: usize,
    /// The rules that have no patterns yet.
    due: VecDeque<RuleId>,
    loads_grammars: bool,
    /// The scope names of the grammars that are included.
    asked_for: FxHashSet<String>,
}

impl<'a, 'f> Loader<'a, 'f> {
    pub fn run(
        grammar: &TextMateGrammar,
        included: &'a mut Included<'f>,
        too_large: &'a FxHashSet<String>,
    ) -> Result<Graph, Fault> {
        let graph = Graph { sources: vec![], rules: vec![], regex_bytes: 0, injections: vec![] };
        let (repositories, rule_repositories, roots, ids, capture_lists, pattern_count) =
            Default::default();
        let mut loader = Self {
            graph,
            included,
            too_large,
            repositories,
            rule_repositories,
            roots,
            ids,
            capture_lists,
            pattern_count,
            due: VecDeque::new(),
            loads_grammars: true,
            asked_for: FxHashSet::from_iter([grammar.scope_name().to_owned()]),
        };
        loader.add_source(grammar.clone());
        loader.top_rule(0);
        for Entry { key, place, value } in
            grammar.root.get("injections").and_then(Value::map).iter().flat_map(|it| &it.entries)
        {
            let rule = value
                .map()
                .map(|map| loader.rule(0, loader.roots[0], map, "injected".into(), true));
            loader.graph.injections.extend(rule.map(|rule| (key.clone(), place.clone(), rule)));
        }
        // vscode-textmate loads no grammar for an `include` that only a capture leads to.
        while let Some(id) = loader.due.pop_front() {
            loader.complete(id)?;
        }
        loader.loads_grammars = false;
        let mut id = 0;
        while id < loader.graph.rules.len() {
            loader.add_captures(id);
            while let Some(id) = loader.due.pop_front() {
                loader.complete(id)?;
            }
            id += 1;
        }
        Ok(loader.graph)
    }

    fn add_source(&mut self, grammar: TextMateGrammar) -> usize {
        self.repositories
            .push((grammar.root.get("repository").and_then(Value::map).cloned(), None));
        self.roots.push(self.repositories.len() - 1);
        self.graph.sources.push(grammar);
        self.graph.sources.len() - 1
    }

    fn top_rule(&mut self, source: usize) -> RuleId {
        let root = self.graph.sources[source].root.clone();
        let id = self.rule(source, self.roots[source], &root, "".into(), true);
        self.graph.rules[id].kind = Kind::List;
        id
    }

    fn rule(
        &mut self,
        source: usize,
        repository: usize,
        map: &Arc<Map>,
        name: Arc<str>,
        is_named: bool,
    ) -> RuleId {
        *self.ids.entry((Arc::as_ptr(map), source)).or_insert_with(|| {
            let has = |key| map.text(key).is_some_and(|regex| !regex.is_empty());
            let kind = match map.get("begin") {
                _ if has("match") => Kind::Match,
                Some(_) if has("while") => Kind::Lines,
                Some(_) => Kind::Region,
                None => Kind::List,
            };
            let (map, (patterns, captures, injected_first, is_dropped)) =
                (map.clone(), Default::default());
            self.graph.rules.push(Rule {
                source,
                map,
                kind,
                name,
                is_named,
                patterns,
                injected_first,
                captures,
                is_dropped,
            });
            self.rule_repositories.push(repository);
            self.due.push_back(self.graph.rules.len() - 1);
            self.graph.rules.len() - 1
        })
    }

    /// Fills in its patterns.
    fn complete(&mut self, id: RuleId) -> Result<(), Fault> {
        let Rule { source, map, kind, name, .. } = &self.graph.rules[id];
        let (source, map, kind, name) = (*source, map.clone(), *kind, name.clone());
        if source == 0 {
            check_types(&map)?;
        }
        let mut repository = self.rule_repositories[id];
        if let Some(own) = map
            .get("repository")
            .and_then(Value::map)
            .filter(|_| kind == Kind::List && !name.is_empty())
        {
            self.repositories.push((Some(own.clone()), Some(repository)));
            repository = self.repositories.len() - 1;
        }
        let listed = match map.get("patterns") {
            Some(Value::List(items)) if kind != Kind::Match => {
                items.iter().filter_map(Value::map).collect()
            }
            None if kind == Kind::List && map.get("include").is_some() => vec![&map],
            _ => vec![],
        };
        self.pattern_count += listed.len();
        if self.pattern_count > PATTERNS {
            let place = if source == 0 { self.graph.rules[id].place() } else { 0..0 };
            return Err(over_limit(place, format!("a grammar can have up to {PATTERNS} patterns")));
        }
        for entry in listed {
            let pattern = match entry.text("include").filter(|include| !include.is_empty()) {
                Some(include) => Pattern {
                    include: Some(entry.clone()),
                    ..self.include(source, repository, include)
                },
                None if Arc::ptr_eq(entry, &map) => continue,
                None => {
                    exactly(Target::Rule(self.rule(source, repository, entry, name.clone(), false)))
                }
            };
            self.graph.rules[id].patterns.push(pattern);
        }
        Ok(())
    }

    fn add_captures(&mut self, id: RuleId) {
        let Rule { source, map, kind, name, .. } = &self.graph.rules[id];
        let (source, map, kind, name) = (*source, map.clone(), *kind, name.clone());
        for (at, key) in self.graph.rules[id].regex_keys().iter().enumerate() {
            let own = map.get(&format!("{key}Captures")).filter(|_| kind != Kind::Match);
            let captures = self.captures(
                source,
                self.rule_repositories[id],
                &name,
                own.or(map.get("captures")),
            );
            self.graph.rules[id].captures[at] = captures;
        }
    }

    fn captures(
        &mut self,
        source: usize,
        repository: usize,
        name: &Arc<str>,
        value: Option<&Value>,
    ) -> Vec<Capture> {
        let numbered: Vec<(usize, &Value)> = match value {
            Some(Value::List(items)) => items.iter().enumerate().collect(),
            Some(Value::Map(map)) => map
                .entries
                .iter()
                .filter_map(|it| Some((it.key.parse().ok()?, &it.value)))
                .collect(),
            _ => vec![],
        };
        let captures = numbered.into_iter().filter_map(|(group, value)| {
            let map = value.map()?.clone();
            let patterns = map.get("patterns").map(|patterns| {
                let key = (repository, patterns.fingerprint());
                self.capture_lists.get(&key).copied().unwrap_or_else(|| {
                    let id = self.rule(source, repository, &map, name.clone(), false);
                    *self.capture_lists.entry(key).or_insert(id)
                })
            });
            Some(Capture { group, map, patterns })
        });
        captures.collect()
    }

    fn include(&mut self, source: usize, repository: usize, include: &str) -> Pattern {
        let (scope, name) =
            include.split_once('#').map_or((include, None), |(scope, name)| (scope, Some(name)));
        let (source, repository) = match scope {
            "$base" => (0, self.roots[0]),
            "$self" | "" => (source, repository),
            _ if !self.loads_grammars && !self.asked_for.contains(scope) => {
                return exactly(Target::Missing);
            }
            _ => match self.source_with(scope) {
                Ok(source) => (source, self.roots[source]),
                Err(exists) => return self.stand_in(scope, name.is_none(), exists),
            },
        };
        let Some(name) = name else { return exactly(Target::Rule(self.top_rule(source))) };
        let mut repositories =
            std::iter::successors(Some(repository), |&at| self.repositories[at].1);
        match repositories.find_map(|at| self.repositories[at].0.as_ref()?.get(name)).cloned() {
            Some(Value::Map(map)) => {
                exactly(Target::Rule(self.rule(source, repository, &map, name.into(), true)))
            }
            Some(_) => exactly(Target::LeftOut),
            None => exactly(Target::Missing),
        }
    }

    /// The error says whether the grammar exists.
    fn source_with(&mut self, scope: &str) -> Result<usize, bool> {
        self.asked_for.insert(scope.to_owned());
        match self.graph.sources.iter().position(|it| it.scope_name() == scope) {
            Some(source) => Ok(source),
            None if self.too_large.contains(scope) => Err(true),
            None => self.included.textmate(scope).map(|it| self.add_source(it)).ok_or(false),
        }
    }

    fn stand_in(&mut self, scope: &str, is_whole: bool, exists: bool) -> Pattern {
        let cause = if exists { "is too much to copy as well" } else { "was not given" };
        let (target, effect) = match self.included.language(scope).filter(|_| is_whole) {
            Some(name) => {
                (Target::Language(name.clone()), format!("derilex's grammar `{name}` is used"))
            }
            None => (
                if exists { Target::LeftOut } else { Target::Missing },
                "its rules are missing".into(),
            ),
        };
        let inexact = Some(format!("the grammar {} {cause}, so {effect}", quote(scope)));
        Pattern { target, include: None, inexact }
    }
}

fn exactly(target: Target) -> Pattern {
    Pattern { target, include: None, inexact: None }
}

fn check_types(map: &Map) -> Result<(), Fault> {
    for Entry { key, place, value } in &map.entries {
        let wanted = match (&**key, value) {
            ("match" | "begin" | "end" | "while" | "include", Value::List(_) | Value::Map(_)) => {
                "a string"
            }
            ("patterns", Value::Text(_)) => "a list",
            ("patterns", Value::List(items)) if items.iter().any(|it| it.text().is_some()) => {
                "a list of rules"
            }
            ("repository", Value::Text(_)) => "a dictionary",
            _ => continue,
        };
        return Err(invalid(place.clone(), format!("`{key}` must be {wanted}")));
    }
    Ok(())
}
