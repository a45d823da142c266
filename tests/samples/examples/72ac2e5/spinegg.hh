* Include this after spinney.hh, with the spinegg command on the PATH.
*
* #call SpEgg(F)          replaces the expression F by its compact form.
* #call SpEgg(F,-n 5)     does so with flags of `spinegg simplify'. Quote them as in a shell.
* #call SpEggExpand       multiplies out the sums, which come back inside SpSum().
CFunction SpSum;
Function SpEggEnd;
Symbol SpEggValue;

#procedure SpEgg(EXPR,?FLAGS)
.sort
Skip;
NSkip `EXPR';
Multiply right SpEggEnd;
.sort
#write <spinegg-`PID_'.in> "%E", `EXPR'
#close <spinegg-`PID_'.in>
#system spinegg simplify spinegg-`PID_'.in --for-form -o spinegg-`PID_'.out `?FLAGS'
Local `EXPR' =
#include- spinegg-`PID_'.out
;
.sort
#remove <spinegg-`PID_'.in>
#remove <spinegg-`PID_'.out>
#endprocedure

#procedure SpEggExpand()
Repeat;
  Id SpSum(SpEggValue?) = SpEggValue;
  Argument SpDenominator;
    Id SpSum(SpEggValue?) = SpEggValue;
  EndArgument;
EndRepeat;
#endprocedure
