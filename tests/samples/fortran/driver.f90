! Calls a sample at a point with conserved momenta, in two orders of the legs, and prints its results.
program driver
  implicit none
  complex(8) :: a(2,6), b(2,6), za(6,6), zb(6,6), out(12)
  real(8) :: p(0:3,6), s(6,6)
  integer :: i, j
  do i = 1, 5
    p(1:,i) = sin([1d0, 2.3d0, 3.7d0]*i*i)
    p(0,i) = norm2(p(1:,i))
  end do
  p(:,6) = -sum(p(:,:4), 2)
  p(:,5) = p(:,5)*dot(p(:,6), p(:,6))/(2*dot(p(:,6), p(:,5)))
  p(:,6) = p(:,6) - p(:,5)
  do i = 1, 6
    a(1,i) = sqrt(cmplx(p(0,i) + p(3,i), 0, 8))
    a(2,i) = cmplx(p(1,i), p(2,i), 8)/a(1,i)
    b(:,i) = [a(1,i), cmplx(p(1,i), -p(2,i), 8)/a(1,i)]
  end do
  do concurrent (i = 1:6, j = 1:6)
    za(i,j) = a(1,i)*a(2,j) - a(2,i)*a(1,j)
    zb(j,i) = b(1,i)*b(2,j) - b(2,i)*b(1,j)
    s(i,j) = 2*dot(p(:,i), p(:,j))
  end do
  out = 0
  call sample(1, 2, 3, 4, 5, 6, za, zb, s, out)
  print '(2es26.16e3)', out
  call sample(5, 3, 6, 1, 4, 2, za, zb, s, out)
  print '(2es26.16e3)', out
contains
  pure real(8) function dot(x, y)
    real(8), intent(in) :: x(0:3), y(0:3)
    dot = x(0)*y(0) - sum(x(1:)*y(1:))
  end function
end program
