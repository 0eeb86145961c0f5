//! The parts of `clang -Xclang -ast-dump=json` that the front end reads.

use std::borrow::Cow;
use std::cell::Cell;
use std::sync::LazyLock;

use serde::de::{Error, IgnoredAny};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::Span;

/// Syntax that nests deeper is cut off, and becomes an unsupported construct.
const DEEPEST: usize = 1000;
pub(super) const TOO_DEEP: &str = "nesting deeper than 1000 levels";

/// serde_json refuses more than 128 levels, so a fresh parser takes over after this many nodes.
const LEVELS_PER_PARSER: usize = 50;

#[derive(Deserialize, Default)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Node<'a> {
    pub id: &'a str,
    /// Empty for a part that is left out, such as the condition of `for (;;)`.
    pub kind: &'a str,
    pub loc: Location,
    range: Range,
    #[serde(borrow)]
    pub name: Cow<'a, str>,
    #[serde(borrow, rename = "type")]
    pub ty: Spelled<'a>,
    #[serde(borrow)]
    pub arg_type: Option<Box<Spelled<'a>>>,
    #[serde(borrow)]
    pub compute_result_type: Option<Box<Spelled<'a>>>,
    #[serde(borrow)]
    pub fixed_underlying_type: Option<Box<Spelled<'a>>>,
    pub value: serde_json::Value,
    #[serde(alias = "castKind", alias = "tagUsed", alias = "storageClass")]
    pub opcode: &'a str,
    #[serde(alias = "targetLabelDeclId", alias = "labelDeclId", alias = "referencedMemberDecl")]
    pub decl_id: &'a str,
    #[serde(borrow, alias = "field", alias = "decl")]
    pub referenced_decl: Option<Box<Node<'a>>>,
    pub init: Option<IgnoredAny>,
    pub is_arrow: bool,
    pub is_postfix: bool,
    pub is_bitfield: bool,
    pub is_implicit: bool,
    pub complete_definition: bool,
    pub selected: bool,
    pub inline: bool,
    #[serde(borrow, deserialize_with = "children")]
    pub inner: Vec<Node<'a>>,
    /// Of an array's initialiser that leaves elements out: their value, and then the elements given.
    #[serde(borrow, rename = "array_filler", deserialize_with = "children")]
    pub array_filler: Vec<Node<'a>>,
}

#[derive(Deserialize, Default)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Spelled<'a> {
    #[serde(borrow)]
    pub qual_type: Cow<'a, str>,
    #[serde(borrow)]
    pub desugared_qual_type: Cow<'a, str>,
}

#[derive(Deserialize, Default, Clone, Copy)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Location {
    pub offset: u32,
    tok_len: u32,
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Range {
    begin: Location,
    end: Location,
}

pub(super) fn parse(dump: &str) -> serde_json::Result<Node<'_>> {
    serde_json::from_str(dump)
}

impl Node<'_> {
    pub(super) fn span(&self) -> Span {
        Span { start: self.range.begin.offset, end: self.range.end.offset + self.range.end.tok_len }
    }

    /// The child at `index`, or the last if there are fewer, or an empty node.
    pub(super) fn child(&self, index: usize) -> &Self {
        static EMPTY: LazyLock<Node<'static>> = LazyLock::new(Node::default);
        self.inner.get(index).or(self.inner.last()).unwrap_or(&*EMPTY)
    }

    pub(super) fn last(&self) -> &Self {
        self.child(usize::MAX)
    }

    pub(super) fn has(&self, kind: &str) -> bool {
        self.inner.iter().any(|child| child.kind == kind)
    }

    /// The children without attributes and documentation.
    pub(super) fn parts(&self) -> impl DoubleEndedIterator<Item = &Self> {
        self.inner.iter().filter(|child| !child.kind.ends_with("Attr") && !child.kind.ends_with("Comment"))
    }
}

fn children<'de: 'a, 'a, D: Deserializer<'de>>(input: D) -> Result<Vec<Node<'a>>, D::Error> {
    thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });
    let depth = DEPTH.get() + 1;
    DEPTH.set(depth);
    let nodes = if depth > DEEPEST {
        IgnoredAny::deserialize(input).map(|_| vec![Node { kind: TOO_DEEP, ..Node::default() }])
    } else if depth.is_multiple_of(LEVELS_PER_PARSER) {
        <&RawValue>::deserialize(input)
            .and_then(|raw| serde_json::from_str(raw.get()).map_err(D::Error::custom))
    } else {
        Vec::deserialize(input)
    };
    DEPTH.set(depth - 1);
    nodes.map(|mut nodes| {
        nodes.shrink_to_fit();
        nodes
    })
}
