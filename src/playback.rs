//! What `--layout` names, and the calibration to play on it with.

use std::path::Path;

use miette::{IntoDiagnostic, Result, bail};
use roomaudit_formats::{read_layout, read_text};
use roomaudit_spatial::{Calibration, TrimSource};
use roomaudit_survey::takes::{Takes, Wanted};
use roomaudit_survey::{
    BassManager, Crossover, Direction, Equalisation, Layout, Placement, Survey, is_lfe_name,
    speed_of_sound, wrap_degrees,
};

use crate::evidence::Measurements;
use crate::output::warn;
use crate::stream::refuse_to_replace;

/// The flags of every command that plays on a layout.
#[derive(clap::Args)]
pub(crate) struct LayoutArgs {
    /// A layout's name (5.1, 7.1.4, ring-8, …), a survey, an AmbDec preset or an IEM configuration
    #[arg(long)]
    layout: String,
    /// Where levels, delays and polarity come from
    #[arg(long, value_enum, default_value_t)]
    calibration: Trims,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub(crate) enum Trims {
    /// A survey's measurements, or else its distances; none for any other layout
    #[default]
    Auto,
    /// The survey's measurements
    Measured,
    /// The loudspeakers' distances
    Distances,
    /// None: the loudspeakers are ideal, or something later in the chain corrects them
    None,
}

/// Whether the caller can run filters. The level trims of `eq` hold only with its filters.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Filters {
    With,
    Without,
}

impl LayoutArgs {
    pub(crate) fn refuse_to_replace(&self, output: &Path) -> Result<()> {
        refuse_to_replace(&[self.layout.clone().into()], output)
    }

    pub(crate) fn open(&self, filters: Filters) -> Result<Calibration> {
        match (find(&self.layout)?, self.calibration) {
            (Found::Survey(survey), trims) => of_survey(&survey, trims, filters),
            (Found::Layout(_), Trims::Measured) => {
                bail!(
                    "`{}` is no survey and has no measurements; give a survey's folder",
                    self.layout
                )
            }
            (Found::Layout(layout), Trims::Distances) => {
                Ok(Calibration::from_distances(layout, speed_of_sound(20.0)))
            }
            (Found::Layout(layout), trims) => {
                let distances = || layout.full_range().map(|placement| placement.distance_m);
                if trims == Trims::Auto && distances().any(|a| distances().any(|b| a - b > 0.01)) {
                    warn(
                        "the loudspeakers' distances differ; `--calibration distances` makes up for that",
                    );
                }
                Ok(Calibration::none(layout))
            }
        }
    }
}

enum Found {
    Survey(Box<Survey>),
    Layout(Layout),
}

/// A layout by its name, file or survey.
pub(crate) fn layout(name: &str) -> Result<Layout> {
    Ok(match find(name)? {
        Found::Survey(survey) => survey.layout(),
        Found::Layout(layout) => layout,
    })
}

/// A survey wins over a layout of its name; any other file or folder does not.
fn find(name: &str) -> Result<Found> {
    let (path, named) = (Path::new(name), Layout::named(name));
    let survey =
        || Survey::open(path).map(|survey| Found::Survey(Box::new(survey))).into_diagnostic();
    match named {
        _ if path.join(roomaudit_survey::ROOM_FILE_NAME).exists() => survey(),
        Ok(layout) => Ok(Found::Layout(layout)),
        Err(unknown) if !path.exists() => bail!("there is no such file or folder, and {unknown}"),
        Err(_) if path.is_dir() || is_room_file(path) => survey(),
        Err(_) => from_file(path).map(Found::Layout),
    }
}

fn is_room_file(path: &Path) -> bool {
    read_text(path).is_ok_and(|text| text.lines().any(|line| line.starts_with("loudspeakers:")))
}

