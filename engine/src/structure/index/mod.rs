//! A document cut into leaves of a few kilobytes, each with what was found in it.
//!
//! Leaves are cut at any byte, and own what starts in them. Above them is a tree in which each node
//! has the brackets that have no partner under it. An edit makes the leaves near it stale, and the
//! nodes above those, so bringing the index up to date costs one path of the tree. A node's work is
//! its unpaired brackets, which in a correct text are no more than twice the depth of nesting.
//!
//! Such marks take 16 bytes on each row of the tree. A text that is little else, such as megabytes
//! of `[`, would need a hundred times its size. So while the leaves have too many of them the index
//! only counts them, and knows no pairs.

mod features;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use self::features::Collector;
pub(super) use self::features::{Features, MarkPair};
use super::brackets::{LONG_TOKEN, Link, Mark, Table, Text, link_rest, reduce};
use crate::Document;
use crate::document::{Change, Reader};
use crate::limits::OPEN_BRACKETS;

/// Tests shrink these, to reach every border with a few characters.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub leaf: usize,
    pub children: usize,
    pub long_token: usize,
    /// Marks without a partner in their leaf that are kept, however short the document is.
    pub unpaired_marks: usize,
}

impl Default for Sizes {
    fn default() -> Self {
        Self { leaf: 2048, children: 16, long_token: LONG_TOKEN, unpaired_marks: 4 * OPEN_BRACKETS }
    }
}

/// Stale leaves that are filled from one pass of the lexer, between looks at the interrupt.
const BATCH: usize = 32;
/// A long document may have one mark without a partner in its leaf for this many bytes.
const BYTES_PER_UNPAIRED_MARK: usize = 32;

#[derive(Default)]
struct Node {
    bytes: usize,
    /// With offsets from the node's start. `None` while it is stale.
    unpaired: Option<Vec<Mark>>,
}

pub(super) struct Index {
    pub table: Table,
    sizes: Sizes,
    reader: Reader,
    /// The leaves first and the root last. Node `i` is the parent of `children` nodes of the row
    /// below, from `i * children` on.
    rows: Vec<Vec<Node>>,
    /// Of each leaf.
    features: Vec<Features>,
    /// The sum of their [`Features::unpaired_count`].
    unpaired_count: usize,
    /// Whether that is too many, so that the marks are not kept.
    is_overfull: bool,
    /// Whether some leaf has grown too long or become empty.
    is_uneven: bool,
    /// Bytes read, nodes visited and marks joined.
    pub steps: u64,
}

impl Index {
    /// `old` with the document's changes noted, or a new index if it does not know them.
    pub fn follow(old: Option<Self>, document: &mut Document, sizes: Sizes) -> Option<Self> {
        if let Some(mut index) = old
            && let Some(changes) = document.take_changes(index.reader)
        {
            changes.iter().for_each(|change| index.note(change));
            return Some(index);
        }
        Some(Self {
            table: Table::new(document.lexer()?.grammar()),
            sizes,
            reader: document.record_changes()?,
            rows: vec![vec![Node { bytes: document.rope().len_bytes(), unpaired: None }]],
            features: vec![Features::default()],
            unpaired_count: 0,
            is_overfull: false,
            is_uneven: true,
            steps: 0,
        })
    }

    fn root(&self) -> (usize, usize) {
        (self.rows.len() - 1, 0)
    }

    fn children(
        &self,
        (row, index): (usize, usize),
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        let first = index * self.sizes.children;
        (first..self.rows[row - 1].len().min(first + self.sizes.children))
            .map(move |i| (row - 1, i))
    }

    /// Each child with its start, given that of the parent.
    fn placed_children(
        &self,
        node: (usize, usize),
        mut start: usize,
    ) -> Vec<((usize, usize), usize)> {
        let place = |(row, index): (usize, usize)| {
            let child = ((row, index), start);
            start += self.rows[row][index].bytes;
            child
        };
        self.children(node).map(place).collect()
    }

    fn note(&mut self, change: &Change) {
        let mut added = change.added;
        self.note_under(self.root(), 0, &change.range, &mut added);
    }

    /// Gives the `added` bytes to the first leaf that touches the `removed` ones.
    fn note_under(
        &mut self,
        node: (usize, usize),
        start: usize,
        removed: &Range<usize>,
        added: &mut usize,
    ) {
        let ((row, index), reach) = (node, self.sizes.long_token + 1);
        let end = start + self.rows[row][index].bytes;
        self.steps += 1;
        if end + reach < removed.start || removed.end + reach < start {
            return;
        }
        let bytes = if row == 0 {
            let lost = end.min(removed.end).saturating_sub(start.max(removed.start));
            let gained = if end >= removed.start { std::mem::take(added) } else { 0 };
            let bytes = end - start - lost + gained;
            self.is_uneven |= bytes == 0 || bytes > 2 * self.sizes.leaf;
            bytes
        } else {
            for (child, start) in self.placed_children(node, start) {
                self.note_under(child, start, removed, added);
            }
            self.children(node).map(|(row, index)| self.rows[row][index].bytes).sum()
        };
        self.rows[row][index] = Node { bytes, unpaired: None };
    }

