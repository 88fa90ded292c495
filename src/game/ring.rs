//! Speed control on a ring road.

use std::f64::consts::PI;
use std::sync::Arc;

use super::full::{Mechanics, Presentation};
use super::{FullGame, Game, Population, Shape};
use crate::basics::space::{ActionId, StateId};

/// A vehicle wants a speed that depends on where it is and falls with the density there.
#[derive(Clone, Debug)]
pub(crate) struct Ring {
    /// The paper's b(x), by cell.
    pub stimulus: Vec<f64>,
    pub speeds: usize,
    /// How strongly the density in the cell ahead holds a vehicle back.
    pub slowdown: f64,
    /// Whether vehicles have a position within their cell, which they cannot observe.
    pub is_continuous: bool,
}

impl Ring {
    pub fn paper_stimulus(cells: usize, offset: f64) -> Vec<f64> {
        (0..cells)
            .map(|cell| 0.2 * ((4.0 * PI * cell as f64 / cells as f64).sin() + offset))
            .collect()
    }

    fn cells(&self) -> usize {
        self.stimulus.len()
    }

    fn speed(&self, action: ActionId) -> f64 {
        action.index() as f64 / self.speeds as f64
    }

    fn ahead(&self, cell: StateId) -> StateId {
        StateId::new((cell.index() + 1) % self.cells())
    }

    /// The density as a share of the jam density, which is three times the average.
    fn crowding(&self, cell: StateId, population: Population<'_>) -> f64 {
        population.mass(cell) * self.cells() as f64 / 3.0
    }
}

impl Game for Ring {
    fn state_count(&self) -> usize {
        self.cells()
    }

    fn action_count(&self, _: StateId) -> usize {
        self.speeds
    }

    fn reward(&self, cell: StateId, action: ActionId, population: Population<'_>) -> f64 {
        let desired = self.stimulus[cell.index()] + 0.5 * (1.0 - self.crowding(cell, population));
        -0.5 * (desired - self.speed(action)).powi(2) / self.cells() as f64
    }

    /// A step covers less than a cell, so the speed is the probability of crossing into the next.
    fn transitions(
        &self,
        cell: StateId,
        action: ActionId,
        population: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        let mut advance = self.speed(action);
        if self.motion_reads_population() {
            advance /= 1.0 + self.slowdown * self.crowding(self.ahead(cell), population);
        }
        next.extend([(self.ahead(cell), advance), (cell, 1.0 - advance)]);
    }

    fn motion_reads_population(&self) -> bool {
        self.slowdown > 0.0
    }

    fn reads(&self, cell: StateId) -> Option<Vec<StateId>> {
        Some(if self.motion_reads_population() { vec![cell, self.ahead(cell)] } else { vec![cell] })
    }

    fn home(&self) -> Option<StateId> {
        Some(StateId::new(0))
    }
}

impl Mechanics for Ring {
    fn hidden_motion(&self) -> Option<Arc<dyn FullGame>> {
        let (positions, speeds) = (self.cells() * self.speeds, self.speeds);
        self.is_continuous
            .then(|| Arc::new(ContinuousMotion { positions, speeds }) as Arc<dyn FullGame>)
    }
}

impl Presentation for Ring {
    fn describe(&self) -> String {
        format!("a ring road of {} cells and {} speeds", self.cells(), self.speeds)
    }

    fn notes(&self) -> Vec<String> {
        let note = "Positions are continuous and the referee works on cells, so its figures are approximate.";
        self.is_continuous.then(|| note.to_owned()).into_iter().collect()
    }

    fn shape(&self) -> Shape {
        Shape::Ring { speeds: self.speeds }
    }
}

/// Speed `j` covers exactly `j / speeds` of a cell. Counting positions in that unit therefore
/// loses nothing: what a start position has beyond it never changes the cell.
struct ContinuousMotion {
    positions: usize,
    speeds: usize,
}

impl Game for ContinuousMotion {
    fn state_count(&self) -> usize {
        self.positions
    }

    fn action_count(&self, _: StateId) -> usize {
        self.speeds
    }

    fn reward(&self, _: StateId, _: ActionId, _: Population<'_>) -> f64 {
        0.0
    }

    fn transitions(
        &self,
        position: StateId,
        speed: ActionId,
        _: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        next.push((StateId::new((position.index() + speed.index()) % self.positions), 1.0));
    }
}

impl Mechanics for ContinuousMotion {}

impl Presentation for ContinuousMotion {
    fn describe(&self) -> String {
        format!("{} positions on a ring", self.positions)
    }
}
