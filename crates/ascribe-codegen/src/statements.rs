//! The statements of one production within a procedure.

use crate::code::{Code, commas, literal};
use crate::expr::{Binding, Scope};
use crate::procedure::{Signature, tuple};
use crate::schedule::{Schedule, Step, is_gathered};
use crate::unit::Item;
use ascribe_analysis::{ProductionGraph, Variable, Via};
use ascribe_grammar::model::{AttributeId, Body, Equation, ExprKind, Origin, ProductionId, Slot, Span};

impl<'m> Scope<'_, 'm> {
    pub(crate) fn arm(&mut self, production: ProductionId, signature: &Signature<'_>) -> String {
        let graph = &self.unit.dependencies.graphs[production];
        let mut schedule = Schedule::new(self.unit, production, signature.outputs);
        let steps = schedule.steps().unwrap_or_else(|vertex| {
            let name = graph.name(self.unit.model, vertex);
            let message =
                format!("`{name}` of {} cannot be evaluated by loops over its list", graph.production.name);
            self.unit.refuse(graph.production.span, message);
            Vec::new()
        });
        let mut arm = Arm { scope: self, graph, schedule: &schedule, item: None, has_lazy: false };
        let statements: String = steps.iter().map(|step| arm.step(step)).collect();
        let mut moved = Vec::new();
        let mut results = Vec::new();
        for &output in signature.outputs.iter().filter(|&&it| it != arm.scope.unit.checks()) {
            let binding = graph.index(Variable::Own(output)).and_then(|it| arm.scope.bindings.get(&it));
            results.push(match binding {
                Some(binding) if !signature.arguments.is_empty() => {
                    format!("{}({})", binding.name(), signature.arguments.join(", "))
                }
                Some(Binding::Local(name)) if !arm.has_lazy && !moved.contains(name) => name.clone(),
                Some(binding) => format!("Outcome::clone({})", binding.argument("")),
                None => "unknown()".to_owned(),
            });
            moved.extend(binding.map(|it| it.name().to_owned()));
        }
        // A clone must come before the move of the same value.
        for result in &mut results {
            if moved.iter().filter(|it| *it == result).count() > 1 {
                *result += ".clone()";
            }
        }
        let children: String = self
            .children
            .values()
            .filter(|it| !it.1.is_empty())
            .map(|(name, value)| format!("let {name} = {value};"))
            .collect();
        format!("{children}{statements}{}", if results.is_empty() { String::new() } else { tuple(results) })
    }
}

struct Arm<'a, 'u, 'm> {
    scope: &'a mut Scope<'u, 'm>,
    graph: &'m ProductionGraph<'m>,
    schedule: &'a Schedule<'m>,
    /// The variable of the loop that is being written.
    item: Option<String>,
    has_lazy: bool,
}

impl<'m> Arm<'_, '_, 'm> {
    fn step(&mut self, step: &Step) -> String {
        match step {
            Step::Define(vertex) => self.define(*vertex),
            Step::Call(slot, vertices) => self.call(*slot, vertices),
            Step::Pass { slot, is_backward, steps } => self.pass(*slot, *is_backward, steps),
        }
    }

    fn name(&mut self, vertex: usize) -> String {
        let name = self.graph.name(self.scope.unit.model, vertex);
        self.scope.names.value(name.strip_prefix("let ").unwrap_or(&name))
    }

    fn is_function(&self, vertex: usize) -> bool {
        self.graph.attribute(vertex).is_some_and(|it| self.scope.unit.has_parameters(it))
    }

    /// In a module, what is not sure to be read waits until it is, because it may never end.
    fn delayed(&mut self, vertices: &[usize], value: String) -> Option<String> {
        let is_lazy = self.scope.unit.is_module(self.graph.production.nonterminal)
            && !vertices.iter().any(|&it| self.schedule.is_certain[it]);
        self.has_lazy |= is_lazy;
        is_lazy.then(|| format!("std::cell::LazyCell::new(|| {value})"))
    }

    /// Columns first, then the closures that may read them, then the loop that fills them.
    fn pass(&mut self, slot: Slot, is_backward: bool, steps: &[Step]) -> String {
        let list = self.scope.child(slot).receiver();
        let mut text = String::new();
        for step in steps {
            let vertices = match step {
                Step::Define(vertex) => std::slice::from_ref(vertex),
                Step::Call(_, vertices) => vertices,
                Step::Pass { .. } => &[],
            };
            for &vertex in vertices {
                let attribute =
                    self.graph.attribute(vertex).and_then(|it| self.scope.unit.model.attributes.get(it));
                if let Some(attribute) = attribute.filter(|it| it.parameters.is_empty()) {
                    let name = self.name(vertex);
                    text += &format!(
                        "let {name}: Column<{}> = Column::new(&{list});",
                        self.scope.unit.ty(&attribute.ty)
                    );
                    self.scope.bindings.insert(vertex, Binding::Column(name));
                }
            }
        }
        let (closures, steps): (Vec<&Step>, Vec<&Step>) =
            steps.iter().partition(|it| matches!(it, Step::Define(it) if self.is_function(*it)));
        text.extend(closures.into_iter().map(|step| self.step(step)));
        let item = self.scope.names.value("item");
        self.item = Some(item.clone());
        let body: String = steps.into_iter().map(|step| self.step(step)).collect();
        self.item = None;
        self.scope.names.release(&item);
        format!("{text} for &{item} in {list}.iter(){} {{ {body} }}", if is_backward { ".rev()" } else { "" })
    }

