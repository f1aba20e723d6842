-- Refused, though Spark answers.
SELECT id FROM t WHERE EXISTS (SELECT 1 FROM (SELECT * FROM u WHERE u.i = t.i) x)
-- refused: ?
SELECT id FROM (SELECT id, id FROM t)
-- refused: ?
SELECT * FROM (SELECT year(dt) y, g, m FROM t) PIVOT (sum(m) FOR g IN ('x', 'y')) ORDER BY y
-- refused: ?
SELECT id, dt + make_interval(0, 1, 0, 2), ts + make_interval(1, 0, 0, 0, 3) FROM t
-- refused: ?

-- Answered, though Spark refuses.
SELECT id, (SELECT max(w) + t.id FROM u) x FROM t
-- refused: ?
SELECT id FROM t WHERE NULL
-- refused: ?
SELECT id FROM t ORDER BY row_number() OVER (ORDER BY dt DESC)
-- refused: ?
SELECT i + 1 k, k * 2 twice, max(id) FROM t GROUP BY ALL
-- refused: ?
SELECT g FROM t GROUP BY g HAVING max(id) > 5 ORDER BY count(*) DESC, g
-- refused: ?
SELECT sum(id) AS id FROM t GROUP BY g ORDER BY max(id)
-- refused: ?
SELECT coalesce(g, 'all') k, count(*) FROM t GROUP BY ROLLUP (g) HAVING grouping(g) = 1
-- refused: ?
SELECT DISTINCT i % 2 FROM t ORDER BY i % 2
-- refused: ?

-- NULL NOT IN (no rows) is true, as the standard says. Spark folds a constant NULL on the left to NULL.
SELECT id FROM t WHERE (datediff(coalesce(TIMESTAMP '1999-12-31 23:59:59', TIMESTAMP '1999-12-31 23:59:59'), (TIMESTAMP '1999-12-31 23:59:59' - INTERVAL 36 HOURS)) % CAST(NULL AS INT)) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
-- refused: ?
SELECT id FROM t WHERE pmod(CAST(NULL AS INT), 2147483647) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
-- refused: ?
SELECT id FROM t WHERE int(CASE WHEN (CAST(NULL AS INT) IN (-3, 0)) THEN string('12') END) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
-- refused: ?
SELECT id FROM t WHERE CAST(NULL AS INT) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
-- refused: ?
SELECT id FROM t WHERE (CAST(NULL AS INT) + i) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
-- refused: ?
SELECT id FROM t WHERE pmod(pmod(CAST(NULL AS INT), -3), (id + 2147483647)) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
-- refused: ?

-- Another name or text for the same value.
SELECT id, b = 1, b = 'true', b < true, b <=> NULL, b IS TRUE, b IS NOT FALSE, b IS UNKNOWN FROM t
-- refused: ?
SELECT g, median(i), median(m), percentile(d, 0.25), percentile(id, array(0, 0.5, 1)), percentile_approx(i, 0.5), approx_percentile(m, array(0.1, 0.9)) FROM t GROUP BY g
-- refused: ?
