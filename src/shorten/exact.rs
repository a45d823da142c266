//! The exact numbers of a sum in given products, from dense systems modulo small primes.

use itertools::Itertools;

use super::{block::Block, sample::Sample, space::Space};
use crate::{
    expr::Coeff,
    fit::product::{Product, Terms},
    numeric::{Field, Prime, Sampler, kernels::Echelon, lift, small},
};

/// Numbers that need more primes than this would make no sum shorter.
const MOST_PRIMES: usize = 8;

/// The sum of some terms as a combination of other products. Of dependent ones, the earlier are used.
pub fn in_support(space: &Space, terms: &Terms, support: Vec<Product>) -> Option<Terms> {
    // An overall number, however long, needs no primes.
    let content = terms
        .iter()
        .fold(Coeff::ZERO, |common, term| common.gcd(&term.1));
    let terms = terms
        .iter()
        .map(|term| (term.0.clone(), &term.1 / &content))
        .collect_vec();
    let mut fields = small::fields().take(MOST_PRIMES);
    // The first field tells which products are needed at all.
    let first = fields.next()?;
    let solution = solve(space, &terms, &support, first)?;
    let needed = support.into_iter().zip(solution);
    let (support, solution): (Vec<_>, Vec<_>) = needed.filter(|(_, number)| *number != 0).unzip();
    let in_field = |field| Ok((field, solve(space, &terms, &support, field).ok_or(())?));
    let solutions = std::iter::once(Ok((first, solution))).chain(fields.map(in_field));
    let found = lift::<_, ()>(solutions, |numbers| {
        let found = support.iter().cloned().zip(numbers).collect_vec();
        agree(space, &terms, &found)?.then_some(found)
    });
    let scaled = |(product, number): (Product, Coeff)| (product, &number * &content);
    Some(found.ok()??.into_iter().map(scaled).collect())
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
        space.relations,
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
    let numbers = numbers
        .into_iter()
        .map(|number| f.residue(number))
        .collect_vec();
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
