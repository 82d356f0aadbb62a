//! The report for a script.

use super::facts::{Arrow, Cycle, EscapeFacts, NonterminalFacts, Occurrence, ProductionFacts, Report};
use crate::class::Class;
use ascribe_json::{Json, object};

impl Report {
    pub fn to_json(&self) -> Json {
        let escape = |it: &EscapeFacts| object! {"attribute": it.attribute, "reason": it.reason, "message": it.sentence, "place": it.place};
        object! {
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
            "escapes": self.escapes.iter().map(escape).collect::<Json>(),
            "nonterminals": self.nonterminals.iter().map(nonterminal).collect::<Json>(),
            "productions": self.productions.iter().map(production).collect::<Json>(),
        }
    }
}

fn cycle(cycle: &Cycle) -> Json {
    let steps = cycle.steps.iter().map(|it| object! {"instance": it.0, "production": it.1, "place": it.2});
    object! {
        "sample": cycle.sample,
        "smallest": cycle.is_smallest,
        "declared": cycle.declared,
        "instances": steps.collect::<Json>(),
    }
}

fn nonterminal(facts: &NonterminalFacts) -> Json {
    object! {
        "name": facts.name,
        "inherited": facts.inherited,
        "synthesized": facts.inputs.iter().map(|it| &it.0).collect::<Vec<_>>(),
        "io": facts.io,
        "oi": facts.oi,
        "in": Json::object(facts.inputs.iter().map(|it| (&it.0, Json::of(&it.1)))),
        "together": facts.together,
    }
}

fn production(facts: &ProductionFacts) -> Json {
    let occurrence = |it: &Occurrence| object! {"name": it.name, "numbered": it.numbered};
    let arrow = |it: &Arrow| object! {"from": it.from, "to": it.to, "items": it.items};
    object! {
        "name": facts.name,
        "right_side": facts.right_side,
        "inner": facts.inner.iter().map(occurrence).collect::<Json>(),
        "outer": facts.outer.iter().map(occurrence).collect::<Json>(),
        "implied": facts.implied.iter().map(|it| object! {"kind": it.0, "equation": it.1}).collect::<Json>(),
        "graph": facts.edges.iter().map(arrow).collect::<Json>(),
        "augmented": facts.edges.iter().chain(&facts.io_edges).map(arrow).collect::<Json>(),
    }
}
