//! From a TIFF's numbers, of any width, to the three sample types.

use super::page::Tiff;
use crate::Result;
use crate::files::images::errors::{damaged, unsupported};
use crate::files::images::metadata::directory::ByteOrder;
use crate::files::images::metadata::tags;
use crate::files::images::picture::Integers;
use crate::files::images::warnings::Warnings;
use crate::raster::SampleType;

/// The values of the tag for the samples' format.
pub(super) const UNSIGNED: u32 = 1;
pub(super) const SIGNED: u32 = 2;
pub(super) const FLOAT: u32 = 3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Predictor {
    None,
    Horizontal,
    /// The bytes of a row are sorted by their weight, and then differenced.
    Float,
}

#[derive(Clone, Copy)]
pub(super) struct Samples {
    pub bits: usize,
    pub format: u32,
    order: ByteOrder,
    pub predictor: Predictor,
    /// Whether they are places in a palette, and so are not scaled.
    pub are_indices: bool,
}

impl Samples {
    pub fn of(tiff: &mut Tiff, count: usize, takes_predictor: bool) -> Result<Self> {
        let mut for_all = |tag: u16, what: &str| {
            let values = tiff.numbers(tag)?;
            let first = values.first().copied().unwrap_or(1.0);
            match values.iter().take(count).all(|value| *value == first) {
                true => Ok(first as u32),
                false => Err(unsupported(&format!("a TIFF whose channels differ in {what}"))),
            }
        };
        let bits = for_all(tags::BITS, "depth")? as usize;
        let format = match for_all(tags::SAMPLE_FORMAT, "type")? {
            0 | 4 => UNSIGNED,
            5 | 6 => return Err(unsupported("a TIFF of complex numbers")),
            format => format,
        };
        match (format, bits) {
            (UNSIGNED | SIGNED, 1..=32 | 64) | (FLOAT, 16 | 24 | 32 | 64) => {}
            (UNSIGNED..=FLOAT, 1..) => {
                return Err(unsupported(&format!("a TIFF of {bits}-bit samples")));
            }
            _ => return Err(damaged("its samples are of no known type")),
        }
        let predictor = match tiff.whole(tags::PREDICTOR)?.filter(|_| takes_predictor) {
            None | Some(0 | 1) => Predictor::None,
            Some(2) if bits.is_multiple_of(8) => Predictor::Horizontal,
            Some(3) if format == FLOAT => Predictor::Float,
            Some(code) => {
                return Err(unsupported(&format!(
                    "a TIFF with predictor {code} on {bits}-bit samples"
                )));
            }
        };
        Ok(Self { bits, format, order: tiff.reader.order, predictor, are_indices: false })
    }

    pub fn sample_type(&self) -> SampleType {
        match (self.format, self.bits) {
            (UNSIGNED, ..=8) => SampleType::U8,
            (UNSIGNED, ..=16) => SampleType::U16,
            _ => SampleType::F32,
        }
    }

    /// What they are, if they are whole numbers that only floats can hold.
    pub fn integers(&self) -> Option<Integers> {
        let bytes = self.bits.div_ceil(8).next_power_of_two();
        (self.format != FLOAT && self.sample_type().is_float())
            .then_some(Integers { bytes, is_signed: self.format == SIGNED })
    }

    /// Unpacks rows of `len` samples, of which a pixel has `step`.
    pub fn unpack(
        &self,
        mut rows: Vec<u8>,
        len: usize,
        step: usize,
        warnings: &Warnings,
    ) -> Vec<u8> {
        let (row_bytes, sample_type) = ((len * self.bits).div_ceil(8), self.sample_type());
        if self.bits.is_multiple_of(8) {
            rows.chunks_exact_mut(row_bytes).for_each(|row| match self.bits / 8 {
                1 => self.restore::<1>(row, step),
                2 => self.restore::<2>(row, step),
                3 => self.restore::<3>(row, step),
                4 => self.restore::<4>(row, step),
                _ => self.restore::<8>(row, step),
            });
        }
        if self.bits == 8 * sample_type.bytes() && self.integers().is_none() {
            return rows;
        }
        let mut out = vec![0; rows.len() / row_bytes * len * sample_type.bytes()];
        let (gain, mut is_exact) = (self.gain(), true);
        let out_rows = out.chunks_exact_mut(len * sample_type.bytes());
        for (row, out) in rows.chunks_exact(row_bytes).zip(out_rows) {
            if self.bits == 1 && sample_type == SampleType::U8 {
                let sample = |i: usize| (row[i / 8] >> (7 - i % 8) & 1) * gain as u8;
                out.iter_mut().enumerate().for_each(|(i, out)| *out = sample(i));
                continue;
            }
            for (index, out) in out.chunks_exact_mut(sample_type.bytes()).enumerate() {
                let number = self.number(self.stored(row, index));
                is_exact &= f64::from(number as f32) == number || number.is_nan();
                sample_type.write(number * gain, out);
            }
        }
        if !is_exact {
            warnings.add(format!("samples of {} bits are rounded to floats of 32", self.bits));
        }
        out
    }

