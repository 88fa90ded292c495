//! One tick of a slice of players, a block at a time. Each pass over a block is a short loop, so the
//! processor works on several players at once. A block travels while the one before it has yet to learn,
//! which gives its rows the time to arrive from memory.

use super::crowd::{Memory, Place};
use crate::basics::random::draw_for;
use crate::basics::space::{ActionId, PopulationId, Position};
use crate::learn::actor_critic::{Pace, Rates};
use crate::sim::vehicle::{Player, PositionCode, Vehicle, VersionedPosition};

/// So many players go through each pass together.
const BLOCK: usize = 64;

/// The game's side of a tick, among the census that holds the players' choices.
#[derive(Clone, Copy)]
pub(crate) struct Round<'a> {
    /// By pair, of the present states.
    pub rewards: &'a [f64],
    pub discount: f64,
    /// How positions are read after the step.
    pub next: PositionCode,
}

#[derive(Clone, Copy)]
pub(crate) struct Departure {
    pub position: Position,
    pub action: ActionId,
    /// Counted from the first of the present states'.
    pub pair: usize,
    pub population: PopulationId,
}

/// What all threads read.
pub(super) struct Tick<'a, M> {
    pub round: Round<'a>,
    pub moves: M,
    /// By position: before the step, and after it.
    pub from: &'a [Place],
    pub to: &'a [Place],
    pub first_pair: usize,
    /// By group: its rates, and its first cell.
    pub groups: &'a [(Rates, usize)],
    pub key: u64,
    pub learns: bool,
}

/// What travelling leaves for the other passes.
#[derive(Clone, Copy)]
struct Step<'a> {
    from: &'a Place,
    to: &'a Place,
    reward: f64,
    draw: u32,
}

type Steps<'a> = [Step<'a>; BLOCK];

#[inline(always)]
pub(super) fn cell(place: &Place, memory: &Memory) -> usize {
    2 * place.first_pair as usize + memory.0.choice() as usize
}

impl<'a, M: Fn(Departure, u32) -> Position + Copy> Tick<'a, M> {
    /// Their choices are counted on `sheet`.
    pub fn play(
        &self,
        vehicles: &[Vehicle],
        players: &[Player],
        positions: &mut [VersionedPosition],
        memories: &mut [Memory],
        sheet: &mut [u32],
    ) {
        let blank = Step { from: &self.from[0], to: &self.to[0], reward: 0.0, draw: 0 };
        let [mut steps, mut later_steps] = [&mut [blank; BLOCK], &mut [blank; BLOCK]];
        let mut scratch = Scratch { errors: [0.0; BLOCK], due: [Default::default(); BLOCK] };
        let mut block = 0..0;
        while block.start < players.len() {
            let later = block.end..block.end + self.block_length(&players[block.end..]);
            let (memories, later_memories) =
                memories[block.start..later.end].split_at_mut(block.len());
            self.travel(
                &vehicles[later.clone()],
                &players[later.clone()],
                &mut positions[later.clone()],
                later_memories,
                later_steps,
            );
            let (rates, first_cell) = &self.groups[players[block.start].group()];
            if self.learns {
                scratch.learn(memories, steps, self.round.discount as f32, rates);
            }
            choose(memories, steps, rates, later_memories, later_steps);
            count(memories, steps, &mut sheet[*first_cell..]);
            std::mem::swap(&mut steps, &mut later_steps);
            block = later;
        }
    }

    /// A block is of one group.
    fn block_length(&self, rest: &[Player]) -> usize {
        let most = &rest[..rest.len().min(BLOCK)];
        match self.groups {
            [_] => most.len(),
            _ => most.iter().take_while(|player| player.group() == most[0].group()).count(),
        }
    }

    /// The game's side, which reads no learner's rows.
    #[inline(never)]
    fn travel(
        &self,
        vehicles: &[Vehicle],
        players: &[Player],
        positions: &mut [VersionedPosition],
        memories: &[Memory],
        steps: &mut Steps<'a>,
    ) {
        let Self { moves, from, to, first_pair, key, .. } = *self;
        let rewards = self.round.rewards;
        // Slices of one known length need no checks.
        let length = vehicles.len().min(BLOCK);
        let players = &players[..length];
        let positions = &mut positions[..length];
        let memories = &memories[..length];
        for rank in 0..length {
            let (step, learner) = (&mut steps[rank], &memories[rank].0);
            let position = Position(positions[rank].0);
            step.from = &from[position.0 as usize];
            learner.prefetch(step.from.row);
            let action = learner.action();
            let pair = step.from.first_pair as usize + action.index() - first_pair;
            let draw = draw_for(key, vehicles[rank].0);
            step.reward = rewards[pair];
            step.draw = draw as u32;
            let departure =
                Departure { position, action, pair, population: players[rank].population() };
            positions[rank].0 = moves(departure, (draw >> 32) as u32).0;
        }
        positions.iter().zip(steps).for_each(|(at, step)| step.to = &to[at.0 as usize]);
    }
}

struct Scratch {
    errors: [f32; BLOCK],
    /// The ranks of those whose actor takes a step.
    due: [(usize, Pace); BLOCK],
}

impl Scratch {
    #[inline(never)]
    fn learn(&mut self, memories: &mut [Memory], steps: &Steps<'_>, discount: f32, rates: &Rates) {
        if rates.is_early() {
            memories
                .iter_mut()
                .zip(steps)
                .for_each(|(memory, step)| memory.0.meet_early(step.reward, rates));
        }
        // A bit for each, as a branch here could not be predicted. The last has the lowest.
        let mut bits = 0u64;
        for ((Memory(learner), step), error) in memories.iter_mut().zip(steps).zip(&mut self.errors)
        {
            let is_due;
            (*error, is_due) = learner.evaluate(step.from.row, step.reward, discount, step.to.row);
            bits = 2 * bits + u64::from(is_due);
        }
        if rates.is_tracked() {
            memories
                .iter_mut()
                .zip(self.errors)
                .for_each(|(memory, error)| memory.0.track(error, rates));
        }

        let row = |rank: usize| steps[rank].from.row;
        let due = &mut self.due[..bits.count_ones() as usize];
        for entry in due.iter_mut() {
            let rank = memories.len() - 1 - bits.trailing_zeros() as usize;
            bits &= bits - 1;
            *entry = (rank, memories[rank].0.pace(row(rank), rates));
        }
        due.iter().for_each(|&(rank, pace)| memories[rank].0.prefer(row(rank), pace, rates));
        due.iter().for_each(|&(rank, _)| memories[rank].0.weigh(row(rank)));
        due.iter().for_each(|&(rank, pace)| memories[rank].0.adopt(row(rank), pace, rates));
    }
}

/// It also asks for the rows that the next block has arrived in. Asked for in one burst, some never come.
#[inline(never)]
fn choose(
    memories: &mut [Memory],
    steps: &Steps<'_>,
    rates: &Rates,
    later_memories: &[Memory],
    later_steps: &Steps<'_>,
) {
    for (rank, (Memory(learner), step)) in memories.iter_mut().zip(steps).enumerate() {
        if let Some((Memory(later), step)) = later_memories.get(rank).zip(later_steps.get(rank)) {
            later.prefetch(step.to.row);
        }
        learner.choose(step.to.row, step.draw, rates);
    }
}

#[inline(never)]
fn count(memories: &[Memory], steps: &Steps<'_>, sheet: &mut [u32]) {
    memories.iter().zip(steps).for_each(|(memory, step)| sheet[cell(step.to, memory)] += 1);
}
