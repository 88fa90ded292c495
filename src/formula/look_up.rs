//! The parts of a formula that look something up: in a list, or among the states.

use super::expr::Query;
use super::{Expr, Specialiser, Table, Term};
use crate::basics::error::Result;

impl Specialiser<'_> {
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
