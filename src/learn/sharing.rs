//! How learners combine what they know.

use super::Knowledge;
use super::knowledge::Basis;
use crate::basics::random::Stream;
use crate::basics::space::StateId;

/// Who exchanges knowledge with whom, and how it is combined.
pub trait SharingRule: Send + Sync + 'static {
    /// Gives each learner, from the states that they are in, the number of the meeting that it
    /// attends. Learners with the same number meet; one that is alone exchanges nothing.
    fn meetings(&self, states: &[StateId], random: &mut Stream) -> Vec<usize>;

    /// Combines the knowledge of those at one meeting, and returns how many numbers they sent and
    /// received.
    fn exchange(&self, members: &mut [&mut Knowledge]) -> u64 {
        Knowledge::pool(members)
    }
}

/// Everyone meets.
pub(crate) struct Pooled;

impl SharingRule for Pooled {
    fn meetings(&self, states: &[StateId], _: &mut Stream) -> Vec<usize> {
        vec![0; states.len()]
    }
}

/// Those on the same cell or link meet.
pub(crate) struct Gossip;

impl SharingRule for Gossip {
    fn meetings(&self, states: &[StateId], _: &mut Stream) -> Vec<usize> {
        states.iter().map(|state| state.index()).collect()
    }
}

impl Knowledge {
    /// Gives every member the same Q and M. Each value of Q is weighted by its owner's visits since
    /// the last exchange, and M and the visit counts are averaged. Returns how many numbers were
    /// sent and received, with each member sending its tables once and receiving the result.
    pub fn pool(members: &mut [&mut Self]) -> u64 {
        let Some(first) = members.first() else { return 0 };
        // Keeps a pair that nobody has visited at the plain mean.
        const TIE_BREAK: f64 = 1e-9;
        let mut weighted = vec![(0.0, 0.0); first.q.len()];
        for member in members.iter_mut() {
            member.shared_visits.resize(member.visits.len(), 0.0);
            let fresh = member
                .visits
                .iter()
                .zip(&member.shared_visits)
                .map(|(now, then)| now - then + TIE_BREAK);
            for (((sum, total), value), weight) in weighted.iter_mut().zip(&member.q).zip(fresh) {
                *sum += weight * value;
                *total += weight;
            }
        }
        let q: Vec<f64> = weighted.iter().map(|(sum, total)| sum / total).collect();
        members.iter_mut().for_each(|member| member.q.copy_from_slice(&q));
        let mut numbers = q.len();
        numbers += average(members, |known| &mut known.arrivals);
        numbers += average(members, |known| &mut known.visits);
        numbers += average(members, |known| &mut known.usage);
        numbers += average(members, |known| match &mut known.basis {
            Basis::Arrivals => &mut known.estimate,
            Basis::AllArrivals => &mut [],
            Basis::Flows(layered) => &mut layered.flows,
        });
        numbers += average(members, |known| match &mut known.basis {
            Basis::Flows(layered) => &mut layered.outlook,
            _ => &mut [],
        });
        for member in members.iter_mut() {
            member.shared_visits.copy_from_slice(&member.visits);
            member.derive_estimate();
            member.was_pooled = true;
        }
        (2 * members.len() * numbers) as u64
    }
}

/// Gives every member the mean of their `table`, and returns its length.
pub(super) fn average<T>(members: &mut [&mut T], table: fn(&mut T) -> &mut [f64]) -> usize {
    let mut means = vec![0.0; table(members[0]).len()];
    for member in members.iter_mut() {
        means.iter_mut().zip(table(member)).for_each(|(sum, value)| *sum += *value);
    }
    means.iter_mut().for_each(|sum| *sum /= members.len() as f64);
    members.iter_mut().for_each(|member| table(member).copy_from_slice(&means));
    means.len()
}
