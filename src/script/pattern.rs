//! The left side of an `Id`: a pattern with wildcards.

use itertools::{Either, Itertools};

use super::{
    calls::is_tensor,
    declare::Names,
    order::{self, Rank},
};
use crate::{
    expr::{
        Arg, Coeff, Error, Expr, Kind, Name, Poly, Result, Role, Slot, Store, Sym,
        lower::{Binding, Lowering},
        sort_antisymmetric,
    },
    notation::parser::Restriction,
};

/// The heads of dot products and symbols, which are matched like functions.
pub const DOT: &str = ".";
pub const SYMBOL: &str = "";

#[derive(Clone)]
pub struct Wildcard {
    pub name: Name,
    role: Role,
    /// Whether it stands twice in the pattern. An index that does matches no vector.
    repeated: bool,
    /// Each set, and whether it is negated.
    sets: Vec<(bool, Set)>,
}

#[derive(Clone)]
enum Set {
    Listed(Vec<Binding>),
    Numbers(fn(&Coeff) -> bool),
}

#[derive(Clone)]
pub enum Part {
    Literal(Binding),
    Wild(Wildcard),
    Run(Name),
    /// An argument that is one function, with wildcards inside.
    Nested(Box<Factor>),
}

#[derive(Clone)]
pub struct Factor {
    pub head: Part,
    pub args: Vec<Part>,
    /// Whether a symbol or dot product is wanted below the line.
    pub below: bool,
    /// Whether sorting its arguments has changed its sign.
    pub negative: bool,
}

pub struct Pattern {
    pub commuting: Vec<Factor>,
    /// The factors that do not commute, which must be neighbours in this order.
    pub ordered: Vec<Factor>,
    /// Whether it has a function wildcard that matches both kinds of function.
    pub is_either: bool,
    /// The wildcard of a pattern such as `x?^2`.
    pub free_symbol: Option<Part>,
    pub once: bool,
}

struct Reader<'a> {
    store: &'a mut Store,
    names: &'a Names,
    whole: &'a Expr,
    restrictions: &'a [Restriction],
}

pub fn head_of(expr: &Expr) -> Option<&Name> {
    if let Kind::Name(name) | Kind::Call(name, _) = &expr.kind {
        Some(name)
    } else {
        None
    }
}

