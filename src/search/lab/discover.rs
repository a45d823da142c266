//! Linear relations among small products of brackets, found from their values.

use std::fmt::Write;

use itertools::Itertools;

use crate::{
    expr::{
        Atom, AtomId, Coeff, Error, Kinematics, Mono, OrderedMap, Poly, Result, Set, Store, Sym,
        raise::raise,
    },
    fit::Grading,
    notation::{Notation, write},
    numeric::{Field as _, Prime, Sampler, linear::echelon},
    rules::{Relations, Rules},
};

/// A rule file with one relation for each class under relabelling, smallest first. Each has at
/// most `terms` terms of at most `brackets` brackets, no common factor, and no part that vanishes alone.
pub fn discover(legs: usize, brackets: usize, terms: usize, rules: Rules) -> Result<String> {
    let mut store = Store::new(&Kinematics::legs(legs).resolved()?);
    let relations = Relations::new(&rules, &mut store)?;
    let mut known: OrderedMap<Poly, &str> = OrderedMap::default();
    for (number, rule) in rules.0.iter().enumerate() {
        relations.moves(number).for_each(|step| {
            _ = known
                .entry(normal(&step.image.sub(&Poly::one())))
                .or_insert(&rule.name)
        });
    }
    let (mut seen, mut found) = (Set::default(), Vec::new());
    for degree in 2..=brackets {
        // Longer products have far more relations, and only the short ones are of use.
        for relation in circuits(
            &store,
            degree,
            if degree == 2 {
                terms.max(legs - 1)
            } else {
                terms
            },
        )? {
            if !seen.contains(&relation) {
                let orbit = relabellings(&mut store, &relation)?;
                found.push(orbit.iter().min().cloned().unwrap_or(relation));
                seen.extend(orbit);
            }
        }
    }
    found.sort_by_key(|relation| (store.size(relation), relation.len()));
    let mut free = store.clone();
    free.conserved.clear();
    let mut anywhere = Sampler::new(0)
        .sample(&free, &[])
        .map_err(|_| Error::new("these kinematics have no point"))?;
    let mut file = format!(
        "; Relations among products of up to {brackets} brackets at {legs} points, one for each class under relabelling.\n"
    );
    for (number, relation) in found.iter().enumerate() {
        _ = writeln!(
            file,
            "\n; {} = 0",
            write(&raise(&store, relation), Notation::Ascii)?
        );
        known.get(relation).into_iter().for_each(|rule| {
            _ = writeln!(file, "; The loaded rules give this in one step, by {rule}.")
        });
        let sum = relation
            .terms()
            .iter()
            .map(|(mono, coeff)| product(&store, mono, coeff))
            .join("\n     ");
        _ = write!(
            file,
            "(identity found-{legs}-{}\n  (+ {sum})\n  0",
            number + 1
        );
        if anywhere.poly(&free, relation) != Some(0) {
            _ = write!(
                file,
                "\n  (if (conserving {}))",
                store
                    .conserved
                    .iter()
                    .map(|leg| variable(&store, leg.0))
                    .join(" ")
            );
        }
        file += ")\n";
    }
    Ok(file)
}

fn variable(store: &Store, leg: Sym) -> String {
    format!("?{}", store.name(leg))
}

fn product(store: &Store, mono: &Mono, coeff: &Coeff) -> String {
    let bracket = |id: AtomId| match *store.atom(id) {
        Atom::Bracket(hand, i, j) => format!(
            "({} {} {})",
            hand.bracket_name(),
            variable(store, i),
            variable(store, j)
        ),
        _ => String::new(),
    };
    let factors = mono
        .factors()
        .iter()
        .flat_map(|&(id, power)| std::iter::repeat_n(bracket(id), power as usize));
    format!(
        "(* {})",
        (!coeff.is_one())
            .then(|| coeff.to_string())
            .into_iter()
            .chain(factors)
            .join(" ")
    )
}

/// Without common factors or denominators, and with the first coefficient positive.
fn normal(relation: &Poly) -> Poly {
    let cleared = relation.times(&relation.floor().pow(-1), &Coeff::ONE);
    cleared.scale(&cleared.content().pow(-1))
}

