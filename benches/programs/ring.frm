* Three massless lines in a ring of gluons.
#-
Off statistics;
#include- spinney.hh
Vectors k1,...,k8;
Indices a,b,c,e,f;

Local F = UbarSpa(k1)*Sm4(a)*(Sm4(k1)+Sm4(k3)+Sm4(k5)+Sm4(k7))*Sm4(b)*(Sm4(k2)+Sm4(k4)+Sm4(k6)+Sm4(k8))*Sm4(c)*(Sm4(k3)-Sm4(k4)+Sm4(k7))*Sm4(e)*USpb(k2)
   * UbarSpb(k3)*Sm4(b)*(Sm4(k1)+Sm4(k2)+Sm4(k5)+Sm4(k6))*Sm4(f)*(Sm4(k5)+Sm4(k6)+Sm4(k7)-Sm4(k8))*Sm4(a)*USpa(k4)
   * UbarSpa(k5)*Sm4(c)*(Sm4(k1)-Sm4(k2)+Sm4(k3)+Sm4(k8))*Sm4(f)*(Sm4(k2)+Sm4(k3)+Sm4(k4)+Sm4(k7))*Sm4(e)*USpb(k6);
#call SpCollect
#call SpContract
.sort
Id d4(k1?,k1?) = 0;
#call SpOpen
Print;
.end
