//! The editor block.

use super::{AttributeId, NodeType, TokenId};

/// Which attributes feed which feature of an editor. Only `lookup` has a parameter.
#[derive(Clone, Debug, Default)]
pub struct Editor {
    pub name: Option<AttributeId>,
    pub definition: Option<AttributeId>,
    pub type_definition: Option<AttributeId>,
    pub implementation: Option<AttributeId>,
    pub linked: Option<AttributeId>,
    pub fixed: Option<AttributeId>,
    pub link: Option<AttributeId>,
    pub hover: Option<AttributeId>,
    pub documentation: Option<AttributeId>,
    pub completion: Option<AttributeId>,
    pub legal: Option<AttributeId>,
    pub lookup: Option<AttributeId>,
    pub signature: Option<AttributeId>,
    pub parameters: Option<AttributeId>,
    pub parameter: Option<AttributeId>,
    pub symbol: Option<AttributeId>,
    pub highlight: Option<AttributeId>,
    pub hint: Option<AttributeId>,
    /// The highlighting class of declared tokens.
    pub tokens: Vec<(TokenId, String)>,
    pub fold: Vec<NodeType>,
}

impl Editor {
    /// All that it names.
    pub fn attributes(&self) -> impl Iterator<Item = AttributeId> + use<> {
        #[rustfmt::skip]
        let Editor {
            name, definition, type_definition, implementation, linked, link, hover, documentation, completion, legal,
            lookup, signature, parameters, parameter, symbol, highlight, hint, fixed, tokens: _, fold: _,
        } = *self;
        #[rustfmt::skip]
        let all = [
            name, definition, type_definition, implementation, linked, link, hover, documentation, completion, legal,
            lookup, signature, parameters, parameter, symbol, highlight, hint, fixed,
        ];
        all.into_iter().flatten()
    }
}
