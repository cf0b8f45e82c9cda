//! From `simulate` through `run` to `evaluate`, and the program's manners.

use std::{fs::File, io, process::Stdio};

use serde_json::Value;

use crate::support::Workspace;

fn scores(workspace: &Workspace, arguments: &str) -> Value {
    serde_json::from_str(&workspace.succeeds(&format!("evaluate {arguments} --json"))).unwrap()
}

#[test]
fn simulated_strains_are_found_and_scored() {
    let workspace = Workspace::with_mixture("");
    let summary = workspace.succeeds("run mix/reads.bam -o out -k 3");
    assert!(summary.contains("600 rows") && summary.contains("strain_3"), "{summary}");
    let scores = scores(&workspace, "out --truth mix/truth.fasta --region ref:101-700 --labels mix/labels.tsv");
    assert_eq!((&scores["truth"]["found_k"], &scores["truth"]["exact"]), (&3.into(), &3.into()), "{scores}");
    assert!(scores["truth"]["frequency_error"].as_f64().unwrap() < 0.06, "{scores}");
    assert!(scores["labels"]["accuracy"].as_f64().unwrap() > 0.98, "{scores}");
}

#[test]
fn evaluate_counts_what_is_wrong() {
    let workspace = Workspace::new();
    let genomes = (0..40).map(|row| format!(">g{row}\n{}\n", if row < 30 { "ACGTACGTAC" } else { "ACCTAGGTTC" }));
    workspace.write("genomes.fasta", genomes.collect::<String>());
    workspace.succeeds("run genomes.fasta -o out -k 2");
    workspace.write(
        "truth.fasta",
        ">minor freq:0.2\nacctag\nguta\n>major freq:0.7\nACGTACGTRC\n>lost freq:0.1\nTTTTTTTTTT\n",
    );
    let printed = workspace.succeeds("evaluate out --truth truth.fasta");
    let words: Vec<Vec<_>> = printed.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(words[1], ["minor", "strain_2", "1", "0", "0.2000", "0.2500"]);
    assert_eq!(words[2], ["major", "strain_1", "0", "0", "0.7000", "0.7500"]);
    assert_eq!(words[3], ["lost", "-", "-", "-", "0.1000", "-"]);
    assert!(printed.ends_with("k: 2 found, 3 true\nexact strains: 1\nfrequency error: 0.1000\n"), "{printed}");

    workspace.write("short.fasta", ">a\nACGT\n");
    workspace.says(1, "evaluate out --truth short.fasta", "short.fasta: a has 4 letters");
    workspace.write("labels.tsv", "name\tlineage\nother\tA\n");
    workspace.says(1, "evaluate out --labels labels.tsv", "names none of the result's rows");
    workspace.write("labels.tsv", "g1\tA\ng2\n");
    workspace.says(1, "evaluate out --labels labels.tsv", "labels.tsv, line 2");
}

#[test]
fn one_seed_gives_one_simulation_and_one_result_at_any_thread_count() {
    let workspace = Workspace::with_mixture("--indels 2 --chimeras 0.05");
    let first = workspace.snapshot("mix");
    assert_eq!(first, Workspace::with_mixture("--indels 2 --chimeras 0.05").snapshot("mix"));
    assert_ne!(first["truth.fasta"], Workspace::with_mixture("--seed 2").snapshot("mix")["truth.fasta"]);
    workspace.succeeds("run mix/reads.bam -o one --threads 1 --bam --svg --completed");
    workspace.succeeds("run mix/reads.bam -o three --threads 3 --bam --svg --completed");
    assert!(workspace.snapshot("one") == workspace.snapshot("three"));
}

#[test]
fn every_kind_of_simulation_can_be_run() {
    for (options, input) in [
        ("--long", "mix/reads.bam"),
        ("--amplicons", "mix/reads.bam --primers mix/primers.bed"),
        ("--genomes --sporadic 3", "mix/genomes.fasta"),
    ] {
        let workspace = Workspace::with_mixture(options);
        workspace.succeeds(&format!("run {input} -r mix/reference.fasta -o out -k 3"));
        let scores = scores(&workspace, "out --labels mix/labels.tsv");
        assert!(scores["labels"]["accuracy"].as_f64().unwrap() > 0.9, "{options}: {scores}");
    }
}

