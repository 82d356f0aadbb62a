//! Numbers the attributes so that each is above all that it may read, unless that may read it too.

use crate::SiteId;
use crate::dependencies::{Graph, Vertex, strongly_connected};
use ascribe_grammar::model::{AttributeId, LocalId, ProductionId};
use rustc_hash::FxHashMap;

/// What reads nothing has the stratum 0.
pub struct Strata {
    of: FxHashMap<Vertex, usize>,
    /// Above all others.
    pub top: usize,
}

impl Strata {
    pub(crate) fn new(graph: &Graph<'_>) -> Strata {
        let vertices: Vec<Vertex> = graph.reads.keys().copied().collect();
        let numbers: FxHashMap<Vertex, usize> = vertices.iter().copied().zip(0..).collect();
        let reads = |number: usize| graph.reads[&vertices[number]].iter();
        let edges = (0..vertices.len()).flat_map(|reader| {
            reads(reader).filter_map(|read| numbers.get(read)).map(move |&read| (reader, read))
        });
        let mut strata = Strata { of: FxHashMap::default(), top: 1 };
        for members in strongly_connected(vertices.len(), edges) {
            let stratum = members
                .iter()
                .flat_map(|&it| reads(it))
                .map(|&read| strata.get(read) + 1)
                .fold(0, usize::max);
            strata.of.extend(members.iter().map(|&member| (vertices[member], stratum)));
            strata.top = strata.top.max(stratum + 1);
        }
        strata
    }

    fn get(&self, vertex: Vertex) -> usize {
        self.of.get(&vertex).copied().unwrap_or(0)
    }

    pub fn attribute(&self, attribute: AttributeId) -> usize {
        self.get(Vertex::Attribute(attribute))
    }

    pub fn local(&self, production: ProductionId, local: LocalId) -> usize {
        self.get(Vertex::Local(production, local))
    }

    pub fn site(&self, site: SiteId) -> usize {
        self.get(Vertex::Site(site))
    }
}
