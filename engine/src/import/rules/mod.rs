//! The rules that a grammar can reach, with their includes resolved as vscode-textmate does.

mod included;
mod loader;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

pub(super) use self::included::Included;
use self::loader::Loader;
use super::source::Map;
use super::{Fault, TextMateGrammar};

pub(super) type RuleId = usize;
/// The grammar's own `patterns`.
pub(super) const ROOT: RuleId = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Match,
    /// `begin` and `end`.
    Region,
    /// `begin` and `while`.
    Lines,
    /// Only `patterns`.
    List,
}

pub(super) struct Rule {
    /// An index into [`Graph::sources`].
    pub source: usize,
    pub map: Arc<Map>,
    pub kind: Kind,
    /// Its name in the repository, or that of the nearest rule around it that has one.
    pub name: Arc<str>,
    /// Whether it can be included.
    pub is_named: bool,
    pub patterns: Vec<Pattern>,
    /// How many of the patterns are injections that go before the `end`.
    pub injected_first: usize,
    /// Of the `match` or `begin`, and of the `end` or `while`.
    pub captures: [Vec<Capture>; 2],
    /// All that it includes is missing, so vscode-textmate leaves it out.
    pub is_dropped: bool,
}

pub(super) struct Capture {
    pub group: usize,
    pub map: Arc<Map>,
    pub patterns: Option<RuleId>,
}

#[derive(Clone)]
pub(super) struct Pattern {
    pub target: Target,
    /// The entry that has the `include`.
    pub include: Option<Arc<Map>>,
    /// How it differs from the original.
    pub inexact: Option<String>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Target {
    Rule(RuleId),
    /// A `.dlx` grammar that stands in for a TextMate one.
    Language(String),
    /// vscode-textmate has rules here, and the result has none.
    LeftOut,
    Missing,
}

impl Rule {
    pub fn children(&self) -> impl Iterator<Item = RuleId> {
        self.patterns
            .iter()
            .filter_map(|it| if let Target::Rule(id) = it.target { Some(id) } else { None })
    }

    pub fn is_region(&self) -> bool {
        matches!(self.kind, Kind::Region | Kind::Lines)
    }

    /// Whether the rule sets `applyEndPatternLast`: where its `end` and one of its inner patterns
    /// match at the same place, the inner pattern wins.
    pub fn is_end_last(&self) -> bool {
        self.map.text("applyEndPatternLast").is_some_and(|it| !["0", "false", ""].contains(&it))
    }

    /// The keys of its first regex and of its second.
    pub fn regex_keys(&self) -> &'static [&'static str] {
        match self.kind {
            Kind::Match => &["match"],
            Kind::Region => &["begin", "end"],
            Kind::Lines => &["begin", "while"],
            Kind::List => &[],
        }
    }

    pub fn place(&self) -> Range<usize> {
        let entry = self.regex_keys().first().and_then(|key| self.map.entry(key));
        entry.or(self.map.entries.first()).map_or(0..0, |entry| entry.place.clone())
    }
}

pub(super) struct Graph {
    /// The first is the one that is imported.
    pub sources: Vec<TextMateGrammar>,
    pub rules: Vec<Rule>,
    /// Of all the rules' regexes, with a little more for each.
    pub regex_bytes: usize,
    /// Their selectors, the places of those, and their rules.
    pub injections: Vec<(Arc<str>, Range<usize>, RuleId)>,
}

impl Graph {
    /// Included grammars are copied as long as all regexes together have fewer than `room` bytes:
    /// the nearest first, and of those the ones with the fewest bytes for each `include` of them in
    /// a nearer grammar.
    pub fn load(
        grammar: &TextMateGrammar,
        included: &mut Included,
        room: usize,
    ) -> Result<Self, Fault> {
        let mut too_large = FxHashSet::default();
        let mut graph = Loader::run(grammar, included, &too_large)?;
        let mut bytes = vec![0; graph.sources.len()];
        let (distances, mut includes) = (graph.distances(), vec![0; graph.sources.len()]);
        for rule in &graph.rules {
            for source in rule.children().map(|child| graph.rules[child].source) {
                includes[source] += usize::from(distances[rule.source] < distances[source]);
            }
            let regexes = rule.regex_keys().iter().filter_map(|key| rule.map.text(key));
            bytes[rule.source] += regexes.map(|regex| regex.len() + 40).sum::<usize>();
        }
        let mut order = Vec::from_iter(1..bytes.len());
        order.sort_by_key(|&source| (distances[source], bytes[source] / includes[source].max(1)));
        let mut total = bytes[0];
        for source in order {
            if total + bytes[source] >= room {
                too_large.insert(graph.sources[source].scope_name().to_owned());
            } else {
                total += bytes[source];
            }
        }
        if !too_large.is_empty() {
            graph = Loader::run(grammar, included, &too_large)?;
        }
        graph.regex_bytes = total;
        graph.drop_rules_without_patterns();
        graph.cut_circles();
        Ok(graph)
    }

    /// For each source, the fewest includes of other grammars that lead to it from the first.
    fn distances(&self) -> Vec<usize> {
        let mut included = vec![FxHashSet::default(); self.sources.len()];
        for rule in &self.rules {
            included[rule.source].extend(rule.children().map(|child| self.rules[child].source));
        }
        let (mut distances, mut due) = (vec![usize::MAX; included.len()], VecDeque::from([(0, 0)]));
        while let Some((source, distance)) = due.pop_front() {
            if distance < distances[source] {
                distances[source] = distance;
                due.extend(included[source].iter().map(|&next| (next, distance + 1)));
            }
        }
        distances
    }

    /// For each rule, those that list it, once for each time.
    pub fn parents(&self) -> Vec<Vec<RuleId>> {
        let mut parents = vec![vec![]; self.rules.len()];
        for (id, rule) in self.rules.iter().enumerate() {
            rule.children().for_each(|child| parents[child].push(id));
        }
        parents
    }

    fn drop_rules_without_patterns(&mut self) {
        let present =
            |rule: &Rule| rule.patterns.iter().filter(|it| it.target != Target::Missing).count();
        let (parents, mut left) = (self.parents(), Vec::from_iter(self.rules.iter().map(present)));
        let is_empty = |&id: &RuleId| left[id] == 0 && !self.rules[id].patterns.is_empty();
        let mut due = Vec::from_iter((0..left.len()).filter(is_empty));
        while let Some(id) = due.pop() {
            self.rules[id].is_dropped = true;
            for &parent in &parents[id] {
                left[parent] -= 1;
                due.extend((left[parent] == 0).then_some(parent));
            }
        }
    }

    /// Leaves out each `include` by which a list comes to include itself, which adds no rule to it.
    pub fn cut_circles(&mut self) {
        let (mut seen, mut is_open) =
            (vec![false; self.rules.len()], vec![false; self.rules.len()]);
        for start in 0..self.rules.len() {
            let mut path = Vec::from_iter((!seen[start]).then_some((start, 0)));
            while let Some((id, at)) = path.pop() {
                let rule = &mut self.rules[id];
                let pattern = rule.patterns.get_mut(at).filter(|_| rule.kind == Kind::List);
                (seen[id], is_open[id]) = (true, pattern.is_some());
                let Some(pattern) = pattern else { continue };
                path.push((id, at + 1));
                match pattern.target {
                    Target::Rule(child) if is_open[child] => pattern.target = Target::LeftOut,
                    Target::Rule(child) if !seen[child] => path.push((child, 0)),
                    _ => {}
                }
            }
        }
    }
}
