//! Which products of letters are combinations of others.

use crate::{
    control::Control,
    expr::Store,
    fit::{Letter, product::Product},
    numeric::{
        Evaluator, Point, Seeded,
        kernels::{self, Echelon, LANES, Lanes},
        small::Small,
    },
};

/// In so small a field, a letter vanishes now and then. So each lane has this many points to choose from.
const TRIES: u64 = 3;

pub struct Ranks<'a> {
    store: &'a Store,
    letters: &'a [Letter],
    control: &'a Control,
    /// The values of all letters, at as many points as were needed.
    blocks: Vec<Vec<Lanes>>,
    /// The multiplications that may yet be spent.
    work: u64,
}

impl<'a> Ranks<'a> {
    pub fn new(store: &'a Store, letters: &'a [Letter], control: &'a Control, work: u64) -> Self {
        Ranks {
            store,
            letters,
            control,
            blocks: Vec::new(),
            work,
        }
    }

    /// `None` if so many multiplications are not left, or if the search is stopped.
    pub fn spend(&mut self, work: u64) -> Option<()> {
        self.work = self.work.checked_sub(work)?;
        (!self.control.is_stopped()).then_some(())
    }

    /// For each product, whether it is no combination of earlier ones. `None` once the work is spent.
    pub fn independent(&mut self, products: &[&Product]) -> Option<Vec<bool>> {
        let mut echelon = Echelon::new(products.len());
        for number in 0.. {
            self.spend((2 * LANES * (echelon.pivots.len() + 1) * products.len()) as u64)?;
            let factors = products.iter().map(|product| &product[..]);
            if !echelon.extend(&kernels::products(self.block(number)?, factors)) {
                break;
            }
        }
        let mut is_pivot = vec![false; products.len()];
        echelon.pivots.iter().for_each(|&at| is_pivot[at] = true);
        Some(is_pivot)
    }

    /// Blocks are asked for in order.
    fn block(&mut self, number: usize) -> Option<&[Lanes]> {
        if number == self.blocks.len() {
            let mut block = vec![[0; LANES]; self.letters.len()];
            for lane in 0..LANES {
                let first = (number * LANES + lane) as u64 * TRIES;
                let values = (first..first + TRIES).find_map(|seed| self.values(seed))?;
                for (lanes, value) in block.iter_mut().zip(values) {
                    lanes[lane] = value;
                }
            }
            self.blocks.push(block);
        }
        Some(&self.blocks[number])
    }

    fn values(&self, seed: u64) -> Option<Vec<u32>> {
        let mut at = Evaluator::new(Point::new(Small, Seeded(seed), self.store)?);
        let value = |letter: &Letter| {
            at.poly(self.store, &letter.poly)
                .filter(|&value| value != 0)
        };
        self.letters.iter().map(value).collect()
    }
}
