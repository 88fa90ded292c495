//! A game written against the public `Game` trait, from outside the crate.

use qmi_sim::{ActionId, Game, Population, Result, Scenario, ScenarioBuilder, StateId, solve};

const SUSCEPTIBLE: StateId = StateId::new(0);
const INFECTED: StateId = StateId::new(1);
const GO_OUT: ActionId = ActionId::new(0);

/// The shipped `sis` game, in which `stay_ill` should be 0.7.
struct Epidemic {
    stay_ill: f64,
}

impl Game for Epidemic {
    fn state_count(&self) -> usize {
        2
    }

    fn action_count(&self, _: StateId) -> usize {
        2
    }

    fn reward(&self, state: StateId, action: ActionId, _: Population<'_>) -> f64 {
        -f64::from(state == INFECTED) - 0.5 * f64::from(action != GO_OUT)
    }

    fn transitions(
        &self,
        state: StateId,
        action: ActionId,
        population: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        let risk = 0.81 * population.mass(INFECTED) * f64::from(action == GO_OUT);
        next.extend(match state {
            INFECTED => [(INFECTED, self.stay_ill), (SUSCEPTIBLE, 0.3)],
            _ => [(INFECTED, risk), (SUSCEPTIBLE, 1.0 - risk)],
        });
    }

    fn motion_reads_population(&self) -> bool {
        true
    }

    fn state_name(&self, state: StateId) -> String {
        ["S", "I"][state.index()].into()
    }
}

fn in_rust(game: Epidemic) -> Result<Scenario> {
    ScenarioBuilder::built_in("sis")?.set("game", r#"Rust("sis")"#).game("sis", game).build()
}

#[test]
fn a_game_in_rust_has_the_equilibrium_of_its_formulas() -> Result<()> {
    let coded = solve(&in_rust(Epidemic { stay_ill: 0.7 })?)?;
    let written = solve(&ScenarioBuilder::built_in("sis")?.build()?)?;
    assert!(coded.converged() && written.converged());
    assert!((coded.population()[1] - written.population()[1]).abs() < 1e-10);
    Ok(())
}

#[test]
fn a_faulty_game_is_refused_by_state_and_action() {
    let message = in_rust(Epidemic { stay_ill: 0.5 }).unwrap_err().to_string();
    assert!(message.contains("action `0` in state `I`") && message.contains("0.8"), "{message}");
}

#[test]
fn a_game_that_is_not_supplied_says_how_to_supply_it() {
    let message = Scenario::parse(r#"(game: Rust("sis"))"#).unwrap_err().to_string();
    assert!(message.contains("ScenarioBuilder::game"), "{message}");
}
