-- Each query is followed by exactly what oxbook gives. A failing test prints that line.

-- Refused, though Spark answers.
SELECT id FROM (SELECT id, id FROM t)
-- refused: `id` is ambiguous: it could be `id` or `id`. Qualify or rename one.
SELECT * FROM (SELECT year(dt) y, g, m FROM t) PIVOT (sum(m) FOR g IN ('x', 'y')) ORDER BY y
-- refused: `y` is ambiguous: the select list has it twice. Rename one.
SELECT * FROM u, LATERAL (SELECT *)
-- refused: `*` stands for no column here.
FROM u |> DROP i, word, w |> SELECT 1
-- refused: `*` stands for no column here.

-- Refused by both. Spark names no condition, or another one.
SELECT parse_json('{"a":')
-- refused: '{"a":' is not valid JSON: a value is missing.
SELECT from_json('{"n": "x"}', 'n INT', map('mode', 'FAILFAST'))
-- refused: The JSON '{"n": "x"}' does not fit struct<n:int>. Without the mode FAILFAST, that gives NULL.
SELECT from_csv('x', 'a INT', map('mode', 'FAILFAST'))
-- refused: The line 'x' does not fit the schema. Without the mode FAILFAST, that gives NULL.
SELECT id, (SELECT w FROM u) FROM t
-- refused: A subquery used as a value gave more than one row. Aggregate it, or add LIMIT 1.
WITH RECURSIVE n (k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM n) SELECT count(*) FROM n
-- refused: A recursive query may reach 100 levels and 1000000 rows. Give it a condition that ends it.
WITH RECURSIVE n (k) AS (SELECT 1 UNION ALL SELECT k + 1.5D FROM n WHERE k < 3) SELECT * FROM n
-- refused: `k` starts as int and goes on as double. Cast both to one type.
SELECT g FROM t GROUP BY g ORDER BY id
-- refused: `id` is neither grouped nor aggregated. Add it to GROUP BY, or wrap it in any_value().

-- Answered by polars SQL, since Spark lacks the syntax.
SELECT id, row_number() OVER () FROM t
-- answers: {"columns":[["id","int"],["literal","bigint"]],"rows":[["1","1"],["2","2"],["3","3"],["4","4"],["5","5"],["6","6"],["7","7"]]}
SELECT i FROM u FETCH FIRST 2 ROWS ONLY
-- answers: {"columns":[["i","int"]],"rows":[["10"],["10"]]}
SELECT i, FROM u
-- answers: {"columns":[["i","int"]],"rows":[["10"],["10"],["3"],[null],["99"],["0"]]}
SELECT i FROM u LIMIT 1, 2
-- answers: {"columns":[["i","int"]],"rows":[["10"],["3"]]}

-- Answered, though Spark refuses.
SELECT id, (SELECT max(w) + t.id FROM u) x FROM t
-- answers: {"columns":[["id","int"],["x","double"]],"rows":[["1","5.0"],["2","6.0"],["3","7.0"],["4","8.0"],["5","9.0"],["6","10.0"],["7","11.0"]]}
SELECT id FROM t WHERE NULL
-- answers: {"columns":[["id","int"]],"rows":[]}
SELECT id FROM t ORDER BY row_number() OVER (ORDER BY dt DESC)
-- answers: {"columns":[["id","int"]],"rows":[["7"],["5"],["2"],["1"],["3"],["6"],["4"]]}
SELECT i + 1 k, k * 2 twice, max(id) FROM t GROUP BY ALL
-- answers: {"columns":[["k","int"],["twice","int"],["max(id)","int"]],"rows":[["11","22","5"],["1","2","3"],["-6","-12","2"],[null,null,"4"],["-2147483648","0","6"],["4","8","7"]]}
SELECT g FROM t GROUP BY g HAVING max(id) > 5 ORDER BY count(*) DESC, g
-- answers: {"columns":[["g","string"]],"rows":[["x"],[null]]}
SELECT sum(id) AS id FROM t GROUP BY g ORDER BY max(id)
-- answers: {"columns":[["id","bigint"]],"rows":[["8"],["9"],["11"]]}
SELECT coalesce(g, 'all') k, count(*) FROM t GROUP BY ROLLUP (g) HAVING grouping(g) = 1
-- answers: {"columns":[["k","string"],["count(1)","bigint"]],"rows":[["all","7"]]}
SELECT DISTINCT i % 2 FROM t ORDER BY i % 2
-- answers: {"columns":[["(i % 2)","int"]],"rows":[[null],["-1"],["0"],["1"]]}

