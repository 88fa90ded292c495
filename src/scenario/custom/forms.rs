//! Values that may be written in more than one form.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, MapAccess, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::scenario::values::Name;

/// A number, or a formula in quotes.
#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Number(f64),
    Text(String),
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(super) enum OrList<T> {
    One(Formula),
    List(Vec<T>),
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(super) enum OrMap<T> {
    One(Formula),
    Map(Entries<T>),
}

/// A formula, or lists of numbers to any depth.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Parameter(pub OrList<Parameter>);

/// `(name: value)` or `{"name": value}`, in the order written.
#[derive(Clone, Debug)]
pub(super) struct Entries<T>(pub Vec<(String, T)>);

impl<T> Entries<T> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl Serialize for Formula {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Number(n) if n.fract() == 0.0 && n.abs() < 1e15 => out.serialize_i64(n as i64),
            Self::Number(n) => out.serialize_f64(n),
            Self::Text(ref text) => out.serialize_str(text),
        }
    }
}

impl<T: Serialize> Serialize for Entries<T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

/// A type that picks its form by what the text holds. Serde's untagged enums would lose both the
/// place and the cause of an error within a list.
trait Form<'de>: Sized {
    const EXPECTED: &'static str;

    fn from_formula(formula: Formula) -> Option<Self>;

    fn from_list<A: SeqAccess<'de>>(_: A) -> Result<Self, A::Error> {
        Err(de::Error::invalid_type(Unexpected::Other("a list"), &Self::EXPECTED))
    }

    fn from_map<A: MapAccess<'de>>(_: A) -> Result<Self, A::Error> {
        Err(de::Error::invalid_type(Unexpected::Other("named fields"), &Self::EXPECTED))
    }

    fn from_nothing() -> Option<Self> {
        None
    }
}

struct FormVisitor<T>(PhantomData<T>);

impl<'de, T: Form<'de>> Visitor<'de> for FormVisitor<T> {
    type Value = T;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(T::EXPECTED)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<T, E> {
        self.visit_f64(value as f64)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<T, E> {
        self.visit_f64(value as f64)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<T, E> {
        // Adding zero drops the sign of -0.0, which would not survive being written as `0`.
        let read = T::from_formula(Formula::Number(value + 0.0)).filter(|_| value.is_finite());
        read.ok_or_else(|| E::invalid_type(Unexpected::Float(value), &self))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        let read = T::from_formula(Formula::Text(text.to_owned()));
        read.ok_or_else(|| E::invalid_type(Unexpected::Str(text), &self))
    }

    fn visit_unit<E: de::Error>(self) -> Result<T, E> {
        let found = Unexpected::Other("a name without quotes");
        T::from_nothing().ok_or_else(|| E::invalid_type(found, &self))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<T, A::Error> {
        T::from_list(list)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        T::from_map(map)
    }
}

impl Form<'_> for Formula {
    const EXPECTED: &'static str = "a number, or a formula in quotes";

    fn from_formula(formula: Formula) -> Option<Self> {
        Some(formula)
    }
}

impl<'de, T: Deserialize<'de>> Form<'de> for OrList<T> {
    const EXPECTED: &'static str = "a number, text in quotes, or a list in square brackets";

    fn from_formula(formula: Formula) -> Option<Self> {
        Some(Self::One(formula))
    }

    fn from_list<A: SeqAccess<'de>>(list: A) -> Result<Self, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list)).map(Self::List)
    }
}

impl<'de, T: Deserialize<'de>> Form<'de> for OrMap<T> {
    const EXPECTED: &'static str = "a formula in quotes, or entries such as {\"S\": [\"wait\"]}";

    fn from_formula(formula: Formula) -> Option<Self> {
        Some(Self::One(formula))
    }

    fn from_map<A: MapAccess<'de>>(map: A) -> Result<Self, A::Error> {
        Entries::deserialize(MapAccessDeserializer::new(map)).map(Self::Map)
    }
}

impl<'de, T: Deserialize<'de>> Form<'de> for Entries<T> {
    const EXPECTED: &'static str = "names with values, as in (rate: 0.3)";

    fn from_formula(_: Formula) -> Option<Self> {
        None
    }

    fn from_map<A: MapAccess<'de>>(mut map: A) -> Result<Self, A::Error> {
        let mut entries = Vec::new();
        while let Some((Name(name), value)) = map.next_entry()? {
            entries.push((name, value));
        }
        Ok(Self(entries))
    }

    fn from_nothing() -> Option<Self> {
        Some(Self::default())
    }
}

macro_rules! read_by_form {
    ($($name:ident $(<$item:ident>)?),*) => {$(
        impl<'de $(, $item: Deserialize<'de>)?> Deserialize<'de> for $name $(<$item>)? {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                input.deserialize_any(FormVisitor(PhantomData))
            }
        }
    )*};
}

read_by_form!(Formula, OrList<T>, OrMap<T>, Entries<T>);
