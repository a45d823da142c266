* e+ e- -> t tbar at one loop, as an integrand in Q4, mu2 and eps (section 4.1.2 of the spinney paper).
#-
Off statistics;
#include- eett-diagram.h
#call MasslessSpinors
#call tHooftAlgebra
Id dEps(Q,Q) = -mu2;
Id dEps(p?,x?) = 0;
Id dEps(x?,x?) = -2*eps;
Id Q = Q4;
#call SpCollect
#call SpContractMetrics
#call SpContract
Id d4(p?{k1,k2,l3,l4},p?) = 0;
#call SpOpen(k1,k2,l3,l4)

#call SpVectors(Q4)
#call SpConserve(k1+k2=k3+k4)
#call SpCompact
Print;
.end
