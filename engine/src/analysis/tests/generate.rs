//! Random rules over a small alphabet, and the texts to try them on.

use std::collections::BTreeSet;

use fastrand::Rng;

/// `c` stands for all the characters that no expression names.
const ALPHABET: [char; 5] = ['a', 'b', '\r', '\n', 'c'];
const ATOMS: [&str; 10] =
    ["'a'", "'a'", "'b'", "'ab'", "/[ab]/", "any", "''", r"/\r/", r"/\n/", "/[^a]/"];

/// Rules are named `r0`, `r1`, … and groups `g1`, `g2`, ….
pub(super) struct Generator {
    pub random: Rng,
    labels: usize,
    /// The ways to write a parameter.
    pub params: &'static [&'static str],
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), labels: 0, params: &[] }
    }

    pub fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.random.usize(..choices.len())]
    }

    pub fn expr(&mut self, depth: usize, labelled: bool) -> String {
        if depth == 0 {
            let param = !self.params.is_empty() && self.random.usize(..4) == 0;
            return self.pick(if param { self.params } else { &ATOMS }).into();
        }
        let choice = self.random.usize(..if labelled { 17 } else { 12 });
        let repeat = self.pick(&["*", "+", "?", "{2}", "{0,2}", "{2,}"]);
        let mut part = |labelled| self.expr(depth - 1, labelled);
        match choice {
            0 | 1 => part(labelled),
            2..=4 => format!("({} {})", part(labelled), part(labelled)),
            5 | 6 => format!("({} | {})", part(labelled), part(labelled)),
            7..=9 => format!("({}){repeat}", part(labelled)),
            10 => format!("({} - {})", part(false), part(false)),
            11 => format!("({} {})", if repeat.len() == 1 { "until" } else { "~" }, part(false)),
            12 => format!("({} {} {})", part(true), part(true), part(true)),
            _ => {
                let body = part(true);
                self.labels += 1;
                format!("(g{}: {body})", self.labels)
            }
        }
    }

    /// A rule with at most `^` and one look-ahead.
    pub fn rule(&mut self, index: usize, depth: usize, labelled: bool) -> String {
        let anchor = if self.random.usize(..6) == 0 { "^ " } else { "" };
        let guard = match self.random.usize(..8) {
            0 | 1 => " $".into(),
            2 | 3 => format!(" before {}", self.expr(1, false)),
            4 => format!(" not before {}", self.expr(1, false)),
            _ => String::new(),
        };
        format!("r{index} = {anchor}{}{guard}\n", self.expr(depth, labelled))
    }

    /// A `^` or nothing, and some guards of any kind. `nested` also puts anchors under operators
    /// where the analysis only has bounds for them.
    pub fn guards(&mut self, nested: bool) -> (&'static str, String) {
        let mut guards = self.pick(&["", "", "", "", "", " $"]).to_owned();
        for _ in 0..self.random.usize(..3) {
            let (word, anchor) = if self.random.bool() { ("before", "$") } else { ("after", "^") };
            let (one, other) = (self.expr(1, false), self.expr(0, false));
            let expr = match self.random.usize(..if nested { 10 } else { 7 }) {
                0 => format!("{anchor} {other}"),
                1 => format!("{other} {anchor}"),
                2 => format!("{one} ({other} | {anchor})"),
                7 => format!("({other} | {anchor})+"),
                8 => format!("{one} - ({other} {anchor})"),
                9 => format!("until ({other} {anchor})"),
                _ => one,
            };
            guards += &format!("{} {word} ({expr})", self.pick(&["", "", " not"]));
        }
        guards += self.pick(&["", "", "", "", "", "", " at entry", " not at entry"]);
        (self.pick(&["", "", "", "", "", "^ "]), guards)
    }
}

pub(super) fn texts(length: usize) -> impl Iterator<Item = String> {
    (0..ALPHABET.len().pow(length as u32)).map(move |number| {
        let digits = std::iter::successors(Some(number), |rest| Some(rest / ALPHABET.len()));
        digits.take(length).map(|rest| ALPHABET[rest % ALPHABET.len()]).collect()
    })
}

pub(super) fn random_text(random: &mut Rng, pieces: std::ops::Range<usize>) -> String {
    const PIECES: [&str; 7] = ["a", "b", "ab", "ab", "\r", "\n", "c"];
    (0..random.usize(pieces)).map(|_| PIECES[random.usize(..PIECES.len())]).collect()
}

/// The rules and groups that are named in `source`.
pub(super) fn names(source: &str) -> BTreeSet<String> {
    let words = source.split(|c: char| !c.is_alphanumeric());
    let is_name = |word: &&str| word.starts_with(['r', 'g']) && word[1..].parse::<u32>().is_ok();
    words.filter(is_name).map(Into::into).collect()
}

/// The rules and groups that `check` says never make a token or a capture; with each, those inside
/// it.
pub(super) fn reported(source: &str) -> BTreeSet<String> {
    let found = super::check(source);
    assert!(found.iter().all(|it| it.code != "analysis-budget"), "{source}");
    let codes = ["unreachable-rule", "matches-nothing", "dead-label"];
    let marked = found.iter().filter(|it| codes.contains(&it.code));
    marked.flat_map(|it| names(&source[it.range.clone()])).collect()
}
