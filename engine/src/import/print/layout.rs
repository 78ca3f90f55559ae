//! Lines, indents and comments.

/// A space at which a line may be broken, if the language allows that there.
pub const BREAK: char = '\u{1}';
/// Parentheses, as distinct from those in a literal or a regex.
pub const OPEN: char = '\u{2}';
pub const CLOSE: char = '\u{3}';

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
        let (mut width, mut depth) = (self.indent.len(), 0);
        let is_long = statement.len() > WIDTH + WIDTH / 4;
        self.text.push_str(self.indent);
        for (at, piece) in statement.split(BREAK).enumerate() {
            let (length, may_break) = (
                piece.chars().count(),
                depth > 0 || piece.starts_with("| ") || piece.starts_with("->"),
            );
            if at > 0
                && may_break
                && width + 1 + length > WIDTH
                && (depth > 0 || is_long || piece.starts_with("->"))
            {
                self.text.extend(["\n", self.indent, "   "]);
                width = self.indent.len() + 3;
            }
            self.text.extend((at > 0).then_some(' '));
            for c in piece.chars() {
                depth += i32::from(c == OPEN) - i32::from(c == CLOSE);
                self.text.push(if c == OPEN {
                    '('
                } else if c == CLOSE {
                    ')'
                } else {
                    c
                });
            }
            width += length + usize::from(at > 0);
        }
        self.text.push('\n');
    }

    /// Where the next statement will start.
    pub fn offset(&self) -> usize {
        self.text.len() + self.indent.len()
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// In parentheses, if it has a long sequence that could not be broken without.
pub fn breakable(expression: String) -> String {
    let (mut depth, mut width) = (0, 0);
    let is_too_wide = expression.split(BREAK).enumerate().any(|(at, piece)| {
        let is_stuck = at > 0 && depth == 0 && !piece.starts_with("| ");
        width = piece.len() + if depth == 0 && !is_stuck { 0 } else { width + 1 };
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
