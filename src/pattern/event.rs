//! Events beyond "any of these phrases": windows, all of the phrases, and a template. Each is one more automaton.

use std::sync::Arc;

use super::automaton::{Automaton, Crossing, Fit, Output, Purpose};
use super::sought::Sought;
use super::template::Template;
use super::window::Window;
use crate::error::{Error, Result};
use crate::message::{Message, say};
use crate::symbols::{Alphabet, Symbol};

/// What a product adds to a window's states is measured on a window of at most this width.
const TRIAL_WIDTH: u32 = 10;
/// A product for all of some phrases is extrapolated once it has this many states.
const TELLING_STATES: usize = 2000;

/// What a question asks beyond its phrases. The default asks nothing more.
///
/// ```
/// use wordodds::{Event, Model, ModelOptions, Query};
/// let die = Model::uniform("1-6", &ModelOptions::default())?;
/// let every_face = Query::new(&die, &["1", "2", "3", "4", "5", "6"])?.given(&Event::default().all(true))?;
/// assert_eq!(format!("{:.6}", every_face.wait(&[])?.mean), "1.47e1");
/// # Ok::<(), wordodds::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Event {
    /// A hit is that every phrase occurs, and every window is broken. It is for the odds and the wait.
    pub all: bool,
    /// Each is like `GC:8-12/20`: every 20 symbols in a row should hold from 8 to 12 of these. A whole stretch that
    /// doesn't is an occurrence where it ends, as of one more phrase.
    pub windows: Vec<String>,
    /// Only the texts that match this count. Chances are relative to theirs, and a series' weights are not.
    pub template: Option<Template>,
}

impl Event {
    /// Sets [`Self::all`](#structfield.all).
    #[must_use]
    pub fn all(self, all: bool) -> Self {
        Self { all, ..self }
    }

    /// Adds to [`Self::windows`].
    #[must_use]
    pub fn window(mut self, window: &str) -> Self {
        self.windows.push(window.to_owned());
        self
    }

    /// Sets [`Self::template`](#structfield.template).
    #[must_use]
    pub fn template(self, template: Template) -> Self {
        Self { template: Some(template), ..self }
    }

    /// Reads it in an `alphabet`, and adds to the `notes`.
    pub(crate) fn read(&self, alphabet: &Alphabet, max_memory: u64, notes: &mut Vec<Message>) -> Result<ReadEvent> {
        let windows = self.windows.iter().map(|window| Window::read(window, alphabet)).collect::<Result<_>>()?;
        let mut read = ReadEvent { needs_all: self.all, windows, template: None };
        if let Some(template) = &self.template {
            let (automaton, note) = template.automaton(alphabet, max_memory)?;
            notes.extend(note.map(Message::from));
            read.template = Some(Arc::new((template.clone(), automaton)));
        }
        Ok(read)
    }
}

/// An [`Event`] in some alphabet.
#[derive(Clone, Default)]
pub(crate) struct ReadEvent {
    pub needs_all: bool,
    pub(super) windows: Vec<Window>,
    pub(super) template: Option<Arc<(Template, Automaton)>>,
}

impl ReadEvent {
    /// Whether a question is still about any of its phrases, in any text.
    #[inline]
    pub fn is_plain(&self) -> bool {
        !self.needs_all && self.windows.is_empty() && self.template.is_none()
    }

    pub fn template(&self) -> Option<&Template> {
        self.template.as_deref().map(|own| &own.0)
    }
}

impl Sought {
    /// The automaton of the phrases and the windows. It leaves out any template.
    pub fn automaton(&self, purpose: Purpose, max_memory: u64) -> Result<Automaton> {
        let fix = "use fewer phrases or narrower windows";
        let crossing = Crossing { purpose, max_memory, name: &self.name, fix };
        match purpose {
            Purpose::Stop | Purpose::Wait if self.event.needs_all => self.all_of(crossing),
            _ if self.event.needs_all => {
                Err(Error::invalid(say!("{} is for the odds and the wait", All), "leave it out"))
            }
            Purpose::Count if self.is_non_overlapping() && !self.event.windows.is_empty() => {
                Err(Error::invalid("a window's stretches always overlap", say!("leave out {}", NonOverlapping)))
            }
            _ => (0..self.event.windows.len())
                .try_fold(self.of_targets(crossing)?, |so_far, window| self.or_window(so_far, window, crossing)),
        }
    }

    /// Adds the window with this `index` to what an automaton finds.
    fn or_window(&self, mut so_far: Automaton, index: usize, crossing: Crossing) -> Result<Automaton> {
        let (windows, first_window) = (&self.event.windows, self.targets());
        let (window, number) = (&windows[index], (first_window + index) as u32);
        let first_alike = windows.iter().position(|other| other.is_like(window)).unwrap_or(index);
        so_far.first_alike.push((first_window + first_alike) as u32);
        if first_alike < index {
            return Ok(so_far);
        }
        // A tie in a race goes to the shorter, and then to the earlier.
        let length = |winner: u32| match (winner as usize).checked_sub(first_window) {
            Some(earlier) => windows[earlier].rule.width.into(),
            None => self.shortest_match(winner as usize),
        };
        let either = |own: Output, broken: Output| match crossing.purpose {
            _ if broken.matches == 0 => own,
            Purpose::Count => Output { matches: own.matches + 1, ..own },
            Purpose::Race if own.matches > 0 && length(own.winner) <= window.rule.width.into() => own,
            Purpose::Race => Output { winner: number, ..Output::MATCH },
            Purpose::Stop | Purpose::Wait => Output::MATCH,
        };
        self.crossed_with_window(&so_far, window, crossing, either)
    }

