//! `Id`: patterns with wildcards, and their replacement.

use itertools::Itertools;

use super::{
    calls::{Call, call_of, call_of_item, expose, has_call},
    declare::Names,
};
use crate::{
    expr::{
        Arg, Atom, AtomId, Coeff, Error, Expr, Item, Kind, Map, Mono, Name, Poly, Result, Role, Slot, Space, Store, is_spinneys,
        lower::{Binding, Lowering},
    },
    notation::parser::Restriction,
};

type Bindings = Vec<(Name, Binding)>;

/// The heads of dot products and symbols, which are matched like functions.
const DOT: &str = ".";
const SYMBOL: &str = "";

#[derive(Clone)]
struct Wildcard {
    name: Name,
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
enum Part {
    Literal(Binding),
    Wild(Wildcard),
    Run(Name),
    /// An argument that is one function, with wildcards inside.
    Nested(Box<Factor>),
}

#[derive(Clone)]
struct Factor {
    head: Part,
    args: Vec<Part>,
    /// Whether a symbol or dot product is wanted below the line.
    below: bool,
}

pub struct Pattern {
    commuting: Vec<Factor>,
    /// The factors that do not commute, which must be neighbours in this order.
    ordered: Vec<Factor>,
    once: bool,
}

struct Reader<'a> {
    store: &'a mut Store,
    names: &'a Names,
    whole: &'a Expr,
    restrictions: &'a [Restriction],
}

fn head_of(expr: &Expr) -> Option<&Name> {
    if let Kind::Name(name) | Kind::Call(name, _) = &expr.kind { Some(name) } else { None }
}

impl Reader<'_> {
    fn is_function(&self, name: &Name) -> bool {
        is_spinneys(name) || matches!(self.store.role_of(name), Some(Role::Function { .. })) || matches!(&**name, "e_" | "d_")
    }

    fn literal(&mut self, expr: &Expr) -> Result<Binding> {
        let mut lowering = Lowering::new(self.store);
        Ok(Binding::One(match lowering.argument(expr, false)? {
            (factor, Arg::Slot(slot)) if factor != Poly::one() => self.store.scaled_argument(slot, &factor),
            (_, arg) => arg,
        }))
    }

    fn wildcard(&mut self, marked: &Name) -> Result<Option<Wildcard>> {
        let Some(name) = marked.strip_suffix('?').map(Name::from) else { return Ok(None) };
        let role = self
            .store
            .role_of(&name)
            .cloned()
            .unwrap_or(Role::Function { commuting: commutes(self.store, &name), tensor: false });
        let (mut sets, mut uses) = (Vec::new(), 0);
        self.whole.visit(&mut |node| uses += usize::from(head_of(node) == Some(marked)));
        for restriction in self.restrictions.iter().filter(|restriction| restriction.wildcard == name) {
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
                    _ => return Err(Error::at(set.span, "this set is not declared, or not supported")),
                },
            };
            let mut listed = Vec::new();
            for mut member in members.clone() {
                self.names.check(self.store, &mut member, Some(&[]))?;
                listed.push(match member.as_name() {
                    Some(name) if matches!(role, Role::Function { .. }) => Binding::Head(name.clone()),
                    _ => self.literal(&member)?,
                });
            }
            sets.push((restriction.negated, Set::Listed(listed)));
        }
        Ok(Some(Wildcard { name, role, repeated: uses > 1, sets }))
    }

    fn argument(&mut self, expr: &Expr) -> Result<Part> {
        match (expr.as_name(), expr.find(&|node| head_of(node).is_some_and(|name| name.contains('?')))) {
            (_, None) => self.literal(expr).map(Part::Literal),
            (Some(run), _) if run.starts_with('?') => Ok(Part::Run(run.clone())),
            (Some(name), _) if !self.is_function(&name.trim_end_matches('?').into()) => {
                self.wildcard(name)?.map(Part::Wild).ok_or_else(|| unsupported(expr))
            }
            _ => self.factor(expr).map(|factor| Part::Nested(Box::new(factor))),
        }
    }

    fn factor(&mut self, expr: &Expr) -> Result<Factor> {
        let named = |head: &str| Part::Literal(Binding::Head(head.into()));
        let plain = head_of(expr).map(|name| Name::from(name.trim_end_matches('?'))).unwrap_or_default();
        let args: Vec<Part> = expr.children().iter().map(|arg| self.argument(arg)).try_collect()?;
        let (head, args) = match (&expr.kind, self.store.role_of(&plain)) {
            (Kind::Dot(_), _) => (named(DOT), args),
            (Kind::Name(name) | Kind::Call(name, _), _) if self.is_function(&plain) => {
                (self.wildcard(name)?.map_or(named(name), Part::Wild), args)
            }
            (Kind::Call(name, _), Some(Role::General)) => {
                (named("p()"), [vec![self.argument(&Expr::name(name.clone()))?], args].concat())
            }
            (Kind::Name(_), Some(Role::Symbol)) => (named(SYMBOL), vec![self.argument(expr)?]),
            (Kind::Name(_), _) if &*plain == "i_" => (named(SYMBOL), vec![self.argument(expr)?]),
            _ => return Err(unsupported(expr)),
        };
        Ok(Factor { head, args, below: false })
    }

    fn product(&mut self, expr: &Expr, power: i32, pattern: &mut Pattern) -> Result<()> {
        match &expr.kind {
            Kind::Num(one) if one.is_one() => Ok(()),
            Kind::Product(factors) if power == 1 => factors.iter().try_for_each(|factor| self.product(factor, 1, pattern)),
            Kind::Pow(base, own) if power == 1 && own.abs() <= 1000 => self.product(base, *own, pattern),
            _ => {
                let factor = Factor { below: power < 0, ..self.factor(expr)? };
                let name = head_of(expr).map(|name| Name::from(name.trim_end_matches('?'))).unwrap_or_default();
                if factor.below && self.is_function(&name) {
                    return Err(unsupported(expr));
                }
                let list = if commutes(self.store, &name) { &mut pattern.commuting } else { &mut pattern.ordered };
                list.extend(std::iter::repeat_n(factor, power.unsigned_abs() as usize));
                Ok(())
            }
        }
    }
}

