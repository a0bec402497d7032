//! What one question looks for: literal phrases where they are all that, and otherwise patterns.

use std::ops::Range;

use super::automaton::{self, Automaton, Crossing, Purpose, Recipe};
use super::event::ReadEvent;
use super::matcher::Matcher;
use super::reader::{Reader, Reading};
use super::tree::{Pattern, all_equal};
use super::window::Window;
use crate::error::{Error, Result, quoted};
use crate::message::Message;
use crate::number::Wide;
use crate::phrase::{PhraseSet, continues};
use crate::symbols::Symbol;

#[derive(Clone)]
enum Targets {
    Phrases(Vec<Vec<Symbol>>),
    Patterns(Vec<Pattern>),
}

#[derive(Clone)]
pub(crate) struct Sought {
    /// One for each strand of each phrase that was given.
    targets: Targets,
    /// How many targets each of those has.
    strands: Vec<u8>,
    pub(super) alphabet_size: usize,
    pub(super) prompt: Vec<Symbol>,
    mismatches: u32,
    non_overlapping: bool,
    /// Whether it is set, and can change the phrases' count.
    pub(super) restarts: bool,
    pub event: ReadEvent,
    /// What messages call it.
    pub(super) name: String,
    pub notes: Vec<Message>,
}

impl Reader<'_> {
    pub fn sought(&self, texts: &[impl AsRef<str>]) -> Result<Sought> {
        let mut sought = self.sought_phrases(Vec::new());
        sought.targets = if self.matching.is_literal() && texts.iter().all(|text| self.is_literal(text.as_ref())) {
            Targets::Phrases(sought.gather(texts, |text| self.phrases(text))?)
        } else {
            let patterns = sought.gather(texts, |text| self.patterns(text))?;
            let as_phrase = |pattern: &Pattern| pattern.as_phrase().filter(|_| self.matching.mismatches == 0);
            patterns.iter().map(as_phrase).collect::<Option<_>>().map_or(Targets::Patterns(patterns), Targets::Phrases)
        };
        let can_overlap = |phrases: &[Vec<Symbol>]| PhraseSet::new(phrases.iter().map(Vec::as_slice)).can_overlap();
        Ok(Sought {
            mismatches: self.matching.mismatches,
            non_overlapping: self.matching.non_overlapping,
            restarts: self.matching.non_overlapping && sought.as_phrases().is_none_or(can_overlap),
            name: match texts {
                [] => "the windows".to_owned(),
                [text] => quoted(text.as_ref()),
                _ => format!("these {} patterns", texts.len()),
            },
            ..sought
        })
    }

    pub fn sought_phrases(&self, phrases: Vec<Vec<Symbol>>) -> Sought {
        Sought {
            strands: vec![1; phrases.len()],
            targets: Targets::Phrases(phrases),
            alphabet_size: self.alphabet.len(),
            prompt: self.prompt.to_vec(),
            mismatches: 0,
            non_overlapping: false,
            restarts: false,
            event: ReadEvent::default(),
            name: String::new(),
            notes: Vec::new(),
        }
    }
}

impl Sought {
    fn gather<T>(&mut self, texts: &[impl AsRef<str>], read: impl Fn(&str) -> Result<Reading<T>>) -> Result<Vec<T>> {
        let mut targets = Vec::with_capacity(texts.len());
        for text in texts {
            let Reading { strands, note } = read(text.as_ref())?;
            self.strands.push(strands.len() as u8);
            self.notes.extend(note);
            targets.extend(strands);
        }
        Ok(targets)
    }

    /// Each phrase that was given on its own, with its strands, and then each window.
    pub fn one_by_one(&self) -> Vec<Self> {
        let alone = |own: Range<usize>, windows: Vec<Window>| {
            let strands = Vec::from_iter(windows.is_empty().then_some(own.len() as u8));
            let targets = match &self.targets {
                Targets::Phrases(phrases) => Targets::Phrases(phrases[own].to_vec()),
                Targets::Patterns(patterns) => Targets::Patterns(patterns[own].to_vec()),
            };
            let (name, prompt) = (format!("one of {}", self.name), self.prompt.clone());
            let event = ReadEvent { windows, ..ReadEvent::default() };
            Self { targets, strands, prompt, event, name, notes: Vec::new(), ..*self }
        };
        let mut end = 0;
        let phrases = self.strands.iter().map(|&strands| {
            end += usize::from(strands);
            alone(end - usize::from(strands)..end, Vec::new())
        });
        phrases.chain(self.event.windows.iter().map(|window| alone(0..0, vec![window.clone()]))).collect()
    }