fn from_file(path: &Path) -> Result<Layout> {
    let placements = read_layout(path).into_diagnostic()?.into_iter().map(|one| {
        let direction = Direction::new(wrap_degrees(one.azimuth_deg), one.elevation_deg);
        Placement::new(&one.name, one.output, direction, one.distance_m)
            .with_lfe(is_lfe_name(&one.name))
    });
    Ok(Layout::new(&path.file_stem().unwrap_or_default().to_string_lossy(), placements.collect()))
}

/// The calibration of a survey's loudspeakers. Its trims have one source, never two.
pub(crate) fn of_survey(survey: &Survey, trims: Trims, filters: Filters) -> Result<Calibration> {
    let from_distances = || Calibration::from_distances(survey.layout(), survey.speed_of_sound());
    let mut calibration = match trims {
        Trims::None => return Ok(Calibration::none(survey.layout())),
        Trims::Distances => from_distances(),
        Trims::Auto | Trims::Measured => {
            let takes = Takes::open(survey.dir()).into_diagnostic()?;
            let measurements = Measurements::select(survey, &takes, &Wanted::Uncorrected)?;
            let has_responses = !measurements.sources()?.is_empty();
            let eq = equalisation(survey, filters, has_responses && !measurements.is_simulated())?;
            let measured = match &eq {
                Some(eq) if eq.aligned => Ok(eq_calibration(survey, eq)),
                // It also lacks alignment when only a subwoofer is unmeasured.
                Some(eq) => measurements.trims()?.map(|_| eq_calibration(survey, eq)),
                None => measurements.trims()?,
            };
            match measured {
                Ok(calibration) => calibration,
                Err(lack) if trims == Trims::Measured => bail!("{lack}"),
                Err(lack) => {
                    if has_responses {
                        warn(format!("the trims come from the distances, as {lack}"));
                    }
                    with_filters_of(eq.as_ref(), from_distances())
                }
            }
        }
    };
    calibration.crossover = our_crossover(survey);
    Ok(calibration)
}

fn our_crossover(survey: &Survey) -> Option<Crossover> {
    let ours = survey.bass_management.as_ref().filter(|bass| bass.by == BassManager::Roomaudit);
    ours.map(|bass| Crossover::new(&bass.subwoofer, bass.crossover))
}

/// The survey's `eq.json`, if it has one and filters are wanted.
fn equalisation(
    survey: &Survey,
    filters: Filters,
    room_is_real: bool,
) -> Result<Option<Equalisation>> {
    let path = Equalisation::default_path(survey.dir());
    if filters == Filters::Without || !path.exists() {
        return Ok(None);
    }
    let eq = Equalisation::read(&path).into_diagnostic()?;
    let fault =
        if let Some(missing) = survey.full_range().find(|one| eq.correction(&one.name).is_none()) {
            format!("has no correction for `{}`", missing.name)
        } else if eq.bass_management != our_crossover(survey) {
            "was made for another bass management than room.yaml has".to_owned()
        } else if eq.simulated && room_is_real {
            "was made for the simulated room, and the real one has been measured since".to_owned()
        } else {
            return Ok(Some(eq));
        };
    bail!("{} {fault}; run `roomaudit eq` again", path.display())
}

/// Its trims were measured through its filters, so they replace all others.
fn eq_calibration(survey: &Survey, eq: &Equalisation) -> Calibration {
    let source = if eq.simulated { TrimSource::Simulated } else { TrimSource::Measured };
    Calibration::new(survey.layout(), source, &eq.loudspeakers)
}

fn with_filters_of(eq: Option<&Equalisation>, mut calibration: Calibration) -> Calibration {
    let Some(eq) = eq else { return calibration };
    for correction in &mut calibration.corrections {
        correction.filters =
            eq.correction(&correction.name).map_or(Vec::new(), |it| it.filters.clone());
        correction.gain_db -= eq.headroom_db;
    }
    calibration
}

/// The trims' source and whether filters come with them, for people.
pub(crate) fn describe(calibration: &Calibration) -> String {
    format!(
        "Calibration: {}{}.",
        calibration.source.description(),
        if calibration.has_filters() { ", with EQ" } else { "" }
    )
}
