SELECT IDENTIFIER('word'), IDENTIFIER('u.' || 'i') + 1 FROM IDENTIFIER('u')
SELECT IDENTIFIER(concat('r', '.', 'p')), IDENTIFIER('r').q FROM nest
SELECT IDENTIFIER('abs')(i), IDENTIFIER(upper('ceil'))(w) FROM u
SELECT IDENTIFIER('g'), IDENTIFIER('sum')(id) FROM t GROUP BY IDENTIFIER('g') ORDER BY IDENTIFIER('g')
SELECT IDENTIFIER('max')(id) OVER (PARTITION BY g) FROM t
SELECT IDENTIFIER('`a b`'), IDENTIFIER('`c``.d`'), IDENTIFIER(' v . `a b` ') FROM VALUES (1, 2) v(`a b`, `c``.d`)
SELECT IDENTIFIER('select'), IDENTIFIER('null') FROM VALUES (1, 2) v(`select`, `null`)
SELECT * FROM IDENTIFIER('range')(2)
SELECT a.i FROM IDENTIFIER('u') a JOIN IDENTIFIER('T') USING (i)
SELECT i AS IDENTIFIER('k') FROM u
WITH c AS (SELECT 1 AS a) SELECT * FROM IDENTIFIER('c')
TABLE IDENTIFIER('u')
SELECT IDENTIFIER('i + 1') FROM u
SELECT IDENTIFIER('i FROM u --') FROM u
SELECT * FROM IDENTIFIER('u WHERE i = 3')
SELECT * FROM IDENTIFIER('(SELECT 1)')
SELECT IDENTIFIER('*') FROM u
SELECT IDENTIFIER('') FROM u
SELECT IDENTIFIER(word) FROM u
SELECT IDENTIFIER(1) FROM u
SELECT IDENTIFIER(string(NULL)) FROM u
SELECT IDENTIFIER('missing') FROM u
SELECT * FROM IDENTIFIER('missing')
SELECT identifier FROM VALUES (1) AS identifier(identifier)
SELECT top, top + 1 top, top.top FROM VALUES (3) top(top) ORDER BY 1
SELECT top - 1 FROM VALUES (3) v(top)
SELECT i view, w format, word end FROM u sample WHERE sample.i = 3
SELECT i limit, w offset, word order FROM u start
SELECT exists, struct, trim, lambda, value FROM VALUES (1, 2, 3, 4, 5) v(exists, struct, trim, lambda, value)
SELECT current_date, localtime, current_time FROM VALUES (1, 2, 3) v(current_date, localtime, current_time)
SELECT (values), (table + 1), sum(values - 1), first(values IGNORE NULLS) FROM VALUES (1, 2) v(values, table) GROUP BY values, table
SELECT all, any, some FROM VALUES (1, 1, 1) v(all, any, some) WHERE all = any AND any = some AND some = all
SELECT DISTINCT u.i, u.w FROM u ORDER BY u.i + u.w, u.i, u.w
SELECT DISTINCT a.i, b.id FROM u a JOIN t b ON a.i = b.i ORDER BY b.id - a.i, id
SELECT DISTINCT u.i FROM u ORDER BY u.i + u.w
SELECT DISTINCT * FROM u ORDER BY -u.w, u.i
SELECT g, b, grouping__id FROM t GROUP BY CUBE (g, b)
SELECT g, count(*), GROUPING__ID + 1 FROM t GROUP BY g WITH ROLLUP ORDER BY grouping__id, g
SELECT g, count(*) FROM t GROUP BY GROUPING SETS (g, ()) HAVING grouping__id = 1
SELECT grouping__id FROM t GROUP BY g
SELECT grouping__id FROM VALUES (7) v(grouping__id)
