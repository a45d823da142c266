//! The cost of atoms, products and sums.

use super::{
    choice::Cost,
    marks,
    shape::Shape,
    weights::{NodeKind, Weights},
};
use crate::{
    circuit::Program,
    expr::{Atom, AtomId, Coeff, Hand, Mono, Poly, Store},
    passes::is_product,
};

/// What is free counts this much, so that among forms of one size the shortest wins.
const TIE: f64 = 1.0 / (1 << 24) as f64;

/// Among flat forms of one size, the one with fewer terms wins, whatever their symbols.
const FLAT_TERM: f64 = 1000.0 * TIE;

/// A contracted index or a loose matrix costs more than any number of brackets.
const UNREDUCED: f64 = 1e15;

/// What a letter costs more if it will have to be written as its factors: the marks of one more bracket.
const HIDDEN_FACTORS: f64 = 3.0;

/// The cost of atoms and sums, with each group's worked out once.
#[derive(Clone)]
pub struct Prices {
    weights: Weights,
    /// What a quotient costs more than a product.
    division: f64,
    /// Whether marks on the page are counted, in place of the weights.
    counts_marks: bool,
    pub shape: Shape,
    known: Vec<f64>,
    /// For each atom, whether it is or holds a letter that the shape wants as its factors.
    hides_factors: Vec<bool>,
}

impl Prices {
    /// A difference of costs that is more than the breaking of a tie.
    pub const NOTICEABLE: f64 = 0.01;
    /// A gain that is worth another round of search: half a bracket.
    pub const GAIN: f64 = 0.5;

    pub fn new(cost: &Cost) -> Prices {
        let weights = match cost {
            Cost::Custom(weights) => weights.clone(),
            Cost::Ops => Weights::OPS,
            _ => Weights::SIZE,
        };
        let division = if *cost == Cost::Ops {
            (Program::DIVISION - 1) as f64
        } else {
            0.0
        };
        Prices {
            weights,
            division,
            counts_marks: cost.counts_marks(),
            shape: cost.shape(),
            hides_factors: Vec::new(),
            known: Vec::new(),
        }
    }

    #[inline]
    pub fn atom(&mut self, store: &Store, id: AtomId) -> f64 {
        while self.known.len() <= id.index() {
            self.learn_next(store);
        }
        self.known[id.index()]
    }

    fn learn_next(&mut self, store: &Store) {
        let id = AtomId(self.known.len() as u32);
        let hides_factors = self.shape == Shape::Paper
            && match store.as_group(id) {
                Some(inner) => self.hides_factors(store, inner),
                None => is_product(store, id),
            };
        let penalty = f64::from(hides_factors && store.as_group(id).is_none()) * HIDDEN_FACTORS;
        let price = self.work_out(store, id) + penalty;
        self.known.push(price);
        self.hides_factors.push(hides_factors);
    }

    pub(super) fn hides_factors(&mut self, store: &Store, poly: &Poly) -> bool {
        poly.atoms().any(|id| {
            self.atom(store, id);
            self.hides_factors[id.index()]
        })
    }

    fn work_out(&mut self, store: &Store, id: AtomId) -> f64 {
        let size = store.facts(id).size as f64;
        let (kind, count) = match store.atom(id) {
            Atom::Group(inner) => return self.poly(store, inner),
            _ if store.facts(id).loose => return UNREDUCED * (1.0 + size),
            // Between products of one length, that of Parke and Taylor has angle brackets alone.
            Atom::Bracket(Hand::Angle, ..) if self.shape == Shape::Paper => return 3.0 + TIE,
            atom if self.counts_marks => return marks::of_atom(store, atom) as f64 + 2.0 * TIE,
            Atom::Symbol(_) => (NodeKind::Symbol, 1.0),
            Atom::Function(..) => (NodeKind::Function, 1.0),
            Atom::Bracket(Hand::Angle, ..) => (NodeKind::Angle, 1.0),
            Atom::Bracket(Hand::Square, ..) => (NodeKind::Square, 1.0),
            Atom::Metric(..) | Atom::Dot(_) => (NodeKind::Dot, 1.0),
            Atom::Epsilon(_) => (NodeKind::Epsilon, 1.0),
            _ => (NodeKind::Chain, size),
        };
        // Twice what a term costs, so that taking out a symbol pays for the parentheses.
        self.weights[kind] * count + 2.0 * TIE
    }

    /// The price of a power, given that of its base.
    pub fn power(&self, base: f64, power: i32) -> f64 {
        if self.counts_marks {
            return base + marks::of_power(power) as f64;
        }
        let below = if power < 0 {
            self.weights[NodeKind::Denominator]
        } else {
            0.0
        };
        (base + below) * f64::from(power.unsigned_abs())
    }

    /// What a product with these powers costs apart from its factors.
    pub fn product(&self, mut powers: impl Iterator<Item = i32>) -> f64 {
        let pays = self.division > 0.0 && powers.any(|power| power < 0);
        if pays { self.division } else { 0.0 }
    }

    /// What a sum with these coefficients costs apart from its products.
    pub fn sum<'a>(&self, coeffs: impl ExactSizeIterator<Item = &'a Coeff>) -> f64 {
        if self.counts_marks {
            let signs = coeffs.len().saturating_sub(1) as f64;
            return signs + coeffs.map(|coeff| TIE + coeff.digits() as f64).sum::<f64>();
        }
        let each = TIE
            + if coeffs.len() > 1 {
                self.weights[NodeKind::Term]
            } else {
                0.0
            };
        let number = |coeff: &Coeff| match coeff {
            Coeff::Small(1 | -1, 1) => 0.0,
            _ => self.weights[NodeKind::Number],
        };
        coeffs.map(|coeff| each + number(coeff)).sum()
    }

    /// The price of a symmetry line of so many legs, with the sign before it.
    pub fn line(&self, legs: usize) -> f64 {
        if self.counts_marks {
            2.0 + legs as f64
        } else {
            1.0
        }
    }

    pub fn mono(&mut self, store: &Store, mono: &Mono) -> f64 {
        let of_division = self.product(mono.factors().iter().map(|factor| factor.1));
        mono.factors()
            .iter()
            .fold(of_division, |total, &(id, power)| {
                let base = self.atom(store, id);
                total + self.power(base, power)
            })
    }

    /// As [`Prices::mono`], and the price of each contracted index.
    pub fn tensor(&mut self, store: &Store, mono: &Mono) -> f64 {
        self.mono(store, mono) + UNREDUCED * store.contracted(mono).len() as f64
    }

    /// The cost as written.
    pub fn poly(&mut self, store: &Store, poly: &Poly) -> f64 {
        let terms = poly.terms().iter();
        let products: f64 = terms.clone().map(|term| self.tensor(store, &term.0)).sum();
        products + self.sum(terms.map(|term| &term.1))
    }

    /// The cost as one numerator over one denominator.
    pub fn flat(&mut self, store: &Store, poly: &Poly) -> f64 {
        let below = poly.floor().filter(|_, power| power < 0);
        let factors = poly.terms().iter().flat_map(|term| term.0.factors());
        let signed = factors.map(|&(id, power)| self.atom(store, id) * f64::from(power));
        Prices::over_one_line(poly.len(), signed.sum(), self.mono(store, &below))
    }

    /// The flat cost of some terms, from the price of their common denominator and the `signed`
    /// sum of all their factors, in which those in a denominator count negative. Each term is
    /// multiplied by the denominator, which also stands once by itself.
    pub fn over_one_line(terms: usize, signed: f64, denominator: f64) -> f64 {
        signed + (terms + 1) as f64 * denominator + terms as f64 * FLAT_TERM
    }
}
