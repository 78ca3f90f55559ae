//! Lines, indents and comments.

use std::ops::Range;

/// A space at which a line may be broken, if the language allows that there.
pub const BREAK: char = '\u{1}';
/// Parentheses, as distinct from those in a literal or a regex.
pub const OPEN: char = '\u{2}';
pub const CLOSE: char = '\u{3}';

/// Around a part whose place in the text is wanted. They are not printed.
pub const PART_START: char = '\u{4}';
pub const PART_END: char = '\u{5}';

const WIDTH: usize = 100;

#[derive(Default)]
pub struct Lines {
    text: String,
    indent: &'static str,
}

impl Lines {
    /// One blank line, however often it is asked for.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    pub fn open(&mut self, head: &str) {
        self.line(&format!("{head} {{"));
        self.indent = "  ";
    }

    pub fn close(&mut self) {
        self.indent = "";
        self.line("}");
    }

    /// Whatever `text` holds, all of it stays a comment.
    pub fn comment(&mut self, text: &str) {
        for line in text.trim().split(['\r', '\n']).filter(|line| !line.trim().is_empty()) {
            let mut width = WIDTH;
            for (at, word) in line.split_whitespace().enumerate() {
                if width + 1 + word.chars().count() > WIDTH {
                    self.text.extend([if at == 0 { "" } else { "\n" }, self.indent, "#"]);
                    width = self.indent.len() + 1;
                }
                self.text.push(' ');
                self.text.extend(word.chars().map(|c| if is_visible(c) { c } else { '\u{FFFD}' }));
                width += 1 + word.chars().count();
            }
            self.text.push('\n');
        }
    }

    pub fn line(&mut self, statement: &str) {
        self.line_with_parts(statement);
    }

    /// Returns the places of its parts, in the order of their starts.
    pub fn line_with_parts(&mut self, statement: &str) -> Vec<Range<usize>> {
        let (mut width, mut depth) = (self.indent.len(), 0);
        let (mut parts, mut open_parts) = (Vec::<Range<usize>>::new(), Vec::new());
        let is_long = printed_length(statement) > WIDTH + WIDTH / 4;
        self.text.push_str(self.indent);
        for (at, piece) in statement.split(BREAK).enumerate() {
            let length = printed_length(piece);
            let may_break =
                depth > 0 || piece.starts_with("->") || is_long && piece.starts_with("| ");
            if at > 0 && may_break && width + 1 + length > WIDTH {
                self.text.extend(["\n", self.indent, "   "]);
                width = self.indent.len() + 3;
            }
            self.text.extend((at > 0).then_some(' '));
            for c in piece.chars() {
                depth += i32::from(c == OPEN) - i32::from(c == CLOSE);
                match c {
                    OPEN => self.text.push('('),
                    CLOSE => self.text.push(')'),
                    PART_START => {
                        open_parts.push(parts.len());
                        parts.push(self.text.len()..self.text.len());
                    }
                    PART_END => {
                        parts[open_parts.pop().expect("it was started")].end = self.text.len()
                    }
                    c => self.text.push(c),
                }
            }
            width += length + usize::from(at > 0);
        }
        self.text.push('\n');
        parts
    }

    /// Where the next statement will start.
    pub fn offset(&self) -> usize {
        self.text.len() + self.indent.len()
    }

    pub fn finish(self) -> String {
        self.text
    }
}

fn printed_length(text: &str) -> usize {
    text.chars().filter(|c| ![PART_START, PART_END].contains(c)).count()
}

/// In parentheses, if it has a long sequence that could not be broken without.
pub fn breakable(expression: String) -> String {
    let (mut depth, mut width) = (0, 0);
    let is_too_wide = expression.split(BREAK).enumerate().any(|(at, piece)| {
        let is_stuck = at > 0 && depth == 0 && !piece.starts_with("| ");
        width = printed_length(piece) + if depth == 0 && !is_stuck { 0 } else { width + 1 };
        depth += piece.matches(OPEN).count();
        depth -= piece.matches(CLOSE).count();
        is_stuck && width > WIDTH - WIDTH / 4
    });
    if is_too_wide { format!("{OPEN}{expression}{CLOSE}") } else { expression }
}

/// Whether it can be written as itself.
pub fn is_visible(c: char) -> bool {
    c == ' ' || c.is_ascii_graphic() || c.escape_debug().len() == 1
}