    /// A window that is too wide is refused before it is built, from what the product does to a narrow one.
    fn crossed_with_window(
        &self,
        so_far: &Automaton,
        window: &Window,
        crossing: Crossing,
        combined: impl Fn(Output, Output) -> Output,
    ) -> Result<Automaton> {
        let narrow_rule = window.rule.scaled_to(window.rule.width.min(TRIAL_WIDTH));
        let narrow = window.automaton(narrow_rule, &self.prompt, crossing.purpose);
        if narrow_rule == window.rule {
            return so_far.crossed(&narrow, crossing, combined);
        }
        window.check_size(1.0, narrow.classes(), crossing)?;
        let trial = so_far.crossed_plainly(&narrow, crossing, &combined)?;
        // The phrases' own states don't multiply with the width.
        let added = trial.states().saturating_sub(so_far.states()) as f64;
        window.check_size(added / narrow_rule.forecast(crossing.purpose), trial.classes(), crossing)?;
        so_far.crossed(&window.automaton(window.rule, &self.prompt, crossing.purpose), crossing, combined)
    }

    /// A state is the set that has been seen, and how far the others have come.
    fn all_of(&self, crossing: Crossing) -> Result<Automaton> {
        let both = |one: Output, other: Output| match one.matches > 0 && other.matches > 0 {
            true => Output::MATCH,
            false => Output { at_end: (one.holds_a_match() && other.holds_a_match()).into(), ..Output::default() },
        };
        let each = self.each_needed();
        let Some((first, others)) = each.split_first() else {
            return Err(Error::invalid(say!("{} has no phrase", All), "give at least one"));
        };
        let mut so_far = first.automaton(crossing.purpose, crossing.max_memory)?;
        for (done, next) in (1..).zip(others) {
            // Each further phrase at least doubles the states. It usually adds prefixes and classes of symbols too,
            // which the advice allows for.
            let least_states = |phrases: usize| so_far.states() as f64 * 2f64.powi((phrases - done) as i32);
            let likely_states = |phrases: usize| least_states(phrases) * (phrases as f64 / done as f64).powi(2);
            let fits = |states: f64| crossing.check_size(states, so_far.classes()).is_ok();
            if so_far.states() >= TELLING_STATES && !fits(least_states(each.len())) {
                let most = (done..).take_while(|&phrases| fits(likely_states(phrases))).last().unwrap_or(done);
                let cause = say!("{} takes states for each subset of its phrases, which is past the limit", All);
                return Err(Error::too_large(cause, format!("ask for at most {most} of them")));
            }
            so_far = so_far.crossed(&next.automaton(crossing.purpose, crossing.max_memory)?, crossing, both)?;
        }
        Ok(so_far)
    }

    /// An automaton that stops at its first match or counts them, with the [`Fit`] of the template if there is one.
    pub(super) fn within_the_template(
        &self,
        automaton: Automaton,
        purpose: Purpose,
        max_memory: u64,
    ) -> Result<Automaton> {
        let Some((template, fitting)) = self.event.template.as_deref() else { return Ok(automaton) };
        if matches!(purpose, Purpose::Wait | Purpose::Race) {
            return Err(Error::invalid("a text without an end can't match a template", "ask `prob` at some length"));
        }
        let crossing =
            Crossing { purpose, max_memory, name: &template.name(), fix: "use fewer phrases or a simpler template" };
        automaton.crossed_plainly(fitting, crossing, |own, template| Output { fit: template.fit, ..own })
    }

    /// One that follows each text of the template to its end. A text that holds a phrase has a match at its end.
    pub fn following_to_the_end(&self, max_memory: u64) -> Result<Automaton> {
        let at_the_end = |own: Output| Output { at_end: own.holds_a_match().into(), ..Output::default() };
        let finding = self.automaton(Purpose::Stop, max_memory)?.with_outputs(at_the_end);
        self.within_the_template(finding, Purpose::Stop, max_memory)
    }

    /// One whose [`Fit`] says whether a text matches the template, holds none of these, and holds each of the `wanted`.
    /// With a `sentence_end`, a text that ends there and fits is a match.
    pub fn acceptor(&self, wanted: &Self, sentence_end: Option<Symbol>, max_memory: u64) -> Result<Automaton> {
        let avoiding = |own: Output| match (own.matches, own.at_end) {
            (0, 0) => Output::fitting(Fit::Yes),
            (0, _) => Output::fitting(Fit::NotYet),
            _ => Output::DEAD,
        };
        let fix = "use fewer phrases or narrower windows";
        let crossing = Crossing { purpose: Purpose::Stop, max_memory, name: "these conditions", fix };
        let mut acceptor = self.automaton(Purpose::Stop, max_memory)?.with_outputs(avoiding);
        if let Some((_, template)) = self.event.template.as_deref() {
            acceptor =
                acceptor.crossed(template, crossing, |own, template| Output::fitting(own.fit.max(template.fit)))?;
        }
        if wanted.targets() > 0 {
            let holding = |own: Output, all: Output| {
                Output::fitting(own.fit.max(if all.holds_a_match() { Fit::Yes } else { Fit::NotYet }))
            };
            acceptor = acceptor.crossed(&wanted.all_of(crossing)?, crossing, holding)?;
        }
        match sentence_end {
            Some(end) => acceptor.within_a_sentence(end, crossing),
            None => Ok(acceptor),
        }
    }
}