-- Answered, though Spark does not allow a subquery or an outer column in that place.
SELECT id, (WITH c AS (SELECT w FROM u WHERE w < id) SELECT count(*) FROM u WHERE w IN (SELECT w FROM c)) AS n FROM t
-- answers: {"columns":[["id","int"],["n","bigint"]],"rows":[["1","2"],["2","3"],["3","4"],["4","4"],["5","5"],["6","5"],["7","5"]]}
SELECT id, (SELECT count(b.w) * 10 + count(*) FROM u a LEFT JOIN (SELECT * FROM u WHERE w < id) b ON a.i = b.i) n FROM t
-- answers: {"columns":[["id","int"],["n","bigint"]],"rows":[["1","26"],["2","46"],["3","68"],["4","68"],["5","68"],["6","68"],["7","68"]]}
SELECT id, (SELECT count(b.w) * 10 + count(*) FROM (SELECT * FROM u WHERE w < id) b RIGHT JOIN u a ON a.i = b.i) n FROM t
-- answers: {"columns":[["id","int"],["n","bigint"]],"rows":[["1","26"],["2","46"],["3","68"],["4","68"],["5","68"],["6","68"],["7","68"]]}
SELECT id, (SELECT count(b.w) * 10 + count(*) FROM (SELECT * FROM u WHERE u.i > t.i) a FULL JOIN (SELECT * FROM u WHERE w < id) b ON a.i = b.i) n FROM t
-- answers: {"columns":[["id","int"],["n","bigint"]],"rows":[["1","22"],["2","45"],["3","67"],["4","44"],["5","55"],["6","55"],["7","77"]]}
SELECT id, (SELECT sum(i) FROM u a FULL JOIN (SELECT i FROM u WHERE w < id) b USING (i)) n FROM t
-- answers: {"columns":[["id","int"],["n","bigint"]],"rows":[["1","122"],["2","122"],["3","142"],["4","142"],["5","142"],["6","142"],["7","142"]]}
SELECT id, (SELECT count(*) FROM u a ANTI JOIN (SELECT * FROM u WHERE w < id) b ON a.i = b.i) n FROM t
-- answers: {"columns":[["id","int"],["n","bigint"]],"rows":[["1","4"],["2","2"],["3","2"],["4","2"],["5","2"],["6","2"],["7","2"]]}
SELECT id, (SELECT sum(x + w) FROM u LATERAL VIEW explode(xs) e AS x) n FROM nest
-- answers: {"columns":[["id","int"],["n","double"]],"rows":[["1","59.0"],["2","31.0"],["3",null],["4",null]]}
SELECT id, (SELECT sum(v) FROM u, LATERAL (SELECT w + id v)) n FROM t
-- answers: {"columns":[["id","int"],["n","double"]],"rows":[["1","11.0"],["2","16.0"],["3","21.0"],["4","26.0"],["5","31.0"],["6","36.0"],["7","41.0"]]}
SELECT id, (SELECT sum(v) FROM (SELECT * FROM u WHERE w < id) UNPIVOT (v FOR c IN (i, w))) n FROM t
-- answers: {"columns":[["id","int"],["n","double"]],"rows":[["1","98.0"],["2","109.0"],["3","121.0"],["4","121.0"],["5","125.0"],["6","125.0"],["7","125.0"]]}
SELECT id, word FROM t LEFT JOIN u ON t.i = u.i AND w = (SELECT max(w) FROM u c WHERE c.i = u.i)
-- answers: {"columns":[["id","int"],["word","string"]],"rows":[["3",""],["1","TEN"],["5","TEN"],["2",null],["4",null],["6",null],["7",null]]}
SELECT id, word FROM t LEFT JOIN u ON w = (SELECT max(w) FROM u c WHERE c.i = t.i)
-- answers: {"columns":[["id","int"],["word","string"]],"rows":[["1","TEN"],["5","TEN"],["3",""],["2",null],["4",null],["6",null],["7",null]]}
SELECT id, word FROM t LEFT JOIN u ON t.i = u.i AND id + w IN (SELECT id FROM t)
-- answers: {"columns":[["id","int"],["word","string"]],"rows":[["1","TEN"],["3",""],["5","ten"],["5","TEN"],["1","ten"],["2",null],["4",null],["6",null],["7",null]]}
SELECT id, v FROM t LEFT JOIN LATERAL (SELECT id + 1 v) ON v IN (SELECT w FROM u)
-- answers: {"columns":[["id","int"],["v","int"]],"rows":[["1","2"],["3","4"],["2",null],["4",null],["5",null],["6",null],["7",null]]}
SELECT id, (FROM u |> EXTEND w + id AS v |> WHERE u.i = t.i |> ORDER BY w DESC |> LIMIT 1 |> SELECT word) AS n FROM t
-- answers: {"columns":[["id","int"],["n","string"]],"rows":[["1","TEN"],["2",null],["3",""],["4",null],["5","TEN"],["6",null],["7","three"]]}

