//! The rest of the grammar: names, tables, functions and sums.

use std::ops::RangeInclusive;

use super::expr::{Kind, Query};
use super::operation::{Binary, Unary};
use super::parser::Parser;
use super::token::Token;
use super::{Expr, Meaning, Sequence, Source, Variable};
use crate::basics::error::{Error, Result};
use crate::basics::text::suggest;

#[derive(Clone, Copy)]
enum Function {
    Unary(Unary),
    Binary(Binary),
    Query(Query),
    Clamp,
    If,
    Sum,
}

/// Each function with the form that messages show.
const FUNCTIONS: [(&str, Function, &str); 27] = [
    ("mu", Function::Query(Query::Mass), "mu(state)"),
    ("nu", Function::Query(Query::Joint), "nu(action)` or `nu(state, action)"),
    ("mu_of", Function::Query(Query::MassOf), "mu_of(population, state)"),
    ("sum", Function::Sum, "sum(t in states, t * mu(t))"),
    ("if", Function::If, "if(condition, then, otherwise)"),
    ("abs", Function::Unary(Unary::Abs), "abs(x)"),
    ("sqrt", Function::Unary(Unary::Sqrt), "sqrt(x)"),
    ("exp", Function::Unary(Unary::Exp), "exp(x)"),
    ("ln", Function::Unary(Unary::Ln), "ln(x)"),
    ("log", Function::Unary(Unary::Ln), "log(x)"),
    ("sin", Function::Unary(Unary::Sin), "sin(x)"),
    ("cos", Function::Unary(Unary::Cos), "cos(x)"),
    ("tan", Function::Unary(Unary::Tan), "tan(x)"),
    ("tanh", Function::Unary(Unary::Tanh), "tanh(x)"),
    ("floor", Function::Unary(Unary::Floor), "floor(x)"),
    ("ceil", Function::Unary(Unary::Ceil), "ceil(x)"),
    ("round", Function::Unary(Unary::Round), "round(x)"),
    ("sign", Function::Unary(Unary::Sign), "sign(x)"),
    ("min", Function::Binary(Binary::Min), "min(x, y)"),
    ("max", Function::Binary(Binary::Max), "max(x, y)"),
    ("mod", Function::Binary(Binary::Modulo), "mod(x, n)"),
    ("clamp", Function::Clamp, "clamp(x, least, most)"),
    ("distance", Function::Query(Query::Distance), "distance(s, other)"),
    ("cell", Function::Query(Query::Cell), "cell(x, y)"),
    ("open", Function::Query(Query::Open), "open(x, y)"),
    ("x", Function::Query(Query::Column), "x(state)"),
    ("y", Function::Query(Query::Row), "y(state)"),
];

impl Function {
    fn arity(self, has_grid: bool) -> RangeInclusive<usize> {
        match self {
            Self::Query(Query::Mass) if has_grid => 1..=2,
            Self::Query(Query::MassOf) if has_grid => 2..=3,
            Self::Query(Query::Joint) => 1..=2,
            Self::Unary(_) | Self::Query(Query::Mass | Query::Column | Query::Row) => 1..=1,
            Self::Binary(Binary::Min | Binary::Max) => 2..=usize::MAX,
            Self::Binary(_) | Self::Query(_) | Self::Sum => 2..=2,
            Self::Clamp | Self::If => 3..=3,
        }
    }
}

