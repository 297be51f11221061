//! An animation's frames as changes to what is on screen, in the shared palette wherever that serves.

use super::palette::{Colour, Mapper, distinct, quantise, squared_distance};
use crate::files::images::codec::adapt::Adapted;
use crate::files::images::pixels::Pixels;
use crate::raster::Rect;
use gif::DisposalMethod;

/// A pixel is opaque or all zeros.
type Pixel = [u8; 4];
const CLEAR: Pixel = [0; 4];
/// About the most pixels that a palette is chosen from.
const SAMPLES: usize = 1 << 19;
/// A frame may get a palette of its own if the shared one leaves this mean squared error.
const POOR: f64 = 100.0;

#[derive(Clone)]
pub(super) struct Palette {
    pub colours: Vec<Colour>,
    /// The index that leaves a pixel as it is.
    pub transparent: Option<u8>,
}

impl Palette {
    fn new(mut colours: Vec<Colour>, wants_transparent: bool) -> Self {
        let transparent = u8::try_from(colours.len()).ok().filter(|_| wants_transparent);
        colours.extend(transparent.map(|_| [0; 3]));
        Self { colours, transparent }
    }

    pub fn given(palette: &[Pixel]) -> Self {
        let transparent = palette.iter().position(|colour| colour[3] == 0).map(|index| index as u8);
        Self { colours: palette.iter().map(|[r, g, b, _]| [*r, *g, *b]).collect(), transparent }
    }

    fn mapper(&self) -> Mapper {
        let entries = self.colours.iter().copied().zip(0..=255);
        Mapper::of_entries(entries.filter(|(_, index)| Some(*index) != self.transparent).collect())
    }

    fn mean_squared_error(&self, pixels: &[Colour]) -> f64 {
        let mut mapper = self.mapper();
        let error = |pixel: &Colour| {
            squared_distance(*pixel, self.colours[usize::from(mapper.index(*pixel))])
        };
        pixels.iter().map(error).map(f64::from).sum::<f64>() / pixels.len().max(1) as f64
    }
}

/// The frames as GIF can show them, apart from the number of colours.
pub(super) struct Film {
    frames: Vec<Vec<Pixel>>,
    width: usize,
}

fn rgb([r, g, b, _]: Pixel) -> Colour {
    [r, g, b]
}

fn sample(colours: impl Iterator<Item = Colour> + Clone, most: usize) -> Vec<Colour> {
    // An odd step does not keep to the same columns.
    let step = (colours.clone().count() / most) | 1;
    colours.step_by(step).collect()
}

impl Film {
    pub fn new(image: &Adapted) -> Self {
        Self { frames: Vec::new(), width: image.layout.width as usize }
    }

    pub fn push(&mut self, image: &Adapted, frame: &Pixels) {
        let stored = image.stored(frame.bytes());
        let pixels = stored.as_chunks::<4>().0;
        if pixels.iter().any(|pixel| !matches!(pixel[3], 0 | 255)) {
            image.warnings.add("alpha is reduced to on or off: GIF has no more");
        }
        let on_or_off = |[r, g, b, a]: &Pixel| if *a < 128 { CLEAR } else { [*r, *g, *b, 255] };
        self.frames.push(pixels.iter().map(on_or_off).collect());
    }

    /// In at most so many colours a frame. The `former` palette is kept if it holds them all.
    pub fn indexed(&self, former: Option<&[Pixel]>, most: usize) -> Indexed {
        let shared = self.shared_palette(former, most);
        let fits = |frame: &Vec<Pixel>| {
            let opaque = frame.iter().filter(|pixel| **pixel != CLEAR).map(|pixel| rgb(*pixel));
            distinct(opaque, most - usize::from(frame.contains(&CLEAR))).is_some()
        };
        let blank = vec![CLEAR; self.frames[0].len()];
        let mut screen = Screen {
            film: self,
            shared: &shared,
            most,
            shown: blank.clone(),
            meant: blank,
            can_be_exact: self.frames.iter().all(fits),
            squared_errors: 0,
            drawn: 0,
        };
        let frames = (0..self.frames.len()).map(|index| screen.draw(index)).collect();
        let mean_squared_error = screen.squared_errors as f64 / screen.drawn.max(1) as f64;
        Indexed { palette: shared, frames, mean_squared_error }
    }

    /// The colours that a frame brings.
    fn new_colours(&self, index: usize) -> impl Iterator<Item = Colour> + Clone {
        let before = index.checked_sub(1).map_or(&[][..], |before| &self.frames[before]);
        let pixels = self.frames[index].iter().enumerate();
        pixels
            .filter(move |(at, pixel)| **pixel != CLEAR && before.get(*at) != Some(pixel))
            .map(|(_, pixel)| rgb(*pixel))
    }

