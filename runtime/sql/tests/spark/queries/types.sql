SELECT id, i + 1, i - l, i * i, l + 1, -i, -l, +d FROM t
SELECT id, i / 2, i / 0, d / 0, m / 0, i % 0, d % 0, i div 0 FROM t
SELECT id, i % 3, l % -7, d % 2, m % 2, i div 3, m div 2, pmod(i, -3) FROM t
SELECT id, m + 1, m - 0.001, m * m, m / 3, 1 / m, m * l, m + d FROM t
SELECT id, m / 7.123, 1.0 * i, i / 2.0, m * 1.5F, -m FROM t
SELECT id, n + 1, n * 2, n / 2, -n, n - m FROM t
SELECT id, i = n, i < n, d = n, m = n, n > 5, n = 12.0, n >= 7.5D FROM t
SELECT id, dt = '2020-02-29', dt < '2020-1-1', ts > '2020-02-29', ts = dt, ts >= dt, dt > 'nonsense' FROM t
SELECT id, b = 1, b = 'true', b < true, b <=> NULL, b IS TRUE, b IS NOT FALSE, b IS UNKNOWN FROM t
SELECT id, b AND NULL, b OR NULL, NOT b, b AND i > 0, b OR i > 0, !b FROM t
SELECT id, i IN (10, 3), i NOT IN (10, NULL), i IN (l, 10), s IN ('', 'Ada'), n IN (12, 7), d IN (1.5, 0), m IN (2.5, 0) FROM t
SELECT id, dt IN ('2020-02-29', DATE '2021-01-03'), (i, g) IN ((10, 'x'), (0, 'y')) FROM t
SELECT id, i BETWEEN 0 AND 10, d NOT BETWEEN -1 AND 1, n BETWEEN 7 AND 12, dt BETWEEN '2020-01-01' AND '2020-12-31' FROM t
SELECT id, i IS DISTINCT FROM 10 AND id > 1, i IS NOT DISTINCT FROM NULL OR id = 1, i <> 10, i != 3, i == 0 FROM t
SELECT id, CAST(i AS TINYINT) a, CAST(l AS INT) b, CAST(d AS INT) c, CAST(d AS SMALLINT) e, CAST(m AS INT) f, CAST(l AS FLOAT) h FROM t
SELECT id, CAST(n AS INT) a, CAST(n AS DOUBLE) b, CAST(n AS DECIMAL(4, 1)) c, CAST(n AS BOOLEAN) e, CAST(n AS DATE) f FROM t
SELECT id, CAST(d AS STRING) a, CAST(m AS STRING) b, CAST(ts AS STRING) c, CAST(b AS STRING) e, CAST(dt AS STRING) f, CAST(CAST(d AS FLOAT) AS STRING) h FROM t
SELECT id, CAST(d AS DECIMAL(5, 2)) a, CAST(m AS DECIMAL(3, 1)) b, CAST(i AS DECIMAL) c, CAST(m AS DOUBLE) e, CAST(b AS DECIMAL(3, 1)) f FROM t
SELECT id, CAST(ts AS DATE) a, CAST(dt AS TIMESTAMP) b, CAST(ts AS BIGINT) c, CAST(ts AS DOUBLE) e, CAST(i AS TIMESTAMP) f, CAST(m AS TIMESTAMP) h, CAST(dt AS INT) k FROM t
SELECT id, CAST(i AS BOOLEAN) a, CAST(d AS BOOLEAN) b, CAST(b AS INT) c, CAST(s AS BINARY) e, CAST(m AS BOOLEAN) f FROM t
SELECT id, try_cast(l AS INT) a, try_cast(n AS INT) b, try_cast(d AS INT) c, try_cast(m AS TINYINT) e, try_cast(s AS DATE) f FROM t
SELECT id, CAST(i AS STRING), i::double, CAST(i + 1 AS BIGINT), string(d), int(n), double(i), date(ts), boolean(i) FROM t
SELECT id, CASE WHEN i > 5 THEN d WHEN i < 0 THEN m END, CASE g WHEN 'x' THEN 1 WHEN 'y' THEN 2.5 ELSE 0 END FROM t
SELECT id, CASE WHEN b THEN i ELSE s END, if(b, dt, ts), if(i > 0, NULL, NULL), if(b, 1, 2L) FROM t
SELECT id, coalesce(i, d), coalesce(NULL, s, 'z'), nvl(m, 0), ifnull(l, -1), nvl2(s, i, d), nullif(i, 10), nullif(s, '') FROM t
SELECT id, greatest(i, l, 5), least(d, m), greatest(s, 'b'), least(dt, ts), nullifzero(i), zeroifnull(d) FROM t
SELECT id, isnull(s), isnotnull(i), s IS NULL, d IS NOT NULL, equal_null(i, 10), typeof(m * 2), typeof(i / 2) FROM t
SELECT id, i & 6, i | l, i ^ 5, ~i, i << 2, l >> 1, i >>> 1 FROM t
SELECT id, 1 + i * 2 - 3 div 2, 'a' || i + 1, i div 2 * 3, - i % 3, i & 1 = 0 FROM t
SELECT id, f = double('NaN'), f > 1e308, f < 0, f = 0, f <=> f, isnan(f), nanvl(f, 0) FROM odd
SELECT id, CAST(f AS INT) a, CAST(f AS BIGINT) b, CAST(f AS STRING) c, CAST(f AS DECIMAL(5, 1)) e, CAST(f AS BOOLEAN) h FROM odd
SELECT id, f + 1, f * 0, 1 / f, f % 2, abs(f), -f, sign(f), round(f, 1), floor(f) FROM odd
SELECT id, greatest(f, 1), least(f, 1), f IN (0, double('NaN')), sqrt(f), ln(f) FROM odd
SELECT 1, 1L, 1S, 1Y, 1.5, 1.5D, 1.5F, 1e3, 1BD, .5, 5., 0.001, -2147483648, 2147483648, 9223372036854775808
SELECT 'it''s', "say \"hi\"", 'a' 'b', 'tab\there', '\u00e9', 'back\\slash', r'\d', '\%', '\101'
SELECT NULL, true, X'4142', DATE '2020-1-5', TIMESTAMP '2020-01-05T01:02:03Z', TIMESTAMP '2020-01-05 01:02:03+02:00'
SELECT 2147483647 + 1, -2147483648 - 1, 9223372036854775807L + 1, 127Y + 1Y, -2147483648 div -1, abs(-2147483648)
SELECT 0.1 + 0.2, 0.1D + 0.2D, 1 / 3, 1.0 / 3, 2 / 3.00, 10 % 3.3, 99999999999999999999999999999999999999 + 1
SELECT 12345678901234567890.123456789 * 98765432109876543210.987654321, 1.000000000000000000000000000001 / 3
SELECT string(1e7), string(9999999D), string(1e-3), string(0.00099D), string(1.0E100D), string(100F), string(0.0000001), string(0.00000000)
SELECT int('1e3'), int('+5'), int('5.'), int('.5'), int(''), int('2147483648'), bigint('1 2'), double('1e3'), double('1.5d'), double('inf'), double('0x10')
SELECT date('2020'), date('2020-02'), date('2020-02-30'), date('2020-02-03 junk'), date('2020-02-03T'), date('20-02-03'), date('2020/02/03')
SELECT timestamp('2020-02-03 4'), timestamp('2020-02-03 04:05'), timestamp('2020-02-03 24:00:00'), timestamp('2020-02-03 04:05:06.7891234'), timestamp('2020-02-03 04:05:06 Europe/Paris')
SELECT boolean('Y'), boolean(' no '), boolean('2'), decimal('1e2'), CAST('0.005' AS DECIMAL(3, 2)), CAST(-0.005 AS DECIMAL(3, 2)), CAST(100 AS DECIMAL(2, 0))
SELECT NULL + 1, NULL = NULL, NULL <=> NULL, NULL || 'a', NULL IN (1), 1 IN (NULL, 1), -NULL, NULL / NULL
SELECT 1 AS `a b`, 2 AS `x``y`, 3 AS `名前`, 4 `select`
SELECT true + 1
SELECT DATE '2020-01-01' * 2
SELECT 1 = array(1)
SELECT CAST(array(1) AS INT)
SELECT CASE WHEN 1 THEN 2 END
SELECT if(true, 1, true)
SELECT DATE 'soon'
