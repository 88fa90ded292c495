//! Measures a policy that is handed over. The game is solved once, however many there are.

use super::table_game::{Benchmark, TableGame};
use crate::referee::checks::policy::is_acceptable;
use crate::referee::exact::{Assessment, Equilibrium, Guess, Problem, SAME, distance};
use crate::referee::measurements::GivenPolicy;
use crate::referee::terms::{Detail, Terms};

/// No equilibrium is looked for near a policy that is this share of the way from an equilibrium's
/// exploitability to a random policy's, and of whose choices this share is no response to its own crowd.
const HOPELESS: f64 = 0.2;

impl TableGame {
    pub(super) fn measure_given(&self, terms: &Terms, policy: &[f64]) -> GivenPolicy {
        let problem = self.problem(terms, terms.lead());
        let own = problem.assess(policy, &[], &self.model.start);
        let untrained = self.untrained(terms);
        let induced = &own.induced.population[..];
        let guess = Guess { population: induced, policy, crowd: induced };
        let measured = |benchmark: &Benchmark| GivenPolicy {
            measured: self.policy_measurements(
                terms,
                policy,
                [&own, &untrained],
                benchmark,
                Detail::Full,
            ),
            induced: induced.to_vec(),
            equilibrium: benchmark.equilibrium().map(|found| found.population.clone()),
        };
        // Traffic's solver is quick, and shares tied routes as the policy does.
        if self.model.is_undiscounted() {
            return measured(&Benchmark::new(self.solver.nearest(&problem, guess)));
        }
        let known = self.benchmarks.get_or_init(|| self.search(&problem)).iter();
        let nearest = known.min_by(|a, b| apart(a, &own).total_cmp(&apart(b, &own)));
        let nearest = nearest.expect("there is a first attempt");
        let passes = |benchmark: &Benchmark| {
            is_acceptable(self.regret(terms, policy, &own, benchmark), terms.tolerances)
        };
        let is_hopeless = |found: &Equilibrium| {
            let at_equilibrium =
                problem.assess(&found.policy, &[], &found.population).exploitability;
            let allowed = at_equilibrium + HOPELESS * (untrained.exploitability - at_equilibrium);
            own.exploitability > allowed
                && problem.share_unlike_response(policy, induced) > HOPELESS
        };
        if passes(nearest) || nearest.equilibrium().is_some_and(is_hopeless) {
            return measured(nearest);
        }
        // It may be at an equilibrium that the search missed, such as another mix of tied actions.
        let local = Benchmark::new(self.solver.nearby(&problem, guess));
        let is_better = apart(&local, &own) + SAME < apart(nearest, &own) || passes(&local);
        measured(if is_better { &local } else { nearest })
    }

    fn search(&self, problem: &Problem<'_>) -> Vec<Benchmark> {
        let mut found = vec![self.solver.solve(problem, None)];
        for other in self.solver.others(problem, &found[0]).unwrap_or_default() {
            found.retain(|known| known.converged());
            if found.iter().all(|known| distance(&known.population, &other.population) > SAME) {
                found.push(other);
            }
        }
        found.into_iter().map(Benchmark::new).collect()
    }
}

fn apart(benchmark: &Benchmark, own: &Assessment) -> f64 {
    benchmark
        .equilibrium()
        .map_or(f64::INFINITY, |found| distance(&found.population, &own.induced.population))
}
