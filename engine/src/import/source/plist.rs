//! A property list in XML.

use std::cell::Cell;
use std::io::{self, BufRead, Read};

use plist::stream::{Event, XmlReader};

use super::{Builder, comments};
use crate::import::{Fault, invalid};

pub(super) fn read(start: usize, tree: &mut Builder) -> Result<(), Fault> {
    let (text, at) = (tree.text, Cell::new(start));
    let mut last = start;
    for event in XmlReader::new(Bytes { text, at: &at }) {
        let end = text.floor_char_boundary(at.get());
        let read = std::mem::replace(&mut last, end)..end;
        tree.comments.extend(comments::in_xml(&text[read.clone()]));
        match event.map_err(|error| not_a_property_list(&error, end))? {
            Event::StartArray(_) => tree.open_list(end)?,
            Event::StartDictionary(_) => tree.open_map(end)?,
            Event::EndCollection => _ = tree.close(end)?,
            Event::String(value) => {
                let before_tag = read.start..text[..end].rfind('<').unwrap_or(end).max(read.start);
                tree.text(&value, tree.place_of(&value, before_tag))?;
            }
            Event::Boolean(value) => tree.text(&value.to_string(), end..end)?,
            Event::Integer(value) => tree.text(&value.to_string(), end..end)?,
            _ => tree.null(),
        }
    }
    Ok(())
}

/// The library names the cause as `UnexpectedEof (offset 12)`.
fn not_a_property_list(error: &plist::Error, at: usize) -> Fault {
    let mut cause = String::new();
    for c in error.to_string().chars().take_while(char::is_ascii_alphanumeric) {
        cause.extend(c.is_ascii_uppercase().then_some(' '));
        cause.push(c.to_ascii_lowercase());
    }
    let cause = cause.replace(" eof", " end of the file").replace(" xml", " XML");
    invalid(at..at, format!("this is not a property list:{cause}"))
}

/// Shows how far the library has read.
struct Bytes<'a> {
    text: &'a str,
    at: &'a Cell<usize>,
}

impl Read for Bytes<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Bytes<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(&self.text.as_bytes()[self.at.get()..])
    }

    fn consume(&mut self, count: usize) {
        self.at.set(self.text.len().min(self.at.get() + count));
    }
}