impl Reader<'_> {
    fn is_function(&self, name: &Name) -> bool {
        matches!(self.store.role_of(name), Some(Role::Function { .. }))
            || matches!(&**name, "e_" | "d_")
    }

    fn literal(&mut self, expr: &Expr) -> Result<Binding> {
        let mut lowering = Lowering::new(self.store);
        Ok(Binding::One(match lowering.argument(expr, false)? {
            (factor, Arg::Slot(slot)) if factor != Poly::one() => {
                self.store.scaled_argument(slot, &factor)
            }
            (_, arg) => arg,
        }))
    }

    fn wildcard(&mut self, marked: &Name) -> Result<Option<Wildcard>> {
        let Some(name) = marked.strip_suffix('?').map(Name::from) else {
            return Ok(None);
        };
        let role = self
            .store
            .role_of(&name)
            .cloned()
            .ok_or_else(|| unsupported(self.whole))?;
        let (mut sets, mut uses) = (Vec::new(), 0);
        self.whole
            .visit(&mut |node| uses += usize::from(head_of(node) == Some(marked)));
        for restriction in self
            .restrictions
            .iter()
            .filter(|restriction| restriction.wildcard == name)
        {
            let members = match &restriction.set {
                Ok(members) => members,
                Err(set) => match (
                    set.as_name().and_then(|name| self.names.sets.get(name)),
                    set.as_name().and_then(|name| number_set(name)),
                ) {
                    (Some(members), _) => members,
                    (_, Some(test)) => {
                        sets.push((restriction.negated, Set::Numbers(test)));
                        continue;
                    }
                    _ => {
                        return Err(Error::at(
                            set.span,
                            "this set is not declared, or not supported",
                        ));
                    }
                },
            };
            let mut listed = Vec::new();
            for mut member in members.clone() {
                self.names.check(self.store, &mut member, Some(&[]))?;
                listed.push(match member.as_name() {
                    Some(name) if matches!(role, Role::Function { .. }) => {
                        Binding::Head(name.clone())
                    }
                    _ => self.literal(&member)?,
                });
            }
            sets.push((restriction.negated, Set::Listed(listed)));
        }
        Ok(Some(Wildcard {
            name,
            role,
            repeated: uses > 1,
            sets,
        }))
    }

    fn argument(&mut self, expr: &Expr) -> Result<Part> {
        match (
            expr.as_name(),
            expr.find(&|node| head_of(node).is_some_and(|name| name.contains('?'))),
        ) {
            (_, None) => self.literal(expr).map(Part::Literal),
            (Some(run), _) if run.starts_with('?') => Ok(Part::Run(run.clone())),
            (Some(name), _) if !self.is_function(&name.trim_end_matches('?').into()) => self
                .wildcard(name)?
                .map(Part::Wild)
                .ok_or_else(|| unsupported(expr)),
            _ => {
                let factor = self.factor(expr)?;
                if ["d", "d4", "dEps", "d_", "e_", "p()"]
                    .iter()
                    .any(|name| factor.is_named(name))
                {
                    return Err(Error::at(
                        expr.span,
                        "inside an argument, wildcards in a metric, a vector or e_ are not supported",
                    ));
                }
                Ok(Part::Nested(Box::new(factor)))
            }
        }
    }

    fn factor(&mut self, expr: &Expr) -> Result<Factor> {
        let named = |head: &str| Part::Literal(Binding::Head(head.into()));
        let plain = head_of(expr)
            .map(|name| Name::from(name.trim_end_matches('?')))
            .unwrap_or_default();
        let args: Vec<Part> = expr
            .children()
            .iter()
            .map(|arg| self.argument(arg))
            .try_collect()?;
        let (head, args) = match (&expr.kind, self.store.role_of(&plain)) {
            (Kind::Dot(_), _) => (named(DOT), args),
            (Kind::Name(name) | Kind::Call(name, _), _) if self.is_function(&plain) => {
                (self.wildcard(name)?.map_or(named(name), Part::Wild), args)
            }
            (Kind::Call(name, _), Some(Role::General)) => (
                named("p()"),
                [vec![self.argument(&Expr::name(name.clone()))?], args].concat(),
            ),
            (Kind::Name(_), Some(Role::Symbol)) => (named(SYMBOL), vec![self.argument(expr)?]),
            (Kind::Name(_), _) if &*plain == "i_" => (named(SYMBOL), vec![self.argument(expr)?]),
            _ => return Err(unsupported(expr)),
        };
        let mut factor = Factor {
            head,
            args,
            below: false,
            negative: false,
        };
        if let Part::Literal(Binding::Head(name)) = &factor.head
            && let Some(is_antisymmetric) = symmetry(name)
        {
            // FORM sorts the arguments of such a pattern, which decides what each wildcard matches.
            let mut ranks = self.ranks(&factor);
            let odd = sort_antisymmetric(&mut ranks.clone());
            if ranks.contains(&Rank::Long)
                || ranks.contains(&Rank::Run)
                || (is_antisymmetric && odd.is_none())
            {
                return Err(Error::at(
                    expr.span,
                    "a symmetric or antisymmetric function in a pattern takes only vectors and indices, and no zero",
                ));
            }
            factor.negative = is_antisymmetric && odd == Some(true);
            factor.args = ranks
                .drain(..)
                .zip(factor.args)
                .sorted_by_key(|own| own.0)
                .map(|own| own.1)
                .collect();
        }
        Ok(factor)
    }

    fn ranks(&self, factor: &Factor) -> Vec<Rank> {
        let in_tensor = match &factor.head {
            Part::Literal(Binding::Head(name)) | Part::Wild(Wildcard { name, .. }) => {
                !self.is_function(name) || is_tensor(self.store, name)
            }
            _ => false,
        };
        let rank = |part: &Part| match part {
            Part::Literal(Binding::One(arg)) => order::rank(self.store, arg, in_tensor),
            Part::Wild(wildcard) => order::rank_of_name(self.store, &wildcard.name, in_tensor),
            Part::Run(_) => Rank::Run,
            _ => Rank::Long,
        };
        factor.args.iter().map(rank).collect()
    }

    /// The factors of a product, each as often as its power says, with what FORM sorts them by.
    fn product(&mut self, expr: &Expr, power: i32, all: &mut Vec<(Key, Factor)>) -> Result<()> {
        match &expr.kind {
            Kind::Num(one) if one.is_one() => Ok(()),
            Kind::Product(factors) if power == 1 => factors
                .iter()
                .try_for_each(|factor| self.product(factor, 1, all)),
            Kind::Pow(base, own) if power == 1 && own.abs() <= 1000 => {
                self.product(base, *own, all)
            }
            _ => {
                let factor = Factor {
                    below: power < 0,
                    ..self.factor(expr)?
                };
                let name = head_of(expr)
                    .map(|name| Name::from(name.trim_end_matches('?')))
                    .unwrap_or_default();
                if factor.below && self.is_function(&name) {
                    return Err(unsupported(expr));
                }
                let key = (
                    !self.is_function(&name),
                    self.store.lookup(&name),
                    self.ranks(&factor),
                );
                all.extend(std::iter::repeat_n(
                    (key, factor),
                    power.unsigned_abs() as usize,
                ));
                Ok(())
            }
        }
    }
}

