//! Gains and Gerzon's vectors, worked out from the layout.

use roomaudit_spatial::{
    Calibration, Decoder, DecoderOptions, Error, Panner, Phantom, Quality, Technique, Vbap,
};
use roomaudit_survey::Direction;

use super::azimuth_axis;
use crate::{
    Axis, Figure, HeatMap, Mark, Plot, Section, Series, Shape, Symbol, Table, Text, fixed,
};

/// What is shown of a source that was panned to a direction.
struct Merit {
    name: &'static str,
    axis: fn() -> Axis,
    of: fn(&Phantom, Direction) -> f64,
}

const MERITS: [Merit; 4] = [
    Merit {
        name: "Loudness",
        axis: || Axis::linear("Energy", "dB").at_least(-2.0, 2.0),
        of: |phantom, _| phantom.energy_db,
    },
    Merit {
        name: "Direction error of rE",
        axis: || Axis::linear("Error", "°").at_least(0.0, 10.0),
        of: |phantom, target| phantom.energy_direction.angle_to_deg(target),
    },
    Merit {
        name: "Sharpness above the bass",
        axis: || Axis::linear("|rE|", "").at_least(0.5, 1.0).decimals(2),
        of: |phantom, _| phantom.energy_length,
    },
    Merit {
        name: "Sharpness in the bass",
        axis: || Axis::linear("|rV|", "").at_least(0.5, 1.0).decimals(2),
        of: |phantom, _| phantom.velocity_length,
    },
];

struct Law {
    name: String,
    technique: Technique,
}

struct Case<'a> {
    calibration: &'a Calibration,
    panner: Panner,
    laws: [Law; 2],
}

pub(super) fn add(section: &mut Section, calibration: &Calibration) -> Result<(), Error> {
    let layout = &calibration.layout;
    let options = DecoderOptions::new(Decoder::suitable_order(&Vbap::new(layout)?));
    let DecoderOptions { order, weighting, dual_band, .. } = options;
    let laws = [
        Law { name: "VBAP".into(), technique: Technique::Vbap },
        Law {
            name: format!("Ambisonics, order {order}"),
            technique: Technique::Ambisonic { order, weighting, dual_band },
        },
    ];
    let case = Case { calibration, panner: Panner::through(Decoder::new(layout, options)?)?, laws };

    section.heading("Predicted from the layout");
    section.paragraph(
        "The energy vector rE and the velocity vector rV point to where a source will be heard, above \
         about 700 Hz and below it. A real source has a length of 1; a shorter vector sounds wider. \
         Ambisonics uses max-rE weights and the order that suits the layout.",
    );
    section.table(case.summary());
    for law in &case.laws {
        let caption = format!("{}: each loudspeaker's gain for a source at ear height.", law.name);
        section.figure(figure(
            caption,
            case.gains(law, azimuth_axis(-180.0, 180.0), 180, |deg| Direction::new(deg, 0.0)),
        ));
    }
    if case.panner.vbap().is_flat() {
        MERITS.iter().for_each(|merit| {
            section.figure(figure(format!("{}.", merit.name), case.curves(merit)))
        });
        return Ok(());
    }
    for law in &case.laws {
        let caption =
            format!("{}: each loudspeaker's gain for a source that rises in front.", law.name);
        section.figure(figure(
            caption,
            case.gains(law, elevation_axis(), 90, |deg| Direction::new(0.0, deg)),
        ));
    }
    for merit in &MERITS {
        for law in &case.laws {
            // VBAP is equally loud everywhere, so its map shows what the trims mend instead.
            let untrimmed = merit.name == MERITS[0].name && law.technique == Technique::Vbap;
            let state = if untrimmed { " without the trims" } else { "" };
            section.figure(figure(
                format!("{}: {}{state}.", merit.name, law.name),
                case.map(law, merit, untrimmed),
            ));
        }
    }
    Ok(())
}

fn figure(caption: String, plot: Plot) -> Figure {
    Figure::new(Text::from(caption).mark(Mark::Predicted), plot).half()
}

fn elevation_axis() -> Axis {
    Axis::linear("Elevation", "°").range(-90.0, 90.0).step(30.0)
}

fn steps(limit_deg: i32, step_deg: usize) -> Vec<f64> {
    (-limit_deg..=limit_deg).step_by(step_deg).map(f64::from).collect()
}

