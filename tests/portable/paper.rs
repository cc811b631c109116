//! The examples of Cégielski, Guessarian and Matiyasevich, and WINEPI's counts.

use episode_runtime::__private::{Masks, Symbol};
use episode_runtime::{Counter, Episodes, EventWindow, Monitor, Reads};

const ADVERTISEMENT: &[u8] = b"dans ville il y a vie";

macro_rules! words {
    ($name:ident, $($options:tt)*) => {
        #[derive(Episodes, Clone, Copy, Debug, PartialEq)]
        #[episodes($($options)*)]
        enum $name {
            #[episode("vie")]
            Vie,
            #[episode("vile")]
            Vile,
            #[episode(all_of = [Vie, Vile])]
            Both,
            #[episode(given = [Vie], then = [Vile])]
            Rule,
        }
    };
}
words!(InFive, window = 5, layout = trie);
words!(InFiveConcatenated, window = 5, layout = concatenated);
words!(InFour, window = 4);

fn counts<M: Reads<u8> + EventWindow>(text: &[u8]) -> (u64, Vec<u64>, u64) {
    let counts = M::count(text);
    (counts.windows(), counts.iter().map(|(_, count)| count).collect(), counts.all())
}

#[test]
fn the_advertisement() {
    assert_eq!(counts::<InFive>(ADVERTISEMENT), (17, vec![2, 1, 1, 1], 1));
    assert_eq!(counts::<InFiveConcatenated>(ADVERTISEMENT), (17, vec![2, 1, 1, 1], 1));
    assert_eq!(counts::<InFour>(ADVERTISEMENT), (18, vec![1, 0, 0, 0], 0));
    assert_eq!(InFive::count(ADVERTISEMENT).confidence(InFive::Rule), Some(0.5));
}

#[test]
fn the_alerts_of_the_advertisement() {
    use InFive::*;
    let found: Vec<_> =
        InFive::find_iter(ADVERTISEMENT).map(|found| (found.episode(), found.range())).collect();
    assert_eq!(found, [(Vie, 5..10), (Vile, 5..10), (Both, 5..10), (Rule, 5..10), (Vie, 18..21)]);
}

macro_rules! tutu {
    ($name:ident $(, $($options:tt)*)?) => {
        #[derive(Episodes, Clone, Copy)]
        #[episodes(window = 13, $($($options)*)?)]
        enum $name {
            #[episode("tu")]
            Tu,
            #[episode("tue")]
            Tue,
            #[episode("tutu")]
            Tutu,
        }
    };
}
tutu!(Trie, layout = trie);
tutu!(Concatenated, layout = concatenated);
tutu!(Cheapest);

#[test]
fn the_printed_tables_and_masks() {
    let printed = "\
tr = t u e t u
pr = 0 1 2 2 4
f = 2 3 5
layout = trie
Ω = 4
words = 1 × u32
I0     = 0:1111 0:1111 0:1111 0:1111 0:1111
E1     = 0:0001 0:0001 0:0001 0:0001 0:0001
E2     = 1:0000 1:0000 1:0000 1:0000 1:0000
M[t]^1 = 0:0000 0:0000 0:0000 0:0000 0:1111
M[t]^2 = 0:0000 0:1111 0:0000 0:0000 0:0000
M[u]^1 = 0:1111 0:0000 0:0000 0:1111 0:0000
M[e]^1 = 0:0000 0:0000 0:1111 0:0000 0:0000
N[t]   = 0:1111 0:0000 0:1111 0:1111 0:0000
N[u]   = 0:0000 0:1111 0:1111 0:0000 0:1111
N[e]   = 0:1111 0:1111 0:0000 0:1111 0:1111
state = 4 bytes";
    let explanation = Trie::explain().to_string();
    let lines = explanation.lines().skip_while(|line| !line.starts_with("tr = "));
    let is_legend = |line: &&str| line.is_empty() || line.ends_with('.');
    assert_eq!(Vec::from_iter(lines.filter(|line| !is_legend(line))).join("\n"), printed);
}

#[test]
fn concatenation_shares_nothing() {
    let explanation = Concatenated::explain().to_string();
    assert!(
        explanation.contains("tr = t u t u e t u t u\npr = 0 1 0 3 4 0 6 7 8\nf = 2 5 9"),
        "{explanation}"
    );
}

#[test]
fn the_worked_transition() {
    const INFINITY: u32 = 15;
    let encode = |ages: [u32; 5]| [ages.iter().rev().fold(0, |word, age| word << 5 | age)];
    let mut state = encode([2, 5, INFINITY, 5, INFINITY]);
    let mut unsaturated = state;

    Trie::step::<false>(&mut unsaturated, Symbol([b't']));
    assert_eq!(unsaturated, encode([1, 6, 16, 6, 16]), "the paper's T");
    Trie::step::<true>(&mut state, Symbol([b't']));
    assert_eq!(state, encode([1, 6, INFINITY, 6, INFINITY]), "the paper's L′");
}

#[test]
fn the_monitor_is_one_word() {
    assert_eq!(size_of::<Monitor<Trie>>(), 4);
    assert_eq!(size_of::<Monitor<Concatenated>>(), 8);
    assert!(size_of::<Monitor<Cheapest>>() <= 8);
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Winepi {
    #[episode("a")]
    A,
    #[episode("b")]
    B,
    #[episode("aa")]
    Aa,
    #[episode("ab")]
    Ab,
    #[episode("ba")]
    Ba,
    #[episode("aba")]
    Aba,
    #[episode("bb")]
    Bb,
}

/// The counts published with estnltk's episode-miner. A dot is a skipped position.
#[test]
fn winepi() {
    use Winepi::*;
    let check = |positions: &[u8], windows, expected: &[(Winepi, u64)]| {
        let mut counter = Counter::<Winepi>::new();
        for run in positions.chunk_by(|a, b| (a, b) == (&b'.', &b'.')) {
            if run[0] == b'.' { counter.skip(run.len() as u64) } else { counter.push(run[0]) }
        }
        assert_eq!(counter.counts().windows(), windows);
        for &(episode, count) in expected {
            assert_eq!(counter.counts()[episode], count);
        }
    };
    check(b".....aba.a..b....", 13, &[(A, 9), (B, 10), (Aa, 5), (Ab, 6), (Ba, 4), (Aba, 3)]);
    check(b".a.bcb..", 4, &[(A, 2), (B, 4), (Ab, 2), (Bb, 3)]);
}
