//! A model, with everything that can be worked out before there is a document.

use crate::circular::groups::{self, Group};
use crate::code::{Routine, Unit};
use crate::dependencies::Graph;
use crate::lower::{Lowering, literal_constants};
use crate::sites::{self, Site};
use crate::survey::{self, Effects};
use crate::{BodyId, Strata};
use ascribe_grammar::model::{
    AttributeId, Body, Equation, FunctionId, Model, NonterminalId, ProductionId, Slot, Type,
};
use ascribe_value::{Outcome, Value};
use regex_automata::meta::Regex;
use regex_syntax::hir::{Hir, Look};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Arc, OnceLock};

/// The Rust side of an `extern fn`.
pub type Extern = Arc<dyn Fn(&[Value]) -> Outcome + Send + Sync>;

pub struct Program {
    /// Must not be changed: the other tables describe it.
    pub model: Model,
    pub sites: Vec<Site>,
    pub strata: Strata,
    pub groups: Vec<Group>,
    /// The productions and indexes of the equations that [pass a name on](crate::passing).
    pub passing: FxHashSet<(ProductionId, usize)>,
    /// By production and `let`, whether it is [not worth an instance](crate::inlining).
    pub inlined: Vec<Vec<bool>>,
    pub(crate) patterns: Vec<Result<Regex, String>>,
    pub(crate) externs: Vec<Option<Extern>>,
    /// For each function that has the same result wherever it is called, that result.
    pub(crate) constants: Vec<Option<OnceLock<Outcome>>>,
    pub(crate) code: Unit,
    literals: Vec<Option<Value>>,
    equations: FxHashMap<(ProductionId, Option<Slot>, AttributeId), usize>,
    /// By attribute and nonterminal.
    contributors: Vec<Vec<bool>>,
    checked: Vec<bool>,
    records_with_nodes: Vec<bool>,
    enums_with_nodes: Vec<bool>,
}

impl Program {
    /// One of the model's patterns, for whole strings.
    pub fn pattern(&self, number: usize) -> Option<&Regex> {
        self.patterns[number].as_ref().ok()
    }

    pub fn new(mut model: Model) -> Program {
        let effects = Effects::of_functions(&model);
        let sites = sites::number(&mut model, &effects);
        let mut equations = FxHashMap::default();
        for (id, production) in model.productions.iter().enumerate() {
            for (index, equation) in production.equations.iter().enumerate() {
                equations.insert((id, equation.child, equation.attribute), index);
            }
        }
        let constants = model.functions.iter().zip(&effects).map(|(function, effects)| {
            (function.parameters.is_empty() && *effects == Effects::default()).then(OnceLock::new)
        });
        let literals = literal_constants(&model);
        let graph = Graph::new(&model, &sites);
        Program {
            strata: Strata::new(&graph),
            groups: groups::find(&model, &graph),
            inlined: crate::inlining::find(&model, &graph),
            passing: crate::passing::find(&model, &graph),
            code: Lowering::new(&model, &literals).unit(&sites),
            literals,
            sites,
            patterns: model.patterns.iter().map(|pattern| whole_string_regex(pattern)).collect(),
            externs: vec![None; model.functions.len()],
            constants: constants.collect(),
            equations,
            contributors: (0..model.attributes.len()).map(|id| survey::contributors(&model, id)).collect(),
            checked: survey::subtrees_with(&model, |production| !production.checks.is_empty()),
            records_with_nodes: (0..model.records.len())
                .map(|id| model.holds_nodes(&Type::Record(id)))
                .collect(),
            enums_with_nodes: (0..model.enums.len()).map(|id| model.holds_nodes(&Type::Enum(id))).collect(),
            model,
        }
    }

    pub fn set_extern(&mut self, function: FunctionId, implementation: Extern) {
        self.externs[function] = Some(implementation);
        self.constants.iter_mut().flatten().for_each(|constant| *constant = OnceLock::new());
    }

    /// The equation of a production for its left side, or for the child in a slot.
    pub fn equation(
        &self,
        production: ProductionId,
        child: Option<Slot>,
        attribute: AttributeId,
    ) -> Option<(BodyId, &Equation)> {
        let index = self.equations.get(&(production, child, attribute))?;
        Some((BodyId::Equation(production, *index), &self.model.productions[production].equations[*index]))
    }

    #[inline]
    pub fn routine(&self, body: BodyId) -> &Routine {
        let Unit { productions, attributes, .. } = &self.code;
        let routine = match body {
            BodyId::Equation(production, index) => return &productions[production].equations[index],
            BodyId::Local(production, local) => return &productions[production].locals[local],
            BodyId::Tree(production, slot) => &productions[production].trees[slot],
            BodyId::Condition(production) => &productions[production].condition,
            BodyId::AtRoot(attribute) => &attributes[attribute].at_root,
            BodyId::Bottom(attribute) => &attributes[attribute].bottom,
        };
        routine.as_ref().expect("the model has the body")
    }

    /// A nonterminal's `requires`, and then its `ensures`.
    pub fn clauses(&self, nonterminal: NonterminalId) -> &[Routine] {
        &self.code.clauses[nonterminal]
    }

    /// The executable form of a body that was put together from the model's expressions.
    pub fn lower(&self, body: &Body) -> Routine {
        Lowering::new(&self.model, &self.literals).routine(body)
    }

    /// Whether a function has the same result wherever it is called.
    #[inline]
    pub fn is_constant(&self, function: FunctionId) -> bool {
        self.constants[function].is_some()
    }

    /// Whether anything at or under a node of the nonterminal can add to the collection. Gathering
    /// never looks at the other children, so it does not build them either.
    pub fn can_contribute(&self, nonterminal: NonterminalId, attribute: AttributeId) -> bool {
        self.contributors[attribute].get(nonterminal).is_some_and(|can| *can)
    }

    /// Whether anything at or under a node of the nonterminal can have a check.
    pub fn can_have_checks(&self, nonterminal: NonterminalId) -> bool {
        self.checked[nonterminal]
    }

    pub(crate) fn holds_nodes(&self, ty: &Type) -> bool {
        match ty {
            Type::Node(_) | Type::Token | Type::Tree(_) | Type::Index(..) => true,
            Type::Option(inner) | Type::List(inner) | Type::Set(inner) => self.holds_nodes(inner),
            Type::Map(key, value) => self.holds_nodes(key) || self.holds_nodes(value),
            Type::Tuple(parts) => parts.iter().any(|part| self.holds_nodes(part)),
            Type::Record(id) => self.records_with_nodes[*id],
            Type::Enum(id) => self.enums_with_nodes[*id],
            _ => false,
        }
    }
}

impl std::fmt::Debug for Program {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Program").field("name", &self.model.name).finish_non_exhaustive()
    }
}

/// The automaton for `text.matches(/pattern/)`.
pub fn whole_string_regex(pattern: &str) -> Result<Regex, String> {
    let inner = regex_syntax::parse(pattern).map_err(|error| error.to_string())?;
    let whole = Hir::concat(vec![Hir::look(Look::Start), inner, Hir::look(Look::End)]);
    Regex::builder().build_from_hir(&whole).map_err(|error| error.to_string())
}
