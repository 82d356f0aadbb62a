//! Nonterminals, their productions, and the start.

use ascribe_syntax::spec::ProductionSpec;
use rustc_hash::FxHashMap;

use super::{Checker, Source};
use crate::ast::expr::Name;
use crate::ast::{self, Path};
use crate::model::{Child, NodeType, Nonterminal, NonterminalId, Production, ProductionId, Span, Type};
use crate::typing::suggestion;
use crate::{TokenClass, limits};

impl<'a> Checker<'a> {
    pub(super) fn declare_nonterminals(&mut self) {
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        for production in &self.items.productions {
            let head = &production.path.head;
            *counts.entry(&head.text).or_default() += usize::from(production.path.variant.is_some());
            if !self.nonterminals.contains_key(head.text.as_str()) {
                self.syntax_has_gaps |= !self.declare(head);
                self.add_nonterminal(head);
                self.model.syntax.nonterminals.push(head.text.clone());
            }
        }
        let mut seen: FxHashMap<String, Span> = FxHashMap::default();
        for production in &self.items.productions {
            let (path, head) = (&production.path, &production.path.head.text);
            let Some(nonterminal) = self.nonterminal(&path.head) else { continue };
            let gained_variants = path.variant.is_none() && counts[head.as_str()] > 0;
            let name = if gained_variants { format!("{head}.{head}") } else { path.text() };
            let first = *seen.entry(name.clone()).or_insert(path.span());
            if first == path.span() {
                self.declare_production(production, name, nonterminal);
                continue;
            }
            self.duplicate(&format!("the production `{}`", path.text()), path.span(), first);
            self.syntax_has_gaps = true;
            if let (None, Some(problem)) = (&path.variant, self.findings.problems.last_mut()) {
                problem
                    .notes
                    .push(format!("name each one: `{head}.First -> ...;` and `{head}.Second -> ...;`"));
            }
        }
        self.settle_conflicts();
        self.finish_syntax();
    }

    pub(super) fn add_nonterminal(&mut self, name: &'a Name) -> NonterminalId {
        let id = self.model.nonterminals.len();
        self.nonterminals.insert(&name.text, id);
        self.name_type(name, Type::Node(NodeType::Nonterminal(id)));
        self.model.nonterminals.push(Nonterminal {
            name: name.text.clone(),
            span: name.span,
            productions: Vec::new(),
            attributes: Vec::new(),
            requires: Vec::new(),
            ensures: Vec::new(),
            module: None,
        });
        id
    }

    fn declare_production(&mut self, written: &'a ast::Production, name: String, nonterminal: NonterminalId) {
        let (elements, children, whole) = self.right_side(&written.elements);
        let precedence = written.precedence.as_ref().and_then(|it| self.level(it));
        self.syntax_has_gaps |= !whole;
        let spec = ProductionSpec {
            name: name.clone(),
            nonterminal,
            elements,
            slots: children.len(),
            precedence,
            priority: written.priority,
        };
        self.model.syntax.productions.push(spec);
        let span = written.path.span();
        if let Some(variant) = &written.path.variant {
            self.mention(variant.span, TokenClass::Production, span, format!("production {name}"));
        }
        let id = self.add_production(name, span, written.extent, nonterminal, children);
        self.sources[id].incomplete = !whole;
        self.add_block(id, &written.block);
    }

    pub(super) fn add_production(
        &mut self,
        name: String,
        span: Span,
        extent: Span,
        nonterminal: NonterminalId,
        children: Vec<Child>,
    ) -> ProductionId {
        let id = self.model.productions.len();
        self.model.nonterminals[nonterminal].productions.push(id);
        self.sources.push(Source::default());
        self.model.productions.push(Production {
            name,
            span,
            extent,
            nonterminal,
            children,
            locals: Vec::new(),
            equations: Vec::new(),
            replaced: Vec::new(),
            contributions: Vec::new(),
            checks: Vec::new(),
            relations: Vec::new(),
            forward: None,
            condition: None,
        });
        id
    }

    pub(super) fn add_block(&mut self, production: ProductionId, block: &'a ast::Block) {
        self.sources[production].statements.extend(&block.statements);
        self.sources[production].incomplete |= block.incomplete;
    }

    /// Whether the production has few enough children to be given equations.
    pub(super) fn within_child_limit(&mut self, production: ProductionId) -> bool {
        let Production { name, span, children, .. } = &self.model.productions[production];
        let within = children.len() <= limits::CHILDREN;
        if !within {
            self.error(
                "limit",
                *span,
                format!("`{name}` has more than the limit of {} children", limits::CHILDREN),
            );
        }
        within
    }

    /// `Expr` or `Expr.Use`. The only production of a nonterminal counts as the nonterminal.
    pub(super) fn node_type(&mut self, path: &Path) -> Option<NodeType> {
        let nonterminal = self.nonterminal(&path.head)?;
        let Some(variant) = &path.variant else { return Some(NodeType::Nonterminal(nonterminal)) };
        let (model, ids) = (&self.model, &self.model.nonterminals[nonterminal].productions);
        let variant_of =
            |id: &ProductionId| model.productions[*id].name.rsplit('.').next().unwrap_or_default();
        let Some(&id) = ids.iter().find(|id| variant_of(id) == variant.text) else {
            let hint = suggestion(&variant.text, ids.iter().map(variant_of));
            let message = format!("`{}` has no production `{}`", path.head.text, variant.text);
            self.unknown("unknown-production", variant, message, hint);
            return None;
        };
        let node = if ids.len() == 1 { NodeType::Nonterminal(nonterminal) } else { NodeType::Production(id) };
        let Production { name, span, .. } = &model.productions[id];
        self.mention(variant.span, TokenClass::Production, *span, format!("production {name}"));
        Some(node)
    }

    /// Reports a setting that one file makes twice. Between files, the importing one wins.
    pub(super) fn expect_once_per_file(&mut self, what: &str, spans: impl IntoIterator<Item = Span>) {
        let mut last: Option<Span> = None;
        for span in spans {
            match last {
                Some(first) if first.file == span.file => self.duplicate(what, span, first),
                _ => last = Some(span),
            }
        }
    }

    pub(super) fn choose_start(&mut self) {
        let items = self.items;
        self.expect_once_per_file("`start`", items.starts.iter().map(|it| it.span));
        for name in &items.starts {
            let start = self.nonterminal(name);
            self.syntax_has_gaps |= start.is_none();
            self.model.start = start.unwrap_or(0);
        }
        if self.model.start < self.model.syntax.nonterminals.len() {
            self.model.syntax.start = self.model.start;
        }
        if self.model.nonterminals.is_empty() && !self.syntax_has_gaps {
            let span = items.headers.last().map(|it| it.span).unwrap_or_default();
            self.error("empty", span, "the grammar has no production and no module");
        }
        self.expect_once_per_file("`extensions`", items.extensions.iter().map(|it| it.0));
        let extensions = items.extensions.last().map_or(&[][..], |it| &it.1);
        self.model.extensions =
            extensions.iter().map(|it| it.text.trim_start_matches('.').to_owned()).collect();
    }
}
