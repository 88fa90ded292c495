//! States, actions, and the flat tables that hold one value per legal pair of them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Serialize, Deserialize)]
        #[repr(transparent)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// The one at position `index`, counted from 0.
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// Its position, counted from 0.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type! {
    /// A state of a game: a cell of the ring, a link of a network.
    StateId
}

index_type! {
    /// One of the actions that are legal in a state, numbered within that state.
    ActionId
}

index_type! {
    /// One of a game's populations, in the order in which the game lists them.
    PopulationId
}

/// Where a vehicle really is. That is its state, unless the game hides a finer position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[repr(transparent)]
pub(crate) struct Position(pub u32);

/// How many actions each state has, and so where each pair lies in a flat table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Space {
    row_starts: Vec<u32>,
}

impl Space {
    pub fn new(action_counts: impl IntoIterator<Item = usize>) -> Self {
        let mut row_starts = vec![0];
        let mut end = 0;
        for count in action_counts {
            end += count as u32;
            row_starts.push(end);
        }
        Self { row_starts }
    }

    pub fn state_count(&self) -> usize {
        self.row_starts.len() - 1
    }

    pub fn pair_count(&self) -> usize {
        self.row_starts[self.state_count()] as usize
    }

    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    /// The table positions of the actions of `state`.
    #[inline]
    pub fn row(&self, state: StateId) -> Range<usize> {
        let end = self.row_starts[state.index() + 1];
        self.row_starts[state.index()] as usize..end as usize
    }

    /// The table positions of the actions of all these states.
    #[inline]
    pub fn pairs_of(&self, states: Range<usize>) -> Range<usize> {
        self.row_starts[states.start] as usize..self.row_starts[states.end] as usize
    }

    /// By state: the table position of its first action.
    pub fn first_pairs(&self) -> &[u32] {
        &self.row_starts[..self.state_count()]
    }

    #[inline]
    pub fn pair(&self, state: StateId, action: ActionId) -> usize {
        self.row_starts[state.index()] as usize + action.index()
    }

    /// The state whose action lies at the table position `pair`.
    pub fn state_of(&self, pair: usize) -> StateId {
        StateId::new(self.row_starts.partition_point(|&first| first as usize <= pair) - 1)
    }

    /// Every legal pair, in table order.
    pub fn pairs(&self) -> impl Iterator<Item = (StateId, ActionId)> + '_ {
        self.states().flat_map(|state| {
            (0..self.row(state).len()).map(move |action| (state, ActionId::new(action)))
        })
    }
}