fn unsupported(expr: &Expr) -> Error {
    Error::at(expr.span, "this pattern is not supported: it must be a product of symbols, dot products and functions")
}

fn commutes(store: &Store, name: &Name) -> bool {
    let spinneys = Space::of_gamma(name).is_some() || Item::constant(name).is_some() || Item::spinor_kind(name).is_some();
    !spinneys && !matches!(store.role_of(name), Some(Role::Function { commuting: false, .. }))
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
    fn accepts(&self, store: &Store, value: &Binding) -> bool {
        let number = if let Binding::One(Arg::Scalar(scalar)) = value { scalar.as_constant() } else { None };
        let fits = match (&self.role, value) {
            (Role::Symbol, Binding::One(Arg::Scalar(_))) | (Role::Index, Binding::One(Arg::Slot(Slot::Index(_)))) => true,
            (Role::Index, Binding::One(Arg::Slot(_))) => !self.repeated,
            (Role::Index, _) => number.as_ref().and_then(Coeff::to_integer).is_some_and(|n| (0..128).contains(&n)),
            (Role::General, Binding::One(Arg::Slot(slot))) => slot.index().is_none(),
            (Role::Function { tensor, .. }, Binding::Head(name)) => {
                ![DOT, SYMBOL, "p()", "d_"].contains(&&**name)
                    && (*tensor == super::calls::is_tensor(store, name) || !self.sets.is_empty())
            }
            _ => false,
        };
        fits && self.sets.iter().all(|(negated, set)| match set {
            Set::Listed(members) => members.contains(value) != *negated,
            Set::Numbers(test) => number.as_ref().is_some_and(test) != *negated,
        })
    }
}

/// One way to read a factor, and whether that is minus the factor.
type View = (Call, bool);

fn views(store: &mut Store, id: AtomId, below: bool) -> Vec<View> {
    let call = match *store.atom(id) {
        Atom::Symbol(_) => (SYMBOL.into(), vec![Arg::Scalar(Poly::atom(id))]),
        Atom::Dot([a @ (Slot::Vector(_) | Slot::Sum(_)), b]) => {
            (if b.index().is_some() { "p()" } else { DOT }.into(), vec![Arg::Slot(a), Arg::Slot(b)])
        }
        _ => match call_of(store, id, below) {
            Some(call) => call,
            None => return Vec::new(),
        },
    };
    let antisymmetric = matches!(&*call.0, "Spa2" | "Spb2" | "e_");
    if !antisymmetric && !matches!(&*call.0, DOT | "d" | "d4" | "dEps" | "d_") {
        return vec![(call, false)];
    }
    let reordered = |mut order: Vec<usize>| {
        let args = order.iter().map(|&at| call.1[at].clone()).collect();
        ((call.0.clone(), args), antisymmetric && crate::expr::sort_antisymmetric(&mut order) == Some(true))
    };
    (0..call.1.len()).permutations(call.1.len()).map(reordered).collect()
}

/// A search for one match, with backtracking. Each step calls `next`, and undoes itself if that fails.
struct Matcher<'a> {
    store: &'a mut Store,
    views: Map<(AtomId, bool), std::rc::Rc<[View]>>,
    bindings: Bindings,
    negative: bool,
}

type Next<'n, 'a> = &'n mut dyn FnMut(&mut Matcher<'a>) -> bool;

