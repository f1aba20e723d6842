SELECT TIME'9:41', TIME'09:41:20.5', TIME'23:59:59.999999', typeof(TIME'01:02:03')
SELECT TIME'24:00:00'
SELECT id, CAST(ts AS STRING) s, to_time(date_format(ts, 'HH:mm:ss.SSSSSS')) c FROM t
SELECT CAST(x AS TIME) c, CAST(x AS TIME(2)) c2, CAST(x AS TIME(0)) c0 FROM VALUES ('7:5'), ('07:05:09.987654'), (' 12:00:00 '), ('T10:11:12'), ('1:02:03 PM'), ('12:00:00 AM'), ('25:00'), ('7'), (''), (NULL) v(x)
SELECT hour(c), minute(c), second(c), extract(SECOND FROM c), extract(HOUR FROM c) FROM VALUES (TIME'09:41:20.25'), (TIME'00:00:00'), (NULL) v(c)
SELECT year(TIME'09:41:20')
SELECT c + INTERVAL 90 MINUTES later, c - INTERVAL 1 SECOND sooner, c - TIME'12:00:00' gap FROM VALUES (TIME'09:41:20.25'), (NULL) v(c)
SELECT TIME'23:00:00' + INTERVAL 2 HOURS
SELECT min(c), max(c), count(DISTINCT c), collect_list(c) FROM VALUES (TIME'09:41:20'), (TIME'01:00:00'), (NULL), (TIME'01:00:00') v(c)
SELECT c, count(*) FROM VALUES (TIME'09:41:20'), (TIME'01:00:00'), (NULL), (TIME'01:00:00') v(c) GROUP BY c ORDER BY c DESC
SELECT c < TIME'05:00:00' a, c = '01:00:00' b, c BETWEEN TIME'01:00:00' AND TIME'02:00:00' d, c IN (TIME'01:00:00', TIME'03:00:00') e, greatest(c, TIME'02:00:00') f, coalesce(c, TIME'00:00:00') g FROM VALUES (TIME'09:41:20'), (TIME'01:00:00'), (NULL) v(c)
SELECT CAST(c AS INT) i, CAST(c AS DECIMAL(10, 3)) m, CAST(c AS BIGINT) l FROM VALUES (TIME'09:41:20.25'), (NULL) v(c)
SELECT make_time(id, id * 2, id + 0.5) FROM t
SELECT make_time(9, 60, 0)
SELECT time_trunc(u, TIME'09:41:20.123456'), time_diff(u, TIME'10:00:00', TIME'08:29:30.5') FROM VALUES ('hour'), ('MINUTE'), ('second'), ('millisecond'), ('microsecond'), (NULL) v(u)
SELECT time_trunc('DAY', TIME'09:41:20')
SELECT time_from_seconds(id * 1000.25), time_from_millis(id * 1001), time_from_micros(id), time_to_seconds(time_from_seconds(id)), time_to_millis(time_from_micros(id * 1999)) FROM t
SELECT time_from_seconds(86400)
SELECT time_from_millis(-1)
SELECT to_time('noon')
SELECT try_to_time(x), try_to_time(x, 'HH.mm') FROM VALUES ('10.30'), ('10:30'), ('x'), (NULL) v(x)
SELECT date_format(TIME'21:05:03.25', 'h:mm a'), to_char(TIME'21:05:03.25', 'HH:mm:ss.SSS') c
SELECT date_format(TIME'21:05:03', 'yyyy HH')
SELECT id, make_timestamp(dt), make_timestamp(dt, TIME'06:30:00.5'), make_timestamp(dt, TIME'06:30:00', 'Asia/Tokyo') FROM t
SELECT to_json(named_struct('c', TIME'09:41:20')), array(TIME'09:41:20', NULL), from_json('{"c": "09:41:20"}', 'c TIME')
SELECT hour(x), minute(x), second(x), date_format(CAST(x AS TIMESTAMP), 'HH:mm:ss') f FROM VALUES ('17:45:10'), ('8:05'), ('T21'), ('21:40:00+02:00'), ('25:00'), ('7') v(x)
SELECT string(CAST(x AS TIMESTAMP_NTZ)) a, string(to_timestamp_ntz(x)) b, string(try_cast(x AS TIMESTAMP_NTZ)) c, string(convert_timezone('Europe/Paris', 'UTC', x)) d FROM VALUES ('2023-04-09 22:15:00-05:00'), ('2023-04-09T22:15:00Z'), ('2023-04-09 22:15:00 Asia/Tokyo'), ('22:15:00'), ('2023-04-09'), (NULL) v(x)
SELECT string(TIMESTAMP_NTZ'2023-04-09 22:15:00') a, string(to_timestamp_ntz('09.04.2023 22:15 +03:00', 'dd.MM.yyyy HH:mm XXX')) b
SELECT string(to_timestamp(1e18)) a, string(to_timestamp(-1e18)) b, string(timestamp_seconds(1e12)) c
SELECT id, make_interval(id, -id, 1, id, id, 2, id + 0.25) FROM t
SELECT make_interval(), make_interval(0, 0, 0, 0, -25), make_interval(2147483647), try_make_interval(0, 14), make_interval(0, 0, 0, 0, 0, 0, -0.5), make_interval(1, NULL)
SELECT id, dt + make_interval(0, id) a, ts - make_interval(0, 1, 0, 1, 1) b, make_interval(0, 0, id) + dt c FROM t
SELECT make_interval(0, 1, 0, 3) * 2.5 a, make_interval(0, 3, 0, 3) / 2 b, -make_interval(0, 1, 0, 3) c, make_interval(1) + make_interval(0, 0, 1) d, typeof(make_interval(1)) e
SELECT extract(YEAR FROM x) a, extract(MONTH FROM x) b, extract(DAY FROM x) c, extract(HOUR FROM x) d, extract(MINUTE FROM x) e, extract(SECOND FROM x) f FROM VALUES (make_interval(1, 14, 1, 2, 30, 70, 5.5)) v(x)
SELECT CAST('1 month 2 days 3 hours' AS INTERVAL) a, CAST('soon' AS INTERVAL) b
SELECT make_interval(id) x FROM t ORDER BY x
SELECT sequence(DATE'2024-01-31', DATE'2024-05-01', make_interval(0, 1, 0, 1)) s
SELECT try_cast(INTERVAL '200' MONTH AS TINYINT) a, try_cast(INTERVAL '100' MONTH AS TINYINT) b, try_cast(INTERVAL '40000' DAY AS SMALLINT) c, try_cast(INTERVAL '1.5' SECOND AS DECIMAL(1, 0)) d
SELECT CAST(INTERVAL '200' MONTH AS TINYINT)
SELECT try_divide(INTERVAL 6 MONTHS, i) a, try_divide(INTERVAL 1 DAY, d) b, try_multiply(INTERVAL 6 MONTHS, i) c, try_multiply(l, INTERVAL 1 DAY) e FROM t
SELECT try_add(INTERVAL '2147483647' MONTH, INTERVAL 1 MONTH) a, try_subtract(INTERVAL 1 DAY, INTERVAL 2 HOURS) b, try_add(DATE'2024-01-31', INTERVAL 1 MONTH) c
SELECT try_sum(x), try_avg(x) FROM VALUES (INTERVAL '2147483647' MONTH), (INTERVAL '1' MONTH) v(x)
SELECT sum(x) FROM VALUES (INTERVAL '2147483647' MONTH), (INTERVAL '1' MONTH) v(x)
SELECT g, median(ts - TIMESTAMP'2020-01-01') a, percentile(make_ym_interval(0, id), array(0.3, 1)) b, percentile_cont(0.25) WITHIN GROUP (ORDER BY make_dt_interval(id) DESC) c, percentile_disc(0.5) WITHIN GROUP (ORDER BY make_ym_interval(0, id)) d FROM t GROUP BY g
SELECT g, avg(ts), sum(ts) FROM t GROUP BY g
SELECT width_bucket(make_dt_interval(id), INTERVAL 1 DAY, INTERVAL 5 DAYS, 2) b FROM t
SELECT id, time_bucket(INTERVAL 15 MINUTES, ts) a, time_bucket(INTERVAL 7 DAYS, ts, TIMESTAMP'2020-01-06') b, time_bucket(INTERVAL 3 MONTHS, ts) c, time_bucket(INTERVAL 1 MONTH, ts, TIMESTAMP'2020-01-31 12:00:00') d FROM t
SELECT time_bucket(INTERVAL 0 DAYS, ts) FROM t
SELECT window.start, window.end, count(*) FROM t GROUP BY window(ts, '90 days')
SELECT window, g, sum(id) FROM t GROUP BY g, window(ts, '2 hours', '45 minutes', '10 minutes') ORDER BY window.start, g
SELECT id, window(ts, '1 day', '1 day', '-3 hours') FROM t
SELECT window(dt, '1 week').start s, count(*) FROM t GROUP BY window(dt, '1 week') HAVING count(*) > 0
SELECT window(ts, '1 hour') w, count(*) FROM t GROUP BY 1
SELECT window_time(window), n FROM (SELECT window, count(*) n FROM t GROUP BY window(ts, '1 hour'))
SELECT count(*) FROM t GROUP BY window(ts, '1 month')
SELECT count(*) FROM t GROUP BY window(ts, '1 hour', '2 hours')
SELECT count(*) FROM t GROUP BY window(ts, '1 hour'), window(ts, '2 hours')
SELECT g, session_window.start, session_window.end, count(*), collect_list(id)[0] IS NULL none FROM t GROUP BY g, session_window(ts, '500 days')
SELECT session_window, count(*) FROM VALUES ('2024-01-01 00:10:00'), ('2024-01-01 00:00:00'), ('2024-01-01 00:05:00'), ('2024-01-01 00:15:01'), (NULL) v(at) GROUP BY session_window(at, '5 minutes')
SELECT session_window, count(*) FROM t GROUP BY session_window(ts, CASE WHEN id = 6 THEN '700 days' WHEN id = 7 THEN '-1 day' ELSE '1 hour' END)
SELECT who, session_window, count(*) FROM VALUES (1, '2024-01-01 00:10:00'), (1, '2024-01-01 00:12:00'), (NULL, '2024-01-01 00:11:00'), (NULL, '2024-01-01 00:13:00'), (2, '2024-01-01 00:00:00') v(who, at) GROUP BY session_window(at, '5 minutes'), who
