"""Prints seeded random queries over the tables of runtime/sql/tests/spark/setup.sql, one a line.

usage: generate_sql.py SEED COUNT
"""

import random
import re
import sys

# Each kind's leaves, and then its forms. A capital word in braces stands for an expression of that kind.
LEAVES = {
    "INT": "i | id | 0 | 1 | -3 | 7 | 2147483647 | CAST(NULL AS INT)",
    "NUM": "i | l | d | m | id | 0 | -2 | 2.5 | 0.001 | 1.5D | 100L | 3Y | 0.5F | n | NULL",
    "STR": "s | n | g | '' | 'a' | ' ' | '12' | 'é' | i | d | m | dt",
    "BOOL": "b | true | false | CAST(NULL AS BOOLEAN)",
    "TIME": "dt | ts | DATE '2020-02-29' | TIMESTAMP '1999-12-31 23:59:59'",
    "LIST": "array(i, id) | array(1, NULL, 1) | sequence(1, id)",
}
FORMS = {
    "INT": """({INT} + {INT}) | ({INT} * {INT}) | ({INT} % {INT}) | length({STR}) | instr({STR}, {STR}) | int({NUM})
        | int({STR}) | datediff({TIME}, {TIME}) | dayofweek({TIME}) | hour({TIME}) | size({LIST}) | abs({INT})
        | pmod({INT}, {INT}) | ({INT} ^ {INT}) | array_max({LIST}) | ascii({STR}) | hash({STR}, {INT})""",
    "NUM": """({NUM} + {NUM}) | ({NUM} - {NUM}) | ({NUM} * {NUM}) | ({NUM} / {NUM}) | ({NUM} % {NUM}) | (-({NUM}))
        | round({NUM}, 1) | bround({NUM}, -1) | floor({NUM}) | ceil({NUM}) | abs({NUM}) | sqrt({NUM}) | {INT}
        | coalesce({NUM}, {NUM}) | if({BOOL}, {NUM}, {NUM}) | nullif({NUM}, {NUM}) | CAST({NUM} AS DECIMAL(6, 2))
        | bigint({NUM}) | double({STR}) | months_between({TIME}, {TIME})""",
    "STR": """concat({STR}, {STR}) | upper({STR}) | trim({STR}) | substr({STR}, {INT}, {INT}) | right({STR}, {INT})
        | lpad({STR}, id, {STR}) | replace({STR}, {STR}, {STR}) | string({BOOL}) | string({TIME}) | initcap({STR})
        | concat_ws({STR}, {STR}, {STR}) | translate({STR}, {STR}, {STR}) | CASE WHEN {BOOL} THEN string({STR}) END
        | date_format({TIME}, 'EEE d MMM') | substring_index({STR}, {STR}, {INT}) | array_join({LIST}, {STR})""",
    "BOOL": """({NUM} < {NUM}) | ({NUM} = {NUM}) | ({STR} >= {STR}) | ({NUM} <=> {NUM}) | ({TIME} > {TIME})
        | ({BOOL} AND {BOOL}) | ({BOOL} OR {BOOL}) | (NOT {BOOL}) | ({NUM} IS NULL) | ({INT} IN ({INT}, {INT}))
        | ({NUM} BETWEEN {NUM} AND {NUM}) | ({STR} LIKE '%1_')
        | contains({STR}, {STR}) | array_contains({LIST}, {INT})""",
    "TIME": """add_months({TIME}, id) | date_sub({TIME}, id) | last_day({TIME}) | date_trunc('week', {TIME})
        | ({TIME} + INTERVAL 1 MONTH) | ({TIME} - INTERVAL 36 HOURS) | coalesce({TIME}, {TIME}) | to_date({TIME})""",
    "LIST": """array({INT}, {INT}) | concat({LIST}, {LIST}) | array_distinct({LIST}) | sort_array({LIST})
        | transform({LIST}, x -> x + {INT}) | filter({LIST}, x -> x > {INT}) | array_except({LIST}, {LIST})""",
}
QUERIES = """SELECT id, {NUM} x FROM t | SELECT id, {NUM} x, {INT} y FROM t | SELECT id, {STR} x, {BOOL} y FROM t
    | SELECT id, {TIME} x, {LIST} y FROM t | SELECT id FROM t WHERE {BOOL}
    | SELECT {BOOL} k, count(*) c, max({NUM}) x, count(DISTINCT {STR}) y FROM t GROUP BY k
    | SELECT sum({INT}) x, min({TIME}) y, avg({INT}) z FROM t WHERE {BOOL}
    | SELECT id, rank() OVER (PARTITION BY {BOOL} ORDER BY {INT}) x FROM t
    | SELECT id, sum({INT}) OVER (ORDER BY {TIME}, id ROWS 2 PRECEDING) x FROM t
    | SELECT id, word FROM t FULL JOIN (SELECT i k, word FROM u) ON k = {INT} AND {BOOL}
    | SELECT id FROM t WHERE {INT} NOT IN (SELECT k FROM (SELECT i k, w FROM u) WHERE w > id - 3)
    | SELECT {NUM} x FROM t UNION SELECT {INT} FROM t"""


def expand(choices: str, depth: int, chance: random.Random) -> str:
    def fill(hole: re.Match[str]) -> str:
        is_leaf = depth == 0 or chance.random() < 0.15
        return expand((LEAVES if is_leaf else FORMS)[hole[1]], depth - 1, chance)

    return re.sub(r"\{(\w+)\}", fill, chance.choice(choices.split("|")).strip())


if __name__ == "__main__":
    seeded = random.Random(int(sys.argv[1]))
    for _ in range(int(sys.argv[2])):
        print(expand(QUERIES, seeded.randint(1, 3), seeded))
