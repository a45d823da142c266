//! The colour algebra of SU(N). It works on the tree, whose parentheses say where an index is summed.

mod algebra;

use itertools::Itertools;

use crate::expr::{Error, Expr, Kind, Name, OrderedMap, Result, Set, Store};
pub use algebra::{Structure, Tensor, Weight};

/// The most generators in one product. Each pair of them doubles the work.
const MOST_GENERATORS: usize = 40;

/// A tree as independent structures, each with the terms that multiply it.
#[derive(Clone)]
struct Coloured {
    parts: OrderedMap<Structure, Vec<Expr>>,
    /// Each free index, and whether it is fundamental.
    free: Vec<(Name, bool)>,
}

/// The tree with no summed index of colour, and with each structure once.
pub fn colour_algebra(tree: &Expr) -> Result<Expr> {
    check_indices_stand_nowhere_else(tree)?;
    Ok(coloured(tree)?.tree().at(tree.span))
}

/// In an opaque function, an index would be summed without being seen.
fn check_indices_stand_nowhere_else(tree: &Expr) -> Result<()> {
    let mut indices = Set::default();
    tree.visit(&mut |node| {
        indices.extend(node.as_colour().into_iter().flat_map(|tensor| tensor.1))
    });
    let is_index = |arg: &&Expr| arg.as_name().is_some_and(|name| indices.contains(name));
    let holds_index = |node: &Expr| {
        node.is_unknown_function()
            && node.as_colour().is_none()
            && node.children().iter().any(|arg| is_index(&arg))
    };
    match tree.find(&holds_index) {
        Some(call) => Err(Error::at(
            call.span,
            "this is opaque, and holds an index of colour",
        )),
        None => Ok(()),
    }
}

fn coloured(node: &Expr) -> Result<Coloured> {
    let outcome = match (&node.kind, node.as_colour()) {
        _ if !node.holds_colour() => Ok(Coloured::plain(node.clone())),
        (_, Some((kind, indices))) => {
            let first_fundamental = indices.len() - kind.fundamental();
            let all = indices
                .iter()
                .enumerate()
                .map(|(at, &index)| (index.clone(), at >= first_fundamental));
            free_among(all.collect()).and_then(|free| {
                let (mut whole, indices) = (
                    Coloured {
                        parts: OrderedMap::default(),
                        free,
                    },
                    indices.into_iter().cloned().collect_vec(),
                );
                whole.add(Tensor::new(kind, &indices)?, &[]);
                Ok(whole)
            })
        }
        (Kind::Sum(terms), _) => sum(terms),
        (Kind::Product(factors), _) => factors.iter().map(coloured).try_collect().and_then(product),
        (Kind::Pow(base, power), _) => {
            coloured(base).and_then(|base| match (base.free.is_empty(), power) {
                (true, _) => Ok(Coloured::plain(base.tree().pow(*power))),
                (false, 1 | 2) => product(vec![base; *power as usize]),
                _ => Err(Error::new(
                    "this has a free index of colour, so it has only a square",
                )),
            })
        }
        _ => {
            let scalar = |child: &Expr| match coloured(child)? {
                inner if inner.free.is_empty() => Ok(inner.tree()),
                _ => Err(Error::at(child.span, "an index of colour is free in this")),
            };
            let children = node.children().iter().map(scalar).try_collect()?;
            Ok(Coloured::plain(
                node.with_children(children).at(Default::default()),
            ))
        }
    };
    outcome.map_err(|error| error.or_at(node.span))
}

/// Those that stand once, in order.
fn free_among(mut all: Vec<(Name, bool)>) -> Result<Vec<(Name, bool)>> {
    if all.len() > MOST_GENERATORS {
        return Err(Error::new(format!(
            "this has more than {MOST_GENERATORS} indices of colour, which is the limit"
        )));
    }
    all.sort();
    let mut free = Vec::new();
    for same in all.chunk_by(|a, b| a.0 == b.0) {
        match same {
            [once] => free.push(once.clone()),
            [first, second] if first == second => {}
            [first, _] => {
                return Err(Error::new(format!(
                    "the colour index {} is both adjoint and fundamental",
                    first.0
                )));
            }
            _ => {
                return Err(Error::new(format!(
                    "the colour index {} stands more than twice",
                    same[0].0
                )));
            }
        }
    }
    Ok(free)
}

fn sum(terms: &[Expr]) -> Result<Coloured> {
    let mut total: Option<Coloured> = None;
    for term in terms
        .iter()
        .filter(|term| !matches!(&term.kind, Kind::Num(number) if number.is_zero()))
    {
        let next = coloured(term)?;
        let total = total.get_or_insert(Coloured {
            parts: OrderedMap::default(),
            free: next.free.clone(),
        });
        if total.free != next.free {
            return Err(Error::at(
                term.span,
                "this term has other free indices of colour than the first",
            ));
        }
        for (structure, terms) in next.parts {
            total.parts.entry(structure).or_default().extend(terms);
        }
    }
    Ok(total.unwrap_or(Coloured::plain(Expr::num(0))))
}

/// The factors stay in their order.
fn product(factors: Vec<Coloured>) -> Result<Coloured> {
    let free = free_among(
        factors
            .iter()
            .flat_map(|factor| factor.free.clone())
            .collect(),
    )?;
    let mut so_far = Coloured::plain(Expr::product(Vec::new()));
    for factor in factors {
        let mut next = Coloured {
            parts: OrderedMap::default(),
            free: Vec::new(),
        };
        Store::check_expansion(so_far.parts.len() * factor.parts.len())?;
        for (left, right) in so_far.parts.iter().cartesian_product(&factor.parts) {
            let tensor = Tensor::from(left.0.clone()).times(&right.0.clone().into())?;
            next.add(
                tensor,
                &[left.1, right.1].map(|terms| Expr::sum(terms.clone())),
            );
        }
        if next
            .parts
            .values()
            .flatten()
            .map(Expr::nodes)
            .sum::<usize>()
            > crate::expr::limits::COPIED_NODES
        {
            return Err(Error::too_many_copies());
        }
        so_far = next;
    }
    Ok(Coloured { free, ..so_far })
}

impl Coloured {
    fn plain(tree: Expr) -> Coloured {
        Coloured {
            parts: [(Structure::default(), vec![tree])].into_iter().collect(),
            free: Vec::new(),
        }
    }

    /// Adds a tensor times these factors.
    fn add(&mut self, tensor: Tensor, factors: &[Expr]) {
        let flat = factors.iter().flat_map(|factor| match &factor.kind {
            Kind::Product(inner) => &inner[..],
            _ => std::slice::from_ref(factor),
        });
        let mut weights = OrderedMap::<Structure, Vec<Expr>>::default();
        for (structure, weight) in tensor.0 {
            weights.entry(structure).or_default().push(weight.tree());
        }
        for (structure, weights) in weights {
            let term = [Expr::sum(weights)]
                .into_iter()
                .chain(flat.clone().cloned());
            self.parts
                .entry(structure)
                .or_default()
                .push(Expr::product(term.collect()));
        }
    }

    fn tree(self) -> Expr {
        let term = |(structure, terms): (Structure, Vec<Expr>)| match structure.0.is_empty() {
            true => Expr::sum(terms),
            false => Expr::product(vec![structure.tree(), Expr::sum(terms)]),
        };
        Expr::sum(self.parts.into_iter().map(term).collect())
    }
}
