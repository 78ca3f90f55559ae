//! Which parts of a grammar lexing can get to from `main`. A checked grammar also holds every mode
//! of the grammars that it uses, needed or not.

use rustc_hash::FxHashSet;

use super::{Grammar, ModeId, Rule, RuleId};
use crate::regex::{ExprKind, LabelId};

#[derive(Default)]
pub(crate) struct Reach {
    /// Those that can be on a stack. A mode that is only included is not among them; its rules are.
    pub modes: FxHashSet<ModeId>,
    pub rules: FxHashSet<RuleId>,
    /// The labels of `(in …)` groups.
    pub regions: FxHashSet<LabelId>,
}

impl Grammar {
    /// What can be reached if only the rules that are `taken` ever match.
    pub(crate) fn reach(&self, is_taken: impl Fn(&Rule) -> bool) -> Reach {
        let (mut reach, mut modes) = (Reach::default(), vec![ModeId::MAIN]);
        // Through `let`s, many rules can share an expression.
        let mut seen = FxHashSet::default();
        while let Some(mode) = modes.pop() {
            if !reach.modes.insert(mode) {
                continue;
            }
            modes.extend(self[mode].otherwise.target().map(|target| target.mode));
            let new = self[mode].rules.iter().filter(|&&id| reach.rules.insert(id));
            for rule in new.map(|&id| &self[id]).filter(|rule| is_taken(rule)) {
                modes.extend(rule.targets().map(|target| target.mode));
                let mut parts = vec![&rule.expr];
                while let Some(part) = parts.pop() {
                    if !part.has_region() || !seen.insert(part.address()) {
                        continue;
                    }
                    if let ExprKind::Label(label, _) = part.kind()
                        && let Some(guest) = &self[*label].guest
                    {
                        reach.regions.insert(*label);
                        modes.extend(guest.target().map(|target| target.mode));
                    }
                    parts.extend(part.kind().children());
                }
            }
        }
        reach
    }

    /// Whether lexing can get to a `language(LABEL)` region.
    #[cfg(feature = "export")]
    pub(crate) fn reaches_named_guest(&self) -> bool {
        let Reach { rules, regions, .. } = self.reach(|_| true);
        let embedded = rules.iter().filter_map(|&rule| Some(&self[rule].embed.as_ref()?.guest));
        let in_groups = regions.iter().filter_map(|&label| self[label].guest.as_ref());
        embedded.chain(in_groups).any(|guest| guest.target().is_none())
    }
}
