! The time of each operation in the table of `spinegg optimize`, in units of a real product.
!
!     gfortran -O2 -cpp -fno-tree-vectorize -ffree-line-length-none benches/flops.f90 && ./a.out
!
! Each runs on eight values that do not wait for each other, as most work in an amplitude does not.
program flops
  implicit none
  integer, parameter :: rounds = 5000000
  real(8), volatile :: one = 1, tiny = 1d-9
  real(8) :: r(8), x, started, ended, best, unit
  complex(8) :: c(8), z
  integer :: i, trial
#define EIGHT(step) step(1); step(2); step(3); step(4); step(5); step(6); step(7); step(8)
#define TIME(name, step) best = huge(best); do trial = 1, 7; call start; do i = 1, rounds; EIGHT(step); end do; call finish; end do; call show(name)
#define RTR(k) r(k) = r(k)*x
#define RPR(k) r(k) = r(k) + x
#define RPC(k) c(k) = x + c(k)
#define CPC(k) c(k) = c(k) + z
#define RTC(k) c(k) = x*c(k)
#define CTC(k) c(k) = c(k)*z
#define RDR(k) r(k) = x/r(k)
#define RDC(k) c(k) = x/c(k)
#define CDR(k) c(k) = c(k)/x
#define CDC(k) c(k) = z/c(k)
  unit = 0
  TIME("real*real", RTR)
  TIME("real+real", RPR)
  TIME("real+complex", RPC)
  TIME("complex+complex", CPC)
  TIME("real*complex", RTC)
  TIME("complex*complex", CTC)
  TIME("real/real", RDR)
  TIME("real/complex", RDC)
  TIME("complex/real", CDR)
  TIME("complex/complex", CDC)
contains
  subroutine start
    x = one + tiny
    z = cmplx(0.6d0*one, 0.8d0*one, 8)
    r = [(one + i, i = 1, 8)]
    c = r*z
    call cpu_time(started)
  end subroutine

  subroutine finish
    call cpu_time(ended)
    best = min(best, ended - started)
    tiny = tiny + 1d-40*(sum(r) + abs(sum(c)))
  end subroutine

  subroutine show(name)
    character(*), intent(in) :: name
    if (unit <= 0) unit = best
    print '("(", a, 1x, f0.1, ")")', name, best/unit
  end subroutine
end program