fn relabellings(store: &mut Store, relation: &Poly) -> Result<Vec<Poly>> {
    let legs = store.conserved.iter().map(|leg| leg.0).collect_vec();
    let relabelled = |order: Vec<Sym>| {
        let image = |leg: Sym| order[legs.partition_point(|&other| other < leg)];
        store.map_atoms(relation, |store, id| {
            Ok(if let Atom::Bracket(hand, i, j) = *store.atom(id) {
                Some(store.bracket(hand, image(i), image(j)))
            } else {
                None
            })
        })
    };
    legs.iter()
        .copied()
        .permutations(legs.len())
        .map(relabelled)
        .map_ok(|relation| normal(&relation))
        .collect()
}

/// The least dependent sets of products of this degree, for weights in falling order.
fn circuits(store: &Store, degree: usize, most: usize) -> Result<Vec<Poly>> {
    let (mut grading, mut by_grade) = (Grading::new(store), OrderedMap::<_, Vec<Mono>>::default());
    for factors in store
        .brackets()
        .collect_vec()
        .into_iter()
        .combinations_with_replacement(degree)
    {
        let mono: Mono = factors.into_iter().map(|id| (id, 1)).collect();
        let grade = grading.mono(store, &mono).0;
        if grade[1..].is_sorted_by(|a, b| a >= b) {
            by_grade.entry(grade).or_default().push(mono);
        }
    }
    let mut sampler = Sampler::new(0);
    let mut points: Vec<_> = (0..most + 2)
        .map(|_| sampler.sample(store, &[]))
        .try_collect()
        .map_err(|_| Error::new("these kinematics have no point"))?;
    let (f, mut all) = (sampler.field, Vec::new());
    for products in by_grade.into_values() {
        if (1..most).fold(1.0, |count, at| {
            count * products.len().saturating_sub(at) as f64 / at as f64
        }) > 3e7
        {
            return Err(Error::new(
                "there are too many sets of products to go through: lower --brackets or --terms",
            ));
        }
        let values = products
            .iter()
            .map(|mono| {
                points
                    .iter_mut()
                    .map(|at| at.mono(store, mono).unwrap_or(0))
                    .collect_vec()
            })
            .collect_vec();
        let mut sets = Vec::new();
        dependent_sets(
            &f,
            values.iter().cloned().enumerate().collect(),
            most,
            &mut Vec::new(),
            &mut sets,
        );
        for set in sets
            .into_iter()
            .filter(|set| Mono::common(set.iter().map(|&at| &products[at])).is_one())
        {
            let mut rows = (0..points.len())
                .map(|point| set.iter().map(|&at| values[at][point]).collect())
                .collect();
            echelon(&f, &mut rows);
            let coeffs = rows
                .iter()
                .map(|row: &Vec<u64>| f.reconstruct(row[set.len() - 1]).unwrap_or(Coeff::ZERO))
                .chain([Coeff::from(-1)]);
            let relation: Poly = set
                .iter()
                .map(|&at| products[at].clone())
                .zip(coeffs)
                .collect();
            all.extend((relation.len() == set.len()).then(|| normal(&relation)));
        }
    }
    Ok(all)
}

/// Extends an independent set in every way. `rest` are the later vectors, modulo those chosen.
fn dependent_sets(
    f: &Prime,
    rest: Vec<(usize, Vec<u64>)>,
    most: usize,
    chosen: &mut Vec<usize>,
    found: &mut Vec<Vec<usize>>,
) {
    for (at, (number, vector)) in rest.iter().enumerate() {
        chosen.push(*number);
        match vector.iter().position(|&entry| entry != 0) {
            None => found.push(chosen.clone()),
            Some(pivot) if chosen.len() < most => {
                let reduce = |other: &[u64]| {
                    other
                        .iter()
                        .zip(vector)
                        .map(|(&entry, &by)| f.cross(entry, vector[pivot], by, other[pivot]))
                        .collect()
                };
                let later = rest[at + 1..]
                    .iter()
                    .filter(|other| other.1.iter().any(|&entry| entry != 0));
                dependent_sets(
                    f,
                    later.map(|other| (other.0, reduce(&other.1))).collect(),
                    most,
                    chosen,
                    found,
                );
            }
            Some(_) => {}
        }
        chosen.pop();
    }
}
