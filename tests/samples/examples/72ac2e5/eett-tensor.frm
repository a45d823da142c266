* e+ e- -> t tbar at one loop, by tensor reduction (section 4.1.1 of the spinney paper).
* A(...) and B are the form factors of the three-point integrals up to rank two.
#-
Off statistics;
#include- eett-diagram.h
.sort
CFunction A;
Symbol B;
CTensor Loop;

ToTensor, Functions, Q, Loop;
If(count(Loop,1) == 0) Multiply A(0);
Id Loop(x?) = k3(x)*A(2) - k4(x)*A(1);
Id Loop(x?,y?) = k4(x)*k4(y)*A(1,1) - (k3(x)*k4(y) + k4(x)*k3(y))*A(1,2) + k3(x)*k3(y)*A(2,2) + d(x,y)*B;
#call MasslessSpinors
#call tHooftAlgebra
Id dEps(p?,x?) = 0;
Id dEps(x?,x?) = -2*eps;
#call SpCollect
#call SpContractMetrics
#call SpContract
Id d4(p?,p?) = 0;
#call SpOpen

* These two lines are all that spinney does not have.
#call SpConserve(k1+k2=k3+k4)
#call SpCompact
Print;
.end
