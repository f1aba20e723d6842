"""Runs generated statements once as a plain Rust program and once cut into cells, and compares what they print."""

import os
import random
import subprocess

import pytest

SEEDS = range(12, 12 + int(os.environ.get("OXBOOK_TEST_SEEDS", "8")))
CELLS = 14
OPENING = """
use std::sync::atomic::{AtomicI64, Ordering};
#[derive(Debug, Clone)] struct Bag { items: Vec<i64> }
static COUNT: AtomicI64 = AtomicI64::new(0);
"""
# For each type: a value of the number N, and from a value X a new one, a change in place, and a number.
TYPES = {
    "number": ("N_i64", "(X + N) % 97", "X += N;", "X"),
    "text": ('String::from("N")', 'X + "N"', 'X.push_str("N");', "X.len() as i64"),
    "list": ("vec![N_i64]", "X.into_iter().chain([N]).collect::<Vec<_>>()", "X.push(N);", "X.iter().sum::<i64>()"),
    "bag": ("Bag { items: vec![N] }", "Bag { ..X }", "X.items.push(N);", "X.items.len() as i64"),
}
VARIABLES = ["a", "b", "c", "d"]
CALLABLES = ["f", "g"]


class Writer:
    """Writes statements that compile, by tracking what each name holds."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.variables = {}
        self.callables = set()
        self.constants = set()
        self.in_cell = set()

    def fill(self, template, name=""):
        return template.replace("N", str(self.chance.randrange(1, 50))).replace("X", name)

    def choose(self, mutable=False):
        names = [name for name, (_, is_mutable) in self.variables.items() if is_mutable or not mutable]
        return self.chance.choice(names) if names else None

    def part(self, name, index):
        return self.fill(TYPES[self.variables[name][0]][index], name)

    def consume(self, name):
        if self.variables[name][0] != "number":
            del self.variables[name]

    def let(self, kind, value):
        name, is_mutable = self.chance.choice(VARIABLES), self.chance.random() < 0.6
        self.variables[name] = (kind, is_mutable)
        return f"let {'mut ' * is_mutable}{name} = {value};"

    def bind(self):
        kind = self.chance.choice(list(TYPES))
        return self.let(kind, self.fill(TYPES[kind][0]))

    def move(self):
        if name := self.choose():
            kind, value = self.variables[name][0], self.chance.choice([name, self.part(name, 1)])
            self.consume(name)
            return self.let(kind, value)

    def reassign(self):
        if name := self.choose(mutable=True):
            return self.chance.choice([f"{name} = {self.part(name, 1)};", self.part(name, 2)])

    def loop(self):
        if change := self.reassign():
            return f"for _ in 0..{self.chance.randrange(3)} {{ {change} }}"

    def borrow(self):
        if name := self.choose(mutable=True):
            return f"let view = &mut {name}; {self.fill(TYPES[self.variables[name][0]][2], '(*view)')}"

    def block(self):
        if name := self.choose():
            return f'{{ let {name} = {self.part(name, 3)}; println!("inner {{{name}}}"); }}'

    def define(self):
        items = {name: f"fn {name}(x: i64) -> i64 {{ x % 89 + N }}" for name in CALLABLES}
        items["K"] = "const K: i64 = N;"
        name = self.chance.choice(sorted(items))
        if name not in self.in_cell:
            self.in_cell.add(name)
            (self.constants if name == "K" else self.callables).add(name)
            return self.fill(items[name])

    def closure(self):
        if captured := self.choose():
            name, number = self.chance.choice(CALLABLES), self.part(captured, 3)
            # A closure that takes one field leaves the rest behind, which a later cell cannot name.
            self.consume(captured)
            self.callables.add(name)
            return f"let {name} = move |x: i64| x % 83 + {number};"

    def count(self):
        return 'println!("count {}", COUNT.fetch_add(1, Ordering::Relaxed));'

    def cell(self):
        self.in_cell = set()
        steps = [self.bind, self.move, self.reassign, self.loop, self.borrow, self.block, self.define, self.closure]
        chosen = self.chance.choices([*steps, self.count], [4, 2, 3, 2, 1, 1, 2, 1, 1], k=self.chance.randint(1, 4))
        statements = [statement for step in chosen if (statement := step())]
        shown = [*self.variables, *sorted(self.constants), *(f"{name}(7)" for name in sorted(self.callables))]
        shown = [value for value in shown if self.chance.random() < 0.6]
        return "\n".join(statements + [f'println!("{value} = {{:?}}", {value});' for value in shown])


@pytest.mark.parametrize("seed", SEEDS)
def test_cells_print_what_the_program_does(own_kernel, tmp_path, seed):
    writer = Writer(seed)
    cells = [OPENING, *(writer.cell() for _ in range(CELLS))]
    # Each cell is a block within the last, so that its items hide earlier names.
    program = "".join(f'{{ println!("-");\n{cell}\n' for cell in cells) + "}" * len(cells)
    (tmp_path / "plain.rs").write_text(f"fn main() {program}")
    subprocess.run(["rustc", "--edition=2024", "-Awarnings", "plain.rs"], cwd=tmp_path, check=True)
    expected = subprocess.check_output(tmp_path / "plain", text=True).split("-\n")[1:]
    assert len("".join(expected).splitlines()) > CELLS // 2
    for number, (cell, printed) in enumerate(zip(cells, expected, strict=True)):
        streams = own_kernel.run(cell).of("stream")
        stdout = "".join(stream["text"] for stream in streams if stream["name"] == "stdout")
        assert stdout == printed, "\n---\n".join(cells[: number + 1])
