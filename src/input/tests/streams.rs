use std::sync::atomic::{AtomicU64, Ordering};

use super::*;

const TEXT: &str = ">é\nACGT\n>b\nACCT\n";

/// The text in two members of each compression.
pub(super) fn packed(text: &[u8]) -> [Vec<u8>; 5] {
    type Packer = fn(&[u8]) -> Vec<u8>;
    let packers: [Packer; 5] = [
        gzipped,
        |bytes| {
            let mut writer = noodles::bgzf::io::Writer::new(Vec::new());
            writer.write_all(bytes).unwrap();
            writer.finish().unwrap()
        },
        |bytes| {
            let mut writer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
            writer.write_all(bytes).unwrap();
            writer.finish().unwrap()
        },
        |bytes| {
            let mut writer = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
            writer.write_all(bytes).unwrap();
            writer.finish().unwrap()
        },
        |bytes| {
            let skippable = [0x50, 0x2A, 0x4D, 0x18, 1, 0, 0, 0, 9];
            [&skippable[..], &ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)]
                .concat()
        },
    ];
    let (first, second) = text.split_at(text.len() / 2);
    packers.map(|pack| [pack(first), pack(second)].concat())
}

#[test]
fn every_compression_is_read_to_its_last_member_and_must_be_whole() {
    for bytes in packed(TEXT.as_bytes()) {
        assert_eq!(rows(&loaded(&bytes, "")), ["é ACGT", "b ACCT"]);
        assert_eq!(rows(&loaded(gzipped(&bytes), "")), ["é ACGT", "b ACCT"]);
        assert_refused(&bytes[..bytes.len() - 3], "", &["input", "truncated"]);
    }
}

#[test]
fn a_bam_or_cram_cut_anywhere_is_refused() {
    let bases = random_bases(100, 1);
    let text = random_sam(&bases, 3, 1);
    let folder = Folder::with(&[("ref", format!(">c\n{bases}").as_bytes())]);
    for bytes in [as_bam(&text), as_cram(&text, &bases)] {
        for length in (20..bytes.len()).step_by(7).chain([bytes.len() - 28, bytes.len() - 38]) {
            std::fs::write(folder.path("reads"), &bytes[..length]).unwrap();
            folder.assert_refuses("reads -r ref", &["truncated"]);
        }
    }
}

#[test]
fn every_encoding_gives_the_same_text() {
    let marked = format!("\u{feff}{TEXT}");
    let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
    let latin = encoding_rs::WINDOWS_1252.encode(TEXT).0.into_owned();
    for bytes in [little(&marked), big(&marked), little(TEXT), big(TEXT), latin, marked.into_bytes()] {
        assert_eq!(rows(&loaded(bytes, "")), ["é ACGT", "b ACCT"]);
    }
}

#[test]
fn a_line_may_end_on_either_side_of_a_buffer() {
    for capacity in 1..8 {
        let mut lines = text::Lines::new(std::io::BufReader::with_capacity(capacity, &b"ab\r\n\r\ncde\rf\n\ng"[..]));
        let all: Vec<_> = std::iter::from_fn(|| lines.next().unwrap().map(<[u8]>::to_vec)).collect();
        assert_eq!(all.join(&b'|'), b"ab||cde|f||g");
    }
}

#[test]
fn other_files_are_recognised() {
    let files: [(&[u8], _); 6] = [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b"PK\x03\x04\0", "CSV"),
        (b"##fileformat=VCFv4.2\n", "variants"),
        (b"\x89PNG\r\n\x1a\n\0\0", "binary"),
        (b"ACGT\nACGT\n", "'>'"),
    ];
    files.into_iter().for_each(|(bytes, said)| assert_refused(bytes, "", &["input", said]));
    Folder::with(&[]).assert_refuses("absent.bam", &["absent.bam", "no such file"]);
}

#[test]
fn a_source_has_the_checksum_of_the_stored_bytes() {
    let bytes = gzipped(TEXT.as_bytes());
    let source = loaded(&bytes, "").sources.remove(0);
    let checksum = format!("xxh3:{:016x}", xxhash_rust::xxh3::xxh3_64(&bytes));
    assert_eq!((source.format.as_str(), source.bytes, source.checksum), ("FASTA", bytes.len() as u64, checksum));
}

#[test]
fn a_load_reports_progress_and_stops_when_asked() {
    struct Impatient(AtomicU64);
    impl Observer for Impatient {
        fn advanced(&self, done: u64, _: Option<u64>) {
            self.0.store(done, Ordering::Relaxed);
        }

        fn should_stop(&self) -> bool {
            self.0.load(Ordering::Relaxed) > 0
        }
    }
    for text in [TEXT.repeat(300_000), "A,C,G\n".repeat(800_000)] {
        let (folder, observer) = (Folder::with(&[("input", text.as_bytes())]), Impatient(AtomicU64::new(0)));
        assert!(load(&folder.options("input"), &observer).unwrap_err().is_cancelled());
        assert!((1..text.len() as u64).contains(&observer.0.into_inner()));
    }
}
