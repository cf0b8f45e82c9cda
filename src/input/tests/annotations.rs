use super::*;
use crate::sample::Gene;

/// A GFF3 line on `c` from its type, start, end, strand, phase and attributes.
fn gff(lines: &str) -> String {
    let line = |line: &str| {
        let words: Vec<_> = line.trim().splitn(6, ' ').collect();
        format!("c\t.\t{}\t.\t{}\n", words[..3].join("\t"), words[3..].join("\t"))
    };
    lines.lines().map(line).collect()
}

fn with_genes(text: &str) -> Folder {
    Folder::with(&[("reads", sam("@SQ SN:c LN:100\nr 0 c 1 2M AC").as_bytes()), ("genes", text.as_bytes())])
}

fn described(sample: &Sample) -> Vec<String> {
    let describe = |Gene { name, exons, reverse, phase }: &Gene| {
        let exons: Vec<_> = exons.iter().map(ToString::to_string).collect();
        format!("{name} {} {}{phase}", exons.join(","), if *reverse { '-' } else { '+' })
    };
    sample.contigs[0].genes.iter().map(describe).collect()
}

#[test]
fn genes_may_be_spliced_slipped_reversed_and_cleaved() {
    let text = gff("gene 1 60 + . ID=g1;Name=pol
         CDS 1 30 + 0 ID=c1;Parent=g1;Name=YP_1;protein_id=YP_1
         CDS 30 59 + 0 ID=c1;Parent=g1;Name=YP_1;protein_id=YP_1
         CDS 1 33 + 0 ID=c2;Parent=g1;gene=pol
         mature_protein_region_of_CDS 4 12 + . ID=m1;Parent=c1;gene=pol;product=RT%2C p66
         mRNA 40 90 - . ID=t1;Name=rev
         CDS 40 50 - 2 ID=c3;Parent=t1
         CDS 80 90 - 1 ID=c4;Parent=t1")
        + "##FASTA\n>c\nACGT\n";
    let sample = with_genes(&text).load("reads --genes genes");
    assert_eq!(described(&sample), ["pol 1-30,30-59 +0", "pol_2 1-33 +0", "RT, p66 4-12 +0", "rev 80-90,40-50 -1"]);
    assert_eq!(sample.sources[1].format, "genes GFF3");
}

#[test]
fn gtf_bare_genes_and_circles_are_read() {
    let genes = |lines| described(&with_genes(&gff(lines)).load("reads --genes genes"));
    let gtf =
        "CDS 1 6 + 0 transcript_id \"t\"; gene_name \"M2\";\nCDS 10 12 + 0 transcript_id \"t\"; gene_name \"M2\";";
    assert_eq!(genes(gtf), ["M2 1-6,10-12 +0"]);
    assert_eq!(genes("gene 4 9 + . gene_name=S"), ["S 4-9 +0"]);
    assert_eq!(genes("region 1 100 + . Is_circular=true\nCDS 91 105 + 0 Name=P"), ["P 91-100,1-5 +0"]);
    let in_two_lines = "region 1 100 + . Is_circular=true\nCDS 91 100 + 0 ID=P\nCDS 1 5 + 2 ID=P";
    assert_eq!(genes(in_two_lines), ["P 91-100,1-5 +0"]);
    let own_ids = "gene 1 50 + . ID=g;Name=x\nCDS 1 10 + 0 ID=a;Parent=g\nCDS 31 50 + 2 ID=b;Parent=g";
    assert_eq!(genes(own_ids), ["x 1-10,31-50 +0"]);
}

#[test]
fn genes_of_another_reference_are_refused() {
    let refuses = |text: &str, words| with_genes(text).assert_refuses("reads --genes genes", words);
    refuses(&gff("CDS 91 105 + 0 Name=P"), &["genes, line 1", "105"]);
    refuses(&gff("CDS 1 9 + 0 Name=P").replace("c\t", "d\t"), &["lie on d", "input on c"]);
    refuses(&format!("##sequence-region c 1 90\n{}", gff("CDS 1 9 + 0 Name=P")), &["90 bases", "100"]);
    refuses("c 1 9\n", &["line 1", "9 fields"]);
}

#[test]
fn a_frame_is_one_gene() {
    let folder = with_genes("");
    assert_eq!(described(&folder.load("reads --frame 2")), ["ORF 2-100 +0"]);
    assert_eq!(described(&folder.load("reads --frame -3")), ["ORF 1-98 -0"]);
    folder.assert_refuses("reads --frame 101", &["100 positions"]);
    assert_refused("read,4,9\nx,A,C\ny,G,T\n", "--frame 1", &["only some positions"]);
}

#[test]
fn primers_are_masked_only_at_the_ends_of_reads() {
    let bases = random_bases(40, 1);
    let reads = sam(&format!("@SQ SN:c LN:40\nlong 0 c 1 40M {bases}\nshort 16 c 16 10M {}", &bases[15..25]));
    let bed = b"# scheme\nc\t0\t4\ta_LEFT\t1\nc\t15\t18\tb\t2\t+\nc\t23\t25\tc\t2\t-\nc\t36\t40\td_RIGHT\n";
    let folder = Folder::with(&[("reads", reads.as_bytes()), ("bed", bed), ("other", b"d 1 5")]);
    let expected = [
        format!("long ....{}....", &bases[4..36]),
        format!("short {}{}{}", ".".repeat(18), &bases[18..23], ".".repeat(17)),
    ];
    assert_eq!(rows(&folder.load("reads --primers bed")), expected);
    folder.assert_refuses("reads --primers other", &["other", "lie on d"]);
}

#[test]
fn amplicons_are_told_from_sheared_reads() {
    let bases = random_bases(400, 1);
    let record =
        |index: usize| format!("r{index} 0 c {} 30M {}\n", 11 + index % 3 * 100, &bases[10 + index % 3 * 100..][..30]);
    let amplicons = sam(&format!("@SQ SN:c LN:400\n{}", (0..300).map(record).collect::<String>()));
    assert!(loaded(&amplicons, "").warnings[0].contains("--primers"));
    assert!(loaded(sam("@PG ID:ivar") + &amplicons, "").warnings.is_empty());
    assert!(!loaded(sam("@PG CL:/home/shivaram/bwa") + &amplicons, "").warnings.is_empty());
    assert!(loaded(random_sam(&bases, 300, 1), "").warnings.is_empty());
}
