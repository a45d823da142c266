//! Brackets and chains that are typed as such: `<12>`, `<1 2>`, `[1,2]`, `⟨1|2+3|4]`, `⟨1⁻|2|3⁻⟩`.

use super::{
    bold,
    constant::{constant, digits},
    latex::glossary::Entry,
    lips, names,
    parser::Parser,
    twistor,
};
use crate::expr::{Error, Expr, Hand, Kind, Name, Result, Space, is_spinneys};

/// Matrices in a row, as they were written. Numbers are not yet read as labels.
#[derive(Default)]
pub struct Row {
    pub items: Vec<Expr>,
    pub has_bars: bool,
    pub has_commas: bool,
    /// The places of the numbers that follow a letter with no blank between, as in TeX's `p1`.
    glued: Vec<usize>,
}

impl Parser<'_> {
    /// A bracket or a chain, or else a sum in square brackets.
    pub(super) fn braket(&mut self) -> Result<Expr> {
        let (is_square, inside) = (self.peek() != '<', self.inside_brackets());
        let inside = inside.unwrap_or("+".into());
        let is_labels = inside
            .chars()
            .all(|c| c.is_ascii_digit() || " ,{}".contains(c));
        match self.attempt(Self::chain) {
            Err(error) if is_square && !is_labels => self
                .enclosed("]")
                .map_err(|other| if inside.contains('|') { error } else { other }),
            chain => chain,
        }
    }

    /// What stands between the bracket that comes next and the following one, if that closes it.
    pub(super) fn inside_brackets(&self) -> Option<String> {
        let after = (1..).map(|distance| self.ahead(distance));
        let inside: String = after
            .take_while(|c| !matches!(c, '<' | '>' | '[' | ']' | '⟦' | '\0'))
            .collect();
        matches!(self.ahead(1 + inside.chars().count()), '>' | ']').then_some(inside)
    }

    pub(super) fn chain(&mut self) -> Result<Expr> {
        let (start, open) = (self.mark(), self.peek());
        if open != '<' && self.inside_brackets().is_none() {
            return Err(self.expected("a bracket"));
        }
        self.at += 1;
        let bra = if open == '<' {
            self.with_helicity('|')
        } else {
            None
        };
        let mut row = Row {
            items: bra.iter().map(|end| end.0.clone()).collect(),
            ..Row::default()
        };
        let mut ket = None;
        self.row(&mut row, &mut |parser| {
            ket = bra.as_ref().and_then(|_| parser.with_helicity('>'));
            ket.is_some() || matches!(parser.peek(), '>' | ']')
        })?;
        let closes_angle = self.eat(">") || !self.eat("]");
        let span = self.since(start);
        let (left, right) = match (bra, ket) {
            // ⟨i⁻| and |j⁺⟩ are the angle spinors.
            (Some(bra), Some(ket)) => (row.items.push(ket.0), (bra.1, ket.1.other())).1,
            (Some(_), None) => {
                return Err(Error::at(
                    span,
                    "the first spinor of this has a helicity, so the last needs one too",
                ));
            }
            _ => (
                Hand::BOTH[usize::from(open != '<')],
                Hand::BOTH[usize::from(!closes_angle)],
            ),
        };
        for item in &mut row.items {
            bold::unmark(item, &mut self.style);
        }
        row.items
            .iter()
            .try_for_each(|item| self.check_momentum(item, &row.items))?;
        if left == right && !row.has_bars && twistor::is_four_bracket(&row.items, &row.glued) {
            return Ok(self.opaque(start));
        }
        if left == right && !row.has_bars && !row.has_commas && twistor::are_two_lines(&row.items) {
            let advice = "this could be a bracket of two labels or of four twistors: put a bar between two labels, or commas between four";
            return Err(Error::at(span, advice));
        }
        self.check_no_spin_index(&row)?;
        self.join_glued(&mut row, left, right)
            .map_err(|error| error.or_at(span))?;
        let is_field = |item: &Expr| {
            item.as_name()
                .is_some_and(|name| ["phi", "varphi", "Phi", "psi", "Psi"].contains(&name.letter()))
        };
        let mut args = match row.items.len() {
            // `⟨φφ⟩` is an expectation value.
            1.. if self.dialect.is_latex()
                && open == '<'
                && !row.has_bars
                && row.items.iter().all(is_field) =>
            {
                return Ok(self.opaque(start));
            }
            1 if !row.has_bars => self.two_labels(&row.items[0], start)?,
            _ => fitted(row.items, left, right),
        };
        // With no bars, four labels or more are also a bracket of momentum twistors.
        if args.len() > 3 && left == right && !row.has_bars && !args.iter().any(is_slashed) {
            return Ok(self.opaque(start));
        }
        let Some(inner) = args.len().checked_sub(2) else {
            return Err(Error::at(span, "a bracket needs two momenta"));
        };
        if right != left.after(inner) {
            let (open, close) = (
                ["⟨", "["][left as usize],
                ["⟩", "]"][right.other() as usize],
            );
            let count = ["no momentum", "one momentum", "two momenta"]
                .get(inner)
                .map_or(format!("{inner} momenta"), |few| few.to_string());
            return Err(Error::at(
                span,
                format!(
                    "this chain opens with {open} and holds {count}, so it must close with {close}"
                ),
            ));
        }
        let are_numbers = args.iter().all(|arg| {
            matches!(arg.kind, Kind::Num(_))
                || arg.as_name().is_some_and(|name| name.label().is_some())
        });
        let ends = [&args[0], &args[inner + 1]];
        if let Some(end) = ends.iter().find(|end| {
            is_signed(end) && end.as_name().is_some_and(|name| name.letter().is_empty())
        }) {
            return Err(Error::at(
                end.span,
                "a label with a helicity needs a bar after it, as in ⟨1⁻|2⁺⟩",
            ));
        }
        let ends_in_matrix = ends.iter().any(|end| end.as_call_of("Sm4").is_some());
        args.iter_mut().try_for_each(|arg| self.unslash(arg))?;
        let is_group = open != '<'
            && !row.has_bars
            && (open == '⟦' && !are_numbers || args.iter().any(is_no_label));
        if is_group
            || ends_in_matrix
            || args[0].as_name().is_none()
            || args[inner + 1].as_name().is_none()
        {
            return Err(Error::at(
                span,
                "each end of a bracket must be a single momentum",
            ));
        }
        Ok(Expr::chain(left, args, right))
    }

    /// Refuses the massive spinors of lips that have a spin index, as in `⟨3d|` and `|3u]`.
    fn check_no_spin_index(&self, row: &Row) -> Result<()> {
        let is_indexed = |pair: &&[Expr]| {
            matches!(pair[0].kind, Kind::Num(_))
                && pair[1]
                    .as_name()
                    .is_some_and(|name| ["u", "d"].contains(&&**name))
                && pair[0].span.1 == pair[1].span.0
        };
        let mut pairs = row.items.windows(2).filter(|_| row.has_bars);
        match [pairs.next(), pairs.next_back()]
            .into_iter()
            .flatten()
            .find(is_indexed)
        {
            Some(pair) => Err(Error::at(
                pair[0].span.to(pair[1].span),
                "a spinor with a spin index is not supported: write a bold label for all its states, or a bar before a further momentum",
            )),
            None => Ok(()),
        }
    }

    /// In TeX, `p1` is two momenta or one. The count that the ends ask for decides, or else that it is a whole end.
    fn join_glued(&mut self, row: &mut Row, left: Hand, right: Hand) -> Result<()> {
        let (apart, joined) = (row.items.len(), row.items.len() - row.glued.len());
        if row.glued.is_empty() || joined < 2 || left.after(joined) != right {
            return Ok(());
        }
        let is_end = |&at: &usize| at == 1 || at == apart - 1;
        if left.after(apart) == right
            && !(row.glued.iter().any(is_end) && (row.has_bars || joined == 2))
        {
            return Err(Error::new(
                "a letter and a digit could be one momentum or two: write a subscript, or a bar between them",
            ));
        }
        for &at in row.glued.iter().rev() {
            let number = row.items.remove(at);
            let (Some(letter), Kind::Num(digits)) = (
                row.items[at - 1].as_name().filter(|name| name.is_word()),
                &number.kind,
            ) else {
                return Err(Error::at(
                    number.span,
                    "write this as a subscript, or put a bar before it",
                ));
            };
            let (name, span) = (
                format!("{letter}{digits}"),
                row.items[at - 1].span.to(number.span),
            );
            let typed = self
                .style
                .names
                .get(letter)
                .map_or(name.clone(), |known| format!("{}{digits}", known.typed));
            row.items[at - 1] =
                Expr::name(self.style.name(name.as_str().into(), &typed, &typed)).at(span);
        }
        Ok(())
    }

    /// A label with a helicity, and the hand that it has in a bra, if that and then this mark come next.
    pub(super) fn with_helicity(&mut self, mark: char) -> Option<(Expr, Hand)> {
        let read = |parser: &mut Self| {
            let start = parser.mark();
            let (label, hand) = if let Some(Entry::Symbol {
                spinor: Some(spinor),
                ..
            }) = parser.glossary.entry(parser.ahead(0))
            {
                parser.at += 1;
                spinor.clone()
            } else {
                let label = parser.label().ok()?;
                parser.eat("^");
                let braced = parser.eat("{");
                let hand = [["⁻", "-"], ["⁺", "+"]]
                    .iter()
                    .position(|signs| signs.iter().any(|sign| parser.eat(sign)))?;
                (!braced || parser.eat("}")).then_some((label, Hand::BOTH[hand]))?
            };
            (parser.peek() == mark).then(|| (Expr::name(label).at(parser.since(start)), hand))
        };
        let start = self.at;
        let found = read(self);
        self.at = if found.is_some() { self.at } else { start };
        found
    }

    pub(super) fn label(&mut self) -> Result<Name> {
        if self.peek().is_ascii_digit() {
            return Ok(Name::of_label(
                self.take_while::<String>(|c| c.is_ascii_digit()),
            ));
        }
        if !self.starts_name() {
            return Err(self.expected("a momentum"));
        }
        self.name().map(|word| self.own_name(&word))
    }

    /// Reads matrices, with or without bars or commas between them, until the test says that they end.
    pub(super) fn row(
        &mut self,
        row: &mut Row,
        ends: &mut dyn FnMut(&mut Self) -> bool,
    ) -> Result<()> {
        let outer = std::mem::replace(&mut self.in_chain, true);
        let mut follows_name = false;
        while !ends(self) {
            if self.eat("|") {
                (row.has_bars, follows_name) = (true, false);
            } else if self.eat(",") {
                (row.has_commas, follows_name) = (true, false);
            } else if self.is_sum_ahead() {
                row.items.push(self.sum()?);
            } else if !self.eat("·") {
                if !self.starts_factor() && !self.peek().is_ascii_digit() {
                    return Err(self.expected("a momentum, or the end of the bracket"));
                }
                let is_enclosed = self.peek() == '(';
                row.glued.extend(
                    (follows_name && self.glossary.is_glued(self.at)).then_some(row.items.len()),
                );
                let item = self.power()?;
                if is_enclosed && follows_name && !matches!(item.kind, Kind::Sum(_)) {
                    return Err(Error::at(
                        item.span,
                        "this could be a further matrix or an argument: give the vector a name of its own",
                    ));
                }
                follows_name = !matches!(item.kind, Kind::Num(_) | Kind::Sum(_));
                // A fraction is no label, and so is the coefficient of what follows.
                let fraction = row
                    .items
                    .pop_if(|last| constant(last).is_some_and(|value| !value.parts().1.is_one()));
                row.items
                    .push(Expr::product(fraction.into_iter().chain([item]).collect()));
            }
        }
        self.in_chain = outer;
        Ok(())
    }

    /// Whether an operator stands before the next bar or comma, outside parentheses.
    fn is_sum_ahead(&self) -> bool {
        let mut depth = 0;
        for &(c, _) in &self.source.0[self.at..] {
            depth += i32::from("({".contains(c)) - i32::from(")}".contains(c));
            match c {
                '+' | '-' | '*' | '/' if depth == 0 => return true,
                '|' | ',' | '>' | ']' | '<' | '[' => return false,
                _ if depth < 0 => return false,
                _ => {}
            }
        }
        false
    }

    /// A single word holds both labels: `12`, `k1k2` or `ij`.
    fn two_labels(&mut self, only: &Expr, start: usize) -> Result<Vec<Expr>> {
        let inside = self.source.0[start + 1..self.at - 1]
            .iter()
            .map(|place| place.0);
        let letters: Vec<char> = inside.filter(|c| !" \n{}".contains(*c)).collect();
        let is_boundary = |at: &usize| {
            letters.len() == 2 || (letters[at - 1].is_ascii_digit() && letters[*at].is_alphabetic())
        };
        let halves = (1..letters.len())
            .find(is_boundary)
            .map(|at| [&letters[..at], &letters[at..]].map(String::from_iter));
        let labels = halves
            .map(|halves| halves.map(|half| Name::of_momentum(&half)))
            .filter(|labels| labels.iter().all(Name::is_word));
        let unsubscripted = |label: Name| match label.stem_and_digits() {
            (stem @ ("k_" | "p_" | "l_" | "q_"), digits) => {
                Name::from(&*format!("{}{digits}", &stem[..1]))
            }
            _ => label,
        };
        let advice = "cannot tell the two momenta of this bracket apart: put a space between them";
        let labels = labels.ok_or_else(|| Error::at(self.since(start), advice))?;
        Ok(labels
            .map(|label| Expr::name(unsubscripted(label)).at(only.span))
            .into())
    }

    /// Refuses γ₅, a component such as γ⁰, σ^{μν}, and, beside matrices that are written as such, a projector or a mass.
    fn check_momentum(&self, item: &Expr, row: &[Expr]) -> Result<()> {
        let is_constant = |name: &Name| is_spinneys(name) && name.len() > 2;
        let is_other = |name: &Name| {
            let is_component = ["gamma", "sigma"].contains(&name.letter())
                && (name.contains('^') || name.ends_with('0'));
            let is_projector =
                ["P_L", "P_R", "[P_{+}]", "[P_{-}]"].contains(&&**name) || name.letter() == "omega";
            let is_inner = row
                .iter()
                .skip(1)
                .rev()
                .skip(1)
                .any(|other| std::ptr::eq(other, item));
            is_component
                || ((is_projector || name.looks_like_mass())
                    && is_inner
                    && row.iter().any(is_slashed))
        };
        let direct = Some(item)
            .filter(|item| self.dialect.is_latex() && item.as_name().is_some_and(is_other));
        match direct.or(item.find(&|node| node.as_name().is_some_and(is_constant))) {
            Some(other) => Err(Error::at(
                other.span,
                "a chain holds only momenta and indices: write this line with UbarSpa and USpb",
            )),
            None => Ok(()),
        }
    }

    /// Makes a slot of a matrix: numbers are labels, and `Sm(k)` is `k`.
    pub(super) fn unslash(&self, item: &mut Expr) -> Result<()> {
        if let (Kind::Sum(terms), true) = (&item.kind, is_slashed(item)) {
            let is_momentum = |node: &Expr| node.as_name().is_some_and(Name::looks_like_momentum);
            if let Some(scalar) = terms
                .iter()
                .find(|term| !is_slashed(term) && term.find(&is_momentum).is_none())
            {
                return Err(Error::at(
                    scalar.span,
                    "this is no momentum, and a chain cannot add it to one: multiply the chain out",
                ));
            }
        }
        item.rewrite(&mut |node| {
            if let (true, [inner]) = (is_matrix(node), node.children()) {
                *node = inner.clone();
            }
            Ok(())
        })?;
        names::relabel(item);
        Ok(())
    }
}

