//! Finding what is dead. Nothing moves: what is alive is marked, and the other slots are used again.
//!
//! Marks stay from one collection to the next, so most collections visit only what is new.

use super::Heap;
use super::closure::Closure;
use super::env::Binding;
use super::frames::Frame;
use crate::graph::{Cell, Env, Id, Level};

impl Heap {
    /// Frees what was made since the last collection and is dead already.
    pub(super) fn collect_young(&mut self) {
        let mut pending: Vec<Closure> = Vec::new();
        while let Some(index) = self.to_mark_again.pop() {
            self.cells.unmark(index);
            pending.push(Id::at(index).into());
        }
        let mut index: usize = self.frames.len();
        while index > self.marked_frames {
            index -= 1;
            let frame: Frame = self.frames[index];
            if frame.is_changed && index > 0 {
                self.forget_term_of(frame);
            }
            self.mark(frame.children[0], &mut pending);
            self.mark(frame.children[1], &mut pending);
        }
        while let Some(closure) = pending.pop() {
            self.mark(closure, &mut pending);
        }
        self.marked_frames = self.frames.len();
        self.cells.free_unmarked();
        self.bindings.free_unmarked();
    }

    /// Frees all that is dead.
    pub(super) fn collect_all(&mut self) {
        self.cells.clear_marks();
        self.bindings.clear_marks();
        self.bindings.mark(Env::EMPTY.0);
        self.marked_frames = 0;
        self.to_mark_again.extend(self.input.shared_cells());
        self.collect_young();
    }

    /// Whether the last collection left it.
    pub(super) fn has_survived(&self, Closure { node, env }: Closure) -> bool {
        self.bindings.is_marked(env.0) && node.index().map_or(true, |it| self.cells.is_marked(it))
    }

    /// A term with a change inside will be built anew, so the old one must keep nothing alive. Only
    /// the ceiling of an abstraction is still needed, and a variable keeps that.
    #[inline(always)]
    fn forget_term_of(&mut self, Frame { parent, is_lam, .. }: Frame) {
        let old: Closure = self.at(parent);
        if old.node.index().is_ok() {
            let ceiling: Level = if is_lam { self.ceiling(old) } else { 0 };
            self.frames[parent.frame()].is_changed = true;
            self.set(parent, Id::bound(ceiling).into());
        }
    }

    /// Marks along one path, and leaves the branches in `pending`.
    #[inline(always)]
    fn mark(&mut self, Closure { mut node, mut env }: Closure, pending: &mut Vec<Closure>) {
        // A shortcut leads to a binding of the same list.
        while env != Env::EMPTY && self.bindings.mark(env.0) {
            let Binding { value, next, .. } = *self.top(env);
            pending.push(value);
            env = next;
        }
        while let Ok(index) = node.index()
            && self.cells.mark(index)
        {
            node = match self.cells[index] {
                Cell::App(_, m, n) if m.index().is_err() => n,
                Cell::App(_, m, n) => {
                    pending.push(n.into());
                    m
                }
                Cell::Lam(_, _, body) => body,
                Cell::Delayed(_, node, env) => return pending.push(Closure { node, env }),
                Cell::Free(..) | Cell::Link(..) => return,
            };
        }
    }
}
