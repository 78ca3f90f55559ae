//! Prints the rules as JSON. Equal rules are merged, and one that is used once is written in place.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};

use super::rules::{Body, Rules};
use crate::export::regex::{Capture, Id, Pattern, Printer, fingerprint};
use crate::export::textmate::modes::Ending;
use crate::grammar::RuleId;
use crate::regex::mix;

/// A rule that would be nested deeper than this goes to the repository.
const DEPTH: usize = 6;
/// Rules that are visited in search of equal ones. A long chain of modes takes a round for each.
const MERGE_VISITS: usize = 20_000_000;

/// GitHub's Linguist refuses a regex whose text is longer. What PCRE 1 compiles it to is only
/// estimated, so is held to the same, although it may be twice as large.
const REGEX_BYTES: usize = 32 << 10;

pub struct Json {
    /// The top-level ones.
    pub patterns: Value,
    pub repository: Value,
    /// The origins of the rules that have a regex over [`REGEX_BYTES`].
    pub oversized: BTreeSet<Option<RuleId>>,
}

pub fn print(rules: &Rules) -> Json {
    let mut writer = Writer::new(rules);
    writer.merge();
    let patterns = writer.patterns(&[0], 0);
    let mut repository = Map::new();
    while let Some(rule) = writer.pending.pop() {
        repository.insert(writer.names[&rule].clone(), writer.rule(rule, 0));
    }
    Json { patterns, repository: repository.into(), oversized: writer.oversized }
}

type Printed = Rc<(String, Vec<Capture>)>;

struct Writer<'a> {
    rules: &'a Rules,
    printer: Printer,
    printed: FxHashMap<Id, Printed>,
    /// For each rule, the first that equals it.
    canonical: Vec<usize>,
    uses: Vec<usize>,
    names: FxHashMap<usize, String>,
    /// How often each name has been given.
    taken: FxHashMap<&'a str, usize>,
    pending: Vec<usize>,
    oversized: BTreeSet<Option<RuleId>>,
}

impl<'a> Writer<'a> {
    fn new(rules: &'a Rules) -> Self {
        let (printer, printed, canonical, uses, names, taken, pending, oversized) =
            Default::default();
        Self { rules, printer, printed, canonical, uses, names, taken, pending, oversized }
    }

    fn regex(&mut self, regex: &Pattern, earlier: &[Capture]) -> Printed {
        let passes =
            regex.has_params().then(|| Vec::from_iter(earlier.iter().map(|group| group.passes)));
        let known = self.printed.entry(fingerprint(&(regex, passes)));
        known.or_insert_with(|| Rc::new(self.printer.print(regex, earlier))).clone()
    }

    /// A rule's `match`, or its `begin` and `end`.
    fn regexes(&mut self, rule: usize) -> Vec<Printed> {
        match &self.rules.list[rule].body {
            Body::List(_) => vec![],
            Body::Match { regex, .. } => vec![self.regex(regex, &[])],
            Body::Span(span) => {
                let begin = self.regex(&span.begin, &[]);
                let end = self.regex(&span.end, &begin.1);
                vec![begin, end]
            }
        }
    }

    /// Finds the rules that nothing tells apart, by refining a partition, and counts their uses.
    fn merge(&mut self) {
        let (mut own, mut references) = (vec![], vec![]);
        let mut texts: FxHashMap<*const (String, Vec<Capture>), Id> = FxHashMap::default();
        for (index, rule) in self.rules.list.iter().enumerate() {
            let regexes = self.regexes(index);
            let (fields, patterns) = match &rule.body {
                Body::List(patterns) => (None, &patterns[..]),
                Body::Match { scope, .. } => (Some((*scope, None, 0)), &[][..]),
                Body::Span(it) => (Some((it.scope, it.content, it.ending as u8)), &it.patterns[..]),
            };
            let groups = || regexes.iter().flat_map(|regex| &regex.1);
            let shape =
                Vec::from_iter(groups().map(|group| (group.scope, group.patterns.is_some())));
            let text = |regex: &Printed| {
                *texts.entry(Rc::as_ptr(regex)).or_insert_with(|| fingerprint(&regex.0))
            };
            own.push(fingerprint(&(fields, Vec::from_iter(regexes.iter().map(text)), shape)));
            references.push(Vec::from_iter(
                groups().filter_map(|group| group.patterns).chain(patterns.iter().copied()),
            ));
        }
        let (mut canonical, mut count) = (vec![0; own.len()], 0);
        for round in 0.. {
            if round * own.len() > MERGE_VISITS {
                canonical = (0..own.len()).collect();
                break;
            }
            let mut firsts = FxHashMap::default();
            let refined =
                own.iter().zip(&references).enumerate().map(|(index, (own, references))| {
                    let targets =
                        references.iter().fold(0, |hash, &to| mix(hash, canonical[to] as u64));
                    *firsts.entry((own, targets)).or_insert(index)
                });
            canonical = refined.collect();
            if std::mem::replace(&mut count, firsts.len()) == firsts.len() {
                break;
            }
        }
        self.uses = vec![0; own.len()];
        let mut pending = vec![0];
        while let Some(rule) = pending.pop() {
            self.uses[rule] += 1;
            if self.uses[rule] == 1 {
                pending.extend(references[rule].iter().map(|&to| canonical[to]));
            }
        }
        self.canonical = canonical;
    }

