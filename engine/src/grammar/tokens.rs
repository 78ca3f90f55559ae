//! Splits `.dlx` text into tokens, and tokens into statements. No token spans a line break.

mod escaped_quotes;
mod lookalikes;

use super::lines::first_line;
use super::problems::Problems;
use super::syntax::Span;
pub(super) use lookalikes::closed_by_curly_quote;

#[rustfmt::skip]
pub(crate) const STATEMENTS: [&str; 16] = [
    "language", "files", "let", "mode", "include", "else", "paint", "test", "use", "on", "first",
    "unclosed", "firstline", "comments", "brackets", "quotes",
];
pub(crate) const ACTIONS: [&str; 6] = ["push", "switch", "pop", "error", "warning", "embed"];
/// The words that have a meaning of their own inside an expression.
pub(crate) const RESERVED: [&str; 4] = ["any", "until", "before", "not"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// With any dotted parts.
    Name,
    /// In either kind of quotes. Like `Regex`, it includes a following `i`.
    Text,
    Regex,
    /// Digits and commas in braces.
    Count,
    Equals,
    Arrow,
    FatArrow,
    Pipe,
    Ampersand,
    Minus,
    Tilde,
    Star,
    Plus,
    Question,
    Caret,
    Dollar,
    Comma,
    Colon,
    Open,
    Close,
    OpenBrace,
    CloseBrace,
    /// A string or regex that runs to the end of its line.
    Unclosed,
    /// Has been reported already: a look-alike character, or a string with a misplaced backslash.
    Faulty,
    Other,
    /// What the parser sees past a statement's last token.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    starts_line: bool,
    start: u32,
    end: u32,
}

impl Token {
    pub fn span(self) -> Span {
        self.start as usize..self.end as usize
    }

    pub fn text(self, source: &str) -> &str {
        &source[self.span()]
    }
}

pub(crate) fn is_name_char(c: char) -> bool {
    c == '_' || c.is_alphanumeric()
}

/// The length of the name, with its dotted parts, that `text` starts with; 0 if there is none.
pub(crate) fn name_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c == '_' || c.is_alphabetic()) {
        return 0;
    }
    let mut rest = text.trim_start_matches(is_name_char);
    while let Some(part) = rest.strip_prefix('.').filter(|part| part.starts_with(is_name_char)) {
        rest = part.trim_start_matches(is_name_char);
    }
    text.len() - rest.len()
}

/// The tokens of the statement that is still open at the end of `source`, which may be no
/// tokens. `None` if `source` ends in a comment.
pub(crate) fn open_statement(source: &str) -> Option<Vec<Token>> {
    // A string that is open at the cursor is no sign of a misplaced backslash.
    let mut tokens = read_tokens(source, &mut Problems::default(), |_, _, _| vec![]);
    let gap = &source[tokens.last().map_or(0, |token| token.end as usize)..];
    if gap.rsplit(['\r', '\n']).next()?.contains('#') {
        return None;
    }
    // Ask where a name would belong if it came next.
    let end = source.len() as u32;
    tokens.push(Token {
        kind: Kind::Name,
        starts_line: gap.contains(['\r', '\n']),
        start: end,
        end,
    });
    let mut rest = &tokens[..];
    loop {
        let length = statement_length(source, rest);
        if length == rest.len() {
            return Some(rest[..length - 1].to_vec());
        }
        rest = &rest[length..];
    }
}

pub(super) fn tokenize(source: &str, problems: &mut Problems) -> Vec<Token> {
    read_tokens(source, problems, escaped_quotes::report)
}

/// `faulty_strings` gets each line from its first token on, with that offset. It reports the
/// strings there that were meant to end elsewhere, and gives their intended spans.
fn read_tokens(
    source: &str,
    problems: &mut Problems,
    faulty_strings: fn(&str, usize, &mut Problems) -> Vec<Span>,
) -> Vec<Token> {
    let mut faulty = vec![];
    let mut tokens = Vec::with_capacity(source.len() / 6);
    let mut at = source.len() - source.strip_prefix('\u{FEFF}').unwrap_or(source).len();
    let mut starts_line = true;
    while let Some(c) = source[at..].chars().next() {
        let rest = &source[at..];
        let (kind, length) = match c {
            ' ' | '\t' => (None, 1),
            '\r' | '\n' => {
                starts_line = true;
                (None, 1)
            }
            '#' => (None, first_line(rest).len()),
            _ => lookalikes::read(rest, at, problems).unwrap_or_else(|| {
                if starts_line {
                    faulty = faulty_strings(first_line(rest), at, problems);
                }
                let intended = faulty.iter().find(|span| span.start == at);
                let (kind, length) =
                    intended.map_or_else(|| read_token(rest, c), |it| (Kind::Faulty, it.len()));
                (Some(kind), length)
            }),
        };
        if let Some(kind) = kind {
            tokens.push(Token { kind, starts_line, start: at as u32, end: (at + length) as u32 });
            starts_line = false;
        }
        at += length;
    }
    tokens
}

