//! What an error adds to show the right form of the thing that the author seems to be writing.

const MOVE: &str = "to act without consuming text, write a move: `on before \"}\" -> pop`";
const ACTION: &str = "an action follows a rule's `->`, as in `tag = \"<\" -> push MODE`";
const EMBED: &str = "a region is `tag = \"<script>\" -> embed GUEST until \"</script\"`, where GUEST \
                     is a mode, a used grammar or `language(LABEL)`";
const GROUP_REGION: &str = "a guest lexes a group's text with `(in GUEST: EXPR)`";
pub(super) const NAMED_GUEST: &str =
    "the grammar that a group's text names is a guest: `embed language(LABEL) until …`";
pub(super) const COMMENTS: &str =
    "each kind of comment has a line: `comments \"#\"` or `comments \"/*\" \"*/\"`";
const GUARDS: &str =
    "the guards are `before E`, `after E` and `at entry`, each also with `not`, and `$`";
const SEVERAL_GUARDS: &str = "guards follow one another with nothing between, and all must hold; for \
                              either of two, use `|` inside one guard, or write two rules";
pub(super) const ARGUMENTS: &str = "an argument is a label, a parameter, a text in quotes or `indent(LABEL)`, \
                         as in `push quoted(tag, \")\")`";
const SKIP: &str = "text is skipped by a rule with the label `_`, or by `else skip`";
const FIRST_WINS: &str = "the longest match wins, unless the mode has the line `first wins`";
const FIRST_LINE: &str =
    "a first line is claimed with an expression, as in `firstline \"#!\" /.*python/`";

/// The form of the statement that starts with `word`, or that one which starts so is meant to be.
pub(super) fn for_statement(word: &str) -> Option<&'static str> {
    Some(match word {
        "use" => {
            "the form is `use NAME`, one to a line; NAME is a name on that grammar's `language` line, \
             and has only letters, digits and `_`"
        }
        "include" => {
            "the form is `include MODE`, with no arguments; another grammar's rules need `use NAME` \
             and then `include NAME`"
        }
        "mode" => {
            "a mode starts `mode NAME {`, or in full `mode NAME(A, B) as LABEL {`; `first wins` and \
             `unclosed` go inside"
        }
        "else" => {
            "the forms are `else pop`, `else switch MODE` and `else skip`; for anything more, end the \
             mode with a rule such as `_ = any -> error \"…\"`"
        }
        "first" => "the forms are `first wins`, in a mode, and `firstline EXPR`",
        "first_wins" | "firstwins" | "longest" => FIRST_WINS,
        "unclosed" => "the forms are `unclosed \"MESSAGE\"` and `unclosed ok`",
        "firstline" | "first_line" | "shebang" => FIRST_LINE,
        "comments" => COMMENTS,
        "brackets" => "the form is `brackets \"(\" \")\"`",
        "quotes" => "the form is `quotes '\"'`",
        "test" => {
            "the forms are `test \"TEXT\" => LABEL \"TEXT\" (INNER \"TEXT\"), …`, `test \"TEXT\" -> ok` \
             and `test \"TEXT\" -> error \"MARKED TEXT\"`"
        }
        "on" | "before" | "after" | "not" | "at" | "when" => MOVE,
        "push" | "pop" | "switch" => ACTION,
        "embed" => EMBED,
        "skip" | "ignore" => SKIP,
        _ => return None,
    })
}

/// For a syntax error at `found`, which is empty at the statement's end. `before` are the
/// statement's words up to there.
pub(super) fn for_syntax(before: &[&str], found: &str) -> Option<&'static str> {
    let is_rule = before.get(1) == Some(&"=");
    if let Some(arrow) = before.iter().position(|word| *word == "->")
        && (is_rule || before[0] == "on")
    {
        return in_action(&before[arrow + 1..], found);
    }
    let has_expression = is_rule || matches!(before.first(), Some(&("let" | "on" | "firstline")));
    let specific = has_expression.then(|| in_expression(before, found)).flatten();
    specific.or_else(|| for_statement(before.first().filter(|_| !is_rule)?))
}

fn is_guard(word: &str) -> bool {
    matches!(word, "before" | "after" | "at" | "not")
}

fn in_action(before: &[&str], found: &str) -> Option<&'static str> {
    let count = |bracket| before.iter().filter(|word| **word == bracket).count();
    let in_terminator = before.contains(&"until");
    Some(match found {
        _ if count("(") > count(")") && !in_terminator => ARGUMENTS,
        _ if before.contains(&"embed") => EMBED,
        "until" => {
            "`until` belongs to `embed GUEST until …`; a pushed mode ends with a rule that has `-> pop`"
        }
        "as" => "a mode gets its colour where it is defined: `mode NAME as LABEL { … }`",
        "skip" | "ignore" => SKIP,
        _ if is_guard(found) || found == "$" => "guards come before the `->`",
        _ => return None,
    })
}

fn in_expression(before: &[&str], found: &str) -> Option<&'static str> {
    let has_guard = before.iter().skip(1).any(|word| is_guard(word));
    Some(match (before, found) {
        ([.., "at"], _) => {
            "the guard is `at entry`; the start of the text is `not after any`, and its end `not before any`"
        }
        ([.., "in" | "embed", _], ":") => GROUP_REGION,
        (["let", ..], _) if is_guard(found) => {
            "a `let` holds no guard; put it on the rule that uses the `let`"
        }
        ([_, "="] | [_, "=", "^"], _) if is_guard(found) => {
            "guards follow a rule's expression, as in `property = /\\w+/ after \".\"`; to act without \
             consuming text, write a move: `on before \"}\" -> pop`"
        }
        ([.., "|" | "&"], _) if has_guard && is_guard(found) => SEVERAL_GUARDS,
        (_, ",") if has_guard => SEVERAL_GUARDS,
        (_, _) if is_guard(found) => {
            "guards follow a rule's whole expression, outside its parentheses"
        }
        ([.., "not"], _) | ([.., "before" | "after"], "") => GUARDS,
        ([_, "=", .., _], ":") => {
            "a labelled group is `(LABEL: EXPR)`, and another grammar's `let` is `NAME.LET`"
        }
        _ => return None,
    })
}

/// For a name in an expression that is no `let`.
pub(super) fn for_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "push" | "pop" | "switch" => ACTION,
        "embed" => EMBED,
        "in" => GROUP_REGION,
        "and" | "or" => SEVERAL_GUARDS,
        "behind" | "ahead" | "on" | "entry" | "when" | "unless" => GUARDS,
        "i" => {
            "`i` stands right after a text, a regex or a group, with no space: `(\"a\" | NAME)i`"
        }
        _ => return None,
    })
}

/// For a label that has no colour.
pub(super) fn for_label(label: &str, is_used_grammar: bool) -> Option<&'static str> {
    match label {
        _ if is_used_grammar => Some(GROUP_REGION),
        "use" | "firstline" | "unclosed" => {
            Some("the statement of that name is written without `=`")
        }
        _ => None,
    }
}

/// `context` is what cannot hold the label, as the message names it.
pub(super) fn for_barred_label(context: &str) -> &'static str {
    match context {
        "a terminator" => "the host lexes the terminator, so give it a rule of its own",
        "a region" => {
            "the guest labels its text; to colour the rest, write `(LABEL: (in GUEST: EXPR))`"
        }
        "a guard" | "`firstline`" => "it only looks at text, and paints none",
        _ => "put the label around the whole",
    }
}
