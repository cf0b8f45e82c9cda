//! Altered bytes give sound rows or a message, never a panic or a hang.

use std::io::Read;

use super::*;

/// `QUASISCOPE_FUZZ_ROUNDS` raises the number of damaged copies of each file.
fn rounds() -> u64 {
    std::env::var("QUASISCOPE_FUZZ_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap())
}

fn damaged(bytes: &[u8], rng: &mut ChaCha8Rng) -> Vec<u8> {
    const TOKENS: [&[u8]; 20] = [
        b"\t",
        b"\n",
        b"\r",
        b",",
        b";",
        b"\"",
        b" ",
        b"-",
        b"*",
        b"=",
        b">",
        b"@",
        b"0",
        b"9D",
        b"1I",
        b"N",
        b"4294967295",
        b"\xff\xff\xff\x7f",
        b"\0",
        b"\xc3\xa9",
    ];
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.random_range(1..5) {
        let at = rng.random_range(0..=bytes.len());
        let end = bytes.len().min(at + rng.random_range(0..30));
        let token = TOKENS[rng.random_range(0..TOKENS.len())];
        let (range, new) = match rng.random_range(0..12) {
            0 => (at..bytes.len(), Vec::new()),
            1 => (at..end, Vec::new()),
            2 => (at..at, bytes[at..end].to_vec()),
            3..=5 => (at..end.min(at + 1), vec![rng.random()]),
            6..=8 => (at..end.min(at + token.len()), token.to_vec()),
            _ => (at..at, token.to_vec()),
        };
        bytes.splice(range, new);
    }
    bytes
}

/// The command line names the damaged file `x`, and may name `ref` and `reads`.
fn survives(original: &[u8], line: &str) {
    let reference = format!(">c\n{}\n", bases());
    let reads = random_sam(&bases(), 4, 0);
    let folder = Folder::with(&[("x", original), ("ref", reference.as_bytes()), ("reads", reads.as_bytes())]);
    assert!(!folder.load(line).contigs.is_empty());
    for seed in 0..rounds() {
        std::fs::write(folder.path("x"), damaged(original, &mut ChaCha8Rng::seed_from_u64(seed))).unwrap();
        let outcome =
            std::panic::catch_unwind(|| folder.try_load(line)).unwrap_or_else(|_| panic!("{line}: seed {seed}"));
        if let Err(error) = outcome {
            assert!(
                error.to_string().starts_with(folder.0.path().to_str().unwrap()),
                "seed {seed} names no file: {error}"
            );
        }
    }
}

fn bases() -> String {
    random_bases(100, 0)
}

#[test]
fn sam_text() {
    let text = random_sam(&bases(), 4, 1);
    survives(text.as_bytes(), "x");
    survives(text.as_bytes(), "x -r ref --region c:20-70 --min-base-quality 9");
}

#[test]
fn bam_before_and_after_compression() {
    let (packed, mut plain) = (as_bam(&random_sam(&bases(), 4, 2)), Vec::new());
    flate2::read::MultiGzDecoder::new(&packed[..]).read_to_end(&mut plain).unwrap();
    survives(&packed, "x");
    survives(&plain, "x");
}

#[test]
fn cram_containers() {
    survives(&as_cram(&random_sam(&bases(), 4, 3), &bases()), "x -r ref");
}

#[test]
fn fasta_and_fastq() {
    let bases = bases();
    let fasta = format!(">a\n{bases}\n>b x\n{}--\n{}\n", &bases[..48], &bases[50..]);
    survives(fasta.as_bytes(), "x");
    survives(fasta.as_bytes(), "x -r ref");
    survives(format!(">c\n{bases}\n").as_bytes(), "reads -r x");
    survives(format!("@r/1 1:N:0\n{bases}\n+\n{0}\n@r/2\n{bases}\n+\n{0}\n", "I".repeat(100)).as_bytes(), "x -r ref");
}

#[test]
fn compressions() {
    streams::packed(b">a\nACGTACGT\n>b\nACGTACCT\n").iter().for_each(|bytes| survives(bytes, "x"));
}

#[test]
fn tables() {
    survives(b"A title\n\nread,1,2,3\nx,A,C,\n\"y\",,T,G\nz,A,C,G\n", "x");
    survives(b"id;size;colour\na;1;red\nb;2;\"dark red\"\nc;1;?\n", "x --ignore-columns 2");
    survives(b"0 1 2 \n3 4 0 \n1 1 1 \n", "x");
}

#[test]
fn genes_and_primers() {
    let genes = "##sequence-region c 1 100\nc\t.\tmRNA\t1\t90\t.\t-\t.\tID=t;Name=a%20b;Is_circular=true\n\
                 c\t.\tCDS\t1\t30\t.\t-\t0\tParent=t\nc\t.\tCDS\t61\t90\t.\t-\t1\tParent=t\n";
    survives(genes.as_bytes(), "reads --genes x");
    survives(b"c\t0\t30\ta_LEFT\t1\t+\nc\t60\t100\ta_RIGHT\t1\t-\n", "reads --primers x");
}
