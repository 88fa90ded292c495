//! What to try when a run of a layered game does not pass.

use super::evidence::Evidence;
use super::noise::Noise;
use crate::basics::figure::Figure;
use crate::basics::limits;
use crate::basics::space::StateId;
use crate::episodes::exact::Gauge;
use crate::referee::exact::distance;
use crate::referee::{Advice, raised};
use crate::results::{Checks, Finding, Stabiliser};

/// `equilibrium` is its flows, and `choice` the size of a usual choice.
pub(super) fn advise(
    checks: &Checks,
    evidence: &Evidence,
    noise: Noise,
    equilibrium: Option<&[f64]>,
    choice: f64,
) -> Advice {
    let setup = &evidence.setup;
    let larger = || raised("crowd.vehicles", setup.vehicles, 10.0, limits::VEHICLES.most);
    let longer =
        || raised("learner.iterations", setup.iterations.max(250), 4.0, limits::ITERATIONS.most);
    let softer = || {
        let sharpness = (setup.operator.inverse_temperature / 3.0).min(5.0 / choice);
        format!("policy=Softmax(inverse_temperature:{})", Figure(sharpness))
    };
    let missed = checks.iter().filter(|(_, check)| check.finding != Finding::Met);
    let remedies = missed.map(|(name, check)| {
        let is_crowd = name == Checks::CROWD;
        match check.finding {
            Finding::Unsettled => {
                let ticks = raised("crowd.settling_ticks", setup.crowd.settling_ticks, 10.0, limits::TICKS.most);
                Advice::new("The crowd had not settled when its ticks ran out.", [ticks])
            }
            Finding::NoReference | Finding::Exploitable => Advice::new(
                "The referee found no equilibrium to compare with. A game whose rules jump may have none.",
                [softer()],
            ),
            Finding::TooNoisy if is_crowd && noise.census > noise.estimate => {
                Advice::new("The crowd's census is too noisy to tell. Raise `crowd.vehicles`.", [larger()])
            }
            Finding::TooNoisy | Finding::TooFewSamples => {
                let factor = (3.0 * check.noise / check.tolerance).powi(2).clamp(4.0, 1e4);
                let steps = raised("learner.steps", setup.steps.max(250), factor, limits::STEPS.most);
                Advice::new("The learner has taken too few steps to tell. Raise `learner.steps`.", [steps])
            }
            _ if setup.lead().stabiliser == Stabiliser::Plain => Advice::new(
                "Plain iteration settles only where the game contracts.",
                ["learner.stabiliser=Averaged".to_owned(), longer()],
            ),
            _ if is_crowd && evidence.model.rules.motion_reads_population() => Advice::new(
                "The crowd moves by its own census, so where motion turns on small differences, it parts from the estimate.",
                [larger(), longer()],
            ),
            _ => Advice::new(
                "The learner has not reached an equilibrium. More iterations give it time, and a softer equilibrium is easier to reach.",
                [longer(), softer()],
            ),
        }
    });
    let worst = equilibrium.filter(|_| checks.equilibrium().finding == Finding::Missed);
    let place = worst.and_then(|flows| worst_layer(evidence, flows)).unwrap_or_default();
    remedies.fold(place, Advice::and)
}

fn worst_layer(evidence: &Evidence, equilibrium: &[f64]) -> Option<Advice> {
    let (gauge, layers) = (Gauge(&evidence.model), &evidence.model.layers);
    let [own, due] = [&evidence.estimate[..], equilibrium].map(|flows| gauge.shares(flows));
    let gaps = gauge.layers().map(|layer| distance(&own[layer.clone()], &due[layer]));
    let (layer, _) = gaps.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let worst = layers.about(StateId::new(layer * layers.state_count()));
    let place = layers.describe_layer(worst.time, worst.population);
    (!place.is_empty()).then(|| {
        Advice::saying(format!("The estimate{place} is the farthest from the equilibrium."))
    })
}
