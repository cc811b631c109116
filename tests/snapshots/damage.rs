//! A damaged snapshot gives an error or a valid value.

use allocation_counter::measure;
use fastrand::Rng;

use super::exercise::exercise;

const NUMBERS: [u64; 8] = [0, 1, 2, 5, 65_535, 4_000_000_000, u64::MAX - 1, u64::MAX];

fn damage(bytes: &mut Vec<u8>, random: &mut Rng) {
    // Mostly past the list of variants, where damage is not caught at once.
    let at = random.usize(..bytes.len()).max(random.usize(..bytes.len()));
    let len = random.usize(..=(bytes.len() - at).min(30));
    match random.u8(..6) {
        0 => drop(bytes.splice(at..at, bytes[at..at + len].to_vec())),
        1 => drop(bytes.drain(at..at + len / 8)),
        _ if bytes[0] == b'[' => {
            let digits = bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            let number = NUMBERS[random.usize(..NUMBERS.len())].to_string();
            bytes.splice(at..at + digits, number.bytes().filter(|_| digits > 0));
        }
        2 => drop(bytes.splice(at..=at, [255; 9].into_iter().chain([1]))),
        _ => bytes[at] = random.u8(..) >> random.u8(..8),
    }
}

#[test]
fn no_panic_no_hang_and_no_memory_out_of_proportion() {
    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/snapshots/samples")).unwrap();
    for path in folder.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        let sample = std::fs::read(&path).unwrap();
        let mut random = Rng::with_seed(1);
        let mut loaded = 0;
        assert!(exercise(&sample) > 0, "{path:?} does not load");
        assert!(
            (0..sample.len()).all(|len| exercise(&sample[..len]) == 0),
            "{path:?} loads cut short"
        );
        for _ in 0..500 {
            let mut bytes = sample.clone();
            (0..random.u8(1..4)).for_each(|_| damage(&mut bytes, &mut random));
            let heap = measure(|| loaded += exercise(&bytes)).bytes_max;
            assert!(heap < 1 << 16, "{heap} bytes for {bytes:?}");
        }
        assert!(loaded > 10, "{path:?} loaded only {loaded} times");
    }
}
