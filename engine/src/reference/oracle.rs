//! What lexing means, word for word: at each place, try every move, and every match of every rule.
//! A region is a text of its own, lexed by a call of its own.

use std::ops::Range;
use std::rc::Rc;

use super::guards::Place;
pub(crate) use super::language::MAX_CHARS;
use super::posix::posix_value;
use super::value::{Record, records};
use crate::grammar::{
    Action, Argument, Guest, Label, Library, ModeId, Otherwise, Rule, RuleKind, Target, Unclosed,
    UnitId,
};
use crate::limits::REGIONS;
use crate::regex::LabelId;
use crate::{Grammar, Severity, Style};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub range: Range<usize>,
    /// `None` for a run of unmatched input.
    pub label: Option<Rc<str>>,
    pub captures: Vec<Record>,
    pub mode: String,
    pub grammar: Option<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    Unmatched,
    Action(Severity, String),
    OpenMode,
}

#[derive(Debug)]
pub(crate) struct Lexing {
    pub tokens: Vec<Token>,
    /// In the order in which they were found.
    pub findings: Vec<(Range<usize>, Finding)>,
    /// One for each byte.
    pub styles: Vec<Option<Style>>,
}

pub(crate) fn lex(grammar: &Grammar, library: &dyn Library, text: &str) -> Lexing {
    let chars: Vec<char> = text.chars().collect();
    let offsets: Vec<usize> = text.char_indices().map(|(i, _)| i).chain([text.len()]).collect();
    let mut lexing = Lexing { tokens: vec![], findings: vec![], styles: vec![None; text.len()] };
    let whole = Text { chars: &chars, offsets: &offsets, nesting: 0, reports: true, blank: None };
    lexing.tokens = Run::new(grammar, library, whole, ModeId::MAIN, vec![], &mut lexing).tokens();
    lexing
}

/// The whole text, or a region.
#[derive(Clone, Copy)]
struct Text<'a> {
    chars: &'a [char],
    /// The byte offset in the whole text of each place in it.
    offsets: &'a [usize],
    nesting: u32,
    reports: bool,
    /// In a group, the colour that `_` has in the token around it.
    blank: Option<Style>,
}

#[derive(Clone)]
struct Frame {
    mode: ModeId,
    params: Vec<String>,
    /// The bytes of the token that pushed this level of the stack.
    opener: Range<usize>,
    /// Where it was pushed or switched to, and whether by a move.
    entered_at: usize,
    by_move: bool,
}

/// A token's labelled groups, by the places of their characters.
type Groups = Vec<(LabelId, Range<usize>)>;

struct Run<'a> {
    grammar: &'a Grammar,
    library: &'a dyn Library,
    text: Text<'a>,
    out: &'a mut Lexing,
    at: usize,
    stack: Vec<Frame>,
    /// The modes that moves have entered, and where.
    moved: Vec<(usize, ModeId)>,
    tokens: Vec<Token>,
    /// The colour under the last token, if that is unmatched input which can go on.
    unmatched_under: Option<Option<Style>>,
}

impl<'a> Run<'a> {
    fn new(
        grammar: &'a Grammar,
        library: &'a dyn Library,
        text: Text<'a>,
        mode: ModeId,
        params: Vec<String>,
        out: &'a mut Lexing,
    ) -> Self {
        let stack = vec![Frame { mode, params, opener: 0..0, entered_at: 0, by_move: false }];
        Self {
            grammar,
            library,
            text,
            out,
            at: 0,
            stack,
            moved: vec![],
            tokens: vec![],
            unmatched_under: None,
        }
    }

    fn tokens(mut self) -> Vec<Token> {
        while self.step() {}
        let end = self.bytes(self.at..self.at);
        for (depth, frame) in self.stack.clone().into_iter().enumerate() {
            let mode = &self.grammar[frame.mode];
            match (&mode.unclosed, depth) {
                (Unclosed::Ok, _) | (Unclosed::Default, 0) => {}
                (Unclosed::Default, _) if mode.otherwise == Otherwise::Pop => {}
                (_, 0) => self.report(end.clone(), Finding::OpenMode),
                _ => self.report(frame.opener, Finding::OpenMode),
            }
        }
        self.tokens
    }

    /// Does one thing. Returns false once there is nothing left to do.
    fn step(&mut self) -> bool {
        let (grammar, top) = (self.grammar, self.top().clone());
        let (mode, at_end) = (&grammar[top.mode], self.at == self.text.chars.len());
        let (chars, params) = (self.text.chars, &top.params);
        let place = Place { chars, at: self.at, at_entry: top.entered_at == self.at, params };
        let mut winner: Option<(&Rule, usize)> = None;
        for rule in mode.rules.iter().map(|&id| &grammar[id]) {
            let mut ends = place.match_ends(&rule.expr, &rule.guards).into_iter();
            if rule.kind == RuleKind::Move {
                if ends.next().is_some() && self.try_move(&rule.actions) {
                    self.messages(rule, self.bytes(self.at..self.at));
                    return true;
                }
                continue;
            }
            let end = ends.rfind(|&end| end > self.at);
            if end > winner.map(|(_, end)| end) {
                winner = end.map(|end| (rule, end));
            }
            if mode.first_wins && winner.is_some() {
                break;
            }
        }
        if let Some((rule, end)) = winner {
            self.token(rule, end, &place);
            return true;
        }
        let took_else = match &mode.otherwise {
            _ if at_end && mode.unclosed != Unclosed::Default => false,
            Otherwise::Pop => self.stack.len() > 1 && self.stack.pop().is_some(),
            Otherwise::Switch(target) => self.try_move(&[Action::Switch(target.clone())]),
            Otherwise::Unmatched => false,
        };
        if !took_else && !at_end {
            self.unmatched();
        }
        took_else || !at_end
    }