impl Case<'_> {
    /// The gains as they arrive; `untrimmed`, each is off by what its trim makes up for.
    fn heard_gains(&self, law: &Law, direction: Direction, untrimmed: bool) -> Vec<f64> {
        let mut gains = self.panner.gains(law.technique, direction, 0.0);
        if untrimmed {
            let trims = self.calibration.trims();
            let mean = trims.iter().map(|trim| trim.abs()).sum::<f64>() / trims.len() as f64;
            gains.iter_mut().zip(trims).for_each(|(gain, trim)| *gain *= mean / trim);
        }
        gains
    }

    /// NaN, which stays blank, where no loudspeakers enclose the direction.
    fn merit(&self, law: &Law, merit: &Merit, direction: Direction, untrimmed: bool) -> f64 {
        if !self.panner.vbap().covers(direction) {
            return f64::NAN;
        }
        let mut phantom =
            Phantom::of(self.panner.layout(), &self.heard_gains(law, direction, untrimmed));
        if self.panner.vbap().is_flat() {
            phantom.energy_direction.elevation_deg = 0.0;
        }
        (merit.of)(&phantom, direction)
    }

    fn summary(&self) -> Table {
        let caption =
            Text::from("Over all directions that the loudspeakers enclose.").mark(Mark::Predicted);
        let mut table = Table::new("spatial-panning", caption).columns(["Technique"]).numbers([
            "Loudness spread (dB)",
            "Without trims (dB)",
            "Mean |rE|",
            "Mean |rV|",
            "Largest error (°)",
        ]);
        for law in &self.laws {
            let [trimmed, untrimmed] = [false, true].map(|untrimmed| {
                let gains_for = |direction| self.heard_gains(law, direction, untrimmed);
                Quality::of(self.panner.layout(), self.panner.vbap(), gains_for)
            });
            table.row([
                law.name.clone(),
                fixed(trimmed.energy_spread_db, 1),
                fixed(untrimmed.energy_spread_db, 1),
                fixed(trimmed.mean_re, 2),
                fixed(trimmed.mean_rv, 2),
                fixed(trimmed.largest_error_deg, 0),
            ]);
        }
        table
    }

    /// Loudspeakers that stay nearly silent along the way are left out.
    fn gains(
        &self,
        law: &Law,
        axis: Axis,
        limit_deg: i32,
        direction: fn(f64) -> Direction,
    ) -> Plot {
        let angles = steps(limit_deg, 2);
        let gains: Vec<_> =
            angles.iter().map(|&deg| self.heard_gains(law, direction(deg), false)).collect();
        let heard = |&(index, _): &(usize, _)| gains.iter().any(|gains| gains[index].abs() > 0.2);
        let series = self.panner.layout().loudspeakers.iter().enumerate().filter(heard).map(
            |(index, placement)| {
                let points = angles.iter().zip(&gains).map(|(&deg, gains)| (deg, gains[index]));
                Series::new(&placement.name, points).pen(index).loudspeaker(&placement.name)
            },
        );
        Plot::new(axis, Axis::linear("Gain", "").at_least(0.0, 1.0).decimals(2)).all_series(series)
    }

    fn curves(&self, merit: &Merit) -> Plot {
        let mut angles = steps(180, 1);
        angles.retain(|&deg| self.panner.vbap().covers(Direction::new(deg, 0.0)));
        let curve = |name: &str, law: &Law, untrimmed: bool| {
            Series::new(
                name,
                angles
                    .iter()
                    .map(|&deg| (deg, self.merit(law, merit, Direction::new(deg, 0.0), untrimmed))),
            )
        };
        let mut series: Vec<Series> =
            self.laws.iter().map(|law| curve(&law.name, law, false)).collect();
        if self.calibration.trims().iter().any(|trim| (trim - 1.0).abs() > 0.005) {
            series.push(curve("VBAP without the trims", &self.laws[0], true));
        }
        let widest_deg = angles.iter().fold(15.0, |widest: f64, deg| widest.max(deg.abs()));
        Plot::new(azimuth_axis(-widest_deg, widest_deg), (merit.axis)()).all_series(series)
    }

    fn map(&self, law: &Law, merit: &Merit, untrimmed: bool) -> Plot {
        let (azimuths, elevations) = (steps(180, 5), steps(90, 5));
        let directions = elevations
            .iter()
            .flat_map(|&el| azimuths.iter().map(move |&az| Direction::new(az, el)));
        let values: Vec<f64> =
            directions.map(|direction| self.merit(law, merit, direction, untrimmed)).collect();
        let loudspeakers = self.panner.layout().full_range().map(|placement| {
            let Direction { azimuth_deg, elevation_deg } = placement.direction;
            Shape::symbol(Symbol::Dot, (azimuth_deg, elevation_deg))
                .tip(&placement.name)
                .key("Loudspeaker")
        });
        Plot::new(azimuth_axis(-180.0, 180.0), elevation_axis())
            .map(HeatMap::new(&azimuths, &elevations, &values, (merit.axis)()))
            .shapes(loudspeakers)
    }
}
