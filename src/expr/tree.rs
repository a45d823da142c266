//! The expression as a tree. Functions go by their names in spinney, whatever the notation.

use super::{
    Coeff, Hand, Item, Kinematics, Name, OnShell, Operation, Result, Space, Span, Symmetry,
    is_spinneys,
};

/// A node of the tree, with its place in the source.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Num(Coeff),
    Name(Name),
    Call(Name, Vec<Expr>),
    Dot(Box<[Expr; 2]>),
    /// The square of the sum of these momenta, s₁₂₃.
    Invariant(Vec<Expr>),
    /// Δ, Π or Ω of lips, with the legs at each corner.
    Polygon(Polygon, Vec<Expr>),
    /// A term that is written as a symmetry line, and the image that it stands for.
    Image(Symmetry, Box<Expr>),
    Sum(Vec<Expr>),
    /// Factors in the order written, which matters for matrices.
    Product(Vec<Expr>),
    Pow(Box<Expr>, i32),
    /// Something whose meaning depends on the kinematics, with the momenta that it names.
    Unsettled(Unsettled, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsettled {
    /// GoSam's invariant, in which incoming and outgoing legs have opposite signs.
    Channel,
    /// MCFM's `s` and `t`: the sum of 2 pᵢ·pⱼ over all pairs, which is an invariant only for massless legs.
    Pairs,
    /// Δ, Π or Ω of lips, with the first leg of each corner.
    Corners(char),
    /// A centred dot among the factors of a product. It is a dot product if its neighbours are vectors.
    CentredDot,
    /// A symmetry line of antares, with the image of each leg.
    Image {
        flipped: bool,
        negative: bool,
    },
    Operation(Operation),
    OnShell(OnShell),
}

/// What is due at a place that takes no scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// The label of a spinor of one hand.
    End,
    Vector,
    /// A vector or a Lorentz index.
    Slot,
}

/// The head of a power whose exponent is no integer, which is an opaque function of both.
pub const POWER: &str = "^";
/// The head of a square root. Its square is known, and its sign is not.
pub const ROOT: &str = "sqrt";

impl From<Kind> for Expr {
    fn from(kind: Kind) -> Self {
        Expr {
            kind,
            span: Span::default(),
        }
    }
}

/// A letter that lips makes of the corners of a polygon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Polygon {
    /// Δ, Π or Ω.
    pub letter: char,
    /// Whether each corner is named by its first leg alone, as in `Δ_135`.
    pub is_abridged: bool,
}

impl Expr {
    pub fn num(value: impl Into<Coeff>) -> Expr {
        Kind::Num(value.into()).into()
    }

    pub fn name(name: impl Into<Name>) -> Expr {
        Kind::Name(name.into()).into()
    }

    pub fn call(name: &str, args: Vec<Expr>) -> Expr {
        Kind::Call(name.into(), args).into()
    }

    pub fn dot(left: Expr, right: Expr) -> Expr {
        Kind::Dot(Box::new([left, right])).into()
    }

    /// A bracket if `args` are only the two ends and their hands agree, or else a chain.
    pub fn chain(left: Hand, args: Vec<Expr>, right: Hand) -> Expr {
        let name = if args.len() == 2 && left == right {
            left.bracket_name()
        } else {
            left.chain_name(right)
        };
        Expr::call(name, args)
    }

    pub fn operation(operation: Operation, args: Vec<Expr>) -> Expr {
        Kind::Unsettled(Unsettled::Operation(operation), args).into()
    }

    pub fn sum(mut terms: Vec<Expr>) -> Expr {
        match terms.len() {
            0 => Expr::num(0),
            1 => terms.remove(0),
            n => Expr {
                span: terms[0].span.to(terms[n - 1].span),
                kind: Kind::Sum(terms),
            },
        }
    }

    pub fn product(mut factors: Vec<Expr>) -> Expr {
        match factors.len() {
            0 => Expr::num(1),
            1 => factors.remove(0),
            n => Expr {
                span: factors[0].span.to(factors[n - 1].span),
                kind: Kind::Product(factors),
            },
        }
    }

    pub fn pow(self, exponent: i32) -> Expr {
        if exponent == 1 {
            self
        } else {
            Expr {
                span: self.span,
                kind: Kind::Pow(Box::new(self), exponent),
            }
        }
    }

    /// The expression with a number in front.
    pub fn times(self, number: impl Into<Coeff>) -> Expr {
        let span = self.span;
        let mut factors = vec![Expr::num(number).at(span)];
        match self.kind {
            Kind::Product(rest) => factors.extend(rest),
            _ => factors.push(self),
        }
        Expr::product(factors).at(span)
    }

