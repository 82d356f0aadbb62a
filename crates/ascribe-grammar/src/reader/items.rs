//! Reads declarations.

use ascribe_syntax::spec::Associativity;

use super::checks::SUPPRESS;
use super::syntax::SYNTAX_KEYWORDS;
use super::workspace::WORKSPACE_KEYWORDS;
use super::{Read, Reader};
use crate::ast::expr::Name;
use crate::ast::{Attribute, Clause, EditorEntry, Enum, Extended, Function, Hosts, Inverse, Path, Typed};
use crate::lexer::Kind;
use crate::model::{AttributeKind, Span};
use crate::{TokenClass, limits};

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "grammar", "import", "extensions", "start", "token", "skip", "keywords", "precedence", "prefer", "allow",
    "record", "enum", "shared", "type", "extern", "fn", "const", "inverse", "syn", "inh", "spec", "chain",
    "collect", "rel", "extend", "contract", "module", "inline", "together", "editor",
];

impl Reader<'_> {
    pub(super) fn file_items(&mut self) {
        if !self.at("grammar") {
            self.error("syntax", self.span(0..0), "a grammar starts with `grammar NAME;`");
        }
        while !self.at_end() {
            if self.gave_up() {
                let message = format!("the rest is not read after {} syntax errors", limits::SYNTAX_ERRORS);
                self.error("limit", self.here(), message);
                self.items.incomplete = true;
                return;
            }
            let doc = std::mem::take(&mut self.doc);
            match self.recovering(Self::item) {
                Some(Some(name)) if !doc.is_empty() => {
                    self.items.docs.push((name, doc.trim_end().to_owned()))
                }
                Some(_) => {}
                None => self.items.incomplete = true,
            }
        }
    }

    fn at_production(&self) -> bool {
        self.at_name() && (self.peek(1) == "->" || self.peek(1) == "." && self.peek(3) == "->")
    }

    /// Whether what comes next starts a declaration, and could not start a statement.
    pub(super) fn at_item(&self) -> bool {
        let second = || {
            self.ahead().nth(1).is_some_and(|it| matches!(it.kind, Kind::Word | Kind::Str) || it.text == "{")
        };
        self.at_production() && !self.at("otherwise") || KEYWORDS.contains(&self.next.text) && second()
    }

    /// Whether `token A = "class";` comes next, which may stand in an editor block.
    pub(super) fn at_editor_entry(&self) -> bool {
        self.at("token") && (self.peek(2) == "," || self.peek(3).starts_with('"'))
    }

    /// Gives the span of the declared name, if there is one.
    fn item(&mut self) -> Read<Option<Span>> {
        let (start, word) = (self.here(), self.next.text);
        if self.at_name() && matches!(self.peek(1), "->" | ".") {
            return self.production().map(Some);
        }
        if SYNTAX_KEYWORDS.contains(&word) {
            return self.syntax_item();
        }
        if WORKSPACE_KEYWORDS.contains(&word) {
            return self.workspace_item();
        }
        if word == SUPPRESS {
            return self.suppression().map(|()| None);
        }
        if !KEYWORDS.contains(&word) {
            if self.next.text.starts_with(|it: char| it.is_ascii_uppercase()) {
                return self.production().map(Some);
            }
            return Err(self.expected_word(
                "a declaration",
                &[KEYWORDS, SYNTAX_KEYWORDS, WORKSPACE_KEYWORDS, &[SUPPRESS]].concat(),
            ));
        }
        self.eat(word);
        let declared = match word {
            "token" | "skip" => self.token(word == "skip", None)?,
            "record" => {
                let name = self.name("the record's name")?;
                let span = name.span;
                self.expect("{")?;
                let fields = self.list_until("}", |it| it.typed(TokenClass::Field))?;
                self.items.records.push((name, fields));
                span
            }
            "enum" => self.enumeration(false)?,
            "shared" => self.expect("enum").and_then(|()| self.enumeration(true))?,
            "type" => {
                let name = self.name("the type's name")?;
                let span = name.span;
                self.expect("=")?;
                let ty = self.ty()?;
                self.semicolon()?;
                self.items.aliases.push((name, ty));
                span
            }
            "extern" => self.external(start)?,
            "fn" | "const" => self.function(start, word)?,
            "spec" => self.expect("syn").and_then(|()| self.attribute(start, word))?,
            "rel" if self.at("unique") && self.peek(1) != ":" => {
                return self.setting(start, word).map(|()| None);
            }
            "syn" | "inh" | "chain" | "collect" | "rel" => self.attribute(start, word)?,
            "module" => self.module(start, false)?,
            _ => return self.undeclaring(start, word).map(|()| None),
        };
        Ok(Some(declared))
    }

    /// The items that declare no name.
    fn undeclaring(&mut self, start: Span, word: &str) -> Read<()> {
        match word {
            "precedence" => {
                let (levels, incomplete) = self.braced(Self::level)?;
                self.items.precedence.extend(levels);
                self.items.incomplete |= incomplete;
            }
            "editor" => {
                let (entries, _) = self.braced(Self::editor_entry)?;
                self.items.editor.extend(entries);
            }
            "contract" => {
                let name = self.name("a nonterminal")?;
                let (clauses, _) = self.braced(Self::clause)?;
                self.items.contracts.push((name, clauses));
            }
            "extend" if self.peek(1) == "on" => {
                let name = self.reference("an attribute", TokenClass::Attribute)?;
                let hosts = self.hosts()?;
                self.semicolon()?;
                self.items.attribute_extensions.push((name, hosts));
            }
            "extend" => {
                let extension = (self.separated(",", Self::extended)?, self.block()?);
                self.items.production_extensions.push(extension);
            }
            "inverse" => {
                let function = self.reference("a function", TokenClass::Function)?;
                self.expect(".")?;
                let parameter = self.name_as("a parameter", TokenClass::Variable)?;
                self.expect("(")?;
                let variables = self.list_until(")", |it| it.name_as("a name", TokenClass::Variable))?;
                let body = self.function_body()?;
                let extent = self.since(start);
                self.items.inverses.push(Inverse { function, parameter, variables, body, extent });
            }
            _ => self.setting(start, word)?,
        }
        Ok(())
    }

    /// The items of a few words and a semicolon.
    fn setting(&mut self, start: Span, word: &str) -> Read<()> {
        match word {
            "grammar" => {
                let name = self.name("the grammar's name")?;
                if !self.items.headers.is_empty() {
                    self.error("syntax", start, "a file has only one `grammar` line");
                }
                self.items.headers.push(name);
            }
            "import" => {
                let path = self.literal("a path in quotes")?;
                self.items.imports.push(path);
            }
            "extensions" => {
                let mut extensions = Vec::new();
                while extensions.is_empty() || self.eat(",") || self.next.kind == Kind::Str {
                    extensions.push(self.literal("a file extension in quotes")?);
                }
                self.items.extensions.push((start, extensions));
            }
            "start" => {
                let name = self.name("a nonterminal")?;
                self.items.starts.push(name);
            }
            "keywords" => {
                self.expect("ignore")?;
                self.expect("case")?;
                self.items.ignore_case = true;
            }
            "prefer" => {
                self.expect("shift")?;
                let symbols = self.symbols()?;
                self.items.prefer_shift.extend(symbols);
            }
            "allow" => {
                self.expect("conflicts")?;
                self.items.allow_conflicts = true;
            }
            "rel" => {
                self.expect("unique")?;
                self.items.unique_solution = true;
            }
            "inline" => {
                let names = self.separated(",", |it| it.name("a module"))?;
                self.items.inlined.extend(names);
            }
            _ => {
                let names = self.separated(",", |it| it.name_as("an output", TokenClass::Attribute))?;
                self.items.together.push(names);
            }
        }
        self.semicolon()
    }

    fn level(&mut self) -> Read<(Associativity, Vec<crate::ast::Symbol>)> {
        let associativity = match self.next.text {
            "left" => Associativity::Left,
            "right" => Associativity::Right,
            "nonassoc" => Associativity::None,
            _ => {
                return Err(
                    self.expected_word("`left`, `right` or `nonassoc`", &["left", "right", "nonassoc"])
                );
            }
        };
        self.bump_as(Some(TokenClass::Keyword));
        let symbols = self.symbols()?;
        self.semicolon()?;
        Ok((associativity, symbols))
    }

    fn enumeration(&mut self, shared: bool) -> Read<Span> {
        let name = self.name("the enum's name")?;
        self.expect("{")?;
        let variants = self.list_until("}", |it| {
            let name = it.name_as("a variant", TokenClass::Variant)?;
            Ok((name, if it.eat("(") { it.list_until(")", Self::ty)? } else { Vec::new() }))
        })?;
        let span = name.span;
        self.items.enums.push(Enum { name, shared, variants });
        Ok(span)
    }

    fn external(&mut self, start: Span) -> Read<Span> {
        if self.eat("fn") {
            self.function(start, "extern")
        } else if self.eat("module") {
            self.module(start, true)
        } else if self.eat("type") {
            let name = self.name("the type's name")?;
            self.semicolon()?;
            let span = name.span;
            self.items.host_types.push(name);
            Ok(span)
        } else {
            Err(self.expected_word("`fn`, `type` or `module`", &["fn", "type", "module"]))
        }
    }

    fn typed(&mut self, class: TokenClass) -> Read<Typed> {
        let doc = std::mem::take(&mut self.doc);
        let name = self.name_as("a name", class)?;
        if !doc.is_empty() {
            self.items.docs.push((name.span, doc.trim_end().to_owned()));
        }
        self.expect(":")?;
        Ok(Typed { name, ty: self.ty()? })
    }

    pub(super) fn parameters(&mut self) -> Read<Vec<Typed>> {
        self.expect("(")?;
        self.list_until(")", |it| it.typed(TokenClass::Variable))
    }

    fn function(&mut self, start: Span, word: &str) -> Read<Span> {
        let constant = word == "const";
        let name =
            self.name_as("a name", if constant { TokenClass::Constant } else { TokenClass::Function })?;
        let mut type_parameters = Vec::new();
        if word == "extern" && self.at("<") {
            return Err(self.error("syntax", self.here(), "an `extern fn` cannot have type parameters"));
        } else if word == "fn" && self.eat("<") {
            type_parameters = self.list_until(">", |it| it.name_as("a type parameter", TokenClass::Type))?;
        }
        let parameters = if constant { Vec::new() } else { self.parameters()? };
        if !self.eat(":") {
            return Err(self.expected("`:` and a type"));
        }
        let result = self.ty()?;
        let body = match word {
            "extern" => self.semicolon().map(|()| None)?,
            _ => Some(self.function_body()?),
        };
        let (span, extent) = (name.span, self.since(start));
        self.items.functions.push(Function {
            name,
            constant,
            type_parameters,
            parameters,
            result,
            body,
            extent,
        });
        Ok(span)
    }

    fn function_body(&mut self) -> Read<crate::ast::expr::Expr> {
        if self.at("{") {
            return self.braced_expr();
        }
        self.expect("=")?;
        let body = self.expr()?;
        self.semicolon()?;
        Ok(body)
    }

    fn attribute(&mut self, start: Span, word: &str) -> Read<Span> {
        let name = self.name_as("the attribute's name", TokenClass::Attribute)?;
        let parameters = if self.at("(") { self.parameters()? } else { Vec::new() };
        self.expect(":")?;
        let ty = self.ty()?;
        let kind = match word {
            "chain" => None,
            "inh" => Some(AttributeKind::Inherited),
            "rel" => Some(AttributeKind::Relational),
            "collect" if self.at("on") => Some(AttributeKind::Sent),
            "collect" => Some(AttributeKind::Collected),
            _ => Some(AttributeKind::Synthesized),
        };
        let hosts = if kind == Some(AttributeKind::Collected) { Hosts::All } else { self.hosts()? };
        let is_workspace_wide = kind == Some(AttributeKind::Sent) && self.eat("within");
        if is_workspace_wide {
            self.expect("workspace")?;
        }
        let (mut default, mut circular) = (None, None);
        loop {
            if default.is_none() && self.eat("=") {
                default = Some(self.expr()?);
            } else if circular.is_none() && self.eat("circular") {
                self.expect("from")?;
                let bottom = self.expr()?;
                let within = if self.eat("within") { Some(self.name("a nonterminal")?) } else { None };
                circular = Some((bottom, within));
            } else {
                break;
            }
        }
        self.semicolon()?;
        let (span, extent, specification) = (name.span, self.since(start), word == "spec");
        let attribute = Attribute {
            name,
            kind,
            specification,
            parameters,
            ty,
            hosts,
            default,
            circular,
            is_workspace_wide,
            extent,
        };
        self.items.attributes.push(attribute);
        Ok(span)
    }

    fn hosts(&mut self) -> Read<Hosts> {
        self.expect("on")?;
        if self.eat("*") { Ok(Hosts::All) } else { self.separated(",", Self::path).map(Hosts::Listed) }
    }

    pub(super) fn path(&mut self) -> Read<Path> {
        let head = self.name("a nonterminal")?;
        let variant = match self.eat(".") {
            // The decompositions of a module are numbered.
            true if self.next.kind == Kind::Number => {
                Some(Name { text: self.next.text.to_owned(), span: self.bump() })
            }
            true => Some(self.name("the name of a production")?),
            false => None,
        };
        Ok(Path { head, variant })
    }

    fn extended(&mut self) -> Read<Extended> {
        if self.peek(1) != "." || self.peek(2) != "*" {
            return self.path().map(Extended::Path);
        }
        let name = self.name("a nonterminal")?;
        self.expect(".")?;
        self.expect("*")?;
        Ok(Extended::All(name))
    }

    fn clause(&mut self) -> Read<Clause> {
        let requires = self.eat("requires");
        if !requires && !self.eat("ensures") {
            return Err(self.expected_word("`requires` or `ensures`", &["requires", "ensures"]));
        }
        let name = self.label()?;
        let condition = self.expr()?;
        self.semicolon()?;
        Ok(Clause { requires, name, condition })
    }

    /// `name:`, if that comes next.
    pub(super) fn label(&mut self) -> Read<Option<Name>> {
        if self.next.kind != Kind::Word || self.peek(1) != ":" {
            return Ok(None);
        }
        let name = self.name_as("a label", TokenClass::Label)?;
        self.bump();
        Ok(Some(name))
    }

    fn editor_entry(&mut self) -> Read<EditorEntry> {
        let entry = if self.eat("token") {
            let tokens = self.symbols()?;
            self.expect("=")?;
            EditorEntry::Tokens(tokens, self.literal("a token type in quotes")?)
        } else if self.eat("fold") {
            EditorEntry::Fold(self.separated(",", Self::path)?)
        } else {
            let feature = self.name_as("an editor entry", TokenClass::Keyword)?;
            self.expect("=")?;
            EditorEntry::Feature(feature, self.reference("an attribute", TokenClass::Attribute)?)
        };
        self.semicolon()?;
        Ok(entry)
    }
}
