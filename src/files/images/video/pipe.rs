//! Passing frames from a reader through a resize to a writer, with the three on threads of their own.

use super::frames::{Code, FramePlan, planes_of};
use super::header::{Header, read_line};
use crate::files::images::errors::damaged;
use crate::files::images::ycbcr::ColourMatrix;
use crate::kernel::Grid;
use crate::{Difference, Engine, Error, Image, Resize, Result};
use std::io::{BufRead, ErrorKind, Write};
use std::sync::mpsc::{Sender, channel};

/// On each side of the resize: one that it has, and one that is being read or written.
const FRAMES_HELD: usize = 2;

struct Frame<T> {
    /// `FRAME`, and any fields of its own.
    line: Vec<u8>,
    /// Y4M's samples are little-endian, as is every system that respline is built for.
    planes: Vec<Image<T>>,
}

impl<T: Code> Frame<T> {
    /// False at the end of the stream.
    fn read(&mut self, input: &mut dyn BufRead) -> Result<bool> {
        read_line(input, &mut self.line)?;
        if self.line.is_empty() {
            return Ok(false);
        }
        if !self.line.iter().zip(b"FRAME").all(|(found, due)| found == due) {
            return Err(damaged("a frame does not start where its header says"));
        }
        for plane in &mut self.planes {
            let read = input.read_exact(bytemuck::cast_slice_mut(plane.samples_mut()));
            read.map_err(|error| match error.kind() {
                ErrorKind::UnexpectedEof => damaged("it is cut off inside a frame"),
                _ => error.into(),
            })?;
        }
        Ok(true)
    }

    fn write(&self, out: &mut dyn Write) -> Result<()> {
        out.write_all(&self.line)?;
        for plane in &self.planes {
            out.write_all(bytemuck::cast_slice(plane.samples()))?;
        }
        Ok(out.flush()?)
    }
}

/// Fills a channel with frames that nobody is using.
fn stock<T: Code>(spare: &Sender<Frame<T>>, header: &Header) -> Result<()> {
    for _ in 0..FRAMES_HELD {
        _ = spare.send(Frame { line: Vec::new(), planes: planes_of(header.plane_sizes())? });
    }
    Ok(())
}

/// A stream whose header has been read, and its resize.
pub(in crate::files::images) struct Video<'a> {
    pub input: Box<dyn BufRead + Send>,
    pub header: Header,
    pub engine: &'a Engine,
    pub resize: &'a Resize,
    pub grids: [Grid; 2],
    pub matrix: Option<ColourMatrix>,
    pub verifies: bool,
}

#[derive(Default)]
pub(in crate::files::images) struct Passed {
    pub frames: u64,
    pub difference: Option<Difference>,
    /// What ended the frames early. Those before it are whole, and have been written.
    pub failure: Option<Error>,
}

impl Video<'_> {
    fn output(&self) -> Header {
        let grids = self.grids;
        self.header.resized(grids.map(|grid| grid.count as u32), grids.map(|grid| grid.step()))
    }

    /// The bytes of one frame of the input.
    pub fn frame_bytes(&self) -> usize {
        frame_bytes(&self.header)
    }

    pub fn bytes_held(&self) -> usize {
        FRAMES_HELD * (self.frame_bytes() + frame_bytes(&self.output()))
    }

    /// Whether the output's last samples of colour stand for fewer pixels than the others.
    pub fn has_odd_side(&self) -> bool {
        let mut sides = self.header.chroma.into_iter().flatten().zip(self.grids);
        sides.any(|(siting, grid)| !grid.count.is_multiple_of(siting.spacing as usize))
    }

    /// It fails only for a resize that cannot be planned, or for the output. `go_on` is given the frames done.
    pub fn pass(self, out: &mut (dyn Write + Send), go_on: &dyn Fn(u64) -> bool) -> Result<Passed> {
        if self.header.bits > 8 {
            self.pass_as::<u16>(out, go_on)
        } else {
            self.pass_as::<u8>(out, go_on)
        }
    }

    fn pass_as<T: Code>(
        self,
        out: &mut (dyn Write + Send),
        go_on: &dyn Fn(u64) -> bool,
    ) -> Result<Passed> {
        let output = self.output();
        let Self { mut input, header, engine, resize, grids, matrix, verifies } = self;
        // Y4M does not state it, so this is the guess that players make.
        let is_large = header.size[0] >= 1280 || header.size[1] > 576;
        let matrix =
            matrix.unwrap_or(if is_large { ColourMatrix::Bt709 } else { ColourMatrix::Bt601 });
        let plan = FramePlan::new(engine, &header, resize, grids, matrix, verifies)?;
        let ((spare_input, to_read_into), (spare_output, to_resize_into)) = (channel(), channel());
        stock::<T>(&spare_input, &header)?;
        stock::<T>(&spare_output, &output)?;
        let ((read, to_resize), (resized, to_write)) = (channel(), channel::<Frame<T>>());
        // Nobody waits for this thread, since it may wait for ever on a pipe.
        std::thread::Builder::new().spawn(move || {
            for mut frame in to_read_into {
                match frame.read(&mut input) {
                    Ok(true) => _ = read.send(Ok(frame)),
                    Ok(false) => break,
                    Err(error) => return drop(read.send(Err(error))),
                }
            }
        })?;
        let write = move || -> Result<()> {
            out.write_all(output.line().as_bytes())?;
            for frame in to_write {
                frame.write(out)?;
                _ = spare_output.send(frame);
            }
            Ok(out.flush()?)
        };
        let mut passed = Passed::default();
        let resize_all = || -> Result<()> {
            let resized = resized;
            for (mut to, from) in to_resize_into.into_iter().zip(to_resize) {
                let from = from?;
                let difference = plan.run(&from.planes, &mut to.planes)?;
                to.line.clone_from(&from.line);
                _ = (spare_input.send(from), resized.send(to));
                passed.frames += 1;
                passed.difference =
                    passed.difference.into_iter().chain(difference).reduce(Difference::worse);
                if !go_on(passed.frames) {
                    return Err(Error::interruption());
                }
            }
            if passed.frames == 0 { Err(damaged("it has no frames")) } else { Ok(()) }
        };
        let failure = std::thread::scope(|scope| -> Result<_> {
            let writer = std::thread::Builder::new().spawn_scoped(scope, write)?;
            let failure = resize_all().err();
            writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            Ok(failure)
        })?;
        Ok(Passed { failure, ..passed })
    }
}

fn frame_bytes(header: &Header) -> usize {
    let samples =
        header.plane_sizes().into_iter().map(|[width, height]| width as usize * height as usize);
    samples.sum::<usize>() * header.bits.div_ceil(8)
}
