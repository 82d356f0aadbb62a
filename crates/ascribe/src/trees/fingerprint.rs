//! Tells that two subtrees are equal although their chunks are cut differently.
//!
//! An equation that is memoised per subtree sees equal subtrees as one node, and may compare them. Equal subtrees
//! with chunks need not have one shape, so their handles are compared by a polynomial hash of their parts, modulo a
//! prime of 61 bits. That of a row of chunks follows from theirs, wherever the cuts are
//! (`an_equation_cannot_tell_where_chunks_are_cut`).

use super::chunks::{CHUNK, HAS_CHUNKS};
use ascribe_engine::{Context, Key, Part};
use ascribe_value::{Fault, NodeRef, Outcome, Value};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::num::NonZeroU64;

/// The rule of the instances that keep a shape's hash. Those of attributes come after it.
pub(super) const RULE: u32 = 0;

const PRIME: u128 = (1 << 61) - 1;
const BASE: u64 = 0x0a3c_59ac_1f2b_7d45;

/// The hash of some parts, and [`BASE`] to the power of their number.
type Row = (u64, u64);

pub(super) fn of(context: &mut Context<'_>, shape: NodeRef) -> Result<NonZeroU64, Fault> {
    Ok(NonZeroU64::MIN.saturating_add(row(context, shape)?.0))
}

fn row(context: &mut Context<'_>, shape: NodeRef) -> Result<Row, Fault> {
    context.fetch(Key::new(shape, RULE))?.downcast().copied().ok_or(Fault::Unknown)
}

fn single(part: impl Hash) -> Row {
    (BuildHasherDefault::<DefaultHasher>::default().hash_one(part), BASE)
}

pub(super) fn execute(context: &mut Context<'_>, shape: NodeRef) -> Outcome {
    let (forest, mut whole): (_, Row) = (context.forest(), (0, 1));
    for part in (0..).map_while(|index| forest.part(shape, index)) {
        let next = match part {
            Part::Token(kind, text) => single((0, kind, text.as_str())),
            Part::Node(child) => match forest.shape(child) {
                shape if shape.kind == CHUNK => row(context, child)?,
                shape if shape.interest & HAS_CHUNKS != 0 => single((1, shape.kind, row(context, child)?)),
                _ => single((2, child)),
            },
        };
        let shifted = |number: u64| u128::from(number) * u128::from(next.1);
        whole = (((shifted(whole.0) + u128::from(next.0)) % PRIME) as u64, (shifted(whole.1) % PRIME) as u64);
    }
    Ok(Value::opaque(whole))
}
