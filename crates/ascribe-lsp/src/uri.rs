//! URIs, and the keys by which files are known.
//!
//! The key of a file on disk is its absolute path with `/`, however its URI is spelled. That of
//! `file://host/share/a` is such a path on Windows, and elsewhere `<file:host>/share/a`, so that open files find one
//! another. Any other URI, such as `untitled:1`, gives a key that is no path at all. A key is also its document's path in the workspace.

use std::collections::BTreeSet;
use std::path::{Component, Path};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

const IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

#[rustfmt::skip]
const NEVER_IN_PATH: &AsciiSet = &CONTROLS
    .add(b' ').add(b'"').add(b'<').add(b'>').add(b'[').add(b']').add(b'\\').add(b'^').add(b'`')
    .add(b'{').add(b'|').add(b'}');

pub(crate) fn key_of(uri: &Uri) -> String {
    let is_file = uri.scheme().is_some_and(|scheme| scheme.as_str().eq_ignore_ascii_case("file"));
    let host = uri.authority().map(|it| percent_decode_str(it.as_str()).decode_utf8_lossy().to_lowercase());
    let path = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
    let local = Path::new(if cfg!(windows) { path.trim_start_matches('/') } else { &path });
    match host.filter(|it| !matches!(it.as_str(), "" | "localhost")) {
        Some(host) if is_file && cfg!(windows) => return key_of_path(Path::new(&format!("//{host}{path}"))),
        Some(host) if is_file => return format!("<file:{host}>{}", key_of_path(local)),
        None if is_file && local.is_absolute() => return key_of_path(local),
        _ => {}
    }
    format!("<{}>", uri.as_str().replace('/', "%2F"))
}

pub(crate) fn key_of_path(path: &Path) -> String {
    let (mut drive, mut names) = (String::new(), Vec::new());
    for component in path.components() {
        match component {
            Component::Prefix(prefix) => {
                drive = prefix.as_os_str().to_string_lossy().to_lowercase().replace('\\', "/")
            }
            Component::ParentDir => drop(names.pop()),
            Component::Normal(name) => names.push(name.to_string_lossy()),
            Component::RootDir | Component::CurDir => {}
        }
    }
    format!("{drive}/{}", names.join("/"))
}

/// The URI of a file on disk.
pub(crate) fn uri_of(key: &str) -> Uri {
    let start = if cfg!(windows) && key.starts_with("//") { "file://" } else { "file:///" };
    let uri = format!("{start}{}", utf8_percent_encode(key.trim_start_matches('/'), IN_PATH));
    uri.parse().expect("an encoded path is a URI")
}

pub(crate) fn is_on_disk(key: &str) -> bool {
    Path::new(key).is_absolute()
}

/// The key of a file, or those at and below a folder.
pub(crate) fn within<'a>(
    keys: &'a BTreeSet<String>,
    key: &str,
) -> impl Iterator<Item = &'a String> + use<'a> {
    // `0` is the character after `/`.
    keys.get(key).into_iter().chain(keys.range(format!("{key}/")..format!("{key}0")))
}

pub(crate) fn is_grammar(key: &str) -> bool {
    has_extension(key.trim_end_matches('>'), "ag")
}

pub(crate) fn has_extension(key: &str, extension: &str) -> bool {
    key.to_lowercase().ends_with(&format!(".{}", extension.trim_start_matches('.').to_lowercase()))
}

/// Encodes the characters that some editors leave in the URIs of a message although no URI may hold them.
pub(crate) fn mend_all(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(mend_all),
        Value::Object(fields) => {
            for (name, value) in fields {
                match value {
                    Value::String(uri)
                        if matches!(&**name, "uri" | "rootUri") && uri.parse::<Uri>().is_err() =>
                    {
                        *uri = utf8_percent_encode(uri, NEVER_IN_PATH).to_string();
                    }
                    _ => mend_all(value),
                }
            }
        }
        _ => {}
    }
}