impl<'a> Matcher<'a> {
    fn bind(&mut self, name: &Name, value: Binding, next: Next<'_, 'a>) -> bool {
        if let Some(known) = self.bindings.iter().find(|binding| binding.0 == *name) {
            return known.1 == value && next(self);
        }
        self.bindings.push((name.clone(), value));
        next(self) || self.bindings.pop().is_none()
    }

    fn part(&mut self, part: &Part, value: Binding, in_denominator: bool, next: Next<'_, 'a>) -> bool {
        match (part, &value) {
            (Part::Literal(literal), _) if *literal == value => next(self),
            // A denominator has lost its sign to the term.
            (Part::Literal(Binding::One(Arg::Scalar(literal))), Binding::One(Arg::Scalar(own)))
                if in_denominator && literal.add(own).is_zero() =>
            {
                self.signed(true, next)
            }
            (Part::Wild(wildcard), _) => wildcard.accepts(self.store, &value) && self.bind(&wildcard.name, value, next),
            (Part::Nested(factor), Binding::One(Arg::Scalar(inner))) => {
                let Some((mono, coeff)) = inner.as_term().filter(|term| term.1.abs().is_one()) else { return false };
                let [(id, power @ (1 | -1))] = *mono.factors() else { return false };
                let views = match self.store.atom(id).items() {
                    &[item] if matches!(self.store.atom(id), Atom::Word(_)) => {
                        vec![(call_of_item(self.store, item), false)].into()
                    }
                    _ => self.views(id, power < 0),
                };
                views.iter().any(|(call, odd)| {
                    let negative = *odd != coeff.is_negative();
                    (in_denominator || !negative) && self.signed(negative, &mut |matcher| matcher.call(factor, call, next))
                })
            }
            _ => false,
        }
    }

    fn signed(&mut self, negative: bool, next: Next<'_, 'a>) -> bool {
        self.negative ^= negative;
        let found = next(self);
        self.negative ^= negative && !found;
        found
    }

    fn call(&mut self, factor: &Factor, (name, args): &Call, next: Next<'_, 'a>) -> bool {
        self.part(&factor.head, Binding::Head(name.clone()), false, &mut |matcher| {
            matcher.arguments(&factor.args, args, &**name == "SpDenominator", next)
        })
    }

    fn arguments(&mut self, parts: &[Part], args: &[Arg], in_denominator: bool, next: Next<'_, 'a>) -> bool {
        match (parts, args) {
            ([], _) => args.is_empty() && next(self),
            ([Part::Run(name), rest @ ..], _) => (if rest.is_empty() { args.len() } else { 0 }..=args.len()).any(|length| {
                self.bind(name, Binding::Run(args[..length].to_vec()), &mut |matcher| {
                    matcher.arguments(rest, &args[length..], in_denominator, next)
                })
            }),
            ([part, rest @ ..], [arg, others @ ..]) => {
                self.part(part, Binding::One(arg.clone()), in_denominator, &mut |matcher| {
                    matcher.arguments(rest, others, in_denominator, next)
                })
            }
            _ => false,
        }
    }

    fn views(&mut self, id: AtomId, below: bool) -> std::rc::Rc<[View]> {
        self.views.entry((id, below)).or_insert_with(|| views(self.store, id, below).into()).clone()
    }

    /// Matches commuting factors, and takes them out of `available` if all of the pattern matches.
    fn commuting(&mut self, factors: &[Factor], available: &mut [(AtomId, i32)]) -> bool {
        let [factor, rest @ ..] = factors else { return true };
        (0..available.len()).any(|at| {
            let (id, power) = available[at];
            let is_plain = matches!(self.store.atom(id), Atom::Symbol(_) | Atom::Dot(_));
            if power == 0 || (is_plain && factor.below != (power < 0)) {
                return false;
            }
            available[at].1 -= power.signum();
            let views = self.views(id, power < 0);
            let found = views.iter().any(|(call, odd)| {
                self.signed(*odd, &mut |matcher| matcher.call(factor, call, &mut |matcher| matcher.commuting(rest, available)))
            });
            available[at].1 = if found { available[at].1 } else { power };
            found
        })
    }

    fn ordered(&mut self, factors: &[Factor], cells: &[Cell], next: Next<'_, 'a>) -> bool {
        match (factors, cells) {
            ([], _) => next(self),
            ([factor, rest @ ..], [Cell::Item(item), others @ ..]) => {
                let call = call_of_item(self.store, *item);
                self.call(factor, &call, &mut |matcher| matcher.ordered(rest, others, next))
            }
            _ => false,
        }
    }
}

/// A non-commuting factor, or what has taken the place of some.
enum Cell {
    Item(Item),
    Replaced(Poly),
}

