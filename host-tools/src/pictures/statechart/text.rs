//! A statechart for Mermaid and for Graphviz.

use super::{Block, Caption, Kind, Statechart};
use crate::pictures::dot::quoted;
use crate::pictures::mermaid::escaped;

impl Block {
    fn listed(&self) -> Vec<String> {
        self.stays
            .iter()
            .chain(self.table.iter().flat_map(|table| &table.captions))
            .map(Caption::text)
            .collect()
    }

    fn is_initial(&self) -> bool {
        matches!(self.kind, Kind::Mode { is_initial: true, .. })
    }
}

impl Statechart {
    pub(crate) fn to_mermaid(&self) -> String {
        let mut lines = vec!["stateDiagram-v2".to_owned()];
        self.parts.iter().flatten().for_each(|&block| self.add_mermaid(block, 1, &mut lines));
        for (index, block) in self.blocks.iter().enumerate() {
            // Mermaid lets no state with others in it have a description.
            if block.kind == Kind::Group && !block.listed().is_empty() {
                lines.push(format!("    note right of s{index}"));
                lines
                    .extend(block.listed().iter().map(|line| format!("        {}", escaped(line))));
                lines.push("    end note".to_owned());
            }
        }
        for arrow in &self.arrows {
            let caption = arrow.caption.as_ref().map(|own| format!(" : {}", escaped(&own.text())));
            lines.push(format!(
                "    s{} --> s{}{}",
                arrow.from,
                arrow.to,
                caption.unwrap_or_default()
            ));
        }
        lines.join("\n") + "\n"
    }

    fn add_mermaid(&self, index: usize, depth: usize, lines: &mut Vec<String>) {
        let (block, indent) = (&self.blocks[index], "    ".repeat(depth));
        if block.kind == Kind::Group {
            lines.push(format!("{indent}state \"{}\" as s{index} {{", escaped(&block.name)));
            block.inner.iter().for_each(|&own| self.add_mermaid(own, depth + 1, lines));
            return lines.push(format!("{indent}}}"));
        }
        let texts =
            [block.name.clone()].into_iter().chain(block.listed()).filter(|text| !text.is_empty());
        lines.extend(texts.map(|text| format!("{indent}s{index} : {}", escaped(&text))));
        lines.extend(block.is_initial().then(|| format!("{indent}[*] --> s{index}")));
    }

    pub(crate) fn to_dot(&self) -> String {
        let blocks: String =
            self.parts.iter().flatten().map(|&block| self.dot_block(block)).collect();
        let arrows = self.arrows.iter().map(|arrow| {
            let label = quoted(&arrow.caption.iter().map(Caption::text).collect::<Vec<_>>());
            // Graphviz draws from a node in a group, and hides the stretch within the group.
            let node = self.within(arrow.from).last().copied().unwrap_or(arrow.from);
            let tail = if node == arrow.from {
                String::new()
            } else {
                format!(", ltail=cluster{}", arrow.from)
            };
            format!("  s{node} -> s{} [label={label}{tail}];\n", arrow.to)
        });
        let title = quoted(std::slice::from_ref(&self.title));
        format!(
            "digraph {title} {{\n  compound=true;\n  bgcolor=white;\n  node [shape=box, style=rounded];\n{blocks}{}}}\n",
            arrows.collect::<String>()
        )
    }

    fn dot_block(&self, index: usize) -> String {
        let block = &self.blocks[index];
        let label = quoted(&[vec![block.name.clone()], block.listed()].concat());
        if block.kind != Kind::Group {
            return format!(
                "  s{index} [label={label}, penwidth={}];\n",
                1 + u8::from(block.is_initial())
            );
        }
        let inner: String = block.inner.iter().map(|&own| self.dot_block(own)).collect();
        format!("  subgraph cluster{index} {{\n  label={label};\n  style=rounded;\n{inner}  }}\n")
    }
}
