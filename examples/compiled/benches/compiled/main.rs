//! The time to attribute one tree: by hand, by generated code, and by the engine from cold.

mod by_hand;

use ascribe::{Grammar, Workspace};
use ascribe_compiled_example::{assign, binary, brigade};
use by_hand::Kinds;
use criterion::{BatchSize, Criterion, criterion_group, criterion_main};
use fastrand::Rng;
use std::time::Duration;

/// Parsing is left out of all three. The engine gives the attribute, or without one the diagnostics.
fn compare<A, B>(
    criterion: &mut Criterion,
    (path, attribute, text): (&str, Option<&str>, &str),
    by_hand: impl Fn() -> A,
    generated: impl Fn() -> B,
) {
    let grammar = Grammar::load(format!("{}/../../fixtures/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let attribute = attribute.map(|name| grammar.attribute(name).unwrap());
    let mut group = criterion.benchmark_group(grammar.name());
    group.sample_size(20).warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(2));
    group.bench_function("by hand", |bencher| bencher.iter(&by_hand));
    group.bench_function("generated", |bencher| bencher.iter(&generated));
    let open = || {
        let mut workspace = Workspace::new(&grammar);
        (workspace.open("input", text).unwrap(), workspace)
    };
    let ask = |(document, workspace): &mut (_, Workspace)| {
        let snapshot = workspace.snapshot();
        match &attribute {
            Some(attribute) => {
                drop(snapshot.value(snapshot.root(*document).unwrap(), attribute, &[]).unwrap())
            }
            None => drop(snapshot.diagnostics(*document).unwrap()),
        }
    };
    group.bench_function("engine", |bencher| bencher.iter_batched_ref(open, ask, BatchSize::PerIteration));
}

fn binary_number(criterion: &mut Criterion) {
    let random = &mut Rng::with_seed(1);
    let mut bits = || (0..200).map(|_| random.digit(2)).collect::<String>();
    let text = format!("{}.{}", bits(), bits());
    let tree = binary::parse(&text);
    let kinds = Kinds::new(&tree, by_hand::BINARY);
    assert_eq!(by_hand::binary(&kinds, &tree).to_string(), binary::value(&tree).unwrap().to_string());
    compare(
        criterion,
        ("binary/binary.ag", Some("value"), &text),
        || by_hand::binary(&kinds, &tree),
        || binary::value(&tree),
    );
}

fn threaded_table(criterion: &mut Criterion) {
    fn expression(random: &mut Rng, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return random.digit(36).to_string() };
        format!(
            "({}{}{})",
            expression(random, depth),
            if random.bool() { '+' } else { '*' },
            expression(random, depth)
        )
    }
    let text = expression(&mut Rng::with_seed(1), 12);
    let tree = brigade::parse(&text);
    let kinds = Kinds::new(&tree, by_hand::BRIGADE);
    assert!(
        brigade::listing(&tree).unwrap().iter().map(ToString::to_string).eq(by_hand::brigade(&kinds, &tree))
    );
    compare(
        criterion,
        ("dag/brigade.ag", Some("listing"), &text),
        || by_hand::brigade(&kinds, &tree),
        || brigade::listing(&tree),
    );
}

fn type_checker(criterion: &mut Criterion) {
    let random = &mut Rng::with_seed(1);
    let mut text: String =
        (0..500).map(|it| format!("var i{it}: int; var r{it}: real; var b{it}: bool;\n")).collect();
    for line in 0..10_000 {
        let [a, b, c, d] = [(); 4].map(|()| random.usize(..500));
        text += &match line % 100 {
            0 => format!("i{a} := r{b} + i{c};\n"),
            1..50 => format!("i{a} := i{b} + i{c} div (i{d} + i{a});\n"),
            _ => format!("b{a} := r{b} < r{c} + r{d};\n"),
        };
    }
    let tree = assign::parse(&text);
    let kinds = Kinds::new(&tree, by_hand::ASSIGN);
    assert_eq!((by_hand::assign(&kinds, &tree).len(), assign::diagnostics(&tree).len()), (200, 200));
    compare(
        criterion,
        ("assign/assign.ag", None, &text),
        || by_hand::assign(&kinds, &tree),
        || assign::diagnostics(&tree),
    );
}

criterion_group!(benches, binary_number, threaded_table, type_checker);
criterion_main!(benches);
