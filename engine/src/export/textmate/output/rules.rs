//! A TextMate grammar before it is printed. Rules refer to each other by index.

use rustc_hash::FxHashMap;

use super::scopes;
use crate::Style;
use crate::export::regex::{Capture, Id, Kind, Mark, Pattern};
use crate::export::textmate::modes::Ending;
use crate::grammar::RuleId;

#[derive(Default)]
pub struct Rules {
    /// The first lists the grammar's own patterns.
    pub list: Vec<Rule>,
    pub scopes: Vec<Scope>,
    scope_indices: FxHashMap<String, usize>,
    /// Rules that are needed more than once, by a fingerprint of what they were made from.
    pub shared: FxHashMap<Id, usize>,
}

/// All that decides the scope of some text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Colour {
    pub style: Option<Style>,
    /// The style of the innermost string or comment that the text lies in.
    pub inside: Option<Style>,
}

impl Colour {
    /// The colour of a whole token, in a mode whose own text has the style `backdrop`. Only an escape
    /// counts as lying in that: another token may be a bracket whose partner is in another mode.
    pub fn of_token(style: Option<Style>, backdrop: Option<Style>) -> Self {
        Self { style, inside: backdrop.filter(|_| style.is_some_and(scopes::is_escape)) }
    }

    /// The colour of a label in text that has this colour.
    pub fn inner(self, style: Option<Style>) -> Self {
        let own = self.style.filter(|&own| scopes::is_string_or_comment(own));
        if style == self.style { self } else { Self { style, inside: own.or(self.inside) } }
    }
}

pub struct Scope {
    pub name: String,
    pub style: Option<Style>,
}

pub struct Rule {
    /// Its key in the repository, before that is made unique.
    pub name: String,
    pub body: Body,
    /// The rule of the exported grammar that it is from.
    pub origin: Option<RuleId>,
    /// Whether it ends a line in the middle of a token that may yet fail.
    pub is_unfinished: bool,
}

pub enum Body {
    List(Vec<usize>),
    Match { regex: Pattern, scope: Option<usize> },
    Span(Span),
}

pub struct Span {
    pub begin: Pattern,
    /// The scope of what `begin` matches.
    pub scope: Option<usize>,
    /// The scope of what lies between that and the end.
    pub content: Option<usize>,
    pub patterns: Vec<usize>,
    pub end: Pattern,
    pub ending: Ending,
}

impl Rules {
    pub fn add(&mut self, name: &str, body: Body) -> usize {
        self.list.push(Rule { name: name.into(), body, origin: None, is_unfinished: false });
        self.list.len() - 1
    }

    pub fn add_match(&mut self, name: &str, regex: Pattern, scope: Option<usize>) -> usize {
        let body = match regex.kind() {
            &Kind::Group(
                Mark::Capture(Capture { scope: inner, patterns: None, passes: None }),
                ref body,
            ) if scope.is_none() && !body.has_groups() => {
                Body::Match { regex: body.clone(), scope: inner }
            }
            _ => Body::Match { regex, scope },
        };
        self.add(name, body)
    }

    /// The scope of text that has this colour, if it has one.
    pub fn scope(&mut self, colour: Colour, language: &str) -> Option<usize> {
        let names = scopes::nested(colour.style?, colour.inside).into_iter();
        let names = Vec::from_iter(names.map(|name| format!("{name}.{language}")));
        Some(self.intern(names.join(" "), colour.style))
    }

    /// The scope of a region in `language`, which has no colour.
    pub fn embedded(&mut self, language: &str) -> usize {
        self.intern(format!("{}.block.{language}", scopes::EMBEDDED), None)
    }

    fn intern(&mut self, name: String, style: Option<Style>) -> usize {
        *self.scope_indices.entry(name).or_insert_with_key(|name| {
            self.scopes.push(Scope { name: name.clone(), style });
            self.scopes.len() - 1
        })
    }
}
