//! An array whose free slots are those that the last collection did not mark.

use std::mem;
use std::ops::{Index, IndexMut};

pub struct Arena<T> {
    slots: Vec<T>,
    /// A bit for each slot, and so a word for each group of slots.
    marks: Vec<u64>,
    marked: usize,
    /// The index just after the group that is being filled.
    group_end: u32,
    /// A bit for each slot of that group that is still free.
    free: u64,
}

/// For each group, the number of marks before it, and its own marks.
pub struct Ranks(Vec<(u32, u64)>);

pub trait Slot: Copy {
    /// What a slot holds before its first use.
    const VACANT: Self;
}

const GROUP: u32 = u64::BITS;

impl<T: Slot> Arena<T> {
    /// Starts over with `values` in the first slots, which are marked.
    pub fn reset(&mut self, values: &[T]) {
        let (groups, rest): (usize, usize) =
            (values.len() / GROUP as usize, values.len() % GROUP as usize);
        self.slots.resize(self.slots.len().max((groups + 1) * GROUP as usize), T::VACANT);
        self.slots[..values.len()].copy_from_slice(values);
        self.marks.clear();
        self.marks.resize(groups, u64::MAX);
        self.marks.push((1 << rest) - 1);
        self.marked = values.len();
        self.free_unmarked();
    }

    pub fn allocated_bytes(&self) -> usize {
        self.slots.capacity() * size_of::<T>() + self.marks.capacity() * size_of::<u64>()
    }

    /// The index of a free slot, to be filled at once. `charge` is told the bytes that are free in
    /// each group as that is begun.
    #[inline(always)]
    pub fn take_slot(&mut self, charge: impl FnOnce(usize)) -> u32 {
        if self.free == 0 {
            charge(self.next_group());
        }
        let index: u32 = self.group_end - GROUP + self.free.trailing_zeros();
        self.free &= self.free - 1;
        index
    }

    pub fn clear_marks(&mut self) {
        self.marks.fill(0);
        self.marked = 0;
    }

    #[inline]
    pub fn unmark(&mut self, index: u32) {
        self.marked -= usize::from(self.is_marked(index));
        self.marks[(index / GROUP) as usize] &= !(1 << (index % GROUP));
    }

    pub fn free_unmarked(&mut self) {
        (self.group_end, self.free) = (0, 0);
    }

    /// Says whether the mark is new.
    #[inline]
    pub fn mark(&mut self, index: u32) -> bool {
        let is_new: bool = !self.is_marked(index);
        self.marks[(index / GROUP) as usize] |= 1 << (index % GROUP);
        self.marked += usize::from(is_new);
        is_new
    }

    #[inline]
    pub fn is_marked(&self, index: u32) -> bool {
        self.marks[(index / GROUP) as usize] & 1 << (index % GROUP) != 0
    }

    pub fn marked_bytes(&self) -> usize {
        self.marked * size_of::<T>()
    }

    /// Until the next [`Arena::free_unmarked`], only new slots are taken.
    pub fn stop_reusing(&mut self) {
        (self.group_end, self.free) = (self.marks.len() as u32 * GROUP, 0);
    }

    /// Takes out the marked values in their order, and says where each has moved to. They are
    /// copied if the arena `is_kept`, and otherwise take its memory with them.
    pub fn take_marked(&mut self, is_kept: bool) -> (Vec<T>, Ranks) {
        let mut groups: Vec<(u32, u64)> = Vec::with_capacity(self.marks.len());
        let mut count: usize = 0;
        for (group, &(mut marks)) in self.marks.iter().enumerate() {
            groups.push((count as u32, marks));
            while marks != 0 {
                let index: usize = group * GROUP as usize + marks.trailing_zeros() as usize;
                self.slots[count] = self.slots[index];
                count += 1;
                marks &= marks - 1;
            }
        }
        let mut values: Vec<T> =
            if is_kept { self.slots[..count].to_vec() } else { mem::take(&mut self.slots) };
        values.truncate(count);
        (values, Ranks(groups))
    }

    /// Finds a group with a free slot, or makes one. Returns the bytes that are free in it.
    #[cold]
    fn next_group(&mut self) -> usize {
        while self.free == 0 {
            let group: usize = (self.group_end / GROUP) as usize;
            self.group_end += GROUP;
            if group == self.marks.len() {
                self.marks.push(0);
                self.slots.resize(self.slots.len().max(self.group_end as usize), T::VACANT);
            }
            self.free = !self.marks[group];
        }
        self.free.count_ones() as usize * size_of::<T>()
    }
}

impl<T> Default for Arena<T> {
    fn default() -> Arena<T> {
        Arena { slots: Vec::new(), marks: Vec::new(), marked: 0, group_end: 0, free: 0 }
    }
}

impl Ranks {
    /// The number of marked slots below `index`.
    #[inline]
    pub fn of(&self, index: u32) -> u32 {
        let (before, marks): (u32, u64) = self.0[(index / GROUP) as usize];
        if marks == u64::MAX {
            return before + index % GROUP;
        }
        before + (marks & ((1 << (index % GROUP)) - 1)).count_ones()
    }
}

impl<T> Index<u32> for Arena<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u32) -> &T {
        &self.slots[index as usize]
    }
}

impl<T> IndexMut<u32> for Arena<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.slots[index as usize]
    }
}
