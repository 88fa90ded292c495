//! Arithmetic on four numbers at once, with the same bits on every processor.

use bytemuck::must_cast;
use wide::{f32x4, u32x4};

/// Added to a small number, it leaves the nearest whole number in the low bits of the sum.
pub(super) const ROUNDER: f32 = (3 << 22) as f32;

/// For exponents that are not positive, to five digits. Each is 2 to a whole power, times the series
/// of what is left. A library's own may fuse operations, and so differ between processors.
#[inline(always)]
pub(super) fn exp(exponents: f32x4) -> f32x4 {
    let power = (exponents * std::f32::consts::LOG2_E).fast_max(f32x4::splat(-60.0));
    let whole = power + ROUNDER;
    let rest = (power - (whole - ROUNDER)) * std::f32::consts::LN_2;
    let square = rest * rest;
    let series = (1.0 + rest) + square * ((0.5 + rest * (1.0 / 6.0)) + square * (1.0 / 24.0));
    must_cast(must_cast::<_, u32x4>(series) + (must_cast::<_, u32x4>(whole) << 23))
}

/// In every lane, and in an order that is the same on every processor.
#[inline(always)]
fn across(lanes: f32x4, join: impl Fn(f32x4, f32x4) -> f32x4) -> f32x4 {
    let [a, b, c, d] = lanes.to_array();
    let pairs = join(lanes, f32x4::from([b, a, d, c]));
    let [a, b, c, d] = pairs.to_array();
    join(pairs, f32x4::from([c, d, a, b]))
}

#[inline(always)]
pub(super) fn largest(lanes: f32x4) -> f32x4 {
    across(lanes, f32x4::fast_max)
}

#[inline(always)]
pub(super) fn sum(lanes: f32x4) -> f32x4 {
    across(lanes, |one, other| one + other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_is_the_librarys_to_five_digits() {
        for exponent in (0..4000).map(|hundredths| -0.01 * hundredths as f32) {
            assert!(
                (exp(f32x4::splat(exponent)).to_array()[0] / exponent.exp() - 1.0).abs() < 1e-4
            );
        }
    }
}
