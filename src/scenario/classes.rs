//! Reads the network and the demand for each class of vehicles, and joins the copies into one.

use std::path::Path;

use super::references::read_file;
use super::traffic_files::{self, read_demand, read_network};
use super::traffic_spec::{Aim, ClassSpec, FlowsSpec, RoadsSpec, TrafficSpec};
use super::values::Allowed;
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::network::{Demand, Joined, Network, join, read_flows};
use crate::traffic::{Class, Weights};

/// Shares that sum to 1 may miss it by so much.
const ROUNDING: f64 = 1e-9;

pub(super) struct Copies {
    pub network: Network,
    pub demand: Demand,
    pub classes: Vec<Class>,
    /// By row, from the flow file.
    pub reference: Option<Vec<Option<f64>>>,
    pub obstacles: Vec<String>,
}

/// What has been read for one mode.
struct Files {
    mode: Option<String>,
    network: Network,
    demand: Option<Demand>,
}

pub(super) fn read(spec: &mut TrafficSpec, folder: &Path) -> Result<Copies> {
    let mut settings = traffic_files::settings(spec)?;
    let factor = spec
        .demand_factor
        .map(|factor| Allowed::POSITIVE.check("game.demand_factor", factor))
        .transpose()?;
    let mut named = spec.classes.take();
    let mut unnamed = (String::new(), ClassSpec::default());
    let shares = shares(named.iter().flatten(), spec.demand.is_some())?;
    let mut specs: Vec<(&String, &mut ClassSpec)> = named.iter_mut().flatten().collect();
    if specs.is_empty() {
        specs.push((&unnamed.0, &mut unnamed.1));
    }

    let mut read: Vec<Files> = Vec::new();
    let (mut whole, mut all_demand) = (None::<Network>, None::<Demand>);
    let (mut classes, mut reference, mut obstacles) = (Vec::new(), None, Vec::new());
    for ((name, own), share) in specs.into_iter().zip(shares) {
        let field = |part: &str| format!("game.classes.{name}.{part}");
        traffic_files::refuse_without_file(
            matches!(spec.network, RoadsSpec::File(_)),
            &[(&field("mode")[5..], own.mode.is_some())],
        )?;
        settings.mode = own.mode.clone().or(spec.mode.clone());
        if read.iter().all(|files| files.mode != settings.mode) {
            let mut network = read_network(spec, folder, &settings)?;
            let demand = spec
                .demand
                .as_mut()
                .map(|demand| read_demand(demand, folder, "game.demand", &network, &settings))
                .transpose()?;
            if let Some(FlowsSpec::File(path)) = spec.flows.as_mut().filter(|_| read.is_empty()) {
                reference = Some(read_file(path, folder, "game.flows", |path| {
                    read_flows(path, &mut network, &settings)
                })?);
            }
            read.push(Files { mode: settings.mode.clone(), network, demand });
        }
        let files =
            read.iter().find(|files| files.mode == settings.mode).expect("it has just been read");
        let mut demand = match (&mut own.demand, &files.demand) {
            (Some(demand), _) => {
                read_demand(demand, folder, &field("demand"), &files.network, &settings)?
            }
            (None, shared) => shared.clone().expect("its share has been checked"),
        };
        demand.scale(factor).map_err(|error| error.in_field("game.demand_factor"))?;
        let Joined { network, mut demand, obstacles: own_obstacles } =
            join(files.network.clone(), demand, &settings)
                .map_err(|error| error.in_field("game.network"))?;
        obstacles
            .extend(own_obstacles.into_iter().filter(|_| classes.is_empty() || own.mode.is_some()));

        let usual = traffic_files::weights(spec, &network)?;
        let weight = |part, own: Option<f64>, usual| {
            Allowed::NOT_NEGATIVE.check(&field(part), own.unwrap_or(usual))
        };
        let [first_link, first_node] =
            whole.as_ref().map_or([0; 2], |whole| [whole.links().len(), whole.node_count()]);
        classes.push(Class {
            name: name.clone(),
            car_units: Allowed::POSITIVE.fill(&field("car_units"), &mut own.car_units, 1.0)?,
            is_fleet: *own.aim.get_or_insert(Aim::Selfish) == Aim::Fleet,
            weights: Weights {
                toll: weight("toll_weight", own.toll_weight, usual.toll)?,
                length: weight("length_weight", own.length_weight, usual.length)?,
            },
            links: first_link..first_link + network.links().len(),
            nodes: first_node..first_node + network.node_count(),
        });
        match &mut whole {
            Some(whole) => {
                whole.add_copy(&network, name).map_err(|error| error.in_field("game.classes"))?
            }
            None => whole = Some(network),
        }
        demand.take_share(share, first_node);
        match &mut all_demand {
            Some(all) => all.append(demand),
            None => all_demand = Some(demand),
        }
    }
    spec.classes = named;
    traffic_files::ensure_columns_found(&settings)?;
    let (network, demand) = whole.zip(all_demand).expect("there is a class");
    Ok(Copies { network, demand, classes, reference, obstacles })
}

/// By class: what its demand is multiplied by. Those with neither a share nor a demand split what is left.
fn shares<'a>(
    classes: impl Iterator<Item = (&'a String, &'a ClassSpec)>,
    has_demand: bool,
) -> Result<Vec<f64>> {
    let classes: Vec<_> = classes.collect();
    let refuse = |message: String| Err(Error::input(message).in_field("game.classes"));
    limits::CLASSES.admit(classes.len() as u64).map_err(|error| error.in_field("game.classes"))?;
    let sharers = classes.iter().filter(|(_, own)| own.demand.is_none()).count();
    if !has_demand && (sharers > 0 || classes.is_empty()) {
        return Err(Error::input("this game has no `demand`")
            .with_help("it needs one, unless each of its `classes` has its own")
            .in_field("game"));
    } else if classes.is_empty() {
        return Ok(vec![1.0]);
    }
    let (mut taken, mut open) = (0.0, 0.0);
    for (name, own) in &classes {
        limits::NAME.admit(name.len() as u64).map_err(|error| error.in_field("game.classes"))?;
        let field = format!("game.classes.{name}.share");
        match (own.share, &own.demand) {
            _ if name.trim().is_empty() => return refuse("a class needs a name".into()),
            (Some(_), Some(_)) => {
                return Err(Error::input(
                    "a class has a `share` or its own `demand`, and not both",
                )
                .in_field(field));
            }
            (Some(share), None) => taken += Allowed::PROBABILITY.check(&field, share)?,
            (None, None) => open += 1.0,
            (None, Some(_)) => {}
        }
    }
    if has_demand && sharers == 0 {
        return refuse("every class has its own demand, so nobody would drive the game's `demand`; leave that out, or add a class".into());
    } else if taken > 1.0 + ROUNDING || sharers > 0 && open == 0.0 && taken < 1.0 - ROUNDING {
        return refuse(format!(
            "the shares sum to {}, and not to 1; a class with no `share` takes what is left",
            taken as f32
        ));
    }
    let rest = if taken < 1.0 - ROUNDING { (1.0 - taken) / open } else { 0.0 };
    Ok(classes
        .iter()
        .map(|(_, own)| own.share.unwrap_or(if own.demand.is_some() { 1.0 } else { rest }))
        .collect())
}