    /// A call of the child's procedure for these outputs. `more` are the arguments of an output.
    fn invocation(
        &mut self,
        slot: Slot,
        outputs: Vec<AttributeId>,
        item: Option<&str>,
        more: &[String],
    ) -> String {
        let child = &self.graph.production.children[slot];
        let nonterminal = child.nonterminal.unwrap_or_default();
        let mut arguments = vec!["cx".to_owned()];
        if !self.scope.unit.is_module(nonterminal) {
            arguments.push(item.map_or_else(|| self.scope.child(slot).place(), str::to_owned));
        }
        for input in self.scope.unit.inputs(nonterminal, &outputs) {
            let binding =
                self.graph.index(Variable::Child(slot, input)).and_then(|it| self.scope.bindings.get(&it));
            arguments.push(match binding.cloned() {
                Some(Binding::ItemFunction(name)) => {
                    let (declared, names) = self.parameters(input);
                    format!("&|{}| {name}({}, {})", commas(declared), item.unwrap_or_default(), commas(names))
                }
                binding => binding.map(|it| it.argument(item.unwrap_or_default())).unwrap_or_default(),
            });
        }
        self.scope.calls_others = true;
        format!(
            "{}({})",
            self.scope.unit.request(Item::Procedure(nonterminal, outputs)),
            commas(arguments.into_iter().chain(more.to_vec()))
        )
    }

    /// An attribute's parameters with their types, and their names alone.
    fn parameters(&mut self, attribute: AttributeId) -> (Vec<String>, Vec<String>) {
        let parameters = &self.scope.unit.model.attributes[attribute].parameters;
        self.scope.enter(parameters, "");
        (0..parameters.len()).map(|it| self.scope.parameter(it)).unzip()
    }

    fn call(&mut self, slot: Slot, vertices: &[usize]) -> String {
        let outputs: Vec<AttributeId> = vertices.iter().filter_map(|&it| self.graph.attribute(it)).collect();
        let checks = self.scope.unit.checks();
        let values: Vec<usize> =
            vertices.iter().copied().filter(|&it| self.graph.attribute(it) != Some(checks)).collect();
        let item = self.item.clone();
        let call = self.invocation(slot, outputs, item.as_deref(), &[]);
        if values.is_empty() {
            return format!("{call};");
        }
        if let Some(item) = item {
            let column =
                |vertex: &usize| self.scope.bindings.get(vertex).map_or("", Binding::name).to_owned();
            let columns: Vec<String> = values.iter().map(column).collect();
            if let [column] = &columns[..] {
                return format!("{column}.set({item}, {call});");
            }
            let outputs = self.scope.names.value("outputs");
            let sets = columns
                .iter()
                .enumerate()
                .map(|(index, column)| format!("{column}.set({item}, {outputs}.{index});"));
            return format!("let {outputs} = {call}; {}", sets.collect::<String>());
        }
        if let Some(lazy) = self.delayed(vertices, call.clone()) {
            let name =
                self.scope.names.value(&format!("{} outputs", self.graph.production.children[slot].label));
            let part = |index: usize| {
                if values.len() == 1 { format!("(*{name})") } else { format!("{name}.{index}") }
            };
            self.scope
                .bindings
                .extend(values.iter().enumerate().map(|(index, &it)| (it, Binding::Local(part(index)))));
            return format!("let {name} = {lazy};");
        }
        let names: Vec<String> = values.iter().map(|&it| self.name(it)).collect();
        self.scope.bindings.extend(values.into_iter().zip(names.iter().cloned().map(Binding::Local)));
        format!("let {} = {call};", tuple(names))
    }