/// What factors are sorted by: functions before all else, then the name, then the arguments.
type Key = (bool, Option<Sym>, Vec<Rank>);

fn unsupported(expr: &Expr) -> Error {
    Error::at(
        expr.span,
        "this pattern is not supported: it must be a product of symbols, dot products and functions",
    )
}

pub fn either_kind() -> Error {
    Error::new("a function wildcard could match functions of several kinds: give it a set")
}

/// Whether the function is antisymmetric, if it is that or symmetric.
pub fn symmetry(name: &str) -> Option<bool> {
    match name {
        "Spa2" | "Spb2" | "e_" => Some(true),
        DOT | "d" | "d4" | "dEps" | "d_" => Some(false),
        _ => None,
    }
}

pub fn commutes(store: &Store, name: &Name) -> bool {
    !matches!(
        store.role_of(name),
        Some(Role::Function {
            commuting: false,
            ..
        })
    )
}

impl Part {
    fn index(&self) -> Option<Either<Sym, &Name>> {
        match self {
            Part::Literal(Binding::One(Arg::Slot(Slot::Index(index)))) => {
                Some(Either::Left(*index))
            }
            Part::Wild(wildcard) if wildcard.role == Role::Index => {
                Some(Either::Right(&wildcard.name))
            }
            _ => None,
        }
    }
}

impl Factor {
    /// Whether it can match a function that commutes, and one that does not. A wildcard matches both, unless its set decides.
    fn kinds(&self, store: &Store) -> [bool; 2] {
        let takes = |name: &Name| self.takes(store, name);
        let functions = store.with_role(|role| matches!(role, Role::Function { .. }));
        let mut matrices = functions
            .into_iter()
            .map(|sym| store.name(sym))
            .filter(|name| !commutes(store, name));
        let is_listed = |(negated, set): &(bool, Set)| {
            !negated
                && matches!(set, Set::Listed(all) if all.iter().all(|own| matches!(own, Binding::Head(name) if !commutes(store, name))))
        };
        match &self.head {
            Part::Wild(wildcard) => [!wildcard.sets.iter().any(is_listed), matrices.any(takes)],
            _ => {
                if matrices.any(takes) {
                    [false, true]
                } else {
                    [true, false]
                }
            }
        }
    }

    pub fn takes(&self, store: &Store, name: &Name) -> bool {
        match &self.head {
            Part::Wild(wildcard) => wildcard.accepts(store, &Binding::Head(name.clone())),
            head => matches!(head, Part::Literal(Binding::Head(own)) if own == name),
        }
    }

    fn is_named(&self, name: &str) -> bool {
        matches!(&self.head, Part::Literal(Binding::Head(head)) if &**head == name)
    }

    pub fn is_symbol(&self) -> bool {
        self.is_named(SYMBOL)
    }

    fn binds(&self, name: &Name) -> bool {
        self.args.iter().any(|part| match part {
            Part::Wild(wildcard) => wildcard.name == *name,
            Part::Nested(inner) => inner.binds(name),
            _ => false,
        })
    }
}

fn number_set(name: &str) -> Option<fn(&Coeff) -> bool> {
    Some(match &*name.to_lowercase() {
        "number_" => |_| true,
        "int_" | "integer_" => |number| number.parts().1.is_one(),
        "pos_" => |number| number.to_integer().is_some_and(|n| n > 0),
        "pos0_" => |number| number.to_integer().is_some_and(|n| n >= 0),
        "neg_" => |number| number.to_integer().is_some_and(|n| n < 0),
        "even_" => |number| number.to_integer().is_some_and(|n| n % 2 == 0),
        "odd_" => |number| number.to_integer().is_some_and(|n| n % 2 != 0),
        _ => return None,
    })
}

