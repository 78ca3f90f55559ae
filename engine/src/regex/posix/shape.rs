//! One simplified derivative of a bitcoded expression, with the bits on the side.
//!
//! Alternatives are in order of priority and are never sorted. A leaf is dropped when one further
//! left has the same term and the same things waiting after it: whatever it could match, that one
//! matches too, and wins. This is `distinct` with the bits erased, applied across the whole tree,
//! and it keeps a state no larger than the number of places in the expression.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Mark;
use super::nodes::{Detail, Node, NodeId, Nodes};
use super::trail::Step;
use crate::budget::{Budget, NODE_COST, Stop};
use crate::regex::{TermId, Terms};

/// Steps after which one derivative is given up, which bounds its memory.
const STEP_LIMIT: u64 = 4_000_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Leaf(TermId),
    Alts(Vec<Shape>),
    Then(Box<Shape>, Rest),
}

/// What is left of a node after `done` items or rounds, or after a group's body.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Rest {
    node: NodeId,
    done: u32,
}

impl Rest {
    fn all(node: NodeId) -> Self {
        Self { node, done: 0 }
    }
}

impl Shape {
    pub fn start(root: NodeId) -> Self {
        Self::Then(Box::new(Self::Leaf(TermId::EMPTY)), Rest::all(root))
    }

    pub fn each_leaf(&mut self, visit: &mut impl FnMut(&mut TermId)) {
        match self {
            Self::Leaf(term) => visit(term),
            Self::Alts(items) => items.iter_mut().for_each(|item| item.each_leaf(visit)),
            Self::Then(head, _) => head.each_leaf(visit),
        }
    }

    pub fn bytes(&self) -> usize {
        48 + match self {
            Self::Leaf(_) => 0,
            Self::Alts(items) => items.iter().map(Self::bytes).sum(),
            Self::Then(head, _) => head.bytes(),
        }
    }

    fn any_of(mut items: Vec<Self>) -> Option<Self> {
        if items.len() > 1 { Some(Self::Alts(items)) } else { items.pop() }
    }
}

/// Marks in the making. `Empty` is `bmkeps`, put off until a leaf that needs it has survived.
#[derive(Clone, Copy)]
enum Pending {
    Mark(Mark),
    Empty(Rest),
}

/// An old leaf, and the last link of the marks that were added to it.
#[derive(Clone, Copy)]
struct Path {
    from: u32,
    last: Option<u32>,
}

/// The interned stack of what waits after a place in the tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Context(u32);

pub(super) struct Stepper<'a, 'b> {
    nodes: &'a Nodes,
    terms: &'a mut Terms,
    budget: &'a mut Budget<'b>,
    work: u64,
    links: Vec<(Option<u32>, Pending)>,
    contexts: FxHashMap<(Context, Rest), Context>,
    entered: FxHashSet<(Context, Rest)>,
    kept: FxHashSet<(Context, TermId)>,
    old_leaves: u32,
    new_leaves: Vec<Path>,
}

impl<'a, 'b> Stepper<'a, 'b> {
    pub fn new(nodes: &'a Nodes, terms: &'a mut Terms, budget: &'a mut Budget<'b>) -> Self {
        Self {
            nodes,
            terms,
            budget,
            work: 0,
            links: Vec::new(),
            contexts: FxHashMap::default(),
            entered: FxHashSet::default(),
            kept: FxHashSet::default(),
            old_leaves: 0,
            new_leaves: Vec::new(),
        }
    }

    /// The derivative by `c`, with a step for each of its leaves.
    pub fn derive(mut self, shape: &Shape, c: char) -> Result<Option<(Shape, Vec<Step>)>, Stop> {
        let mut items = Vec::new();
        self.walk(shape, Some(c), Context(0), &mut items)?;
        let paths = std::mem::take(&mut self.new_leaves);
        let steps = paths.into_iter().map(|path| self.spell(path)).collect::<Result<_, _>>()?;
        self.pay()?;
        Ok(Shape::any_of(items).map(|shape| (shape, steps)))
    }

