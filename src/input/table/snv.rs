//! The matrix that TenSQR, GAEseq and CAECseq share: digits for bases, with the sites' positions and the sequence
//! between them in two files beside it.

use std::path::{Path, PathBuf};

use super::grid::{Grid, Mapped};
use crate::{
    input::{
        collector::{BASES, Collector},
        error::{Error, Result, refuse},
        read_file,
        text::{Lines, counted, number_in},
    },
    sample::{Alphabet, MAX_POSITIONS, Names, RowKind},
};

const SUFFIX: &str = "SNV_matrix.txt";
/// What the digits from 0 stand for.
const LETTERS: &[u8; 5] = b"NACGT";

fn letter(digit: &str) -> Option<u8> {
    LETTERS.get(digit.parse::<usize>().ok()?).copied()
}

/// The file's name up to the suffix, which may be followed by that of a compression.
fn prefix(path: &Path) -> Option<&str> {
    Some(path.file_name()?.to_str()?.rsplit_once(SUFFIX)?.0)
}

/// Whether these cells are such a matrix. Without the usual name it takes spaces and all five digits to tell.
pub(super) fn recognises<'a>(path: &Path, is_spaced: bool, cells: impl Iterator<Item = &'a str>) -> bool {
    let letters: Option<rustc_hash::FxHashSet<_>> = cells.map(letter).collect();
    letters.is_some_and(|letters| prefix(path).is_some() || is_spaced && letters.len() == LETTERS.len())
}

pub(super) fn emit(path: &Path, grid: &Grid, names: &Names, collector: &mut Collector<'_>) -> Result<()> {
    let sites = companion(path, "SNV_pos.txt", collector)?;
    let background = if sites.is_some() { companion(path, "Homo_seq.txt", collector)? } else { None };
    let mut positions: Vec<_> = (0..grid.width()).collect();
    let (mut alphabet, mut length) = (BASES, grid.width());
    if let Some((file, sites)) = sites {
        let limit = background.as_ref().map_or(usize::MAX, |(_, digits)| digits.len());
        check_sites(&sites, grid.width(), limit).map_err(|error| error.in_file(&file))?;
        if let Some((file, digits)) = background {
            let bases: Option<Vec<_>> = digits.iter().map(|&digit| LETTERS.get(digit).copied()).collect();
            let wrong = || Error::new("a background holds only the digits 0 to 4; make it again").in_file(&file);
            (length, positions, collector.background) = (digits.len(), sites, bases.ok_or_else(wrong)?);
        } else {
            let column_names = Some(sites.iter().map(|site| (site + 1).to_string()).collect());
            alphabet = Alphabet::Nucleotides { column_names };
        }
    }
    let mapped = grid.columns.iter().zip(positions).enumerate().map(|(column, (values, position))| Mapped {
        column,
        position,
        cells: values.values.iter().filter_map(|value| letter(&value.text)).collect(),
    });
    let size = format!("{} and {}", counted(grid.height(), "row"), counted(grid.width(), "site"));
    collector
        .sample
        .notes
        .push(format!("read as a TenSQR matrix of {size}: 0 is unobserved, 1 to 4 are A, C, G and T"));
    collector.kind = Some(RowKind::Reads);
    let name = super::contig_name(length, collector);
    grid.emit((name, length), (alphabet, mapped.collect()), names, collector)
}

fn check_sites(sites: &[usize], columns: usize, limit: usize) -> Result<()> {
    if sites.len() != columns {
        refuse!("it lists {} positions, but the matrix has {columns} columns; use the files of one run", sites.len());
    }
    if !sites.is_sorted_by(|a, b| a < b) || sites.last().is_some_and(|&last| last >= limit) {
        refuse!("the positions must rise and lie within the background sequence; use the files of one run");
    }
    Ok(())
}

/// The path and the numbers of a file beside the matrix, if it is there.
fn companion(matrix: &Path, suffix: &str, collector: &mut Collector<'_>) -> Result<Option<(PathBuf, Vec<usize>)>> {
    let path = prefix(matrix).map(|prefix| matrix.with_file_name(format!("{prefix}{suffix}")));
    let Some(path) = path.filter(|path| path.is_file()) else { return Ok(None) };
    let (numbers, source) = read_file(&path, "TenSQR companion", collector.observer, |stream| {
        let mut numbers = Vec::new();
        Lines::new(stream).each(|line| {
            for word in line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
                if numbers.len() == MAX_POSITIONS as usize {
                    refuse!("there are more than the limit of {MAX_POSITIONS} positions; analyse a shorter region");
                }
                numbers.push(number_in(word, "an entry")? as usize);
            }
            Ok(())
        })?;
        Ok(numbers)
    })?;
    collector.sample.notes.push(format!("{} was read with the matrix", path.display()));
    collector.companions.push(source);
    Ok(Some((path, numbers)))
}
