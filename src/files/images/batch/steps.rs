//! A batch's resize of the upright picture, as steps on the pixels that a file's decoder gives.

use crate::files::images::picture::Picture;
use crate::kernel::Grid;
use crate::raster::{Geometry, Turn};
use crate::{Limits, Resize, Result};

/// The reduction that a draft leaves to the kernel.
const LEAST_REDUCTION: f64 = 2.0;

pub(super) struct Steps {
    pub before: Turn,
    pub resize: Resize,
    pub after: Turn,
}

/// The resize along the source's axes and the turn after it, unless the picture is slanted.
pub(super) fn along_axes(geometry: Geometry) -> Option<([Grid; 2], Turn)> {
    match geometry {
        Geometry::Upright(grids) => Some((grids, Turn::NONE)),
        Geometry::Turned { upright, .. } => upright,
    }
}

/// The most that a JPEG decoder may divide the sides of an upright picture by.
pub(super) fn draft_divisor(resize: &Resize, [width, height]: [u32; 2], limits: &Limits) -> usize {
    let Some((grids, _)) = resize.geometry(width, height, limits).ok().and_then(along_axes) else {
        return 1;
    };
    if resize.learned_for(&grids).is_some() {
        return 1;
    }
    let leaves_enough =
        |divisor: &usize| grids.iter().all(|grid| grid.step() >= LEAST_REDUCTION * *divisor as f64);
    [8, 4, 2].into_iter().find(leaves_enough).unwrap_or(1)
}

/// The same grids, counted from the far end of each axis that the turn reverses.
fn reversed(grids: [Grid; 2], turn: Turn, size: [u32; 2]) -> [Grid; 2] {
    [0, 1].map(|axis| {
        let grid = grids[axis];
        let from_end = (f64::from(size[axis]) - grid.start - grid.extent).max(0.0);
        if turn.reverses[axis] { Grid { start: from_end, ..grid } } else { grid }
    })
}

impl Steps {
    /// A turn holds a whole image, so where the order is free it gets the smaller one. To `verify`
    /// the resize, it is left as it is.
    pub fn new(resize: Resize, picture: &Picture, verify: bool, limits: &Limits) -> Result<Self> {
        let Picture { orientation, draft, .. } = *picture;
        let size = draft.map_or(picture.content.layout().size(), |draft| draft.full_size);
        let [width, height] = orientation.exchange(size);
        let is_free = |(grids, rotation): &([Grid; 2], Turn)| {
            !verify
                && (orientation, *rotation) != (Turn::NONE, Turn::NONE)
                && resize.filter.commutes_with_turns(grids)
                && resize.learned_for(grids).is_none()
        };
        let Some((upright, rotation)) = along_axes(resize.geometry(width, height, limits)?)
            .filter(|found| draft.is_some() || is_free(found))
        else {
            return Ok(Self { before: orientation, resize, after: Turn::NONE });
        };
        let turn = orientation.then(rotation);
        let stored = reversed(orientation.exchange(upright), orientation, size);
        let reduces = (stored[0].count as u64 * stored[1].count as u64)
            < u64::from(width) * u64::from(height);
        let (before, [x, y], after) = if reduces {
            (Turn::NONE, stored, turn)
        } else {
            (turn, turn.exchange(reversed(stored, turn, size)), Turn::NONE)
        };
        let divisor = draft.map_or(1.0, |draft| draft.divisor as f64);
        let drafted = |grid: Grid| Grid {
            start: grid.start / divisor,
            extent: grid.extent / divisor,
            ..grid
        };
        let resize = Resize::scale(1.0).filter(resize.filter).over([x, y].map(drafted));
        Ok(Self { before, resize, after })
    }
}