impl Parser<'_, '_> {
    pub(super) fn name(&mut self, name: &str, start: usize) -> Result<Expr> {
        let is_meant = |counter: &String| counter == name && !name.is_empty();
        if let Some(depth) = self.scope.counters.iter().rposition(is_meant) {
            let counter = Variable(Variable::FIRST_COUNTER + depth);
            return self.node(Kind::Variable(counter), Vec::new(), start);
        }
        let (location, vocabulary) = (self.location(start), &mut *self.scope.vocabulary);
        let Some(meaning) = vocabulary.meaning(name).cloned() else {
            if name == "mu" && vocabulary.has_states {
                if self.peek() == Token::Sign("[") {
                    return Err(self.unexpected("`(`").with_help("write `mu(state)`"));
                }
                let here = self.node(Kind::Variable(Variable::STATE), Vec::new(), start)?;
                return self.node(Kind::Query(Query::Mass), vec![here], start);
            }
            return Err(location
                .error(format!("unknown name `{name}`"))
                .with_help(self.advice(name)));
        };
        vocabulary.used.insert(name.to_owned());
        match meaning {
            Meaning::Number(value) => Ok(Expr::number(value, location)),
            Meaning::Variable(variable) => self.node(Kind::Variable(variable), Vec::new(), start),
            Meaning::Barred(reason) => Err(location.error(reason)),
            Meaning::Formula(_) if self.scope.expanding.iter().any(|outer| outer == name) => {
                Err(location.error(format!("`{name}` is defined in terms of itself")))
            }
            Meaning::Formula(source) => self.expand(name, &source),
            Meaning::Table(table) => {
                let mut indices = Vec::new();
                while self.accept(Token::Sign("[")) {
                    indices.extend(self.list("]")?);
                }
                if indices.is_empty() {
                    let error = location.error(format!("`{name}` is a list, and needs an index"));
                    return Err(error.with_help(format!("write `{name}[s]`, for instance")));
                }
                self.node(Kind::Index(table), indices, start)
            }
        }
    }

    fn advice(&self, name: &str) -> String {
        let is_general = |entry: &&(&str, Function, &str)| {
            entry.0 == name && !matches!(entry.1, Function::Query(_))
        };
        if let Some((.., form)) = FUNCTIONS.iter().find(is_general) {
            return format!("the function is written `{form}`");
        }
        let vocabulary = &self.scope.vocabulary;
        match name {
            _ if !vocabulary.has_states => {}
            "time" => return "`time` needs the game to have a `horizon`".into(),
            "population" => return "`population` needs the game to have `populations`".into(),
            "nu" => return "write `nu(a)`, or `nu(s, a)`".into(),
            _ => {}
        }
        let mut known: Vec<&str> = vocabulary.meanings.keys().map(String::as_str).collect();
        known.extend(self.scope.counters.iter().map(String::as_str).filter(|c| !c.is_empty()));
        known.extend(vocabulary.has_states.then_some("mu"));
        suggest(name, &known)
    }

    /// Reads a parameter's formula in place of its name. It does not see the counters around it.
    fn expand(&mut self, name: &str, source: &Source) -> Result<Expr> {
        let nameless = vec![String::new(); self.scope.counters.len()];
        let counters = std::mem::replace(&mut self.scope.counters, nameless);
        self.scope.expanding.push(name.to_owned());
        let expr = Parser::new(source, self.scope)?.whole(Parser::expression)?;
        self.scope.expanding.pop();
        self.scope.counters = counters;
        Ok(expr)
    }

    pub(super) fn call(&mut self, name: &str, start: usize) -> Result<Expr> {
        let (function, form) = self.function(name, start)?;
        self.expect("(")?;
        let mut operands = match function {
            Function::Sum => return self.sum(start),
            _ => self.list(")")?,
        };
        if !function.arity(self.scope.vocabulary.has_grid).contains(&operands.len()) {
            let plural = if operands.len() == 1 { "" } else { "s" };
            let message = format!("`{name}` does not take {} argument{plural}", operands.len());
            return Err(self.location(start).error(message).with_help(format!("write `{form}`")));
        }
        if matches!(function, Function::Query(Query::Joint)) {
            self.scope.vocabulary.reads_actions = true;
            self.scope.vocabulary.reads_pairs |= operands.len() == 2;
        }
        let mut fold = |operators: &mut dyn Iterator<Item = Binary>| {
            let first = operands.remove(0);
            operands.drain(..).zip(operators).try_fold(first, |left, (right, operator)| {
                self.node(Kind::Binary(operator), vec![left, right], start)
            })
        };
        match function {
            Function::Binary(operator) => fold(&mut std::iter::repeat(operator)),
            Function::Clamp => fold(&mut [Binary::Max, Binary::Min].into_iter()),
            Function::Unary(operator) => self.node(Kind::Unary(operator), operands, start),
            Function::Query(query) => self.node(Kind::Query(query), operands, start),
            Function::If | Function::Sum => self.node(Kind::If, operands, start),
        }
    }

