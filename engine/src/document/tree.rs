//! A document's chunks in a randomised binary search tree (Martínez and Roura), in text order.
//! Each node knows the summary of all under it, so finding a place and splicing take logarithmic time.

use std::ops::Range;

use super::chunk::{Chunk, Summary};
use crate::regex::mix;

type Link = Option<Box<Node>>;

struct Node {
    total: Summary,
    left: Link,
    right: Link,
    chunk: Chunk,
}

fn total(link: &Link) -> Summary {
    link.as_ref().map_or(Summary::NONE, |node| node.total)
}

fn count(link: &Link) -> u32 {
    link.as_ref().map_or(0, |node| node.total.chunks)
}

impl Node {
    fn sum_up(&mut self) {
        self.total = total(&self.left) + self.chunk.summary() + total(&self.right);
    }
}

pub(super) struct Tree {
    root: Link,
    random: u64,
}

impl Tree {
    pub fn new(only: Chunk) -> Self {
        Self { root: build(&mut [only].into_iter(), 1), random: 0 }
    }

    pub fn total(&self) -> Summary {
        total(&self.root)
    }

    /// The first chunk whose summary, with all before it, has `reached`; and the summary of those
    /// before it. Once true, `reached` must stay true for longer prefixes.
    #[inline]
    pub fn seek(&self, reached: impl Fn(&Summary) -> bool) -> Option<(Summary, &Chunk)> {
        let (mut link, mut before) = (&self.root, Summary::NONE);
        while let Some(node) = link {
            let with_left = before + total(&node.left);
            if node.left.is_some() && reached(&with_left) {
                link = &node.left;
                continue;
            }
            before = with_left + node.chunk.summary();
            if reached(&before) {
                return Some((with_left, &node.chunk));
            }
            link = &node.right;
        }
        None
    }

    pub fn get(&self, index: u32) -> Option<(Summary, &Chunk)> {
        self.seek(|through| through.chunks > index)
    }

    /// The chunk that holds the byte at `offset`.
    pub fn holding(&self, offset: usize) -> Option<(Summary, &Chunk)> {
        self.seek(|through| through.bytes as usize > offset)
    }

    /// The last of the first `count` chunks in which the stack is lower than `depth`.
    pub fn last_below(&self, depth: u32, count: u32) -> Option<(Summary, &Chunk)> {
        last_below(&self.root, Summary::NONE, depth, count)
    }

    /// Visits, in order, the chunks that are `wanted`. That is asked, of single chunks and of whole
    /// stretches, with the summary of all before and the summary of the stretch.
    pub fn each<'a>(
        &'a self,
        wanted: impl Fn(&Summary, &Summary) -> bool,
        mut visit: impl FnMut(&Summary, &'a Chunk),
    ) {
        each(&self.root, Summary::NONE, &wanted, &mut visit);
    }

    /// Like [`Tree::each`]. All summaries are from before any change.
    pub fn update(
        &mut self,
        wanted: impl Fn(&Summary, &Summary) -> bool,
        mut change: impl FnMut(&Summary, &mut Chunk),
    ) {
        update(&mut self.root, Summary::NONE, &wanted, &mut change);
    }

    /// Replaces the chunks with these indices.
    pub fn splice(&mut self, range: Range<u32>, mut chunks: Vec<Chunk>) {
        if range.len() == chunks.len() {
            self.update(
                |before, stretch| {
                    before.chunks < range.end && before.chunks + stretch.chunks > range.start
                },
                |before, chunk| {
                    std::mem::swap(chunk, &mut chunks[(before.chunks - range.start) as usize])
                },
            );
            return;
        }
        let (rest, right) = split(self.root.take(), range.end);
        let ((left, _), count) = (split(rest, range.start), chunks.len());
        let joined = self.join(left, build(&mut chunks.into_iter(), count));
        self.root = self.join(joined, right);
    }

    fn join(&mut self, left: Link, right: Link) -> Link {
        let (mut left, mut right) = match (left, right) {
            (Some(left), Some(right)) => (left, right),
            (left, right) => return left.or(right),
        };
        self.random = mix(self.random, 1);
        let mut root = if self.random % u64::from(left.total.chunks + right.total.chunks)
            < left.total.chunks.into()
        {
            left.right = self.join(left.right.take(), Some(right));
            left
        } else {
            right.left = self.join(Some(left), right.left.take());
            right
        };
        root.sum_up();
        Some(root)
    }
}

fn build(chunks: &mut impl Iterator<Item = Chunk>, count: usize) -> Link {
    let rest = count.checked_sub(1)?;
    let left = build(chunks, rest / 2);
    let mut node =
        Box::new(Node { total: Summary::NONE, left, right: None, chunk: chunks.next()? });
    node.right = build(chunks, rest - rest / 2);
    node.sum_up();
    Some(node)
}

/// The first `chunks` chunks, and the rest.
fn split(link: Link, chunks: u32) -> (Link, Link) {
    let Some(mut node) = link else { return (None, None) };
    match chunks.checked_sub(count(&node.left) + 1) {
        Some(from_right) => {
            let rest;
            (node.right, rest) = split(node.right.take(), from_right);
            node.sum_up();
            (Some(node), rest)
        }
        None => {
            let first;
            (first, node.left) = split(node.left.take(), chunks);
            node.sum_up();
            (first, Some(node))
        }
    }
}

fn last_below(link: &Link, before: Summary, depth: u32, count: u32) -> Option<(Summary, &Chunk)> {
    let node = link.as_ref().filter(|node| node.total.lowest < depth && before.chunks < count)?;
    let with_left = before + total(&node.left);
    let is_it = node.chunk.lowest < depth && with_left.chunks < count;
    last_below(&node.right, with_left + node.chunk.summary(), depth, count)
        .or(is_it.then_some((with_left, &node.chunk)))
        .or_else(|| last_below(&node.left, before, depth, count))
}

fn each<'a>(
    link: &'a Link,
    before: Summary,
    wanted: &impl Fn(&Summary, &Summary) -> bool,
    visit: &mut impl FnMut(&Summary, &'a Chunk),
) {
    let Some(node) = link.as_ref().filter(|node| wanted(&before, &node.total)) else { return };
    each(&node.left, before, wanted, visit);
    let (with_left, own) = (before + total(&node.left), node.chunk.summary());
    if wanted(&with_left, &own) {
        visit(&with_left, &node.chunk);
    }
    each(&node.right, with_left + own, wanted, visit);
}

fn update(
    link: &mut Link,
    before: Summary,
    wanted: &impl Fn(&Summary, &Summary) -> bool,
    change: &mut impl FnMut(&Summary, &mut Chunk),
) {
    let Some(node) = link.as_mut().filter(|node| wanted(&before, &node.total)) else { return };
    let (with_left, own) = (before + total(&node.left), node.chunk.summary());
    update(&mut node.left, before, wanted, change);
    if wanted(&with_left, &own) {
        change(&with_left, &mut node.chunk);
    }
    update(&mut node.right, with_left + own, wanted, change);
    node.sum_up();
}
