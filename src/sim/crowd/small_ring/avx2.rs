//! The crowd's step on a small ring with AVX2, a byte for each vehicle.
//!
//! Byte shuffles look up the top byte of each vehicle's threshold. That decides all moves but one in
//! 256, and those are settled one by one. The census is taken on bit planes.

use std::arch::x86_64::*;

use bytemuck::must_cast;

use super::single::{NOBODY, advance, step_singly};
use crate::basics::random::keyed::TickKey;
use crate::sim::crowd::motion::SMALL_RING;

const LANES: usize = 32;
const GROUPS: usize = 32;
const BLOCK: usize = GROUPS * LANES;

/// Moves and counts the vehicles. `sheet` has a count for each cell.
#[target_feature(enable = "avx2")]
pub(in crate::sim::crowd) fn step(
    thresholds: &[u32; SMALL_RING],
    key: TickKey,
    vehicles: &[u32],
    positions: &mut [u32],
    sheet: &mut [u32],
) {
    let tops: [__m128i; 4] = must_cast(thresholds.map(|threshold| (threshold >> 24) as u8));
    let tops = tops.map(|sixteen| _mm256_broadcastsi128_si256(sixteen));
    let (done, cells) = (vehicles.len() - vehicles.len() % LANES, sheet.len());
    let end = _mm256_set1_epi8(cells as i8);
    let mut counts = [_mm256_setzero_si256(); SMALL_RING];
    let (mut landed, mut ties) = ([[0u8; LANES]; GROUPS], [0u32; GROUPS]);
    for (vehicles, positions) in vehicles[..done].chunks(BLOCK).zip(positions.chunks_mut(BLOCK)) {
        let groups =
            positions.as_chunks_mut::<LANES>().0.iter_mut().zip(vehicles.as_chunks::<LANES>().0);
        let mut has_ties = 0u32;
        for (group, ((positions, vehicles), landed)) in groups.zip(&mut landed).enumerate() {
            let mut draws = [0; LANES];
            for (draw, vehicle) in draws.iter_mut().zip(vehicles) {
                *draw = key.draw(*vehicle) >> 24;
            }
            let (draws, here) = (to_bytes(draws), to_bytes(*positions));
            let top = look_up(&tops, here);
            let stays = _mm256_cmpeq_epi8(_mm256_max_epu8(draws, top), draws);
            let moved = _mm256_add_epi8(_mm256_add_epi8(here, stays), _mm256_set1_epi8(1));
            let wrapped = _mm256_andnot_si256(_mm256_cmpeq_epi8(moved, end), moved);
            *positions = from_bytes(wrapped);
            *landed = must_cast(wrapped);
            ties[group] = _mm256_movemask_epi8(_mm256_cmpeq_epi8(draws, top)) as u32;
            has_ties |= u32::from(ties[group] != 0) << group;
        }
        for group in ones(has_ties) {
            for byte in ones(ties[group]) {
                let vehicle = group * LANES + place_of(byte);
                let cell = &mut positions[vehicle];
                *cell = advance(*cell, thresholds, key.draw(vehicles[vehicle]), cells);
                landed[group][byte] = *cell as u8;
            }
        }
        landed[vehicles.len() / LANES..].fill([NOBODY; LANES]);
        count(&landed, &mut counts[..cells.next_multiple_of(8)]);
    }
    for (count, parts) in sheet.iter_mut().zip(counts) {
        *count += must_cast::<_, [u64; 4]>(parts).iter().sum::<u64>() as u32;
    }
    step_singly(thresholds, key, &vehicles[done..], &mut positions[done..], sheet);
}

