FROM u
TABLE u
FROM u a, range(2)
FROM u SELECT word WHERE i > 3
FROM nest LATERAL VIEW explode(xs) e AS x SELECT id, x
FROM nest LATERAL VIEW explode(xs) e AS x |> SELECT id, e.x
FROM u JOIN t USING (i) |> SELECT i, u.i, t.id
FROM u FULL JOIN (SELECT id, i FROM t) v USING (i)
TABLE u |> WHERE i > 3 |> SELECT word, w * 2
TABLE u |> SELECT u.word
SELECT 1 AS a |> EXTEND a + 1 AS b, b * 2 c |> EXTEND c - a
VALUES (1, 2), (3, 4) v(a, b) |> WHERE v.a > 1
FROM u |> SELECT DISTINCT i
FROM u |> SELECT * EXCEPT (w)
FROM u |> SELECT i, sum(w) OVER win AS s WINDOW win AS (PARTITION BY i)
FROM u |> SELECT sum(w)
FROM u |> SELECT i, sum(w) GROUP BY i
FROM u |> SELECT i |> SELECT u.i
FROM u |> EXTEND rank() OVER (ORDER BY w) AS place |> WHERE place < 3 |> SELECT u.word, place
FROM u |> EXTEND sum(w)
FROM u |> EXTEND 1 AS i |> SELECT i
FROM nest |> EXTEND explode(xs) AS x |> SELECT nest.id, x
FROM u |> EXTEND (SELECT count(*) FROM t WHERE t.i = u.i) AS n
FROM u |> SET i = i + 1, w = i * 2
FROM u |> SET word = length(word) |> SELECT word, u.word
FROM u |> SET WORD = 1
FROM u |> SET w = 1 |> SELECT u.*
FROM u |> SET missing = 1
FROM u |> SET w = max(w)
FROM u |> DROP w, I
FROM u |> DROP w |> SELECT u.w, *
FROM u |> DROP w |> WHERE w > 1
FROM u |> DROP missing
FROM u |> DROP w |> AS a |> SELECT a.*
FROM u |> AS a |> WHERE u.i > 1
FROM u |> SELECT i + 1 AS k |> AS a |> JOIN t ON a.k = t.id |> SELECT a.k, t.s
FROM u |> WHERE sum(w) > 1
FROM u |> WHERE rank() OVER (ORDER BY w) = 1
FROM u |> WHERE i IN (FROM t |> SELECT i) |> WHERE EXISTS (FROM t |> WHERE t.i = u.i AND id > 3)
FROM t |> ORDER BY id DESC |> LIMIT 2 |> SELECT t.id
FROM t |> ORDER BY id |> LIMIT 2 OFFSET 3 |> SELECT id
FROM t |> SELECT id |> ORDER BY id |> OFFSET 5
FROM t |> SELECT id |> ORDER BY id LIMIT 2
FROM t |> SELECT id |> LIMIT ALL
FROM t |> SELECT g, id |> ORDER BY 1 NULLS LAST, -id
FROM t |> SELECT id |> SORT BY id |> DISTRIBUTE BY id |> CLUSTER BY id
FROM t |> AGGREGATE count(*), sum(i) AS total
FROM t |> AGGREGATE count(*) n, max(id) + 1 GROUP BY g, id % 2 AS odd
FROM t |> AGGREGATE GROUP BY g
FROM t |> AGGREGATE GROUP BY upper(g), b flag
FROM u |> AGGREGATE sum(w) GROUP BY 1
FROM u |> AGGREGATE sum(w) GROUP BY 2, 1
FROM u |> AGGREGATE sum(w) GROUP BY 4
FROM u |> AGGREGATE sum(w) + i AS s GROUP BY i
FROM u |> AGGREGATE i GROUP BY i
FROM u |> AGGREGATE 1
FROM u |> AGGREGATE sum(w) + i
FROM u |> AGGREGATE sum(w) GROUP BY ROLLUP (i)
FROM u |> AGGREGATE sum(w) AS w GROUP BY i + 1 AS i |> WHERE w > 1 |> AGGREGATE max(i)
FROM u |> AGGREGATE sum(w) s GROUP BY u.i |> SELECT u.i
FROM u |> LEFT JOIN t ON u.i = t.i |> SELECT word, id
FROM u |> FULL OUTER JOIN t USING (i) |> SELECT i, word, id
FROM u |> NATURAL JOIN t |> SELECT i, id
FROM u |> ANTI JOIN t ON u.i = t.i
FROM u |> LEFT SEMI JOIN t USING (i)
FROM u |> CROSS JOIN range(2) r |> JOIN t ON t.id = r.id |> SELECT u.word, t.s
FROM u |> JOIN LATERAL (SELECT w + 1 AS v)
FROM u |> SELECT i |> UNION ALL SELECT id FROM t
FROM u |> SELECT i |> UNION (SELECT id FROM t) |> WHERE i < 5
FROM u |> SELECT i |> INTERSECT ALL (FROM t |> SELECT i)
FROM u |> SELECT i |> EXCEPT VALUES (10), (3)
FROM u |> DROP w |> UNION ALL SELECT 1, 'one'
FROM u |> MINUS TABLE u
SELECT 1 AS a UNION ALL SELECT 2 |> AGGREGATE sum(a)
FROM u |> TABLESAMPLE (100 PERCENT) |> SELECT u.i
FROM u |> TABLESAMPLE (2 ROWS) |> AGGREGATE count(*)
FROM u |> TABLESAMPLE (0 PERCENT) REPEATABLE (1)
FROM u |> PIVOT (sum(w) * 2 FOR word IN ('ten', 'none' AS nothing))
FROM u |> UNPIVOT (n FOR c IN (i, w)) |> WHERE n > 3
WITH c AS (FROM u |> WHERE i = 10) FROM c |> JOIN c d USING (i) |> AGGREGATE count(*)
WITH c AS (SELECT 1 AS a) TABLE c |> UNION ALL TABLE c
SELECT x.word FROM (FROM u |> WHERE w > 1) x
SELECT id, (FROM u |> WHERE u.i = t.i |> AGGREGATE count(*)) AS n FROM t
SELECT id, (FROM u |> EXTEND w + id AS v |> WHERE u.i = t.i |> ORDER BY w DESC |> LIMIT 1 |> SELECT word) AS n FROM t
FROM u |> RENAME i AS j
FROM u WHERE i = 3
FROM u ORDER BY w LIMIT 2
FROM u |> SELECT
FROM u | SELECT i
FROM u | WHERE i | 1 = 3
FROM u |> SELECT i | 1 AS k |> WHERE k > 3
FROM u |> SELECT i FROM t
FROM u |> SELECT i WHERE i > 3
FROM u |> SELECT i, sum(w) s GROUP BY i HAVING s > 1
FROM u |> SELECT i, count(*) GROUP BY ALL
FROM u |> SELECT i, count(*) GROUP BY 1
FROM u |> SELECT ALL i
FROM u |> SELECT /*+ REPARTITION(3) */ DISTINCT i
FROM u |> SELECT i AS a, a + 1 AS b
FROM u |> SELECT i |> SELECT w
FROM u |> SELECT i |> WHERE w > 1
FROM u |> SELECT i |> ORDER BY w
FROM u |> SELECT word, w |> ORDER BY u.w DESC, word
FROM u |> SELECT word, w |> ORDER BY ALL
FROM u |> ORDER BY sum(w)
FROM u |> EXTEND 1
FROM nest |> SELECT r |> SELECT r.*
FROM nest |> SELECT id, r |> DROP r.p
FROM nest |> SELECT id, r |> SELECT * EXCEPT (r.p)
SELECT * EXCEPT (u.i, t.i, s, n, dt, ts, l, d, m, b) FROM u JOIN t ON u.i = t.i
FROM u |> DROP u.w
FROM u |> DROP i, word, w |> SELECT 1
FROM u |> EXTEND 1 AS i |> DROP i
FROM u |> EXTEND 1 AS i |> SET i = 2
FROM u |> SET i = 1, i = i + 1
FROM u |> SET i = 1 |> SELECT u.i
FROM u |> AS a |> SET i = 1 |> SELECT a.i, i
FROM u |> AS a |> SET i = 1 |> WHERE a.i = 10
FROM u |> AS a |> DROP i |> SELECT a.i, a.*
FROM u |> AS a |> DROP i |> WHERE a.i = 10
FROM u |> AS a |> EXTEND 1 AS k |> SELECT a.*, k
FROM u |> AS a |> EXTEND 1 AS k |> SET k = 2 |> DROP w |> LIMIT 9 |> SELECT a.i, a.w, k
FROM u a |> DROP i |> SELECT a.i
FROM u |> SET w = sum(w) OVER ()
FROM u |> SET w = (SELECT max(id) FROM t WHERE t.i = u.i)
FROM u |> EXTEND sum(w) OVER win AS s WINDOW win AS (PARTITION BY i)
FROM u |> AS a(x, y, z)
FROM u |> AS a |> AS b |> SELECT b.i
FROM u |> AGGREGATE sum(w) AS s GROUP BY i |> WHERE w > 1
FROM u |> AGGREGATE sum(w) AS s GROUP BY i |> ORDER BY sum(w), i
FROM u |> AGGREGATE sum(w) AS s, s + max(w) AS z GROUP BY i
FROM u |> AGGREGATE count(*) GROUP BY i, i
FROM u |> AGGREGATE count(*) GROUP BY i AS a, i + 1 AS b
FROM u |> AGGREGATE count(*) GROUP BY 1 AS one
FROM u |> AGGREGATE count(*) GROUP BY 'a'
FROM u |> AGGREGATE count(*) GROUP BY ALL
FROM u |> AGGREGATE count(*) GROUP BY ()
FROM u |> AGGREGATE count(*) GROUP BY (i, word)
FROM u |> AGGREGATE count(*) GROUP BY sum(w)
FROM u |> AGGREGATE count(DISTINCT w) FILTER (WHERE w > 1) n GROUP BY CAST(i AS STRING)
FROM u |> AGGREGATE max(w) + (SELECT max(id) FROM t) AS x
FROM nest |> AGGREGATE count(*) GROUP BY r.q
FROM u |> WHERE false |> AGGREGATE count(*), max(w)
FROM u |> WHERE false |> AGGREGATE count(*) GROUP BY 'a'
FROM u |> JOIN t ON u.i = t.i JOIN u v ON v.w = id |> SELECT id
FROM u |> JOIN t USING (i) |> SELECT u.i, t.i, i |> LIMIT 9
FROM u |> FULL JOIN t USING (i) |> WHERE id > 3 |> EXTEND 1 k |> SELECT u.i, t.i, i
FROM u |> JOIN t USING (i) |> AS j |> SELECT j.i, j.id
FROM u |> JOIN (FROM t |> SELECT id, i) USING (i)
FROM u |> JOIN VALUES (3, 'x') v(i, k) USING (i)
FROM u |> SELECT i |> JOIN u USING (i)
FROM u |> SELECT i |> UNION ALL SELECT id FROM t |> AGGREGATE count(*)
FROM u |> SELECT i |> UNION ALL SELECT 1 UNION ALL SELECT 2
FROM u |> SELECT i |> UNION DISTINCT FROM range(2)
FROM u |> SELECT i |> EXCEPT ALL (SELECT 10)
FROM u |> UNION ALL TABLE u |> WHERE u.i = 3
FROM u |> PIVOT (sum(w) FOR word IN ('ten')) AS p |> SELECT p.ten
FROM u |> TABLESAMPLE (BUCKET 1 OUT OF 1)
FROM u |> LATERAL VIEW explode(array(1)) e AS x
FROM u |> LIMIT 1 + 1 |> AGGREGATE count(*)
FROM u |> DISTINCT
(FROM u |> WHERE i = 3) UNION ALL (FROM u |> WHERE i = 0)
(SELECT i FROM u) |> WHERE i = 3
SELECT i FROM u ORDER BY i DESC LIMIT 2 |> SELECT u.i + 1
SELECT i FROM u |> WHERE w > 1
SELECT i, sum(w) s FROM u GROUP BY i |> WHERE s > 1
FROM u |> WHERE i = (VALUES (1) |> SELECT col1 + 2)
FROM u |> SELECT (VALUES (0) v(k) |> SELECT k + i) AS x
FROM u |> SELECT (VALUES (0) v(k) |> EXTEND i AS j |> SELECT j) AS x
FROM t |> WHERE EXISTS (FROM u |> WHERE u.i = t.i |> SET w = 1 |> DROP word |> AS z) |> SELECT id
FROM t, LATERAL (FROM u |> WHERE u.i = t.i |> AGGREGATE sum(w) z GROUP BY word) |> SELECT id, word, z
WITH RECURSIVE n(k) AS (SELECT 1 |> UNION ALL (FROM n |> WHERE k < 3 |> SELECT k + 1)) FROM n
WITH RECURSIVE n(k) AS (VALUES (1) UNION ALL (FROM n |> WHERE k < 3 |> SELECT k + 1)) TABLE n
FROM u SELECT i, sum(w) GROUP BY i ORDER BY i
FROM (FROM u SELECT i) SELECT i + 1
