* The vertex correction to e+ e- -> t tbar, as a diagram generator writes it, and its Feynman rules.
* Colour, couplings and the denominators of the propagators are left out.
#include- spinney.hh
Vectors k1,...,k4,l3,l4,Q,Q4,p;
Indices e1,e2,t1,...,t6,al,be,g1,g2,x,y,z;
Symbols mT,m,eps,mu2;
CFunctions electron,positron,top,antitop,vertex,quark,boson;

Local diagram = positron(k1,e1) * vertex(e1,e2,al) * electron(k2,e2) * boson(al,be)
   * top(k3,t1) * vertex(t1,t2,g1) * quark(Q+k3,mT,t2,t3) * vertex(t3,t4,be)
   * quark(Q-k4,mT,t4,t5) * vertex(t5,t6,g2) * antitop(k4,t6) * boson(g1,g2);

Id positron(p?,x?) = NCContainer(UbarSpa(p),x);
Id electron(p?,x?) = NCContainer(USpb(p),x);
Id top(p?,x?) = NCContainer(UbarSpb(p,+1),x);
Id antitop(p?,x?) = NCContainer(USpa(p,-1),x);
Id vertex(x?,y?,z?) = NCContainer(Sm(z),x,y);
Id quark(p?,m?,x?,y?) = i_*(NCContainer(Sm(p),x,y) + m*NCContainer(1,x,y));
Id boson(x?,y?) = -i_*d(x,y);
#call RemoveNCContainer

#procedure MasslessSpinors()
#call LightConeDecomposition(k3,l3,k1,mT)
#call LightConeDecomposition(k4,l4,k2,mT)
#endprocedure
