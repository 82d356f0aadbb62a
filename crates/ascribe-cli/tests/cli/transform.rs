//! `ascribe transform early-checks`, and guided parsing.

use crate::support::Project;

#[test]
fn the_written_grammar_reports_the_operand() {
    let project = Project::new();
    project.write("a.assign", "var i: int; var r: real;\ni := i + r + i;");
    let ran = project.run("transform early-checks $F/assign/assign.ag -o early.ag").exits(0);
    assert!(ran.err.contains("moved: in `Assignment`, `type` moves to `source.type`"), "{ran:?}");
    assert_eq!(
        project.run("check early.ag a.assign --format json").exits(1).places(),
        ["a.assign:2:10 type"]
    );
    project.run("transform early-checks early.ag -o early.ag").complains("is an input");
}

#[test]
fn imports_are_found_from_another_folder() {
    let project = Project::new();
    project.write("in/main.ag", "grammar main; import \"../grammar.ag\";").write("out/deep/keep", "");
    project.run("transform early-checks in/main.ag -o out/deep/main.ag").exits(0);
    assert_eq!(project.read("out/deep/main.ag"), "grammar main; import \"../../in/../grammar.ag\";");
    project.run("check out/deep/main.ag").exits(0);
}

#[test]
fn a_condition_picks_the_addressing_mode() {
    let (project, text) = (Project::new(), "indir word + r1 * 4 r2;");
    project.pipe(text, "check $F/instructions/instructions.ag -").exits(1);
    let ran = project.pipe(text, "eval --guided $F/instructions/instructions.ag code -").exits(0);
    assert!(ran.out.contains("load word plain"), "{ran:?}");
}
