//! An expression as a straight-line program, in which what is shared is worked out once.

use itertools::Itertools;

use crate::expr::{Coeff, Expr, Kind, Map, OrderedMap, OrderedSet, Set};

/// The number of a node.
pub type Ref = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The number of a leaf.
    Input(usize),
    /// Positive, or zero.
    Number(Coeff),
    /// Each term, and whether it is subtracted.
    Sum(Vec<(Ref, bool)>),
    /// The second entries are all false, so that sums and products are shared alike.
    Product(Vec<(Ref, bool)>),
    Quotient(Ref, Ref),
}

pub struct Program {
    /// Brackets, symbols and all else that is not arithmetic, by their text in FORM notation.
    pub leaves: OrderedMap<String, Expr>,
    pub nodes: Vec<Node>,
    /// The result, and whether it is negated.
    pub result: (Ref, bool),
}

#[derive(Default)]
struct Builder {
    leaves: OrderedMap<String, Expr>,
    nodes: OrderedSet<Node>,
}

impl Builder {
    fn add(&mut self, node: Node) -> Ref {
        self.nodes.insert_full(node).0
    }

    fn product(&mut self, factors: Vec<Ref>) -> Ref {
        match factors[..] {
            [] => self.add(Node::Number(Coeff::ONE)),
            [only] => only,
            _ => self.add(Node::Product(
                factors
                    .into_iter()
                    .sorted()
                    .map(|factor| (factor, false))
                    .collect(),
            )),
        }
    }

    /// Adds the factors above and below the line. A power is a product of repeated squares.
    fn factors(&mut self, expr: &Expr, power: i64, sides: &mut [Vec<Ref>; 2], number: &mut Coeff) {
        match &expr.kind {
            Kind::Num(own) if power.abs() == 1 && !own.is_zero() => {
                *number = &*number * &own.pow(power as i32)
            }
            Kind::Product(all) => all
                .iter()
                .for_each(|factor| self.factors(factor, power, sides, number)),
            Kind::Pow(base, own) => {
                self.factors(base, power.saturating_mul((*own).into()), sides, number)
            }
            _ => {
                let (mut square, negative) = self.factor(expr);
                *number = &*number * &Coeff::sign(negative && power % 2 != 0);
                for bit in 0..64 - power.unsigned_abs().leading_zeros() {
                    square = if bit > 0 {
                        self.product(vec![square, square])
                    } else {
                        square
                    };
                    sides[usize::from(power < 0)]
                        .extend((power.unsigned_abs() >> bit & 1 == 1).then_some(square));
                }
            }
        }
    }

    fn factor(&mut self, expr: &Expr) -> (Ref, bool) {
        match &expr.kind {
            Kind::Num(number) => (self.add(Node::Number(number.abs())), number.is_negative()),
            Kind::Sum(terms) => {
                let terms = terms
                    .iter()
                    .map(|term| self.term(term))
                    .sorted()
                    .collect_vec();
                let negative = terms.first().is_some_and(|first| first.1);
                (
                    self.add(Node::Sum(
                        terms
                            .into_iter()
                            .map(|term| (term.0, term.1 != negative))
                            .collect(),
                    )),
                    negative,
                )
            }
            _ => {
                let leaf = self
                    .leaves
                    .insert_full(
                        super::write(expr, super::Notation::Form)
                            .unwrap_or_else(|_| super::sexp::print(expr)),
                        expr.clone(),
                    )
                    .0;
                (self.add(Node::Input(leaf)), false)
            }
        }
    }

    fn term(&mut self, expr: &Expr) -> (Ref, bool) {
        let (mut sides, mut number) = ([Vec::new(), Vec::new()], Coeff::ONE);
        self.factors(expr, 1, &mut sides, &mut number);
        let [mut above, below] = sides;
        above.extend((!number.abs().is_one()).then(|| self.add(Node::Number(number.abs()))));
        let above = self.product(above);
        let below = (!below.is_empty()).then(|| self.product(below));
        (
            below.map_or(above, |below| self.add(Node::Quotient(above, below))),
            number.is_negative(),
        )
    }
}

