//! A sum with its common factors taken out, as a tree that knows its marks while terms come and go.
//!
//! Each node has a product of letters. A leaf is a term: the product of all nodes on the way to it.

pub mod horner;
mod written;

use smallvec::SmallVec;

use crate::{
    cost::marks,
    fit::{
        Letter,
        product::{Product, common, quotient, times},
    },
};
use horner::Item;
pub use written::Written;

/// The number of a node. A leaf keeps its own for as long as it is in the tree.
pub type Id = usize;

pub const ROOT: Id = 0;

#[derive(Clone, Default)]
pub struct Node {
    pub factor: Product,
    pub children: SmallVec<[u32; 6]>,
    parent: u32,
    marks: f32,
}

/// Where a product is best put, and the marks that it adds there.
#[derive(Clone, Copy)]
struct Place {
    marks: f32,
    node: Id,
    /// Whether it shares only part of that node's factor, and so stands beside it in new parentheses.
    is_beside: bool,
}

pub struct Nest<'a> {
    letters: &'a [Letter],
    nodes: Vec<Node>,
    unused: Vec<Id>,
    /// Since the last [`Nest::keep`]: the nodes as they were, and those that were taken and given up.
    changed: Vec<(Id, Node)>,
    taken: Vec<Id>,
    given_up: Vec<Id>,
    /// The powers that are left of the product that is being placed.
    left: Vec<i16>,
}

