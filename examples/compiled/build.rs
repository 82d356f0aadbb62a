//! Compiles the grammars into `OUT_DIR`. `fixtures` is a link, so that the package holds them too.

const GRAMMARS: [(&str, &str); 10] = [
    ("fixtures/assign/assign.ag", "assign.rs"),
    ("fixtures/binary/binary.ag", "binary.rs"),
    ("fixtures/dag/brigade.ag", "brigade.rs"),
    ("fixtures/dag/shared.ag", "shared.rs"),
    ("fixtures/lua/lua.ag", "lua.rs"),
    ("fixtures/modules/binary.ag", "conversion.rs"),
    ("fixtures/modules/merge-sort.ag", "merge_sort.rs"),
    ("grammars/blocks.ag", "blocks.rs"),
    ("grammars/recursion.ag", "recursion.rs"),
    ("grammars/values.ag", "values.rs"),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    GRAMMARS.into_iter().try_for_each(|(grammar, name)| ascribe::compile::build(grammar, name))
}
