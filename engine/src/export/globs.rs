//! A grammar's `files`, sorted into what other tools can say.

use crate::Grammar;

/// Globs that one with braces may become.
const EXPANSIONS: usize = 256;

#[derive(Default)]
pub struct Files {
    /// Each without its dot, from `*.EXT`.
    pub extensions: Vec<String>,
    pub names: Vec<String>,
    /// The other globs, without braces.
    pub patterns: Vec<String>,
}

impl Files {
    pub fn of(grammar: &Grammar) -> Self {
        let (mut files, is_plain) = (Self::default(), |text: &str| {
            !text.is_empty() && !text.contains(['*', '?', '[', '/', '\\'])
        });
        for glob in
            grammar.files().iter().take(crate::limits::GLOBS).flat_map(|glob| expanded(glob))
        {
            let (list, item) = match glob.strip_prefix("*.") {
                Some(extension) if is_plain(extension) => (&mut files.extensions, extension),
                _ if is_plain(&glob) => (&mut files.names, &*glob),
                _ => (&mut files.patterns, glob.trim_start_matches("./").trim_start_matches('/')),
            };
            if !list.iter().any(|known| known == item) {
                list.push(item.into());
            }
        }
        files
    }

    /// For TextMate, where an entry is an extension or a whole name.
    pub fn file_types(&self) -> Vec<String> {
        [&self.extensions[..], &self.names].concat()
    }
}

/// The globs without braces that `glob` stands for.
fn expanded(glob: &str) -> Vec<String> {
    let (mut pending, mut done) = (vec![glob.to_owned()], vec![]);
    while let Some(glob) = pending.pop().filter(|_| done.len() < EXPANSIONS) {
        let Some(marks) = first_braces(&glob) else {
            done.push(glob);
            continue;
        };
        let (before, after) = (&glob[..marks[0]], &glob[marks[marks.len() - 1] + 1..]);
        let choices = marks.windows(2).rev().map(|pair| &glob[pair[0] + 1..pair[1]]);
        pending.extend(choices.map(|choice| [before, choice, after].concat()));
    }
    done
}

/// The offsets of the first `{`, of its commas, and of its `}`.
fn first_braces(glob: &str) -> Option<Vec<usize>> {
    let (mut marks, mut depth, mut in_class, mut chars) = (vec![], 0, false, glob.char_indices());
    while let Some((at, c)) = chars.next() {
        match c {
            '[' | ']' => in_class = c == '[',
            _ if in_class => {}
            '\\' => _ = chars.next(),
            '{' => {
                marks.extend((depth == 0).then_some(at));
                depth += 1;
            }
            ',' if depth == 1 => marks.push(at),
            '}' if depth == 1 => return Some([marks, vec![at]].concat()),
            '}' if depth > 1 => depth -= 1,
            _ => {}
        }
    }
    None
}
