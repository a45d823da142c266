@head@
//
// momenta[count][@legs@][4] gives results[count][@results@]. The parameters may be null, for their defaults.
// The type may be float, long double or a class with arithmetic, >, sqrt, log and atan2.

#ifndef SPINEGG_@name@
#define SPINEGG_@name@

#include <cmath>
#include <cstddef>
#include <vector>

namespace @name@_parts {

using std::atan2;
using std::log;
using std::sqrt;

template <class real> real if_positive(const real &test, const real &yes, const real &no)
{
    return test > real(0.0) ? yes : no;
}

// w holds the momenta, the parameters, the results, and what one part hands to another.
@routines@
template <class real> void set_up(real *w)
{
@setup@
}

template <class real> void work_out(real *w)
{
@body@
}

}

template <class real>
void @name@(std::size_t count, const real *momenta, const typename std::vector<real>::value_type *parameters, real *results)
{
    enum { LEGS = @legs@, PARAMETERS = @parameters@, RESULTS = @results@, ORDERS = @order_count@ };
    const double defaults[] = {
    @defaults@};
    // A result is the sum over these orders of the momenta.
    const int orders[] = {
    @orders@};
    std::vector<real> w(@slots@);
    for (int i = 0; i < PARAMETERS; i++)
        w[4 * LEGS + i] = parameters ? parameters[i] : real(defaults[i]);
    @name@_parts::set_up(w.data());
    for (; count > 0; count--, momenta += 4 * LEGS, results += RESULTS) {
        for (int i = 0; i < RESULTS; i++)
            results[i] = real(0.0);
        for (int order = 0; order < ORDERS; order++) {
            for (int i = 0; i < 4 * LEGS; i++)
                w[i] = momenta[4 * orders[LEGS * order + i / 4] + i % 4];
            @name@_parts::work_out(w.data());
            for (int i = 0; i < RESULTS; i++)
                results[i] = results[i] + w[4 * LEGS + PARAMETERS + i];
        }
    }
}

#endif