-- NULL NOT IN (no rows) is true, as the standard says. Spark folds a constant NULL on the left to NULL.
SELECT id FROM t WHERE (datediff(coalesce(TIMESTAMP '1999-12-31 23:59:59', TIMESTAMP '1999-12-31 23:59:59'), (TIMESTAMP '1999-12-31 23:59:59' - INTERVAL 36 HOURS)) % CAST(NULL AS INT)) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
-- answers: {"columns":[["id","int"]],"rows":[["7"]]}
SELECT id FROM t WHERE pmod(CAST(NULL AS INT), 2147483647) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
-- answers: {"columns":[["id","int"]],"rows":[["7"]]}
SELECT id FROM t WHERE int(CASE WHEN (CAST(NULL AS INT) IN (-3, 0)) THEN string('12') END) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
-- answers: {"columns":[["id","int"]],"rows":[["7"]]}
SELECT id FROM t WHERE CAST(NULL AS INT) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
-- answers: {"columns":[["id","int"]],"rows":[["7"]]}
SELECT id FROM t WHERE (CAST(NULL AS INT) + i) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
-- answers: {"columns":[["id","int"]],"rows":[["7"]]}
SELECT id FROM t WHERE pmod(pmod(CAST(NULL AS INT), -3), (id + 2147483647)) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
-- answers: {"columns":[["id","int"]],"rows":[["7"]]}

-- Spark loses a NULL in NOT IN, the one row of an aggregate, and a NaN in PIVOT.
SELECT id, word FROM t FULL JOIN u ON t.i = u.i OR w NOT IN (SELECT id FROM t)
-- answers: {"columns":[["id","int"],["word","string"]],"rows":[["7","three"],["1","ten"],["5","ten"],["1","TEN"],["5","TEN"],["1",null],["2",null],["3",null],["4",null],["5",null],["6",null],["7",null],["1",""],["2",""],["3",""],["4",""],["5",""],["6",""],["7",""],[null,"none"]]}
SELECT id, (SELECT count(*) FROM (SELECT max(w) FROM u WHERE u.i = t.i UNION ALL SELECT min(w) FROM u)) z FROM t
-- answers: {"columns":[["id","int"],["z","bigint"]],"rows":[["1","2"],["2","2"],["3","2"],["4","2"],["5","2"],["6","2"],["7","2"]]}
SELECT * FROM odd PIVOT (count(id) FOR f IN (double('NaN'), 0.0D, 2))
-- answers: {"columns":[["NaN","bigint"],["0.0","bigint"],["2","bigint"]],"rows":[["2","2","1"]]}

-- Another name or text for the same value.
SELECT id, b = 1, b = 'true', b < true, b <=> NULL, b IS TRUE, b IS NOT FALSE, b IS UNKNOWN FROM t
-- answers: {"columns":[["id","int"],["(b = 1)","boolean"],["(b = true)","boolean"],["(b < true)","boolean"],["(b <=> NULL)","boolean"],["(b <=> true)","boolean"],["(NOT (b <=> false))","boolean"],["(b IS NULL)","boolean"]],"rows":[["1","true","true","false","false","true","true","false"],["2","false","false","true","false","false","false","false"],["3","true","true","false","false","true","true","false"],["4",null,null,null,"true","false","true","true"],["5","false","false","true","false","false","false","false"],["6",null,null,null,"true","false","true","true"],["7","true","true","false","false","true","true","false"]]}
SELECT g, median(i), median(m), percentile(d, 0.25), percentile(id, array(0, 0.5, 1)), percentile_approx(i, 0.5), approx_percentile(m, array(0.1, 0.9)) FROM t GROUP BY g
-- answers: {"columns":[["g","string"],["median(i)","double"],["median(m)","double"],["percentile(d, 0.25, 1)","double"],["percentile(id, array(0, 0.5, 1), 1)","array<double>"],["percentile_approx(i, 0.5, 10000)","int"],["approx_percentile(m, array(0.1, 0.9), 10000)","array<decimal(5,2)>"]],"rows":[[null,"3.0","2.5","0.125","[4.0, 5.5, 7.0]","3","[2.50, 2.50]"],["x","10.0","2.5","-0.5","[1.0, 2.0, 6.0]","10","[-0.05, 12.34]"],["y","5.0","499.995","0.375","[3.0, 4.0, 5.0]","0","[0.00, 999.99]"]]}
SELECT IDENTIFIER(concat('r', '.', 'p')), IDENTIFIER('r').q FROM nest
-- answers: {"columns":[["p","int"],["q","string"]],"rows":[["1","x"],[null,"y"],["3",null],[null,null]]}
