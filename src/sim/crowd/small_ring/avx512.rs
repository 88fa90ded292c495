//! The crowd's step on a small ring, with AVX-512 and no lookup in memory.
//!
//! The thresholds sit in four registers, so sixteen lookups are two permutes and a blend. The
//! census is taken on bit planes: a cell's vehicles are those whose six bits all match its number.

use std::arch::x86_64::*;

use bytemuck::must_cast;

use super::single::{NOBODY, step_singly};
use crate::basics::random::keyed::TickKey;
use crate::sim::crowd::motion::SMALL_RING;

const LANES: usize = 16;
/// So many vehicles have one bit each in a register.
const BLOCK: usize = 512;

/// By bit of a cell's number: that bit, for each vehicle of a block. The last marks nobody.
type Planes = [__m512i; 7];

/// Moves and counts the vehicles. `sheet` has a count for each cell.
#[target_feature(enable = "avx512bw")]
pub(in crate::sim::crowd) fn step(
    thresholds: &[u32; SMALL_RING],
    key: TickKey,
    vehicles: &[u32],
    positions: &mut [u32],
    sheet: &mut [u32],
) {
    let done = vehicles.len() - vehicles.len() % LANES;
    let table: [__m512i; 4] = must_cast(*thresholds);
    let [one, upper_half, end] = [1, 32, sheet.len() as i32].map(|value| _mm512_set1_epi32(value));
    let has_bit_counts = is_x86_feature_detected!("avx512vpopcntdq");
    let mut counts = [_mm512_setzero_si512(); SMALL_RING];
    let mut landed = [0u8; BLOCK];
    for (vehicles, positions) in vehicles[..done].chunks(BLOCK).zip(positions.chunks_mut(BLOCK)) {
        let vectors =
            positions.as_chunks_mut::<LANES>().0.iter_mut().zip(vehicles.as_chunks::<LANES>().0);
        for ((positions, vehicles), landed) in vectors.zip(landed.as_chunks_mut::<LANES>().0) {
            let mut draws = [0; LANES];
            for (draw, vehicle) in draws.iter_mut().zip(vehicles) {
                *draw = key.draw(*vehicle);
            }
            let here: __m512i = must_cast(*positions);
            let threshold = _mm512_mask_blend_epi32(
                _mm512_test_epi32_mask(here, upper_half),
                _mm512_permutex2var_epi32(table[0], here, table[1]),
                _mm512_permutex2var_epi32(table[2], here, table[3]),
            );
            let advances = _mm512_cmplt_epu32_mask(must_cast(draws), threshold);
            let moved = _mm512_mask_add_epi32(here, advances, here, one);
            let wrapped = _mm512_maskz_mov_epi32(_mm512_cmpneq_epi32_mask(moved, end), moved);
            *positions = must_cast(wrapped);
            *landed = must_cast(_mm512_cvtepi32_epi8(wrapped));
        }
        landed[vehicles.len()..].fill(NOBODY);
        let planes = planes(landed);
        let counts = &mut counts[..sheet.len().next_multiple_of(8)];
        match has_bit_counts {
            // SAFETY: the feature was detected above.
            true => unsafe { count_natively(&planes, counts) },
            false => count_by_table(&planes, counts),
        }
    }
    sheet.iter_mut().zip(&counts).for_each(|(count, parts)| *count += total(*parts));
    step_singly(thresholds, key, &vehicles[done..], &mut positions[done..], sheet);
}

#[inline(always)]
fn total(parts: __m512i) -> u32 {
    must_cast::<_, [u64; 8]>(parts).iter().sum::<u64>() as u32
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn planes(cells: [u8; BLOCK]) -> Planes {
    let (cells, mut planes): ([__m512i; 8], _) = (must_cast(cells), [[0u64; 8]; 7]);
    for (bit, plane) in planes.iter_mut().enumerate() {
        for (word, cells) in plane.iter_mut().zip(&cells) {
            *word = _mm512_test_epi8_mask(*cells, _mm512_set1_epi8(1 << bit));
        }
    }
    must_cast(planes)
}

#[target_feature(enable = "avx512bw,avx512vpopcntdq")]
fn count_natively(planes: &Planes, counts: &mut [__m512i]) {
    count(planes, counts, |bits| _mm512_popcnt_epi64(bits));
}

/// For processors that cannot count a vector's bits: each half byte's count is looked up.
#[target_feature(enable = "avx512bw")]
fn count_by_table(planes: &Planes, counts: &mut [__m512i]) {
    let table = must_cast([[0u8, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4]; 4]);
    let look_up = |bits| _mm512_shuffle_epi8(table, _mm512_and_si512(bits, _mm512_set1_epi8(15)));
    count(planes, counts, |bits| {
        let by_byte = _mm512_add_epi8(look_up(bits), look_up(_mm512_srli_epi16::<4>(bits)));
        _mm512_sad_epu8(by_byte, _mm512_setzero_si512())
    });
}

/// Adds to each cell the vehicles whose bits spell its number, as two octal digits.
#[inline]
#[target_feature(enable = "avx512bw")]
fn count(planes: &Planes, counts: &mut [__m512i], ones: impl Fn(__m512i) -> __m512i) {
    let units = by_digit(_mm512_set1_epi8(-1), &planes[..3]);
    let eights = by_digit(_mm512_xor_si512(planes[6], _mm512_set1_epi8(-1)), &planes[3..6]);
    for (eight_cells, eights) in counts.as_chunks_mut::<8>().0.iter_mut().zip(&eights) {
        for (count, units) in eight_cells.iter_mut().zip(&units) {
            *count = _mm512_add_epi64(*count, ones(_mm512_and_si512(*eights, *units)));
        }
    }
}

/// Sorts `vehicles` by the digit that three planes spell.
#[inline]
#[target_feature(enable = "avx512bw")]
fn by_digit(vehicles: __m512i, planes: &[__m512i]) -> [__m512i; 8] {
    let mut sorted = [vehicles; 8];
    for (bit, plane) in planes.iter().enumerate() {
        for digit in 0..1 << bit {
            sorted[digit + (1 << bit)] = _mm512_and_si512(*plane, sorted[digit]);
            sorted[digit] = _mm512_andnot_si512(*plane, sorted[digit]);
        }
    }
    sorted
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The crowd's tests cover whichever way of counting this processor prefers.
    #[test]
    fn the_table_counts_each_cell_and_leaves_out_nobody() {
        if !is_x86_feature_detected!("avx512bw") {
            return;
        }
        let cells: [u8; BLOCK] = std::array::from_fn(|vehicle| (vehicle * vehicle % 67) as u8);
        let mut counts = [must_cast([0u64; 8]); SMALL_RING];
        // SAFETY: the feature was detected above.
        unsafe { count_by_table(&planes(cells), &mut counts) };
        for (cell, count) in (0..).zip(counts) {
            assert_eq!(total(count) as usize, cells.iter().filter(|one| **one == cell).count());
        }
    }
}
