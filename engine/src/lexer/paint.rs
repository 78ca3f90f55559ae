//! Inner labels paint over outer ones.

use std::ops::Range;

use crate::Style;
use crate::grammar::{Grammar, RuleId};
use crate::regex::Span;

/// Cuts a token into the longest pieces of one style, in order. `None` is unpainted.
pub(crate) fn paint_token(
    grammar: &Grammar,
    rule: Option<RuleId>,
    token: Range<usize>,
    spans: &[Span],
    pieces: &mut Vec<(Range<usize>, Option<Style>)>,
) {
    pieces.clear();
    let label = rule.map(|rule| grammar[rule].label);
    let mut paint_to = |end: usize, innermost: Option<u32>| {
        let groups = std::iter::successors(innermost, |&index| spans[index as usize].parent);
        let mut labels =
            groups.map(|index| spans[index as usize].label).chain(label).map(|id| &grammar[id]);
        let style = labels
            .find(|label| label.style.is_some() || label.name == "_")
            .and_then(|label| label.style);
        let start = pieces.last().map_or(token.start, |(range, _)| range.end);
        match pieces.last_mut() {
            _ if end == start => {}
            Some((range, last)) if *last == style => range.end = end,
            _ => pieces.push((start..end, style)),
        }
    };
    let mut open = None;
    for (index, next) in (0..).zip(spans.iter().map(Some).chain([None])) {
        let parent = next.and_then(|span| span.parent);
        while let Some(closing) = open.filter(|_| open != parent) {
            paint_to(spans[closing as usize].range.end, open);
            open = spans[closing as usize].parent;
        }
        paint_to(next.map_or(token.end, |span| span.range.start), open);
        open = Some(index);
    }
}
