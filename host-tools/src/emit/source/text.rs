//! Comments, and lines of at most 100 columns, in either language.

use crate::base::text::{is_forbidden_in_names, printable};

const WIDTH: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Language {
    Rust,
    C,
}

impl Language {
    /// Text that stays text in a comment, on one line.
    fn harmless(self, text: &str) -> String {
        const LONGEST: usize = 400;
        let is_shown = |c: &char| {
            !is_forbidden_in_names(*c)
                && !matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        };
        let mut kept = String::new();
        for c in printable(text).replace('\n', " ").chars().filter(is_shown).take(LONGEST) {
            // Either language has block comments, and C has trigraphs.
            let pair = (kept.chars().next_back().unwrap_or(' '), c);
            kept.extend(matches!(pair, ('*' | '/', '/') | ('/', '*') | ('?', '?')).then_some(' '));
            kept.push(c);
        }
        if text.chars().nth(LONGEST).is_some() { kept + "..." } else { kept }
    }

    pub(crate) fn comment(self, text: &str) -> String {
        match self {
            Self::Rust => format!("// {}", self.harmless(text)),
            Self::C => self.note(text),
        }
    }

    /// A comment within a line.
    pub(crate) fn note(self, text: &str) -> String {
        format!("/* {} */", self.harmless(text))
    }

    /// One comment of several lines.
    pub(crate) fn paragraphs(self, lines: &[String]) -> String {
        let mark = if self == Self::C { " * " } else { "// " };
        let line = |text: &String| {
            let hanging = if text.starts_with(' ') { "      " } else { "" };
            filled(mark, &format!("{mark}{hanging}"), &self.harmless(text))
        };
        let body: String = lines.iter().map(line).collect();
        if self == Self::C { format!("/*\n{body} */\n") } else { body }
    }
}

/// Words on as many lines as they need. The first line has one prefix, and the others another.
fn filled(first: &str, later: &str, text: &str) -> String {
    let (mut lines, mut prefix, mut rest) = (String::new(), first, text);
    loop {
        let room = WIDTH.saturating_sub(prefix.len()).max(20);
        let end = match rest.len() <= room {
            true => rest.len(),
            false => {
                let most = rest.floor_char_boundary(room + 1);
                // The end of a comment must stay whole.
                let is_usable = |&at: &usize| at > room / 4;
                rest[..most]
                    .rfind(' ')
                    .filter(is_usable)
                    .unwrap_or(rest.floor_char_boundary(room - 3))
            }
        };
        lines += format!("{prefix}{}", &rest[..end]).trim_end();
        lines.push('\n');
        (prefix, rest) = (later, rest[end..].trim_start());
        if rest.is_empty() {
            return lines;
        }
    }
}

/// Each place where a line of code may break, with how deep in brackets and how tightly bound it is.
fn breaks(code: &str) -> Vec<(usize, (usize, usize))> {
    const BEFORE: [&[&str]; 6] = [
        &[" ? ", " : ", " else "],
        &[" || "],
        &[" && "],
        &[" == ", " != ", " < ", " > ", " <= ", " >= "],
        &[" + ", " - ", " | "],
        &[" * ", " / ", " >> ", " << ", " /* "],
    ];
    let (mut found, mut depth, mut resume) = (Vec::new(), 0_usize, 0);
    for (at, c) in code.char_indices() {
        let rest = &code[at..];
        match c {
            _ if at < resume => {}
            '/' if rest.starts_with("//") => break,
            '/' if rest.starts_with("/*") => {
                resume = at + rest.find("*/").map_or(rest.len(), |end| end + 2)
            }
            '(' | '[' | '{' => {
                depth += 1;
                found.push((at + 1, (depth + 2, 0)));
            }
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            ',' => found.push((at + 1, (depth, 0))),
            '=' if code[..at].ends_with(' ') && rest.starts_with("= ") => {
                found.push((at + 1, (depth + 2, 0)))
            }
            ' ' => {
                let binding =
                    BEFORE.iter().position(|signs| signs.iter().any(|sign| rest.starts_with(sign)));
                found.extend(binding.map(|binding| (at, (depth, binding + 1))));
            }
            _ => {}
        }
    }
    found
}

fn broken(indent: &str, code: &str) -> String {
    let (all, later) = (breaks(code), format!("{indent}        "));
    let (mut lines, mut prefix, mut start) = (String::new(), indent, 0);
    while prefix.len() + code[start..].trim_start().len() > WIDTH {
        let ahead = &all[all.partition_point(|gap| gap.0 <= start + 1)..];
        let fitting = ahead.iter().take_while(|gap| prefix.len() + gap.0 - start <= WIDTH);
        let loosest =
            fitting.min_by_key(|&&(at, rank)| (at - start < 16, rank, std::cmp::Reverse(at)));
        let Some(&(end, _)) = loosest.or(ahead.first()).filter(|gap| gap.0 < code.len()) else {
            break;
        };
        lines += &format!("{prefix}{}\n", code[start..end].trim());
        (prefix, start) = (&later, end);
    }
    lines + &format!("{prefix}{}\n", code[start..].trim_start())
}

/// The same code, with its long lines broken.
pub(crate) fn wrapped(text: &str) -> String {
    let line = |line: &str| {
        let code = line.trim_start();
        let indent = &line[..line.len() - code.len()];
        match code {
            _ if line.len() <= WIDTH || code.starts_with('#') => format!("{line}\n"),
            _ if let Some(text) = code.strip_prefix("// ") => {
                filled(&format!("{indent}// "), &format!("{indent}// "), text)
            }
            _ if code.starts_with("/* ") => filled(indent, &format!("{indent}   "), code),
            _ => broken(indent, code),
        }
    };
    text.lines().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::{Language, wrapped};

    #[test]
    fn a_long_line_breaks_at_its_loosest_sign_and_never_in_a_note() {
        let test = "(s->position_temperature >= 86u /* 46 degrees, at most */)";
        let code = wrapped(&format!("    if ({test} && ({test} || {test})) {{"));
        let lines: Vec<&str> = code.lines().collect();
        assert_eq!(lines[0], format!("    if ({test}"));
        assert_eq!(lines[1], format!("            && ({test}"));
        assert_eq!(lines[2], format!("            || {test})) {{"));
    }

    #[test]
    fn a_comment_cannot_be_ended_by_its_text_or_by_a_break() {
        for length in 80..200 {
            let code = wrapped(&Language::C.comment(&format!("{}*//*??/", "é".repeat(length))));
            assert!(code.lines().all(|line| line.len() <= 100), "{code}");
            assert_eq!((code.matches("*/").count(), code.matches("/*").count()), (1, 1), "{code}");
            assert!(code.ends_with("*/\n") && !code.contains("//") && !code.contains("??"));
        }
    }
}
