//! Random games with a horizon, with `nu` or with several populations, as dense tables.

use qmi_sim::{ActionId, Game, Population, PopulationId, StateId};

pub const FAMILIES: [&str; 9] = [
    "horizon, congestion",
    "horizon, any coupling",
    "horizon, cyclic",
    "horizon, moving kernel",
    "horizon, nu",
    "horizon, populations",
    "horizon, populations, nu, moving kernel",
    "stationary, nu",
    "stationary, populations",
];

pub type Table = Vec<Vec<f64>>;

/// Knuth's linear congruential generator, of which the top bits are good.
pub struct Dice(pub u64);

impl Dice {
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    fn between(&mut self, least: usize, most: usize) -> usize {
        least + (self.unit() * (most + 1 - least) as f64) as usize
    }

    fn table(&mut self, rows: usize, columns: usize, size: f64) -> Table {
        many(rows, || many(columns, || size * (2.0 * self.unit() - 1.0)))
    }

    /// A few outcomes take most of it, and none is impossible.
    pub fn shares(&mut self, count: usize) -> Vec<f64> {
        let weights = many(count, || self.unit().powi(4) + 0.005);
        weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect()
    }
}

pub fn many<T>(count: usize, make: impl FnMut() -> T) -> Vec<T> {
    std::iter::repeat_with(make).take(count).collect()
}

#[derive(Clone)]
pub struct LayeredGame {
    pub horizon: Option<usize>,
    pub discount: f64,
    pub states: usize,
    pub actions: usize,
    pub shares: Vec<f64>,
    pub starts: Table,
    /// About how much a reward moves with the crowd.
    pub strength: f64,
    /// By population, state and action.
    base: Vec<Table>,
    /// By state: what it gains with each time.
    trend: Vec<f64>,
    /// By one's own population, the other, one's own state and the other's.
    coupling: Vec<Vec<Table>>,
    /// By one's own action and the other's.
    rivalry: Option<Table>,
    /// By state, action and next state: in an empty state, and in a full one if that differs.
    kernel: Vec<Table>,
    crowded_kernel: Option<Vec<Table>>,
}

/// What the rules read.
pub struct Field {
    pub time: usize,
    /// By population and state.
    pub within: Table,
    /// Of everyone, by state and action. Empty unless the game reads it.
    pub nu: Table,
}

