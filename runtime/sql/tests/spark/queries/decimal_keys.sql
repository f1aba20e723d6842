SELECT d, sum(x) OVER (PARTITION BY d), rank() OVER (PARTITION BY d ORDER BY x) FROM VALUES (1.5, 1), (1.5, 2), (2.5, 3), (NULL, 4) v(d, x)
SELECT d, percentile(x, 0.5), sort_array(collect_list(x)), count(DISTINCT d) FROM VALUES (1.5, 1), (1.5, 2), (2.5, 3), (NULL, 4) v(d, x) GROUP BY d
SELECT sort_array(collect_set(d)), mode(d), median(d) FROM VALUES (1.5), (1.5), (2.5), (NULL) v(d)
SELECT * FROM VALUES (1.5), (1.5), (2.5), (NULL) v(d) INTERSECT ALL SELECT * FROM VALUES (1.50), (NULL) v(d)
SELECT * FROM VALUES (1.5, 1), (2.5, 2) a(d, x) FULL JOIN VALUES (1.5, 3), (3.5, 4) b(d, y) USING (d)
SELECT d, d IN (SELECT 1.5), array_distinct(array(d, d)), dense_rank() OVER (ORDER BY d) FROM VALUES (1.5), (2.5) v(d)
