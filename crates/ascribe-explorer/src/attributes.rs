//! The attributes of a node, and the derivation of one of them, as the page shows them.

use crate::bookmark::Bookmark;
use crate::derivation::{Derivation, place, shown};
use crate::{Session, dag};
use ascribe::explain::Instance;
use ascribe::{Error, Node, Snapshot};
use serde::Deserialize;
use serde_json::{Value as Json, json};

const ROW_BYTES: usize = 200;
const DETAIL_BYTES: usize = 4000;

/// Unasked, a graph grows to about this many steps, this deep, with this many reads of each.
const FIRST_STEPS: usize = 9;
const FIRST_DEPTH: usize = 3;
const FIRST_READS: usize = 6;
/// The most steps of a graph.
const STEPS: usize = 400;

#[derive(Deserialize)]
pub(crate) struct OfNode {
    node: usize,
}

#[derive(Deserialize)]
pub(crate) struct Application {
    node: usize,
    name: String,
    arguments: Vec<String>,
}

#[derive(Deserialize)]
pub(crate) struct Graph {
    instance: usize,
    /// The step whose value is wanted at length.
    focus: Option<usize>,
    /// Instances, each with how many of its reads to show.
    #[serde(default)]
    shown: Vec<(usize, usize)>,
}

fn gone() -> Error {
    Error::Invalid("an edit has removed that node".into())
}

impl Session {
    fn node(&self, number: usize) -> Result<Node, Error> {
        self.nodes.get(number).ok_or_else(gone)
    }

    pub(crate) fn attributes(&mut self, snapshot: &Snapshot, question: &OfNode) -> Result<Json, Error> {
        let node = self.node(question.node)?;
        let (info, mut rows) = (snapshot.info(node)?, Vec::new());
        let mut attributes = snapshot.attributes(node)?;
        attributes.sort_by_key(|it| !it.is_inherited());
        for attribute in attributes {
            let parameters = attribute.parameters();
            let instance =
                parameters.is_empty().then(|| snapshot.instance(node, &attribute, &[])).transpose()?;
            rows.push(json!({
                "name": attribute.name(),
                "role": if attribute.is_inherited() { "inh" } else { "syn" },
                "type": attribute.type_name(),
                "parameters": parameters,
                "result": instance.map(|it| self.result(snapshot, &it)),
            }));
        }
        for instance in snapshot.lets(node)? {
            rows.push(json!({
                "name": instance.name(),
                "role": "let",
                "type": instance.type_name(),
                "parameters": [],
                "result": self.result(snapshot, &instance),
            }));
        }
        Ok(json!({
            "kind": info.kind,
            "place": place(snapshot, self.document, info.document, info.range.start)?,
            "range": self.range(snapshot, info.document, &info.range)?,
            "rows": rows,
        }))
    }

    /// An attribute with parameters, at the arguments that the reader typed.
    pub(crate) fn apply(&mut self, snapshot: &Snapshot, question: &Application) -> Result<Json, Error> {
        let attribute = snapshot.grammar().attribute(&question.name)?;
        let arguments = attribute.parse_arguments(&question.arguments)?;
        let instance = snapshot.instance(self.node(question.node)?, &attribute, &arguments)?;
        Ok(self.result(snapshot, &instance))
    }

    fn result(&mut self, snapshot: &Snapshot, instance: &Instance) -> Json {
        let value = shown(snapshot, &snapshot.instance_value(instance), ROW_BYTES);
        json!({
            "id": self.instances.number(instance),
            "value": value.as_ref().ok(),
            "error": value.as_ref().err(),
            "ran": self.ran.has(snapshot, instance),
        })
    }

    pub(crate) fn explain(&mut self, snapshot: &Snapshot, question: &Graph) -> Result<Json, Error> {
        let first = self.instances.get(question.instance).ok_or_else(gone)?;
        let has_run = |instance: &Instance| self.ran.has(snapshot, instance);
        // What opens unasked must not depend on what was asked, or a click would close other steps.
        let unasked = Derivation::grow(snapshot, self.document, &first, &has_run, |_, distance, steps| {
            if distance < FIRST_DEPTH && steps < FIRST_STEPS { FIRST_READS } else { 0 }
        })?;
        let derivation =
            Derivation::grow(snapshot, self.document, &first, &has_run, |instance, _, steps| {
                let number = self.instances.number(instance);
                let asked = question.shown.iter().find(|it| it.0 == number).map(|it| it.1);
                let step = unasked.steps.iter().find(|it| it.instance.as_ref() == Some(instance));
                asked.or(step.map(|it| it.reads.len())).unwrap_or(0).min(STEPS.saturating_sub(steps))
            })?;
        let wanted = question.focus.and_then(|it| self.instances.get(it));
        let is_focus = |instance: &Option<Instance>| wanted.is_some() && *instance == wanted;
        let focus = derivation.steps.iter().position(|step| is_focus(&step.instance)).unwrap_or(0);
        let mut steps = Vec::new();
        for step in &derivation.steps {
            let (mut json, instance) = (json!(step.json()), step.instance.as_ref());
            json["id"] = json!(instance.map(|it| self.instances.number(it)));
            json["node"] = json!(instance.map(|it| self.nodes.number(&it.node())));
            json["ran"] = json!(instance.is_some_and(|it| self.ran.has(snapshot, it)));
            json["range"] = self.range(snapshot, step.document, &step.range)?;
            steps.push(json);
        }
        let instance = derivation.steps[focus].instance.as_ref().unwrap_or(&first);
        let value = snapshot.instance_value(instance);
        Ok(json!({
            "steps": steps,
            "focus": focus,
            "bookmark": Bookmark::of(snapshot, &first)?,
            "type": instance.type_name(),
            "value": shown(snapshot, &value, DETAIL_BYTES).ok(),
            "dag": value.map_or(Ok(Json::Null), |value| dag::draw(snapshot, &value))?,
        }))
    }
}
