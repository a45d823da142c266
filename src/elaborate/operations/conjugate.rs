//! The conjugate: ⟨ij⟩ ↔ [ji] and i → −i, with each line of matrices in the opposite order.

use super::{
    Context, FreshIndices,
    spin_sums::{as_conjugated, conjugated},
};
use crate::{
    elaborate::{
        draft::is_massive,
        indices::{is_doubtful, summed},
        opaque::is_usual_matrix,
        vectors::POLARISATIONS,
    },
    expr::{
        Colour, Error, Expr, Hand, Item, Kind, Name, OnShell, Operation, Place, Replaced, Result,
        Space, Span, Unsettled,
    },
};

/// What each becomes under X → γ⁰X†γ⁰.
const PARTNERS: [[&str; 2]; 4] = [
    ["UbarSpa", "USpb"],
    ["UbarSpb", "USpa"],
    ["ProjPlus", "ProjMinus"],
    ["trL", "trR"],
];

/// A vector or a mass with one of these in its text may be complex.
const NOT_REAL: [&str; 8] = ["^", "*", "(", "[", "|", "<", "\\bar", "\\overline"];

fn partner(name: &str) -> Option<&'static str> {
    let pair = PARTNERS.iter().find(|pair| pair.contains(&name))?;
    pair.iter().copied().find(|&other| other != name)
}

fn unknown<T>(node: &Expr, what: &str) -> Result<T> {
    Err(Error::at(
        node.span,
        format!("the conjugate of {what} is not known: write it out"),
    ))
}

