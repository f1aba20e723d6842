SELECT g, max_by(id, ts, 2), min_by(s, id, 3), max_by(id, m) FROM t WHERE id <> 6 GROUP BY g
SELECT max_by(id, id, 0) FROM t
SELECT g, percentile(d, 0.4, id), percentile(id, array(0, 0.5, 1), id - 1) FROM t GROUP BY g
SELECT percentile(id, 0.5, -id) FROM t
SELECT percentile_cont(array(0.25, 0.75)) WITHIN GROUP (ORDER BY id DESC) a, percentile_disc(array(0, 0.25, 0.5, 1)) WITHIN GROUP (ORDER BY id DESC) b, percentile_disc(0.5) WITHIN GROUP (ORDER BY m) c FROM t
SELECT histogram_numeric(id, 3), histogram_numeric(d, 2), histogram_numeric(m, 10), histogram_numeric(dt, 2) FROM (SELECT /*+ COALESCE(1) */ * FROM t)
SELECT histogram_numeric(id, 2) FROM t WHERE id > 9
SELECT histogram_numeric(id, 1) FROM t
SELECT approx_top_k(x, 2) a, approx_top_k(x) b FROM VALUES ('a'), ('b'), ('b'), (NULL), (NULL), (NULL), ('c'), ('c'), ('c'), ('c') v(x)
SELECT approx_top_k(id) a FROM t WHERE id > 9
SELECT sort_array(collect_union(xs)) FROM nest
SELECT l, bitmap_bucket_number(l), bitmap_bit_position(l) FROM t
SELECT g, bitmap_count(bitmap_construct_agg(bitmap_bit_position(id * 1000))), bitmap_count(bitmap_or_agg(binary(s))), bitmap_count(bitmap_and_agg(binary(s))) FROM t GROUP BY g
SELECT bitmap_construct_agg(l) FROM t
SELECT hex(X 'F0') h
SELECT id, CASE WHEN id > 9 THEN raise_error('too many') ELSE id END x, coalesce(id, raise_error('none')) y FROM t
SELECT id, if(id = 5, raise_error(concat('bad ', id)), id) FROM t
SELECT raise_error('never') x FROM t WHERE id > 9
SELECT raise_error('always')
SELECT assert_true(id < 9) a, assert_true(id > 0, 'negative') b FROM t
SELECT assert_true(b) FROM t
SELECT g, CASE WHEN count(*) > 9 THEN raise_error('big') ELSE count(*) END n FROM t GROUP BY g
SELECT id FROM t WHERE id > 0 OR raise_error('x') IS NULL
SELECT uniform(1, 100, 7) a, uniform(0.0D, 1.0D, 7) b, uniform(1.5, 9.25, 3) c, uniform(5L, 5, 1) d, uniform(NULL, 5, 1) IS NULL e, randstr(8, 1) f
SELECT input_file_name() f, current_user() = session_user a, user = current_user b FROM t WHERE id = 1
SELECT x, to_char(x, '99.99') a, to_char(x, '$999.99') b, to_char(x, '999') c, to_char(x, 'S9,999.99') d, to_char(x, '9,999.99MI') e, to_char(x, '9999.99PR') f, to_char(x, '0,000.00') g, to_char(x, '9,099.99') h, to_char(x, '.99') i, to_char(x, 'MI$99.99') j, to_char(x, '99.') k, to_char(x, '999S') l, to_char(x, '999PR') m FROM VALUES (0.00), (0.75), (-0.05), (7.00), (-42.00), (1234.50), (NULL) v(x)
SELECT x, try_to_number(x, '999PR') a, try_to_number(x, 'S999') b FROM VALUES ('<42>'), ('42'), ('-42'), ('<42') v(x)
