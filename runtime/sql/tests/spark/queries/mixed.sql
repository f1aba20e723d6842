SELECT id, rand(7), randn(7) FROM t
SELECT id, rand(1) r, r + 1 FROM t
SELECT id, lpad(binary(s), 4), rpad(binary(s), 4, X'FF'), reverse(binary(s)), length(binary(s)), substr(binary(s), 2, 1) FROM t
SELECT id, trim(LEADING FROM s), trim(BOTH FROM s), substr(s FROM 2) FROM t
SELECT id, to_char(m, '990.00'), to_char(abs(m), '000.99'), to_char(id * 1000, '9,999'), to_char(m, 'S999.99') FROM t
SELECT id, to_char(dt, 'yyyy'), try_to_number(n, '99'), try_to_number(n, 'S9.9') FROM t
SELECT id, format_number(m, '#,##0.0#'), format_number(d, '0.00'), format_number(l, '#') FROM t
SELECT id, decode(i, 10, 'ten', NULL, 'none', 'other'), decode(g, 'x', 1) FROM t
SELECT id, to_binary(s, 'utf-8'), try_to_binary(n), is_valid_utf8(s) FROM t
SELECT id, hash(array(i, id), struct(s, b)), xxhash64(m * l, dt), hash(float(d), m * l) FROM t
SELECT id, dt - INTERVAL 3 DAYS, INTERVAL 1 MONTH + dt, string(dt) + INTERVAL 1 DAY FROM t
SELECT id, CAST(ts - dt AS BIGINT), CAST(INTERVAL 90 MINUTES AS INT), sign(ts - dt), abs(ts - dt) FROM t
SELECT id, months_between(dt, ts), unix_timestamp(s), weekofyear(ts), quarter(string(ts)) FROM t
SELECT id, timestampdiff(QUARTER, dt, ts), timestampdiff(WEEK, TIMESTAMP '2020-03-01 12:00:00', ts), timestampdiff(MONTH, TIMESTAMP '2019-12-31 12:00:00', ts) FROM t
SELECT id, i + 1 > 5 AND NOT s = '' OR b FROM t
SELECT id, NOT i IN (10), NOT i BETWEEN 1 AND 5, NOT s LIKE 'A%' FROM t
SELECT id, CASE WHEN i > 5 THEN 'big' WHEN i > 0 THEN 'small' WHEN i <= 0 THEN 'none' END size FROM t
SELECT id, CASE i WHEN NULL THEN 1 ELSE 0 END FROM t
SELECT id, CASE WHEN i <> 0 THEN 10 / i ELSE 0 END FROM t
SELECT id, CASE WHEN length(n) > 1 THEN regexp_extract(n, '(.)(.)', 2) END FROM t
SELECT id, m * 100 / 3, m / 0.001, m % 0.07, m div 0.5, m - l FROM t
SELECT id, CAST(m AS DECIMAL(38, 20)) * CAST(m AS DECIMAL(38, 20)) FROM t
SELECT id, CAST(l AS DECIMAL(38, 0)) * l FROM t
SELECT id, CAST(m AS DECIMAL(38, 10)) / 3 FROM t
SELECT id, float(d) + 1, float(d) * float(m), float(d) / 2, float(d) = d FROM t
SELECT id, tinyint(id) * 100Y, smallint(i) + 1S, tinyint(id) div 2Y, -tinyint(i) FROM t
SELECT id, round(float(d), 1), round(l, -3), round(tinyint(id), -1), floor(float(m)) FROM t
SELECT id, coalesce(i, l, m), coalesce(dt, s), coalesce(b, false), nvl(n, 0) FROM t
SELECT id, concat(m, d, b, dt, ts) FROM t
SELECT id, split(n, ',')[0], size(split(s, '')), array_contains(split(n, ','), 'b') FROM t
SELECT id, regexp_replace(s, '\\s+', '_'), regexp_replace(s, '^.', ''), regexp_replace(s, '(?i)A', 'o'), regexp_replace(s, '[^\\w]', '?') FROM t
SELECT id, regexp_extract(s, '(?<first>\\w)', 1), s RLIKE '\\Qb%\\E', s RLIKE '(.)\\1' FROM t
SELECT id, upper(substr(s, 1, 1)) || lower(substr(s, 2)), s > 'B', s BETWEEN 'a' AND 'c' FROM t
SELECT id, date_format(ts, 'yyyyMMdd') + 0, date_format(ts, 'HH') <= 6, year(dt) * 100 + month(dt) FROM t
SELECT id, named_struct('a', i) = named_struct('a', 10), array(i) <=> array(NULL) FROM t
SELECT id, NOT (i IN (SELECT i FROM u WHERE i > 0)) x, (i, id) IN (SELECT i, w FROM u) y, (i, id) NOT IN (SELECT i, w FROM u WHERE w > 0 AND i > 0) z FROM t
SELECT id, (SELECT max(id) FROM t b WHERE b.ts < t.ts) previous FROM t
SELECT id, (SELECT count(DISTINCT word) FROM u WHERE u.i >= t.i) c FROM t
SELECT id, coalesce((SELECT avg(w) FROM u WHERE u.i = t.i), 0) x FROM t
SELECT id, (SELECT collect_set(i) FROM u WHERE u.i = t.i) x FROM t
SELECT id, (SELECT t.i + 1) x FROM t
SELECT id, CASE WHEN EXISTS (SELECT 1 FROM u WHERE i = l) THEN 'y' ELSE 'n' END x FROM t
SELECT id, count(*) OVER (ORDER BY id RANGE BETWEEN 2 PRECEDING AND 1 PRECEDING) FROM t
SELECT id, sum(m) OVER (PARTITION BY g ORDER BY id) / sum(m) OVER (PARTITION BY g) FROM t
SELECT id, avg(m) OVER (ORDER BY id ROWS 1 PRECEDING) FROM t
SELECT id, datediff(dt, lag(dt) OVER (ORDER BY dt)) FROM t
SELECT id, max_by(s, id) OVER (PARTITION BY g) FROM t
SELECT id, first(i) IGNORE NULLS OVER (ORDER BY id ROWS BETWEEN CURRENT ROW AND 2 FOLLOWING) FROM t
SELECT id, min(b) OVER (ORDER BY id) FROM t
SELECT id, max(ts) OVER (PARTITION BY b ORDER BY id) FROM t
SELECT id, percentile(id, 0.5) OVER (PARTITION BY b) FROM t
SELECT id, size(collect_set(g) OVER ()) FROM t
SELECT id, lag(array(id)) OVER (ORDER BY id) FROM t
SELECT id, lag(m, 1, 0) OVER (ORDER BY id) FROM t
SELECT id, sum(l) OVER (ORDER BY id) FROM t
SELECT id, count(s) OVER (ORDER BY id DESC) FROM t
SELECT id, dense_rank() OVER (ORDER BY b, g) FROM t
SELECT id, sum(ts - dt) OVER (ORDER BY id) FROM t
SELECT id, stddev(i) OVER (PARTITION BY b) FROM t
SELECT g, mode() WITHIN GROUP (ORDER BY id) FROM t GROUP BY g
SELECT g, mode() WITHIN GROUP (ORDER BY id DESC) FROM t GROUP BY g
SELECT g, count(*) FROM t GROUP BY g HAVING g IS NOT NULL AND sum(id) > 8
SELECT g k, sum(id) total FROM t GROUP BY g HAVING k = 'x' ORDER BY total
SELECT g, sum(id) total FROM t GROUP BY g ORDER BY sum(id) DESC
SELECT g FROM t GROUP BY g ORDER BY min(id)
SELECT year(dt), count(*) FROM t GROUP BY year(dt) ORDER BY year(dt)
SELECT t.g, count(u.i) FROM t LEFT JOIN u USING (i) GROUP BY g
SELECT i, count(*) FROM t FULL JOIN u USING (i) GROUP BY i
SELECT CASE WHEN i > 3 THEN 'hi' ELSE 'lo' END, count(*) FROM t GROUP BY CASE WHEN i > 3 THEN 'hi' ELSE 'lo' END
SELECT CAST(ts AS DATE), sum(m) FROM t GROUP BY 1
SELECT m, count(*) FROM t GROUP BY m ORDER BY m DESC
SELECT b, concat_ws(',', sort_array(collect_list(s))) FROM t GROUP BY b
SELECT g, explode(collect_set(b)) FROM t GROUP BY g
SELECT r.q, sum(r.p) FROM nest GROUP BY r.q
SELECT count(DISTINCT g), count(DISTINCT b), sum(DISTINCT m) FROM t
SELECT count(t.id), count(u.word), count(*) FROM t FULL JOIN u ON t.i = u.i
SELECT count(DISTINCT xs), count(DISTINCT r), count(kv) FROM nest
SELECT first(kv), max(xs), min(r), collect_list(xs) FROM nest
SELECT sum(NULL), max(NULL), collect_list(NULL), count(DISTINCT NULL) FROM t
SELECT sum(m * l), avg(m * l), avg(l), sum(float(d)) FROM t
SELECT sum(CAST('99999999999999999999999999999999999999' AS DECIMAL(38, 0))) x FROM t
SELECT g, b, sum(id), grouping_id(g, b) FROM t GROUP BY CUBE (g, b) ORDER BY grouping_id(), g, b
SELECT g, rank() OVER (ORDER BY count(*)) FROM t GROUP BY ROLLUP (g)
SELECT g, count(DISTINCT i) FROM t GROUP BY GROUPING SETS (g, ())
SELECT *, count(*) FROM u GROUP BY ALL
SELECT i + 1 k, k * 2 twice, max(id) FROM t GROUP BY ALL
SELECT DISTINCT * FROM (SELECT i FROM u UNION ALL SELECT i FROM t)
SELECT DISTINCT f FROM odd
SELECT DISTINCT xs FROM nest
SELECT DISTINCT g, count(*) OVER (PARTITION BY g) FROM t
SELECT a.id FROM t a LEFT JOIN t b ON a.g = b.g AND a.id < b.id WHERE b.id IS NULL
SELECT a.id, b.id FROM t a JOIN t b ON b.dt BETWEEN a.dt + 1 AND a.dt + 40
SELECT a.id, b.id FROM t a LEFT JOIN t b ON a.ts < b.ts AND b.ts < a.ts + INTERVAL 40 DAYS
SELECT id, word FROM t JOIN u ON s LIKE concat('%', substr(word, 1, 1), '%') AND word <> ''
SELECT id, word FROM t JOIN u ON t.i = u.i AND w = (SELECT max(w) FROM u WHERE i = 10)
SELECT id, word FROM t LEFT JOIN u ON 1 = 1 AND w > 3
SELECT * FROM u a JOIN u b USING (i, word) JOIN u c USING (i)
SELECT x.id, word FROM (t x JOIN u ON x.i = u.i) JOIN odd ON odd.id = x.id
SELECT id, word FROM t, u WHERE t.i = u.i OR id = w
SELECT id FROM t LEFT ANTI JOIN (SELECT i FROM u WHERE false) e USING (i)
SELECT id, e.i FROM t LEFT JOIN (SELECT i FROM u WHERE false) e ON t.i < e.i
SELECT t.id, x FROM t JOIN nest USING (id) LATERAL VIEW explode(xs) e AS x WHERE x = t.id
SELECT t.id, r.id FROM t JOIN range(3) r ON t.id = r.id
SELECT n.id FROM nest n JOIN nest o ON n.xs = o.xs
WITH a AS (SELECT g, sum(id) s FROM t GROUP BY g) SELECT x.g, y.g FROM a x JOIN a y ON x.s < y.s
WITH a AS (SELECT * FROM u) SELECT * FROM a WHERE w > (SELECT avg(w) FROM a)
WITH a AS (SELECT i FROM u) SELECT i FROM a WHERE i > 5 UNION ALL SELECT i FROM a WHERE i < 5
WITH ranked AS (SELECT *, row_number() OVER (PARTITION BY i ORDER BY w DESC) r FROM u) SELECT word FROM ranked WHERE r = 1
SELECT id FROM t WHERE id IN (SELECT id FROM odd WHERE f > 0 UNION SELECT 3)
SELECT id FROM t WHERE id IN (SELECT id FROM t ORDER BY dt LIMIT 3)
SELECT id FROM t WHERE NOT (i IN (SELECT i FROM u WHERE i > 0)) OR id = 4
SELECT id FROM t WHERE n IN (SELECT i + 2 FROM u)
SELECT id FROM t a WHERE d > (SELECT avg(d) FROM t WHERE g = a.g) AND EXISTS (SELECT 1 FROM odd WHERE id = a.id)
SELECT g, (SELECT count(*) FROM u WHERE length(word) > length(g)) c FROM t
SELECT id FROM t ORDER BY (SELECT 1), id DESC
SELECT 1 a UNION ALL SELECT 2.5 UNION ALL SELECT NULL ORDER BY a
SELECT array(1) UNION SELECT array(1.5)
SELECT s, b FROM t EXCEPT SELECT s, true FROM t
SELECT count(*) FROM (SELECT * FROM t UNION SELECT * FROM t)
SELECT count(*) FROM (SELECT 1 FROM t LIMIT 3)
SELECT count(*) FROM (SELECT explode(xs) FROM nest)
SELECT * FROM (SELECT id FROM t ORDER BY id DESC LIMIT 4) WHERE id < 6
SELECT 5 AS five, 'x' AS x FROM t WHERE id < 3
SELECT id FROM t WHERE s = ' Émile ' OR s = 'ada'
SELECT id FROM t WHERE ts BETWEEN '2020-01-31' AND '2020-02-29'
SELECT id FROM t WHERE m > 2.499 AND m <= '2.5'
SELECT id FROM t WHERE l > 9223372036854775806
SELECT id FROM t WHERE i = 10.0 OR i = '3.9'
SELECT id FROM odd WHERE f > 1e308 OR f = -0.0
SELECT * FROM (SELECT year(dt) y, g, m FROM t) PIVOT (sum(m) FOR g IN ('x', 'y')) ORDER BY y
SELECT id, k, v FROM (SELECT id, s, n FROM t) UNPIVOT (v FOR k IN (s, n)) WHERE v <> ''
SELECT stack(3, 1, 'a', 2, 'b', 3) AS (n, s)
SELECT id, p, v FROM nest LATERAL VIEW OUTER posexplode(xs) AS p, v
SELECT id, c FROM nest LATERAL VIEW json_tuple(j, 'c') x AS c
SELECT id, transform(xs, x -> named_struct('v', x, 'id', id)), transform(ws, w -> w IS NULL) FROM nest
SELECT id, coalesce(xs, array(0)), if(id > 2, r, NULL), CASE WHEN id = 1 THEN kv END, hash(xs), hash(r) FROM nest
SELECT id, array_distinct(flatten(collect_list(xs) OVER (ORDER BY id))) FROM nest
SELECT 1 /* a /* nested */ note */ + 1
SELECT current_database(), current_catalog()
