//! The modes and guests that actions and regions name, and what is passed to them.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Checker;
use crate::grammar::advice;
use crate::grammar::problems::{Annotate, error};
use crate::grammar::syntax::{self, Span};
use crate::grammar::{Argument, Guest, Symbol, Target};
use crate::limits::EXPRESSION_NODES;
use crate::regex::{Expr, ExprKind, LabelId, Param};

/// Nodes that may be looked at in search of passed labels. A shared `let` counts for each rule.
const SEARCH_NODES: usize = 16 * EXPRESSION_NODES;

/// The expression whose labelled groups can be passed on.
#[derive(Clone)]
pub(super) struct Passable {
    expr: Expr,
    /// Sorted. Found when first needed.
    labels: Option<Rc<[LabelId]>>,
}

impl Passable {
    pub fn new(expr: Expr) -> Self {
        Self { expr, labels: None }
    }
}

impl Checker<'_> {
    pub(super) fn target(
        &mut self,
        target: &syntax::Target,
        passable: &mut Passable,
    ) -> Option<Target> {
        let arguments =
            Vec::from_iter(target.arguments.iter().map(|it| self.argument(it, passable)));
        let mode = self.mode_named(&target.mode)?;
        let wanted = &self.modes[mode.0 as usize].params;
        if wanted.len() != arguments.len() && !self.broken {
            let name = self.quote(&target.mode);
            let complaint = |message| error("mode-argument", target.span.clone(), message);
            let mut diagnostic = match wanted.len() {
                0 => complaint(format!("{name} has no parameter")).fix(
                    "Remove the argument",
                    target.mode.end..target.span.end,
                    "",
                ),
                count => {
                    let form = format!("{}({})", self.text(&target.mode), wanted.join(", "));
                    let count = if count == 1 {
                        "a parameter".into()
                    } else {
                        format!("{count} parameters")
                    };
                    complaint(format!(
                        "{name} has {count}, as in {}; pass the label of a group of this rule, or \
                         a text in quotes",
                        crate::grammar::quote(&form)
                    ))
                }
            };
            let declared = self.index.modes.get(mode.0 as usize).map_or(&[][..], |it| &it.params);
            if let (Some(first), Some(last)) = (declared.first(), declared.last()) {
                diagnostic = diagnostic.see(first.start..last.end, "declared here");
            }
            self.problems.add(diagnostic);
        }
        Some(Target { mode, arguments: arguments.into_iter().collect::<Option<_>>()? })
    }

    pub(super) fn guest(
        &mut self,
        guest: &syntax::Target,
        passable: &mut Passable,
    ) -> Option<Guest> {
        if self.text(&guest.mode) != "language" || self.mode_ids.contains_key("language") {
            return self.target(guest, passable).map(Guest::Mode);
        }
        if let [argument] = &guest.arguments[..] {
            return self.argument(argument, passable).map(Guest::Language);
        }
        if !self.broken {
            let message = "`language` takes the label of the group that names the grammar, as in \
                           `(type: /\\w*/) -> embed language(type) until …`";
            self.problems.add(error("mode-argument", guest.span.clone(), message));
        }
        None
    }

    /// Gives the `(in …)` groups of the expression that was just built their guests, which may
    /// name any label in it.
    pub(super) fn resolve_regions(&mut self, passable: &mut Passable) {
        for (label, guest) in std::mem::take(&mut self.new_regions) {
            self.labels.list[label.0 as usize].guest = self.guest(guest, passable);
        }
    }

    fn argument(
        &mut self,
        argument: &syntax::Argument,
        passable: &mut Passable,
    ) -> Option<Argument> {
        let (found, name, wanted) = match argument {
            syntax::Argument::Literal(text) => {
                return Some(Argument::Literal(Param::new(&text.value)));
            }
            syntax::Argument::Name(name) => (
                self.label_or_param(name, passable),
                name,
                "neither a label inside this rule nor its mode's parameter",
            ),
            syntax::Argument::Indent(name) => (
                self.passed_label(name, passable).map(Argument::Indent),
                name,
                "no label inside this rule",
            ),
        };
        if found.is_none() && !self.broken && self.searched <= SEARCH_NODES {
            let params = Vec::from_iter(self.current_params().iter().map(|param| self.text(param)));
            let own = passable.labels.iter().flat_map(|labels| labels.iter());
            let known = own.map(|label| &*self.labels.list[label.0 as usize].name).chain(params);
            let nearest = self.problems.nearest(&self.source[name.clone()], known);
            let message = format!("{} is {wanted}", self.quote(name));
            let diagnostic = error("unknown-name", name.clone(), message).suggest(nearest);
            self.problems.add(diagnostic.advise(nearest.is_none().then_some(advice::ARGUMENTS)));
        }
        found
    }

    /// A label of the rule comes before a parameter of the same name.
    pub(super) fn label_or_param(
        &mut self,
        name: &Span,
        passable: &mut Passable,
    ) -> Option<Argument> {
        let label = self.passed_label(name, passable).map(Argument::Capture);
        label.or_else(|| self.mention_if_param(name).map(Argument::Param))
    }

    /// The label may be one of a used grammar, brought in by one of its `let`s.
    fn passed_label(&mut self, name: &Span, passable: &mut Passable) -> Option<LabelId> {
        if passable.labels.is_none() {
            passable.labels = self.labels_in(&passable.expr, name);
        }
        let (inside, text) = (passable.labels.as_ref()?, self.text(name));
        if let Some(own) = self.labels.get(text).filter(|own| inside.binary_search(own).is_ok()) {
            self.mention(name, Symbol::Label(own));
            self.labels.passed.insert(own);
            return Some(own);
        }
        self.searched += inside.len();
        let inside = inside.iter().filter(|_| self.searched <= SEARCH_NODES);
        let used = inside.copied().find(|label| self.labels.list[label.0 as usize].name == text);
        self.refuse_long_search(name);
        used
    }

    /// `None` once the search has passed its limit.
    fn labels_in(&mut self, expr: &Expr, argument: &Span) -> Option<Rc<[LabelId]>> {
        if self.searched > SEARCH_NODES {
            return None;
        }
        let (mut labels, mut seen, mut due) = (vec![], FxHashSet::default(), vec![expr]);
        while let Some(expr) = due.pop() {
            if let ExprKind::Label(label, _) = expr.kind() {
                labels.push(*label);
            }
            let children = expr.kind().children();
            self.searched += children.len();
            due.extend(children.iter().filter(|it| it.has_labels() && seen.insert(it.address())));
        }
        self.refuse_long_search(argument);
        labels.sort_unstable();
        Some(labels.into())
    }

    fn refuse_long_search(&mut self, argument: &Span) {
        if self.searched > SEARCH_NODES && !std::mem::replace(&mut self.search_refused, true) {
            let message = format!(
                "the rules that pass text to modes pass their joint size limit of {SEARCH_NODES} \
                 nodes here"
            );
            self.problems.add(error("expression-size-limit", argument.clone(), message));
        }
    }
}
