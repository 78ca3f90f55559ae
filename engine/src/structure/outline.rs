//! The outline: what is painted `heading`, or with the modifier `declaration` or `definition`.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashSet;

use super::index::Features;
use super::lines::Lines;
use super::role::Role;
use crate::{Style, TOKEN_TYPES};

/// Deeper symbols are listed at this depth, so that no reader of the outline recurses far.
const DEPTH: usize = 32;
const NAME_CHARS: usize = 200;
/// Characters that, repeated at the start of a heading's line, give its level.
const MARKERS: [char; 4] = ['#', '=', '*', '!'];

/// Ranges are in bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// Never blank.
    pub name: String,
    /// One of [`TOKEN_TYPES`].
    pub token_type: &'static str,
    pub name_range: Range<usize>,
    /// A heading's section, or a declaration with its body.
    pub range: Range<usize>,
    /// Its parent is the last symbol before it with a smaller depth.
    pub depth: usize,
}

impl Symbol {
    fn new(name: &str, style: Style, name_range: Range<usize>) -> Self {
        let words = name.split_whitespace().collect::<Vec<_>>().join(" ");
        Self {
            name: words.chars().take(NAME_CHARS).collect(),
            token_type: TOKEN_TYPES[style.token_type() as usize],
            range: name_range.clone(),
            name_range,
            depth: 0,
        }
    }
}

pub(super) fn find(
    features: &Features,
    lines: Lines,
    limit: usize,
    interrupt: &AtomicBool,
) -> Option<Vec<Symbol>> {
    let mut symbols = headings(features, lines, limit, interrupt)?;
    symbols.extend(declarations(features, lines, limit, interrupt)?);
    symbols.sort_by_key(|symbol| symbol.name_range.start);
    symbols.truncate(limit);
    let mut open = Vec::<Range<usize>>::new();
    for symbol in &mut symbols {
        while open.pop_if(|outer| outer.end < symbol.name_range.end).is_some() {}
        open.truncate(DEPTH);
        if let Some(outer) = open.last() {
            let start = symbol.range.start.max(outer.start).min(symbol.name_range.start);
            symbol.range = start..symbol.range.end.min(outer.end);
        }
        symbol.depth = open.len();
        open.push(symbol.range.clone());
    }
    Some(symbols)
}

/// A heading reaches to the next one of its level or above.
pub(super) fn headings(
    features: &Features,
    lines: Lines,
    limit: usize,
    interrupt: &AtomicBool,
) -> Option<Vec<Symbol>> {
    let mut found = Vec::<(Symbol, usize)>::new();
    // For the last run of neighbouring lines without a marker: its first index in `found`, and its last line.
    let mut unmarked: Option<(usize, usize)> = None;
    for (range, style) in heading_lines(features, lines, interrupt)? {
        if interrupt.load(Ordering::Relaxed) {
            return None;
        } else if found.len() > limit {
            break;
        }
        let line = lines.of(range.start);
        if let Some(level) = underline_level(lines, line) {
            // To paint the text above an underline, a grammar has to look ahead. It may not.
            let above = lines.start(line.saturating_sub(1))..lines.end(line.saturating_sub(1));
            if line > 0 && found.last().is_none_or(|(it, _)| it.name_range.start < above.start) {
                found.push((Symbol::new(&lines.text(above.clone()), style, above), level));
            }
        } else {
            // The markers may have a colour of their own.
            let (text, whole) =
                (lines.text(range.clone()), lines.text(lines.start(line)..range.end));
            let marked = [&text, &whole].map(|it| it.trim_start());
            if let Some(marked) = marked.into_iter().find(|it| it.starts_with(MARKERS)) {
                let (name, level) = without_markers(marked);
                found.push((Symbol::new(name, style, range), level));
            } else {
                let run = unmarked.filter(|&(_, last)| last + 1 == line);
                let (first, level) =
                    (run.map_or(found.len(), |it| it.0), underline_level(lines, line + 1));
                unmarked = Some((first, line));
                // An underline makes one heading of all the lines above it.
                let above = found.split_off(if level.is_some() { first } else { found.len() });
                let start = above.first().map_or(range.start, |(it, _)| it.name_range.start);
                let names = Vec::from_iter(above.iter().map(|(it, _)| &*it.name).chain([&*text]));
                let symbol = Symbol::new(&names.join(" "), style, start..range.end);
                found.push((symbol, level.unwrap_or(1)));
            }
        }
        found.pop_if(|(symbol, _)| symbol.name.is_empty());
    }
    // From the end: the start of each later heading that no earlier one hides, with its level.
    let mut later = Vec::<(usize, usize)>::new();
    for (symbol, level) in found.iter_mut().rev() {
        while later.pop_if(|(_, other)| other > level).is_some() {}
        let next = later.last().map_or(lines.0.len_bytes(), |&(start, _)| start);
        let start = lines.start(lines.of(symbol.name_range.start));
        symbol.range = start..lines.trim_space(next).max(symbol.name_range.end);
        later.push((start, *level));
    }
    Some(found.into_iter().map(|(symbol, _)| symbol).collect())
}

