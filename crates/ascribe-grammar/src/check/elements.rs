//! Turns the right side of a production into the parser's elements and the model's children.

use ascribe_syntax::spec::{self, Item};

use super::Checker;
use crate::ast::expr::Name;
use crate::ast::{Element, ElementKind, Repeat, Symbol};
use crate::model::{Child, Multiplicity, NonterminalId, Slot, Span, TokenId};
use crate::typing::suggestion;

/// What the groups around an element mean for it.
#[derive(Clone, Copy, Default)]
struct Around<'e> {
    /// The label of a group, on its way to the element that it names.
    label: Option<&'e Name>,
    optional: bool,
    /// Whether an optional group lies between the label and the element.
    optional_under_label: bool,
}

struct Lowering<'c, 'a> {
    checker: &'c mut Checker<'a>,
    children: Vec<Child>,
}

impl Checker<'_> {
    /// The flag is false if a mistake has taken an element. An unlabelled child has an empty label.
    pub(super) fn right_side(&mut self, written: &[Element]) -> (Vec<spec::Element>, Vec<Child>, bool) {
        let mut lowering = Lowering { checker: self, children: Vec::new() };
        let mut elements = Vec::new();
        let whole = lowering.sequence(written, Around::default(), &mut elements).is_some();
        (elements, lowering.children, whole)
    }
}

impl Lowering<'_, '_> {
    fn sequence(&mut self, written: &[Element], around: Around, out: &mut Vec<spec::Element>) -> Option<()> {
        let named = match around.label {
            Some(label) => Some(self.principal(written, label.span)?),
            None => None,
        };
        let mut whole = Some(());
        for (index, element) in written.iter().enumerate() {
            let around = Around { label: around.label.filter(|_| named == Some(index)), ..around };
            if self.element(element, around, out).is_none() {
                self.lose_labels(element);
                whole = None;
            }
        }
        whole
    }

    fn lose_labels(&mut self, element: &Element) {
        self.checker.lost.extend(element.label.iter().map(|it| it.text.clone()));
        if let ElementKind::Group(inner, _) = &element.kind {
            inner.iter().for_each(|it| self.lose_labels(it));
        }
    }

