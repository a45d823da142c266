! What a rewrite could get wrong: effects of functions, integers, conversions, cuts, aliases and scopes.
module state
  implicit none
  integer, parameter :: wp = kind(1d0)
  real(wp) :: scale = 2
contains
  real(wp) function next()
    scale = scale + 1
    next = scale
  end function
end module

subroutine sample(j1, j2, j3, j4, j5, j6, za, zb, s, out)
  use state, only: wp, scale
  implicit none
  integer :: j1, j2, j3, j4, j5, j6, k, n
  complex(wp) :: za(6,6), zb(6,6), out(12), x, sp_c1, v(2)
  complex(wp), target :: y
  complex(wp), pointer :: alias
  real(wp) :: s(6,6), r, moved, part
  real :: rough
  part(k) = za(k,j2)*zb(j2,j3)

  k = j1; n = 7
  rough = 0.1
  sp_c1 = za(j5,j6)
  out(1) = scale*za(k,j3)/za(j2,j3)/za(j4,j5) + sp_c1
  out(1) = out(1) + moved(k, j2)/za(j2,j3)/za(j4,j5)*0.5
  out(2) = scale*za(k,j3)/za(j2,j3)/za(j4,j5) + n/2*za(j1,j2)/za(j2,j3) + 1/3*zb(j1,j2)
  out(3) = rough*rough*za(j1,j2)/za(j2,j3)/za(j4,j5) + 0.1*za(j1,j2)/n/n & ! single precision
    + 1./3.*zb(j1,j2)/za(j2,j3)
  r = za(j1,j2)*zb(j2,j3)/za(j2,j3)/za(j4,j5)
  out(4) = r + part(j1)/za(j2,j3)/za(j4,j5) + za(j1,j2)*zb(j2,j3)/za(j2,j3)/za(j4,j5)
  out(5) = conjg(za(j1,j2)*zb(j2,j1)) + real(za(j1,j3)*zb(j3,j1))/za(j2,j3)/za(j4,j5)
  out(6) = sqrt(-abs(s(j1,j2))*(1.0_wp, 0.0_wp))/za(j2,j3)/za(j4,j5)
  x = za(j1,j2)/za(j2,j3)/za(j4,j5)
  x = x*x/za(j2,j3)/za(j4,j5)
  out(7) = x*x/za(j2,j3)/za(j4,j5)
  alias => y
  y = za(j1,j2)
  x = y*za(j1,j3)/za(j2,j3)/za(j4,j5)
  alias = zb(j1,j2)
  out(8) = x + y*za(j1,j3)/za(j2,j3)/za(j4,j5)
  v = [za(j1,j2), za(j1,j3)]
  v = v/za(j2,j3)/za(j4,j5)
  out(9) = v(1)/za(j2,j3)/za(j4,j5) + v(2)/za(j2,j3)/za(j4,j5)
  block
    integer :: r
    r = 3
    out(10) = r/2*za(j1,j2)/za(j2,j3)/za(j4,j5)
  end block
  n = 0
10 x = za(j1,j2)/za(j2,j3)/za(j4,j5)*n
  out(11) = x/za(j2,j3)/za(j4,j5) + out(11)/za(j2,j3)
  n = n + 1
  if (n < 3) go to 10
  k = j3
  out(12) = za(k,j3)*za(j1,j2)/za(j4,j5) + za(k,j1)*za(j2,j3)/za(j4,j5)
end subroutine

real(8) function moved(k, to)
  use state
  implicit none
  integer :: k, to
  k = to
  moved = next()
end function
