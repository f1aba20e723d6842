SELECT id, parse_json(j), to_json(parse_json(j)), schema_of_variant(parse_json(j)) FROM nest
SELECT try_parse_json(x), schema_of_variant(try_parse_json(x)) FROM VALUES ('1.50'), ('1e2'), ('12345678901234567890123'), ('"é\\n"'), ('{"b":1,"a":[]}'), ('{"a":1,"a":2}'), ('[1,"x"]'), ('[1,2.5]'), ('{'), (''), ('null'), ('01'), ('{}'), (NULL) v(x)
SELECT parse_json('{"a":')
SELECT id, v:a, v:a.b, v:a.b[1], v:c::string, v:['c'], v:missing.deeper, v:a.b[0]::int + 1 n FROM (SELECT id, parse_json(j) v FROM nest)
SELECT id FROM (SELECT id, parse_json(j) v FROM nest) WHERE v:c::string = 'd'
SELECT id, try_variant_get(v, '$.c', 'double'), try_variant_get(v, '$.a.b', 'array<string>'), try_variant_get(v, '$', 'struct<c: string>'), try_variant_get(v, '$[1].c', 'int'), try_variant_get(v, '$.a', 'map<string, variant>'), variant_get(v, '$["c"]') FROM (SELECT id, parse_json(j) v FROM nest)
SELECT variant_get(parse_json('{"a": "x"}'), '$.a', 'int')
SELECT variant_get(parse_json('[1]'), 'a')
SELECT try_cast(parse_json(x) AS INT) i, try_cast(parse_json(x) AS BOOLEAN) b, try_cast(parse_json(x) AS DATE) d, CAST(parse_json(x) AS STRING) s, try_cast(parse_json(x) AS DECIMAL(3, 1)) m FROM VALUES ('1.9'), ('"7"'), ('true'), ('"2024-03-15"'), ('3000000000'), ('null'), ('[1]') v(x)
SELECT id, CAST(i AS VARIANT) a, CAST(m AS VARIANT) b, CAST(s AS VARIANT) c, to_json(CAST(ts AS VARIANT)) e, to_json(CAST(dt AS VARIANT)) f, schema_of_variant(CAST(d AS VARIANT)) h FROM t
SELECT id, to_variant_object(r), to_variant_object(kv), to_variant_object(xs) FROM nest
SELECT CAST(named_struct('a', 1) AS VARIANT)
SELECT id, is_variant_null(parse_json(j):a) x, parse_json(j):a IS NULL y FROM nest
SELECT schema_of_variant_agg(parse_json(j)) FROM nest WHERE id < 3
SELECT id, pos, key, value FROM nest, LATERAL variant_explode(parse_json(j))
SELECT id, pos, key, value FROM nest, LATERAL variant_explode_outer(parse_json(j):a)
SELECT parse_json('1') = parse_json('1')
SELECT parse_json(j) v FROM nest ORDER BY v
SELECT parse_json(j) v, count(*) FROM nest GROUP BY 1
SELECT DISTINCT parse_json(j) FROM nest
SELECT max(parse_json(j)) FROM nest
SELECT id, from_json(j, 'variant') a, from_json(j, 'a variant') b FROM nest
SELECT id, coalesce(parse_json(j):c, parse_json('0')) a, array(parse_json(j)) b FROM nest
SELECT schema_of_json('{"b": 1, "a": [1, 2.5], "c": null, "d": {"x y": true}, "e": [], "f": {}, "g": 123456789012345678901}')
SELECT schema_of_json('[1, "a"]') a, schema_of_json('7') b, schema_of_json('{"a": 1.5}', map('prefersDecimal', 'true')) c, schema_of_json('{"a": 1}', map('primitivesAsString', 'true')) d, schema_of_json('[{"a": 1}, {"b": 2}]') e
SELECT from_json('{"a": [1], "b": {"c": "x"}}', schema_of_json('{"a": [1], "b": {"c": ""}}')) x
SELECT id, to_json(r, map('ignoreNullFields', 'false')) a, to_json(struct(xs, r, kv), map('pretty', 'true')) b FROM nest
SELECT from_json('{"n": [4], "m": {"k": 1}}', '{"type":"struct","fields":[{"name":"n","type":{"type":"array","elementType":"long","containsNull":true},"nullable":true,"metadata":{}},{"name":"m","type":{"type":"map","keyType":"string","valueType":"decimal(3,1)","valueContainsNull":true},"nullable":true,"metadata":{}}]}') x
SELECT from_json('{"n": "x"}', 'n INT', map('mode', 'FAILFAST'))
SELECT from_json('{"n": 4}', 'n INT', map('mode', 'FAILFAST')) a, from_json('{"n": 007}', 'n INT', map('allowNumericLeadingZeros', 'true')) b, from_json('{"n": 007}', 'n INT') c
SELECT x, from_csv(x, 'a INT, b STRING, c DOUBLE') FROM VALUES ('1,x,2.5'), ('1'), ('1,x,2,9'), ('y,x,2'), (',,'), (''), ('1,"a,b",3'), ('1,"",3'), (' 1, x , 3'), ('1,"a\\"b",3'), ('1,"a""b",3'), ('1.5,x,1e2'), ('1,a"b,3'), ('1,"open'), (NULL) v(x)
SELECT from_csv('2024-03-15|true|NA|1,200.5|2024-03-15 09:41:20', 'd DATE, b BOOLEAN, s STRING, m DECIMAL(6, 1), t TIMESTAMP', map('sep', '|', 'nullValue', 'NA')) x
SELECT from_csv('x', 'a INT', map('mode', 'FAILFAST'))
SELECT from_csv('1', 'a ARRAY<INT>')
SELECT id, to_csv(struct(i, d, m, s, n, dt, ts, b)) x FROM t
SELECT to_csv(struct('a"b', 'c\\d', 'e;f', NULL), map('sep', ';', 'nullValue', 'NA')) a, to_csv(struct(1, 'x'), map('quoteAll', 'true')) b, to_csv(struct(array(1, 2), map('a', 1))) c
SELECT schema_of_csv('1,3000000000,2.5,true,2024-03-15,2024-03-15 09:41:20,x,,123456789012345678901') a, schema_of_csv('1;x', map('sep', ';')) b