impl Context<'_> {
    /// Its summed indices get new names, so that it can be multiplied with the original.
    pub(super) fn conjugate(&self, operand: &Expr, indices: &mut FreshIndices) -> Result<Expr> {
        let is_clear = |name: &Name| !is_doubtful(name, self.style, self.kinematics);
        let mut result = self.image(operand)?;
        for index in summed(operand, &self.with_vectors())
            .into_iter()
            .filter(is_clear)
        {
            let fresh = indices.next();
            result.rewrite(&mut |node| {
                if node.as_name() == Some(&index) {
                    node.kind = Kind::Name(fresh.clone());
                }
                Ok(())
            })?;
        }
        Ok(result)
    }

    fn image(&self, node: &Expr) -> Result<Expr> {
        self.check_is_not_assigned(node)?;
        if node
            .name_or_opaque_head()
            .is_some_and(|name| self.is_matrix(node, name))
        {
            return unknown(node, "a matrix of yours");
        }
        let mut image = match &node.kind {
            Kind::Name(name) => return self.of_name(node, name),
            Kind::Image(_, inner) => return self.image(inner),
            Kind::Unsettled(Unsettled::OnShell(part), _) => return self.of_on_shell(node, *part),
            Kind::Call(..) if node.as_root().is_some() => return Ok(node.clone()),
            Kind::Call(..) if node.as_colour().is_some() => return Ok(transposed(node)),
            Kind::Call(..) if as_conjugated(node).is_some() => return Ok(node.clone()),
            Kind::Call(name, args) if node.as_opaque_call().is_some() && !self.is_vector(name) => {
                return Ok(match &args[..] {
                    [inner] if &**name == Operation::CONJUGATE => inner.clone(),
                    _ => Expr::call(Operation::CONJUGATE, vec![node.clone()]),
                });
            }
            _ => node.with_children(
                node.children()
                    .iter()
                    .map(|child| self.image(child))
                    .collect::<Result<_>>()?,
            ),
        };
        match &mut image.kind {
            Kind::Product(factors) if factors.iter().any(is_in_a_line) => factors.reverse(),
            Kind::Call(name, args) => return self.of_call(node, name, std::mem::take(args)),
            _ => {}
        }
        Ok(image)
    }

    fn of_on_shell(&self, node: &Expr, part: OnShell) -> Result<Expr> {
        if part.is_whole() && node.find(&Expr::is_unknown_function).is_some() {
            return unknown(node, "a function inside an operation");
        }
        let has_bold_end = |inner: &Expr| {
            inner
                .places()
                .any(|place| place.0 == Place::End && self.is_bold(place.1))
        };
        if node.find(&has_bold_end).is_some() {
            return unknown(node, "a massive spinor inside an operation");
        }
        let mut children: Vec<Expr> = node
            .children()
            .iter()
            .map(|child| self.image(child))
            .collect::<Result<_>>()?;
        let image = match part {
            OnShell::Rule(Replaced::Label { is_reversed: true }) => {
                return unknown(node, "the spinors of minus a momentum");
            }
            OnShell::Rule(Replaced::Spinor(hand)) => OnShell::Rule(Replaced::Spinor(hand.other())),
            OnShell::Ket(hand) => OnShell::Ket(hand.other()),
            OnShell::Gluon { hand, is_reversed } => OnShell::Gluon {
                hand: hand.other(),
                is_reversed,
            },
            // ⟨a|P|b] becomes [a|P|b⟩, while ⟨ab⟩ becomes −[ab].
            OnShell::Slashed => {
                children[0] = children[0].clone().times(-1);
                part
            }
            _ => part,
        };
        Ok(image.of(children).at(node.span))
    }

    pub(super) fn is_bold(&self, end: &Expr) -> bool {
        is_massive(
            as_conjugated(end).unwrap_or(end),
            self.style,
            self.kinematics,
        )
    }

    fn is_matrix(&self, node: &Expr, name: &Name) -> bool {
        let is_declared = |declared: &Name| declared == name || &**declared == name.letter();
        self.kinematics.matrices().iter().any(is_declared)
            || is_usual_matrix(node, name, self.style, false)
    }

    fn of_name(&self, node: &Expr, name: &Name) -> Result<Expr> {
        let is_marked = name
            .verbatim_text()
            .is_some_and(|text| NOT_REAL.iter().any(|mark| text.contains(mark)));
        let is_plain = name.verbatim_text().is_none() && !name.looks_like_i();
        let is_real = is_plain
            || !is_marked
                && (name.looks_like_mass()
                    || self.is_vector(name)
                    || self.kinematics.is_mass(name));
        let is_polarisation =
            POLARISATIONS.contains(&name.letter()) || ["e", "eps", "ε"].contains(&name.letter());
        match (&**name, partner(name)) {
            ("i_" | "Gamma5", _) => Ok(node.clone().times(-1)),
            (_, Some(other)) => Ok(Expr::name(other).at(node.span)),
            _ if self.is_vector(name) && (is_polarisation || !is_real) => {
                unknown(node, "a vector that may be complex")
            }
            _ if !is_real => Ok(Expr::call(Operation::CONJUGATE, vec![node.clone()])),
            _ => Ok(node.clone()),
        }
    }

    /// With the images of its arguments.
    fn of_call(&self, node: &Expr, name: &Name, mut args: Vec<Expr>) -> Result<Expr> {
        let has_massive_end = node
            .places()
            .any(|place| place.0 == Place::End && self.is_bold(place.1));
        if has_massive_end && !node.is_chain() || partner(name).is_some() && args.len() > 1 {
            return unknown(node, "a massive spinor outside a bracket or chain");
        }
        let image = match (&**name, Hand::of_chain(name)) {
            ("NCContainer", _) => return unknown(node, "a line in pieces"),
            ("e_", _) => Expr::call(name, args).times(-1),
            (_, Some((left, right))) => {
                args.reverse();
                for at in [0, args.len() - 1] {
                    args[at] = match as_conjugated(&args[at]) {
                        Some(label) => label.clone(),
                        None if self.is_bold(&args[at]) => conjugated(args[at].clone()),
                        None => continue,
                    };
                }
                Expr::chain(right.other(), args, left.other())
            }
            _ => Expr::call(partner(name).unwrap_or(name), args),
        };
        Ok(image.at(if node.as_opaque_call().is_some() {
            Span::default()
        } else {
            node.span
        }))
    }
}

/// The generators are Hermitian, and f and d are real.
fn transposed(tensor: &Expr) -> Expr {
    let mut indices = tensor.children().to_vec();
    if let Some((kind @ (Colour::Generators | Colour::Trace), _)) = tensor.as_colour() {
        let (adjoint, fundamental) =
            indices.split_at_mut(tensor.children().len() - kind.fundamental());
        adjoint.reverse();
        fundamental.reverse();
    }
    tensor.with_children(indices).at(Span::default())
}

/// Whether a factor holds a matrix or a spinor, and so keeps its order.
fn is_in_a_line(factor: &Expr) -> bool {
    let is_item = |node: &Expr| match &node.kind {
        Kind::Name(name) => Item::constant(name).is_some(),
        Kind::Call(name, _) => partner(name).is_some() || Space::of_gamma(name).is_some(),
        _ => false,
    };
    factor.find(&is_item).is_some()
}
