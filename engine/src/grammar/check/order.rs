//! Puts `let`s, and modes that include each other, in an order in which they can be expanded.

use crate::grammar::syntax::Span;

/// `needs[a]` lists what `a` depends on, and where it says so. Returns all items, each after those
/// that it needs, and calls `on_cycle(from, to, span)` for each dependency that closes a cycle.
pub(super) fn dependency_order(
    needs: &[Vec<(usize, Span)>],
    mut on_cycle: impl FnMut(usize, usize, &Span),
) -> Vec<usize> {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        Due,
        Open,
        Done,
    }
    let mut visits = vec![Visit::Due; needs.len()];
    let mut order = Vec::with_capacity(needs.len());
    let mut path = vec![];
    for root in 0..needs.len() {
        if visits[root] == Visit::Due {
            path.push((root, needs[root].iter()));
        }
        while let Some((item, rest)) = path.last_mut() {
            visits[*item] = Visit::Open;
            match rest.next() {
                Some((next, span)) => match visits[*next] {
                    Visit::Due => path.push((*next, needs[*next].iter())),
                    Visit::Open => on_cycle(*item, *next, span),
                    Visit::Done => {}
                },
                None => {
                    visits[*item] = Visit::Done;
                    order.push(*item);
                    path.pop();
                }
            }
        }
    }
    order
}
