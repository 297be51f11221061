//! The order in which shapes are painted.

use super::Stamp;

/// It has gaps, so that removing a shape or raising it to the top moves no other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Order {
    /// From the bottom up: a shape's number, or a gap. The last is no gap.
    slots: Vec<u32>,
    /// Each shape's slot, or a gap once it is removed.
    places: Vec<u32>,
    gaps: usize,
    stamp: Stamp,
}

impl Order {
    pub const GAP: u32 = u32::MAX;
    /// The device's record for each then fills the largest buffer that wgpu binds by default.
    const MOST_SLOTS: usize = 1 << 21;

    pub fn slots(&self) -> &[u32] {
        &self.slots
    }

    pub fn stamp(&self) -> Stamp {
        self.stamp
    }

    /// From the bottom up.
    pub fn shapes(&self) -> impl Iterator<Item = usize> {
        self.slots.iter().filter(|slot| **slot != Self::GAP).map(|shape| *shape as usize)
    }

    /// A number that is greater for a shape that is painted later. None once it is removed.
    #[inline]
    pub fn place(&self, shape: usize) -> Option<usize> {
        self.places.get(shape).filter(|place| **place != Self::GAP).map(|place| *place as usize)
    }

    /// Puts shapes that are not in it on top.
    pub fn push(&mut self, shapes: std::ops::Range<usize>) {
        self.places.resize(self.places.len().max(shapes.end), Self::GAP);
        for shape in shapes {
            self.places[shape] = self.slots.len() as u32;
            self.slots.push(shape as u32);
        }
        self.settle();
    }

    pub fn remove(&mut self, shape: usize) {
        self.take_out(shape);
        self.settle();
    }

    /// Forgets the shapes from this number on.
    pub fn truncate(&mut self, len: usize) {
        (len..self.places.len()).for_each(|shape| self.take_out(shape));
        self.places.truncate(len);
        self.settle();
    }

    /// Puts a shape just under another. Those between there and the nearest gap move by one slot.
    pub fn move_under(&mut self, shape: usize, other: usize) {
        self.take_out(shape);
        let target = self.places[other] as usize;
        let is_gap = |slot: &usize| self.slots.get(*slot).is_none_or(|slot| *slot == Self::GAP);
        let nearest_first = (1..).flat_map(|far| [target.checked_sub(far), Some(target + far)]);
        let gap = nearest_first.flatten().find(is_gap).unwrap_or(self.slots.len());
        if gap == self.slots.len() {
            self.slots.push(shape as u32);
        } else {
            self.slots[gap] = shape as u32;
            self.gaps -= 1;
        }
        let moved = if gap < target { gap..target } else { target..gap + 1 };
        if gap < target {
            self.slots[moved.clone()].rotate_left(1);
        } else {
            self.slots[moved.clone()].rotate_right(1);
        }
        moved.for_each(|slot| self.places[self.slots[slot] as usize] = slot as u32);
        self.settle();
    }

    fn take_out(&mut self, shape: usize) {
        if let Some(place) = self.place(shape) {
            (self.slots[place], self.places[shape]) = (Self::GAP, Self::GAP);
            self.gaps += 1;
        }
    }

    /// Ends a change.
    fn settle(&mut self) {
        while self.slots.pop_if(|slot| *slot == Self::GAP).is_some() {
            self.gaps -= 1;
        }
        if self.gaps > 64 + self.slots.len() / 2 || self.slots.len() > Self::MOST_SLOTS {
            self.slots.retain(|slot| *slot != Self::GAP);
            (0..).zip(&self.slots).for_each(|(slot, shape)| self.places[*shape as usize] = slot);
            self.gaps = 0;
        }
        self.stamp = Stamp::new();
    }
}
