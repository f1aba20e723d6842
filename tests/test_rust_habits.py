"""Code that is spread over cells means what it would in one Rust program."""

import pytest


@pytest.mark.parametrize(
    ("first", "change", "shown", "expected"),
    [
        ('df!("n" => [1, 2, 3])?', 'x = x.lazy().filter(col("n").gt(lit(1))).collect()?;', "x.height()", "2"),
        ('df!("n" => [1, 2, 3])?.lazy()', "for _ in 0..2 { x = x.slice(1, 9); }", "x.collect()?.height()", "1"),
        ("vec![1, 2]", "x = x.into_iter().map(|n| n * 2).collect();", "x", "[2, 4]"),
        ('String::from("a")', 'if x.len() == 1 { x = x + "b"; }', "x", '"ab"'),
        ("Some(Box::new(1))", "let old = x; x = old.map(|n| Box::new(*n + 1));", "x", "Some(2)"),
        ("vec![1]", "(x, _) = ([x, vec![2]].concat(), 0);", "x", "[1, 2]"),
    ],
)
def test_a_variable_outlives_being_assigned_from_itself(kernel, first, change, shown, expected):
    kernel.run(f"let mut x = {first};")
    kernel.run(change)
    assert kernel.run(shown).value == expected


def test_a_failed_reassignment_loses_nothing(kernel):
    kernel.run('let mut sales = df!("n" => [1, 2, 3])?; let mut words = vec!["1".to_string(), "x".into()];')
    kernel.fail('sales = sales.head(Some(2)); sales = sales.lazy().select([col("typo")]).collect()?;')
    assert kernel.run("sales.height()").value == "2"
    assert kernel.value("SELECT sum(n) FROM sales") == 3
    error = kernel.fail("words = words.into_iter().map(|w| w.parse::<u8>().unwrap().to_string()).collect();")
    assert "as they were before it: words" in error
    assert kernel.run("words").value == '["1", "x"]'


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ('for k in [2, 4] { out.push(sql("SELECT * FROM range(5) WHERE id >= :k")?.height()); }', [3, 1]),
        ('for _ in 0..2 { t = sql("FROM t SELECT * UNION ALL TABLE t")?; out.push(t.height()); }', [6, 12]),
        ('{ let t = t.head(Some(1)); out.push(table("t")?.height()); } out.push(table("t")?.height());', [1, 3]),
        ('for k in &[1, 2] { out.push(t.clone().lazy().filter(expr("n > :k")).collect()?.height()); }', [2, 1]),
        ('if let Some(k) = Some(2) { out.push(t.select_sql("explode(sequence(1, :k))")?.collect()?.height()); }', [6]),
        ('while k < 2 { k += 1; out.push(sql("SELECT * FROM range(:k)")?.height()); }', [1, 2]),
        ('out.extend([1, 2].map(|k| sql("SELECT * FROM range(:k)").unwrap().height()));', [1, 2]),
        ('fn f(k: i32) -> usize { sql("SELECT * FROM range(:k)").unwrap().height() } out.push(f(4));', [4]),
        (
            'fn f() -> usize { table("t").unwrap().height() } for n in [2, 1] { t = t.head(Some(n)); out.push(f()); }',
            [2, 1],
        ),
        ('for k in [5] { let text = format!("SELECT * FROM range({})", ":k"); out.push(sql(&text)?.height()); }', [5]),
    ],
)
def test_sql_sees_the_variables_where_it_is_called(kernel, code, expected):
    kernel.run('let (mut k, mut t, mut out) = (0, df!("n" => [1, 2, 3])?, Vec::<usize>::new());')
    assert kernel.run(f"{code} out").value == str(expected)


def test_sql_within_a_macro_says_what_it_cannot_see(kernel):
    kernel.run("macro_rules! rows { ($query:expr) => { sql($query)?.height() }; } let size = 1;")
    assert kernel.run('rows!("SELECT * FROM range(:size)")').printed == ""
    assert "cannot see the local `size`" in kernel.run('for size in [2] { rows!("SELECT :size"); }').printed


def test_a_loops_variable_ends_with_the_loop(kernel):
    kernel.run('let limit = 1; for limit in [9] { sql("SELECT :limit")?; }')
    assert kernel.value("SELECT :limit") == 1


