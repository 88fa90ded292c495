//! Where a crowd ends up under a fixed policy.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::distance;
use super::linear::{Matrix, blend};
use crate::basics::random::normalise;
use crate::basics::space::StateId;
use crate::game::{Chain, Model};

/// Up to this many states, dense elimination is quick, and it stays accurate for chains that
/// almost fall apart.
const MOST_DENSE_STATES: usize = 300;

/// The long-run time average of a chain's distribution, which a periodic chain has too.
#[derive(Clone, Debug)]
pub(crate) struct Stationary {
    pub population: Vec<f64>,
    /// Whether that has been shown. If not, `population` is the one reached from the given start.
    pub is_unique: bool,
}

/// The population that `policy` keeps in place, reached from `start`. Where the kernel depends on
/// the population, it is a population that its own kernel keeps in place.
pub(crate) fn induced(model: &Model, policy: &[f64], start: &[f64]) -> Stationary {
    let under = |population: &[f64]| {
        stationary(&Chain::fold(model, &model.kernel(population), policy), start)
    };
    let mut reached = under(start);
    if !model.game.motion_reads_population() {
        return reached;
    }
    let mut population = start.to_vec();
    let (mut weight, mut last_gap) = (1.0, f64::INFINITY);
    for _ in 0..1000 {
        let gap = distance(&population, &reached.population);
        if gap < 1e-15 || (gap < 1e-13 && gap >= last_gap) {
            break;
        }
        weight =
            if gap < last_gap { f64::min(weight * 1.1, 1.0) } else { f64::max(weight / 2.0, 0.01) };
        last_gap = gap;
        population = blend(&population, &reached.population, weight);
        reached = under(&population);
    }
    let has_arrived = distance(&population, &reached.population) < 1e-9;
    let population = if has_arrived { reached.population } else { drift(model, policy, start) };
    // One kernel with one stationary population says nothing of the other kernels.
    Stationary { population, is_unique: false }
}

/// The crowd's own way, tick by tick, for a kernel with a kink. Short steps keep it from overshooting.
fn drift(model: &Model, policy: &[f64], start: &[f64]) -> Vec<f64> {
    let mut population = start.to_vec();
    for _ in 0..(50_000_000 / model.successors.len()).clamp(100, 100_000) {
        let later = Chain::fold(model, &model.kernel(&population), policy).advance(&population);
        if distance(&later, &population) < 1e-15 {
            break;
        }
        population = blend(&population, &later, 0.25);
    }
    population
}

pub(crate) fn stationary(chain: &Chain, start: &[f64]) -> Stationary {
    let classes = closed_classes(chain);
    let mut shares: Vec<f64> = match classes.len() {
        1 => vec![1.0],
        _ => absorption(chain, &classes, start),
    };
    normalise(&mut shares);
    let mut population = vec![0.0; chain.state_count()];
    let mut place = vec![0; chain.state_count()];
    for (class, share) in classes.iter().zip(&shares) {
        for (index, state) in class.iter().enumerate() {
            place[state.index()] = index;
        }
        let within = Chain::from_rows(class.iter().map(|&state| {
            let row = chain.row(state).iter();
            row.map(|&(next, chance)| (StateId::new(place[next.index()]), chance)).collect()
        }));
        for (state, mass) in class.iter().zip(irreducible(&within)) {
            population[state.index()] = share * mass;
        }
    }
    Stationary { population, is_unique: classes.len() == 1 }
}

/// The sets of states that reach each other and that the chain never leaves.
pub(super) fn closed_classes(chain: &Chain) -> Vec<Vec<StateId>> {
    let edges = chain.rows().flat_map(|(from, row)| row.iter().map(move |(to, _)| (from.0, to.0)));
    let mut classes: Vec<Vec<StateId>> = kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges))
        .into_iter()
        .map(|class| class.into_iter().map(|node| StateId::new(node.index())).collect())
        .collect();
    let class_of = membership(chain, &classes);
    classes.retain(|class| {
        let mut moves = class.iter().flat_map(|&state| chain.row(state));
        moves.all(|(next, _)| class_of[next.index()] == class_of[class[0].index()])
    });
    classes
}

fn membership(chain: &Chain, classes: &[Vec<StateId>]) -> Vec<Option<usize>> {
    let mut class_of = vec![None; chain.state_count()];
    for (index, class) in classes.iter().enumerate() {
        class.iter().for_each(|state| class_of[state.index()] = Some(index));
    }
    class_of
}

/// The share of `start` that ends in each closed class.
fn absorption(chain: &Chain, classes: &[Vec<StateId>], start: &[f64]) -> Vec<f64> {
    let class_of = membership(chain, classes);
    let arrivals = inflow_balance(chain, |state| class_of[state.index()].is_some(), start);
    let arrivals = arrivals.unwrap_or_else(|| run_lazily(chain, start.to_vec(), 100_000));
    classes.iter().map(|class| class.iter().map(|state| arrivals[state.index()]).sum()).collect()
}

