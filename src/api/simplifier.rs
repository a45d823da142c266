//! The main job, with its options.

use std::{
    fmt,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use super::{Check, Expression, prepared::Observer};
use crate::{
    control::{Control, Effort},
    cost::Cost,
    expr::{Error, Expr, Hand, Kind, Kinematics, Map, Poly, Result, Store, raise::raise},
    notation::{Notation, code::Program},
    numeric::{Sampler, agree, digest},
    passes::{Passes, Scheme},
    rules::Rules,
    search::{Found, Options, Scheduler, Setup, Statistics, Step, search},
};

/// Kinematics whose setups are kept at a time.
const SETUPS_KEPT: usize = 32;

/// Finds compact forms. One simplifier serves any number of expressions and threads, and is
/// faster for the second expression with the same kinematics than for the first.
///
/// ```
/// use spinegg::{Cost, Kinematics, Rules, Simplifier};
///
/// let simplifier = Simplifier::new().cost(Cost::Flat).rules(Rules::default().without("computed")?);
/// let result = simplifier.simplify(&"(<12><34> + <14><23>)/<13>".parse()?, &Kinematics::new())?;
/// assert_eq!(result.to_string(), "<24>");
/// # Ok::<(), spinegg::Error>(())
/// ```
#[derive(Default)]
pub struct Simplifier {
    pub(crate) options: Options,
    pub(crate) control: Control,
    passes: Passes,
    scheme: Scheme,
    time_limit: Option<Duration>,
    setups: Mutex<Map<Kinematics, Arc<Setup>>>,
}

/// A checked result. It displays as its expression.
#[derive(Clone, Debug)]
pub struct Simplified {
    expression: Expression,
    size_before: u64,
    /// The input, settled.
    pub(crate) input: Expression,
    pub(crate) check: Check,
    pub(crate) stopped: bool,
    statistics: Statistics,
    /// Empty, and `None`, unless they were asked for.
    pub(crate) steps: Vec<Step>,
    pub(crate) dot: Option<String>,
}

impl Simplifier {
    /// The built-in rules, the cost [`Cost::Size`], and effort 1.
    pub fn new() -> Simplifier {
        Simplifier::default()
    }

    /// Sets what is made small.
    pub fn cost(self, cost: Cost) -> Simplifier {
        Simplifier {
            options: Options {
                cost,
                ..self.options
            },
            setups: Mutex::default(),
            ..self
        }
    }

    /// Sets the rules.
    pub fn rules(self, rules: Rules) -> Simplifier {
        Simplifier {
            options: Options {
                rules,
                ..self.options
            },
            setups: Mutex::default(),
            ..self
        }
    }

    /// Sets the regularisation scheme.
    pub fn scheme(self, scheme: Scheme) -> Simplifier {
        Simplifier {
            scheme,
            setups: Mutex::default(),
            ..self
        }
    }

    /// Sets how much of the Dirac algebra is done before the search.
    pub fn passes(self, passes: Passes) -> Simplifier {
        Simplifier { passes, ..self }
    }

    /// Sets the effort, from 0 to 3. Each step allows about six times the work.
    pub fn effort(mut self, effort: u8) -> Simplifier {
        self.options.effort = Effort::new(effort);
        self
    }

    /// Sets the seed of the random points and of the choices between equally good moves.
    pub fn seed(mut self, seed: u64) -> Simplifier {
        self.options.seed = seed;
        self
    }

    /// Sets what picks the matches that are applied.
    pub fn scheduler(mut self, scheduler: Scheduler) -> Simplifier {
        self.options.scheduler = scheduler;
        self
    }

    /// Ends each search once its e-graph has more nodes than this. Without a limit, egg's own
    /// schedulers have a budget of nodes, at which they start again from their best form.
    pub fn node_limit(mut self, nodes: usize) -> Simplifier {
        self.options.node_limit = Some(nodes);
        self
    }

    /// Ends each search after this many iterations.
    pub fn iteration_limit(mut self, iterations: usize) -> Simplifier {
        self.options.iteration_limit = Some(iterations);
        self
    }

    /// Ends each search after this long, with the best form so far. Results may then differ from run to run.
    pub fn time_limit(self, limit: Duration) -> Simplifier {
        Simplifier {
            time_limit: Some(limit),
            ..self
        }
    }

    /// A simplifier with the same options, but for the cost.
    pub(crate) fn with_cost(&self, cost: Cost) -> Simplifier {
        Simplifier {
            options: Options {
                cost,
                ..self.options.clone()
            },
            control: self.control.clone(),
            setups: Mutex::default(),
            ..*self
        }
    }

    pub(super) fn setup(&self, resolved: &Kinematics) -> Result<Arc<Setup>> {
        let setups = || self.setups.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = setups().get(resolved) {
            return Ok(known.clone());
        }
        let setup = Arc::new(Setup::new(self.store_with_point(resolved)?, &self.options)?);
        let mut setups = setups();
        if setups.len() == SETUPS_KEPT {
            setups.clear();
        }
        Ok(setups.entry(resolved.clone()).or_insert(setup).clone())
    }

    /// The prime depends on the expression, so that none can be written with that prime in mind.
    pub(super) fn sampler(&self, all: &[&Expression], purpose: &str) -> Sampler {
        let (mut seed, mut radicands) = (digest(&(self.options.seed, purpose)), Vec::new());
        for expression in all {
            expression.tree.visit(&mut |node| {
                if let Kind::Num(number) = &node.kind {
                    seed = digest(&(seed, number));
                }
                radicands.extend(
                    node.as_root()
                        .filter(|radicand| !radicands.contains(radicand)),
                );
            });
        }
        Sampler::with_roots(seed, &radicands)
    }

    /// The cheapest form that is found, after it has passed the check.
    pub fn simplify(&self, input: &Expression, kinematics: &Kinematics) -> Result<Simplified> {
        let result = self.search(&input.settled(kinematics)?, &mut |_, _, _| {})?;
        let written = |notation: Notation| {
            result
                .expression
                .write(notation)
                .map(|text| (text, notation))
        };
        let (text, notation) = written(input.notation()).or_else(|_| written(Notation::Form))?;
        result.check.confirm(&text, notation, false).map(|_| result)
    }

    /// A store that knows these kinematics and the scheme, and no rules.
    fn plain_store(&self, resolved: &Kinematics) -> Store {
        let mut store = Store::new(resolved);
        self.scheme.apply(&mut store);
        store
    }

    /// The same, unless the kinematics contradict themselves.
    fn store_with_point(&self, resolved: &Kinematics) -> Result<Store> {
        let store = self.plain_store(resolved);
        match Sampler::new(0).sample(&store, &[]) {
            Ok(_) => Ok(store),
            Err(_) => Err(Error::new(format!(
                "no point of phase space has {resolved}"
            ))),
        }
    }

    /// The check for answers to a settled input.
    pub(crate) fn check_of(&self, input: &Expression) -> Result<Check> {
        Check::new(
            input,
            self.plain_store(&input.kinematics),
            self.sampler(&[input], "check"),
        )
    }

    /// The cheapest form of a settled input. The caller must confirm the text that it prints with the result's check.
    pub(crate) fn search(&self, input: &Expression, observe: Observer) -> Result<Simplified> {
        let control = Control {
            deadline: self
                .time_limit
                .and_then(|limit| Instant::now().checked_add(limit)),
            ..self.control.clone()
        };
        let setup = self.setup(&input.kinematics)?;
        let (mut store, mut sampler) = (setup.store.clone(), self.sampler(&[input], "search"));
        let mut steps = Vec::new();
        let given = input.prepare(
            &mut store,
            self.passes,
            &mut sampler,
            &mut |pass, store, poly| {
                observe(pass, store, poly);
                steps.extend(self.options.explain.then(|| Step {
                    rule: pass.into(),
                    expr: raise(store, poly),
                }));
            },
        )?;
        let context = setup.context(&self.options, control.clone(), store, &given, &mut sampler)?;
        let Found {
            best,
            mut store,
            statistics,
            steps: derivation,
            dot,
        } = search(&setup, &self.options, context, given.clone())
            .map_err(|error| input.locate(error.or_at(input.tree.span)))?;
        // A chain or an ε of sums can be shorter as it was written than in brackets.
        let found = input.with_terms(&mut store, &best)?;
        let operations = |tree: &Expr| Program::new(tree).cost();
        let is_shorter = match self.options.cost {
            Cost::Size => input.size() < found.size(),
            // Code counts a chain as one input, so that would hide the work that the search saved.
            Cost::Ops => {
                input.size() <= found.size()
                    && operations(&input.tree) < operations(&found.tree)
                    && operations(&raise(&store, &given)) <= operations(&found.tree)
            }
            _ => false,
        };
        let as_written = is_shorter && is_reduced(&input.tree, &input.kinematics);
        let expression = if as_written { input.clone() } else { found };
        if self.options.explain {
            steps.extend(derivation);
            if as_written || steps.is_empty() {
                steps = vec![Step {
                    rule: if as_written { "as written" } else { "collect" }.into(),
                    expr: (*expression.tree).clone(),
                }];
            }
            steps
                .last_mut()
                .into_iter()
                .for_each(|last| last.expr = (*expression.tree).clone());
        }
        Ok(Simplified {
            expression,
            size_before: input.size(),
            input: input.clone(),
            check: self.check_of(input)?,
            stopped: control.is_stopped(),
            statistics,
            steps,
            dot,
        })
    }

    /// Whether two expressions are equal, by their values at random points of a prime field.
    pub fn equal(
        &self,
        left: &Expression,
        right: &Expression,
        kinematics: &Kinematics,
    ) -> Result<bool> {
        let (store, polys, mut sampler) = self.prepared(&[left, right], kinematics)?;
        Ok(agree(&store, &polys[0], &polys[1], &mut sampler))
    }

    /// The expressions in one store, after all the passes.
    pub(crate) fn prepared(
        &self,
        all: &[&Expression],
        kinematics: &Kinematics,
    ) -> Result<(Store, Vec<Poly>, Sampler)> {
        let all = Expression::settle(all, kinematics)?;
        let resolved = all.first().map_or(kinematics, |first| &first.kinematics);
        let mut store = self.store_with_point(resolved)?;
        let mut sampler = self.sampler(&all.iter().collect::<Vec<_>>(), "check");
        let polys = all.iter().map(|expression| {
            expression.prepare(&mut store, Passes::Full, &mut sampler, &mut |_, _, _| {})
        });
        let polys = polys.collect::<Result<_>>()?;
        Ok((store, polys, sampler))
    }
}

/// Whether an expression holds no matrix, no spinor, no index and no momentum that is decomposed.
fn is_reduced(tree: &Expr, resolved: &Kinematics) -> bool {
    let is_heavy = |name: &crate::expr::Name| {
        resolved
            .decompositions()
            .iter()
            .any(|split| split.heavy == *name)
    };
    let unreduced = |node: &Expr| match &node.kind {
        Kind::Name(name) => {
            name.starts_with("tr") && crate::expr::Item::constant(name).is_some() || is_heavy(name)
        }
        Kind::Call(name, args) => {
            let tensor = Hand::of_chain(name).is_some()
                || matches!(&**name, "d" | "d4" | "dEps" | "e_")
                || resolved.roles().contains_key(name);
            let is_index = |arg: &Expr| {
                arg.as_name()
                    .is_some_and(|name| !resolved.roles().contains_key(name))
            };
            matches!(&**name, "NCContainer" | "UbarSpa" | "UbarSpb" | "d_")
                || (tensor && args.iter().any(is_index))
        }
        _ => false,
    };
    tree.find(&unreduced).is_none()
}

impl Simplified {
    /// The compact form, in the notation of the input.
    pub fn expression(&self) -> &Expression {
        &self.expression
    }

    /// The size of the compact form, as [`Expression::size`] counts.
    pub fn size(&self) -> u64 {
        self.expression.size()
    }

    /// The size of the input.
    pub fn size_before(&self) -> u64 {
        self.size_before
    }

    /// What the search did.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// What was declared, together with what the input implied.
    pub fn assumed(&self) -> &Kinematics {
        &self.input.kinematics
    }
}

impl fmt::Display for Simplified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.expression.fmt(f)
    }
}
