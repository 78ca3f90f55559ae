//! The colours of one token.

use std::ops::Range;

use super::cache::CachedGrammar;
use crate::Style;

/// A range of text and its style. `None` is unpainted.
pub(crate) type Stretch = (Range<usize>, Option<Style>);

/// A token cut into the longest stretches of one style. A huge token can change colour at every
/// byte, so each stretch takes only six.
#[derive(Default)]
pub(crate) struct Stretches {
    /// The offset of the token in the text.
    pub start: usize,
    ends: Vec<End>,
}

#[derive(Clone, Copy)]
#[repr(C, packed(2))]
struct End {
    /// From the token's start.
    offset: u32,
    /// The bits of the style up to there, or [`CachedGrammar::NO_STYLE`].
    style: u16,
}

impl Stretches {
    /// Forgets all stretches, to paint a token that begins at `start`.
    #[inline]
    pub fn restart(&mut self, start: usize) {
        self.start = start;
        self.ends.clear();
    }

    /// Gives `style` to the text from the last stretch up to `end`.
    #[inline]
    pub fn paint_to(&mut self, end: usize, style: Option<Style>) {
        let offset = (end - self.start) as u32;
        let style = style.map_or(CachedGrammar::NO_STYLE, Style::bits);
        match self.ends.last_mut() {
            None if offset == 0 => {}
            Some(last) if last.offset == offset || last.style == style => last.offset = offset,
            _ => self.ends.push(End { offset, style }),
        }
    }

    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Stretch> + Clone {
        self.by_index(0..self.ends.len())
    }

    /// The stretches that have some of `range`, each whole.
    pub fn overlapping(
        &self,
        range: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = Stretch> + Clone {
        let ending_by =
            |at| self.ends.partition_point(|end| self.start + end.offset as usize <= at);
        let end = if range.end > self.start { ending_by(range.end - 1) + 1 } else { 0 };
        self.by_index(ending_by(range.start)..end.min(self.ends.len()))
    }

    /// The style with which the token starts.
    pub fn first_style(&self) -> Option<Style> {
        self.iter().next()?.1
    }

    #[inline]
    fn by_index(&self, indices: Range<usize>) -> impl DoubleEndedIterator<Item = Stretch> + Clone {
        indices.map(|index| {
            let from = index.checked_sub(1).map_or(0, |before| self.ends[before].offset);
            let End { offset, style } = self.ends[index];
            let style = (style != CachedGrammar::NO_STYLE).then_some(Style::from_bits(style));
            (self.start + from as usize..self.start + offset as usize, style)
        })
    }
}
