//! Parses a user's formula.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = ("+" | "-") signed | atom [ "^" signed ]
//! atom    = number | name | name "(" sum { "," sum } ")" | "(" sum ")"
//! ```

#[cfg(test)]
mod tests;
mod tokens;

use std::f64::consts::PI;

use super::keys::suggestion;
use super::text::excerpt;
use crate::engine::numerics::expression::{Expression, Function, Operation};
use tokens::{PlacedToken, Token};

const MOST_CHARACTERS: usize = 10_000;
/// How deeply brackets, signs and powers may nest.
const MOST_DEPTH: usize = 32;
/// A message shows so many characters on either side of a mistake.
const SHOWN_AROUND: usize = 30;

const FUNCTIONS: [(&str, Function); 8] = [
    ("sin", Function::Sin),
    ("cos", Function::Cos),
    ("tan", Function::Tan),
    ("tanh", Function::Tanh),
    ("exp", Function::Exp),
    ("log", Function::Log),
    ("sqrt", Function::Sqrt),
    ("abs", Function::Abs),
];
/// The functions of two or more arguments.
const EXTREMES: [(&str, Operation); 2] = [("min", Operation::Min), ("max", Operation::Max)];

#[derive(Debug)]
pub struct Mistake {
    /// The index of the character at which it lies.
    place: usize,
    message: String,
}

impl Mistake {
    fn new(place: usize, message: impl Into<String>) -> Self {
        Self { place, message: message.into() }
    }

    /// Its place and its message, and below them that part of the formula with a mark.
    pub fn shown_in(&self, formula: &str) -> String {
        let first = self.place.saturating_sub(SHOWN_AROUND);
        let around = formula.chars().skip(first).take(2 * SHOWN_AROUND);
        let line: String = around.map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
        let indent = " ".repeat(self.place - first);
        format!("at character {}: {}\n    {line}\n    {indent}^", self.place + 1, self.message)
    }
}

type Parsed = Result<Expression, Mistake>;

fn function_names() -> Vec<&'static str> {
    FUNCTIONS.iter().map(|(name, _)| *name).chain(EXTREMES.iter().map(|(name, _)| *name)).collect()
}

/// Whether every formula has this name already.
pub fn is_built_in(name: &str) -> bool {
    name == "pi" || function_names().contains(&name)
}

/// A variable's index is its place among the `variables`.
pub fn parse(formula: &str, variables: &[&str]) -> Parsed {
    let letters: Vec<char> = formula.chars().collect();
    if letters.len() > MOST_CHARACTERS {
        let message = format!("a formula may have at most {MOST_CHARACTERS} characters. Give so much as a field");
        return Err(Mistake::new(MOST_CHARACTERS, message));
    }
    let mut parser = Parser { tokens: tokens::tokens(&letters)?, next: 0, depth: 0, variables };
    let expression = parser.sum()?;
    match parser.peek() {
        Token::End => Ok(expression),
        _ => Err(parser.stray_token()),
    }
}

struct Parser<'a> {
    tokens: Vec<PlacedToken>,
    next: usize,
    depth: usize,
    variables: &'a [&'a str],
}

