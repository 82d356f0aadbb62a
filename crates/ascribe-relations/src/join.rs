//! Runs a plan over the children's tables.

use std::cmp::Ordering;

use ascribe_eval::{Host, Program, TextQuery};
use ascribe_grammar::model::{AttributeId, LocalId, NonterminalId, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef, Outcome, Space, Str, Value};
use smallvec::SmallVec;

use crate::domains::{Code, Domains};
use crate::limits::JOIN_ROWS;
use crate::plan::{Operation, Step};
use crate::system::{Constraint, System, Unknown};
use crate::tables::{MANY, Table};

type Row = SmallVec<[Code; 12]>;

/// The joins at one node. Its tables have a column for each unknown.
pub(crate) struct Join<'a> {
    pub(crate) program: &'a Program,
    pub(crate) domains: &'a Domains,
    pub(crate) system: &'a System,
    pub(crate) children: Vec<&'a Table>,
    pub(crate) inputs: &'a [Value],
}

impl Join<'_> {
    /// Solves for the left side's values `given`, or for all. Of the solutions that agree on the left side,
    /// the least `keep` are returned.
    pub(crate) fn run(&self, steps: &[Step], given: &[Code], keep: usize) -> Result<Table, Fault> {
        let width = self.system.domains.len();
        let mut first = Row::from_elem(0, width);
        self.system.own.iter().zip(given).for_each(|(&unknown, &code)| first[unknown] = code);
        let mut rows = Table::new(width);
        rows.push(&first, 1);
        let mut tried = 0;
        for step in steps {
            let mut next = Table::new(width);
            let mut emit = |row: &[Code], count| {
                tried += 1;
                next.push(row, count);
                if tried > JOIN_ROWS { Err(too_many_rows()) } else { Ok(()) }
            };
            match step.operation {
                Operation::Apply(index) => {
                    self.apply(&self.system.constraints[index], step, &rows, &mut emit)?
                }
                Operation::Join(index) => self.join(index, step, &rows, &mut emit)?,
                Operation::Enumerate(unknown) => {
                    for (row, count) in rows.rows() {
                        let mut row = Row::from_slice(row);
                        for &code in &self.system.domains[unknown] {
                            row[unknown] = code;
                            emit(&row, count)?;
                        }
                    }
                }
            }
            rows = step.live.as_ref().map(|live| next.merge(live, keep)).unwrap_or(next);
        }
        Ok(rows.merge(&self.system.own, keep))
    }

    fn apply(
        &self,
        constraint: &Constraint,
        step: &Step,
        rows: &Table,
        emit: &mut impl FnMut(&[Code], u64) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let System { scratch, unknowns, .. } = self.system;
        let mut arguments = vec![Value::None; scratch + unknowns.len()];
        arguments.extend_from_slice(self.inputs);
        for (row, count) in rows.rows() {
            for (argument, unknown) in arguments[*scratch..].iter_mut().zip(unknowns) {
                if constraint.reads.contains(unknown) {
                    argument.clone_from(self.domains.value(row[*unknown]));
                }
            }
            let nowhere = NodeRef::new(Space::Shape, 0);
            let result = match self.program.call(&mut NoTree, nowhere, constraint.function, &arguments) {
                Ok(result) => result,
                // A relation does not hold for values at which it cannot be evaluated.
                Err(Fault::Failed(_)) => continue,
                Err(fault) => return Err(fault),
            };
            let mut row = Row::from_slice(row);
            let holds = match (constraint.gives, constraint.gives.and_then(|_| self.domains.code(&result))) {
                (None, _) => result.is_true(),
                (Some(_), None) => false,
                (Some(unknown), Some(code)) if step.known[unknown] => row[unknown] == code,
                (Some(unknown), Some(code)) => {
                    row[unknown] = code;
                    self.admits(unknown, code)
                }
            };
            if holds {
                emit(&row, count)?;
            }
        }
        Ok(())
    }

    /// Sorts the child's rows by the columns that are known, and looks each partial solution up.
    fn join(
        &self,
        child: usize,
        step: &Step,
        rows: &Table,
        emit: &mut impl FnMut(&[Code], u64) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let columns = &self.system.children[child].1;
        let shared: SmallVec<[usize; 8]> = (0..columns.len()).filter(|&it| step.known[columns[it]]).collect();
        let first_of = |unknown| columns.iter().position(|it| it == unknown).unwrap_or_default();
        let firsts: SmallVec<[usize; 8]> = columns.iter().map(first_of).collect();
        let compare = |theirs: &[Code], ours: &[Code]| {
            shared.iter().map(|&it| theirs[it]).cmp(shared.iter().map(|&it| ours[columns[it]]))
        };
        let is_usable = |&(theirs, _): &(&[Code], u64)| {
            (rows.len() != 1 || compare(theirs, rows.row(0)).is_eq())
                && (0..columns.len())
                    .all(|it| theirs[it] == theirs[firsts[it]] && self.admits(columns[it], theirs[it]))
        };
        let mut usable: Vec<_> = self.children[child].rows().filter(is_usable).collect();
        usable.sort_by(|a, b| shared.iter().map(|&it| a.0[it]).cmp(shared.iter().map(|&it| b.0[it])));
        for (ours, count) in rows.rows() {
            let start = usable.partition_point(|(theirs, _)| compare(theirs, ours).is_lt());
            let mut row = Row::from_slice(ours);
            for (theirs, ways) in
                usable[start..].iter().take_while(|(theirs, _)| compare(theirs, ours).is_eq())
            {
                columns.iter().zip(*theirs).for_each(|(&unknown, &code)| row[unknown] = code);
                emit(&row, count.saturating_mul(*ways).min(MANY))?;
            }
        }
        Ok(())
    }

    fn admits(&self, unknown: Unknown, code: Code) -> bool {
        self.system.domains[unknown].binary_search(&code).is_ok()
    }
}

