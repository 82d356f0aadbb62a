//! The editor block: which attributes feed which feature.

use super::Checker;
use crate::ast::expr::Name;
use crate::ast::{EditorEntry, Symbol};
use crate::model::{AttributeId, Editor, Span, Type};
use crate::typing::suggestion;

struct Feature {
    name: &'static str,
    wanted: &'static str,
    accepts: fn(&Type) -> bool,
    field: fn(&mut Editor) -> &mut Option<AttributeId>,
}

const fn text(name: &'static str, field: fn(&mut Editor) -> &mut Option<AttributeId>) -> Feature {
    Feature { name, wanted: "Str", accepts: |ty| *ty == Type::Str, field }
}

const fn node(name: &'static str, field: fn(&mut Editor) -> &mut Option<AttributeId>) -> Feature {
    Feature { name, wanted: "a node", accepts: |ty| matches!(ty, Type::Node(_)), field }
}

const fn nodes(name: &'static str, field: fn(&mut Editor) -> &mut Option<AttributeId>) -> Feature {
    let accepts = |ty: &Type| match ty {
        Type::List(item) | Type::Set(item) => matches!(**item, Type::Node(_)),
        _ => matches!(ty, Type::Node(_)),
    };
    Feature { name, wanted: "a node, or a list or set of nodes", accepts, field }
}

const FEATURES: &[Feature] = &[
    Feature { name: "name", wanted: "Token", accepts: |ty| *ty == Type::Token, field: |it| &mut it.name },
    node("definition", |it| &mut it.definition),
    nodes("type_definition", |it| &mut it.type_definition),
    nodes("implementation", |it| &mut it.implementation),
    nodes("linked", |it| &mut it.linked),
    node("link", |it| &mut it.link),
    node("lookup", |it| &mut it.lookup),
    Feature {
        name: "completion",
        wanted: "List<Str>, Set<Str> or Map<Str, T>",
        accepts: |ty| matches!(ty, Type::List(name) | Type::Set(name) | Type::Map(name, _) if **name == Type::Str),
        field: |it| &mut it.completion,
    },
    Feature {
        name: "legal",
        wanted: "a set",
        accepts: |ty| matches!(ty, Type::Set(_)),
        field: |it| &mut it.legal,
    },
    text("signature", |it| &mut it.signature),
    Feature {
        name: "parameters",
        wanted: "List<Str>",
        accepts: |ty| *ty == Type::Str.list(),
        field: |it| &mut it.parameters,
    },
    Feature {
        name: "parameter",
        wanted: "Int",
        accepts: |ty| *ty == Type::Int,
        field: |it| &mut it.parameter,
    },
    text("documentation", |it| &mut it.documentation),
    text("fixed", |it| &mut it.fixed),
    text("hover", |it| &mut it.hover),
    text("symbol", |it| &mut it.symbol),
    text("highlight", |it| &mut it.highlight),
    text("hint", |it| &mut it.hint),
];

/// The token types of the Language Server Protocol.
#[rustfmt::skip]
const TOKEN_TYPES: &[&str] = &[
    "namespace", "type", "class", "enum", "interface", "struct", "typeParameter", "parameter", "variable",
    "property", "enumMember", "event", "function", "method", "macro", "keyword", "modifier", "comment",
    "string", "number", "regexp", "operator", "decorator", "label",
];

impl Checker<'_> {
    pub(super) fn check_editor(&mut self) {
        let mut set: Vec<&Name> = Vec::new();
        for entry in &self.items.editor {
            match entry {
                EditorEntry::Feature(feature, attribute) => {
                    set.push(feature);
                    self.check_feature(feature, attribute);
                }
                EditorEntry::Tokens(symbols, class) => self.check_token_class(symbols, class),
                EditorEntry::Fold(paths) => {
                    for path in paths {
                        let node = self.node_type(path).filter(|it| !self.model.editor.fold.contains(it));
                        self.model.editor.fold.extend(node);
                    }
                }
            }
        }
        for Feature { name, .. } in FEATURES {
            let spans = set.iter().filter(|it| it.text == *name).map(|it| it.span);
            self.expect_once_per_file(&format!("the editor entry `{name}`"), spans);
        }
        if let Some(legal) = set.iter().rfind(|it| it.text == "legal") {
            self.check_legal(legal.span, set.iter().any(|it| it.text == "completion"));
        }
    }

    fn check_feature(&mut self, name: &Name, attribute: &Name) {
        let Some(feature) = FEATURES.iter().find(|it| it.name == name.text) else {
            let hint = suggestion(&name.text, FEATURES.iter().map(|it| it.name));
            self.error("editor", name.span, format!("unknown editor entry `{}`", name.text))
                .notes
                .extend(hint);
            return;
        };
        let Some(id) = self.attribute(attribute) else { return };
        let (ty, text) = (self.required_type(id), &attribute.text);
        let (parameters, takes_name) = (&self.model.attributes[id].parameters, feature.name == "lookup");
        if takes_name && !matches!(&parameters[..], [only] if only.ty == Type::Str) {
            self.error(
                "editor",
                attribute.span,
                format!("`lookup` needs one parameter, the name as a Str; `{text}` has other ones"),
            );
        } else if !takes_name && !parameters.is_empty() {
            self.error(
                "editor",
                attribute.span,
                format!("`{text}` has parameters, which an editor cannot give"),
            );
        } else if (feature.accepts)(ty) {
            *(feature.field)(&mut self.model.editor) = Some(id);
        } else if !self.model.type_contains(ty, &|it| *it == Type::Never) {
            let message = format!(
                "`{}` needs {}, but `{text}` is {}",
                name.text,
                feature.wanted,
                self.model.type_name(ty)
            );
            self.error("editor", attribute.span, message);
        }
    }

    fn required_type(&self, attribute: AttributeId) -> &Type {
        match &self.model.attributes[attribute].ty {
            Type::Option(inner) => inner,
            ty => ty,
        }
    }

    fn check_legal(&mut self, span: Span, has_completion: bool) {
        let Editor { legal, completion, .. } = self.model.editor;
        let Some(Type::Set(value)) = legal.map(|it| self.required_type(it)) else { return };
        let fits = match completion.map(|it| self.required_type(it)) {
            Some(Type::Map(_, offered)) => {
                offered == value || **offered == Type::Never || **value == Type::Never
            }
            Some(_) => **value == Type::Str,
            None => has_completion,
        };
        if !fits {
            let message =
                format!("`legal` needs a `completion` of type Map<Str, {}>", self.model.type_name(value));
            self.error("editor", span, message);
        }
    }

    fn check_token_class(&mut self, symbols: &[Symbol], class: &Name) {
        if !TOKEN_TYPES.contains(&class.text.as_str()) {
            let hint = suggestion(&class.text, TOKEN_TYPES.iter().copied());
            let note = hint.unwrap_or_else(|| format!("the types are {}", TOKEN_TYPES.join(", ")));
            self.error("editor", class.span, format!("{:?} is not an LSP token type", class.text))
                .notes
                .push(note);
        }
        for symbol in &self.without_sets(symbols) {
            if let Some(id) = self.token(symbol) {
                self.model.editor.tokens.retain(|(token, _)| *token != id);
                self.model.editor.tokens.push((id, class.text.clone()));
            }
        }
    }
}
