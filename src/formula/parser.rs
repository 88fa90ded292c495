//! The grammar: operators and brackets, by precedence climbing.

use std::ops::Range;
use std::sync::Arc;

use super::expr::{Kind, Sequence};
use super::operation::{Binary, Unary};
use super::token::{self, Token};
use super::{Expr, Location, Source, Vocabulary};
use crate::basics::error::{Error, Result};
use crate::basics::limits;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
}

/// What a formula shares with the parameters' formulas that it uses.
pub(super) struct Scope<'v> {
    pub vocabulary: &'v mut Vocabulary,
    /// The counters of the enclosing sums, outermost first.
    pub counters: Vec<String>,
    /// The parameters whose formulas are being read.
    pub expanding: Vec<String>,
    depth: u64,
}

impl<'v> Scope<'v> {
    pub fn new(vocabulary: &'v mut Vocabulary) -> Self {
        Self { vocabulary, counters: Vec::new(), expanding: Vec::new(), depth: 0 }
    }
}

pub(super) struct Parser<'p, 'v> {
    source: &'p Source,
    tokens: Vec<(Token<'p>, Range<usize>)>,
    at: usize,
    pub scope: &'p mut Scope<'v>,
}

impl<'p, 'v> Parser<'p, 'v> {
    pub fn new(source: &'p Source, scope: &'p mut Scope<'v>) -> Result<Self> {
        let here = |error: Error| error.in_field(&*source.field);
        limits::FORMULA_BYTES.admit(source.text.len() as u64).map_err(here)?;
        let tokens = token::split(&source.text, &source.field)?;
        // Blanks and long names take time to read too.
        scope.vocabulary.tokens_read += tokens.len().max(source.text.len() / 16) as u64;
        limits::FORMULA_SYMBOLS.admit(scope.vocabulary.tokens_read).map_err(here)?;
        Ok(Self { source, tokens, at: 0, scope })
    }

    /// Reads the whole text as one `part`.
    pub fn whole<T>(mut self, part: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let read = part(&mut self)?;
        match self.peek() {
            Token::End => Ok(read),
            _ => Err(self.unexpected("an operator")),
        }
    }

    pub fn expression(&mut self) -> Result<Expr> {
        self.climb(Level::Or)
    }

    /// Reads operators that bind at least as tightly as `loosest`.
    fn climb(&mut self, loosest: Level) -> Result<Expr> {
        let start = self.position();
        self.scope.depth += 1;
        limits::FORMULA_NESTING.admit(self.scope.depth).map_err(|error| self.blame(error))?;
        let mut left = self.operand()?;
        while let Some((level, operator)) = self.operator().filter(|(level, _)| *level >= loosest) {
            left = match operator {
                None => self.terms(left, start)?,
                Some(operator) => {
                    self.advance();
                    let right = self.climb(match level {
                        Level::Or => Level::And,
                        Level::And => Level::Comparison,
                        Level::Comparison => Level::Sum,
                        Level::Sum | Level::Product | Level::Power => Level::Power,
                    })?;
                    self.node(Kind::Binary(operator), vec![left, right], start)?
                }
            };
            if level == Level::Comparison && self.operator().is_some_and(|next| next.0 == level) {
                let error = Error::input("comparisons cannot be chained");
                return Err(self.blame(error).with_help("write `0 < s and s < 5`"));
            }
        }
        self.scope.depth -= 1;
        Ok(left)
    }

    /// The next token as an operator. Plus and minus have no [`Binary`].
    fn operator(&self) -> Option<(Level, Option<Binary>)> {
        let Token::Sign(sign) = self.peek() else { return None };
        let (level, operator) = match sign {
            "+" | "-" => return Some((Level::Sum, None)),
            "or" => (Level::Or, Binary::Or),
            "and" => (Level::And, Binary::And),
            "<" => (Level::Comparison, Binary::Less),
            "<=" => (Level::Comparison, Binary::AtMost),
            ">" => (Level::Comparison, Binary::Greater),
            ">=" => (Level::Comparison, Binary::AtLeast),
            "==" => (Level::Comparison, Binary::Equal),
            "!=" => (Level::Comparison, Binary::Unequal),
            "*" => (Level::Product, Binary::Multiply),
            "/" => (Level::Product, Binary::Divide),
            "^" => (Level::Power, Binary::Power),
            _ => return None,
        };
        Some((level, Some(operator)))
    }

