//! Finds the statements, names, strings and comments of a text in any language.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use ascribe::{Child, Document, Error, Lexeme, Node, Snapshot, View};

use super::streams::Outline;
use crate::session::plain_attributes;

/// The most uses of names that are resolved to find the much-used declarations.
const SAMPLED_USES: usize = 20_000;

/// The nodes with one label under one parent.
struct Siblings {
    /// The parent's production and the label.
    slot: (String, String),
    ranges: Vec<Range<usize>>,
}

pub(crate) fn outline(snapshot: &Snapshot, document: Document, text: &str) -> Result<Outline, Error> {
    let lexemes = snapshot.grammar().lex(text);
    let mut outline = Outline::default();
    let mut delimited: BTreeMap<&str, Vec<Range<usize>>> = BTreeMap::new();
    for Lexeme { name, trivia, range, .. } in &lexemes {
        let first = text.as_bytes()[range.start];
        match name {
            Some(_) if !trivia && (first.is_ascii_alphanumeric() || first == b'_') => {
                outline.words.push(range.clone());
            }
            Some(name)
                if first.is_ascii_punctuation()
                    && range.len() > 2
                    && !text[range.clone()].starts_with("#!") =>
            {
                delimited.entry(name).or_default().push(range.clone());
            }
            _ => {}
        }
    }
    outline.delimited = delimited.into_values().collect();
    let significant: Vec<_> = lexemes.iter().filter(|it| !it.trivia).map(|it| it.range.clone()).collect();

    let (mut groups, mut names, mut nonterminals) =
        (Vec::new(), Vec::new(), HashSet::from(["Node".to_owned()]));
    let mut pending = vec![snapshot.root(document)?];
    while let Some(node) = pending.pop() {
        let kind = snapshot.info(node)?.kind;
        let mut children = snapshot.children(node)?;
        children.retain(|child| !child.range.is_empty());
        let is_word = |child: &&Child| {
            child.text.is_some()
                && outline.words.binary_search_by_key(&child.range.start, |it| it.start).is_ok()
        };
        names.extend(children.iter().find(is_word).map(|child| (node, child.range.clone())));
        for group in children.chunk_by(|a, b| a.label == b.label) {
            let ranges = group.iter().map(|child| child.range.clone()).collect();
            groups.push(Siblings { slot: (kind.clone(), group[0].label.clone()), ranges });
        }
        pending.extend(children.iter().rev().filter_map(|child| child.node));
        nonterminals.insert(nonterminal(&kind).to_owned());
    }
    (outline.lists, outline.repeats) = statements(groups, &significant);
    outline.declarations = declarations(snapshot, text, &names, &nonterminals)?;
    if outline.words.is_empty() {
        outline.words = significant;
    }
    Ok(outline)
}

fn nonterminal(kind: &str) -> &str {
    kind.split(['.', '?']).next().unwrap_or(kind)
}

/// Statements are the items of lists without separators. In a text without those, any child stands in.
fn statements(mut groups: Vec<Siblings>, tokens: &[Range<usize>]) -> (Vec<Vec<Range<usize>>>, bool) {
    let adjoin = |pair: &[Range<usize>]| {
        let next = tokens.get(tokens.partition_point(|token| token.start < pair[0].end));
        next.is_none_or(|token| token.start >= pair[1].start)
    };
    let lists = groups.iter().filter(|group| group.ranges.len() > 1 && group.ranges.windows(2).all(adjoin));
    let slots: HashSet<_> = lists.map(|group| group.slot.clone()).collect();
    groups.retain(|group| slots.is_empty() || slots.contains(&group.slot));
    let mut lists: Vec<_> = groups.into_iter().map(|group| group.ranges).collect();
    if slots.is_empty() {
        lists = lists.into_iter().flatten().map(|range| vec![range]).collect();
        lists.sort_by_key(|list| (list[0].start, list[0].end));
    }
    (lists, !slots.is_empty())
}

/// A use is a node with a reference to another node of the same name. A grammar without such references
/// has the first occurrence of a name for its declaration.
fn declarations(
    snapshot: &Snapshot,
    text: &str,
    names: &[(Node, Range<usize>)],
    nonterminals: &HashSet<String>,
) -> Result<Vec<Range<usize>>, Error> {
    let names: Vec<_> =
        names.iter().filter(|(_, name)| !text.as_bytes()[name.start].is_ascii_digit()).collect();
    let name_of: HashMap<Node, &Range<usize>> = names.iter().map(|(node, name)| (*node, name)).collect();
    let mut uses: HashMap<&Range<usize>, usize> = HashMap::new();
    for (node, name) in names.iter().step_by(names.len().div_ceil(SAMPLED_USES).max(1)) {
        let mut references = plain_attributes(snapshot, *node)?;
        references.retain(|attribute| nonterminals.contains(nonterminal(&attribute.type_name())));
        let declared = references.iter().find_map(|attribute| {
            let View::Node(target) = snapshot.value(*node, attribute, &[]).ok()?.view() else { return None };
            name_of.get(&target).filter(|&&it| it != name && text[it.clone()] == text[name.clone()])
        });
        if let Some(declared) = declared {
            *uses.entry(declared).or_default() += 1;
        }
    }
    if uses.is_empty() {
        let mut first: HashMap<&str, &Range<usize>> = HashMap::new();
        for (_, name) in &names {
            *uses.entry(*first.entry(&text[name.clone()]).or_insert(name)).or_default() += 1;
        }
    }
    let mut ranked: Vec<_> = uses.into_iter().collect();
    ranked.sort_by_key(|&(name, count)| (Reverse(count), name.start));
    Ok(ranked.into_iter().map(|(name, _)| name.clone()).collect())
}