    fn top(&self) -> &Frame {
        self.stack.last().expect("the bottom is never popped")
    }

    fn bytes(&self, places: Range<usize>) -> Range<usize> {
        self.text.offsets[places.start]..self.text.offsets[places.end]
    }

    /// Makes a move, unless it is passed over.
    fn try_move(&mut self, actions: &[Action]) -> bool {
        let (at, mut stack, mut changes) = (self.at, self.stack.clone(), false);
        for action in actions {
            let top = stack.last().expect("the bottom is never popped");
            let is_passed_over = match action {
                Action::Pop if stack.len() == 1 => continue,
                Action::Pop => top.by_move && top.entered_at == at,
                Action::Push(_) if at == self.text.chars.len() => true,
                Action::Push(to) | Action::Switch(to) => self.moved.contains(&(at, to.mode)),
            };
            if is_passed_over {
                return false;
            }
            self.act(&mut stack, action, at..at, &vec![]);
            changes = true;
        }
        self.moved.extend(actions.iter().filter_map(Action::target).map(|to| (at, to.mode)));
        self.stack = stack;
        changes
    }

    /// `token` is empty for a move.
    fn act(&self, stack: &mut Vec<Frame>, action: &Action, token: Range<usize>, groups: &Groups) {
        let Some(Target { mode, arguments }) = action.target() else {
            return stack.truncate((stack.len() - 1).max(1));
        };
        let opener = match action {
            Action::Switch(_) => stack.pop().expect("the bottom is never popped").opener,
            _ => self.bytes(token.clone()),
        };
        let params = self.arguments(arguments, groups);
        stack.push(Frame {
            mode: *mode,
            params,
            opener,
            entered_at: token.end,
            by_move: token.is_empty(),
        });
    }

    /// `self.stack` is still the one that the token was matched with.
    fn arguments(&self, arguments: &[Argument], groups: &Groups) -> Vec<String> {
        let group =
            |label| groups.iter().rfind(|(own, _)| *own == label).map(|(_, range)| range.clone());
        let text = |argument: &Argument| match *argument {
            Argument::Literal(ref text) => text.chars().collect(),
            Argument::Param(index) => self.top().params[index as usize].clone(),
            Argument::Capture(label) => {
                self.text.chars[group(label).unwrap_or_default()].iter().collect()
            }
            Argument::Indent(label) => {
                let before =
                    self.text.chars[..group(label).map_or(0, |range| range.start)].iter().rev();
                before.take_while(|c| !matches!(c, '\r' | '\n')).map(|_| ' ').collect()
            }
        };
        arguments.iter().map(text).collect()
    }

    fn token(&mut self, rule: &Rule, end: usize, place: &Place) {
        let (grammar, token, backdrop) = (self.grammar, self.at..end, self.backdrop());
        let groups = self.groups(rule, token.clone(), place);
        self.messages(rule, self.bytes(token.clone()));
        self.paint(token.clone(), Some(&grammar[rule.label]), backdrop);
        let mut captures = vec![];
        for (id, range) in &groups {
            let label = &grammar[*id];
            let Some(guest) = &label.guest else {
                captures.push((label.name.as_str().into(), self.bytes(range.clone())));
                if label.style.is_some() || label.is_blank() {
                    self.paint(range.clone(), Some(label), backdrop);
                }
                continue;
            };
            let blank = backdrop.or(self.text.blank);
            for inner in self.region(guest, label.unit, &groups, range.clone(), blank) {
                captures.extend(inner.label.map(|label| (label, inner.range)));
                captures.extend(inner.captures);
            }
        }
        self.add_token(token.clone(), Some(&grammar[rule.label].name), captures);
        let mut stack = self.stack.clone();
        for action in &rule.actions {
            self.act(&mut stack, action, token.clone(), &groups);
        }
        self.at = end;
        if let Some(embed) = &rule.embed {
            let (chars, params) = (self.text.chars, &self.arguments(&embed.arguments, &groups));
            let ends_at = |&at: &usize| {
                let place = Place { chars, at, at_entry: at == end, params };
                !place.match_ends(&embed.until.expr, &embed.until.guards).is_empty()
            };
            self.at = (end..chars.len()).find(ends_at).unwrap_or(chars.len());
            let mut tokens =
                self.region(&embed.guest, rule.unit, &groups, end..self.at, self.text.blank);
            for blank in tokens.iter_mut().filter(|token| token.mode.is_empty()) {
                self.out.styles[blank.range.clone()].fill(self.text.blank);
                blank.mode.clone_from(&grammar[stack[stack.len() - 1].mode].name);
            }
            self.tokens.extend(tokens);
        }
        (self.stack, self.unmatched_under) = (stack, None);
    }