    pub fn at(mut self, span: Span) -> Expr {
        self.span = span;
        self
    }

    pub fn as_name(&self) -> Option<&Name> {
        match &self.kind {
            Kind::Name(name) => Some(name),
            _ => None,
        }
    }

    pub fn is_operation(&self) -> bool {
        self.as_operation().is_some()
    }

    /// Whether this is a linear combination with a polarisation vector in it.
    pub fn holds_polarisation(&self) -> bool {
        match (&self.kind, self.as_operation()) {
            (Kind::Sum(_) | Kind::Product(_), _) | (_, Some(Operation::Conjugate)) => {
                self.children().iter().any(Expr::holds_polarisation)
            }
            (_, operation) => matches!(operation, Some(Operation::Polarisation(_))),
        }
    }

    pub fn as_operation(&self) -> Option<Operation> {
        match self.kind {
            Kind::Unsettled(Unsettled::Operation(operation), _) => Some(operation),
            _ => None,
        }
    }

    /// The arguments, if this is a call of the function with this name.
    pub fn as_call_of(&self, head: &str) -> Option<&[Expr]> {
        match &self.kind {
            Kind::Call(name, args) if &**name == head => Some(args),
            _ => None,
        }
    }

    /// The head and the arguments, if this is a call of a function that spinney does not know.
    pub fn as_opaque_call(&self) -> Option<(&Name, &[Expr])> {
        match &self.kind {
            Kind::Call(name, args) if !is_spinneys(name) && !matches!(&**name, "e_" | "d_") => {
                Some((name, args))
            }
            _ => None,
        }
    }

    /// The name itself, or the head of a call of a function that spinney does not know.
    pub fn name_or_opaque_head(&self) -> Option<&Name> {
        self.as_name().or(self.as_opaque_call().map(|call| call.0))
    }

    /// The integer under this square root.
    pub fn as_root(&self) -> Option<i64> {
        match self.as_call_of(ROOT)? {
            [
                Expr {
                    kind: Kind::Num(number),
                    ..
                },
            ] => number.to_integer().filter(|&number| number > 1),
            _ => None,
        }
    }

    /// Whether this is an opaque call, other than the root of a number.
    pub fn is_unknown_function(&self) -> bool {
        self.as_opaque_call().is_some() && self.as_root().is_none()
    }

    pub fn is_root(&self) -> bool {
        self.as_call_of(ROOT).is_some_and(|args| args.len() == 1)
    }

    pub fn is_chain(&self) -> bool {
        matches!(&self.kind, Kind::Call(name, _) if Hand::of_chain(name).is_some())
    }

    /// The ε tensor, if this is four times one.
    pub fn as_tr5(&self) -> Option<&Expr> {
        match (&self.kind, self.children()) {
            (
                Kind::Product(_),
                [
                    Expr {
                        kind: Kind::Num(four),
                        ..
                    },
                    epsilon,
                ],
            ) => epsilon
                .as_call_of("e_")
                .filter(|_| *four == 4.into())
                .map(|_| epsilon),
            _ => None,
        }
    }

    /// The hand of the projector and the vectors, if this is tr(Π a̸b̸…) with an even number of them.
    pub fn as_chiral_trace(&self) -> Option<(Hand, Vec<&Expr>)> {
        let Kind::Product(factors) = &self.kind else {
            return None;
        };
        let [open, projector, matrices @ .., close] = &factors[..] else {
            return None;
        };
        let item = |node: &Expr| Item::constant(node.as_name()?);
        let (Item::TraceOpen, Item::Projector(hand), Item::TraceClose) =
            (item(open)?, item(projector)?, item(close)?)
        else {
            return None;
        };
        let vectors = matrices
            .iter()
            .map(|matrix| matrix.as_call_of("Sm")?.first());
        let vectors = vectors.collect::<Option<Vec<_>>>()?;
        (!vectors.is_empty() && vectors.len() % 2 == 0).then_some((hand, vectors))
    }

    /// What is due at the child with this number, unless that is a scalar.
    pub fn place(&self, at: usize) -> Option<Place> {
        let (name, count) = match &self.kind {
            Kind::Unsettled(Unsettled::Image { .. } | Unsettled::Operation(_), _) => return None,
            Kind::Unsettled(Unsettled::OnShell(operation), _) => return operation.place(at),
            Kind::Dot(_) | Kind::Invariant(_) | Kind::Polygon(..) | Kind::Unsettled(..) => {
                return Some(Place::Vector);
            }
            Kind::Call(name, args) => (name, args.len()),
            _ => return None,
        };
        if Hand::of_chain(name).is_some() {
            Some(if at == 0 || at + 1 == count {
                Place::End
            } else {
                Place::Slot
            })
        } else if Item::spinor_kind(name).is_some() {
            (at == 0).then_some(if count == 1 {
                Place::End
            } else {
                Place::Vector
            })
        } else {
            let is_tensor = Space::of_gamma(name).or(Space::of_metric(name)).is_some()
                || matches!(&**name, "e_" | "d_");
            is_tensor.then_some(Place::Slot)
        }
    }

