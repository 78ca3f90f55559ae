//! What kind of thing can be typed at a place. The words of the statement before it decide, since
//! that statement is rarely whole enough to have a syntax tree.

/// What fits next.
#[derive(Clone, Copy)]
pub(super) enum Wanted<'a> {
    Nothing,
    Statement,
    Keywords(&'static [&'static str]),
    Expression(Expression<'a>),
    Grammar,
    Mode,
    /// A mode, or `language`.
    Guest,
    /// What can be passed to a mode.
    Argument,
    /// The label of one of the rule's groups.
    Group,
    /// The label of a rule, a group or a mode, which may be a new one.
    NewLabel,
    /// A label that the grammar has.
    Label,
    Style,
    TestToken,
    TestGroup,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Expression<'a> {
    /// The `let` that is being defined.
    pub within_let: Option<&'a str>,
    /// Whether it is a terminator, which can name the rule's groups.
    pub is_terminator: bool,
    /// Whether a label or `in` can come next, after a `(`.
    pub may_label: bool,
    pub may_guard: bool,
}

pub(super) const GUARDS: &[&str] =
    &["before", "not before", "after", "not after", "at entry", "not at entry"];

/// `words` are those of the statement so far.
pub(super) fn wanted<'a>(words: &[&'a str]) -> Wanted<'a> {
    match *words {
        [] => Wanted::Statement,
        [_, "=", ref rest @ ..] => match after_last(rest, "->") {
            Some(actions) => {
                action(actions, &["push", "switch", "pop", "error", "warning", "embed"])
            }
            None => expression(rest, Expression::default(), false),
        },
        ["let", name, "=", ref rest @ ..] => {
            expression(rest, Expression { within_let: Some(name), ..Expression::default() }, false)
        }
        ["on"] | ["on", "^"] => Wanted::Keywords(GUARDS),
        ["on", ref rest @ ..] => match after_last(rest, "->") {
            Some(actions) => action(actions, &["push", "switch", "pop", "error", "warning"]),
            None => expression(rest, Expression::default(), true),
        },
        ["firstline", ref rest @ ..] => expression(rest, Expression::default(), true),
        ["use"] => Wanted::Grammar,
        ["include"] => Wanted::Mode,
        ["else"] => Wanted::Keywords(&["pop", "switch", "skip"]),
        ["else", ref rest @ ..] => action(rest, &[]),
        ["first"] => Wanted::Keywords(&["wins"]),
        ["unclosed"] => Wanted::Keywords(&["ok"]),
        ["mode", _] | ["mode", _, "(", .., ")"] | ["paint", _] => Wanted::Keywords(&["as"]),
        ["mode", _, "as"] | ["mode", .., ")", "as"] => Wanted::NewLabel,
        ["paint"] => Wanted::Label,
        ["paint", _, "as"] => Wanted::Style,
        ["test", .., "->"] => Wanted::Keywords(&["ok", "error", "warning"]),
        ["test", .., ","] if words.contains(&"->") => Wanted::Keywords(&["error", "warning"]),
        ["test", .., "(" | ","] if open_group(words).is_some() => Wanted::TestGroup,
        ["test", .., "=>" | ","] => Wanted::TestToken,
        _ => Wanted::Nothing,
    }
}

/// `is_condition` says that it can hold no label, and that guards can stand without it.
fn expression<'a>(words: &[&str], setting: Expression<'a>, is_condition: bool) -> Wanted<'a> {
    let group = open_group(words);
    match *words {
        [.., "not"] => return Wanted::Keywords(&["before", "after", "at entry"]),
        [.., "at"] => return Wanted::Keywords(&["entry"]),
        [.., "(", "in"] => return Wanted::Guest,
        [.., "at", "entry"] | [.., "$"] if group.is_none() => return Wanted::Keywords(GUARDS),
        _ => {}
    }
    if let Some(open) = group {
        let outer = open_group(&words[..open]);
        let is_guest = |open: usize| matches!(words[..open], [.., "(", "in", _]);
        if is_guest(open) || (words[..open].ends_with(&["indent"]) && outer.is_some_and(is_guest)) {
            return argument(words);
        }
    }
    let last = words.last().copied();
    let in_guard = words.iter().any(|word| matches!(*word, "before" | "after"));
    let follows_operand = match last {
        None | Some("^") => is_condition && !in_guard,
        Some(word) => !matches!(word, "|" | "&" | "-" | "~" | "until" | "before" | "after"),
    };
    Wanted::Expression(Expression {
        may_label: last == Some("(") && !in_guard && !is_condition,
        may_guard: follows_operand && group.is_none() && setting.within_let.is_none(),
        ..setting
    })
}

/// `words` are those after the `->`.
fn action<'a>(words: &[&str], actions: &'static [&'static str]) -> Wanted<'a> {
    match *after_last(words, ",").unwrap_or(words) {
        [] => Wanted::Keywords(actions),
        ["push" | "switch"] => Wanted::Mode,
        ["embed"] => Wanted::Guest,
        ["embed", ref rest @ ..] => match rest.iter().position(|word| *word == "until") {
            Some(until) => {
                let setting = Expression { is_terminator: true, ..Expression::default() };
                expression(&rest[until + 1..], setting, true)
            }
            None if open_group(rest).is_none() => Wanted::Keywords(&["until"]),
            None => argument(rest),
        },
        ref rest => argument(rest),
    }
}

fn argument<'a>(words: &[&str]) -> Wanted<'a> {
    match *words {
        [.., "(" | ",", "indent", "("]
        | [.., "embed" | "in", "language", "("]
        | ["language", "("] => Wanted::Group,
        [.., "(" | ","] => Wanted::Argument,
        _ => Wanted::Nothing,
    }
}

/// The index of the innermost `(` that is not closed.
fn open_group(words: &[&str]) -> Option<usize> {
    let mut closed = 0;
    words.iter().rposition(|&word| {
        closed += i32::from(word == ")") - i32::from(word == "(");
        closed < 0
    })
}

/// The words after the last `separator` that is outside all parentheses.
fn after_last<'w, 'a>(words: &'w [&'a str], separator: &str) -> Option<&'w [&'a str]> {
    let (mut depth, mut found) = (0usize, None);
    for (at, &word) in words.iter().enumerate() {
        depth = (depth + usize::from(word == "(")).saturating_sub(usize::from(word == ")"));
        if word == separator && depth == 0 {
            found = Some(&words[at + 1..]);
        }
    }
    found
}
