// The second entry point. A wide number is a double-double, after Dekker, Numer. Math. 18 (1971) 224.

typedef struct { double high, low; } wide;

// Under -ffast-math a compiler takes (a + b) - a for b. It cannot see through this.
static inline double rounded(double x) { volatile double kept = x; return kept; }

// Under -ffast-math it also takes every number for finite.
static int is_finite(double x)
{
    uint64_t bits;
    x = rounded(x);
    memcpy(&bits, &x, sizeof bits);
    return (bits >> 52 & 0x7ff) != 0x7ff;
}

static wide widened(double x) { wide y = {x, 0}; return y; }
static wide negative(wide a) { wide b = {-a.high, -a.low}; return b; }

static wide exact_sum(double a, double b)
{
    double sum = rounded(a + b), of_b = rounded(sum - a), of_a = rounded(sum - of_b);
    wide c = {sum, rounded(rounded(a - of_a) + rounded(b - of_b))};
    return c;
}

static wide wide_add(wide a, wide b)
{
    wide high = exact_sum(a.high, b.high), low = exact_sum(a.low, b.low);
    high = exact_sum(high.high, rounded(high.low + low.high));
    return exact_sum(high.high, rounded(high.low + low.low));
}

static wide wide_subtract(wide a, wide b) { return wide_add(a, negative(b)); }

// The upper half of the bits. Some compilers turn fma() into two roundings under -ffast-math, so it is not used.
static double upper(double x)
{
    double scaled = rounded(134217729.0 * x);
    return rounded(scaled - rounded(scaled - x));
}

static wide wide_multiply(wide a, wide b)
{
    double product = rounded(a.high * b.high), a1 = upper(a.high), b1 = upper(b.high);
    double a2 = rounded(a.high - a1), b2 = rounded(b.high - b1);
    double error = rounded(rounded(a1 * b1) - product);
    error = rounded(error + rounded(a1 * b2));
    error = rounded(error + rounded(a2 * b1));
    error = rounded(error + rounded(a2 * b2));
    return exact_sum(product, rounded(error + rounded(a.high * b.low + a.low * b.high)));
}

static wide wide_divide(wide a, wide b)
{
    wide first = widened(rounded(a.high / b.high));
    return exact_sum(first.high, rounded(wide_subtract(a, wide_multiply(first, b)).high / b.high));
}

static wide wide_sqrt(wide a)
{
    wide first = widened(rounded(sqrt(a.high)));
    if (a.high <= 0)
        return first;
    return exact_sum(first.high, rounded(wide_subtract(a, wide_multiply(first, first)).high / (2 * first.high)));
}

// x + sign x^3/3 + x^5/5 + ..., times a factor, for |x| up to 0.2.
static wide odd_series(wide x, double sign, double factor)
{
    wide square = wide_multiply(wide_multiply(x, x), widened(sign)), sum = widened(0);
    for (int n = 47; n > 0; n -= 2)
        sum = wide_add(wide_multiply(sum, square), wide_divide(widened(factor), widened(n)));
    return wide_multiply(sum, x);
}

static wide wide_log(wide x)
{
    double factor = 2;
    if (!is_finite(x.high) || x.high <= 0)
        return widened(log(x.high));
    for (; fabs(x.high - 1) > 0.3; factor *= 2)
        x = wide_sqrt(x);
    return odd_series(wide_divide(wide_subtract(x, widened(1)), wide_add(x, widened(1))), 1, factor);
}

// Each step halves the angle.
static wide wide_atan2(wide y, wide x)
{
    for (int step = 0; step < 4; step++) {
        wide length = wide_sqrt(wide_add(wide_multiply(x, x), wide_multiply(y, y)));
        if (x.high < 0) {
            wide far = wide_subtract(length, x);
            x = y.high < 0 ? negative(y) : y;
            y = y.high < 0 ? negative(far) : far;
        } else {
            x = wide_add(x, length);
        }
    }
    return odd_series(wide_divide(y, x), -1, 16);
}

// Each row has a code and its arguments. Rows count from 1, and a negative one stands for minus its value.
enum { ADD, MULTIPLY, DIVIDE, NUMBER, COMPONENT, PARAMETER, SQRT, LOG, ATAN2, IF_POSITIVE };
enum { ROWS = @rows@, PARTS = @parts@, MASSLESS = -1, FREE = -2 };
static const int table[] = {
@table@};
static const double numbers[] = {
    @numbers@};
