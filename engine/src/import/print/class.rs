//! A set of characters as a class, with the named classes that the original used.

use super::layout::is_visible;
use crate::import::regex::sets::{Set, Sets};

/// Ranges that are listed without trying for less.
const FEW: usize = 9;

/// `set` holds no line break.
pub fn class(sets: &mut Sets, set: Set) -> String {
    if set == Set::IN_LINE {
        return ".".into();
    }
    if let Some([only]) = sets.members(set, 1).as_deref() {
        return character(*only, r"\.+*?()|[]{}^$/");
    }
    let others = sets.minus(Set::IN_LINE, set);
    let (plain, negated) = (Members::of(sets, set), Members::of(sets, others));
    let plain = match plain.text() {
        text if plain.has_break => format!(r"[{text}--\r\n]"),
        text if plain.names == [text.as_str()] => text,
        text => format!("[{text}]"),
    };
    let negated = match negated.text() {
        text if text == r"\s" => r"\S".into(),
        text if negated.has_break => format!("[^{text}]"),
        text if negated.except.is_empty() => format!(r"[^{text}\r\n]"),
        text => format!(r"[^[{text}]\r\n]"),
    };
    if negated.len() < plain.len() { negated } else { plain }
}

struct Members {
    names: Vec<String>,
    listed: String,
    except: String,
    /// One of the names takes in the line breaks.
    has_break: bool,
}

impl Members {
    fn of(sets: &mut Sets, set: Set) -> Self {
        let (mut names, mut covered, mut rest) = (Vec::new(), Set::NONE, set);
        let cost = |sets: &mut Sets, covered| {
            let in_line = sets.minus(covered, Set::BREAK);
            let [missing, extra] = [sets.minus(set, covered), sets.minus(in_line, set)];
            sets.ranges(missing).len() + sets.ranges(extra).len()
        };
        while sets.ranges(rest).len() > FEW
            || sets.has(rest, 0x3000) && sets.has(rest, 0x85) && !sets.has(rest, 0x3001)
        {
            let (mut best, mut least) = (None, cost(sets, covered).saturating_sub(2));
            for (name, named) in sets.named.clone() {
                let more = sets.or(covered, named);
                let price = cost(sets, more);
                if price < least {
                    (best, least) = (Some((name, more)), price);
                }
            }
            let Some((name, more)) = best else { break };
            names.push(name);
            (covered, rest) = (more, sets.minus(set, more));
        }
        let in_line = sets.minus(covered, Set::BREAK);
        let extra = sets.minus(in_line, set);
        let mut except = String::new();
        if sets.ranges(extra).len() > FEW && sets.ranges(extra).len() < sets.ranges(set).len() {
            except = format!("[{}]", Self::of(sets, extra).text());
        } else if extra != Set::NONE {
            except = listed(sets, extra);
        }
        Self { names, listed: listed(sets, rest), except, has_break: sets.has_break(covered) }
    }

    fn text(&self) -> String {
        let minus = if self.except.is_empty() { "" } else { "--" };
        format!("{}{}{minus}{}", self.names.concat(), self.listed, self.except)
    }
}

/// Letters and digits come first, as people write them.
fn listed(sets: &mut Sets, set: Set) -> String {
    let (mut text, mut rest) = (String::new(), set);
    for (first, last) in [('a', 'z'), ('A', 'Z'), ('0', '9'), ('\0', char::MAX)] {
        let part = sets.of([(first.into(), last.into())]);
        let own = sets.and(rest, part);
        rest = sets.minus(rest, part);
        for &(first, last) in sets.ranges(own) {
            let member = |c| character(char::from_u32(c).unwrap_or_default(), r"\[]^-/&~");
            if last - first > 2
                && (last > 0x7F || first < 0x20 || last - first > 8 || is_alphanumeric(first))
            {
                text += &format!("{}-{}", member(first), member(last));
            } else {
                text.extend((first..=last).map(member));
            }
        }
    }
    // Only a pair of these is an operator, and a set has each once.
    text.replace(r"\&", "&").replace(r"\~", "~")
}

fn is_alphanumeric(c: u32) -> bool {
    char::from_u32(c).is_some_and(char::is_alphanumeric)
}

fn character(c: char, special: &str) -> String {
    match c {
        '\t' => r"\t".into(),
        _ if special.contains(c) => format!("\\{c}"),
        _ if is_visible(c) => c.into(),
        _ => format!("\\u{{{:X}}}", u32::from(c)),
    }
}