    /// One node for a whole run of additions, so that a long one is not a deep one.
    fn terms(&mut self, first: Expr, start: usize) -> Result<Expr> {
        let mut terms = vec![first];
        while let Token::Sign(sign @ ("+" | "-")) = self.peek() {
            let sign_start = self.position();
            self.advance();
            let term = self.climb(Level::Product)?;
            terms.push(match sign {
                "+" => term,
                _ => self.node(Kind::Unary(Unary::Negate), vec![term], sign_start)?,
            });
        }
        self.node(Kind::Add, terms, start)
    }

    fn operand(&mut self) -> Result<Expr> {
        let (start, token) = (self.position(), self.peek());
        if !matches!(
            token,
            Token::Number(_)
                | Token::Word(_)
                | Token::Quoted(_)
                | Token::Sign("(" | "+" | "-" | "not")
        ) {
            return Err(self.unexpected("a number, a name or `(`"));
        }
        self.advance();
        let (prefix, reach) = match token {
            Token::Number(value) => return self.node(Kind::Number(value), Vec::new(), start),
            Token::Word(name) if self.peek() == Token::Sign("(") => return self.call(name, start),
            Token::Word(name) | Token::Quoted(name) => return self.name(name, start),
            Token::Sign("+") => return self.climb(Level::Power),
            Token::Sign("-") => (Unary::Negate, Level::Power),
            Token::Sign("not") => (Unary::Not, Level::Comparison),
            Token::Sign(_) | Token::End => {
                let inner = self.expression()?;
                return self.expect(")").map(|()| inner);
            }
        };
        let operand = self.climb(reach)?;
        self.node(Kind::Unary(prefix), vec![operand], start)
    }

    /// A node for the text from `start` to the last token read.
    pub fn node(&self, kind: Kind, operands: Vec<Expr>, start: usize) -> Result<Expr> {
        let expr = Expr::new(kind, operands, self.location(start));
        let admitted = limits::FORMULA_HEIGHT.admit(expr.height as u64);
        admitted.map(|()| expr).map_err(|error| self.blame(error))
    }

    pub fn location(&self, start: usize) -> Location {
        let end = self.tokens[self.at.saturating_sub(1)].1.end;
        Location { field: Arc::clone(&self.source.field), span: start..end }
    }

    pub fn peek(&self) -> Token<'p> {
        self.tokens[self.at].0
    }

    pub fn position(&self) -> usize {
        self.tokens[self.at].1.start
    }

    pub fn advance(&mut self) {
        self.at = (self.at + 1).min(self.tokens.len() - 1);
    }

    pub fn accept(&mut self, token: Token<'_>) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, sign: &'static str) -> Result<()> {
        match self.accept(Token::Sign(sign)) {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{sign}`"))),
        }
    }

    pub fn unexpected(&self, expected: &str) -> Error {
        let (token, span) = self.tokens[self.at].clone();
        let error = self.blame(Error::input(match token {
            Token::End => format!("expected {expected}, but the formula ends"),
            _ => format!("expected {expected}, found `{}`", &self.source.text[span]),
        }));
        match (self.tokens[self.at.saturating_sub(1)].0, token) {
            (Token::Number(_) | Token::Sign(")"), Token::Word(_) | Token::Sign("(")) => {
                error.with_help("a product needs its `*`, as in `2 * mu`")
            }
            (Token::Number(_), Token::Sign(",")) => {
                error.with_help("a number has a decimal point and no commas, as in `0.5`")
            }
            _ => error,
        }
    }

    /// Points `error` at the next token.
    pub fn blame(&self, error: Error) -> Error {
        error.in_formula(&self.source.field, self.tokens[self.at].1.clone())
    }
}

impl Vocabulary {
    /// `counter` is the name that [`Self::parse_sequence`] gave, if the formula lies within one.
    pub fn parse(&mut self, source: &Source, counter: Option<&str>) -> Result<Expr> {
        let mut scope = Scope::new(self);
        scope.counters.extend(counter.map(str::to_owned));
        Parser::new(source, &mut scope)?.whole(Parser::expression)
    }

    /// Reads `t in states` or `k in -2..2`, and returns the counter's name too.
    pub fn parse_sequence(&mut self, source: &Source) -> Result<(String, Sequence)> {
        Parser::new(source, &mut Scope::new(self))?.whole(Parser::sequence)
    }
}