    /// The step that ends the text, if the shape is nullable.
    pub fn end(mut self, shape: &Shape) -> Result<Option<Step>, Stop> {
        let path = self.walk(shape, None, Context(0), &mut Vec::new())?;
        let step = path.map(|path| self.spell(path)).transpose()?;
        self.pay()?;
        Ok(step)
    }

    fn pay(self) -> Result<(), Stop> {
        self.budget.spend((self.work + self.terms.take_work()) * NODE_COST)
    }

    fn count_work(&mut self) -> Result<(), Stop> {
        self.work += 1 + self.terms.take_work();
        if self.work > STEP_LIMIT { Err(Stop::OverBudget) } else { Ok(()) }
    }

    /// Adds the derivative's alternatives to `out`, and returns how `shape` matches the empty string.
    fn walk(
        &mut self,
        shape: &Shape,
        c: Option<char>,
        context: Context,
        out: &mut Vec<Shape>,
    ) -> Result<Option<Path>, Stop> {
        self.count_work()?;
        match shape {
            &Shape::Leaf(term) => {
                let path = Path { from: self.old_leaves, last: None };
                self.old_leaves += 1;
                if let Some(c) = c {
                    self.leaf(term, c, path, context, out)?;
                }
                Ok(self.terms.nullable(term).then_some(path))
            }
            Shape::Alts(items) => {
                let mut first_empty = None;
                for item in items {
                    first_empty = first_empty.or(self.walk(item, c, context, out)?);
                }
                Ok(first_empty)
            }
            &Shape::Then(ref head, rest) => {
                let (inside, mut heads) = (self.before(rest, context), Vec::new());
                let empty = self.walk(head, c, inside, &mut heads)?;
                out.extend(Shape::any_of(heads).map(|head| Shape::Then(Box::new(head), rest)));
                let Some(path) = empty else { return Ok(None) };
                if let Some(c) = c {
                    self.enter(rest, c, path, context, out)?;
                }
                Ok(self.nullable(rest).then(|| self.extend(path, Pending::Empty(rest))))
            }
        }
    }

    fn leaf(
        &mut self,
        term: TermId,
        c: char,
        path: Path,
        context: Context,
        out: &mut Vec<Shape>,
    ) -> Result<(), Stop> {
        let derived = self.terms.derive(term, c)?;
        if derived != TermId::NOTHING && self.kept.insert((context, derived)) {
            self.new_leaves.push(path);
            out.push(Shape::Leaf(derived));
        }
        Ok(())
    }

    /// `bder` of a part of the expression that has no bits yet.
    fn enter(
        &mut self,
        rest: Rest,
        c: char,
        mut path: Path,
        context: Context,
        out: &mut Vec<Shape>,
    ) -> Result<(), Stop> {
        self.count_work()?;
        if !self.entered.insert((context, rest)) {
            return Ok(());
        }
        let (nodes, after) = (self.nodes, |done| Rest { node: rest.node, done });
        match nodes[rest.node] {
            Node::Leaf(term) => self.leaf(term, c, path, context, out)?,
            Node::Alt(ref items) => {
                for (index, &item) in items.iter().enumerate() {
                    let chosen = self.bit(path, Mark::Choice(index as u32));
                    self.enter(Rest::all(item), c, chosen, context, out)?;
                }
            }
            Node::Seq(ref items) => {
                for (done, &item) in (rest.done + 1..).zip(&items[rest.done as usize..]) {
                    if done as usize == items.len() {
                        return self.enter(Rest::all(item), c, path, context, out);
                    }
                    self.enter_before(item, after(done), c, path, context, out)?;
                    if !nodes.nullable(item) || !self.entered.insert((context, after(done))) {
                        break;
                    }
                    path = self.extend(path, Pending::Empty(Rest::all(item)));
                }
            }
            Node::Repeat { body, min, max } if max != Some(rest.done) => {
                let done = (rest.done + 1).min(max.unwrap_or(min));
                let path = self.bit(path, Mark::Round);
                self.enter_before(body, after(done), c, path, context, out)?;
            }
            Node::Group(label, body) if rest.done == 0 => {
                let path =
                    label.map_or(path, |label| self.extend(path, Pending::Mark(Mark::Open(label))));
                self.enter_before(body, after(1), c, path, context, out)?;
            }
            Node::Repeat { .. } | Node::Group(..) => {}
        }
        Ok(())
    }

