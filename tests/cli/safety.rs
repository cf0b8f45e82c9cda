//! Nothing is lost by writing.

use std::{fs, process::Command};

use crate::support::{PROGRAM, Workspace};

const RUN: &str = "run mix/reads.bam -o out";

#[test]
fn an_earlier_result_is_replaced_whole() {
    let workspace = Workspace::with_mixture("");
    workspace.succeeds(&format!("{RUN} -k 3 --svg"));
    workspace.succeeds(&format!("{RUN} -k 2"));
    workspace.succeeds("run mix/reads.bam -o deep/er/fresh/ -k 2");
    assert!(workspace.snapshot("out") == workspace.snapshot("deep/er/fresh"));
    assert_eq!(workspace.snapshot(".").into_keys().collect::<Vec<_>>(), ["deep", "mix", "out"]);
}

#[test]
fn files_that_were_put_beside_a_result_stay() {
    let workspace = Workspace::with_mixture("");
    workspace.succeeds(&format!("{RUN} -k 3 --svg"));
    workspace.write("out/notes/today.txt", "mine");
    workspace.succeeds(&format!("{RUN} -k 2"));
    assert_eq!((workspace.read("out/notes/today.txt").as_str(), workspace.table("out/strains.tsv").len()), ("mine", 2));
    assert!(!workspace.snapshot("out").keys().any(|name| name == "figure.svg" || name.starts_with('.')));
}

#[test]
fn someone_elses_files_are_never_overwritten() {
    let workspace = Workspace::with_mixture("");
    workspace.write("out/thesis.tex", "mine");
    workspace.says(1, RUN, "holds other files, such as thesis.tex");
    workspace.says(1, "simulate -o out", "holds other files");
    workspace.says(1, "run mix/reads.bam -o out/thesis.tex", "is a file");
    workspace.write("out/result.json", r#"{"files": ["thesis.tex"]}"#);
    let before = workspace.snapshot("out");
    workspace.says(1, &format!("{RUN} --force"), "result.json is not part of an earlier result");
    assert_eq!(workspace.snapshot("out"), before);
    fs::remove_file(workspace.path("out/result.json")).unwrap();
    workspace.succeeds(&format!("{RUN} --force"));
    assert_eq!(workspace.read("out/thesis.tex"), "mine");
}

#[test]
fn an_input_is_not_replaced() {
    let workspace = Workspace::with_mixture("");
    workspace.succeeds(&format!("{RUN} --bam"));
    workspace.says(1, "run out/tagged.bam -o out --force", "tagged.bam is an input");
}

#[test]
fn a_reviewed_result_is_replaced_only_by_force() {
    let workspace = Workspace::with_mixture("");
    workspace.succeeds(RUN);
    let mut result = workspace.json("out/result.json");
    let strain = result["populations"][0]["strains"][0]["id"].clone();
    result["decisions"] = serde_json::json!([{"contig": "ref", "strain": strain, "action": "note", "text": "seen"}]);
    workspace.write("out/result.json", result.to_string());
    workspace.says(1, RUN, "reviewed");
    assert_eq!(workspace.json("out/result.json"), result);
    workspace.succeeds(&format!("{RUN} --force"));
    assert_eq!(workspace.json("out/result.json")["decisions"], serde_json::json!([]));
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let workspace = Workspace::with_mixture("");
    workspace.write(
        "out/result.json",
        r#"{"format": 2, "program": "quasiscope", "version": "7.1.0", "files": ["result.json"]}"#,
    );
    workspace.says(1, "compare out", "format 2, from quasiscope 7.1.0");
    workspace.says(1, RUN, "format 2, from quasiscope 7.1.0");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_half_way_changes_nothing() {
    let workspace = Workspace::with_mixture("");
    workspace.succeeds(&format!("{RUN} -k 3"));
    let before = workspace.snapshot("out");
    for folder in ["out", "new"] {
        // The limit lets the sequences through, and stops assignments.tsv.
        let script = format!("ulimit -f 16; exec \"$0\" run mix/reads.bam -o {folder} -k 2");
        let output =
            Command::new("sh").args(["-c", &script, PROGRAM]).current_dir(workspace.path(".")).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && said.contains(&format!("cannot write {folder}/assignments.tsv")),
            "{said}"
        );
    }
    assert!(workspace.snapshot("out") == before);
    assert_eq!(workspace.snapshot(".").into_keys().collect::<Vec<_>>(), ["mix", "out"]);
}

#[test]
fn a_draft_is_cleared_unless_its_writer_lives() {
    let workspace = Workspace::with_mixture("");
    workspace.write(".out.quasiscope-draft/figure.svg", "half");
    let writer = fs::File::open(workspace.path(".out.quasiscope-draft")).unwrap();
    writer.lock().unwrap();
    workspace.says(1, RUN, "another quasiscope is writing");
    writer.unlock().unwrap();
    workspace.succeeds(RUN);
    assert!(!workspace.path("out/figure.svg").exists() && !workspace.path(".out.quasiscope-draft").exists());
}

#[cfg(unix)]
#[test]
fn a_link_a_private_folder_and_the_working_folder_stay_what_they_are() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    let workspace = Workspace::with_mixture("");
    ["real", "here"].iter().for_each(|name| fs::create_dir(workspace.path(name)).unwrap());
    fs::set_permissions(workspace.path("real"), fs::Permissions::from_mode(0o701)).unwrap();
    symlink("real", workspace.path("out")).unwrap();
    workspace.succeeds(RUN);
    assert!(workspace.path("out").is_symlink() && workspace.path("real/result.json").exists());
    assert_eq!(fs::metadata(workspace.path("real")).unwrap().mode() & 0o777, 0o701);

    let inode = || fs::metadata(workspace.path("here")).unwrap().ino();
    let before = inode();
    let mut run = workspace.command("run ../mix/reads.bam -o .");
    assert!(run.current_dir(workspace.path("here")).output().unwrap().status.success());
    assert_eq!((inode(), workspace.read("here/strains.tsv")), (before, workspace.read("real/strains.tsv")));
}
