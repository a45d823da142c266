c     Old habits: implicit types, specific intrinsics, a regulator, a cut
c     and a statement function of a function with an effect.
      subroutine sample(j1,j2,j3,j4,j5,j6,za,zb,s,out)
      implicit double precision (a-h,p-t)
      implicit double complex (o,u-z)
      dimension za(6,6),zb(6,6),s(6,6),out(12),pair(2),both(2)
      double precision tally
      common /calls/ n
      square(t)=t*t
      n=0
      kind=3
      a=s(j1,j2)
      b=a
      pair=a
      u=2
      v=5
      out(1)=a*(1d0+cdexp(za(j1,j2)))**2/b/b+(1d0+cdexp(za(j1,j2)))/b
      out(2)=size(out)/5*za(j1,j2)/a/b+floor(a)/2*za(j1,j3)/a/b
      both=(dsinh(pair)+a)**2/a/b/b
      out(3)=both(2)*kind/za(j1,j2)/za(j2,j3)
      out(4)=1d-20/((a-b)+1d-20)/za(j1,j2)/za(j2,j3)
      out(5)=1d-20/(a-b+1d-20)/za(j1,j2)/za(j2,j3)
      w=(-abs(a)*u-abs(a)*v)/b/b
      out(6)=log(w)
      out(7)=square(tally())/za(j1,j2)/za(j2,j3)
      out(8)=n
      end

      double precision function tally()
      common /calls/ n
      n=n+1
      tally=n
      end
