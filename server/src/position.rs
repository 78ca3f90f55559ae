//! Lines and columns. Lines end at LF, CRLF or CR, and columns count characters, both from 1.

/// The place after the text that has been passed.
#[derive(Clone, Copy)]
pub struct Position {
    line: usize,
    column: usize,
    /// The last character is a CR, which ends its line unless an LF follows.
    is_after_cr: bool,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1, is_after_cr: false };

    /// The line and column at which `next` starts.
    #[inline]
    pub fn of(self, next: &str) -> (usize, usize) {
        if self.is_after_cr && !next.starts_with('\n') {
            (self.line + 1, 1)
        } else {
            (self.line, self.column)
        }
    }

    pub fn pass(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        (self.line, self.column) = self.of(text);
        self.is_after_cr = text.ends_with('\r');
        let decided = &text[..text.len() - usize::from(self.is_after_cr)];
        let mut last_line = text;
        if let Some(last) = memchr::memrchr2(b'\n', b'\r', decided.as_bytes()) {
            self.line += count_line_breaks(&text[..=last]);
            (self.column, last_line) = (1, &text[last + 1..]);
        }
        self.column += last_line.chars().count();
    }
}

/// A CR at the end of `text` counts as a whole break.
pub fn count_line_breaks(text: &str) -> usize {
    let bytes = text.as_bytes();
    let lone_crs = memchr::memchr_iter(b'\r', bytes).filter(|at| bytes.get(at + 1) != Some(&b'\n'));
    memchr::memchr_iter(b'\n', bytes).count() + lone_crs.count()
}

/// Finds lines and columns in time that is linear in the text, if it is asked in text order.
pub struct Locator<'a> {
    text: &'a str,
    offset: usize,
    position: Position,
}

impl<'a> Locator<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, position: Position::START }
    }

    /// The line and column of a byte offset.
    pub fn locate(&mut self, offset: usize) -> (usize, usize) {
        let offset = self.text.floor_char_boundary(offset);
        if offset < self.offset {
            *self = Self::new(self.text);
        }
        self.position.pass(&self.text[self.offset..offset]);
        self.offset = offset;
        self.position.of(&self.text[offset..])
    }
}

#[test]
fn a_position_does_not_depend_on_how_the_text_is_cut() {
    let random = &mut fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let text: String = (0..12).map(|_| ['\r', '\n', 'a', 'é'][random.usize(..4)]).collect();
        let (mut locator, mut right) = (Locator::new(&text), (1, 1));
        for (at, c) in text.char_indices() {
            if random.bool() {
                assert_eq!(locator.locate(at), right, "{text:?} at {at}");
            }
            let is_break = c == '\n' || c == '\r' && !text[at..].starts_with("\r\n");
            right = if is_break { (right.0 + 1, 1) } else { (right.0, right.1 + 1) };
        }
        assert_eq!(locator.locate(text.len()), right, "{text:?}");
    }
}