    fn groups(&self, rule: &Rule, token: Range<usize>, place: &Place) -> Groups {
        let ids = Vec::from_iter((0..self.grammar.labels.len()).map(|id| id.to_string()));
        let tree = place.tree(&rule.expr, &|id| &ids[id.0 as usize]);
        let value = posix_value(&tree, &self.text.chars[token.clone()]).expect("the rule matched");
        let start = self.text.offsets[token.start];
        let place_of =
            |offset| self.text.offsets.binary_search(&(start + offset)).expect("a boundary");
        let group = |(id, range): Record| {
            (LabelId(id.parse().expect("a number")), place_of(range.start)..place_of(range.end))
        };
        records(&value).into_iter().map(group).collect()
    }

    /// The tokens of a region. One that has no guest is one token, without a mode, and its
    /// text keeps the colour that it has.
    fn region(
        &mut self,
        guest: &Guest,
        unit: UnitId,
        groups: &Groups,
        places: Range<usize>,
        blank: Option<Style>,
    ) -> Vec<Token> {
        let (chars, offsets) =
            (&self.text.chars[places.clone()], &self.text.offsets[places.start..=places.end]);
        let text = Text { chars, offsets, nesting: self.text.nesting + 1, reports: false, blank };
        match guest {
            _ if text.nesting > REGIONS => {}
            Guest::Mode(Target { mode, arguments }) => {
                let reports = self.text.reports && self.grammar[*mode].unit == unit;
                let params = self.arguments(arguments, groups);
                return Run::new(
                    self.grammar,
                    self.library,
                    Text { reports, ..text },
                    *mode,
                    params,
                    self.out,
                )
                .tokens();
            }
            Guest::Language(tag) => {
                if let Some(guest) =
                    self.library.guest(&self.arguments(std::slice::from_ref(tag), groups)[0])
                {
                    return Run::new(&guest, self.library, text, ModeId::MAIN, vec![], self.out)
                        .tokens();
                }
            }
        }
        let range = self.bytes(places);
        let token = Token {
            range,
            label: Some("_".into()),
            captures: vec![],
            mode: String::new(),
            grammar: None,
        };
        Vec::from_iter((!token.range.is_empty()).then_some(token))
    }

    fn unmatched(&mut self) {
        let (places, backdrop) = (self.at..self.at + 1, self.backdrop());
        let range = self.bytes(places.clone());
        let blank = Label { name: "_".into(), style: None, guest: None, unit: UnitId::OWN };
        self.paint(places.clone(), (!self.text.reports).then_some(&blank), backdrop);
        if self.unmatched_under.replace(backdrop) != Some(backdrop) {
            self.add_token(places, (!self.text.reports).then_some("_"), vec![]);
            self.report(range, Finding::Unmatched);
        } else {
            self.tokens.last_mut().expect("there is a run").range.end = range.end;
            if self.text.reports {
                self.out.findings.last_mut().expect("it was reported").0.end = range.end;
            }
        }
        self.at += 1;
    }

    fn add_token(&mut self, places: Range<usize>, label: Option<&str>, captures: Vec<Record>) {
        let mode = &self.grammar[self.top().mode];
        let grammar = (self.text.nesting > 0).then(|| self.grammar[mode.unit].name.clone());
        let (range, label) = (self.bytes(places), label.map(Into::into));
        self.tokens.push(Token { range, label, captures, mode: mode.name.clone(), grammar });
    }

    /// The colour of the innermost `mode … as` whose label has one or is `_`.
    fn backdrop(&self) -> Option<Style> {
        let labels = self.stack.iter().filter_map(|frame| self.grammar[frame.mode].backdrop);
        labels
            .map(|id| &self.grammar[id])
            .rfind(|label| label.style.is_some() || label.is_blank())?
            .style
    }

    /// Over whatever colour the text has, which a label with none keeps.
    fn paint(&mut self, places: Range<usize>, label: Option<&Label>, backdrop: Option<Style>) {
        let (style, range) = (label.and_then(|label| label.style).or(backdrop), self.bytes(places));
        if style.is_some() || label.is_some_and(Label::is_blank) {
            self.out.styles[range].fill(style.or(self.text.blank));
        }
    }

    fn messages(&mut self, rule: &Rule, range: Range<usize>) {
        for (severity, message) in rule.messages.iter().filter(|_| self.text.reports) {
            self.out.findings.push((range.clone(), Finding::Action(*severity, message.clone())));
            self.unmatched_under = None;
        }
    }

    fn report(&mut self, range: Range<usize>, finding: Finding) {
        self.out.findings.extend(self.text.reports.then_some((range, finding)));
    }
}
