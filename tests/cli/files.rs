//! What is in the files.

use std::{collections::BTreeMap, fs::File, io::Read};

use noodles::{
    bam, bgzf,
    sam::alignment::{RecordBuf, record::data::field::Tag},
    vcf,
};

use crate::support::Workspace;

fn records(workspace: &Workspace, name: &str) -> Vec<RecordBuf> {
    let mut reader = bam::io::Reader::new(File::open(workspace.path(name)).unwrap());
    let header = reader.read_header().unwrap();
    reader.record_bufs(&header).map(Result::unwrap).collect()
}

/// Takes the tag off a record, and returns its name and strain as `assignments.tsv` spells them.
fn untag(record: &mut RecordBuf) -> (String, String) {
    let number = record.data_mut().remove(&Tag::new(b'H', b'P')).map(|(_, value)| value.as_int().unwrap());
    (record.name().unwrap().to_string(), number.map_or("unassigned".into(), |number| format!("strain_{number}")))
}

fn assignments(workspace: &Workspace) -> BTreeMap<String, String> {
    workspace.table("out/assignments.tsv").into_iter().map(|row| (row["name"].clone(), row["strain"].clone())).collect()
}

/// Two contigs, each with 30 copies of one read and 10 of another, out of order; and an unmapped read.
fn two_contigs() -> String {
    let mut sam =
        "@SQ\tSN:one\tLN:12\n@SQ\tSN:two\tLN:12\n@RG\tID:g\tSM:s\nlost\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\t*\n".to_owned();
    for row in 0..80 {
        let (contig, is_rare) = (["two", "one"][row % 2], row >= 60);
        let (cigar, bases) = if is_rare { ("3M2I3M2D4M", "ATGTTAGATCAA") } else { ("12M", "ATGAAACGTTAA") };
        sam += &format!("r{row}\t0\t{contig}\t1\t60\t{cigar}\t*\t0\t0\t{bases}\tIIIIIIIIIIII\tRG:Z:g\tHP:i:9\n");
    }
    sam
}

