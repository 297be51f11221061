//! Gathering tables and parameters into one buffer.

use super::passes::{BufferLayout, ImageParams, Surface};
use crate::gpu::shader::PARAMS_BYTES;
use crate::raster::{Format, Tone, ToneMap};
use bytemuck::Pod;
use std::sync::Arc;

/// Where the two directions of a tone curve lie.
#[derive(Clone, Copy, Default)]
struct ToneOffsets {
    decoder: u32,
    encoder: u32,
}

/// The bytes of one buffer that holds everything a submission reads.
#[derive(Default)]
pub(in crate::gpu) struct Upload {
    pub bytes: Vec<u8>,
    /// The tone curves that are in it.
    tones: Vec<(Arc<Tone>, ToneOffsets)>,
}

impl Upload {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.tones.clear();
    }

    /// Pads to a multiple of `bytes`, and returns the length.
    pub fn align(&mut self, bytes: usize) -> usize {
        self.bytes.resize(self.bytes.len().next_multiple_of(bytes), 0);
        self.bytes.len()
    }

    /// Appends `items`, and returns where they lie in an array of their type.
    pub fn push<T: Pod>(&mut self, items: &[T]) -> u32 {
        let index = self.align(size_of::<T>()) / size_of::<T>();
        self.bytes.extend_from_slice(bytemuck::cast_slice(items));
        index as u32
    }

    /// Appends the parameters of a pass that is not between images, and returns their offset.
    pub fn push_block(&mut self, params: impl Pod) -> usize {
        let offset = self.align(PARAMS_BYTES);
        self.bytes.extend_from_slice(bytemuck::bytes_of(&params));
        self.align(PARAMS_BYTES);
        offset
    }

    /// Appends a pass's parameters, with the tone curves that they need, and returns their offset.
    pub fn push_params(
        &mut self,
        image: ImageParams,
        stage: impl Pod,
        from: &Surface,
        to: &Surface,
    ) -> usize {
        let source = BufferLayout { tone: self.tone(&from.format).decoder, ..from.layout };
        let destination = BufferLayout { tone: self.tone(&to.format).encoder, ..to.layout };
        let offset = self.align(PARAMS_BYTES);
        self.bytes.extend_from_slice(bytemuck::bytes_of(&ImageParams {
            source,
            destination,
            ..image
        }));
        self.align(16);
        self.bytes.extend_from_slice(bytemuck::bytes_of(&stage));
        self.align(PARAMS_BYTES);
        offset
    }

    fn tone(&mut self, format: &Format) -> ToneOffsets {
        let Some(tone) = &format.tone else { return ToneOffsets::default() };
        if let Some((_, offsets)) = self.tones.iter().find(|(known, _)| Arc::ptr_eq(known, tone)) {
            return *offsets;
        }
        let mut push = |ToneMap { lookup, .. }: &ToneMap| {
            let offset = self.push(&[lookup.ends]);
            self.push(&lookup.pieces);
            offset
        };
        let offsets = ToneOffsets { decoder: push(&tone.decoder), encoder: push(&tone.encoder) };
        self.tones.push((tone.clone(), offsets));
        offsets
    }

    /// The most that parameters, tone curves and alignment add to a tile between these formats.
    pub fn overhead(from: &Format, to: &Format) -> usize {
        let tone = |format: &Format| {
            format.tone.as_ref().map_or(0, |tone| 16 * tone.decoder.lookup.pieces.len())
        };
        tone(from).max(tone(to)) + 8 * PARAMS_BYTES
    }
}
