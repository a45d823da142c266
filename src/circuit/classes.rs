//! The classes of equal sums that a circuit is made of.

use itertools::Itertools;

use super::flops::Sort;
use crate::{
    expr::{AtomId, Coeff, Map, Mono, Poly, Set, Term},
    numeric::{Field, Prime},
};

/// The values of a class at two random points.
pub type Values = [u64; 2];

#[derive(Clone)]
pub(super) struct Class {
    pub(super) sort: Sort,
    /// `None` if it has a denominator. Such a class is not merged, since an equal one may have other poles.
    pub(super) values: Option<Values>,
    /// None for an input. The first holds only older classes.
    pub(super) forms: Vec<Poly>,
    /// What an input is a function of.
    pub(super) argument: Option<AtomId>,
    /// How often it was asked for.
    pub(super) uses: u32,
}

#[derive(Clone)]
pub struct Circuit {
    pub(super) field: Prime,
    pub(super) classes: Vec<Class>,
    /// Each primitive sum, as a multiple of a class.
    by_form: Map<Poly, (AtomId, Coeff)>,
    /// By the ratio of the two values, which all multiples of a class share.
    by_value: Map<u64, AtomId>,
}

impl Circuit {
    /// The forms that a class keeps of those that it is given.
    pub const MOST_FORMS: usize = 6;

    pub fn new(field: Prime) -> Circuit {
        let mut circuit = Circuit {
            field,
            classes: Vec::new(),
            by_form: Map::default(),
            by_value: Map::default(),
        };
        // `Poly` takes the first atom for i.
        circuit.input(Sort::REAL, [0; 2], None);
        circuit
    }

    pub(super) fn class(&self, id: AtomId) -> &Class {
        &self.classes[id.index()]
    }

    fn push(&mut self, class: Class) -> AtomId {
        self.classes.push(class);
        AtomId(self.classes.len() as u32 - 1)
    }

    /// A new number that is given, or that something opaque makes of a class.
    pub fn input(&mut self, sort: Sort, values: Values, argument: Option<AtomId>) -> AtomId {
        self.push(Class {
            sort,
            values: Some(values),
            forms: Vec::new(),
            argument,
            uses: 1,
        })
    }

    /// A new complex number of which nothing is known, so that no sum that holds it is merged with another.
    pub fn unknown(&mut self) -> AtomId {
        let id = self.input(Sort::COMPLEX, [0; 2], None);
        self.classes[id.index()].values = None;
        id
    }

    /// A new class for a result.
    pub fn output(&mut self, form: Poly) -> AtomId {
        self.push(Class {
            sort: self.sort_of(&form),
            values: None,
            forms: vec![form],
            argument: None,
            uses: 1,
        })
    }

    /// The sum as one term: its common factor times the class of the rest. Zero has the coefficient 0.
    pub fn term(&mut self, sum: &Poly) -> Term {
        let Some(unit) = commonest_coefficient(sum) else {
            return (Mono::default(), Coeff::ZERO);
        };
        if let Some(only) = sum.as_term() {
            return only.clone();
        }
        let common = sum.common_factor();
        let primitive = sum.times(&common.pow(-1), &unit.pow(-1));
        let (id, multiple) = match self.by_form.get(&primitive) {
            Some(known) => known.clone(),
            None => {
                let found = self.find_or_add(&primitive);
                self.by_form.insert(primitive, found.clone());
                found
            }
        };
        self.classes[id.index()].uses += 1;
        (common.mul(&Mono::atom(id, 1)), &unit * &multiple)
    }

    fn find_or_add(&mut self, sum: &Poly) -> (AtomId, Coeff) {
        let values = self.values_of(sum);
        if values == Some([0; 2]) {
            return (AtomId::IMAGINARY, Coeff::ZERO);
        }
        let ratio = values.and_then(|[first, second]| self.field.div(first, second));
        let equal = ratio.and_then(|ratio| {
            let id = *self.by_value.get(&ratio)?;
            let multiple = self.field.div(values?[1], self.class(id).values?[1])?;
            Some((id, self.field.reconstruct(multiple)?))
        });
        if let Some((id, multiple)) = equal {
            self.add_form(id, sum.scale(&multiple.pow(-1)));
            return (id, multiple);
        }
        let id = self.push(Class {
            sort: self.sort_of(sum),
            values,
            forms: vec![sum.clone()],
            argument: None,
            uses: 0,
        });
        self.by_value.extend(ratio.map(|ratio| (ratio, id)));
        (id, Coeff::ONE)
    }

    /// Adds a sum that has the value of the class, unless it has a pole that the class lacks.
    pub fn add_form(&mut self, id: AtomId, form: Poly) {
        let known = &self.class(id).forms;
        let is_new = !known.contains(&form) && !form.atoms().contains(&id);
        let has_room = known.len() < Self::MOST_FORMS;
        if is_new && has_room && self.poles(&form).is_subset(&self.poles(&known[0])) {
            self.classes[id.index()].forms.push(form);
        }
    }

    /// The first form of a class, unless it is an input.
    pub fn written(&self, id: AtomId) -> Option<&Poly> {
        self.class(id).forms.first()
    }

    /// What stands in a denominator in a sum, at any depth.
    fn poles(&self, sum: &Poly) -> Set<AtomId> {
        let (mut poles, mut seen, mut pending) = (Set::default(), Set::default(), vec![sum]);
        while let Some(sum) = pending.pop() {
            for &(id, power) in sum.terms().iter().flat_map(|term| term.0.factors()) {
                poles.extend((power < 0).then_some(id));
                let may_have_poles = self.class(id).values.is_none() && seen.insert(id);
                pending.extend(self.written(id).filter(|_| may_have_poles));
            }
        }
        poles
    }

    fn sort_of(&self, sum: &Poly) -> Sort {
        Sort::of_all(sum.atoms().map(|id| self.class(id).sort))
    }

    fn values_of(&self, sum: &Poly) -> Option<Values> {
        let field = self.field;
        let mut total = [0; 2];
        for (mono, coeff) in sum.terms() {
            let mut product = [field.rational(coeff)?; 2];
            for &(id, power) in mono.factors() {
                let (values, power) = (self.class(id).values?, u64::try_from(power).ok()?);
                product = [0, 1].map(|at| field.mul(product[at], field.pow(values[at], power)));
            }
            total = [0, 1].map(|at| field.add(total[at], product[at]));
        }
        Some(total)
    }
}

/// The size that most coefficients have, with the sign of the first. Dividing by it leaves the fewest numbers.
fn commonest_coefficient(sum: &Poly) -> Option<Coeff> {
    let sizes = || sum.terms().iter().map(|term| term.1.abs());
    let counts = sizes().counts();
    let size = sizes()
        .rev()
        .max_by_key(|size| (counts[size], size.is_one()))?;
    Some(&size * &Coeff::sign(sum.terms()[0].1.is_negative()))
}
