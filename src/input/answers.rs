//! The known answers that a result is scored against: true strains, and the rows' labels.

use std::path::Path;

use super::{
    error::{Result, refuse},
    fasta::{Fasta, as_dna},
    read_file,
    text::{Lines, decode, quoted},
};

/// Each record's whole header, and its letters with their gaps.
pub fn read_strains(path: &Path) -> Result<Vec<(String, Vec<u8>)>> {
    let read = read_file(path, "FASTA", &(), |stream| {
        let (mut fasta, mut records) = (Fasta::new(stream), Vec::new());
        while fasta.advance()? {
            as_dna(&mut fasta.letters);
            records.push((fasta.header.clone(), fasta.letters.clone()));
        }
        if records.is_empty() {
            refuse!("there is no sequence in it; give the true strains as aligned FASTA");
        }
        Ok(records)
    });
    Ok(read?.0)
}

/// The first two cells of each line: a row's name, and its label. A line with an empty label is passed over.
pub fn read_labels(path: &Path) -> Result<Vec<(String, String)>> {
    let mut labels = Vec::new();
    read_file(path, "TSV", &(), |stream| {
        Lines::new(stream).each(|line| {
            let text = decode(line);
            let separator = ['\t', ',', ';'].into_iter().find(|&mark| text.contains(mark)).unwrap_or('\t');
            let mut cells = text.split(separator).map(|cell| cell.trim().trim_matches('"'));
            match (cells.next(), cells.next()) {
                (_, Some("")) => {}
                (Some(name), Some(label)) => labels.push((name.to_owned(), label.to_owned())),
                _ => refuse!("{} has no label; give a row's name, a tab and its label", quoted(line)),
            }
            Ok(())
        })
    })?;
    Ok(labels)
}
