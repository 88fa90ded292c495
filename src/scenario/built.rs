//! A game as it has been read, and the parts that the engine gets for it. This is where the kind of
//! game is decided; beyond here it is reached through traits.

use std::sync::Arc;

use super::capabilities::Kind;
use super::defaults::{Defaults, VEHICLES};
use super::players::Field;
use super::spec::{LearnerSpec, Method, Spec};
use super::values::Allowed;
use super::{layered, planning, queues};
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::space::StateId;
use crate::episodes::{AnySolver, LayeredEnvironments, LayeredKernel, LayeredReferee};
use crate::game::layered::LayeredModel;
use crate::game::{Catalogue, FullGame, Game, Model};
use crate::learn::Group;
use crate::referee::{Referee, TableGame};
use crate::results::Feedback;
use crate::sim::{
    AgentFactory, CrowdKernel, FiniteGame, Recipe, States, TableEnvironments, TableKernel,
};
use crate::traffic::{
    CommuterKernel, QueueKernel, RoadKernel, RoadReferee, RushHour, TabularTraffic, Traffic,
};

const MOST_ADVISED_COMMUTERS: u64 = 1_000_000;

pub(super) enum BuiltGame {
    Table(Arc<dyn FullGame>, Box<Defaults>),
    Layered(Arc<LayeredModel>),
    Traffic(Arc<Traffic>),
    Queues(Arc<RushHour>),
}

/// What `solve` works on.
#[derive(Clone)]
pub(crate) enum Exact {
    Table(TableGame),
    Layered(Arc<LayeredModel>),
    Assignment(Arc<Traffic>),
    Queues(Arc<RushHour>),
}

type RecipeMaker = Box<dyn Fn(Option<AgentFactory>, &Group) -> Recipe>;

pub(super) struct Parts {
    pub game: Arc<dyn Catalogue>,
    pub referee: Arc<dyn Referee>,
    pub crowd_kernel: Arc<dyn CrowdKernel>,
    pub finite_game: Arc<dyn FiniteGame>,
    pub exact: Exact,
    pub traffic: Option<Arc<Traffic>>,
    /// For learners with a table. `None` where all are planning drivers.
    pub recipe: Option<RecipeMaker>,
    pub planning_recipe: Option<Recipe>,
    /// The table that those learners have, unless the game is layered.
    pub model: Option<Arc<Model>>,
    pub discount: f64,
    pub defaults: Defaults,
    /// Where a field changes the learner or the aim, a line that says so.
    pub remarks: Vec<String>,
}

impl BuiltGame {
    pub fn new(game: impl FullGame, defaults: Defaults) -> Self {
        Self::Table(Arc::new(game), Box::new(defaults))
    }

    pub fn field(&self) -> Field {
        let of_rows =
            |actions: &mut dyn Iterator<Item = usize>, populations: u64, episode_ticks: u64| {
                let actions: Vec<u64> = actions.map(|count| count as u64).collect();
                Field {
                    demand: None,
                    queue_passages: None,
                    is_logit: false,
                    populations,
                    states: actions.len() as u64 / populations,
                    pairs: actions.iter().fold(0u64, |sum, count| sum.saturating_add(*count))
                        / populations,
                    most_actions: actions.iter().copied().max().unwrap_or(0),
                    episode_ticks,
                }
            };
        match self {
            Self::Table(game, _) => {
                // A larger game is refused when its tables are built.
                let states =
                    (0..game.state_count().min(limits::STATES.most as usize)).map(StateId::new);
                of_rows(&mut states.map(|state| game.action_count(state)), 1, 1)
            }
            Self::Layered(model) => {
                let mut actions = model.space.states().map(|row| model.space.row(row).len());
                of_rows(
                    &mut actions,
                    model.layers.population_count() as u64,
                    model.episode_ticks().unwrap_or(1),
                )
            }
            Self::Traffic(traffic) => Field {
                demand: Some(traffic.total_demand),
                is_logit: traffic.dispersion.is_some(),
                ..of_rows(&mut [].into_iter(), 1, 1)
            },
            Self::Queues(game) => Field {
                queue_passages: Some(game.passages(1)),
                ..Self::Traffic(Arc::clone(game.traffic())).field()
            },
        }
    }

    /// Names the method of each group that will plan, since that decides what the game is to it.
    pub fn choose_learners(&self, spec: &mut Spec) {
        match self {
            Self::Traffic(_) => drop(planning::choose_learners(spec)),
            Self::Queues(_) => queues::choose_learners(spec),
            Self::Table(..) | Self::Layered(_) => {}
        }
    }

