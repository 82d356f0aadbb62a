//! The table of built-ins agrees with itself and with the manual.

use ascribe_grammar::model::description::{Call, Generated, Shared};
use ascribe_grammar::model::{Builtin, NodeType, Type};

use crate::fixtures::repository;

#[test]
fn the_manual_names_every_built_in() {
    let manual = std::fs::read_to_string(repository().join("docs/language.md")).unwrap();
    for op in Builtin::ALL {
        let description = op.description();
        let name = description.name;
        let spellings = match description.call {
            Call::Syntax => [format!("`{name}`"), format!("{name}`")],
            _ => [format!("`{name}("), format!(".{name}(")],
        };
        assert!(spellings.iter().any(|it| manual.contains(it)), "docs/language.md lacks `{name}`");
    }
}

#[test]
fn no_built_in_hides_another() {
    let int = || Box::new(Type::Int);
    let collections = [Type::List(int()), Type::Set(int()), Type::Map(int(), int()), Type::Index(int(), 0)];
    let others = [Type::Int, Type::Str, Type::Option(int()), Type::Node(NodeType::Any), Type::Enum(0)];
    let assert_distinct = |arity: &dyn Fn(&Call) -> Option<usize>| {
        let mut names = std::collections::BTreeSet::new();
        for description in Builtin::ALL.iter().map(|op| op.description()) {
            let Some(arity) = arity(&description.call) else { continue };
            assert!(names.insert((description.name, arity)), "there are two `{}`", description.name);
        }
    };
    assert_distinct(&|call| call.is_function().then_some(0));
    for ty in collections.iter().chain(&others) {
        assert_distinct(&|call| call.arguments_on(ty));
    }
}

#[test]
fn what_reads_beyond_its_arguments_is_neither_shared_nor_compiled() {
    for description in Builtin::ALL.iter().map(|op| op.description()) {
        if description.reads.beyond_arguments() {
            let found = (description.shared, description.generated);
            assert!(matches!(found, (Shared::Never, Generated::Refused(_))), "{}", description.name);
        }
    }
}
