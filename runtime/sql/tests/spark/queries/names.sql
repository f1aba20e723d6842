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
SELECT IDENTIFIER('wo' 'rd') FROM u
SELECT IDENTIFIER('WORD') FROM u
SELECT IDENTIFIER('explode')(xs) FROM nest
SELECT IDENTIFIER('substr')(word, 2), IDENTIFIER('trim')(word), IDENTIFIER('coalesce')(w, 0), IDENTIFIER('array')(1) FROM u
SELECT IDENTIFIER('struct')(i, w) FROM u
SELECT IDENTIFIER('nothing')(1)
SELECT IDENTIFIER('xs')[0] FROM nest
SELECT * FROM u AS IDENTIFIER('a') WHERE a.i = 3
SELECT * FROM VALUES (1) AS v(IDENTIFIER('k'))
WITH IDENTIFIER('c')(IDENTIFIER('k')) AS (SELECT 1) SELECT k FROM c
SELECT id FROM t JOIN u USING (IDENTIFIER('i'))
SELECT IDENTIFIER() FROM u
SELECT IDENTIFIER(IDENTIFIER('lower')('I')) FROM u
SELECT IDENTIFIER((SELECT 'i')) FROM u
SELECT IDENTIFIER(if(1 < 2, 'i', 'w')) FROM u
FROM IDENTIFIER('u') |> SET w = IDENTIFIER('i') |> DROP IDENTIFIER('word')
SELECT * FROM u PIVOT (sum(IDENTIFIER('w')) FOR IDENTIFIER('word') IN ('ten'))
SELECT identifier, identifier.identifier FROM (SELECT 1 identifier) identifier
SELECT all, count(*) FROM VALUES (1, 1), (1, 2) v(all, k) GROUP BY all
SELECT k, count(*) FROM VALUES (1, 1), (2, 1) v(all, k) GROUP BY all, k
SELECT k FROM VALUES (2, 1), (1, 2) v(all, k) ORDER BY all
SELECT k, all FROM VALUES (2, 1), (1, 2) v(all, k) ORDER BY all
SELECT cube, rollup, count(*) FROM VALUES (1, 2) v(cube, rollup) GROUP BY cube, rollup
SELECT 1 match, 2 member, 3 xor, 4 operator, 5 like, 6 div, 7 collate, abs(8) filter, abs(9) over, abs(10) within
SELECT not, case, distinct FROM VALUES (1, 2, 3) v(not, case, distinct)
SELECT max(distinct), max(all), max(returning) FROM VALUES (1, 2, 3) v(distinct, all, returning)
SELECT TOP 2 i FROM u
SELECT i FROM u FETCH FIRST 2 ROWS ONLY
SELECT * FROM u left
SELECT DISTINCT u.i AS k FROM u ORDER BY -u.i
SELECT DISTINCT i FROM u ORDER BY -u.i
SELECT DISTINCT u.i + 1 AS k FROM u ORDER BY -(u.i + 1)
SELECT DISTINCT a.i, b.i FROM u a JOIN u b ON a.w < b.w ORDER BY a.i - b.i, a.i, b.i
SELECT DISTINCT u.* FROM u ORDER BY length(u.word), u.w
SELECT DISTINCT n.r FROM nest n ORDER BY n.r.p, n.r.q, r IS NULL
SELECT DISTINCT u.i, count(*) n FROM u GROUP BY u.i ORDER BY u.i * n, u.i
SELECT DISTINCT i FROM t JOIN u USING (i) ORDER BY -t.i
(SELECT u.i FROM u) ORDER BY u.i
(SELECT i FROM u) ORDER BY w
SELECT u.i FROM u UNION SELECT id FROM t ORDER BY u.i
SELECT g, b, grouping__id, grouping_id(g, b) FROM t GROUP BY g, b GROUPING SETS ((g), (b), ())
SELECT b, count(*) FROM t GROUP BY CUBE (g, b) HAVING grouping__id > 1
SELECT g FROM t GROUP BY ROLLUP (g) ORDER BY grouping__id DESC, g
SELECT grouping__id, rank() OVER (PARTITION BY grouping__id ORDER BY count(*)) r FROM t GROUP BY ROLLUP (g)
SELECT x.grouping__id FROM (SELECT grouping__id FROM t GROUP BY ROLLUP (g)) x
SELECT CAST(grouping__id AS INT), (grouping__id) FROM t GROUP BY ROLLUP (g)
SELECT g FROM t WHERE grouping__id = 0 GROUP BY ROLLUP (g)
SELECT g, b, grouping__id FROM t GROUP BY GROUPING SETS (ROLLUP (g, b), CUBE (b), (g))
SELECT g, b, grouping__id FROM t GROUP BY g, GROUPING SETS (GROUPING SETS (b, ()), ())
SELECT g, b, grouping__id FROM t GROUP BY GROUPING SETS (g, b), ROLLUP (g)
SELECT id FROM t WHERE id IN ((SELECT 1), (SELECT 2) + 1)
SELECT id FROM t WHERE id IN ((SELECT 1) UNION (SELECT 2))
SELECT id FROM t WHERE EXISTS ((SELECT 1 FROM u WHERE u.i = t.i))
SELECT ((SELECT 1) + 1), ((SELECT 2)), array((SELECT 3))
SELECT * FROM ((SELECT 1 a) x JOIN (SELECT 1 a) y USING (a))
SELECT * FROM (((SELECT 1 a)) UNION ALL (SELECT 2)) x
SELECT * FROM ((SELECT 1 a)) x
SELECT * FROM (u) x WHERE x.i = 3
SELECT * FROM (VALUES (1) a(k) JOIN VALUES (1) b(k) USING (k))
SELECT extract(year FROM dt), substring(s FROM 2), trim(BOTH 'A' FROM s), i IS DISTINCT FROM 3 FROM t
SELECT current_date = current_date(), current_timestamp IS NULL
SELECT 1 AS from, 2 AS select
SELECT i, FROM u
SELECT i FROM u LIMIT 1, 2
SELECT interval + 1, interval - k, DATE '2020-01-03' + interval -1 day FROM VALUES (1, 2) v(interval, k)
SELECT word FROM u WHERE word LIKE ANY ('t%', 'n%') AND word NOT LIKE ALL ('%x', '%y') AND word LIKE SOME ('%e%')
SELECT count(ALL w), count(DISTINCT w) FROM u LIMIT ALL
SELECT ALL * FROM u EXCEPT ALL SELECT DISTINCT * FROM u
SELECT * EXCEPT (r.p, xs, ws, kv, j) FROM nest
SELECT r.* EXCEPT (q), n.* EXCEPT (n.xs, ws, kv, r, j) FROM nest n
SELECT * EXCEPT (r.missing) FROM nest
SELECT * EXCEPT (i) FROM u a JOIN u b ON a.w = b.w
SELECT * EXCEPT (i) FROM u a JOIN (SELECT 3 i) b USING (i)
SELECT a.* EXCEPT (i) FROM u a FULL JOIN (SELECT 3 i) b USING (i)
SELECT w a, w b FROM u ORDER BY 1, 2 LIMIT 2
SELECT word FROM u ORDER BY w DESC, w LIMIT 2
SELECT first(w IGNORE NULLS), any_value(w IGNORE NULLS), last((w) IGNORE NULLS) FROM u WHERE i = 0 OR i = 3