    /// What stretches unsigned numbers over the range of the type that they are written as.
    pub fn gain(&self) -> f64 {
        let largest = |bits: usize| (bits as f64).exp2() - 1.0;
        let whole_bits = self.bits.next_power_of_two().max(8);
        if self.format == UNSIGNED && !self.are_indices {
            largest(whole_bits) / largest(self.bits)
        } else {
            1.0
        }
    }

    /// Undoes the predictor, and puts each sample in this machine's byte order.
    fn restore<const BYTES: usize>(&self, row: &mut [u8], step: usize) {
        let mut order = self.order;
        if self.predictor == Predictor::Float {
            (step..row.len()).for_each(|i| row[i] = row[i].wrapping_add(row[i - step]));
            let (sorted, len) = (row.to_vec(), row.len() / BYTES);
            row.iter_mut()
                .enumerate()
                .for_each(|(i, byte)| *byte = sorted[i % BYTES * len + i / BYTES]);
            order = ByteOrder::Big;
        }
        let samples = row.as_chunks_mut::<BYTES>().0;
        if order != ByteOrder::NATIVE {
            samples.iter_mut().for_each(|sample| sample.reverse());
        }
        if self.predictor == Predictor::Horizontal {
            for i in step..samples.len() {
                let [left, own] = [i - step, i].map(|i| ByteOrder::NATIVE.read(&samples[i]));
                ByteOrder::NATIVE.write(left.wrapping_add(own), &mut samples[i]);
            }
        }
    }

    /// The bits of one sample. Those that do not fill bytes run from the top bit down.
    fn stored(&self, row: &[u8], index: usize) -> u64 {
        let (start, end) = (index * self.bits, (index + 1) * self.bits);
        let bytes = &row[start / 8..end.div_ceil(8)];
        if self.bits.is_multiple_of(8) {
            return ByteOrder::NATIVE.read(bytes);
        }
        ByteOrder::Big.read(bytes) >> (end.wrapping_neg() % 8) & ((1 << self.bits) - 1)
    }

    fn number(&self, stored: u64) -> f64 {
        match (self.format, self.bits) {
            (UNSIGNED, _) => stored as f64,
            (SIGNED, bits) => ((stored << (64 - bits)).cast_signed() >> (64 - bits)) as f64,
            (_, 16) => exr::prelude::f16::from_bits(stored as u16).into(),
            // Photoshop's, with 7 bits of exponent and 16 of fraction.
            (_, 24) => {
                let fraction = (stored & 0xffff) as f64 / 65_536.0;
                let size = match stored >> 16 & 0x7f {
                    0 => fraction * (-62.0_f64).exp2(),
                    0x7f if fraction == 0.0 => f64::INFINITY,
                    0x7f => f64::NAN,
                    exponent => (1.0 + fraction) * (exponent as f64 - 63.0).exp2(),
                };
                if stored >> 23 == 1 { -size } else { size }
            }
            (_, 32) => f32::from_bits(stored as u32).into(),
            _ => f64::from_bits(stored),
        }
    }

    /// A sample and its inverse add up to this.
    pub fn inverse_sum(&self) -> f64 {
        match self.integers() {
            Some(integers) if integers.is_signed => -1.0,
            Some(integers) => integers.white(),
            None => self.sample_type().one(),
        }
    }
}
