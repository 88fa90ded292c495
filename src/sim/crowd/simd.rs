//! Chooses the crowd's inner loop by the processor's vector instructions.
//!
//! Every path makes the same draw for a vehicle and takes the same move from it, so the crowd does
//! not depend on the processor.

use bevy_ecs::prelude::*;
use bytemuck::TransparentWrapper;

use super::any_table;
use super::motion::Motion;
use crate::basics::error::{Error, Result};
use crate::basics::random::keyed::TickKey;
use crate::sim::vehicle::{Vehicle, VersionedPosition};

/// The environment variable that names the highest level to use.
const CAP: &str = "QMI_SIMD";

/// A set of vector instructions that this processor has.
#[derive(Resource, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SimdLevel(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
enum Level {
    Portable,
    Avx2,
    Avx512,
}

impl SimdLevel {
    /// Those that the processor has and the cap allows, slowest first.
    pub fn available() -> Vec<Self> {
        let levels = [
            (Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, is_x86_feature_detected!("avx2")),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512, is_x86_feature_detected!("avx512bw")),
        ];
        let cap = Self::cap().map_or(Level::Portable, |cap| cap.0);
        let usable = levels.into_iter().filter(|(level, is_present)| *is_present && *level <= cap);
        usable.map(|(level, _)| Self(level)).collect()
    }

    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self(Level::Portable))
    }

    pub fn ensure_cap_is_known() -> Result<()> {
        Self::cap().map(drop)
    }

    fn cap() -> Result<Self> {
        let given = std::env::var_os(CAP).unwrap_or_default();
        let given = given.to_string_lossy();
        match given.trim().to_lowercase().replace('-', "").as_str() {
            "portable" => Ok(Self(Level::Portable)),
            "avx2" => Ok(Self(Level::Avx2)),
            "avx512" | "" => Ok(Self(Level::Avx512)),
            _ => Err(Error::input(format!("the environment variable {CAP} is `{given}`"))
                .with_help("it may be `portable`, `avx2` or `avx512`")),
        }
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Portable => "portable",
            Level::Avx2 => "AVX2",
            Level::Avx512 => "AVX-512",
        }
    }

    /// Draws for, moves and counts a slice of vehicles.
    pub(super) fn step(
        self,
        motion: &Motion,
        key: TickKey,
        vehicles: &[Vehicle],
        positions: &mut [VersionedPosition],
        sheet: &mut [u32],
    ) {
        // SAFETY: `Vehicle` is a transparent `u32`. A `TransparentWrapper` for it would be public.
        let vehicles =
            unsafe { std::slice::from_raw_parts(vehicles.as_ptr().cast(), vehicles.len()) };
        let positions = VersionedPosition::peel_slice_mut(positions);
        match self.0 {
            // SAFETY: only `available` gives out this level, after detecting the feature.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::step_avx2(motion, key, vehicles, positions, sheet) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::step_avx512(motion, key, vehicles, positions, sheet) },
            _ => any_table::step(motion, key, vehicles, positions, sheet),
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::super::small_ring::{avx2, avx512};
    use super::{Motion, TickKey, any_table};

    #[target_feature(enable = "avx2")]
    pub fn step_avx2(
        motion: &Motion,
        key: TickKey,
        vehicles: &[u32],
        positions: &mut [u32],
        sheet: &mut [u32],
    ) {
        match &motion.advance_below {
            Some(below) => {
                avx2::step(below, key, vehicles, positions, &mut sheet[..motion.positions])
            }
            None => any_table::step(motion, key, vehicles, positions, sheet),
        }
    }

    #[target_feature(enable = "avx512bw")]
    pub fn step_avx512(
        motion: &Motion,
        key: TickKey,
        vehicles: &[u32],
        positions: &mut [u32],
        sheet: &mut [u32],
    ) {
        match &motion.advance_below {
            Some(below) => {
                avx512::step(below, key, vehicles, positions, &mut sheet[..motion.positions])
            }
            None => any_table::step(motion, key, vehicles, positions, sheet),
        }
    }
}
