//! Alternatives that can never win, in a rule that can.
//!
//! One that has no use anywhere is always reported. One that has, as in a shared `let`, and a word
//! that is no alternative of its own, may lose on purpose. They are reported only where the order
//! of the rules is at fault: where moving the rule up helps it and costs no other rule anything.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::Checker;
use super::losses::{point_to_winners, who_takes};
use super::lost_alternatives::{Lost, Needed};
use super::reorder;
use super::spellings::spellings;
use crate::analysis::solver::{Listing, Reordering, Solver};
use crate::analysis::wording;
use crate::budget::Stop;
use crate::grammar::{Annotate, RuleId, SourceIndex, quote, warning};
use crate::regex::Expr;
use crate::{Diagnostic, Fix};

const CODE: &str = "unreachable-alternative";

/// For a rule and the place that it is moved above, whether that costs another rule nothing.
type Harmless = FxHashMap<(Listing, u32), bool>;

impl Checker<'_> {
    /// `live` are the file's rules that may win. `dead_groups` have been reported already.
    pub(super) fn check_alternatives(&mut self, live: &[RuleId], dead_groups: &[Range<usize>]) {
        let (mut needed, mut found) = (Needed::new(self.file.index()), Vec::new());
        for (id, rule) in (0..).map(RuleId).zip(&self.grammar.rules) {
            let lost = (live.binary_search(&id).is_ok() && !self.is_undecided(id)).then(|| {
                let listings = &self.listings[id.0 as usize];
                self.solver.ask(|solver| needed.lost_in(solver, listings, None)).ok()
            });
            match lost.flatten() {
                Some(lost) => found.extend(lost.into_iter().map(|lost| (id, lost))),
                None => needed.add_all(&rule.expr),
            }
            let terminator = rule.embed.iter().map(|embed| &embed.until);
            let guards = terminator.clone().map(|it| &it.guards).chain([&rule.guards]);
            let looks = guards.flat_map(|it| it.ahead.iter().chain(&it.behind));
            looks.chain(terminator.map(|it| &it.expr)).for_each(|expr| needed.add_all(expr));
        }
        self.grammar.header.first_lines.iter().for_each(|line| needed.add_all(&line.ahead));

        let (mut reported, mut harmless) =
            (FxHashSet::from_iter(dead_groups.to_vec()), Harmless::default());
        for (rule, lost) in &found {
            let useless =
                lost.span.as_ref().filter(|it| lost.word.is_none() && !needed.contains(it));
            let whole_rule = &self.file.index().rules[rule.0 as usize].expr;
            let span = lost.span.as_ref().unwrap_or(whole_rule);
            if reported.contains(span) || (useless.is_none() && !(lost.is_whole && self.has_room()))
            {
                continue;
            }
            let fix = self.has_room().then(|| self.move_up(lost, &mut harmless)).flatten();
            if useless.is_some() || fix.is_some() {
                reported.insert(span.clone());
                self.report(CODE, span.clone(), |checker| {
                    let diagnostic = checker.lost_alternative(*rule, lost, span);
                    let diagnostic = Diagnostic { fixes: Vec::from_iter(fix), ..diagnostic };
                    match useless.and_then(|_| checker.removal(*rule, &lost.path)) {
                        Some(range) => diagnostic.fix("Remove this alternative", range, ""),
                        None => diagnostic,
                    }
                });
            }
        }
    }

    fn move_up(&mut self, lost: &Lost, harmless: &mut Harmless) -> Option<Fix> {
        let file = self.file;
        let helps = |solver: &mut Solver, listing, moved: Reordering| {
            let tokens = lost.tokens(solver, listing)?;
            if solver.losses_of(tokens, listing, Some(moved))?.is_some() {
                return Ok(false);
            }
            let is_harmless = match harmless.get(&(listing, moved.above)) {
                Some(&known) => known,
                None => is_harmless(solver, file.index(), listing, moved)?,
            };
            harmless.insert((listing, moved.above), is_harmless);
            Ok(is_harmless)
        };
        self.solver.ask(|solver| reorder::fix(solver, file, &lost.losses, helps)).ok()?
    }

    fn lost_alternative(&mut self, rule: RuleId, lost: &Lost, span: &Range<usize>) -> Diagnostic {
        let (grammar, file) = (self.grammar, self.file);
        let only_word = spellings(part(&grammar[rule].expr, &lost.path)).filter(|it| it.len() == 1);
        let witness = lost.word.clone().or_else(|| {
            self.solver.ask(|solver| solver.witness(lost.losses[0].0, &lost.path)).ok()?
        });
        let (subject, takes) = (wording::subject(grammar, rule), who_takes(grammar, &lost.losses));
        let message = match &witness {
            Some(word) if lost.is_whole && (lost.word.is_some() || only_word.is_some()) => {
                format!("{subject} can never win with {}{takes} it", wording::excerpt(word.chars()))
            }
            _ => format!(
                "{subject} can never win with {}{takes} all those matches{}",
                lost.span.as_ref().map_or("one of its alternatives".into(), |span| {
                    format!("the alternative {}", quote(&file.source()[span.clone()]))
                }),
                wording::such_as(witness.as_deref()),
            ),
        };
        let diagnostic = warning(CODE, span.clone(), message);
        Diagnostic { witness, ..point_to_winners(diagnostic, file, grammar, &lost.losses) }
    }

    /// The alternative at `path` with one `|`, if nothing else would go or change with it: a
    /// comment, a label, or a flag that holds for the alternatives after it.
    fn removal(&self, rule: RuleId, path: &[usize]) -> Option<Range<usize>> {
        let (&index, outer) = path.split_last()?;
        let (list, source) = (part(&self.grammar[rule].expr, outer), self.file.source());
        let spans = self.file.index().alternatives(list);
        let own = &spans[index];
        if list.kind().children()[index].has_labels()
            || source[own.clone()].contains("(?")
            || spans.iter().any(Range::is_empty)
        {
            return None;
        }
        let before =
            index.checked_sub(1).map(|it| (spans[it].end..own.start, spans[it].end..own.end));
        let after = spans.get(index + 1).map(|next| (own.end..next.start, own.start..next.start));
        let sides = before.into_iter().chain(after).filter(|it| source[it.0.clone()].trim() == "|");
        // On the same line, if it can be, so that the lines keep their other words.
        sides.min_by_key(|it| source[it.0.clone()].contains(['\r', '\n'])).map(|it| it.1)
    }
}

fn part<'a>(expr: &'a Expr, path: &[usize]) -> &'a Expr {
    path.iter().fold(expr, |expr, &index| &expr.kind().children()[index])
}

/// Whether each rule that the moved one passes can still win, with all the alternatives that it
/// could.
fn is_harmless(
    solver: &mut Solver,
    index: &SourceIndex,
    listing: Listing,
    moved: Reordering,
) -> Result<bool, Stop> {
    for passed in reorder::affected(solver, listing, moved)? {
        if solver.losses(passed, None)?.is_some() {
            continue;
        } else if solver.losses(passed, Some(moved))?.is_some() {
            return Ok(false);
        }
        let before = Needed::new(index).lost_in(solver, &[passed], None)?;
        let before = FxHashSet::from_iter(before.iter().map(|it| (&it.path, &it.word)));
        let after = Needed::new(index).lost_in(solver, &[passed], Some(moved))?;
        if after.iter().any(|it| !before.contains(&(&it.path, &it.word))) {
            return Ok(false);
        }
    }
    Ok(true)
}
