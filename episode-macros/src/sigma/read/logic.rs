//! What a detection asks of a record, once its modifiers and its condition are spelt out.

#[derive(Clone, PartialEq)]
pub enum Logic {
    /// Neither has a side of its own kind.
    All(Vec<Logic>),
    Any(Vec<Logic>),
    /// A check, and the answer that is wanted.
    Is(Check, bool),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Check {
    /// `None` for a keyword.
    pub field: Option<String>,
    pub question: Question,
}

/// The runtime's namesake says what each means.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Question {
    /// In the syntax of `like`, and in lower case unless `is_cased`.
    Text {
        patterns: Vec<String>,
        is_cased: bool,
    },
    Exists,
    HasValue,
    /// No rule is read as this. Lowering makes it, for Windows.
    IsEmpty,
    Regex(String),
    Networks(Vec<(bool, u128, u128)>),
    Compare(String, [bool; 3]),
    SameAs(String, bool, [bool; 2]),
}

impl Logic {
    pub fn join(is_all: bool, sides: impl IntoIterator<Item = Self>) -> Self {
        let mut flat: Vec<Self> = Vec::new();
        for side in sides {
            match (side, is_all) {
                (Self::All(inner), true) | (Self::Any(inner), false) => flat.extend(inner),
                (side, _) if flat.last_mut().is_some_and(|last| last.absorb(&side, !is_all)) => {}
                (side, _) => flat.push(side),
            }
        }
        match (flat.len(), is_all) {
            (1, _) => flat.remove(0),
            (_, true) => Self::All(flat),
            (_, false) => Self::Any(flat),
        }
    }

    /// `None` if there is no side.
    pub fn join_some(is_all: bool, sides: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut sides = sides.into_iter().peekable();
        sides.peek().is_some().then(|| Self::join(is_all, sides))
    }

    /// Makes one check of two that list alternatives for one field, if both want `answer`.
    fn absorb(&mut self, other: &Self, answer: bool) -> bool {
        let (Self::Is(check, own_answer), Self::Is(other, other_answer)) = (self, other) else {
            return false;
        };
        match (&mut check.question, &other.question) {
            _ if check.field != other.field || [*own_answer, *other_answer] != [answer; 2] => {
                return false;
            }
            (
                Question::Text { patterns, is_cased },
                Question::Text { patterns: more, is_cased: too },
            ) if is_cased == too => {
                patterns.extend_from_slice(more);
            }
            (Question::Networks(networks), Question::Networks(more)) => networks.extend(more),
            _ => return false,
        }
        true
    }

    pub fn negated(self) -> Self {
        match self {
            Self::All(sides) => Self::Any(sides.into_iter().map(Self::negated).collect()),
            Self::Any(sides) => Self::All(sides.into_iter().map(Self::negated).collect()),
            Self::Is(check, answer) => Self::Is(check, !answer),
        }
    }

    pub fn checks(&self) -> Vec<&Check> {
        match self {
            Self::All(sides) | Self::Any(sides) => sides.iter().flat_map(Self::checks).collect(),
            Self::Is(check, _) => vec![check],
        }
    }

    /// The fields that it reads, some more than once.
    pub fn fields(&self) -> impl Iterator<Item = &String> {
        self.checks().into_iter().flat_map(|check| {
            let other =
                if let Question::SameAs(other, ..) = &check.question { Some(other) } else { None };
            check.field.iter().chain(other)
        })
    }

    /// Roughly the bytes that its tables take.
    pub fn size(&self) -> usize {
        const PER_ITEM: usize = 32;
        let of_check = |check: &Check| match &check.question {
            Question::Text { patterns, .. } => {
                patterns.iter().map(|pattern| PER_ITEM + pattern.len()).sum()
            }
            Question::Networks(networks) => PER_ITEM * networks.len(),
            Question::Regex(text) | Question::Compare(text, _) | Question::SameAs(text, ..) => {
                PER_ITEM + text.len()
            }
            Question::Exists | Question::HasValue | Question::IsEmpty => PER_ITEM,
        };
        self.checks()
            .into_iter()
            .map(|check| of_check(check) + check.field.as_ref().map_or(0, String::len))
            .sum()
    }
}