#[test]
fn standard_input_gives_what_the_file_gives() {
    let workspace = Workspace::with_mixture("");
    workspace.succeeds("run mix/reads.bam -o file");
    let reads = File::open(workspace.path("mix/reads.bam")).unwrap();
    assert!(workspace.command("run - -o pipe").stdin(reads).output().unwrap().status.success());
    assert_eq!(workspace.read("pipe/strains.tsv"), workspace.read("file/strains.tsv"));
}

#[test]
fn bad_usage_is_status_2_and_bad_input_status_1() {
    let workspace = Workspace::new();
    workspace.write("empty.bam", "");
    for (status, arguments, words) in [
        (2, "", "Usage"),
        (2, "run empty.bam", "--output"),
        (2, "run empty.bam -o out -k 0", "--strains"),
        (2, "run empty.bam -o out -k 2 -e 0.1", "cannot be used with"),
        (2, "run empty.bam -o out -e NaN", "above 0 and below 1"),
        (2, "run empty.bam -o out --min-freq 5", "from 0 to 1"),
        (2, "run empty.bam -o out --adaptive", "--method paper"),
        (2, "simulate -o out --diversity 3", "such as 0.02 or 2%"),
        (2, "simulate -o out --strains 3 --freqs 1,1", "make them agree"),
        (2, "evaluate out", "--truth"),
        (1, "run empty.bam -o out", "empty.bam"),
        (1, "run absent.bam -o out", "absent.bam"),
        (1, "compare out", "result.json"),
    ] {
        workspace.says(status, arguments, words);
    }
    assert_eq!(workspace.snapshot(".").into_keys().collect::<Vec<_>>(), ["empty.bam"]);
}

#[test]
fn a_header_without_reads_is_a_success_with_a_warning() {
    let workspace = Workspace::new();
    workspace.write("none.sam", "@SQ\tSN:ref\tLN:100\n");
    workspace.says(0, "run none.sam -o out --svg --bam --completed", "warning: ");
    assert_eq!((workspace.read("out/haplotypes.fasta").len(), workspace.table("out/assignments.tsv").len()), (0, 0));
    assert_eq!(workspace.succeeds("compare out"), "haplotype\tcontig\tsamples\tout\tmutations\n");
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_result_written() {
    let workspace = Workspace::with_mixture("");
    for arguments in [
        "run mix/reads.bam -o out",
        "compare out",
        "evaluate out --labels mix/labels.tsv --json",
        "man",
        "completions zsh",
        "--help",
    ] {
        let (_, closed) = io::pipe().unwrap();
        let output = workspace.command(arguments).stdout(closed).stderr(Stdio::piped()).output().unwrap();
        assert_eq!(
            (output.status.code(), String::from_utf8_lossy(&output.stderr)),
            (Some(0), "".into()),
            "{arguments}"
        );
    }
}

#[test]
fn timings_name_the_stages() {
    let workspace = Workspace::with_mixture("");
    for stage in ["reading", "choosing sites", "fitting each k", "writing", "total"] {
        workspace.says(0, "run mix/reads.bam -o out --timings", &format!("time: {stage}"));
    }
}

#[test]
fn help_the_man_page_and_completions_know_every_command() {
    let workspace = Workspace::new();
    let (page, script) = (workspace.succeeds("man").replace("\\-", "-"), workspace.succeeds("completions bash"));
    for command in ["run", "simulate", "evaluate", "compare"] {
        let help = workspace.succeeds(&format!("{command} --help"));
        assert!(help.contains(&format!("Examples:\n  quasiscope {command} ")), "{help}");
        for flag in
            help.lines().filter_map(|line| line.get(6..)?.split(' ').next().filter(|word| word.starts_with("--")))
        {
            assert!(page.contains(flag) && script.contains(flag), "{command} {flag}");
        }
    }
}
