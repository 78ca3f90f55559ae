//! JSON, read by serde_json one byte at a time, so that the place of each key is known.

use std::cell::Cell;
use std::{fmt, io};

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::Builder;
use crate::import::{Fault, invalid};

pub(super) fn read(start: usize, tree: &mut Builder) -> Result<(), Fault> {
    let (text, at) = (tree.text, Cell::new(start));
    let mut parser = serde_json::Deserializer::from_reader(Bytes { text, at: &at });
    let mut reader = Reader { tree, at: &at, last: start, fault: None };
    let Err(error) = (&mut reader).deserialize(&mut parser).and_then(|()| parser.end()) else {
        return Ok(());
    };
    Err(reader.fault.unwrap_or_else(|| {
        let line = text[start..].split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = start + line.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let (at, message) = (text.floor_char_boundary(offset), error.to_string());
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        invalid(at..at, format!("this is not JSON: {cause}"))
    }))
}

struct Bytes<'a> {
    text: &'a str,
    at: &'a Cell<usize>,
}

impl io::Read for Bytes<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (Some(slot), Some(&byte)) =
            (buffer.first_mut(), self.text.as_bytes().get(self.at.get()))
        else {
            return Ok(0);
        };
        *slot = byte;
        self.at.set(self.at.get() + 1);
        Ok(1)
    }
}

struct Reader<'a, 't> {
    tree: &'a mut Builder<'t>,
    at: &'a Cell<usize>,
    /// Where the last text ended.
    last: usize,
    /// serde's errors cannot carry it.
    fault: Option<Fault>,
}

impl<'t> Reader<'_, 't> {
    fn build<T, E: de::Error>(
        &mut self,
        step: impl FnOnce(&mut Builder<'t>, usize) -> Result<T, Fault>,
    ) -> Result<(), E> {
        let at = self.tree.text.floor_char_boundary(self.at.get());
        self.fault = step(self.tree, at).err();
        if self.fault.is_some() { Err(E::custom("")) } else { Ok(()) }
    }
}

impl<'de> DeserializeSeed<'de> for &mut Reader<'_, '_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Reader<'_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        let last = std::mem::replace(&mut self.last, self.at.get());
        self.build(|tree, at| tree.text(text, tree.place_of(text, last..at)))
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<(), E> {
        self.visit_str(&value.to_string())
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<(), E> {
        self.visit_str(&value.to_string())
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
        self.visit_str(&value.to_string())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        self.visit_str(&value.to_string())
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.tree.null();
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        self.build(Builder::open_list)?;
        while items.next_element_seed(&mut *self)?.is_some() {}
        self.build(Builder::close)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        self.build(Builder::open_map)?;
        while entries.next_key_seed(&mut *self)?.is_some() {
            entries.next_value_seed(&mut *self)?;
        }
        self.build(Builder::close)
    }
}
