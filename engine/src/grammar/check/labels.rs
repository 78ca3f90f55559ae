//! Labels, `paint` lines, and the colour that each label ends up with.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use crate::grammar::advice;
use crate::grammar::lines::line_break;
use crate::grammar::problems::{Annotate, error, quote, warning};
use crate::grammar::synonyms::{modifier_for, styles_for_scope, type_for};
use crate::grammar::syntax::{Span, StatementKind};
use crate::grammar::{Label, Symbol, UnitId};
use crate::limits::USED_GRAMMARS;
use crate::regex::LabelId;
use crate::{Style, TOKEN_MODIFIERS, TOKEN_TYPES};

#[derive(Default)]
pub(super) struct Labels<'a> {
    /// The used grammars' too. The file's own get their styles last.
    pub list: Vec<Label>,
    /// The file's own, by name.
    ids: FxHashMap<&'a str, LabelId>,
    /// By the offset of the region's `(`.
    regions: FxHashMap<usize, LabelId>,
    /// Each place where a rule, a group or a mode is given one.
    pub uses: Vec<(LabelId, Span)>,
    /// Those whose text is passed to a mode, which need no colour.
    pub passed: FxHashSet<LabelId>,
}

impl<'a> Labels<'a> {
    pub fn get(&self, name: &str) -> Option<LabelId> {
        self.ids.get(name).copied()
    }

    pub fn blank(&mut self) -> LabelId {
        self.intern("_")
    }

    /// The label of the region at `offset`, and whether it was made just now.
    pub fn region(&mut self, offset: usize) -> (LabelId, bool) {
        let count = self.list.len();
        let id = *self.regions.entry(offset).or_insert_with(|| add(&mut self.list, ""));
        (id, self.list.len() > count)
    }

    fn intern(&mut self, name: &'a str) -> LabelId {
        *self.ids.entry(name).or_insert_with(|| add(&mut self.list, name))
    }
}

fn add(list: &mut Vec<Label>, name: &str) -> LabelId {
    list.push(Label { name: name.to_owned(), style: None, guest: None, unit: UnitId::OWN });
    LabelId(list.len() as u32 - 1)
}

/// The most dotted parts in a label whose `paint` line also covers longer labels. Each is a
/// look-up.
const PREFIX_PARTS: usize = 16;

/// For each painted label, its name in the `paint` line, the whole line, and its style.
type Painted = FxHashMap<LabelId, (Span, Span, Option<Style>)>;

