//! Which of a token's labelled groups its rule passes on, and how the receiving mode uses them.

use crate::export::regex::{Kind, Mark, Pattern};
use crate::grammar::{Action, Argument, Grammar, Guest, ModeId, Rule, Target};
use crate::regex::LabelId;

/// What an action needs to know of a labelled group.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    /// Its text. With `everywhere`, rules that do not end the mode use it too.
    Text {
        label: LabelId,
        everywhere: bool,
    },
    Column(LabelId),
    /// The grammar that its text names.
    Grammar(LabelId),
}

impl Need {
    pub fn label(self) -> LabelId {
        let (Self::Text { label, .. } | Self::Column(label) | Self::Grammar(label)) = self;
        label
    }
}

/// What must be known of a token's groups. With `acts`, its rule's actions are run.
pub fn needs(grammar: &Grammar, rule: &Rule, token: &Pattern, acts: bool) -> Vec<Need> {
    let mut guests = guests_in(grammar, token);
    guests.extend(rule.embed.iter().filter(|_| acts).map(|embed| &embed.guest));
    let mut needs: Vec<Need> = vec![];
    let mut add = |argument: &Argument, everywhere: bool| match *argument {
        Argument::Capture(label) => {
            let known = needs
                .iter()
                .position(|need| matches!(need, Need::Text { label: own, .. } if *own == label));
            match known {
                Some(at) if everywhere => needs[at] = Need::Text { label, everywhere },
                Some(_) => {}
                None => needs.push(Need::Text { label, everywhere }),
            }
        }
        Argument::Indent(label) if !needs.contains(&Need::Column(label)) => {
            needs.push(Need::Column(label))
        }
        _ => {}
    };
    for target in rule.actions.iter().filter(|_| acts).filter_map(Action::target) {
        target
            .arguments
            .iter()
            .for_each(|it| add(it, !only_ends_with_params(grammar, target.mode)));
    }
    guests
        .iter()
        .filter_map(|guest| guest.target())
        .flat_map(|to| &to.arguments)
        .for_each(|it| add(it, true));
    rule.embed
        .iter()
        .filter(|_| acts)
        .flat_map(|embed| &embed.arguments)
        .for_each(|it| add(it, false));
    for guest in guests {
        if let Guest::Language(Argument::Capture(label)) = *guest
            && !needs.contains(&Need::Grammar(label))
        {
            needs.push(Need::Grammar(label));
        }
    }
    needs
}

fn guests_in<'g>(grammar: &'g Grammar, pattern: &Pattern) -> Vec<&'g Guest> {
    let own = match pattern.kind() {
        Kind::Group(Mark::Label(label), _) => grammar[*label].guest.as_ref(),
        _ => None,
    };
    let parts = pattern.children().iter().filter(|part| part.has_groups());
    own.into_iter().chain(parts.flat_map(|part| guests_in(grammar, part))).collect()
}

fn reads_params(rule: &Rule) -> bool {
    let guards = rule.guards.ahead.iter().chain(&rule.guards.behind);
    guards.chain([&rule.expr]).any(|expr| expr.has_param())
}

/// Whether a text that is passed to the mode is needed only by rules that pop it, which an `end` can
/// stand for. If the mode only hands the text on by `switch`, the next mode is asked.
fn only_ends_with_params(grammar: &Grammar, mode: ModeId) -> bool {
    let mode = &grammar[reader_of_params(grammar, mode).map_or(mode, |target| target.mode)];
    mode.rules.iter().map(|&rule| &grammar[rule]).all(|rule| {
        let arguments = rule.targets().flat_map(|target| &target.arguments);
        let mut arguments = arguments.chain(rule.embed.iter().flat_map(|embed| &embed.arguments));
        !arguments.any(|argument| matches!(argument, Argument::Param(_)))
            && (!reads_params(rule) || rule.actions == [Action::Pop])
    })
}

/// For a mode that does not match its parameters itself: the one that it passes them to by `switch`.
pub fn reader_of_params(grammar: &Grammar, mode: ModeId) -> Option<&Target> {
    let mut rules = grammar[mode].rules.iter().map(|&rule| &grammar[rule]);
    let passes_on = |target: &&Target| {
        let is_known = |argument| matches!(argument, &Argument::Param(_) | &Argument::Literal(_));
        target.mode != mode && !target.arguments.is_empty() && target.arguments.iter().all(is_known)
    };
    grammar.switches_from(mode).find(passes_on).filter(|_| !rules.any(reads_params))
}