impl Pattern {
    pub fn new(store: &mut Store, names: &Names, left: &Expr, restrictions: &[Restriction], once: bool) -> Result<Pattern> {
        let mut pattern = Pattern { commuting: Vec::new(), ordered: Vec::new(), once };
        Reader { store, names, whole: left, restrictions }.product(left, 1, &mut pattern)?;
        if pattern.commuting.is_empty() && pattern.ordered.is_empty() { Err(unsupported(left)) } else { Ok(pattern) }
    }

    /// Whether a factor has a head that the pattern could match.
    fn sees(&self, store: &mut Store, id: AtomId, below: bool) -> bool {
        let takes = |factors: &[Factor], store: &Store, name: &Name| {
            factors.iter().any(|factor| match &factor.head {
                Part::Wild(wildcard) => wildcard.accepts(store, &Binding::Head(name.clone())),
                head => matches!(head, Part::Literal(Binding::Head(own)) if own == name),
            })
        };
        match store.atom(id) {
            Atom::Word(_) => {
                has_call(store, id, below, &|store, name| name.starts_with("Sm") && takes(&self.ordered, store, name))
            }
            Atom::Symbol(_) => self.commuting.iter().any(|factor| {
                takes(std::slice::from_ref(factor), store, &SYMBOL.into())
                    && !matches!(&factor.args[0], Part::Literal(own) if *own != Binding::One(Arg::Scalar(Poly::atom(id))))
            }),
            _ => views(store, id, below).first().is_some_and(|view| takes(&self.commuting, store, &view.0.0)),
        }
    }

    /// Takes as many matches out of each term as there are, and then puts in their images.
    /// `outer` are the expressions that the image names.
    pub fn replace(&self, store: &mut Store, poly: &Poly, image: &Expr, outer: &Bindings) -> Result<Poly> {
        let exposed = expose(store, poly, true, &|store, id, below| self.sees(store, id, below))?;
        let seen: crate::expr::Set<(AtomId, bool)> =
            exposed.terms().iter().flat_map(|term| term.0.factors()).map(|factor| (factor.0, factor.1 < 0)).collect();
        let seen: crate::expr::Set<_> =
            seen.into_iter()
                .filter(|&(id, below)| {
                    if matches!(store.atom(id), Atom::Word(_)) { !self.ordered.is_empty() } else { self.sees(store, id, below) }
                })
                .collect();
        let (mut views, mut known) = (Map::default(), Map::<Mono, Option<Poly>>::default());
        store.map_terms(&exposed, |store, mono| {
            let relevant = mono.filter(|id, power| seen.contains(&(id, power < 0)));
            if relevant.is_one() {
                return Ok(None);
            }
            if !known.contains_key(&relevant) {
                let mut matcher = Matcher { store, views: std::mem::take(&mut views), bindings: Vec::new(), negative: false };
                known.insert(relevant.clone(), self.replace_in(&mut matcher, &relevant, image, outer)?);
                views = matcher.views;
            }
            known[&relevant].as_ref().map(|after| store.product(&Poly::term(mono.div(&relevant), Coeff::ONE), after)).transpose()
        })
    }

    fn replace_in(&self, matcher: &mut Matcher, mono: &Mono, image: &Expr, outer: &Bindings) -> Result<Option<Poly>> {
        let word = matcher.store.word_of(mono);
        let mut cells = word.iter().flat_map(|&word| matcher.store.atom(word).items()).copied().map(Cell::Item).collect_vec();
        let mut available = mono.filter(|id, _| Some(id) != word).factors().to_vec();
        let mut found = 0;
        while found == 0 || !self.once {
            (matcher.bindings, matcher.negative) = (Vec::new(), false);
            let mut starts = if self.ordered.is_empty() { cells.len()..cells.len() + 1 } else { 0..cells.len() };
            let Some(start) = starts.find(|&start| {
                matcher.ordered(&self.ordered, &cells[start..], &mut |matcher| matcher.commuting(&self.commuting, &mut available))
            }) else {
                break;
            };
            let bindings = [&outer[..], &matcher.bindings].concat();
            let value = Lowering { store: matcher.store, free: &[], bindings: &bindings }.scalar(image)?;
            cells.splice(start..start + self.ordered.len(), [Cell::Replaced(value.scale(&Coeff::sign(matcher.negative)))]);
            found += 1;
        }
        let rest = Poly::term(available.into_iter().collect(), Coeff::ONE);
        let factors = cells.into_iter().map(|cell| match cell {
            Cell::Item(item) => matcher.store.word(smallvec::smallvec![item]),
            Cell::Replaced(value) => value,
        });
        let factors = factors.chain([rest]).collect_vec();
        (found > 0).then(|| matcher.store.product_of(factors)).transpose()
    }
}
