//! A VS Code extension: a zip file of a manifest, the client in `extension/`, and the bundled program.

use std::io::{Cursor, Write};

use anyhow::{Result, ensure};
use ascribe::Grammar;
use serde_json::{Map, Value, json};
use zip::write::SimpleFileOptions;

use super::highlighting;
use crate::payload::Payload;

const CLIENT: [(&str, &str); 3] = [
    ("extension.js", include_str!("../../../extension/extension.js")),
    ("connection.js", include_str!("../../../extension/connection.js")),
    ("features.js", include_str!("../../../extension/features.js")),
];

const CONTENT_TYPES: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension=".js" ContentType="application/javascript"/>
<Default Extension=".json" ContentType="application/json"/>
<Default Extension=".exe" ContentType="application/octet-stream"/>
<Default Extension=".vsixmanifest" ContentType="text/xml"/>
</Types>
"#;

pub(super) fn package(grammar: &Grammar, payload: &Payload, publisher: Option<&str>) -> Result<Vec<u8>> {
    ensure!(
        !grammar.extensions().is_empty(),
        "an editor knows a language by its files; declare `extensions` in the grammar"
    );
    // VS Code takes no `_` in these.
    let [id, publisher] =
        [&payload.name, publisher.unwrap_or(&payload.name)].map(|it| it.to_lowercase().replace('_', "-"));
    let program = format!("bin/{}{}", payload.name, std::env::consts::EXE_SUFFIX);
    let lexicon = grammar.lexicon();
    let pretty = |value: Value| format!("{value:#}\n");
    let texts = [
        ("[Content_Types].xml", CONTENT_TYPES.to_owned()),
        ("extension.vsixmanifest", identity(&id, &publisher, payload)),
        ("extension/package.json", pretty(manifest(grammar, &id, &publisher, &program, payload))),
        ("extension/syntax.json", pretty(highlighting::textmate(&id, &lexicon))),
        ("extension/language-configuration.json", pretty(highlighting::configuration(&lexicon))),
    ];
    let client = CLIENT.map(|(name, text)| (format!("extension/{name}"), text.to_owned()));
    let (mut zip, options) = (zip::ZipWriter::new(Cursor::new(Vec::new())), SimpleFileOptions::default());
    for (name, text) in texts.into_iter().map(|(name, text)| (name.to_owned(), text)).chain(client) {
        zip.start_file(name, options)?;
        zip.write_all(text.as_bytes())?;
    }
    zip.start_file(format!("extension/{program}"), options.unix_permissions(0o755))?;
    zip.write_all(&payload.pack()?)?;
    Ok(zip.finish()?.into_inner())
}

fn manifest(grammar: &Grammar, id: &str, publisher: &str, program: &str, payload: &Payload) -> Value {
    let extensions = Vec::from_iter(grammar.extensions().iter().map(|it| format!(".{it}")));
    let inputs = grammar.inputs().map(|it| (it.name().to_owned(), json!({ "description": it.type_name() })));
    let setting = json!({
        "type": "object",
        "default": {},
        "description": "Values for the language's inputs, over those of ascribe.toml.",
        "properties": Map::from_iter(inputs),
    });
    json!({
        "name": id,
        "displayName": payload.name,
        "description": format!("Language support for {}", payload.name),
        "version": payload.version,
        "publisher": publisher,
        "engines": { "vscode": "^1.91.0" },
        "categories": ["Programming Languages"],
        "extensionKind": ["workspace"],
        "activationEvents": [format!("onLanguage:{id}")],
        "main": "./extension.js",
        "program": program,
        // The program is the extension's own, and only reads.
        "capabilities": { "untrustedWorkspaces": { "supported": true } },
        "contributes": {
            "languages": [{
                "id": id, "aliases": [payload.name], "extensions": extensions,
                "configuration": "./language-configuration.json",
            }],
            "grammars": [{ "language": id, "scopeName": format!("source.{id}"), "path": "./syntax.json" }],
            "configuration": { "title": payload.name, "properties": { (format!("{id}.inputs")): setting } },
        },
    })
}

/// All its parts have been checked to need no escaping.
fn identity(id: &str, publisher: &str, Payload { name, version, .. }: &Payload) -> String {
    let system = match std::env::consts::OS {
        "macos" => "darwin",
        "windows" => "win32",
        "linux" if cfg!(target_env = "musl") => "alpine",
        other => other,
    };
    let processor = match std::env::consts::ARCH {
        "x86_64" => "x64",
        "aarch64" => "arm64",
        "arm" => "armhf",
        other => other,
    };
    format!(
        r#"<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
<Metadata>
<Identity Language="en-US" Id="{id}" Version="{version}" Publisher="{publisher}" TargetPlatform="{system}-{processor}"/>
<DisplayName>{name}</DisplayName>
<Description xml:space="preserve">Language support for {name}</Description>
<Categories>Programming Languages</Categories>
<Properties><Property Id="Microsoft.VisualStudio.Code.Engine" Value="^1.91.0"/></Properties>
</Metadata>
<Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
<Dependencies/>
<Assets><Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/></Assets>
</PackageManifest>
"#
    )
}
