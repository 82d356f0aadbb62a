//! `bench`.

use crate::support::Project;

const KINDS: [&str; 9] =
    ["typing", "backspace", "jump", "rename", "top", "block", "unclosed", "indent", "bracket"];

fn lua(line_end: &str) -> String {
    let function =
        |n| format!("local function f{n}(a)\n  local s = \"é{n}\" -- note\n  return base(a, s)\nend\n");
    format!("local base = print\n{}", (0..20).map(function).collect::<String>()).replace('\n', line_end)
}

#[test]
fn every_kind_is_measured_and_its_saved_stream_replays() {
    let project = Project::new();
    project.write("a&.lua", lua("\n"));
    let rows = project
        .run("bench $F/lua/lua.ag a&.lua --edits 20 --save s --plot p.svg --format json")
        .exits(0)
        .json();
    assert_eq!(rows.iter().map(|row| row["kind"].as_str().unwrap()).collect::<Vec<_>>(), KINDS);
    assert!(rows.iter().all(|row| row["edits"] == 20 && row["reparsed_bytes"]["worst"].as_u64() > Some(0)));
    assert!(project.read("p.svg").contains("a&amp;.lua, 81 lines"));
    assert!(project.read("s/rename.jsonl").contains(r#"{"start":10,"end":10,"text":"e"}"#));
    for kind in KINDS {
        let ran = project.run(&format!("replay $F/lua/lua.ag a&.lua s/{kind}.jsonl --verify --format json"));
        assert_eq!(ran.exits(0).json().len(), 21);
    }
}

#[test]
fn streams_follow_the_seed_and_the_line_ends() {
    let project = Project::new();
    let typed = |line_end: &str, seed: u64| {
        project.write("a.lua", lua(line_end));
        project
            .run(&format!("bench $F/lua/lua.ag a.lua --kind typing --edits 90 --seed {seed} --save s"))
            .exits(0);
        let result = project.run("replay $F/lua/lua.ag a.lua s/typing.jsonl --format json").exits(0).json();
        result.iter().map(|step| (step["executed"].clone(), step["diagnostics"].clone())).collect::<Vec<_>>()
    };
    let first = typed("\n", 1);
    assert_eq!(first, typed("\r\n", 1));
    assert_ne!(first, typed("\n", 2));
}

#[test]
fn a_language_without_statements_is_edited_too() {
    let ran =
        Project::new().pipe("((a*b)+(a*2))", "bench $F/dag/shared.ag - --demand listing --edits 10").exits(0);
    let kinds: Vec<_> = ran.out.lines().skip(1).filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(kinds, [&KINDS[..6], &KINDS[7..]].concat());
    ran.complains("no place for `unclosed`");
}

#[test]
fn the_profile_accounts_for_all_the_work() {
    let project = Project::new();
    project.write("a.lua", lua("\n"));
    let bench = "bench $F/textbook-lua/textbook-lua.ag a.lua --kind jump --edits 10 --profile --save s";
    let row = project.run(&format!("{bench} --format json")).exits(0).json().remove(0);
    let steps = project
        .run("replay $F/textbook-lua/textbook-lua.ag a.lua s/jump.jsonl --format json")
        .exits(0)
        .json();
    let profile = row["profile"].as_array().unwrap();
    let sum = |phase: &str, key: &str| profile.iter().map(|it| it[phase][key].as_f64().unwrap()).sum::<f64>();
    assert_eq!(sum("cold", "executed"), steps[0]["executed"].as_f64().unwrap());
    for key in ["executed", "validated"] {
        let all: u64 = steps[1..].iter().map(|step| step[key].as_u64().unwrap()).sum();
        assert_eq!((10.0 * sum("edit", key)).round() as u64, all);
    }
    // One for `print`, and three in each function.
    assert_eq!(profile.iter().find(|it| it["name"] == "target").unwrap()["cold"]["executed"], 61.0);
    assert!(project.run(bench).exits(0).out.contains("\nstats by s.binds in Block "));
}
