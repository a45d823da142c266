//! Arithmetic expressions, as they are written.
//!
//! ```text
//! sum     = [+|-] product {(+|-) product}
//! product = power {(*|/) power}
//! power   = primary [** power]
//! primary = literal | name | name(argument, …) | (sum) | (sum, sum)
//! ```

use std::fmt;

use itertools::Itertools;

use super::{
    source::Statement,
    text::{is_name_byte, leading_name, parenthesised, sides, split, words},
};
use crate::expr::limits;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Literal(String),
    Name(String),
    /// A function, or an element of an array.
    Call(String, Vec<Node>),
    /// An argument that is no arithmetic, such as `1:n` or `kind=dp`.
    Other(String),
    Parentheses(Box<Node>),
    /// A complex literal.
    Pair(Box<[Node; 2]>),
    /// Each term with whether it is subtracted.
    Sum(Vec<(bool, Node)>),
    /// Each factor with whether it divides.
    Product(Vec<(bool, Node)>),
    Power(Box<[Node; 2]>),
}

pub struct Assignment {
    pub target: Node,
    pub value: Node,
}

impl Assignment {
    pub fn parse(statement: &Statement) -> Option<Assignment> {
        let (target, value) =
            sides(&statement.text).filter(|_| statement.unclear.is_none() && !statement.is_long)?;
        Some(Assignment {
            target: Node::parse(target)?,
            value: Node::parse(value)?,
        })
    }
}

impl Node {
    pub fn parse(text: &str) -> Option<Node> {
        whole(text, 0)
    }

    /// The name of a variable, of an array or of a function, in small letters.
    pub fn name(&self) -> Option<String> {
        match self {
            Node::Name(name) | Node::Call(name, _) => Some(name.to_ascii_lowercase()),
            _ => None,
        }
    }

    pub fn children(&self) -> Vec<&Node> {
        match self {
            Node::Literal(_) | Node::Name(_) | Node::Other(_) => Vec::new(),
            Node::Call(_, all) => all.iter().collect(),
            Node::Parentheses(inner) => vec![inner],
            Node::Pair(both) | Node::Power(both) => both.iter().collect(),
            Node::Sum(all) | Node::Product(all) => all.iter().map(|operand| &operand.1).collect(),
        }
    }

    /// Itself, in parentheses if it needs them to be an operand.
    pub fn as_operand(&self) -> Node {
        match self {
            Node::Sum(_) | Node::Product(_) | Node::Power(_) => {
                Node::Parentheses(Box::new(self.clone()))
            }
            _ => self.clone(),
        }
    }

    /// With the values in place of the names. `None` if one stands where it cannot be replaced.
    pub fn substituted(&self, names: &[String], values: &[Node]) -> Option<Node> {
        let place = |name: &str| {
            names
                .iter()
                .position(|dummy| dummy.eq_ignore_ascii_case(name))
        };
        let one = |node: &Node| node.substituted(names, values);
        let marked = |all: &[(bool, Node)]| -> Option<Vec<_>> {
            all.iter()
                .map(|operand| Some((operand.0, one(&operand.1)?)))
                .collect()
        };
        let two = |both: &[Node; 2]| Some(Box::new([one(&both[0])?, one(&both[1])?]));
        Some(match self {
            Node::Name(name) => place(name).map_or(self.clone(), |at| values[at].as_operand()),
            Node::Other(text) if words(text).any(|word| place(word.0).is_some()) => return None,
            Node::Literal(_) | Node::Other(_) => self.clone(),
            Node::Call(name, all) => {
                Node::Call(name.clone(), all.iter().map(one).collect::<Option<_>>()?)
            }
            Node::Parentheses(inner) => Node::Parentheses(Box::new(one(inner)?)),
            Node::Pair(both) => Node::Pair(two(both)?),
            Node::Power(both) => Node::Power(two(both)?),
            Node::Sum(all) => Node::Sum(marked(all)?),
            Node::Product(all) => Node::Product(marked(all)?),
        })
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = |all: &[(bool, Node)], marks: [&str; 2]| {
            all.iter()
                .enumerate()
                .try_for_each(|(at, (is_flipped, operand))| {
                    let mark = if at > 0 || *is_flipped || all.len() == 1 {
                        marks[usize::from(*is_flipped)]
                    } else {
                        ""
                    };
                    write!(f, "{mark}{operand}")
                })
        };
        match self {
            Node::Sum(all) => list(all, ["+", "-"]),
            Node::Product(all) => list(all, ["*", "/"]),
            Node::Literal(text) | Node::Name(text) | Node::Other(text) => f.write_str(text),
            Node::Call(name, all) => write!(f, "{name}({})", all.iter().format(",")),
            Node::Parentheses(inner) => write!(f, "({inner})"),
            Node::Pair(both) => write!(f, "({},{})", both[0], both[1]),
            Node::Power(both) => write!(f, "{}**{}", both[0], both[1]),
        }
    }
}

