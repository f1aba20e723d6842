SELECT id, year(dt), quarter(dt), month(dt), day(dt), dayofmonth(ts), dayofweek(dt), weekday(dt), dayofyear(dt), weekofyear(dt) FROM t
SELECT id, hour(ts), minute(ts), second(ts), hour(dt), year(string(dt)), hour(string(ts)), year(s), dayname(dt), monthname(ts) FROM t
SELECT id, extract(YEAR FROM dt), extract(DOW FROM dt), extract(DOY FROM ts), extract(SECOND FROM ts), extract(YEAROFWEEK FROM dt), date_part('week', dt), datepart('hour', ts) FROM t
SELECT id, date_add(dt, 1), date_sub(dt, id), date_add(ts, -1), dateadd(dt, 3), dt + 1, dt - id, 1 + dt, add_months(dt, 1), add_months(dt, -12) FROM t
SELECT id, datediff(dt, '2020-01-01'), datediff(ts, dt), date_diff(dt, ts), months_between(dt, '2020-03-31'), months_between(ts, dt, false) FROM t
SELECT id, last_day(dt), last_day(ts), next_day(dt, 'Mon'), next_day(dt, 'friday'), next_day(dt, 'xx') FROM t
SELECT id, trunc(dt, 'year'), trunc(dt, 'MM'), trunc(dt, 'week'), trunc(dt, 'quarter'), trunc(dt, 'day') FROM t
SELECT id, date_trunc('YEAR', ts), date_trunc('month', dt), date_trunc('week', ts), date_trunc('DD', ts), date_trunc('hour', ts), date_trunc('second', ts), date_trunc('millisecond', ts), date_trunc('never', ts) FROM t
SELECT id, date_format(ts, 'yyyy-MM-dd HH:mm:ss.SSS'), date_format(dt, 'd/M/yy'), date_format(ts, 'EEE, MMM d'), date_format(ts, 'EEEE MMMM'), date_format(ts, 'h:mm a') FROM t
SELECT id, date_format(ts, "yyyy'T'D ''Q"), date_format(ts, 'k K F QQQ'), date_format(ts, 'XXX Z xx z G'), date_format(ts, 'SSSSSS') FROM t
SELECT id, unix_timestamp(ts), unix_timestamp(dt), unix_timestamp(string(dt), 'yyyy-MM-dd'), to_unix_timestamp(ts), from_unixtime(i), from_unixtime(i, 'yyyy') FROM t
SELECT id, unix_date(dt), unix_seconds(ts), unix_millis(ts), unix_micros(ts), date_from_unix_date(id), timestamp_seconds(i), timestamp_millis(i), timestamp_micros(i), timestamp_seconds(m) FROM t
SELECT id, to_date(ts), to_date(string(ts)), to_date(s), to_timestamp(dt), to_timestamp(string(ts)), try_to_timestamp(s), to_date(s, 'yyyy') FROM t
SELECT id, make_date(2020, id * 2, 30), make_timestamp(2020, 2, 29, id * 4, 0, 1.5), make_timestamp(2020, 6, 1, 0, 0, id, 'Asia/Tokyo') FROM t
SELECT id, dt + INTERVAL 1 MONTH, dt - INTERVAL 1 YEAR, dt + INTERVAL 2 DAYS, dt + INTERVAL 1 WEEK, dt + INTERVAL 25 HOURS FROM t
SELECT id, ts + INTERVAL '1 day 2 hours', ts - INTERVAL 90 MINUTES, ts + INTERVAL '1-2' YEAR TO MONTH, ts + INTERVAL '1 02:03:04.5' DAY TO SECOND, INTERVAL 1 SECOND + ts FROM t
SELECT id, dt - DATE '2020-01-01', ts - TIMESTAMP '2020-01-01 00:00:00', ts - dt, CAST(dt - DATE '2020-01-01' AS INT), ts - dt > INTERVAL 1 HOUR FROM t
SELECT id, INTERVAL 1 DAY * id, INTERVAL 1 YEAR / id, ts + id * INTERVAL 1 HOUR, make_dt_interval(id, 1), make_ym_interval(1, id), extract(HOUR FROM ts - dt), extract(DAY FROM ts - dt) FROM t
SELECT id, timestampadd(MONTH, 1, ts), timestampadd(WEEK, -1, dt), timestampadd(SECOND, id, ts), dateadd(DAY, 1, ts) FROM t
SELECT id, timestampdiff(DAY, dt, ts), timestampdiff(MONTH, ts, TIMESTAMP '2021-02-28 23:59:59'), timestampdiff(YEAR, ts, DATE '2021-02-28'), datediff(HOUR, dt, ts) FROM t
SELECT id, from_utc_timestamp(ts, 'America/New_York'), to_utc_timestamp(ts, 'America/New_York'), from_utc_timestamp(ts, '+05:30'), to_utc_timestamp(dt, 'PST') FROM t
SELECT id, dt + make_interval(0, 1, 0, 2), ts + make_interval(1, 0, 0, 0, 3) FROM t
SELECT to_timestamp('31/12/2020 11:05 pm', 'dd/MM/yyyy hh:mm a'), to_date('20200229', 'yyyyMMdd'), to_date('5 Mar 21', 'd MMM yy'), to_date('2020-060', 'yyyy-DDD'), to_date('March 2020', 'MMMM yyyy')
SELECT to_timestamp('2020-01-01T01:02:03.45+01:00', "yyyy-MM-dd'T'HH:mm:ss.SSSXXX"), to_timestamp('2020-01-01', 'yyyy-MM-dd[ HH]'), to_date('2020-13-01', 'yyyy-MM-dd'), to_date('x', 'yyyy')
SELECT INTERVAL 3 DAYS, INTERVAL -1 HOUR, INTERVAL '2' YEAR, INTERVAL 1 YEAR 2 MONTHS, INTERVAL 1.5 SECONDS, INTERVAL 1 DAY - INTERVAL 1 MINUTE, -INTERVAL 5 MINUTES
SELECT date_format(DATE '2020-01-01', 'YYYY')
SELECT INTERVAL 1 MONTH 1 DAY
SELECT current_date() = to_date(current_timestamp()) AS same, year(now()) > 2000 AS late, current_date IS NULL AS missing, current_timezone()
