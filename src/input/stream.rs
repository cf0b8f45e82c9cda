//! A file's plain bytes, read, checksummed and decompressed on a thread beside the parser.
//!
//! The parser never blocks for long, so it can be cancelled while a pipe is silent. The thread ends when its
//! stream is dropped and its next read returns.

use std::{
    fs::File,
    io::{self, BufRead, Read},
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicU64, Ordering},
        mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender},
    },
    thread,
    time::Duration,
};

use xxhash_rust::xxh3::Xxh3;

use super::{
    decode::{Bytes, decoded},
    error::{Error, Result, refuse},
    is_standard_input,
};
use crate::{
    progress::{Observer, checkpoint},
    sample::Source,
};

/// A few chunks fit the second-level cache.
const CHUNK: usize = 1 << 17;
const CHUNKS_AHEAD: usize = 8;
const POLL: Duration = Duration::from_millis(50);

/// The stored bytes that have gone by.
#[derive(Default)]
struct Tally {
    bytes: AtomicU64,
    hash: Mutex<Xxh3>,
}

struct Tallied {
    bytes: Bytes,
    tally: Arc<Tally>,
}

impl Read for Tallied {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.tally.hash.lock().unwrap_or_else(PoisonError::into_inner).update(&buffer[..count]);
        self.tally.bytes.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

pub(super) struct Stream<'a> {
    path: PathBuf,
    size: Option<u64>,
    tally: Arc<Tally>,
    observer: &'a dyn Observer,
    full: Receiver<io::Result<Vec<u8>>>,
    spent: Sender<Vec<u8>>,
    chunk: Vec<u8>,
    used: usize,
    ended: bool,
}

impl<'a> Stream<'a> {
    /// The file's content, whatever its compression and encoding.
    pub fn open(path: &Path, observer: &'a dyn Observer) -> Result<Self> {
        let threads = rayon::current_num_threads();
        Self::start(path, observer, move |bytes| decoded(bytes, threads))
    }

    /// The file's bytes as they are stored.
    pub fn open_stored(path: &Path, observer: &'a dyn Observer) -> Result<Self> {
        Self::start(path, observer, Ok)
    }

    fn start(
        path: &Path,
        observer: &'a dyn Observer,
        decode: impl FnOnce(Bytes) -> io::Result<Bytes> + Send + 'static,
    ) -> Result<Self> {
        let metadata = (!is_standard_input(path)).then(|| path.metadata()).transpose()?;
        if metadata.as_ref().is_some_and(|metadata| metadata.is_dir()) {
            refuse!("this is a folder; name a file of reads or genomes, or a table");
        }
        let size = metadata.filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        let (filled, full) = mpsc::sync_channel(CHUNKS_AHEAD);
        let (spent, spare) = mpsc::channel();
        let (path, tally) = (path.to_owned(), Arc::<Tally>::default());
        let (own_path, own_tally) = (path.clone(), tally.clone());
        thread::Builder::new().name("input".into()).spawn(move || {
            // Opening a named pipe waits for its writer, so that too happens here.
            let bytes = open(&own_path).and_then(|bytes| decode(Box::new(Tallied { bytes, tally: own_tally })));
            if let Err(error) = bytes.and_then(|bytes| pump(bytes, &filled, &spare)) {
                filled.send(Err(error)).ok();
            }
        })?;
        Ok(Self { path, size, tally, observer, full, spent, chunk: Vec::new(), used: 0, ended: false })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it can be opened again and sought in, unlike a pipe.
    pub fn is_regular_file(&self) -> bool {
        self.size.is_some()
    }

    /// Reads to the end, and describes the file.
    pub fn finish(mut self, format: &str) -> Result<Source> {
        while !self.ended {
            self.next_chunk()?;
        }
        let path = if is_standard_input(&self.path) { self.path } else { std::path::absolute(self.path)? };
        let digest = self.tally.hash.lock().unwrap_or_else(PoisonError::into_inner).digest();
        Ok(Source {
            path: path.to_string_lossy().into_owned(),
            format: format.to_owned(),
            bytes: self.tally.bytes.load(Ordering::Relaxed),
            checksum: format!("xxh3:{digest:016x}"),
        })
    }

    fn next_chunk(&mut self) -> Result<()> {
        let chunk = loop {
            checkpoint(self.observer)?;
            match self.full.recv_timeout(POLL) {
                Ok(chunk) => break chunk?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::new("the file cannot be decoded; make it again"));
                }
            }
        };
        self.observer.advanced(self.tally.bytes.load(Ordering::Relaxed), self.size);
        (self.ended, self.used) = (chunk.len() < CHUNK, 0);
        self.spent.send(std::mem::replace(&mut self.chunk, chunk)).ok();
        Ok(())
    }
}

fn open(path: &Path) -> io::Result<Bytes> {
    Ok(if is_standard_input(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

/// Sends full chunks, then a shorter one that marks the end.
fn pump(mut bytes: Bytes, filled: &SyncSender<io::Result<Vec<u8>>>, spare: &Receiver<Vec<u8>>) -> io::Result<()> {
    loop {
        let mut chunk = spare.try_recv().unwrap_or_default();
        chunk.resize(CHUNK, 0);
        let mut length = 0;
        while length < CHUNK {
            match bytes.read(&mut chunk[length..]) {
                Ok(0) => break,
                Ok(count) => length += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        chunk.truncate(length);
        if filled.send(Ok(chunk)).is_err() || length < CHUNK {
            return Ok(());
        }
    }
}

impl BufRead for Stream<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.used == self.chunk.len() && !self.ended {
            self.next_chunk()?;
        }
        Ok(&self.chunk[self.used..])
    }

    fn consume(&mut self, count: usize) {
        self.used += count;
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
