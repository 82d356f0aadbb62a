//! Questions about a child list, answered from its chunks in logarithmic time.

use super::Evaluator;
use super::halves::{Halves, join_halves};
use super::index::Wanted;
use super::rule::Rule;
use ascribe_engine::Part as TreePart;
use ascribe_eval::{ChildList, ListQuery, Part, SiteId};
use ascribe_grammar::model::Builtin;
use ascribe_syntax::SlotPlace;
use ascribe_value::{Fault, NodeRef, Outcome, Space, Value};
use smallvec::{SmallVec, smallvec};

/// A list of up to so many items is not worth an instance.
const SHORT_LIST: u32 = 8;

/// Items and chunks, in the order of the text.
type Pieces = SmallVec<[NodeRef; 16]>;

impl Evaluator<'_, '_> {
    /// `None` for a list that is best simply listed.
    pub(super) fn answer(&mut self, list: ChildList, query: ListQuery<'_>) -> Option<Outcome> {
        let top = self.top_chunk(list, false)?;
        let is_short = self.forest.shape(top).items <= SHORT_LIST;
        Some(match query {
            ListQuery::FirstKeyed(site, part, key) | ListQuery::LastKeyed(site, part, key) => {
                let end =
                    if matches!(query, ListQuery::FirstKeyed(..)) { Wanted::First } else { Wanted::Last };
                self.look_up(list, site, part, key, end)?
            }
            ListQuery::AllKeyed(site, key) => self.look_up(list, site, Part::Whole, key, Wanted::All)?,
            // A key that depends on context might lead back to the search, where the search itself would not.
            ListQuery::Candidates(site, ..) if is_short || !self.plan.per_subtree.site(site) => return None,
            ListQuery::Candidates(site, part, key) => {
                self.look_up(list, site, part, key, Wanted::Candidates)?
            }
            ListQuery::Summary(..) if is_short => return None,
            ListQuery::Summary(site, part) => {
                let pieces = self.pieces(list, part, false);
                self.join(site, pieces)
            }
            ListQuery::Len(part) => {
                let pieces = self.pieces(list, part, false);
                pieces.into_iter().map(|piece| self.count(piece)).sum::<Result<_, _>>().map(Value::count)
            }
            ListQuery::First(part) => {
                let first = self.pieces(list, part, matches!(part, Part::After(_))).first().copied();
                Ok(self.descend(first, false).into())
            }
            ListQuery::Last(part) => {
                let last = self.pieces(list, part, matches!(part, Part::Before(_))).last().copied();
                Ok(self.descend(last, true).into())
            }
            ListQuery::Get(index) => {
                let top = self.top_chunk(list, true)?;
                self.item(top, index)
            }
        })
    }

    /// The chunk that is the whole list, unless it is empty, computed or built.
    pub(super) fn top_chunk(&mut self, list: ChildList, is_tracked: bool) -> Option<NodeRef> {
        let kind = (list.owner.space() != Space::Derived).then(|| self.kind(list.owner))?;
        let &SlotPlace::Child(index) =
            kind.places.get(list.slot).filter(|_| kind.production == Some(list.production))?
        else {
            return None;
        };
        let index = index as usize;
        match if is_tracked {
            self.context.part(list.owner, index)
        } else {
            self.forest.part(list.owner, index)
        } {
            Some(TreePart::Node(chunk)) => Some(chunk),
            _ => None,
        }
    }

    /// The item of a chunk that stands for a node, if that is one of the list.
    pub(super) fn member(&mut self, list: ChildList, item: &Value) -> Option<NodeRef> {
        let item = item.as_node().filter(|item| item.space() == Space::Source)?;
        if self.program.model.is_workspace_production(list.production) {
            return self.entry_of(item);
        }
        (self.owner(item) == Some((list.owner, list.slot))).then_some(item)
    }

    /// With `nearest`, it may leave out all but the piece next to the item.
    fn pieces(&mut self, list: ChildList, part: Part<'_>, nearest: bool) -> Pieces {
        let (item, is_before) = match part {
            Part::Whole => return self.top_chunk(list, true).into_iter().collect(),
            Part::Before(item) => (item, true),
            Part::After(item) => (item, false),
        };
        let (mut pieces, mut inner) = (Pieces::new(), self.member(list, item));
        while let Some(node) = inner.filter(|_| !nearest || pieces.is_empty()) {
            inner =
                self.context.place(node).map(|(chunk, _)| chunk).filter(|&it| self.forest.shape(it).is_chunk);
            let Some(chunk) = inner else { break };
            let siblings = self.context.children(chunk);
            if is_before {
                pieces.insert_many(0, siblings.take_while(|&sibling| sibling != node));
            } else {
                pieces.extend(siblings.skip_while(|&sibling| sibling != node).skip(1));
            }
        }
        pieces
    }

