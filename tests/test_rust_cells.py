"""Run this, see that: Rust cells."""

import pytest


def test_variables_functions_and_types_carry_over(kernel):
    kernel.run("#[derive(Debug)] struct Fare(f64); fn double(fare: &Fare) -> Fare { Fare(fare.0 * 2.0) }")
    kernel.run("let (mut count, fares) = (1, vec![Fare(1.5)]); let r#type = std::collections::BTreeSet::from(['x']);")
    kernel.run("count += 1;")
    assert kernel.run('(format!("{count}"), double(&fares[0]), r#type.len())').value == '("2", Fare(3.0), 1)'


def test_polars_types_carry_over(kernel):
    kernel.run("""
        let frame = df!("a" => [1.5])?;
        let (schema, groups) = (frame.schema().clone(), frame.clone().lazy().group_by(["a"]));
        let (values, map) = (frame.column("a")?.f64()?.clone(), PlHashMap::<u8, Expr>::default());
    """)
    assert kernel.run("(schema.len(), groups.agg([len()]).collect()?.width(), values.len(), map.len())").value == (
        "(1, 2, 1, 0)"
    )


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("let a = 1;\nlet b: String = a;", ["mismatched types", "2 | let b: String = a;"]),
        ("fn wrong() -> u8 { 'x' }", ["mismatched types", "1 | fn wrong()"]),
        ("use no_such::Thing;", ["no_such"]),
        ("let q = std::", ["expected identifier"]),
        ("let s = (1, 2;", ["not matched", "let s = (1, 2;"]),
        ("let é = 1;\nkept[4].len()", ["out of bounds", "2 | kept[4]"]),
        ('let n: i32 = "x".parse()?;', ["invalid digit", "1 | let n"]),
        (":nonsense", ["Unknown command `:nonsense`"]),
        ("(" * 300 + ")" * 300, ["256 brackets"]),
        ("!" * 500_000 + "true", ["10000 tokens"]),
        ("|a, b| " * 100_000 + "1", ["10000 tokens"]),
        (':dep absent = { path = "no/such/folder" }', ["no/such/folder"]),
        (":dep = =", ["cannot add"]),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_mistake_is_an_error_and_costs_nothing(kernel, code, said):
    kernel.run('let kept = vec![String::from("a")];')
    error = kernel.fail(code)
    assert all(words in error for words in said), error
    assert "__cell" not in error and "evcxr" not in error
    assert kernel.run("kept").value == '["a"]'


def test_a_failed_cell_binds_nothing_and_names_what_it_moved(kernel):
    kernel.run('let (old, eaten) = (1, String::from("x"));')
    assert "they are gone: eaten" in kernel.fail('let old = "new"; drop(eaten); panic!("stop");')
    assert kernel.run("old").value == "1"
    assert "`eaten` is gone: it was moved" in kernel.fail("eaten")


def test_a_borrow_serves_its_own_cell(kernel):
    code = "let owner = vec![1, 2, 3]; let tail = &owner[1..]; let add = |x: usize| x + tail.len(); add(1)"
    assert kernel.run(code).value == "3"
    assert kernel.run("owner.len()").value == "3"
    assert "borrowed from another value" in kernel.fail("tail.len()")
    assert "borrowed from another value" in kernel.fail("add(1)")


def test_a_type_defined_anew_takes_its_variables_along(kernel):
    kernel.run("struct Inner(u8); struct Outer(Inner); let outer = vec![Outer(Inner(1))]; let other = 5;")
    assert "outer" in kernel.run("struct Inner(String);").printed
    assert "defined anew" in kernel.fail("outer.len()")
    assert kernel.run("other").value == "5"


def test_text_and_rich_outputs_keep_their_order(kernel):
    reply = kernel.run('print!("a"); display(df!("x" => [1])?); print!("EVCXR_EXECUTION_COMPLETE"); 1')
    kinds = [message["msg_type"] for message in reply.messages[2:-1]]
    assert kinds == ["stream", "display_data", "stream", "execute_result"]
    assert reply.printed == "aEVCXR_EXECUTION_COMPLETE"


def test_a_value_shows_by_what_its_type_can_do(kernel):
    kernel.run(r"""
        struct Plain;
        struct Bold;
        impl Bold {
            fn evcxr_display(&self) { println!("EVCXR_BEGIN_CONTENT text/html\n<b>x</b>\nEVCXR_END_CONTENT"); }
        }
    """)
    assert kernel.run("Bold").displays == [{"text/html": "<b>x</b>"}]
    assert "does not implement Debug" in kernel.run("Plain").value
    assert kernel.run("for _ in 0..2 {}").of("execute_result") == []


def test_a_flood_of_text_is_cut(kernel):
    printed = kernel.run('for _ in 0..20 { println!("{}", "x".repeat(1 << 20)); }').printed
    assert len(printed) < 9 << 20 and "Cut here" in printed[-100:]


def test_a_cell_can_await(kernel):
    kernel.run("async fn half(n: u8) -> Result<u8, String> { if n % 2 == 0 { Ok(n / 2) } else { Err(n.to_string()) } }")
    assert kernel.run('let four = half(8).await?; println!("{}", half(four).await?);').printed == "2\n"
    assert "7" in kernel.fail("half(7).await?")
    assert kernel.run("four").value == "4"


def test_items_can_be_defined_again(kernel):
    kernel.run("macro_rules! twice { ($n:expr) => { $n * 2 } } struct Meter(u8); trait Loud { fn shout(&self) -> u8; }")
    for number in [1, 2]:
        kernel.run(f"impl Meter {{ fn read(&self) -> u8 {{ twice!(self.0) + {number} }} }}")
        kernel.run(f"impl Loud for u8 {{ fn shout(&self) -> u8 {{ {number} }} }}")
        assert kernel.run("(Meter(5).read(), 0_u8.shout())").value == str((10 + number, number))
    assert "`impl Meter`" in kernel.run("struct Meter { miles: u8 }").printed
    assert kernel.run("Meter { miles: 3 }.miles").value == "3"


def test_the_prelude_is_there_however_little_a_cell_names_of_it(kernel):
    assert kernel.run('let shared = Arc::new(PlSmallStr::from_static("a")); shared.len()').value == "1"
    assert kernel.run("shared.len()").value == "1"


def test_overflow_is_an_error_unless_a_release_build_is_asked_for(kernel):
    code = "let mut sum = 0_u8; for n in 0..200 { sum += n; } sum"
    assert "overflow" in kernel.fail(code)
    assert kernel.run(f":opt 3\n{code}\n:opt auto").value == str(sum(range(200)) % 256)
