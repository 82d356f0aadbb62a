//! The nodes of the plain evaluator, and how they are read from a parse.

use crate::leaves::{Leaf, leaves};
use ascribe_eval::display::{Place, Places};
use ascribe_grammar::model::{Model, Multiplicity, NonterminalId, ProductionId, Slot, Workspace};
use ascribe_syntax::rowan::{GreenNodeData, GreenTokenData, NodeOrToken};
use ascribe_syntax::{Kind, Parse, SlotPlace, Syntax};
use ascribe_value::{NodeRef, Space, Str, Value, recurse};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::ops::Range;

pub(crate) struct Forest<'a> {
    model: &'a Model,
    pub(crate) documents: Vec<Document>,
    source: Vec<Node>,
    derived: Vec<Node>,
    /// For the top node of a tree with parameters, the tuple of its arguments.
    pub(crate) arguments: FxHashMap<NodeRef, Value>,
}

pub(crate) struct Document {
    pub(crate) path: Str,
    pub(crate) root: NodeRef,
    pub(crate) parse: Parse,
    /// The numbers of its nodes, which are in preorder.
    pub(crate) nodes: Range<usize>,
    pub(crate) text: String,
    pub(crate) leaves: Vec<Leaf>,
    line_starts: Vec<usize>,
}

/// Bytes of one of the documents.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    pub(crate) document: usize,
    pub(crate) range: Range<usize>,
}

/// Where a node or token hangs.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub(crate) parent: NodeRef,
    pub(crate) slot: Slot,
    pub(crate) item: usize,
}

pub(crate) struct Node {
    pub(crate) nonterminal: NonterminalId,
    /// `None` for a lost node and for a module.
    pub(crate) production: Option<ProductionId>,
    pub(crate) content: Content,
    pub(crate) link: Option<Link>,
    pub(crate) root: NodeRef,
    /// Where it reports.
    pub(crate) extent: Extent,
    /// The derived nodes at and above it.
    pub(crate) depth: usize,
    pub(crate) tokens: Vec<Token>,
}

#[derive(Clone)]
pub(crate) enum Content {
    /// The children, by slot.
    Parsed(Box<[Value]>),
    /// A tree, whose children are attached when they are asked for.
    Built(Value),
    CopyOf(NodeRef),
    Module,
}

pub(crate) struct Token {
    /// `None` if it is lost.
    pub(crate) text: Option<Str>,
    pub(crate) link: Link,
    pub(crate) range: Range<usize>,
}