    /// The first or last item of a piece.
    fn descend(&mut self, piece: Option<NodeRef>, to_last: bool) -> Option<NodeRef> {
        let mut piece = piece?;
        while self.forest.shape(piece).is_chunk {
            let mut children = self.context.children(piece);
            piece = if to_last { children.next_back() } else { children.next() }?;
        }
        Some(self.item_node(piece))
    }

    fn count(&mut self, piece: NodeRef) -> Result<usize, Fault> {
        let shape = self.forest.shape(piece);
        if !shape.is_chunk || piece.space() == Space::Shape {
            return Ok(shape.items as usize);
        }
        if shape.items <= SHORT_LIST {
            return self.context.children(piece).map(|child| self.count(child)).sum();
        }
        Ok(if let Value::Int(count) = self.fetch(piece, Rule::Count)? { count as usize } else { 0 })
    }

    fn item(&mut self, chunk: NodeRef, mut index: usize) -> Outcome {
        for child in self.context.children(chunk) {
            match index.checked_sub(self.count(child)?) {
                Some(rest) => index = rest,
                None if self.forest.shape(child).is_chunk => return self.item(child, index),
                None => return Ok(Value::Node(self.item_node(child))),
            }
        }
        Ok(Value::None)
    }

    pub(super) fn summarise(&mut self, chunk: NodeRef, site: SiteId) -> Outcome {
        let pieces = self.context.children(chunk).collect();
        let mut summaries = self.summaries(site, pieces)?;
        let program = self.program;
        if program.sites[site].op != Builtin::Union {
            let is_edited = chunk.space() == Space::Source && self.forest.is_edited(chunk);
            if !is_edited || summaries.len() < 2 {
                return self.join_all(site, &mut summaries);
            }
            let mut halves = self.context.take_state::<Halves>().unwrap_or_default();
            let joined =
                halves.rejoin(&summaries, &|left, right| program.join_summaries(site, left, right))?;
            self.context.keep_state(halves);
            return Ok(joined);
        }
        let empty = self.program.empty_summary(site);
        self.rejoin(&summaries, &|parts| Ok(ascribe_eval::add_all(parts)?.unwrap_or_else(|| empty.clone())))
    }

    fn join(&mut self, site: SiteId, pieces: Pieces) -> Outcome {
        let mut summaries = self.summaries(site, pieces)?;
        self.join_all(site, &mut summaries)
    }

    /// The summary of each piece, or only the one that settles the matter.
    fn summaries(&mut self, site: SiteId, mut pieces: Pieces) -> Result<SmallVec<[Value; 16]>, Fault> {
        let program = self.program;
        let backward = program.sites[site].backward;
        if backward {
            pieces.reverse();
        }
        if !program.sites[site].op.description().stops_early {
            self.take_share(pieces.iter().copied(), Rule::Summary(site), |this, it| {
                this.summary(site, it).is_ok()
            });
        }
        let mut summaries = SmallVec::<[Value; 16]>::new();
        for piece in pieces {
            let summary = self.summary(site, piece)?;
            if program.is_settled(site, &summary) {
                return Ok(smallvec![summary]);
            }
            summaries.push(summary);
        }
        if backward {
            summaries.reverse();
        }
        Ok(summaries)
    }

    fn summary(&mut self, site: SiteId, piece: NodeRef) -> Outcome {
        if self.forest.shape(piece).is_chunk {
            return self.fetch_shared(piece, Rule::Summary(site), self.plan.per_subtree.chunks(site)).0;
        }
        let item = self.item_node(piece);
        { self.program }.item_summary(self, site, item)
    }

    fn join_all(&self, site: SiteId, summaries: &mut [Value]) -> Outcome {
        if summaries.is_empty() {
            return Ok(self.program.empty_summary(site));
        }
        join_halves(summaries, &|left, right| self.program.join_summaries(site, left, right))
    }
}