def test_a_name_means_its_last_definition(kernel):
    definitions = [
        "fn rate(n: i32) -> i32 { n + # }",
        "let rate = |n: i32| n + #;",
        "let rate: Box<dyn Fn(i32) -> i32> = Box::new(|n| n + #);",
        "fn rate(n: i32) -> i32 { n + # }",
        "mod rates { pub fn rate(n: i32) -> i32 { n + # } } use rates::rate;",
    ]
    for number, definition in enumerate(definitions):
        kernel.run(definition.replace("#", str(number)))
        assert kernel.run("rate(0)").value == str(number)


def test_an_older_function_never_answers_for_a_variable_that_is_gone(kernel):
    kernel.run("fn toll(n: usize) -> usize { n }")
    kernel.run("let tolls = vec![1]; let toll = |n: usize| n + tolls.len();")
    assert "`let toll = move |n: usize|" in kernel.fail("toll(1)")
    assert "`toll` is gone" in kernel.fail("toll.clone().count()")


def test_the_prelude_never_answers_for_a_variable_that_is_gone(kernel):
    kernel.run('let word = String::from("ab"); let first = &word[..1];')
    assert "`first` is gone" in kernel.fail('df!("a" => [1])?; first')
    kernel.run("let lit = word.as_str();")
    assert kernel.run("[first().as_expr()].len() + [1, 2].map(lit).len()").value == "3"


def test_the_users_names_come_before_the_prelude(own_kernel):
    own_kernel.run("mod mine { pub fn len() -> u8 { 7 } pub struct Column(pub u8); } use mine::*; fn col() -> u8 { 1 }")
    assert own_kernel.run('(len(), Column(2).0, col(), df!("a" => [1])?.height())').value == "(7, 2, 1, 1)"
    assert own_kernel.run("use polars::prelude::*; len()").value == "7"


def test_an_early_return_keeps_what_was_bound_so_far(kernel):
    kernel.run('let (stage, late) = (1, "old");')
    kernel.run('let stage = "two"; for n in 0..3 { if n == 1 { return Ok(()); } } let late = 3;')
    assert kernel.run("(stage, late)").value == '("two", "old")'
    assert kernel.run("let only = 5; if only > 1 { return; } only").value == ""
    assert kernel.run("only").value == "5"


def test_a_later_cell_decides_the_type_of_a_plain_number(kernel):
    kernel.run(
        "let (at, weight, below) = (1, 0.1, -1); let mut sum = 0; let fixed: i32 = 1; let list = [5_i64 << 40, 7];"
    )
    assert kernel.run("(list[at], 2_f32 * weight, below.abs())").value == "(7, 0.2, 1)"
    assert kernel.run("list[0] * at").value == str(5 << 40)
    kernel.run("sum += list[0];")
    assert kernel.run("sum").value == str(5 << 40)
    assert "cannot hold -1" in kernel.fail("list.len() + below")
    assert "cannot be indexed by `i32`" in kernel.fail("list[fixed]")
    error = kernel.fail("let text: String = list[0] * at;")
    assert "expected `String`" in error and "i32" not in error


def test_an_ignored_result_is_reported(kernel):
    assert "must be used" in kernel.run('std::fs::write("no/such/folder/a", "");').printed
    assert kernel.run('let _ = std::fs::write("no/such/folder/a", "");').printed == ""


def test_what_a_macro_defines_serves_later_cells(kernel):
    kernel.run(
        "macro_rules! unit { ($name:ident, $size:expr) => { struct $name; impl $name { const SIZE: u8 = $size; } }; }"
    )
    for size in [1, 2]:
        kernel.run(f"unit!(Pint, {size});")
        assert kernel.run("Pint::SIZE").value == str(size)
    kernel.run('macro_rules! greet { () => { const WHO: &str = "you"; println!("{WHO}"); }; }')
    assert kernel.run("greet!();").printed == "you\n"
    assert kernel.run("1").printed == ""


def test_a_static_keeps_its_value_or_says_that_it_does_not(kernel):
    kernel.run("static LOG: std::sync::Mutex<Vec<u8>> = std::sync::Mutex::new(Vec::new()); static mut HITS: u8 = 0;")
    kernel.run("fn note() { unsafe { HITS += 1; LOG.lock().unwrap().push(HITS); } }")
    kernel.run("note();")
    assert kernel.run("note(); LOG.lock().unwrap().clone()").value == "[1, 2]"
    kernel.run("thread_local! { static TURN: std::cell::Cell<u8> = 0.into(); }")
    kernel.run("TURN.set(1);")
    assert "starts afresh" in kernel.run("TURN.get()").printed


