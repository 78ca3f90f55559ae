//! Labels, `paint` lines, and the colour that each label ends up with.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use crate::grammar::parse::line_break;
use crate::grammar::problems::{Annotate, SIMILAR, error, quote, warning};
use crate::grammar::syntax::{Span, StatementKind};
use crate::grammar::{Label, Symbol};
use crate::regex::LabelId;
use crate::{Style, TOKEN_MODIFIERS, TOKEN_TYPES};

#[derive(Default)]
pub(super) struct Labels<'a> {
    ids: FxHashMap<&'a str, LabelId>,
    names: Vec<&'a str>,
    /// Each place where a rule or a group is given one.
    uses: Vec<(LabelId, Span)>,
    /// Those whose text is passed to a mode, which need no colour.
    pub passed: FxHashSet<LabelId>,
}

impl<'a> Labels<'a> {
    pub fn get(&self, name: &str) -> Option<LabelId> {
        self.ids.get(name).copied()
    }

    pub fn name(&self, id: LabelId) -> &'a str {
        self.names[id.0 as usize]
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.names.iter().copied()
    }

    fn intern(&mut self, name: &'a str) -> LabelId {
        *self.ids.entry(name).or_insert_with(|| {
            self.names.push(name);
            LabelId(self.names.len() as u32 - 1)
        })
    }
}

impl Checker<'_> {
    /// The label of a rule or a group.
    pub(super) fn label(&mut self, name: &Span) -> LabelId {
        let id = self.labels.intern(self.text(name));
        self.labels.uses.push((id, name.clone()));
        self.mention(name, Symbol::Label(id));
        id
    }

    pub(super) fn finish_labels(&mut self) -> Vec<Label> {
        let painted = self.paints();
        for statement in &self.tree.statements {
            let StatementKind::Test(test) = &statement.kind else { continue };
            for (name, _) in &test.expected {
                if let Some(id) = self.labels.get(self.text(name)) {
                    self.mention(name, Symbol::Label(id));
                }
            }
        }
        let labels = Vec::from_iter(self.labels.names().zip(0..).map(|(name, id)| Label {
            name: name.to_owned(),
            style: painted.get(&LabelId(id)).map_or_else(|| Style::from_label(name), |it| it.1),
        }));
        // A label may be painted or passed in the text that a syntax error hid.
        if self.tree.skipped.is_empty() {
            let mut own_names = Vec::from_iter(painted.values().map(|(name, _)| self.text(name)));
            own_names.sort_unstable();
            let line_break = line_break(self.source);
            for (id, span) in std::mem::take(&mut self.labels.uses) {
                let Label { name, style } = &labels[id.0 as usize];
                let is_known = style.is_some() || name == "_" || painted.contains_key(&id);
                if !is_known && !self.labels.passed.contains(&id) {
                    self.unknown_label(span, &own_names, line_break);
                }
            }
        }
        labels
    }

    /// For each painted label, its name in the `paint` line and its style.
    fn paints(&mut self) -> FxHashMap<LabelId, (Span, Option<Style>)> {
        let used = self.labels.names.len();
        let mut painted = FxHashMap::<LabelId, (Span, _)>::default();
        for statement in &self.tree.statements {
            let StatementKind::Paint { label, style } = &statement.kind else { continue };
            let id = self.labels.intern(self.text(label));
            self.declare(label, Symbol::Label(id));
            let style = style.as_ref().and_then(|style| self.style(style));
            if self.text(label) == "_" {
                let message = "`_` is never painted; give these rules another label";
                self.problems.add(error("reserved-name", label.clone(), message));
            } else if let Some((first, _)) = painted.get(&id) {
                self.duplicate(&format!("{} is painted", self.quote(label)), label, first.clone());
            } else if id.0 as usize >= used && !self.problems.has_errors() {
                let diagnostic = self.unused("unused-paint", label);
                self.problems.add(diagnostic.fix("Remove it", self.extent(&statement.span), ""));
            }
            painted.entry(id).or_insert((label.clone(), style));
        }
        painted
    }

    fn style(&mut self, span: &Span) -> Option<Style> {
        let mut start = span.start;
        for part in self.text(span).split('.') {
            let (code, noun, legend) = if start == span.start {
                ("unknown-token-type", "token type", TOKEN_TYPES)
            } else {
                ("unknown-modifier", "modifier", TOKEN_MODIFIERS)
            };
            if !legend.contains(&part) {
                let nearest = self.problems.nearest(part, legend.iter().copied(), 0.0);
                let message = format!("{} is no {noun}", quote(part));
                self.problems.add(error(code, start..start + part.len(), message).suggest(nearest));
            }
            start += part.len() + 1;
        }
        Style::from_label(self.text(span))
    }

    fn unknown_label(&mut self, span: Span, own_names: &[&str], line_break: &str) {
        let name = self.text(&span);
        let (first, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
        let message =
            format!("{} is no token type and is not painted, so has no colour", quote(name));
        let mut diagnostic = warning("unknown-label", span.clone(), message);
        if let Some(token_type) = self.problems.nearest(first, TOKEN_TYPES.iter().copied(), 0.0) {
            let as_type = format!("{token_type}{rest}");
            let known = own_names.iter().copied().chain([as_type.as_str()]);
            let nearest = self.problems.nearest(name, known, SIMILAR).unwrap_or(&as_type);
            let paint = format!("paint {name} as {token_type}");
            let top = self.first_definition();
            diagnostic = diagnostic
                .hint(&format!("the nearest known name is {}", quote(nearest)))
                .fix(format!("Change to {}", quote(nearest)), span, nearest)
                .fix(format!("Add {}", quote(&paint)), top..top, &(paint + line_break));
        }
        self.problems.add(diagnostic);
    }

    /// Where a `paint` line is at home: after the header.
    fn first_definition(&self) -> usize {
        // The header is two lines, as a rule; this keeps the search short when it is not.
        let first = self.tree.statements.iter().take(8).find(|statement| {
            !matches!(statement.kind, StatementKind::Language(_) | StatementKind::Files(_))
        });
        first.or(self.tree.statements.first()).map_or(0, |statement| statement.span.start)
    }
}