    /// Splits long leaves, drops empty ones, and builds the rows above anew. That visits each leaf,
    /// but takes at least a leaf's worth of typing to be needed again.
    fn even_out(&mut self) {
        let old = std::mem::take(&mut self.rows).swap_remove(0);
        let (mut leaves, mut features) = (Vec::new(), Vec::new());
        for (leaf, known) in old.into_iter().zip(std::mem::take(&mut self.features)) {
            let (bytes, parts) = (leaf.bytes, leaf.bytes / self.sizes.leaf);
            if parts > 1 && leaf.unpaired.is_none() {
                let size = |part| bytes / parts + usize::from(part < bytes % parts);
                leaves.extend((0..parts).map(|part| Node { bytes: size(part), unpaired: None }));
                features.resize_with(leaves.len(), Features::default);
            } else if bytes > 0 {
                leaves.push(leaf);
                features.push(known);
            }
        }
        if leaves.is_empty() {
            (leaves, features) = (vec![Node::default()], vec![Features::default()]);
        }
        self.steps += leaves.len() as u64;
        self.unpaired_count = features.iter().map(|leaf| leaf.unpaired_count).sum();
        (self.rows, self.features, self.is_uneven) = (vec![leaves], features, false);
        while let Some(below) = self.rows.last().filter(|row| row.len() > 1) {
            let parent = |nodes: &[Node]| Node {
                bytes: nodes.iter().map(|node| node.bytes).sum(),
                unpaired: None,
            };
            self.rows.push(below.chunks(self.sizes.children).map(parent).collect());
        }
    }

    /// Returns false if it was interrupted. The document must be lexed.
    pub fn update(&mut self, document: &Document, interrupt: &AtomicBool) -> bool {
        if self.is_uneven {
            self.even_out();
        }
        let mut stale = Vec::new();
        self.find_stale(self.root(), 0, &mut stale);
        for run in stale.chunk_by(|(first, _), (second, _)| first + 1 == *second) {
            let mut rest = run;
            while !rest.is_empty() {
                if interrupt.load(Ordering::Relaxed) {
                    return false;
                }
                // A batch that ended inside a huge token would have the next one read that again.
                let end = document.replay_end(rest[rest.len().min(BATCH) - 1].1.end);
                let count = rest.partition_point(|(_, range)| range.end <= end).max(1);
                self.fill(document, &rest[..count]);
                rest = &rest[count..];
            }
        }
        if self.is_overfull && self.has_room() {
            self.is_overfull = false;
            self.rows.iter_mut().flatten().for_each(|node| node.unpaired = None);
            return self.update(document, interrupt);
        } else if !self.has_room() {
            self.drop_unpaired_marks();
        }
        self.join(self.root(), interrupt)
    }

    fn has_room(&self) -> bool {
        let bytes = self.rows[self.root().0][0].bytes;
        self.unpaired_count <= self.sizes.unpaired_marks.max(bytes / BYTES_PER_UNPAIRED_MARK)
    }

    fn drop_unpaired_marks(&mut self) {
        if !std::mem::replace(&mut self.is_overfull, true) {
            let lists = self.rows.iter_mut().flatten().flat_map(|node| &mut node.unpaired);
            let levels = self.features.iter_mut().map(|leaf| &mut leaf.unpaired_levels);
            lists.chain(levels).for_each(|marks| *marks = Vec::new());
        }
    }

    fn find_stale(
        &mut self,
        node: (usize, usize),
        start: usize,
        stale: &mut Vec<(usize, Range<usize>)>,
    ) {
        self.steps += 1;
        match &self.rows[node.0][node.1] {
            Node { unpaired: Some(_), .. } => {}
            Node { bytes, .. } if node.0 == 0 => stale.push((node.1, start..start + bytes)),
            _ => {
                for (child, start) in self.placed_children(node, start) {
                    self.find_stale(child, start, stale);
                }
            }
        }
    }

    /// Reads neighbouring leaves, given with their ranges, from the document.
    fn fill(&mut self, document: &Document, leaves: &[(usize, Range<usize>)]) {
        let ranges: Vec<_> = leaves.iter().map(|(_, range)| range.clone()).collect();
        let (found, steps) = self.collect(document, &ranges, |collector| collector.finish());
        self.steps += steps;
        for (&(index, _), (mut features, mut unpaired)) in leaves.iter().zip(found) {
            self.unpaired_count += features.unpaired_count;
            self.unpaired_count -= self.features[index].unpaired_count;
            if self.is_overfull || !self.has_room() {
                self.drop_unpaired_marks();
                (unpaired, features.unpaired_levels) = Default::default();
            }
            (self.features[index], self.rows[0][index].unpaired) = (features, Some(unpaired));
        }
    }

