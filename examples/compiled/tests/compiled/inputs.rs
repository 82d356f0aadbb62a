//! Random texts of the compiled languages.

use fastrand::Rng;

fn pick<'a>(random: &mut Rng, words: &[&'a str]) -> &'a str {
    words[random.usize(..words.len())]
}

fn several(
    random: &mut Rng,
    most: usize,
    separator: &str,
    mut one: impl FnMut(&mut Rng) -> String,
) -> String {
    (0..random.usize(..=most)).map(|_| one(random)).collect::<Vec<_>>().join(separator)
}

/// Deletes a few characters, or moves them elsewhere.
pub(crate) fn broken(random: &mut Rng, text: &str) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..random.usize(1..4).min(characters.len()) {
        let taken = characters.remove(random.usize(..characters.len()));
        if random.bool() {
            characters.insert(random.usize(..=characters.len()), taken);
        }
    }
    characters.into_iter().collect()
}

pub(crate) fn bits(random: &mut Rng) -> String {
    (0..random.usize(1..80)).map(|_| random.digit(2)).collect()
}

pub(crate) fn binary(random: &mut Rng) -> String {
    if random.bool() { bits(random) } else { format!("{}.{}", bits(random), bits(random)) }
}

pub(crate) fn expression(random: &mut Rng, depth: usize) -> String {
    if depth == 0 || random.u8(..8) == 0 {
        return pick(random, &["a", "b", "c", "1", "22"]).to_owned();
    }
    format!(
        "({}{}{})",
        expression(random, depth - 1),
        pick(random, &["+", "*"]),
        expression(random, depth - 1)
    )
}

pub(crate) fn assign(random: &mut Rng) -> String {
    fn name(random: &mut Rng) -> String {
        random.char('a'..='e').to_string()
    }
    fn source(random: &mut Rng, depth: usize) -> String {
        match random.u8(..if depth == 0 { 1 } else { 4 }) {
            0 => name(random),
            1 => format!("({} < {})", source(random, depth - 1), source(random, depth - 1)),
            _ => format!("{} {} {}", source(random, depth - 1), pick(random, &["+", "div"]), name(random)),
        }
    }
    let declaration =
        |it: &mut Rng| format!("var {}: {};\n", name(it), pick(it, &["int", "int", "real", "bool"]));
    several(random, 8, "", declaration)
        + &several(random, 40, "", |it| format!("{} := {};\n", name(it), source(it, 3)))
}

pub(crate) fn block(random: &mut Rng, depth: usize) -> String {
    fn expr(random: &mut Rng) -> String {
        match random.u8(..5) {
            0 | 1 => random.char('a'..='d').to_string(),
            2 | 3 => random.digit(5).to_string(),
            _ => format!("({} / {})", expr(random), expr(random)),
        }
    }
    let statement = |random: &mut Rng| match random.u8(..if depth == 0 { 4 } else { 6 }) {
        0 | 1 => format!("let {} = {};", random.char('a'..='d'), expr(random)),
        2 => format!("print ({});", several(random, 2, ", ", expr)),
        3 => "print;".to_owned(),
        4 => format!("if {} {}", expr(random), block(random, depth - 1)),
        _ => format!("if {} {} else {}", expr(random), block(random, depth - 1), block(random, depth - 1)),
    };
    format!("{{ {} }}", several(random, 5, " ", statement))
}

pub(crate) fn row(random: &mut Rng) -> String {
    let number =
        |it: &mut Rng| if it.u8(..30) == 0 { it.i128(..).to_string() } else { it.i8(-3..10).to_string() };
    let word = |it: &mut Rng| pick(it, &["a", "b", "ab", "Céa", "cab", "bb"]).to_owned();
    format!(
        "{}; {} {}",
        several(random, 6, " ", number),
        several(random, 4, ",", word),
        pick(random, &["", "!"])
    )
}
