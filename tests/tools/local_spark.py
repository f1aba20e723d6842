"""A Spark session on this machine alone, set as oxbook's SQL is: ANSI mode off, in UTC."""

from typing import Any

from pyspark.sql import SparkSession


def start(cores: int = 1, memory: str = "1g", warehouse: str = "spark-warehouse") -> Any:
    settings: dict[str, Any] = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.memory": memory,
        "spark.sql.warehouse.dir": warehouse,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.ansi.enabled": "false",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.timeType.enabled": "true",
        "spark.sql.shuffle.partitions": str(cores),
    }
    session = SparkSession.builder.master(f"local[{cores}]").config(map=settings).getOrCreate()
    session.sparkContext.setLogLevel("OFF")
    return session
