SELECT id, (SELECT count(*) FROM (SELECT DISTINCT word FROM u WHERE u.i <= t.i)) AS n FROM t
SELECT id, (SELECT max(n) FROM (SELECT count(*) n FROM u WHERE u.i = t.i) x) AS n FROM t
SELECT id, (SELECT sum(w) FROM (SELECT * FROM (SELECT w FROM u WHERE u.i <=> t.i) a) b) AS n FROM t
SELECT id, (SELECT sum(w) FROM (SELECT w FROM u WHERE u.i = t.i ORDER BY w DESC LIMIT 1)) AS n FROM t
SELECT id, (SELECT max(r) FROM (SELECT row_number() OVER (ORDER BY w) r FROM u WHERE u.i = t.i)) AS n FROM t
SELECT id, (SELECT count(*) FROM (SELECT w FROM u WHERE u.i = t.i) a, (SELECT w FROM u WHERE w < t.id) b) AS n FROM t
SELECT id, (SELECT count(*) FROM u c, (SELECT w FROM u WHERE w < t.id) b WHERE c.w = b.w AND c.i = t.i) AS n FROM t
SELECT id, (WITH c AS (SELECT w FROM u WHERE u.i = t.i) SELECT sum(w) FROM c) AS n FROM t
SELECT id, (WITH c AS (SELECT w FROM u WHERE u.i = t.i) SELECT sum(a.w * b.w) FROM c a JOIN c b ON a.w <= b.w) AS n FROM t
SELECT id, (WITH c(v) AS (SELECT w FROM u WHERE w < id), d AS (SELECT v + 1 v FROM c) SELECT sum(v) FROM (SELECT * FROM d)) AS n FROM t
SELECT id, (WITH c AS (SELECT w FROM u WHERE w < id) SELECT count(*) FROM u WHERE w IN (SELECT w FROM c)) AS n FROM t
SELECT id, (WITH c AS (SELECT w FROM u WHERE w < id) SELECT count(*) FROM u) AS n FROM t
SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u WHERE u.i = t.i UNION ALL SELECT 1 FROM u WHERE w = id)
SELECT id FROM t WHERE id IN (SELECT w FROM u WHERE u.i = t.i UNION SELECT 6)
SELECT id FROM t WHERE id NOT IN (SELECT w FROM u WHERE u.i = t.i UNION VALUES (6))
SELECT id, (SELECT count(*) FROM (SELECT i FROM u WHERE w < id INTERSECT SELECT i FROM u WHERE u.i <= t.i)) n FROM t
SELECT id, (SELECT count(*) FROM (SELECT i FROM u EXCEPT ALL SELECT i FROM u WHERE w < id)) n FROM t
SELECT id, (SELECT count(*) FROM (SELECT i FROM u WHERE w < id EXCEPT SELECT 10)) n FROM t
SELECT id, x FROM t, LATERAL (SELECT id x UNION ALL SELECT i UNION ALL SELECT count(*) FROM u WHERE u.i = t.i)
SELECT id, x FROM t, LATERAL (SELECT w x FROM u WHERE w < id UNION SELECT d ORDER BY x DESC LIMIT 2)
SELECT id, (SELECT count(*) FROM u a JOIN u b ON a.i = b.i AND b.i = t.i) n FROM t
SELECT id, (SELECT count(b.w) * 10 + count(*) FROM u a LEFT JOIN u b ON a.i = b.i AND b.w < id) n FROM t
SELECT id, (SELECT count(b.w) * 10 + count(*) FROM u a LEFT JOIN (SELECT * FROM u WHERE w < id) b ON a.i = b.i) n FROM t
SELECT id, (SELECT count(b.w) * 10 + count(*) FROM (SELECT * FROM u WHERE w < id) b LEFT JOIN u a ON a.i = b.i) n FROM t
SELECT id, (SELECT count(b.w) * 10 + count(*) FROM (SELECT * FROM u WHERE w < id) b RIGHT JOIN u a ON a.i = b.i) n FROM t
SELECT id, (SELECT count(b.w) * 10 + count(*) FROM u a RIGHT JOIN (SELECT * FROM u WHERE w < id) b ON a.i = b.i) n FROM t
SELECT id, (SELECT count(b.w) * 10 + count(*) FROM (SELECT * FROM u WHERE u.i > t.i) a FULL JOIN (SELECT * FROM u WHERE w < id) b ON a.i = b.i) n FROM t
SELECT id, (SELECT sum(i) FROM u a FULL JOIN (SELECT i FROM u WHERE w < id) b USING (i)) n FROM t
SELECT id, (SELECT count(*) FROM (SELECT * FROM u WHERE w < id) b SEMI JOIN u a ON a.w = b.w + 1) n FROM t
SELECT id, (SELECT count(*) FROM u a ANTI JOIN (SELECT * FROM u WHERE w < id) b ON a.i = b.i) n FROM t
SELECT id, (SELECT count(*) FROM (u a JOIN (SELECT i FROM u WHERE w < id) b USING (i)) NATURAL JOIN (SELECT i FROM u WHERE u.i = t.i)) n FROM t
SELECT id, (SELECT sum(col) FROM explode(xs)) n FROM nest
SELECT id, (SELECT sum(x + w) FROM u LATERAL VIEW explode(xs) e AS x) n FROM nest
SELECT id, (SELECT sum(v) FROM u, LATERAL (SELECT w + id v)) n FROM t
SELECT id, (SELECT sum(v) FROM (SELECT w FROM u WHERE w < id), LATERAL (SELECT w + 1 v)) n FROM t
SELECT id, (SELECT max(ten) FROM (SELECT * FROM u WHERE w < id) PIVOT (sum(w) FOR word IN ('ten'))) n FROM t
SELECT id, (SELECT sum(v) FROM (SELECT * FROM u WHERE w < id) UNPIVOT (v FOR c IN (i, w))) n FROM t
SELECT id, word FROM t LEFT JOIN u ON t.i = u.i AND w = (SELECT min(w) + 2 FROM u)
SELECT id, word FROM t LEFT JOIN u ON t.i = u.i AND w = (SELECT max(w) FROM u c WHERE c.i = u.i)
SELECT id, word FROM t LEFT JOIN u ON w = (SELECT max(w) FROM u c WHERE c.i = t.i)
SELECT id, word FROM t RIGHT JOIN u ON t.i = u.i AND id IN (SELECT w FROM u)
SELECT id, word FROM t FULL JOIN u ON t.i = u.i AND EXISTS (SELECT 1 FROM u c WHERE c.w = t.id)
SELECT id, word FROM t FULL JOIN u ON t.i = u.i OR w NOT IN (SELECT id FROM t)
SELECT id FROM t SEMI JOIN u ON t.i = u.i AND id > (SELECT avg(id) FROM t)
SELECT id FROM t ANTI JOIN u ON t.i = u.i AND NOT EXISTS (SELECT 1 FROM u c WHERE c.w = t.id)
SELECT id, word FROM t LEFT JOIN u ON EXISTS (SELECT 1 FROM u WHERE w > 9)
SELECT id, word FROM t LEFT JOIN u ON t.i = u.i AND id + w IN (SELECT id FROM t)
SELECT id, v FROM t JOIN LATERAL (SELECT w + id v FROM u WHERE u.i = t.i) x ON v > 2
SELECT id, v FROM t LEFT JOIN LATERAL (SELECT w v FROM u WHERE u.i = t.i) x ON x.v = t.id
SELECT id, v FROM t LEFT JOIN LATERAL (SELECT w v FROM u) x ON v = id
SELECT id, v FROM t LEFT JOIN LATERAL (SELECT id + 1 v) ON false
SELECT id, v FROM t LEFT JOIN LATERAL (SELECT id + 1 v) ON v IN (SELECT w FROM u)
SELECT id, x FROM nest JOIN LATERAL explode(xs) e(x) ON x > id
SELECT id, x FROM nest LEFT JOIN LATERAL explode(xs) e(x) ON x > id + 2
SELECT id, x FROM nest LEFT JOIN LATERAL explode(xs) e(x) ON TRUE
SELECT n.id, r.id FROM nest n LEFT JOIN LATERAL range(3) r ON r.id = n.id
SELECT id FROM t RIGHT JOIN LATERAL (SELECT id v) ON true
SELECT id FROM t JOIN LATERAL (SELECT i) USING (i)
SELECT id, v FROM t, LATERAL (VALUES (id), (id + 1)) x(v)
SELECT id, v FROM t, LATERAL (SELECT * FROM (SELECT id + 1 v))
SELECT id, v FROM t, LATERAL (SELECT * FROM (SELECT * FROM (SELECT id v) WHERE v > 2))
SELECT * FROM u, LATERAL (SELECT u.*)
SELECT * FROM u, LATERAL (SELECT *)
SELECT x.* FROM u, LATERAL (SELECT u.*, id FROM t WHERE t.i = u.i) x
SELECT x.* FROM nest, LATERAL (SELECT r.*) x
SELECT * FROM u, LATERAL (SELECT i)
SELECT * FROM u, LATERAL (SELECT i + 1, u.w)
SELECT * FROM u, LATERAL (SELECT i + 1 a), LATERAL (SELECT a * w b)
SELECT * FROM u JOIN LATERAL (SELECT i + 1 a) ON a > 1 LEFT JOIN LATERAL (SELECT a * w b) ON b > 11
SELECT * FROM u, LATERAL (SELECT * FROM (SELECT i + 1 a), LATERAL (SELECT a + 1 b))
SELECT id, word, v FROM t, u JOIN LATERAL (SELECT id + w v) ON v = 3
SELECT id, word, v FROM t, u LEFT JOIN LATERAL (SELECT id + w v) ON v = 3 WHERE id < 3
SELECT a.id, word, r.id FROM t a, u JOIN range(3) r ON r.id = a.id AND r.id = w
SELECT a.id, word FROM range(2) a, range(2) b RIGHT JOIN u ON b.id = w
SELECT id, z FROM t, LATERAL (SELECT count(*) z FROM u WHERE u.i = t.i)
SELECT id, z FROM t LEFT JOIN LATERAL (SELECT count(*) z FROM u WHERE u.i = t.i HAVING z = 0) ON z < id - 2
SELECT id, z FROM t, LATERAL (SELECT count(*) z FROM u WHERE u.i = t.i GROUP BY word)
SELECT id, z FROM t, LATERAL (SELECT sum(z) z FROM (SELECT count(*) + 1 z FROM u WHERE u.i = t.i))
SELECT id, z FROM t, LATERAL (SELECT (SELECT max(w) FROM u WHERE w < k) z FROM (SELECT id k))
SELECT id, w FROM t, LATERAL (SELECT w FROM u WHERE w < id ORDER BY w DESC LIMIT 1 OFFSET 1)
SELECT id, w FROM t, LATERAL (SELECT DISTINCT i w FROM u WHERE u.w < id ORDER BY u.i + 1 LIMIT 2)
SELECT id, w FROM t, LATERAL ((SELECT w FROM u WHERE w < id ORDER BY w LIMIT 1) UNION ALL (SELECT w FROM u WHERE w > id ORDER BY w LIMIT 1))
SELECT id, x FROM t, LATERAL (WITH c AS (SELECT id + 1 x) SELECT * FROM c UNION ALL SELECT x * 2 FROM c)
SELECT id, x FROM nest, LATERAL (SELECT explode(xs) x)
SELECT id, x FROM nest, LATERAL (SELECT * FROM explode(xs) e(x) WHERE x > 1)
SELECT id, p, x FROM nest, LATERAL posexplode_outer(xs) e(p, x)
SELECT id, x FROM nest CROSS JOIN LATERAL explode(xs) e(x)
SELECT id, x FROM nest, explode(xs) e(x)
SELECT * FROM LATERAL (SELECT 1 a)
SELECT * FROM LATERAL explode(array(1, 2))
SELECT a.id, b.id FROM range(3) a, LATERAL range(a.id) b
SELECT id FROM t, (SELECT id k)
SELECT id, x FROM nest, LATERAL (SELECT size(xs) + kv['a'] + r.p x)
SELECT id, (SELECT count(*) FROM (SELECT * FROM u WHERE u.i = r.p + 2)) n FROM nest
SELECT id, (SELECT count(*) FROM (SELECT * FROM u WHERE array_contains(xs, i))) n FROM nest
SELECT id, (SELECT count(*) FROM (SELECT * FROM odd b WHERE b.f = a.f)) n FROM odd a
SELECT id, (SELECT x FROM (SELECT string(f) x)) n FROM odd
SELECT id, (SELECT count(*) FROM (SELECT 1 FROM t b WHERE b.m <= a.m UNION ALL SELECT 1 FROM t c WHERE c.dt < a.dt)) n FROM t a
SELECT g FROM t a GROUP BY g HAVING EXISTS (SELECT 1 FROM u WHERE w = min(a.id))
SELECT g FROM t a GROUP BY g HAVING count(*) > (SELECT count(*) FROM u WHERE w < max(a.id) - 4)
SELECT g FROM t a GROUP BY g HAVING min(id) IN (SELECT w FROM (SELECT * FROM u WHERE w <= min(a.id)))
SELECT g, min(id) k FROM t a GROUP BY g HAVING EXISTS (SELECT 1 FROM u WHERE w = k)
SELECT g, (SELECT count(*) FROM u WHERE w < max(a.id)) n FROM t a GROUP BY g
SELECT g, (SELECT max(a.id)) n FROM t a GROUP BY g
SELECT id, (SELECT max(id) FROM u) n FROM t
SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u GROUP BY i HAVING max(w) = t.id)
SELECT id FROM t WHERE EXISTS (SELECT 1 FROM (SELECT * FROM u WHERE u.i = t.i) x WHERE EXISTS (SELECT 1 FROM (SELECT * FROM odd WHERE odd.id = x.w + 1)))
SELECT id FROM t WHERE NOT EXISTS (SELECT i FROM u WHERE u.i = t.i INTERSECT ALL SELECT 10)
SELECT id FROM t WHERE (id, i) IN (SELECT w, i FROM (SELECT * FROM u WHERE u.i = t.i) UNION SELECT 3, 0)
WITH c AS (SELECT * FROM u) SELECT id, (SELECT count(*) FROM (SELECT * FROM c WHERE c.i = t.i) a, c) n FROM t
SELECT id, (WITH RECURSIVE n(k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM n WHERE k < 4) SELECT sum(k) FROM n WHERE k <= id) s FROM t
SELECT id, (WITH RECURSIVE n(k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM n WHERE k < id) SELECT sum(k) FROM n) s FROM t
SELECT id, (SELECT w FROM u WHERE u.i = t.i UNION SELECT 1) n FROM t
SELECT id, (SELECT id + 1) a, (SELECT (SELECT 1) + id) FROM t
SELECT sum((SELECT count(*) FROM (SELECT * FROM u WHERE u.i = t.i))) n FROM t
SELECT id, word FROM t LEFT JOIN u ON t.i = u.i AND t.i IN (SELECT i FROM u c WHERE c.w = t.id)
SELECT id, word FROM t LEFT JOIN u ON t.i = u.i AND u.w NOT IN (SELECT id FROM t c WHERE c.i = u.i AND id > 1)
SELECT id, word FROM t FULL JOIN u ON (SELECT false)
SELECT t.id, a.word, b.word FROM t LEFT JOIN u a ON t.i = a.i AND a.w > (SELECT 1) LEFT JOIN u b ON b.w = id AND b.i IN (SELECT i FROM t)
SELECT nest.id, word FROM nest LEFT JOIN u ON array_contains(xs, i) AND r.p IN (SELECT w FROM u)
SELECT id, word FROM (SELECT * FROM t WHERE false) t RIGHT JOIN u ON w = (SELECT 1)
SELECT id, word FROM t LEFT JOIN u ON t.i = u.i AND rand() < 2
SELECT id FROM t WHERE EXISTS (SELECT count(*) FROM u WHERE u.i = t.i)
SELECT id FROM t, LATERAL (SELECT max(w) FROM u WHERE u.i = t.i)
SELECT id FROM (SELECT id, EXISTS (SELECT * FROM u) FROM t)
SELECT count(*) FROM (SELECT id, (SELECT w FROM u WHERE w > 9) FROM t)
SELECT id FROM (SELECT id, (SELECT count(*) FROM u WHERE u.i = t.i), i IN (SELECT i FROM u) FROM t)
SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u WHERE u.i = t.i HAVING true)
SELECT id, (SELECT count(*) FROM (SELECT max(w) FROM u WHERE u.i = t.i UNION ALL SELECT min(w) FROM u)) z FROM t
SELECT g FROM t a GROUP BY g HAVING EXISTS (SELECT 1 FROM u WHERE w = min(id) + count(DISTINCT a.i) - 2)
SELECT g FROM t a GROUP BY g HAVING sum(id) > (SELECT sum(i) FROM u WHERE w > min(a.id))
SELECT g FROM t a GROUP BY g HAVING NOT EXISTS (SELECT 1 FROM t b WHERE b.g = a.g AND b.id > max(a.id) - 1)
SELECT count(*) FROM range(2) a, u NATURAL JOIN range(4)
SELECT count(*) FROM range(2) a, u JOIN t USING (id)
SELECT count(*) FROM range(2) a, u FULL JOIN t ON u.i = t.i
SELECT count(*) FROM range(2) a, u JOIN t ON u.i = id
SELECT count(*) FROM range(3) a, u ANTI JOIN t ON t.id = a.id
