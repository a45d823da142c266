* For FORM, not for `spinegg run': a box of g g -> q qbar, reduced in the steps that GoSam takes, and then made compact.
#-
Off statistics;
#include- spinney.hh
#include- spinegg.hh
#define LIGHTLIKE "k1,k2,k3,k4"
Vectors k1,...,k4,Q,p1,e1,e2;
Indices mu;
Symbols eps,Qt2,sqrt2;

* The gluons have the helicities - and +, and each is the other's reference.
Local diagram1 = UbarSpa(k3) * Sm(mu) * (Sm(p1)+Sm4(k3)) * Sm4(e1) * (Sm(p1)+Sm4(k3)-Sm4(k1))
   * Sm4(e2) * (Sm(p1)-Sm4(k4)) * Sm(mu) * USpb(k4);
Id Sm4(e1) = sqrt2 * (USpa(k1)*UbarSpb(k2) + USpb(k2)*UbarSpa(k1)) * SpDenominator(Spb2(k1,k2));
Id Sm4(e2) = sqrt2 * (USpa(k1)*UbarSpb(k2) + USpb(k2)*UbarSpa(k1)) * SpDenominator(Spa2(k1,k2));
Id sqrt2^2 = 2;

#call tHooftAlgebra
Id dEps(p1,p1) = -Qt2;
Id dEps(iDUMMY1?,iDUMMY1?) = -2*eps;
#call SpCollect
#call SpContractMetrics
#call SpContract
#call SpOpen(`LIGHTLIKE')
Argument Spab,Spaa,Spbb,Spba;
  Id p1 = Q;
EndArgument;
Id p1 = Q;
Id d4(vDUMMY1?,iDUMMY1?) = vDUMMY1(iDUMMY1);

#call SpEgg(diagram1,--massless `LIGHTLIKE' --vectors Q --conserve k1+k2=k3+k4)
#call SpEggExpand
Print;
.end
