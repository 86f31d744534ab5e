//! An array whose free slots are those that the last collection did not mark.

use std::ops::{Index, IndexMut};

pub struct Arena<T> {
    slots: Vec<T>,
    /// A bit for each slot, and so a word for each group of slots.
    marks: Vec<u64>,
    /// The index just after the group that is being filled.
    group_end: u32,
    /// A bit for each slot of that group that is still free.
    free: u64,
    marked: usize,
}

/// For each group, the number of marks before it, and its own marks.
pub struct Ranks(Vec<(u32, u64)>);

pub trait Slot: Copy {
    /// What a slot holds before its first use.
    const VACANT: Self;
}

const GROUP: u32 = u64::BITS;
const FIRST_CAPACITY: usize = 256;

impl<T: Slot> Arena<T> {
    /// An arena whose first slots hold `values`, and are marked.
    pub fn new(values: &[T]) -> Arena<T> {
        let groups: usize = values.len().div_ceil(GROUP as usize);
        let mut slots: Vec<T> = Vec::with_capacity(groups * GROUP as usize + FIRST_CAPACITY);
        slots.extend_from_slice(values);
        let mut marks: Vec<u64> = Vec::with_capacity(slots.capacity() / GROUP as usize);
        marks.resize(groups, u64::MAX);
        slots.resize(groups * GROUP as usize, T::VACANT);
        if let Some(last) = marks.last_mut() {
            *last >>= slots.len() - values.len();
        }
        Arena { slots, marks, group_end: 0, free: 0, marked: values.len() }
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
        (self.group_end, self.free) = (self.slots.len() as u32, 0);
    }

    /// The marked values in their order, and where each has moved to.
    pub fn into_marked(mut self) -> (Vec<T>, Ranks) {
        let mut groups: Vec<(u32, u64)> = Vec::with_capacity(self.marks.len());
        let mut count: usize = 0;
        for (group, mut marks) in self.marks.into_iter().enumerate() {
            groups.push((count as u32, marks));
            while marks != 0 {
                self.slots[count] =
                    self.slots[group * GROUP as usize + marks.trailing_zeros() as usize];
                (count, marks) = (count + 1, marks & (marks - 1));
            }
        }
        self.slots.truncate(count);
        (self.slots, Ranks(groups))
    }

    /// Finds a group with a free slot, or makes one. Returns the bytes that are free in it.
    #[cold]
    fn next_group(&mut self) -> usize {
        while self.free == 0 {
            let group: usize = (self.group_end / GROUP) as usize;
            self.group_end += GROUP;
            if group == self.marks.len() {
                self.marks.push(0);
                self.slots.resize(self.group_end as usize, T::VACANT);
            }
            self.free = !self.marks[group];
        }
        self.free.count_ones() as usize * size_of::<T>()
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
