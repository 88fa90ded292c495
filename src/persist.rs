//! Saves the part of a value that changes during a run, and loads it into a freshly built one.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The bytes were not saved from a value of this kind.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mismatch;

pub(crate) trait Persist {
    fn save(&self, out: &mut Vec<u8>);
    fn load(&mut self, input: &mut &[u8]) -> Result<(), Mismatch>;
}

pub(crate) fn put(value: &(impl Serialize + ?Sized), out: &mut Vec<u8>) {
    *out = postcard::to_extend(value, std::mem::take(out)).expect("plain data always serialises");
}

pub(crate) fn take<T: DeserializeOwned>(input: &mut &[u8]) -> Result<T, Mismatch> {
    let (value, rest) = postcard::take_from_bytes(input).map_err(|_| Mismatch)?;
    *input = rest;
    Ok(value)
}

/// Implements [`Persist`] for the listed fields. Those after `;` are themselves [`Persist`].
///
/// The order of the fields is part of the checkpoint format.
macro_rules! persist {
    ($type:ty: $($field:ident),* $(; $($nested:ident),+)?) => {
        impl $crate::persist::Persist for $type {
            fn save(&self, out: &mut Vec<u8>) {
                $($crate::persist::put(&self.$field, out);)*
                $($($crate::persist::Persist::save(&self.$nested, out);)+)?
            }

            fn load(&mut self, input: &mut &[u8]) -> Result<(), $crate::persist::Mismatch> {
                $(self.$field = $crate::persist::take(input)?;)*
                $($($crate::persist::Persist::load(&mut self.$nested, input)?;)+)?
                Ok(())
            }
        }
    };
}

pub(crate) use persist;
