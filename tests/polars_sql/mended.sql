-- Where polars SQL 0.55 is wrong, or a mend could break it. The polars dialect must give DuckDB's answer.

-- Expressions
SELECT id FROM cars WHERE k IS DISTINCT FROM 3 AND id = 2
SELECT id FROM cars WHERE id = 1 AND k IS NOT DISTINCT FROM 9 OR id = 4
SELECT id FROM cars WHERE NOT k IS DISTINCT FROM 1 + 2 AND id < 5
SELECT id, k > 0 IS TRUE, k > 0 IS NOT TRUE, k > 0 IS FALSE, k > 0 IS NOT FALSE FROM cars
SELECT position('.' IN make), position('o' IN make) FROM cars
SELECT right(make, 6), right(make, 2), right(make, id), right(make, -1) FROM cars
SELECT - -id, 1e3, 'a''''b\''c' FROM cars
SELECT id FROM cars WHERE NULL = NULL
SELECT id FROM cars WHERE 1 = 1.0
SELECT id FROM cars WHERE 1 = 1
SELECT sum(1), avg(2), count(1), count(NULL) FROM cars
SELECT kind, sum(2) FROM cars GROUP BY kind
SELECT "unit cost" FROM cars
SELECT id FROM cars WHERE sold > '2020-06-01' AND kind IN ('van', 'bus')

SELECT length(make) - 10, -array_length(seats), 1 - 2 * strpos(make, 'o') FROM cars WHERE id < 3 => VALUES (-5, -3, -3), (-5, -1, 1)
SELECT count(*) - 10, max(length(make)) - 10 FROM cars
SELECT n - 5 FROM (SELECT count(*) AS n FROM cars GROUP BY kind)
SELECT [1, 2] FROM fees

-- Groups and order
SELECT k, k + count(*), CASE WHEN k > 2 THEN sum(id) ELSE 0 END FROM cars GROUP BY k
SELECT kind, count(*) FROM cars GROUP BY kind HAVING kind = 'van' OR max(k) IS NULL
SELECT kind, count(*) AS n FROM cars GROUP BY cars.kind HAVING n > 1
SELECT kind FROM cars GROUP BY 1 ORDER BY count(*) DESC LIMIT 1
SELECT kind, sum(id) AS id FROM cars GROUP BY kind ORDER BY id LIMIT 1
SELECT upper(kind) AS big, covar_pop(id, k) FROM cars WHERE k IS NOT NULL GROUP BY ALL
SELECT id % 2 AS odd, id % 3 AS third, count(*) FROM cars GROUP BY odd, id % 3
SELECT spec.fuel, count(*) FROM cars GROUP BY spec
SELECT spec.fuel, count(spec.hp) FROM cars GROUP BY spec.fuel
SELECT kind, rank() OVER (ORDER BY count(*)), sum(sum(id)) OVER () FROM cars GROUP BY kind
SELECT kind, count(*) AS n FROM cars GROUP BY kind QUALIFY rank() OVER (ORDER BY n DESC) = 1
SELECT f.id, c.id, count(*) FROM cars c JOIN fees f ON c.k = f.id GROUP BY c.id, f.id
SELECT -id AS id FROM cars ORDER BY cars.id LIMIT 2
SELECT f.id AS id FROM cars c JOIN fees f ON c.k = f.id ORDER BY c.id, f.id LIMIT 1
SELECT DISTINCT c.kind FROM cars c ORDER BY c.kind LIMIT 2
SELECT DISTINCT ON (id % 2) make FROM cars ORDER BY id
SELECT id FROM cars QUALIFY row_number() OVER (PARTITION BY kind ORDER BY id) = 1

-- Windows
SELECT id, sum(cost) OVER (ORDER BY kind) FROM cars
SELECT id, min(k) OVER (ORDER BY kind DESC NULLS LAST), max(k) OVER (ORDER BY kind NULLS FIRST) FROM cars
SELECT id, count(*) OVER (ORDER BY kind), count(k) OVER (ORDER BY kind) FROM cars
SELECT id, avg(cost) OVER (ORDER BY id), avg(k) OVER (PARTITION BY kind ORDER BY sold) FROM cars
SELECT id, sum(k) OVER (ORDER BY kind, id DESC ROWS UNBOUNDED PRECEDING), sum(1) OVER (ORDER BY id) FROM cars
SELECT id, rank() OVER (ORDER BY kind), dense_rank() OVER (PARTITION BY kind ORDER BY k) FROM cars
SELECT id, row_number() OVER (ORDER BY k, id), lag(make) OVER (ORDER BY k, id), lead(sold, 2) OVER (ORDER BY id) FROM cars
SELECT id, first_value(make) OVER (PARTITION BY kind ORDER BY id DESC), last_value(kind) OVER (ORDER BY kind) FROM cars
SELECT id, last_value(make) OVER (PARTITION BY kind ORDER BY id ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) FROM cars
SELECT id, covar_pop(cost, id) OVER (PARTITION BY kind), quantile_cont(cost, 0.5) OVER (PARTITION BY kind) FROM cars
SELECT id, array_agg(id) OVER (PARTITION BY kind), string_agg(make, '+') OVER (PARTITION BY kind) FROM cars
SELECT id, cost / sum(cost) OVER (), count(*) OVER (), count(DISTINCT k) OVER (PARTITION BY kind) FROM cars ORDER BY id
SELECT id, count(*) OVER w, sum(id) OVER (v ORDER BY id) FROM cars WINDOW w AS (ORDER BY kind), v AS (PARTITION BY kind)
SELECT id, kind FROM cars QUALIFY row_number() OVER (PARTITION BY kind ORDER BY id DESC) = 1
SELECT id, rank() OVER (ORDER BY kind) AS r FROM cars QUALIFY r < 3
SELECT * FROM (SELECT id, sum(id) OVER (ORDER BY kind) AS s FROM cars) WHERE id > 3
SELECT sum(id) OVER (ORDER BY kind) FROM cars WHERE id > 99

-- Joins
SELECT c.id, fee FROM cars c LEFT JOIN fees f ON c.id = f.id AND f.id = 3
SELECT c.id, fee FROM cars c JOIN fees f ON (c.id = f.id AND 3 = c.k)
SELECT c.id, fee FROM cars c JOIN fees f ON c.id < f.id
SELECT a.id, c.fee FROM cars a JOIN fees b ON a.id = b.id JOIN fees c ON c.id = a.k
SELECT a.id, c.id FROM fees a JOIN cars b ON a.id = b.id JOIN cars c ON c.id = b.k
SELECT id, fee, make FROM cars FULL JOIN fees USING (id)
SELECT id, make FROM cars RIGHT JOIN fees USING (id)
SELECT cars.id, f.fee FROM cars JOIN (fees f JOIN fees g ON f.id = g.id) AS z ON cars.k = f.id => SELECT cars.id, fee FROM cars JOIN fees ON cars.k = fees.id
SELECT a.id, c.id FROM fees a, cars b, cars c WHERE a.id = b.id AND c.id = b.k
SELECT id, count(*) FROM cars FULL JOIN fees USING (id) GROUP BY id
SELECT fees.make FROM cars AS fees
SELECT c.id, f.fee FROM cars c, fees f WHERE c.k = f.id AND f.fee > 1
SELECT b FROM fees AS f(a, b)

-- Queries within queries
WITH cars AS (SELECT 1 AS id) SELECT id FROM cars
SELECT * FROM (WITH few AS (SELECT id FROM fees) SELECT * FROM few) AS z
SELECT id FROM cars EXCEPT SELECT id FROM fees UNION SELECT 99
SELECT id FROM cars EXCEPT SELECT id FROM fees INTERSECT SELECT k FROM cars
SELECT id FROM cars UNION ALL SELECT fee FROM fees ORDER BY id DESC LIMIT 4
SELECT id FROM cars WHERE id NOT IN (SELECT k FROM cars)
SELECT id FROM cars WHERE id IN (SELECT id FROM fees) OR id = 2
SELECT id FROM cars WHERE EXISTS (SELECT 1 FROM fees WHERE fees.id = cars.k)
SELECT id FROM cars c WHERE k * 10 IN (SELECT fee FROM fees f WHERE f.id = c.k)
SELECT * FROM (VALUES (1, NULL, DATE '2020-01-02'), (2.5, 'a', NULL)) AS v(a, b, c)
TABLE fees
