* The Majorana current and exchange (section 4.2 of the spinney paper). Each is written along
* both orientations of its line, and with the sign (-1)^P the two agree.
#-
Off statistics;
#include- spinney.hh
Vectors p1,p2,p,v;
Indices mu,nu,a,b,c,e;
Functions Order,spinor;

Local current = NCContainer(UbarSpb(p1),a) * NCContainer(Sm4(mu),a,b) * NCContainer(USpa(p2),b);
Local flipped = NCContainer(UbarSpa(p2),b) * NCContainer(Sm4(mu),a,b) * NCContainer(USpb(p1),a);

* Two incoming fermions: the vertex at p1 runs against the line, and then the one at p2 does.
Local exchange = NCContainer(USpa(p1),a) * NCContainer(Sm4(mu),b,a) * NCContainer(Sm4(p),b,c)
   * NCContainer(Sm4(nu),c,e) * NCContainer(USpb(p2),e);
Local opposite = NCContainer(UbarSpb(p2),e) * NCContainer(Sm4(nu),c,e) * NCContainer(Sm4(p),b,c)
   * NCContainer(Sm4(mu),b,a) * NCContainer(USpa(p1),a);
#call RemoveNCContainer

Id spinor?{UbarSpa,UbarSpb}(v?) = Order(v)*spinor(v);
Id spinor?{USpa,USpb}(v?) = spinor(v)*Order(v);
#call SpCollect
ChainIn Order;
AntiSymmetrize Order;
Id Order(?all) = 1;
Print;
.end