impl<'a> Forest<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        Forest {
            model,
            documents: Vec::new(),
            source: Vec::new(),
            derived: Vec::new(),
            arguments: FxHashMap::default(),
        }
    }

    pub(crate) fn node(&self, node: NodeRef) -> &Node {
        &(if node.space() == Space::Derived { &self.derived } else { &self.source })[node.index()]
    }

    fn node_mut(&mut self, node: NodeRef) -> &mut Node {
        &mut (if node.space() == Space::Derived { &mut self.derived } else { &mut self.source })[node.index()]
    }

    pub(crate) fn next_derived(&self) -> NodeRef {
        NodeRef::new(Space::Derived, self.derived.len())
    }

    pub(crate) fn add_derived(&mut self, node: Node) -> NodeRef {
        let added = self.next_derived();
        self.derived.push(node);
        added
    }

    pub(crate) fn add_token(&mut self, token: Token) -> Value {
        let owner = token.link.parent;
        let tokens = &mut self.node_mut(owner).tokens;
        tokens.push(token);
        Value::Token(owner, tokens.len() as u32 - 1)
    }

    pub(crate) fn add_document(&mut self, syntax: &Syntax, path: &str, parse: &Parse) {
        let (text, first) = (parse.text().to_string(), self.source.len());
        let root = NodeRef::new(Space::Source, first);
        let (start, kinds) = (self.model.start, syntax.kinds());
        let mut reader = Reader { forest: self, kinds, root, offset: 0, last_end: 0, starts: Vec::new() };
        for child in parse.green().children() {
            if let Some(NodeOrToken::Node(green)) = reader.significant(child) {
                reader.node(green, start, None);
            }
        }
        let ends_line = |at: &usize| text[*at..].starts_with('\n') || !text[*at..].starts_with("\r\n");
        let breaks = text.match_indices(['\n', '\r']).map(|(at, _)| at).filter(ends_line);
        let line_starts = std::iter::once(0).chain(breaks.map(|at| at + 1)).collect();
        let nodes = first..self.source.len();
        self.documents.push(Document {
            path: path.into(),
            root,
            parse: parse.clone(),
            nodes,
            text,
            leaves: leaves(parse.green(), kinds),
            line_starts,
        });
    }

    /// The node whose children are the roots of all documents but the libraries.
    pub(crate) fn add_workspace(&mut self, declared: &Workspace, libraries: &[String]) -> NodeRef {
        let listed = self.documents.iter().filter(|it| libraries.iter().all(|path| *path != *it.path));
        let root = NodeRef::new(Space::Source, self.source.len());
        self.source.push(Node {
            nonterminal: declared.nonterminal,
            production: Some(declared.production),
            content: Content::Parsed(Box::new([Value::list(listed.map(|it| Value::Node(it.root)))])),
            link: None,
            root,
            extent: Extent { document: usize::MAX, range: 0..0 },
            depth: 0,
            tokens: Vec::new(),
        });
        root
    }

    /// The document that a node belongs to; a module that runs alone has none.
    pub(crate) fn document_of(&self, node: NodeRef) -> Option<&Document> {
        self.documents.get(self.node(self.node(node).root).extent.document)
    }

    pub(crate) fn extent(&self, place: &Value) -> Extent {
        match *place {
            Value::Node(node) => self.node(node).extent.clone(),
            Value::Token(owner, number) => {
                let owner = self.node(owner);
                Extent { document: owner.extent.document, range: owner.tokens[number as usize].range.clone() }
            }
            _ => Extent { document: usize::MAX, range: 0..0 },
        }
    }

    /// The root's number, then the slots, item numbers and arguments from there.
    fn route(&self, place: &Value) -> Value {
        let (mut node, mut link) = match *place {
            Value::Node(node) => (node, self.node(node).link),
            Value::Token(owner, number) => (owner, Some(self.node(owner).tokens[number as usize].link)),
            _ => return Value::list([]),
        };
        let step =
            |first, second, arguments| Value::tuple([Value::count(first), Value::count(second), arguments]);
        let mut route = Vec::new();
        while let Some(Link { parent, slot, item }) = link {
            let arguments = self.arguments.get(&node).filter(|_| node != parent);
            route.push(step(slot, item, arguments.cloned().unwrap_or_default()));
            (node, link) = (parent, self.node(parent).link);
        }
        route.push(step(self.node(node).extent.document, node.index(), Value::None));
        Value::list(route.into_iter().rev())
    }
}

impl Places for Forest<'_> {
    fn describe(&mut self, place: &Value) -> Place {
        let kind = match *place {
            Value::Node(node) => match self.node(node).production {
                Some(production) => &self.model.productions[production].name,
                None => &self.model.nonterminals[self.node(node).nonterminal].name,
            },
            Value::Token(owner, number) => {
                self.node(owner).tokens[number as usize].text.as_deref().unwrap_or("")
            }
            _ => "",
        };
        let (kind, Extent { document, range }) = (kind.to_owned(), self.extent(place));
        let Some(document) = self.documents.get(document) else {
            return Place { kind, path: String::new(), range, line: 1, column: 1 };
        };
        let line = document.line_starts.partition_point(|start| *start <= range.start);
        let column = document.text[document.line_starts[line - 1]..range.start].chars().count() + 1;
        Place { kind, path: document.path.to_string(), range, line, column }
    }

    /// Documents are numbered in the order of their paths.
    fn compare(&mut self, left: &Value, right: &Value) -> Ordering {
        ascribe_eval::compare_values(&self.route(left), &self.route(right), &mut |a, b| self.compare(a, b))
    }
}

type Element<'g> = NodeOrToken<&'g GreenNodeData, &'g GreenTokenData>;

/// Reads a green tree from left to right.
struct Reader<'r, 'a> {
    forest: &'r mut Forest<'a>,
    kinds: &'r [Kind],
    root: NodeRef,
    offset: usize,
    /// The end of the last significant token that is not empty.
    last_end: usize,
    /// The starts of all such tokens so far.
    starts: Vec<usize>,
}

