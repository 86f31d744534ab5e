//! When to collect, and keeping the heap within its limit.

use super::Heap;
use super::frames::Frame;
use crate::graph::Cell;

#[derive(Default)]
pub struct Budget {
    max_bytes: usize,
    /// What may be allocated before the next collection.
    bytes_left: usize,
    /// The number of frames at which to collect. It is 0 when a collection is due for another
    /// reason, so that one test covers all.
    max_frames: usize,
    /// What the arenas held after the last full collection.
    survivors: usize,
    is_stopped: bool,
}

/// Levels have too few bits for more.
const LARGEST_HEAP: usize = (1_usize << 30).saturating_mul(16);
/// A frame, the evaluator's own beside it, and the two cells that may be built from it.
const FRAME_BYTES: usize = size_of::<Frame>() + 12 + 2 * size_of::<Cell>();
/// Few enough to stay in the processor's cache.
const BYTES_BETWEEN_COLLECTIONS: usize = 128 << 10;
/// Arenas that hold less are not worth a full collection.
const SMALL_ARENAS: usize = 1 << 20;

impl Budget {
    pub fn new(max_bytes: usize) -> Budget {
        let max_bytes: usize = max_bytes.min(LARGEST_HEAP);
        Budget { max_bytes, ..Budget::default() }
    }

    #[inline(always)]
    pub fn allocate(&mut self, bytes: usize) {
        self.bytes_left = self.bytes_left.saturating_sub(bytes);
        if self.bytes_left == 0 {
            self.max_frames = 0;
        }
    }
}

impl Heap {
    /// From now on nothing is opened or contracted.
    pub fn stop(&mut self) {
        (self.budget.is_stopped, self.budget.max_frames) = (true, 0);
    }

    /// Whether it was told to stop, or has run out of memory.
    #[inline(always)]
    pub fn is_stopped(&self) -> bool {
        self.budget.is_stopped
    }

    /// Undoes [`Heap::stop`].
    pub fn resume(&mut self) {
        self.budget.is_stopped = false;
    }

    /// Takes `bytes` out of the limit for good.
    pub fn spend(&mut self, bytes: usize) {
        self.budget.max_bytes = self.budget.max_bytes.saturating_sub(bytes);
        self.budget.allocate(bytes);
    }

    /// Collects if that is due, so every live term must be in a frame.
    #[inline(always)]
    pub(super) fn may_go_on(&mut self) -> bool {
        !self.is_collection_due() || self.make_room(0)
    }

    #[inline(always)]
    pub(super) fn is_collection_due(&self) -> bool {
        self.frames.len() >= self.budget.max_frames
    }

    /// Collects, and says whether there is room to go on with `other_bytes` held outside the heap.
    ///
    /// The heap is full at three quarters of its limit. Beyond that, full collections would come so
    /// often that they took all the time.
    #[cold]
    #[inline(never)]
    pub(super) fn make_room(&mut self, other_bytes: usize) -> bool {
        if self.is_stopped() {
            return false;
        }
        let before: usize = self.bytes_in_arenas();
        self.collect_young();
        let Budget { max_bytes, survivors, .. } = self.budget;
        let fixed: usize = self.bytes_outside_arenas() + other_bytes;
        let mut arenas: usize = self.bytes_in_arenas();
        if arenas > SMALL_ARENAS.max(3 * survivors + fixed) || fixed + arenas >= max_bytes / 8 * 7 {
            self.collect_all();
            arenas = self.bytes_in_arenas();
            self.budget.survivors = arenas;
            if fixed + arenas >= max_bytes / 4 * 3 {
                self.stop();
                return false;
            }
        }
        self.plan_collection(fixed + arenas, arenas.saturating_sub(before));
        true
    }

    pub(super) fn plan_first_collection(&mut self) {
        self.budget.survivors = self.bytes_in_arenas();
        self.plan_collection(self.budget.survivors, 0);
    }

    /// Collections are further apart in a large heap, since even a young one reads every mark, and
    /// while most of what is made survives, since they then free little.
    fn plan_collection(&mut self, bytes: usize, new_survivors: usize) {
        let room: usize = self.budget.max_bytes.saturating_sub(bytes);
        let allowed: usize =
            BYTES_BETWEEN_COLLECTIONS.max(bytes / 32).max(2 * new_survivors).min(room / 2);
        self.budget.bytes_left = allowed;
        self.budget.max_frames = self.frames.len() + room / 2 / FRAME_BYTES;
    }

    /// Whether what is marked fits.
    pub(super) fn is_within_limit(&self) -> bool {
        self.bytes_in_arenas() + self.bytes_outside_arenas() < self.budget.max_bytes
    }

    fn bytes_in_arenas(&self) -> usize {
        self.cells.marked_bytes() + self.bindings.marked_bytes()
    }

    fn bytes_outside_arenas(&self) -> usize {
        self.frames.len() * FRAME_BYTES + self.input.bytes()
    }
}
