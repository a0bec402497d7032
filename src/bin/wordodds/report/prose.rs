//! Numbers and phrases as people read them.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};
use wordodds::{Event, Model, Probability, Wide};

/// `number` to so many significant digits.
pub fn digits(number: Wide, significant: usize) -> String {
    let scientific = format!("{number:.*}", significant - 1);
    match (number.to_f64(), scientific.parse::<f64>()) {
        (whole, _) if whole.fract() == 0.0 && (1.0..1e13).contains(&whole.abs()) && significant >= 10 => {
            whole.to_string()
        }
        (_, Ok(rounded)) if (1e-4..1e10).contains(&rounded.abs()) => rounded.to_string(),
        _ => scientific,
    }
}

/// A probability that only rounds to 1 shows what it lacks.
pub fn probability(probability: Probability, significant: usize) -> String {
    // Below this, the value itself would keep too few digits of what it lacks.
    let least_shown = 10f64.powi(-(significant as i32 - 3).max(significant.min(4) as i32));
    match probability.complement().value() {
        rest if !rest.is_zero() && rest < least_shown.into() => format!("1 - {}", digits(rest, significant.min(4))),
        _ => digits(probability.value(), significant),
    }
}

/// A length in decimal, with a long run of zeros as an exponent.
pub fn length(digits: &str) -> String {
    let significant = digits.trim_end_matches('0');
    match (significant.split_at_checked(1), digits.len() - significant.len()) {
        (Some((first, "")), 6..) => format!("{first}e{}", digits.len() - 1),
        (Some((first, rest)), 6..) => format!("{first}.{rest}e{}", digits.len() - 1),
        _ => digits.to_owned(),
    }
}

pub fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}

/// A quantity to about three digits: `5,479`, `31.6 million`, `1.51e26`.
pub fn amount(number: Wide) -> String {
    let rounded: f64 = digits(number, 3).parse().unwrap_or(f64::INFINITY);
    match [(1e12, "trillion"), (1e9, "billion"), (1e6, "million")].into_iter().find(|unit| rounded >= unit.0) {
        Some((unit, name)) if rounded < 1e15 => format!("{} {name}", digits((rounded / unit).into(), 3)),
        None if rounded >= 100.0 => grouped(number.to_f64().round() as u64),
        _ => digits(number, 3),
    }
}

/// A small chance as "1 in" so many, and a large one as a percentage.
pub fn one_in(chance: Probability) -> String {
    const LEAST_SHOWN_MISS: f64 = 1e-6;
    let (value, rest) = (chance.value(), chance.complement().value());
    match chance.to_f64() {
        _ if value.is_zero() => "never".to_owned(),
        _ if rest.is_zero() => "certain".to_owned(),
        _ if rest < LEAST_SHOWN_MISS.into() => "over 99.9999%".to_owned(),
        // There are enough decimals to show what it lacks.
        near if near > 0.5 => format!("{:.*}%", (-rest.log10() - 1.0).floor().max(1.0) as usize, 100.0 * near),
        _ => small_chance(value),
    }
}

pub fn small_chance(chance: Wide) -> String {
    let odds = format!("1 in {}", amount(Wide::ONE / chance));
    if chance >= 1e-4.into() { format!("{odds} ({}%)", digits(chance * 100.0, 3)) } else { odds }
}

const SECONDS_IN_A_YEAR: f64 = 365.25 * 86_400.0;

pub fn duration(seconds: Wide) -> String {
    let units = [(SECONDS_IN_A_YEAR, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    let (size, name) = units.into_iter().find(|unit| seconds >= (2.0 * unit.0).into()).unwrap_or((1.0, "seconds"));
    format!("{} {name}", amount(seconds * (1.0 / size)))
}

/// A phrase in quotes, cut short if it is long.
pub fn phrase(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some(_) => format!(
            "{:?}... ({} characters)",
            text.chars().take(40).collect::<String>(),
            grouped(text.chars().count() as u64)
        ),
        None => format!("{text:?}"),
    }
}

/// A `label` within so many `columns`. Its middle is left out, since its end often tells it from others.
pub fn shortened(label: &str, columns: usize) -> String {
    let fitting = |characters: &mut dyn Iterator<Item = char>| -> Vec<char> {
        let mut width = 0;
        let fits = |c: &char| {
            width += c.width().unwrap_or(0);
            width < columns / 2
        };
        characters.take_while(fits).collect()
    };
    if label.width() <= columns {
        return label.to_owned();
    }
    let (start, end) = (fitting(&mut label.chars()), fitting(&mut label.chars().rev()));
    start.into_iter().chain(['…']).chain(end.into_iter().rev()).collect()
}

/// What some `phrases` and an `event` ask about.
pub fn event(phrases: &[String], event: &Event) -> String {
    const MOST_NAMED: usize = 4;
    let (quantifier, conjunction) = if event.all { ("all", " and ") } else { ("any", " or ") };
    let mut parts: Vec<String> = match phrases.len() {
        ..=MOST_NAMED => phrases.iter().map(|text| phrase(text)).collect(),
        count => vec![format!("{quantifier} of {} phrases", grouped(count as u64))],
    };
    parts.extend(event.windows.iter().map(|window| format!("a stretch outside {window}")));
    parts.join(conjunction)
}

pub fn model(model: &Model) -> String {
    let (symbols, transitions) = (grouped(model.symbols() as u64), grouped(model.transitions() as u64));
    format!("{}: order {}, {symbols} symbols, {transitions} transitions", model.description(), model.order())
}
