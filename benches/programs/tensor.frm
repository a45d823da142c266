* A rank-four tensor reduction on a line.
#-
Off statistics;
#include- spinney.hh
Vectors k1,...,k6,Q;
Indices mu,nu,rho,i1,...,i4;
Symbols m,eps;
CFunctions A,B;
CTensors T,V;

Local F = UbarSpa(k1)*Sm(mu)*(Sm(Q)+Sm(k1)+m)*Sm(nu)*(Sm(Q)+Sm(k1)+Sm(k3)+m)*Sm(rho)*(Sm(Q)-Sm(k2)-Sm(k4)+m)
   *Sm(nu)*(Sm(Q)-Sm(k2)+m)*Sm(mu)*USpb(k2)*Spab(k5,rho,k6);
ToTensor Q,T;
Id T(i1?,i2?,i3?,i4?) = A(4)*V(i1,i2,i3,i4) + B(4)*(d(i1,i2)*d(i3,i4) + d(i1,i3)*d(i2,i4) + d(i1,i4)*d(i2,i3));
Id T(i1?,i2?) = A(2)*V(i1,i2) + B(2)*d(i1,i2);
Id T(?all) = A(0)*V(?all);
ChainOut V;
Id V(i1?) = k1(i1) - k2(i1);
#call tHooftAlgebra
Id dEps(Q?,mu?) = 0;
Id dEps(mu?,mu?) = -2*eps;
.sort
#call SpCollect
#call SpContractMetrics
#call SpContract
Id d4(k1?,k2?) = Spa2(k1,k2)*Spb2(k2,k1)/2;
#call SpOpen
Print;
.end