static const int result_rows[] = {@result_rows@};

// For each momentum, the parameter that is its mass, and its sign in the law of conservation.
static const int shells[] = {@shells@};
static const int signs[] = {@signs@};

static void run_table(const wide *p, const double *parameters, wide *results)
{
    static PER_THREAD wide values[ROWS + 1];
#define VALUE(row) ((row) < 0 ? negative(values[-(row)]) : values[row])
    for (int i = 0; i < RESULTS; i++)
        results[i] = widened(0);
    for (int order = 0; order < ORDERS; order++) {
        const int *at = table;
        for (int row = 1; row <= ROWS; row++) {
            switch (at[0]) {
            case ADD: values[row] = wide_add(VALUE(at[1]), VALUE(at[2])); at += 3; break;
            case MULTIPLY: values[row] = wide_multiply(VALUE(at[1]), VALUE(at[2])); at += 3; break;
            case DIVIDE: values[row] = wide_divide(VALUE(at[1]), VALUE(at[2])); at += 3; break;
            case NUMBER: values[row] = widened(numbers[at[1]]); at += 2; break;
            case COMPONENT: values[row] = p[4 * orders[LEGS * order + at[1] / 4] + at[1] % 4]; at += 2; break;
            case PARAMETER: values[row] = widened(parameters[at[1]]); at += 2; break;
            case SQRT: values[row] = wide_sqrt(VALUE(at[1])); at += 2; break;
            case LOG: values[row] = wide_log(VALUE(at[1])); at += 2; break;
            case ATAN2: values[row] = wide_atan2(VALUE(at[1]), VALUE(at[2])); at += 3; break;
            default: values[row] = VALUE(at[1]).high > 0 ? VALUE(at[2]) : VALUE(at[3]); at += 4; break;
            }
        }
        for (int i = 0; i < RESULTS; i++)
            results[i] = wide_add(results[i], VALUE(result_rows[i]));
    }
}

static void put_on_shell(wide *p, const double *parameters)
{
    for (int leg = 0; leg < LEGS; leg++) {
        wide square = widened(shells[leg] < 0 ? 0 : parameters[shells[leg]]);
        square = wide_multiply(square, square);
        for (int i = 1; i < 4; i++)
            square = wide_add(square, wide_multiply(p[4 * leg + i], p[4 * leg + i]));
        if (shells[leg] != FREE)
            p[4 * leg] = p[4 * leg].high < 0 ? negative(wide_sqrt(square)) : wide_sqrt(square);
    }
}

// One step of Newton's method: the least shift |E| (a + b v) of each leg, with v its velocity, that restores conservation.
// A beam along z stays, since the phase of its spinors would jump. A leg with no mass shell takes all that is left.
static void conserve(wide *p)
{
    double excess[4], weights[LEGS + 1], weight = 0, flow[4] = {0}, speed = 0, b;
    for (int i = 0; i < 4; i++) {
        wide sum = widened(0);
        for (int leg = 0; leg < LEGS; leg++)
            sum = wide_add(sum, wide_multiply(widened(signs[leg]), p[4 * leg + i]));
        for (int leg = 0; leg < LEGS; leg++)
            if (signs[leg] != 0 && shells[leg] == FREE) {
                p[4 * leg + i] = wide_subtract(p[4 * leg + i], wide_multiply(widened(signs[leg]), sum));
                sum = widened(0);
            }
        excess[i] = sum.high;
    }
    for (int leg = 0; leg < LEGS; leg++) {
        const wide *q = p + 4 * leg;
        weights[leg] = signs[leg] != 0 && (q[1].high != 0 || q[2].high != 0) ? fabs(q[0].high) : 0;
        weight += weights[leg];
        for (int i = 1; i < 4 && weights[leg] > 0; i++) {
            flow[i] += weights[leg] * q[i].high / q[0].high;
            speed += q[i].high * q[i].high / weights[leg];
        }
    }
    if (weight <= 0)
        return;
    b = -excess[0];
    for (int i = 1; i < 4; i++) {
        b += flow[i] * excess[i] / weight;
        speed -= flow[i] * flow[i] / weight;
    }
    b = speed > 1e-12 * weight ? b / speed : 0;
    for (int leg = 0; leg < LEGS; leg++)
        for (int i = 1; i < 4 && weights[leg] > 0; i++) {
            double shift = b * p[4 * leg + i].high / p[4 * leg].high - (excess[i] + b * flow[i]) / weight;
            p[4 * leg + i] = wide_add(p[4 * leg + i], widened(signs[leg] * weights[leg] * shift));
        }
}

