//! A run of bytes on disk, in memory or still compressed. Every access is checked against its end.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use flate2::read::{DeflateDecoder, ZlibDecoder};

use crate::capture::{SAVE_AGAIN, limits};
use crate::error::{Error, Result};

/// How much of a compressed stream is inflated up front: enough to read an array's header.
const HEAD_BYTES: u64 = 4096;
/// No deflate stream unpacks to more than this many times its size.
const GREATEST_RATIO: u64 = 1032;

#[derive(Clone)]
pub struct Region {
    path: Arc<PathBuf>,
    store: Arc<Store>,
    start: u64,
    len: u64,
}

type Unpack = Box<dyn Fn() -> Result<Vec<u8>> + Send + Sync>;

enum Store {
    Disk(Mutex<File>),
    Memory(Vec<u8>),
    Packed { head: Vec<u8>, unpack: Unpack, whole: OnceLock<Vec<u8>> },
}

/// The container of a deflate stream, which decides its checksum.
#[derive(Clone, Copy)]
pub enum Packing {
    Zlib,
    Zip { crc: u32 },
}

impl Region {
    /// The whole file at `path`.
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|error| Error::io("read", path, &error))?;
        Self::of_file(path, &file, &[])
    }

    /// A whole file, from which `start` has been read. A pipe is read to its end.
    pub fn of_file(path: &Path, file: &File, start: &[u8]) -> Result<Self> {
        let unreadable = |error| Error::io("read", path, &error);
        let metadata = file.metadata().map_err(unreadable)?;
        if metadata.is_file() {
            let store = Store::Disk(Mutex::new(file.try_clone().map_err(unreadable)?));
            return Ok(Self::new(path, store, metadata.len()));
        }
        let mut bytes = start.to_vec();
        file.take(limits::FILE_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        limits::check_file_size(path, bytes.len() as u64)?;
        let len = bytes.len() as u64;
        Ok(Self::new(path, Store::Memory(bytes), len))
    }

    fn new(path: &Path, store: Store, len: u64) -> Self {
        Self { path: Arc::new(path.to_owned()), store: Arc::new(store), start: 0, len }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn slice(&self, offset: u64, len: u64) -> Result<Self> {
        let end = offset.saturating_add(len);
        if end > self.len {
            let (file, missing) = (self.path.display(), end - self.len);
            let cause = format!("{file} is truncated or damaged: {missing} bytes are missing");
            return Err(Error::input(cause, SAVE_AGAIN));
        }
        Ok(Self { start: self.start + offset, len, ..self.clone() })
    }

    /// All from `offset` on.
    pub fn after(&self, offset: u64) -> Result<Self> {
        self.slice(offset, self.len.saturating_sub(offset))
    }

    /// A region of `bytes` that were made from this one's file.
    pub fn in_memory(&self, bytes: Vec<u8>) -> Self {
        let len = bytes.len() as u64;
        Self::new(&self.path, Store::Memory(bytes), len)
    }

    /// Removes the first `len` bytes and returns them.
    pub fn take(&mut self, len: u64) -> Result<Self> {
        let taken = self.slice(0, len)?;
        (self.start, self.len) = (self.start + len, self.len - len);
        Ok(taken)
    }

    /// The first `len` bytes, or all if there are fewer.
    pub fn first(&self, len: u64) -> Result<Vec<u8>> {
        self.read(0, len.min(self.len))
    }

    pub fn read(&self, offset: u64, len: u64) -> Result<Vec<u8>> {
        let start = self.slice(offset, len)?.start;
        limits::check_file_size(&self.path, len)?;
        let copy = |bytes: &[u8]| Some(bytes.get(start as usize..(start + len) as usize)?.to_vec());
        let bytes = match &*self.store {
            Store::Disk(file) => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                let mut bytes = vec![0; len as usize];
                file.seek(SeekFrom::Start(start))
                    .and_then(|_| file.read_exact(&mut bytes))
                    .map_err(|error| Error::io("read", &self.path, &error))?;
                Some(bytes)
            }
            Store::Memory(bytes) => copy(bytes),
            Store::Packed { head, unpack, whole } => match (whole.get(), copy(head)) {
                (Some(whole), _) => copy(whole),
                (None, Some(bytes)) => Some(bytes),
                (None, None) => unpack().map(|bytes| copy(whole.get_or_init(|| bytes)))?,
            },
        };
        bytes.ok_or_else(|| self.damaged("its compressed data end early"))
    }

    /// The `len` bytes that `unpack` makes from this region. It is called when they are first read.
    pub fn deferred(&self, len: u64, head: Vec<u8>, unpack: Unpack) -> Self {
        Self::new(&self.path, Store::Packed { head, unpack, whole: OnceLock::new() }, len)
    }

    /// Refuses an unpacked size that is over the limit, or more than deflate could give.
    pub fn check_unpacked_size(&self, len: u64) -> Result<()> {
        limits::check_decompressed_size(&self.path, len)?;
        if len > self.len.saturating_mul(GREATEST_RATIO) {
            return Err(self.damaged("it declares more data than it holds"));
        }
        Ok(())
    }

    /// The `len` bytes that this region inflates to.
    pub fn inflated(&self, packing: Packing, len: u64) -> Result<Self> {
        self.check_unpacked_size(len)?;
        let packed = self.clone();
        let unpack = move || {
            // Asking for more takes the decoder to the end of the stream, and so to its checksum.
            let bytes = packed.inflate(packing, len + HEAD_BYTES)?;
            match packing {
                Packing::Zip { crc } if crc != rawzip::crc32(&bytes) => {
                    Err(packed.damaged("its compressed data fail their checksum"))
                }
                _ => Ok(bytes),
            }
        };
        let head = if len > HEAD_BYTES { self.inflate(packing, HEAD_BYTES)? } else { Vec::new() };
        Ok(self.deferred(len, head, Box::new(unpack)))
    }

    /// The first `most` bytes that this region inflates to, or all if there are fewer.
    pub fn inflate(&self, packing: Packing, most: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(most as usize);
        let stream = self.stream();
        match packing {
            Packing::Zlib => ZlibDecoder::new(stream).take(most).read_to_end(&mut bytes),
            Packing::Zip { .. } => DeflateDecoder::new(stream).take(most).read_to_end(&mut bytes),
        }
        .map_err(|error| self.damaged(format!("its compressed data do not unpack ({error})")))?;
        Ok(bytes)
    }

    pub fn stream(&self) -> impl Read + Seek + use<> {
        Stream { region: self.clone(), position: 0 }
    }

    /// Refuses a region that is not as long as its header states. If bytes are left over, the
    /// header may be wrong about the rest too.
    pub fn check_stated_size(&self, stated: u64) -> Result<()> {
        if self.slice(0, stated)?.len == self.len {
            return Ok(());
        }
        Err(self.damaged(format!("its header states {stated} of its {} bytes", self.len)))
    }

    pub fn damaged(&self, why: impl std::fmt::Display) -> Error {
        Error::input(format!("{} is damaged: {why}", self.path.display()), SAVE_AGAIN)
    }
}

/// `Read` and `Seek` over a region.
struct Stream {
    region: Region,
    position: u64,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.position.min(self.region.len);
        let len = (self.region.len - start).min(buffer.len() as u64);
        let bytes = self.region.read(start, len).map_err(io::Error::other)?;
        buffer[..bytes.len()].copy_from_slice(&bytes);
        self.position += len;
        Ok(bytes.len())
    }
}

impl Seek for Stream {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.region.len.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
