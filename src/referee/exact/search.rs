//! Chooses among a game's equilibria: the nearest to a policy, the others, and the sharp one.

use super::continuation::Persistence;
use super::distance::distance;
use super::linear::blend;
use super::newton::Point;
use super::parts::Parts;
use super::problem::{Equilibrium, Problem};
use super::sensitivity::Coupling;
use super::stationary::induced;
use crate::basics::policy::{Operator, uniform_policy};
use crate::basics::random::{Purpose, Stream};
use crate::game::Model;

/// Two populations count as one up to this distance.
pub(crate) const SAME: f64 = 0.01;
/// The same equilibrium, found again, may seem nearer by this much.
const ROUNDING: f64 = 1e-9;
/// Up to this many states the game is solved from several starts.
const MOST_SEARCHED_STATES: usize = 300;

/// What an equilibrium should be near.
#[derive(Clone, Copy)]
pub(crate) struct Guess<'a> {
    pub population: &'a [f64],
    pub policy: &'a [f64],
    /// Where the vehicles are, which decides the mass of each part that they cannot leave.
    pub crowd: &'a [f64],
}

/// Populations that are heavy on one state each, and random ones, as many as the game can afford.
pub(crate) fn far_starts(model: &Model) -> Vec<Vec<f64>> {
    let usable: Vec<usize> = model.usable_states().map(|state| state.index()).collect();
    let count = if usable.len() > MOST_SEARCHED_STATES {
        0
    } else {
        (10_000 / model.successors.len()).clamp(2, 16)
    };
    let mut random = Stream::new(0, Purpose::Referee, 4);
    let heavy = usable.len().min(count - count / 4);
    let start = |index: usize| {
        let mut far = vec![0.0; model.state_count()];
        match index < heavy {
            true => far[usable[index * usable.len() / heavy]] = 1.0,
            false => usable
                .iter()
                .zip(random.distribution(usable.len()))
                .for_each(|(state, mass)| far[*state] = mass),
        }
        blend(&model.start, &far, 0.9)
    };
    (0..count.min(heavy + 4)).map(start).collect()
}

/// How many populations that `policy` keeps in place were found, `known` included.
pub(crate) fn count_stationary(model: &Model, policy: &[f64], known: &[f64]) -> u32 {
    let reached =
        far_starts(model).into_iter().map(|start| induced(model, policy, &start).population);
    count_distinct(known, reached)
}

pub(crate) fn count_distinct(first: &[f64], others: impl Iterator<Item = Vec<f64>>) -> u32 {
    let mut distinct = vec![first.to_vec()];
    for other in others {
        if distinct.iter().all(|known| distance(known, &other) > SAME) {
            distinct.push(other);
        }
    }
    distinct.len() as u32
}