    fn define(&mut self, vertex: usize) -> String {
        let (production, model) = (self.graph.production, self.scope.unit.model);
        let (child, attribute) = match self.graph.variables[vertex] {
            Variable::Own(attribute) => (None, attribute),
            Variable::Child(slot, attribute) => (Some(slot), attribute),
            Variable::Local(local) => {
                let local = &production.locals[local];
                self.scope.enter(&local.body.variables, &local.name);
                let (ty, value) =
                    (self.scope.unit.ty(&local.body.expr.ty), self.outcome(&local.body, local.extent));
                return self.bind(vertex, &format!("Outcome<{ty}>"), value);
            }
            Variable::Tree(slot) => {
                let message = format!(
                    "`{}` of {} is a built tree, which procedures cannot follow",
                    production.children[slot].label, production.name
                );
                self.scope.unit.refuse(production.children[slot].span, message);
                return String::new();
            }
            Variable::Condition => return String::new(),
        };
        if attribute == self.scope.unit.checks() {
            return production.checks.iter().map(|check| self.scope.check(check)).collect();
        }
        self.scope.unit.refuse_unsupported(attribute);
        match (production.equation(child, attribute), child) {
            (Some(equation), _) => self.equation(vertex, equation),
            (None, Some(slot)) if self.is_function(vertex) => self.child_function(vertex, slot, attribute),
            (None, None) if is_gathered(self.scope.unit, self.graph, attribute) => {
                let parts: Vec<usize> = self.schedule.needs[vertex]
                    .iter()
                    .map(|it| it.0)
                    .filter(|&it| self.graph.attribute(it) == Some(attribute))
                    .collect();
                let value = self.scope.gather(attribute, &parts);
                self.bind(vertex, &self.scope.unit.outcome(attribute), value)
            }
            (None, _) => {
                let message =
                    literal(&format!("`{}` has no equation at this node", model.attributes[attribute].name));
                let declared = self.parameters(attribute).0;
                self.value_or_closure(vertex, attribute, declared, format!("fail(&Str::new({message}))"))
            }
        }
    }

    fn child_function(&mut self, vertex: usize, slot: Slot, attribute: AttributeId) -> String {
        let item = self.graph.is_list(slot).then(|| self.scope.names.value("item"));
        let (declared, names) = self.parameters(attribute);
        let call = self.invocation(slot, vec![attribute], item.as_deref(), &names);
        self.value_or_closure(
            vertex,
            attribute,
            item.map(|it| format!("{it}: Node<'t>")).into_iter().chain(declared).collect(),
            call,
        )
    }

    fn equation(&mut self, vertex: usize, equation: &'m Equation) -> String {
        if let Some(original) = self.copied(vertex, equation) {
            self.scope.bindings.insert(vertex, original);
            return String::new();
        }
        let attribute = &self.scope.unit.model.attributes[equation.attribute];
        let count = attribute.parameters.len();
        self.scope.enter(&equation.body.variables, &attribute.name);
        let mut declared: Vec<String> = (0..count).map(|it| self.scope.parameter(it).0).collect();
        match self.item.clone().filter(|_| equation.binds_item) {
            Some(item) => self.scope.variables[count] = Some(Code::Place(item)),
            None if equation.binds_item => declared.insert(0, self.scope.parameter(count).0),
            None => {}
        }
        let value = self.outcome(&equation.body, equation.extent);
        self.value_or_closure(vertex, equation.attribute, declared, value)
    }

    /// What an equation that only copies can share instead of a statement.
    fn copied(&self, vertex: usize, equation: &Equation) -> Option<Binding> {
        let expr = &equation.body.expr;
        let ExprKind::Attribute { node, arguments, attribute } = &expr.kind else { return None };
        let (source, _) = self.scope.source(expr).filter(|it| it.1 == Via::Direct)?;
        let is_direct = match node.unconverted().kind {
            ExprKind::This => true,
            ExprKind::Child { .. } => !self.scope.unit.dependencies.is_inherited(*attribute),
            _ => false,
        };
        let passes_on =
            equation.origin == Origin::Copy || (arguments.is_empty() && !self.is_function(vertex));
        self.scope
            .bindings
            .get(&source)
            .filter(|_| is_direct && passes_on && !self.schedule.is_per_item[vertex])
            .cloned()
    }

    fn outcome(&mut self, body: &'m Body, extent: Span) -> String {
        let value = self.scope.owned(&body.expr);
        self.scope.rule(extent, &value)
    }

    fn value_or_closure(
        &mut self,
        vertex: usize,
        attribute: AttributeId,
        parameters: Vec<String>,
        value: String,
    ) -> String {
        let ty = self.scope.unit.outcome(attribute);
        if parameters.is_empty() {
            return self.bind(vertex, &ty, value);
        }
        let name = self.name(vertex);
        let binding = if self.schedule.is_per_item[vertex] { Binding::ItemFunction } else { Binding::Local };
        self.scope.bindings.insert(vertex, binding(name.clone()));
        format!("let {name} = |{}| -> {ty} {{ {value} }};", commas(parameters))
    }

    fn bind(&mut self, vertex: usize, ty: &str, value: String) -> String {
        if let (Some(item), Some(Binding::Column(column))) = (&self.item, self.scope.bindings.get(&vertex)) {
            return format!("{column}.set({item}, {value});");
        }
        let name = self.name(vertex);
        let (binding, statement) = match self.delayed(&[vertex], format!("-> {ty} {{ {value} }}")) {
            Some(lazy) => (format!("(*{name})"), format!("let {name} = {lazy};")),
            None => (name.clone(), format!("let {name}: {ty} = {value};")),
        };
        self.scope.bindings.insert(vertex, Binding::Local(binding));
        statement
    }
}
