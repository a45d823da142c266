@head@
!
! momenta(0:3, @legs@, count) gives results(@results@, count). The parameters may be left out, for their defaults.

module @name@_module
  implicit none
  private
  public :: @name@

  integer, parameter :: dp = kind(1.0d0), lanes = 8
  integer, parameter :: legs = @legs@, parameter_count = @parameters@, result_count = @results@, slots = @slots@
  real(dp), parameter :: no_default = transfer([-1, -1], 1.0_dp)
  real(dp), parameter :: defaults(*) = [ &
    @defaults@]
  ! A result is the sum over these orders of the momenta.
  integer, parameter :: orders(0:*) = [ &
    @orders@]

contains

  pure subroutine @name@(count, momenta, results, parameters)
    integer, intent(in) :: count
    real(dp), intent(in) :: momenta(0:3, 0:legs - 1, count)
    real(dp), intent(out) :: results(result_count, count)
    real(dp), intent(in), optional :: parameters(parameter_count)
    real(dp), allocatable :: w(:, :)
    integer :: first, order, i, k
    allocate(w(lanes, 0:slots - 1))
    do i = 1, parameter_count
      w(:, 4*legs + i - 1) = defaults(i)
      if (present(parameters)) w(:, 4*legs + i - 1) = parameters(i)
    end do
    call set_up(w)
    results = 0
    do first = 0, count - 1, lanes
      do order = 0, @order_count@ - 1
        ! The last point fills the lanes that are left over.
        do k = 1, lanes
          do i = 0, legs - 1
            w(k, 4*i:4*i + 3) = momenta(:, orders(legs*order + i), min(first + k, count))
          end do
        end do
        call work_out(w)
        do k = 1, min(lanes, count - first)
          i = 4*legs + parameter_count
          results(:, first + k) = results(:, first + k) + w(k, i:i + result_count - 1)
        end do
      end do
    end do
  end subroutine

  pure subroutine set_up(w)
    real(dp), intent(inout) :: w(lanes, 0:slots - 1)
@setup@
  end subroutine

  pure subroutine work_out(w)
    real(dp), intent(inout) :: w(lanes, 0:slots - 1)
@body@
  end subroutine

  pure real(dp) function if_positive(test, yes, no)
    real(dp), value :: test, yes, no
    if_positive = merge(yes, no, test > 0)
  end function

  ! w holds the momenta, the parameters, the results, and what one part hands to another.
@routines@
end module
