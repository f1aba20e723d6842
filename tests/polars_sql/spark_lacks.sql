-- What Spark lacks. Both dialects must give DuckDB's answer to the query, or to what follows `=>`.

-- Types and literals
SELECT k::float8 / 4, k::text, k::int2, k::int4, k::int8, k::float4 FROM cars
SELECT id::double precision, id::utinyint, id::ubigint, id::int1, id::bool FROM cars
SELECT TRY_CAST(code AS int8), CAST(id AS character varying), kind::bytea FROM cars
SELECT sold::datetime, seats::float8[] FROM cars
SELECT [1, 2, 3], ARRAY['a', 'b'], [[1], [2, 3]]
SELECT $$it's; here$$, b'1001' => SELECT 'it''s; here', '\x09'::blob
SELECT 'C:\' AS folder
SELECT seen + INTERVAL '1 month 2 days' FROM cars
SELECT id, k, FROM cars

-- Operators
SELECT id // 2, id FROM cars
SELECT (id > 1) XOR (id < 4) FROM cars => SELECT (id > 1) <> (id < 4) FROM cars
SELECT make ~ 'o', make !~ 'o', make ~* '^v', make !~* '^v' FROM cars => SELECT make LIKE '%o%', make NOT LIKE '%o%', make ILIKE 'v%', make NOT ILIKE 'v%' FROM cars
SELECT make ~~ 'V%', make !~~ 'V%', make ~~* 'v%', make !~~* 'v%', make ^@ 'Vo' FROM cars => SELECT make LIKE 'V%', make NOT LIKE 'V%', make ILIKE 'v%', make NOT ILIKE 'v%', make ^@ 'Vo' FROM cars
SELECT spec -> 'hp', spec ->> 'hp', spec #> '{fuel}', seats -> 0 FROM cars => SELECT spec.hp, spec.hp::text, spec.fuel, seats[1] FROM cars
SELECT id FROM cars WHERE 4 = ANY(seats)
SELECT id FROM cars WHERE 2 <> ANY(seats)
SELECT id FROM cars WHERE k >= ALL(k) => SELECT id FROM cars WHERE k = (SELECT max(k) FROM cars)

-- The select list
SELECT * EXCLUDE (fee) FROM fees
SELECT * REPLACE (fee + 1 AS fee) FROM fees
SELECT * RENAME (fee AS charge) FROM fees
SELECT * ILIKE '%E%' FROM fees => SELECT fee FROM fees
SELECT COLUMNS('^k|^id$') FROM cars
SELECT COLUMNS(*) FROM fees
SELECT DISTINCT ON (kind) kind, id FROM cars ORDER BY kind, id DESC
SELECT id, unnest(seats) FROM cars WHERE id < 4
SELECT row_number() FROM fees => SELECT row_number() OVER () FROM fees
SELECT row_number() OVER (PARTITION BY kind), kind FROM cars

-- Tables, sets and limits
SELECT * FROM UNNEST([1, 2], ['x', 'y']) AS z(a, b) => VALUES (1, 'x'), (2, 'y')
SELECT id, seat FROM cars CROSS JOIN UNNEST(seats) AS z(seat) WHERE id < 4
SELECT * FROM read_parquet('fees.parquet')
SELECT sum(f.fee) FROM read_csv('fees.csv') AS f
SELECT * FROM read_ipc('fees.arrow') => FROM fees
SELECT id FROM read_json('fees.ndjson') WHERE fee > 10
SELECT id FROM fees UNION ALL BY NAME SELECT fee, id FROM fees
SELECT id, fee FROM fees UNION BY NAME SELECT fee, id FROM fees
SELECT id FROM fees INTERSECT BY NAME SELECT k, id FROM cars => SELECT id FROM fees INTERSECT SELECT id FROM cars
SELECT id FROM cars ORDER BY id FETCH FIRST 2 ROWS ONLY
SELECT id FROM cars ORDER BY id LIMIT 1, 2 => SELECT id FROM cars ORDER BY id LIMIT 2 OFFSET 1
SELECT fee FROM cars RIGHT SEMI JOIN fees ON cars.k = fees.id => SELECT fee FROM fees SEMI JOIN cars ON cars.k = fees.id
SELECT fee FROM cars RIGHT ANTI JOIN fees ON cars.k = fees.id => SELECT fee FROM fees ANTI JOIN cars ON cars.k = fees.id
WITH first AS (SELECT DISTINCT ON (kind) kind, id FROM cars ORDER BY id) SELECT sum(id) FROM first

