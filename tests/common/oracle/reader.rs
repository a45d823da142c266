//! From FORM notation to a tree.

use super::field::F;

#[derive(Clone, Debug)]
pub enum Node {
    Num(F),
    Call(String, Vec<Node>),
    Sum(Vec<Node>),
    Product(Vec<Node>),
    Pow(Box<Node>, i64),
}

pub struct Reader<'a>(pub &'a [u8]);

impl Reader<'_> {
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.0.first() == Some(&byte);
        self.0 = &self.0[usize::from(found)..];
        found
    }

    fn word(&mut self) -> String {
        let (word, rest) = self.0.split_at(
            self.0
                .iter()
                .take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_')
                .count(),
        );
        self.0 = rest;
        assert!(
            !word.is_empty(),
            "unreadable: {}",
            String::from_utf8_lossy(rest)
        );
        String::from_utf8_lossy(word).into()
    }

    pub fn sum(&mut self) -> Node {
        let mut terms = Vec::new();
        while terms.is_empty() || matches!(self.0.first(), Some(b'+' | b'-')) {
            let mut factors = Vec::new();
            while factors.is_empty() || matches!(self.0.first(), Some(b'*' | b'/')) {
                let divide = !self.eat(b'*') && self.eat(b'/');
                while matches!(self.0.first(), Some(b'+' | b'-')) {
                    factors.extend((!self.eat(b'+') && self.eat(b'-')).then_some(Node::Num(-F(1))));
                }
                let factor = self.power();
                factors.push(if divide {
                    Node::Pow(Box::new(factor), -1)
                } else {
                    factor
                });
            }
            terms.push(if factors.len() == 1 {
                factors.remove(0)
            } else {
                Node::Product(factors)
            });
        }
        if terms.len() == 1 {
            terms.remove(0)
        } else {
            Node::Sum(terms)
        }
    }

    fn power(&mut self) -> Node {
        let mut base = if self.eat(b'(') {
            (self.sum(), self.eat(b')')).0
        } else if self.0[0].is_ascii_digit() {
            Node::Num(
                self.word()
                    .bytes()
                    .fold(F(0), |n, digit| n * F(10) + F((digit - b'0').into())),
            )
        } else {
            let (name, mut args) = (self.word(), Vec::new());
            if self.eat(b'(') {
                while !self.eat(b')') {
                    args.push((self.sum(), self.eat(b',')).0);
                }
            }
            Node::Call(name, args)
        };
        if self.eat(b'.') {
            base = Node::Call("d".into(), vec![base, Node::Call(self.word(), Vec::new())]);
        }
        if !self.eat(b'^') {
            return base;
        }
        let sign = if self.eat(b'-') { -1 } else { 1 };
        Node::Pow(Box::new(base), sign * self.word().parse::<i64>().unwrap())
    }
}

/// The indices that a node shows to the outside; without `closed`, also those that it sums itself.
pub fn open_indices(node: &Node, closed: bool) -> Vec<String> {
    let all: Vec<String> = match node {
        Node::Call(name, _) if name.starts_with("mu") => vec![name.clone()],
        Node::Call(_, all) | Node::Product(all) => all
            .iter()
            .flat_map(|child| open_indices(child, true))
            .collect(),
        Node::Sum(terms) => terms
            .iter()
            .map(|term| open_indices(term, true))
            .next()
            .unwrap_or_default(),
        _ => Vec::new(),
    };
    all.iter()
        .filter(|index| !closed || all.iter().filter(|other| other == index).count() == 1)
        .cloned()
        .collect()
}
