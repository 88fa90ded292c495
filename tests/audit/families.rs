//! Seeded families of random games, as dense tables and as scenarios.

pub const FAMILIES: [&str; 7] =
    ["monotone", "non-monotone", "cyclic", "kernel", "sparse", "offset", "ruinous"];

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

    fn log_uniform(&mut self, low: f64, high: f64) -> f64 {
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
            _ => {}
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
        format!(
            r#"(discount: {discount:?}, {policy} game: Custom(
                parameters: (base: {offset:?}, R: {own:?}, W: {coupling:?}, P: {calm:?}, {crowded}),
                states: Numbered({}), actions: Numbered({}),
                reward: "base + (R[s][a] + sum(t in states, W[s][t] * mu(t)))",
                transitions: [(each: "t in states", to: "t", probability: "{chance}")]))"#,
            own.len(),
            own[0].len(),
        )
    }

    /// Without the offset, which changes no choice.
    pub fn rewards(&self, population: &[f64]) -> Table {
        let felt = |state: usize| dot(&self.coupling[state], population);
        table(self.own.len(), self.own[0].len(), |s, a| self.own[s][a] + felt(s))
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