impl LayeredGame {
    pub fn random(family: &str, seed: u64) -> Self {
        let mut dice = Dice(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29));
        let has = |word| family.contains(word);
        let (states, actions, last) = (dice.between(2, 7), dice.between(2, 4), dice.between(1, 8));
        let count = if has("populations") { dice.between(2, 3) } else { 1 };
        let shares = [&[1.0][..], &[0.7, 0.3], &[0.5, 0.3, 0.2]][count - 1].to_vec();
        let strength = [1.0, 3.0, 8.0][dice.between(0, 2)];
        let mut coupling = many(count, || many(count, || dice.table(states, states, strength)));
        for (own, other) in (0..count).flat_map(|own| (0..count).map(move |other| (own, other))) {
            let (drawn, liking) = (coupling[own][other].clone(), 2.0 * dice.unit() - 1.0);
            let entry = |s: usize, t: usize| match f64::from(s == t) {
                _ if has("cyclic") => drawn[s][t] - drawn[t][s],
                same if has("populations") => same * strength * (liking - shares[other]),
                same if has("congestion") || has("nu") => -same * strength,
                same => drawn[s][t] - same,
            };
            coupling[own][other] =
                (0..states).map(|s| (0..states).map(|t| entry(s, t)).collect()).collect();
        }
        let mut rivalry = dice.table(actions, actions, strength);
        (0..actions).for_each(|action| rivalry[action][action] -= strength);
        let [kernel, crowded] =
            [(); 2].map(|()| many(states, || many(actions, || dice.shares(states))));
        Self {
            horizon: has("horizon").then_some(last),
            discount: if has("horizon") { 1.0 } else { 0.9 },
            starts: many(count, || dice.shares(states)),
            base: many(count, || {
                dice.table(states, actions, if has("cyclic") { 0.2 } else { 1.0 })
            }),
            trend: dice.table(1, states, 0.1).remove(0),
            rivalry: has("nu").then_some(rivalry),
            crowded_kernel: has("moving").then_some(crowded),
            states,
            actions,
            shares,
            strength,
            coupling,
            kernel,
        }
    }

    pub fn reward_in(&self, field: &Field, own: usize, s: usize, a: usize) -> f64 {
        let mut reward = self.base[own][s][a] + self.trend[s] * field.time as f64;
        for (coupling, masses) in self.coupling[own].iter().zip(&field.within) {
            reward +=
                coupling[s].iter().zip(masses).map(|(weight, mass)| weight * mass).sum::<f64>();
        }
        if let Some(rivalry) = &self.rivalry {
            let pairs = field.nu.iter().flat_map(|row| row.iter().zip(&rivalry[a]));
            reward += pairs.map(|(share, weight)| share * weight).sum::<f64>() - field.nu[s][a];
        }
        reward
    }

    pub fn moves_in(&self, field: &Field, s: usize, a: usize) -> impl Iterator<Item = f64> {
        let full: f64 =
            self.shares.iter().zip(&field.within).map(|(share, own)| share * own[s]).sum();
        let crowded = &self.crowded_kernel.as_ref().unwrap_or(&self.kernel)[s][a];
        self.kernel[s][a]
            .iter()
            .zip(crowded)
            .map(move |(empty, crowded)| empty + full * (crowded - empty))
    }

    pub fn to_ron(&self) -> String {
        let Self { states, actions, base, trend, coupling, kernel, starts, .. } = self;
        let mut parameters =
            format!("R: {base:?}, D: {trend:?}, W: {coupling:?}, P: {kernel:?}, Z: {starts:?}");
        let (mut fields, mut chance) = (String::new(), "P[s][a][t]");
        let mut reward = "R[population][s][a] + D[s] * time".to_owned();
        match self.horizon {
            Some(last) => fields += &format!("horizon: {last}, "),
            None => parameters += ", time: 0",
        }
        if let last @ 1.. = self.shares.len() - 1 {
            let named = self
                .shares
                .iter()
                .enumerate()
                .map(|(number, share)| format!("\"p{number}\": {share}"));
            fields += &format!("populations: {{{}}}, ", named.collect::<Vec<_>>().join(", "));
            reward += &format!(
                " + sum(j in 0..{last}, sum(t in states, W[population][j][s][t] * mu_of(j, t)))"
            );
        } else {
            parameters += ", population: 0";
            reward += " + sum(t in states, W[0][0][s][t] * mu(t))";
        }
        if let Some(rivalry) = &self.rivalry {
            parameters += &format!(", V: {rivalry:?}");
            reward += " + sum(b in actions, V[a][b] * nu(b)) - nu(s, a)";
        }
        if let Some(crowded) = &self.crowded_kernel {
            parameters += &format!(", C: {crowded:?}");
            chance = "(1 - mu) * P[s][a][t] + mu * C[s][a][t]";
        }
        format!(
            r#"(discount: {:?}, game: Custom(parameters: ({parameters}), {fields}
                states: Numbered({states}), actions: Numbered({actions}), start: "Z[population][s]",
                reward: "{reward}", transitions: [(each: "t in states", to: "t", probability: "{chance}")]))"#,
            self.discount
        )
    }

    fn field(&self, crowd: Population<'_>) -> Field {
        let states = || (0..self.states).map(StateId::new);
        let within = |own| states().map(|s| crowd.mass_of(PopulationId::new(own), s)).collect();
        let row = |s| (0..self.actions).map(|a| crowd.pair_mass(s, ActionId::new(a))).collect();
        Field {
            time: crowd.time(),
            within: (0..self.shares.len()).map(within).collect(),
            nu: states().map(row).collect(),
        }
    }
}

impl Game for LayeredGame {
    fn state_count(&self) -> usize {
        self.states
    }

    fn action_count(&self, _: StateId) -> usize {
        self.actions
    }

    fn reward(&self, state: StateId, action: ActionId, crowd: Population<'_>) -> f64 {
        self.reward_in(&self.field(crowd), crowd.own().index(), state.index(), action.index())
    }

    fn transitions(
        &self,
        state: StateId,
        action: ActionId,
        crowd: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        let field = self.field(crowd);
        next.extend((0..).map(StateId::new).zip(self.moves_in(
            &field,
            state.index(),
            action.index(),
        )));
    }

    fn motion_reads_population(&self) -> bool {
        self.crowded_kernel.is_some()
    }

    fn horizon(&self) -> Option<usize> {
        self.horizon
    }

    fn start(&self, own: PopulationId) -> Option<Vec<f64>> {
        Some(self.starts[own.index()].clone())
    }

    fn populations(&self) -> Vec<(String, f64)> {
        self.shares
            .iter()
            .enumerate()
            .map(|(number, share)| (format!("p{number}"), *share))
            .collect()
    }

    fn reads_actions(&self) -> bool {
        self.rivalry.is_some()
    }
}
