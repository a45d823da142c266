//! The exact numbers of a sum in given products, from dense systems modulo small primes.

use itertools::Itertools;

use super::{
    Space,
    block::Block,
    product::{Product, Terms},
    sample::Sample,
};
use crate::{
    expr::Coeff,
    fit::lifting::Residues,
    numeric::{Field, Prime, Sampler, kernels::Echelon, small},
};

/// Numbers that need more primes than this would make no sum shorter.
const MOST_PRIMES: usize = 8;

/// The sum of some terms as a combination of other products. Of dependent ones, the earlier are used.
pub fn in_support(space: &Space, terms: &Terms, mut support: Vec<Product>) -> Option<Terms> {
    // An overall number, however long, needs no primes.
    let content = terms
        .iter()
        .fold(Coeff::ZERO, |common, term| common.gcd(&term.1));
    let terms = terms
        .iter()
        .map(|term| (term.0.clone(), &term.1 / &content))
        .collect_vec();
    let mut residues = None;
    for field in small::fields().take(MOST_PRIMES) {
        let mut solution = solve(space, &terms, &support, field)?;
        let residues = residues.get_or_insert_with(|| {
            let mut numbers = solution.iter();
            support.retain(|_| numbers.next() != Some(&0));
            solution.retain(|&own| own != 0);
            Residues::new(support.len())
        });
        residues.extend(&field, &solution);
        let Some(numbers) = residues.rationals() else {
            continue;
        };
        let found = support.iter().cloned().zip(numbers).collect_vec();
        if agree(space, &terms, &found)? {
            return Some(
                found
                    .into_iter()
                    .map(|term| (term.0, &term.1 * &content))
                    .collect(),
            );
        }
    }
    None
}

fn letters_in<'a>(products: impl Iterator<Item = &'a Product>) -> Vec<u16> {
    products.flatten().map(|factor| factor.0).unique().collect()
}

pub fn numbers_in(f: &Prime, terms: &Terms) -> Option<Vec<u64>> {
    terms.iter().map(|term| f.rational(&term.1)).collect()
}

fn agree(space: &Space, left: &Terms, right: &Terms) -> Option<bool> {
    let letters = letters_in(left.iter().chain(right).map(|term| &term.0));
    let mut sampler = Sampler::new(space.settings.seed);
    let sample = Sample::new(
        space.store,
        space.dictionary,
        &letters,
        space.lines,
        &mut sampler,
    )?;
    let value = |terms| Some(sample.sum(terms, &numbers_in(&sampler.field, terms)?));
    Some(value(left)? == value(right)?)
}

/// The numbers in one field. `None` if the products do not span the sum.
fn solve(space: &Space, terms: &Terms, support: &[Product], f: Prime) -> Option<Vec<u64>> {
    let letters = letters_in(terms.iter().map(|term| &term.0).chain(support));
    let numbers = numbers_in(&f, terms)?;
    let numbers = numbers.into_iter().map(|own| f.residue(own)).collect_vec();
    let products = terms.iter().map(|term| &term.0).collect_vec();
    let support = support.iter().collect_vec();
    let mut echelon = Echelon::modulo(f.modulus() as u32, support.len() + 1);
    for number in 0.. {
        if space.settings.control.is_stopped() {
            return None;
        }
        let block = Block::new(space, &letters, space.lines, f, number)?;
        let mut columns = block.products(&support);
        columns.push(block.sum(&products, &numbers));
        if !echelon.extend(&columns) {
            break;
        }
    }
    let mut solution = vec![0; support.len()];
    for (row, &pivot) in echelon.pivots.iter().enumerate() {
        *solution.get_mut(pivot)? = f.int(echelon.entry(row, support.len()).into());
    }
    Some(solution)
}
