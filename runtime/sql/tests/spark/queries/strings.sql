SELECT id, upper(s), lower(s), initcap(s), length(s), char_length(i), octet_length(s), bit_length(s), reverse(s) FROM t
SELECT id, trim(s), ltrim(s), rtrim(s), btrim(n, '12'), trim(BOTH 'a' FROM s), trim(LEADING 'aA' FROM s), trim(TRAILING FROM s), trim('1', n) FROM t
SELECT id, substring(s, 2), substr(s, 2, 2), substring(s, -2), substring(s, 0, 2), substring(s, -9, 7), substring(s FROM 2 FOR 1), substr(s, 2, -1), substr(s, i, 2) FROM t
SELECT id, left(s, 2), right(s, 2), left(s, -1), right(s, 0), right(s, 99), overlay(s PLACING '_' FROM 2), overlay(s PLACING '--' FROM 2 FOR 0) FROM t
SELECT id, concat(s, i), concat(s), s || '-' || d, concat_ws('-', s, i, NULL, dt), concat_ws(NULL, s), concat_ws('', array(s, g), 'z') FROM t
SELECT id, lpad(s, 5, '*'), rpad(s, 7, 'ab'), lpad(s, 2), rpad(s, 0, 'x'), lpad(s, 6, ''), lpad(i, 4, '0'), repeat(s, 2), repeat(s, -1), space(id) FROM t
SELECT id, instr(s, 'e'), instr(s, ''), locate('a', s), locate('t', s, 6), locate('a', s, 0), position('b' IN s), position('b', s, 2), find_in_set('b', n) FROM t
SELECT id, replace(s, 'a', 'o'), replace(s, 'a'), replace(s, '', 'x'), translate(s, 'abé', '1'), substring_index(n, ',', 1), substring_index(s, ' ', -1), split_part(n, ',', 2), split_part(s, ' ', -1) FROM t
SELECT id, contains(s, 'a'), startswith(s, 'b'), endswith(s, ''), contains(s, g), elt(id, 'a', 'b', s), ascii(s), chr(i + 55), levenshtein(s, 'Adam'), soundex(s) FROM t
SELECT id, hex(s), unhex(hex(s)), base64(s), string(unbase64(base64(s))), decode(encode(s, 'UTF-8'), 'UTF-8'), hex(encode(s, 'UTF-16BE')) FROM t
SELECT id, format_number(d, 2), format_number(m, 1), format_number(l, 0), format_number(i, 1), format_number(d, -1) FROM t
SELECT id, format_string('%d and %s', i, s), format_string('%05d|%-6s|%6.2f|%x|%%', id, g, d, id), printf('%,d %e %b', l, d, b), format_string('%2$s %1$s', i, s) FROM t
SELECT id, s LIKE 'A%', s LIKE '%a%', s LIKE '_da', s LIKE '', s NOT LIKE '%', s LIKE 'a\\_b%', s LIKE 'a/_b/%c' ESCAPE '/', i LIKE '1%' FROM t
SELECT id, s ILIKE 'ADA', s ILIKE '%émile%', s LIKE ANY ('A%', 'b%'), s LIKE ALL ('%a%', '%b%'), s NOT LIKE ANY ('A%', '%a'), 'x' LIKE g FROM t
SELECT id, s RLIKE '^[A-Z]', s REGEXP '\\w+ \\w+', s NOT RLIKE 'a', regexp_like(n, '\\d{2}'), s RLIKE '(?<=A)d', s RLIKE '\\p{Lower}{3}', s RLIKE g FROM t
SELECT id, regexp_extract(n, '(\\d+)'), regexp_extract(n, '([a-z])(\\d+)?', 2), regexp_extract(s, '\\w+', 0), regexp_extract_all(n, '(\\d)', 1) FROM t
SELECT id, regexp_replace(n, '\\d', '#'), regexp_replace(s, '(.)(.)', '$2$1'), regexp_replace(s, 'x*', '-'), regexp_replace(s, 'a', '\\$'), regexp_replace(n, '\\d', '', 3) FROM t
SELECT id, regexp_count(s, '[a-z]'), regexp_instr(s, '[a-z]'), regexp_substr(n, '\\d+') FROM t
SELECT id, split(n, ','), split(s, ''), split(s, ' '), split(n, '\\d', 2), split(s, '[_%]')[1], split(n, '\\.') FROM t
SELECT id, md5(s), sha1(s), sha2(s, 256), sha2(s, 1), crc32(s) FROM t
SELECT id, hash(i), hash(l), hash(d), hash(s), hash(m), hash(dt), hash(ts), hash(b), hash(i, s) FROM t
SELECT id, xxhash64(i), xxhash64(l), xxhash64(d), xxhash64(s), xxhash64(m), xxhash64(b, s) FROM t
SELECT id, url_encode(s), url_decode(url_encode(s)), mask(s), mask(n, 'Q', 'q', 'd', '_'), luhn_check(n), quote(s) FROM t
SELECT str_to_map('a:1,b:2,c'), str_to_map('a=1&b=2', '&', '='), concat(), concat_ws(',')
SELECT regexp_extract('a', 'a', 1)
SELECT split_part('a', ',', 0)
SELECT 'a' RLIKE '('
SELECT upper()
SELECT upper(array(1))
SELECT parse_url('https://me@example.org:80/a/b?x=1&y=2#top', 'HOST'), parse_url('https://example.org/a/b?x=1&y=2', 'QUERY', 'y'), parse_url('https://example.org/a/b?x=1#top', 'FILE'), parse_url('https://example.org', 'REF')
SELECT trim(FROM s), trim(LEADING FROM s) FROM t
