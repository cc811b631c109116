//! Opens the `[FILE | -]` argument that the examples share, as UTF-8.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::process::ExitCode;

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::output::OutputError;

pub type Input = Box<dyn BufRead + Send>;
type Bytes = Box<dyn Read + Send>;

/// Formats that are not read: their first bytes, and the way out.
const REFUSED: &[(&[u8], &str)] = &[
    (b"BZh", "it is compressed with bzip2; pipe it through `bzip2 -dc` and read `-`"),
    (b"\xfd7zX", "it is compressed with xz; pipe it through `xz -dc` and read `-`"),
    (b"\x28\xb5\x2f\xfd", "it is compressed with zstd; pipe it through `zstd -dc` and read `-`"),
    (b"PK\x03\x04", "it is a zip archive, and may have several files; unpack it with `unzip`"),
];

pub fn invalid(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}

/// Puts the name of a file before an error about it.
pub fn about(path: &OsStr) -> impl Fn(io::Error) -> io::Error {
    let name = if path == "-" { "standard input".into() } else { path.to_string_lossy() };
    move |error| match error.get_ref() {
        Some(cause) if cause.is::<OutputError>() => error,
        _ => io::Error::new(error.kind(), format!("{name}: {error}")),
    }
}

/// Whether the input may never end.
pub fn is_pipe(path: &OsStr) -> bool {
    let metadata = if path == "-" { standard_input() } else { std::fs::metadata(path) };
    !metadata.is_ok_and(|metadata| metadata.is_file())
}

fn standard_input() -> io::Result<std::fs::Metadata> {
    #[cfg(unix)]
    let copy = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let copy = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
    File::from(copy?).metadata()
}

pub fn exit(result: io::Result<()>) -> ExitCode {
    match result {
        // A closed pipe means that a reader such as `head` has seen enough.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            crate::say!("{}: {error}", crate::program());
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Undoes gzip, and UTF-16 that begins with a byte-order mark.
pub fn open(path: &OsStr) -> io::Result<Input> {
    decode(if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

pub fn decode(mut input: Bytes) -> io::Result<Input> {
    let mut start = Vec::new();
    input.by_ref().take(4).read_to_end(&mut start)?;
    if let Some((_, cause)) = REFUSED.iter().find(|(magic, _)| start.starts_with(magic)) {
        return Err(invalid(*cause));
    }
    let is_gzip = start.starts_with(b"\x1f\x8b");
    let input = io::Cursor::new(start).chain(input);
    let input: Bytes =
        if is_gzip { Box::new(Gzip(MultiGzDecoder::new(input))) } else { Box::new(input) };
    let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input);
    // A larger read passes this buffer by.
    Ok(Box::new(BufReader::with_capacity(1 << 15, text)))
}

/// Its errors say that they are the archive's.
struct Gzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => invalid("the gzip archive is truncated"),
            io::ErrorKind::InvalidInput => invalid(format!("the gzip archive is damaged: {error}")),
            _ => error,
        })
    }
}
