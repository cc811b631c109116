//! The program on an `.evtx` file, beside the `evtx` crate turning it into JSON and no more.
//!
//! `SIGMA_RULES=… cargo bench --bench evtx -- /whole/path/to/file.evtx`

use std::process::{Command, Stdio};
use std::time::Instant;

use evtx::{EvtxParser, ParserSettings};

fn main() {
    let Some(path) = std::env::args().nth(1).filter(|path| !path.starts_with('-')) else {
        return eprintln!("name an .evtx file after `--`");
    };
    let alone = || {
        let parser = EvtxParser::from_path(&path).expect("an .evtx file");
        parser.with_configuration(ParserSettings::new().indent(false)).records_json_bytes().count()
    };
    let program = |threads| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sigma"));
        command.args(["--threads", threads, &path]).stdout(Stdio::null()).stderr(Stdio::null());
        assert!(command.status().expect("the program runs").success());
    };
    let contenders: [(&str, &dyn Fn()); 3] = [
        ("evtx alone", &|| _ = alone()),
        ("1 thread", &|| program("1")),
        ("2 threads", &|| program("2")),
    ];
    let (records, mut best) = (alone() as f64, [f64::INFINITY; 3]);
    for (place, (_, run)) in contenders.iter().enumerate().cycle().take(15) {
        let began = Instant::now();
        run();
        best[place] = best[place].min(began.elapsed().as_secs_f64());
    }
    for ((name, _), seconds) in contenders.iter().zip(best) {
        println!("{name}: {:.2} µs per record", seconds * 1e6 / records);
    }
}
