//! The examples in the README and in `docs/` work as shown, and their links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Project, fixtures};

struct Page {
    path: PathBuf,
    /// All but the fenced blocks.
    prose: String,
    blocks: Vec<Block>,
}

struct Block {
    /// What follows the opening fence.
    info: String,
    text: String,
}

impl Page {
    fn read(path: &Path) -> Page {
        let text = fs::read_to_string(path).unwrap();
        let mut page = Page { path: path.into(), prose: String::new(), blocks: Vec::new() };
        let mut open: Option<Block> = None;
        for line in text.lines() {
            match (line.strip_prefix("```"), &mut open) {
                (Some(info), None) => open = Some(Block { info: info.into(), text: String::new() }),
                (Some(_), Some(_)) => page.blocks.extend(open.take()),
                (None, Some(block)) => block.text.extend([line, "\n"]),
                (None, None) => page.prose.extend([line, "\n"]),
            }
        }
        page
    }

    fn all() -> Vec<Page> {
        let root = fixtures().join("..");
        let files = [root.join("docs"), root].into_iter().flat_map(|folder| fs::read_dir(folder).unwrap());
        let paths = files.map(|file| file.unwrap().path());
        paths.filter(|path| path.extension().is_some_and(|it| it == "md")).map(|it| Page::read(&it)).collect()
    }

    fn has_anchor(&self, anchor: &str) -> bool {
        let mut headings = self.prose.lines().filter(|line| line.starts_with('#'));
        headings.any(|heading| {
            let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
            words.replace(|it: char| !it.is_alphanumeric() && !"-_".contains(it), "") == anchor
        })
    }
}

#[test]
fn relative_links_lead_to_files_and_headings() {
    let (mut links, mut broken) = (0, Vec::new());
    for page in Page::all() {
        let outside_code: String = page.prose.split('`').step_by(2).collect();
        let targets = outside_code.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for target in targets.filter(|it| !it.contains("://")) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let path = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            if !path.exists() || !anchor.is_empty() && !Page::read(&path).has_anchor(anchor) {
                broken.push(format!("{}: {target}", page.path.file_name().unwrap().display()));
            }
            links += 1;
        }
    }
    assert!(links > 0 && broken.is_empty(), "{broken:#?}");
}

/// A whole grammar has a `grammar NAME;` line. The rest of its page knows it as `NAME.ag`.
fn grammar_name(text: &str) -> Option<&str> {
    text.lines().find_map(|line| Some(line.strip_prefix("grammar ")?.split_once(';')?.0))
}

#[test]
fn whole_grammars_load() {
    let mut loaded = 0;
    for page in Page::all() {
        let project = Project::new();
        for Block { text, .. } in &page.blocks {
            if let Some(name) = grammar_name(text) {
                project.write(&format!("{name}.ag"), text).run(&format!("check {name}.ag")).exits(0);
                loaded += 1;
            }
        }
    }
    assert!(loaded >= 2);
}

#[test]
fn each_recipe_parses_its_text() {
    let page = Page::read(&fixtures().join("../docs/syntax.md"));
    let recipes: Vec<_> = page.blocks.windows(2).filter(|pair| pair[1].info == "text parses").collect();
    for pair in &recipes {
        let project = Project::new();
        project.write("g.ag", &pair[0].text).write("text", &pair[1].text).run("check g.ag text").exits(0);
    }
    assert_eq!(2 * recipes.len(), page.blocks.len());
}

#[cfg(unix)]
mod steps {
    use std::process::{Command, Stdio};

    use super::*;

    /// Commands that do not end by themselves, or whose output holds times.
    const NOT_RUN: [&str; 4] = ["ascribe lsp", "ascribe explore", "ascribe bench", "ascribe replay"];

    /// Follows each page in a folder of its own that has the fixtures. A `console` block is run, a `diff`
    /// is applied to `grammar.ag`, and a block marked `file=PATH` is saved.
    #[test]
    fn commands_print_what_is_shown() {
        let mut compared = 0;
        for page in Page::all() {
            let scratch = tempfile::tempdir().unwrap();
            let mut folder = scratch.path().to_owned();
            std::os::unix::fs::symlink(fixtures(), folder.join("fixtures")).unwrap();
            for Block { info, text } in &page.blocks {
                if let Some((_, name)) = info.split_once(" file=") {
                    fs::write(folder.join(name), text).unwrap();
                } else if let Some(name) = grammar_name(text) {
                    fs::write(folder.join(format!("{name}.ag")), text).unwrap();
                } else if info == "diff" {
                    patch(&folder.join("grammar.ag"), text);
                } else if info == "console" {
                    for step in format!("\n{text}").split("\n$ ").skip(1) {
                        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
                        compared += usize::from(follow(&page, &mut folder, command, shown));
                    }
                }
            }
        }
        assert!(compared >= 10);
    }

    /// Whether there was output to compare. A command shown without any must only be a right call.
    fn follow(page: &Page, folder: &mut PathBuf, command: &str, shown: &str) -> bool {
        let (program, rest) = command.split_once(' ').unwrap_or((command, ""));
        if program == "cd" {
            folder.push(rest);
        }
        if !["ascribe", "cat", "echo", "printf", "./rooms"].contains(&program)
            || NOT_RUN.iter().any(|it| command.contains(it))
        {
            return false;
        }
        let output = Command::new("sh")
            .args(["-c", &format!("ascribe() {{ \"$0\" \"$@\"; }}; exec 2>&1; {command}")])
            .arg(env!("CARGO_BIN_EXE_ascribe"))
            .current_dir(folder)
            .env_remove("CLICOLOR_FORCE")
            .stdin(Stdio::null())
            .output()
            .unwrap();
        let (printed, place) = (String::from_utf8(output.stdout).unwrap(), page.path.display());
        if shown.trim().is_empty() {
            assert!(matches!(output.status.code(), Some(0 | 1)), "{place}: {command}\n{printed}");
            return false;
        }
        assert!(fits(&lines(&printed), &lines(shown)), "{place}: `{command}` prints\n{printed}");
        true
    }

    fn lines(text: &str) -> Vec<&str> {
        text.trim_end().lines().map(str::trim_end).collect()
    }

    /// A line `...` stands for any number of lines.
    fn fits(printed: &[&str], shown: &[&str]) -> bool {
        match shown {
            [] => printed.is_empty(),
            ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(&printed[skipped..], rest)),
            [line, rest @ ..] => printed.first() == Some(line) && fits(&printed[1..], rest),
        }
    }

    fn patch(path: &Path, diff: &str) {
        let without = |mark| -> String {
            diff.lines().filter(|line| !line.starts_with(mark)).flat_map(|line| [&line[1..], "\n"]).collect()
        };
        let (text, old) = (fs::read_to_string(path).unwrap(), without('+'));
        assert_eq!(text.matches(&old).count(), 1, "the places that fit\n{diff}");
        fs::write(path, text.replace(&old, &without('-'))).unwrap();
    }
}
