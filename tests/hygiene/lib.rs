//! The derive in hostile surroundings. The crates in `callers/` compile this
//! file once per edition.
#![no_std]
#![forbid(unsafe_code, missing_docs, warnings, clippy::all, clippy::pedantic)]

/// Declares enums that between them use every emitter, and tests that they work.
macro_rules! every_kind {
    () => {
        /// Bytes in a table.
        #[derive(::episode_runtime::Episodes, ::core::clone::Clone, ::core::marker::Copy)]
        #[episodes(window = 200, ascii_case_insensitive)]
        pub enum Bytes {
            /// Spans two words and two passes.
            #[episode("abcdefghijklm", !b'0'..=b'9', _, overlap = false)]
            Long,
            /// Shares a prefix.
            #[episode("abm")]
            Short,
            /// A rule.
            #[episode(given = [Short], then = [Long], cooldown = 3)]
            Rule,
        }

        const BANG: ::core::primitive::char = '!';

        /// Tests that only rustc can evaluate.
        #[derive(::episode_runtime::Episodes, ::core::clone::Clone, ::core::marker::Copy)]
        #[episodes(event = ::core::primitive::char, within = "1s")]
        pub enum Timed {
            /// A constant, a bar and a guard.
            #[episode(BANG, !'n', letter if letter.is_numeric(), cooldown = "1m")]
            Only,
            /// Irrefutable, which leaves a match arm unreachable.
            #[episode(_, _, _)]
            Three,
        }

        const SOON: ::core::time::Duration = ::core::time::Duration::from_secs(1);

        /// Lists of moves, with patterns that overlap and repeat, and every form of time.
        #[derive(::episode_runtime::Episodes, ::core::clone::Clone, ::core::marker::Copy)]
        #[episodes(event = ::core::primitive::char, within = SOON, layout = __lists)]
        pub enum Listed {
            /// Ranges that share an end, between two absences.
            #[episode(!BANG, 'a'..='m', 'm'..='z' within SOON, !_ within "1ms")]
            Waits,
            /// A test that is already known.
            #[episode(BANG, letter if letter.is_numeric(), within = "1h")]
            Again,
        }

        /// A name and an amount.
        pub struct Sent<'a>(pub &'a ::core::primitive::str, pub ::core::primitive::u32);
        const NAMES: &[&::core::primitive::str] = &["b*"];
        const TWO: ::core::primitive::usize = 2;

        /// Text, keys and tallies.
        #[derive(::episode_runtime::Episodes, ::core::clone::Clone, ::core::marker::Copy)]
        #[episodes(event = Sent<'_>, within = 9, by = name)]
        pub enum Routed {
            /// An indexed field, and a subject that is evaluated in place.
            #[episode(Sent(name, _) if name ilike ["*MY", "*?o*"] && !name.trim() like NAMES)]
            Named,
            /// A sum, and then values under a constant threshold.
            #[episode([Sent(name, size); sum(size) >= 5], [Sent(name, size); distinct(size) >= TWO])]
            Tallied,
            /// Enough literals for a table.
            #[episode(
                Sent(
                    "a" | "b" | "c" | "d" | "e" | "f" | "g" | "h" | "i" | "j" | "k" | "l" | "m" | "n"
                    | "o" | "p" | "q" | "r" | "s" | "t" | "u" | "v" | "w" | "x" | "y" | "amy",
                    1
                ),
                by = |sent| sent.1,
            )]
            Listed,
        }

        #[::core::prelude::v1::test]
        fn routes() {
            let mut keyed = ::episode_runtime::Keyed::<::episode_runtime::Key, Routed>::new();
            let mut alerts =
                |size| ::core::iter::Iterator::count(keyed.route_at(0, Sent("amy", size)).unwrap());
            ::core::assert_eq!([alerts(5), alerts(1), alerts(2)], [1, 2, 2]);
        }

        #[::core::prelude::v1::test]
        fn works() {
            use ::core::iter::ExactSizeIterator;

            let mut counter = ::episode_runtime::Counter::<Bytes>::new();
            counter.skip(199);
            counter.feed(b"ABCDEFGHIJKLM.");
            let counts = counter.counts();
            ::core::assert_eq!(
                [counts[Bytes::Long], counts[Bytes::Short], counts[Bytes::Rule]],
                [1, 2, 1]
            );

            let mut monitor = ::episode_runtime::Monitor::<Timed>::new();
            let mut alerts =
                |event| monitor.push_at(::core::time::Duration::ZERO, event).unwrap().len();
            ::core::assert_eq!([alerts('!'), alerts('7')], [0, 1]);

            let mut monitor = ::episode_runtime::Monitor::<Listed>::new();
            let mut alerts = |event| monitor.push_at(SOON, event).unwrap().len();
            ::core::assert_eq!([alerts('!'), alerts('7')], [0, 1]);
        }
    };
}

