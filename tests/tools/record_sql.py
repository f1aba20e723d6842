"""Records Spark's answers to files of queries, one query a line, for runtime/sql/tests/spark.rs.

usage: record_sql.py QUERIES_SQL...

Each file's answers go to the folder `answers` beside its own folder. Needs Java 17, and: pip install pyspark
"""

import json
import logging
import sys
from pathlib import Path
from typing import Any

import local_spark
from pyspark.errors import PySparkException
from pyspark.sql.functions import col

SETUP = Path(__file__).parents[2] / "runtime/sql/tests/spark/setup.sql"


def answer(spark: Any, query: str) -> dict[str, Any]:
    """The names and types, and each value as Spark casts it to text."""
    try:
        result = spark.sql(query)
        numbered = result.toDF(*map(str, range(len(result.columns))))
        rows = numbered.select([col(name).cast("string") for name in numbered.columns]).collect()
        return {"sql": query, "columns": result.dtypes, "rows": rows}
    except PySparkException as error:
        return {"sql": query, "error": error.getCondition() or type(error).__name__}
    except Exception as error:  # Java's own exceptions arrive unwrapped.
        return {"sql": query, "error": type(error).__name__}


def record(spark: Any, queries: Path) -> None:
    """Asks only the queries that have no answer yet."""
    file = queries.parent.parent / "answers" / f"{queries.stem}.jsonl"
    known = {json.loads(line)["sql"]: line for line in file.read_text().split("\n")[:-1]} if file.exists() else {}
    lines = [
        known.get(query) or json.dumps(answer(spark, query), ensure_ascii=False)
        for query in queries.read_text().split("\n")[:-1]
    ]
    draft = file.with_suffix(".draft")
    draft.write_text("".join(f"{line}\n" for line in lines))
    draft.replace(file)


if __name__ == "__main__":
    logging.disable()
    session = local_spark.start()
    for statement in SETUP.read_text().split(";\n")[:-1]:
        session.sql(statement)
    for name in sys.argv[1:]:
        record(session, Path(name))
