//! The parts of a formula that look something up: in a list, or among the states.

use super::expr::{Kind, Query};
use super::tape::{Array, Operation};
use super::{Expr, Specialiser, Table, Term, Terrain};
use crate::basics::error::Result;

impl Specialiser<'_> {
    /// If an operand depends on the population, puts all that it could pick on the tape.
    pub(super) fn look_up_later(&mut self, expr: &Expr) -> Result<Option<Term>> {
        let reads_shares =
            matches!(expr.kind, Kind::Query(Query::Mass | Query::MassOf | Query::Joint));
        if reads_shares
            || self.masses.is_some()
            || !expr.operands.iter().any(Expr::reads_population)
        {
            return Ok(None);
        }
        let mut unknown = Vec::new();
        let mut known = Vec::new();
        for operand in &expr.operands {
            let term = self.term(operand)?;
            known.push(term.known().map(|_| self.whole(operand, "an index")).transpose()?);
            unknown.extend(term.known().is_none().then_some(term));
        }
        if unknown.is_empty() {
            return Ok(None);
        }
        let key = (std::ptr::from_ref(expr).addr(), known);
        let number = match self.arrays.get(&key) {
            Some(number) => *number,
            None => {
                let array = self.tabulate(&expr.kind, &key.1)?;
                self.tape.arrays.push(array);
                *self.arrays.entry(key).or_insert(self.tape.arrays.len() as u32 - 1)
            }
        };
        Ok(Some(self.tape.push(Operation::LookUp(number), &unknown)))
    }

    /// Over the operands that are not `known`.
    fn tabulate(&mut self, kind: &Kind, known: &[Option<i64>]) -> Result<Array> {
        let terrain = self.terrain;
        let is_of_cells =
            matches!(kind, Kind::Query(Query::Cell | Query::Open)) && known.len() == 2;
        let size = |operand: usize| match kind {
            Kind::Index(table) => table.longest(operand),
            _ if is_of_cells => terrain.size()[operand],
            _ => terrain.state_count(),
        };
        let free: Vec<usize> =
            (0..known.len()).filter(|operand| known[*operand].is_none()).collect();
        let sizes: Vec<usize> = free.iter().map(|operand| size(*operand)).collect();
        let count = sizes.iter().fold(1, |count: usize, size| count.saturating_mul(*size));
        self.spend(count as u64)?;
        let mut operands: Vec<i64> = known.iter().map(|value| value.unwrap_or(-1)).collect();
        let wraps = match kind {
            Kind::Index(_) => false,
            _ if is_of_cells => terrain.wraps(),
            _ => matches!(terrain.locate(-1), Ok(Some(_))),
        };
        let outside = (!wraps).then(|| entry(kind, terrain, &operands).unwrap_or(f64::NAN));
        let values = (0..count).map(|mut place| {
            for (operand, size) in free.iter().zip(&sizes).rev() {
                operands[*operand] = (place % size) as i64;
                place /= size;
            }
            entry(kind, terrain, &operands).unwrap_or(f64::NAN)
        });
        Ok(Array { values: values.collect(), sizes, outside })
    }

    pub(super) fn look_up(&mut self, mut table: &Table, expr: &Expr) -> Result<f64> {
        for operand in &expr.operands {
            let index = self.whole(operand, "an index")?;
            let Table::Rows(rows) = table else {
                return Err(operand.location.error("this is one index too many"));
            };
            table = usize::try_from(index).ok().and_then(|at| rows.get(at)).ok_or_else(|| {
                let message =
                    format!("the index is {index}, and the list has {} entries", rows.len());
                operand.location.error(message).with_help("lists are counted from 0")
            })?;
        }
        match table {
            Table::Number(value) => Ok(*value),
            Table::Rows(_) => {
                Err(expr.location.error("this is still a list, and needs another index"))
            }
        }
    }

    pub(super) fn query(&mut self, query: Query, operands: &[Expr]) -> Result<Term> {
        let terrain = self.terrain;
        Ok(Term::number(match query {
            Query::Mass | Query::MassOf | Query::Joint => {
                match (self.input(query, operands)?, self.masses) {
                    (None, _) => 0.0,
                    (Some(slot), Some(masses)) => masses[slot],
                    (Some(slot), None) => return Ok(Term::slot(slot)),
                }
            }
            Query::Cell => self.place_number(operands)? as f64,
            Query::Open => self.place(operands)?.is_some().into(),
            Query::Column => terrain.position(self.state(&operands[0])?)[0] as f64,
            Query::Row => terrain.position(self.state(&operands[0])?)[1] as f64,
            Query::Distance => {
                terrain.distance(self.state(&operands[0])?, self.state(&operands[1])?) as f64
            }
        }))
    }

    /// The slot of a share; `None` for that of a wall.
    fn input(&mut self, query: Query, operands: &[Expr]) -> Result<Option<usize>> {
        let inputs = self.terrain.inputs();
        Ok(match (query, operands) {
            (Query::Joint, [action]) => Some(inputs.of_action(self.action(action)?)),
            (Query::Joint, [_, action]) => {
                let action = self.action(action)?;
                self.place(&operands[..1])?.map(|state| inputs.of_pair(state, action))
            }
            (Query::MassOf, [whose, place @ ..]) => {
                let number = self.whole(whose, "a population")?;
                if !(0..inputs.populations as i64).contains(&number) {
                    return Err(whose
                        .location
                        .error(format!("there is no population number {number}")));
                }
                self.place(place)?.map(|state| inputs.of_population(number as usize, state))
            }
            _ => self.place(operands)?,
        })
    }

    fn action(&mut self, expr: &Expr) -> Result<usize> {
        let value = self.number(expr, "an action")?;
        let found = self.terrain.find_action(value);
        found.ok_or_else(|| expr.location.error(format!("there is no action {value}")))
    }

    /// `operands` are a state, or a column and a row.
    fn place_number(&mut self, operands: &[Expr]) -> Result<i64> {
        match operands {
            [x, y] => Ok(self.terrain.cell(self.whole(x, "a column")?, self.whole(y, "a row")?)),
            _ => self.whole(&operands[0], "a state"),
        }
    }

    fn place(&mut self, operands: &[Expr]) -> Result<Option<usize>> {
        let location = &operands[0].location;
        let located = self.terrain.locate(self.place_number(operands)?);
        located.map_err(|error| error.in_formula(&location.field, location.span.clone()))
    }

    fn state(&mut self, expr: &Expr) -> Result<usize> {
        let place = self.place(std::slice::from_ref(expr))?;
        place.ok_or_else(|| expr.location.error("this is a wall, or beyond the edge"))
    }
}