-- Numbers
SELECT cosd(60), sind(30.0), tand(45), cotd(45) => SELECT 0.5, 0.5, 1, 1
SELECT acosd(0.5), asind(0.5), atand(1), atan2d(1, 1) => SELECT 60, 30, 45, 45
SELECT sind(id * 22.5) FROM cars => SELECT sin(radians(id * 22.5)) FROM cars
SELECT trunc(cost), trunc(cost, 1), truncate(cost, 0) FROM cars => SELECT trunc(cost), trunc(cost, 1), trunc(cost) FROM cars
SELECT bit_and(id, 6), bit_or(id, 8), bit_xor(id, 1), bit_not(id) FROM cars => SELECT id & 6, id | 8, xor(id, 1), ~id FROM cars
SELECT div(cost, 2) FROM cars => SELECT floor(cost / 2) FROM cars
SELECT bitand(id, 6), bitor(id, 8), xor(id, 1), bitcount(id) FROM cars => SELECT id & 6, id | 8, xor(id, 1), bit_count(id) FROM cars

-- Text
SELECT starts_with(make, 'V'), ends_with(make, 'o') FROM cars
SELECT id FROM cars WHERE starts_with("make", 'V')
SELECT strpos(make, 'o'), strpos(make, '.'), strpos(make, ''), strpos('éa', 'a') FROM cars
SELECT string_to_array(make, 'o') FROM cars
SELECT regexp_like(make, '^V', 'i') FROM cars => SELECT regexp_matches(make, '^V', 'i') FROM cars
SELECT regexp_like(code, '^\d', 'i') FROM cars => SELECT regexp_matches(code, '^\d') FROM cars
SELECT normalize('ﬁ', NFKC), normalize(make) FROM cars => SELECT 'fi', make FROM cars

-- Dates and times
SELECT strftime(sold, '%d/%m/%Y'), strftime(seen, '%H:%M') FROM cars
SELECT strptime('3 2021 5', '%d %Y %m')
SELECT date('05/03/2021', '%d/%m/%Y') => SELECT DATE '2021-03-05'
SELECT timestamp('2021 03 05 07 08', '%Y %m %d %H %M'), datetime('2021-03-05 07:08:00') => SELECT TIMESTAMP '2021-03-05 07:08:00', TIMESTAMP '2021-03-05 07:08:00'
SELECT time('07.08', '%H.%M') => SELECT TIME '07:08:00'
SELECT extract(epoch FROM seen), date_part('isodow', sold), extract(decade FROM sold), extract(century FROM sold) FROM cars
SELECT date_part('millennium', sold), date_part('isoyear', sold), extract(milliseconds FROM seen) FROM cars
SELECT strftime(sold, '%Y') AS year, count(*) FROM cars GROUP BY strftime(sold, '%Y')
SELECT strftime(max(sold), '%Y') FROM cars

-- Arrays
SELECT array_length(seats), array_sum(seats), array_mean(seats) FROM cars => SELECT len(seats), list_sum(seats), list_avg(seats) FROM cars
SELECT array_lower(seats), array_upper(seats) FROM cars => SELECT list_min(seats), list_max(seats) FROM cars
SELECT array_get(seats, 1), array_get(seats, -1), array_get(seats, id) FROM cars => SELECT seats[1], seats[-1], seats[id] FROM cars
SELECT array_reverse(seats), array_to_string(seats, '+') FROM cars WHERE id < 4
SELECT array_unique(seats) FROM cars WHERE id = 3 => SELECT [2]
SELECT array_length(string_to_array(make, 'o')) FROM cars

-- Aggregates
SELECT stdev(cost), stdev_samp(k), var(cost), covar(cost, id) FROM cars => SELECT stddev(cost), stddev(k), var_samp(cost), covar_samp(cost, id) FROM cars
SELECT kind, quantile_cont(cost, 0.25), quantile_disc(id, 0.5) FROM cars GROUP BY kind
SELECT kind, total(k), total(1) FROM cars GROUP BY kind => SELECT kind, coalesce(sum(k), 0), count(*) FROM cars GROUP BY kind
SELECT kind FROM cars GROUP BY kind HAVING stdev(id) > 1 => SELECT kind FROM cars GROUP BY kind HAVING stddev(id) > 1
SELECT var(id) FILTER (WHERE id > 2) FROM cars => SELECT var_samp(id) FILTER (WHERE id > 2) FROM cars
SELECT kind, array_agg(id ORDER BY cost DESC NULLS LAST, id) FROM cars GROUP BY kind
SELECT array_agg(DISTINCT kind ORDER BY kind) FROM cars
SELECT array_agg(id ORDER BY id DESC LIMIT 2) FROM cars => SELECT [6, 5]
SELECT kind, string_agg(make, '|' ORDER BY id DESC), group_concat(id ORDER BY id) FROM cars GROUP BY kind
SELECT sum(id > 2), count() FROM cars
SELECT id, stdev(cost) OVER (PARTITION BY kind) FROM cars => SELECT id, stddev(cost) OVER (PARTITION BY kind) FROM cars
SELECT kind, sum(k) FROM cars GROUP BY "kind"