impl Program {
    /// A complex division takes about as long as this many products.
    pub const DIVISION: usize = 4;

    pub fn new(expr: &Expr) -> Program {
        let mut builder = Builder::default();
        let result = builder.term(expr);
        let mut program = Program {
            leaves: builder.leaves,
            nodes: builder.nodes.into_iter().collect(),
            result,
        };
        while program.share_pairs() {}
        program
    }

    /// Gives each pair of factors or terms that recurs a node of its own, the most frequent first.
    fn share_pairs(&mut self) -> bool {
        /// Longer sums and products are not searched for pairs.
        const LONGEST: usize = 200;
        let mut users: Map<(bool, Ref, Ref, bool), Vec<Ref>> = Map::default();
        for (at, node) in self.nodes.iter().enumerate() {
            let (Node::Sum(parts) | Node::Product(parts)) = node else {
                continue;
            };
            for [a, b] in parts
                .iter()
                .sorted()
                .take(LONGEST)
                .array_combinations()
                .filter(|[a, b]| a.0 != b.0)
            {
                users
                    .entry((matches!(node, Node::Sum(_)), a.0, b.0, a.1 != b.1))
                    .or_default()
                    .push(at);
            }
        }
        let (before, most) = (
            self.nodes.len(),
            users.values().map(Vec::len).max().unwrap_or(0),
        );
        let frequent = users
            .into_iter()
            .filter(|pair| pair.1.len() >= (most * 3 / 4).max(2))
            .sorted_by_key(|pair| (std::cmp::Reverse(pair.1.len()), pair.0));
        for ((is_sum, a, b, differ), mut nodes) in frequent {
            let find = |node: &Node| {
                let (Node::Sum(parts) | Node::Product(parts)) = node else {
                    return None;
                };
                let first = parts.iter().position(|part| part.0 == a)?;
                Some((
                    first,
                    parts
                        .iter()
                        .position(|&part| part == (b, parts[first].1 != differ))?,
                ))
            };
            nodes.dedup();
            nodes.retain(|&at| find(&self.nodes[at]).is_some());
            for &at in nodes.iter().filter(|_| nodes.len() > 1) {
                let (shared, places) = (self.nodes.len(), find(&self.nodes[at]));
                if let (Node::Sum(parts) | Node::Product(parts), Some((first, second))) =
                    (&mut self.nodes[at], places)
                {
                    parts[first].0 = shared;
                    parts.remove(second);
                }
            }
            let pair = vec![(a, false), (b, differ)];
            self.nodes.extend((nodes.len() > 1).then_some(if is_sum {
                Node::Sum(pair)
            } else {
                Node::Product(pair)
            }));
        }
        self.nodes.len() > before
    }

    pub fn operands(&self, node: Ref) -> Vec<Ref> {
        match &self.nodes[node] {
            Node::Input(_) | Node::Number(_) => Vec::new(),
            Node::Sum(parts) | Node::Product(parts) => parts.iter().map(|part| part.0).collect(),
            Node::Quotient(above, below) => vec![*above, *below],
        }
    }

    /// The nodes that the result needs, each after its operands.
    pub fn order(&self) -> Vec<Ref> {
        let (mut order, mut seen, mut stack) =
            (Vec::new(), Set::default(), vec![(self.result.0, false)]);
        while let Some((node, ready)) = stack.pop() {
            if ready {
                order.push(node);
            } else if seen.insert(node) {
                stack.push((node, true));
                stack.extend(
                    self.operands(node)
                        .into_iter()
                        .rev()
                        .map(|operand| (operand, false)),
                );
            }
        }
        order
    }

    /// Additions, multiplications and divisions. A change of sign is free.
    pub fn operations(&self) -> usize {
        self.order()
            .into_iter()
            .map(|node| self.operands(node).len().saturating_sub(1))
            .sum()
    }

    /// The operations, with each division counted as [`Program::DIVISION`].
    pub fn cost(&self) -> usize {
        let is_division = |node: &Ref| matches!(self.nodes[*node], Node::Quotient(..));
        let divisions = self.order().into_iter().filter(is_division).count();
        self.operations() + (Program::DIVISION - 1) * divisions
    }
}
