//! Finds the alternatives in a rule that no token can go through, because other rules take all such
//! matches. Which alternative the rule's own POSIX value prefers does not matter here.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::spellings::spellings;
use crate::analysis::solver::{Listing, Reordering, Solver, Winners};
use crate::budget::Stop;
use crate::grammar::SourceIndex;
use crate::regex::{Expr, ExprKind, TermId};

/// A part of a rule with which it never wins.
pub(super) struct Lost {
    /// The index of a child for each level of the rule's expression.
    pub path: Vec<usize>,
    /// If only this one word of the part is lost.
    pub word: Option<String>,
    /// Where the alternative is written, unless that is in another grammar.
    pub span: Option<Range<usize>>,
    /// Whether the part is all of the token.
    pub is_whole: bool,
    pub losses: Vec<(Listing, Winners)>,
}

impl Lost {
    /// The tokens that are lost.
    pub fn tokens(&self, solver: &mut Solver, listing: Listing) -> Result<TermId, Stop> {
        let upper = solver.upper_bound(listing.mode)?;
        let matches =
            solver.through(&solver.grammar[solver.grammar[listing]].expr, &self.path, upper);
        let word = self.word.as_ref().map_or(TermId::EVERYTHING, |word| solver.literal(word));
        let matches = solver.terms.and([matches, word]);
        Ok(solver.non_empty(matches))
    }
}

/// The alternatives that have a use. One in a `let` stands in many places, and any of them counts.
pub(super) struct Needed<'a> {
    index: &'a SourceIndex,
    spans: FxHashSet<Range<usize>>,
    /// The addresses of expressions whose alternatives all have a use.
    settled: FxHashSet<usize>,
}

impl<'a> Needed<'a> {
    pub fn new(index: &'a SourceIndex) -> Self {
        Self { index, spans: FxHashSet::default(), settled: FxHashSet::default() }
    }

    pub fn contains(&self, span: &Range<usize>) -> bool {
        self.spans.contains(span)
    }

    /// Takes every alternative in `expr` to have a use.
    pub fn add_all(&mut self, expr: &Expr) {
        let mut pending = vec![expr];
        while let Some(expr) = pending.pop() {
            let children = expr.kind().children();
            if !children.is_empty() && self.settled.insert(expr.address()) {
                self.spans.extend(self.index.alternatives(expr).iter().cloned());
                pending.extend(children);
            }
        }
    }

    /// The parts of the rule that lose in each of its `listings`. A part of a token that is known
    /// to have a use elsewhere is passed over; one that is a whole token is judged in every rule.
    pub fn lost_in(
        &mut self,
        solver: &mut Solver,
        listings: &[Listing],
        reordering: Option<Reordering>,
    ) -> Result<Vec<Lost>, Stop> {
        let expr = &solver.grammar[solver.grammar[listings[0]]].expr;
        let mut walk = Walk { needed: self, listings, reordering, path: vec![], lost: vec![] };
        walk.visit(solver, expr, Level { span: None, is_whole: true, width: 0 })?;
        Ok(walk.lost)
    }
}

struct Walk<'a, 'b> {
    needed: &'b mut Needed<'a>,
    listings: &'b [Listing],
    reordering: Option<Reordering>,
    path: Vec<usize>,
    lost: Vec<Lost>,
}

/// What lies around the part at the end of the path.
#[derive(Clone, Copy)]
struct Level<'a> {
    /// The innermost written alternative.
    span: Option<&'a Range<usize>>,
    is_whole: bool,
    /// The parts that must be joined to get the language through it.
    width: usize,
}

impl<'a> Walk<'a, '_> {
    /// Returns whether all alternatives in `expr` have a use.
    fn visit(&mut self, solver: &mut Solver, expr: &Expr, level: Level<'a>) -> Result<bool, Stop> {
        let children = expr.kind().children();
        if children.is_empty() || (!level.is_whole && self.needed.settled.contains(&expr.address()))
        {
            return Ok(true);
        }
        solver.spend(children.len())?;
        let inner = match expr.kind() {
            ExprKind::Not(_) | ExprKind::Until(_) => {
                self.needed.add_all(expr);
                return Ok(true);
            }
            ExprKind::Alt(_) | ExprKind::Label(..) => level,
            ExprKind::And(_) => Level { width: level.width + children.len(), ..level },
            _ => Level { is_whole: false, width: level.width + children.len(), ..level },
        };
        let (written, found) = (self.needed.index.alternatives(expr), self.lost.len());
        let mut settled = true;
        for (index, child) in children.iter().enumerate() {
            self.path.push(index);
            let span = written.get(index);
            let is_open = match expr.kind() {
                ExprKind::Alt(_) => {
                    level.is_whole || span.is_some_and(|it| !self.needed.contains(it))
                }
                _ => false,
            };
            if is_open && self.loses(solver, Level { span, ..inner }, None)? {
                settled = false;
            } else {
                self.needed.spans.extend(span.cloned());
                settled &=
                    self.visit(solver, child, Level { span: span.or(inner.span), ..inner })?;
            }
            self.path.pop();
        }
        if level.is_whole && !inner.is_whole && self.lost.len() == found {
            self.try_words(solver, expr, level)?;
        }
        self.needed.settled.extend(settled.then_some(expr.address()));
        Ok(settled)
    }

    /// `/else(-if)?/` and `"if"i` are lists of words too, though no alternative is written for
    /// each.
    fn try_words(&mut self, solver: &mut Solver, expr: &Expr, level: Level) -> Result<(), Stop> {
        for word in spellings(expr).filter(|words| words.len() > 1).unwrap_or_default() {
            if self.loses(solver, level, Some(word))? {
                break;
            }
        }
        Ok(())
    }

    /// Notes the part at the end of the path if it has matches and loses with them all.
    fn loses(
        &mut self,
        solver: &mut Solver,
        level: Level,
        word: Option<String>,
    ) -> Result<bool, Stop> {
        let (path, span) = (self.path.clone(), level.span.cloned());
        let mut lost = Lost { path, word, span, is_whole: level.is_whole, losses: vec![] };
        for &listing in self.listings {
            solver.spend(level.width + self.path.len())?;
            let tokens = lost.tokens(solver, listing)?;
            match solver.losses_of(tokens, listing, self.reordering)? {
                Some(winners) if !winners.is_empty() && solver.is_inhabited(tokens)? => {
                    lost.losses.push((listing, winners));
                }
                _ => return Ok(false),
            }
        }
        self.lost.push(lost);
        Ok(true)
    }
}
