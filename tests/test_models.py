"""What models and permanent tables need from the kernel: later kernels, live output and interrupts."""

import pyarrow.parquet
from frontend import Kernel

ROWS = "%sql -q -o rows SELECT rand(1) AS a, rand(2) AS b, sin(9 * a) + b * rand(3) AS y FROM range(20000)"


def test_a_later_kernel_finds_tables_and_models(own_kernel):
    own_kernel.run("%sql CREATE TABLE Squares AS SELECT id, id * id AS square FROM range(4)")
    own_kernel.run("""
        let rows = table("squares")?;
        rows.save_table("copy", SaveMode::Error)?;
        LinearRegression::new("square ~ id").fit(&rows)?.save("line.model")?;
    """)
    assert "exists already" in own_kernel.fail("%sql CREATE TABLE copy AS SELECT 1")
    later = Kernel(own_kernel.folder)
    try:
        assert later.run("%sql SELECT sum(square) FROM squares JOIN default.copy c USING (id, square)").rows == [["14"]]
        shown = later.run('load_model("line.model")?')
        assert "Linear regression of square" in shown.displays[0]["text/plain"]
        assert [(name, round(float(value), 9)) for name, value in shown.rows] == [("(intercept)", -1), ("id", 3)]
        assert later.run("%sql DROP TABLE copy; SHOW TABLES").rows == [["default", "squares", "false"]]
    finally:
        later.close()
    assert len(pyarrow.parquet.read_table(own_kernel.folder / "oxbook-warehouse/squares")) == 4


def test_an_interrupted_search_keeps_its_best(kernel):
    kernel.run(ROWS)
    search = 'let best = AutoMl::regression("y").early_stopping(false).time_limit(600).fit(&rows)?; rows.describe()?'
    assert kernel.run(search, interrupt_on="update_display_data").of("update_display_data")
    assert kernel.run("best.transform(&rows)?.height()").value == "20000"


def test_an_interrupted_fit_loses_nothing(kernel):
    kernel.run(ROWS)
    endless = 'println!("go"); RandomForest::regression("y ~ .").trees(5000).fit(&rows)?'
    assert "Interrupted" in kernel.fail(endless, interrupt_on="stream")
    assert kernel.run("rows.height()").value == "20000"
