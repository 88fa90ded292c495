//! A policy for a layered game, beside the equilibrium that is nearest to it.

use std::sync::OnceLock;

use super::exact::{Attempt, Course, Metric, Problem, Solver};
use crate::basics::error::Result;
use crate::basics::figure::finite;
use crate::basics::policy::uniform_policy;
use crate::basics::random::{Purpose, Stream};
use crate::game::Catalogue;
use crate::referee::exact::{SAME, Yardstick, count_distinct};
use crate::referee::{Consensus, PolicyFault, PolicyMeasurements, Terms, is_acceptable};
use crate::results::{PolicySummary, Reference, Untrained};

/// A policy is plainly exploitable if it loses this share of a random one's loss, beyond what an
/// equilibrium's may.
const PLAIN_LOSS: f64 = 0.05;
/// The crowds from which a stationary policy's other populations are looked for.
const FAR_STARTS: u64 = 8;

/// The referee's attempt at an equilibrium.
#[derive(Clone)]
pub(super) struct Benchmark {
    attempt: Attempt,
    /// `None` unless it converged.
    yardstick: Option<Yardstick>,
}

pub(super) struct Comparison {
    /// The policy's own.
    pub course: Course,
    pub equilibrium: Option<Attempt>,
    pub measured: PolicyMeasurements,
    pub passes_untrained: bool,
}

/// A policy and the uniform one, each among its own crowd.
struct Candidate<'a> {
    solver: Solver<'a>,
    terms: &'a Terms,
    policy: &'a [f64],
    course: Course,
    exploitability: f64,
    uniform: Vec<f64>,
    at_random: Course,
    gain_at_random: f64,
}

impl Comparison {
    /// The equilibrium is sought near its estimate.
    pub fn of_learner(problem: Problem<'_>, terms: &Terms, own: &Consensus) -> Result<Self> {
        let candidate = Candidate::new(problem, terms, &own.policy)?;
        let solver = &candidate.solver;
        let from_afar = || solver.solve_to(1.0);
        let attempt = match candidate.is_hopeless() {
            true => from_afar()?,
            false => solver.nearest(
                &own.policy,
                &own.estimate,
                terms.tolerances.equilibrium,
                &from_afar,
            )?,
        };
        let benchmark = candidate.benchmark(attempt)?;
        candidate.compare(&benchmark)
    }

    /// `solved` keeps the game's equilibrium for the next policy.
    pub fn of_given(
        problem: Problem<'_>,
        terms: &Terms,
        policy: &[f64],
        solved: &OnceLock<Benchmark>,
    ) -> Result<Self> {
        let candidate = Candidate::new(problem, terms, policy)?;
        let known = match solved.get() {
            Some(known) => known,
            None => {
                let found = candidate.benchmark(candidate.solver.solve_to(1.0)?)?;
                solved.get_or_init(|| found)
            }
        };
        let course = &candidate.course;
        let passes = |benchmark: &Benchmark| {
            is_acceptable(candidate.regret(policy, course, benchmark), terms.tolerances)
        };
        if passes(known) || candidate.is_hopeless() {
            return candidate.compare(known);
        }
        // It may be at another equilibrium, such as another mix of tied actions.
        let local = candidate.solver.nearby(policy, &course.flows, terms.tolerances.equilibrium)?;
        let local = candidate.benchmark(local)?;
        let is_better = candidate.apart(course, &local) + SAME < candidate.apart(course, known)
            || passes(&local);
        candidate.compare(if is_better { &local } else { known })
    }
}

impl<'a> Candidate<'a> {
    fn new(problem: Problem<'a>, terms: &'a Terms, policy: &'a [f64]) -> Result<Self> {
        let uniform = uniform_policy(&problem.model.space);
        let course = problem.follow(policy, None)?;
        let at_random = problem.follow(&uniform, None)?;
        Ok(Self {
            exploitability: problem.exploitability(&course, policy),
            gain_at_random: problem.exploitability(&at_random, &uniform),
            solver: Solver::new(problem)?,
            terms,
            policy,
            course,
            uniform,
            at_random,
        })
    }

