//! What a symmetry line does to a tree.

use super::{Expr, Hand, Kind, Kinematics, Name, Symmetry};

impl Symmetry {
    /// The line as a term, which stands for its image of this block.
    pub fn line(&self, block: &Expr, kinematics: &Kinematics) -> Expr {
        let mut image = block.clone();
        self.act(&mut image, kinematics);
        let image = image.times(if self.signed(kinematics).is_minus {
            -1
        } else {
            1
        });
        Kind::Image(self.clone(), Box::new(image)).into()
    }

    /// The first node whose image is not known, since it is opaque and may hide labels.
    pub fn obstacle(tree: &Expr) -> Option<&Expr> {
        let is_numbered =
            |name: &Name| name.stem_and_digits().1.len() > usize::from(!name.looks_like_momentum());
        let is_opaque = |name: &Name| {
            name.label().is_none() && (name.verbatim_text().is_some() || is_numbered(name))
        };
        tree.find(&|node| {
            node.as_name().is_some_and(is_opaque)
                || node.is_operation()
                || node.is_unknown_function()
        })
    }

    /// Under a flip, ⟨ij⟩ ↔ [ji]. Negating the masses keeps the Dirac equation true.
    fn act(&self, node: &mut Expr, kinematics: &Kinematics) {
        for child in node.children_mut() {
            self.act(child, kinematics);
        }
        let is_odd = match &mut node.kind {
            Kind::Name(name) => {
                *name = match (&**name, self.flipped) {
                    ("ProjPlus", true) => "ProjMinus".into(),
                    ("ProjMinus", true) => "ProjPlus".into(),
                    _ => self.relabelled(name),
                };
                &**name == "Gamma5" || kinematics.is_mass(name)
            }
            Kind::Polygon(polygon, _) => {
                polygon.is_abridged = false;
                false
            }
            Kind::Call(name, args) if self.flipped => match Hand::of_chain(name) {
                Some((left, _)) if name.ends_with('2') => {
                    *name = left.other().bracket_name().into();
                    true
                }
                Some((left, right)) => {
                    *name = left.other().chain_name(right.other()).into();
                    args.len() % 2 == 0
                }
                None => &**name == "e_",
            },
            _ => false,
        };
        if is_odd && self.flipped {
            *node = node.clone().times(-1);
        }
    }
}
