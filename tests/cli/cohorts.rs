//! `compare`.

use crate::support::{Workspace, parse_table};

const WILD: &str = "ACGTACGTACGTACGT";
const RESISTANT: &str = "ACTTACGAACGTACCT";
/// One step on from `RESISTANT`.
const DRIFTED: &str = "ACTTACGAACGTGCCT";

fn time_points() -> Workspace {
    let workspace = Workspace::new();
    for (name, strains) in [
        ("day0", [(WILD, 45), (RESISTANT, 5)]),
        ("day7", [(WILD, 20), ("NNNNACGAACGTACCT", 30)]),
        ("=day9", [(WILD, 10), (DRIFTED, 40)]),
    ] {
        let genomes = strains.iter().flat_map(|&(bases, count)| vec![bases; count]).enumerate();
        workspace.write("genomes.fasta", genomes.map(|(row, bases)| format!(">g{row}\n{bases}\n")).collect::<String>());
        workspace.succeeds(&format!("run genomes.fasta -k 2 -o results/{name}"));
    }
    workspace
}

#[test]
fn strains_are_followed_from_sample_to_sample() {
    let workspace = time_points();
    assert_eq!(
        workspace.succeeds("compare results/day0 results/day7/ results/=day9/result.json"),
        "haplotype\tcontig\tsamples\tday0\tday7\t'=day9\tmutations\n\
         haplotype_1\talignment\t3\t0.9000\t0.4000\t0.2000\t\n\
         haplotype_2\talignment\t2\t0.1000\t0.6000\t0\tG3T,T8A,G15C\n\
         haplotype_3\talignment\t1\t0\t0\t0.8000\tG3T,T8A,A13G,G15C\n"
    );
    let lines = parse_table(&workspace.succeeds("compare results/day0 results/=day9 --long --max-mismatches 1"));
    let fields: Vec<_> =
        lines.iter().map(|line| ["haplotype", "sample", "strain", "mismatches"].map(|title| &*line[title])).collect();
    assert_eq!(fields[2..], [["haplotype_2", "day0", "strain_2", "0"], ["haplotype_2", "'=day9", "strain_1", "1"]]);
}

#[test]
fn a_sample_of_another_contig_is_pointed_out() {
    let workspace = time_points();
    workspace.write("genomes.fasta", ">a\nACGT\n>b\nACGT\n");
    workspace.succeeds("run genomes.fasta -o other/day0");
    let arguments = "compare results/day0 results/day7 other/day0";
    workspace.says(0, arguments, "warning: other/day0 shares no contig");
    assert_eq!(parse_table(&workspace.succeeds(arguments))[0]["other/day0"], "");
}
