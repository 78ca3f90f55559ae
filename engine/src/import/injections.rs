//! A grammar's `injections`: rules that apply wherever the open scopes fit a selector.
//!
//! A region can be reached inside different scopes, but becomes one mode. The shortest way to it
//! decides what is injected there.

use std::collections::VecDeque;

use super::rules::{Graph, Pattern, ROOT, Target};

/// The innermost scopes that a selector sees.
const SCOPES: usize = 64;
/// Injections that are used, and words in the selector of each.
pub(super) const INJECTIONS: usize = 64;
const SELECTOR_WORDS: usize = 128;

pub(super) fn apply(graph: &mut Graph) {
    let injections = graph.injections.iter().take(INJECTIONS);
    let injections = Vec::from_iter(injections.map(|(selector, _, rule)| (words(selector), *rule)));
    if injections.is_empty() {
        return;
    }
    let mut seen = vec![false; graph.rules.len()];
    let mut due = VecDeque::from([(ROOT, vec![graph.sources[0].scope_name().to_owned()])]);
    while let Some((id, mut scopes)) = due.pop_front() {
        if std::mem::replace(&mut seen[id], true) {
            continue;
        }
        let rule = &mut graph.rules[id];
        if rule.is_region() {
            let names = ["name", "contentName"].into_iter().filter_map(|key| rule.map.text(key));
            scopes.extend(names.flat_map(str::split_whitespace).map(str::to_owned));
            scopes.drain(1..scopes.len().saturating_sub(SCOPES).max(1));
        }
        let is_mode = id == ROOT || rule.is_region() && !rule.is_dropped;
        for (words, injected) in injections.iter().filter(|_| is_mode) {
            let pattern = Pattern { target: Target::Rule(*injected), include: None, inexact: None };
            match (Selector { words, scopes: &scopes }).goes_first() {
                Some(true) => {
                    rule.patterns.insert(rule.injected_first, pattern);
                    rule.injected_first += 1;
                }
                Some(false) => rule.patterns.push(pattern),
                None => {}
            }
        }
        // A list adds no scope, so it is no step on the way.
        for child in graph.rules[id].children().filter(|&child| !seen[child]) {
            match graph.rules[child].is_region() {
                true => due.push_back((child, scopes.clone())),
                false => due.push_front((child, scopes.clone())),
            }
        }
    }
    graph.cut_circles();
}

fn words(selector: &str) -> Vec<String> {
    let is_in_name = |c: char| c.is_alphanumeric() || "_.:".contains(c);
    let (mut words, mut rest) = (Vec::new(), selector);
    while let Some(c) = rest.chars().next().filter(|_| words.len() < SELECTOR_WORDS) {
        let length = match c {
            _ if rest.starts_with("L:") || rest.starts_with("R:") => 2,
            _ if is_in_name(c) => rest.find(|c| !is_in_name(c) && c != '-').unwrap_or(rest.len()),
            _ => c.len_utf8(),
        };
        words.extend((is_in_name(c) || ",|-()".contains(c)).then(|| rest[..length].to_owned()));
        rest = &rest[length..];
    }
    words
}

/// Reads a selector and judges it in one pass.
struct Selector<'a> {
    words: &'a [String],
    scopes: &'a [String],
}

impl Selector<'_> {
    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.words.first().is_some_and(|next| next == word);
        self.words = &self.words[usize::from(is_next)..];
        is_next
    }

    /// `None` if it does not fit; else whether its rules win ties.
    fn goes_first(mut self) -> Option<bool> {
        let mut answer = None;
        loop {
            let is_first = self.eat("L:");
            self.eat("R:");
            answer = answer.max(self.all().then_some(is_first));
            if !self.eat(",") {
                return answer;
            }
        }
    }

    fn all(&mut self) -> bool {
        std::iter::from_fn(|| self.operand()).filter(|fits| !fits).count() == 0
    }

    fn operand(&mut self) -> Option<bool> {
        if self.eat("-") {
            return Some(self.operand() == Some(false));
        }
        if self.eat("(") {
            let mut fits = self.all();
            while self.eat("|") || self.eat(",") {
                fits |= self.all();
            }
            self.eat(")");
            return Some(fits);
        }
        let count = self.words.iter().take_while(|word| !",|-()".contains(word.as_str())).count();
        let (path, mut scopes) = (self.words.split_off(..count)?, self.scopes.iter());
        (count > 0).then(|| {
            path.iter().all(|name| scopes.any(|scope| super::scopes::starts_with(scope, name)))
        })
    }
}