/// The places of a word's set bits.
#[inline(always)]
fn ones(mut word: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

/// Packing works on each half of a vector apart, so the bytes come in the order of [`place_of`].
#[inline]
#[target_feature(enable = "avx2")]
fn to_bytes(words: [u32; LANES]) -> __m256i {
    let [a, b, c, d]: [__m256i; 4] = must_cast(words);
    _mm256_packus_epi16(_mm256_packus_epi32(a, b), _mm256_packus_epi32(c, d))
}

#[inline]
#[target_feature(enable = "avx2")]
fn from_bytes(bytes: __m256i) -> [u32; LANES] {
    let zero = _mm256_setzero_si256();
    let (low, high) = (_mm256_unpacklo_epi8(bytes, zero), _mm256_unpackhi_epi8(bytes, zero));
    must_cast([
        _mm256_unpacklo_epi16(low, zero),
        _mm256_unpackhi_epi16(low, zero),
        _mm256_unpacklo_epi16(high, zero),
        _mm256_unpackhi_epi16(high, zero),
    ])
}

/// The word that [`to_bytes`] puts in this byte.
#[inline(always)]
fn place_of(byte: usize) -> usize {
    8 * (byte % 16 / 4) + 4 * (byte / 16) + byte % 4
}

#[inline]
#[target_feature(enable = "avx2")]
fn look_up(table: &[__m256i; 4], cells: __m256i) -> __m256i {
    let of = |sixteen: usize| _mm256_shuffle_epi8(table[sixteen], cells);
    // A blend reads each byte's top bit.
    let (bit_4, bit_5) = (_mm256_slli_epi16::<3>(cells), _mm256_slli_epi16::<2>(cells));
    let lower = _mm256_blendv_epi8(of(0), of(1), bit_4);
    _mm256_blendv_epi8(lower, _mm256_blendv_epi8(of(2), of(3), bit_4), bit_5)
}

/// Adds to each cell the vehicles whose bits spell its number, as two octal digits.
#[inline]
#[target_feature(enable = "avx2")]
fn count(landed: &[[u8; LANES]; GROUPS], counts: &mut [__m256i]) {
    let zero = _mm256_setzero_si256();
    let (mut units, mut eights) = ([[zero; 8]; 4], [[zero; 8]; 4]);
    for (quarter, groups) in landed.as_chunks::<8>().0.iter().enumerate() {
        let planes = planes(must_cast(*groups));
        units[quarter] = by_digit(_mm256_set1_epi8(-1), &planes[..3]);
        eights[quarter] =
            by_digit(_mm256_xor_si256(planes[6], _mm256_set1_epi8(-1)), &planes[3..6]);
    }
    for (eight, eight_cells) in counts.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        for (unit, count) in eight_cells.iter_mut().enumerate() {
            let of =
                |quarter: usize| _mm256_and_si256(eights[quarter][eight], units[quarter][unit]);
            let by_byte = _mm256_add_epi8(
                _mm256_add_epi8(ones_by_byte(of(0)), ones_by_byte(of(1))),
                _mm256_add_epi8(ones_by_byte(of(2)), ones_by_byte(of(3))),
            );
            *count = _mm256_add_epi64(*count, _mm256_sad_epu8(by_byte, zero));
        }
    }
}

/// By bit of a cell's number: that bit of each of 256 vehicles. It transposes 8 by 8 bits.
#[inline]
#[target_feature(enable = "avx2")]
fn planes(mut rows: [__m256i; 8]) -> [__m256i; 8] {
    exchange::<4>(&mut rows, 0x0f, [0, 1, 2, 3]);
    exchange::<2>(&mut rows, 0x33, [0, 1, 4, 5]);
    exchange::<1>(&mut rows, 0x55, [0, 2, 4, 6]);
    rows
}

/// Swaps the bits outside `mask` in each of `firsts` with those within it, `SPAN` rows on.
#[inline]
#[target_feature(enable = "avx2")]
fn exchange<const SPAN: i32>(rows: &mut [__m256i; 8], mask: i8, firsts: [usize; 4]) {
    for first in firsts {
        let second = first + SPAN as usize;
        let differ = _mm256_xor_si256(_mm256_srli_epi16::<SPAN>(rows[first]), rows[second]);
        let differ = _mm256_and_si256(differ, _mm256_set1_epi8(mask));
        rows[second] = _mm256_xor_si256(rows[second], differ);
        rows[first] = _mm256_xor_si256(rows[first], _mm256_slli_epi16::<SPAN>(differ));
    }
}

/// Sorts `vehicles` by the digit that three planes spell.
#[inline]
#[target_feature(enable = "avx2")]
fn by_digit(vehicles: __m256i, planes: &[__m256i]) -> [__m256i; 8] {
    let mut sorted = [vehicles; 8];
    for (bit, plane) in planes.iter().enumerate() {
        for digit in 0..1 << bit {
            sorted[digit + (1 << bit)] = _mm256_and_si256(*plane, sorted[digit]);
            sorted[digit] = _mm256_andnot_si256(*plane, sorted[digit]);
        }
    }
    sorted
}

#[inline]
#[target_feature(enable = "avx2")]
fn ones_by_byte(bits: __m256i) -> __m256i {
    let table = must_cast([[0u8, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4]; 2]);
    let look_up = |bits| _mm256_shuffle_epi8(table, _mm256_and_si256(bits, _mm256_set1_epi8(15)));
    _mm256_add_epi8(look_up(bits), look_up(_mm256_srli_epi16::<4>(bits)))
}
