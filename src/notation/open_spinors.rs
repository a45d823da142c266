//! Chains that lips writes in parts, with `@` between them: `⟨3|@(|1|2|4| - |2|1|4|)@|4]`.
//!
//! ```text
//! string = part "@" part { "@" part }
//! part   = piece | "(" piece { ("+" | "-") piece } ")"
//! piece  = [("<" | "[") label] "|" { legs "|" } [label (">" | "]")] { bracket }
//! ```

use itertools::Itertools;

use super::{names, parser::Parser};
use crate::expr::{Error, Expr, Hand, Name, Result, Store};

/// One term of a string. Its spinors are among its momenta.
#[derive(Clone, Default)]
struct Piece {
    factors: Vec<Expr>,
    bra: Option<Hand>,
    momenta: Vec<Expr>,
    ket: Option<Hand>,
}

impl Piece {
    fn times(&self, next: &Piece) -> Option<Piece> {
        (self.ket.is_none() && next.bra.is_none()).then(|| Piece {
            factors: [&self.factors[..], &next.factors].concat(),
            bra: self.bra,
            momenta: [&self.momenta[..], &next.momenta].concat(),
            ket: next.ket,
        })
    }
}

impl Parser<'_> {
    /// The sum of chains that such a string stands for, if one comes next.
    pub(super) fn open_spinors(&mut self) -> Result<Option<Expr>> {
        let start = self.mark();
        let first = |parser: &mut Self| {
            parser
                .part()
                .and_then(|part| parser.expect("@").map(|()| part))
        };
        let Ok(mut terms) = self.attempt(first) else {
            return Ok(None);
        };
        let unclosed = |parser: &Self| {
            Error::at(
                parser.since(start),
                "a product with `@` must run from one bra to one ket",
            )
        };
        loop {
            let next = self.part()?;
            Store::check_expansion(terms.len().saturating_mul(next.len()).saturating_mul(100))?;
            let products = terms
                .iter()
                .cartesian_product(&next)
                .map(|(left, right)| left.times(right));
            terms = products
                .collect::<Option<_>>()
                .ok_or_else(|| unclosed(self))?;
            if !self.eat("@") {
                break;
            }
        }
        let closed = |mut piece: Piece| {
            let (bra, ket) = piece.bra.zip(piece.ket).ok_or_else(|| unclosed(self))?;
            let chain = names::chain(bra, &piece.momenta, ket);
            piece
                .factors
                .push(chain.map_err(|error| error.or_at(self.since(start)))?);
            Ok(Expr::product(piece.factors))
        };
        let terms = terms.into_iter().map(closed).try_collect()?;
        Ok(Some(Expr::sum(terms).at(self.since(start))))
    }

    fn part(&mut self) -> Result<Vec<Piece>> {
        if !self.eat("(") {
            return Ok(vec![self.piece()?]);
        }
        let mut all = Vec::new();
        while all.is_empty() || !self.eat(")") {
            let is_negative = self.eat("-");
            if !is_negative && !all.is_empty() {
                self.expect("+")?;
            }
            let mut piece = self.piece()?;
            piece.factors.extend(is_negative.then(|| Expr::num(-1)));
            all.push(piece);
        }
        Ok(all)
    }

    fn piece(&mut self) -> Result<Piece> {
        let mut piece = Piece {
            bra: self.hand(["<", "["]),
            ..Piece::default()
        };
        if piece.bra.is_some() {
            piece.momenta.push(self.leg()?);
        }
        self.expect("|")?;
        while piece.ket.is_none() && self.peek().is_ascii_digit() {
            let mut legs = vec![self.leg()?];
            while let sign @ ('+' | '-') = self.peek() {
                self.at += 1;
                legs.push(if sign == '-' {
                    self.leg()?.times(-1)
                } else {
                    self.leg()?
                });
            }
            piece.ket = (legs.len() == 1).then(|| self.hand([">", "]"])).flatten();
            piece.momenta.push(Expr::sum(legs));
            if piece.ket.is_none() {
                self.expect("|")?;
            }
        }
        while piece.ket.is_some() && matches!(self.peek(), '<' | '[') {
            piece.factors.push(self.power()?);
        }
        Ok(piece)
    }

    fn hand(&mut self, marks: [&str; 2]) -> Option<Hand> {
        marks
            .iter()
            .position(|mark| self.eat(mark))
            .map(|at| Hand::BOTH[at])
    }

    fn leg(&mut self) -> Result<Expr> {
        let start = self.mark();
        match self.take_while::<String>(|c| c.is_ascii_digit()) {
            digits if digits.is_empty() => Err(self.expected("the label of a leg")),
            digits => Ok(Expr::name(Name::of_label(digits)).at(self.since(start))),
        }
    }
}
