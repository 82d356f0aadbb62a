//! The traversal of root expressions misses none.

use ascribe_grammar::model::{Expr, ExprKind, ProductionPart, RootPlace};

use crate::support::{load, sound};

/// Each kind of root expression holds a number of its own.
const EVERY_ROOT: &str = r#"
    start S;
    contract X { requires 1 > 0; ensures 2 > 0; }
    inh i: Int on S = 3;
    syn c: Int on S circular from 4;
    fn f(): Int = 5;
    collect sent: List<Int> on S;
    rel r: 0..9 on X;
    syn up(n: Int): S on X = root;
    S -> x:X {
        tree t: Y = if 6 > 0 { Y() } else { Y() };
        let l = 7;
        c = 8;
        for n in [9] x.up(10).sent += 11 when 12 > 0;
        for n in [13] check 14 > 0 else error "e" at [x][15]: "{16}";
    }
    X -> "x" { relate r * 17 > 0; }
    Y -> "y";
    module M(n: Int) -> (m: Int) { when n > 18 -> { m = n; } }
"#;

fn numbers(root: &Expr) -> Vec<u32> {
    let mut found = Vec::new();
    root.walk(&mut |expr| {
        if let ExprKind::Int(number) = &expr.kind {
            found.extend(u32::try_from(number).ok().filter(|it| *it > 0));
        }
    });
    found
}

#[test]
fn both_forms_visit_every_root_once() {
    let mut model = sound(load(EVERY_ROOT)).model;
    let (mut shared, mut mutable) = (Vec::new(), Vec::new());
    model.for_each_root(&mut |place, root| shared.extend(numbers(root).into_iter().map(|it| (it, place))));
    model.for_each_root_mut(&mut |place, root| {
        mutable.extend(numbers(root).into_iter().map(|it| (it, place)))
    });
    assert_eq!(shared, mutable);

    shared.sort_by_key(|(number, _)| *number);
    assert_eq!(shared.iter().map(|(number, _)| *number).collect::<Vec<_>>(), Vec::from_iter(1..=18));
    let attribute = model.attribute_named("c").unwrap();
    assert!(shared.contains(&(4, RootPlace::Bottom(attribute))));
    let equation = ProductionPart::Equation { child: None, attribute };
    assert!(shared.contains(&(8, RootPlace::Production(0, equation))));
}
