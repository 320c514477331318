//! Finds the line of a value in a YAML text, for mistakes that only show once it is parsed.

use std::fmt;

use roomaudit_formats::{Spanned, Yaml};
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

/// The shape of a document. The items of a list are keyed by their index.
struct Node(Vec<(String, Spanned<Node>)>);

/// The line of the value at a path such as `loudspeakers.2.output`, or of the nearest value above
/// it that is written out. NaN and infinity fail here already, with their own line.
pub(crate) fn line_of(yaml: &Yaml, path: &str) -> Result<usize, roomaudit_formats::Error> {
    let root = yaml.parse::<Node>()?;
    let (mut node, mut line) = (&root, 1);
    for step in path.split('.') {
        let Some((_, child)) = node.0.iter().find(|(key, _)| key == step) else { break };
        (node, line) = (&child.value, child.referenced.line());
    }
    Ok(line.max(1) as usize)
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NodeVisitor)
    }
}

struct NodeVisitor;

macro_rules! leaves {
    ($($method:ident($($scalar:ty)?)),*) => {
        $(fn $method<E>(self $(, _: $scalar)?) -> Result<Node, E> {
            Ok(Node(Vec::new()))
        })*
    };
}

impl<'de> Visitor<'de> for NodeVisitor {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any YAML value")
    }

    leaves!(
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_str(&str),
        visit_unit(),
        visit_none()
    );

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Node, A::Error> {
        let mut children = Vec::new();
        while let Some(item) = items.next_element()? {
            children.push((children.len().to_string(), item));
        }
        Ok(Node(children))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Node, A::Error> {
        let mut children = Vec::new();
        while let Some(entry) = entries.next_entry()? {
            children.push(entry);
        }
        Ok(Node(children))
    }
}
