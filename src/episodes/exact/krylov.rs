//! Solves a linear system that is known only by its products, with GMRES (Saad and Schultz, 1986).

use crate::basics::error::Result;
use crate::referee::exact::dot;

/// Ends when the residual is the share `goal` of `right_side`, or after `most` products.
pub(super) fn solve(
    right_side: &[f64],
    goal: f64,
    most: usize,
    product: &mut dyn FnMut(&[f64]) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    let length = dot(right_side, right_side).sqrt();
    let mut solution = vec![0.0; right_side.len()];
    if length == 0.0 {
        return Ok(solution);
    }
    let mut basis = vec![right_side.iter().map(|entry| entry / length).collect::<Vec<f64>>()];
    // The least-squares problem is kept triangular by rotations.
    let (mut columns, mut rotations) = (Vec::<Vec<f64>>::new(), Vec::<[f64; 2]>::new());
    let mut target = vec![length];
    for step in 0..most {
        let mut next = product(&basis[step])?;
        let mut column: Vec<f64> =
            basis.iter().map(|earlier| remove_part(&mut next, earlier)).collect();
        let rest = dot(&next, &next).sqrt();
        for (at, [cos, sin]) in rotations.iter().enumerate() {
            let [upper, lower] = [column[at], column[at + 1]];
            column[at] = cos * upper + sin * lower;
            column[at + 1] = cos * lower - sin * upper;
        }
        let diagonal = column[step].hypot(rest);
        if !diagonal.is_normal() {
            break;
        }
        let [cos, sin] = [column[step] / diagonal, rest / diagonal];
        column[step] = diagonal;
        rotations.push([cos, sin]);
        columns.push(column);
        target.push(-sin * target[step]);
        target[step] *= cos;
        if target[step + 1].abs() <= goal * length {
            break;
        }
        basis.push(next.iter().map(|entry| entry / rest).collect());
    }
    for (step, column) in columns.iter().enumerate().rev() {
        let weight = target[step] / column[step];
        target.iter_mut().zip(column).for_each(|(target, entry)| *target -= weight * entry);
        solution.iter_mut().zip(&basis[step]).for_each(|(sum, entry)| *sum += weight * entry);
    }
    Ok(solution)
}

/// Takes the part along the unit vector `direction` out of `vector`, and returns its size.
fn remove_part(vector: &mut [f64], direction: &[f64]) -> f64 {
    // Several sums, because one would make each addition wait for the last.
    let ((own, own_rest), (other, other_rest)) =
        (vector.as_chunks::<8>(), direction.as_chunks::<8>());
    let lanes = own.iter().zip(other).fold([0.0; 8], |lanes, (own, other)| {
        std::array::from_fn(|lane| lanes[lane] + own[lane] * other[lane])
    });
    let part = lanes.iter().sum::<f64>() + dot(own_rest, other_rest);
    vector.iter_mut().zip(direction).for_each(|(entry, along)| *entry -= part * along);
    part
}