impl<'a> Nest<'a> {
    /// The greedy scheme for these products, and the leaf of each.
    pub fn new(letters: &'a [Letter], products: Vec<Item>) -> (Self, Vec<Id>) {
        let mut nest = Nest {
            letters,
            nodes: vec![Node::default()],
            unused: Vec::new(),
            changed: Vec::new(),
            taken: Vec::new(),
            given_up: Vec::new(),
            left: vec![0; letters.len()],
        };
        let mut leaves = vec![ROOT; products.len()];
        let mut open = vec![(ROOT, products)];
        while let Some((parent, items)) = open.pop() {
            for (factor, group) in horner::groups(letters, items) {
                let id = nest.new_node();
                nest.attach(id, parent, factor);
                match &group[..] {
                    [only] => leaves[only.1] = id,
                    _ => open.push((id, group)),
                }
            }
        }
        nest.keep();
        (nest, leaves)
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id]
    }

    /// The nodes from this one up, without the root.
    pub fn way_up(&self, id: Id) -> impl Iterator<Item = Id> {
        let up = |&id: &Id| Some(self.nodes[id].parent as Id);
        std::iter::successors(Some(id), up).take_while(|&id| id != ROOT)
    }

    pub fn keep(&mut self) {
        self.changed.clear();
        self.taken.clear();
        self.unused.append(&mut self.given_up);
    }

    /// Back to the last [`Nest::keep`].
    pub fn undo(&mut self) {
        while let Some((id, node)) = self.changed.pop() {
            self.nodes[id] = node;
        }
        self.given_up.clear();
        self.unused.append(&mut self.taken);
    }

    /// Takes a leaf out, and returns the change in marks.
    pub fn remove(&mut self, leaf: Id) -> f32 {
        self.given_up.push(leaf);
        self.detach(leaf)
    }

    /// A new leaf in the best place, and the change in marks. `None` unless that is below `most`.
    pub fn insert(&mut self, product: &Product, most: f32) -> Option<(Id, f32)> {
        let place = self.best_place(product, most)?;
        let leaf = self.new_node();
        self.put(leaf, product, place);
        Some((leaf, place.marks))
    }

    /// Moves a node with all below it to the best place, if that is no worse.
    pub fn relocate(&mut self, id: Id) {
        /// Among places that are as good, the first wins.
        const TIE: f32 = 0.01;
        let product = self.way_up(id).fold(Product::new(), |all, above| {
            times(&all, &self.nodes[above].factor)
        });
        let saved = -self.detach(id);
        match self.best_place(&product, saved + TIE) {
            Some(place) => {
                self.put(id, &product, place);
                self.keep();
            }
            None => self.undo(),
        }
    }

    #[inline]
    fn marks(&self, factors: impl Iterator<Item = (u16, i16)>) -> f32 {
        marks::of_product(
            factors.map(|(letter, power)| (self.letters[usize::from(letter)].piece, power)),
        )
    }

    fn new_node(&mut self) -> Id {
        let id = self.unused.pop().unwrap_or_else(|| {
            self.nodes.push(Node::default());
            self.nodes.len() - 1
        });
        self.taken.push(id);
        self.nodes[id].children.clear();
        id
    }

    fn edit(&mut self, id: Id) -> &mut Node {
        self.changed.push((id, self.nodes[id].clone()));
        &mut self.nodes[id]
    }

    fn attach(&mut self, id: Id, parent: Id, factor: Product) {
        let marks = self.marks(factor.iter().copied());
        let node = self.edit(id);
        (node.factor, node.marks, node.parent) = (factor, marks, parent as u32);
        self.edit(parent).children.push(id as u32);
    }

    /// Returns the parent.
    fn unlink(&mut self, id: Id) -> Id {
        let parent = self.nodes[id].parent as Id;
        self.edit(parent)
            .children
            .retain(|child| *child as Id != id);
        parent
    }

    /// Parentheses around a single term are opened.
    fn detach(&mut self, id: Id) -> f32 {
        let parent = self.unlink(id);
        let mut change = -self.nodes[id].marks;
        if let ([only], true) = (&self.nodes[parent].children[..], parent != ROOT) {
            let only = *only as Id;
            change -= self.nodes[parent].marks + self.nodes[only].marks;
            let factor = times(&self.nodes[parent].factor, &self.nodes[only].factor);
            let above = self.unlink(parent);
            self.attach(only, above, factor);
            self.given_up.push(parent);
            change += self.nodes[only].marks;
        }
        change
    }

    fn put(&mut self, id: Id, product: &Product, place: Place) {
        let mut parent = place.node;
        if place.is_beside {
            let above = self.unlink(place.node);
            let factor = self.nodes[place.node].factor.clone();
            let shared = common(&self.rest_at(above, product), &factor);
            parent = self.new_node();
            self.attach(place.node, parent, quotient(&factor, &shared));
            self.attach(parent, above, shared);
        }
        self.attach(id, parent, self.rest_at(parent, product));
    }

    /// What is left of a product inside the parentheses of a node.
    fn rest_at(&self, id: Id, product: &Product) -> Product {
        self.way_up(id).fold(product.clone(), |rest, above| {
            quotient(&rest, &self.nodes[above].factor)
        })
    }

    fn best_place(&mut self, product: &Product, most: f32) -> Option<Place> {
        let mut left = std::mem::take(&mut self.left);
        product
            .iter()
            .for_each(|&(letter, power)| left[usize::from(letter)] = power);
        let mut best = Place {
            marks: most,
            node: ROOT,
            is_beside: false,
        };
        self.search(ROOT, product, &mut left, &mut best);
        product
            .iter()
            .for_each(|&(letter, _)| left[usize::from(letter)] = 0);
        self.left = left;
        Some(best).filter(|best| best.marks < most)
    }

    /// Goes into all parentheses whose factor divides what is left of the product.
    fn search(&self, id: Id, product: &Product, left: &mut [i16], best: &mut Place) {
        let rest = |left: &[i16]| {
            self.marks(
                product
                    .iter()
                    .map(|factor| (factor.0, left[usize::from(factor.0)])),
            )
        };
        for child in self.nodes[id].children.iter().map(|&child| child as Id) {
            let node = &self.nodes[child];
            let share = |&(letter, power): &(u16, i16)| {
                (
                    letter,
                    left[usize::from(letter)].clamp(power.min(0), power.max(0)),
                )
            };
            if node.factor.iter().all(|factor| share(factor).1 == 0) {
                continue;
            }
            let shared: Product = node.factor.iter().map(share).collect();
            shared
                .iter()
                .for_each(|&(letter, power)| left[usize::from(letter)] -= power);
            if shared == node.factor && !node.children.is_empty() {
                self.search(child, product, left, best);
            } else {
                let of_rest = rest(left);
                // Splitting a factor seldom makes it cheaper.
                if of_rest < best.marks {
                    let inside = node
                        .factor
                        .iter()
                        .zip(&shared)
                        .map(|(a, b)| (a.0, a.1 - b.1));
                    let split = self.marks(inside) + self.marks(shared.iter().copied());
                    best.improve(of_rest + split - node.marks, child, true);
                }
            }
            shared
                .iter()
                .for_each(|&(letter, power)| left[usize::from(letter)] += power);
        }
        best.improve(rest(left), id, false);
    }
}

impl Place {
    fn improve(&mut self, marks: f32, node: Id, is_beside: bool) {
        if marks < self.marks {
            *self = Place {
                marks,
                node,
                is_beside,
            };
        }
    }
}