    /// What it is to the learners of `group`. Its functions may give only `whole_tables`.
    pub fn kinds(&self, group: &LearnerSpec, whole_tables: bool) -> Vec<Kind> {
        match self {
            Self::Table(game, _) => {
                let moving = game.motion_reads_population().then_some(Kind::MovingKernel);
                [Kind::Stationary]
                    .into_iter()
                    .chain(moving)
                    .chain(whole_tables.then_some(Kind::WholeTables))
                    .collect()
            }
            Self::Layered(model) => {
                vec![model.layers.horizon().map_or(Kind::Layered, |_| Kind::Episode)]
            }
            Self::Traffic(_) if group.method == Some(Method::Planning) => {
                vec![Kind::PlanningTraffic]
            }
            Self::Traffic(_) if group.method == Some(Method::Commuter) => vec![Kind::Commuting],
            Self::Traffic(_) => vec![Kind::TabularTraffic],
            Self::Queues(_) if group.commutes() => vec![Kind::Queues, Kind::Commuting],
            Self::Queues(_) => vec![Kind::Queues, Kind::PlanningQueues],
        }
    }

    /// Fills in the discount, and the defaults that are this kind of game's own.
    pub fn into_parts(self, spec: &mut Spec) -> Result<Parts> {
        match self {
            Self::Table(game, defaults) => {
                let discount =
                    Allowed::DISCOUNT.fill("discount", &mut spec.discount, defaults.discount)?;
                let model =
                    Arc::new(Model::new(game, discount).map_err(|error| error.in_field("game"))?);
                let solver = Arc::new(AnySolver::new(Arc::clone(&model)));
                Ok(of_table(TableGame::new(model, solver), discount, *defaults))
            }
            Self::Layered(model) => of_layers(model, spec),
            Self::Traffic(traffic) => of_traffic(traffic, spec),
            Self::Queues(game) => of_queues(game, spec),
        }
    }
}

fn of_table(table: TableGame, discount: f64, defaults: Defaults) -> Parts {
    let model = Arc::clone(&table.model);
    let kernel = Arc::new(TableKernel(table.clone()));
    let states = States { resolution: model.resolution() as u32, ..States::of(model.clone()) };
    let environments = Arc::new(TableEnvironments::new(Arc::clone(&model)));
    let recipe = move |agent, _: &Group| Recipe {
        states: states.clone(),
        environments: environments.clone(),
        agent,
        has_place: false,
    };
    Parts {
        game: model.clone(),
        referee: Arc::new(table.clone()),
        crowd_kernel: kernel.clone(),
        finite_game: kernel,
        exact: Exact::Table(table),
        traffic: None,
        recipe: Some(Box::new(recipe)),
        planning_recipe: None,
        model: Some(model),
        discount,
        defaults,
        remarks: Vec::new(),
    }
}

fn of_layers(model: Arc<LayeredModel>, spec: &mut Spec) -> Result<Parts> {
    let defaults = layered::defaults(&model);
    let remarks = layered::remark(&model, spec).into_iter().collect();
    layered::fill(spec, &model, &defaults)?;
    let allowed = model.layers.horizon().map_or(Allowed::DISCOUNT, |_| Allowed::PROBABILITY);
    let discount = allowed.fill("discount", &mut spec.discount, defaults.discount)?;
    let kernel = Arc::new(LayeredKernel(Arc::clone(&model)));
    let environments = Arc::new(LayeredEnvironments { model: Arc::clone(&model), discount });
    let recipe = move |agent, group: &Group| Recipe {
        states: States::of(environments.model.clone()),
        environments: environments.clone(),
        agent,
        has_place: group.feedback == Feedback::Estimate,
    };
    Ok(Parts {
        game: model.clone(),
        referee: Arc::new(LayeredReferee::new(Arc::clone(&model))),
        crowd_kernel: kernel.clone(),
        finite_game: kernel,
        exact: Exact::Layered(model),
        traffic: None,
        recipe: Some(Box::new(recipe)),
        planning_recipe: None,
        model: None,
        discount,
        defaults,
        remarks,
    })
}

/// A baseline solver needs the table of states, and so do logit choices, on every day's network.
fn of_commuters(traffic: Arc<Traffic>, has_solver: bool) -> Result<Parts> {
    let field = if has_solver { "solver" } else { "policy" };
    let table = |own: &Arc<Traffic>| {
        TabularTraffic::new(Arc::clone(own)).map_err(|error| error.in_field(field))
    };
    if traffic.dispersion.is_some() {
        traffic.earlier.iter().try_for_each(|own| table(own).map(drop))?;
    }
    let game = (has_solver || traffic.dispersion.is_some()).then(|| table(&traffic)).transpose()?;
    let remarks = game.iter().filter_map(TabularTraffic::doubt_of_logit).collect();
    let exact = match game {
        Some(game) => {
            Exact::Table(Arc::new(game).table_game().map_err(|error| error.in_field("game"))?)
        }
        None => Exact::Assignment(Arc::clone(&traffic)),
    };
    let kernel = Arc::new(CommuterKernel(Arc::clone(&traffic)));
    let positions = traffic.map_position_count();
    Ok(Parts {
        game: traffic.clone(),
        referee: Arc::new(RoadReferee::new(Arc::clone(&traffic))),
        crowd_kernel: kernel.clone(),
        finite_game: kernel,
        exact,
        recipe: Some(Box::new(CommuterKernel::recipe)),
        planning_recipe: None,
        model: None,
        discount: 1.0,
        defaults: Defaults {
            live_vehicles: (traffic.total_demand as u64).clamp(VEHICLES, MOST_ADVISED_COMMUTERS),
            ..Defaults::traffic(positions, positions)
        },
        traffic: Some(traffic),
        remarks,
    })
}

