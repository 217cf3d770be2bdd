//! A program's text as a tree, so that whole declarations, statements and units can be taken out.

use std::fmt::Write;

/// Lines that stand or fall together, around others that can go one by one.
#[derive(Clone)]
pub struct Node {
    pub head: String,
    pub body: Vec<Node>,
    pub tail: String,
}

impl Node {
    pub fn line(text: impl Into<String>) -> Self {
        Self::around(text, Vec::new(), "")
    }

    pub fn around(head: impl Into<String>, body: Vec<Node>, tail: impl Into<String>) -> Self {
        Self { head: head.into(), body, tail: tail.into() }
    }
}

pub fn render(nodes: &[Node]) -> String {
    let mut text = String::new();
    write_nodes(nodes, 0, &mut text);
    text
}

fn write_nodes(nodes: &[Node], indent: usize, text: &mut String) {
    let write_lines = |lines: &str, text: &mut String| {
        for line in lines.lines() {
            writeln!(text, "{:indent$}{line}", "").unwrap();
        }
    };
    for node in nodes {
        write_lines(&node.head, text);
        write_nodes(&node.body, indent + 2, text);
        write_lines(&node.tail, text);
    }
}
