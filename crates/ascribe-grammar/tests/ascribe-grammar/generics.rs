//! Mistakes with generic functions.

use expect_test::expect;

use crate::support::problems;

#[test]
fn a_generic_function_blames_the_body_or_the_call() {
    problems(
        r#"fn sum<T>(a: T, b: T): T = a + b;
        fn swap<A, B>(a: A, b: B): A = b;
        fn sorted<T>(all: List<T>): List<T> = all.sort();
        fn single<T>(item: T): Int = {item}.len();
        fn same<T, T>(a: T, b: T): Bool = a == b;
        fn deeper<T>(item: T): Int = deeper([item]);
        inverse sorted.all(legal) = {};
        S -> n:N {
            let a = sum(1, 2); let b = sorted([self]); let c = sorted([1]); let d = single(S(n: "1"));
            let e = same(1, "a"); let f = sorted(1); let g = deeper(1); let h: T = 1;
        }"#,
        expect![[r#"
            type-mismatch [a] expected a number, a string, a list, a set or a map, found T
            type-mismatch [b] expected A, found B
            duplicate [T] the type parameter `T` is defined twice
            limit [deeper([item])] `deeper` calls itself with ever new types: this type has more than 500 parts; use a record
            inverse [sorted] a generic function cannot have an inverse
            invalid-key [sorted([self])] `sorted` cannot be used with T = S
            invalid-key [single(S(n: "1"))] `single` cannot be used with T = Tree<S>
            type-mismatch ["a"] expected Int, found Str
            type-mismatch [1] expected List<T>, found Int
            unknown-type [T] unknown type `T`"#]],
    );
    problems(
        "extern fn host<T>(a: T): T;\nS -> N;",
        expect!["syntax [<] an `extern fn` cannot have type parameters"],
    );
}

#[test]
fn the_number_of_instances_is_bounded() {
    problems(
        "fn grow<T>(item: T): Int = grow([item]) + grow((item, 1));\nS -> N { let it = grow(1); }",
        expect![
            "limit [grow([item])] `grow` calls itself with ever new types: the generic functions need more than the limit of 4096 instances"
        ],
    );
}
