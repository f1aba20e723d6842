SELECT count(*), count(i), count(DISTINCT i), count(DISTINCT i, g), count(i, b), count_if(b), count(NULL), count(1) FROM t
SELECT sum(i), sum(l), sum(d), sum(m), sum(n), sum(DISTINCT i), sum(1), sum(NULL) FROM t
SELECT avg(i), avg(d), avg(m), mean(n), avg(DISTINCT m), min(i), max(d), min(m) FROM t
SELECT min(s), max(s), min(dt), max(ts), min(b), max(array(i)), min(struct(i, s)) FROM t
SELECT stddev(d), stddev_pop(id), variance(id), var_pop(m), skewness(id * id), kurtosis(id * id) FROM t
SELECT corr(id, m), covar_pop(id, m), covar_samp(id, m), regr_slope(m, id), regr_intercept(m, id), regr_r2(m, id), regr_count(m, id), regr_avgx(m, id) FROM t
SELECT median(i), median(m), percentile(d, 0.25), percentile(id, array(0, 0.5, 1)), percentile_approx(i, 0.5), approx_percentile(m, array(0.1, 0.9)) FROM t
SELECT percentile_cont(0.3) WITHIN GROUP (ORDER BY id), percentile_disc(0.3) WITHIN GROUP (ORDER BY id DESC), mode(m, true), approx_count_distinct(g) FROM t
SELECT bool_and(b), bool_or(b), every(i > -9), any(b), bit_and(i), bit_or(i), bit_xor(i) FROM t
SELECT max_by(s, id), min_by(s, dt), max_by(i, NULL), first(s), last(s), first(i, true), last(b) IGNORE NULLS, any_value(g IS NULL) FROM t
SELECT sort_array(collect_list(i)), sort_array(collect_set(m)), size(array_agg(s)), sort_array(collect_list(DISTINCT g)) FROM t
SELECT listagg(s, '|') WITHIN GROUP (ORDER BY id DESC), string_agg(g) WITHIN GROUP (ORDER BY g) FROM t
SELECT sum(i) FILTER (WHERE b), count(*) FILTER (WHERE d > 1), avg(d) FILTER (WHERE false), first(s) FILTER (WHERE id > 3), count(DISTINCT i) FILTER (WHERE id < 6) FROM t
SELECT sum(id) / count(*), max(id) - min(id), round(avg(d), 2), sum(CASE WHEN b THEN 1 ELSE 0 END), try_sum(l), try_avg(i), sum(ts - dt), avg(ts - dt) FROM t
SELECT count(*), count(i), count(DISTINCT i), count(DISTINCT i, g), count(i, b), count_if(b), count(NULL), count(1) FROM t WHERE id > 99
SELECT sum(i), sum(l), sum(d), sum(m), sum(n), sum(DISTINCT i), sum(1), sum(NULL) FROM t WHERE id > 99
SELECT avg(i), avg(d), avg(m), mean(n), avg(DISTINCT m), min(i), max(d), min(m) FROM t WHERE id > 99
SELECT min(s), max(s), min(dt), max(ts), min(b), max(array(i)), min(struct(i, s)) FROM t WHERE id > 99
SELECT stddev(d), stddev_pop(id), variance(id), var_pop(m), skewness(id * id), kurtosis(id * id) FROM t WHERE id > 99
SELECT corr(id, m), covar_pop(id, m), covar_samp(id, m), regr_slope(m, id), regr_intercept(m, id), regr_r2(m, id), regr_count(m, id), regr_avgx(m, id) FROM t WHERE id > 99
SELECT median(i), median(m), percentile(d, 0.25), percentile(id, array(0, 0.5, 1)), percentile_approx(i, 0.5), approx_percentile(m, array(0.1, 0.9)) FROM t WHERE id > 99
SELECT percentile_cont(0.3) WITHIN GROUP (ORDER BY id), percentile_disc(0.3) WITHIN GROUP (ORDER BY id DESC), mode(m, true), approx_count_distinct(g) FROM t WHERE id > 99
SELECT bool_and(b), bool_or(b), every(i > -9), any(b), bit_and(i), bit_or(i), bit_xor(i) FROM t WHERE id > 99
SELECT max_by(s, id), min_by(s, dt), max_by(i, NULL), first(s), last(s), first(i, true), last(b) IGNORE NULLS, any_value(g IS NULL) FROM t WHERE id > 99
SELECT sort_array(collect_list(i)), sort_array(collect_set(m)), size(array_agg(s)), sort_array(collect_list(DISTINCT g)) FROM t WHERE id > 99
SELECT listagg(s, '|') WITHIN GROUP (ORDER BY id DESC), string_agg(g) WITHIN GROUP (ORDER BY g) FROM t WHERE id > 99
SELECT sum(i) FILTER (WHERE b), count(*) FILTER (WHERE d > 1), avg(d) FILTER (WHERE false), first(s) FILTER (WHERE id > 3), count(DISTINCT i) FILTER (WHERE id < 6) FROM t WHERE id > 99
SELECT sum(id) / count(*), max(id) - min(id), round(avg(d), 2), sum(CASE WHEN b THEN 1 ELSE 0 END), try_sum(l), try_avg(i), sum(ts - dt), avg(ts - dt) FROM t WHERE id > 99
SELECT count(*), count(i), count(DISTINCT i), count(DISTINCT i, g), count(i, b), count_if(b), count(NULL), count(1) FROM t WHERE id = 4
SELECT sum(i), sum(l), sum(d), sum(m), sum(n), sum(DISTINCT i), sum(1), sum(NULL) FROM t WHERE id = 4
SELECT avg(i), avg(d), avg(m), mean(n), avg(DISTINCT m), min(i), max(d), min(m) FROM t WHERE id = 4
SELECT min(s), max(s), min(dt), max(ts), min(b), max(array(i)), min(struct(i, s)) FROM t WHERE id = 4
SELECT stddev(d), stddev_pop(id), variance(id), var_pop(m), skewness(id * id), kurtosis(id * id) FROM t WHERE id = 4
SELECT corr(id, m), covar_pop(id, m), covar_samp(id, m), regr_slope(m, id), regr_intercept(m, id), regr_r2(m, id), regr_count(m, id), regr_avgx(m, id) FROM t WHERE id = 4
SELECT median(i), median(m), percentile(d, 0.25), percentile(id, array(0, 0.5, 1)), percentile_approx(i, 0.5), approx_percentile(m, array(0.1, 0.9)) FROM t WHERE id = 4
SELECT percentile_cont(0.3) WITHIN GROUP (ORDER BY id), percentile_disc(0.3) WITHIN GROUP (ORDER BY id DESC), mode(m, true), approx_count_distinct(g) FROM t WHERE id = 4
SELECT bool_and(b), bool_or(b), every(i > -9), any(b), bit_and(i), bit_or(i), bit_xor(i) FROM t WHERE id = 4
SELECT max_by(s, id), min_by(s, dt), max_by(i, NULL), first(s), last(s), first(i, true), last(b) IGNORE NULLS, any_value(g IS NULL) FROM t WHERE id = 4
SELECT sort_array(collect_list(i)), sort_array(collect_set(m)), size(array_agg(s)), sort_array(collect_list(DISTINCT g)) FROM t WHERE id = 4
SELECT listagg(s, '|') WITHIN GROUP (ORDER BY id DESC), string_agg(g) WITHIN GROUP (ORDER BY g) FROM t WHERE id = 4
SELECT sum(i) FILTER (WHERE b), count(*) FILTER (WHERE d > 1), avg(d) FILTER (WHERE false), first(s) FILTER (WHERE id > 3), count(DISTINCT i) FILTER (WHERE id < 6) FROM t WHERE id = 4
SELECT sum(id) / count(*), max(id) - min(id), round(avg(d), 2), sum(CASE WHEN b THEN 1 ELSE 0 END), try_sum(l), try_avg(i), sum(ts - dt), avg(ts - dt) FROM t WHERE id = 4
SELECT g, count(*), count(i), count(DISTINCT i), count(DISTINCT i, g), count(i, b), count_if(b), count(NULL), count(1) FROM t GROUP BY g
SELECT g, sum(i), sum(l), sum(d), sum(m), sum(n), sum(DISTINCT i), sum(1), sum(NULL) FROM t GROUP BY g
SELECT g, avg(i), avg(d), avg(m), mean(n), avg(DISTINCT m), min(i), max(d), min(m) FROM t GROUP BY g
SELECT g, min(s), max(s), min(dt), max(ts), min(b), max(array(i)), min(struct(i, s)) FROM t GROUP BY g
SELECT g, stddev(d), stddev_pop(id), variance(id), var_pop(m), skewness(id * id), kurtosis(id * id) FROM t GROUP BY g
SELECT g, corr(id, m), covar_pop(id, m), covar_samp(id, m), regr_slope(m, id), regr_intercept(m, id), regr_r2(m, id), regr_count(m, id), regr_avgx(m, id) FROM t GROUP BY g
SELECT g, median(i), median(m), percentile(d, 0.25), percentile(id, array(0, 0.5, 1)), percentile_approx(i, 0.5), approx_percentile(m, array(0.1, 0.9)) FROM t GROUP BY g
SELECT g, percentile_cont(0.3) WITHIN GROUP (ORDER BY id), percentile_disc(0.3) WITHIN GROUP (ORDER BY id DESC), mode(m, true), approx_count_distinct(g) FROM t GROUP BY g
SELECT g, bool_and(b), bool_or(b), every(i > -9), any(b), bit_and(i), bit_or(i), bit_xor(i) FROM t GROUP BY g
SELECT g, max_by(s, id), min_by(s, dt), max_by(i, NULL), first(s), last(s), first(i, true), last(b) IGNORE NULLS, any_value(g IS NULL) FROM t GROUP BY g
SELECT g, sort_array(collect_list(i)), sort_array(collect_set(m)), size(array_agg(s)), sort_array(collect_list(DISTINCT g)) FROM t GROUP BY g
SELECT g, listagg(s, '|') WITHIN GROUP (ORDER BY id DESC), string_agg(g) WITHIN GROUP (ORDER BY g) FROM t GROUP BY g
SELECT g, sum(i) FILTER (WHERE b), count(*) FILTER (WHERE d > 1), avg(d) FILTER (WHERE false), first(s) FILTER (WHERE id > 3), count(DISTINCT i) FILTER (WHERE id < 6) FROM t GROUP BY g
SELECT g, sum(id) / count(*), max(id) - min(id), round(avg(d), 2), sum(CASE WHEN b THEN 1 ELSE 0 END), try_sum(l), try_avg(i), sum(ts - dt), avg(ts - dt) FROM t GROUP BY g
SELECT min(f), max(f), sum(f), count(DISTINCT f), median(f) FROM odd
SELECT f, count(*) FROM odd GROUP BY f ORDER BY f
SELECT min(f), max(f) FROM odd WHERE isnan(f)
SELECT upper(g), count(*) FROM t GROUP BY UPPER(G)
SELECT i % 2 + 1 AS k, count(*) FROM t GROUP BY i % 2
SELECT i % 2 AS k, count(*) n FROM t GROUP BY k HAVING n > 1 ORDER BY k
SELECT id AS i, count(*) FROM t GROUP BY i
SELECT g, b, sum(id) FROM t GROUP BY 2, 1 ORDER BY 3 DESC
SELECT g, year(dt) y, 1 AS one, count(*) FROM t GROUP BY ALL
SELECT count(*) FROM t GROUP BY ALL
SELECT g FROM t GROUP BY g HAVING max(id) > 5 ORDER BY count(*) DESC, g
SELECT sum(id) AS id FROM t GROUP BY g HAVING id > 9
SELECT sum(id) AS id FROM t GROUP BY g ORDER BY max(id)
SELECT 1 FROM t HAVING count(*) > 99
SELECT count(*) FROM t GROUP BY 'constant'
SELECT count(*) FROM t WHERE false GROUP BY g
SELECT sum(id) s, s * 2 twice FROM t GROUP BY g
SELECT g, b, count(*), grouping(g), grouping_id() FROM t GROUP BY ROLLUP (g, b)
SELECT g, b, sum(id), count(g) FROM t GROUP BY CUBE (g, b)
SELECT g, b, max(id) FROM t GROUP BY GROUPING SETS ((g), (g, b), ())
SELECT g, b, max(id) FROM t GROUP BY g, b WITH ROLLUP
SELECT g, b, max(id) FROM t GROUP BY g, b GROUPING SETS (g, b)
SELECT g, b, max(id) FROM t GROUP BY g, ROLLUP (b)
SELECT coalesce(g, 'all') k, count(*) FROM t GROUP BY ROLLUP (g) HAVING grouping(g) = 1
SELECT count(*) FROM t WHERE false GROUP BY ROLLUP (g)
SELECT DISTINCT g, b FROM t ORDER BY g DESC, b
SELECT DISTINCT i % 2 FROM t ORDER BY i % 2
SELECT DISTINCT count(*) FROM t GROUP BY g
SELECT DISTINCT g FROM t ORDER BY id
SELECT id, count(*) FROM t
SELECT g, id FROM t GROUP BY g
SELECT g FROM t GROUP BY g ORDER BY id
SELECT g FROM t WHERE count(*) > 1 GROUP BY g
SELECT sum(count(*)) FROM t
SELECT count(*) FROM t GROUP BY 1
SELECT g FROM t GROUP BY 3
SELECT * FROM (SELECT g, b, id FROM t) PIVOT (sum(id) FOR b IN (true, false))
SELECT * FROM (SELECT g, i, id FROM t) PIVOT (count(id) AS n, max(id) AS top FOR i IN (10 AS ten, 3, 99))
SELECT * FROM (SELECT g, b, s FROM t) PIVOT (max(s) FOR (g, b) IN (('x', true) AS xt, ('y', false) AS yf))
SELECT * FROM (SELECT g, b FROM t) PIVOT (count(*) FOR g IN ('x', 'y', NULL))
SELECT * FROM (SELECT id, i, l FROM t) UNPIVOT (v FOR k IN (i, l AS big))
SELECT * FROM (SELECT id, d, m FROM t) UNPIVOT INCLUDE NULLS (v FOR k IN (d, m))
SELECT * FROM (SELECT id, i, l, s, n FROM t) UNPIVOT ((x, y) FOR k IN ((i, s) AS a, (l, n) AS b))
