//! Seeded families of random games, as dense tables and as scenarios.

/// The first seven are the usual ones. The others are hard for the learner.
pub const FAMILIES: [&str; 10] = [
    "monotone",
    "non-monotone",
    "cyclic",
    "kernel",
    "sparse",
    "offset",
    "ruinous",
    "chase",
    "savings",
    "ladder",
];

pub type Table = Vec<Vec<f64>>;

/// r(s, a, μ) = offset + own[s][a] + Σ coupling[s][t]·μ(t), and the kernel moves from `calm` to
/// `crowded` with the mass of the state `watched[s]`.
#[derive(Clone)]
pub struct DenseGame {
    pub offset: f64,
    pub own: Table,
    pub coupling: Table,
    pub calm: Vec<Table>,
    pub crowded: Option<Vec<Table>>,
    pub watched: Vec<usize>,
    pub discount: f64,
    /// `None` leaves it to the default.
    pub inverse_temperature: Option<f64>,
    pub market: Option<Market>,
}

/// A further reward, which reads the crowd through K = 0.1 + Σ sizes[t]·μ(t).
#[derive(Clone)]
pub enum Market {
    /// 3·sizes[s] / (0.9 + K).
    Demand { sizes: Vec<f64> },
    /// The logarithm of what is left to consume, after interest and wages at the capital K.
    Capital { sizes: Vec<f64>, labour: Vec<f64>, saved: Table },
}

impl Market {
    fn pays(&self, s: usize, a: usize, population: &[f64]) -> f64 {
        let (Self::Demand { sizes } | Self::Capital { sizes, .. }) = self;
        let level = 0.1 + dot(sizes, population);
        match self {
            Self::Demand { .. } => 3.0 * sizes[s] / (0.9 + level),
            Self::Capital { labour, saved, .. } => {
                let income = (0.92 + 0.36 * level.powf(-0.64)) * sizes[s]
                    + 0.64 * level.powf(0.36) * labour[s];
                (income - saved[s][a]).max(0.05).ln()
            }
        }
    }

    /// Its parameters, and its term of the reward.
    fn to_ron(&self) -> [String; 2] {
        let (Self::Demand { sizes } | Self::Capital { sizes, .. }) = self;
        let level = format!(r#"Z: {sizes:?}, K: "0.1 + sum(t in states, Z[t] * mu(t))","#);
        match self {
            Self::Demand { .. } => [level, " + 3 * Z[s] / (0.9 + K)".into()],
            Self::Capital { labour, saved, .. } => [
                format!("{level} Y: {labour:?}, X: {saved:?},"),
                " + ln(max(0.05, (0.92 + 0.36 * K^(-0.64)) * Z[s] + 0.64 * K^0.36 * Y[s] - X[s][a]))".into(),
            ],
        }
    }
}

/// SplitMix64, so that the games owe nothing to the crate's own generator.
pub struct Dice(pub u64);

impl Dice {
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    pub fn log_uniform(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.unit())
    }

    /// Uneven: a few entries take most of it.
    pub fn distribution(&mut self, count: usize) -> Vec<f64> {
        let weights: Vec<f64> = (0..count).map(|_| self.unit().powi(4) + 0.003).collect();
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    }
}

