//! Places for the nodes of a network that has no coordinates.
//!
//! Distances on the page should follow distances in the graph. Only those to a few pivots are
//! measured, so the cost grows with the links and not with the square of the nodes. Pivot MDS
//! (Brandes and Pich, 2006) finds the outline, and stress majorisation refines it.

use std::collections::VecDeque;

use crate::report::chart::Xy;

/// In a graph up to this size, every node is a pivot.
const SMALL: usize = 150;
const PIVOTS: usize = 40;
/// Roughly how many pairs of a node and a pivot the refinement may visit.
const EFFORT: usize = 12_000_000;

struct Pivot {
    node: usize,
    /// To each node, in links.
    distances: Vec<f64>,
}

/// A node that is on no link is left at the origin.
pub(super) fn lay_out(node_count: usize, links: &[[usize; 2]]) -> Vec<Xy> {
    let mut used: Vec<usize> = links.iter().flatten().copied().collect();
    used.sort_unstable();
    used.dedup();
    let mut neighbours = vec![Vec::new(); used.len()];
    for link in links.iter().filter(|[tail, head]| tail != head) {
        let [tail, head] = link.map(|node| used.partition_point(|&other| other < node));
        neighbours[tail].push(head);
        neighbours[head].push(tail);
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    let pivots = choose_pivots(&neighbours);
    let mut places = outline(&pivots, used.len());
    refine(&mut places, &neighbours, &pivots);
    let mut all = vec![[0.0; 2]; node_count];
    used.iter().zip(places).for_each(|(&node, place)| all[node] = place);
    all
}

/// Each is the node farthest from those before it.
fn choose_pivots(neighbours: &[Vec<usize>]) -> Vec<Pivot> {
    let count = if neighbours.len() <= SMALL { neighbours.len() } else { PIVOTS };
    let mut nearest = vec![f64::INFINITY; neighbours.len()];
    let pivots = (0..count).map(|_| {
        let farthest = (0..nearest.len()).rev().max_by(|&a, &b| nearest[a].total_cmp(&nearest[b]));
        let node = farthest.unwrap_or(0);
        let distances = distances_from(node, neighbours);
        nearest.iter_mut().zip(&distances).for_each(|(least, new)| *least = least.min(*new));
        Pivot { node, distances }
    });
    let mut pivots: Vec<Pivot> = pivots.collect();
    // Pieces that no link joins lie a little farther apart than anything within a piece.
    let finite = pivots.iter().flat_map(|pivot| &pivot.distances).filter(|far| far.is_finite());
    let apart = finite.fold(1.0, |most, far| far.max(most)) + 1.0;
    pivots.iter_mut().flat_map(|pivot| &mut pivot.distances).for_each(|far| *far = far.min(apart));
    pivots
}

fn distances_from(start: usize, neighbours: &[Vec<usize>]) -> Vec<f64> {
    let mut distances = vec![f64::INFINITY; neighbours.len()];
    distances[start] = 0.0;
    let mut frontier = VecDeque::from([start]);
    while let Some(node) = frontier.pop_front() {
        for &next in &neighbours[node] {
            if distances[next].is_infinite() {
                distances[next] = distances[node] + 1.0;
                frontier.push_back(next);
            }
        }
    }
    distances
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// In [-0.5, 0.5), with no pattern that a graph is likely to share.
fn scatter(index: usize, axis: usize) -> f64 {
    ((index + 1) as f64 * [0.754_877_666_2, 0.569_840_291][axis]).fract() - 0.5
}

/// The two main directions of the doubly centred squared distances, scaled to be in links.
fn outline(pivots: &[Pivot], nodes: usize) -> Vec<Xy> {
    let centred = pivots.iter().map(|pivot| {
        let mean = dot(&pivot.distances, &pivot.distances) / nodes as f64;
        pivot.distances.iter().map(|far| mean - far * far).collect()
    });
    let mut columns: Vec<Vec<f64>> = centred.collect();
    for node in 0..nodes {
        let mean = columns.iter().map(|column| column[node]).sum::<f64>() / pivots.len() as f64;
        columns.iter_mut().for_each(|column| column[node] -= mean);
    }
    let products: Vec<Vec<f64>> =
        columns.iter().map(|a| columns.iter().map(|b| dot(a, b)).collect()).collect();
    let (mut places, mut found) = (vec![[0.0; 2]; nodes], vec![0.0; pivots.len()]);
    for axis in 0..2 {
        let mut direction: Vec<f64> = (0..pivots.len()).map(|index| scatter(index, axis)).collect();
        let mut strength = 1.0;
        for _ in 0..100 {
            direction = products.iter().map(|row| dot(row, &direction)).collect();
            let overlap = dot(&direction, &found);
            direction.iter_mut().zip(&found).for_each(|(part, other)| *part -= overlap * other);
            strength = dot(&direction, &direction).sqrt().max(1e-9);
            direction.iter_mut().for_each(|part| *part /= strength);
        }
        for (column, weight) in columns.iter().zip(&direction) {
            let weight = weight / strength.powf(0.25);
            places.iter_mut().zip(column).for_each(|(place, entry)| place[axis] += weight * entry);
        }
        found = direction;
    }
    let (wanted, drawn) = pivots.iter().fold((0.0, 1e-9), |(wanted, drawn), pivot| {
        let gaps = places.iter().map(|place| gap(*place, places[pivot.node]));
        (wanted + pivot.distances.iter().sum::<f64>(), drawn + gaps.sum::<f64>())
    });
    // The nudge parts nodes that have the same neighbours.
    let scaled = places.iter().enumerate().map(|(node, place)| {
        [0, 1].map(|axis| place[axis] * wanted / drawn + 0.3 * scatter(node, axis))
    });
    scaled.collect()
}

fn gap([x, y]: Xy, [other_x, other_y]: Xy) -> f64 {
    ((x - other_x).powi(2) + (y - other_y).powi(2)).sqrt()
}

/// Moves each node to the weighted mean of where its neighbours and the pivots would have it.
fn refine(places: &mut [Xy], neighbours: &[Vec<usize>], pivots: &[Pivot]) {
    let stands_for = places.len() as f64 / pivots.len().max(1) as f64;
    for _ in 0..(EFFORT / (places.len() * pivots.len()).max(1)).min(120) {
        for node in 0..places.len() {
            let near = neighbours[node].iter().map(|&other| (other, 1.0, 1.0));
            let far = pivots.iter().filter(|pivot| pivot.distances[node] > 1.0).map(|pivot| {
                let wanted = pivot.distances[node];
                (pivot.node, wanted, stands_for.min(wanted) / (wanted * wanted))
            });
            let (here, mut sum, mut total) = (places[node], [0.0; 2], 0.0);
            for (other, wanted, weight) in near.chain(far) {
                let there = places[other];
                let stretch = wanted / gap(here, there).max(1e-9);
                for axis in 0..2 {
                    sum[axis] += weight * (there[axis] + stretch * (here[axis] - there[axis]));
                }
                total += weight;
            }
            if total > 0.0 {
                places[node] = sum.map(|along| along / total);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lattice_is_unfolded() {
        for side in [6, 30] {
            let across = (0..side * side).filter(|at| at % side > 0).map(|at| [at - 1, at]);
            let links: Vec<_> =
                across.chain((side..side * side).map(|at| [at - side, at])).collect();
            let places = lay_out(side * side, &links);
            assert!(links.iter().all(|&[a, b]| (0.5..2.0).contains(&gap(places[a], places[b]))));
            for (a, b) in [(0, side * side - 1), (side - 1, side * side - side)] {
                assert!(gap(places[a], places[b]) > 1.3 * (side - 1) as f64);
            }
        }
    }

    #[test]
    fn twins_loops_and_separate_pieces_get_places_of_their_own() {
        let places = lay_out(8, &[[0, 1], [0, 2], [0, 3], [0, 3], [4, 5], [6, 6]]);
        for node in 0..7 {
            assert!((0..node).all(|other| gap(places[node], places[other]) > 0.5), "{places:?}");
        }
    }
}