fn of_queues(game: Arc<RushHour>, spec: &mut Spec) -> Result<Parts> {
    let discount = Allowed::NO_DISCOUNT.fill("discount", &mut spec.discount, 1.0)?;
    let vehicles = queues::fill(spec, &game)?;
    let kernel = Arc::new(QueueKernel::new(Arc::clone(&game), vehicles, spec.learner.commutes()));
    let positions = game.map_position_count();
    Ok(Parts {
        game: game.clone(),
        referee: game.clone(),
        planning_recipe: Some(kernel.planning_drivers()),
        crowd_kernel: kernel.clone(),
        finite_game: kernel,
        traffic: Some(Arc::clone(game.traffic())),
        exact: Exact::Queues(game),
        recipe: Some(Box::new(CommuterKernel::recipe)),
        model: None,
        discount,
        defaults: Defaults {
            tolerance: queues::CROWD_TOLERANCE,
            ..Defaults::traffic(positions, positions)
        },
        remarks: Vec::new(),
    })
}

/// The crowd follows routes if any group plans, and otherwise a table.
fn of_traffic(traffic: Arc<Traffic>, spec: &mut Spec) -> Result<Parts> {
    let discount = Allowed::NO_DISCOUNT.fill("discount", &mut spec.discount, 1.0)?;
    if spec.learner.commutes() {
        return of_commuters(traffic, spec.solver.is_some());
    }
    let choice = planning::choose_learners(spec);
    if let Some(field) = choice.table_field.as_ref().filter(|_| traffic.since > 0) {
        let message = format!(
            "`{field}` needs a table of states, and a change on a given day would change those"
        );
        return Err(Error::input(message)
            .with_help("leave out `day`, or that field")
            .in_field("game.changes"));
    }
    let table = choice.table_field.map(|field| {
        let game = TabularTraffic::new(Arc::clone(&traffic)).map(Arc::new);
        let game = game.map_err(|error| {
            error.about(&format!("`{field}` needs the tabular learners")).in_field(field)
        })?;
        Ok((game.table_game().map_err(|error| error.in_field("game"))?, game))
    });
    let table: Option<(TableGame, Arc<TabularTraffic>)> = table.transpose()?;
    let positions = traffic.map_position_count();
    let defaults = Defaults::traffic(
        table.as_ref().map_or(positions, |(_, game)| game.state_count()),
        positions,
    );
    let exact = match &table {
        Some((table, _)) if spec.solver.is_some() || traffic.dispersion.is_some() => {
            Exact::Table(table.clone())
        }
        _ => Exact::Assignment(Arc::clone(&traffic)),
    };
    let plans = |group: &LearnerSpec| group.method == Some(Method::Planning);
    if let Some((table, _)) =
        table.as_ref().filter(|_| !spec.groups().any(|(_, group)| plans(group)))
    {
        let parts = of_table(table.clone(), discount, defaults);
        return Ok(Parts { exact, traffic: Some(traffic), remarks: choice.remarks, ..parts });
    }
    let lead_table =
        table.as_ref().filter(|_| !plans(&spec.learner)).map(|(_, game)| Arc::clone(game));
    if lead_table.is_none() {
        planning::fill(spec, &traffic);
    }
    let kernel = Arc::new(RoadKernel::new(Arc::clone(&traffic), lead_table));
    Ok(Parts {
        game: traffic.clone(),
        referee: Arc::new(RoadReferee::new(Arc::clone(&traffic))),
        planning_recipe: Some(kernel.planning_drivers()),
        crowd_kernel: kernel.clone(),
        finite_game: kernel,
        exact,
        traffic: Some(traffic),
        model: table.as_ref().map(|(table, _)| Arc::clone(&table.model)),
        recipe: table.map(|(table, game)| -> RecipeMaker {
            Box::new(move |agent, _| RoadKernel::table_learners(&game, &table.model, agent))
        }),
        discount,
        defaults,
        remarks: choice.remarks,
    })
}
