SELECT id, round(d), round(d, 1), round(d, -1), round(m, 1), round(m), round(m, -1), round(i, -1), round(l, 2) FROM t
SELECT id, bround(d), bround(m, 1), bround(m), bround(i, -1), round(n, 1), round(m, 5) FROM t
SELECT id, floor(d), ceil(d), floor(m), ceiling(m), floor(i), ceil(n), floor(m, 1), ceil(i, -1), rint(d) FROM t
SELECT id, abs(i), abs(d), abs(m), abs(n), sign(m), signum(i), negative(d), positive(i) FROM t
SELECT id, sqrt(i), cbrt(d), exp(m), expm1(m), pow(i, 2), power(d, 0.5), hypot(i, d) FROM t
SELECT id, ln(i), log(d), log10(m), log2(i), log1p(d), log(2, m), log(d, 8) FROM t
SELECT id, sin(m), cos(m), tan(m), cot(m), sec(m), csc(m), atan2(i, d) FROM t
SELECT id, asin(m), acos(m), atan(m), sinh(m), cosh(m), tanh(m), asinh(m), acosh(m), atanh(m) FROM t
SELECT id, degrees(d), radians(i), pi(), e(), factorial(i), mod(i, 4), pmod(d, 2), pmod(m, 3) FROM t
SELECT id, bin(i), hex(i), hex(l), conv(i, 10, 16), conv(n, 10, 2), conv(i, 10, -16), bit_count(i), getbit(i, 1) FROM t
SELECT id, shiftleft(i, 31), shiftright(l, 3), shiftrightunsigned(i, 1), shiftrightunsigned(l, 60) FROM t
SELECT id, try_add(i, 1), try_subtract(l, -1), try_multiply(i, 2), try_divide(i, 0), try_mod(i, 3), width_bucket(d, 0, 2, 4) FROM t
SELECT round(1.005D, 2), round(2.675D, 2), round(0.5D), round(-0.4D), bround(0.125D, 2), round(1e20D, 2), round(1.45F, 1), round(99.5), round(NULL)
SELECT pow(0, 0), pow(-8, 1 / 3), log(1, 2), ln(-1), exp(1000), factorial(21), width_bucket(5, 10, 0, 5)
