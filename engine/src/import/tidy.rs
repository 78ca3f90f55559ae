//! Makes the modes fewer and shorter, with no change to any colour.

use rustc_hash::{FxHashMap, FxHashSet};

use super::output::{Action, Item, Mode, ModeId, Output, Role};
use super::regex::sets::Set;
use super::regex::{Arena, Cond, Mark, Node, Re, holds};

/// Times that equal modes are merged. Each time can make those equal that refer to them.
const MERGES: usize = 8;

pub(super) fn tidy(output: &mut Output) {
    // The regex that made a guest of a list may have been left out.
    for (mode, is_entered) in output.used_modes() {
        if !is_entered {
            output.modes[mode].role = Role::List;
        }
    }
    remove_empty_includes(&mut output.modes);
    fold_rests_of_lines(output);
    for _ in 0..MERGES {
        let kept = equal_modes(output);
        if kept.is_empty() {
            break;
        }
        redirect(output, &kept);
    }
}

/// A mode with only comments is not worth a block, so they go where it is first included.
fn remove_empty_includes(modes: &mut [Mode]) {
    let is_empty = Vec::from_iter(modes.iter().map(|mode| {
        mode.role == Role::List && mode.items.iter().all(|item| matches!(item, Item::Comment(_)))
    }));
    for mode in (0..modes.len()).filter(|&mode| !is_empty[mode]) {
        for item in std::mem::take(&mut modes[mode].items) {
            let items = match item {
                Item::Include(other) if is_empty[other] => std::mem::take(&mut modes[other].items),
                item => vec![item],
            };
            modes[mode].items.extend(items);
        }
    }
}

/// A region with no rules that ends with its line, as most comments do, becomes one token.
fn fold_rests_of_lines(Output { arena, labels, modes, .. }: &mut Output) {
    let backdrops = Vec::from_iter(modes.iter().map(|mode| {
        let [Item::Rule { branch, actions, .. }] = &mode.items[..] else { return None };
        let ahead = arena.condition(branch.ahead);
        let ends_with_line = (branch.body, branch.behind) == (Re::EMPTY, Cond::TRUE)
            && (ahead.next, ahead.guards.len()) == (Set::BREAK, 0)
            && *actions == [Action::Pop];
        // No group can turn the colour off, as `as _` does.
        let is_blank = mode.backdrop.is_some_and(|it| labels.list[it as usize].name == "_");
        let is_plain = mode.role == Role::Entered && mode.params == 0 && !is_blank;
        (ends_with_line && is_plain).then_some(mode.backdrop)
    }));
    for item in modes.iter_mut().flat_map(|mode| &mut mode.items) {
        if let Item::Rule { label, branch, actions, .. } = item
            && let [Action::Push(call)] = &actions[..]
            && let Some(backdrop) = backdrops[call.mode]
            && branch.ahead == Cond::TRUE
            && branch.body != Re::EMPTY
            && !arena.holds(branch.body, holds::BREAK)
        {
            let mut parts = [branch.body, arena.run_of(Set::IN_LINE)];
            if *label != backdrop {
                for (part, label) in parts.iter_mut().zip([label.take(), backdrop]) {
                    *part = label.map_or(*part, |label| arena.mark(Mark::Label(label), *part));
                }
            }
            branch.body = arena.seq(&parts);
            actions.clear();
        }
    }
}

/// For each mode that says the same as an earlier one, that one.
fn equal_modes(output: &Output) -> FxHashMap<ModeId, ModeId> {
    // Whether a move is passed over depends on which modes other moves have entered.
    let moves = output.modes.iter().flat_map(|mode| &mode.items).filter_map(|item| match item {
        Item::Rule { branch, actions, .. } if branch.body == Re::EMPTY => Some(actions),
        _ => None,
    });
    let moved_into =
        FxHashSet::from_iter(moves.flatten().filter_map(Action::call).map(|it| it.mode));
    let (mut firsts, mut kept) = (FxHashMap::default(), FxHashMap::default());
    for (id, _) in output.used_modes().into_iter().skip(1) {
        let mode = &output.modes[id];
        if mode.role == Role::Language || mode.role == Role::Entered && moved_into.contains(&id) {
            continue;
        }
        let mut items = mode.items.clone();
        for item in &mut items {
            if let Item::Rule { origin, .. } = item {
                *origin = 0;
            }
        }
        let key = (mode.role, mode.params, mode.backdrop, &mode.comments, items);
        let first = *firsts.entry(key).or_insert(id);
        kept.extend((first != id && !mode.is_named).then_some((id, first)));
    }
    kept
}

fn redirect(Output { arena, modes, .. }: &mut Output, kept: &FxHashMap<ModeId, ModeId>) {
    let replace = |mode: &mut ModeId| *mode = kept.get(mode).copied().unwrap_or(*mode);
    let mut known = FxHashMap::default();
    for item in modes.iter_mut().flat_map(|mode| &mut mode.items) {
        match item {
            Item::Comment(_) => {}
            Item::Include(mode) => replace(mode),
            Item::Rule { branch, actions, .. } => {
                branch.body = with_guests(arena, branch.body, kept, &mut known);
                for action in actions {
                    if let Action::Push(call) | Action::Switch(call) | Action::Embed(call, _) =
                        action
                    {
                        replace(&mut call.mode);
                    }
                }
            }
        }
    }
}

fn with_guests(
    arena: &mut Arena,
    re: Re,
    kept: &FxHashMap<ModeId, ModeId>,
    known: &mut FxHashMap<Re, Re>,
) -> Re {
    if !arena.holds(re, holds::MARK) {
        return re;
    } else if let Some(&new) = known.get(&re) {
        return new;
    }
    let new = match arena.node(re) {
        Node::Mark(Mark::Guest(guest), body) => match kept.get(&(guest as ModeId)) {
            Some(&other) => arena.mark(Mark::Guest(other as u32), body),
            None => re,
        },
        _ => arena.map(re, |arena, child| with_guests(arena, child, kept, known)),
    };
    known.insert(re, new);
    new
}
