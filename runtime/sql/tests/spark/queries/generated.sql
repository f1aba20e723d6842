SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = (-3 % id) AND (NOT CAST(NULL AS BOOLEAN))
SELECT sum(length(CASE WHEN contains(s, dt) THEN string(string(b)) END)) x, min(add_months(dt, id)) y, avg(pmod((hash('', CAST(NULL AS INT)) ^ datediff(DATE '2020-02-29', ts)), array_max(array(2147483647, id)))) z FROM t WHERE (substr(date_format(ts, 'EEE d MMM'), ascii(i), (CAST(NULL AS INT) * 1)) LIKE '%1_')
SELECT sum(int(sqrt(100L))) x, min(last_day(coalesce(add_months(TIMESTAMP '1999-12-31 23:59:59', id), TIMESTAMP '1999-12-31 23:59:59'))) y, avg(int((bigint(NULL) + bround(-2, -1)))) z FROM t WHERE array_contains(sort_array(filter(sequence(1, id), x -> x > i)), hash(replace('12', s, 'é'), int(i)))
SELECT id, rank() OVER (PARTITION BY ((0.001 IS NULL) OR (7 IN (CAST(NULL AS INT), i))) ORDER BY int((-(n)))) x FROM t
SELECT id, sum(dayofweek(dt)) OVER (ORDER BY date_sub(dt, id), id ROWS 2 PRECEDING) x FROM t
SELECT id, rank() OVER (PARTITION BY false ORDER BY length(d)) x FROM t
SELECT (g >= 'a') k, count(*) c, max((-(100L))) x, count(DISTINCT initcap('é')) y FROM t GROUP BY k
SELECT (-2 = round(floor(NULL), 1)) k, count(*) c, max(round(coalesce((m + i), (3Y - d)), 1)) x, count(DISTINCT date_format(date_trunc('week', to_date(ts)), 'EEE d MMM')) y FROM t GROUP BY k
SELECT id FROM t WHERE 7 NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id FROM t WHERE hour(ts) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id FROM t WHERE b
SELECT id FROM t WHERE ((s >= i) OR (1.5D < n))
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = hash(s, 2147483647) AND (m = 1.5D)
SELECT sum(ascii(m)) x, min(to_date(TIMESTAMP '1999-12-31 23:59:59')) y, avg((size(transform(array(i, id), x -> x + 7)) + dayofweek(coalesce(DATE '2020-02-29', TIMESTAMP '1999-12-31 23:59:59')))) z FROM t WHERE ((d - bigint(m)) IS NULL)
SELECT array_contains(array_distinct(array(1, NULL, 1)), 1) k, count(*) c, max(months_between(to_date(ts), date_sub(DATE '2020-02-29', id))) x, count(DISTINCT n) y FROM t GROUP BY k
SELECT id, concat_ws(d, CASE WHEN b THEN string(d) END, trim('a')) x, (date_sub(TIMESTAMP '1999-12-31 23:59:59', id) > date_sub(dt, id)) y FROM t
SELECT id, (l + (m - m)) x FROM t
SELECT sum(array_max(concat(array_except(array(i, id), array(1, NULL, 1)), sort_array(sequence(1, id))))) x, min((to_date(date_trunc('week', DATE '2020-02-29')) + INTERVAL 1 MONTH)) y, avg(i) z FROM t WHERE (((TIMESTAMP '1999-12-31 23:59:59' - INTERVAL 36 HOURS) - INTERVAL 36 HOURS) > DATE '2020-02-29')
SELECT id, rank() OVER (PARTITION BY true ORDER BY ascii(string(date_trunc('week', DATE '2020-02-29')))) x FROM t
SELECT id, (dt + INTERVAL 1 MONTH) x, sort_array(array(i, id)) y FROM t
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = datediff((ts + INTERVAL 1 MONTH), (date_sub(dt, id) + INTERVAL 1 MONTH)) AND (id < (ceil(0.5F) + nullif(2.5, n)))
SELECT id, abs(l) x, int(d) y FROM t
SELECT id, concat_ws('a', n, dt) x, (-3 IN (0, 1)) y FROM t
SELECT id, sum((7 * 1)) OVER (ORDER BY coalesce(ts, dt), id ROWS 2 PRECEDING) x FROM t
SELECT id FROM t WHERE (array_max(transform(array(1, NULL, 1), x -> x + CAST(NULL AS INT))) % array_max(array(1, NULL, 1))) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id FROM t WHERE contains(m, '12')
SELECT id, 0 x FROM t
SELECT id, right(string(coalesce(ts, dt)), (size(sequence(1, id)) + array_max(sequence(1, id)))) x, (nullif(bround(3Y, -1), bigint(1.5D)) <=> floor(bround(i, -1))) y FROM t
SELECT id, sum(abs(0)) OVER (ORDER BY date_trunc('week', DATE '2020-02-29'), id ROWS 2 PRECEDING) x FROM t
SELECT bigint(if(b, n, l)) x FROM t UNION SELECT hash(lpad(g, id, 'a'), (CAST(NULL AS INT) * 2147483647)) FROM t
SELECT id FROM t WHERE hash(upper(trim('a')), dayofweek(date_sub(ts, id))) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id FROM t WHERE (datediff(coalesce(TIMESTAMP '1999-12-31 23:59:59', TIMESTAMP '1999-12-31 23:59:59'), (TIMESTAMP '1999-12-31 23:59:59' - INTERVAL 36 HOURS)) % CAST(NULL AS INT)) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id, bigint(-2) x, hour(DATE '2020-02-29') y FROM t
SELECT sum((1 + CAST(NULL AS INT))) x, min(add_months(ts, id)) y, avg(int(g)) z FROM t WHERE (m IS NULL)
SELECT id FROM t WHERE (to_date(ts) > to_date(TIMESTAMP '1999-12-31 23:59:59'))
SELECT id, coalesce(ts, DATE '2020-02-29') x, array_except(array(i, id), array(i, id)) y FROM t
SELECT id x FROM t UNION SELECT instr(' ', initcap(translate(i, ' ', s))) FROM t
SELECT id, rank() OVER (PARTITION BY (false AND CAST(NULL AS BOOLEAN)) ORDER BY ascii(n)) x FROM t
SELECT sum((hash(substring_index(d, i, 2147483647), hour(ts)) + hash(concat(m, '12'), pmod(7, id)))) x, min(date_trunc('week', (coalesce(ts, TIMESTAMP '1999-12-31 23:59:59') + INTERVAL 1 MONTH))) y, avg(int(months_between(DATE '2020-02-29', coalesce(DATE '2020-02-29', ts)))) z FROM t WHERE (to_date((dt + INTERVAL 1 MONTH)) > coalesce(dt, add_months(ts, id)))
SELECT (floor(round(0.001, 1)) * abs((3Y * n))) x FROM t UNION SELECT abs((dayofweek(DATE '2020-02-29') * datediff(TIMESTAMP '1999-12-31 23:59:59', TIMESTAMP '1999-12-31 23:59:59'))) FROM t
SELECT id, rank() OVER (PARTITION BY array_contains(sequence(1, id), 7) ORDER BY dayofweek(ts)) x FROM t
SELECT id, months_between(coalesce(date_trunc('week', DATE '2020-02-29'), last_day(TIMESTAMP '1999-12-31 23:59:59')), last_day((TIMESTAMP '1999-12-31 23:59:59' + INTERVAL 1 MONTH))) x FROM t
SELECT id, g x, (NOT contains(substr(dt, 1, -3), '')) y FROM t
SELECT ((i - 0.5F) = round(100L, 1)) k, count(*) c, max(3Y) x, count(DISTINCT substring_index(string(dt), lpad(n, id, ''), ascii('é'))) y FROM t GROUP BY k
SELECT id, string((NOT CAST(NULL AS BOOLEAN))) x, (array_join(sequence(1, id), n) LIKE '%1_') y FROM t
SELECT id, 0.5F x, CAST(NULL AS INT) y FROM t
SELECT sum(hour(coalesce(ts, ts))) x, min(add_months(ts, id)) y, avg((dayofweek(ts) * -3)) z FROM t WHERE (CAST(n AS DECIMAL(6, 2)) < NULL)
SELECT id, round(100L, 1) x, -3 y FROM t
SELECT id, coalesce((date_trunc('week', ts) + INTERVAL 1 MONTH), ts) x, transform(filter(array(7, 2147483647), x -> x > (id ^ -3)), x -> x + (length(g) % 1)) y FROM t
SELECT id, l x FROM t
SELECT id, rank() OVER (PARTITION BY ((i - (NULL % -2)) = if(false, 0.5F, ceil(i))) ORDER BY (size(array_distinct(array(1, NULL, 1))) * hour(ts))) x FROM t
SELECT id, sum(size(sort_array(transform(array(1, NULL, 1), x -> x + id)))) OVER (ORDER BY TIMESTAMP '1999-12-31 23:59:59', id ROWS 2 PRECEDING) x FROM t
SELECT id, sum(hash(initcap(replace(' ', '12', i)), ((i % -3) ^ size(array(1, NULL, 1))))) OVER (ORDER BY (add_months(last_day(DATE '2020-02-29'), id) - INTERVAL 36 HOURS), id ROWS 2 PRECEDING) x FROM t
SELECT (-3 IN (abs(pmod(id, i)), CAST(NULL AS INT))) k, count(*) c, max(floor(double(translate(m, ' ', '12')))) x, count(DISTINCT concat_ws(lpad('a', id, right(n, 0)), upper(string(dt)), trim(trim(n)))) y FROM t GROUP BY k
SELECT id FROM t WHERE hash('12', i) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT (NOT (date_trunc('week', TIMESTAMP '1999-12-31 23:59:59') > date_trunc('week', TIMESTAMP '1999-12-31 23:59:59'))) k, count(*) c, max(sqrt(round((n * n), 1))) x, count(DISTINCT string(add_months(coalesce(TIMESTAMP '1999-12-31 23:59:59', dt), id))) y FROM t GROUP BY k
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = (CAST(NULL AS INT) ^ -3) AND (l BETWEEN CAST(NULL AS DECIMAL(6, 2)) AND abs(0.5F))
SELECT id FROM t WHERE hour(coalesce((TIMESTAMP '1999-12-31 23:59:59' + INTERVAL 1 MONTH), to_date(ts))) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id, concat(upper(CASE WHEN false THEN string(m) END), concat(trim(s), substring_index('a', ' ', CAST(NULL AS INT)))) x, (((-2 % d) = d) OR ((-3 IN (2147483647, -3)) AND (TIMESTAMP '1999-12-31 23:59:59' > DATE '2020-02-29'))) y FROM t
SELECT (NOT array_contains(array(1, NULL, 1), 2147483647)) k, count(*) c, max((m * bround(3Y, -1))) x, count(DISTINCT 'a') y FROM t GROUP BY k
SELECT id, rank() OVER (PARTITION BY (-2 = 100L) ORDER BY (id + 2147483647)) x FROM t
SELECT id, bigint(((3Y / 0.001) - (id / 100L))) x FROM t
SELECT id, upper(trim('12')) x, CAST(NULL AS BOOLEAN) y FROM t
SELECT id FROM t WHERE pmod(CAST(NULL AS INT), 2147483647) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT CAST(bigint(nullif(100L, NULL)) AS DECIMAL(6, 2)) x FROM t UNION SELECT int(concat_ws(substr(s, 7, -3), m, substr('', -3, -3))) FROM t
SELECT id, last_day(coalesce(add_months(ts, id), (DATE '2020-02-29' + INTERVAL 1 MONTH))) x, array_distinct(concat(transform(array(1, NULL, 1), x -> x + 1), transform(array(i, id), x -> x + CAST(NULL AS INT)))) y FROM t
SELECT id, ' ' x, (replace(array_join(array(1, NULL, 1), ' '), g, string(b)) >= upper(substr('', 1, -3))) y FROM t
SELECT b k, count(*) c, max(months_between(date_trunc('week', DATE '2020-02-29'), (DATE '2020-02-29' - INTERVAL 36 HOURS))) x, count(DISTINCT CASE WHEN false THEN string(substr('a', 0, i)) END) y FROM t GROUP BY k
SELECT id, l x, datediff(add_months(DATE '2020-02-29', id), ts) y FROM t
SELECT ((100L / 0) BETWEEN CAST(NULL AS DECIMAL(6, 2)) AND (0 / NULL)) k, count(*) c, max((floor(-2) % 1.5D)) x, count(DISTINCT array_join(transform(array(1, NULL, 1), x -> x + -3), initcap(i))) y FROM t GROUP BY k
SELECT id, (d / m) x FROM t
SELECT sum((-3 + -3)) x, min((TIMESTAMP '1999-12-31 23:59:59' + INTERVAL 1 MONTH)) y, avg(id) z FROM t WHERE (100L = 0.001)
SELECT id, sum(hash(concat(d, 'a'), instr(g, n))) OVER (ORDER BY last_day(date_trunc('week', TIMESTAMP '1999-12-31 23:59:59')), id ROWS 2 PRECEDING) x FROM t
SELECT (CASE WHEN CAST(NULL AS BOOLEAN) THEN string('12') END >= d) k, count(*) c, max(id) x, count(DISTINCT concat(concat(m, g), substr('é', i, 2147483647))) y FROM t GROUP BY k
SELECT id FROM t WHERE abs(array_max(array(1, NULL, 1))) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id FROM t WHERE (i + id) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id, translate(translate(string(true), ' ', substr(s, 7, 2147483647)), translate(upper(d), CASE WHEN false THEN string('a') END, concat_ws('é', dt, '')), right(m, 0)) x, (abs((1.5D / i)) BETWEEN round((-(-2)), 1) AND (abs(100L) / if(CAST(NULL AS BOOLEAN), 0, 2.5))) y FROM t
SELECT id FROM t WHERE int(CASE WHEN (CAST(NULL AS INT) IN (-3, 0)) THEN string('12') END) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id, (if(CAST(NULL AS BOOLEAN), 100L, 0.001) * ceil(NULL)) x, hash(string(dt), datediff(TIMESTAMP '1999-12-31 23:59:59', dt)) y FROM t
SELECT id, last_day((date_sub(ts, id) - INTERVAL 36 HOURS)) x, transform(array(i, id), x -> x + (int(dt) * (1 % 2147483647))) y FROM t
SELECT id, (bigint(l) - nullif(i, 0.001)) x, (-3 + (0 ^ 0)) y FROM t
SELECT bigint(CAST(bigint(d) AS DECIMAL(6, 2))) x FROM t UNION SELECT pmod(ascii(translate(g, 'a', d)), int(months_between(dt, DATE '2020-02-29'))) FROM t
SELECT id, string((TIMESTAMP '1999-12-31 23:59:59' + INTERVAL 1 MONTH)) x, true y FROM t
SELECT id, date_trunc('week', date_trunc('week', ts)) x, sort_array(array(id, 0)) y FROM t
SELECT id, -2 x FROM t
SELECT sum(instr(trim(''), right('a', 1))) x, min(coalesce(last_day(ts), last_day(DATE '2020-02-29'))) y, avg(hour(DATE '2020-02-29')) z FROM t WHERE (NOT b)
SELECT (add_months((ts - INTERVAL 36 HOURS), id) > date_sub(TIMESTAMP '1999-12-31 23:59:59', id)) k, count(*) c, max(bround(CAST((NULL / NULL) AS DECIMAL(6, 2)), -1)) x, count(DISTINCT replace(CASE WHEN (d IS NULL) THEN string(string(dt)) END, replace(CASE WHEN CAST(NULL AS BOOLEAN) THEN string(i) END, string(dt), string(CAST(NULL AS BOOLEAN))), date_format(to_date(dt), 'EEE d MMM'))) y FROM t GROUP BY k
SELECT id, concat(upper(CASE WHEN false THEN string('') END), m) x, array_contains(sort_array(concat(sequence(1, id), sequence(1, id))), hash(translate('', '', ' '), (7 % i))) y FROM t
SELECT id, (-(ceil(2.5))) x FROM t
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = pmod(id, 2147483647) AND array_contains(sequence(1, id), -3)
SELECT id FROM t WHERE (NOT (0.001 < NULL))
SELECT id, double(right(d, -3)) x FROM t
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = abs(2147483647) AND (0.5F IS NULL)
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = (i * id) AND (false AND b)
SELECT (NOT (if(false, 0.001, NULL) = (NULL + d))) k, count(*) c, max(sqrt(double(n))) x, count(DISTINCT date_format(((dt - INTERVAL 36 HOURS) - INTERVAL 36 HOURS), 'EEE d MMM')) y FROM t GROUP BY k
SELECT id, bround(floor(-3), -1) x, (0 % dayofweek(last_day(DATE '2020-02-29'))) y FROM t
SELECT bround(floor((3Y - 0.001)), -1) x FROM t UNION SELECT int(trim(concat_ws('a', i, g))) FROM t
SELECT id, rank() OVER (PARTITION BY contains(dt, s) ORDER BY 7) x FROM t
SELECT bigint(1.5D) x FROM t UNION SELECT hash(replace('', n, d), id) FROM t
SELECT id FROM t WHERE contains('é', translate(concat(s, 'é'), 'a', upper(s)))
SELECT id, (-(i)) x, int('') y FROM t
SELECT id FROM t WHERE (id IS NULL)
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = hour(TIMESTAMP '1999-12-31 23:59:59') AND (b AND CAST(NULL AS BOOLEAN))
SELECT id, double(m) x, (7 ^ 7) y FROM t
SELECT id FROM t WHERE hash('é', CAST(NULL AS INT)) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id FROM t WHERE array_max(concat(filter(sequence(1, id), x -> x > -3), array_except(array(1, NULL, 1), sequence(1, id)))) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id FROM t WHERE ((if(false, m, 0.001) - nullif(NULL, 0)) < (coalesce(i, 100L) % n))
SELECT id FROM t WHERE (s LIKE '%1_')
SELECT sum(7) x, min(add_months(date_sub(DATE '2020-02-29', id), id)) y, avg(id) z FROM t WHERE false
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = (int(0.5F) + hash(dt, 7)) AND ((2.5 IS NULL) OR array_contains(array(i, id), 1))
SELECT id, date_trunc('week', date_trunc('week', TIMESTAMP '1999-12-31 23:59:59')) x, transform(array_distinct(sequence(1, id)), x -> x + abs(i)) y FROM t
SELECT if((0 BETWEEN abs(n) AND nullif(0, 1.5D)), 100L, bigint(coalesce(i, n))) x FROM t UNION SELECT (length(string(TIMESTAMP '1999-12-31 23:59:59')) % datediff(ts, dt)) FROM t
SELECT id, dt x, filter(array(i, id), x -> x > id) y FROM t
SELECT id, 0 x FROM t
SELECT id, bigint(round(id, 1)) x FROM t
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = dayofweek(last_day(ts)) AND (bigint(3Y) < abs(0))
SELECT id, d x, (int('') % length(s)) y FROM t
SELECT n x FROM t UNION SELECT datediff(DATE '2020-02-29', add_months(dt, id)) FROM t
SELECT id, last_day(ts) x, sequence(1, id) y FROM t
SELECT id, bround(id, -1) x, hash('12', 1) y FROM t
SELECT id, round(sqrt(months_between(TIMESTAMP '1999-12-31 23:59:59', TIMESTAMP '1999-12-31 23:59:59')), 1) x FROM t
SELECT sum(ascii(' ')) x, min(date_sub(ts, id)) y, avg(2147483647) z FROM t WHERE (id IS NULL)
SELECT ((CAST(NULL AS BOOLEAN) OR b) AND (ts > DATE '2020-02-29')) k, count(*) c, max(bigint((d % 2.5))) x, count(DISTINCT right(n, dayofweek(ts))) y FROM t GROUP BY k
SELECT id FROM t WHERE dayofweek((dt + INTERVAL 1 MONTH)) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id, substring_index(right(m, 7), g, (i * 1)) x, (translate(i, m, m) LIKE '%1_') y FROM t
SELECT (upper('a') >= replace(s, '', 'a')) k, count(*) c, max((1 * -3)) x, count(DISTINCT concat(right('', 7), string(ts))) y FROM t GROUP BY k
SELECT id, TIMESTAMP '1999-12-31 23:59:59' x, sort_array(sequence(1, id)) y FROM t
SELECT id, rank() OVER (PARTITION BY array_contains(sort_array(array_distinct(array(i, id))), instr('', 'é')) ORDER BY ((int(n) % int(d)) * (ascii(i) + i))) x FROM t
SELECT id, rank() OVER (PARTITION BY (concat_ws(m, dt, d) >= initcap(d)) ORDER BY ((id ^ -3) % 7)) x FROM t
SELECT id, string(false) x, array_contains(array(1, NULL, 1), -3) y FROM t
SELECT sum(hour((dt + INTERVAL 1 MONTH))) x, min(TIMESTAMP '1999-12-31 23:59:59') y, avg(int(array_join(sequence(1, id), 'a'))) z FROM t WHERE ((0 % l) BETWEEN CAST(3Y AS DECIMAL(6, 2)) AND round(-2, 1))
SELECT id, string(true) x, b y FROM t
SELECT id, sum(ascii(dt)) OVER (ORDER BY last_day(TIMESTAMP '1999-12-31 23:59:59'), id ROWS 2 PRECEDING) x FROM t
SELECT id, bigint(if(true, 1.5D, 1.5D)) x FROM t
SELECT id, sqrt(if(true, 3Y, 100L)) x FROM t
SELECT id, sum((abs(instr('é', s)) % size(concat(sequence(1, id), array(1, NULL, 1))))) OVER (ORDER BY date_trunc('week', add_months(last_day(ts), id)), id ROWS 2 PRECEDING) x FROM t
SELECT id, rank() OVER (PARTITION BY false ORDER BY 0) x FROM t
SELECT id, initcap(date_format(TIMESTAMP '1999-12-31 23:59:59', 'EEE d MMM')) x, (CAST(1.5D AS DECIMAL(6, 2)) IS NULL) y FROM t
SELECT id FROM t WHERE contains(right(concat_ws(n, '12', '12'), hash(dt, 0)), substring_index(substring_index(' ', '', i), n, 2147483647))
SELECT id, rank() OVER (PARTITION BY (NOT CAST(NULL AS BOOLEAN)) ORDER BY (1 * CAST(NULL AS INT))) x FROM t
SELECT sum(abs(int(n))) x, min(last_day(add_months(dt, id))) y, avg((datediff(TIMESTAMP '1999-12-31 23:59:59', DATE '2020-02-29') % length('12'))) z FROM t WHERE CAST(NULL AS BOOLEAN)
SELECT sum(hash('12', (CAST(NULL AS INT) ^ 0))) x, min((date_trunc('week', ts) - INTERVAL 36 HOURS)) y, avg(int(right(n, id))) z FROM t WHERE (NOT (false AND false))
SELECT id, if(('a' LIKE '%1_'), 7, ceil(d)) x FROM t
SELECT id, rank() OVER (PARTITION BY ('é' >= n) ORDER BY size(array(1, NULL, 1))) x FROM t
SELECT id FROM t WHERE size(array_distinct(sequence(1, id))) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id, rank() OVER (PARTITION BY (replace(replace(d, '', s), upper(' '), concat(' ', ' ')) LIKE '%1_') ORDER BY (hour((TIMESTAMP '1999-12-31 23:59:59' - INTERVAL 36 HOURS)) ^ pmod(int(i), abs(1)))) x FROM t
SELECT id, abs(-2) x, hour(dt) y FROM t
SELECT id, ((l % 0.001) * (-(0.5F))) x FROM t
SELECT id, concat_ws(string(ts), lpad(i, id, g), right(n, CAST(NULL AS INT))) x, (concat_ws(d, dt, dt) >= right(s, 7)) y FROM t
SELECT id, to_date(TIMESTAMP '1999-12-31 23:59:59') x, sequence(1, id) y FROM t
SELECT id, right('', 7) x, (DATE '2020-02-29' > dt) y FROM t
SELECT id, rank() OVER (PARTITION BY CAST(NULL AS BOOLEAN) ORDER BY datediff(add_months(DATE '2020-02-29', id), ts)) x FROM t
SELECT id, (n / -2) x, array_max(sequence(1, id)) y FROM t
SELECT id, sum(ascii(right(translate('12', '12', '12'), int('')))) OVER (ORDER BY ts, id ROWS 2 PRECEDING) x FROM t
SELECT id, CAST(NULL AS INT) x FROM t
SELECT id, rank() OVER (PARTITION BY (CAST(-2 AS DECIMAL(6, 2)) < floor(bround(3Y, -1))) ORDER BY abs(size(array(CAST(NULL AS INT), 0)))) x FROM t
SELECT id, sum((datediff(date_sub(TIMESTAMP '1999-12-31 23:59:59', id), add_months(DATE '2020-02-29', id)) * -3)) OVER (ORDER BY dt, id ROWS 2 PRECEDING) x FROM t
SELECT id, double(array_join(sequence(1, id), d)) x, instr(CASE WHEN CAST(NULL AS BOOLEAN) THEN string('') END, CASE WHEN CAST(NULL AS BOOLEAN) THEN string(dt) END) y FROM t
SELECT id, rank() OVER (PARTITION BY true ORDER BY abs(7)) x FROM t
SELECT id, dt x, array(1, NULL, 1) y FROM t
SELECT id, months_between(dt, TIMESTAMP '1999-12-31 23:59:59') x, pmod(i, i) y FROM t
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = datediff((TIMESTAMP '1999-12-31 23:59:59' - INTERVAL 36 HOURS), add_months(DATE '2020-02-29', id)) AND (substring_index('a', d, 0) LIKE '%1_')
SELECT id, sum(pmod((2147483647 ^ CAST(NULL AS INT)), datediff(DATE '2020-02-29', dt))) OVER (ORDER BY ts, id ROWS 2 PRECEDING) x FROM t
SELECT id, floor(ceil(0.5F)) x, hour(ts) y FROM t
SELECT id, double(translate(g, dt, s)) x FROM t
SELECT id, date_sub((DATE '2020-02-29' + INTERVAL 1 MONTH), id) x, transform(transform(array(7, CAST(NULL AS INT)), x -> x + CAST(NULL AS INT)), x -> x + ((id * i) * -3)) y FROM t
SELECT id, string(true) x, false y FROM t
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = instr(string(false), s) AND (coalesce(date_sub(ts, id), add_months(TIMESTAMP '1999-12-31 23:59:59', id)) > coalesce((ts - INTERVAL 36 HOURS), date_trunc('week', ts)))
SELECT CAST(NULL AS BOOLEAN) k, count(*) c, max(round(m, 1)) x, count(DISTINCT CASE WHEN b THEN string('é') END) y FROM t GROUP BY k
SELECT months_between(DATE '2020-02-29', (date_trunc('week', ts) + INTERVAL 1 MONTH)) x FROM t UNION SELECT pmod(pmod((0 + 1), length('a')), (size(array(i, id)) ^ ascii(d))) FROM t
SELECT id, date_format(TIMESTAMP '1999-12-31 23:59:59', 'EEE d MMM') x, (b OR CAST(NULL AS BOOLEAN)) y FROM t
SELECT sum(-3) x, min(coalesce(dt, ts)) y, avg(ascii(d)) z FROM t WHERE (n IS NULL)
SELECT (i >= dt) k, count(*) c, max(floor(100L)) x, count(DISTINCT concat(i, m)) y FROM t GROUP BY k
SELECT id, if(((-2 * 3Y) = (2.5 + 1.5D)), bigint(nullif(0.5F, n)), CAST(0.5F AS DECIMAL(6, 2))) x, id y FROM t
SELECT id FROM t WHERE CAST(NULL AS INT) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id FROM t WHERE (b AND b)
SELECT id, sqrt(id) x FROM t
SELECT id, sum(abs(7)) OVER (ORDER BY last_day(DATE '2020-02-29'), id ROWS 2 PRECEDING) x FROM t
SELECT id, date_trunc('week', date_trunc('week', (DATE '2020-02-29' + INTERVAL 1 MONTH))) x, transform(array(1, NULL, 1), x -> x + datediff(ts, date_sub(DATE '2020-02-29', id))) y FROM t
SELECT id, dt x, filter(array(CAST(NULL AS INT), 1), x -> x > length(dt)) y FROM t
SELECT id, (to_date(DATE '2020-02-29') + INTERVAL 1 MONTH) x, array(i, id) y FROM t
SELECT id, bigint(2.5) x, 0 y FROM t
SELECT sum(int('a')) x, min(((DATE '2020-02-29' + INTERVAL 1 MONTH) + INTERVAL 1 MONTH)) y, avg((i * array_max(array(i, id)))) z FROM t WHERE ((dt > ts) AND (m = i))
SELECT id FROM t WHERE (CAST(NULL AS INT) + i) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id, last_day(add_months(date_sub(dt, id), id)) x, array_distinct(array(dayofweek(ts), dayofweek(DATE '2020-02-29'))) y FROM t
SELECT id, sum(pmod(array_max(array(1, NULL, 1)), CAST(NULL AS INT))) OVER (ORDER BY last_day(date_trunc('week', dt)), id ROWS 2 PRECEDING) x FROM t
SELECT id, (2147483647 % double(trim(dt))) x FROM t
SELECT id, CASE WHEN false THEN string(d) END x, true y FROM t
SELECT ceil((NULL + 1.5D)) x FROM t UNION SELECT hash(lpad('', id, n), int(i)) FROM t
SELECT sum((length(upper(dt)) + ascii(replace(d, 'é', m)))) x, min(coalesce(date_sub(TIMESTAMP '1999-12-31 23:59:59', id), (date_trunc('week', TIMESTAMP '1999-12-31 23:59:59') - INTERVAL 36 HOURS))) y, avg(pmod(datediff(date_sub(ts, id), (dt - INTERVAL 36 HOURS)), CAST(NULL AS INT))) z FROM t WHERE CAST(NULL AS BOOLEAN)
SELECT id FROM t WHERE datediff(TIMESTAMP '1999-12-31 23:59:59', DATE '2020-02-29') NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id, (double(concat_ws(g, d, g)) - ceil(bround(2.5, -1))) x, (dayofweek(DATE '2020-02-29') + id) y FROM t
SELECT id FROM t WHERE int((d * 2.5)) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT sum(array_max(filter(array(1, NULL, 1), x -> x > id))) x, min(date_sub(add_months(dt, id), id)) y, avg(i) z FROM t WHERE (concat_ws(s, 'é', ' ') >= string(false))
SELECT 2.5 x FROM t UNION SELECT pmod(int(i), (hash(g, i) + datediff(DATE '2020-02-29', TIMESTAMP '1999-12-31 23:59:59'))) FROM t
SELECT id, 2147483647 x FROM t
SELECT id, sum(array_max(array(id, CAST(NULL AS INT)))) OVER (ORDER BY coalesce(coalesce(ts, ts), coalesce(TIMESTAMP '1999-12-31 23:59:59', DATE '2020-02-29')), id ROWS 2 PRECEDING) x FROM t
SELECT hour(ts) x FROM t UNION SELECT hash(concat(m, n), pmod(0, -3)) FROM t
SELECT id FROM t WHERE (substr(substr('12', i, 0), CAST(NULL AS INT), array_max(array(i, id))) >= s)
SELECT id, rank() OVER (PARTITION BY (months_between((DATE '2020-02-29' - INTERVAL 36 HOURS), coalesce(DATE '2020-02-29', dt)) BETWEEN if((CAST(NULL AS BOOLEAN) OR CAST(NULL AS BOOLEAN)), (-(d)), abs(0)) AND (abs(1.5D) * (-(d)))) ORDER BY length(array_join(concat(array(1, NULL, 1), sequence(1, id)), lpad('', id, 'a')))) x FROM t
SELECT -2 x FROM t UNION SELECT abs(i) FROM t
SELECT id, m x, pmod(dayofweek((TIMESTAMP '1999-12-31 23:59:59' - INTERVAL 36 HOURS)), ((0 * CAST(NULL AS INT)) % (i % id))) y FROM t
SELECT id, substring_index('12', dt, -3) x, array_contains(sequence(1, id), -3) y FROM t
SELECT sum(pmod((size(array(i, id)) % (2147483647 + i)), (array_max(array(1, NULL, 1)) + size(sequence(1, id))))) x, min(add_months(to_date(date_sub(TIMESTAMP '1999-12-31 23:59:59', id)), id)) y, avg(length(concat(i, translate(g, '12', dt)))) z FROM t WHERE false
SELECT (-(nullif(double(d), (0.5F - NULL)))) x FROM t UNION SELECT (size(sort_array(sequence(1, id))) ^ instr(trim(d), CASE WHEN false THEN string('12') END)) FROM t
SELECT 100L x FROM t UNION SELECT int(floor(-2)) FROM t
SELECT id, ((2.5 / d) + bround(i, -1)) x, length(substr(dt, i, id)) y FROM t
SELECT id FROM t WHERE array_contains(array(1, NULL, 1), id)
SELECT sum(datediff(ts, TIMESTAMP '1999-12-31 23:59:59')) x, min(last_day(DATE '2020-02-29')) y, avg(pmod(0, 7)) z FROM t WHERE (NULL = 100L)
SELECT id, ceil(l) x FROM t
SELECT id, 100L x, -3 y FROM t
SELECT id FROM t WHERE (dayofweek(date_sub(ts, id)) IN (instr(concat(' ', dt), date_format(ts, 'EEE d MMM')), abs(int(' '))))
SELECT id, concat(array_join(concat(array(1, NULL, 1), sequence(1, id)), substring_index(n, 'a', i)), concat_ws(replace('', dt, ''), string(dt), right('12', CAST(NULL AS INT)))) x, false y FROM t
SELECT id, TIMESTAMP '1999-12-31 23:59:59' x, sequence(1, id) y FROM t
SELECT id, sum(int(string(DATE '2020-02-29'))) OVER (ORDER BY ((ts + INTERVAL 1 MONTH) - INTERVAL 36 HOURS), id ROWS 2 PRECEDING) x FROM t
SELECT id, to_date(dt) x, array_except(array(i, id), sequence(1, id)) y FROM t
SELECT id FROM t WHERE (l <=> -2)
SELECT (contains(concat('12', ' '), date_format(DATE '2020-02-29', 'EEE d MMM')) AND contains(CASE WHEN false THEN string(' ') END, date_format(ts, 'EEE d MMM'))) k, count(*) c, max(sqrt((0.001 + (-(1.5D))))) x, count(DISTINCT substring_index(date_format(add_months(dt, id), 'EEE d MMM'), replace(array_join(sequence(1, id), '12'), date_format(ts, 'EEE d MMM'), array_join(array(i, id), m)), (hour(ts) * hash('a', CAST(NULL AS INT))))) y FROM t GROUP BY k
SELECT sum(size(array(i, id))) x, min((DATE '2020-02-29' + INTERVAL 1 MONTH)) y, avg(dayofweek(ts)) z FROM t WHERE contains(' ', g)
SELECT sum(array_max(array_except(array(1, NULL, 1), sequence(1, id)))) x, min(coalesce(ts, (dt - INTERVAL 36 HOURS))) y, avg(hour(dt)) z FROM t WHERE ((NULL % i) BETWEEN months_between(DATE '2020-02-29', TIMESTAMP '1999-12-31 23:59:59') AND bround(0.001, -1))
SELECT id, if(b, d, NULL) x FROM t
SELECT id FROM t WHERE ((int(i) ^ 2147483647) IN (length(date_format(dt, 'EEE d MMM')), size(transform(array(1, NULL, 1), x -> x + 1))))
SELECT id, sum(size(sort_array(concat(array(i, id), sequence(1, id))))) OVER (ORDER BY to_date(coalesce(date_trunc('week', DATE '2020-02-29'), (dt + INTERVAL 1 MONTH))), id ROWS 2 PRECEDING) x FROM t
SELECT id, floor(coalesce(id, l)) x, (dayofweek(ts) * 2147483647) y FROM t
SELECT id, ceil(-2) x FROM t
SELECT id, months_between(date_sub(ts, id), coalesce(dt, ts)) x, (hash('12', 0) + 2147483647) y FROM t
SELECT sum(datediff(TIMESTAMP '1999-12-31 23:59:59', ((ts + INTERVAL 1 MONTH) - INTERVAL 36 HOURS))) x, min((date_trunc('week', (ts + INTERVAL 1 MONTH)) + INTERVAL 1 MONTH)) y, avg(dayofweek((date_trunc('week', ts) + INTERVAL 1 MONTH))) z FROM t WHERE (id < abs((1.5D - m)))
SELECT id FROM t WHERE ((0.5F - i) BETWEEN nullif(-2, id) AND sqrt(-2))
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = dayofweek((TIMESTAMP '1999-12-31 23:59:59' + INTERVAL 1 MONTH)) AND contains(right('12', i), n)
SELECT id, (DATE '2020-02-29' + INTERVAL 1 MONTH) x, array_except(transform(array(1, NULL, 1), x -> x + 2147483647), sort_array(array(1, NULL, 1))) y FROM t
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = int(CASE WHEN false THEN string(n) END) AND true
SELECT (pmod(2147483647, 1) IN (1, ascii(right('', id)))) k, count(*) c, max(abs((-(nullif(1.5D, d))))) x, count(DISTINCT '') y FROM t GROUP BY k
SELECT id, date_sub(add_months(DATE '2020-02-29', id), id) x, concat(array(1, NULL, 1), concat(sequence(1, id), sort_array(array(1, NULL, 1)))) y FROM t
SELECT id, (-(1.5D)) x, pmod(CAST(NULL AS INT), 0) y FROM t
SELECT id, bround((round(1.5D, 1) % (0.001 % id)), -1) x, abs(abs(int(100L))) y FROM t
SELECT id, rank() OVER (PARTITION BY (bigint((0.001 % 1.5D)) IS NULL) ORDER BY 2147483647) x FROM t
SELECT sum(array_max(sort_array(transform(array(i, id), x -> x + i)))) x, min(add_months(to_date(to_date(DATE '2020-02-29')), id)) y, avg(array_max(sort_array(transform(array(i, id), x -> x + 0)))) z FROM t WHERE (dt > coalesce((TIMESTAMP '1999-12-31 23:59:59' + INTERVAL 1 MONTH), coalesce(ts, dt)))
SELECT round(if(false, -2, m), 1) x FROM t UNION SELECT int(0) FROM t
SELECT id, sum(ascii(' ')) OVER (ORDER BY coalesce(dt, TIMESTAMP '1999-12-31 23:59:59'), id ROWS 2 PRECEDING) x FROM t
SELECT id, add_months(add_months(ts, id), id) x, array_distinct(array(i, id)) y FROM t
SELECT (0.001 % (0.001 * l)) x FROM t UNION SELECT 2147483647 FROM t
SELECT (nullif(m, d) IS NULL) k, count(*) c, max(CAST(abs(100L) AS DECIMAL(6, 2))) x, count(DISTINCT array_join(array_except(sequence(1, id), sequence(1, id)), string(true))) y FROM t GROUP BY k
SELECT id, double(upper(d)) x, hash(substring_index(i, n, 2147483647), (0 * 7)) y FROM t
SELECT round(if((n = -2), ceil(m), sqrt(n)), 1) x FROM t UNION SELECT (2147483647 + int(bround(3Y, -1))) FROM t
SELECT (i < months_between(TIMESTAMP '1999-12-31 23:59:59', DATE '2020-02-29')) k, count(*) c, max((double(i) - floor(l))) x, count(DISTINCT string(array_contains(array(i, id), 0))) y FROM t GROUP BY k
SELECT array_contains(sort_array(array(i, id)), (1 ^ 1)) k, count(*) c, max(coalesce((i + 0.5F), nullif(3Y, 0.5F))) x, count(DISTINCT right(translate(n, d, ''), instr(g, '12'))) y FROM t GROUP BY k
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = size(array(i, id)) AND b
SELECT id, floor(0) x FROM t
SELECT id, concat(n, 'é') x, (CAST(NULL AS BOOLEAN) OR false) y FROM t
SELECT id, translate(translate(array_join(array(i, id), 'a'), '', upper('é')), s, 'é') x, true y FROM t
SELECT months_between(TIMESTAMP '1999-12-31 23:59:59', ts) x FROM t UNION SELECT dayofweek(ts) FROM t
SELECT id, (date_sub(ts, id) - INTERVAL 36 HOURS) x, array_except(sort_array(filter(array(i, id), x -> x > 2147483647)), concat(array(7, 0), sort_array(sequence(1, id)))) y FROM t
SELECT id, rank() OVER (PARTITION BY (l = 100L) ORDER BY size(array(1, NULL, 1))) x FROM t
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = hash(trim(''), abs(CAST(NULL AS INT))) AND ((m + id) = (m % id))
SELECT id, sum(int(ceil(100L))) OVER (ORDER BY dt, id ROWS 2 PRECEDING) x FROM t
SELECT if(true, NULL, 2.5) x FROM t UNION SELECT instr('é', ' ') FROM t
SELECT id FROM t WHERE ((CAST(m AS DECIMAL(6, 2)) % (1.5D * 3Y)) = sqrt((-(i))))
SELECT id, (coalesce(last_day(ts), dt) - INTERVAL 36 HOURS) x, array_except(array_except(sequence(1, id), array_distinct(array(1, NULL, 1))), concat(array(1, NULL, 1), array_except(array(i, id), sequence(1, id)))) y FROM t
SELECT id FROM t WHERE size(array(1, NULL, 1)) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id FROM t WHERE pmod(pmod(CAST(NULL AS INT), -3), (id + 2147483647)) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id, dt x, array(1, 7) y FROM t
SELECT id FROM t WHERE (NOT CAST(NULL AS BOOLEAN))
SELECT id, sum(hash(substring_index(concat(n, 'a'), substring_index('', dt, -3), (0 ^ 2147483647)), array_max(sort_array(array(i, id))))) OVER (ORDER BY to_date((date_sub(ts, id) - INTERVAL 36 HOURS)), id ROWS 2 PRECEDING) x FROM t
SELECT id, rank() OVER (PARTITION BY (true OR (date_format(DATE '2020-02-29', 'EEE d MMM') LIKE '%1_')) ORDER BY (int(0.5F) % hash(substring_index(m, 'a', -3), (CAST(NULL AS INT) + 2147483647)))) x FROM t
SELECT id FROM t WHERE (int(string(ts)) ^ ascii(date_format(DATE '2020-02-29', 'EEE d MMM'))) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id, rank() OVER (PARTITION BY false ORDER BY hour(date_trunc('week', DATE '2020-02-29'))) x FROM t
SELECT id, string(CAST(NULL AS BOOLEAN)) x, (-2 BETWEEN -2 AND m) y FROM t
SELECT id, 2.5 x, pmod(1, -3) y FROM t
SELECT sum(hour(date_sub((DATE '2020-02-29' + INTERVAL 1 MONTH), id))) x, min(add_months(last_day(ts), id)) y, avg((i ^ size(array_distinct(array(1, NULL, 1))))) z FROM t WHERE false
SELECT id FROM t WHERE dayofweek(((dt - INTERVAL 36 HOURS) + INTERVAL 1 MONTH)) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT id, d x FROM t
SELECT contains(initcap(s), string(dt)) k, count(*) c, max(months_between(coalesce(TIMESTAMP '1999-12-31 23:59:59', dt), coalesce(dt, dt))) x, count(DISTINCT concat(trim('é'), translate(d, s, '12'))) y FROM t GROUP BY k
SELECT id, sum((CAST(NULL AS INT) + hash(n, 2147483647))) OVER (ORDER BY (add_months(TIMESTAMP '1999-12-31 23:59:59', id) + INTERVAL 1 MONTH), id ROWS 2 PRECEDING) x FROM t
SELECT array_contains(array(i, id), id) k, count(*) c, max((1.5D / 1.5D)) x, count(DISTINCT substr('', 7, 0)) y FROM t GROUP BY k
SELECT (3Y <=> 0.5F) k, count(*) c, max(double(n)) x, count(DISTINCT substring_index(i, 'é', 2147483647)) y FROM t GROUP BY k
SELECT id, sum(hash(lpad(m, id, g), -3)) OVER (ORDER BY last_day(last_day(ts)), id ROWS 2 PRECEDING) x FROM t
SELECT id, 'é' x, ((3Y BETWEEN -2 AND 0.001) OR (100L IS NULL)) y FROM t
SELECT sum(ascii(m)) x, min(add_months((last_day(TIMESTAMP '1999-12-31 23:59:59') + INTERVAL 1 MONTH), id)) y, avg(pmod((datediff(ts, DATE '2020-02-29') * ascii(' ')), (pmod(id, id) % i))) z FROM t WHERE array_contains(array(i, id), ((7 ^ -3) * abs(1)))
SELECT id, translate('é', substr(upper(g), int(''), 0), concat(initcap(m), right('é', i))) x, true y FROM t
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = instr('a', n) AND contains(m, d)
SELECT id, rank() OVER (PARTITION BY (NULL = n) ORDER BY int(months_between(TIMESTAMP '1999-12-31 23:59:59', dt))) x FROM t
SELECT id, last_day(DATE '2020-02-29') x, array(-3, 1) y FROM t
SELECT id FROM t WHERE (dt > date_sub(ts, id))
SELECT sum(length('12')) x, min(add_months(to_date(TIMESTAMP '1999-12-31 23:59:59'), id)) y, avg(int(replace(i, dt, i))) z FROM t WHERE (replace(dt, ' ', 'é') >= string(b))
SELECT id, round(coalesce(2.5, 2.5), 1) x, array_max(concat(sequence(1, id), array(1, NULL, 1))) y FROM t
SELECT id, sum(length('12')) OVER (ORDER BY (dt - INTERVAL 36 HOURS), id ROWS 2 PRECEDING) x FROM t
SELECT round(3Y, 1) x FROM t UNION SELECT pmod(1, -3) FROM t
SELECT id FROM t WHERE datediff(date_trunc('week', DATE '2020-02-29'), date_sub(dt, id)) NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
SELECT double(array_join(array(1, NULL, 1), m)) x FROM t UNION SELECT datediff(add_months(dt, id), date_trunc('week', TIMESTAMP '1999-12-31 23:59:59')) FROM t
SELECT double(' ') x FROM t UNION SELECT (i % CAST(NULL AS INT)) FROM t
SELECT (((b AND b) AND (dt > TIMESTAMP '1999-12-31 23:59:59')) AND (NOT ('12' LIKE '%1_'))) k, count(*) c, max(double(string((-2 < id)))) x, count(DISTINCT replace(lpad(string(ts), id, ''), string(last_day(TIMESTAMP '1999-12-31 23:59:59')), concat(i, '12'))) y FROM t GROUP BY k
SELECT id, rank() OVER (PARTITION BY ('é' LIKE '%1_') ORDER BY hash(dt, i)) x FROM t
SELECT id, ceil((100L / 0.001)) x, (-3 ^ hour(DATE '2020-02-29')) y FROM t
SELECT id, sum(i) OVER (ORDER BY date_sub(coalesce(ts, dt), id), id ROWS 2 PRECEDING) x FROM t
SELECT id, rank() OVER (PARTITION BY (0 IS NULL) ORDER BY instr(CASE WHEN (id BETWEEN 2.5 AND 0.001) THEN string(g) END, n)) x FROM t
SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = abs(CAST(NULL AS INT)) AND contains(g, dt)
SELECT sum((7 % -3)) x, min((DATE '2020-02-29' - INTERVAL 36 HOURS)) y, avg((2147483647 ^ CAST(NULL AS INT))) z FROM t WHERE (CAST(NULL AS BOOLEAN) AND true)
SELECT floor(-2) x FROM t UNION SELECT ascii(d) FROM t
SELECT id FROM t WHERE (NOT false)
SELECT id, array_join(concat(array(i, id), array(1, NULL, 1)), translate(g, '12', m)) x, (add_months(TIMESTAMP '1999-12-31 23:59:59', id) > (TIMESTAMP '1999-12-31 23:59:59' + INTERVAL 1 MONTH)) y FROM t
