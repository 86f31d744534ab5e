//! Following edges that are worked out on the way. A graph that is known whole is `petgraph`'s.

use std::collections::VecDeque;

/// `starts`, and all that `next` leads to from there, each once, nearest first.
pub fn reachable<T: PartialEq, I: IntoIterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    next: impl FnMut(&T) -> I,
) -> Vec<T> {
    reachable_by(starts, next, T::eq)
}

/// The same, with only the first of those that `are_alike`.
pub fn reachable_by<T, I: IntoIterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    mut next: impl FnMut(&T) -> I,
    are_alike: impl Fn(&T, &T) -> bool,
) -> Vec<T> {
    let (mut found, mut pending): (Vec<T>, VecDeque<T>) =
        (Vec::new(), starts.into_iter().collect());
    while let Some(node) = pending.pop_front() {
        if !found.iter().any(|it| are_alike(it, &node)) {
            pending.extend(next(&node));
            found.push(node);
        }
    }
    found
}