/// Feeds `source` into the chain and lets it run until it reaches a `sink`. Returns the expected
/// time spent in each other state, and the mass that arrives in each sink.
fn inflow_balance(
    chain: &Chain,
    sink: impl Fn(StateId) -> bool,
    source: &[f64],
) -> Option<Vec<f64>> {
    let mut matrix = Matrix::zero(chain.state_count());
    for (state, row) in chain.rows() {
        if sink(state) {
            matrix.add(state.index(), state.index(), 1.0);
            continue;
        }
        // Summing the ways out avoids the cancellation in one minus the chance to stay.
        for &(next, chance) in row.iter().filter(|(next, _)| *next != state) {
            matrix.add(state.index(), state.index(), chance);
            matrix.add(next.index(), state.index(), -chance);
        }
    }
    let solution = matrix.factor()?.solve(source)?;
    Some(solution.into_iter().map(f64::abs).collect())
}

fn run_lazily(chain: &Chain, start: Vec<f64>, ticks: usize) -> Vec<f64> {
    (0..ticks).fold(start, |now, _| blend(&now, &chain.advance(&now), 0.5))
}

fn irreducible(chain: &Chain) -> Vec<f64> {
    let count = chain.state_count();
    if count <= MOST_DENSE_STATES {
        return eliminate(chain);
    }
    // A state's mass is the time spent there between visits to an anchor, which is best
    // conditioned when the anchor is much visited.
    let mut masses = run_lazily(chain, vec![1.0 / count as f64; count], 50);
    for _ in 0..3 {
        let anchor = (0..count).max_by(|&a, &b| masses[a].total_cmp(&masses[b])).unwrap_or(0);
        let mut source = vec![0.0; count];
        for (next, chance) in chain.row(StateId::new(anchor)) {
            source[next.index()] = *chance;
        }
        let times = inflow_balance(chain, |state| state.index() == anchor, &source);
        masses = times.unwrap_or_else(|| run_lazily(chain, masses, 1000));
        normalise(&mut masses);
        if masses[anchor] * count as f64 > 0.1 {
            break;
        }
    }
    masses
}

/// The elimination of Grassmann, Taksar and Heyman (1985), which never subtracts.
fn eliminate(chain: &Chain) -> Vec<f64> {
    let count = chain.state_count();
    let mut rows = vec![vec![0.0; count]; count];
    for (state, row) in chain.rows() {
        row.iter().for_each(|(next, chance)| rows[state.index()][next.index()] = *chance);
    }
    let mut exits = vec![1.0; count];
    for last in (1..count).rev() {
        let (kept, removed) = rows.split_at_mut(last);
        let onward = &mut removed[0][..last];
        exits[last] = onward.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        normalise(onward);
        for row in kept.iter_mut().filter(|row| row[last] > 0.0) {
            let detour = row[last];
            row.iter_mut().zip(&*onward).for_each(|(chance, onward)| *chance += detour * onward);
        }
    }
    let mut masses = vec![1.0];
    for state in 1..count {
        let inflow: f64 = masses.iter().zip(&rows).map(|(mass, row)| mass * row[state]).sum();
        masses.push(inflow / exits[state]);
        normalise(&mut masses);
    }
    masses
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn chain(rows: impl IntoIterator<Item = Vec<(usize, f64)>>) -> Chain {
        let typed =
            |row: Vec<_>| row.into_iter().map(|(next, p)| (StateId::new(next), p)).collect();
        Chain::from_rows(rows.into_iter().map(typed))
    }

    #[test]
    fn a_periodic_chain_has_its_time_average() {
        let star = chain([vec![(1, 0.25), (2, 0.75)], vec![(0, 1.0)], vec![(0, 1.0)]]);
        let found = stationary(&star, &[1.0, 0.0, 0.0]);
        assert_close(&found.population, &[0.5, 0.125, 0.375], 1e-15);
        assert!(found.is_unique);
    }

    #[test]
    fn two_traps_share_the_start_and_are_reported() {
        let fork = chain([
            vec![(0, 0.6), (1, 0.1), (2, 0.3)],
            vec![(1, 1.0)],
            vec![(3, 1.0)],
            vec![(2, 1.0)],
        ]);
        let found = stationary(&fork, &[0.8, 0.2, 0.0, 0.0]);
        assert_close(&found.population, &[0.0, 0.4, 0.3, 0.3], 1e-15);
        assert!(!found.is_unique);
    }

    #[test]
    fn a_chain_that_almost_falls_apart_keeps_full_accuracy() {
        let sticky = chain([vec![(0, 1.0), (1, 3e-40)], vec![(0, 1e-40), (1, 1.0)]]);
        assert_close(&stationary(&sticky, &[0.5, 0.5]).population, &[0.25, 0.75], 1e-15);
    }

    #[test]
    fn mass_on_a_ring_is_inverse_to_speed_at_any_size() {
        for cells in [7, 2 * MOST_DENSE_STATES] {
            let speed = |cell: usize| 0.01 + 0.9 * (cell as f64).sin().abs();
            let ring =
                chain((0..cells).map(|c| vec![(c, 1.0 - speed(c)), ((c + 1) % cells, speed(c))]));
            let mut expected: Vec<f64> = (0..cells).map(|cell| 1.0 / speed(cell)).collect();
            normalise(&mut expected);
            assert_close(&stationary(&ring, &vec![0.0; cells]).population, &expected, 1e-14);
        }
    }
}
