//! The conventions of lips, antares, Fortran and FORM.

use super::{is_refused, keeps, means, simplified};

#[test]
fn the_tokens_of_lips_are_understood() {
    let s = |legs: &str| {
        format!(
            "2*({})",
            itertools::join(
                itertools::Itertools::array_combinations(legs.chars())
                    .map(|[i, j]| format!("k{i}.k{j}")),
                "+"
            )
        )
    };
    means("3js_12s_34", "", &format!("3*i_*{}*{}", s("12"), s("34")));
    means("Π_135", "", &format!("{}-{}", s("561"), s("562")));
    means(
        "Ω_12|34|56",
        "",
        &format!(
            "2*{0}*{1}-({0}+{1}-{2})*{3}",
            s("56"),
            s("34"),
            s("12"),
            s("561")
        ),
    );
    means("Δ_135", "", "(k1.k3+k1.k4+k2.k3+k2.k4)^2 - 4*k1.k2*k3.k4");
    means("Δ_1|2|3|456", "", "2*k1.k2*k2.k3*k1.k3");
    is_refused("Δ_135", "add -n");
    is_refused("F(1)*<12> + (2134,False)", "opaque");
}

#[test]
fn fortran_means_what_a_compiler_takes_it_for() {
    keeps(
        "x=za(k1,1)*zb(j+1,j(2))*d(3,4)*s(3)*p(j,:)",
        "",
        &["za(1,k1)", "j+1", "j(2)", "d(3,4)", "s(3)", "p(j,:)"],
    );
    keeps(
        "x=za(j1,j2)*L0(-t(j1,j2,j3),w)*(nf/3)",
        "",
        &["L0(-t(j1,j2,j3),w)", "(nf/3)"],
    );
    keeps("x=1d0*nf/nc*za(1,2)/za(1,2)", "", &["1.0_dp*nf/nc"]);
    means("x=(0d0,2d0)*za(1,2)*4/2*half", "", "2*i_*Spa2(k1,k2)");
    is_refused("x=3/2*za(1,2)", "quotient of integers");
    is_refused("x=za(1,2)*2**(-1)", "quotient of integers");
    assert_eq!(
        simplified(
            "x=s(1,2)+s(1,3)+s(1,4)",
            "--from mcfm --massive 3=m,4=m --conserve 1+2+3+4"
        ),
        "x = 0.0_dp"
    );
    // The labels of a definition are dummies, which do not sum to zero.
    let defined = simplified(
        "t(j1,j2,j3)=s(j1,j2)-s(j2,j3)+za(j1,j4)*zb(j4,j1)*0\nx=t(j2,j1,j3)+s(j1,j3)-s(j1,j2)",
        "-n 4",
    );
    assert!(
        defined.contains("j3") && defined.ends_with("x = 0.0_dp"),
        "{defined}"
    );
}

#[test]
fn the_declarations_of_a_form_program_are_obeyed() {
    keeps(
        "Vector n;\nLocal F = Spab(k1,n,k2)^2;",
        "",
        &["Spab(k1,n,k2)^2"],
    );
    keeps(
        "Functions A1,...,A3; Local F = (A1*A2-A2*A1)*Spa2(k1,k2);",
        "",
        &["A1*A2", "A2*A1"],
    );
    keeps(
        "AutoDeclare Vector v;\nAutoDeclare Index k;\nL F = va(kk)*vb(kk)*Spa2(va,vb);",
        "",
        &["Spb2(va,vb)"],
    );
    keeps("Spa2(k1,k2)*g_(1,5_,mu)", "", &["g_(1,5_,mu)"]);
}

#[test]
fn a_vanishing_coefficient_of_antares_is_zero() {
    let file = |text: &str| {
        format!(
            r"\begin{{document}}$\begin{{gathered}}\scriptscriptstyle\text{{{text}}}\end{{gathered}}$\end{{document}}"
        )
    };
    assert_eq!(
        simplified(&file("The requested quantity is identically zero."), ""),
        "0"
    );
    is_refused(&file("The requested quantity is not zero."), "this is text");
}