    fn element<'e>(
        &mut self,
        element: &'e Element,
        mut around: Around<'e>,
        out: &mut Vec<spec::Element>,
    ) -> Option<()> {
        if let Some(label) = &element.label {
            if let Some(outer) = around.label {
                return self.fail(label.span, format!("this element is already labelled `{}`", outer.text));
            }
            around = Around { label: Some(label), optional_under_label: false, ..around };
        }
        match (element.repeat, &element.kind) {
            (Repeat::Any | Repeat::AtLeastOnce, _) => {
                out.push(spec::Element::List(self.list(element, around)?))
            }
            (_, ElementKind::Group(_, separator)) if !separator.is_empty() => {
                return self.fail(element.span, "a group with `sep` needs `*` or `+` after it");
            }
            (Repeat::Optional, _) => {
                let around =
                    Around { optional: true, optional_under_label: around.label.is_some(), ..around };
                let mut inner = Vec::new();
                self.once(element, around, &mut inner)?;
                out.push(spec::Element::Optional(inner));
            }
            (Repeat::Once, _) => self.once(element, around, out)?,
        }
        Some(())
    }

    /// The element without its `?`.
    fn once(&mut self, element: &Element, around: Around, out: &mut Vec<spec::Element>) -> Option<()> {
        let symbols = match &element.kind {
            ElementKind::Group(inner, _) => return self.sequence(inner, around, out),
            ElementKind::Choice(symbols) => symbols,
        };
        let multiplicity = if around.optional { Multiplicity::Optional } else { Multiplicity::One };
        out.push(match self.item(symbols)? {
            Item::Node(nonterminal) => {
                let slot = self.child(around.label, element.span, Some(nonterminal), multiplicity);
                spec::Element::Node { nonterminal, slot }
            }
            Item::Token(choices) => {
                self.expect_text(around.label, &choices)?;
                let slot =
                    around.label.map(|label| self.child(Some(label), element.span, None, multiplicity));
                spec::Element::Token { choices, slot }
            }
        });
        Some(())
    }

    fn list(&mut self, element: &Element, around: Around) -> Option<spec::List> {
        let (mut before, mut after, mut label) = (Vec::new(), Vec::new(), around.label);
        let (item, separator) = match &element.kind {
            ElementKind::Choice(symbols) => (self.item(symbols)?, Vec::new()),
            ElementKind::Group(inner, separator) => {
                let principal = self.principal(inner, element.span)?;
                let mut item = None;
                for (index, part) in inner.iter().enumerate() {
                    let (ElementKind::Choice(symbols), Repeat::Once) = (&part.kind, part.repeat) else {
                        let message =
                            "a repeated group cannot hold a `?`, a list or a group; move it to a nonterminal";
                        return self.fail(part.span, message);
                    };
                    match index.cmp(&principal) {
                        std::cmp::Ordering::Less => before.push(self.tokens(symbols)?),
                        std::cmp::Ordering::Equal => item = self.item(symbols),
                        std::cmp::Ordering::Greater => after.push(self.tokens(symbols)?),
                    }
                }
                if let (Some(outer), Some(inner)) = (label, &inner[principal].label) {
                    return self
                        .fail(inner.span, format!("this element is already labelled `{}`", outer.text));
                }
                label = label.or(inner[principal].label.as_ref());
                (item?, self.tokens(separator)?)
            }
        };
        if let Item::Token(choices) = &item {
            self.expect_text(label, choices)?;
        }
        let nonterminal = if let Item::Node(id) = item { Some(id) } else { None };
        let optional = around.label.is_some() && around.optional_under_label;
        let multiplicity = if optional { Multiplicity::OptionalList } else { Multiplicity::List };
        let slot = self.child(label, element.span, nonterminal, multiplicity);
        Some(spec::List { before, item, after, separator, may_be_empty: element.repeat == Repeat::Any, slot })
    }

    fn expect_text(&mut self, label: Option<&Name>, choices: &[TokenId]) -> Option<()> {
        let tokens = &self.checker.model.syntax.tokens;
        let Some((label, token)) = label.zip(choices.iter().map(|&id| &tokens[id]).find(|it| it.is_layout()))
        else {
            return Some(());
        };
        self.fail(label.span, format!("`{}` has no text, so it cannot be labelled", token.name))
    }

    /// The one element of a labelled or repeated group that is more than punctuation.
    fn principal(&mut self, elements: &[Element], span: Span) -> Option<usize> {
        let heaviest = elements.iter().map(|it| self.weight(it)).max();
        let mut candidates = elements.iter().enumerate().filter(|(_, it)| Some(self.weight(it)) == heaviest);
        match (candidates.next(), candidates.next()) {
            (Some((index, _)), None) => Some(index),
            _ => self.fail(
                span,
                "a labelled or repeated group holds exactly one nonterminal or list, or else one declared token, among other tokens",
            ),
        }
    }

    fn item(&mut self, symbols: &[Symbol]) -> Option<Item> {
        let checker = &mut *self.checker;
        let name = match symbols {
            [Symbol { name, literal: false }]
                if !checker.tokens.named.contains_key(name.text.as_str())
                    && !checker.tokens.sets.contains_key(name.text.as_str()) =>
            {
                name
            }
            _ => return self.tokens(symbols).map(Item::Token),
        };
        if checker.nonterminals.contains_key(name.text.as_str()) {
            return checker.nonterminal(name).map(Item::Node);
        }
        if checker.items.modules.iter().any(|it| it.name.text == name.text) {
            return self.fail(name.span, format!("`{}` is a module, and has no text", name.text));
        }
        let hint = suggestion(&name.text, checker.declared.keys().copied());
        checker.unknown(
            "unknown-symbol",
            name,
            format!("unknown nonterminal or token `{}`", name.text),
            hint,
        );
        None
    }

    fn tokens(&mut self, symbols: &[Symbol]) -> Option<Vec<TokenId>> {
        let tokens: Vec<_> =
            self.checker.without_sets(symbols).iter().map(|it| self.checker.production_token(it)).collect();
        tokens.into_iter().collect()
    }

    fn child(
        &mut self,
        label: Option<&Name>,
        span: Span,
        nonterminal: Option<NonterminalId>,
        multiplicity: Multiplicity,
    ) -> Slot {
        let (label, span) = label.map_or((String::new(), span), |it| (it.text.clone(), it.span));
        self.children.push(Child {
            label,
            span,
            nonterminal,
            multiplicity,
            computed: None,
            parameters: Vec::new(),
        });
        self.children.len() - 1
    }

    fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.checker.error("element", span, message);
        None
    }

    /// 3 for a nonterminal or what has a label, 2 for a declared token with text, 1 for a choice or a list of other
    /// tokens, and 0 for one of those.
    fn weight(&self, element: &Element) -> u8 {
        let Checker { tokens, nonterminals, model, .. } = &*self.checker;
        let weight = |symbol: &Symbol| match tokens.named.get(symbol.name.text.as_str()) {
            _ if symbol.literal => 0,
            Some(&id) if model.syntax.tokens[id].is_layout() => 0,
            None if nonterminals.contains_key(symbol.name.text.as_str()) => 3,
            _ => 2,
        };
        let inner = match &element.kind {
            _ if element.label.is_some() => 3,
            ElementKind::Choice(symbols) => {
                symbols.iter().map(weight).fold(u8::from(symbols.len() > 1), u8::max)
            }
            ElementKind::Group(inner, _) => inner.iter().map(|it| self.weight(it)).max().unwrap_or(0),
        };
        inner.max(u8::from(matches!(element.repeat, Repeat::Any | Repeat::AtLeastOnce)))
    }
}
