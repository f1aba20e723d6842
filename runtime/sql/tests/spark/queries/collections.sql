SELECT id, size(xs), cardinality(kv), array_size(ws), xs[0], xs[9], xs[-1], get(ws, 1), element_at(xs, -1), try_element_at(ws, 5) FROM nest
SELECT id, array_contains(xs, 1), array_contains(ws, 'z'), array_position(xs, 1), array_remove(xs, 1), array_distinct(xs), array_compact(ws) FROM nest
SELECT id, array_min(xs), array_max(ws), sort_array(xs), sort_array(ws, false), array_sort(xs), reverse(xs) FROM nest
SELECT id, array_append(xs, 9), array_prepend(ws, NULL), array_insert(xs, 2, 0), array_insert(xs, -1, 0), array_insert(xs, 6, 0), array_repeat(id, 2) FROM nest
SELECT id, array_union(xs, array(1, 7)), array_intersect(xs, array(1, NULL)), array_except(xs, array(1)), arrays_overlap(xs, array(2)) FROM nest
SELECT id, concat(xs, array(0)), xs || xs, flatten(array(xs, array(1))), slice(xs, 2, 2), slice(xs, -2, 9), array_join(ws, '-'), array_join(ws, '-', '?') FROM nest
SELECT id, arrays_zip(xs, ws), sequence(1, id), sequence(id, 0, -2), array(id, NULL, 2.5), array(xs), xs = array(3, 1, 2, 1), xs < array(4) FROM nest
SELECT id, transform(xs, x -> x * id), transform(ws, (w, k) -> concat(w, k)), filter(xs, x -> x > 1), exists(xs, x -> x = 1), forall(xs, x -> x > 0) FROM nest
SELECT id, aggregate(xs, 0, (a, x) -> a + x), reduce(xs, 1L, (a, x) -> a * coalesce(x, id), a -> a + 0.5), zip_with(xs, ws, (x, w) -> concat(w, x)) FROM nest
SELECT id, transform(xs, x -> filter(xs, y -> y < x)), array_sort(array_compact(xs), (a, b) -> b - a), transform(xs, x -> 1) FROM nest
SELECT id, kv['a'], kv.b, element_at(kv, 'z'), map_keys(kv), map_values(kv), map_entries(kv), map_contains_key(kv, 'c') FROM nest
SELECT id, map(id, 'v'), map_concat(kv, map('z', 0)), map_from_arrays(array(1, 2), array(id, NULL)), map_from_entries(map_entries(kv)) FROM nest
SELECT id, map_filter(kv, (k, v) -> v > 1), transform_keys(kv, (k, v) -> upper(k)), transform_values(kv, (k, v) -> v + id), map_zip_with(kv, map('a', 5), (k, a, b) -> a + b) FROM nest
SELECT id, r.p, r.Q, nest.r.p + 1, r['q'], r IS NULL, struct(id, r.q, 1 + 1, 5 AS five), named_struct('a', id, 'b', xs).b[0], (id, 'x') FROM nest
SELECT id, r.* FROM nest
SELECT id, CAST(xs AS ARRAY<STRING>), CAST(r AS STRUCT<a: DOUBLE, b: STRING>), string(kv) AS k, string(r) AS s, array(r).q FROM nest
SELECT id, coalesce(xs, array(0)), if(id > 2, r, NULL), CASE WHEN id = 1 THEN kv END, hash(xs), hash(r), hash(kv) FROM nest
SELECT id, get_json_object(j, '$.c'), get_json_object(j, '$.a'), get_json_object(j, '$.a.b[1]'), get_json_object(j, '$[*].c'), get_json_object(j, "$['c']"), get_json_object(j, '$'), get_json_object(j, 'c') FROM nest
SELECT id, json_array_length(j), json_object_keys(j), to_json(r), to_json(xs), to_json(kv), to_json(struct(id, ws)) FROM nest
SELECT id, from_json(j, 'c STRING, a STRUCT<b: ARRAY<INT>>'), from_json(j, 'ARRAY<STRUCT<c: DOUBLE>>'), from_json(j, 'MAP<STRING, STRING>') FROM nest
SELECT id, json_tuple(j, 'c', 'a', 'z') FROM nest
SELECT id, explode(xs) FROM nest
SELECT id, explode_outer(xs) AS x FROM nest
SELECT id, posexplode(ws) FROM nest
SELECT id, posexplode_outer(kv) FROM nest
SELECT id, explode(kv) AS (k, v) FROM nest
SELECT id, inline(array(r, r)) FROM nest
SELECT id, stack(2, id, 'a', 5) FROM nest
SELECT id, x, w FROM nest LATERAL VIEW explode(xs) a AS x LATERAL VIEW OUTER explode(ws) b AS w
SELECT id, e.pos, e.col FROM nest LATERAL VIEW posexplode(xs) e WHERE e.col > 1
SELECT x, count(*) FROM nest LATERAL VIEW explode(xs) e AS x GROUP BY x
SELECT * FROM explode(array(1, 2)) AS e(v)
SELECT id, v FROM nest, LATERAL explode(xs) AS e(v)
SELECT explode(sequence(DATE '2020-01-31', DATE '2020-04-30', INTERVAL 1 MONTH))
SELECT xs, count(*) FROM nest GROUP BY xs
SELECT r FROM nest ORDER BY r DESC
SELECT xs FROM nest ORDER BY xs
SELECT map(1, 'a', 1, 'b')
SELECT element_at(xs, 0) FROM nest
SELECT r.z FROM nest
SELECT to_json(named_struct('d', DATE '2020-01-02', 't', TIMESTAMP '2020-01-02 03:04:05', 'f', 1e10D, 'm', 1.50, 's', 'a"é'))
SELECT from_json('{"a":"x","d":"2020-01-02"}', 'a INT, d DATE'), from_json('broken', 'a INT'), get_json_object('broken', '$.a')