// A fixed pattern of a few roundings, by which another evaluation moves each component.
static double jitter(int component) { return (component * 37 + 11) % 17 - 8.5; }

// The largest relative change of a result. It is 1 where that is larger, or is no number.
static double distance(const double *values, const double *changes)
{
    double largest = 0;
    for (int i = 0; i < RESULTS; i += PARTS) {
        double size = fabs(values[i]) + fabs(values[i + PARTS - 1]), change = fabs(changes[i]) + fabs(changes[i + PARTS - 1]);
        if (!is_finite(size) || !is_finite(change) || change > size)
            return 1;
        if (change > largest * size)
            largest = change / size;
    }
    return largest;
}

// Double-double is taken to lose at least as many digits as double has lost in these changes.
static double rescue(const double *momenta, const double *parameters, double *results, double *changes)
{
    wide p[4 * LEGS + 1], first[RESULTS], second[RESULTS];
    double error;
    for (int i = 0; i < 4 * LEGS; i++)
        p[i] = widened(momenta[i]);
    put_on_shell(p, parameters);
    for (int step = 0; step < 4; step++) {
        conserve(p);
        put_on_shell(p, parameters);
    }
    run_table(p, parameters, first);
    for (int i = 0; i < 4 * LEGS; i++)
        p[i] = wide_add(p[i], widened(p[i].high * jitter(i) * 1e-32));
    run_table(p, parameters, second);
    for (int i = 0; i < RESULTS; i++) {
        results[i] = first[i].high;
        changes[i] = fabs(wide_subtract(first[i], second[i]).high) + (is_finite(changes[i]) ? 2.2e-16 * changes[i] : 0);
    }
    error = distance(results, changes);
    return error > 2e-16 ? error : 2e-16;
}

// Moving the momenta does not show a rounding that swallows them, as in 1 + x, or one among parameters. Its direction does.
static void work_out_rounding(int is_upward, size_t count, const double *momenta, const double *parameters, double *results)
{
#if defined(FE_UPWARD) && defined(FE_DOWNWARD)
    void (*volatile not_inlined)(size_t, const double *, const double *, double *) = @name@;
    int before = fegetround();
    fesetround(is_upward ? FE_UPWARD : FE_DOWNWARD);
    not_inlined(count, momenta, parameters, results);
    fesetround(before);
#else
    (void)is_upward;
    @name@(count, momenta, parameters, results);
#endif
}

void @name@_checked(size_t count, const double *momenta, const double *parameters, double *results, double *errors)
{
    enum { BLOCK = 64 };
    static PER_THREAD double moved[BLOCK * 4 * LEGS + 1], above[BLOCK * RESULTS], below[BLOCK * RESULTS];
    @name@(count, momenta, parameters, results);
    for (size_t first = 0; first < count; first += BLOCK) {
        size_t used = count - first < BLOCK ? count - first : (size_t)BLOCK;
        const double *given = momenta + 4 * LEGS * first;
        for (size_t k = 0; k < used; k++)
            for (int i = 0; i < 4 * LEGS; i++)
                moved[4 * LEGS * k + i] = given[4 * LEGS * k + i] * (1 + jitter(i) * 2.2e-16);
        work_out_rounding(1, used, moved, parameters, above);
        work_out_rounding(0, used, given, parameters, below);
        for (size_t k = 0; k < used; k++) {
            double *own = results + RESULTS * (first + k), changes[RESULTS];
            for (int i = 0; i < RESULTS; i++)
                changes[i] = fabs(above[RESULTS * k + i] - own[i]) + fabs(below[RESULTS * k + i] - own[i]);
            errors[first + k] = distance(own, changes);
            if (errors[first + k] > 1e-8)
                errors[first + k] = rescue(given + 4 * LEGS * k, parameters ? parameters : defaults, own, changes);
        }
    }
}
