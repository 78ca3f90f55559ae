//! The braces of a glob, multiplied out.

/// The most bytes of globs that one with braces may become.
const EXPANDED_BYTES: usize = 16 << 10;

/// The globs without braces that `glob` stands for, in the order in which they are written. `None`
/// if they are too many, or if a brace or a `[` has no partner.
pub(crate) fn expand(glob: &str) -> Option<Vec<String>> {
    let (mut pending, mut done, mut bytes) = (vec![glob.to_owned()], vec![], 0);
    while let Some(glob) = pending.pop() {
        let marks = first_braces(&glob)?;
        let [open, .., close] = marks[..] else {
            bytes += glob.len() + 1;
            done.push((bytes <= EXPANDED_BYTES).then_some(glob)?);
            continue;
        };
        let choices = marks.windows(2).rev().map(|pair| &glob[pair[0] + 1..pair[1]]);
        pending.extend(choices.map(|choice| [&glob[..open], choice, &glob[close + 1..]].concat()));
    }
    Some(done)
}

/// The offsets of the first `{`, of its commas, and of its `}`. Empty if there is no brace.
fn first_braces(glob: &str) -> Option<Vec<usize>> {
    let (mut marks, mut depth, mut rest) = (vec![], 0, glob);
    while let Some(c) = rest.chars().next() {
        let at = glob.len() - rest.len();
        rest = &rest[c.len_utf8()..];
        match c {
            '[' => rest = after_class(rest)?,
            '\\' => rest = rest.strip_prefix(|_| true)?,
            '{' => {
                marks.extend((depth == 0).then_some(at));
                depth += 1;
            }
            ',' if depth == 1 => marks.push(at),
            '}' if depth == 0 => return None,
            '}' if depth == 1 => return Some([marks, vec![at]].concat()),
            '}' => depth -= 1,
            _ => {}
        }
    }
    (depth == 0).then_some(marks)
}

/// The text after a class, given the text after its `[`.
pub(crate) fn after_class(inside: &str) -> Option<&str> {
    // A `]` that comes first in a class is one of its members.
    let members = inside.strip_prefix(['!', '^']).unwrap_or(inside);
    Some(members.strip_prefix(']').unwrap_or(members).split_once(']')?.1)
}
