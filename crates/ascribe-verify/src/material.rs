//! The trees and values that the search tries.

use std::rc::Rc;

use ascribe_eval::Program;
use ascribe_grammar::model::{AttributeId, AttributeKind, ExprKind, NonterminalId};
use ascribe_syntax::Syntax;
use ascribe_value::{Str, Value};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::choices::{Choices, enumerate};
use crate::host::{Input, Isolated, Stop};
use crate::obligations::clauses;
use crate::trees::{Tree, Trees};
use crate::values::{Values, distinct};

/// The most values of one input that the exhaustive phase tries.
const SMALL_VALUES: usize = 5_000;

pub(crate) type Assignment = Vec<(Input, Value)>;

/// Where the values of inputs come from.
#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    /// All up to a weight.
    Small(usize),
    /// A few, by chance, around what the equations give or the assignment has. One case is enough.
    Random(&'a Assignment),
    /// Those of the assignment first. The input keeps its value, and the others may follow it.
    Near(&'a Assignment, Option<Input>),
}

/// What the searches of one grammar share.
pub(crate) struct Material<'a> {
    pub(crate) program: &'a Program,
    pub(crate) trees: Rc<Trees<'a>>,
    pub(crate) values: Values<'a>,
    small: FxHashMap<(AttributeId, usize), Rc<[Value]>>,
    pub(crate) random: Rng,
}

impl<'a> Material<'a> {
    pub(crate) fn new(program: &'a Program, syntax: &Syntax, seed: u64) -> Self {
        let model = &program.model;
        let contracts = model.nonterminals.iter().flat_map(clauses).map(|it| &it.condition);
        let equations = model.productions.iter().flat_map(|it| &it.equations).map(|it| &it.body);
        let locals = model.productions.iter().flat_map(|it| &it.locals).map(|it| &it.body);
        let functions = model.functions.iter().flat_map(|it| &it.body);
        let (mut integers, mut strings) = (Vec::new(), Vec::new());
        for body in contracts.chain(equations).chain(locals).chain(functions) {
            body.expr.walk(&mut |expr| match &expr.kind {
                ExprKind::Int(value) => integers.extend(i64::try_from(value)),
                ExprKind::Str(text) => strings.push(Str::new(text)),
                _ => {}
            });
        }
        let trees = Rc::new(Trees::new(model, syntax, &strings));
        let simple = trees.simple_texts().cloned().chain(["", "a", "b"].map(Str::new));
        let values = Values::new(model, &integers, simple.chain(strings).collect());
        Material { program, trees, values, small: FxHashMap::default(), random: Rng::with_seed(seed) }
    }

    fn small(&mut self, attribute: AttributeId, weight: usize) -> Rc<[Value]> {
        let ty = &self.program.model.attributes[attribute].ty;
        let all =
            || enumerate(weight, |choices| self.values.generate(ty, choices)).take(SMALL_VALUES).flatten();
        self.small.entry((attribute, weight)).or_insert_with(|| distinct(all()).into()).clone()
    }

    /// What nodes of the nonterminal inherit in random documents: values that chance would seldom hit.
    pub(crate) fn contexts(&mut self, nonterminal: NonterminalId) -> Vec<Assignment> {
        let model = &self.program.model;
        let attributes = model.nonterminals[nonterminal].attributes.iter().copied().filter(|&id| {
            let attribute = &model.attributes[id];
            attribute.kind == AttributeKind::Inherited
                && attribute.parameters.is_empty()
                && !model.holds_nodes(&attribute.ty)
        });
        let attributes: Vec<AttributeId> = attributes.collect();
        let mut contexts = vec![Vec::new()];
        for _ in 0..300 {
            let Some(tree) = self.trees.whole(&mut Choices::random(&mut self.random, 30)) else { break };
            let mut host = Isolated::whole(self.program, &tree);
            for (node, it) in tree.nodes.iter().enumerate() {
                if model.productions[it.production].nonterminal == nonterminal {
                    let inherited = attributes.iter().filter_map(|&attribute| {
                        Some((Input { member: 0, attribute }, host.value(node, attribute).ok()?))
                    });
                    contexts.push(inherited.collect());
                }
            }
        }
        distinct(contexts)
    }

    /// The context after it has been through the tree: each value is replaced by one of its type that the
    /// tree's equations give. A table then holds the very entries that the production is about to add.
    pub(crate) fn echo(&mut self, tree: &Tree, context: &Assignment) -> Assignment {
        let model = &self.program.model;
        let mut host = Isolated::whole(self.program, tree);
        context.iter().for_each(|(input, value)| host.assign(*input, value.clone()));
        let own = &model.nonterminals[model.productions[tree.nodes[0].production].nonterminal].attributes;
        let echoed = context.iter().map(|(input, value)| {
            let fits = |id: &&AttributeId| {
                let it = &model.attributes[**id];
                it.kind != AttributeKind::Inherited
                    && it.parameters.is_empty()
                    && it.ty == model.attributes[input.attribute].ty
            };
            let output = self.random.choice(own.iter().filter(fits).collect::<Vec<_>>());
            let output = output.and_then(|&attribute| host.value(0, attribute).ok());
            (*input, output.unwrap_or_else(|| value.clone()))
        });
        echoed.collect()
    }

    /// The values to try: some made for this input, then small ones of its type.
    pub(crate) fn candidates(
        &mut self,
        input: Input,
        suggestion: Option<Value>,
        source: Source<'_>,
    ) -> (Vec<Value>, Rc<[Value]>) {
        let reordered =
            |values: &Values<'_>| suggestion.iter().flat_map(|it| values.reorderings(it)).collect::<Vec<_>>();
        match source {
            Source::Small(weight) => {
                let few = suggestion.iter().cloned().chain(reordered(&self.values));
                (distinct(few), self.small(input.attribute, weight))
            }
            Source::Near(assignment, kept) if kept == Some(input) => {
                (find(assignment, input).into_iter().collect(), Rc::default())
            }
            Source::Near(assignment, _) => {
                let few = find(assignment, input)
                    .into_iter()
                    .chain(suggestion.clone())
                    .chain(reordered(&self.values));
                (distinct(few), self.small(input.attribute, 2))
            }
            Source::Random(_) => {
                let Material { values, random, program, .. } = self;
                let ty = &program.model.attributes[input.attribute].ty;
                let tries = if suggestion.is_none() { 12 } else { random.usize(..16).saturating_sub(5) };
                let mut few: Vec<Value> = Vec::new();
                for _ in 0..tries {
                    let base = if random.u8(..4) == 0 { few.last() } else { suggestion.as_ref() };
                    few.extend(match base {
                        Some(base) if random.u8(..4) != 0 => values.mutate(base, ty, random),
                        _ => values.random(ty, random),
                    });
                }
                few.extend(suggestion);
                (few, self.small(input.attribute, 2))
            }
        }
    }
}

fn find(assignment: &Assignment, input: Input) -> Option<Value> {
    assignment.iter().find(|(it, _)| *it == input).map(|(_, value)| value.clone())
}

/// The input to assign next, which may be one that `input`'s equations read, and a likely value for it.
pub(crate) fn suggest(
    host: &mut Isolated<'_>,
    mut input: Input,
    source: Source<'_>,
) -> (Input, Option<Value>) {
    while input.member > 0 {
        match host.actual_value(input) {
            Err(Stop::Needs(earlier)) if earlier.member < input.member => input = earlier,
            result => return (input, result.ok()),
        }
    }
    match source {
        Source::Random(context) => (input, find(context, input)),
        _ => (input, None),
    }
}
