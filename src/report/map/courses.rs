//! The line that each link takes between its nodes.

use std::collections::HashMap;
use std::f64::consts::TAU;

use crate::report::chart::Xy;

/// Links between the same two nodes lie side by side, each on its own right.
pub(super) fn courses(links: &[[usize; 2]], places: &[Xy], lane: f64) -> Vec<Vec<Xy>> {
    let mut counts: HashMap<[usize; 2], f64> = HashMap::new();
    let ranks =
        links.iter().map(|link| *counts.entry(*link).and_modify(|n| *n += 1.0).or_insert(1.0));
    let ranks: Vec<f64> = ranks.collect();
    let mut busy_sides = vec![[0.0; 2]; places.len()];
    for [node, other] in links.iter().flat_map(|&[tail, head]| [[tail, head], [head, tail]]) {
        let towards = direction(places[node], places[other]);
        busy_sides[node] = [0, 1].map(|axis| busy_sides[node][axis] + towards[axis]);
    }
    let courses = links.iter().zip(ranks).map(|(&[tail, head], rank)| {
        let [from, to] = [places[tail], places[head]];
        if tail == head {
            return circuit(from, busy_sides[tail], lane * (0.9 + 0.7 * rank));
        }
        let is_two_way = counts.contains_key(&[head, tail]);
        let middle = if is_two_way { 0.5 } else { (counts[&[tail, head]] + 1.0) / 2.0 };
        let ([across, down], offset) = (direction(from, to), lane * (rank - middle));
        [from, to].map(|[x, y]| [x - offset * down, y + offset * across]).to_vec()
    });
    courses.collect()
}

/// A loop from a node to itself, on the side away from its other links.
fn circuit(node: Xy, busy_side: Xy, radius: f64) -> Vec<Xy> {
    let start = busy_side[1].atan2(busy_side[0]);
    let centre = [node[0] - 1.2 * radius * start.cos(), node[1] - 1.2 * radius * start.sin()];
    let around = (0..=16).map(|step| (start + TAU * f64::from(step) / 16.0).sin_cos());
    around.map(|(y, x)| [centre[0] + radius * x, centre[1] + radius * y]).collect()
}

/// Half an arrowhead, on the side away from the oncoming link.
pub(super) fn barb(tail: Xy, head: Xy, stroke: f64) -> [Xy; 3] {
    let ([x, y], [across, down]) = (between(tail, head, 0.55), direction(tail, head));
    [[1.6, 0.4], [-0.6, 1.6], [-0.6, 0.4]].map(|[on, out]| {
        [x + stroke * (on * across - out * down), y + stroke * (on * down + out * across)]
    })
}

fn direction(from: Xy, to: Xy) -> Xy {
    let length = (to[0] - from[0]).hypot(to[1] - from[1]).max(1e-9);
    [0, 1].map(|axis| (to[axis] - from[axis]) / length)
}

pub(super) fn between(from: Xy, to: Xy, share: f64) -> Xy {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_way_and_parallel_links_lie_apart_and_loops_close() {
        let links = [[0, 1], [1, 0], [0, 1], [1, 1]];
        let courses = courses(&links, &[[0.0, 0.0], [100.0, 0.0]], 4.0);
        // Eastward on a page whose y points down, the right-hand side is below.
        assert_eq!([0, 1, 2].map(|link| courses[link][0][1]), [2.0, -2.0, 6.0]);
        assert!((courses[3][0][0] - courses[3][16][0]).abs() < 1e-9);
        assert!(courses[3][8][0] > 105.0);
    }
}