impl Parser<'_> {
    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    fn place(&self) -> usize {
        self.tokens[self.next].1
    }

    /// Passes over the next token if it is this symbol.
    fn takes(&mut self, symbol: char) -> bool {
        let is_next = *self.peek() == Token::Symbol(symbol);
        self.next += usize::from(is_next);
        is_next
    }

    /// What is wrong with a token that follows a whole sum.
    fn stray_token(&self) -> Mistake {
        let message = match self.peek() {
            Token::Symbol(')') => "this bracket was never opened. Remove it, or add `(`",
            Token::Symbol(',') => "a comma only parts the arguments of `min` and `max`. Write a decimal as 0.5",
            _ => "an operator is missing. Write a product with `*`, as in 2*pi*x",
        };
        Mistake::new(self.place(), message)
    }

    fn close_bracket(&mut self, opened_at: usize) -> Result<(), Mistake> {
        if self.takes(')') {
            Ok(())
        } else if *self.peek() == Token::End {
            Err(Mistake::new(opened_at, "this bracket is never closed. Add `)`"))
        } else {
            Err(self.stray_token())
        }
    }

    /// Operands with any of these operators between them.
    fn chain(&mut self, operators: [(char, Operation); 2], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let first = operand(self)?;
        let mut further = Vec::new();
        while let Some((_, operation)) = operators.into_iter().find(|&(symbol, _)| self.takes(symbol)) {
            further.push((operation, operand(self)?));
        }
        Ok(if further.is_empty() { first } else { Expression::Chain(first.into(), further) })
    }

    fn sum(&mut self) -> Parsed {
        self.chain([('+', Operation::Add), ('-', Operation::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain([('*', Operation::Multiply), ('/', Operation::Divide)], Self::signed)
    }

    /// Every recursion passes through here, so this is where the depth is counted.
    fn signed(&mut self) -> Parsed {
        if self.depth > MOST_DEPTH {
            let message = format!("brackets, signs and powers may nest at most {MOST_DEPTH} deep. Simplify it");
            return Err(Mistake::new(self.place(), message));
        }
        self.depth += 1;
        let expression = if self.takes('-') {
            Expression::Negative(self.signed()?.into())
        } else if self.takes('+') {
            self.signed()?
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(expression)
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        if !self.takes('^') {
            return Ok(base);
        }
        Ok(Expression::Chain(base.into(), vec![(Operation::Power, self.signed()?)]))
    }

    fn atom(&mut self) -> Parsed {
        let (token, place) = self.tokens[self.next].clone();
        self.next += 1;
        match token {
            Token::Number(number) => Ok(Expression::Number(number)),
            Token::Name(name) if function_names().contains(&name.as_str()) => self.call(&name, place),
            Token::Name(name) => self.named_value(&name, place),
            Token::Symbol('(') => {
                let inner = self.sum()?;
                self.close_bracket(place)?;
                Ok(inner)
            }
            Token::Symbol(_) | Token::End => Err(Mistake::new(place, "a value is missing. Add a number or a name")),
        }
    }

    fn named_value(&self, name: &str, place: usize) -> Parsed {
        if name == "pi" {
            return Ok(Expression::Number(PI));
        }
        if let Some(index) = self.variables.iter().position(|variable| *variable == name) {
            return Ok(Expression::Variable(index));
        }
        let shown = excerpt(name);
        let message = if *self.peek() == Token::Symbol('(') {
            format!("unknown function `{shown}`. {}", suggestion(name, &function_names()))
        } else {
            let known = [self.variables, &["pi"]].concat();
            format!("unknown name `{shown}`. {} Your own go into `parameters`", suggestion(name, &known))
        };
        Err(Mistake::new(place, message))
    }

    fn call(&mut self, name: &str, place: usize) -> Parsed {
        let opened_at = self.place();
        if !self.takes('(') {
            return Err(Mistake::new(place, format!("`{name}` is a function. Put its argument in round brackets")));
        }
        let first = self.sum()?;
        let mut further = Vec::new();
        while self.takes(',') {
            further.push(self.sum()?);
        }
        self.close_bracket(opened_at)?;

        let function = FUNCTIONS.into_iter().find(|(known, _)| *known == name);
        let extreme = EXTREMES.into_iter().find(|(known, _)| *known == name);
        match (function, extreme) {
            (Some((_, function)), _) if further.is_empty() => Ok(Expression::Call(function, first.into())),
            (_, Some((_, operation))) if !further.is_empty() => {
                let operands = further.into_iter().map(|operand| (operation, operand));
                Ok(Expression::Chain(first.into(), operands.collect()))
            }
            (Some(_), _) => Err(Mistake::new(place, format!("`{name}` takes one argument. Remove the others"))),
            _ => Err(Mistake::new(place, format!("`{name}` takes two or more arguments. Add one after a comma"))),
        }
    }
}
