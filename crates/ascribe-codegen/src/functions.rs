//! The grammar's functions, and the trait through which the host supplies the `extern` ones.

use crate::code::{commas, documented, function, literal};
use crate::expr::Scope;
use crate::unit::Unit;
use ascribe_grammar::model::FunctionId;

impl Unit<'_> {
    pub(crate) fn has_host(&self) -> bool {
        self.model.functions.iter().any(|it| it.body.is_none())
    }

    pub(crate) fn function(&mut self, name: &str, id: FunctionId) -> String {
        let declared = &self.model.functions[id];
        let (result, place) = (self.ty(&declared.result), self.place(declared.span));
        let names = self.names.clone();
        let mut scope = Scope::new(self, names, None);
        scope.enter(declared.body.as_ref().map_or(&declared.parameters, |it| &it.variables), &declared.name);
        let (parameters, names): (Vec<_>, Vec<_>) =
            (0..declared.parameters.len()).map(|it| scope.parameter(it)).unzip();
        let body = match &declared.body {
            Some(body) => {
                let value = scope.owned(&body.expr);
                let value = scope.rule(declared.span, &value);
                if scope.calls_others {
                    format!("cx.call({}, || {value})", literal(&declared.name))
                } else {
                    value
                }
            }
            None => format!("rule({place}, || cx.host.{name}({}))", commas(names)),
        };
        let parameters = commas(["cx: &Cx<'_>".to_owned()].into_iter().chain(parameters));
        function(&format!("fn {name}"), &format!("({parameters}) -> Outcome<{result}> {{ {body} }}"))
    }

    pub(crate) fn host_declarations(&mut self) -> String {
        if !self.has_host() {
            return "type Cx<'h> = Context<'h>;".to_owned();
        }
        let mut methods = String::new();
        for (id, declared) in self.model.functions.iter().enumerate().filter(|it| it.1.body.is_none()) {
            let names = self.names.clone();
            let mut scope = Scope::new(self, names, None);
            scope.enter(&declared.parameters, &declared.name);
            let parameters = commas((0..declared.parameters.len()).map(|it| scope.parameter(it).0));
            let head = format!(
                "{} fn {}",
                documented(&format!("The grammar's `{}`.", declared.name)),
                self.function_names[id]
            );
            methods += &function(
                &head,
                &format!("(&self, {parameters}) -> Outcome<{}>;", self.ty(&declared.result)),
            );
        }
        let doc = documented("The functions and modules that the grammar declares `extern`.");
        format!("{doc} pub trait Host {{ {methods} }} type Cx<'h> = Context<'h, dyn Host + 'h>;")
    }
}