impl Wildcard {
    pub fn accepts(&self, store: &Store, value: &Binding) -> bool {
        let number = if let Binding::One(Arg::Scalar(scalar)) = value {
            scalar.as_constant()
        } else {
            None
        };
        let fits = match (&self.role, value) {
            (Role::Symbol, Binding::One(Arg::Scalar(_)))
            | (Role::Index, Binding::One(Arg::Slot(Slot::Index(_)))) => true,
            (Role::Index, Binding::One(Arg::Slot(_))) => !self.repeated,
            (Role::Index, _) => number
                .as_ref()
                .and_then(Coeff::to_integer)
                .is_some_and(|n| (0..128).contains(&n)),
            (Role::General, Binding::One(Arg::Slot(slot))) => slot.index().is_none(),
            (Role::Function { tensor, .. }, Binding::Head(name)) => {
                ![DOT, SYMBOL, "p()", "d_", "e_"].contains(&&**name)
                    && (*tensor == is_tensor(store, name)
                        || self.sets.iter().any(|(negated, _)| !negated))
            }
            _ => false,
        };
        fits && self.sets.iter().all(|(negated, set)| match set {
            Set::Listed(members) => members.contains(value) != *negated,
            Set::Numbers(test) => number.as_ref().is_some_and(test) != *negated,
        })
    }
}

impl Pattern {
    pub fn new(
        store: &mut Store,
        names: &Names,
        left: &Expr,
        restrictions: &[Restriction],
        once: bool,
    ) -> Result<Pattern> {
        let mut all = Vec::new();
        Reader {
            store,
            names,
            whole: left,
            restrictions,
        }
        .product(left, 1, &mut all)?;
        let is_free_symbol = |factor: &&Factor| {
            let is_bound = |name: &Name| {
                all.iter()
                    .any(|other| !other.1.is_symbol() && other.1.binds(name))
            };
            factor.is_symbol()
                && matches!(&factor.args[0], Part::Wild(wildcard) if !is_bound(&wildcard.name))
        };
        let free_symbol = all
            .iter()
            .map(|own| &own.1)
            .find(is_free_symbol)
            .map(|factor| factor.args[0].clone());
        if free_symbol.is_some() && !all.iter().map(|own| &own.0).all_equal() {
            return Err(Error::at(
                left.span,
                "a wildcard for a symbol is supported alone, or in the arguments of a function",
            ));
        }
        let is_either = all.iter().any(|own| own.1.kinds(store) == [true; 2]);
        let is_symmetric = |factor: &Factor| matches!(&factor.head, Part::Literal(Binding::Head(name)) if symmetry(name).is_some());
        if is_either && all.iter().any(|own| is_symmetric(&own.1)) {
            return Err(either_kind().or_at(left.span));
        }
        if all.iter().any(|below| {
            below.1.below && all.iter().any(|above| !above.1.below && above.0 == below.0)
        }) {
            return Err(Error::at(
                left.span,
                "a pattern cannot have one factor both above and below the line",
            ));
        }
        if once
            && all.iter().any(|own| {
                own.1.is_named("p()") && own.1.args.iter().any(|part| matches!(part, Part::Wild(_)))
            })
        {
            return Err(Error::at(
                left.span,
                "Id once is not supported for a vector with a wildcard",
            ));
        }
        let indices = all
            .iter()
            .flat_map(|own| own.1.args.iter().filter_map(Part::index))
            .counts();
        let contracts = |factor: &Factor| {
            let is_metric = ["p()", "d_"].iter().any(|name| factor.is_named(name));
            is_metric
                && factor
                    .args
                    .iter()
                    .filter_map(Part::index)
                    .any(|index| indices[&index] > 1)
        };
        if all.iter().any(|own| contracts(&own.1)) {
            return Err(Error::at(
                left.span,
                "a pattern with an index that FORM would sum over is not supported",
            ));
        }
        let is_single = all.len() == 1;
        let (mut commuting, ordered): (Vec<_>, Vec<_>) =
            all.into_iter()
                .partition(|(key, factor)| match factor.kinds(store) {
                    [true, true] => {
                        is_single || key.1.is_some_and(|sym| commutes(store, store.name(sym)))
                    }
                    [commutes, _] => commutes,
                });
        commuting.sort_by(|a, b| a.0.cmp(&b.0));
        let [ordered, commuting] =
            [ordered, commuting].map(|list| list.into_iter().map(|own| own.1).collect_vec());
        if commuting.is_empty() && ordered.is_empty() {
            return Err(unsupported(left));
        }
        Ok(Pattern {
            commuting,
            ordered,
            is_either,
            free_symbol,
            once,
        })
    }

    pub fn factors(&self) -> impl Iterator<Item = &Factor> {
        self.ordered.iter().chain(&self.commuting)
    }
}