    fn patterns(&mut self, rules: &[usize], depth: usize) -> Value {
        let mut values = vec![];
        for rule in rules.iter().map(|&rule| self.canonical[rule]).collect::<Vec<_>>() {
            match &self.rules.list[rule].body {
                Body::List(patterns) if patterns.is_empty() => {}
                _ if self.uses[rule] > 1 || depth > DEPTH => values.push(self.include(rule)),
                Body::List(patterns) => {
                    let Value::Array(inner) = self.patterns(patterns, depth + 1) else { continue };
                    values.extend(inner);
                }
                _ => values.push(self.rule(rule, depth + 1)),
            }
        }
        values.into()
    }

    fn include(&mut self, rule: usize) -> Value {
        let name = self.names.entry(rule).or_insert_with(|| {
            self.pending.push(rule);
            let name = self.rules.list[rule].name.as_str();
            match *self.taken.entry(name).and_modify(|count| *count += 1).or_insert(1) {
                // No label or mode has a `~`, and JavaScript's objects have names like `__proto__`.
                1 if !name.starts_with("__") => name.to_owned(),
                count => format!("{name}~{count}"),
            }
        });
        json!({ "include": format!("#{name}") })
    }

    fn rule(&mut self, rule: usize, depth: usize) -> Value {
        let (regexes, rules, mut fields) = (self.regexes(rule), self.rules, Map::new());
        let compiled = match &rules.list[rule].body {
            Body::List(_) => 0,
            Body::Match { regex, .. } => regex.least_printed_size(),
            Body::Span(span) => span.begin.least_printed_size().max(span.end.least_printed_size()),
        };
        if compiled > REGEX_BYTES || regexes.iter().any(|regex| regex.0.len() > REGEX_BYTES) {
            self.oversized.insert(rules.list[rule].origin);
        }
        let mut set = |key: &str, value: Option<Value>| {
            fields.extend(value.map(|value| (key.to_owned(), value)))
        };
        let name = |scope: Option<usize>| Some(rules.scopes[scope?].name.as_str().into());
        match &rules.list[rule].body {
            Body::List(patterns) => set("patterns", Some(self.patterns(patterns, depth))),
            Body::Match { scope, .. } => {
                set("match", Some(regexes[0].0.as_str().into()));
                set("name", name(*scope));
                set("captures", self.captures(None, &regexes[0].1, depth));
            }
            Body::Span(span) => {
                set("begin", Some(regexes[0].0.as_str().into()));
                set("beginCaptures", self.captures(span.scope, &regexes[0].1, depth));
                set("contentName", name(span.content));
                set(
                    if span.ending == Ending::While { "while" } else { "end" },
                    Some(regexes[1].0.as_str().into()),
                );
                set("endCaptures", self.captures(None, &regexes[1].1, depth));
                set("applyEndPatternLast", (span.ending == Ending::Last).then(|| true.into()));
                set(
                    "patterns",
                    Some(self.patterns(&span.patterns, depth)).filter(|it| *it != json!([])),
                );
            }
        }
        fields.into()
    }

    fn captures(
        &mut self,
        whole: Option<usize>,
        groups: &[Capture],
        depth: usize,
    ) -> Option<Value> {
        let mut all = Map::new();
        let whole = Capture { scope: whole, ..Capture::default() };
        for (number, group) in [&whole].into_iter().chain(groups).enumerate() {
            let name = group
                .scope
                .map(|scope| ("name".into(), self.rules.scopes[scope].name.as_str().into()));
            let patterns =
                group.patterns.map(|list| ("patterns".into(), self.patterns(&[list], depth)));
            let fields = Map::from_iter(name.into_iter().chain(patterns));
            if !fields.is_empty() {
                all.insert(number.to_string(), fields.into());
            }
        }
        (!all.is_empty()).then(|| all.into())
    }
}
