//! The figures that Kupin and Yuster published for their experiment.

use wordodds::{Experiment, Length};

const THE: &str = Experiment::PHRASES[0];
const TO_BE: &str = Experiment::PHRASES[1];

/// A phrase, the keys typed, the trained monkey's chance of a hit, and the even-keyed one's if they give it.
const FIGURES: [(&str, u64, f64, Option<f64>); 5] = [
    (THE, 100, 1.0 - 0.990_357_087_5, None),
    (THE, 200, 1.0 - 0.981_111_097_8, None),
    (THE, 300, 1.0 - 0.971_951_428_8, None),
    (THE, 400, 1.0 - 0.962_877_274_6, None),
    (TO_BE, 300, 5.861_724_357e-21, Some(6.628_740_79e-27)),
];

pub const WHY_THEY_DIFFER: &str = "Kupin and Yuster trained their monkey at order 1 on another dictionary, of 20,422 words, so\n\
                                   its figures differ from ours. Their even-keyed monkey has 27 keys.";

/// The trained monkey's chance of a hit, and the even-keyed one's.
pub fn figures(phrase: &str, length: &Length) -> [Option<f64>; 2] {
    let found = FIGURES.iter().find(|figure| figure.0 == phrase && Some(figure.1) == length.to_u64());
    found.map_or([None; 2], |figure| [Some(figure.2), figure.3])
}
