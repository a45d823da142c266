//! The functions of the language. None of them changes its arguments.

use std::sync::LazyLock;

use crate::expr::Set;

/// What an intrinsic function returns.
#[derive(Clone, Copy)]
pub enum Gives {
    /// What its arguments are.
    Same,
    /// The same, but real for a complex argument.
    Part,
    /// A real or complex number, of the kind that it is asked for.
    Conversion {
        is_complex: bool,
    },
    Double {
        is_complex: bool,
    },
    Integer,
    /// A type that is not worked out here. Neither a declaration nor a first letter tells it.
    Other,
}

/// The other functions of Fortran 2018, and the numerical ones that compilers add.
const OTHERS: &str = "achar acosd acosh adjustl adjustr aint algama all allocated alog alog10 amax0 \
    amax1 amin0 amin1 amod and anint any asind asinh associated atan2d atand atanh besj0 besj1 besjn \
    bessel_j0 bessel_j1 bessel_jn bessel_y0 bessel_y1 bessel_yn besy0 besy1 besyn bge bgt bit_size \
    ble blt btest cabs ccos cdcos cdsin char command_argument_count complex cosd cotan cotand count \
    cshift csin dacosh dasinh datanh dbesj0 dbesj1 dbesjn dbesy0 dbesy1 dbesyn dcosh dcotan ddim derf \
    derfc dgamma digits dim dint dlgama dmod dnint dot_product dprod dshiftl dshiftr dsinh dtanh \
    eoshift epsilon erf erfc erfc_scaled exponent extends_type_of findloc fraction gamma huge hypot \
    iabs iachar iall iand iany iargc ibclr ibits ibset ichar idim idint idnint ieor ifix imag imagpart \
    index int2 int8 ior iparity is_contiguous is_iostat_end is_iostat_eor ishft ishftc isign isnan \
    kind lbound leadz len len_trim lgamma lge lgt lle llt lnblnk log_gamma logical lshift maskl maskr \
    matmul max0 max1 maxexponent maxloc maxval merge merge_bits min0 min1 minexponent minloc minval \
    modulo nearest new_line norm2 not null num_images or pack parity popcnt poppar precision present \
    product radix range rank realpart repeat reshape rrspacing rshift same_type_as scale scan \
    selected_char_kind selected_int_kind selected_real_kind set_exponent shape shifta shiftl shiftr \
    sind size sizeof sngl spacing spread storage_size sum tand this_image tiny trailz transfer \
    transpose trim ubound unpack verify xor zabs zcos zsin";

pub fn intrinsic(name: &str) -> Option<Gives> {
    static NAMES: LazyLock<Set<&str>> = LazyLock::new(|| OTHERS.split(' ').collect());
    Some(match name {
        "dsin" | "dcos" | "dtan" | "dasin" | "dacos" | "datan" | "datan2" | "dlog10" | "dsign"
        | "dmax1" | "dmin1" | "cdexp" | "csqrt" | "clog" | "cexp" | "zsqrt" | "zlog" | "zexp"
        | "conjg" | "dconjg" | "sqrt" | "dsqrt" | "cdsqrt" | "log" | "dlog" | "cdlog" | "log10"
        | "exp" | "dexp" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "atan2" | "sinh"
        | "cosh" | "tanh" | "sign" | "max" | "min" | "mod" => Gives::Same,
        "abs" | "dabs" | "cdabs" | "aimag" | "dimag" => Gives::Part,
        "real" | "float" => Gives::Conversion { is_complex: false },
        "cmplx" => Gives::Conversion { is_complex: true },
        "dble" | "dreal" | "dfloat" => Gives::Double { is_complex: false },
        "dcmplx" => Gives::Double { is_complex: true },
        "int" | "nint" | "floor" | "ceiling" => Gives::Integer,
        _ => NAMES.contains(name).then_some(Gives::Other)?,
    })
}
