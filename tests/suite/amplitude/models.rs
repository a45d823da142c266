//! Models in the UFO format.

use serde_json::json;
use tempfile::TempDir;

use super::{assert_close, refusal, square};
use crate::common::printed;

/// A fermion and a heavy scalar, with a contact term.
const TOY: [(&str, &str); 6] = [
    (
        "parameters.py",
        r#""""A docstring."""
import cmath
from object_library import all_parameters, Parameter
ZERO = Parameter(name='ZERO', nature='internal', type='real', value='0.0', texname='0')
MS = Parameter(name = 'MS', nature = 'external', type = 'real', value = 1e2, texname = '\\text{MS}',
               lhablock = 'MASS', lhacode = [ 99 ])  # the card changes this
y = Parameter(name='y', nature='external', type='real', value=0.5, lhablock='NEW', lhacode=[1])
phase = Parameter(name='phase', nature='internal', type='complex', value='cmath.exp(complex(0,1)*y)')
"#,
    ),
    (
        "particles.py",
        "import parameters as Param
f = Particle(pdg_code=11, name='f', antiname='f~', spin=2, color=1, mass=Param.ZERO, width=Param.ZERO, charge=-1/3)
f__tilde__ = f.anti()
S = Particle(pdg_code=99, name='S', antiname='S', spin=1, color=1, mass=Param.MS, width=Param.ZERO, charge=0)
G = Particle(pdg_code=39, name='grav', antiname='grav', spin=5, color=1, mass=Param.MS, width=Param.ZERO, charge=0)
n = Particle(pdg_code=98, name='n', antiname='n', spin=2, color=1, mass=Param.MS, width=Param.ZERO, charge=0)
",
    ),
    (
        "couplings.py",
        "GC_1 = Coupling(name='GC_1', value='complex(0,1)*y*phase', order={'NP': 1})
GC_2 = Coupling(name='GC_2', value='complex(0,1)*y*complexconjugate(phase)', order={'NP': 1})
GC_3 = Coupling(name='GC_3', value='complex(0,1)*y**2/MS**5', order={'NP': 1})
",
    ),
    (
        "lorentz.py",
        "try:
    import form_factors as ForFac
except ImportError:
    pass
FFS1 = Lorentz(name='FFS1', spins=[2, 2, 1], structure='ProjP(2,1)')
FFS2 = Lorentz(name='FFS2', spins=[2, 2, 1], structure='ProjM(2,1)')
S5 = Lorentz(name='S5', spins=[1, 1, 1, 1, 1], structure='P(-1,1)**2 + P(-1,2)**2 + P(-1,3)**2 + P(-1,4)**2 + P(-1,5)**2')
",
    ),
    (
        "vertices.py",
        "V_1 = Vertex(name='V_1', particles=[P.f__tilde__, P.f, P.S], color=['1'], lorentz=[L.FFS1, L.FFS2],
             couplings={(0,0): C.GC_1, (0,1): C.GC_2})
V_2 = Vertex(name='V_2', particles=[P.S, P.S, P.S, P.S, P.S], color=['1'], lorentz=[L.S5], couplings={(0,0): C.GC_3})
",
    ),
    ("restrict_default.dat", "Block mass\n  99 1.000000e+01 # MS\n"),
];

/// The toy model, with one text of it changed.
fn toy(from: &str, to: &str) -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in TOY {
        std::fs::write(folder.path().join(name), text.replace(from, to)).unwrap();
    }
    let path = folder.path().to_str().unwrap().into();
    (folder, path)
}

#[test]
fn a_decay_has_its_known_square_with_the_mass_of_the_card() {
    let (_folder, model) = toy("\n", "\r\n");
    let point = json!([[10, 0, 0, 0], [5, 3, 0, 4], [5, -3, 0, -4]]);
    assert_close(
        square(&["s > f f~", "--model", &model], &point),
        2.0 * 0.25 * 100.0,
        "2 y² MS²",
    );
    let formula = printed(&["amplitude", "s > f f~", "--model", &model]);
    assert!(
        formula.contains("phaseRe") && formula.contains("phaseIm"),
        "{formula}"
    );
}

#[test]
fn a_vertex_of_five_legs_has_its_momenta() {
    let (_folder, model) = toy("\n", "\n");
    assert!(
        printed(&["amplitude", "s s > s s s", "--model", &model])
            .ends_with("A1(.....) = 5*y^2/MS^3;")
    );
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    for (process, from, to, reason) in [
        ("f f~ > grav s", "\n", "\n", "grav is a particle of spin 2"),
        ("f f~ > n n", "\n", "\n", "n is a Majorana fermion"),
        (
            "s > f f~",
            "'ProjP(2,1)'",
            "'FF*ProjP(2,1)'",
            "V_1 of f~ f S: the form factor FF",
        ),
        ("s > f f~", "'ProjP(2,1)'", "'C(2,1)'", "C with 2 indices"),
        ("s > f f~", "'ProjP(2,1)'", "'ProjP(1,2)'", "fermion number"),
        ("s > f f~", "'ProjP(2,1)'", "'Gamma(3,2,1)'", "do not match"),
        (
            "s > f f~",
            "'complex(0,1)*y*phase'",
            "'cmath.gamma(y)'",
            "the function gamma",
        ),
    ] {
        let (_folder, model) = toy(from, to);
        let error = refusal(&[process, "--model", &model]);
        assert!(error.contains(reason), "{reason}: {error}");
    }
}

#[test]
fn a_model_is_never_run() {
    for code in [
        "import os; os.system('touch ran')",
        "x = open('ran', 'w')",
        "for i in range(3): pass",
    ] {
        let (folder, model) = toy("import cmath", code);
        let error = refusal(&["s > f f~", "--model", &model]);
        assert!(
            error.contains("parameters.py:2") && error.contains("run"),
            "{error}"
        );
        assert!(!folder.path().join("ran").exists() && !std::path::Path::new("ran").exists());
    }
}