/// What a list or a question about the states gives for these `operands`, if they make sense.
fn entry(kind: &Kind, terrain: &dyn Terrain, operands: &[i64]) -> Option<f64> {
    let state = |number: i64| terrain.locate(number).ok().flatten();
    Some(match (kind, operands) {
        (Kind::Index(table), _) => table.number(operands)?,
        (Kind::Query(Query::Cell), &[x, y]) => terrain.cell(x, y) as f64,
        (Kind::Query(Query::Open), &[x, y]) => state(terrain.cell(x, y)).is_some().into(),
        (Kind::Query(Query::Open), &[number]) => state(number).is_some().into(),
        (Kind::Query(Query::Column), &[number]) => terrain.position(state(number)?)[0] as f64,
        (Kind::Query(Query::Row), &[number]) => terrain.position(state(number)?)[1] as f64,
        (Kind::Query(Query::Distance), &[from, to]) => {
            terrain.distance(state(from)?, state(to)?) as f64
        }
        _ => return None,
    })
}

impl Table {
    /// The most entries of any list at this `depth`.
    fn longest(&self, depth: usize) -> usize {
        match (self, depth.checked_sub(1)) {
            (Self::Number(_), _) => 0,
            (Self::Rows(rows), None) => rows.len(),
            (Self::Rows(rows), Some(depth)) => {
                rows.iter().map(|row| row.longest(depth)).max().unwrap_or(0)
            }
        }
    }

    fn number(&self, indices: &[i64]) -> Option<f64> {
        match (self, indices.split_first()) {
            (Self::Number(value), None) => Some(*value),
            (Self::Rows(rows), Some((index, rest))) => {
                rows.get(usize::try_from(*index).ok()?)?.number(rest)
            }
            _ => None,
        }
    }
}
