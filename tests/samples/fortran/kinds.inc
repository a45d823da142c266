      integer, parameter :: dp = selected_real_kind(15)
      real(dp), parameter :: two = 2._dp, charge = -1._dp/3._dp
      complex(dp), parameter :: cone = (1._dp, 0._dp)
