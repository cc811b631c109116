//! `Counter` and `Counts` at their edges.

use episode_runtime::{Counter, Counts, Episodes, EventWindow, Reads};

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(window = 5)]
enum Word {
    #[episode("ab")]
    Ab,
    #[episode("bca")]
    Bca,
    #[episode(given = [Ab], then = [Bca])]
    Rule,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 300_000)]
enum Far {
    #[episode("x", !"y", "x")]
    Xx,
    #[episode("abc")]
    Abc,
}

fn text(len: usize, alphabet: &[u8]) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(len as u64);
    (0..len).map(|_| alphabet[random.usize(..alphabet.len())]).collect()
}

fn pushed<M: Reads<u8> + EventWindow>(text: &[u8]) -> Counts<M> {
    let mut counter = Counter::new();
    counter.extend(text.iter().copied());
    counter.counts()
}

#[test]
fn fewer_events_than_the_window_make_no_windows() {
    for text in [&b""[..], b"abca"] {
        let counts = Word::count(text);
        assert_eq!((counts.windows(), counts[Word::Ab], counts.all()), (0, 0, 0));
        assert_eq!((counts.frequency(Word::Ab), counts.confidence(Word::Rule)), (None, None));
    }
}

#[test]
fn shares() {
    let counts = Word::count(b"abca...ab");
    assert_eq!(counts.frequency(Word::Ab), Some(0.4));
    assert_eq!(counts.confidence(Word::Rule), Some(0.5));
    assert_eq!(counts.confidence(Word::Ab), None);
    assert_eq!(Word::count(b"bca...").confidence(Word::Rule), None);
}

#[test]
fn formats() {
    let counts = Word::count(b"abca........ab");
    assert_eq!(format!("{counts:?}"), "Counts { windows: 10, Ab: 2, Bca: 2, Rule: 1, all: 1 }");
    assert_eq!(
        counts.to_string(),
        "windows  10\nAb        2\nBca       2\nRule      1  confidence 0.5000\nall       1"
    );
}

#[test]
fn every_length_and_offset_counts_as_pushing_does() {
    let text = text(1400, b"abc.");
    for len in 0..1300 {
        let slice = &text[len % 67..][..len];
        assert_eq!(Word::count(slice), pushed(slice), "{len}");
    }
}

#[test]
fn slices_whose_stripes_would_share_cache_sets() {
    let text = text(1 << 18, b"abc.");
    for power in 14..18 {
        for slice in [-200, 0, 36, 100, 400].map(|past| &text[..((1 << power) + past) as usize]) {
            assert_eq!(Word::count(slice), pushed(slice), "{}", slice.len());
        }
    }
}

#[test]
fn every_byte_value_is_an_event() {
    let mut text = text(9000, &(0..=255).collect::<Vec<u8>>());
    text.extend(b"..abca....");
    let contains_ab =
        |window: &&[u8]| window.iter().skip_while(|&&byte| byte != b'a').any(|&byte| byte == b'b');
    assert_eq!(Word::count(&text)[Word::Ab], text.windows(5).filter(contains_ab).count() as u64);
}

#[test]
fn long_input_with_busy_and_quiet_stretches() {
    let mut input = Vec::new();
    for len in [400_001, 3, 700, 1, 290_000, 10] {
        input.extend(text(len, b"abcxy"));
        input.extend(text(len * 2 + 600, b"cy."));
    }
    assert_eq!(Word::count(&input), pushed(&input));
    assert_eq!(Word::par_count(&input), pushed(&input));
    let far = pushed(&input);
    assert_eq!((Far::count(&input), Far::par_count(&input)), (far, far));
}

#[test]
fn stripes_longer_than_the_cache() {
    // `x` is rare, so that the count depends on where each stripe ends.
    let mut input = text(3 << 20, b"abc.");
    for position in [5, 200_000, 1_000_000, 1_299_999, (3 << 20) - 900, (3 << 20) - 40] {
        input[position] = b'x';
    }
    let counts = Far::count(&input);
    assert_eq!((counts[Far::Xx], counts[Far::Abc]), (6 + 1 + 40, counts.windows()));
    assert_eq!(counts, pushed(&input));
}

#[test]
fn par_count_of_next_to_nothing() {
    for text in [&b""[..], b"abca", b"abca."] {
        assert_eq!(Word::par_count(text), Word::count(text));
    }
}

#[test]
fn overlapping_shards_add_up() {
    let text = text(1000, b"abc.");
    let shards = [Word::count(&text[..400 + Word::WINDOW - 1]), Word::count(&text[400..])];
    assert_eq!(shards[0] + shards[1], Word::count(&text));
    assert_eq!(shards.iter().sum::<Counts<Word>>(), Word::count(&text));
    assert_ne!(shards[0], shards[1]);
}

#[test]
fn counts_saturate_and_go_on() {
    let mut counter = Counter::<Word>::new();
    counter.skip(u64::MAX);
    assert_eq!(counter.counts().windows(), u64::MAX - 4);
    counter.feed(b"ab");
    counter.skip(u64::MAX);
    counter.extend(*b"ab........");
    assert_eq!((counter.counts().windows(), counter.counts()[Word::Ab]), (u64::MAX, 8));

    let doubled = (0..64).fold(counter.counts(), |counts, _| counts + counts);
    assert_eq!((doubled[Word::Ab], doubled[Word::Bca]), (u64::MAX, 0));
}

#[test]
fn a_counter_is_a_writer_and_resets() {
    static FRESH: Counter<Word> = Counter::new();
    let text = text(20_000, b"abc.");
    let mut counter = FRESH.clone();
    counter.feed(b"aaaaaaa");
    counter.reset();
    std::io::copy(&mut &text[..], &mut counter).unwrap();
    assert_eq!(counter.counts(), Word::count(&text));
}
