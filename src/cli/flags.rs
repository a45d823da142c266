//! The flags that several subcommands share.

use std::{
    path::{Path, PathBuf},
    sync::atomic::Ordering,
    time::Duration,
};

use itertools::Itertools;

use super::{io, output::WriteFlags};
use crate::{
    api::{Expression, Simplifier},
    control::Control,
    cost::{Cost, CostFile},
    expr::{DiracSign, Error, Kinematics, Result},
    notation::{Alias, Notation, Style},
    passes::{Passes, Scheme},
    rules::Rules,
    search::{Schedule, Scheduler},
};

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Kinematics")]
pub struct KinematicsFlags {
    /// N outgoing momenta (1, k1 or p1 and so on) that sum to zero, massless unless bold or named by --massive
    #[arg(short = 'n', long, value_name = "N")]
    pub legs: Option<usize>,
    /// Momentum conservation, as 'k1+k2+k3+k4' or 'k1+k2=k3+k4'
    #[arg(long, value_name = "EQUATION", allow_hyphen_values = true)]
    pub conserve: Option<String>,
    /// Light-like momenta. One at the end of a bracket is massless anyway, unless it is bold
    #[arg(long, value_name = "K,…", value_delimiter = ',')]
    pub massless: Vec<String>,
    /// Massive momenta, each with the symbol of its mass
    #[arg(long, value_name = "P=m,…", value_delimiter = ',')]
    pub massive: Vec<String>,
    /// The sign in the Dirac equation of bold spinors: <1|p|p] is -m<1p>, or +m<1p> [default: minus]
    #[arg(long, value_name = "SIGN", value_parser = ["plus", "minus"])]
    pub dirac_sign: Option<String>,
    /// A massive fermion with a lower little-group index, which turns the sign of each flipped symmetry line
    #[arg(long, value_name = "LEG,…", value_delimiter = ',')]
    pub lower_index: Vec<String>,
    /// General four-dimensional vectors
    #[arg(long, value_name = "Q,…", value_delimiter = ',')]
    pub vectors: Vec<String>,
    /// General n-dimensional vectors
    #[arg(long, value_name = "Q,…", value_delimiter = ',')]
    pub ndim: Vec<String>,
    /// The light-cone decomposition P = l + m²/(2P·q) q; may be repeated
    #[arg(long, value_name = "P,l,q,m")]
    pub decompose: Vec<String>,
    /// Lorentz indices, which are summed where they stand twice. Greek letters are indices anyway
    #[arg(long, value_name = "a,…", value_delimiter = ',')]
    pub indices: Vec<String>,
    /// Symbols and functions that keep their order, such as colour matrices
    #[arg(long, value_name = "T,…", value_delimiter = ',')]
    pub noncommuting: Vec<String>,
}

impl KinematicsFlags {
    pub fn kinematics(&self) -> Result<Kinematics> {
        let mut kinematics = self
            .legs
            .map_or(Kinematics::new(), Kinematics::legs)
            .massless(&self.massless)
            .vectors(&self.vectors)
            .ndim(&self.ndim)
            .indices(&self.indices)
            .noncommuting(&self.noncommuting);
        if self.dirac_sign.as_deref() == Some("plus") {
            kinematics = kinematics.dirac_sign(DiracSign::Plus);
        }
        for leg in &self.lower_index {
            kinematics = kinematics.lower_index(leg);
        }
        for pair in &self.massive {
            let (momentum, mass) = pair
                .split_once('=')
                .ok_or_else(|| Error::new(format!("--massive takes P=m, not `{pair}`")))?;
            kinematics = kinematics.massive(momentum, mass);
        }
        for four in &self.decompose {
            let [heavy, light, reference, mass] = four.split(',').collect::<Vec<_>>()[..] else {
                return Err(Error::new(format!(
                    "a decomposition is four names, P,l,q,m, not `{four}`"
                )));
            };
            kinematics = kinematics.decompose(heavy, light, reference, mass);
        }
        Ok(self
            .conserve
            .iter()
            .fold(kinematics, |kinematics, equation| {
                kinematics.conserve(equation)
            }))
    }
}

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Rules")]
pub struct RuleFlags {
    /// A rule file, or a folder of *.rules files; may be repeated
    #[arg(long, value_name = "PATH")]
    pub rules: Vec<PathBuf>,
    /// Leave out all built-in rules
    #[arg(long)]
    pub no_default_rules: bool,
    /// Leave out a group or a rule; may be repeated
    #[arg(long, value_name = "GROUP|RULE", value_delimiter = ',')]
    pub without: Vec<String>,
}

