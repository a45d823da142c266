@head@
//
// momenta[count][@legs@][4] gives results[count][@results@]. The parameters may be NULL, for their defaults.
// Compile with -O3 -march=native, and link with -lm. -ffast-math is safe.

#include <fenv.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
#define PER_THREAD thread_local
extern "C" {
#else
#define PER_THREAD _Thread_local
#endif
void @name@(size_t count, const double *momenta, const double *parameters, double *results);
void @name@_checked(size_t count, const double *momenta, const double *parameters, double *results, double *errors);
#ifdef __cplusplus
}
#endif

enum { LEGS = @legs@, PARAMETERS = @parameters@, RESULTS = @results@, ORDERS = @order_count@, SLOTS = @slots@ };

static const double defaults[] = {
    @defaults@};

// A result is the sum over these orders of the momenta.
static const int orders[] = {
    @orders@};

// A real holds one number for each of LANES points.
#if defined(__GNUC__)
#if defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX__)
#define LANES 4
#else
#define LANES 2
#endif
typedef double real __attribute__((vector_size(8 * LANES)));
typedef int64_t mask __attribute__((vector_size(8 * LANES)));
#define LANE(vector, lane) (vector)[lane]
#define PART static __attribute__((noinline)) void
static inline real all(double x) { real zero = {0}; return zero + x; }
static inline real if_positive(real test, real yes, real no)
{
    mask is_positive = (mask)(test > all(0));
    return (real)((is_positive & (mask)yes) | (~is_positive & (mask)no));
}
#else
#define LANES 1
typedef double real;
#define LANE(vector, lane) (vector)
#define PART static void
static inline real all(double x) { return x; }
static inline real if_positive(real test, real yes, real no) { return test > 0 ? yes : no; }
#endif

#define EACH_LANE for (int k = 0; k < LANES; k++)
static inline real lane_sqrt(real x) { EACH_LANE LANE(x, k) = sqrt(LANE(x, k)); return x; }
static inline real lane_log(real x) { EACH_LANE LANE(x, k) = log(LANE(x, k)); return x; }
static inline real lane_atan2(real y, real x) { EACH_LANE LANE(x, k) = atan2(LANE(y, k), LANE(x, k)); return x; }

// w holds the momenta, the parameters, the results, and what one part hands to another.
@routines@
static void set_up(real *w)
{
@setup@
}

static void work_out(real *w)
{
@body@
}

void @name@(size_t count, const double *momenta, const double *parameters, double *results)
{
    static PER_THREAD real w[SLOTS];
    for (int i = 0; i < PARAMETERS; i++)
        w[4 * LEGS + i] = all((parameters ? parameters : defaults)[i]);
    set_up(w);
    for (size_t first = 0; first < count; first += LANES) {
        // The last point fills the lanes that are left over.
        size_t used = count - first < LANES ? count - first : LANES;
        const double *point[LANES];
        real given[4 * LEGS + 1], sums[RESULTS];
        EACH_LANE point[k] = momenta + 4 * LEGS * (first + ((size_t)k < used ? (size_t)k : used - 1));
        for (int i = 0; i < 4 * LEGS; i++) {
            real component = all(0);
            EACH_LANE LANE(component, k) = point[k][i];
            given[i] = component;
        }
        for (int i = 0; i < RESULTS; i++)
            sums[i] = all(0);
        for (int order = 0; order < ORDERS; order++) {
            for (int i = 0; i < 4 * LEGS; i++)
                w[i] = given[4 * orders[LEGS * order + i / 4] + i % 4];
            work_out(w);
            for (int i = 0; i < RESULTS; i++)
                sums[i] += w[4 * LEGS + PARAMETERS + i];
        }
        for (size_t k = 0; k < used; k++)
            for (int i = 0; i < RESULTS; i++)
                results[RESULTS * (first + k) + i] = LANE(sums[i], k);
    }
}