/// No prelude.
pub mod no_prelude {
    #![no_implicit_prelude]
    every_kind!();
}

/// The names of the standard library mean something else.
pub mod shadowed {
    /// Not the crate.
    pub mod core {}
    /// Not the crate.
    pub mod episode_runtime {}

    macro_rules! shadow {
        ($($name:ident)*) => {$(
            /// Not what it seems.
            pub struct $name;
        )*};
    }
    shadow!(Option Some None Result Ok Err Default Duration Iterator Episodes Reads Plan Symbol Probe Row Tile);
    shadow!(Key Index Clause Literals Subject PhantomData);

    /// Primitive types can be shadowed too.
    pub use self::{
        Plan as bool, Plan as i8, Plan as str, Plan as u8, Plan as u32, Plan as u64, Plan as usize,
    };

    every_kind!();
}

/// A constant in scope turns a `let` of that name into a pattern.
pub mod constants {
    /// A constant to import under many names.
    pub const TAKEN: u8 = 0;

    macro_rules! take {
        ($($name:ident)*) => { $(pub use self::TAKEN as $name;)* };
    }
    take!(ages masks next state symbol index row tile E1 E2 MASKS __MASKS __SATURATE);
    take!(__ages __counter __dead __event __events __first __found __groups __late __masks __matched);
    take!(__misses __missing __mover __next __nodes __parents __row __symbol __test __tile);
    take!(__field __hit __hits __passed __text __values __INDEX __LITERALS);

    every_kind!();
}

/// The rest of what a stranger's enum may bring.
pub mod declarations {
    use episode_runtime::Episodes;

    /// Private, under a public enum.
    struct Secret(u8);

    /// With `cfg`, discriminants, and variants named like the traits' items.
    #[derive(Episodes, Clone, Copy, Debug, PartialEq)]
    #[episodes(event = Secret, window = 2)]
    #[repr(u16)]
    pub enum Public {
        /// Compiled out.
        #[cfg(any())]
        #[episode(Nowhere)]
        Absent = 7,
        /// Named like an associated type.
        #[episode(Secret(1), Secret(2))]
        Span = 500,
        /// With a conditional attribute.
        #[cfg_attr(all(), episode(Secret(2)))]
        Output = 3,
    }

    macro_rules! forwarded {
        ($name:ident, $runtime:path, $event:ty, $window:expr, $text:literal, $step:pat, $guard:expr, $times:expr, $member:ident) => {
            /// Every argument arrives in an invisible group.
            #[derive(Episodes, Clone, Copy)]
            #[episodes(crate = $runtime, event = $event, window = $window)]
            pub enum $name {
                /// Letters, then a repeat.
                #[episode($text, [$step if $guard; $times])]
                $member,
                /// A bare name and a barred pattern.
                #[episode(FIRST, !$step, $text)]
                Barred,
                /// A group.
                #[episode(all_of = [$member])]
                Group,
            }
        };
    }
    const FIRST: char = '^';
    forwarded!(Forwarded, ::episode_runtime, char, 4, "ab", 'x'..='z', FIRST.is_ascii(), 2, Steps);

    #[test]
    fn variants_keep_their_places() {
        let counts = Public::count(&[Secret(1), Secret(2), Secret(2)]);
        assert!(counts.iter().eq([(Public::Span, 1), (Public::Output, 2)]));
    }

    #[test]
    fn forwarded_arguments_mean_the_same() {
        let counts = Forwarded::count(&['^', 'a', 'b', 'x', 'z']);
        assert!(counts.iter().map(|(_, count)| count).eq([1, 1, 1]));
    }

    #[test]
    fn inside_a_function() {
        enum Local {
            Up,
            Down,
        }
        use Local::{Down, Up};

        #[derive(Episodes, Clone, Copy)]
        #[episodes(event = Local, window = 2)]
        enum Inner {
            #[episode(Up, Down)]
            Peak,
        }
        assert_eq!(Inner::count(&[Up, Down, Up])[Inner::Peak], 1);
    }
}
