* A squared amplitude: two traces of general vectors, evaluated into dot products.
#-
Off statistics;
#include- spinney.hh
Vectors p1,...,p4,k1,k2;
Indices mu,nu,a,b;
Symbols m,M;

Local F = trL*(Sm4(p1)+m)*Sm4(a)*(Sm4(p1)+Sm4(k1)+m)*Sm4(b)*(Sm4(p1)+Sm4(k1)+Sm4(k2)+m)*Sm4(mu)*(Sm4(p2)-m)
      *Sm4(nu)*(Sm4(p1)+Sm4(k1)+Sm4(k2)+m)*Sm4(b)*(Sm4(p1)+Sm4(k2)+m)*Sm4(a)*trR;
Multiply p3(mu)*p4(nu) + p3(nu)*p4(mu) - d_(mu,nu)*(p3.p4 + M^2);
#call SpTrace4
Id p1.p1 = m^2;
Id p2.p2 = m^2;
Id k1?{k1,k2}.k1? = 0;
Print;
.end