    /// The children that are no scalars, each with what is due there.
    pub fn places(&self) -> impl Iterator<Item = (Place, &Expr)> {
        let count = if self.place(0).is_some() {
            self.children().len()
        } else {
            0
        };
        self.children()[..count]
            .iter()
            .enumerate()
            .filter_map(|(at, child)| Some((self.place(at)?, child)))
    }

    /// The terms of a sum, or else the node itself.
    pub fn terms(&self) -> &[Expr] {
        match &self.kind {
            Kind::Sum(terms) => terms,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn children(&self) -> &[Expr] {
        match &self.kind {
            Kind::Num(_) | Kind::Name(_) => &[],
            Kind::Call(_, all)
            | Kind::Invariant(all)
            | Kind::Polygon(_, all)
            | Kind::Sum(all)
            | Kind::Product(all)
            | Kind::Unsettled(_, all) => all,
            Kind::Dot(pair) => &**pair,
            Kind::Pow(inner, _) | Kind::Image(_, inner) => std::slice::from_ref(inner),
        }
    }

    pub fn children_mut(&mut self) -> &mut [Expr] {
        match &mut self.kind {
            Kind::Num(_) | Kind::Name(_) => &mut [],
            Kind::Call(_, all)
            | Kind::Invariant(all)
            | Kind::Polygon(_, all)
            | Kind::Sum(all)
            | Kind::Product(all)
            | Kind::Unsettled(_, all) => all,
            Kind::Dot(pair) => &mut **pair,
            Kind::Pow(inner, _) | Kind::Image(_, inner) => std::slice::from_mut(inner),
        }
    }

    /// The same node with as many other children.
    pub fn with_children(&self, children: Vec<Expr>) -> Expr {
        let first = |mut all: Vec<Expr>| Box::new(all.swap_remove(0));
        let kind = match &self.kind {
            Kind::Num(_) | Kind::Name(_) => self.kind.clone(),
            Kind::Call(name, _) => Kind::Call(name.clone(), children),
            Kind::Dot(_) => children
                .try_into()
                .map_or_else(|_| self.kind.clone(), Kind::Dot),
            Kind::Invariant(_) => Kind::Invariant(children),
            Kind::Polygon(polygon, _) => Kind::Polygon(*polygon, children),
            Kind::Image(symmetry, _) => Kind::Image(symmetry.clone(), first(children)),
            Kind::Sum(_) => Kind::Sum(children),
            Kind::Product(_) => Kind::Product(children),
            Kind::Pow(_, power) => Kind::Pow(first(children), *power),
            Kind::Unsettled(what, _) => Kind::Unsettled(*what, children),
        };
        Expr {
            kind,
            span: self.span,
        }
    }

    pub fn nodes(&self) -> usize {
        1 + self.children().iter().map(Expr::nodes).sum::<usize>()
    }

    /// Calls `visit` on every node, parents first.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.children().iter().for_each(|child| child.visit(visit));
    }

    /// Calls `change` on every node, children first.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr) -> Result<()>) -> Result<()> {
        self.children_mut()
            .iter_mut()
            .try_for_each(|child| child.rewrite(change))?;
        change(self)
    }

    /// The first node, parents first, that passes the test.
    pub fn find(&self, test: &impl Fn(&Expr) -> bool) -> Option<&Expr> {
        if test(self) {
            Some(self)
        } else {
            self.children().iter().find_map(|child| child.find(test))
        }
    }

    /// Where a name first stands.
    pub fn span_of(&self, name: &str) -> Span {
        self.find(&|node| node.as_name().is_some_and(|n| &**n == name))
            .map_or(Span::default(), |node| node.span)
    }

    /// The first symbol or function that does not commute.
    pub fn first_matrix(&self, kinematics: &Kinematics) -> Option<&Expr> {
        let matrices = kinematics.matrices();
        let is_matrix = |node: &Expr| matches!(&node.kind, Kind::Name(name) | Kind::Call(name, _) if matrices.contains(name));
        (!matrices.is_empty()).then(|| self.find(&is_matrix))?
    }
}