impl Problem<'_> {
    /// Of the equilibria found, the nearest to `guess`; the best attempt if none was.
    pub fn nearest(&self, guess: Guess<'_>) -> Equilibrium {
        self.search(guess, usize::MAX)
    }

    /// The same, of those that `guess` leads to directly.
    pub fn nearby(&self, guess: Guess<'_>) -> Equilibrium {
        self.search(guess, if self.operator.is_sharp() { 3 } else { 2 })
    }

    fn search(&self, guess: Guess<'_>, most_attempts: usize) -> Equilibrium {
        let (model, coupling) = (self.model, Coupling::of(self.model));
        let coupling = coupling.as_ref();
        let parts = Parts::of(model, guess.crowd);
        let population = &parts
            .as_ref()
            .map_or_else(|| guess.population.to_vec(), |parts| parts.refill(guess.population));
        let own_point = || Point {
            values: self.mdp(population).evaluate(guess.policy),
            population: population.clone(),
        };

        let direct: [&dyn Fn() -> Equilibrium; 2] = match self.operator.is_sharp() {
            true => [&|| self.as_it_is(guess.policy, population), &|| {
                self.traced(coupling, guess.policy, population)
            }],
            // A softmax backup can have several solutions, and the policy knows which it is near.
            false => [&|| self.polish(coupling, self.point(population.clone())), &|| {
                self.polish(coupling, own_point())
            }],
        };
        let indirect: [&dyn Fn() -> Equilibrium; 2] =
            [&|| self.leaning_on(coupling, guess.policy, population), &|| {
                self.solve_from(parts.as_ref().map_or(&model.start, |_| population))
            }];
        let attempts = direct.into_iter().chain(indirect).map(|attempt| attempt());
        let rank = |found: &Equilibrium| match found.converged() {
            true => distance(&found.population, population),
            false => 2.0 + found.residual,
        };
        let mut best: Option<Equilibrium> = None;
        for found in
            attempts.chain(self.found_from_afar(coupling, parts.as_ref())).take(most_attempts)
        {
            let nearer =
                best.take().filter(|best| rank(best) <= rank(&found) + ROUNDING).unwrap_or(found);
            if rank(best.insert(nearer)) < 1.5 * SAME {
                break;
            }
        }
        best.expect("there is a first attempt")
    }

    /// Whether the game is small enough to be solved from several starts.
    pub fn is_searched(&self) -> bool {
        self.model.usable_states().count() <= MOST_SEARCHED_STATES
    }

    /// The equilibria that those lead to.
    pub fn others(&self, known: &Equilibrium) -> Option<Vec<Equilibrium>> {
        self.is_searched().then(|| {
            let (coupling, parts) =
                (Coupling::of(self.model), Parts::of(self.model, &known.population));
            self.found_from_afar(coupling.as_ref(), parts.as_ref())
                .filter(Equilibrium::converged)
                .collect()
        })
    }

    /// From a soft equilibrium to the Nash equilibrium that it turns into as it is sharpened, or else
    /// to the nearest that is found.
    pub fn distance_to_nash(&self, soft: &Equilibrium) -> Option<f64> {
        const ENOUGH: f64 = 1e-4;
        let coupling = Coupling::of(self.model)
            .filter(|_| self.model.state_count() <= 20_000 && !self.has_long_rows())?;
        let is_tiny = self.model.is_tiny();
        let persistence = if is_tiny {
            Persistence::FULL
        } else {
            Persistence { steps: 40, leaps: false, enough: ENOUGH }
        };
        let sharp = Self { operator: Operator::GREEDY, ..*self };
        let population = soft.population.clone();
        let point = Point { values: self.mdp(&population).evaluate(&soft.policy), population };
        let mut nash =
            sharp.sharpen(&coupling, point, self.operator.inverse_temperature, persistence);
        if nash.residual > ENOUGH && is_tiny {
            // Its branch turns back for good.
            let population = &soft.population;
            nash = sharp.nearest(Guess { population, policy: &soft.policy, crowd: population });
        }
        (nash.residual <= ENOUGH).then(|| distance(&nash.population, &soft.population))
    }

    fn found_from_afar<'a>(
        &'a self,
        coupling: Option<&'a Coupling>,
        parts: Option<&'a Parts>,
    ) -> impl Iterator<Item = Equilibrium> {
        far_starts(self.model).into_iter().map(move |start| {
            let start = parts.map_or_else(|| start.clone(), |parts| parts.refill(&start));
            if !self.operator.is_sharp() {
                return self.relax(coupling, &start, 16);
            }
            let response = self.policy_against(&start);
            self.traced(
                coupling,
                &blend(&response, &uniform_policy(&self.model.space), 0.01),
                &start,
            )
        })
    }

    /// A greedy policy that is an equilibrium's already.
    fn as_it_is(&self, policy: &[f64], start: &[f64]) -> Equilibrium {
        let values = self.mdp(start).evaluate(policy);
        let found =
            self.judge_sharp(policy.to_vec(), policy, Point { values, population: start.to_vec() });
        // Regret cannot tell whether it acts at random as often as the operator must.
        Equilibrium {
            residual: if self.operator.epsilon > 0.0 { f64::INFINITY } else { found.residual },
            ..found
        }
    }

    /// Sharpens a policy that starts as `policy` and leans towards it for ever after, so that tied
    /// actions keep their mix as far as an equilibrium allows.
    fn traced(&self, coupling: Option<&Coupling>, policy: &[f64], start: &[f64]) -> Equilibrium {
        let prior = blend(policy, &uniform_policy(&self.model.space), 1e-6);
        Problem { prior: Some(&prior), ..*self }.follow(coupling, start)
    }

    /// Starts at `population`, which reaches an unstable greedy equilibrium too.
    fn leaning_on(
        &self,
        coupling: Option<&Coupling>,
        policy: &[f64],
        population: &[f64],
    ) -> Equilibrium {
        let prior = blend(policy, &uniform_policy(&self.model.space), 1e-6);
        let (leaning, sharpness) =
            (Problem { prior: Some(&prior), ..*self }, 100.0 / self.level.spread);
        let landed = coupling.filter(|_| self.operator.is_sharp()).and_then(|coupling| {
            let soft = leaning.at(sharpness);
            let point = soft.newton(coupling, soft.point(population.to_vec()), 30)?;
            Some(leaning.sharpen(coupling, point, sharpness, Persistence::FULL))
        });
        landed.unwrap_or_else(|| self.relax(coupling, population, usize::MAX))
    }
}
