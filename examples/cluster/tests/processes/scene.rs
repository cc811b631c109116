//! A folder with a random log in it, and ways to run the programs there.

use std::fs;
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::{Duration, Instant};

use fastrand::Rng;
use serde_json::json;

/// Builds the example if `cargo test` has not.
static ENDPOINT: LazyLock<PathBuf> = LazyLock::new(|| {
    let build = ["build", "--quiet", "--workspace", "--examples"];
    assert!(Command::new(env!("CARGO")).args(build).status().unwrap().success());
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).with_file_name("debug/examples/endpoint")
});

const IMAGES: [&str; 9] =
    ["winword", "mshta", "powershell", "net", "whoami", "netstat", "ipconfig", "a", "b"];

/// Lines that set off every rule. Some are out of order, too late, far ahead or unreadable.
pub fn log(seed: u64, len: usize, is_tidy: bool) -> Vec<String> {
    let (mut random, mut now) = (Rng::with_seed(seed), 1_700_000_000_000_u64);
    let line = |_| {
        now += [0, 0, 5, 20, 100][random.usize(..5)] + u64::from(is_tidy);
        let time = match if is_tidy { u16::MAX } else { random.u16(..2000) } {
            0..100 => now - random.u64(..12_000),
            100 => now + 86_400_000,
            101 => {
                now += 7_200_000;
                now
            }
            102 => return "{ cut off".into(),
            103 => return String::new(),
            _ => now,
        };
        let id = [1, 1, 3, 3, 5, 7, 11, 13, 13, 13, 13, 13][random.usize(..12)];
        let image = format!(r"C:\{}.exe", IMAGES[random.usize(..IMAGES.len())]);
        let process = if id == 13 { 1 } else { random.u8(1..60) };
        let event = json!({
            "UtcTime": time, "EventId": id, "ProcessGuid": format!("p{process}"),
            "ParentProcessGuid": format!("p{}", random.u8(1..200)), "Image": image,
            "TargetFilename": image, "User": format!("u{}", random.u8(..9)),
            "DestinationIp": format!("10.0.0.{}", random.u8(..9)), "DestinationPort": random.u8(..),
        });
        event.to_string()
    };
    (0..len).map(line).collect()
}

pub fn sorted(text: &[u8]) -> Vec<String> {
    let mut lines = Vec::from_iter(String::from_utf8_lossy(text).lines().map(String::from));
    lines.sort();
    lines
}

pub fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

/// Asserts that a run failed with one line, apart from its warnings, and that the line has `cause`.
#[track_caller]
pub fn fails(output: &Output, cause: &str) {
    let errors = errors(output);
    let lines = Vec::from_iter(errors.lines().filter(|line| !line.contains("warning")));
    assert!(
        output.status.code() == Some(1) && lines.len() == 1 && lines[0].contains(cause),
        "{errors}"
    );
}

/// Below those that the system hands out, so that no other socket takes it before it is used.
fn free_address() -> String {
    static NEXT: AtomicU16 = AtomicU16::new(0);
    let first = 10_000 + (std::process::id() % 200) as u16 * 100;
    let next = || format!("127.0.0.1:{}", first + NEXT.fetch_add(1, Ordering::Relaxed));
    std::iter::repeat_with(next).find(|address| TcpListener::bind(address).is_ok()).unwrap()
}

/// Killed when it is dropped, so that a failing test leaves none behind.
pub struct Running(Option<Child>);

impl Running {
    pub fn signal(&self, name: &str) {
        let command = format!("kill -{name} {}", self.0.as_ref().unwrap().id());
        assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
    }

    pub fn finish(mut self) -> Output {
        self.0.take().unwrap().wait_with_output().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.iter_mut().for_each(|child| _ = (child.kill(), child.wait()));
    }
}

pub struct Scene(pub PathBuf);

impl Scene {
    pub fn new(name: &str, log: &[String]) -> Self {
        let scene = Self(PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name));
        _ = fs::remove_dir_all(&scene.0);
        fs::create_dir_all(&scene.0).unwrap();
        scene.write("log", log.join("\n"));
        scene.write("hosts", [(); 3].map(|()| free_address()).join("\n"));
        scene
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.join(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.join(name)).unwrap_or_default()
    }

    pub fn endpoint(&self) -> Output {
        Command::new(&*ENDPOINT).arg(self.0.join("log")).output().unwrap()
    }

    pub fn start(&self, arguments: &str) -> Running {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cluster"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        Running(Some(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()))
    }

    pub fn start_all(&self, processes: usize, arguments: &str) -> Vec<Running> {
        let start = |index| self.start(&format!("{arguments} -n {processes} -p {index} -h hosts"));
        (0..processes).map(start).collect()
    }

    /// What all the processes print. Each must succeed.
    #[track_caller]
    pub fn run(&self, processes: usize, arguments: &str) -> (Vec<u8>, String) {
        let outputs: Vec<Output> = std::thread::scope(|scope| {
            let all = self.start_all(processes, arguments).into_iter();
            let threads = Vec::from_iter(all.map(|process| scope.spawn(|| process.finish())));
            threads.into_iter().map(|thread| thread.join().unwrap()).collect()
        });
        let errors = outputs.iter().map(errors).collect();
        assert!(outputs.iter().all(|output| output.status.success()), "{errors}");
        (outputs.into_iter().flat_map(|output| output.stdout).collect(), errors)
    }

    /// Returns once the file differs from `old`.
    pub fn await_change(&self, name: &str, old: &[u8]) {
        let began = Instant::now();
        while self.read(name) == old {
            assert!(began.elapsed() < Duration::from_secs(120), "{name} never changed");
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}