impl<'r> Reader<'r, '_> {
    fn kind(&self, element: Element<'_>) -> &'r Kind {
        &self.kinds[usize::from(element.kind().0)]
    }

    /// Passes over trivia and skipped text.
    fn significant<'g>(&mut self, element: Element<'g>) -> Option<Element<'g>> {
        if !matches!(self.kind(element), Kind::Trivia(_) | Kind::Skipped) {
            return Some(element);
        }
        self.offset += usize::from(element.text_len());
        None
    }

    fn token(&mut self, green: &GreenTokenData, link: Option<Link>) -> Value {
        let text = Some(green.text()).filter(|text| !text.is_empty());
        let mut range = self.last_end..self.last_end;
        if let Some(text) = text {
            range = self.offset..self.offset + text.len();
            self.starts.push(range.start);
            (self.offset, self.last_end) = (range.end, range.end);
        }
        link.map_or(Value::None, |link| {
            self.forest.add_token(Token { text: text.map(Str::new), link, range })
        })
    }

    fn node(&mut self, green: &GreenNodeData, nonterminal: NonterminalId, link: Option<Link>) -> Value {
        let (node, first) = (NodeRef::new(Space::Source, self.forest.source.len()), self.starts.len());
        self.forest.source.push(Node {
            nonterminal,
            production: None,
            content: Content::Parsed(Box::default()),
            link,
            root: self.root,
            extent: Extent { document: self.forest.documents.len(), range: 0..0 },
            depth: 0,
            tokens: Vec::new(),
        });
        if let Kind::Production { production, slots } = self.kind(NodeOrToken::Node(green)) {
            let children = recurse(|| self.children(green, node, *production, slots));
            let node = self.forest.node_mut(node);
            (node.production, node.content) = (Some(*production), Content::Parsed(children));
        } else {
            self.offset += usize::from(green.text_len());
        }
        let start = self.starts.get(first).copied().unwrap_or(self.last_end);
        self.forest.node_mut(node).extent.range = start..self.last_end;
        Value::Node(node)
    }

    fn children(
        &mut self,
        green: &GreenNodeData,
        parent: NodeRef,
        production: ProductionId,
        slots: &[SlotPlace],
    ) -> Box<[Value]> {
        let declared = &self.forest.model.productions[production].children;
        let left_out = slots.iter().zip(declared).map(|(place, child)| {
            let is_list = *place == SlotPlace::EmptyList || child.multiplicity == Multiplicity::List;
            if is_list { Value::list([]) } else { Value::None }
        });
        let mut children: Box<[Value]> = left_out.collect();
        let mut index = 0;
        for element in green.children() {
            let Some(element) = self.significant(element) else { continue };
            let slot = slots.iter().position(|place| *place == SlotPlace::Child(index));
            index += 1;
            let link = slot.map(|slot| Link { parent, slot, item: 0 });
            let nonterminal = slot.and_then(|slot| declared[slot].nonterminal);
            let child = match (element, link) {
                (NodeOrToken::Token(token), _) => self.token(token, link),
                (NodeOrToken::Node(chunk), Some(link)) if *self.kind(element) == Kind::Chunk => {
                    let mut items = Vec::new();
                    self.chunk(chunk, nonterminal, link, &mut items);
                    Value::list(items)
                }
                (NodeOrToken::Node(green), _) => self.node(green, nonterminal.unwrap_or_default(), link),
            };
            slot.into_iter().zip([child]).for_each(|(slot, child)| children[slot] = child);
        }
        children
    }

    fn chunk(
        &mut self,
        green: &GreenNodeData,
        of: Option<NonterminalId>,
        link: Link,
        items: &mut Vec<Value>,
    ) {
        let is_item = *self.kind(NodeOrToken::Node(green)) == Kind::TokenItem;
        for element in green.children() {
            let link = Link { item: items.len(), ..link };
            match (self.significant(element), of) {
                (None, _) => {}
                (Some(NodeOrToken::Token(token)), _) if is_item => items.push(self.token(token, Some(link))),
                (Some(NodeOrToken::Token(punctuation)), _) => drop(self.token(punctuation, None)),
                (Some(NodeOrToken::Node(item)), Some(of)) if *self.kind(element) != Kind::Chunk => {
                    items.push(self.node(item, of, Some(link)));
                }
                (Some(NodeOrToken::Node(inner)), _) => self.chunk(inner, of, link, items),
            }
        }
    }
}