impl Checker<'_> {
    /// The label of a rule or a group.
    pub(super) fn label(&mut self, name: &Span) -> LabelId {
        let id = self.labels.intern(self.text(name));
        self.labels.uses.push((id, name.clone()));
        self.mention(name, Symbol::Label(id));
        id
    }

    pub(super) fn finish_labels(&mut self) {
        let given = self.labels.list.len();
        let painted = self.paints();
        self.mention_labels_in_tests();
        let mut needed = FxHashSet::default();
        for (&name, &id) in self.labels.ids.iter().filter(|(_, id)| (id.0 as usize) < given) {
            let (style, line) = self.style_of(name, &painted);
            self.labels.list[id.0 as usize].style = style;
            needed.extend(line);
        }
        if !self.problems.has_errors() {
            let mut unused = Vec::from_iter(painted.iter().filter(|(id, _)| !needed.contains(id)));
            unused.sort_unstable_by_key(|(_, (name, ..))| name.start);
            for (_, (name, line, _)) in unused {
                let diagnostic = self.unused("unused-paint", name);
                self.problems.add(self.offer_removal(diagnostic, line));
            }
        }
        // A label may be painted or passed in the text that a syntax error hid.
        if self.tree.skipped.is_empty() {
            let mut own_names = Vec::from_iter(painted.values().map(|(name, ..)| self.text(name)));
            own_names.sort_unstable();
            let line_break = line_break(self.source);
            for (id, span) in std::mem::take(&mut self.labels.uses) {
                let label = &self.labels.list[id.0 as usize];
                let is_known =
                    label.style.is_some() || label.is_blank() || painted.contains_key(&id);
                if !is_known && !self.labels.passed.contains(&id) {
                    self.unknown_label(span, &own_names, line_break);
                }
            }
        }
    }

    /// A label's style, and the label of the `paint` line that gives it, if one does.
    fn style_of(&self, name: &str, painted: &Painted) -> (Option<Style>, Option<LabelId>) {
        let line = |name| self.labels.get(name).and_then(|id| Some((id, painted.get(&id)?.2)));
        if let Some((id, style)) = line(name) {
            return (style, Some(id));
        }
        let by_type = Style::from_label(name);
        let dots = name.match_indices('.').take(PREFIX_PARTS).map(|(at, _)| at);
        match dots.filter_map(|at| Some((line(&name[..at])?, &name[at + 1..]))).last() {
            Some(((id, style), rest)) if !by_type.is_some_and(Style::outranks_painted_prefix) => {
                (style.map(|style| style.with_modifiers(rest)), Some(id))
            }
            _ => (by_type, None),
        }
    }

    fn mention_labels_in_tests(&mut self) {
        for statement in &self.tree.statements {
            let StatementKind::Test(test) = &statement.kind else { continue };
            for token in &test.expected {
                let inner = token.inner.iter().flat_map(|(_, groups)| groups);
                for name in [&token.label].into_iter().chain(inner.map(|(name, _)| name)) {
                    if let Some(id) = self.labels.get(self.text(name)) {
                        self.mention(name, Symbol::Label(id));
                    }
                }
            }
        }
    }

    fn paints(&mut self) -> Painted {
        let mut painted = Painted::default();
        for statement in &self.tree.statements {
            let StatementKind::Paint { label, style } = &statement.kind else { continue };
            let id = self.labels.intern(self.text(label));
            self.declare(label, Symbol::Label(id));
            let style = style.as_ref().and_then(|style| self.style(style));
            if self.text(label) == "_" {
                let message = "`_` is never painted; give these rules another label";
                self.problems.add(error("reserved-name", label.clone(), message));
            } else if let Some((first, ..)) = painted.get(&id) {
                self.duplicate(&format!("{} is painted", self.quote(label)), label, first.clone());
            }
            painted.entry(id).or_insert((label.clone(), statement.span.clone(), style));
        }
        painted
    }

    fn style(&mut self, span: &Span) -> Option<Style> {
        let text = self.text(span);
        let mut parts = text.split('.');
        let token_type = parts.next()?;
        let mut start = span.start + token_type.len() + 1;
        if !TOKEN_TYPES.contains(&token_type) {
            let scope = styles_for_scope(text).first().map(|&style| style.to_owned());
            let (place, meant) = match scope {
                Some(_) => (span.clone(), scope),
                None => {
                    (span.start..start - 1, type_for(token_type, self.problems).map(Into::into))
                }
            };
            let is_scope = place == *span;
            let message = format!("{} is no token type", self.quote(&place));
            let diagnostic = error("unknown-token-type", place, message);
            self.problems.add(match meant.filter(|meant| meant != "_") {
                None => diagnostic.hint(&format!("the types are {}", TOKEN_TYPES.join(", "))),
                meant => diagnostic.suggest(meant.as_deref()),
            });
            if is_scope {
                return None;
            }
        }
        for part in parts {
            if !TOKEN_MODIFIERS.contains(&part) {
                let message = format!("{} is no modifier", quote(part));
                let diagnostic = error("unknown-modifier", start..start + part.len(), message);
                let diagnostic = match modifier_for(part, self.problems) {
                    None => diagnostic
                        .hint(&format!("the modifiers are {}", TOKEN_MODIFIERS.join(", "))),
                    meant => diagnostic.suggest(meant),
                };
                self.problems.add(diagnostic);
            }
            start += part.len() + 1;
        }
        Style::from_label(text)
    }

    /// `painted` are the labels that have `paint` lines.
    fn unknown_label(&mut self, span: Span, painted: &[&str], line_break: &str) {
        let name = self.text(&span);
        let message =
            format!("{} is no token type and is not painted, so has no colour", quote(name));
        let mut diagnostic = warning("unknown-label", span.clone(), message);
        let is_grammar =
            self.index.uses.iter().take(USED_GRAMMARS).any(|it| self.text(&it.name) == name);
        if let Some(advice) = advice::for_label(name, is_grammar) {
            return self.problems.add(diagnostic.hint(advice));
        }
        // Each guess is a new label, and the style that would give the old one its colour.
        let mut guesses =
            Vec::from_iter(styles_for_scope(name).iter().map(|&it| (it.to_owned(), Some(it))));
        if guesses.is_empty() {
            guesses.extend(
                self.problems.nearest(name, painted.iter().copied()).map(|it| (it.into(), None)),
            );
            let (first, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
            guesses.extend(type_for(first, self.problems).map(|style| match style {
                "_" => (style.to_owned(), None),
                _ => (format!("{style}{rest}"), Some(style)),
            }));
        }
        let hint = match &guesses[..] {
            [] => format!("give it one with {}", quote(&format!("paint {name} as TYPE"))),
            _ => format!(
                "did you mean {}?",
                Vec::from_iter(guesses.iter().map(|it| quote(&it.0))).join(" or ")
            ),
        };
        diagnostic = diagnostic.hint(&hint);
        for (label, _) in &guesses {
            diagnostic = diagnostic.fix(format!("Change to {}", quote(label)), span.clone(), label);
        }
        if let Some(style) = guesses.iter().find_map(|(_, style)| *style) {
            let (paint, top) = (format!("paint {name} as {style}"), self.first_definition());
            diagnostic =
                diagnostic.fix(format!("Add {}", quote(&paint)), top..top, &(paint + line_break));
        }
        self.problems.add(diagnostic);
    }

    /// Where a `paint` line is at home: after the header.
    fn first_definition(&self) -> usize {
        // A header is a few lines, as a rule; this keeps the search short when it is not.
        let first = self.tree.statements.iter().take(16).find(|statement| {
            use StatementKind::{Brackets, Comments, Files, FirstLine, Language, Quotes, Use};
            !matches!(
                statement.kind,
                Language(_)
                    | Files(_)
                    | FirstLine(_)
                    | Comments(_)
                    | Brackets(_)
                    | Quotes(_)
                    | Use(_)
            )
        });
        first.or(self.tree.statements.first()).map_or(0, |statement| statement.span.start)
    }
}
