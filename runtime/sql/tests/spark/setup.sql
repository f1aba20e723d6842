CREATE TEMP VIEW t AS SELECT * FROM VALUES
  (1, 10, 100L, 1.5D, 12.34, 'Ada', 'a,b', DATE '2020-01-31', TIMESTAMP '2020-01-31 23:59:59.5', true, 'x'),
  (2, -7, -9000000000L, -2.5D, -0.05, 'björn', '12', DATE '2020-02-29', TIMESTAMP '2020-02-29 00:00:00', false, 'x'),
  (3, 0, 0L, 0.0D, 0.00, '', ' 7 ', DATE '2019-12-30', TIMESTAMP '1969-12-31 12:30:15.123456', true, 'y'),
  (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
  (5, 10, 9223372036854775807L, 1.5D, 999.99, '日本語 text', '-1.9', DATE '2021-01-03', TIMESTAMP '2021-03-14 02:30:00', false, 'y'),
  (6, 2147483647, 3L, 1.0E10D, 2.50, ' Émile ', 'x1y22', DATE '1999-12-31', TIMESTAMP '2018-05-03 14:07:09', NULL, 'x'),
  (7, 3, 3L, 0.125D, 2.50, 'a_b%c', '', DATE '2024-03-31', TIMESTAMP '2024-02-29 12:00:00', true, NULL)
  AS v(id, i, l, d, m, s, n, dt, ts, b, g);
CREATE TEMP VIEW u AS SELECT * FROM VALUES
  (10, 'ten', 1.0D), (10, 'TEN', 2.0D), (3, 'three', NULL), (NULL, 'none', 4.0D), (99, NULL, -1.0D), (0, '', 0.0D)
  AS v(i, word, w);
CREATE TEMP VIEW nest AS SELECT * FROM VALUES
  (1, array(3, 1, 2, 1), array('b', 'a'), map('a', 1, 'b', 2), named_struct('p', 1, 'q', 'x'), '{"a":{"b":[1,2]},"c":"d"}'),
  (2, array(NULL, 5), array('é', NULL, ''), map('c', NULL), named_struct('p', NULL, 'q', 'y'), '{"a":null,"c":1.50}'),
  (3, array(), array(), map(), named_struct('p', 3, 'q', NULL), '[{"c":1},{"c":2}]'),
  (4, NULL, NULL, NULL, NULL, NULL)
  AS v(id, xs, ws, kv, r, j);
CREATE TEMP VIEW odd AS SELECT * FROM VALUES
  (1, double('NaN')), (2, double('Infinity')), (3, double('-Infinity')), (4, -0.0D), (5, 0.0D), (6, NULL), (7, double('NaN')), (8, 2.0D)
  AS v(id, f);
