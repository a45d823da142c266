* The quadruple cut of Bhabha scattering (section 4.3 of the spinney paper): one helicity
* configuration from the cut, and then the whole box coefficient as the paper quotes it.
#-
Off statistics;
#include- spinney.hh
Vectors p1,...,p4,l0,...,l3,R0,R2;
Index mu;
CTensors L0,...,L3;

Global numerator = -4 * Spbb(l1,l0)*Spaa(l0,l3)*Spaa(l1,l2)*Spbb(l3,l2) * Spaa(p1,R0)*Spbb(R0,p2) * Spaa(p3,R2)*Spbb(R2,p4);
Global denominator = Spaa(l1,R0)*Spbb(R0,l1) * Spaa(l3,R2)*Spbb(R2,l3);

* Bring every loop momentum inside a chain, where it can be replaced.
#call SpOpen
#call Schouten(l0,l3,p1,R0)
#call SpClose(l0,...,l3)
#do i = 1,3
  ToTensor, Functions, l`i', L`i';
#enddo
Id L1(mu?) = l0(mu) - p1(mu);
Id L2(mu?) = l0(mu) - p1(mu) - p2(mu);
Id L3(mu?) = l0(mu) + p4(mu);
#call SpContract
.sort

* The solution on the cut.
ToTensor, Functions, l0, L0;
ChainOut L0;
Id L0(mu?) = Spab(p1,mu,p4) * Spb2(p2,p1) * SpDenominator(Spb2(p2,p4)) / 2;
#call SpContractMetrics
#call SpContract
#call SpOpen
.store

Local cut = numerator * SpDenominator(denominator);
Local box = 2*Spa2(p1,p4)^3*Spa2(p2,p3)*Spb2(p4,p1)^2*SpDenominator(Spa2(p2,p4))^2
   - 2*Spa2(p1,p2)^3*Spa2(p3,p4)*Spb2(p2,p1)^2*SpDenominator(Spa2(p2,p4))^2
   + 2*Spa2(p1,p3)*Spb2(p4,p2)*(Spa2(p1,p2)*Spb2(p2,p1) - Spa2(p1,p4)*Spb2(p4,p1));

* Choose the gauge of one photon.
Argument;
  Id R2 = p1;
  Argument;
    Id R2 = p1;
  EndArgument;
EndArgument;
FactArg SpDenominator;
ChainOut SpDenominator;

#call SpConserve(p1+p2+p3+p4)
#call SpCompact
Print;
.end
