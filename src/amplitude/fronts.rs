//! Fronts: sums of couplings, and propagators whose mass is no leg's. No identity reaches into one, so the search sees a symbol.

use itertools::Itertools;

use super::diagrams::Legs;
use crate::{
    expr::{Coeff, Expr, Kind, Mono, Name, OrderedMap, Poly, Result, Set, Store, raise::raise},
    fit::Grading,
    notation::sexp,
    numeric::{Field, Sampler},
};

/// Each with its symbol, by a text that tells it from the others.
#[derive(Clone, Default)]
pub struct Fronts {
    all: OrderedMap<String, (Name, Expr)>,
    channels: Set<Name>,
}

impl Fronts {
    fn name(&mut self, key: String, tree: Expr) -> Name {
        let name = format!("front{}", self.all.len() + 1).as_str().into();
        self.all.entry(key).or_insert((name, tree)).0.clone()
    }

    /// The tree may hold earlier symbols.
    pub fn for_tree(&mut self, tree: Expr) -> Expr {
        Expr::name(self.name(sexp::print(&tree), tree))
    }

    pub fn symbol(&mut self, store: &mut Store, tree: Expr) -> Poly {
        store.symbol(&self.name(sexp::print(&tree), tree))
    }

    /// A symbol for 1, which keeps the terms of one channel apart from those of the others.
    pub fn channel(&mut self, store: &mut Store, legs: Legs) -> Poly {
        let name = self.name(format!("channel {legs}"), Expr::num(1));
        self.channels.insert(name.clone());
        store.symbol(&name)
    }

    /// The sum with one front for all the parts that differ only in their symbols, by their values.
    pub fn gathered(
        &mut self,
        store: &mut Store,
        sum: &Poly,
        sampler: &mut Sampler,
    ) -> Result<Poly> {
        let (f, mut points) = (
            sampler.field,
            [0, 1].map(|_| sampler.sample(store, &[sum]).ok()),
        );
        // Each has its first part with the values of that, and the factors of all.
        let mut classes = Vec::<(Poly, Option<[u64; 2]>, Poly)>::new();
        for (spectators, part) in Grading::new(store).split(store, sum) {
            let values = points.each_mut().map(|at| at.as_mut()?.poly(store, &part));
            let values = values[0]
                .zip(values[1])
                .map(<[u64; 2]>::from)
                .filter(|_| !spectators.atoms().any(|id| store.facts(id).kinematic));
            let ratio = |class: &(Poly, Option<[u64; 2]>, Poly)| {
                let ([a, b], [c, d]) = (values?, class.1?);
                f.reconstruct(f.div(a, c).filter(|&ratio| f.mul(ratio, d) == b)?)
            };
            let factor = self.without_channels(store, &spectators);
            match classes
                .iter_mut()
                .find_map(|class| Some((ratio(class)?, class)))
            {
                _ if values == Some([0, 0]) => {}
                Some((ratio, class)) => class.2 = class.2.add(&Poly::term(factor, ratio)),
                None => classes.push((part, values, Poly::term(factor, Coeff::ONE))),
            }
        }
        let mut terms = Vec::new();
        for (part, _, factors) in classes {
            let (common, content) = (factors.common_factor(), factors.content());
            let front = match factors.len() {
                0 | 1 => factors,
                _ => {
                    let rest = raise(store, &factors.times(&common.pow(-1), &content.pow(-1)));
                    self.symbol(store, rest).times(&common, &content)
                }
            };
            terms.extend(part.mul(&front));
        }
        Ok(terms.into())
    }

    fn without_channels(&self, store: &Store, product: &Mono) -> Mono {
        product.filter(|id, _| {
            !raise(store, &Poly::atom(id))
                .as_name()
                .is_some_and(|name| self.channels.contains(name))
        })
    }

    /// The tree with each symbol spelled out.
    pub fn put_in(&self, node: &Expr) -> Expr {
        if let Some((_, tree)) = self
            .all
            .values()
            .find(|front| node.as_name() == Some(&front.0))
        {
            return self.put_in(tree);
        }
        let children = node.children().iter().map(|child| self.put_in(child));
        let is_product =
            |node: &Expr| matches!(node.kind, Kind::Product(_)) && node.as_chiral_trace().is_none();
        match is_product(node) {
            true => Expr::product(
                children
                    .flat_map(|child| {
                        if is_product(&child) {
                            child.children().to_vec()
                        } else {
                            vec![child]
                        }
                    })
                    .collect_vec(),
            ),
            false => node.with_children(children.collect()),
        }
    }
}
