//! Reads a class as Oniguruma does. fancy-regex has resolved its escapes, but leaves it as text
//! for a library to which `[[:alpha:]]` is ASCII and `--` is an operator.

use super::sets::{Set, Sets};

const NESTING: usize = 32;

/// The error names the part that is not known.
pub(super) fn read(sets: &mut Sets, text: &str, ignore_case: bool) -> Result<Set, String> {
    let mut reader = Reader { sets, rest: text, ignore_case };
    Ok(match reader.member(0)? {
        Member::Character(c) => reader.sets.single(c),
        Member::Set(set) => set,
    })
}

struct Reader<'a> {
    sets: &'a mut Sets,
    rest: &'a str,
    ignore_case: bool,
}

enum Member {
    Character(char),
    Set(Set),
}

impl Reader<'_> {
    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Result<char, String> {
        let c = self.rest.chars().next().ok_or("a `[` that is never closed")?;
        self.rest = &self.rest[c.len_utf8()..];
        Ok(c)
    }

    fn member(&mut self, depth: usize) -> Result<Member, String> {
        let start = self.rest;
        let (set, negated) = match self.next()? {
            '[' => match self.posix().filter(|_| depth > 0) {
                Some((set, negated, length)) => {
                    self.rest = &self.rest[length..];
                    (set, negated)
                }
                None if depth == NESTING => return Err("classes that are nested so deep".into()),
                None => {
                    let negated = self.eat("^");
                    (self.bracketed(depth + 1)?, negated)
                }
            },
            '\\' => match self.next()? {
                c @ ('d' | 's' | 'w' | 'D' | 'S' | 'W') => {
                    (self.named(&format!("\\{}", c.to_ascii_lowercase()))?, c.is_uppercase())
                }
                c @ ('p' | 'P') => {
                    let end = self.rest.find('}').filter(|_| self.rest.starts_with('{'));
                    let end = end.ok_or_else(|| format!("`{}` without braces", &start[..2]))?;
                    let name = &self.rest[1..end];
                    self.rest = &self.rest[end + 1..];
                    (
                        self.property(name.trim_start_matches('^'))?,
                        c.is_uppercase() != name.starts_with('^'),
                    )
                }
                'x' => return self.hexadecimal(),
                c => {
                    let controls =
                        [('n', '\n'), ('r', '\r'), ('t', '\t'), ('v', '\x0B'), ('f', '\x0C')];
                    return Ok(Member::Character(
                        controls.iter().find(|it| it.0 == c).map_or(c, |it| it.1),
                    ));
                }
            },
            c => return Ok(Member::Character(c)),
        };
        // Oniguruma adds the other cases once, to the outermost class before it is negated.
        let set = if self.ignore_case && depth == 0 && start.starts_with('[') {
            self.sets.ignoring_case(set)
        } else {
            set
        };
        Ok(Member::Set(if negated { self.sets.not(set) } else { set }))
    }

    fn hexadecimal(&mut self) -> Result<Member, String> {
        let digits = match self.rest.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
            None => self.rest.split_at_checked(2),
            braced => braced,
        };
        let read =
            |(digits, rest)| Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest));
        let (c, rest) = digits.and_then(read).ok_or(r"this `\x`")?;
        self.rest = rest;
        Ok(Member::Character(c))
    }

    /// Up to and including the `]`.
    fn bracketed(&mut self, depth: usize) -> Result<Set, String> {
        let (mut so_far, mut ranges, mut is_first) = (Set::ALL, Vec::new(), true);
        let mut sets = Set::NONE;
        loop {
            let is_end = !std::mem::take(&mut is_first) && self.eat("]");
            if is_end || self.eat("&&") {
                let characters = self.sets.of(ranges.drain(..));
                let operand = self.sets.or(characters, std::mem::replace(&mut sets, Set::NONE));
                so_far = self.sets.and(so_far, operand);
                if is_end {
                    return Ok(so_far);
                }
                continue;
            }
            match self.member(depth)? {
                Member::Set(set) => sets = self.sets.or(sets, set),
                Member::Character(first) => {
                    let (before, is_range) =
                        (self.rest, !self.rest.starts_with("-]") && self.eat("-"));
                    match is_range.then(|| self.member(depth)).transpose()? {
                        Some(Member::Character(last)) if first <= last => {
                            ranges.push((first.into(), last.into()))
                        }
                        Some(Member::Character(_)) => {
                            return Err("a range that runs backwards".into());
                        }
                        _ => {
                            self.rest = before;
                            ranges.push((first.into(), first.into()));
                        }
                    }
                }
            }
        }
    }

    /// The set of `:alpha:]` or `:^alpha:]` if that comes next, whether it is negated, and its
    /// length.
    fn posix(&mut self) -> Option<(Set, bool, usize)> {
        let inside = self.rest.strip_prefix(':')?;
        let name = &inside[..inside.find(|c: char| !c.is_ascii_lowercase() && c != '^')?];
        inside[name.len()..].starts_with(":]").then_some(())?;
        Some((
            self.posix_class(name.trim_start_matches('^'))?,
            name.starts_with('^'),
            name.len() + 3,
        ))
    }

    fn posix_class(&mut self, name: &str) -> Option<Set> {
        let (names, ranges): (&[&str], &[(char, char)]) = match name {
            "alpha" => (&[r"\p{Alpha}"], &[]),
            "alnum" => (&[r"\p{Alpha}", r"\d"], &[]),
            "upper" => (&[r"\p{Upper}"], &[]),
            "lower" => (&[r"\p{Lower}"], &[]),
            "punct" => (&[r"\p{P}"], &[]),
            "digit" => (&[r"\d"], &[]),
            "space" => (&[r"\s"], &[]),
            "word" => (&[r"\w"], &[]),
            "blank" => (&[r"\p{Zs}"], &[('\t', '\t')]),
            "cntrl" => (&[r"\p{Cc}"], &[]),
            "graph" => (&[r"\s", r"\p{Cc}"], &[]),
            "print" => (&[r"\p{Cc}"], &[]),
            "xdigit" => (&[], &[('0', '9'), ('A', 'F'), ('a', 'f')]),
            "ascii" => (&[], &[('\0', '\x7F')]),
            _ => return None,
        };
        let mut set = self.sets.of(ranges.iter().map(|&(first, last)| (first.into(), last.into())));
        for name in names {
            let more = self.sets.by_name(name)?;
            set = self.sets.or(set, more);
        }
        Some(if matches!(name, "graph" | "print") { self.sets.not(set) } else { set })
    }

    fn property(&mut self, name: &str) -> Result<Set, String> {
        // fancy-regex has put it in lower case.
        let (first, rest) = name.split_at(name.ceil_char_boundary(1.min(name.len())));
        let usual = format!("\\p{{{}{rest}}}", first.to_uppercase());
        self.posix_class(&name.to_lowercase()).map_or_else(|| self.named(&usual), Ok)
    }

    fn named(&mut self, name: &str) -> Result<Set, String> {
        self.sets.by_name(name).ok_or_else(|| format!("the class {}", crate::grammar::quote(name)))
    }
}
