//! The procedures of spinney, one by one.

use std::fmt;

use crate::{
    driver::Expression,
    expr::{
        Error, Hand, Kinematics, Name, Poly, Result, Role, Slot, Store, Sym, lower::Lowering,
        raise::raise,
    },
    passes::{NEGATIVE_POWER, Procedure, Spinney, Summation},
};

/// An expression as a sum of terms, with the procedures of the FORM library spinney
/// (Cullen, Koch-Janusz and Reiter, arXiv:1008.0803) as methods. Each keeps the value.
///
/// As in spinney, every vector is n-dimensional to `tHooftAlgebra`, and `dEps(k,…)`, `dEps(mu,mu)`
/// and `d4(k,k)` are left as they are. An empty list stands for a list that is left out.
///
/// ```
/// use spinegg::{Kinematics, Terms};
///
/// let currents = "UbarSpa(k1)*Sm4(mu)*USpb(k2)*UbarSpa(k3)*Sm4(mu)*USpb(k4)".parse()?;
/// let terms = Terms::new(&currents, &Kinematics::new())?.sp_collect()?.sp_contract()?.sp_open(&[])?;
/// assert_eq!(terms.to_string(), "-2*Spa2(k1,k3)*Spb2(k2,k4)");
/// # Ok::<(), spinegg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Terms {
    store: Store,
    poly: Poly,
    origin: Expression,
}

impl Terms {
    /// The terms of an expression. The kinematics say which names are vectors.
    pub fn new(expression: &Expression, kinematics: &Kinematics) -> Result<Terms> {
        let expression = &expression.settled(kinematics)?;
        if let Some(leg) = expression.kinematics.bold().first() {
            let message =
                format!("{leg} is massive, and spinney's procedures know no bold spinors");
            return Err(expression.locate(Error::at(expression.tree.span_of(leg), message)));
        }
        let mut store = Store::unreduced(&expression.kinematics);
        let lowered = crate::expr::validate::degree(&expression.tree)
            .and_then(|_| Lowering::under(&Spinney, &mut store).scalar(&expression.tree));
        let lowered = lowered.map_err(|error| expression.locate(error))?;
        let poly = Summation::default().contract(&mut store, &lowered)?;
        Ok(Terms {
            store,
            poly,
            origin: expression.with_tree(crate::expr::Expr::num(0)),
        })
    }

    /// The terms as an expression.
    pub fn expression(&self) -> Expression {
        let mut expression = self
            .origin
            .with_tree(raise(&self.store, &self.store.ungroup(self.poly.clone())));
        // The procedures may have brought in new momenta.
        let massless = massless(&self.store)
            .into_iter()
            .map(|sym| self.store.name(sym).clone());
        expression.kinematics.imply(massless, &Role::Massless);
        expression
    }

    fn apply(mut self, procedure: Procedure) -> Result<Terms> {
        self.poly = procedure.apply(&mut self.store, &self.poly)?;
        Ok(self)
    }

    /// A name that is new stands for a massless momentum.
    fn vector(&mut self, name: &str) -> Sym {
        let name = Name::of_momentum(name);
        self.store
            .lookup(&name)
            .filter(|&sym| self.store.role(sym).is_some())
            .unwrap_or_else(|| self.store.declare(&name, Role::Massless))
    }

    fn with_vectors(
        mut self,
        names: &[&str],
        procedure: impl FnOnce(Vec<Sym>, &Store) -> Procedure,
    ) -> Result<Terms> {
        let vectors = names.iter().map(|name| self.vector(name)).collect();
        let procedure = procedure(vectors, &self.store);
        self.apply(procedure)
    }

    /// `RemoveNCContainer`: orders indexed pieces into lines and traces, and flips those that run
    /// against their line by the rules for Majorana fermions.
    pub fn remove_nc_container(self) -> Result<Terms> {
        self.apply(Procedure::RemoveNCContainer { flip: true })
    }

    /// `RemoveNCContainer` with `NOSPFLIP`: such pieces are wrapped in `SpFlip` instead.
    pub fn remove_nc_container_nospflip(self) -> Result<Terms> {
        self.apply(Procedure::RemoveNCContainer { flip: false })
    }

    /// Multiplies each term by (−1)^(P+L): the parity of its spinors against this order of their
    /// momenta, and the number of its traces. This one changes the value, by that sign.
    pub fn relative_sign(self, order: &[&str]) -> Result<Terms> {
        self.with_vectors(order, |order, _| Procedure::RelativeSign(order))
    }

    /// `LightConeDecomposition`: a massive vector and its spinors in terms of massless ones.
    pub fn light_cone_decomposition(
        mut self,
        heavy: &str,
        light: &str,
        reference: &str,
        mass: &str,
    ) -> Result<Terms> {
        let (momenta, mass) = (
            [heavy, light, reference].map(|name| self.vector(name)),
            self.store.symbol(mass),
        );
        self.apply(Procedure::LightConeDecomposition(
            momenta,
            mass,
            NEGATIVE_POWER,
        ))
    }