/// The level that a line of one repeated sign gives the heading above it.
fn underline_level(lines: Lines, line: usize) -> Option<usize> {
    let text = lines.text(lines.start(line)..lines.end(line));
    let sign = text.trim().chars().next().filter(|&c| c.is_ascii_punctuation() && c != '#')?;
    text.trim().chars().all(|c| c == sign).then_some(if sign == '=' { 1 } else { 2 })
}

/// The name and level of a heading that starts with one of [`MARKERS`].
fn without_markers(text: &str) -> (&str, usize) {
    let marker = char::from(text.as_bytes()[0]);
    let name = text.trim_start_matches(marker);
    let unmarked = name.trim_end().trim_end_matches(marker);
    // The last character of `# C#` is no closing marker.
    let is_closed = marker == '=' || unmarked.ends_with(' ');
    (if is_closed { unmarked } else { name }, text.len() - name.len())
}

/// For each line that has some, the text from the first painted as a heading to the last.
fn heading_lines(
    features: &Features,
    lines: Lines,
    interrupt: &AtomicBool,
) -> Option<Vec<(Range<usize>, Style)>> {
    let mut found = Vec::<(Range<usize>, Style)>::new();
    for (range, style) in features.names().filter(|(_, style)| is_heading(*style)) {
        for line in lines.of(range.start)..=lines.of(range.end - 1) {
            if interrupt.load(Ordering::Relaxed) {
                return None;
            }
            let (start, end) = (lines.start(line), lines.end(line).min(range.end));
            match found.last_mut() {
                _ if end <= range.start.max(start) => {}
                Some((known, _)) if known.start >= start => known.end = end,
                _ => found.push((range.start.max(start)..end, style)),
            }
        }
    }
    Some(found)
}

fn is_heading(style: Style) -> bool {
    Role::of(Some(style)) == Role::Heading
}

fn declarations(
    features: &Features,
    lines: Lines,
    limit: usize,
    interrupt: &AtomicBool,
) -> Option<Vec<Symbol>> {
    let mut names = Vec::<(Range<usize>, Style)>::new();
    for (range, style) in features.names().filter(|(_, style)| !is_heading(*style)) {
        let is_full = names.len() == limit;
        match names.last_mut() {
            Some((last, its_style)) if last.end == range.start && *its_style == style => {
                last.end = range.end;
            }
            _ if is_full => break,
            _ => names.push((range, style)),
        }
    }
    let pairs = features.brackets.iter().map(|pair| pair.open().start..pair.close().end);
    let mut pairs: Vec<_> = pairs.collect();
    pairs.sort_unstable_by_key(|pair| pair.start);

    let (mut symbols, mut bodies) = (Vec::<Symbol>::new(), FxHashSet::default());
    // The indices and indents of symbols without brackets that take in what is indented below them.
    let (mut by_indent, mut last_line) = (Vec::<(usize, usize)>::new(), None);
    for (range, style) in names {
        if interrupt.load(Ordering::Relaxed) {
            return None;
        }
        let mut symbol = Symbol::new(&lines.text(range.clone()), style, range.clone());
        let line = lines.of(range.start);
        if symbol.name.is_empty() {
            continue;
        }
        // The body belongs to the first name on the line; later ones are its parameters.
        if last_line.replace(line) != Some(line) {
            let start = lines.skip_space(lines.start(line)).min(range.start);
            let (indent, body) = (start - lines.start(line), body_end(&pairs, lines, line));
            // A parameter on a line of its own does not get its function's body.
            let body = body.filter(|&end| bodies.insert(end));
            symbol.range = start..body.unwrap_or(0).max(range.end);
            while by_indent.pop_if(|(_, outer)| *outer >= indent).is_some() {}
            for &(outer, _) in by_indent.iter().take(DEPTH) {
                symbols[outer].range.end = symbols[outer].range.end.max(symbol.range.end);
            }
            let is_type = matches!(symbol.token_type, "class" | "interface" | "namespace");
            if body.is_none() && (is_type || start == range.start) {
                by_indent.push((symbols.len(), indent));
            }
        }
        symbols.push(symbol);
    }
    Some(symbols)
}

/// The end of the brackets that open on `line` or start the next, and of those that open where they
/// close, as a body follows a long list of parameters. `pairs` are sorted by their starts.
fn body_end(pairs: &[Range<usize>], lines: Lines, line: usize) -> Option<usize> {
    let (mut from, mut line, mut end) = (lines.start(line), line, None);
    for _ in 0..4 {
        let (line_end, next_line) = (lines.end(line), lines.skip_space(lines.end(line)));
        let after = pairs[pairs.partition_point(|pair| pair.start < from)..].iter();
        let is_brace = lines.0.get_byte(next_line) == Some(b'{');
        let mut near =
            after.take_while(|it| it.start < line_end || is_brace && it.start == next_line);
        let Some(pair) = near.find(|pair| lines.of(pair.end - 1) > lines.of(pair.start)) else {
            break;
        };
        (from, line, end) = (pair.end, lines.of(pair.end - 1), Some(pair.end));
        if lines.0.byte(pair.start) == b'{' {
            break;
        }
    }
    end
}
