//! Single values of a scenario: how they may be written, and the ranges they must lie in.

use std::fmt;
use std::ops::RangeInclusive;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::basics::error::{Error, Result};
use crate::basics::limits::Limit;

/// A count, which may be written `300000`, `300_000` or `3e5`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub(crate) struct Whole(pub u64);

impl Whole {
    /// Stands for `count: All` until the size of the crowd is known.
    pub const ALL: Self = Self(u64::MAX);
}

/// A group's `count`. RON drops a bare name unless it is asked for one, so the text is read first.
pub(super) mod count_or_all {
    use ron::value::RawValue;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::Whole;

    #[derive(Serialize, Deserialize)]
    enum Name {
        All,
    }

    pub fn serialize<S: Serializer>(count: &Option<Whole>, out: S) -> Result<S::Ok, S::Error> {
        if *count == Some(Whole::ALL) {
            Some(Name::All).serialize(out)
        } else {
            count.serialize(out)
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Whole>, D::Error> {
        let Some(raw) = Option::<Box<RawValue>>::deserialize(input)? else { return Ok(None) };
        let text = raw.trim().get_ron();
        match ron::from_str::<Whole>(text) {
            Ok(count) if count != Whole::ALL => Ok(Some(count)),
            _ if ron::from_str::<Name>(text).is_ok() => Ok(Some(Whole::ALL)),
            _ => Err(Error::custom(format!(
                "expected a whole number or `All`, found `{}`",
                &text[..text.floor_char_boundary(40)]
            ))),
        }
    }
}

/// An id, which may be written as a number or as text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(pub String);

/// What either may be written as.
pub(super) enum Scalar {
    Integer(i128),
    Real(f64),
    Text(String),
}

impl Scalar {
    pub fn read<'de, D: Deserializer<'de>>(
        input: D,
        expected: &'static str,
    ) -> Result<Self, D::Error> {
        input.deserialize_any(ScalarVisitor(expected))
    }
}

struct ScalarVisitor(&'static str);

impl Visitor<'_> for ScalarVisitor {
    type Value = Scalar;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.0)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Scalar, E> {
        Ok(Scalar::Integer(value.into()))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Scalar, E> {
        Ok(Scalar::Integer(value.into()))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Scalar, E> {
        let is_exact = value.fract() == 0.0 && value.abs() < 1e19;
        Ok(if is_exact { Scalar::Integer(value as i128) } else { Scalar::Real(value) })
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Scalar, E> {
        Ok(Scalar::Text(value.to_owned()))
    }
}

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let found = match Scalar::read(input, "a whole number")? {
            Scalar::Integer(value) if value >= 0 => return Ok(Self(value as u64)),
            Scalar::Integer(value) => format!("the negative number {value}"),
            Scalar::Real(value) => format!("{value:?}"),
            Scalar::Text(text) => format!("the text {text:?}"),
        };
        Err(de::Error::custom(format!("expected a whole number from 0 to 1e19, found {found}")))
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Ok(Self(match Scalar::read(input, "a number, or text in quotes")? {
            Scalar::Integer(value) => value.to_string(),
            Scalar::Real(value) => value.to_string(),
            Scalar::Text(text) => text,
        }))
    }
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.0.parse::<i64>() {
            Ok(number) if number.to_string() == self.0 => out.serialize_i64(number),
            _ => out.serialize_str(&self.0),
        }
    }
}

/// Fills in a count that was left out, and checks it.
pub(super) fn count(
    field: &str,
    value: &mut Option<Whole>,
    default: u64,
    least: u64,
    limit: Limit,
) -> Result<u64> {
    let Whole(count) = *value.get_or_insert(Whole(default.min(limit.most)));
    if count < least {
        return Err(Error::input(format!("`{field}` must be at least {least}, not {count}"))
            .in_field(field));
    }
    limit.admit(count).map_err(|error| error.in_field(field))?;
    Ok(count)
}

/// A range of numbers, and how a message words it.
pub(super) struct Allowed(RangeInclusive<f64>, &'static str);

impl Allowed {
    pub const ANY: Self = Self(-1e100..=1e100, "a number between -1e100 and 1e100");
    pub const NOT_NEGATIVE: Self = Self(0.0..=1e100, "a number from 0 to 1e100");
    pub const POSITIVE: Self = Self(f64::MIN_POSITIVE..=1e100, "above 0 and at most 1e100");
    pub const PROBABILITY: Self = Self(0.0..=1.0, "from 0 to 1");
    pub const SHARE: Self = Self(f64::MIN_POSITIVE..=1.0, "above 0 and at most 1");
    pub const ADOPTION: Self = Self(0.01..=1.0, "from 0.01 to 1");
    pub const RATE: Self = Self(1e-15..=0.5, "from 1e-15 to 0.5");
    pub const NO_DISCOUNT: Self =
        Self(1.0..=1.0, "1 for Traffic, where the whole cost of a trip counts");
    pub const DISCOUNT: Self = Self(0.0..=0.999_999, "from 0 to 0.999999");

    pub fn check(&self, field: &str, value: f64) -> Result<f64> {
        if self.0.contains(&value) {
            return Ok(value);
        }
        Err(Error::input(format!("`{field}` must be {}, not {value:?}", self.1)).in_field(field))
    }

    /// Fills in a number that was left out, and checks it.
    pub fn fill(&self, field: &str, value: &mut Option<f64>, default: f64) -> Result<f64> {
        self.check(field, *value.get_or_insert(default))
    }
}
