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