    /// What `finish` makes of each of these neighbouring ranges, and the bytes lexed for that.
    fn collect<T>(
        &self,
        document: &Document,
        ranges: &[Range<usize>],
        finish: impl Fn(Collector) -> T,
    ) -> (Vec<T>, u64) {
        let (rope, reach) = (document.rope(), self.sizes.long_token + 4);
        let all = ranges[0].start..ranges[ranges.len() - 1].end;
        let [first, last] =
            [all.start.saturating_sub(reach), (all.end + reach).min(rope.len_bytes())]
                .map(|offset| rope.byte_to_char(offset));
        let (copy, start) = (String::from(rope.slice(first..last)), rope.char_to_byte(first));
        let mut collectors: Vec<_> = ranges
            .iter()
            .map(|range| {
                let from = copy.floor_char_boundary((range.start - start).saturating_sub(reach));
                let to = copy.floor_char_boundary(range.end - start + reach);
                let text = Text { text: &copy[from..to], start: start + from };
                Collector::new(&self.table, range.clone(), text, self.sizes.long_token)
            })
            .collect();
        let mut current = 0;
        let lexed = document.replay(all, |token| {
            current +=
                ranges[current..].iter().take_while(|it| it.end <= token.range.start).count();
            let touched = ranges[current..].iter().take_while(|it| it.start < token.range.end);
            for (_, collector) in touched.zip(&mut collectors[current..]) {
                collector.token(token);
            }
        });
        (collectors.into_iter().map(finish).collect(), lexed + copy.len() as u64)
    }

    /// Makes a node current from its children. The leaves are.
    fn join(&mut self, node: (usize, usize), interrupt: &AtomicBool) -> bool {
        if self.rows[node.0][node.1].unpaired.is_some() {
            return true;
        }
        let mut unpaired = Vec::new();
        for (child, start) in self.placed_children(node, 0) {
            if interrupt.load(Ordering::Relaxed) || !self.join(child, interrupt) {
                return false;
            }
            for mark in self.rows[child.0][child.1].unpaired.iter().flatten() {
                self.steps += 1;
                reduce(&self.table, &mut unpaired, mark.shifted(start));
            }
        }
        self.rows[node.0][node.1].unpaired = Some(unpaired);
        true
    }

    /// What is left of the whole document's brackets when neighbouring partners are cancelled.
    /// `None` if there were too many to keep.
    pub fn unpaired(&self) -> Option<&[Mark]> {
        let marks = self.rows[self.root().0][0].unpaired.as_deref();
        marks.filter(|marks| !self.is_overfull && marks.len() <= OPEN_BRACKETS)
    }

    /// Links that include those of all brackets in `range`, and all that enclose it.
    pub fn links_around(&self, document: &Document, range: Range<usize>) -> Vec<Link> {
        if self.is_overfull {
            return Vec::new();
        }
        let range = range.start.saturating_sub(self.sizes.long_token)..range.end;
        let (mut links, mut unpaired, mut pending) =
            (Vec::new(), Vec::new(), vec![(self.root(), 0)]);
        while let Some((node, start)) = pending.pop() {
            let Node { bytes, unpaired: known } = &self.rows[node.0][node.1];
            let marks = if start + bytes <= range.start || range.end <= start {
                known.clone().unwrap_or_default()
            } else if node.0 == 0 {
                let leaf = start..start + bytes;
                self.collect(document, &[leaf], |collector| collector.into_marks()).0.remove(0)
            } else {
                pending.extend(self.placed_children(node, start).into_iter().rev());
                continue;
            };
            for close in marks.into_iter().map(|mark| mark.shifted(start)) {
                let open = reduce(&self.table, &mut unpaired, close);
                links
                    .extend(open.filter(|it| it.kind.is_bracket()).map(|it| Link::pair(it, close)));
            }
        }
        links.extend(link_rest(&self.table, &unpaired));
        links
    }

    /// The features of the whole document, or `None` if interrupted. Pairs that span leaves are
    /// among them even if they are on one line.
    pub fn features(&self, interrupt: &AtomicBool) -> Option<Features> {
        let (mut all, mut unpaired, mut start) = (Features::default(), Vec::new(), 0);
        for (leaf, own) in self.rows[0].iter().zip(&self.features) {
            if interrupt.load(Ordering::Relaxed) {
                return None;
            }
            let range = |range: &Range<u32>| range.start + start as u32..range.end + start as u32;
            if !self.is_overfull {
                all.brackets.extend(own.brackets.iter().map(|pair| pair.shifted(start)));
                all.levels.extend(own.levels.iter().map(|pair| pair.shifted(start)));
            }
            all.comments.extend(own.comments.iter().map(range));
            all.names.extend(own.names.iter().map(|(name, style)| (range(name), *style)));
            for close in leaf.unpaired.iter().flatten().map(|mark| mark.shifted(start)) {
                let open = reduce(&self.table, &mut unpaired, close);
                let open = open.filter(|it| it.kind.is_bracket());
                all.brackets.extend(open.map(|open| MarkPair::new(open, close)));
            }
            for close in own.unpaired_levels.iter().map(|mark| mark.shifted(start)) {
                let open = reduce(&self.table, &mut all.unpaired_levels, close);
                all.levels.extend(open.map(|open| MarkPair::new(open, close)));
            }
            start += leaf.bytes;
        }
        let links = link_rest(&self.table, &unpaired).into_iter();
        all.brackets.extend(links.filter_map(|link| Some(MarkPair::new(link.open?, link.close?))));
        Some(all)
    }
}