    /// The same, less any literal phrase that is sure to occur if another does.
    pub fn each_needed(&self) -> Vec<Self> {
        let mut needed: Vec<Self> = Vec::new();
        let implies = |longer: &Self, shorter: &Self| match (longer.as_phrases(), shorter.as_phrases()) {
            (Some([longer]), Some([shorter])) if self.prompt.is_empty() => {
                longer.windows(shorter.len()).any(|part| part == shorter)
            }
            _ => false,
        };
        for next in self.one_by_one() {
            if !needed.iter().any(|earlier| implies(earlier, &next)) {
                needed.retain(|earlier| !implies(&next, earlier));
                needed.push(next);
            }
        }
        needed
    }

    /// Any of some `parts` of this, which are from [`Self::one_by_one`].
    pub fn any_of<'a>(&self, parts: impl Iterator<Item = &'a Self>) -> Self {
        let targets = match self.targets {
            Targets::Phrases(_) => Targets::Phrases(Vec::new()),
            Targets::Patterns(_) => Targets::Patterns(Vec::new()),
        };
        let mut union = Self { targets, strands: Vec::new(), event: ReadEvent::default(), ..self.clone() };
        for part in parts {
            match (&mut union.targets, &part.targets) {
                (Targets::Phrases(all), Targets::Phrases(own)) => all.extend_from_slice(own),
                (Targets::Patterns(all), Targets::Patterns(own)) => all.extend_from_slice(own),
                _ => unreachable!("a part's targets are of the whole's kind"),
            }
            union.strands.extend_from_slice(&part.strands);
            union.event.windows.extend_from_slice(&part.event.windows);
        }
        union
    }

    /// The phrases and patterns, with each strand counted.
    pub(super) fn targets(&self) -> usize {
        self.strands.iter().copied().map(usize::from).sum()
    }

    pub fn shortest_match(&self, target: usize) -> u64 {
        match &self.targets {
            Targets::Phrases(phrases) => phrases[target].len() as u64,
            Targets::Patterns(patterns) => patterns[target].shortest(&|_| true).unwrap_or(0),
        }
    }

    /// The one length of every match, if it has one and looks at nothing around it.
    pub(super) fn fixed_length(&self) -> Option<usize> {
        match &self.targets {
            Targets::Phrases(phrases) => all_equal(phrases.iter().map(|phrase| Some(phrase.len()))),
            Targets::Patterns(patterns) => all_equal(patterns.iter().map(Pattern::fixed_length)),
        }
    }

    pub(super) fn is_non_overlapping(&self) -> bool {
        self.non_overlapping
    }

    /// The phrases, if their first occurrence is all that needs finding.
    pub fn as_phrases(&self) -> Option<&[Vec<Symbol>]> {
        match &self.targets {
            Targets::Phrases(phrases) if self.event.is_plain() => Some(phrases),
            _ => None,
        }
    }

    /// The phrases, if every occurrence of them counts.
    pub fn as_counted_phrases(&self) -> Option<&[Vec<Symbol>]> {
        self.as_phrases().filter(|_| !self.restarts)
    }

    /// Whether an occurrence of some literal phrase could begin in the prompt.
    pub fn continues_the_prompt(&self) -> bool {
        self.as_phrases().unwrap_or_default().iter().any(|phrase| continues(&self.prompt, phrase))
    }

    /// For a question whose text never ends.
    pub fn check_endless(&self) -> Result<()> {
        match &self.targets {
            Targets::Patterns(patterns) if patterns.iter().any(Pattern::looks_at_the_end) => Err(Error::invalid(
                format!("this text has no end for the $ or > in {} to match", self.name),
                "leave it out, or ask `prob` at some length",
            )),
            _ => Ok(()),
        }
    }

    pub fn ends_in_a_boundary(&self) -> bool {
        matches!(&self.targets, Targets::Patterns(patterns) if patterns.iter().any(Pattern::ends_in_a_boundary))
    }

    /// Phrases that can't end within `longest` symbols may be left out.
    pub fn matcher(&self, purpose: Purpose, longest: usize, max_memory: u64) -> Result<Matcher> {
        match self.phrase_set(purpose, longest.saturating_add(self.prompt.len())) {
            Some(phrases) => Ok(Matcher::Phrases(phrases)),
            None => self
                .within_the_template(self.automaton(purpose, max_memory)?, purpose, max_memory)
                .map(Matcher::Automaton),
        }
    }

    fn phrase_set(&self, purpose: Purpose, longest: usize) -> Option<PhraseSet> {
        let literal = if purpose == Purpose::Count { self.as_counted_phrases() } else { self.as_phrases() }?;
        let fitting = literal.iter().map(Vec::as_slice).filter(|phrase| phrase.len() <= longest);
        if purpose == Purpose::Count {
            return Some(PhraseSet::new(fitting));
        }
        // A phrase that holds another can't be left out if the other may lie in the prompt, where it doesn't count.
        let is_needed = |(phrase, holds_another)| holds_another && continues(&self.prompt, phrase);
        let needs_all = self.continues_the_prompt()
            && fitting.clone().zip(PhraseSet::new(fitting.clone()).holds_another()).any(is_needed);
        (!needs_all).then(|| PhraseSet::minimal(fitting))
    }

    /// One that stops at the first match or the first `sentence_end`, in the recursive form only.
    pub fn sentence_matcher(&self, sentence_end: Symbol, max_memory: u64) -> Result<Matcher> {
        Ok(match self.matcher(Purpose::Wait, usize::MAX, max_memory)? {
            Matcher::Phrases(phrases) => Matcher::Phrases(PhraseSet { sentence_end: Some(sentence_end), ..phrases }),
            Matcher::Automaton(automaton) => {
                let crossing =
                    Crossing { purpose: Purpose::Wait, max_memory, name: &self.name, fix: "use fewer phrases" };
                Matcher::Automaton(automaton.within_a_sentence(sentence_end, crossing)?)
            }
        })
    }

    /// The automaton of the phrases alone.
    pub(super) fn of_targets(&self, crossing: Crossing) -> Result<Automaton> {
        let Crossing { purpose, max_memory, .. } = crossing;
        let written_out: Vec<Pattern>;
        let patterns = match &self.targets {
            Targets::Patterns(patterns) => patterns,
            Targets::Phrases(phrases) if purpose != Purpose::Race && !(purpose == Purpose::Count && self.restarts) => {
                let set = PhraseSet::new(phrases.iter().map(Vec::as_slice));
                return Automaton::of_phrases(&set, self.alphabet_size, &self.prompt, crossing);
            }
            Targets::Phrases(phrases) => {
                written_out = phrases.iter().map(|phrase| Pattern::phrase(phrase)).collect();
                &written_out
            }
        };
        let Self { alphabet_size, mismatches, restarts: non_overlapping, .. } = *self;
        automaton::build(&Recipe {
            patterns,
            prompt: &self.prompt,
            alphabet_size,
            mismatches,
            non_overlapping,
            purpose,
            name: &self.name,
            max_memory,
        })
    }

    /// Each given phrase's chance to come first, and then each window's, from that of each hit of a race that followed `matcher`.
    pub fn shares(&self, matcher: &Matcher, by_hit: &[(u32, Wide)]) -> Vec<Wide> {
        let hits: Vec<Option<u32>> = match matcher {
            Matcher::Automaton(automaton) => automaton.first_alike.iter().copied().map(Some).collect(),
            Matcher::Phrases(minimal) => {
                // A phrase that holds another is not in the set, and never comes first.
                let all = PhraseSet::new(self.as_phrases().unwrap_or_default().iter().map(Vec::as_slice));
                let mut nodes = minimal.nodes.iter().copied();
                all.holds_another().into_iter().map(|holds| (!holds).then(|| nodes.next()).flatten()).collect()
            }
        };
        let by_hit: rustc_hash::FxHashMap<u32, Wide> = by_hit.iter().copied().collect();
        let mut hits = hits.into_iter();
        let share = |&strands: &u8| {
            let mut own: Vec<u32> = hits.by_ref().take(strands.into()).flatten().collect();
            // A palindrome is its own other strand, and has its chance only once.
            own.dedup();
            own.iter().filter_map(|hit| by_hit.get(hit)).copied().sum::<Wide>().min(Wide::ONE)
        };
        self.strands.iter().chain(self.event.windows.iter().map(|_| &1)).map(share).collect()
    }
}