fn read_token(rest: &str, first: char) -> (Kind, usize) {
    let kind = match first {
        '"' | '\'' => return read_quoted(rest, Kind::Text),
        '/' => return read_quoted(rest, Kind::Regex),
        '-' if rest.starts_with("->") => return (Kind::Arrow, 2),
        '=' if rest.starts_with("=>") => return (Kind::FatArrow, 2),
        '{' => {
            let after = rest[1..].trim_start_matches(|c| matches!(c, '0'..='9' | ',' | ' ' | '\t'));
            let inside = &rest[1..rest.len() - after.len()];
            if after.starts_with('}') && !inside.trim().is_empty() {
                return (Kind::Count, inside.len() + 2);
            }
            Kind::OpenBrace
        }
        '}' => Kind::CloseBrace,
        '=' => Kind::Equals,
        '|' => Kind::Pipe,
        '&' => Kind::Ampersand,
        '-' => Kind::Minus,
        '~' => Kind::Tilde,
        '*' => Kind::Star,
        '+' => Kind::Plus,
        '?' => Kind::Question,
        '^' => Kind::Caret,
        '$' => Kind::Dollar,
        ',' => Kind::Comma,
        ':' => Kind::Colon,
        '(' => Kind::Open,
        ')' => Kind::Close,
        _ => match name_length(rest) {
            0 => Kind::Other,
            length => return (Kind::Name, length),
        },
    };
    (kind, first.len_utf8())
}

fn read_quoted(rest: &str, kind: Kind) -> (Kind, usize) {
    let quote = rest.as_bytes()[0];
    let mut escaped = false;
    for (at, byte) in rest.bytes().enumerate().skip(1) {
        if matches!(byte, b'\r' | b'\n') {
            return (Kind::Unclosed, at);
        }
        if byte == quote && !escaped {
            let after = rest[at + 1..].strip_prefix('i');
            let has_flag = after.is_some_and(|after| !after.starts_with(is_name_char));
            return (kind, at + 1 + usize::from(has_flag));
        }
        escaped = !escaped && byte == b'\\' && quote != b'\'';
    }
    (Kind::Unclosed, rest.len())
}

/// How many of `tokens`, at least one, make up the first statement. A mode's head, up to its `{`,
/// and its `}` are statements of their own here.
pub(super) fn statement_length(source: &str, tokens: &[Token]) -> usize {
    use Kind::*;
    if tokens[0].kind == CloseBrace {
        return 1;
    }
    let is_rule = tokens.get(1).is_some_and(|second| second.kind == Equals);
    let is_mode = !is_rule && tokens[0].text(source) == "mode";
    let (mut parentheses, mut braces) = (0usize, 0usize);
    for (at, token) in tokens.iter().enumerate() {
        if at > 0 && token.starts_line {
            let goes_on = parentheses > 0
                || matches!(tokens[at - 1].kind, Equals | FatArrow | Pipe | Comma)
                || matches!(token.kind, Pipe | Arrow)
                || (is_mode && token.kind == OpenBrace);
            if !goes_on || can_only_start_a_statement(source, &tokens[at..]) {
                return at;
            }
        }
        match token.kind {
            Open => parentheses += 1,
            Close => parentheses = parentheses.saturating_sub(1),
            OpenBrace if is_mode => return at + 1,
            OpenBrace => braces += 1,
            CloseBrace if braces == 0 => return at,
            CloseBrace => braces -= 1,
            _ => {}
        }
    }
    tokens.len()
}

/// The tokens after `mode` in `mode m(a, b, c, d) as label {`.
const LONGEST_MODE_HEAD: usize = 13;

/// Keeps an unfinished statement from swallowing the ones below it.
fn can_only_start_a_statement(source: &str, tokens: &[Token]) -> bool {
    use Kind::*;
    let kinds: [Kind; 4] = std::array::from_fn(|at| tokens.get(at).map_or(End, |next| next.kind));
    let on_one_line = |count: usize| tokens[1..count].iter().all(|token| !token.starts_line);
    match (tokens[0].text(source), kinds) {
        (_, [CloseBrace, ..] | [Name, Equals, ..]) => true,
        ("let", [_, Name, Equals, ..]) | ("test", [_, Text, FatArrow, ..]) => on_one_line(3),
        ("mode", [_, Name, ..]) => {
            let line = tokens[1..].iter().take(LONGEST_MODE_HEAD);
            line.take_while(|token| !token.starts_line).any(|token| token.kind == OpenBrace)
        }
        ("paint", [_, Name, Name, Name, ..]) => tokens[2].text(source) == "as" && on_one_line(4),
        _ => false,
    }
}