#[test]
fn the_files_agree_with_each_other() {
    let workspace = Workspace::with_mixture("--indels 2");
    workspace.succeeds("run mix/reads.bam -r mix/reference.fasta -o out -k 3 --completed");
    let (result, rows) = (workspace.json("out/result.json"), workspace.table("out/assignments.tsv"));
    let (aligned, completed) = (workspace.fasta("out/haplotypes.aligned.fasta"), workspace.table("out/completed.tsv"));
    assert_eq!((rows.len(), completed.len(), aligned.len()), (600, 600, 3));
    for (index, line) in workspace.table("out/strains.tsv").iter().enumerate() {
        let (saved, (header, cells)) = (&result["populations"][0]["strains"][index], &aligned[index]);
        let fields = ["strain", "frequency", "rows", "support"].map(|title| &line[title]);
        assert_eq!(*header, format!("{} freq:{}|rows:{}|support:{}", fields[0], fields[1], fields[2], fields[3]));
        assert_eq!((&saved["haplotype"]["cells"], cells.len()), (&cells.as_str().into(), 800));
        assert_eq!(saved["mutation_names"], serde_json::json!(line["mutations"].split(',').collect::<Vec<_>>()));
        let own: Vec<_> = (0..600).filter(|&row| rows[row]["strain"] == line["strain"]).collect();
        assert_eq!(own.len().to_string(), line["rows"]);
        for (site, value) in
            completed[own[0]].iter().filter_map(|(title, value)| Some((title.parse::<usize>().ok()?, value)))
        {
            assert_eq!(value.get(..1).unwrap_or("N"), &cells[site - 1..site]);
        }
    }
    let chosen: Vec<_> = workspace.table("out/sse.tsv").into_iter().filter(|line| line["chosen"] == "true").collect();
    assert_eq!((chosen.len(), chosen[0]["k"].as_str()), (1, "3"));
    let mut listed: Vec<_> = result["files"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect();
    listed.sort_unstable();
    assert_eq!(listed, workspace.snapshot("out").keys().collect::<Vec<_>>());
}

#[test]
fn several_contigs_share_the_files_and_no_name() {
    let workspace = Workspace::new();
    workspace.write("reads.sam", two_contigs());
    workspace.succeeds("run reads.sam -o out -k 2 --bam --rows genomes");
    let plain: Vec<_> = workspace
        .fasta("out/haplotypes.fasta")
        .into_iter()
        .map(|(header, bases)| (header[..8].to_owned(), bases))
        .collect();
    assert_eq!(plain[2..], [("strain_3".into(), "ATGAAACGTTAA".into()), ("strain_4".into(), "ATGTTAGATCAA".into())]);
    assert_eq!(workspace.table("out/filtered.tsv")[0]["name"], "lost");

    let mut variants =
        vcf::io::Reader::new(std::io::BufReader::new(File::open(workspace.path("out/variants.vcf")).unwrap()));
    let header = variants.read_header().unwrap();
    assert_eq!((header.sample_names().len(), variants.record_bufs(&header).map(Result::unwrap).count()), (4, 8));
    assert!(workspace.read("out/variants.vcf").contains("two\t5\t.\tA\tG\t.\tPASS\tAF=0.2500;DP=40\tGT\t.\t.\t0\t1\n"));

    let (mut tagged, strains) = (records(&workspace, "out/tagged.bam"), assignments(&workspace));
    assert_eq!(untag(&mut tagged.pop().unwrap()), ("lost".into(), "unassigned".into()));
    assert!(tagged.is_sorted_by_key(RecordBuf::reference_sequence_id));
    assert_eq!(tagged.iter_mut().map(untag).collect::<BTreeMap<_, _>>(), strains);
}

#[test]
fn amino_acid_changes_are_named_with_a_reading_frame() {
    let workspace = Workspace::new();
    let genomes = (0..40).map(|row| format!(">g{row}\n{}\n", if row < 30 { "ATGAAAGGTCCC" } else { "ATGAACGGACCC" }));
    workspace.write("genomes.fasta", genomes.collect::<String>());
    workspace.succeeds("run genomes.fasta -o out -k 2 --frame 1");
    let minor = &workspace.table("out/strains.tsv")[1];
    assert_eq!(minor["mutations"], "A6C,T9A");
    assert!(minor["amino_acid_changes"].ends_with("K2N") && !minor["amino_acid_changes"].contains(','), "{minor:?}");
}

#[test]
fn the_tagged_bam_is_the_input_with_tags() {
    let workspace = Workspace::with_mixture("--indels 2");
    workspace.succeeds("run mix/reads.bam -o out -k 3 --bam");
    let (mut tagged, strains) = (records(&workspace, "out/tagged.bam"), assignments(&workspace));
    assert!(tagged.iter_mut().map(untag).all(|(name, strain)| strains[&name] == strain));
    assert!(tagged == records(&workspace, "mix/reads.bam"));
    bam::bai::fs::read(workspace.path("out/tagged.bam.bai")).unwrap();
}

#[test]
fn the_tagged_bam_keeps_a_header_that_only_samtools_would_write() {
    let workspace = Workspace::new();
    let header = "@SQ\tSN:A/Texas(H3N2)\tLN:4\tDS:Côte\n@PG\tID:a\tCL:é\n";
    workspace.write("reads.sam", format!("{header}@PG\tID:a\nr\t0\tA/Texas(H3N2)\t1\t60\t4M\t*\t0\t0\tACGT\t*\n"));
    workspace.succeeds("run reads.sam -o out --bam");
    let mut bytes = Vec::new();
    bgzf::io::Reader::new(File::open(workspace.path("out/tagged.bam")).unwrap()).read_to_end(&mut bytes).unwrap();
    let text = String::from_utf8_lossy(&bytes);
    assert!(text.contains(header) && text.matches("@PG").count() == 1, "{text}");
    assert_eq!(records(&workspace, "out/tagged.bam").len(), 1);
    assert!(workspace.read("out/variants.vcf").contains("##contig=<ID=A/Texas_H3N2_,length=4>"));
}

#[test]
fn from_a_pipe_the_tagged_bam_is_made_of_the_rows_and_gives_the_same_strains() {
    let workspace = Workspace::with_mixture("--indels 2");
    let reads = File::open(workspace.path("mix/reads.bam")).unwrap();
    assert!(workspace.command("run - -o out -k 3 --bam").stdin(reads).output().unwrap().status.success());
    let tags: BTreeMap<_, _> = records(&workspace, "out/tagged.bam").iter_mut().map(untag).collect();
    assert_eq!(tags, assignments(&workspace));
    workspace.succeeds("run out/tagged.bam -o again -k 3");
    let sequences = |name| workspace.fasta(name).into_iter().map(|record| record.1).collect::<Vec<_>>();
    assert_eq!(sequences("again/haplotypes.fasta"), sequences("out/haplotypes.fasta"));
}

#[test]
fn a_table_gets_representatives_and_its_names_stay_text() {
    let workspace = Workspace::new();
    let row = |row: usize| match row {
        0 => "\"=cmd()\t\"\"x\"\"\",red,,<b>&\n".to_owned(),
        1..20 => format!("r{row},red,-1,<b>&\n"),
        _ => format!("r{row},@blue,2,no\n"),
    };
    workspace.write("table.csv", format!("name,+colour,size,<i>\n{}", (0..30).map(row).collect::<String>()));
    workspace.succeeds("run table.csv -o out -k 2 --header yes --row-names yes --completed --svg");
    assert_eq!(
        workspace.read("out/representatives.tsv"),
        "strain\tfrequency\t'+colour\tsize\t<i>\nstrain_1\t0.6667\tred\t-1\t<b>&\nstrain_2\t0.3333\t'@blue\t2\tno\n"
    );
    let first = &workspace.table("out/completed.tsv")[0];
    assert_eq!((first["name"].as_str(), first["size"].as_str()), ("'=cmd()\\t\"x\"", "-1"));
    let saved = &workspace.json("out/result.json")["populations"][0];
    assert_eq!((&saved["row_names"][0], &saved["strains"][1]["values"][0]), (&"=cmd()\t\"x\"".into(), &"@blue".into()));
    assert!(!workspace.read("out/figure.svg").contains("<i>") && !workspace.path("out/variants.vcf").exists());
    workspace.says(1, "run table.csv -o out --bam", "no reads for a BAM");
    workspace.says(1, "compare out", "table of categories");
}
