//! The values of expressions at real momenta.

use fastrand::Rng;
use itertools::Itertools;
use num_complex::Complex64;

use super::{Driver, Expression};
use crate::{
    expr::{
        Arg, Atom, AtomId, Error, Kinematics, Map, Name, Poly, Result, Role, Set, Store, Sym,
        raise::raise,
    },
    numeric::{
        Evaluator,
        real::{self, FourVector, Symbols},
    },
};

/// Scalar expressions after the passes, ready for any number of points.
pub struct Numbers {
    pub store: Store,
    pub polys: Vec<Poly>,
    /// The expressions, settled.
    pub inputs: Vec<Expression>,
    atoms: Vec<AtomId>,
}

/// The sums at any depth, those in the arguments of functions included.
pub(super) fn all_sums<'a>(store: &'a Store, polys: &'a [Poly]) -> Vec<&'a Poly> {
    let (mut sums, mut seen) = (Vec::new(), Set::default());
    let mut pending = polys.iter().rev().collect_vec();
    while let Some(poly) = pending.pop() {
        for sum in store.sums_in(poly) {
            for id in sum.atoms() {
                if let Atom::Function(_, arguments) = store.atom(id)
                    && seen.insert(id)
                {
                    pending.extend(arguments.iter().filter_map(|argument| match argument {
                        Arg::Scalar(inner) => Some(inner),
                        Arg::Slot(_) => None,
                    }));
                }
            }
            sums.push(sum);
        }
    }
    sums
}

impl Numbers {
    pub fn new(driver: &Driver, all: &[&Expression], kinematics: &Kinematics) -> Result<Numbers> {
        let (store, polys, _) = driver.prepared(all, kinematics)?;
        let atoms = all_sums(&store, &polys)
            .into_iter()
            .flat_map(Poly::distinct_atoms)
            .chain(store.masses())
            .unique()
            .collect_vec();
        if let Some(&index) = atoms.iter().find_map(|&id| store.facts(id).indices.first()) {
            return Err(Error::new(format!(
                "the index {} is free, so this is no number",
                store.name(index)
            )));
        }
        Ok(Numbers {
            store,
            polys,
            inputs: Expression::settle(all, kinematics)?,
            atoms,
        })
    }

    pub fn has_conjugates(&self) -> bool {
        self.inputs.iter().any(|input| input.style.has_conjugates)
    }

    /// Values for symbols that go by any of their spellings, and for constants such as π unless those have one.
    /// Also the names that stand for no symbol.
    pub fn named(
        &self,
        given: impl IntoIterator<Item = (Name, Complex64)>,
    ) -> (Symbols, Vec<Name>) {
        let (names, mut symbols, mut unknown) = (self.symbols(), Symbols::default(), Vec::new());
        let styles = || self.inputs.iter().map(|input| &input.style);
        for &name in &names {
            let constant = styles().find_map(|style| style.value_of(name));
            symbols
                .0
                .extend(constant.map(|value| (name.clone(), value.into())));
        }
        for (typed, value) in given {
            let is_spelled_so = |name: &&&Name| {
                let mut spellings = styles().filter_map(|style| style.names.get(**name));
                spellings.any(|spelling| spelling.typed == *typed || spelling.key == *typed)
            };
            let exact = names.iter().find(|name| ***name == typed);
            match exact.or_else(|| names.iter().find(is_spelled_so)) {
                Some(&name) => _ = symbols.0.insert(name.clone(), value),
                None => unknown.push(typed),
            }
        }
        (symbols, unknown)
    }

    /// In order, and without i.
    pub fn symbols(&self) -> Vec<&Name> {
        let symbols = self
            .atoms
            .iter()
            .filter_map(|&id| match self.store.atom(id) {
                Atom::Symbol(sym) => Some(self.store.name(*sym)),
                _ => None,
            });
        symbols.filter(|name| &***name != "i_").sorted().collect()
    }

    /// Gives each mass that has no value that of its momentum.
    pub fn take_masses(&self, momenta: &Map<Sym, FourVector>, symbols: &mut Symbols) {
        for (&sym, &momentum) in momenta.iter().sorted_by_key(|momentum| momentum.0) {
            if let Some(Role::Massive(mass)) = self.store.role(sym) {
                symbols
                    .0
                    .entry(mass.clone())
                    .or_insert(real::dot(momentum, momentum).abs().sqrt().into());
            }
        }
    }

