//! A case that fails an obligation, and how it is shown.

use ascribe_eval::Program;
use ascribe_eval::Routine;
use ascribe_eval::display::{Nowhere, literal};
use ascribe_grammar::model::{AttributeKind, Model};
use ascribe_value::Value;

use crate::host::{Input, Isolated, Stop};
use crate::trees::Tree;
use crate::values::size;

#[derive(Clone)]
pub(crate) struct Case {
    pub(crate) script: Vec<usize>,
    /// The member of the family that the conclusion is about.
    subject: usize,
    pub(crate) inputs: Vec<(Input, Value)>,
    /// The tree's nodes, the inputs' sizes and the tree's choices. Shrinking lowers this.
    pub(crate) size: (usize, u64, usize),
}

pub(crate) struct Counterexample {
    pub(crate) rows: Vec<(String, String)>,
    /// The evaluation error, if the conclusion was not simply false.
    pub(crate) failure: Option<String>,
}

impl Case {
    pub(crate) fn new(host: &Isolated<'_>, subject: usize) -> Case {
        let (tree, inputs) = (host.tree, host.inputs().to_vec());
        let values = inputs.iter().map(|(_, value)| size(value)).fold(0, u64::saturating_add);
        let size = (tree.nodes.len(), values, tree.script.iter().sum());
        Case { script: tree.script.clone(), subject, inputs, size }
    }

    /// Lists the inputs and what the conclusion read, in the order of the pass.
    pub(crate) fn describe(&self, program: &Program, tree: &Tree, conclusion: &Routine) -> Counterexample {
        let model = &program.model;
        let mut host = Isolated::new(program, tree, usize::MAX);
        self.inputs.iter().for_each(|(input, value)| host.assign(*input, value.clone()));
        let failure = match host.test(self.subject, conclusion) {
            Err(Stop::Failed(message)) => Some(message),
            _ => None,
        };
        let children = (1..tree.family.len()).flat_map(|member| [(member, true), (member, false)]);
        let mut rows = vec![("subtree".to_owned(), tree.words.join(" "))];
        for (member, inherited) in [(0, true)].into_iter().chain(children).chain([(0, false)]) {
            let node = tree.family[member];
            let nonterminal = model.productions[tree.nodes[node].production].nonterminal;
            for &attribute in &model.nonterminals[nonterminal].attributes {
                let declared = &model.attributes[attribute];
                let is_input = self.inputs.iter().any(|(input, _)| *input == Input { member, attribute });
                if (declared.kind == AttributeKind::Inherited) == inherited
                    && (is_input || host.was_read(node, attribute))
                    && let Ok(value) = host.value(node, attribute)
                    && let Ok(shown) = literal(model, &value, &declared.ty, &mut Nowhere)
                {
                    rows.push((format!("{}{}", prefix(model, tree, node), declared.name), shown));
                }
            }
        }
        Counterexample { rows, failure }
    }
}

/// Nothing for the root, `left.` for a child, `items[0].` for an item.
fn prefix(model: &Model, tree: &Tree, node: usize) -> String {
    let Some((_, slot)) = tree.nodes[node].parent else { return String::new() };
    let label = &model.productions[tree.nodes[0].production].children[slot].label;
    let Value::List(items) = &tree.nodes[0].children[slot] else { return format!("{label}.") };
    let index = items.iter().take_while(|item| item.as_node().is_some_and(|it| it.index() != node)).count();
    format!("{label}[{index}].")
}
