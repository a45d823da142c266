c     Six gluons with split helicities, and a sum over two orderings.
      subroutine sample(j1,j2,j3,j4,j5,j6,za,zb,s,out)
c     spinegg: conserve j1+j2+j3+j4+j5+j6
      implicit none
      include 'kinds.inc'
      integer j1,j2,j3,j4,j5,j6
      complex(dp):: za(6,6),zb(6,6),out(12),zab2,iza
      real(dp):: s(6,6),t
      zab2(j1,j2,j3,j4)=za(j1,j2)*zb(j2,j4)+za(j1,j3)*zb(j3,j4)
      iza(j1,j2)=cone/za(j1,j2)
      t(j1,j2,j3)=s(j1,j2)+s(j2,j3)+s(j1,j3)

      out(1)=zab2(j1,j2,j3,j4)**3/zb(j2,j3)/zb(j3,j4)/za(j5,j6)
     & /za(j6,j1)/t(j2,j3,j4)/zab2(j5,j3,j4,j2)
c        the second channel
     & +zab2(j3,j4,j5,j6)**3/zb(j6,j1)/zb(j1,j2)/za(j3,j4)
     & /za(j4,j5)/t(j3,j4,j5)/zab2(j5,j3,j4,j2)
      out(2)=two*charge*za(j1,j2)**3*iza(j2,j3)*iza(j3,j4)*iza(j4,j5)
     & *iza(j5,j6)*iza(j6,j1)
     & +two*charge*za(j1,j2)**3*iza(j2,j4)*iza(j4,j3)*iza(j3,j5)
     & *iza(j5,j6)*iza(j6,j1)
      out(3)=(zab2(j1,j2,j3,j4)+za(j1,j5)*zb(j5,j4))/zb(j6,j4)
      end
