//! Mutates games at random. Whatever the text, building one answers soon and does not panic, and
//! a game that builds is the same once written out.

use std::time::{Duration, Instant};

use crate::basics::random::{Purpose, Stream};
use crate::game::Population;
use crate::scenario::{Scenario, built_in};

const TABLES: &str = r#"(game: Custom(
    parameters: {"P": [[0.5, 0.5], [1, 0]], "m": "sum(t in states, t * mu(t))"},
    states: Line(2), actions: Values([0, 1]), legal: {0: [0, 1], 1: 1},
    reward: [(when: "s < 1 or not a", value: "if(m > 0.5, -(s - m)^2, sum(k in -1..1, mu(s + k)))")],
    transitions: [(each: "t in states", to: "t", probability: "P[a][t]")]))"#;

const PIECES: &str = "( ) [ ] { } , : \" ' \\ + - * / ^ .. == < . # é − \n 0 1 -1 2 7 0.5 1e308 1e-320 \
    1e15 inf NaN s a x y dx mu t k pi states and or not in if sum ln sqrt exp mod min clamp cell open \
    distance mu(s+1) (1/0) (0/0) ln(mu) sum(j\tin\tstates,j*mu(j)) Line(3) Ring(1) Numbered(2) States \
    Moves Torus(width:2,height:3) Range(from:-1,to:1,step:0.5) [] \"\" when:\"a\", legal:\"s\", r#\"";

/// Words, numbers and single signs.
fn split(text: &str) -> Vec<&str> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (mut pieces, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|letter| !is_word(letter)).unwrap_or(rest.len());
        let (piece, after) = rest.split_at(word.max(first.len_utf8()));
        pieces.push(piece);
        rest = after;
    }
    pieces
}

/// Returns whether the mutant was a game.
fn try_mutant(seed: u64, originals: &[String]) -> bool {
    let mut random = Stream::new(seed, Purpose::Referee, 0);
    let spare: Vec<&str> = PIECES.split(' ').collect();
    let mut pieces = split(&originals[random.below(originals.len())]);
    for _ in 0..=random.below(3) {
        // Most changes to punctuation stop at the RON parser, so words are favoured.
        let stages = [(); 4].map(|()| random.below(pieces.len()));
        let is_word = |at: &usize| pieces[*at].starts_with(char::is_alphanumeric);
        let at = stages.into_iter().find(is_word).unwrap_or(stages[0]);
        let new = spare[random.below(spare.len())];
        match random.below(6) {
            0 => drop(pieces.remove(at)),
            1 => pieces.insert(at, new),
            2 => pieces[at] = pieces[random.below(pieces.len())],
            3 => drop(pieces.splice(at..at, [new, ["+", "*", "/", "^"][random.below(4)]])),
            _ => pieces[at] = new,
        }
    }
    let (text, began) = (pieces.concat(), Instant::now());
    let checked = std::panic::catch_unwind(|| match Scenario::parse(&text) {
        Ok(scenario) => check(&scenario),
        Err(error) => error.to_string().is_empty(),
    });
    assert!(began.elapsed() < Duration::from_secs(30), "seed {seed} is slow: {text}");
    checked.unwrap_or_else(|_| panic!("seed {seed}: {text}"))
}

fn check(scenario: &Scenario) -> bool {
    let again = Scenario::parse(&scenario.to_ron()).unwrap();
    assert_eq!(again.to_ron(), scenario.to_ron());
    assert_eq!(again.setup.game.checksum(), scenario.setup.game.checksum());
    if scenario.layers().is_some() {
        return true;
    }
    let model = scenario.model();
    for ((state, action), reward) in model.space.pairs().zip(model.rewards(&model.start)).take(500)
    {
        assert_eq!(model.game.reward(state, action, Population::new(&model.start)), reward);
    }
    true
}

fn originals() -> Vec<String> {
    let shipped =
        built_in::SCENARIOS.files.iter().filter(|scenario| scenario.text.contains("game: Custom("));
    let bare = shipped.map(|scenario| {
        let code = scenario.text.lines().filter_map(|line| line.split("//").next());
        code.map(str::trim).collect::<Vec<_>>().join("\n").replace("50", "5")
    });
    bare.chain([TABLES.to_owned()]).collect()
}

#[test]
fn mutated_games_are_built_or_refused() {
    let originals = originals();
    let games = (0..2000).filter(|&seed| try_mutant(seed, &originals)).count();
    assert!((20..1900).contains(&games), "{games} mutants were games");
}

#[test]
#[ignore = "runs for ten minutes"]
fn mutated_games_are_built_or_refused_at_length() {
    let (originals, began) = (originals(), Instant::now());
    let seeds = (2000..).take_while(|_| began.elapsed() < Duration::from_secs(600));
    let built: Vec<bool> = seeds.map(|seed| try_mutant(seed, &originals)).collect();
    println!("{} mutants, {} games", built.len(), built.iter().filter(|built| **built).count());
}
