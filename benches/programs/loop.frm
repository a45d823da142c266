* A fermion loop with gamma5 between two open lines, in n dimensions.
#-
Off statistics;
#include- spinney.hh
Vectors k1,...,k6,Q;
Indices mu,nu,rho,sigma;
Symbols m,eps,musq;

Local F = trL*Gamma5*Sm(mu)*(Sm(Q)+(Sm4(k1)+Sm4(k2))+m)*Sm(nu)*(Sm(Q)+(Sm4(k1)+Sm4(k2)+Sm4(k3))+m)*Sm(rho)*(Sm(Q)-(Sm4(k5)+Sm4(k6))+m)*Sm(sigma)*(Sm4(k4)+Sm4(k5)+m)*trR
   * UbarSpa(k1)*Sm(mu)*(Sm(Q)+(Sm4(k3)+Sm4(k4)))*Sm(rho)*(Sm4(k5)+Sm4(k6))*Sm(sigma)*USpb(k2) * Spab(k3,nu,k4);
#call tHooftAlgebra
Id dEps(Q,Q) = -musq;
Id dEps(Q?,mu?) = 0;
Id dEps(mu?,mu?) = -2*eps;
.sort
#call SpTrace4(k1,k2,k3,k4,k5,k6)
#call SpCollect
#call SpContractMetrics
#call SpContract
Id d4(k1?!{Q},k1?) = 0;
#call SpOpen(k1,k2,k3,k4,k5,k6)
Print;
.end