/// The files at these paths, with each folder's rule files in order.
pub fn rule_files(paths: &[PathBuf]) -> Result<Vec<(String, String)>> {
    let mut files = Vec::new();
    for path in paths {
        let mut inside: Vec<PathBuf> = match path.read_dir() {
            Ok(entries) => entries
                .flatten()
                .map(|entry| entry.path())
                .filter(|file| file.extension().is_some_and(|own| own == "rules"))
                .collect(),
            Err(_) => vec![path.clone()],
        };
        if inside.is_empty() {
            return Err(io::failed(
                "read rules from",
                path,
                "the folder holds no *.rules file",
            ));
        }
        inside.sort();
        files.extend(inside);
    }
    files
        .iter()
        .map(|file| Ok((io::label(file), io::read(file)?)))
        .collect()
}

impl RuleFlags {
    pub fn rules(&self) -> Result<Rules> {
        self.applied_to(Rules::default())
    }

    pub fn applied_to(&self, rules: Rules) -> Result<Rules> {
        let base = if self.no_default_rules {
            Rules::none()
        } else {
            rules
        };
        let loaded = rule_files(&self.rules)?
            .iter()
            .try_fold(base, |rules, (path, text)| rules.with(path, text))?;
        self.without
            .iter()
            .try_fold(loaded, |rules, name| rules.without(name))
    }
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// What to make small: size, length, flat, fractions or ops [default: size; in simplify, length
    /// if the input has chains or invariants and the result is for people]
    #[arg(long)]
    cost: Option<Cost>,
    /// A file with a weight for each kind of node, as the cost
    #[arg(long, value_name = "FILE", conflicts_with = "cost")]
    pub cost_file: Option<PathBuf>,
    /// Let the result be blocks of terms with lines such as (21543,False) for their images, in
    /// ascii, unicode and latex. Such lines in the input imply this
    #[arg(long)]
    pub symmetries: bool,
    /// `minimal` leaves contractions and dimension splitting to the rules
    #[arg(long, default_value = "full", value_parser = ["full", "minimal"])]
    passes: String,
    #[command(flatten)]
    scheme: SchemeFlag,
    /// How hard to search; each step allows about six times the work
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=3))]
    effort: u8,
    /// The order in which the rules run [default: the built-in rules/default.schedule]
    #[arg(long, value_name = "FILE")]
    pub schedule: Vec<PathBuf>,
    /// A built-in schedule: guided, which is the default, or all rules under egg's backoff or simple
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub scheduler: Vec<Scheduler>,
    /// Stop each search once its e-graph has more nodes than this
    #[arg(long, value_name = "N")]
    node_limit: Option<usize>,
    /// Stop each search after this many iterations
    #[arg(long, value_name = "N")]
    iter_limit: Option<usize>,
    /// Stop each search after this long, with the best checked result so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Seed of the random points and choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(clap::Args, Clone)]
pub struct SchemeFlag {
    /// The regularisation scheme: dEps(mu,mu) is -2*eps in hv, and 0 in fdh
    #[arg(long, default_value = "hv", value_parser = ["hv", "fdh"])]
    scheme: String,
}

impl SchemeFlag {
    pub fn simplifier(&self) -> Simplifier {
        Simplifier::new().scheme(if self.scheme == "fdh" {
            Scheme::Fdh
        } else {
            Scheme::Hv
        })
    }
}

fn seconds(text: &str) -> std::result::Result<Duration, String> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds".into())
}

pub fn cost_file(path: &Path) -> Result<CostFile> {
    let text = io::read(path)?;
    CostFile::read(&text).map_err(|error| error.in_source(&io::label(path), &text))
}

impl SearchFlags {
    /// Those of `--scheduler`, and then those of `--schedule`.
    pub fn schedules(&self) -> Result<Vec<Schedule>> {
        let built_in = self.scheduler.iter().map(|name| Ok(name.schedule()));
        let read = |path: &PathBuf| Schedule::read(&io::label(path), &io::read(path)?);
        built_in.chain(self.schedule.iter().map(read)).collect()
    }