    /// Gives each symbol that has no value a random one. A leg that decays into all others is heavy.
    pub fn draw_symbols(&self, symbols: &mut Symbols, rng: &mut Rng) {
        let legs = &self.store.conserved;
        for sym in self.store.with_role(Role::is_vector) {
            if let Some(Role::Massive(mass)) = self.store.role(sym) {
                let decays = legs
                    .iter()
                    .filter(|leg| legs.contains(&(sym, leg.1)))
                    .count()
                    == 1;
                let value = if decays { 5.0 } else { 0.1 + 0.1 * rng.f64() };
                symbols.0.entry(mass.clone()).or_insert(value.into());
            }
        }
        for name in self.symbols() {
            symbols
                .0
                .entry(name.clone())
                .or_insert_with(|| (0.5 + rng.f64()).into());
        }
    }

    pub fn at(&self, momenta: Map<Sym, FourVector>, symbols: Symbols) -> Result<Vec<Complex64>> {
        let store = &self.store;
        for &id in self
            .atoms
            .iter()
            .filter(|&&id| store.radicand(id).is_none())
        {
            if let Atom::Function(name, _) = store.atom(id) {
                let name = store.name(*name);
                return Err(Error::new(format!(
                    "the function {name} has no numerical value: replace it, or use `spinegg eval --prime`"
                )));
            }
        }
        if let Some(name) = self
            .symbols()
            .into_iter()
            .find(|name| !symbols.0.contains_key(*name))
        {
            return Err(Error::new(format!("no value is given for {name}")));
        }
        let is_complex = |name: &&Name| self.has_conjugates() && symbols.0[*name].im != 0.0;
        if let Some(name) = self.symbols().into_iter().find(is_complex) {
            return Err(Error::new(format!(
                "a conjugate has taken {name} for real: write it as a + i*b"
            )));
        }
        let mut at = Evaluator::new(real::point(store, momenta, symbols)?);
        let values = self
            .polys
            .iter()
            .map(|poly| at.poly(store, poly).filter(|value| value.is_finite()));
        values
            .collect::<Option<_>>()
            .ok_or_else(|| Error::new("the value is not finite at this point"))
    }

    /// The vectors on which nothing depends, such as a reference that has dropped out.
    fn unused(&self) -> Vec<Sym> {
        let store = &self.store;
        let mut used: Set<Name> = store
            .conserved
            .iter()
            .map(|leg| store.name(leg.0).clone())
            .collect();
        for poly in &self.polys {
            raise(store, poly).visit(&mut |node| used.extend(node.as_name().cloned()));
        }
        let is_free = |vector: &Sym| {
            store.decompositions.is_empty()
                && !matches!(store.role(*vector), Some(Role::Massive(_)))
        };
        real::independent(store)
            .filter(is_free)
            .filter(|&vector| !used.contains(store.name(vector)))
            .collect()
    }

    /// The vector with this name, or else the only one with this number.
    fn momentum(&self, name: &str) -> Option<Sym> {
        let numbered = real::independent(&self.store)
            .filter(|&vector| self.store.name(vector).stem_and_digits().1 == name);
        self.store
            .lookup(&Name::of_momentum(name))
            .or(numbered.exactly_one().ok())
    }
}

impl Expression {
    /// The value at each of these points, with the phases of `spinegg eval`. A point has each
    /// momentum by its name or number, as (E, px, py, pz). A mass is that of its momentum.
    ///
    /// ```
    /// use spinegg::{Expression, Kinematics};
    ///
    /// let invariant: Expression = "x*<12>[21]".parse()?;
    /// let point = vec![("1".into(), [1.0, 0.0, 0.0, 1.0]), ("2".into(), [1.0, 1.0, 0.0, 0.0])];
    /// let values = invariant.evaluate(&Kinematics::new(), &[point], &[("x".into(), 3.0.into())])?;
    /// assert!((values[0] - 6.0).norm() < 1e-12);
    /// # Ok::<(), spinegg::Error>(())
    /// ```
    pub fn evaluate(
        &self,
        kinematics: &Kinematics,
        points: &[Vec<(String, [f64; 4])>],
        symbols: &[(String, Complex64)],
    ) -> Result<Vec<Complex64>> {
        let numbers = Numbers::new(&Driver::default(), &[self], kinematics)?;
        let (unused, mut values) = (numbers.unused(), Vec::new());
        for point in points {
            let given = point
                .iter()
                .filter_map(|(name, components)| Some((numbers.momentum(name)?, *components)));
            let momenta = unused
                .iter()
                .map(|&vector| (vector, [0.0; 4]))
                .chain(given)
                .collect();
            let given = symbols
                .iter()
                .map(|(name, value)| (name.as_str().into(), *value));
            let (mut symbols, _) = numbers.named(given);
            numbers.take_masses(&momenta, &mut symbols);
            values.extend(numbers.at(momenta, symbols)?);
        }
        Ok(values)
    }
}
