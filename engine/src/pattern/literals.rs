//! Literals of which every match of an expression holds one. Searching for them is many times
//! faster than following the automaton, and rules out most lines.

use aho_corasick::{AhoCorasick, MatchKind, packed};
use memchr::memmem;

use crate::regex::{Expr, ExprKind};

/// A class with more characters than this ends a literal.
const CLASS_CHARS: usize = 10;
/// The most literals that a sequence is multiplied out to; vector search takes no more.
const PRODUCT: usize = 64;
/// The most literals in an alternation.
const UNION: usize = 10_000;
/// A longer literal rules out no more lines.
const LITERAL_BYTES: usize = 256;

pub(super) struct Prefilter {
    finder: Finder,
    /// Whether each literal is itself a match.
    pub is_exact: bool,
    /// Whether each is a match without a line break.
    pub is_exact_in_line: bool,
}

enum Finder {
    One(Box<memmem::Finder<'static>>),
    /// Vector search, where the processor has it.
    Few(Box<packed::Searcher>),
    Several(AhoCorasick),
}

impl Prefilter {
    /// `None` if a match need not hold any literal that is worth searching for.
    pub fn new(expr: &Expr) -> Option<Self> {
        let Literals { strings, is_exact } = Literals::of(expr);
        if shortest(&strings) < if strings.len() > 3 && !is_exact { 2 } else { 1 } {
            return None;
        }
        let few = (strings.len() > 1).then(|| packed::Searcher::new(&strings)).flatten();
        let finder = match (&strings[..], few) {
            ([one], _) => Finder::One(Box::new(memmem::Finder::new(one).into_owned())),
            (_, Some(few)) => Finder::Few(Box::new(few)),
            _ => {
                let built =
                    AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(&strings);
                Finder::Several(built.ok()?)
            }
        };
        let is_exact_in_line = is_exact && !strings.iter().any(|it| it.contains(['\n', '\r']));
        Some(Self { finder, is_exact, is_exact_in_line })
    }

    /// Where the first literal in `text` starts.
    #[inline]
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        match &self.finder {
            Finder::One(finder) => finder.find(text),
            Finder::Few(finder) => finder.find(text).map(|found| found.start()),
            Finder::Several(finder) => finder.find(text).map(|found| found.start()),
        }
    }
}

/// Every match holds one of `strings`, and if `is_exact`, they are all the matches.
struct Literals {
    strings: Vec<String>,
    is_exact: bool,
}

fn shortest(strings: &[String]) -> usize {
    strings.iter().map(String::len).min().unwrap_or(0)
}

impl Literals {
    /// The empty string, which every text holds.
    fn empty(is_exact: bool) -> Self {
        Self { strings: vec![String::new()], is_exact }
    }

    fn of(expr: &Expr) -> Self {
        match expr.kind() {
            ExprKind::Empty => Self::empty(true),
            ExprKind::Set(set) => {
                let chars = set.ranges().iter().flat_map(|&(first, last)| first..=last);
                let strings: Vec<_> = chars.take(CLASS_CHARS + 1).map(String::from).collect();
                match strings.len() {
                    1..=CLASS_CHARS => Self { strings, is_exact: true },
                    _ => Self::empty(false),
                }
            }
            ExprKind::Label(_, body) => Self::of(body),
            ExprKind::Seq(items) => Self::sequence(items.iter().map(Self::of)),
            ExprKind::Alt(items) => Self::alternation(items),
            ExprKind::Repeat { body, min: 1.., .. } | ExprKind::Until(body) => {
                Self { is_exact: false, ..Self::of(body) }
            }
            ExprKind::And(items) => {
                items.iter().map(Self::of).fold(Self::empty(false), Self::better)
            }
            _ => Self::empty(false),
        }
    }

    fn alternation(items: &[Expr]) -> Self {
        let mut all = Self { strings: Vec::new(), is_exact: true };
        for item in items.iter().map(Self::of) {
            all.strings.extend(item.strings);
            all.is_exact &= item.is_exact;
            if all.strings.len() > UNION {
                return Self::empty(false);
            }
        }
        all
    }

    /// Multiplies out each run of exact items, and takes the best run or other item.
    fn sequence(items: impl Iterator<Item = Self>) -> Self {
        let (mut best, mut run) = (None::<Self>, Self::empty(true));
        for item in items {
            let longest = run.strings.iter().map(String::len).max().unwrap_or(0);
            let fits = run.strings.len() * item.strings.len() <= PRODUCT && longest < LITERAL_BYTES;
            if run.is_exact && item.is_exact && fits {
                let ends = |start| item.strings.iter().map(move |end| format!("{start}{end}"));
                run.strings = run.strings.iter().flat_map(ends).collect();
            } else {
                let ended = std::mem::replace(&mut run, item);
                best = Some(best.unwrap_or(Self::empty(false)).better(ended));
            }
        }
        match best {
            Some(best) => best.better(run),
            None => run,
        }
    }

    /// The one that rules out more text, as literals that a match only holds. Length matters most
    /// while literals are short, and after that how few they are.
    fn better(self, other: Self) -> Self {
        let worth = |Self { strings, .. }: &Self| {
            (shortest(strings).min(4), std::cmp::Reverse(strings.len()), shortest(strings))
        };
        Self { is_exact: false, ..if worth(&other) > worth(&self) { other } else { self } }
    }
}
