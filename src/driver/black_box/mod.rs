//! From a program that gives only values to checked, compact formulas.

mod ledger;
mod letters;
mod news;
mod protocol;
mod samples_file;

use itertools::Itertools;
use num_bigint::BigInt;

use super::{
    Expression, Request, Simplified,
    options::{FitOptions, Layout, Target, WriteOptions, plain_notation},
};
use crate::{
    control::Control,
    expr::{Error, Expr, Kinematics, Name, Result, Role, Store, Vocabulary, raise::raise},
    fit::black_box::{Formula, Found, Primes, Task, reconstruct},
    notation::Label,
    numeric::is_short,
};
use ledger::Ledger;

/// What answers points: the copies of a program, or a function in another language. Both are lines of JSON.
pub trait Source: Send {
    /// What a file of samples calls it.
    fn name(&self) -> String;

    /// How many points it works on side by side.
    fn width(&self) -> usize;

    /// Sets it to work on these points. All earlier ones have been answered.
    fn ask(&mut self, points: &[String]);

    /// Waits for the next answer, and gives it with the place of its point. An error says what has gone wrong.
    fn answer(&mut self) -> std::result::Result<(usize, String), String>;

    /// A line for the user, and how many more points are expected, if it says so.
    fn tell(&mut self, line: &str, expected: Option<usize>);
}

/// The formulas that a fit has found, before the search.
pub struct Reconstruction {
    store: Store,
    kinematics: Kinematics,
    primes: Primes,
    /// Each comes after those that it is a combination of.
    found: Vec<Found>,
    /// The values of a point, and whether the program gives them as a list.
    pub count: usize,
    pub is_list: bool,
    /// The points that this run has asked for, and those that the file had.
    pub asked: usize,
    pub stored: usize,
    /// Why there are not more formulas.
    pub failure: Option<Error>,
}

/// One value of a black box.
pub struct Fitted {
    /// Its place among the values of a point.
    pub index: usize,
    /// The formula before the search, as the options of the request would read it.
    pub text: String,
    /// The compact form.
    pub result: Simplified,
    /// The product of the primes, if no other prime has confirmed the numbers.
    pub modulus: Option<BigInt>,
}

/// What a formula calls one of the values.
fn name(index: usize) -> Name {
    format!("F{}", index + 1).as_str().into()
}

/// The declarations with a role for each leg, and spinors for each massive one.
fn of_points(declared: &Kinematics) -> Result<Kinematics> {
    let resolved = declared.resolved()?;
    if resolved.roles().len() < 2 {
        return Err(Error::new("say which legs the program takes, as with -n 5"));
    }
    if !resolved.decompositions().is_empty() || resolved.roles().values().contains(&Role::NDim) {
        return Err(Error::new(
            "a point of the program has no room for --decompose or --ndim",
        ));
    }
    let massive = resolved
        .roles()
        .keys()
        .filter(|leg| resolved.mass_of(leg).is_some());
    Ok(massive.fold(resolved.clone(), |kinematics, leg| {
        kinematics.with_spinors(leg)
    }))
}

impl Request {
    /// An error before the first point is returned, and a later one comes with what was found until then.
    pub fn reconstruct(
        &self,
        options: &FitOptions,
        source: &mut dyn Source,
        control: &Control,
    ) -> Result<Reconstruction> {
        let kinematics = of_points(&self.options.kinematics.kinematics()?)?;
        let (mut store, seed) = (
            self.driver.store_with_point(&kinematics)?,
            self.driver.options.seed,
        );
        (store.vocabulary, store.mixes_degrees) = (Vocabulary::Grams, true);
        let task = Task {
            primes: Primes::new(&options.prime, seed),
            letters: letters::read(self, &options.letters, &kinematics, &mut store)?,
            seed,
            control,
        };
        let legs = protocol::legs(&store)
            .into_iter()
            .map(|leg| store.name(leg))
            .join(", ");
        let mut ledger = Ledger::new(source, options, &kinematics, control)?;
        ledger.say(&format!("the legs of a point are {legs}"));
        let mut found = Vec::new();
        let outcome = reconstruct(&mut store, &mut ledger, &task, &mut found);
        let failure = outcome.err().map(|error| ledger.blame(error));
        let ((count, is_list), asked, stored) = (
            ledger.shape.unwrap_or_default(),
            ledger.asked,
            ledger.stored,
        );
        drop(ledger);
        Ok(Reconstruction {
            store,
            kinematics,
            primes: task.primes,
            found,
            count,
            is_list,
            asked,
            stored,
            failure,
        })
    }

    /// The compact form of each formula. Its check holds the values of the program too.
    pub fn shorten<'a>(
        &'a self,
        all: &'a Reconstruction,
    ) -> impl Iterator<Item = Result<Fitted>> + 'a {
        let is_combination = |found: &Found| matches!(found.formula, Formula::Combination(_));
        let in_order = all
            .found
            .iter()
            .sorted_by_key(|found| (is_combination(found), found.index));
        in_order.map(|found| self.shorten_one(all, found))
    }

    fn shorten_one(&self, all: &Reconstruction, found: &Found) -> Result<Fitted> {
        let tree = match &found.formula {
            Formula::Explicit(poly) => raise(&all.store, poly),
            Formula::Combination(others) if others.is_empty() => Expr::num(0),
            Formula::Combination(others) => Expr::sum(
                others
                    .iter()
                    .map(|(other, number)| Expr::name(name(*other)).times(number.clone()))
                    .collect(),
            ),
        };
        let (read, driver) = (&self.options.read, self.driver.started());
        let as_read = WriteOptions {
            to: Some(Target::Notation(
                read.from.unwrap_or(plain_notation(&all.kinematics)),
            )),
            ..Default::default()
        };
        let (text, _) = as_read.text(
            &Expression::of_settled(tree, &all.kinematics),
            None,
            read,
            Layout::Line,
        )?;
        let mut input =
            self.reader
                .settled("the fitted formula", &text, &all.kinematics, &driver)?;
        input.label = (all.count > 1).then(|| Label::plain(name(found.index)));
        let mut result = self
            .with_cost_for_people(&input, driver)
            .search(&input, &mut |_, _, _| {})?;
        if let Formula::Explicit(_) = found.formula {
            result.check.include(&all.store, &found.checks)?;
        }
        if let Some(modulus) = found.modulus.as_ref().filter(|_| found.is_guess) {
            let mut store = all.store.clone();
            let compact = result.expression().lower(&mut store)?;
            let mut terms = store.sums_in(&compact).flat_map(|sum| sum.terms());
            if !terms.all(|term| is_short(&term.1, modulus)) {
                return Err(all.primes.too_few(
                    input
                        .label
                        .as_ref()
                        .map_or("the value", |label| &label.name),
                ));
            }
        }
        Ok(Fitted {
            index: found.index,
            text,
            result,
            modulus: found.modulus.clone(),
        })
    }
}
