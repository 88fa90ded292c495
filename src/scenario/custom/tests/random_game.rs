//! A seeded random game, as the text of a scenario.

use crate::basics::random::{Purpose, Stream};

pub struct RandomGame {
    /// By state: its legal actions.
    legal: Vec<String>,
    rewards: Vec<String>,
    transitions: Vec<String>,
    scale: f64,
}

impl RandomGame {
    /// Two to eight states with up to four actions each, and rewards of any size. In every third
    /// game the population moves the probabilities too.
    pub fn new(seed: u64) -> Self {
        let mut random = Stream::new(seed, Purpose::Referee, 0);
        let count = 2 + random.below(7);
        let scale = 10f64.powi(random.below(7) as i32 - 3);
        let mut game = Self { legal: vec![], rewards: vec![], transitions: vec![], scale };
        for state in 0..count {
            let actions = 1 + random.below(4);
            game.legal.push(format!("\"n{state}\": {:?}", (0..actions).collect::<Vec<_>>()));
            for action in 0..actions {
                let [base, own, cross] = [(); 3].map(|()| random.unit());
                let (other, cross) = (random.below(count), 2.0 * cross - 1.0);
                let crowding = if seed.is_multiple_of(2) { "3 * mu" } else { "ln(mu)" };
                let value =
                    format!("{scale} * ({base} - {own} * {crowding} + {cross} * mu(n{other}))");
                game.rewards
                    .push(format!("(state: \"n{state}\", action: {action}, value: {value:?})"));

                let pair = format!("from: \"n{state}\", action: {action}");
                let chances = random.distribution(3).into_iter().map(|chance| 0.9 * chance);
                for chance in chances {
                    let (next, read) = (random.below(count), random.below(count));
                    let chance = match seed % 3 {
                        0 => format!("\"{chance} * (1 - 0.5 * mu(n{read}))\""),
                        _ => chance.to_string(),
                    };
                    game.transitions
                        .push(format!("({pair}, to: \"n{next}\", probability: {chance})"));
                }
                // A cycle through all states keeps the stationary distribution unique.
                game.transitions.push(format!("({pair}, to: \"n{}\")", (state + 1) % count));
            }
        }
        game
    }

    pub fn state_count(&self) -> usize {
        self.legal.len()
    }

    /// The game, with its states listed in `order`. `policy` is left to the defaults unless a
    /// `sharpness` against the size of the rewards is given.
    pub fn scenario(&self, order: &[usize], sharpness: Option<f64>) -> String {
        let names: Vec<String> = order.iter().map(|state| format!("n{state}")).collect();
        let policy = sharpness.map_or(String::new(), |sharpness| {
            format!("policy: Softmax(inverse_temperature: {:?})", sharpness / self.scale)
        });
        let [legal, rewards, transitions] =
            [&self.legal, &self.rewards, &self.transitions].map(|lines| lines.join(",\n"));
        format!(
            "(game: Custom(states: Named({names:?}), actions: Numbered(4), legal: {{{legal}}}, \
             reward: [{rewards}], transitions: [{transitions}]), {policy})"
        )
    }
}