    fn enter_before(
        &mut self,
        head: NodeId,
        rest: Rest,
        c: char,
        path: Path,
        context: Context,
        out: &mut Vec<Shape>,
    ) -> Result<(), Stop> {
        let (inside, mut heads) = (self.before(rest, context), Vec::new());
        self.enter(Rest::all(head), c, path, inside, &mut heads)?;
        out.extend(Shape::any_of(heads).map(|head| Shape::Then(Box::new(head), rest)));
        Ok(())
    }

    fn before(&mut self, rest: Rest, context: Context) -> Context {
        let unused = Context(self.contexts.len() as u32 + 1);
        *self.contexts.entry((context, rest)).or_insert(unused)
    }

    fn nullable(&self, rest: Rest) -> bool {
        match self.nodes[rest.node] {
            Node::Repeat { body, min, .. } => rest.done >= min || self.nodes.nullable(body),
            _ => rest.done >= self.nodes.nullable_from(rest.node),
        }
    }

    fn extend(&mut self, path: Path, pending: Pending) -> Path {
        self.links.push((path.last, pending));
        Path { last: Some(self.links.len() as u32 - 1), ..path }
    }

    /// Adds a mark that only a whole value needs.
    fn bit(&mut self, path: Path, mark: Mark) -> Path {
        if self.nodes.detail == Detail::Value {
            self.extend(path, Pending::Mark(mark))
        } else {
            path
        }
    }

    fn spell(&mut self, path: Path) -> Result<Step, Stop> {
        let links = std::iter::successors(path.last, |&link| self.links[link as usize].0);
        let pending: Vec<Pending> = links.map(|link| self.links[link as usize].1).collect();
        let mut marks = Vec::new();
        for pending in pending.into_iter().rev() {
            self.count_work()?;
            match pending {
                Pending::Mark(mark) => marks.push(mark),
                Pending::Empty(rest) => self.spell_empty(rest, &mut marks)?,
            }
        }
        Ok(Step { from: path.from, marks })
    }

    /// `bmkeps`.
    fn spell_empty(&mut self, rest: Rest, marks: &mut Vec<Mark>) -> Result<(), Stop> {
        self.count_work()?;
        let nodes = self.nodes;
        let bit = |mark| (nodes.detail == Detail::Value).then_some(mark);
        match nodes[rest.node] {
            Node::Leaf(_) => {}
            Node::Alt(ref items) => {
                let index = items.iter().take_while(|&&item| !nodes.nullable(item)).count();
                self.work += index as u64 / 8;
                marks.extend(bit(Mark::Choice(index as u32)));
                self.spell_empty(Rest::all(items[index]), marks)?;
            }
            Node::Seq(ref items) => {
                for &item in &items[rest.done as usize..] {
                    self.spell_empty(Rest::all(item), marks)?;
                }
            }
            Node::Repeat { body, min, .. } => {
                for _ in rest.done..min {
                    marks.extend(bit(Mark::Round));
                    self.spell_empty(Rest::all(body), marks)?;
                }
                marks.extend(bit(Mark::NoMoreRounds));
            }
            Node::Group(label, body) => {
                if rest.done == 0 {
                    marks.extend(label.map(Mark::Open));
                    self.spell_empty(Rest::all(body), marks)?;
                }
                marks.push(Mark::Close);
            }
        }
        Ok(())
    }
}