@pytest.mark.parametrize("attribute", ["allow(unused)", "deny(warnings)", "forbid(unsafe_code)"])
def test_an_inner_attribute_leaves_later_cells_working(own_kernel, attribute):
    own_kernel.run(f"#![{attribute}]")
    own_kernel.run('let rows = df!("a" => [1])?;')
    assert own_kernel.run("rows.height()").value == "1"


@pytest.mark.parametrize(
    ("definition", "use", "expected"),
    [
        ('let f = |a: &str, b| a.len() + b;  f("", 0_usize);', 'f("ab", 1)', "3"),
        ("let f = |n: &u8| *n > 1;", "([1, 2].into_iter().filter(f).count(), f(&0))", "(1, false)"),
        ('let names = vec!["a"]; let f = move |at: usize| names[at];', "f(0)", '"a"'),
        ("let mut n = 0; let mut f = move || { n += 1; n }; f();", "f()", "2"),
        ('let text = String::from("x"); let f = move || text;', "f()", '"x"'),
        ("fn adder(n: u8) -> impl Fn(u8) -> u8 { move |m| m + n } let f = adder(2);", "f(1)", "3"),
        ("let f = str::trim;", 'f(" a ")', '"a"'),
        (
            "let f = |name: &str| col(name) * lit(2);",
            'df!("a" => [2])?.lazy().select([f("a")]).collect()?.width()',
            "1",
        ),
        ("let f = |n: i64| n + 1;", 'register_function("f", f); sql("SELECT f(1)")?.height()', "1"),
    ],
)
def test_a_closure_that_owns_its_captures_serves_later_cells(kernel, definition, use, expected):
    kernel.run(definition)
    assert kernel.run(use).value == expected


@pytest.mark.parametrize(
    "borrow", ["&owner[..1]", "owner.lines()", "owner.split(' ').collect::<Vec<_>>()", "owner.chars().rev()"]
)
def test_the_line_that_a_borrow_is_given_keeps_it(kernel, borrow):
    cell = f'let owner = String::from("a b"); let part = {borrow};'
    kernel.run(cell)
    line = kernel.fail("part").split("add this line to its cell: `")[1].split("`")[0]
    kernel.run(cell + line)
    assert "a" in kernel.run("part").value


def test_an_edit_that_leaves_the_fields_alone_keeps_the_variables(kernel):
    kernel.run("struct Leg { km: i32 } let legs = vec![Leg { km: 1 }];")
    kernel.run("/// One hop.\n#[derive(Debug, Clone)]\npub struct Leg {\n    km: i32, // rounded\n}")
    assert kernel.run("legs.clone()").value == "[Leg { km: 1 }]"


def test_an_edited_impl_replaces_its_earlier_self(kernel):
    kernel.run("struct Wrap<T>(T); trait Size { fn size(&self) -> u8; } use std::ops::Neg;")
    kernel.run("impl<T> Size for Wrap<T> { fn size(&self) -> u8 { 1 } } impl<T> Wrap<T> { fn id(&self) -> u8 { 1 } }")
    kernel.run("impl<U> crate::Size for Wrap<U> { fn size(&self) -> u8 { 2 } }")
    kernel.run("impl<V> Wrap<V> { fn id(&self) -> u8 { 3 } }")
    kernel.run("impl std::ops::Neg for Wrap<u8> { type Output = u8; fn neg(self) -> u8 { 1 } }")
    kernel.run("impl Neg for Wrap<u8> { type Output = u8; fn neg(self) -> u8 { 4 } }")
    assert kernel.run("(Wrap(0).size(), Wrap(0).id(), -Wrap(0_u8))").value == "(2, 3, 4)"


def test_modules_and_includes_find_the_users_files(kernel):
    (kernel.folder / "util").mkdir()
    (kernel.folder / "util.rs").write_text("pub mod deep; pub fn twice() -> String { deep::TEXT.repeat(2) }")
    (kernel.folder / "util/deep.rs").write_text('pub const TEXT: &str = include_str!("word.txt");')
    (kernel.folder / "util/word.txt").write_text("é")
    kernel.run("mod util;")
    assert kernel.run('(util::twice(), include_str!("util/word.txt"))').value == '("éé", "é")'
    assert "absent.rs" in kernel.fail("mod absent;")


def test_small_habits_work_or_say_what_to_write(kernel):
    assert kernel.run('let parsed: u8 = "4".parse()?;\nOk(())').value == ""
    assert kernel.run("Ok(parsed)").value == "Ok(4)"
    assert "input(" in kernel.run("std::io::stdin().read_line(&mut String::new())?;").printed
    assert "%%sh" in kernel.fail("!pip install polars")
    assert kernel.run("!false").value == "true"
