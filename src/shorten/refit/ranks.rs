//! Which products of letters are combinations of others.

use itertools::Itertools;

use crate::{
    fit::{FIELD, product::Product},
    numeric::kernels::{Echelon, LANES},
    shorten::{block::Block, space::Space},
};

pub struct Ranks<'a> {
    space: &'a Space<'a>,
    /// The values of all letters, at as many points as were needed.
    blocks: Vec<Block>,
    /// The multiplications that may yet be spent.
    work: u64,
}

impl<'a> Ranks<'a> {
    pub fn new(space: &'a Space, work: u64) -> Self {
        Ranks {
            space,
            blocks: Vec::new(),
            work,
        }
    }

    /// `None` if so many multiplications are not left, or if the search is stopped.
    pub fn spend(&mut self, work: u64) -> Option<()> {
        self.work = self.work.checked_sub(work)?;
        (!self.space.settings.control.is_stopped()).then_some(())
    }

    /// For each product, whether it is no combination of earlier ones. `None` once the work is spent.
    pub fn independent(&mut self, products: &[&Product]) -> Option<Vec<bool>> {
        let mut echelon = Echelon::new(products.len());
        for number in 0.. {
            self.spend((2 * LANES * (echelon.pivots.len() + 1) * products.len()) as u64)?;
            if !echelon.extend(&self.block(number)?.products(products)) {
                break;
            }
        }
        let mut is_pivot = vec![false; products.len()];
        echelon.pivots.iter().for_each(|&at| is_pivot[at] = true);
        Some(is_pivot)
    }

    /// Blocks are asked for in order.
    fn block(&mut self, number: usize) -> Option<&Block> {
        if number == self.blocks.len() {
            let all = (0..self.space.relations.letters.len() as u16).collect_vec();
            self.blocks
                .push(Block::new(self.space, &all, &[], *FIELD, number)?);
        }
        Some(&self.blocks[number])
    }
}
