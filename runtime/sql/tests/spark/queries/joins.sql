SELECT t.id, u.word, u.w FROM t INNER JOIN u ON t.i = u.i
SELECT t.id, u.word, u.w FROM t INNER JOIN u ON t.i <=> u.i
SELECT t.id, u.word, u.w FROM t INNER JOIN u ON t.i = u.i AND u.w > 1
SELECT t.id, u.word, u.w FROM t INNER JOIN u ON t.i = u.i AND t.id > 1
SELECT t.id, u.word, u.w FROM t INNER JOIN u ON t.i = u.i AND t.d < u.w
SELECT t.id, u.word, u.w FROM t INNER JOIN u ON t.d > u.w
SELECT t.id, u.word, u.w FROM t INNER JOIN u ON t.i = u.i OR t.s = u.word
SELECT t.id, u.word, u.w FROM t INNER JOIN u ON t.l = u.i
SELECT t.id, u.word, u.w FROM t INNER JOIN u ON t.n = u.i + 2
SELECT t.id, u.word, u.w FROM t INNER JOIN u ON false
SELECT t.id, u.word, u.w FROM t LEFT JOIN u ON t.i = u.i
SELECT t.id, u.word, u.w FROM t LEFT JOIN u ON t.i <=> u.i
SELECT t.id, u.word, u.w FROM t LEFT JOIN u ON t.i = u.i AND u.w > 1
SELECT t.id, u.word, u.w FROM t LEFT JOIN u ON t.i = u.i AND t.id > 1
SELECT t.id, u.word, u.w FROM t LEFT JOIN u ON t.i = u.i AND t.d < u.w
SELECT t.id, u.word, u.w FROM t LEFT JOIN u ON t.d > u.w
SELECT t.id, u.word, u.w FROM t LEFT JOIN u ON t.i = u.i OR t.s = u.word
SELECT t.id, u.word, u.w FROM t LEFT JOIN u ON t.l = u.i
SELECT t.id, u.word, u.w FROM t LEFT JOIN u ON t.n = u.i + 2
SELECT t.id, u.word, u.w FROM t LEFT JOIN u ON false
SELECT t.id, u.word, u.w FROM t RIGHT JOIN u ON t.i = u.i
SELECT t.id, u.word, u.w FROM t RIGHT JOIN u ON t.i <=> u.i
SELECT t.id, u.word, u.w FROM t RIGHT JOIN u ON t.i = u.i AND u.w > 1
SELECT t.id, u.word, u.w FROM t RIGHT JOIN u ON t.i = u.i AND t.id > 1
SELECT t.id, u.word, u.w FROM t RIGHT JOIN u ON t.i = u.i AND t.d < u.w
SELECT t.id, u.word, u.w FROM t RIGHT JOIN u ON t.d > u.w
SELECT t.id, u.word, u.w FROM t RIGHT JOIN u ON t.i = u.i OR t.s = u.word
SELECT t.id, u.word, u.w FROM t RIGHT JOIN u ON t.l = u.i
SELECT t.id, u.word, u.w FROM t RIGHT JOIN u ON t.n = u.i + 2
SELECT t.id, u.word, u.w FROM t RIGHT JOIN u ON false
SELECT t.id, u.word, u.w FROM t FULL JOIN u ON t.i = u.i
SELECT t.id, u.word, u.w FROM t FULL JOIN u ON t.i <=> u.i
SELECT t.id, u.word, u.w FROM t FULL JOIN u ON t.i = u.i AND u.w > 1
SELECT t.id, u.word, u.w FROM t FULL JOIN u ON t.i = u.i AND t.id > 1
SELECT t.id, u.word, u.w FROM t FULL JOIN u ON t.i = u.i AND t.d < u.w
SELECT t.id, u.word, u.w FROM t FULL JOIN u ON t.d > u.w
SELECT t.id, u.word, u.w FROM t FULL JOIN u ON t.i = u.i OR t.s = u.word
SELECT t.id, u.word, u.w FROM t FULL JOIN u ON t.l = u.i
SELECT t.id, u.word, u.w FROM t FULL JOIN u ON t.n = u.i + 2
SELECT t.id, u.word, u.w FROM t FULL JOIN u ON false
SELECT t.id FROM t LEFT SEMI JOIN u ON t.i = u.i
SELECT t.id FROM t LEFT SEMI JOIN u ON t.i <=> u.i
SELECT t.id FROM t LEFT SEMI JOIN u ON t.i = u.i AND u.w > 1
SELECT t.id FROM t LEFT SEMI JOIN u ON t.i = u.i AND t.id > 1
SELECT t.id FROM t LEFT SEMI JOIN u ON t.i = u.i AND t.d < u.w
SELECT t.id FROM t LEFT SEMI JOIN u ON t.d > u.w
SELECT t.id FROM t LEFT SEMI JOIN u ON t.i = u.i OR t.s = u.word
SELECT t.id FROM t LEFT SEMI JOIN u ON t.l = u.i
SELECT t.id FROM t LEFT SEMI JOIN u ON t.n = u.i + 2
SELECT t.id FROM t LEFT SEMI JOIN u ON false
SELECT t.id FROM t LEFT ANTI JOIN u ON t.i = u.i
SELECT t.id FROM t LEFT ANTI JOIN u ON t.i <=> u.i
SELECT t.id FROM t LEFT ANTI JOIN u ON t.i = u.i AND u.w > 1
SELECT t.id FROM t LEFT ANTI JOIN u ON t.i = u.i AND t.id > 1
SELECT t.id FROM t LEFT ANTI JOIN u ON t.i = u.i AND t.d < u.w
SELECT t.id FROM t LEFT ANTI JOIN u ON t.d > u.w
SELECT t.id FROM t LEFT ANTI JOIN u ON t.i = u.i OR t.s = u.word
SELECT t.id FROM t LEFT ANTI JOIN u ON t.l = u.i
SELECT t.id FROM t LEFT ANTI JOIN u ON t.n = u.i + 2
SELECT t.id FROM t LEFT ANTI JOIN u ON false
SELECT * FROM (SELECT id, i FROM t) a INNER JOIN u USING (i)
SELECT * FROM (SELECT id, i FROM t) a LEFT JOIN u USING (i)
SELECT * FROM (SELECT id, i FROM t) a RIGHT JOIN u USING (i)
SELECT * FROM (SELECT id, i FROM t) a FULL JOIN u USING (i)
SELECT * FROM (SELECT id, i FROM t) a SEMI JOIN u USING (i)
SELECT * FROM (SELECT id, i FROM t) a ANTI JOIN u USING (i)
SELECT i, t.i a, u.i b FROM t FULL JOIN u USING (i)
SELECT u.* FROM t RIGHT JOIN u USING (i)
SELECT * FROM u NATURAL JOIN (SELECT i, id FROM t)
SELECT count(*) FROM t CROSS JOIN u
SELECT count(*) FROM t JOIN u
SELECT a.id, b.id, word FROM t a, u, t b WHERE a.i = u.i AND b.i = u.i AND a.id < b.id
SELECT a.id, b.id FROM t a JOIN t b ON a.id = b.id + 1 AND a.g = b.g LEFT JOIN u ON u.i = b.i WHERE word IS NULL
SELECT t.id, c.one FROM t LEFT JOIN (SELECT i, 1 AS one FROM u) c ON t.i = c.i
SELECT /*+ BROADCAST(u) */ id, word FROM t JOIN u ON t.i = u.i
SELECT a.id, b.id FROM t a JOIN t b ON a.dt = to_date(b.ts) AND a.m = b.m
SELECT a.id, b.id FROM odd a JOIN odd b ON a.f = b.f
SELECT t.id, x.n FROM t, LATERAL (SELECT count(*) n FROM u WHERE u.i = t.i) x
SELECT t.id, x.word FROM t LEFT JOIN LATERAL (SELECT word FROM u WHERE u.i = t.i ORDER BY w LIMIT 1) x
SELECT i FROM t JOIN u ON t.i = u.i
SELECT t.id FROM t a
SELECT word FROM t LEFT SEMI JOIN u USING (i)