fn is_matrix(node: &Expr) -> bool {
    matches!(&node.kind, Kind::Call(name, _) if Space::of_gamma(name).is_some())
}

pub fn is_slashed(item: &Expr) -> bool {
    item.find(&is_matrix).is_some()
}

/// Whether a label has a raised sign, as `\ell^+` has.
pub fn is_signed(label: &Expr) -> bool {
    label
        .as_name()
        .is_some_and(|name| name.ends_with("^{+}]") || name.ends_with("^{-}]"))
}

/// Whether this is a usual scalar or a colour generator, so that square brackets around it only group.
fn is_no_label(arg: &Expr) -> bool {
    let Some(name) = arg.as_name() else {
        return true;
    };
    let is_momentum = name.letter().is_empty()
        || ["k", "p", "l", "q", "r", "n", "ell"].contains(&&*name.letter().to_lowercase());
    let is_constant =
        matches!(&**name, "pi" | "epsilon" | "varepsilon" | "eps") || name.starts_with("N_");
    let is_generator = ["T", "t"].contains(&name.letter()) && name.contains('^');
    is_constant || is_generator || (name.contains('_') && !is_momentum) || lips::is_token(name)
}

/// The ends say whether the number of matrices is odd. Where it does not fit as written, `23` is two momenta,
/// or else `2k` is one. No leg has three digits.
fn fitted(items: Vec<Expr>, left: Hand, right: Hand) -> Vec<Expr> {
    let fits = |items: &[Expr]| left.after(items.len()) == right;
    let is_long = |item: &Expr| matches!(&item.kind, Kind::Num(number) if number.to_integer().is_some_and(|number| number > 110));
    if items.len() < 2 || (fits(&items) && !items.iter().any(is_long)) {
        return items;
    }
    let split: Vec<Expr> = items.iter().flat_map(digits).collect();
    match &items[..] {
        _ if fits(&split) || items.iter().any(is_long) => split,
        [
            first,
            number @ Expr {
                kind: Kind::Num(_), ..
            },
            vector,
            last,
        ] if vector.as_name().is_some() || is_matrix(vector) => {
            let is_adjacent = number.span.1 == vector.span.0;
            if is_adjacent {
                vec![
                    first.clone(),
                    Expr::product(vec![number.clone(), vector.clone()]),
                    last.clone(),
                ]
            } else {
                items
            }
        }
        _ => items,
    }
}
