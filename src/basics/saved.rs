//! State in a checkpoint: named values, which may hold further named values.
//!
//! Each is its name, its length in eight bytes, and its content in postcard's encoding. Since they
//! are found by name, a later version can add one, or ignore one that it no longer needs.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::error::{Error, Result};

const LENGTH_BYTES: usize = 8;

/// Takes the values that an agent or a rule needs to go on after a checkpoint.
#[derive(Debug, Default)]
pub struct StateWriter {
    pub(crate) bytes: Vec<u8>,
}

impl StateWriter {
    /// Saves `value` under `name`. Numbers, `Vec`s, tuples, maps and whatever derives serde's
    /// traits in the plain way all come back exactly.
    pub fn put<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result<()> {
        self.part(name, |out| {
            out.append(value).map_err(|error| error.about(&format!("`{name}` cannot be saved")))
        })
    }

    /// Saves under `name` all that `write` puts.
    pub(crate) fn part(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.append(name)?;
        self.bytes.extend([0; LENGTH_BYTES]);
        let start = self.bytes.len();
        write(self)?;
        let length = (self.bytes.len() - start) as u64;
        self.bytes[start - LENGTH_BYTES..start].copy_from_slice(&length.to_le_bytes());
        Ok(())
    }

    /// Copies those of `saved` whose names are `wanted`.
    pub(crate) fn put_others(
        &mut self,
        saved: StateReader<'_>,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<()> {
        saved
            .entries()
            .filter(|(name, _)| wanted(name))
            .try_for_each(|(name, part)| self.put_encoded(name, part.bytes))
    }

    pub(crate) fn put_encoded(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        self.part(name, |out| {
            out.bytes.extend(bytes);
            Ok(())
        })
    }

    fn append<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.bytes = postcard::to_extend(value, std::mem::take(&mut self.bytes))
            .map_err(|cause| Error::input(cause.to_string()))?;
        Ok(())
    }
}

/// Gives back what a [`StateWriter`] took.
#[derive(Clone, Copy, Debug)]
pub struct StateReader<'a> {
    pub(crate) bytes: &'a [u8],
}

impl<'a> StateReader<'a> {
    /// The value that was saved under `name`, as the type that it was saved from.
    pub fn get<T: DeserializeOwned>(self, name: &str) -> Result<T> {
        match postcard::take_from_bytes(self.part(name)?.bytes) {
            Ok((value, [])) => Ok(value),
            _ => Err(Error::input(format!("`{name}` was saved as another type"))),
        }
    }

    /// For a value that an earlier version did not save.
    pub(crate) fn get_or_default<T: DeserializeOwned + Default>(self, name: &str) -> Result<T> {
        if self.has(name) { self.get(name) } else { Ok(T::default()) }
    }

    /// Whether anything was saved under `name`.
    pub fn has(self, name: &str) -> bool {
        self.parts(name).next().is_some()
    }

    pub(crate) fn part(self, name: &str) -> Result<Self> {
        self.parts(name).next().ok_or_else(|| Error::input(format!("`{name}` was not saved")))
    }

    /// All that were saved under `name`, in order.
    pub(crate) fn parts(self, name: &str) -> impl Iterator<Item = Self> {
        self.entries().filter_map(move |(own, part)| (own == name).then_some(part))
    }

    fn entries(mut self) -> impl Iterator<Item = (&'a str, Self)> {
        std::iter::from_fn(move || {
            let (name, rest) = postcard::take_from_bytes::<&str>(self.bytes).ok()?;
            let (length, rest) = rest.split_first_chunk::<LENGTH_BYTES>()?;
            let length = usize::try_from(u64::from_le_bytes(*length)).ok()?;
            let (bytes, rest) = rest.split_at_checked(length)?;
            self.bytes = rest;
            Some((name, Self { bytes }))
        })
    }
}

/// What `save_state` and `restore_state` give unless they are implemented.
pub(crate) fn not_implemented() -> Error {
    Error::unsupported("its state cannot be kept in a checkpoint")
        .with_help("implement `save_state` and `restore_state`")
}