    /// `tHooftAlgebra`: leaves only four-dimensional matrices, and `dEps`.
    pub fn t_hooft_algebra(self) -> Result<Terms> {
        self.apply(Procedure::THooftAlgebra)
    }

    /// `SpCollect`: lines between massless spinors become `Spaa`, `Spab`, `Spba` and `Spbb`.
    pub fn sp_collect(self) -> Result<Terms> {
        self.apply(Procedure::SpCollect)
    }

    /// `SpTrace4`: opens traces at these light-like vectors, and evaluates the others.
    pub fn sp_trace4(self, light: &[&str]) -> Result<Terms> {
        self.with_vectors(light, |light, _| Procedure::SpTrace4 {
            light,
            form_metric: false,
        })
    }

    /// `SpContract`: removes the indices that stand twice in chains.
    pub fn sp_contract(self) -> Result<Terms> {
        self.apply(Procedure::SpContract(Vec::new()))
    }

    /// `SpContractMetrics`: removes the metrics whose index stands elsewhere too.
    pub fn sp_contract_metrics(self) -> Result<Terms> {
        self.apply(Procedure::SpContractMetrics)
    }

    /// `SpContractLeviCivita`: removes each ε that meets another, a chain, or one of these light-like vectors.
    pub fn sp_contract_levi_civita(self, light: &[&str]) -> Result<Terms> {
        self.with_vectors(light, |light, _| Procedure::SpContractLeviCivita(light))
    }

    /// `SpOpen`: opens chains at these vectors, or else at all massless ones.
    pub fn sp_open(self, at: &[&str]) -> Result<Terms> {
        self.with_vectors(at, |listed, store| Procedure::SpOpen {
            listed: if listed.is_empty() {
                massless(store)
            } else {
                listed
            },
            leaves_closed: false,
        })
    }

    /// `SpClose`: joins brackets into chains at these vectors, or else at all.
    pub fn sp_close(self, at: &[&str]) -> Result<Terms> {
        self.with_vectors(at, |listed, store| Procedure::SpClose {
            listed,
            light: massless(store),
        })
    }

    /// `Schouten`, in its form for one, three or four vectors.
    pub fn schouten(self, vectors: &[&str]) -> Result<Terms> {
        self.with_vectors(vectors, |vectors, _| {
            Procedure::Schouten(&Hand::BOTH, vectors)
        })
    }

    /// `ASchouten`: the same for angle brackets only.
    pub fn a_schouten(self, vectors: &[&str]) -> Result<Terms> {
        self.with_vectors(vectors, |vectors, _| {
            Procedure::Schouten(&[Hand::Angle], vectors)
        })
    }

    /// `BSchouten`: the same for square brackets only.
    pub fn b_schouten(self, vectors: &[&str]) -> Result<Terms> {
        self.with_vectors(vectors, |vectors, _| {
            Procedure::Schouten(&[Hand::Square], vectors)
        })
    }

    /// `SpClear`: drops the terms with a chain whose length does not fit its spinors.
    pub fn sp_clear(self) -> Result<Terms> {
        self.apply(Procedure::SpClear)
    }

    /// `SpCheck`: wraps such chains in `SpERRORTOKEN`.
    pub fn sp_check(self) -> Result<Terms> {
        self.apply(Procedure::SpCheck)
    }

    /// `SpOrder`: sorts neighbouring matrices into the order of these vectors and indices.
    pub fn sp_order(mut self, order: &[&str]) -> Result<Terms> {
        let syms: Vec<Sym> = order
            .iter()
            .map(|name| self.store.sym(&Name::of_momentum(name)))
            .collect();
        let slots = syms
            .into_iter()
            .map(|sym| {
                if self.store.role(sym).is_some() {
                    Slot::Vector(sym)
                } else {
                    Slot::Index(sym)
                }
            })
            .collect();
        self.apply(Procedure::SpOrder(slots))
    }

    /// `SpTracify`: turns the chains from `left` to `right` into traces, with the help of a light-like vector.
    pub fn sp_tracify(mut self, left: &str, right: &str, aux: &str) -> Result<Terms> {
        if [left, right].contains(&aux) {
            return Err(Error::new(
                "the auxiliary vector must differ from both ends",
            ));
        }
        let momenta = [left, right, aux].map(|name| self.vector(name));
        self.apply(Procedure::SpTracify(momenta))
    }
}

fn massless(store: &Store) -> Vec<Sym> {
    store.with_role(|role| *role == Role::Massless)
}

impl fmt::Display for Terms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.expression().fmt(f)
    }
}
