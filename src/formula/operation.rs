//! The arithmetic. A value that is not a number stays so, and cannot hide in a comparison.

/// The least value that `ln` sees of the population, so that an empty state has a finite reward.
pub(super) const LEAST_MASS: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Negate,
    Not,
    Square,
    Abs,
    Sqrt,
    Exp,
    Ln,
    /// `ln` of something that the population could make 0.
    FlooredLn,
    Sin,
    Cos,
    Tan,
    Tanh,
    Floor,
    Ceil,
    Round,
    Sign,
}

impl Unary {
    #[inline]
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Not => Binary::Equal.apply(x, 0.0),
            Self::Square => x * x,
            Self::Abs => x.abs(),
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::FlooredLn if x.abs() < LEAST_MASS => LEAST_MASS.ln(),
            Self::Ln | Self::FlooredLn => x.ln(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Tanh => x.tanh(),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Round => x.round(),
            Self::Sign if x == 0.0 => 0.0,
            Self::Sign => x.signum(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Multiply,
    Divide,
    Power,
    Modulo,
    Min,
    Max,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    And,
    Or,
}

impl Binary {
    #[inline]
    pub(super) fn apply(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Multiply => x * y,
            Self::Divide => x / y,
            _ if x.is_nan() || y.is_nan() => f64::NAN,
            Self::Power => x.powf(y),
            Self::Modulo => x.rem_euclid(y),
            Self::Min => x.min(y),
            Self::Max => x.max(y),
            Self::Less => (x < y).into(),
            Self::AtMost => (x <= y).into(),
            Self::Greater => (x > y).into(),
            Self::AtLeast => (x >= y).into(),
            Self::Equal => (x == y).into(),
            Self::Unequal => (x != y).into(),
            Self::And => (x != 0.0 && y != 0.0).into(),
            Self::Or => (x != 0.0 || y != 0.0).into(),
        }
    }
}
