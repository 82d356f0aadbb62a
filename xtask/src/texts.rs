//! Seeded texts of any size. Their lines differ from each other, so that sharing equal subtrees
//! gains no more than it would in a real file. The criterion benchmarks include this file too.

use fastrand::Rng;

/// The mistakes in a text of [`calc`], whatever its size: ten of each kind.
const CALC_MISTAKES: usize = 30;

/// One definition a line, for at least 100 lines. Each calls another, and every twentieth calls `f0`.
pub(crate) fn calc(lines: usize) -> String {
    let mut random = Rng::with_seed(1);
    let spacing = (lines / CALC_MISTAKES).max(1);
    let line = |n: usize| {
        let callee = if n.is_multiple_of(20) { 0 } else { random.usize(..lines) };
        let (number, operator) = (random.u32(1..100_000), ["+", "-", "*", "/"][random.usize(..4)]);
        let mistake = (n % spacing == 1 && n / spacing < CALC_MISTAKES).then_some(n / spacing % 3);
        match mistake {
            Some(0) => format!("def f{n}(a, b) = a {operator} missing{n}(b, {number});\n"),
            Some(1) => format!("def f{n}(a, a) = a {operator} f{callee}(a, {number});\n"),
            Some(_) => format!("def f{n}(a, b) = a {operator} f{callee}(b);\n"),
            None if n % 10 == 5 => format!("def f{n}(a, b) = (a {operator} {number}) * b; # step {n}\n"),
            None => format!("def f{n}(a, b) = a {operator} f{callee}(b, {number});\n"),
        }
    };
    (0..lines).map(line).collect()
}

/// A Lua module of functions with ten lines each.
pub(crate) fn lua_module(lines: usize) -> String {
    let mut random = Rng::with_seed(1);
    let count = lines / 10;
    let function = |n: usize| {
        let (callee, limit) = (random.usize(..count), random.u32(..100_000));
        format!(
            r#"function module.f{n}(items, scale{n})
  local total{n} = {limit}
  for index, item in ipairs(items) do
    if item.size > {limit} then
      total{n} = total{n} + module.f{callee}(item, index) * scale{n}
    end
  end
  print("step {n}", total{n})
  return total{n}
end
"#
        )
    };
    format!("local module = {{}}\n{}return module\n", (0..count).map(function).collect::<String>())
}

/// One Lua table with a field on each line.
pub(crate) fn lua_table(fields: usize) -> String {
    let mut random = Rng::with_seed(1);
    let field = |n| format!("  [{n}] = {{ name = \"glyph{n}\", width = {} }},\n", random.u32(..100_000));
    format!("return {{\n{}}}\n", (0..fields).map(field).collect::<String>())
}

/// The text of [`lua_module`] on a single line.
pub(crate) fn lua_line(lines: usize) -> String {
    lua_module(lines).lines().map(str::trim).collect::<Vec<_>>().join(" ")
}