    fn benchmark(&self, attempt: Attempt) -> Result<Benchmark> {
        let yardstick =
            attempt.converged().then(|| self.solver.yardstick(&attempt.policy, &attempt.course));
        Ok(Benchmark { yardstick: yardstick.transpose()?, attempt })
    }

    /// Whether it gains more than an equilibrium's policy may, by this `share` of a random one's gain.
    fn loses(&self, share: f64) -> bool {
        let problem = &self.solver.problem;
        let space = &problem.model.space;
        let widest = space.states().map(|row| space.row(row).len()).max().unwrap_or(1) as f64;
        let by_softness =
            2.0 * widest.ln() * problem.duration() / problem.operator.inverse_temperature;
        let at_random = self.gain_at_random.max(self.solver.choice * problem.duration());
        self.exploitability > by_softness + (share + 2.0 * problem.operator.epsilon) * at_random
    }

    /// No equilibrium is near a policy that loses so much, and a search from it would be slow.
    fn is_hopeless(&self) -> bool {
        self.loses(PolicySummary::MOST_EXCESS_REGRET * self.terms.tolerances.policy)
    }

    fn apart(&self, course: &Course, benchmark: &Benchmark) -> f64 {
        let model = self.solver.problem.model;
        let [own, due] =
            [course, &benchmark.attempt.course].map(|course| model.compared(&course.flows));
        if benchmark.attempt.converged() {
            Metric(model).distance(&own, &due)
        } else {
            f64::INFINITY
        }
    }

    fn regret(
        &self,
        policy: &[f64],
        course: &Course,
        benchmark: &Benchmark,
    ) -> Option<PolicySummary> {
        let yardstick = benchmark.yardstick.as_ref()?;
        yardstick.measure(
            policy,
            &self.solver.problem.gains(course, policy),
            self.apart(course, benchmark),
        )
    }

    /// How many crowds the policy was found to keep in place.
    fn count_crowds(&self) -> u32 {
        let problem = &self.solver.problem;
        let model = problem.model;
        let reached = (0..FAR_STARTS).filter(|_| !self.course.is_unique).filter_map(|number| {
            // Each is heavy on one state of every population.
            let mut random = Stream::new(0, Purpose::Referee, number);
            let mut origin: Vec<f64> = model.start.iter().map(|mass| 0.1 * mass).collect();
            for masses in origin.chunks_mut(model.layers.state_count()) {
                let last = masses.len() - 1;
                let state = match number {
                    0 => 0,
                    1 => last,
                    _ => random.below(last + 1),
                };
                masses[state] += 0.9;
            }
            Some(
                Problem { origin: &origin, ..problem.clone() }
                    .follow(self.policy, None)
                    .ok()?
                    .masses,
            )
        });
        count_distinct(&self.course.masses, reached)
    }

    fn compare(&self, benchmark: &Benchmark) -> Result<Comparison> {
        let Self { solver, policy, course, .. } = self;
        let problem = &solver.problem;
        let found = Some(&benchmark.attempt).filter(|attempt| attempt.converged());
        let scored = problem.score(course, policy);
        let measured = PolicyMeasurements {
            induced: problem.model.compared(&course.flows),
            induced_is_unique: course.is_unique,
            induced_found: self.count_crowds(),
            score: scored.score,
            by_population: scored.by_population,
            at_stake: match &benchmark.yardstick {
                Some(yardstick) => yardstick.at_stake(),
                None => solver.yardstick(policy, course)?.at_stake(),
            },
            is_plainly_exploitable: self.loses(PLAIN_LOSS),
            fault: PolicyFault::Regret(self.regret(policy, course, benchmark)),
            reference: Reference {
                converged: found.is_some(),
                residual: finite(benchmark.attempt.residual),
                exploitability: found
                    .and_then(|found| finite(problem.exploitability(&found.course, &found.policy))),
                ..Reference::default()
            },
            untrained: Untrained {
                estimate_vs_equilibrium: finite(self.apart(&self.at_random, benchmark)),
                exploitability: finite(self.gain_at_random),
            },
        };
        let untrained = self.regret(&self.uniform, &self.at_random, benchmark);
        Ok(Comparison {
            course: course.clone(),
            equilibrium: found.cloned(),
            measured,
            passes_untrained: is_acceptable(untrained, self.terms.tolerances),
        })
    }
}
