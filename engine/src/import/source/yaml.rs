//! YAML, with its anchors and aliases.

use rustc_hash::FxHashMap;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::{Marker, TScalarStyle};

use super::{Builder, Value, comments};
use crate::import::{Fault, invalid};

/// A value with an anchor, and what it adds to the tree each time that it is used.
struct Anchored {
    value: Value,
    bytes: usize,
    levels: usize,
}

/// A list or a map that is being read.
struct Collection {
    anchor: usize,
    bytes_before: usize,
    levels: usize,
}

pub(super) fn read(start: usize, tree: &mut Builder) -> Result<(), Fault> {
    let text = &tree.text[start..];
    let (mut parser, mut places) = (Parser::new_from_str(text), Places::new(text, start));
    let (mut anchors, mut open) = (FxHashMap::<usize, Anchored>::default(), Vec::new());
    let mut commented = 0;
    loop {
        let (event, marker) = parser.next_token().map_err(|error| {
            let at = places.offset(error.marker());
            invalid(at..at, format!("this is not YAML: {}", error.info()))
        })?;
        let (at, bytes_before) = (places.offset(&marker), tree.bytes);
        let is_content = matches!(event, Event::Scalar(..) | Event::MappingStart(..));
        if is_content && (commented + 1..=places.lines.len()).contains(&marker.line()) {
            tree.comments.extend(comments::above_in_yaml(&places.lines[commented..marker.line()]));
            commented = marker.line();
        }
        let (anchor, finished) = match event {
            Event::StreamEnd | Event::DocumentEnd => return Ok(()),
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                let is_list = matches!(event, Event::SequenceStart(..));
                if is_list {
                    tree.open_list(at)?
                } else {
                    tree.open_map(at)?
                }
                open.push(Collection { anchor, bytes_before, levels: 1 });
                continue;
            }
            Event::Scalar(value, TScalarStyle::Plain, ..)
                if matches!(&*value, "" | "~" | "null") && !tree.wants_key() =>
            {
                tree.null();
                continue;
            }
            Event::Scalar(value, _, anchor, _) => {
                tree.text(&value, at..tree.text.floor_char_boundary(at + value.len()))?;
                (
                    anchor,
                    Anchored {
                        bytes: value.len() + 1,
                        value: Value::Text(value.into()),
                        levels: 0,
                    },
                )
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let value = tree.close(at)?;
                let Some(Collection { anchor, bytes_before, levels }) = open.pop() else {
                    continue;
                };
                (anchor, Anchored { value, bytes: tree.bytes - bytes_before, levels })
            }
            Event::Alias(anchor) => {
                let Some(Anchored { value, bytes, levels }) = anchors.get(&anchor) else {
                    return Err(invalid(at..at, "this alias stands for nothing that is complete"));
                };
                tree.count(*bytes, at)?;
                tree.nest(*levels, at)?;
                tree.value(value.clone(), at)?;
                (0, Anchored { value: value.clone(), bytes: *bytes, levels: *levels })
            }
            Event::Nothing | Event::StreamStart | Event::DocumentStart => continue,
        };
        if let Some(around) = open.last_mut() {
            around.levels = around.levels.max(finished.levels + 1);
        }
        if anchor != 0 {
            anchors.insert(anchor, finished);
        }
    }
}

/// Turns lines and columns into bytes.
struct Places<'a> {
    lines: Vec<&'a str>,
    starts: Vec<usize>,
    /// The line, column and bytes into the line of the last answer, which keep a long line linear.
    last: (usize, usize, usize),
}

impl<'a> Places<'a> {
    fn new(text: &'a str, start: usize) -> Self {
        let lines = Vec::from_iter(text.split_inclusive('\n'));
        let mut starts = vec![start];
        starts.extend(lines.iter().scan(start, |at, line| {
            *at += line.len();
            Some(*at)
        }));
        Self { lines, starts, last: (0, 0, 0) }
    }

    fn offset(&mut self, marker: &Marker) -> usize {
        let line = marker.line().saturating_sub(1).min(self.lines.len());
        let text = self.lines.get(line).copied().unwrap_or_default();
        let (_, mut column, mut at) = if self.last.0 == line { self.last } else { (line, 0, 0) };
        while let Some(c) = text[at..].chars().next().filter(|_| column < marker.col()) {
            (column, at) = (column + 1, at + c.len_utf8());
        }
        while let Some(c) = text[..at].chars().next_back().filter(|_| column > marker.col()) {
            (column, at) = (column - 1, at - c.len_utf8());
        }
        self.last = (line, column, at);
        self.starts[line] + at
    }
}
