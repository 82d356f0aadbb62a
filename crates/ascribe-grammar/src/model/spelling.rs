//! Declarations as a grammar spells them, for the hovers at a declaration and at its uses.

use super::{AttributeId, AttributeKind, Child, Function, Model, Variable};
use crate::TokenClass;

impl Model {
    pub(crate) fn typed_name(&self, variable: &Variable) -> String {
        format!("{}: {}", variable.name, self.type_name(&variable.ty))
    }

    /// `(a: Int, b: Str)`.
    pub(crate) fn parameter_list(&self, parameters: &[Variable]) -> String {
        format!("({})", parameters.iter().map(|it| self.typed_name(it)).collect::<Vec<_>>().join(", "))
    }

    pub(crate) fn spell_attribute(&self, id: AttributeId) -> String {
        let attribute = &self.attributes[id];
        let keyword = match attribute.kind {
            _ if self.inputs().contains(&id) => "input",
            AttributeKind::Synthesized => "syn",
            AttributeKind::Inherited => "inh",
            AttributeKind::Collected | AttributeKind::Sent => "collect",
            AttributeKind::Relational => "rel",
        };
        let parameters = &attribute.parameters;
        let parameters = if parameters.is_empty() { String::new() } else { self.parameter_list(parameters) };
        format!("{keyword} {}{parameters}: {}", attribute.name, self.type_name(&attribute.ty))
    }

    pub(crate) fn spell_function(&self, function: &Function, is_constant: bool) -> (TokenClass, String) {
        let (name, result) = (&function.name, self.type_name(&function.result));
        if is_constant {
            return (TokenClass::Constant, format!("const {name}: {result}"));
        }
        (TokenClass::Function, format!("fn {name}{}: {result}", self.parameter_list(&function.parameters)))
    }

    /// A tree with parameters.
    pub(crate) fn spell_tree(&self, child: &Child) -> String {
        let nonterminal = child.nonterminal.map_or("_", |id| &self.nonterminals[id].name);
        format!("tree {}{}: {nonterminal}", child.label, self.parameter_list(&child.parameters))
    }
}
