//! Opens the `[FILE | -]` argument that the examples share.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::process::ExitCode;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Formats that are not plain text: their first bytes, and the way out.
const REFUSED: &[(&[u8], &str)] = &[
    (b"\x1f\x8b", "it is compressed with gzip; pipe it through `gzip -dc` and read `-`"),
    (b"BZh", "it is compressed with bzip2; pipe it through `bzip2 -dc` and read `-`"),
    (b"\xfd7zX", "it is compressed with xz; pipe it through `xz -dc` and read `-`"),
    (b"\x28\xb5\x2f\xfd", "it is compressed with zstd; pipe it through `zstd -dc` and read `-`"),
    (b"PK\x03\x04", "it is compressed with zip; pipe it through `unzip -p` and read `-`"),
    (b"\xff\xfe", "it is UTF-16; pipe it through `iconv -f UTF-16 -t UTF-8` and read `-`"),
    (b"\xfe\xff", "it is UTF-16; pipe it through `iconv -f UTF-16 -t UTF-8` and read `-`"),
];

/// Runs `job` on the input named on the command line, or on `None` if none is.
pub fn run(
    program: &str,
    job: impl FnOnce(Option<&mut dyn BufRead>) -> io::Result<()>,
) -> ExitCode {
    let usage = format!("usage: {program} [FILE | -]");
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (name, result) = match &arguments[..] {
        [] => ("sample".into(), job(None)),
        [flag] if flag == "-h" || flag == "--help" => {
            println!("{usage}");
            return ExitCode::SUCCESS;
        }
        [path] => {
            let name = if path == "-" {
                "standard input".into()
            } else {
                Path::new(path).to_string_lossy()
            };
            (name, open(path).and_then(|mut input| job(Some(&mut input))))
        }
        _ => {
            eprintln!("{usage}");
            return ExitCode::from(2);
        }
    };
    match result {
        // A closed pipe means that a reader such as `head` has seen enough.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("{program}: {name}: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

pub fn invalid(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}

fn open(path: &OsStr) -> io::Result<impl BufRead + use<>> {
    let mut input: Box<dyn Read> =
        if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut start = Vec::new();
    input.by_ref().take(4).read_to_end(&mut start)?;
    if let Some((_, cause)) = REFUSED.iter().find(|(magic, _)| start.starts_with(magic)) {
        return Err(invalid(*cause));
    }
    let start = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&start).to_vec();
    Ok(BufReader::with_capacity(1 << 17, io::Cursor::new(start).chain(input)))
}
