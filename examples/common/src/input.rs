//! Opens the `[FILE | -]` argument that the examples share, as UTF-8.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::process::ExitCode;

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::GzDecoder;

pub type Input = Box<dyn BufRead + Send>;
type Bytes = Box<dyn Read + Send>;

/// Formats that are not read: their first bytes, and the way out.
const REFUSED: &[(&[u8], &str)] = &[
    (b"\x1f\x8b", "it is compressed with gzip twice; pipe it through `gzip -dc` and read `-`"),
    (b"BZh", "it is compressed with bzip2; pipe it through `bzip2 -dc` and read `-`"),
    (b"\xfd7zX", "it is compressed with xz; pipe it through `xz -dc` and read `-`"),
    (b"\x28\xb5\x2f\xfd", "it is compressed with zstd; pipe it through `zstd -dc` and read `-`"),
    (b"PK\x03\x04", "it is a zip archive, and may have several files; unpack it with `unzip`"),
    (b"\xff\xfe\0\0", "it is UTF-32; pipe it through `iconv -f UTF-32 -t UTF-8` and read `-`"),
    (b"\0\0\xfe\xff", "it is UTF-32; pipe it through `iconv -f UTF-32 -t UTF-8` and read `-`"),
];

pub fn invalid(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}

/// Puts the name of a file before an error about it.
pub fn about(path: &OsStr) -> impl Fn(io::Error) -> io::Error {
    let name = if path == "-" { "standard input".into() } else { path.to_string_lossy() };
    move |error| io::Error::new(error.kind(), format!("{name}: {error}"))
}

/// Whether the input may never end.
pub fn is_pipe(path: &OsStr) -> bool {
    let metadata = if path == "-" { standard_input() } else { std::fs::metadata(path) };
    !metadata.is_ok_and(|metadata| metadata.is_file())
}

fn standard_input() -> io::Result<std::fs::Metadata> {
    #[cfg(unix)]
    let own = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let own = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
    File::from(own?).metadata()
}

pub fn exit(result: io::Result<()>) -> ExitCode {
    match result {
        // A closed pipe means that a reader such as `head` has seen enough.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("{}: {error}", crate::program());
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Undoes gzip and UTF-16.
pub fn open(path: &OsStr) -> io::Result<Input> {
    decode(if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

pub fn decode(input: Box<dyn Read + Send>) -> io::Result<Input> {
    let (mut start, mut input) = peek(input)?;
    if start.starts_with(b"\x1f\x8b") {
        (start, input) =
            peek(Box::new(Gzip(Some(GzDecoder::new(BufReader::with_capacity(1 << 15, input))))))?;
    }
    if let Some((_, cause)) = REFUSED.iter().find(|(magic, _)| start.starts_with(magic)) {
        return Err(invalid(*cause));
    }
    let missing_mark: &[u8] = match start[..] {
        [0, 1..=127, 0, 1..=127] => b"\xfe\xff",
        [1..=127, 0, 1..=127, 0] => b"\xff\xfe",
        _ => b"",
    };
    let input = missing_mark.chain(input);
    let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input);
    // A larger read passes this buffer by.
    Ok(Box::new(BufReader::with_capacity(1 << 15, text)))
}

/// The first four bytes, and all of the input.
fn peek(mut input: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut start = Vec::new();
    input.by_ref().take(4).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(io::Cursor::new(start).chain(input))))
}

/// Reads the members of an archive in turn, and passes over the zeros that may pad it, as `gzip -dc` does.
struct Gzip(Option<GzDecoder<BufReader<Bytes>>>);

impl Gzip {
    fn read_member(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let len = member.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            let rest = member.get_mut();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            let has_more = !rest.fill_buf()?.is_empty();
            self.0 = self.0.take().filter(|_| has_more).map(|own| GzDecoder::new(own.into_inner()));
        }
        Ok(0)
    }
}

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_member(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => invalid("the gzip archive is truncated"),
            io::ErrorKind::InvalidInput => invalid(format!("the gzip archive is damaged: {error}")),
            _ => error,
        })
    }
}