fn table(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Table {
    (0..rows).map(|row| (0..columns).map(|column| entry(row, column)).collect()).collect()
}

/// Each action aims at one state, and reaches it with the chance `control`.
fn kernel(dice: &mut Dice, states: usize, actions: usize) -> Vec<Table> {
    let control = [0.0, 0.5, 0.8, 0.95][dice.below(4)];
    let is_ring = dice.unit() < 0.5;
    let mut row = |state: usize, action: usize| {
        let aim = if is_ring { (state + action) % states } else { dice.below(states) };
        let mut row: Vec<f64> = dice.distribution(states);
        row.iter_mut().for_each(|chance| *chance *= 1.0 - control);
        row[aim] += control;
        row
    };
    (0..states).map(|state| (0..actions).map(|action| row(state, action)).collect()).collect()
}

/// A corridor on which a step slips now and then.
fn corridor(dice: &mut Dice, states: usize) -> Vec<Table> {
    let slip = dice.log_uniform(0.02, 0.3);
    let row = |state: usize, action: usize| {
        let mut row = vec![0.0; states];
        let at = |step: usize| (state + step).saturating_sub(1).min(states - 1);
        row[at(action)] += 1.0 - slip;
        (0..3).for_each(|step| row[at(step)] += slip / 3.0);
        row
    };
    (0..states).map(|state| (0..3).map(|action| row(state, action)).collect()).collect()
}

impl DenseGame {
    pub fn random(family: &str, seed: u64) -> Self {
        let dice = &mut Dice(seed.wrapping_mul(0x2545_f491_4f6c_dd1d));
        let (states, actions) = match family {
            "sparse" => (6 + dice.below(15), 3),
            "chase" => (5 + dice.below(5), 3),
            "savings" => (2 * (5 + dice.below(6)), 3),
            "ladder" => (8 + dice.below(13), 5),
            _ => (3 + dice.below(10), 2 + dice.below(3)),
        };
        let strength = dice.log_uniform(0.3, 2.0) * states as f64;
        let mut game = Self {
            offset: 0.0,
            own: table(states, actions, |_, _| dice.unit() / 2.0),
            coupling: table(states, states, |s, t| {
                -strength * f64::from(s == t) * (0.5 + dice.unit())
            }),
            calm: kernel(dice, states, actions),
            crowded: None,
            watched: (0..states).map(|_| dice.below(states)).collect(),
            discount: [0.5, 0.9, 0.9, 0.99, 0.999][dice.below(5)],
            inverse_temperature: None,
            market: None,
        };
        match family {
            "non-monotone" => {
                let herding = dice.unit();
                game.coupling = table(states, states, |s, t| {
                    strength * (dice.unit() - 0.5 + 0.5 * herding * f64::from(s == t))
                });
            }
            "cyclic" => {
                let beats = |s: usize, t: usize| f64::from((s + 1) % states == t);
                game.coupling =
                    table(states, states, |s, t| strength * (beats(s, t) - beats(t, s)));
            }
            "kernel" => game.crowded = Some(kernel(dice, states, actions)),
            "sparse" => {
                game.own =
                    table(states, 3, |s, a| f64::from(s + 1 == states) - 0.01 * f64::from(a != 1));
                game.coupling = table(states, states, |s, t| -0.1 * strength * f64::from(s == t));
                (game.calm, game.discount) = (corridor(dice, states), game.discount.max(0.9));
            }
            "offset" => {
                let scale = dice.log_uniform(1e-3, 1e3);
                game.own
                    .iter_mut()
                    .chain(&mut game.coupling)
                    .flatten()
                    .for_each(|entry| *entry *= scale);
                game.offset = scale * dice.log_uniform(1e2, 1e7) * (dice.unit() - 0.5).signum();
            }
            "ruinous" => {
                for _ in 0..=dice.below(3) {
                    game.own[dice.below(states)][0] = -dice.log_uniform(1e2, 1e6);
                }
                // The default softness would follow the ruin, and blur every other choice.
                game.inverse_temperature = Some(dice.log_uniform(3.0, 30.0));
            }
            "chase" => game.make_chase(dice),
            "savings" => game.make_savings(dice),
            "ladder" => game.make_ladder(dice),
            _ => {}
        }
        game
    }

    /// `moves` gives a pair's next states with their chances.
    fn move_by(&mut self, moves: impl Fn(usize, usize) -> Vec<(usize, f64)>) {
        for (s, rows) in self.calm.iter_mut().enumerate() {
            for (a, row) in rows.iter_mut().enumerate() {
                row.fill(0.0);
                moves(s, a).into_iter().for_each(|(next, chance)| row[next] += chance);
            }
        }
    }

    /// On a ring, everyone gains by being just behind the crowd.
    fn make_chase(&mut self, dice: &mut Dice) {
        let count = self.own.len();
        let slip = dice.log_uniform(0.1, 0.4);
        let ahead = |s: usize, t: usize| f64::from((s + 1) % count == t);
        self.coupling = table(count, count, |s, t| count as f64 * (ahead(s, t) - ahead(t, s)));
        self.move_by(|s, a| {
            (0..count)
                .map(|t| (t, slip / count as f64))
                .chain([((s + a) % count, 1.0 - slip)])
                .collect()
        });
        self.discount = [0.5, 0.9][dice.below(2)];
        self.inverse_temperature = Some(dice.log_uniform(10.0, 60.0));
    }

    /// Aiyagari's economy. A state is twice the wealth, plus 1 for a high income.
    fn make_savings(&mut self, dice: &mut Dice) {
        let count = self.own.len();
        let (coin, switch) = (dice.log_uniform(0.4, 1.0), dice.log_uniform(0.05, 0.3));
        let wealth = |s: usize, a: usize| (s / 2 + a).saturating_sub(1).min(count / 2 - 1);
        self.move_by(|s, a| {
            vec![(2 * wealth(s, a) + s % 2, 1.0 - switch), (2 * wealth(s, a) + 1 - s % 2, switch)]
        });
        self.own = table(count, 3, |_, _| 0.0);
        self.coupling = table(count, count, |_, _| 0.0);
        self.discount = [0.9, 0.95][dice.below(2)];
        self.market = Some(Market::Capital {
            sizes: (0..count).map(|s| coin * (s / 2) as f64).collect(),
            labour: (0..count).map(|s| 0.5 + (s % 2) as f64).collect(),
            saved: table(count, 3, |s, a| coin * wealth(s, a) as f64),
        });
    }

    /// Firms invest to climb a ladder of quality, and share the demand by it.
    fn make_ladder(&mut self, dice: &mut Dice) {
        const EFFORTS: [f64; 5] = [0.0, 0.25, 0.5, 1.0, 2.0];
        let count = self.own.len();
        let (price, decay, power) =
            (dice.log_uniform(0.4, 1.2), dice.log_uniform(0.2, 0.4), 1.0 + dice.unit());
        self.move_by(|s, a| {
            let success = EFFORTS[a] / (1.0 + EFFORTS[a]);
            let (up, down) = ((1.0 - decay) * success, decay * (1.0 - success));
            vec![((s + 1).min(count - 1), up), (s.saturating_sub(1), down), (s, 1.0 - up - down)]
        });
        self.own = table(count, 5, |_, a| -price * EFFORTS[a]);
        self.coupling = table(count, count, |_, _| 0.0);
        self.discount = [0.9, 0.95][dice.below(2)];
        self.market =
            Some(Market::Demand { sizes: (1..=count).map(|s| (s as f64).powf(power)).collect() });
    }

    /// With one more action, which costs `toll` and leads to one more state. No equilibrium goes there.
    /// In it the first action costs `ruin`, and all lead back.
    pub fn with_ditch(&self, toll: f64, ruin: f64) -> Self {
        let (states, actions) = (self.own.len(), self.own[0].len());
        let inner = |s: usize| s.min(states - 1);
        let usual = |a: usize| a % actions;
        let widened = |kernel: &Vec<Table>| -> Vec<Table> {
            let chance = |s: usize, a: usize, t: usize| match a == actions {
                true => f64::from(t == states),
                false => kernel[inner(s)][a].get(t).copied().unwrap_or(0.0),
            };
            (0..=states).map(|s| table(actions + 1, states + 1, |a, t| chance(s, a, t))).collect()
        };
        let longer = |list: &[f64]| (0..=states).map(|s| list[inner(s)]).collect();
        let cost = |s: usize, a: usize| {
            toll * f64::from(a == actions) + ruin * f64::from((s, a) == (states, 0))
        };
        Self {
            own: table(states + 1, actions + 1, |s, a| self.own[inner(s)][usual(a)] - cost(s, a)),
            coupling: table(states + 1, states + 1, |s, t| self.coupling[inner(s)][inner(t)]),
            calm: widened(&self.calm),
            crowded: self.crowded.as_ref().map(widened),
            watched: (0..=states).map(|s| self.watched[inner(s)]).collect(),
            market: self.market.as_ref().map(|market| match market {
                Market::Demand { sizes } => Market::Demand { sizes: longer(sizes) },
                Market::Capital { sizes, labour, saved } => Market::Capital {
                    sizes: longer(sizes),
                    labour: longer(labour),
                    saved: table(states + 1, actions + 1, |s, a| saved[inner(s)][usual(a)]),
                },
            }),
            ..self.clone()
        }
    }

    /// With a copy of the action `copied` after the others.
    pub fn with_copy(&self, copied: usize) -> Self {
        let mut game = self.clone();
        game.own.iter_mut().for_each(|row| row.push(row[copied]));
        let kernels = game.calm.iter_mut().chain(game.crowded.iter_mut().flatten());
        kernels.for_each(|rows| rows.push(rows[copied].clone()));
        if let Some(Market::Capital { saved, .. }) = &mut game.market {
            saved.iter_mut().for_each(|row| row.push(row[copied]));
        }
        game
    }

    pub fn to_ron(&self) -> String {
        let Self { offset, own, coupling, calm, watched, discount, .. } = self;
        let (crowded, chance) = match &self.crowded {
            Some(crowded) => (
                format!("C: {crowded:?}, U: {watched:?},"),
                "(1 - mu(U[s])) * P[s][a][t] + mu(U[s]) * C[s][a][t]",
            ),
            None => (String::new(), "P[s][a][t]"),
        };
        let policy = self.inverse_temperature.map_or_else(String::new, |sharpness| {
            format!("policy: Softmax(inverse_temperature: {sharpness:?}),")
        });
        let [prices, market] = self.market.as_ref().map(Market::to_ron).unwrap_or_default();
        format!(
            r#"(discount: {discount:?}, {policy} game: Custom(
                parameters: (base: {offset:?}, R: {own:?}, W: {coupling:?}, P: {calm:?}, {crowded} {prices}),
                states: Numbered({}), actions: Numbered({}),
                reward: "base + (R[s][a] + sum(t in states, W[s][t] * mu(t)){market})",
                transitions: [(each: "t in states", to: "t", probability: "{chance}")]))"#,
            own.len(),
            own[0].len(),
        )
    }

    /// Without the offset, which changes no choice.
    pub fn rewards(&self, population: &[f64]) -> Table {
        let felt = |state: usize| dot(&self.coupling[state], population);
        let traded =
            |s, a| self.market.as_ref().map_or(0.0, |market| market.pays(s, a, population));
        table(self.own.len(), self.own[0].len(), |s, a| self.own[s][a] + felt(s) + traded(s, a))
    }

    pub fn kernel(&self, population: &[f64]) -> Vec<Table> {
        let Some(crowded) = &self.crowded else { return self.calm.clone() };
        let mixed = |s: usize| {
            let share = population[self.watched[s]];
            table(self.own[0].len(), self.own.len(), |a, t| {
                (1.0 - share) * self.calm[s][a][t] + share * crowded[s][a][t]
            })
        };
        (0..self.own.len()).map(mixed).collect()
    }
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}
