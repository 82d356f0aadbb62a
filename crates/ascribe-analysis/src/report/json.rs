//! The report for a script.

use super::facts::{Arrow, Cycle, EscapeFacts, NonterminalFacts, Occurrence, ProductionFacts, Report};
use crate::class::Class;
use serde_json::{Value, json};

impl Report {
    pub fn to_json(&self) -> Value {
        let escape = |it: &EscapeFacts| json!({"attribute": it.attribute, "reason": it.reason, "message": it.sentence, "place": it.place});
        json!({
            "grammar": self.grammar,
            "class": self.class.name(),
            "s_attributed": self.class <= Class::SAttributed,
            "l_attributed": self.class <= Class::LAttributed,
            "absolutely_noncircular": self.class <= Class::AbsolutelyNoncircular,
            "noncircular": self.class <= Class::Noncircular,
            "decided": self.class != Class::Undecided,
            "not_l_attributed": self.not_l_attributed,
            "not_absolutely_noncircular": self.not_absolutely_noncircular,
            "cycle": self.cycle.as_ref().map(cycle),
            "escapes": self.escapes.iter().map(escape).collect::<Value>(),
            "nonterminals": self.nonterminals.iter().map(nonterminal).collect::<Value>(),
            "productions": self.productions.iter().map(production).collect::<Value>(),
        })
    }
}

fn cycle(cycle: &Cycle) -> Value {
    let steps = cycle.steps.iter().map(|it| json!({"instance": it.0, "production": it.1, "place": it.2}));
    json!({
        "sample": cycle.sample,
        "smallest": cycle.is_smallest,
        "declared": cycle.declared,
        "instances": steps.collect::<Value>(),
    })
}

fn nonterminal(facts: &NonterminalFacts) -> Value {
    json!({
        "name": facts.name,
        "inherited": facts.inherited,
        "synthesized": facts.inputs.iter().map(|it| &it.0).collect::<Vec<_>>(),
        "io": facts.io,
        "oi": facts.oi,
        "in": facts.inputs.iter().cloned().collect::<Value>(),
        "together": facts.together,
    })
}

fn production(facts: &ProductionFacts) -> Value {
    let occurrence = |it: &Occurrence| json!({"name": it.name, "numbered": it.numbered});
    let arrow = |it: &Arrow| json!({"from": it.from, "to": it.to, "items": it.items});
    json!({
        "name": facts.name,
        "right_side": facts.right_side,
        "inner": facts.inner.iter().map(occurrence).collect::<Value>(),
        "outer": facts.outer.iter().map(occurrence).collect::<Value>(),
        "implied": facts.implied.iter().map(|it| json!({"kind": it.0, "equation": it.1})).collect::<Value>(),
        "graph": facts.edges.iter().map(arrow).collect::<Value>(),
        "augmented": facts.edges.iter().chain(&facts.io_edges).map(arrow).collect::<Value>(),
    })
}
