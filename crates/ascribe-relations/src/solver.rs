//! Tokuda's two algorithms at one node, as the functions that the hidden equations call.

use std::sync::Arc;

use ascribe_eval::{Program, display};
use ascribe_grammar::model::ProductionId;
use ascribe_value::{Fault, Outcome, Value};

use crate::domains::{Code, Domains};
use crate::join::Join;
use crate::plan::{Step, plan};
use crate::system::System;
use crate::tables::{MANY, Table};

/// What the solvers of all productions share.
pub(crate) struct Shared {
    /// The grammar's functions, and the constraints after them.
    pub(crate) program: Program,
    pub(crate) domains: Domains,
}

pub(crate) struct Solver {
    shared: Arc<Shared>,
    production: ProductionId,
    system: System,
    upward: Vec<Step>,
    downward: Vec<Step>,
}

impl Solver {
    pub(crate) fn new(shared: Arc<Shared>, production: ProductionId, system: System) -> Solver {
        Solver { shared, production, upward: plan(&system, false), downward: plan(&system, true), system }
    }

    /// Algorithm 1: from the children's tables and the inputs, the node's table.
    pub(crate) fn feasible(&self, arguments: &[Value]) -> Outcome {
        let rows = self.join(arguments)?.run(&self.upward, &[], 1)?;
        Ok(Value::opaque(rows.select(&self.system.own)))
    }

    /// Algorithm 2. It takes the parent's choice, the node's table and the arguments of algorithm 1, and
    /// gives the node's values, a choice for each child, and a message or `none`.
    ///
    /// A choice is a row of codes and then a number: that of all solutions, if their ambiguity is to be
    /// reported within the child, or else 0. It follows a path on which a second solution exists, down to
    /// the first node at which the two differ, so that each system reports once.
    pub(crate) fn choose(&self, arguments: &[Value]) -> Outcome {
        let [given, own, rest @ ..] = arguments else { return Err(Fault::Unknown) };
        let (own, join) = (table(own)?, self.join(rest)?);
        let number = |value: &Value| if let Value::Int(number) = value { *number as u64 } else { 0 };
        let (row, mut unreported): (Vec<Code>, u64) = match given.fields().split_last() {
            Some((count, row)) => (row.iter().map(|it| number(it) as Code).collect(), number(count)),
            None if own.len() == 0 => return Err(Fault::Unknown),
            None => {
                let must_be_unique = self.shared.program.model.unique_solution;
                (
                    own.row(0).to_vec(),
                    Some(own.solutions()).filter(|&it| must_be_unique && it > 1).unwrap_or(0),
                )
            }
        };
        let mut solutions = join.run(&self.downward, &row, 2)?;
        if given.is_none() && unreported > 0 && solutions.len() == 1 && own.len() > 1 {
            join.run(&self.downward, own.row(1), 1)?
                .rows()
                .for_each(|(row, count)| solutions.push(row, count));
        }
        let (chosen, _) = solutions.rows().next().ok_or(Fault::Unknown)?;
        let mut message = Value::None;
        if unreported > 0 && solutions.len() > 1 {
            message =
                Value::str(self.ambiguity(std::mem::take(&mut unreported), chosen, solutions.row(1))?);
        }
        let mut fields: Vec<_> = row.iter().map(|&code| self.shared.domains.value(code).clone()).collect();
        for ((_, columns), table) in self.system.children.iter().zip(&join.children) {
            let row: Vec<Code> = columns.iter().map(|&unknown| chosen[unknown]).collect();
            let reports = unreported > 0 && table.count_of(&row) > 1;
            let count = if reports { std::mem::take(&mut unreported) } else { 0 };
            let numbers = row.into_iter().map(i64::from).chain([count as i64]);
            fields.push(Value::tuple(numbers.map(Value::Int)));
        }
        fields.push(message);
        Ok(Value::tuple(fields))
    }

    fn join<'a>(&'a self, arguments: &'a [Value]) -> Result<Join<'a>, Fault> {
        let (children, inputs) = arguments.split_at(self.system.children.len());
        let children = children.iter().map(table).collect::<Result<_, _>>()?;
        let Shared { program, domains } = &*self.shared;
        Ok(Join { program, domains, system: &self.system, children, inputs })
    }

    fn ambiguity(&self, count: u64, first: &[Code], second: &[Code]) -> Result<String, Fault> {
        let model = &self.shared.program.model;
        let children = &model.productions[self.production].children;
        let witness = |row: &[Code]| {
            let occurrences = self.system.occurrences.iter().zip(&self.system.unknowns);
            let parts =
                occurrences.filter(|(_, it)| first[**it] != second[**it]).map(|(&(owner, id), &unknown)| {
                    let attribute = &model.attributes[id];
                    let owner = owner.map(|slot| format!("{}.", children[slot].label)).unwrap_or_default();
                    let value = self.shared.domains.value(row[unknown]);
                    let value = display::literal(model, value, &attribute.ty, &mut display::Nowhere)?;
                    Ok(format!("{owner}{} = {value}", attribute.name))
                });
            Ok::<_, Fault>(parts.collect::<Result<Vec<_>, Fault>>()?.join(", "))
        };
        let count = if count == MANY { format!("at least {count}") } else { count.to_string() };
        Ok(format!(
            "there are {count} solutions: one has `{}`, another `{}`",
            witness(first)?,
            witness(second)?
        ))
    }
}

/// Of a node's table and its children's: whether the node has a solution, or a child is to blame.
pub(crate) fn is_blameless(tables: &[Value]) -> Outcome {
    let is_empty = |value| table(value).is_ok_and(|table| table.len() == 0);
    Ok(Value::Bool(!tables.first().is_some_and(is_empty) || tables[1..].iter().any(is_empty)))
}

fn table(value: &Value) -> Result<&Table, Fault> {
    value.downcast().ok_or(Fault::Unknown)
}