    pub fn simplifier(&self, rules: Rules) -> Result<Simplifier> {
        let cost = match &self.cost_file {
            Some(path) => Cost::Custom(cost_file(path)?.weights),
            None => self.cost.clone().unwrap_or_default(),
        };
        let passes = if self.passes == "minimal" {
            Passes::Minimal
        } else {
            Passes::Full
        };
        let schedule = (self.schedules()?.into_iter().at_most_one())
            .map_err(|_| {
                Error::new("only `rules compare` takes more than one scheduler or schedule")
            })?
            .unwrap_or_default();
        schedule.check_names(&rules)?;
        let mut simplifier = self
            .scheme
            .simplifier()
            .rules(rules)
            .cost(cost)
            .passes(passes)
            .effort(self.effort)
            .schedule(schedule)
            .seed(self.seed);
        simplifier.options.node_limit = self.node_limit;
        simplifier.options.iteration_limit = self.iter_limit;
        Ok(self
            .time_limit
            .into_iter()
            .fold(simplifier, Simplifier::time_limit))
    }

    /// Whether the cost is the length, though no flag names it.
    pub fn counts_marks(&self, write: &WriteFlags, input: &Expression) -> bool {
        self.cost.is_none()
            && self.cost_file.is_none()
            && write.is_for_people(input)
            && input.holds_letters()
    }

    pub fn start_threads(&self) -> Result<()> {
        super::threads::start(self.threads)
    }
}

/// The first Ctrl-C ends the search with its best result, and the second the process.
pub fn stop_on_interrupt(control: &Control) {
    let interrupted = control.interrupted.clone();
    _ = ctrlc::set_handler(move || {
        if interrupted.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Input")]
pub struct ReadFlags {
    /// form, ascii, unicode, latex, sam, sh4d, sympy, mcfm, gosam or sexp [default: detected]
    #[arg(long, value_name = "NOTATION", overrides_with = "from")]
    pub from: Option<Notation>,
    /// Take s_ij = <ij>[ij], as some papers do, in ascii, unicode and latex, read or written
    #[arg(long)]
    pub sign_convention: bool,
    /// Your own name for Spa2, Spb2, Spab and its kin, s, dot, tr5 or i_; may be repeated
    #[arg(long, value_name = "NAME=Spa2", value_delimiter = ',')]
    pub alias: Vec<Alias>,
    /// A LaTeX file whose \newcommand and \def apply to the input; may be repeated
    #[arg(long, value_name = "FILE")]
    pub macros: Vec<PathBuf>,
    /// Of several assignments, take this one, with the earlier ones put in
    #[arg(long, value_name = "NAME")]
    pub only: Option<String>,
}

/// The flags for input, with their files read.
#[derive(Clone)]
pub struct Reader {
    style: Style,
    detects: bool,
    only: Option<String>,
}

impl ReadFlags {
    pub fn reader(&self) -> Result<Reader> {
        let mut style = Style {
            aliases: self.alias.clone(),
            other_sign: self.sign_convention,
            ..Style::of(self.from.unwrap_or_default())
        };
        for path in &self.macros {
            style.macros.learn(&io::read(path)?);
        }
        Ok(Reader {
            style,
            detects: self.from.is_none(),
            only: self.only.clone(),
        })
    }
}

impl Reader {
    /// A reader that gives the sides of an equation.
    pub fn for_equation(mut self) -> Reader {
        self.style.is_equation = true;
        self
    }

    /// The kinematics gain what is known of definitions that were put in, which the simplifier may shorten first.
    pub fn all(
        &self,
        file: &str,
        text: &str,
        kinematics: &mut Kinematics,
        simplifier: &Simplifier,
    ) -> Result<Vec<Expression>> {
        let all = Expression::read_in_style(file, text, self.style.clone(), self.detects)?;
        let has_names = all.iter().any(|statement| statement.label.is_some());
        let Some(name) = self.only.as_ref().filter(|_| has_names) else {
            return Ok(all);
        };
        let (only, known) = simplifier.defined(&all, name, kinematics)?;
        *kinematics = known;
        Ok(vec![only])
    }

    pub fn one(
        &self,
        file: &str,
        text: &str,
        kinematics: &mut Kinematics,
        simplifier: &Simplifier,
    ) -> Result<Expression> {
        self.all(file, text, kinematics, simplifier)
            .and_then(Expression::only)
    }

    pub fn settled(
        &self,
        file: &str,
        text: &str,
        declared: &Kinematics,
        simplifier: &Simplifier,
    ) -> Result<Expression> {
        let mut kinematics = declared.clone();
        self.one(file, text, &mut kinematics, simplifier)?
            .settled(&kinematics)
    }
}
