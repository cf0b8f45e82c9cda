//! Undoes compression and text encodings, which are found from the first bytes.

use std::{
    io::{self, BufRead, BufReader, Cursor, Read},
    num::NonZero,
};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use noodles::bgzf;
use ruzstd::decoding::{
    BlockDecodingStrategy, FrameDecoder,
    errors::{FrameDecoderError, ReadFrameHeaderError},
};

use super::error::{Error, TRUNCATED};

pub(super) type Bytes = Box<dyn Read + Send>;

/// Enough for a BGZF header, the longest signature.
const SIGNATURE: usize = 18;
/// A BAM that was compressed again has two.
const MAX_LAYERS: usize = 3;
/// More threads inflate faster than one thread parses.
const MAX_INFLATERS: usize = 4;
/// `xz -9` needs 65 MB.
const MAX_XZ_KILOBYTES: u32 = 1 << 20;

/// The empty block that ends a whole BGZF file (SAM specification, 4.1.2).
pub(super) const BGZF_END: [u8; 28] =
    [31, 139, 8, 4, 0, 0, 0, 0, 0, 255, 6, 0, 66, 67, 2, 0, 27, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// The plain bytes, with text as UTF-8 unless it is in a one-byte encoding.
pub(super) fn decoded(mut bytes: Bytes, threads: usize) -> io::Result<Bytes> {
    for _ in 0..=MAX_LAYERS {
        let mut head = Vec::new();
        bytes.by_ref().take(SIGNATURE as u64).read_to_end(&mut head)?;
        let whole = Cursor::new(head.clone()).chain(bytes);
        bytes = match head[..] {
            [31, 139, 8, 4, _, _, _, _, _, _, 6, 0, b'B', b'C', ..] => inflate_blocks(Box::new(whole), threads),
            [31, 139, ..] => Box::new(flate2::read::MultiGzDecoder::new(whole)),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..] => {
                Box::new(bzip2::read::MultiBzDecoder::new(whole))
            }
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => {
                Box::new(lzma_rust2::XzReader::new_mem_limit(BufReader::new(whole), true, MAX_XZ_KILOBYTES))
            }
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => {
                Box::new(ZstdFrames { source: BufReader::new(whole), frame: FrameDecoder::new() })
            }
            _ => return transcoded(&head, Box::new(whole)),
        };
    }
    Err(Error::new("the file is compressed many times over; unpack it first").into())
}

fn transcoded(head: &[u8], mut bytes: Bytes) -> io::Result<Bytes> {
    let encoding = match (Encoding::for_bom(head), head) {
        (Some((encoding, mark)), _) if encoding == UTF_8 => {
            bytes.read_exact(&mut vec![0; mark])?;
            return Ok(bytes);
        }
        (Some((encoding, _)), _) => encoding,
        (None, [1..=127, 0, 1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=127, 0, 1..=255, ..]) => UTF_16BE,
        (None, _) => return Ok(bytes),
    };
    Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(bytes)))
}

fn inflate_blocks(bytes: Bytes, threads: usize) -> Bytes {
    let blocks = BufReader::with_capacity(1 << 17, EndsWithMarker { bytes, tail: Vec::new() });
    match NonZero::new(threads.min(MAX_INFLATERS)).filter(|workers| workers.get() > 1) {
        Some(workers) => Box::new(bgzf::io::MultithreadedReader::with_worker_count(workers, blocks)),
        None => Box::new(bgzf::io::Reader::new(blocks)),
    }
}

/// Fails at the end of a BGZF file that lacks its last block. A file cut between blocks shows no other sign.
struct EndsWithMarker {
    bytes: Bytes,
    tail: Vec<u8>,
}

impl Read for EndsWithMarker {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.tail.extend_from_slice(&buffer[count.saturating_sub(BGZF_END.len())..count]);
        self.tail.drain(..self.tail.len().saturating_sub(BGZF_END.len()));
        if count == 0 && !buffer.is_empty() && self.tail != BGZF_END {
            return Err(Error::new(TRUNCATED).into());
        }
        Ok(count)
    }
}

/// Every frame of a zstd file, where the library reads one.
struct ZstdFrames {
    source: BufReader<io::Chain<Cursor<Vec<u8>>, Bytes>>,
    frame: FrameDecoder,
}

impl ZstdFrames {
    fn next_frame(&mut self) -> io::Result<()> {
        match self.frame.reset(&mut self.source) {
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                let skipped = io::copy(&mut self.source.by_ref().take(length.into()), &mut io::sink())?;
                if skipped < length.into() { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(()) }
            }
            started => started.map_err(io::Error::other),
        }
    }
}

impl Read for ZstdFrames {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.frame.can_collect() == 0 {
            if !self.frame.is_finished() {
                let blocks = BlockDecodingStrategy::UptoBlocks(1);
                self.frame.decode_blocks(&mut self.source, blocks).map_err(io::Error::other)?;
            } else if self
                .frame
                .get_checksum_from_data()
                .is_some_and(|sum| Some(sum) != self.frame.get_calculated_checksum())
            {
                return Err(io::Error::other("wrong zstd checksum"));
            } else if self.source.fill_buf()?.is_empty() {
                return Ok(0);
            } else {
                self.next_frame()?;
            }
        }
        self.frame.read(buffer)
    }
}