fn whole(text: &str, depth: usize) -> Option<Node> {
    let mut parser = Parser { rest: text };
    parser.sum(depth).filter(|_| parser.rest.is_empty())
}

struct Parser<'a> {
    rest: &'a str,
}

impl Parser<'_> {
    /// Takes one of two marks, and tells whether it was the second.
    fn mark(&mut self, marks: [char; 2]) -> Option<bool> {
        let is_second = self.rest.starts_with(marks[1]);
        self.rest = self.rest.strip_prefix(marks)?;
        Some(is_second)
    }

    fn sum(&mut self, depth: usize) -> Option<Node> {
        let sign = self.mark(['+', '-']);
        let first = self.product(depth)?;
        // With a sign, even a name is an expression, which no procedure can change.
        if sign.is_none() && !self.rest.starts_with(['+', '-']) {
            return Some(first);
        }
        let mut terms = vec![(sign == Some(true), first)];
        while let Some(is_negative) = self.mark(['+', '-']) {
            terms.push((is_negative, self.product(depth)?));
        }
        Some(Node::Sum(terms))
    }

    fn product(&mut self, depth: usize) -> Option<Node> {
        let mut factors = vec![(false, self.power(depth)?)];
        while let Some(divides) = self.mark(['*', '/']) {
            factors.push((divides, self.power(depth)?));
        }
        match factors.len() {
            1 => factors.pop().map(|factor| factor.1),
            _ => Some(Node::Product(factors)),
        }
    }

    fn power(&mut self, depth: usize) -> Option<Node> {
        (depth < limits::NESTING).then_some(())?;
        let base = self.primary(depth + 1)?;
        let Some(rest) = self.rest.strip_prefix("**") else {
            return Some(base);
        };
        self.rest = rest;
        Some(Node::Power(Box::new([base, self.power(depth + 1)?])))
    }

    fn primary(&mut self, depth: usize) -> Option<Node> {
        if let Some((name, rest)) = leading_name(self.rest) {
            let Some((list, after)) = parenthesised(rest) else {
                self.rest = rest;
                return Some(Node::Name(name.into()));
            };
            self.rest = after;
            let argument =
                |text: &str| whole(text, depth).unwrap_or_else(|| Node::Other(text.into()));
            let all = split(list, b',').into_iter().filter(|_| !list.is_empty());
            return Some(Node::Call(name.into(), all.map(argument).collect()));
        }
        let Some(rest) = self.rest.strip_prefix('(') else {
            return self.literal();
        };
        self.rest = rest;
        let first = self.sum(depth)?;
        let node = match self.mark([')', ','])? {
            false => return Some(Node::Parentheses(Box::new(first))),
            true => Node::Pair(Box::new([first, self.sum(depth)?])),
        };
        self.rest = self.rest.strip_prefix(')')?;
        Some(node)
    }

    fn literal(&mut self) -> Option<Node> {
        let digits = |text: &'_ str| text.bytes().take_while(u8::is_ascii_digit).count();
        let text = self.rest;
        let mut end = digits(text);
        if text[end..].starts_with('.') {
            end += 1 + digits(&text[end + 1..]);
        }
        text[..end]
            .contains(|c: char| c.is_ascii_digit())
            .then_some(())?;
        if text[end..].starts_with(['d', 'e', 'D', 'E']) {
            let start = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
            end = start + Some(digits(&text[start..])).filter(|&count| count > 0)?;
        }
        if text[end..].starts_with('_') {
            end += text[end..]
                .bytes()
                .take_while(|&byte| is_name_byte(byte))
                .count();
        }
        self.rest = &text[end..];
        Some(Node::Literal(text[..end].into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_is_printed_as_it_was_read() {
        for text in ["-a**2**b/1.5d-3*(c-D)", "f(1:n,kind=dp,(0.,1._dp))+g()"] {
            assert_eq!(Node::parse(text).unwrap().to_string(), text);
        }
    }

    #[test]
    fn what_is_no_standard_arithmetic_is_not_read() {
        for text in ["a*-b", "1.eq.2", "a%b", "a//b", "(a", "x(1)(2:3)", ""] {
            assert_eq!(Node::parse(text), None, "{text}");
        }
    }
}