#[cold]
fn too_many_rows() -> Fault {
    Fault::failed(format!(
        "the relations of this node need more than the limit of {JOIN_ROWS} partial solutions"
    ))
}

/// Constraints hold no nodes, and see no documents, so nothing here is asked for a node.
struct NoTree;

impl Host for NoTree {
    fn attribute(&mut self, _: NodeRef, _: AttributeId, _: &[Value]) -> Outcome {
        Err(Fault::Unknown)
    }

    fn local(&mut self, _: NodeRef, _: LocalId) -> Outcome {
        Err(Fault::Unknown)
    }

    fn production(&mut self, _: NodeRef) -> Result<ProductionId, Fault> {
        Err(Fault::Unknown)
    }

    fn nonterminal(&mut self, _: NodeRef) -> NonterminalId {
        0
    }

    fn child(&mut self, _: NodeRef, _: ProductionId, _: Slot) -> Outcome {
        Err(Fault::Unknown)
    }

    fn attach(&mut self, _: NodeRef, _: ProductionId, _: Slot, _: &Value) -> Outcome {
        Err(Fault::Unknown)
    }

    fn arguments_of(&mut self, _: NodeRef) -> Outcome {
        Err(Fault::Unknown)
    }

    fn text(&mut self, _: NodeRef, _: TextQuery) -> Outcome {
        Err(Fault::Unknown)
    }

    fn parent(&mut self, _: NodeRef) -> Option<(NodeRef, Slot)> {
        None
    }

    fn root(&mut self, node: NodeRef) -> NodeRef {
        node
    }

    fn token_text(&mut self, _: NodeRef, _: u32) -> Outcome {
        Err(Fault::Unknown)
    }

    fn compare_places(&mut self, left: &Value, right: &Value) -> Ordering {
        left.cmp(right)
    }

    fn document(&mut self, _: &str) -> Option<NodeRef> {
        None
    }

    fn workspace(&mut self) -> Result<NodeRef, Fault> {
        Err(Fault::Unknown)
    }

    fn path(&mut self, _: NodeRef) -> Str {
        Str::default()
    }
}