    fn shared_palette(&self, former: Option<&[Pixel]>, most: usize) -> Palette {
        let has_clear = self.frames.iter().any(|frame| frame.contains(&CLEAR));
        let wants_transparent = has_clear || self.frames.len() > 1;
        let colours = (0..self.frames.len()).flat_map(|index| self.new_colours(index));
        let Some(exact) = distinct(colours.clone(), most - usize::from(has_clear)) else {
            let colours = quantise(sample(colours, SAMPLES), most - usize::from(wants_transparent));
            return Palette::new(colours, wants_transparent);
        };
        let is_used = |colour: &Colour| exact.contains(colour);
        let former = former.map(Palette::given).map(|former| match former.transparent {
            Some(_) => former,
            None if former.colours.len() < 256 => Palette::new(former.colours, true),
            None => {
                let unused = former.colours.iter().rposition(|colour| !is_used(colour));
                Palette { transparent: unused.map(|index| index as u8), ..former }
            }
        });
        let serves = |former: &Palette| {
            former.mean_squared_error(&exact) == 0.0 && (former.transparent.is_some() || !has_clear)
        };
        former
            .filter(|former| former.colours.len() > 1 && serves(former))
            .unwrap_or_else(|| Palette::new(exact.clone(), wants_transparent))
    }

    /// The least rectangle with all of these pixels.
    fn bounds(&self, places: impl Iterator<Item = usize>) -> Option<Rect<usize>> {
        places.map(|at| (at % self.width, at / self.width)).fold(None, |rect, (x, y)| {
            let Rect { x: xs, y: ys } = rect.unwrap_or(Rect { x: x..x + 1, y: y..y + 1 });
            Some(Rect {
                x: xs.start.min(x)..xs.end.max(x + 1),
                y: ys.start.min(y)..ys.end.max(y + 1),
            })
        })
    }
}

/// What a viewer has on screen, and the pixels that those stand for.
struct Screen<'a> {
    film: &'a Film,
    shared: &'a Palette,
    /// The colours that a palette may have.
    most: usize,
    shown: Vec<Pixel>,
    meant: Vec<Pixel>,
    /// Whether no frame has more colours than a palette of its own can hold.
    can_be_exact: bool,
    squared_errors: u64,
    drawn: u64,
}

impl Screen<'_> {
    /// None if the shared palette serves.
    fn own_palette(
        &self,
        colours: impl Iterator<Item = Colour> + Clone,
        has_clear: bool,
    ) -> Option<Palette> {
        /// A palette is not worth its bytes for fewer pixels.
        const FEWEST: usize = 2048;
        if let Some(exact) = distinct(colours.clone(), self.most - usize::from(has_clear))
            .filter(|_| self.can_be_exact)
        {
            return (self.shared.mean_squared_error(&exact) > 0.0)
                .then(|| Palette::new(exact, true));
        }
        let pixels = sample(colours, SAMPLES / 16);
        let error = self.shared.mean_squared_error(&pixels);
        let own = (error > POOR && pixels.len() >= FEWEST)
            .then(|| Palette::new(quantise(pixels.clone(), self.most - 1), true));
        own.filter(|own| 2.0 * own.mean_squared_error(&pixels) < error)
    }

    fn draw(&mut self, index: usize) -> gif::Frame<'static> {
        let Film { frames, width } = self.film;
        let (pixels, all) = (&frames[index], 0..frames[index].len());
        let changed = pixels.iter().zip(&self.meant).filter(|(new, old)| new != old);
        let own = (frames.len() > 1)
            .then(|| self.own_palette(changed.map(|(new, _)| rgb(*new)), pixels.contains(&CLEAR)))
            .flatten();
        let palette = own.as_ref().unwrap_or(self.shared);
        let mut mapper = palette.mapper();
        let mut indices: Vec<Option<u8>> = vec![None; pixels.len()];
        for at in all.clone().filter(|at| pixels[*at] != self.meant[*at]) {
            let index = mapper.index(rgb(pixels[at]));
            let [r, g, b] = palette.colours[usize::from(index)];
            self.squared_errors += u64::from(squared_distance([r, g, b], rgb(pixels[at])));
            self.drawn += 1;
            indices[at] = (std::mem::replace(&mut self.shown[at], [r, g, b, 255])
                != [r, g, b, 255])
            .then_some(index);
        }
        self.meant.copy_from_slice(pixels);
        // A pixel can only become clear again by wiping the frame before.
        let next = frames.get(index + 1).unwrap_or(pixels);
        let is_wiped = |at: &usize| next[*at] == CLEAR && pixels[*at] != CLEAR;
        let wipes = all.clone().any(|at| is_wiped(&at));
        let drawn = all.filter(|at| index == 0 || indices[*at].is_some() || is_wiped(at));
        let Rect { x: xs, y: ys } = self.film.bounds(drawn).unwrap_or(Rect { x: 0..1, y: 0..1 });
        let places = ys.clone().flat_map(|y| xs.clone().map(move |x| y * width + x));
        let buffer = places.clone().map(|at| {
            indices[at].or(palette.transparent).unwrap_or_else(|| mapper.index(rgb(self.shown[at])))
        });
        let frame = gif::Frame {
            left: xs.start as u16,
            top: ys.start as u16,
            width: xs.len() as u16,
            height: ys.len() as u16,
            dispose: if wipes { DisposalMethod::Background } else { DisposalMethod::Keep },
            transparent: palette.transparent,
            palette: own.as_ref().map(|own| own.colours.as_flattened().to_vec()),
            buffer: buffer.collect(),
            ..gif::Frame::default()
        };
        for at in places.filter(|_| wipes) {
            (self.shown[at], self.meant[at]) = (CLEAR, CLEAR);
        }
        frame
    }
}

/// A film as GIF stores it.
pub(super) struct Indexed {
    pub palette: Palette,
    /// Without their timing.
    pub frames: Vec<gif::Frame<'static>>,
    /// Over the pixels that were drawn.
    pub mean_squared_error: f64,
}
