//! A value of a `shared enum` as a graph, in which equal parts are one vertex.

use ascribe::{Error, Snapshot, Value, View};
use serde_json::{Value as Json, json};

/// The most vertices that are drawn.
const VERTICES: usize = 150;
const LABEL_BYTES: usize = 16;

/// The vertices from the top down, or `null` for any other value.
pub(crate) fn draw(snapshot: &Snapshot, value: &Value) -> Result<Json, Error> {
    if !value.is_shared() {
        return Ok(Json::Null);
    }
    let (mut values, mut vertices) = (vec![value.clone()], Vec::new());
    while let Some(View::Variant(name, payload)) = values.get(vertices.len()).map(Value::view) {
        let (mut data, mut edges, mut is_cut) = (Vec::new(), Vec::new(), false);
        for part in payload.into_iter().flat_map(unpack) {
            if !part.is_shared() {
                data.push(snapshot.excerpt(&part, LABEL_BYTES)?);
            } else if let Some(known) = values.iter().position(|it| *it == part) {
                edges.push(known);
            } else if values.len() < VERTICES {
                edges.push(values.len());
                values.push(part);
            } else {
                is_cut = true;
            }
        }
        vertices.push(json!({"name": name, "data": data.join(", "), "edges": edges, "cut": is_cut}));
    }
    Ok(vertices.into())
}

/// The items of a list or tuple that holds vertices; any other part stays whole.
fn unpack(part: Value) -> Vec<Value> {
    match part.view() {
        View::Items(items) | View::Tuple(items) if items.iter().any(Value::is_shared) => items,
        _ => vec![part],
    }
}
