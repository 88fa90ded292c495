//! A policy beside its nearest equilibrium, which runs and given policies are both judged from.

use crate::basics::error::Result;
use crate::basics::figure::finite;
use crate::basics::policy::uniform_policy;
use crate::episodes::exact::{Attempt, Course, Gauge, Problem, Solver};
use crate::referee::{Terms, read_policy};
use crate::results::{PolicySummary, Reference, Untrained};

pub(super) struct Trial {
    /// The policy's own.
    pub course: Course,
    pub exploitability: f64,
    pub equilibrium: Option<Attempt>,
    pub reference: Reference,
    pub faults: Option<PolicySummary>,
    pub untrained: Untrained,
    /// Whether it gains more than any equilibrium's policy could.
    pub is_plainly_exploitable: bool,
    pub passes_untrained: bool,
    /// The size of a usual choice.
    pub choice: f64,
}

impl Trial {
    /// The equilibrium is sought near `estimate`, or else near the policy's own flows.
    pub fn new(
        problem: Problem<'_>,
        terms: &Terms,
        policy: &[f64],
        estimate: Option<&[f64]>,
    ) -> Result<Self> {
        let (gauge, solver) = (Gauge(problem.model), Solver::new(problem)?);
        let problem = &solver.problem;
        let course = problem.follow(policy, None)?;
        let exploitability = problem.exploitability(&course, policy);
        let uniform = uniform_policy(&problem.model.space);
        let at_random = problem.follow(&uniform, None)?;
        let gain_at_random = problem.exploitability(&at_random, &uniform);
        let distance = |found: &Attempt| {
            gauge.distance(&gauge.shares(&at_random.flows), &gauge.shares(&found.course.flows))
        };
        let rows = problem.model.space.states();
        let widest = rows.map(|row| problem.model.space.row(row).len()).max().unwrap_or(1) as f64;
        // What an equilibrium's policy may gain, and this share of what is at stake.
        let beyond = |share: f64| {
            2.0 * widest.ln() * problem.duration() / problem.operator.inverse_temperature
                + (share + 2.0 * problem.operator.epsilon)
                    * gain_at_random.max(solver.choice * problem.duration())
        };
        // No equilibrium is near a policy that loses so much, and a search from it would be slow.
        let attempt = match exploitability
            > beyond(PolicySummary::MOST_EXCESS_REGRET * terms.tolerances.policy)
        {
            true => solver.solve_to(1.0)?,
            false => solver.nearest(
                policy,
                estimate.unwrap_or(&course.flows),
                terms.tolerances.equilibrium,
            )?,
        };
        let found = Some(&attempt).filter(|attempt| attempt.converged());
        let near = found.filter(|found| distance(found) <= terms.tolerances.equilibrium);
        let at_random_faults =
            near.map(|found| solver.faults(&uniform, &at_random, found)).transpose()?;
        let at_random_check = read_policy(at_random_faults, terms.tolerances, 0.0);
        Ok(Self {
            passes_untrained: at_random_check
                .value
                .is_some_and(|value| value <= terms.tolerances.policy),
            reference: Reference {
                converged: attempt.converged(),
                residual: finite(attempt.residual),
                exploitability: found
                    .and_then(|found| finite(problem.exploitability(&found.course, &found.policy))),
                ..Reference::default()
            },
            faults: found.map(|found| solver.faults(policy, &course, found)).transpose()?,
            untrained: Untrained {
                estimate_vs_equilibrium: found.map(distance),
                exploitability: finite(gain_at_random),
            },
            is_plainly_exploitable: exploitability > beyond(0.05),
            choice: solver.choice,
            equilibrium: attempt.converged().then_some(attempt),
            course,
            exploitability,
        })
    }
}
