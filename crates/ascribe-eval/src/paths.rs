//! The paths of documents. They are only text: nothing here looks at a disk.

/// The path with `/` between its parts, without `.`, and with `..` only at its start.
pub fn normalise_path(path: &str) -> String {
    let absolute = path.starts_with(is_separator);
    let mut parts = Vec::new();
    for part in path.split(is_separator) {
        match (part, parts.last()) {
            ("" | ".", _) => {}
            ("..", Some(&last)) if last != ".." => drop(parts.pop()),
            ("..", _) if absolute => {}
            _ => parts.push(part),
        }
    }
    format!("{}{}", if absolute { "/" } else { "" }, parts.join("/"))
}

/// The path that `relative` means in the document at `asking`.
pub fn resolve_path(asking: &str, relative: &str) -> String {
    match asking.rfind(is_separator) {
        Some(at) if !std::path::Path::new(relative).has_root() => {
            normalise_path(&format!("{}/{relative}", &asking[..at]))
        }
        _ => normalise_path(relative),
    }
}

fn is_separator(character: char) -> bool {
    std::path::is_separator(character)
}
