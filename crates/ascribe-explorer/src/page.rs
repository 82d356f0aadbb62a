//! The files of the page, which are part of the binary.

/// Each module comes after those that it imports, and their top-level names differ.
const MODULES: [&str; 11] = [
    include_str!("../page/dom.js"),
    include_str!("../page/protocol.js"),
    include_str!("../page/draft.js"),
    include_str!("../page/editor.js"),
    include_str!("../page/diagnostics.js"),
    include_str!("../page/notices.js"),
    include_str!("../page/layout.js"),
    include_str!("../page/graphs.js"),
    include_str!("../page/tree.js"),
    include_str!("../page/panels.js"),
    include_str!("../page/main.js"),
];

/// The media type and the content of a path.
pub(crate) fn file(path: &str) -> Option<(&'static str, String)> {
    Some(match path {
        "/" => ("text/html", include_str!("../page/index.html").into()),
        "/style.css" => ("text/css", include_str!("../page/style.css").into()),
        "/icon.svg" => ("image/svg+xml", include_str!("../page/icon.svg").into()),
        "/explorer.js" => ("text/javascript", script()),
        _ => return None,
    })
}

/// The modules as one, because `tiny_http` can leave a connection waiting when many open at once.
fn script() -> String {
    let lines = MODULES.iter().flat_map(|module| module.split_inclusive('\n'));
    lines.filter(|line| !line.starts_with("import ")).collect()
}
