//! The FORM programs in `examples`, as they are and as each release had them.

use std::path::PathBuf;

use crate::{
    common::{oracle::Oracle, output, spinegg},
    programs::results,
};

/// The folder of today's examples, and one for each release.
fn folders() -> Vec<PathBuf> {
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    let released = root.join("tests/samples/examples").read_dir().unwrap();
    released
        .map(|entry| entry.unwrap().path())
        .chain([root.join("examples")])
        .collect()
}

/// What each version of a program prints.
fn versions(name: &str) -> Vec<Vec<String>> {
    let printed =
        |folder: PathBuf| results(&output(&["run", folder.join(name).to_str().unwrap()], ""));
    folders().into_iter().map(printed).collect()
}

#[test]
fn majorana_lines_do_not_depend_on_their_orientation() {
    let mut oracle = Oracle::new(0, 1);
    for printed in versions("majorana.frm") {
        let all: Vec<_> = printed
            .iter()
            .map(|text| {
                oracle.value(
                    &text
                        .replace("p1", "k1")
                        .replace("p2", "k2")
                        .replace(",p,", ",R,")
                        .replace("nu", "mu2"),
                )
            })
            .collect();
        assert!(
            all[0] == all[1] && all[2] == all[3] && all[0] != all[2] && all[2] != oracle.value("0")
        );
    }
}

#[test]
fn the_bhabha_box_comes_out_compact() {
    let mut oracle = Oracle::new(4, 1);
    let [s, t, u] = ["(2*k1.k2)", "(2*k1.k4)", "(2*k1.k3)"];
    for printed in versions("bhabha.frm") {
        let [cut, whole] = [0, 1].map(|at| printed[at].replace("(p", "(k").replace(",p", ",k"));
        assert_eq!(
            oracle.value(&cut),
            oracle.value("-4*Spa2(k1,k2)*Spa2(k3,k4)*Spb2(k2,k4)^2")
        );
        assert_eq!(
            oracle.value(&whole),
            oracle.value(&format!(
                "2*Spa2(k1,k3)*Spb2(k4,k2)*({s}-{t})*(2-{s}*{t}/{u}^2)"
            ))
        );
        assert!(whole.matches("2(k").count() <= 14, "{whole}");
    }
}

#[test]
fn the_first_bhabha_program_is_told_that_form_would_differ() {
    let told = |path: &str| {
        spinegg(
            &["run", &format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))],
            "",
        )
        .err
    };
    assert!(
        told("tests/samples/examples/2abf035/bhabha.frm").contains("FORM's result would differ")
    );
    assert_eq!(told("examples/bhabha.frm"), "");
}

#[test]
fn both_reductions_of_the_top_vertex_agree_where_the_loop_momentum_drops_out() {
    let mut oracle = Oracle::new(0, 1);
    for (tensor, integrand) in versions("eett-tensor.frm")
        .iter()
        .zip(versions("eett-integrand.frm"))
    {
        // The rank-zero term is the integrand at Q = 0. Both were made compact with k1+k2 = k3+k4.
        let tensor = ["A(1,1)", "A(1,2)", "A(2,2)", "A(1)", "A(2)", "B"]
            .iter()
            .fold(tensor[0].clone(), |text, factor| text.replace(factor, "0"));
        let integrand = integrand[0].replace("Q4", "0*R").replace("mu2", "0");
        let [tensor, integrand] = [tensor.replace("A(0)", "1"), integrand]
            .map(|text| oracle.value(&text.replace("l3", "k3").replace("l4", "k4")));
        assert!(tensor == integrand && tensor != oracle.value("0"));
    }
}
