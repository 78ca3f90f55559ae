//! Cuts the input into message bodies. After any garbage it finds the next `Content-Length` header,
//! and it never holds more than the cap, whatever a header claims.

use std::io::{BufRead, ErrorKind, Read};

/// What is kept of each end of a line. A skipped message names its document near one of them.
const END_BYTES: usize = 4096;

#[derive(Debug, PartialEq)]
pub enum Frame {
    Body(Vec<u8>),
    /// A header with a length past the cap. It is reported at once, as its body may never come.
    TooLong(u64),
    /// The two ends of that body.
    Skipped(Vec<u8>),
}

pub struct Frames<R> {
    input: R,
    cap: usize,
    /// From the header that is being read.
    length: Option<u64>,
    to_skip: Option<u64>,
    /// The start of the line in which a skipped body ended, which may be a header's.
    begun: Vec<u8>,
}

impl<R: BufRead> Frames<R> {
    pub fn new(input: R, cap: usize) -> Self {
        Self { input, cap, length: None, to_skip: None, begun: Vec::new() }
    }

    /// JSON cannot hold a header line, so meeting one shows that the length was wrong.
    fn skip(&mut self, length: u64) -> Frame {
        let mut body = (&mut self.input).take(length);
        let mut ends = Vec::new();
        while self.length.is_none()
            && let Some(line) = read_line(&mut body, Vec::new())
        {
            ends.extend(&line);
            keep_ends(&mut ends);
            if line.ends_with(b"\n") {
                self.length = content_length(&line);
            } else {
                self.begun = line;
            }
        }
        Frame::Skipped(ends)
    }
}

impl<R: BufRead> Iterator for Frames<R> {
    type Item = Frame;

    fn next(&mut self) -> Option<Frame> {
        if let Some(length) = self.to_skip.take() {
            return Some(self.skip(length));
        }
        let length = loop {
            let line = read_line(&mut self.input, std::mem::take(&mut self.begun))?;
            match self.length {
                Some(length) if line.trim_ascii().is_empty() => break length,
                _ => self.length = content_length(&line).or(self.length),
            }
        };
        self.length = None;
        let mut body = Vec::new();
        if length > self.cap as u64 || body.try_reserve_exact(length as usize).is_err() {
            self.to_skip = Some(length);
            return Some(Frame::TooLong(length));
        }
        let read = (&mut self.input).take(length).read_to_end(&mut body).ok()?;
        (read as u64 == length).then_some(Frame::Body(body))
    }
}

/// The two ends of the line that starts with `line`, with its LF. `None` at the end of the input.
fn read_line(input: &mut impl BufRead, mut line: Vec<u8>) -> Option<Vec<u8>> {
    while !line.ends_with(b"\n") {
        let chunk = match input.fill_buf() {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Ok([]) | Err(_) => break,
            Ok(chunk) => chunk,
        };
        let used = memchr::memchr(b'\n', chunk).map_or(chunk.len(), |at| at + 1);
        line.extend_from_slice(&chunk[..used]);
        keep_ends(&mut line);
        input.consume(used);
    }
    (!line.is_empty()).then_some(line)
}

fn keep_ends(bytes: &mut Vec<u8>) {
    if bytes.len() > 2 * END_BYTES {
        bytes.drain(END_BYTES..bytes.len() - END_BYTES);
    }
}

/// The header may follow what is left of a body whose own length was too short.
fn content_length(line: &[u8]) -> Option<u64> {
    const NAME: &[u8] = b"content-length";
    let colon = memchr::memrchr(b':', line)?;
    let name = line[..colon].trim_ascii_end();
    let digits = line[colon + 1..].trim_ascii();
    let is_header = name[name.len().checked_sub(NAME.len())?..].eq_ignore_ascii_case(NAME)
        && !digits.is_empty()
        && digits.iter().all(u8::is_ascii_digit);
    let add = |sum: u64, digit: &u8| sum.saturating_mul(10).saturating_add(u64::from(digit - b'0'));
    is_header.then(|| digits.iter().fold(0, add))
}

#[test]
fn the_cap_is_exact_and_frames_survive_any_chunking() {
    let input = b"junk\r\n\r\ncontent-length:4\r\nContent-Type: x\r\n\r\nabcdleft\
        Content-Length: 5\r\n\r\n12345Content-Length: 99\r\n\r\nContent-Length: 1\n\nzContent-Length: 2\r\n\r\n!";
    for chunk in 1..input.len() {
        let frames = Frames::new(std::io::BufReader::with_capacity(chunk, &input[..]), 4);
        let expected = [
            Frame::Body(b"abcd".into()),
            Frame::TooLong(5),
            Frame::Skipped(b"12345".into()),
            Frame::TooLong(99),
            Frame::Skipped(b"Content-Length: 1\n".into()),
            Frame::Body(b"z".into()),
        ];
        assert_eq!(frames.collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_false_length_past_the_cap_loses_no_message_wherever_it_ends() {
    let good = "xContent-Length: 10\r\n\r\n0123456789";
    for length in 11..good.len() + 5 {
        let input = format!("Content-Length: {length}\r\n\r\n{good}");
        let last = Frames::new(input.as_bytes(), 10).last();
        assert_eq!(last, Some(Frame::Body(b"0123456789".into())), "{length}");
    }
}