    fn function(&self, name: &str, start: usize) -> Result<(Function, &'static str)> {
        let vocabulary = &self.scope.vocabulary;
        let exists = |function: Function| match function {
            Function::Query(Query::Mass | Query::Distance) => vocabulary.has_states,
            Function::Query(Query::Joint) => {
                vocabulary.has_states && vocabulary.meaning("nu").is_none()
            }
            Function::Query(Query::MassOf) => vocabulary.has_populations,
            Function::Query(_) => vocabulary.has_grid,
            _ => true,
        };
        let available = || FUNCTIONS.iter().filter(|(_, function, _)| exists(*function));
        let found = available().find(|(known, ..)| *known == name);
        found.map(|&(_, function, form)| (function, form)).ok_or_else(|| {
            let help = match vocabulary.meaning(name) {
                Some(Meaning::Table(_)) => format!("a list is indexed as `{name}[s]`"),
                Some(_) => format!("`{name}` takes no arguments; a product is `{name} * (...)`"),
                None if name == "mu_of" => "`mu_of` needs the game to have `populations`".into(),
                None => suggest(name, &available().map(|entry| entry.0).collect::<Vec<_>>()),
            };
            self.location(start)
                .error(format!("there is no function `{name}` here"))
                .with_help(help)
        })
    }

    fn list(&mut self, closing: &'static str) -> Result<Vec<Expr>> {
        let mut items = vec![self.expression()?];
        while self.accept(Token::Sign(",")) {
            items.push(self.expression()?);
        }
        self.expect(closing).map(|()| items)
    }

    fn sum(&mut self, start: usize) -> Result<Expr> {
        let (name, over) = self.sequence()?;
        self.expect(",")?;
        self.scope.counters.push(name);
        let body = self.expression()?;
        self.scope.counters.pop();
        self.expect(")")?;
        // The count of tokens only grows, so it numbers the sums as well.
        self.scope.vocabulary.tokens_read += 1;
        self.node(Kind::Sum { id: self.scope.vocabulary.tokens_read, over }, vec![body], start)
    }

    pub(super) fn sequence(&mut self) -> Result<(String, Sequence)> {
        let advise = |error: Error| error.with_help("write `t in states`, or `k in -2..2`");
        let Token::Word(name) = self.peek() else {
            return Err(advise(self.unexpected("a name for the counter")));
        };
        let counter = Variable(Variable::FIRST_COUNTER + self.scope.counters.len());
        if counter.0 == Variable::COUNT {
            let most = Variable::COUNT - Variable::FIRST_COUNTER;
            let message = format!("sums are nested more than {most} deep, which is the limit");
            return Err(self.blame(Error::input(message)));
        }
        let is_counter = self.scope.counters.iter().any(|outer| outer == name);
        let is_taken = self.scope.vocabulary.meaning(name).is_some()
            && !self.scope.vocabulary.yielding.contains(name);
        if is_counter || name == "mu" || is_taken {
            let error = Error::input(format!("`{name}` already has a meaning"));
            return Err(self.blame(error).with_help("give the counter another name"));
        }
        self.advance();
        self.expect("in").map_err(advise)?;
        let mut ends = None;
        let has_states = self.scope.vocabulary.has_states;
        let is_free = self.scope.vocabulary.meaning("actions").is_none()
            && !self.scope.counters.iter().any(|outer| outer == "actions");
        let is_of_actions = has_states && is_free && self.accept(Token::Word("actions"));
        self.scope.vocabulary.counts_actions |= is_of_actions;
        if !(is_of_actions || has_states && self.accept(Token::Word("states"))) {
            let first = self.expression()?;
            self.expect("..").map_err(advise)?;
            ends = Some(Box::new([first, self.expression()?]));
        }
        Ok((name.to_owned(), Sequence { counter, ends, is_of_actions }))
    }
}
