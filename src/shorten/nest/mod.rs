//! A sum with its common factors taken out, as a tree that knows its marks while terms come and go.
//!
//! Each node has a product of letters. A leaf is a term: the product of all nodes on the way to it.

pub mod horner;
mod written;

use smallvec::SmallVec;

use crate::{
    cost::{Shape, marks},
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
    /// Whether those parentheses then take the part of the denominator that is shared.
    shares_poles: bool,
}

/// What is being placed: a product, and how many fractions stand inside each other below it.
#[derive(Clone, Copy)]
struct Guest<'p> {
    product: &'p Product,
    depth: u8,
}

pub struct Nest<'a> {
    letters: &'a [Letter],
    shape: Shape,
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
    pub fn new(letters: &'a [Letter], shape: Shape, products: Vec<Item>) -> (Self, Vec<Id>) {
        let mut nest = Nest {
            letters,
            shape,
            nodes: vec![Node::default()],
            unused: Vec::new(),
            changed: Vec::new(),
            taken: Vec::new(),
            given_up: Vec::new(),
            left: vec![0; letters.len()],
        };
        let mut leaves = vec![ROOT; products.len()];
        let mut open = vec![(ROOT, products, shape.deepest())];
        while let Some((parent, items, room)) = open.pop() {
            for (factor, group) in horner::groups(letters, items, room > 1) {
                let room = room.saturating_sub(has_pole(&factor).into());
                let id = nest.new_node();
                nest.attach(id, parent, factor);
                match &group[..] {
                    [only] => leaves[only.1] = id,
                    _ => open.push((id, group, room)),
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
        let place = self.best_place(Guest { product, depth: 0 }, most)?;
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
        let (depth, saved) = (self.depth_below(id), -self.detach(id));
        match self.best_place(
            Guest {
                product: &product,
                depth,
            },
            saved + TIE,
        ) {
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
            self.shape,
            factors.map(|(letter, power)| (self.letters[usize::from(letter)].piece, power)),
        )
    }

    /// How many fractions stand inside each other below a node. It is only counted where the shape limits that.
    fn depth_below(&self, id: Id) -> u8 {
        let children = self.nodes[id]
            .children
            .iter()
            .filter(|_| self.shape == Shape::Paper);
        let depth = |&child: &u32| {
            self.depth_below(child as Id) + u8::from(has_pole(&self.nodes[child as Id].factor))
        };
        children.map(depth).max().unwrap_or(0)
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
            let mut shared = common(&self.rest_at(above, product), &factor);
            shared.retain(|factor| factor.1 > 0 || place.shares_poles);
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

    fn best_place(&mut self, guest: Guest, most: f32) -> Option<Place> {
        let product = guest.product;
        let mut left = std::mem::take(&mut self.left);
        product
            .iter()
            .for_each(|&(letter, power)| left[usize::from(letter)] = power);
        let mut best = Place {
            marks: most,
            node: ROOT,
            is_beside: false,
            shares_poles: false,
        };
        self.search(ROOT, guest, self.shape.deepest(), &mut left, &mut best);
        product
            .iter()
            .for_each(|&(letter, _)| left[usize::from(letter)] = 0);
        self.left = left;
        Some(best).filter(|best| best.marks < most)
    }

    /// Goes into all parentheses whose factor divides what is left of the product. Inside this node,
    /// there is room for so many fractions inside each other.
    fn search(&self, id: Id, guest: Guest, room: u8, left: &mut [i16], best: &mut Place) {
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
            let mut shared: Product = node.factor.iter().map(share).collect();
            let inner_room = room.saturating_sub(has_pole(&shared).into());
            if shared == node.factor && !node.children.is_empty() {
                without(left, &shared, |left| {
                    self.search(child, guest, inner_room, left, best)
                });
                continue;
            }
            let mut try_beside = |shared: &Product, room| {
                without(left, shared, |left| {
                    self.beside(child, shared, guest, room, left, best)
                })
            };
            if !try_beside(&shared, inner_room) {
                shared
                    .iter_mut()
                    .for_each(|factor| factor.1 = factor.1.max(0));
                if shared.iter().any(|factor| factor.1 > 0) {
                    try_beside(&shared, room);
                }
            }
        }
        let marks = self.marks(guest.rest(left));
        if marks < best.marks && guest.fits(left, room) {
            *best = Place {
                marks,
                node: id,
                is_beside: false,
                shares_poles: false,
            };
        }
    }

    /// Tries the place beside a node, in new parentheses with part of its factor. It returns false if
    /// only the room inside those stood in the way.
    #[inline]
    fn beside(
        &self,
        id: Id,
        shared: &Product,
        guest: Guest,
        room: u8,
        left: &[i16],
        best: &mut Place,
    ) -> bool {
        let (node, of_rest) = (&self.nodes[id], self.marks(guest.rest(left)));
        // Splitting a factor seldom makes it cheaper.
        if of_rest >= best.marks {
            return true;
        }
        let inside = || {
            node.factor
                .iter()
                .zip(shared)
                .map(|(a, b)| (a.0, a.1 - b.1))
        };
        let marks =
            of_rest + (self.marks(inside()) + self.marks(shared.iter().copied())) - node.marks;
        if marks >= best.marks {
            return true;
        }
        let shares_poles = has_pole(shared);
        let is_split = shares_poles && inside().any(|factor| factor.1 < 0);
        let fits = guest.fits(left, room) && (!is_split || self.depth_below(id) < room);
        if fits {
            *best = Place {
                marks,
                node: id,
                is_beside: true,
                shares_poles,
            };
        }
        fits
    }
}

impl Guest<'_> {
    #[inline]
    fn rest(self, left: &[i16]) -> impl Iterator<Item = (u16, i16)> {
        (self.product.iter()).map(|&(letter, _)| (letter, left[usize::from(letter)]))
    }

    fn fits(self, left: &[i16], room: u8) -> bool {
        self.depth + u8::from(self.rest(left).any(|factor| factor.1 < 0)) <= room
    }
}

/// Does something while some factors are taken from the powers that are left.
#[inline]
fn without<T>(left: &mut [i16], factors: &Product, work: impl FnOnce(&mut [i16]) -> T) -> T {
    (factors.iter()).for_each(|&(letter, power)| left[usize::from(letter)] -= power);
    let result = work(left);
    (factors.iter()).for_each(|&(letter, power)| left[usize::from(letter)] += power);
    result
}

fn has_pole(product: &Product) -> bool {
    product.iter().any(|factor| factor.1 < 0)
}
