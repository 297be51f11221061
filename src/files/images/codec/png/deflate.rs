//! A deflate coder for filtered PNG rows: Huffman codes fitted to each band, and runs of zeros.
//!
//! Photographs have few repeats for a search to find. General coders spend their time looking, or
//! on short runs that no branch predictor foresees, so this one looks only for whole groups of zeros.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const SYMBOLS: usize = 286;
const END_OF_BLOCK: usize = 256;
/// Four codes this long fit in one write.
const LONGEST_CODE: u8 = 14;
const LONGEST_RUN: usize = 258;
const GROUP: usize = 32;

/// Huffman's code lengths, with the counts flattened until none is too long.
fn code_lengths(mut counts: [u32; SYMBOLS]) -> [u8; SYMBOLS] {
    loop {
        let mut heap: BinaryHeap<Reverse<(u32, usize)>> =
            counts.iter().copied().zip(0..).map(Reverse).collect();
        let mut parents = [0; 2 * SYMBOLS - 1];
        let mut depths = [0; 2 * SYMBOLS - 1];
        for parent in SYMBOLS..2 * SYMBOLS - 1 {
            let children = [heap.pop(), heap.pop()].map(|child| child.unwrap_or_default().0);
            children.iter().for_each(|(_, child)| parents[*child] = parent);
            heap.push(Reverse((children[0].0 + children[1].0, parent)));
        }
        (0..2 * SYMBOLS - 2).rev().for_each(|node| depths[node] = depths[parents[node]] + 1);
        if depths.iter().all(|depth| *depth <= LONGEST_CODE) {
            return std::array::from_fn(|symbol| depths[symbol]);
        }
        counts = counts.map(|count| count / 2 + 1);
    }
}

/// The canonical codes, with their first bits lowest.
fn codes(lengths: &[u8; SYMBOLS]) -> [u16; SYMBOLS] {
    let mut codes = [0; SYMBOLS];
    let mut next = 0_u16;
    for length in 1..=LONGEST_CODE {
        next <<= 1;
        for symbol in (0..SYMBOLS).filter(|symbol| lengths[*symbol] == length) {
            codes[symbol] = next.reverse_bits() >> (16 - length);
            next += 1;
        }
    }
    codes
}

/// A run's symbol, its extra bits, and their number.
fn run_symbol(run: usize) -> (usize, u64, u32) {
    let rest = run - 3;
    let extra = (run - 3).max(4).ilog2() - 2;
    if run == LONGEST_RUN {
        (285, 0, 0)
    } else {
        (257 + 4 * extra as usize + (rest >> extra), rest as u64 & ((1 << extra) - 1), extra)
    }
}

struct Bits<'a> {
    out: &'a mut [u8],
    len: usize,
    pending: u64,
    count: u32,
}

impl Bits<'_> {
    /// Takes up to 56 bits, with no branch: it always stores a word, and moves on by whole bytes.
    #[inline(always)]
    fn put(&mut self, bits: u64, count: u32) {
        self.pending |= bits << self.count;
        self.count += count;
        self.out[self.len..][..8].copy_from_slice(&self.pending.to_le_bytes());
        self.len += self.count as usize / 8;
        self.pending >>= self.count & 56;
        self.count &= 7;
    }
}

/// Appends blocks that hold `bytes`, refer to nothing before them, end on a byte, and are not last.
#[inline(always)]
pub(super) fn deflate(bytes: &[u8], out: &mut Vec<u8>) {
    let (groups, tail) = bytes.as_chunks::<GROUP>();
    // A sample is enough, as every symbol gets a code anyway.
    let mut counts = [1; SYMBOLS];
    for group in groups.iter().step_by((groups.len() / 1000) | 1) {
        if *group == [0; GROUP] {
            counts[285] += 1;
        } else {
            group.iter().for_each(|byte| counts[usize::from(*byte)] += 1);
        }
    }
    let lengths = code_lengths(counts);
    let codes = codes(&lengths);
    let code = |symbol: usize| (u64::from(codes[symbol]), u32::from(lengths[symbol]));

    let start = out.len();
    out.resize(start + bytes.len() / 8 * usize::from(LONGEST_CODE) + 256, 0);
    let mut bits = Bits { out: &mut out[start..], len: 0, pending: 0, count: 0 };
    // Not last; dynamic codes; 286 symbols, 2 distances, and 19 lengths of the lengths' own code,
    // in which the three repeat symbols are unused and each length takes four bits.
    bits.put(0b100 | 29 << 3 | 1 << 8 | 15 << 13, 17);
    (0..19).for_each(|i| bits.put(if i < 3 { 0 } else { 4 }, 3));
    lengths
        .iter()
        .chain(&[1, 1])
        .for_each(|length| bits.put((length.reverse_bits() >> 4).into(), 4));

    let mut rest = groups;
    while let Some(group) = rest.first() {
        let zeros = rest.iter().take_while(|group| **group == [0; GROUP]).count();
        rest = &rest[zeros.max(1)..];
        if zeros == 0 {
            for four in group.as_chunks::<4>().0 {
                let [a, b, c, d] = four.map(|byte| code(byte.into()));
                bits.put(
                    (a.0 | b.0 << a.1) | (c.0 | d.0 << c.1) << (a.1 + b.1),
                    a.1 + b.1 + c.1 + d.1,
                );
            }
            continue;
        }
        // One zero, and then copies of the byte before, whose distance has the code 0.
        bits.put(code(0).0, code(0).1);
        let mut left = zeros * GROUP - 1;
        while left > 0 {
            let run = if left <= LONGEST_RUN { left } else { LONGEST_RUN.min(left - 3) };
            let (symbol, extra, extra_count) = run_symbol(run);
            bits.put(code(symbol).0 | extra << code(symbol).1, code(symbol).1 + extra_count + 1);
            left -= run;
        }
    }
    tail.iter()
        .map(|byte| code((*byte).into()))
        .chain([code(END_OF_BLOCK)])
        .for_each(|(code, length)| bits.put(code, length));
    // An empty stored block brings the stream to a byte.
    bits.put(0, 3);
    bits.put(0, (8 - bits.count) % 8);
    bits.put(0xffff_0000, 32);
    let len = start + bits.len;
    out.truncate(len);
}
